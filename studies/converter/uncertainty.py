"""How far the doubt about a scenario's inputs spreads its figures, and which input is worth measuring."""

import math
from collections.abc import Mapping, Sequence
from typing import Unpack

import numpy as np

from rotawatt.model.figures.doubt import Doubt, doubt_record
from rotawatt.model.figures.estimate import Estimate, Z
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.sampling import RunOptions, Sampling
from rotawatt.model.figures.study import Study
from rotawatt.model.figures.summary import Summary
from rotawatt.model.figures.wording import time_text
from rotawatt.model.remarks import cautions, idle_remarks
from rotawatt.model.scenario import Scenario
from rotawatt.model.sections.maintenance import HOW_TO_MAINTAIN
from rotawatt.model.unsaid import KEY as DROPOUT
from rotawatt.model.unsaid import dependences, other_end
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, expect
from rotawatt.model.values.spec import checked, whole
from rotawatt.model.variants import layout_name
from rotawatt.solvers import tail_mean
from rotawatt.solvers.spread import Spread, even_points
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import found_by
from rotawatt.studies.running.judge import Judge
from rotawatt.studies.running.requirement import Given, read_requirement
from rotawatt.studies.running.trial import MEASURES, Trial
from rotawatt.studies.running.uncertain_inputs import UncertainInput, far_variant, variant
from rotawatt.studies.searching import spread_findings
from rotawatt.studies.searching.spread_findings import NOISY, PERCENTILES, UNSEEN, Finding

_MANY, _FEW, _FEWEST = 1024, 128, 64  # points: where each is a small chain, a larger one, or sampled
_SLIGHT = 0.01  # a share of the variance that is not worth a second sample
_EFFORT = 0.1  # of each of the two samples at a point


def uncertainty(
    scenario: Scenario,
    target: Given = None,
    method: str = "auto",
    *,
    availability: Given = None,
    downtime: Given = None,
    points: int | None = None,
    mean: bool = True,
    **sampling: Unpack[RunOptions],
) -> Study:
    """How far the keys under `[uncertainty]` spread a converter's figures, and which is worth measuring.

    Parameters
    ----------
    scenario : Scenario
    target : float, optional
        A mission reliability, such as 0.99. By default the scenario's own, if it has one.
    method : str, default "auto"
        The engine at each point, as for `run`.
    availability, downtime : optional
        A share, or a time a year such as "5 min", for a converter that comes back after an outage.
    points : int, optional
        Rounded up to a power of 2. By default 1,024 where each is a small exact chain, 64 where each is sampled,
        and else 128.
    mean : bool, default True
        Whether to find the mean too, which takes more points, far out in the tails.
    **sampling
        `runs` at each point, `seed`, `workers`, `scheduler` and `progress`, as for `run`.

    Returns
    -------
    Study
        A row per key with its share of the spread, the greatest first. `answer` has the unreliability's `p5`, `p50`,
        `p95` and `mean`, the `chance_of_meeting` the target, the input `worth_measuring` and the `band` around the
        curve; the same under "unavailability"; and the `standing`: "meets", "misses", "open", or None without a target.

    Examples
    --------
    >>> spread = {"channel.failure_rate": {"error_factor": 3}}
    >>> shelf = Scenario(
    ...     converter={"needed": 4}, channel={"failure_rate": 2e-6}, mission={"duration": 8760}, uncertainty=spread
    ... )
    >>> uncertainty(shelf, target=0.995, points=32).answer["standing"]
    'open'

    Notes
    -----
    The inputs are independent, and set at scrambled Sobol' points. A share is Sobol's first-order index.
    """
    expect("scenario", scenario, Scenario, "load_scenario")
    if not scenario.uncertainty:
        raise InputError('there is no [uncertainty] table; add one, with "channel.failure_rate" = { error_factor = 3 }')
    requirements = {"unreliability": read_requirement(scenario, target, by="unreliability")}
    uptime = read_requirement(scenario, None, availability, downtime, by="unavailability")
    if scenario.comes_back:
        requirements["unavailability"] = uptime
    elif uptime:
        raise InputError(f"there is no availability without maintenance; {HOW_TO_MAINTAIN}")
    base = scenario.replace(uncertainty=None)
    inputs = [UncertainInput.of(base, key, spread) for key, spread in scenario.uncertainty]
    bench = Bench(Judge(method, Sampling.of(precision=None, **sampling)).for_search(base))
    (own,) = bench.sample([base], 1)
    places = even_points(_count(points, own, len(inputs)), len(inputs), bench.judge.sampling.seed)
    pairs = _sampled(bench, [variant(base, inputs, place) for place in places])
    spreads = {name: _spread(pairs, name, len(inputs)) for name in requirements}
    means = _means(bench, base, inputs, places, spreads) if mean else {}
    scales = [one.natural(column) for one, column in zip(inputs, places.T, strict=True)]
    findings = []
    for name, spread in spreads.items():
        parts = dict(zip((one.key for one in inputs), spread.shares(scales), strict=True))
        findings.append(Finding(name, spread, means.get(name), requirements[name], parts))
    unsaid = _if_the_bus_drops(bench, base, inputs, places, findings[0], own)
    leading = findings[-1] if uptime and not requirements["unreliability"] else findings[0]
    inputs.sort(key=lambda one: -leading.shares[one.key])
    found = [trial.score for pair in [(own,), *pairs] for trial in pair]
    doubts = [doubt for finding in findings for doubt in finding.doubts()] + _inherited(own, pairs)
    timed = all(one.key != "mission.duration" for one in inputs)
    answer = findings[0].record() | {"unavailability": findings[1].record() if findings[1:] else None}
    answer |= {"band": _band(pairs, len(inputs)) if timed else None, "points": len(pairs)} | doubt_record(doubts)
    asked = {"target": target, "availability": availability, "downtime": downtime, "points": points}
    answer |= bench.provenance(scenario, True, **asked)
    standing = spread_findings.overall_standing([finding.standing() for finding in findings], unsaid)
    answer["standing"] = standing
    title = f"Uncertain inputs of the {layout_name(base)} converter over {time_text(base.mission.duration)}"
    tables = [spread_findings.figure_table(findings, own.result), spread_findings.input_table(inputs, findings)]
    lines = [spread_findings.verdict(findings, standing, unsaid)]
    lines += [spread_findings.range_text(leading), spread_findings.advice(leading)]
    notes = [*map(str, doubts), *spread_findings.held_notes(inputs), *cautions(scenario)]
    details = [*spread_findings.details(findings, len(pairs)), found_by(found)[0], *idle_remarks(scenario)]
    view = Summary(title, tables, notes, list(filter(None, lines)), details)
    rows = [spread_findings.input_row(one, findings) for one in inputs]
    return Study.of("uncertainty", rows, view, answer, {"own values": own.result})


Pairs = Sequence[tuple[Trial, Trial]]


def _count(points: int | None, own: Trial, inputs: int) -> int:
    """The number of points: a power of 2, and enough to tell the inputs' effects apart."""
    scenario = own.scenario
    quick = own.result.method == "exact" and scenario.alike and not scenario.rotation and not scenario.hides
    usual = _MANY if quick else _FEWEST if own.score.sampled else _FEW
    wanted = usual if points is None else checked("points", points, whole(1, limits.SPREAD_POINTS))
    return int(2 ** math.ceil(math.log2(max(wanted, 32, 8 * inputs))))


def _sampled(bench: Bench, variants: Sequence[Scenario]) -> Pairs:
    """Two trials of each variant: from independent histories if noise could pass for spread, else one twice."""
    first = bench.sample(variants, _EFFORT)
    clear = all(_clear(_figures(first, name)) for name in MEASURES if getattr(first[0].result, name))
    return list(zip(first, first if clear else bench.sample(variants, _EFFORT, fresh=True), strict=True))


def _clear(figures: Floats) -> bool:
    """Whether the intervals of these rows of value, low and high are slight beside their scatter."""
    if not figures.all():
        return False
    values, lows, highs = np.log(figures).T
    return bool(np.mean(((highs - lows) / 2 / Z) ** 2) <= _SLIGHT * values.var())


def _means(
    bench: Bench, base: Scenario, inputs: Sequence[UncertainInput], places: Floats, spreads: Mapping[str, Spread]
) -> dict[str, Estimate]:
    def far_out(more: Floats) -> Floats:
        trials = bench.sample([far_variant(base, inputs, place) for place in more], _EFFORT)
        return np.array([_figures(trials, name).T for name in spreads])

    means = tail_mean.means(
        places, np.array([one.found for one in spreads.values()]), far_out, bench.judge.sampling.seed
    )
    return {name: mean.estimate for name, mean in zip(spreads, means, strict=True)}


def _if_the_bus_drops(
    bench: Bench, base: Scenario, inputs: Sequence[UncertainInput], places: Floats, failing: Finding, own: Trial
) -> Estimate | None:
    """The chance of meeting the target at the other end of the unsaid key, where that may decide."""
    other = other_end(base)
    if not (other and failing.requirement) or failing.standing() == "misses":
        return None
    if DROPOUT in failing.shares or not dependences(own.result, bench.sample([other], _EFFORT)[0].result):
        return None
    pairs = _sampled(bench, [variant(other, inputs, place) for place in places])
    return _spread(pairs, failing.name, len(inputs)).chance_within(failing.requirement.allowed)


def _spread(pairs: Pairs, name: str, inputs: int) -> Spread:
    first, second = (_figures(side, name) for side in zip(*pairs, strict=True))
    return Spread(first, second, inputs)


def _figures(trials: Sequence[Trial], name: str) -> Floats:
    """A row of value, low and high per trial. A figure that the run cannot support may be anything."""
    figures = (getattr(trial.result, name) or Estimate(0, 0, 1) for trial in trials)
    return np.array([(figure.value, figure.low, figure.high) for figure in figures], float)


def _inherited(own: Trial, pairs: Pairs) -> list[Doubt]:
    """One doubt for each figure that is in doubt at some points."""
    cases: dict[str, dict[int, Doubt]] = {}
    for place, pair in enumerate(pairs):
        for doubt in (*pair[0].result.doubts, *pair[1].result.doubts):
            cases.setdefault(doubt.figure, {})[place] = doubt
    doubts = [min(at.items())[1].inherited(f"at {len(at)} of the {len(pairs)} points") for at in cases.values()]
    return doubts + [doubt.inherited("at the scenario's own values") for doubt in own.result.doubts]


def _band(pairs: Pairs, inputs: int) -> dict[str, list[float | None]]:
    """The unreliability's percentiles over the mission. They are None at times where noise would make them."""
    first, second = (np.array([trial.result.points[:101] for trial in side]) for side in zip(*pairs, strict=True))
    spreads = [Spread(first[:, step, 1:], second[:, step, 1:], inputs) for step in range(101)]
    sound = [one if one.noise <= NOISY and one.unseen <= UNSEEN else None for one in spreads]
    band = {name: [one and one.percentile(percent).value for one in sound] for name, percent in PERCENTILES.items()}
    return {"time": first[0, :, 0].tolist(), **band}
