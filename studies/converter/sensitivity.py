"""Which input matters most?"""

import math
from collections.abc import Sequence
from typing import Unpack

from rotawatt.model.figures.paired import SAME
from rotawatt.model.figures.sampling import SamplingOptions
from rotawatt.model.figures.study import Study, columns
from rotawatt.model.figures.summary import Summary
from rotawatt.model.figures.wording import joined
from rotawatt.model.keys import Key
from rotawatt.model.scenario import Scenario
from rotawatt.model.values import lists
from rotawatt.model.values.errors import InputError
from rotawatt.model.variants import changed, profile_notes, value_of
from rotawatt.reports.inputs import setting_texts
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import study_of
from rotawatt.studies.running.sweep_points import Settings, as_cell, point, read_grid
from rotawatt.studies.running.trial import Trial
from rotawatt.studies.searching.levers import inputs_in_use, times
from rotawatt.studies.searching.period_search import SCREENING
from rotawatt.studies.searching.ranking import change_texts

_STEP = 0.2  # of a value
_CLOSE = 0.9  # of the largest swing
_EFFORT = 0.5  # for one variant
_ALL_EFFORT = 8
_KELVIN = 5  # a temperature has no natural zero to take a share of


def sensitivity(
    scenario: Scenario,
    settings: Settings | None = None,
    method: str = "auto",
    *,
    by: str | None = None,
    **sampling: Unpack[SamplingOptions],
) -> Study:
    """Which input matters most: the change in the measure as each alone goes down and up.

    Parameters
    ----------
    scenario : Scenario
    settings : dict, optional
        Two values for each key, such as `{"ambient": [25, 45]}`. By default every input in use moves by 20%, a
        temperature by 5 K and a count by one.
    method, **sampling
        As for `run`.
    by : str, optional
        "unreliability", "unavailability" or "cost". By default, the measure of the target, or else the first.

    Returns
    -------
    Study
        A row per input, the weightiest first, with `change_at_lower` and `change_at_upper` as shares of the measure.

    Notes
    -----
    One factor at a time, on common random numbers. `uncertainty` moves all inputs together.

    Examples
    --------
    >>> pair = Scenario(converter={"needed": 1}, channel={"mtbf": 1e5}, mission={"duration": "1 year"})
    >>> sensitivity(pair).answer["matters_most"]
    'channel.failure_rate'
    """
    return sensitivity_on(Bench.of(scenario, method, by, sampling), scenario, settings)


def sensitivity_on(bench: Bench, scenario: Scenario, settings: Settings | None = None, *, rough: bool = False) -> Study:
    """As `sensitivity`, on a bench that other studies may share. `rough` is enough to rank the large swings."""
    grid = read_grid(settings) if settings else _usual(scenario)
    variants = [scenario, *(variant for key, values in grid.items() for variant in _ends(scenario, key, values))]
    (final,) = bench.finals([scenario])
    if rough:
        base, *trials = bench.screen(variants, SCREENING, near=final.risk)
    else:
        base, *trials = bench.sample(variants, min(_EFFORT, _ALL_EFFORT / len(variants)))
    pairs = dict(zip(grid, zip(trials[::2], trials[1::2], strict=True), strict=True))
    rows, table, changes = [], [], []
    for key in sorted(pairs, key=lambda key: -_swing(*pairs[key])):
        lower, upper = pairs[key]
        down, up = (trial.figure.change_from(base.figure) for trial in pairs[key])
        matters = lower.figure.differs_from(upper.figure)
        values = [value_of(trial.scenario, key) for trial in pairs[key]]
        row = {"key": key, "lower": as_cell(values[0]), "upper": as_cell(values[1]), "significant": matters}
        row |= columns(change_at_lower=down, change_at_upper=up)
        for end, trial in (("lower", lower), ("upper", upper)):
            row |= columns(**{f"{name}_at_{end}": figure for name, figure in trial.figures().items()})
        ends = setting_texts(key, values)
        doubtful = base.doubtful or lower.doubtful or upper.doubtful
        rows.append(row | {"doubtful": doubtful, "range": " to ".join(ends)})
        table.append([key, *ends])
        changes += [down, up] if matters else []
    texts = iter(change_texts(changes))
    for cells, row in zip(table, rows, strict=True):
        cells += [next(texts), next(texts)] if row["significant"] else [SAME, ""]
    weighty = [str(row["key"]) for row in rows if row["significant"]]
    close = [key for key in weighty if _swing(*pairs[key]) > _CLOSE * _swing(*pairs[weighty[0]])]
    heading = ["input", "lower", "upper", "change at the lower", "change at the upper"]
    title = f"How the {bench.by}, {final.text()}, moves with each input"
    view = Summary(title, [[heading, *table]], [], [_verdict(close)], profile_notes(scenario, list(grid)))
    answer = {"matters_most": close[0] if close else None, **final.figures()}
    return study_of(bench, "sensitivity", scenario, [final, base, *trials], rows, view, answer, set=grid)


def _verdict(weightiest: Sequence[str]) -> str:
    if not weightiest:
        return f"Each of these inputs makes {SAME}."
    most, *close = weightiest
    return f"{most} matters most, closely followed by {joined(close)}." if close else f"{most} matters most."


def _ends(scenario: Scenario, key: str, values: Sequence[object]) -> list[Scenario]:
    """The variants at the two values; the lower first, if they are numbers."""
    if len(values) != 2:
        raise InputError(f"{key}: must have two values, a lower and an upper one, and has {len(values)}")
    variants = [point(scenario, {key: value}) for value in values]
    first, second = (value_of(variant, key) for variant in variants)
    numbers = isinstance(first, int | float) and isinstance(second, int | float)
    return variants[::-1] if numbers and first > second else variants


def _swing(lower: Trial, upper: Trial) -> float:
    return abs(upper.estimate.value - lower.estimate.value)


def _usual(scenario: Scenario) -> dict[str, list[object]]:
    """Two values for each input in use. An end that the scenario would refuse stays where it is."""
    ends = {key.name: _either_side(scenario, key) for key in inputs_in_use(scenario)}
    return {name: [_allowed(scenario, name, value) for value in values] for name, values in ends.items()}


def _either_side(scenario: Scenario, key: Key) -> list[object]:
    value = value_of(scenario, key.name)
    if key.kind.name == "temperature":
        return [value - _KELVIN, value + _KELVIN]
    if key.kind.name == "count":
        return [value - 1, value + 1]
    highest = max(scenario.demands) if key.name == "converter.demand" else max(lists.each(value, 1))
    headroom = max(1, 1 / highest) if key.kind.name in ("share", "probability") and highest > 0 else math.inf
    return [times(value, factor, 12) for factor in (1 - _STEP, min(1 + _STEP, headroom))]


def _allowed(scenario: Scenario, key: str, value: object) -> object:
    try:
        changed(scenario, {key: value})
    except InputError:
        return value_of(scenario, key)
    return value
