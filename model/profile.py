"""Demand and ambient temperature that change with time."""

import bisect
import datetime as dt
import math
from functools import cached_property
from itertools import accumulate
from numbers import Integral
from operator import mul
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from rotawatt.model.values import limits, lists, units
from rotawatt.model.values.about import POWER, SHARE, SHORT_TIME, TEMPERATURE, key
from rotawatt.model.values.errors import InputError, shown
from rotawatt.model.values.notes import note
from rotawatt.model.values.spec import (
    BadValue,
    Choice,
    Flag,
    Spec,
    Time,
    as_celsius,
    bounded,
    describe_other_keys,
)
from rotawatt.model.values.units import SAME_TIME

as_demand = bounded(units.share, 0, 2, "from 0 to 2, as a share of what the needed channels are rated for")

_NO_DATE = "0001-01-01T"  # stands for the date of a time of day
_DAY = 24.0
_IN_STEP = 0.05  # hours by which two profiles may miss each other


def _as_start(value: object) -> str:
    text = str(value).strip()
    try:
        if ":" in text[:3]:
            return dt.time.fromisoformat(text if text[2] == ":" else f"0{text}").isoformat()
        return dt.datetime.fromisoformat(text).isoformat()
    except (ValueError, IndexError):
        raise BadValue('must be a time such as "08:00", "2024-07-01 08:00" or "2024-07-01 08:00+02:00"') from None


def _as_names(value: Any) -> tuple[str, ...]:
    names = tuple(value) if lists.is_list(value) else (value,)
    if not all(isinstance(name, str | Integral) and not isinstance(name, bool) for name in names):
        raise BadValue("must be a name in quotes, a whole number, or a list of these")
    return tuple(str(name).strip() for name in names)


def _as_numbers(value: Any) -> tuple[float, ...]:
    return tuple(map(units.number, value if lists.is_list(value) else [value]))


_Start = Annotated[str, BeforeValidator(_as_start)]
_Names = Annotated[tuple[str, ...], BeforeValidator(_as_names)]
_Rating = Annotated[float, BeforeValidator(bounded(units.watts, 1e-3, 1e12, 'a power above 0, such as "15 kW"'))]


class LogSpec(Spec):
    """How to read a profile's file, where it does not say so itself."""

    column: _Names = Field(default=(), description="The heading or the number of the values; a list goes with series.")
    time: _Names = Field(default=(), description="The heading or the number of the times; or a list of them.")
    unit: str | None = Field(default=None, description="The unit of the values, such as %, W, kWh, °F or 0.1 °C.")
    step: Time | None = key("step", SHORT_TIME, "For how long each value holds, if the file has no times.", None)
    start: _Start | None = None
    rating: _Rating | None = key("rating", POWER, "That of the needed channels together, for powers or energies.", None)
    series: _Names = Field(default=(), description="Of several, the name of one, or sum, mean or max; or a list.")
    day_first: Flag | None = Field(default=None, description="Whether a date such as 01/02/2024 begins with its day.")
    missing: Annotated[tuple[float, ...], BeforeValidator(_as_numbers)] | None = Field(
        default=None, description="The numbers that stand for no reading, in place of the usual codes."
    )
    gaps: Annotated[Literal["hold", "skip"], Choice] | None = Field(
        default=None, description="Through time without a reading, hold the value before it; or skip that time."
    )


_FILE_KEYS = {"file": "A log or a weather file, relative to the scenario; stands in for values."} | {
    name: info.description or "" for name, info in LogSpec.model_fields.items() if name not in ("step", "start")
}


def _nothing_required(schema: dict[str, Any], table: type[Spec]) -> None:
    describe_other_keys(schema, table)
    del schema["required"]


class Profile(Spec):
    """Values that each hold for a step, and then repeat from the first."""

    model_config = ConfigDict(json_schema_extra=_nothing_required)
    FILE_KEYS: ClassVar = _FILE_KEYS

    step: lists.Times = key("step", SHORT_TIME, "Hours for which each value holds; or a list, one per value.")
    values: tuple[float, ...]
    start: _Start | None = Field(
        default=None, description="When the first value begins, by the clock. Two profiles with a start line up by it."
    )

    @classmethod
    def _unknown(cls, key: str) -> str:
        if key == "file":
            return "only a scenario file may name one; in Python, pass load_profile(...)"
        return "it goes with file" if key in _FILE_KEYS else super()._unknown(key)

    @model_validator(mode="after")
    def _check(self) -> Self:
        limits.require(len(self.values), limits.PROFILE_STEPS, "values")
        if isinstance(self.step, tuple) and len(self.step) != len(self.values):
            raise InputError(
                f"step = {shown(self.step)}: has {len(self.step):,} values, and must be one time, "
                f"or have one per value: {len(self.values):,}"
            )
        return self

    def __hash__(self) -> int:
        return hash((self._digest, self.start))

    def __getstate__(self) -> dict[Any, Any]:
        state = super().__getstate__()
        return state | {"__dict__": {name: kept for name, kept in state["__dict__"].items() if name != "edges"}}

    @cached_property
    def _digest(self) -> int:
        return hash((self.step, self.values))

    @cached_property
    def extremes(self) -> tuple[float, float]:
        """The lowest value and the highest."""
        return min(self.values), max(self.values)

    @cached_property
    def edges(self) -> tuple[float, ...]:
        """When each value begins, and then when the last one ends."""
        if isinstance(self.step, tuple):
            return tuple(accumulate(self.step, initial=0.0))
        return tuple(place * self.step for place in range(len(self.values) + 1))

    @property
    def steps(self) -> tuple[float, ...]:
        """For how long each value holds."""
        return lists.each(self.step, len(self.values))

    @property
    def period(self) -> float:
        """The hours after which the values repeat."""
        return self.edges[-1] if isinstance(self.step, tuple) else self.step * len(self.values)

    @cached_property
    def mean(self) -> float:
        """The mean over time."""
        return math.fsum(map(mul, self.steps, self.values)) / self.period

    def at(self, time: float) -> float:
        """The value that holds from `time` on."""
        return self.values[bisect.bisect_right(self.edges, time * (1 + SAME_TIME) % self.period) - 1]

    def whole_days(self) -> Self:
        """Without its last, unfinished day, so that it repeats at the same time of day. A near miss is made up."""
        end = _DAY * math.floor(self.period / _DAY + 0.02)
        if end == 0 or math.isclose(end, self.period, abs_tol=1e-6):
            return self
        count = min(bisect.bisect_left(self.edges, end - 1e-6), len(self.values))
        return self._of([*self.steps[: count - 1], end - self.edges[count - 1]], self.values[:count], self.start)

    def begun_at(self, hours: float, start: str | None) -> Self:
        """The same cycle, begun `hours` into it, when the clock shows `start`."""
        place = bisect.bisect_right(self.edges, hours + 1e-6) - 1
        if place == len(self.values) or self.edges[place + 1] - hours < min(_IN_STEP, hours - self.edges[place]):
            place = (place + 1) % len(self.values) if place < len(self.values) else 0
            hours = self.edges[place]
        steps = [*self.steps[place:], *self.steps[:place]]
        values = self.values[place:] + self.values[:place]
        if (past := hours - self.edges[place]) > _IN_STEP:
            return self._of([steps[0] - past, *steps[1:], past], values + values[:1], start)
        return self._of(steps, values, start)

    @classmethod
    def _of(cls, steps: list[float], values: tuple[float, ...], start: str | None) -> Self:
        even = math.isclose(min(steps), max(steps), rel_tol=1e-6)
        return cls(step=steps[0] if even else tuple(steps), values=values, start=start)


class DemandProfile(Profile):
    """The load over time, in place of converter.demand."""

    values: Annotated[tuple[float, ...], lists.many(as_demand)] = Field(
        description="Shares of what the needed channels are rated for."
    )


class AmbientProfile(Profile):
    """The temperature over time, in place of channel.ambient."""

    values: Annotated[tuple[float, ...], lists.many(as_celsius)] = Field(description="In °C.")


class ProfilesSpec(Spec):
    """Conditions that change. Each profile repeats by itself."""

    demand: DemandProfile | None = key(
        "demand profile", SHARE, "A table with `step` and `values` or a `file`, in place of `converter.demand`.", None
    )
    ambient: AmbientProfile | None = key(
        "ambient profile", TEMPERATURE, "Likewise, in place of `channel.ambient`.", None
    )

    @model_validator(mode="after")
    def _line_up(self) -> Self:
        """Time 0 is the demand's start, so the ambient begins at that time of day and year."""
        demand, ambient = self.demand, self.ambient
        if demand is None or ambient is None or demand.start is None or ambient.start is None:
            return self
        lag = _lag(demand.start, ambient.start, demand.period, ambient.period)
        if not math.isclose(demand.period, ambient.period):  # or else they would drift apart
            demand = _in_whole_days(demand, "demand")
            ambient = _in_whole_days(ambient, "ambient")
        if ambient.start != demand.start:
            ambient = ambient.begun_at(lag % ambient.period, demand.start)
        vars(self).update(demand=demand, ambient=ambient)
        return self


def _in_whole_days(profile: Profile, name: str) -> Any:
    days = profile.whole_days()
    if (cut := profile.period - days.period) > 1:
        note(f"The last {cut:.3g} h of profile.{name} are left out, so that both profiles repeat in whole days.")
    return days


def _lag(start: str, other: str, period: float, other_period: float) -> float:
    """The hours from the `other` start to `start`: within a year if the two then overlap, or else within a day."""
    first, second = (dt.datetime.fromisoformat(text if "T" in text else _NO_DATE + text) for text in (start, other))
    if (first.tzinfo is None) != (second.tzinfo is None):
        if not (first.utcoffset() or second.utcoffset()):
            note(
                "One profile's times are in UTC and the other's have no zone; if they differ, give that one's `start`."
            )
        first = first.replace(tzinfo=None)
        second = second.replace(tzinfo=None)
    hour = dt.timedelta(hours=1)
    if first.year > 1 and second.year > 1:
        for year in (first.year, second.year, second.year + 1, second.year - 1):
            month = first.replace(year=min(year, dt.MAXYEAR), day=1)
            if -period < (lag := (month - second) / hour + _DAY * (first.day - 1)) < other_period:
                return lag
    return (first - second) / hour % _DAY
