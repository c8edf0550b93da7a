"""The ways in which a channel fails, as one table. "random", "wear" and "standby" are three of its rows."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from rotawatt.model.laws import Law
from rotawatt.model.sections.modes import ModeSpec
from rotawatt.model.stress import UNSTRESSED, Conditions, StressLaw, channel_temperature, factor, heat_factor, law_of
from rotawatt.model.tables import Tables
from rotawatt.model.values import lists

OTHER_LOSSES = ("switch_on", "switch_off", "control_unit")


class Mode(NamedTuple):
    """A way to fail. It strikes when its exposure reaches an age that is drawn from the channel's law.

    An hour on adds `while_on` times `stress.factor` to the exposure, and an hour in the standby queue `while_off` times
    `stress.heat_factor` of the ambient. Tuples are by channel, channel 1 first.
    """

    name: str
    laws: tuple[Law, ...]  # `count` is in them
    stress: StressLaw
    self_heatings: tuple[float, ...]  # kelvin at full load
    ageing: bool = False  # it counts as wear and starts at the channel's age; else it is constant, and has shocks
    while_on: float = 1.0
    while_off: float = 0.0
    per_start: float = 0.0  # hours that a start adds

    def pace(self, place: int, ambient: float, load: float, offset_heating: float = 0.0, offset: float = 0.0) -> float:
        """The exposure that an hour on adds in the channel at `place`, counted from 0."""
        degrees = channel_temperature(ambient, self.self_heatings[place], load, offset_heating, offset)
        return self.while_on * factor(self.stress, load, degrees)

    def pace_off(self, ambient: float) -> float:
        """That which an hour in the standby queue adds."""
        return self.while_off and self.while_off * heat_factor(self.stress, ambient)


def own_stress(scenario: Tables) -> Mode:
    """The stress by the keys of [channel], as a mode without a life: the random rate's, and a rotation clock's."""
    return Mode("random", (), law_of(scenario.channel), scenario.self_heatings)


def even_pace(scenario: Tables, mode: Mode, on: int, conditions: Conditions | None = None, place: int = 0) -> float:
    """`Mode.pace` while `on` channels share the load equally; by default under the conditions of time 0."""
    conditions = conditions or scenario.conditions()
    return mode.pace(place, conditions.ambient, scenario.channel_load(on, conditions))


def mode_table(scenario: Tables) -> tuple[Mode, ...]:
    """The modes that can strike at all."""
    channel, wear = scenario.channel, scenario.wear
    heating = scenario.self_heatings
    modes = []
    if any(scenario.failure_rates):
        modes.append(own_stress(scenario)._replace(laws=_constant(scenario.failure_rates)))
    if wear:
        laws = tuple(Law(life, wear.shape) for life in lists.each(wear.life, scenario.converter.channels))
        stress = law_of(channel, wear.activation_energy, wear.halves_every)
        modes.append(Mode("wear", laws, stress, heating, ageing=True, per_start=wear.per_start))
    if any(scenario.standby_rates):
        laws = _constant(scenario.standby_rates)
        modes.append(Mode("standby", laws, UNSTRESSED, heating, while_on=0.0, while_off=1.0))
    named = (_named(scenario, name, spec) for name, spec in scenario.modes.items())
    return (*modes, *(mode for mode in named if any(law.scale < math.inf for law in mode.laws)))


def _constant(rates: Sequence[float]) -> tuple[Law, ...]:
    laws = {rate: Law.constant(rate) for rate in set(rates)}
    return tuple(map(laws.__getitem__, rates))


def _named(scenario: Tables, name: str, spec: ModeSpec) -> Mode:
    count = scenario.converter.channels
    if spec.law:
        laws = (spec.law.tabulated().of_first(spec.count),) * count
    elif spec.life and spec.shape:
        laws = tuple(Law(life, spec.shape).of_first(spec.count) for life in lists.each(spec.life, count))
    else:
        laws = _constant([rate * spec.count for rate in lists.each(spec.failure_rate or 0.0, count)])
    stress = law_of(scenario.channel, spec.activation_energy, spec.halves_every)
    if spec.load_independent is not None:
        stress = stress._replace(independent=spec.load_independent)
    if spec.reference_temperature is not None:
        stress = stress._replace(reference=spec.reference_temperature)
    heating = scenario.self_heatings if spec.self_heating is None else lists.each(spec.self_heating, count)
    return Mode(name, laws, stress, heating, spec.ages, while_off=spec.while_off, per_start=spec.per_start)


def switching_harms(scenario: Tables) -> bool:
    """Whether being switched can fail a channel, or ages it."""
    return bool(scenario.switching.risk) or any(mode.per_start for mode in mode_table(scenario))


def loss_causes(scenario: Tables) -> tuple[str, ...]:
    """What a channel of `scenario` can die of. A shock's losses count under the constant modes that make it up."""
    return (*(mode.name for mode in mode_table(scenario)), *OTHER_LOSSES)
