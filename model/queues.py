"""The working queue and the standby queue."""

from typing import NamedTuple

from rotawatt.model.scenario import Scenario


class Queues(NamedTuple):
    """The channels that are on and the spares that are off, head first. A channel in neither is known to be out."""

    working: tuple[int, ...]
    standby: tuple[int, ...]


def first_queues(scenario: Scenario) -> Queues:
    """The queues at time 0: as many on as are wanted then, from channel 1, or a timetable's first period."""
    timetable = scenario.rotation and scenario.rotation.timetable
    target = scenario.wanted(scenario.demands[0])
    working = timetable.periods[0] if timetable else tuple(range(1, target + 1))
    on = set(working)
    return Queues(working, tuple(number for number in range(1, scenario.converter.channels + 1) if number not in on))
