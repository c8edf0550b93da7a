"""[mains], [feeds.NAME], [battery] and [throttle]: what stands before the channels, and behind them."""

import math
from typing import Annotated, Any, ClassVar, Self

from pydantic import PlainValidator, model_validator

from rotawatt.model.laws import Law
from rotawatt.model.sections.stand_ins import Rates, mtbf
from rotawatt.model.values import limits, lists, units
from rotawatt.model.values.about import (
    CAPACITY,
    COUNT,
    EVENT_RATE,
    LESS,
    MORE,
    PROBABILITY,
    SHORT_TIME,
    STRUCTURE,
    TIME,
    key,
)
from rotawatt.model.values.errors import InputError, shown
from rotawatt.model.values.spec import (
    BadValue,
    Probability,
    Rate,
    Span,
    Spec,
    Time,
    TimeOrNever,
    counted,
    ranged,
    whole,
)

GENERATOR_HOME = "it belongs to a feed, as [feeds.NAME.generator]"


def _channel_numbers(value: Any) -> tuple[int, ...]:
    numbers = [int(one) for one in lists.read_list(value if lists.is_list(value) else [value], _as_number)]
    if len(set(numbers)) < len(numbers):
        raise BadValue("has a channel twice")
    return tuple(sorted(numbers))


_as_number = whole(1, limits.CHANNELS)


class MainsSpec(Spec):
    """Outages of a source. Several kinds, such as dips and storms, compete while it is up."""

    OWNER: ClassVar = "mains"
    HINTS: ClassVar = {"generator": GENERATOR_HOME}

    outage_rate: Rates = key(
        "rate of outages",
        EVENT_RATE,
        'While it is up, such as `"2 /year"`; or a list, for kinds of outage.',
        0.0,
        better=LESS,
        usual=(0.5 / units.YEAR, 10 / units.YEAR),
        basic=True,
        chosen=False,
    )
    outage_time: lists.Times | None = key(
        "mean length of an outage",
        SHORT_TIME,
        "The mean of an exponential law; or a list likewise.",
        None,
        better=LESS,
        usual=(0.5, 24),
        basic=True,
        chosen=False,
    )

    @property
    def kinds(self) -> tuple[tuple[float, float], ...]:
        """The rate and the mean hours of each kind of outage that can come."""
        rates = lists.each(self.outage_rate, 1)
        times = lists.each(self.outage_time or 0.0, len(rates))
        return tuple((rate, time) for rate, time in zip(rates, times, strict=True) if rate)

    @model_validator(mode="after")
    def _a_time_for_each_rate(self) -> Self:
        rates = lists.each(self.outage_rate, 1)
        if self.outage_time is None:
            if any(rates):
                raise InputError("outage_time: is required with outage_rate")
        elif "outage_rate" not in self.model_fields_set:
            raise InputError("outage_rate: is required with outage_time")
        elif len(lists.each(self.outage_time, len(rates))) != len(rates):
            raise InputError(f"outage_time = {shown(self.outage_time)}: must have a value for each outage_rate")
        limits.require(len(rates), limits.OUTAGE_KINDS, "kinds of outage")
        return self


class GeneratorSpec(Spec):
    """A generator that takes over a feed in an outage. None is perfect, so its two risks must be given."""

    OWNER: ClassVar = "generator of feed {name}"

    start_time: Span = key(
        "start time", TIME, "From the outage to its taking over.", 0.0, better=LESS, usual=(0, 0.1), basic=True
    )
    on_failure: Probability = key(
        "risk in starting", PROBABILITY, "That it does not start.", better=LESS, usual=(0.001, 0.05), basic=True
    )
    failure_rate: Rate = key(
        "failure rate while it runs",
        EVENT_RATE,
        "While it runs.",
        better=LESS,
        usual=(2e-4, 5e-3),
        basic=True,
        stand_ins=mtbf("failure_rate", kind=SHORT_TIME),
    )
    fuel: TimeOrNever = key(
        "fuel", SHORT_TIME, "The hours that it can run in one outage.", math.inf, better=MORE, usual=(8, 96), basic=True
    )

    @property
    def running_law(self) -> Law:
        """Of the hours that it runs before it fails."""
        return Law.constant(self.failure_rate)

    @classmethod
    def _rewrite(cls, data: dict[str, Any]) -> dict[str, Any]:
        if data.keys().isdisjoint(("mtbf", "failure_rate")):
            raise InputError("mtbf: is required, or else failure_rate")
        return super()._rewrite(data)


class FeedSpec(MainsSpec):
    """The input of some channels: its own mains, and perhaps a generator."""

    OWNER: ClassVar = "feed {name}"

    channels: Annotated[tuple[int, ...], PlainValidator(_channel_numbers), lists.AS_LIST] | None = key(
        "channels", STRUCTURE, "The numbers of its channels. A single feed has them all.", None, basic=True
    )
    generator: GeneratorSpec | None = None


class BatterySpec(Spec):
    """A battery on the bus, behind the channels."""

    RIVALS: ClassVar = ((("reserve",), ("capacity",)),)

    reserve: Time | None = key(
        "battery reserve", SHORT_TIME, "Hours at a demand of 1.", None, better=MORE, usual=(0.1, 12), basic=True
    )
    capacity: Annotated[float, ranged(1e-3, 1e12, units.watt_hours, "Wh")] | None = key(
        "battery capacity",
        CAPACITY,
        'Such as `"12 kWh"`, in place of `reserve`. It needs `channel.rating`.',
        None,
        better=MORE,
        basic=True,
    )
    recharge: Span = key(
        "recharge time",
        SHORT_TIME,
        "The shortest time from empty to full.",
        0.0,
        better=LESS,
        usual=(4, 24),
        basic=True,
    )
    on_failure: Probability = key(
        "risk that the battery is flat",
        PROBABILITY,
        "That it proves empty when it is called on.",
        0.0,
        better=LESS,
        usual=(0.001, 0.05),
        basic=True,
    )

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.reserve is None and self.capacity is None:
            raise InputError('reserve: is required, as in "4 h", or else capacity, as in "12 kWh"')
        if self.reserve is not None and self.capacity is not None:
            raise InputError("capacity: stands in for reserve; give only one of the two")
        return self


class ThrottleSpec(Spec):
    """A load that runs on at reduced power."""

    minimum: Annotated[int, counted(1, limits.CHANNELS)] = key(
        "channels with which the load runs throttled",
        COUNT,
        "The channels with which the load runs on, at reduced power.",
        better=LESS,
        usual=(1, 3),
        basic=True,
        chosen=False,
    )
