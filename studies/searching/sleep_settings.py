"""What a rule for sleeping leads to in a year: its losses, its starts, its money and its risk."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.wording import share_text, time_text
from rotawatt.model.scenario import Scenario
from rotawatt.model.sleep import SleepSpec
from rotawatt.model.values.errors import MethodError
from rotawatt.model.values.memory import remembered
from rotawatt.model.values.units import YEAR
from rotawatt.model.variants import faultless
from rotawatt.studies.running.engines import run
from rotawatt.studies.running.trial import Trial


class Tariff(NamedTuple):
    """The price of a kWh, and the cost of a channel that is used up."""

    energy: float
    channel: float


@dataclass(frozen=True, eq=False)
class Setting:
    """A rule for sleeping, or None for always on. Its energy and starts are those while nothing fails."""

    rule: SleepSpec | None
    trial: Trial
    kwh: float  # lost in a year
    starts: float  # of one channel in a year
    money: Estimate | None  # in a year

    @classmethod
    def of(cls, rule: SleepSpec | None, trial: Trial, tariff: Tariff | None) -> "Setting":
        kwh, starts = _while_sound(trial.scenario)
        return cls(rule, trial, kwh, starts, tariff and _money(trial, kwh, tariff))

    @property
    def name(self) -> str:
        if self.rule is None:
            return "always on"
        low, high = share_text(min(self.rule.loads)), share_text(max(self.rule.loads))
        delay = time_text(self.rule.delay) if self.rule.delay else "no delay"
        return f"{low if low == high else f'{low} to {high}'}{' with hysteresis' if self.rule.below else ''}, {delay}"

    def saving(self, awake: "Setting") -> Estimate:
        """The fall in the money or else the kWh, with the interval of independent figures, which is the wide side."""
        before, after = (one.money or exactly(one.kwh) for one in (awake, self))
        if before == after:
            return exactly(0.0)
        value = before.value - after.value
        below = math.hypot(before.value - before.low, after.high - after.value)
        above = math.hypot(before.high - before.value, after.value - after.low)
        return Estimate(value, value - below, value + above)

    def outdoes(self, other: "Setting") -> bool:
        """Whether it is better in energy or risk, and worse in neither."""
        mine, others = (self.kwh, self.trial.risk), (other.kwh, other.trial.risk)
        return mine != others and mine[0] <= others[0] and mine[1] <= others[1]


def exactly(value: float) -> Estimate:
    return Estimate(value, value, value)


@remembered
def _while_sound(scenario: Scenario) -> tuple[float, float]:
    """The kWh lost and the starts of one channel, a year, in the one history in which nothing fails.

    A dead channel loses no energy, so a mean over real histories would count failures as a saving.
    """
    rotation = scenario.rotation and scenario.rotation.replace(queue="fifo", retire="head", follows="time")
    sound = faultless(scenario).replace(
        dict.fromkeys(("mains", "battery", "throttle", *(f"feeds.{name}" for name in scenario.feeds))),
        converter={"need": "load"},
        rotation=rotation,
        maintenance={"test_period": scenario.maintenance.test_period},
    )
    service = run(sound, "fast", runs=2, workers=1, mission_only=True).service
    assert service and service.energy_lost and service.starts
    yearly = YEAR / scenario.mission.duration
    return service.energy_lost.value * yearly, service.starts.value * yearly / scenario.converter.channels


def _money(trial: Trial, kwh: float, tariff: Tariff) -> Estimate:
    """The energy, the channels that are used up, and whatever else [cost] puts a price on."""
    result, yearly = trial.result, YEAR / trial.scenario.mission.duration
    used = [result.replacements] if trial.scenario.maintained else list((result.causes or {}).values())
    if tariff.channel and not any(used):
        raise MethodError(f"the {result.method} method does not count the channels lost here", "use --method fast")
    parts = [count.scaled(tariff.channel) for count in used if count]
    parts += [part for name, part in (result.cost_parts or {}).items() if name in ("visit", "outage", "downtime")]
    total = Estimate(*(math.fsum(getattr(part, end) for part in parts) for end in ("value", "low", "high")))
    return total.scaled(yearly).shifted(kwh * tariff.energy)
