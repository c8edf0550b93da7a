"""The one key that has no safe default, switching.dropout: its other end, and whether the figures depend on it."""

from itertools import pairwise

from rotawatt.model import features
from rotawatt.model.findings import Dependence
from rotawatt.model.result import Result
from rotawatt.model.scenario import Scenario

KEY = "switching.dropout"
OTHER_END = 1.0

SAY_WHICH = f"To say whether the bus holds up, give {KEY}, or start_time and hold_up."


def other_end(scenario: Scenario) -> Scenario | None:
    """`scenario` with a bus that drops while a spare starts. None if it says what happens, or if that cannot matter.

    It cannot if no spare is ever off, or if those that are on cover every loss and every rise of the load.
    """
    if scenario.switching.stated_dropout is not None:
        return None
    layout = scenario.converter
    if scenario.wanted(min(scenario.demand_range), min(scenario.ambient_range)) == layout.channels:
        return None
    singly = not (scenario.shares_units or features.beyond(scenario, features.ONE_AT_A_TIME, any_list=True))
    return None if singly and _one_to_spare(scenario) else scenario.replace({KEY: OTHER_END})


def _one_to_spare(scenario: Scenario) -> bool:
    """Whether more channels are always on than are needed, and no step of the load asks for more than that."""
    if scenario.sleep is None:
        return scenario.need(max(scenario.demand_range), max(scenario.ambient_range)) < scenario.converter.on
    schedule = scenario.schedule()
    steps = pairwise((*schedule.first, *schedule.later, schedule.later[0]))
    return all(now.need < now.target and then.need <= now.target for now, then in steps)


def dependences(result: Result, other: Result) -> tuple[Dependence, ...]:
    """The `depends_on` of `result`: the result of its `other_end`, if that more than doubles the unreliability.

    A dropout has no length, so the unavailability is the same at both ends.
    """
    if other.unreliability.value > 2 * result.unreliability.value:
        return (Dependence(KEY, OTHER_END, other.unreliability, other.unavailability),)
    return ()
