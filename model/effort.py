"""Rough forecasts of how long a history is, so that an endless run is refused before it starts."""

import math

from rotawatt.model import stress
from rotawatt.model.scenario import Scenario


def channel_life(scenario: Scenario) -> float:
    """The mean hours that a channel works while spares last, to within a small factor."""
    factor = stress.duty(scenario.converter, scenario.channel, scenario.converter.on).stress
    rate = scenario.channel.failure_rate + (1 / scenario.wear.life if scenario.wear else 0)
    total = rate * factor + scenario.unit_rate
    return 1 / total if total else math.inf


def steps(scenario: Scenario, horizon: float) -> float:
    """About how many ticks and failures one history has before `horizon`."""
    layout, rotation, control = scenario.converter, scenario.rotation, scenario.control
    life = channel_life(scenario)
    if control.central_rate and control.central_failure == "outage":
        horizon = min(horizon, 1 / control.central_rate)
    if scenario.repaired:
        rate = layout.on / life + layout.cold * scenario.channel.standby_rate + control.central_rate
        rate /= max(1 - scenario.switching.on_failure, 1e-30)  # a new channel that does not start is repaired again
        failures = horizon * min(rate, (layout.channels + 1) / scenario.maintenance.repair_time)
    else:
        failures = layout.spares + 1
    if rotation is None:
        return failures + layout.channels
    ticks = min(horizon, rotation.until) / min(rotation.periods[: layout.cold])
    if not scenario.repaired:  # ticks end with the last cold spare
        wear = scenario.wear.life if scenario.wear else 0
        rate = layout.on / life + scenario.channel.standby_rate + control.central_rate / layout.cold
        spared = layout.cold / rate if not wear else life * layout.channels / layout.on
        ticks = min(ticks, spared / min(rotation.periods[: layout.cold]))
        if risk := scenario.switching.on_failure + scenario.switching.off_failure:
            ticks = min(ticks, layout.cold / risk)
    return ticks * rotation.batch + failures + layout.channels
