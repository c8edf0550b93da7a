"""Rough forecasts of how long a history is, so that an endless run is refused before it starts."""

import math
from statistics import fmean

from rotawatt.model.modes import mode_table
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.lists import mean

_STEPS_OF_AN_OUTAGE = 8  # its start and its end, with the switching at both


def _usually_on(scenario: Scenario) -> int:
    return scenario.wanted(scenario.mean_conditions().demand)


def channel_life(scenario: Scenario) -> float:
    """The mean hours that a channel works while spares last, to within a small factor."""
    conditions = scenario.mean_conditions()
    load = scenario.channel_load(_usually_on(scenario), conditions)
    total = scenario.unit_rate_at(conditions.ambient)
    for mode in mode_table(scenario):
        total += fmean(
            mode.pace(place, conditions.ambient, load) / law.age_at(1) for place, law in enumerate(mode.laws)
        )
    return 1 / total if total else math.inf


def failures(scenario: Scenario, horizon: float) -> float:
    """About how many channels fail before `horizon`, or until the converter does if none comes back."""
    layout = scenario.converter
    if not scenario.maintained:
        return layout.spares + 1
    rate = _usually_on(scenario) / channel_life(scenario) + layout.cold * mean(scenario.channel.standby_rate)
    rate += scenario.control.central_rate
    rate /= max(1 - scenario.switching.on_failure, 1e-30)  # a new channel that does not start is repaired again
    return horizon * min(rate, (layout.channels + 1) / scenario.usual_wait)


def ticks(scenario: Scenario, horizon: float) -> float:
    """About how many ticks that rotate anything come before `horizon`."""
    layout, rotation = scenario.converter, scenario.rotation
    if rotation is None:
        return 0
    on = scenario.wanted(min(scenario.demand_range))
    off = max(1, layout.channels - on)
    period = min(rotation.periods[:off])
    count = min(horizon, rotation.until) / period
    if scenario.maintained:
        return count
    life = channel_life(scenario)  # ticks end with the last spare that is off
    rate = on / life + mean(scenario.channel.standby_rate) + scenario.control.central_rate / off
    spared = life * layout.channels / on if scenario.wears else off / rate if rate else math.inf
    count = min(count, spared / period)
    if risk := scenario.switching.risk:
        count = min(count, off / risk)
    return count


def changes(scenario: Scenario, horizon: float) -> float:
    """About how many steps the visits, the tests, the mains and the profiles take before `horizon`."""
    if not scenario.maintained:
        horizon = min(horizon, channel_life(scenario) * (scenario.converter.spares + 1))
    per_hour = sum(len(one.values) / one.period for one in scenario.profiles)
    per_hour += sum(_STEPS_OF_AN_OUTAGE / (1 / rate + hours) for rate, hours in scenario.outage_kinds)
    per_hour += sum((1 + scenario.converter.cold * scenario.tested) / period for period in scenario.routines.values())
    return horizon * per_hour if per_hour else 0


def steps(scenario: Scenario, horizon: float) -> float:
    """About how many events one SimPy history has before `horizon`."""
    rotation = scenario.rotation
    if scenario.node_outage_rate and not scenario.in_service:
        horizon = min(horizon, 1 / scenario.node_outage_rate)
    switchings = ticks(scenario, horizon) * rotation.batch if rotation else 0
    return switchings + failures(scenario, horizon) + scenario.converter.channels + changes(scenario, horizon)
