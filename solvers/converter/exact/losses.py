"""The failures that can come in a state, each with its rate."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from rotawatt.model import stress
from rotawatt.model.modes import mode_table
from rotawatt.model.scenario import Scenario
from rotawatt.solvers.converter.exact.lumping import State

OWN, UNSEEN, BUS_FAULT, SHOCK, UNIT, SPARE = range(6)

_BY_UNIT = {"control_unit": 1.0}


class Loss(NamedTuple):
    """Some channels fail together."""

    kind: int
    rate: float
    channels: Sequence[int]
    causes: Mapping[str, float]  # what it is counted under, in proportion


class Losses:
    """All modes have constant rates here."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._modes = mode_table(scenario)
        self._start = scenario.conditions()
        self._units = {number: unit for unit in scenario.units for number in unit}
        self._of_a_unit = scenario.unit_rate_at(self._start.ambient)
        self._resting = [(mode, pace) for mode in self._modes if (pace := mode.pace_off(self._start.ambient))]
        self._known: dict[tuple[int, float, float], dict[str, float]] = {}
        fault, missed = scenario.common_cause.bus_fault, scenario.maintenance.missed
        ways = {OWN: (1 - fault) * (1 - missed), UNSEEN: (1 - fault) * missed, BUS_FAULT: fault}
        self._ways = [(kind, share) for kind, share in ways.items() if share]

    def loads(self, on: Sequence[int]) -> list[tuple[float, float]]:
        """The load of each of the channels that are `on`, and the part of it that is an offset."""
        offsets = stress.offsets(self._scenario.channel, on)
        return [(self._scenario.channel_load(len(on), self._start, offset), offset) for offset in offsets]

    def _at_work(self, number: int, load: float, offset: float) -> dict[str, float]:
        """A channel's rate under each mode."""
        if (number, load, offset) not in self._known:
            duty = number - 1, self._start.ambient, load, self._scenario.channel.imbalance_heating, offset
            rates = {mode.name: mode.pace(*duty) / mode.laws[number - 1].scale for mode in self._modes}
            self._known[number, load, offset] = rates
        return self._known[number, load, offset]

    def at_work(self, state: State, one_for_all: bool) -> Iterator[Loss]:
        """With `one_for_all`, the first of the like channels that are on stands for them all."""
        on, beta = state.on, self._scenario.common_cause.beta
        many = len(on) if one_for_all else 1
        chosen = on[:1] if one_for_all else on
        rates = [self._at_work(number, *load) for number, load in zip(chosen, self.loads(on), strict=False)]
        for number, by_mode in zip(chosen, rates, strict=True):
            rate = many * (1 - beta) * math.fsum(by_mode.values())
            for kind, share in self._ways:
                yield Loss(kind, rate * share, [number], by_mode)
        if beta and on:
            sums = {mode.name: math.fsum(by_mode[mode.name] for by_mode in rates) for mode in self._modes}
            yield Loss(SHOCK, beta * math.fsum(sums.values()) / len(rates), sorted(on), sums)
        for unit in sorted({self._units[number] for number in chosen if self._units}):
            present = {*state.queues.working, *state.queues.standby, *state.dark}
            yield Loss(UNIT, many * self._of_a_unit, [number for number in unit if number in present], _BY_UNIT)

    def at_rest(self, state: State, one_for_all: bool) -> Iterator[Loss]:
        """Likewise, of the sound spares."""
        sound = [number for number in state.queues.standby if number not in state.hidden] if self._resting else []
        many = len(sound) if one_for_all else 1
        for number in sound[:1] if one_for_all else sound:
            by_mode = {mode.name: pace / mode.laws[number - 1].scale for mode, pace in self._resting}
            yield Loss(SPARE, many * math.fsum(by_mode.values()), [number], by_mode)
