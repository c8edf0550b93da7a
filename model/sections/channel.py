"""[channel]: a channel's random failures, its rating, and the conditions that it works in."""

from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self

from pydantic import PlainValidator, WithJsonSchema, model_validator

from rotawatt.model.sections.stand_ins import Rates, mtbf
from rotawatt.model.values import lists, units
from rotawatt.model.values.about import (
    ACTIVATION,
    LESS,
    LONG_TIME,
    MORE,
    POWER,
    RATE,
    SHARE,
    STRUCTURE,
    TEMPERATURE,
    WARMING,
    key,
)
from rotawatt.model.values.errors import InputError, shown
from rotawatt.model.values.spec import (
    BadValue,
    Celsius,
    Probability,
    Spec,
    Watts,
    as_celsius,
    as_span,
    bounded,
    ranged,
)

PARTS = "parts"
"""The key under which a scenario file names a table of modes. The reader puts its rows under [modes]."""

NEVER = 1e-30
"""The failure rate of a channel that never fails, as a scenario must have some way to fail."""

Energy = Annotated[float, ranged(0, 5, units.electronvolts, "eV")]
Warmings = Annotated[lists.OneOrMany, lists.one_or_many(bounded(units.kelvin, 0, 1000, "from 0 to 1000 K"))]
Ages = Annotated[lists.OneOrMany, lists.one_or_many(as_span)]

_as_share_left = bounded(units.share, 0.01, 1, "from 0.01 to 1, as a share of the rating")
_POINTS = "a list of points [°C, share of the rating], such as [[60, 1], [70, 0.75]]"


def _derating(value: Any) -> tuple[tuple[float, float], ...]:
    if not lists.is_list(value) or not all(lists.is_list(point) and len(point) == 2 for point in value):
        raise BadValue(f"must be {_POINTS}")
    points = []
    for place, (degrees, share) in enumerate(value, 1):
        try:
            points.append((as_celsius(degrees), _as_share_left(share)))
        except InputError as error:
            raise BadValue(f"point {place} is {shown([degrees, share])}: {error}") from None
    if any(cooler[0] >= warmer[0] for cooler, warmer in pairwise(points)):
        raise BadValue("its temperatures must rise from point to point")
    return tuple(points)


_Derating = Annotated[
    tuple[tuple[float, float], ...],
    PlainValidator(_derating),
    WithJsonSchema({"type": "array", "items": lists.LIST_SCHEMA | {"minItems": 2, "maxItems": 2}}),
]


class ChannelSpec(Spec):
    """A channel's random failures, and how load and temperature change them."""

    FILE_KEYS: ClassVar = {
        PARTS: "A CSV file or a workbook, with a row per mode and the keys of `[modes]` as its columns."
    }
    HINTS: ClassVar = {
        "temperature temp": "say which: ambient, or reference_temperature, at which the rate holds",
        "fit lambda": "did you mean 'failure_rate', as in \"500 FIT\"?",
        PARTS: "only a scenario file may name a parts table; in Python, pass modes=load_parts(name)",
    }

    failure_rate: Rates = key(
        "random failure rate",
        RATE,
        "At full load and `reference_temperature`.",
        0.0,
        better=LESS,
        usual=(1e-7, 2e-5),
        per_channel=True,
        basic=True,
        stand_ins=mtbf("failure_rate"),
    )
    standby_rate: Rates = key(
        "failure rate while off",
        RATE,
        "While off, with no stress factor.",
        0.0,
        better=LESS,
        usual=(1e-8, 2e-6),
        per_channel=True,
    )
    load_independent: Probability = key(
        "share of the rate that ignores the load",
        SHARE,
        "The share of the rate that does not follow the load (Chetin's ζ).",
        1.0,
        better=LESS,
        usual=(0.2, 1),
        basic=True,
        chosen=False,
    )
    activation_energy: Energy = key(
        "activation energy", ACTIVATION, "Of the Arrhenius law.", 0.0, usual=(0.3, 0.9), basic=True
    )
    reference_temperature: Celsius = key(
        "temperature at which the rates hold",
        TEMPERATURE,
        "Where the rates and lives hold.",
        25.0,
        better=MORE,
        usual=(25, 50),
        basic=True,
        stated=True,
        restated=True,
    )
    ambient: Celsius = key(
        "ambient temperature",
        TEMPERATURE,
        "By default `reference_temperature`.",
        None,
        better=LESS,
        usual=(15, 55),
        basic=True,
        stated=True,
    )
    self_heating: Warmings = key(
        "self-heating at full load",
        WARMING,
        "The rise above ambient, at full load.",
        0.0,
        better=LESS,
        usual=(5, 30),
        per_channel=True,
        basic=True,
    )
    imbalance: tuple[Annotated[float, ranged(-1, 1, units.share)], ...] = key(
        "current offsets",
        SHARE,
        "Each channel's current offset, as a share of its rating (Chetin's Δ).",
        (),
        usual=(-0.05, 0.05),
        per_channel=True,
    )
    imbalance_heating: Annotated[float, ranged(0, 1000, units.kelvin, "K")] = key(
        "heating per unit of offset",
        WARMING,
        "Per unit of offset.",
        0.0,
        better=LESS,
        usual=(10, 60),
        basic=True,
        chosen=False,
    )
    rating: Watts | None = key(
        "rating of a channel",
        POWER,
        "The power of one channel.",
        None,
        better=MORE,
        usual=(300, 6000),
        basic=True,
        restated=True,
    )
    age: Ages = key(
        "age at the start",
        LONG_TIME,
        "Hours already run at time 0, at stress 1, for every mode.",
        0.0,
        usual=(0, 40_000),
        per_channel=True,
        safer=LESS,
    )
    derating: _Derating = key(
        "derating",
        STRUCTURE,
        "The share of its rating that a channel can give, by ambient: `[[60, 1], [70, 0.75]]`.",
        (),
    )

    @model_validator(mode="after")
    def _ambient_follows_the_reference(self) -> Self:
        if "ambient" not in self.model_fields_set:
            vars(self)["ambient"] = self.reference_temperature
        return self

    def sound(self, rate: float = NEVER) -> Self:
        """A channel that never fails, and can give what this one can."""
        kept = {"rating", "imbalance", "derating", "ambient", "reference_temperature"}
        return type(self)(failure_rate=rate, **self.model_dump(include=kept))

    @property
    def derating_points(self) -> tuple[float, ...]:
        """`derating` as `supply.derating` takes it."""
        return tuple(number for point in self.derating for number in point)
