"""The datasheet's figures that stand in for the model's: an MTBF for a rate, and a B10 life for a Weibull scale."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from rotawatt.model.values import lists, units
from rotawatt.model.values.about import LIFE, Kind, StandIn
from rotawatt.model.values.errors import InputError
from rotawatt.model.values.spec import BadValue, as_rate, as_time, bounded, checked

Rates = Annotated[lists.OneOrMany, lists.one_or_many(as_rate)]

_B10_HAZARD = -math.log(0.9)


def mtbf(field: str, name: str = "mtbf", label: str = "MTBF", kind: Kind = LIFE) -> tuple[StandIn]:
    """The `stand_ins` of the rate under `field`."""

    def inverse(value: object) -> float:
        if (hours := as_time(value)) < 0.1:
            raise BadValue(f"must be 0.1 hours or more; if it is a rate, use {field}")
        return 1 / hours

    def rates(key: str, given: object, _: object) -> lists.OneOrMany:
        return checked(key, given, lambda value: lists.read_one_or_many(value, inverse))

    def times(rates: lists.OneOrMany, _: object) -> lists.OneOrMany:
        return lists.mapped(rates, lambda rate: 1 / rate if rate else math.inf)

    return (StandIn(name, label, "The mean time between failures.", kind, rates, times),)


def _scale(key: str, given: object, table: Mapping[str, Any]) -> lists.OneOrMany:
    if table.get("shape") is None:
        raise InputError(f"shape: is required, and {key} means nothing without it")
    shape = checked("shape", table["shape"], bounded(units.number, 0.1, 100, "from 0.1 to 100"))
    ages = checked(key, given, lambda value: lists.read_one_or_many(value, as_time))
    return lists.mapped(ages, lambda age: _B10_HAZARD ** (-1 / shape) * age)


def b10_of(life: lists.OneOrMany, table: Any) -> lists.OneOrMany:
    """The age by which a tenth wear out, from the Weibull scale and the table's shape."""
    return lists.mapped(life, lambda scale: float(_B10_HAZARD ** (1 / table.shape) * scale))


B10_LIVES = (
    StandIn("b10", "B10 life", "The age by which a tenth wear out.", LIFE, _scale, b10_of),
    StandIn("l10", "L10 life", "The same as `b10`.", LIFE, _scale, b10_of),
)
