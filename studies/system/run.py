"""A system's reliability, by the method that is asked for."""

from contextlib import suppress
from dataclasses import replace
from typing import Unpack

from rotawatt.model.figures.sampling import Sampling, SamplingOptions
from rotawatt.model.findings import Dependence
from rotawatt.model.system.event_laws import EventLaws
from rotawatt.model.system.remarks import idle_remarks, remarks
from rotawatt.model.system.result import SystemResult
from rotawatt.model.system.system import FaultTree, Supply, System, any_recovers, horizons
from rotawatt.model.unsaid import KEY as DROPOUT
from rotawatt.model.unsaid import OTHER_END, other_end
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, LimitError, MethodError, suggest
from rotawatt.model.values.spec import checked, key_name, whole
from rotawatt.solvers.system import exact, repaired
from rotawatt.solvers.system.build import build, build_quickly
from rotawatt.solvers.system.diagram import Diagram
from rotawatt.studies.system import trees
from rotawatt.studies.system.combining import COUNTS, MEANS, improved, with_means
from rotawatt.studies.system.converters import SolvedConverters
from rotawatt.studies.system.cut_sets import with_sets

METHODS = ("auto", "exact", "fast", "rare")
LISTED = 100

_ROUGH = 0.25  # a relative half-width, past which histories give an availability better than stand-ins do


def run_system(
    system: Supply,
    method: str = "auto",
    *,
    mission_only: bool = False,
    cut_sets: bool = False,
    listed: int = LISTED,
    **options: Unpack[SamplingOptions],
) -> SystemResult:
    """The figures of a supply system or a fault tree, each with its interval.

    Parameters
    ----------
    system : System or FaultTree
        As `load_system` gives it.
    method : str, default "auto"
        "exact" (a binary decision diagram), "fast" (plain histories), "rare" (branching histories), or "auto": exact
        where it can be, and rare where plain histories see too little.
    runs, seed, precision, workers, scheduler, progress
        The sampling, as for `run`.
    mission_only : bool, default False
        End each history with the mission, and so give no mean time to first failure.
    cut_sets : bool, default False
        Count the minimal cut sets and paths, and list up to `listed` of each.

    Returns
    -------
    SystemResult
        Probabilities are shares, and times are hours. A figure that the method cannot support is None.

    Examples
    --------
    >>> from rotawatt import System
    >>> pair = System(system={"works": "a or b"}, elements={"a": {"reliability": 0.9}, "b": {"reliability": 0.8}})
    >>> round(run_system(pair).unreliability.value, 6)
    0.02

    References
    ----------
    The rare method is RESTART: M. and J. Villén-Altamirano, 13th International Teletraffic Congress, 1991.
    """
    check_system(system)
    sampling = Sampling.of(interruptible=True, **options)
    listed = int(checked("listed", listed, whole(0, limits.LISTED_SETS)))
    if (name := key_name(method)) not in METHODS:
        raise InputError(f"method = {method!r}: unknown for a system; {suggest(name, METHODS)}")
    converters = SolvedConverters(system, sampling)
    if isinstance(system, FaultTree) and system.laws:
        result, diagram = _by_laws(system, system.laws, name, sampling, mission_only, cut_sets)
    else:
        result, diagram = _by_elements(system, name, sampling, converters, mission_only, cut_sets)
        if isinstance(system, FaultTree):
            result = replace(result, probability=result.unreliability)
    result = converters.reported(with_sets(result, diagram, listed) if cut_sets and diagram else result)
    result = _with_other_end(result, name, sampling, converters)
    idle = idle_remarks(system)
    said = remarks(system, diagram.idle(system.structure.names) if diagram else ())
    warnings = dict.fromkeys([*map(str, result.doubts), *(remark for remark in said if remark not in idle)])
    return result.noted(*warnings).detailed(*idle)


def _with_other_end(result: SystemResult, name: str, sampling: Sampling, converters: SolvedConverters) -> SystemResult:
    """`result`, with the figures for buses that drop while a spare starts, where that is not said and matters."""
    system = result.system
    ends = {key: other_end(part.converter) for key, part in system.elements.items() if part.converter}
    changes = {key: {"converter": end} for key, end in ends.items() if end}
    figure = result.unreliability
    if not (changes and isinstance(system, System) and figure and figure.value < 0.5) or result.partial:
        return result
    other = system.replace(elements=changes, fleet={"service_life": None})
    rough = replace(sampling, runs=result.runs and max(100, result.runs // 4), precision=None, progress=None)
    others = converters.roughly(other)
    try:
        if converters.growth(others) <= 2:
            return result
        found, _ = _by_elements(other, "fast" if result.method == "fast" else name, rough, others, True, False)
    except KeyboardInterrupt:
        return replace(result, partial=True).noted(f"Interrupted before the figures for {DROPOUT} = {OTHER_END:g}.")
    if not found.unreliability or found.unreliability.value <= 2 * figure.value:
        return result
    return replace(result, depends_on=(Dependence(DROPOUT, OTHER_END, found.unreliability, found.unavailability),))


def _by_elements(
    system: Supply, name: str, sampling: Sampling, converters: SolvedConverters, mission_only: bool, cut_sets: bool
) -> tuple[SystemResult, Diagram | None]:
    first = _by_first_failures(system)
    if name == "exact" and not (first or any(part.repaired or part.standby for part in system.elements.values())):
        name = "auto"  # only converters come back, and they are solved by whatever serves them
    if name == "exact" or (name == "auto" and first):
        if not first and (obstacle := repaired.obstacle(system)):
            raise MethodError(f"the exact method cannot serve this system: {obstacle}", "use --method auto")
        whole = build(system.structure, "--method fast simulates it" if system.structure.coherent else "")
        result = _exact(system, whole, converters, mission_only)
        down = result.unavailability
        if name == "auto" and any_recovers(system) and not (result.partial or (down and down.precision < _ROUGH)):
            sampled = _sampled(system, name, sampling, converters, whole, mission_only)
            return improved(sampled, result, "unreliability"), whole
        if (sampling.runs or sampling.precision) and not converters.sampled:
            result = result.detailed("The figures are exact, so nothing was sampled; --method fast simulates.")
        return result, whole
    check_system(system, simulated=True)
    diagram = build(system.structure, "leave out --cut-sets") if cut_sets else None
    if diagram is None and name != "fast":
        diagram = build_quickly(system.structure)
    return _sampled(system, name, sampling, converters, diagram, mission_only), diagram


def _by_laws(
    tree: FaultTree, laws: EventLaws, name: str, sampling: Sampling, mission_only: bool, cut_sets: bool
) -> tuple[SystemResult, Diagram | None]:
    """The events' laws give the probability and the unavailability, and histories of the elements give the rest."""
    converters, frozen = SolvedConverters(tree, sampling), trees.at_the_end(tree, laws)
    if name == "exact" or not tree.followed:
        last, diagram = _by_elements(frozen, name, sampling, converters, mission_only, cut_sets)
        return trees.over_the_mission(last, tree, laws, diagram), diagram
    try:
        last, diagram = _by_elements(frozen, "exact", Sampling(), converters, mission_only, cut_sets)
    except LimitError:
        return _by_elements(tree, name, sampling, converters, mission_only, cut_sets)
    result = trees.over_the_mission(last, tree, laws, diagram)
    try:
        sampled = _sampled(tree, name, sampling, converters, diagram, mission_only)
    except LimitError as error:
        if name != "auto":
            raise
        return result.detailed(f"There is no unreliability: {error.reason}."), diagram
    return replace(improved(sampled, result, "probability", "unavailability"), ranking=result.ranking), diagram


def check_system(system: Supply, simulated: bool = False) -> None:
    if not isinstance(system, Supply):
        raise InputError(
            f"system: must be a System or a FaultTree, not a {type(system).__name__}; load_system reads one"
        )
    if simulated and not system.structure.coherent:
        raise MethodError("a fault tree with not or xor cannot be simulated", "use --method exact")


def _by_first_failures(system: Supply) -> bool:
    """Whether the elements' first failures decide the system's: none comes back, but converters that it needs."""
    elements, everything = system.elements.values(), (1 << len(system.elements)) - 1
    if any(element.repaired or element.standby for element in elements):
        return False
    return not any(
        system.mission.tolerated_gap or system.structure.works(everything - (1 << number))
        for number, element in enumerate(elements)
        if element.recovers
    )


def _exact(system: Supply, diagram: Diagram, converters: SolvedConverters, mission_only: bool) -> SystemResult:
    if not _by_first_failures(system):
        note = "With repair, the unreliability depends on the order of events, and is left to --method auto."
        return _means(system, diagram, converters).detailed(note)
    result = exact.solve(system, diagram, converters.curves(), mission_only)
    if not any_recovers(system):
        return result
    result = replace(result, interruptions=None, failures=None, fleet_failures=None, details=())
    if not repaired.obstacle(system):
        with suppress(MethodError):
            result = improved(result, _means(system, diagram, converters), *MEANS, columns=COUNTS)
    result = result.detailed("A converter recovers, so there is no mean time to first failure.")
    return result if result.unavailability else result.detailed("Availability and interruptions need --method auto.")


def _means(system: Supply, diagram: Diagram, converters: SolvedConverters) -> SystemResult:
    """What the diagram says of independent elements with repair. A converter has a stand-in for each horizon."""
    mission, served = horizons(system)

    def up_to(end: float) -> SystemResult:
        simplified, spreads = converters.with_stand_ins(end)
        return converters.widened(repaired.solve(simplified, diagram), spreads)

    result = up_to(mission)
    if served == mission or not any_recovers(system):
        return result
    return improved(replace(result, fleet_failures=None), up_to(served), "fleet_failures", columns=COUNTS)


def _sampled(
    system: Supply,
    name: str,
    sampling: Sampling,
    converters: SolvedConverters,
    diagram: Diagram | None,
    mission_only: bool,
) -> SystemResult:
    from rotawatt.studies.system import sampled

    if name == "fast":
        return sampled.plain(system, sampling, mission_only)
    if name == "rare":
        note = "The rare method gives no mean time to first failure, and no counts of the elements' own failures."
        return sampled.branching(system, sampling, converters, diagram).detailed(note)
    scarce, means = sampled.scarcity(system), None
    # A converter's own histories say more than its stand-in does, as long as they have enough outages.
    if diagram and not repaired.obstacle(system) and (any(scarce) or not any_recovers(system)):
        with suppress(MethodError):
            means = _means(system, diagram, converters)
    rare, notes = None, []
    if scarce.failures or (scarce.downtime and not means):
        try:
            settings = sampling if scarce.failures else sampled.without_precision(sampling)
            known = means.interruptions if means and not any_recovers(system) else None
            rare = sampled.branching(system, settings, converters, diagram, known)
        except MethodError as error:
            notes.append(f"Outages are rare, but the rare method cannot serve: {error.reason}.")
    if rare and rare.partial:
        result = rare
    elif rare and scarce.failures:
        result = rare.detailed("Failures are rare, so branching histories give their chance, and plain ones the rest.")
        try:
            plain = sampled.plain(system, sampled.briefly(system, sampling), mission_only)
            result = improved(result, plain, "mttf", columns=COUNTS).detailed(*plain.details)
        except KeyboardInterrupt:
            result = replace(result, partial=True).noted("Interrupted before the plain histories.")
    else:
        result = sampled.plain(system, sampling, mission_only).noted(*notes)
        if rare:
            result = improved(result, rare, "unavailability", "interruption_length")
            result = result.detailed("Long outages are rare, so branching histories were drawn for the availability.")
    return with_means(result, means) if means else result
