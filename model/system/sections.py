"""The tables of a system file, one class each. docs/system.md is their reference."""

import math
from collections.abc import Mapping
from decimal import Decimal
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, PlainValidator, WithJsonSchema, model_validator

from rotawatt.model.scenario import Scenario
from rotawatt.model.sections.channel import Ages
from rotawatt.model.sections.maintenance import Crews
from rotawatt.model.sections.modes import WearSpec
from rotawatt.model.sections.stand_ins import mtbf
from rotawatt.model.values import about, lists, units
from rotawatt.model.values.errors import InputError, shown
from rotawatt.model.values.spec import (
    BadValue,
    Choice,
    Probability,
    Rate,
    Spec,
    Time,
    TimeOrNever,
    as_probability,
    as_time,
    bounded,
    checked,
    counted,
)

_INSTANT = 1e-12  # hours
_as_delay = bounded(units.hours, 0, 1e15, 'a time of 0 or more, such as "20 s"')
_DELAY_SCHEMA = [{"type": "number", "minimum": 0}, {"type": "string"}]


def _time_range(value: Any) -> tuple[float, float]:
    if not isinstance(value, list | tuple):
        return (_as_delay(value),) * 2
    if len(value) != 2 or _as_delay(value[0]) > _as_delay(value[1]):
        raise BadValue('must be a time, or the shortest and the longest, such as ["2 s", "20 s"]')
    return _as_delay(value[0]), _as_delay(value[1])


def _names(value: Any) -> tuple[str, ...]:
    names = [value] if isinstance(value, str) else value
    if not isinstance(names, list | tuple) or not all(type(name) in (str, int) for name in names):
        raise BadValue('must be a list of names, such as ["mains", "diesel"]')
    return tuple(map(str, names))


def _sets(value: Any) -> Any:
    if not isinstance(value, list | tuple) or not value or not all(isinstance(row, list | tuple) for row in value):
        raise BadValue('must be a list of one or more lists of names, such as [["a", "b"], ["c"]]')
    return value


def _scenario(value: Any) -> Any:
    if isinstance(value, str):
        raise BadValue("is a file name, which only a system file may give; in Python, pass load_scenario(name)")
    return value


def _complement(key: str, given: object, _: object) -> float:
    """In decimals, so that 0.999999999999 leaves 1e-12, with all its digits."""
    return float(1 - Decimal(repr(checked(key, given, as_probability))))


def _mean_repair(key: str, given: object, _: object) -> float:
    return as_time(1 / checked(key, given, bounded(units.rate, 1e-15, 1e9, "a rate above 0, such as 0.1")))


_RELIABILITY = about.StandIn(
    "reliability", "reliability", "That a new one works.", about.PROBABILITY, _complement, lambda failed, _: 1 - failed
)
_REPAIR_RATE = about.StandIn(
    "repair_rate", "repair rate", "Exponential, per hour.", about.EVENT_RATE, _mean_repair, lambda time, _: 1 / time
)

Delay = Annotated[float, BeforeValidator(_as_delay), WithJsonSchema({"anyOf": _DELAY_SCHEMA})]
TimeRange = Annotated[
    tuple[float, float],
    PlainValidator(_time_range),
    WithJsonSchema(
        {"anyOf": [*_DELAY_SCHEMA, {"type": "array", "items": {"anyOf": _DELAY_SCHEMA}, "minItems": 2, "maxItems": 2}]}
    ),
]
Names = Annotated[tuple[str, ...], BeforeValidator(_names, json_schema_input_type=list[str | int] | str)]
Sets = Annotated[tuple[Names, ...], BeforeValidator(_sets)]


class ElementWear(WearSpec):
    """An element's Weibull life."""

    age: Ages = about.key("age at the start", about.LONG_TIME, "Hours that the first one has run at time 0.", 0.0)


class Weibull(NamedTuple):
    """An element's wear: the scale, the shape, and the hours that it has run at time 0."""

    life: float
    shape: float
    age: float


class Element(Spec):
    """One part of a system: how it fails, how it is repaired and, for a standby source, how it is brought in."""

    HINTS: ClassVar[Mapping[str, str]] = {
        "life shape scale weibull": "a Weibull life is written wear = { life = 60000, shape = 4 }",
        "probability": "say which: failure_probability, or reliability",
    }

    failure_rate: Rate | None = about.key(
        "failure rate", about.RATE, "A constant rate, per hour.", None, stand_ins=mtbf("failure_rate")
    )
    wear: ElementWear | None = Field(default=None, description="A Weibull life, alone or beside failure_rate.")
    failure_probability: Probability | None = about.key(
        "failed at first",
        about.PROBABILITY,
        "That a new one is failed from the start.",
        None,
        stand_ins=(_RELIABILITY,),
    )
    converter: Annotated[Scenario, BeforeValidator(_scenario, json_schema_input_type=Scenario | str)] | None = Field(
        default=None, description="A converter scenario, or the name of its file."
    )
    repair_time: TimeOrNever = about.key(
        "repair time", about.SHORT_TIME, "From a known failure to a new element.", math.inf, stand_ins=(_REPAIR_RATE,)
    )
    repair: Annotated[Literal["fixed", "exponential"], Choice] = Field(
        default="fixed", description="Whether repair_time is the time itself or the mean of an exponential one."
    )
    detection: Probability = Field(
        default=1.0, description="That a failure is known at once; by default 0 with an inspection_period."
    )
    inspection_period: TimeOrNever = about.key(
        "time between inspections", about.LONG_TIME, "Inspections find undetected failures.", math.inf
    )
    transfer_time: TimeRange | None = Field(
        default=None, description="Makes it a standby source: the time to bring it in, or a uniform range."
    )
    transfer_probability: Probability = Field(default=1.0, description="That the crew or the automatics bring it in.")
    standby_for: Names = Field(
        default=(), description="It is called while all these elements or groups are out; by default, when needed."
    )
    standby_rate: Rate | None = about.key(
        "failure rate while it waits",
        about.RATE,
        "Its rate while it waits. By default it ages while waiting as it does in service.",
        None,
    )

    @property
    def standby(self) -> bool:
        return self.transfer_time is not None

    @property
    def repaired(self) -> bool:
        return math.isfinite(self.repair_time)

    @property
    def weibull(self) -> Weibull | None:
        if self.wear is None:
            return None
        return Weibull(lists.mean(self.wear.life), self.wear.shape, lists.mean(self.wear.age))

    @property
    def comes_back(self) -> bool:
        """Whether it is a converter whose outages can end: by its own repairs or visits, or with its feeds'."""
        return bool(self.converter and self.converter.comes_back)

    @property
    def recovers(self) -> bool:
        """Whether it is a converter that comes back by itself, and so passes on its outages."""
        return self.comes_back and not self.repaired and self.standby_rate is None

    @property
    def dropout_length(self) -> float:
        """For how long its converter's bus drops while a spare starts; an instant, if the scenario does not say."""
        switching = self.converter.switching if self.converter else None
        if switching is None or switching.start_time is None or switching.hold_up is None:
            return _INSTANT
        return max(_INSTANT, switching.start_time - switching.hold_up)

    @property
    def can_fail(self) -> bool:
        ways = self.failure_rate, self.wear, self.failure_probability, self.converter, self.standby_rate
        return any(ways) or self.transfer_probability < 1

    @property
    def timeless(self) -> bool:
        """Whether its state is the same at all times."""
        return self.failure_probability is not None and not (self.repaired or self.standby)

    @classmethod
    def _rewrite(cls, data: dict[str, Any]) -> dict[str, Any]:
        if isinstance(data.get("mtbf"), list | tuple):
            raise InputError(f"mtbf = {shown(data['mtbf'])}: must be one value; a list is for a converter's channels")
        if "repair_rate" in data:
            data.setdefault("repair", "exponential")
        return super()._rewrite(data)

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [key for key in ("failure_rate", "wear", "failure_probability", "converter") if self._has(key)]
        if not given:
            raise InputError("failure_rate: is required, or else mtbf, wear, failure_probability or converter")
        if len(given) > 1 and given != ["failure_rate", "wear"]:
            raise InputError(f"{given[-1]}: does not go with {given[0]}; an element fails in one way")
        if self.standby_rate is not None and self.failure_probability is not None:
            raise InputError("standby_rate: does not go with failure_probability, which takes no account of time")
        for key in ("transfer_probability", "standby_for", "standby_rate"):
            if self._has(key) and not self.standby:
                raise InputError(f"{key}: is for a standby source, which needs a transfer_time; it may be 0")
        if self._has("repair") and not self.repaired:
            raise InputError(f"repair = {self.repair!r}: needs a repair_time")
        if self.wear:
            _check_wear(self.wear)
        if self._has("inspection_period") and "detection" not in self.model_fields_set:
            vars(self)["detection"] = 0.0  # whoever inspects has failures that wait for it; it still counts as unset
        return self

    def _has(self, key: str) -> bool:
        return bool(getattr(self, key) != type(self).model_fields[key].default)


def _check_wear(wear: ElementWear) -> None:
    for key, field in ElementWear.model_fields.items():
        value = getattr(wear, key)
        if key not in Weibull._fields and value != field.default:
            raise InputError(
                f"wear.{key}: is for a converter's channels; an element has no temperature and counts no starts, "
                "so give its life as it is in service"
            )
        if isinstance(value, tuple):
            raise InputError(f"wear.{key} = {shown(value)}: must be one value; a list is for a converter's channels")


class Logic(Spec):
    """When the system works, in one of three forms."""

    RIVALS = ((("paths",), ("cut_sets",), ("works",)),)

    paths: Sets | None = Field(default=None, description="It works while all of any one of these lists work.")
    cut_sets: Sets | None = Field(default=None, description="It is down while all of any one of these lists are out.")
    works: str | None = Field(default=None, description='An expression, such as "bus and (mains or 2 of (a, b, c))".')


class SystemMission(Spec):
    """The time that the figures cover."""

    duration: Time | None = about.key(
        "mission", about.LONG_TIME, "Required, unless every element has a fixed probability.", None
    )
    tolerated_gap: Delay = Field(default=0.0, description="An interruption longer than this is a system failure.")


class SystemMaintenance(Spec):
    """Who repairs the elements."""

    crews: Crews = Field(default=math.inf, description="Repairs under way at once; the others wait in line.")


class Fleet(Spec):
    """Like systems, each with a history of its own."""

    size: Annotated[int, counted(1, 10**9)] = Field(default=1, description="How many systems there are.")
    service_life: Time | None = about.key("service life", about.LONG_TIME, "By default, the mission's duration.", None)
