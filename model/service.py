"""The figures of a converter in service: means over missions that go on through outages to their end."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise
from typing import Any

import numpy as np

from rotawatt.model.figures.doubt import Doubt
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.skewed import Columns
from rotawatt.model.figures.stamp import revived
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.units import YEAR

CAUSE_WORDS = {
    "too_few_channels": "too few channels",
    "shock": "common-cause shocks",
    "feed": "outages of the feeds",
    "bus_fault": "bus faults",
    "dropout": "dropouts while a spare starts",
    "load_step": "steps of the load",
    "central_node": "the central node",
}
OUTAGE_CAUSES = tuple(CAUSE_WORDS)
"""What takes a converter down. Where several do in one instant, the one that stands later here is the cause."""

TOO_FEW_CHANNELS, SHOCK, FEED, BUS_FAULT, DROPOUT, LOAD_STEP, CENTRAL_NODE = OUTAGE_CAUSES

DOWNTIME_COLUMNS = tuple(f"hours_down_{cause}" for cause in OUTAGE_CAUSES)
"""The hours down, by the cause with which each outage began."""

COLUMNS = (
    *("hours_down", "replacements", "starts", "energy_lost", "hours_on_battery", "hours_throttled", "unserved"),
    *("visits", *OUTAGE_CAUSES, *DOWNTIME_COLUMNS),
)
"""What an engine notes of each mission. `energy_lost` is in kWh, and `unserved` in hours of one channel's rating."""

HOURS_DOWN, REPLACEMENTS, STARTS, ENERGY_LOST, HOURS_ON_BATTERY, HOURS_THROTTLED, UNSERVED, VISITS = range(8)
FIRST_CAUSE = COLUMNS.index(OUTAGE_CAUSES[0])
FIRST_DOWNTIME = COLUMNS.index(DOWNTIME_COLUMNS[0])

TIMELESS_CAUSES = (DROPOUT, LOAD_STEP)
"""Those whose outages have no length."""

MINUTES_A_YEAR = 60 * YEAR

_LONG = 3  # times its mean: an outage of the mains that one in twenty outlasts
_FEWEST_DOWN = 10  # missions with time down; fewer may all have had outages of a short kind

_NEVER = Estimate(0.0, 0.0, 0.0)

FIGURES = (
    *("unavailability", "availability", "minutes_down_a_year", "outages", "outages_a_year", "outage_length"),
    *("time_between_outages", "replacements", "starts", "visits", "energy_lost", "on_battery", "throttled"),
    *("unserved", "energy_not_served", "cost", "outage_causes", "outage_shares", "downtime_causes", "cost_parts"),
)
"""The estimates of a `Service`, and their parts, by their JSON keys."""


@dataclass(frozen=True)
class Service:
    """The means over a mission. A figure that the scenario does not have, or the run cannot support, is None.

    `outage_causes` splits `outages`, and `downtime_causes` the `unavailability`. `starts` counts the attempts to switch
    on, over all channels. `on_battery` and `throttled` are shares of the mission, `unserved` of the energy demanded.
    """

    scenario: Scenario = field(repr=False)
    unavailability: Estimate | None = None
    outages: Estimate | None = None
    replacements: Estimate | None = None
    energy_lost: Estimate | None = None  # kWh
    starts: Estimate | None = None
    outage_causes: Mapping[str, Estimate] | None = None
    downtime_causes: Mapping[str, Estimate] | None = None
    visits: Estimate | None = None
    on_battery: Estimate | None = None
    throttled: Estimate | None = None
    unserved: Estimate | None = None

    @classmethod
    def of(cls, scenario: Scenario, means: Mapping[str, Estimate | None], outages: Estimate | None) -> "Service":
        """From the `means` of those of `COLUMNS` that an engine knows. What `scenario` rules out is exactly 0."""
        duration, possible = scenario.mission.duration, possible_causes(scenario)
        lasting = [cause for cause in possible if cause not in TIMELESS_CAUSES]

        def mean(column: str, can_be: object = True, per: float = 1.0, most: float = math.inf) -> Estimate | None:
            found = means.get(column) if can_be else _NEVER
            return found and Estimate(*(min(end / per, most) for end in (found.value, found.low, found.high)))

        def split(parts: Mapping[str, Estimate | None]) -> dict[str, Estimate] | None:
            return {cause: part for cause, part in parts.items() if part} if all(parts.values()) else None

        hours = zip(OUTAGE_CAUSES, DOWNTIME_COLUMNS, strict=True)
        service = cls(
            scenario,
            unavailability=mean("hours_down", per=duration, most=1),
            outages=outages,
            replacements=mean("replacements", scenario.maintained),
            energy_lost=mean("energy_lost") if scenario.efficiency else None,
            starts=mean("starts"),
            outage_causes=split({cause: mean(cause, cause in possible) for cause in OUTAGE_CAUSES}),
            downtime_causes=split({cause: mean(column, cause in lasting, duration, 1) for cause, column in hours}),
            visits=mean("visits") if scenario.called_out else _NEVER.shifted(scenario.planned_visits),
        )
        if not scenario.at_site:
            return service
        demanded = scenario.demanded
        return replace(
            service,
            on_battery=mean("hours_on_battery", scenario.battery, duration, 1),
            throttled=mean("hours_throttled", scenario.throttle, duration, 1),
            unserved=mean("unserved", demanded, demanded or 1, 1),
        )

    @property
    def duration(self) -> float:
        return self.scenario.mission.duration

    @property
    def energy_not_served(self) -> Estimate | None:
        """In kWh; None without a rating."""
        rating = self.scenario.channel.rating
        return self.unserved.scaled(self.scenario.demanded * rating / 1000) if self.unserved and rating else None

    @property
    def cost_parts(self) -> dict[str, Estimate] | None:
        """The mission's cost under each key of [cost]; None without that table, or without a mean that it prices."""
        if (prices := self.scenario.cost) is None:
            return None
        amounts = {
            "channel": self.replacements and self.replacements.shifted(self.scenario.converter.channels),
            "replacement": self.replacements,
            "visit": self.visits,
            "energy": self.energy_lost,
            "outage": self.outages,
            "downtime": self.unavailability and self.unavailability.scaled(self.duration),
        }
        if any(getattr(prices, name) and amount is None for name, amount in amounts.items()):
            return None
        return {name: (amount or _NEVER).scaled(getattr(prices, name)) for name, amount in amounts.items()}

    @property
    def cost(self) -> Estimate | None:
        """The sum of `cost_parts`. Their errors mostly go together, so the ends of their intervals are summed too."""
        parts = self.cost_parts
        return _total(parts.values()) if parts else None

    @property
    def availability(self) -> Estimate | None:
        return self.unavailability and self.unavailability.complement()

    @property
    def minutes_down_a_year(self) -> Estimate | None:
        return self.unavailability and self.unavailability.scaled(MINUTES_A_YEAR)

    @property
    def outages_a_year(self) -> Estimate | None:
        return self.outages and self.outages.scaled(YEAR / self.duration)

    @property
    def outage_length(self) -> Estimate | None:
        """The hours down per outage. Dropouts count as outages of no length, and the mission's end cuts one short."""
        return _per(self.unavailability and self.unavailability.scaled(self.duration), self.outages)

    @property
    def time_between_outages(self) -> Estimate | None:
        """The hours up per outage."""
        return _per(self.availability and self.availability.scaled(self.duration), self.outages)

    @property
    def outage_shares(self) -> dict[str, Estimate] | None:
        """The share of the outages that each cause has."""
        causes = self.outage_causes or {}
        if not any(count.value for count in causes.values()):
            return None
        return {
            name: _share(count, [causes[other] for other in causes if other != name]) for name, count in causes.items()
        }

    @classmethod
    def from_record(cls, data: Mapping[str, Any], scenario: Scenario) -> "Service | None":
        """From the record of a result; None if that has no such figures."""
        found = {one.name: revived(data[one.name]) for one in fields(cls)[1:] if data.get(one.name)}
        return cls(scenario, **found) if found else None


def _total(parts: Collection[Estimate]) -> Estimate:
    return Estimate(*(math.fsum(getattr(one, end) for one in parts) for end in ("value", "low", "high")))


def availability_row(unavailability: Estimate) -> tuple[str, str, str]:
    """The availability in percent, with its nines and two digits more."""
    decimals = min(13, max(1, math.ceil(-math.log10(unavailability.value or unavailability.high or 1)) - 1))
    down = unavailability.value, unavailability.high, unavailability.low
    value, low, high = (f"{100 * (1 - share):.{decimals}f}" for share in down)
    return "availability, %", value, f"{low} to {high}" if low != high else ""


def _per(amount: Estimate | None, count: Estimate | None) -> Estimate | None:
    """A ratio, between the ends that the two intervals allow. Their errors go together, so this is on the wide side."""
    if amount is None or count is None or count.low <= 0:
        return None
    return Estimate(amount.value / count.value, amount.low / count.high, amount.high / count.low)


def _share(part: Estimate, others: list[Estimate]) -> Estimate:
    rest = _total(others)
    low = part.low / (part.low + rest.high) if part.low else 0.0
    high = part.high / (part.high + rest.low) if part.high else 0.0
    return Estimate(part.value / (part.value + rest.value), low, high)


def shortage_cause(so_far: str, feed_dead: bool, shock: bool) -> str:
    """The cause of a shortage that lasts. A battery or a throttle may put its outage off until that is gone."""
    now = FEED if feed_dead else SHOCK if shock else TOO_FEW_CHANNELS
    return max(so_far, now, key=OUTAGE_CAUSES.index) if so_far else now


def possible_causes(scenario: Scenario) -> list[str]:
    """The causes of outage that `scenario` has at all."""
    common = scenario.common_cause
    sources = (scenario.mains, *scenario.feeds.values())
    present = {
        TOO_FEW_CHANNELS: True,
        SHOCK: common.beta,
        FEED: any(source and source.kinds for source in sources),
        BUS_FAULT: common.bus_fault,
        DROPOUT: scenario.dropout,
        LOAD_STEP: scenario.dropout and scenario.sleep and not scenario.sleep.warned,
        CENTRAL_NODE: scenario.node_outage_rate,
    }
    return [cause for cause in OUTAGE_CAUSES if present[cause]]


@dataclass(frozen=True)
class ServiceTally:
    """Missions, summed up. `a + b` describes both sets together."""

    columns: Columns  # COLUMNS, and then all outages together

    @classmethod
    def of(cls, missions: Floats) -> "ServiceTally":
        """From a row of `COLUMNS` per mission."""
        return cls(Columns.of(np.vstack([missions.T, missions[:, FIRST_CAUSE:FIRST_DOWNTIME].sum(axis=1)]).T))

    def __add__(self, other: "ServiceTally") -> "ServiceTally":
        return ServiceTally(self.columns + other.columns)

    @property
    def missions_down(self) -> int:
        """The missions that had any time down: all that the unavailability rests on."""
        return int(self.columns.hits[HOURS_DOWN])

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """With no time down at all, the interval allows for the longest outage there can be, and so it holds."""
        if not 0 < self.missions_down < _FEWEST_DOWN:
            return ()
        reason = f"only {self.missions_down} of the missions had time down, too few to show how long outages can be"
        return (Doubt("unavailability", reason, "Raise --runs, or use --method rare"),)

    def figures(self, scenario: Scenario) -> Service:
        columns, duration = self.columns, scenario.mission.duration
        peak = scenario.load(max(scenario.demand_range))
        wait = max(scenario.longest_wait, *(_LONG * hours for _, hours in scenario.outage_kinds), 0)
        together = dict.fromkeys((REPLACEMENTS, STARTS), scenario.converter.channels)  # as after a shock or a dead feed
        together |= {VISITS: 1} | dict.fromkeys(range(FIRST_CAUSE, FIRST_DOWNTIME), _bunch(scenario))
        means: dict[str, Estimate | None] = {COLUMNS[one]: columns.mean_count(one, together[one]) for one in together}
        # Many short outages must not hide that no long wait was drawn.
        means["hours_down"] = hours = columns.mean_amount(HOURS_DOWN, duration, wait)
        means["hours_on_battery"] = columns.mean_amount(HOURS_ON_BATTERY, duration, min(wait, scenario.full_charge))
        means["hours_throttled"] = columns.mean_amount(HOURS_THROTTLED, duration, wait)
        means["unserved"] = columns.mean_amount(UNSERVED, duration * peak, wait * peak if peak else 0.0)
        means["energy_lost"] = columns.mean_level(ENERGY_LOST)
        for column in range(FIRST_DOWNTIME, len(COLUMNS)):
            part = columns.mean_amount(column, duration, wait)
            # Hours may pass from one cause to another, but a part lacks no more long outages than the whole does.
            high = min(part.high, 2 * part.value - part.low + hours.high - hours.value)
            means[COLUMNS[column]] = Estimate(part.value, part.low, high)
        return Service.of(scenario, means, columns.mean_count(len(COLUMNS), together[FIRST_CAUSE]))


def _bunch(scenario: Scenario) -> int:
    """The outages of a converter that waits for channels: one whenever a feed fails or the load needs more."""
    period, _, levels = scenario.schedule()
    rises = sum(after.need > before.need for before, after in pairwise((*levels, levels[0])))
    hourly = rises / period + sum(rate for rate, _ in scenario.outage_kinds)
    return 1 + round(hourly * min(scenario.longest_wait, scenario.mission.duration))
