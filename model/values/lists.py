"""Keys that take one value for all, or a list of values."""

import math
from collections.abc import Callable
from contextlib import suppress
from statistics import fmean
from typing import Annotated, Any

from pydantic import PlainValidator, WithJsonSchema

from rotawatt.model.values.errors import InputError, shown
from rotawatt.model.values.spec import BadValue, as_time

OneOrMany = float | tuple[float, ...]
Check = Callable[[object], float]

_ONE = [{"type": "number"}, {"type": "string"}]
LIST_SCHEMA = {"type": "array", "items": {"anyOf": _ONE}, "minItems": 1}
AS_LIST = WithJsonSchema(LIST_SCHEMA)


def is_list(value: object) -> bool:
    """Whether `value` is a list, a tuple, an array or a column."""
    return not isinstance(value, str | dict) and bool(getattr(value, "ndim", hasattr(value, "__len__")))


def read_list(values: Any, check: Check) -> tuple[float, ...]:
    """Each of `values` through `check`. An error says which one is at fault."""
    if not is_list(values):
        raise BadValue("must be a list, in square brackets")
    if len(values) == 0:
        raise BadValue("is empty, and must hold at least one value")
    if len(values) > 100 and (plain := _plain(values, check)):
        return plain
    read = []
    for place, value in enumerate(values, 1):
        try:
            read.append(check(value))
        except InputError as error:
            raise BadValue(f"value {place:,} is {shown(value)}: {error}") from None
    return tuple(read)


def _plain(values: Any, check: Check) -> tuple[float, ...] | None:
    """A long list of floats passes if its extremes do, as a check allows one range, and perhaps 0."""
    numbers = tuple(values.tolist() if hasattr(values, "tolist") else values)
    with suppress(InputError):
        if set(map(type, numbers)) == {float} and math.isfinite(sum(numbers)):
            check(min(filter(None, numbers), default=0.0))
            check(min(numbers))
            check(max(numbers))
            return numbers
    return None


def read_one_or_many(value: object, check: Check) -> OneOrMany:
    return read_list(value, check) if is_list(value) else check(value)


def many(check: Check) -> Any:
    """The annotation of a list."""
    return PlainValidator(lambda values: read_list(values, check), Annotated[list[float], AS_LIST])


def one_or_many(check: Check) -> Any:
    """The annotation of a value or a list."""
    schema = WithJsonSchema({"anyOf": [*_ONE, LIST_SCHEMA]})
    return PlainValidator(lambda value: read_one_or_many(value, check), Annotated[float, schema])


Times = Annotated[OneOrMany, one_or_many(as_time)]


def each(value: OneOrMany, count: int) -> tuple[float, ...]:
    """The list itself, or the one value `count` times."""
    return value if isinstance(value, tuple) else (value,) * count


def mean(value: OneOrMany) -> float:
    return fmean(value) if isinstance(value, tuple) else value


def varies(value: OneOrMany) -> bool:
    return isinstance(value, tuple) and min(value) != max(value)


def mapped(value: OneOrMany, change: Callable[[float], float]) -> OneOrMany:
    """`change` applied to the value, or to each one of the list."""
    return tuple(map(change, value)) if isinstance(value, tuple) else change(value)
