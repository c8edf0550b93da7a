"""[wear] and [modes.NAME]: the ways in which a channel fails, beside its random rate."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema, model_validator

from rotawatt.model.sections.channel import Energy, Warmings
from rotawatt.model.sections.stand_ins import B10_LIVES, Rates, b10_of, mtbf
from rotawatt.model.values import distribution, lists, units
from rotawatt.model.values.about import (
    ACTIVATION,
    COUNT,
    LESS,
    LIFE,
    MORE,
    NUMBER,
    RATE,
    SHARE,
    SHORT_TIME,
    STRUCTURE,
    TEMPERATURE,
    WARMING,
    Kind,
    key,
)
from rotawatt.model.values.distribution import Distribution
from rotawatt.model.values.errors import InputError
from rotawatt.model.values.spec import Celsius, Probability, Span, Spec, counted, ranged

_Shape = Annotated[float, ranged(0.1, 100)]
_Law = Annotated[
    Distribution,
    PlainValidator(distribution.read_distribution),
    PlainSerializer(Distribution.to_dict),
    WithJsonSchema(distribution.SCHEMA),
]

_LIFE: dict[str, Any] = {"better": MORE, "usual": (30_000, 300_000), "per_channel": True, "stand_ins": B10_LIVES}

RATE_KEYS = ("failure_rate", "mtbf")
LIFE_KEYS = ("life", *(one.name for one in B10_LIVES))
HEAT_KEYS = ("halves_every", "activation_energy")
_LAWS_OF_HEAT = tuple((name,) for name in HEAT_KEYS)
_Halving = Annotated[float, ranged(1, 1000, units.kelvin, "K")]


def _own(label: str, kind: Kind, better: int, usual: tuple[float, float], **more: Any) -> Any:
    """A key of [channel] that a mode may have for itself."""
    return key(label, kind, "By default the channel's.", None, better=better, usual=usual, basic=True, **more)


def _activation_energy(label: str) -> Any:
    return key(label, ACTIVATION, "Its own; by default the channel's.", None, usual=(0.3, 1), basic=True)


def _halves_every() -> Any:
    return key(
        "warming that halves the life",
        WARMING,
        "The warming that halves the life, in place of that.",
        None,
        usual=(8, 20),
        basic=True,
    )


def _per_start() -> Any:
    description = "The age that each switching on adds: thermal cycling, inrush."
    return key("age added by each start", SHORT_TIME, description, 0.0, better=LESS, usual=(1, 50))


class _Weibull(Spec):
    """A table whose life may be given as a B10. Another shape then holds that, as an edit of the file would."""

    HINTS: ClassVar = {
        "beta": "did you mean 'shape', the Weibull shape?",
        "eta scale": "did you mean 'life', the Weibull scale?",
        "age": "it belongs under [channel], and holds for every mode",
    }

    @property
    def b10(self) -> lists.OneOrMany | None:
        """The age by which a tenth wear out; None without a Weibull life."""
        return b10_of(life, self) if (life := vars(self)["life"]) else None

    def _changed(self, changes: Mapping[str, Any]) -> Self:
        typed = self.typed_as("life")
        if typed != "life" and self.b10 and changes.get("shape") and changes.keys().isdisjoint(LIFE_KEYS):
            changes = {**changes, typed: self.b10}
        return super()._changed(changes)

    @model_validator(mode="after")
    def _one_law_of_heat(self) -> Self:
        if (halving := vars(self)["halves_every"]) is not None and vars(self)["activation_energy"] is not None:
            raise InputError(f"halves_every = {halving:g}: stands in for activation_energy; give only one")
        return self


class WearSpec(_Weibull):
    """Wear-out: a Weibull life in hours at full load and reference_temperature."""

    RIVALS: ClassVar = (_LAWS_OF_HEAT,)

    life: lists.Times = key("wear-out life (Weibull scale)", LIFE, "The Weibull scale.", basic=True, **_LIFE)
    shape: _Shape = key("wear-out shape (Weibull)", NUMBER, "The Weibull shape.", usual=(1.5, 6), basic=True)
    activation_energy: Energy | None = _activation_energy("activation energy of wear")
    halves_every: _Halving | None = _halves_every()
    per_start: Span = _per_start()


class ModeSpec(_Weibull):
    """One named way in which a channel fails: at a constant rate, by a Weibull life, or by any other law."""

    OWNER: ClassVar = "{name}"
    RIVALS: ClassVar = (_LAWS_OF_HEAT, (RATE_KEYS, (*LIFE_KEYS, "shape"), ("law",)))

    failure_rate: Rates | None = key(
        "failure rate",
        RATE,
        "Of one part, for a constant rate.",
        None,
        better=LESS,
        usual=(1e-8, 5e-6),
        per_channel=True,
        basic=True,
        stand_ins=mtbf("failure_rate"),
    )
    life: lists.Times | None = key("life (Weibull scale)", LIFE, "The Weibull scale of one part.", None, **_LIFE)
    shape: _Shape | None = key(
        "shape (Weibull)", NUMBER, "The Weibull shape; below 1, infant mortality.", None, usual=(0.5, 6), basic=True
    )
    law: _Law | None = key(
        "law of life",
        STRUCTURE,
        'Any continuous law of `scipy.stats`, in hours: `{ name = "lognorm", s = 0.5, scale = 60000 }`.',
        None,
    )
    count: Annotated[int, counted(1, 1_000_000)] = key(
        "parts in a channel", COUNT, "Like parts, any of which fails the channel.", 1, usual=(1, 6), basic=True
    )
    while_off: Probability = key(
        "share of its stress borne while off",
        SHARE,
        "The share of its stress that it bears in a channel that is off: 1 for a fan that keeps turning.",
        0.0,
        better=LESS,
        usual=(0, 1),
    )
    per_start: Span = _per_start()
    activation_energy: Energy | None = _activation_energy("activation energy")
    halves_every: _Halving | None = _halves_every()
    reference_temperature: Celsius | None = _own(
        "temperature at which its figure holds", TEMPERATURE, MORE, (25, 60), restated=True
    )
    self_heating: Warmings | None = _own("self-heating at full load", WARMING, LESS, (0, 30), per_channel=True)
    load_independent: Probability | None = _own(
        "share of its stress that ignores the load", SHARE, LESS, (0.2, 1), chosen=False
    )

    @property
    def ages(self) -> bool:
        """Whether its hazard depends on its age."""
        return self.failure_rate is None

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = [name for name in ("failure_rate", "life", "law") if getattr(self, name) is not None]
        if not given:
            raise InputError("life: is required, or else b10, failure_rate, mtbf or law")
        if len(given) > 1:
            raise InputError(f"{given[1]}: does not go with {given[0]}; give each law a mode of its own")
        if self.life is not None and self.shape is None:
            raise InputError("shape: is required, and life means nothing without it")
        if self.life is None and self.shape is not None:
            raise InputError(f"shape = {self.shape:g}: goes with life or b10, and not with {given[0]}")
        if self.per_start and not self.ages:
            raise InputError(f"per_start = {self.per_start:g}: adds age, and a constant rate takes no account of age")
        if self.law and "scale" not in dict(self.law.parameters):
            raise InputError(f"law = {self.law}: needs its scale, in hours")
        return self
