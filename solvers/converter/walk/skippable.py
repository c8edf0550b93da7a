"""When the walk may skip. Under a rule that is not listed here, it walks every event."""

import math

import numpy as np

from rotawatt.model import features
from rotawatt.model.changes import common_cycle
from rotawatt.model.scenario import Scenario
from rotawatt.solvers.converter.walk import world
from rotawatt.solvers.converter.walk.world import BY_QUEUE, TIME, World
from rotawatt.solvers.records import array

# Between two events that end a jump, these add only to exposures, hours, starts and energy.
_KEYS = {
    "converter": "need",
    "channel": "failure_rate standby_rate self_heating imbalance age derating",
    "wear": "life activation_energy halves_every per_start",
    "modes": "failure_rate life law self_heating while_off per_start activation_energy halves_every",
    "switching": "on_failure off_failure dropout",
    "common_cause": "beta bus_fault",
    "control": "unit_rate central_rate",
    "rotation": "queue retire",
    "maintenance": (
        "repair_time repair crews stock hidden_standby_failures detection "
        "service_period replace_after call_out test_period"
    ),
    "sleep": "below",
}
_TABLES = (
    "wear modes rotation rotation.timetable sleep efficiency profile.demand profile.ambient cost "
    "mains feeds feeds.generator battery throttle"
)
_KNOWN = {
    *(f"{table}.{key}" for table, keys in _KEYS.items() for key in keys.split()),
    *(f"[{table}]" for table in _TABLES.split()),
    features.OVERLOAD,
}


def follows_plans(w: World, scenario: Scenario) -> bool:
    """Whether the switching goes by the queues and the time alone, and so repeats while nothing fails."""
    if any(rule.removesuffix(" as a list") not in _KNOWN for rule in features.in_use(scenario)):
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
