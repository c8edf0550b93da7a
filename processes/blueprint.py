"""What all histories of a scenario have in common, worked out once."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from rotawatt.model import stress
from rotawatt.model.modes import mode_table, switching_harms
from rotawatt.model.queues import first_queues
from rotawatt.model.scenario import Scenario
from rotawatt.model.stress import Conditions

Paces = tuple[tuple[int, float], ...]
"""The modes that act, each as its row in the table of modes and the exposure that an hour adds."""


class Burden(NamedTuple):
    """What a channel bears while the conditions and the channels that are on stay as they are."""

    load: float  # while on, as a share of its rating
    stress: float  # while on, by the channel's own keys
    rates: tuple[float, ...]  # while on, by mode, shocks included; 0 for a mode that ages
    on: Paces
    off: Paces


class Blueprint:
    """A scenario, and the state in which its converter starts."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.queues = first_queues(scenario)
        self.conditions = scenario.conditions()
        self.changing = any(min(ends) < max(ends) for ends in (scenario.demand_range, scenario.ambient_range))
        self.steady = not (self.changing or scenario.follows_load or scenario.at_site)
        self.balanced = scenario.balanced
        self.maintained = scenario.maintained
        self.duration = scenario.mission.duration
        self.repaired = scenario.repaired
        self.visited = scenario.visited
        self.called_out = scenario.called_out
        self.tested = scenario.tested
        self.gap_risk = scenario.dropout
        self.switching_risks = scenario.switching.risks
        self.minimum = scenario.fewest_throttled
        self.feeds = dict(scenario.supplies)
        self.repair_law = scenario.maintenance.repair_law
        self.due_hours = scenario.maintenance.due_hours
        self.modes = mode_table(scenario)
        self.ageing = [row for row, mode in enumerate(self.modes) if mode.ageing]
        self.start_ages = [(row, mode.per_start) for row, mode in enumerate(self.modes) if mode.per_start]
        self.missed = scenario.maintenance.missed
        self.hides = scenario.maintenance.hidden_standby_failures
        self.short_risk = scenario.common_cause.bus_fault
        self.risky_switching = bool(switching_harms(scenario) or self.missed or self.hides)
        self.ages = scenario.ages
        self.laws = [tuple(mode.laws[place] for mode in self.modes) for place in range(len(self.ages))]  # by channel
        aged = ([law.hazard(age) for law in laws] for age, laws in zip(self.ages, self.laws, strict=True))
        self.survived = [[0.0] * len(self.modes), *aged]  # the hazards behind a new channel, and behind each at time 0
        self.units = scenario.units
        self.shock_share = scenario.common_cause.beta
        self.followed = bool(self.units or self.shock_share or scenario.battery or scenario.efficiency)
        self.self_heatings = scenario.self_heatings
        self._stress_law = stress.law_of(scenario.channel)
        self._first_alike = self._find_alike()
        kept = lru_cache(maxsize=max(100, 100_000 // len(self.ages)))
        self._even_burdens = kept(self._evenly)
        self._uneven_burdens = kept(self._unevenly)
        self.need = lru_cache(maxsize=10_000)(scenario.need)
        self.wanted = lru_cache(maxsize=10_000)(scenario.wanted)
        self.usable = lru_cache(maxsize=10_000)(scenario.derating)
        self.belows = scenario.sleep.belows if scenario.sleep else ()
        self.first_burdens = self.burdens(self.queues.working, self.conditions)

    def burdens(self, on: Sequence[int], conditions: Conditions) -> list[Burden]:
        """The burden of every channel, channel 1 first, while those numbered in `on` are on."""
        if self.balanced or not on:
            return self._even_burdens(len(on), conditions)
        return self._uneven_burdens(tuple(sorted(on)), conditions)

    def _find_alike(self) -> list[int]:
        """For each channel, the place of the first one whose burden is always the same."""
        first: dict[object, int] = {}
        places = []
        for place, heating in enumerate(self.self_heatings):
            modes = tuple((mode.self_heatings[place], mode.ageing or mode.laws[place].scale) for mode in self.modes)
            places.append(first.setdefault((heating, modes), place))
        return places

    def _evenly(self, on: int, conditions: Conditions) -> list[Burden]:
        found = {place: self._burden(place, on, 0.0, conditions) for place in set(self._first_alike)}
        return [found[place] for place in self._first_alike]

    def _unevenly(self, on: tuple[int, ...], conditions: Conditions) -> list[Burden]:
        burdens = self._even_burdens(len(on), conditions).copy()
        for number, offset in zip(on, stress.offsets(self.scenario.channel, on), strict=True):
            burdens[number - 1] = self._burden(number - 1, len(on), offset, conditions)
        return burdens

    def _burden(self, place: int, count: int, offset: float, conditions: Conditions) -> Burden:
        scenario = self.scenario
        ambient = conditions.ambient
        load = scenario.channel_load(count, conditions, offset)
        heating = scenario.channel.imbalance_heating
        degrees = stress.channel_temperature(ambient, self.self_heatings[place], load, heating, offset)
        rates, on, off = [], [], []
        for row, mode in enumerate(self.modes):
            pace = mode.pace(place, ambient, load, heating, offset)
            rates.append(0.0 if mode.ageing else pace / mode.laws[place].scale)
            if not mode.ageing:
                pace *= 1 - self.shock_share
            if pace > 0:
                on.append((row, pace))
            if pace := mode.pace_off(ambient):
                off.append((row, pace))
        return Burden(load, stress.factor(self._stress_law, load, degrees), tuple(rates), tuple(on), tuple(off))
