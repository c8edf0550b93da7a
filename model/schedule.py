"""When the channels that the load needs, and those that are kept on, change with the demand and the ambient."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from functools import cache, partial
from heapq import merge
from itertools import cycle, groupby
from typing import NamedTuple

from rotawatt.model.changes import Changes, common_cycle
from rotawatt.model.sleep import next_target
from rotawatt.model.tables import Tables
from rotawatt.model.values import limits
from rotawatt.model.values.errors import LimitError
from rotawatt.model.values.units import SAME_TIME


class Level(NamedTuple):
    """From `time` on, the load needs `need` channels, and `target` are kept on."""

    time: float
    need: int
    target: int


class Schedule(NamedTuple):
    """The levels in the first period, and in every later one, where the delay reaches back into the last.

    Times count from the start of the period. Both lists begin at 0, and then hold only the changes.
    """

    period: float
    first: tuple[Level, ...]
    later: tuple[Level, ...]


def schedule_of(scenario: Tables) -> Schedule:
    """The levels that the profiles lead to, but for a battery that charges. The period is inf if they never change."""
    start = scenario.conditions()
    level = (Level(0.0, start.need, scenario.wanted(start.demand)),)
    steady = Schedule(math.inf, level, level)
    worst, best = scenario.usable_range
    if not scenario.follows_load and max(scenario.demand_range) <= worst:
        return steady
    demand = Changes.of(scenario.profile.demand, start.demand)
    ambient = Changes.of(scenario.profile.ambient if worst < best else None, start.ambient)
    if worst == best:
        demand = demand.graded(partial(_grade, scenario))
    if demand.period == ambient.period == math.inf:
        return steady
    levels = _followed(scenario, demand, ambient)
    return steady if levels.first == levels.later == level else levels


def _grade(scenario: Tables, demand: float) -> tuple[int, ...]:
    """Under one derating, demands of one grade lead to the same levels."""
    load, counts = scenario.load(demand), range(2, scenario.converter.channels + 1)
    kept = sum(next_target(on, on - 1, load, scenario.sleep.belows) for on in counts) if scenario.sleep else 0
    return scenario.need(demand), scenario.wanted(demand), kept


def _followed(scenario: Tables, demand: Changes, ambient: Changes) -> Schedule:
    """The target is the same at each period's peak, whatever came before, so the second stands for all later ones."""
    sleep = scenario.sleep

    @cache
    def decide(present: float, highest: float, degrees: float, target: int) -> tuple[int, int]:
        wanted = scenario.wanted(highest, degrees)
        if sleep:
            wanted = next_target(target, wanted, scenario.load(highest), sleep.belows)
        return scenario.need(present, degrees), wanted

    period = _period(demand, ambient)
    end = 2 * period
    streams = _steps(demand, end), _highest(demand, sleep.delay if sleep else 0.0, end), _steps(ambient, end)
    changes = merge(*([(time, which, value) for time, value in steps] for which, steps in enumerate(streams)))
    rounding = SAME_TIME * period
    instants: list[tuple[float, list[float]]] = []
    for time, which, value in changes:
        if not instants or time > instants[-1][0] + rounding:
            instants.append((time, instants[-1][1].copy() if instants else [0.0, 0.0, 0.0]))
        instants[-1][1][which] = value
    first: list[Level] = []
    later: list[Level] = []
    target = 0
    for time, (present, highest, degrees) in instants:
        need, target = decide(present, highest, degrees, target)
        if time < period - rounding:
            first.append(Level(time, need, target))
        else:
            later.append(Level(time - period if later else 0.0, need, target))
    return Schedule(period, _changes_only(first), _changes_only(later))


def _period(demand: Changes, ambient: Changes) -> float:
    if max(demand.period, ambient.period) == math.inf:
        return min(demand.period, ambient.period)
    together = common_cycle([ambient.period, demand.period])
    if 2 * (demand.number(together) + ambient.number(together)) > limits.PROFILE_STEPS:
        raise LimitError(
            f"with channel.derating, the profiles of demand and ambient must repeat together within "
            f"{limits.PROFILE_STEPS // 2:,} steps; give them the same length, or one a multiple of the other"
        )
    return 2 * together  # twice, so that a peak comes after the delay has filled


def _steps(profile: Changes, end: float) -> Iterator[tuple[float, float]]:
    """The time and the value of each change before `end`."""
    return zip(profile.within(end).tolist(), cycle(profile.values.tolist()))


def _highest(demand: Changes, delay: float, end: float) -> Iterator[tuple[float, float]]:
    """As `_steps`, of the highest demand of the last `delay` hours: a sliding maximum."""
    steps, rounding = list(_steps(demand, end)), SAME_TIME * end / 2
    held: deque[tuple[float, float]] = deque()  # demands in falling order, each with the time at which it lapses
    for (time, value), until in zip(steps, [*(time for time, _ in steps[1:]), end], strict=True):
        while held and held[-1][0] <= value:
            held.pop()
        while held and held[0][1] <= time + rounding:
            held.popleft()
        held.append((value, until + delay))
        yield time, held[0][0]
        while held[0][1] < until - rounding:
            lapse = held.popleft()[1]
            yield lapse, held[0][0]


def _changes_only(levels: Sequence[Level]) -> tuple[Level, ...]:
    return tuple(next(run) for _, run in groupby(levels, key=lambda level: level[1:]))
