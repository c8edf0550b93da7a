"""How load and temperature change a channel's rate: Chetin's equations 3 to 5, with self-heating added."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from rotawatt.model.sections.channel import ChannelSpec
from rotawatt.model.values.units import ZERO_CELSIUS

BOLTZMANN = 8.617333262e-5  # eV/K


class Conditions(NamedTuple):
    """What the converter meets at one time: the demand, the ambient in °C, and the channels that the load needs."""

    demand: float
    ambient: float
    need: int


class StressLaw(NamedTuple):
    """How a mode follows load and temperature."""

    independent: float  # the share that does not follow the load
    activation: float  # the activation energy over Boltzmann's constant, in K
    halving: float  # in its place, ln 2 over the kelvin that halve the life; else 0
    reference: float  # °C


UNSTRESSED = StressLaw(1.0, 0.0, 0.0, 25.0)


def law_of(channel: ChannelSpec, energy: float | None = None, halves_every: float | None = None) -> StressLaw:
    """The channel's law, or the same with another activation `energy` in eV or with the halving rule."""
    energy = 0.0 if halves_every else channel.activation_energy if energy is None else energy
    halving = math.log(2) / halves_every if halves_every else 0.0
    return StressLaw(channel.load_independent, energy / BOLTZMANN, halving, channel.reference_temperature)


def heat_factor(law: StressLaw, degrees: float) -> float:
    """Arrhenius's factor, or that of the halving rule, at a temperature in °C. It is 1 at the reference."""
    colder = 1 / (law.reference + ZERO_CELSIUS) - 1 / (degrees + ZERO_CELSIUS)
    return math.exp(law.activation * colder + law.halving * (degrees - law.reference))


def factor(law: StressLaw, load: float, degrees: float) -> float:
    """The stress on a channel that is on, at a load that is a share of its rating."""
    return (load * (1 - law.independent) + law.independent) * heat_factor(law, degrees)


def channel_load(load: float, on: int, need: int, offset: float) -> float:
    """A channel's part of the whole `load`, both in its rating. Too few channels carry no more than `need` would."""
    return load / max(on, need) + offset


def channel_temperature(ambient: float, heating: float, load: float, offset_heating: float, offset: float) -> float:
    """In °C, where `heating` is the rise at full load and `offset_heating` that per unit of `offset`."""
    return ambient + heating * load + offset_heating * offset


def offsets(channel: ChannelSpec, on: Sequence[int]) -> list[float]:
    """By how much each of the channels that are `on` bears more than their mean."""
    if not (channel.imbalance and on):
        return [0.0] * len(on)
    given = [channel.imbalance[number - 1] for number in on]
    mean = math.fsum(given) / len(given)
    return [offset - mean for offset in given]


def extreme_offsets(channel: ChannelSpec, on: int) -> tuple[float, float]:
    """The lowest and the highest offset from the mean that any `on` channels together can give."""
    ranked = sorted(channel.imbalance) or [0.0] * on
    lowest = ranked[0] - (ranked[0] + sum(ranked[len(ranked) - on + 1 :])) / on
    highest = ranked[-1] - (ranked[-1] + sum(ranked[: on - 1])) / on
    return lowest, highest
