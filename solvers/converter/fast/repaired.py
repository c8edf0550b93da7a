"""The kernel for like channels at one steady rate that are repaired, where counting those that are out is enough."""

import math
from typing import Annotated

import numpy as np

from rotawatt.model import features
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.modes import even_pace, own_stress
from rotawatt.model.scenario import Scenario
from rotawatt.model.service import FIRST_CAUSE, FIRST_DOWNTIME, HOURS_DOWN, REPLACEMENTS, STARTS
from rotawatt.model.values import limits
from rotawatt.solvers.converter.walk.world import SLOTS
from rotawatt.solvers.draws import history_key, next_exponential
from rotawatt.solvers.jit import inlined, kernel
from rotawatt.solvers.records import Row, array, zeros

_KNOWN = ("maintenance.repair_time", "maintenance.crews")
_RING = 1024  # a power of two, and more than there can be channels


class Shelf:
    spares: int
    cold: int
    crews: int
    repair_time: float
    exponential: bool
    duration: float
    horizon: float
    most_steps: int
    waits: Annotated[Row[float], SLOTS]  # by the number out: the mean hours to a failure
    ends: Annotated[Row[float], _RING]  # of the fixed repairs, which come in the order of the failures
    key: np.uint64
    drawn: int
    steps: int  # the sums over the histories
    lost: float
    lost_squares: float


def serves(scenario: Scenario) -> bool:
    textbook = scenario.repaired and scenario.maintenance.repair in ("fixed", "exponential")
    return textbook and not features.beyond(scenario, _KNOWN)


def simulate(
    scenario: Scenario, seed: int, first: int, horizon: float, times: Floats, missions: Floats
) -> Shelf | None:
    """As `general.histories`. Returns the record with the sums, or None on giving up a history that is too long."""
    layout = scenario.converter
    shelves = zeros(Shelf)
    shelf = shelves[0]
    shelf.spares = layout.spares
    shelf.cold = layout.cold
    shelf.crews = int(min(scenario.maintenance.crews, layout.channels))
    shelf.repair_time = scenario.maintenance.repair_time
    shelf.exponential = scenario.maintenance.repair == "exponential"
    shelf.duration = scenario.mission.duration
    shelf.horizon = horizon
    shelf.most_steps = limits.FAST_STEPS_PER_HISTORY
    counts = [min(layout.channels - out, layout.on) for out in range(layout.channels)]
    mode = own_stress(scenario)
    waits = [1 / (on * scenario.failure_rates[0] * even_pace(scenario, mode, on)) for on in counts]
    array(shelf.waits)[: layout.channels + 1] = [*waits, math.inf]
    return shelf if _histories(shelves, np.uint64(seed), first, times, missions) else None


@inlined
def _lone_failures(shelf: Shelf, now: float, until: float) -> tuple[int, float, float]:
    """With none out: pass the failures whose fixed repairs end before another failure comes, and before `until`.

    Returns their number, the time of the next one, and the hours from that to the one after it.
    """
    count = 0
    second = next_exponential(shelf) * shelf.waits[1]
    while True:
        failure = now + next_exponential(shelf) * shelf.waits[0]
        now = failure + shelf.repair_time
        if second < shelf.repair_time or now >= until or count > shelf.most_steps:
            return count, failure, second
        count += 1
        second -= shelf.repair_time


@inlined
def _history(shelf: Shelf, missions: Floats, index: int) -> float:
    """The first outage; NaN if the history takes too many steps. The mission's figures go into column `index`.

    Exponential repairs have no memory, so the next end is drawn anew at each event, as the next failure is.
    """
    now = hours_down = 0.0
    first_outage = back = math.inf
    failures = repairs = starts = outages = lost = 0
    in_mission = missions.shape[1] > 0
    until = shelf.duration if in_mission else min(shelf.duration, shelf.horizon)
    second = math.nan
    while in_mission or outages == 0:
        out = failures - repairs
        counts = outages == 0 and until <= shelf.duration
        if out == 0 and shelf.spares and not shelf.exponential:
            lone, failure, second = _lone_failures(shelf, now, until)
            failures += lone
            repairs += lone
            starts += lone
            lost += lone * counts
        else:
            failure = now + (next_exponential(shelf) * shelf.waits[out] if math.isnan(second) else second)
            second = math.nan
        time = min(failure, back, until)
        if out > shelf.spares:
            hours_down += time - now
        now = time
        if now == until:
            if in_mission:
                missions[HOURS_DOWN, index] = missions[FIRST_DOWNTIME, index] = hours_down
                missions[FIRST_CAUSE, index] = outages
                missions[REPLACEMENTS, index] = repairs
                missions[STARTS, index] = starts
            if until >= shelf.horizon:
                break
            in_mission = False
            until = shelf.horizon
        elif failure < back:
            lost += counts
            starts += out < shelf.cold
            if out == shelf.spares:
                outages += 1
                first_outage = min(first_outage, now)
            begins = now if out < shelf.crews else shelf.ends[(failures - shelf.crews) % _RING]
            shelf.ends[failures % _RING] = begins + shelf.repair_time
            failures += 1
            if 2 * failures > shelf.most_steps:
                return math.nan
        else:
            starts += out > shelf.cold
            repairs += 1
        if failures == repairs:
            back = math.inf
        elif shelf.exponential:
            back = now + next_exponential(shelf) * shelf.repair_time / min(failures - repairs, shelf.crews)
        else:
            back = shelf.ends[repairs % _RING]
    shelf.lost += lost
    shelf.lost_squares += lost * lost
    shelf.steps += failures + repairs
    return first_outage


@kernel
def _histories(shelves: Row[Shelf], seed: np.uint64, first: int, times: Floats, missions: Floats) -> bool:
    shelf = shelves[0]
    for index in range(len(times)):
        shelf.key = history_key(seed, first + index)
        shelf.drawn = 0
        times[index] = _history(shelf, missions, index)
        if math.isnan(times[index]):
            return False
    return True
