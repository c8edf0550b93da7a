"""When the walk may skip. Under a rule that is not among `features.SKIPPABLE`, it walks every event."""

import math

import numpy as np

from rotawatt.model import features
from rotawatt.model.changes import common_cycle
from rotawatt.model.scenario import Scenario
from rotawatt.solvers.converter.walk import world
from rotawatt.solvers.converter.walk.world import BY_QUEUE, TIME, World
from rotawatt.solvers.records import array


def follows_plans(w: World, scenario: Scenario) -> bool:
    """Whether the switching goes by the queues and the time alone, and so repeats while nothing fails."""
    if features.beyond(scenario, features.SKIPPABLE, any_list=True):
        return False
    return bool(w.starts_by == w.stops_by == BY_QUEUE and w.tick_clock == TIME and not w.own_period)


def turns_like_a_ring(w: World, scenario: Scenario) -> bool:
    """What `skipping.skip_ticks` assumes: one channel a tick, a steady target, no units, and no other switching."""
    schedule = scenario.schedule()
    steady = len({level[1:] for level in (*schedule.first, *schedule.later)}) == 1
    may_pass = w.risk[world.SWITCH_ON] < math.inf and w.risk[world.SWITCH_OFF] < math.inf
    plain = w.batch == 1 and not (w.units or w.columns) and w.test_period == math.inf
    return bool(scenario.rotation and follows_plans(w, scenario) and steady and may_pass and plain)


def set_common_periods(w: World, scenario: Scenario) -> None:
    """What `skipping.skip_cycles` assumes: the ticks, the tests and the profiles repeat together."""
    array(w.common_period)[:] = math.inf
    if not follows_plans(w, scenario):
        return
    profiles = [profile.period for profile in scenario.profiles]
    for period in np.unique(array(w.periods)).tolist():
        finite = [one for one in (*profiles, period, float(w.test_period)) if one < math.inf]
        array(w.common_period)[array(w.periods) == period] = common_cycle(finite)
