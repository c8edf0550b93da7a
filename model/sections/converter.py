"""[converter] and [mission]: the design, and the question that is asked of it."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, SerializerFunctionWrapHandler, model_serializer

from rotawatt.model.supply import channels_for
from rotawatt.model.values import limits, units
from rotawatt.model.values.about import CHOICE, COUNT, LESS, LONG_TIME, MORE, POWER, PROBABILITY, SHARE, key
from rotawatt.model.values.errors import InputError, shown
from rotawatt.model.values.spec import BadValue, Choice, Level, Spec, Time, Watts, as_level, as_target, counted, ranged

_FOLLOW_POWER = ("needed", "demand")
_Spares = Annotated[int, counted(0, limits.CHANNELS)]


class ConverterSpec(Spec):
    """How many channels there are, and the load."""

    RIVALS: ClassVar = ((("power",), _FOLLOW_POWER),)

    needed: Annotated[int, counted(1, limits.CHANNELS)] = key(
        "channels that the load needs",
        COUNT,
        "N. Required, unless `power` is given.",
        None,
        usual=(1, 6),
        basic=True,
        stated=True,
    )
    hot: _Spares = key(
        "hot spares",
        COUNT,
        "Spares that are on and share the load.",
        1,
        better=MORE,
        usual=(0, 2),
        basic=True,
        stated=True,
    )
    cold: _Spares = key("cold spares", COUNT, "Spares that are off.", 0, better=MORE, usual=(0, 3), basic=True)
    demand: Annotated[float, ranged(1e-6, 2, units.share, "times what the needed channels are rated for")] = key(
        "demand, of the needed channels' rating",
        SHARE,
        "The load, as a share of what N channels are rated for. Above 1 it needs more than N.",
        1.0,
        better=LESS,
        usual=(0.2, 1),
        basic=True,
        stated=True,
    )
    power: Watts | None = key(
        "power of the load",
        POWER,
        "The load. With `channel.rating` it gives `needed` and `demand`.",
        None,
        better=LESS,
        basic=True,
        restated=True,
    )
    need: Annotated[Literal["fixed", "load"], Choice] = key(
        "channels that must be on",
        CHOICE,
        "Whether a light load gets by with fewer than N. `[sleep]`, `[battery]` and `[throttle]` imply that it does.",
        "fixed",
        words={"fixed": "all the needed ones", "load": "as many as the load takes"},
    )

    @property
    def on(self) -> int:
        """Channels that are on while spares last."""
        return self.needed + self.hot

    @property
    def spares(self) -> int:
        return self.hot + self.cold

    @property
    def channels(self) -> int:
        return self.needed + self.hot + self.cold

    def rated(self, rating: float) -> Self:
        """With the `needed` and `demand` that `power` comes to, for channels of `rating` watts."""
        if self.power is None:
            return self
        needed = channels_for(self.power / rating)
        return self._resolved(needed=needed, demand=self.power / (needed * rating))

    def replace(self, changes: Mapping[str, Any] | None = None, /, **more: Any) -> Self:
        """A new `power` takes the place of `needed` and `demand`, and either of those takes the place of `power`."""
        changes = self._by_name(changes, more)
        present = {name: getattr(self, name) for name in _FOLLOW_POWER}
        if self.power is None or changes.get("power") is not None:
            return self._changed(changes)
        if changes.keys() & {"power", *_FOLLOW_POWER}:
            return self._changed(present | {"power": None} | changes)
        return self._changed(changes)._resolved(**present)

    @classmethod
    def _rewrite(cls, data: dict[str, Any]) -> dict[str, Any]:
        if data.get("power") is None and "needed" not in data:
            raise InputError("needed: is required")
        for name in _FOLLOW_POWER:
            if data.get("power") is not None and name in data:
                raise InputError(f"{name} = {shown(data[name])}: follows from power and channel.rating; leave it out")
        return data

    @model_serializer(mode="wrap")
    def _as_given(self, write: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {name: value for name, value in write(self).items() if not (self.power and name in _FOLLOW_POWER)}


def _as_availability(value: object) -> float:
    if (level := as_level(value)) < 0.1:
        raise BadValue(f"is an availability; for an unavailability of {level:g}, write {1 - level:.15g}")
    return level


class MissionSpec(Spec):
    """The question asked."""

    duration: Time = key(
        "mission", LONG_TIME, "The time that the figures cover.", better=LESS, usual=(8760, 175_200), basic=True
    )
    gamma: Level = key(
        "reliability that defines the gamma-percent life",
        PROBABILITY,
        "The gamma-percent life ends when reliability falls to this. It is no target.",
        0.95,
        basic=True,
    )
    target: Annotated[Level, BeforeValidator(as_target)] | None = key(
        "required reliability", PROBABILITY, "The reliability that every command judges by.", None, basic=True
    )
    target_availability: Annotated[Level, BeforeValidator(_as_availability)] | None = key(
        "required availability", PROBABILITY, "Likewise, for a converter in service.", None, basic=True
    )
