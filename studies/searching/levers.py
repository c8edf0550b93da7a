"""The inputs that a study may move, and how far, from what each key says of itself."""

import math
from collections.abc import Callable, Iterator, Sequence

from rotawatt.model import keys
from rotawatt.model.idle import idle_keys
from rotawatt.model.keys import Key
from rotawatt.model.scenario import Scenario
from rotawatt.model.values import lists
from rotawatt.model.values.about import LESS
from rotawatt.model.values.units import YEAR
from rotawatt.model.variants import as_written, value_of
from rotawatt.reports.inputs import active_defaults

NO_NUMBERS = ("choice", "flag", "structure")
_OTHER_TABLES = ("mission", "cost", "efficiency", "profile")  # the question asked, and what bears on no failure

_KELVIN = (2, 5, 10, 15, 20, 30)
_LESS = (0.8, 0.5, 0.2, 0.1)
_LIGHTER = (0.9, 0.8, 0.7, 0.6, 0.5)
_LONGER = (1.1, 1.25, 1.5, 2, 3)
_MORE = (*_LONGER, 4, 6, 10)
_YEARS = (10, 5, 3, 2, 1, 1 / 2, 1 / 4, 1 / 12)
_ROUND_TIMES = (*(years * YEAR for years in _YEARS), 336.0, 168.0, 72.0, 48.0, 24.0, 12.0, 8.0, 4.0, 2.0, 1.0)


def inputs_in_use(scenario: Scenario) -> list[Key]:
    """The keys whose number bears on the figures of `scenario`, but for the layout's own counts."""
    used = (keys.given(scenario).keys() - idle_keys(scenario).keys()) | set(active_defaults(scenario))
    used |= {_AVERAGED[name] for name in _AVERAGED.keys() & used}
    return [key for name, key in keys.keys(scenario).items() if name in used and _is_input(key, scenario)]


_AVERAGED = {"profile.demand": "converter.demand", "profile.ambient": "channel.ambient"}
"""A profile moves with its mean, which `variants.changed` takes under the key that it stands in for."""


def _is_input(key: Key, scenario: Scenario) -> bool:
    if key.kind.name in NO_NUMBERS or key.path[0] in _OTHER_TABLES or key.restated:
        return False
    if key.kind.name == "count":
        return key.path[0] != "converter" and key.better != 0
    numbers = lists.each(value_of(scenario, key.name), 1)
    return (any(numbers) or key.kind.name == "temperature") and math.inf not in numbers


def causes(scenario: Scenario) -> list[Key]:
    """The inputs in use that have a better way to go."""
    return [key for key in inputs_in_use(scenario) if key.better]


def levers(scenario: Scenario) -> list[Key]:
    """The inputs that a designer could improve, and the upkeep that could be added."""
    found = [key for key in causes(scenario) if key.chosen]
    return [*found, *(keys.described(name) for name in _upkeep_to_add(scenario))]


def _upkeep_to_add(scenario: Scenario) -> Iterator[str]:
    if not scenario.visited and scenario.failures_linger:
        yield "maintenance.service_period"
    if scenario.visited and not (scenario.called_out or scenario.repaired):
        yield "maintenance.call_out"
    if scenario.hides and scenario.repaired and not scenario.tested:
        yield "maintenance.test_period"


def improvements(scenario: Scenario, key: Key) -> list[lists.OneOrMany]:
    """Better values for `key`, from the mildest to the strongest that a real design might reach."""
    value, kind = value_of(scenario, key.name), key.kind.name
    low = key.usual[0] if key.usual else 0
    if kind == "temperature":
        return [round(value + key.better * step, 1) for step in _KELVIN]
    if kind == "count":
        return [value + key.better * step for step in (1, 2, 4)]
    if kind == "time" and key.better <= 0 and isinstance(value, float) and value > _ROUND_TIMES[-3]:
        longest = min(value, scenario.mission.duration) if low > 24 else value
        return [time for time in _ROUND_TIMES if min(low, value / 10) <= time < longest]
    if kind == "probability" and key.better != LESS:
        return [1 - (1 - value) * factor for factor in _LESS]
    if key.name == "converter.demand":
        factors: Sequence[float] = _LIGHTER
    elif key.better == LESS:
        factors = (*_LESS, 0.01) if kind == "probability" else _LESS
    else:
        factors = _LONGER if key.path[-1] == "life" else _MORE
    as_typed = as_written(scenario, key.name, value)[0] == key.name  # or else it is rounded in the file's own terms
    return [times(value, factor, 3 if as_typed else 12) for factor in factors]


def times(value: lists.OneOrMany, factor: float, digits: int) -> lists.OneOrMany:
    """A number, or each of a list, times `factor` and rounded."""
    return value if factor == 1 else lists.mapped(value, lambda one: float(f"{factor * one:.{digits}g}"))


def share_of_the_way(short: float, allowed: float, enough: float) -> float:
    """Where a figure that falls geometrically from `short` to `enough` passes `allowed`; 1 if it does not."""
    return math.log(short / allowed) / math.log(short / enough) if short > allowed > enough > 0 else 1.0


def first_that(holds: Callable[[int], bool], count: int, start: int = 0) -> int:
    """The first of `count` places that `holds`, or `count` if none does. All after it must hold too.

    It is an exponential search from `start`, so a good guess takes few tests.
    """
    fails, passes, step = -1, count, 1
    place = min(max(start, 0), count - 1)
    while fails + 1 < passes:
        if holds(place):
            passes = place
        else:
            fails = place
        if fails < 0:
            place = max(0, passes - step)
        elif passes == count:
            place = min(count - 1, fails + step)
        else:
            place = (fails + passes) // 2
        step *= 2
    return passes
