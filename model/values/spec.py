"""The base of every frozen, validated input object, and the kinds of value that such objects hold."""

import math
from collections.abc import Callable, Mapping
from functools import cache
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, WithJsonSchema, model_validator
from pydantic_core import ErrorDetails

from rotawatt.model.values import thousands, units
from rotawatt.model.values.about import StandIn, about
from rotawatt.model.values.errors import InputError, shown, suggest

Read = TypeVar("Read")

_YES = ("true", "yes", "on", "1", "1.0")
_NO = ("false", "no", "off", "0", "0.0")


def key_name(text: object) -> str:
    """A key or a choice in its one spelling: lower case, with underscores."""
    return "_".join(str(text).lower().replace("-", " ").split())


def describe_other_keys(schema: dict[str, Any], table: type["Spec"]) -> None:
    """Add to a table's JSON Schema the keys that are no fields."""
    for field, stand_in in table._stand_ins().values():
        forms: list[dict[str, Any]] = [{"type": "number"}, {"type": "string"}]
        if (found := about(table.model_fields[field])) and found.per_channel:
            forms = [*forms, {"type": "array", "items": {"anyOf": forms}, "minItems": 1}]
        description = f"{stand_in.description} In place of {field}."
        schema["properties"][stand_in.name] = {"anyOf": forms, "description": description}
        if field in schema.get("required", ()):
            schema["required"].remove(field)
    for name, description in table.FILE_KEYS.items():
        kinds = [{"type": kind} for kind in ("string", "number", "boolean", "array")]
        schema["properties"][name] = {"anyOf": kinds, "description": description}


class Spec(BaseModel):
    """A table of settings. Keys may be in any letter case; a bad one raises an `InputError` that names it."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, json_schema_extra=describe_other_keys)

    OWNER: ClassVar[str] = ""
    """What the labels of its keys begin with, where they do not say whose they are. "{name}" is the table's name."""

    RIVALS: ClassVar[tuple[tuple[tuple[str, ...], ...], ...]] = ()
    """Sets of ways to say one thing, each way a group of keys. In `replace`, a key of one way unsets the others."""

    HINTS: ClassVar[Mapping[str, str]] = {}
    """What to say of unknown keys that people often try, which have spaces between them."""

    FILE_KEYS: ClassVar[Mapping[str, str]] = {}
    """Keys that only a file may have, since its reader resolves them, each with its description."""

    def __init__(self, /, **data: Any) -> None:
        try:
            super().__init__(**data)
        except ValidationError as error:
            raise InputError("\n".join(_explain(fault) for fault in error.errors()[:10])) from None
        vars(self)["_typed"] = {field: name for name in map(key_name, data) if (field := self._stands_for().get(name))}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """Build from nested dicts, as a TOML file gives them."""
        if not isinstance(data, Mapping):
            raise InputError(f"{shown(data)}: must be a dict, with keys such as {', '.join(cls.model_fields)}")
        return cls(**data)

    def to_dict(self) -> dict[str, Any]:
        """Nested dicts that `from_dict` takes back."""
        return self.model_dump(exclude_none=True)

    def replace(self, changes: Mapping[str, Any] | None = None, /, **more: Any) -> Self:
        """A validated copy with some keys changed. A key may be dotted, and a dict is merged into its table."""
        return self._changed(self._by_name(changes, more))

    @staticmethod
    def _by_name(changes: Mapping[str, Any] | None, more: Mapping[str, Any]) -> dict[str, Any]:
        """Both sets of changes, with the first part of each key in its one spelling."""
        paths = ((*str(path).partition("."), value) for path, value in {**(changes or {}), **more}.items())
        return {key_name(head) + dot + rest: value for head, dot, rest, value in paths}

    def _changed(self, changes: Mapping[str, Any]) -> Self:
        data = {name: getattr(self, name) for name in self.model_fields_set - self._displaced_by(changes)}
        inner: dict[str, dict[str, Any]] = {}
        for path, value in changes.items():
            head, _, rest = path.partition(".")
            if rest or (isinstance(value, Mapping) and not hasattr(value, "replace")):
                inner.setdefault(head, {}).update({rest: value} if rest else value)
            else:
                data[head] = value
                data.pop(self._stands_for().get(head, ""), None)
        for name, values in inner.items():
            current: Any = data.get(name, getattr(self, name, None))
            merges = hasattr(current, "replace") and not isinstance(current, str)
            try:
                data[name] = current.replace(values) if merges else values
            except InputError as error:
                raise InputError(inside(name, str(error))) from None
        changed = type(self)(**data)
        vars(changed)["_typed"] = vars(self).get("_typed", {}) | vars(changed)["_typed"]
        return changed

    def typed_as(self, field: str) -> str:
        """The key by which `field` was given: its own name, or that of a stand-in. No comparison looks at this."""
        return str(vars(self).get("_typed", {}).get(field, field))

    def _displaced_by(self, changes: Mapping[str, Any]) -> set[str]:
        given = {name for name, value in changes.items() if value is not None}
        contested = (ways for ways in self.RIVALS if any(given.intersection(way) for way in ways))
        return {name for ways in contested for way in ways if given.isdisjoint(way) for name in way}

    def _resolved(self, **values: Any) -> Self:
        """A copy with `values` that follow from other keys, and so do not count as given."""
        return self.model_construct(self.model_fields_set.copy(), **(dict(self) | values))

    @classmethod
    @cache
    def _stand_ins(cls) -> dict[str, tuple[str, StandIn]]:
        """The stand-ins that the fields describe, each with its field."""
        described = {name: found for name, info in cls.model_fields.items() if (found := about(info))}
        return {one.name: (name, one) for name, found in described.items() for one in found.stand_ins}

    @classmethod
    def _stands_for(cls) -> dict[str, str]:
        """Other keys that the table takes, each with the field that it stands in for."""
        return {name: field for name, (field, _) in cls._stand_ins().items()}

    @classmethod
    @cache
    def _reading(cls, name: str) -> thousands.Reading | None:
        """How a number such as 100.000 is settled under the key `name`."""
        found = cls._stand_ins()[name][1] if name in cls._stand_ins() else None
        described = found or (about(cls.model_fields[name]) if name in cls.model_fields else None)
        return (described.kind.read, described.kind.plausible) if described and described.kind.plausible else None

    @classmethod
    def _rewrite(cls, data: dict[str, Any]) -> dict[str, Any]:
        """Turn the keys of `_stands_for` into fields."""
        for name, (field, stand_in) in cls._stand_ins().items():
            if name in data:
                if data.get(field) is not None:
                    raise InputError(f"{name} = {shown(data[name])}: stands in for {field}; give only one of them")
                data[field] = stand_in.read(name, data.pop(name), data)
        return data

    @classmethod
    def _unknown(cls, key: str) -> str:
        hint = next((hint for names, hint in cls.HINTS.items() if key in names.split()), None)
        return hint or suggest(key, [*cls.model_fields, *cls._stands_for()], most=20)

    @model_validator(mode="before")
    @classmethod
    def _read_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        tidy: dict[str, Any] = {}
        for key, value in data.items():
            name = key_name(key)
            if name in tidy:
                raise InputError(f"{name}: is given twice")
            if name not in cls.model_fields and name not in cls._stands_for():
                given = "" if isinstance(value, Mapping) else f" = {shown(value)}"
                raise InputError(f"{shown(key)[1:-1]}{given}: unknown key; {cls._unknown(name)}")
            tidy[name] = thousands.settled(name, value, cls._reading(name))
        return cls._rewrite(tidy)


def inside(table: str, message: str) -> str:
    """`message`, each of whose lines begins with a key, with the `table` in front."""
    return "\n".join(f"{table}.{line}" if table else line for line in message.splitlines())


_EXPECTED = {
    "model_type": "must be a table of keys",
    "dict_type": "must be a table of keys",
    "tuple_type": "must be a list, in square brackets",
    "string_type": "must be text in quotes",
}


def _explain(fault: ErrorDetails) -> str:
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in fault["loc"]).lstrip(".")
    if fault["type"] == "missing":
        return f"{key}: is required"
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, InputError) and not isinstance(cause, BadValue):
        return inside(key, str(cause))
    problem = cause or _EXPECTED.get(fault["type"], fault["msg"].replace("Input should", "must"))
    return f"{key} = {shown(fault['input'])}: {problem}"


class BadValue(InputError):
    """A fault in one value. The message says what is allowed, and `Spec` adds the key and the value."""


def bounded(
    read: Callable[[object], float], low: float, high: float, allowed: str, *, also: float | None = None
) -> Callable[[object], float]:
    """A check that reads a value and holds it to `low`..`high` (or `also`). `allowed` says so in words."""

    def check(value: object) -> float:
        try:
            result = thousands.within(value, read, low, high)
        except InputError as error:
            raise BadValue(f"{error}; allowed: {allowed}" if "number" in str(error) else str(error)) from None
        if low <= result <= high or result == also:
            return result
        hint = ""
        if read is units.share and low <= result / 100 <= high and not str(value).endswith(("%", "ppm")):
            hint = f'; if you mean {result:g}%, write {result / 100:g} or "{result:g}%"'
        elif read is units.rate and high < result < math.inf:
            hint = f'; if you mean {result:g} FIT, write "{result:g} FIT"'
        raise BadValue(f"must be {allowed}{hint}")

    return check


def whole(low: int, high: int) -> Callable[[object], int]:
    """A check for a whole number from `low` to `high`."""
    allowed = f"a whole number from {low} to {high:,}"
    check = bounded(units.number, low, high, allowed)

    def read(value: object) -> int:
        if (result := check(value)) != int(result):
            raise BadValue(f"must be {allowed}")
        return int(result)

    return read


def checked(name: str, value: object, check: Callable[[object], Read]) -> Read:
    """`value` through `check`, for a lone argument or option; an error names it."""
    try:
        return check(value)
    except InputError as error:
        raise InputError(f"{name} = {shown(value)}: {error}") from None


def as_flag(value: object) -> bool:
    if (word := str(value).strip().lower()) not in _YES + _NO:
        raise BadValue("must be true or false")
    return word in _YES


def _schema(kind: str = "number", **bounds: float) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [{"type": kind, **bounds}, {"type": "string"}]})


_A_TIME = 'a time above 0 and up to 1e15 hours, such as 168 or "7 d"'
as_time = bounded(units.hours, 1e-9, 1e15, _A_TIME)
as_span = bounded(units.hours, 0, 1e15, "a time from 0 to 1e15 hours")
as_rate = bounded(units.rate, 1e-30, 10, 'a rate of 0, or from 1e-30 to 10 per hour, such as 1e-6 or "120 FIT"', also=0)
as_probability = bounded(units.share, 0, 1, "from 0 to 1")
as_level = bounded(units.share, 1e-12, 1 - 1e-15, "above 0 and below 1")
_as_degrees = bounded(units.celsius, -200, 1000, "from -200 to 250 °C")


def as_celsius(value: object) -> float:
    if (degrees := _as_degrees(value)) > 250:
        raise BadValue(f"must be from -200 to 250 °C; if it is in kelvin, write {degrees - units.ZERO_CELSIUS:g}")
    return degrees


def as_target(value: object) -> float:
    """A required reliability."""
    if (level := as_level(value)) < 0.1:
        raise BadValue(f"is a reliability; for a probability of failure of {level:g}, write {1 - level:.15g}")
    return level


Time = Annotated[float, BeforeValidator(as_time), _schema(exclusiveMinimum=0)]
TimeOrNever = Annotated[
    float, BeforeValidator(bounded(units.hours, 1e-9, 1e15, f"inf, or {_A_TIME}", also=math.inf)), _schema(minimum=0)
]
Span = Annotated[float, BeforeValidator(as_span), _schema()]
Moment = Annotated[float, BeforeValidator(bounded(units.hours, 0, math.inf, "a time of 0 or more")), _schema(minimum=0)]
Rate = Annotated[float, BeforeValidator(as_rate), _schema(minimum=0, maximum=10)]
Probability = Annotated[float, BeforeValidator(as_probability), _schema(minimum=0, maximum=1)]
Level = Annotated[float, BeforeValidator(as_level), _schema(exclusiveMinimum=0, exclusiveMaximum=1)]
Celsius = Annotated[float, BeforeValidator(as_celsius), _schema(minimum=-200, maximum=250)]
Flag = Annotated[bool, BeforeValidator(as_flag)]
Choice = BeforeValidator(key_name)


def ranged(low: float, high: float, read: Callable[[object], float] = units.number, unit: str = "") -> Any:
    """The annotation of a number from `low` to `high`."""
    check = bounded(read, low, high, f"from {low:g} to {high:g} {unit}".strip())
    return BeforeValidator(check, json_schema_input_type=Annotated[float, _schema(minimum=low, maximum=high)])


def counted(low: int, high: int) -> Any:
    """The annotation of a whole number from `low` to `high`."""
    schema = _schema("integer", minimum=low, maximum=high)
    return BeforeValidator(whole(low, high), json_schema_input_type=Annotated[int, schema])


Watts = Annotated[float, ranged(1e-3, 1e9, units.watts, "W")]
