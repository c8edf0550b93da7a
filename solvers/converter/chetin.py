"""Chetin's formulas as his thesis abstract prints them. Rates are per hour."""

import math
from collections import defaultdict

from rotawatt.model import features, stress
from rotawatt.model.modes import even_pace, own_stress
from rotawatt.model.scenario import Scenario
from rotawatt.model.state_space import Entries, StateSpace
from rotawatt.model.values.errors import InputError, MethodError


def one_rate(scenario: Scenario, on: int | None = None, *, may_be_0: bool = True) -> float:
    """The rate that Chetin's formulas give every channel: at stress 1, or with `on` channels on and equally loaded."""
    if found := [name for name in features.in_use(scenario) if name in features.UNLIKE_OR_UNSTEADY]:
        raise MethodError(
            f"{', '.join(found)}: Chetin's formulas know only like channels under one load and one ambient; "
            "remove it, or solve the scenario with `rotawatt run`"
        )
    if not (scenario.failure_rates[0] or may_be_0):
        raise InputError("channel.failure_rate = 0: Chetin's formulas know only constant rates; give one above 0")
    return scenario.failure_rates[0] * (1 if on is None else even_pace(scenario, own_stress(scenario), on))


def without_sharing(scenario: Scenario, on: int) -> Scenario:
    """`scenario` with every channel always at the rate that it has with `on` channels on, equally loaded."""
    channel = {"failure_rate": one_rate(scenario, on), "load_independent": 1, "activation_energy": 0, "imbalance": ()}
    return scenario.replace(channel=channel, control={"unit_rate": scenario.unit_rate_at(scenario.ambients[0])})


def death_chain(scenario: Scenario) -> StateSpace:
    """Equations 1 to 5. State i has lost i channels, and a unit's failure always takes S more.

    The abstract does not say how many units Λ_кву stands for: here, those that are on at the start. Equations 4 and 5
    count a unit per working channel inside Λ_i, which is used where they apply: with cold spares and S = 1. His t_C is
    the channels' temperature at the start, and stays so as the load on them grows.
    """
    layout, size = scenario.converter, min(scenario.control.channels_per_unit, scenario.converter.channels)
    failed, of_a_unit = layout.spares + 1, scenario.unit_rate_at(scenario.ambients[0])
    inside = layout.cold > 0 and size == 1
    rates: Entries = defaultdict(float)
    for lost in range(failed):
        on = min(layout.on, layout.channels - lost)
        rates[lost, lost + 1] += _channels_rate(scenario, on) + inside * on * of_a_unit
        if not inside:
            rates[lost, min(lost + size, failed)] += math.ceil(layout.on / size) * of_a_unit
    return StateSpace([f"{lost} lost" for lost in range(failed)], range(failed), rates, {}, range(failed))


def _channels_rate(scenario: Scenario, on: int) -> float:
    """The sum in equations 3 to 5. The offsets are those of channels 1 to `on`, as given and not about their mean."""
    channel, load = scenario.channel, scenario.load(scenario.converter.demand)
    start = channel.ambient + scenario.self_heatings[0] * load / scenario.converter.on
    law = stress.law_of(channel)
    return one_rate(scenario) * sum(
        max(0.0, stress.factor(law, load / on + offset, max(-200.0, start + channel.imbalance_heating * offset)))
        for offset in channel.imbalance[:on] or (0.0,) * on
    )


def unbroken_periods(on: int, cold: int) -> tuple[int, int]:
    """The periods that the `on` working channels have run without a rest, in sum: just after a tick, and just before.

    With min(cold, on) swapped per tick, equations 7 and 8 are exp(−λτ · these). They bound the probability that no
    working channel has failed since it was last switched on, which is not a reliability over a mission.
    """
    after = sum(place // min(cold, on) for place in range(on))
    return after, after + on
