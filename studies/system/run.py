"""A system's reliability, by the method that is asked for."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Unpack

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.sampling import Sampling, SamplingOptions
from rotawatt.model.findings import Dependence
from rotawatt.model.system.event_laws import EventLaws
from rotawatt.model.system.remarks import idle_remarks, remarks
from rotawatt.model.system.result import SystemResult
from rotawatt.model.system.system import FaultTree, Supply, System, any_recovers, horizons
from rotawatt.model.unsaid import KEY as DROPOUT
from rotawatt.model.unsaid import OTHER_END, other_end
from rotawatt.model.values import limits
from rotawatt.model.values.errors import STOPS, InputError, LimitError, MethodError, suggest, why_stopped
from rotawatt.model.values.spec import checked, key_name, whole
from rotawatt.solvers.system import events, repaired
from rotawatt.solvers.system.build import build
from rotawatt.solvers.system.diagram import Diagram
from rotawatt.solvers.system.exact import solve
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
    work = _Work(system, name, sampling, SolvedConverters(system, sampling), mission_only, cut_sets)
    result = work.converters.reported(work.figures(listed))
    idle = idle_remarks(system)
    said = remarks(system, work.diagram.idle(system.structure.names) if work.diagram else ())
    warnings = dict.fromkeys([*map(str, result.doubts), *(remark for remark in said if remark not in idle)])
    return result.noted(*warnings).detailed(*idle)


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


@dataclass
class _Work:
    """The steps to a system's figures. Before each long one, it keeps what is known, in case that one is stopped."""

    system: Supply
    method: str
    sampling: Sampling
    converters: SolvedConverters
    mission_only: bool = True
    cut_sets: bool = False
    diagram: Diagram | None = None
    kept: SystemResult | None = None

    def figures(self, listed: int) -> SystemResult:
        system = self.system
        try:
            result = self._by_laws(system, system.laws) if isinstance(system, FaultTree) and system.laws else None
            result = result or self._by_elements()
            if isinstance(system, FaultTree) and not system.laws:
                result = replace(result, probability=result.unreliability)
            if self.cut_sets and self.diagram:
                result = with_sets(self._keep(result), self.diagram, listed)
            return self._with_other_end(self._keep(result))
        except STOPS as stop:
            if self.kept is None:
                raise
            note = f"{why_stopped(stop)}: only the figures that were known by then are given."
            return self.kept if self.kept.partial else replace(self.kept, partial=True).noted(note)

    def _keep(self, result: SystemResult) -> SystemResult:
        """`result`. If it was cut short, so is the rest."""
        self.kept = improved(result, self.kept, "unreliability", "probability", *MEANS) if self.kept else result
        if result.partial or self.converters.partial:
            raise KeyboardInterrupt
        return result

    def _by_elements(self) -> SystemResult:
        system, first = self.system, _by_first_failures(self.system)
        exact = self.method == "exact" and any(part.repaired or part.standby for part in system.elements.values())
        if not (exact or (first and self.method in ("auto", "exact"))):  # also where only converters come back
            check_system(system, simulated=True)
            if self.cut_sets:
                self.diagram = build(system.structure, "leave out --cut-sets")
            elif self.method != "fast":
                with suppress(LimitError):
                    self.diagram = build(system.structure, quickly=True)
            return self._sampled()
        if exact and (obstacle := repaired.obstacle(system)):
            raise MethodError(f"the exact method cannot serve this system: {obstacle}", "use --method auto")
        self.diagram = build(system.structure, "--method fast simulates it" if system.structure.coherent else "")
        if exact:
            note = "With repair, the unreliability depends on the order of events, and is left to --method auto."
            result = self._means(self.diagram).detailed(note)
        else:
            result = self._first_failures(self.diagram)
        down = result.unavailability
        if self.method == "auto" and any_recovers(system) and not (down and down.precision < _ROUGH):
            self._keep(result)
            return improved(self._sampled(), result, "unreliability")
        if (self.sampling.runs or self.sampling.precision) and not self.converters.sampled:
            return result.detailed("The figures are exact, so nothing was sampled; --method fast simulates.")
        return result

    def _by_laws(self, tree: FaultTree, laws: EventLaws) -> SystemResult | None:
        """The events' laws give the probability and the unavailability, and histories of the elements give the rest.

        None if the diagram is too large, so that histories must give all.
        """
        frozen = replace(self, system=events.at_the_end(tree, laws))
        alone = self.method == "exact" or not tree.followed
        if not alone:
            frozen = replace(frozen, method="exact", sampling=Sampling())
        try:
            last = frozen._by_elements()
        except LimitError:
            if alone:
                raise
            return None
        self.diagram = frozen.diagram
        result = events.over_the_mission(last, tree, laws, self.diagram)
        if alone:
            return result
        self._keep(result)
        try:
            return replace(improved(self._sampled(), result, "probability", "unavailability"), ranking=result.ranking)
        except LimitError as error:
            if self.method != "auto":
                raise
            return result.detailed(f"There is no unreliability: {error.reason}.")

    def _first_failures(self, diagram: Diagram) -> SystemResult:
        result = solve(self.system, diagram, self.converters.curves(), self.mission_only)
        if not any_recovers(self.system):
            return result
        result = self._keep(replace(result, interruptions=None, failures=None, fleet_failures=None, details=()))
        if not repaired.obstacle(self.system):
            with suppress(MethodError):
                result = improved(result, self._means(diagram), *MEANS, columns=COUNTS)
        notes = ["A converter recovers, so there is no mean time to first failure."]
        if not result.unavailability:
            notes.append("Availability and interruptions need --method auto.")
        return result.detailed(*notes)

    def _means(self, diagram: Diagram) -> SystemResult:
        """What the diagram says of independent elements with repair. A converter has a stand-in for each horizon."""
        mission, served = horizons(self.system)

        def up_to(end: float) -> SystemResult:
            simplified, spreads = self.converters.with_stand_ins(end)
            return self.converters.widened(repaired.solve(simplified, diagram), spreads)

        result = up_to(mission)
        if served == mission or not any_recovers(self.system):
            return result
        return improved(replace(result, fleet_failures=None), up_to(served), "fleet_failures", columns=COUNTS)

    def _sampled(self) -> SystemResult:
        from rotawatt.studies.system import sampled

        system, sampling = self.system, self.sampling
        if self.method == "fast":
            return sampled.plain(system, sampling, self.mission_only)
        if self.method == "rare":
            note = "The rare method gives no mean time to first failure, and no counts of the elements' own failures."
            return self._branching(sampling).detailed(note)
        scarce, means = sampled.scarcity(system), None
        # A converter's own histories say more than its stand-in does, as long as they have enough outages.
        if self.diagram and not repaired.obstacle(system) and (any(scarce) or not any_recovers(system)):
            with suppress(MethodError):
                means = self._keep(self._means(self.diagram))
        rare, notes = None, []
        if scarce.failures or (scarce.downtime and not means):
            try:
                known = means.interruptions if means and not any_recovers(system) else None
                rare = self._branching(sampling if scarce.failures else sampled.without_precision(sampling), known)
            except MethodError as error:
                notes.append(f"Outages are rare, but the rare method cannot serve: {error.reason}.")
        if rare and scarce.failures:
            how = "Failures are rare, so branching histories give their chance, and plain ones the rest."
            plain = sampled.plain(system, sampled.briefly(system, sampling), self.mission_only)
            result = improved(rare, plain, "mttf", columns=COUNTS).detailed(how, *plain.details)
        else:
            result = sampled.plain(system, sampling, self.mission_only).noted(*notes)
            if rare:
                how = "Long outages are rare, so branching histories were drawn for the availability."
                result = improved(result, rare, "unavailability", "interruption_length").detailed(how)
        return with_means(result, means) if means else result

    def _branching(self, sampling: Sampling, known: Estimate | None = None) -> SystemResult:
        """The rare method's figures. A service life other than the mission takes a run of its own."""
        from rotawatt.studies.system import sampled

        duration, service_life = horizons(self.system)
        result = sampled.branching(self.system, duration, sampling, self.converters, self.diagram, known)
        if service_life == duration or self.system.mission.duration is None:
            return self._keep(result)
        self._keep(replace(result, fleet_failures=None))
        sampling = sampled.without_precision(sampling)
        served = sampled.branching(self.system, service_life, sampling, self.converters, self.diagram)
        doubts = [replace(one, figure="fleet.failures") for one in served.doubts if one.figure == "unreliability"]
        result = replace(result, fleet_failures=served.fleet_failures, doubts=(*result.doubts, *doubts))
        ranking = (served if service_life > duration else result).ranking
        return self._keep(replace(result, ranking=ranking, partial=served.partial))

    def _with_other_end(self, result: SystemResult) -> SystemResult:
        """`result`, with the figures for buses that drop while a spare starts, where that is not said and matters."""
        system, figure = self.system, result.unreliability
        ends = {key: other_end(part.converter) for key, part in system.elements.items() if part.converter}
        changes = {key: {"converter": end} for key, end in ends.items() if end}
        if not (changes and isinstance(system, System) and figure and figure.value < 0.5):
            return result
        other = system.replace(elements=changes, fleet={"service_life": None})
        converters = self.converters.roughly(other)
        if self.converters.growth(converters) <= 2:
            return result
        runs = result.runs and max(100, result.runs // 4)
        rough = replace(self.sampling, runs=runs, precision=None, progress=None, interruptible=False)
        found = _Work(other, "fast" if result.method == "fast" else self.method, rough, converters)._by_elements()
        if not found.unreliability or found.unreliability.value <= 2 * figure.value:
            return result
        end = Dependence(DROPOUT, OTHER_END, found.unreliability, found.unavailability)
        return replace(result, depends_on=(end,))
