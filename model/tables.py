"""A scenario's tables together, and what follows from them. `Scenario` adds the checks that span the tables."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from rotawatt.model import stress, supply
from rotawatt.model.efficiency import EfficiencySpec
from rotawatt.model.figures.stamp import FORMAT
from rotawatt.model.profile import Profile, ProfilesSpec
from rotawatt.model.sections.channel import ChannelSpec
from rotawatt.model.sections.converter import ConverterSpec, MissionSpec
from rotawatt.model.sections.cost import CostSpec
from rotawatt.model.sections.maintenance import MaintenanceSpec
from rotawatt.model.sections.modes import ModeSpec, WearSpec
from rotawatt.model.sections.rotation import Rotation
from rotawatt.model.sections.site import BatterySpec, FeedSpec, MainsSpec, ThrottleSpec
from rotawatt.model.sections.switching import CommonCauseSpec, ControlSpec, SwitchingSpec
from rotawatt.model.sleep import SleepSpec, wanted_on
from rotawatt.model.stress import Conditions
from rotawatt.model.values import lists
from rotawatt.model.values.errors import InputError
from rotawatt.model.values.named import Named
from rotawatt.model.values.spec import BadValue, Spec, whole
from rotawatt.model.values.units import SAME_TIME, YEAR

if TYPE_CHECKING:
    from rotawatt.model.schedule import Schedule


def _known_format(value: object) -> int:
    if (version := whole(1, 1000)(value)) > FORMAT:
        raise BadValue(f"this rotawatt reads format {FORMAT}; a newer file needs a newer rotawatt")
    return version


Format = Annotated[int, BeforeValidator(_known_format)]


class Tables(Spec):
    """The tables of a scenario. Engines read what the properties resolve, where a key has several forms."""

    format: Format = Field(default=FORMAT, description="The version of the file format.")
    converter: ConverterSpec
    channel: ChannelSpec = Field(default_factory=ChannelSpec)
    wear: WearSpec | None = None
    modes: Named[ModeSpec] = Field(default_factory=Named)
    switching: SwitchingSpec = Field(default_factory=SwitchingSpec)
    common_cause: CommonCauseSpec = Field(default_factory=CommonCauseSpec)
    control: ControlSpec = Field(default_factory=ControlSpec)
    rotation: Rotation | None = None
    maintenance: MaintenanceSpec = Field(default_factory=MaintenanceSpec)
    sleep: SleepSpec | None = None
    efficiency: EfficiencySpec | None = None
    profile: ProfilesSpec = Field(default_factory=ProfilesSpec)
    mains: MainsSpec | None = None
    feeds: Named[FeedSpec] = Field(default_factory=Named)
    battery: BatterySpec | None = None
    throttle: ThrottleSpec | None = None
    cost: CostSpec | None = None
    mission: MissionSpec

    @model_validator(mode="after")
    def _apply_the_rating(self) -> Self:
        rating = self.channel.rating
        in_watts = {
            "converter.power": self.converter.power,
            "battery.capacity": self.battery and self.battery.capacity,
            "[efficiency]": self.efficiency,
        }
        if rating is None:
            if needing := next((name for name, given in in_watts.items() if given), None):
                raise InputError(f'channel.rating: is required with {needing}, as in "3 kW"')
            return self
        vars(self)["converter"] = self.converter.rated(rating)
        vars(self)["efficiency"] = self.efficiency and self.efficiency.rated(rating)
        return self

    @property
    def repaired(self) -> bool:
        """Whether there is a repair time."""
        return math.isfinite(self.maintenance.repair_time)

    @property
    def visited(self) -> bool:
        """Whether there are visits at set times."""
        return math.isfinite(self.maintenance.service_period)

    @property
    def called_out(self) -> bool:
        """Whether an outage brings a visit."""
        return math.isfinite(self.maintenance.call_out)

    @property
    def tested(self) -> bool:
        """Whether the spares are tested at set times."""
        return math.isfinite(self.maintenance.test_period)

    @property
    def maintained(self) -> bool:
        """Whether failed channels come back, by repairs or visits."""
        return self.repaired or self.visited or self.called_out

    @property
    def routines(self) -> dict[str, float]:
        """The maintenance that comes at set times: the dotted key of each kind, with its period."""
        periods = {name: getattr(self.maintenance, name) for name in ("service_period", "test_period")}
        return {f"maintenance.{name}": period for name, period in periods.items() if period < math.inf}

    @property
    def longest_wait(self) -> float:
        """About the hours for which an outage may wait for a new channel, a stock that has run out included."""
        upkeep = self.maintenance
        repair = upkeep.repair_time + (upkeep.lead_time if upkeep.stock < math.inf else 0)
        return min(repair, upkeep.service_period, upkeep.call_out)

    @property
    def usual_wait(self) -> float:
        """Likewise, with parts at hand."""
        return min(self.maintenance.repair_time, self.longest_wait)

    @property
    def failures_linger(self) -> bool:
        """Whether, but for visits, a failure may go unnoticed, wait for a crew or a part, or take over a month."""
        upkeep = self.maintenance
        waits = upkeep.repair_time > YEAR / 12 or min(upkeep.crews, upkeep.stock) < self.converter.channels
        return waits or self.hides or upkeep.missed > 0

    @property
    def planned_visits(self) -> int:
        """The visits at set times within the mission. One at its very end is not counted."""
        return max(0, math.ceil(self.mission.duration * (1 - SAME_TIME) / self.maintenance.service_period) - 1)

    @property
    def fed(self) -> bool:
        """Whether the input can fail: there are mains or feeds."""
        return bool(self.mains or self.feeds)

    @property
    def outage_kinds(self) -> list[tuple[float, float]]:
        """The rate and the mean hours of each kind of outage, of the mains and of every feed."""
        return [kind for source in (self.mains, *self.feeds.values()) if source for kind in source.kinds]

    @property
    def at_site(self) -> bool:
        """Whether there are mains, feeds, a battery or a load that throttles."""
        return self.fed or bool(self.battery or self.throttle)

    @property
    def comes_back(self) -> bool:
        """Whether channels or feeds do, so that outages are short and a life may last very many missions."""
        return self.maintained or self.at_site

    @property
    def in_service(self) -> bool:
        """Whether a run goes on through outages, and gives availability, outages, replacements and energy."""
        return self.comes_back or bool(self.efficiency or self.cost)

    @property
    def spares_fail(self) -> bool:
        """Whether a channel can fail by itself while it is off."""
        return any(self.standby_rates) or any(mode.while_off for mode in self.modes.values())

    @property
    def hides(self) -> bool:
        """Whether a spare can fail unnoticed."""
        return self.maintenance.hidden_standby_failures and self.spares_fail

    @property
    def wears(self) -> bool:
        """Whether any way to fail depends on age."""
        return self.wear is not None or any(mode.ages for mode in self.modes.values())

    @property
    def dropout(self) -> float:
        """The probability that the bus drops while a spare starts."""
        return self.switching.stated_dropout or 0.0

    @property
    def failure_rates(self) -> tuple[float, ...]:
        """The random rate of each channel at stress 1, channel 1 first."""
        return lists.each(self.channel.failure_rate, self.converter.channels)

    @property
    def standby_rates(self) -> tuple[float, ...]:
        return lists.each(self.channel.standby_rate, self.converter.channels)

    @property
    def ages(self) -> tuple[float, ...]:
        """The age of each channel at time 0."""
        return lists.each(self.channel.age, self.converter.channels)

    @property
    def self_heatings(self) -> tuple[float, ...]:
        """The kelvin by which each channel is warmer than the ambient, at full load."""
        return lists.each(self.channel.self_heating, self.converter.channels)

    def unit_rate_at(self, ambient: float) -> float:
        """The rate of one control unit at `ambient` °C."""
        return self.control.unit_rate * stress.heat_factor(stress.law_of(self.channel), ambient)

    @property
    def balanced(self) -> bool:
        """Whether all channels that are on bear the same load."""
        return len(set(self.channel.imbalance)) <= 1

    @property
    def units(self) -> tuple[tuple[int, ...], ...]:
        """The numbers of the channels that each control unit serves; none, if units never fail."""
        numbers, size = range(1, self.converter.channels + 1), self.control.channels_per_unit
        return tuple(
            tuple(numbers[first : first + size]) for first in range(0, len(numbers), size) if self.control.unit_rate
        )

    @property
    def shares_units(self) -> bool:
        """Whether the failure of one control unit can take several channels."""
        return any(len(unit) > 1 for unit in self.units)

    @property
    def node_outage_rate(self) -> float:
        """The rate at which the central node takes the converter down."""
        return self.control.central_rate if self.control.central_failure == "outage" else 0.0

    @property
    def supplies(self) -> Named[FeedSpec]:
        """The feeds, each with its `channels`. [mains] alone counts as one feed without outages of its own."""
        feeds = self.feeds or Named({"mains": FeedSpec()} if self.mains else {})
        everyone = tuple(range(1, self.converter.channels + 1))
        return Named({name: one if one.channels else one.replace(channels=everyone) for name, one in feeds.items()})

    @property
    def feed_of(self) -> tuple[int, ...]:
        """For each channel, channel 1 first, the place of its feed in `supplies`; -1 if there are none."""
        places = {number: place for place, feed in enumerate(self.supplies.values()) for number in feed.channels or ()}
        return tuple(places.get(number, -1) for number in range(1, self.converter.channels + 1))

    @property
    def reserve(self) -> float:
        """The hours for which a full battery carries a demand of 1; 0 without a battery."""
        if self.battery and self.battery.capacity and self.channel.rating:
            return self.battery.capacity / (self.converter.needed * self.channel.rating)
        return (self.battery and self.battery.reserve) or 0.0

    @property
    def full_charge(self) -> float:
        """The same in hours of one channel's rating."""
        return self.reserve * self.converter.needed

    @property
    def fastest_charging(self) -> float:
        """The most of that charge that an hour can add."""
        return self.full_charge / self.battery.recharge if self.battery and self.battery.recharge else math.inf

    @property
    def fewest_throttled(self) -> float:
        """The channels with which the load runs on at reduced power; inf if it cannot."""
        return self.throttle.minimum if self.throttle else math.inf

    @property
    def profiles(self) -> tuple[Profile, ...]:
        """Those that are given."""
        return tuple(profile for profile in (self.profile.demand, self.profile.ambient) if profile)

    def load(self, demand: float) -> float:
        """A `demand` in ratings of one channel."""
        return demand * self.converter.needed

    def channel_load(self, on: int, conditions: Conditions, offset: float = 0.0) -> float:
        """The share of its rating that one of `on` channels bears, if that is `offset` more than their mean."""
        return stress.channel_load(self.load(conditions.demand), on, conditions.need, offset)

    @property
    def demanded(self) -> float:
        """The energy that the load asks for within the mission, in hours of one channel's rating."""
        duration, profile = self.mission.duration, self.profile.demand
        if profile is None:
            return self.load(duration * self.converter.demand)
        periods, rest = divmod(duration, profile.period)
        steps = zip(profile.edges, profile.steps, profile.values, strict=False) if rest else ()
        last = math.fsum(min(step, rest - edge) * value for edge, step, value in steps if edge < rest)
        return self.load(periods * profile.period * profile.mean + last)

    @property
    def demands(self) -> tuple[float, ...]:
        """The demand's profile, or its one value."""
        return self.profile.demand.values if self.profile.demand else (self.converter.demand,)

    @property
    def ambients(self) -> tuple[float, ...]:
        return self.profile.ambient.values if self.profile.ambient else (self.channel.ambient,)

    @property
    def demand_range(self) -> tuple[float, ...]:
        """The lowest demand and the highest, found once however long the profile."""
        return self.profile.demand.extremes if self.profile.demand else self.demands

    @property
    def ambient_range(self) -> tuple[float, ...]:
        return self.profile.ambient.extremes if self.profile.ambient else self.ambients

    @property
    def follows_load(self) -> bool:
        """Whether a light load needs fewer than N channels."""
        return self.converter.need == "load" or bool(self.sleep or self.battery or self.throttle)

    def derating(self, ambient: float) -> float:
        """The share of its rating that a channel can give at `ambient` °C."""
        return supply.derating(ambient, self.channel.derating_points)

    @property
    def derating_ambients(self) -> tuple[float, float]:
        """Within the ambient's range, where a channel can give the least, and where the most."""
        low, high = min(self.ambient_range), max(self.ambient_range)
        corners = [low, high, *(degrees for degrees, _ in self.channel.derating if low < degrees < high)]
        return min(corners, key=self.derating), max(corners, key=self.derating)

    @property
    def usable_range(self) -> list[float]:
        """The shares of its rating that it can give there."""
        return [self.derating(ambient) for ambient in self.derating_ambients]

    def need(self, demand: float, ambient: float | None = None) -> int:
        """The channels that must be on at `demand` and at `ambient`, which is by default that of time 0."""
        needed = self.converter.needed
        derating = self.derating(self.ambients[0] if ambient is None else ambient)
        return supply.need(demand * needed, 1 if self.follows_load else needed, derating)

    def wanted(self, demand: float, ambient: float | None = None) -> int:
        """The channels that are switched on for a lasting `demand`."""
        layout = self.converter
        if self.sleep is None:
            return layout.on
        fewest = self.need(demand, ambient) + layout.hot
        return wanted_on(demand * layout.needed, fewest, layout.channels, self.sleep.loads)

    def conditions(self, time: float = 0.0) -> Conditions:
        """The demand, the ambient and the need from `time` on."""
        demand = self.profile.demand.at(time) if self.profile.demand else self.converter.demand
        ambient = self.profile.ambient.at(time) if self.profile.ambient else self.channel.ambient
        return Conditions(demand, ambient, self.need(demand, ambient))

    def mean_conditions(self) -> Conditions:
        """The conditions at the profiles' means, for rough figures."""
        demand = self.profile.demand.mean if self.profile.demand else self.converter.demand
        ambient = self.profile.ambient.mean if self.profile.ambient else self.channel.ambient
        return Conditions(demand, ambient, self.need(demand, ambient))

    def schedule(self) -> "Schedule":
        """When `need` and `target` change, but for a battery that charges. Its period is inf if they never do."""
        return self._schedule

    @cached_property
    def _schedule(self) -> "Schedule":
        from rotawatt.model.schedule import schedule_of  # it needs NumPy, which a refusal does not wait for

        return schedule_of(self)
