"""What a channel loses in converting its load."""

import bisect
from functools import cached_property
from typing import Annotated, Self

from pydantic import model_validator

from rotawatt.model.values import lists, units
from rotawatt.model.values.about import POWER, SHARE, key
from rotawatt.model.values.errors import InputError, shown
from rotawatt.model.values.spec import Spec, bounded, ranged

_as_load = bounded(units.share, 1e-6, 2, "above 0 and up to 2, as a share of the rating")
_as_efficiency = bounded(units.share, 0.01, 1, "from 0.01 to 1")


class EfficiencySpec(Spec):
    """One channel's efficiency curve."""

    load: Annotated[tuple[float, ...], lists.many(_as_load)] = key(
        "loads of the efficiency curve", SHARE, "The curve's loads, as shares of `channel.rating`.", basic=True
    )
    efficiency: Annotated[tuple[float, ...], lists.many(_as_efficiency)] = key(
        "efficiency at those loads", SHARE, "The efficiency at each load.", basic=True
    )
    standby_power: Annotated[float, ranged(0, 1e9, units.watts, "W")] = key(
        "power of a channel on standby",
        POWER._replace(plausible=None),
        "Of each channel in the standby queue.",
        0.0,
        usual=(1, 10),
        basic=True,
    )

    _rating: float = 1.0  # the watts of the channel that the curve is for

    def rated(self, rating: float) -> Self:
        """The curve of a channel of `rating` watts."""
        curve = self._resolved()
        curve._rating = rating
        return curve

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.efficiency) != len(self.load):
            raise InputError(
                f"efficiency = {shown(self.efficiency)}: has {len(self.efficiency)} values, "
                f"and must have one per load: {len(self.load)}"
            )
        if len(set(self.load)) < len(self.load):
            raise InputError(f"load = {shown(self.load)}: has a value twice")
        return self

    @cached_property
    def losses(self) -> tuple[tuple[float, float], ...]:
        """Two or more points (load, watts lost), by rising load. A lone efficiency holds at every load."""
        curve = zip(self.load, self.efficiency, strict=True)
        points = sorted((load, self._rating * load * (1 / efficiency - 1)) for load, efficiency in curve)
        return tuple(points) if len(points) > 1 else ((0.0, 0.0), *points)

    def loss(self, load: float) -> float:
        """The watts that a channel loses at `load`: linear between the points and beyond the ends, and not below 0."""
        place = bisect.bisect_left(self.losses, (load,), 1, len(self.losses) - 1)
        (low, at_low), (high, at_high) = self.losses[place - 1], self.losses[place]
        return max(0.0, at_low + (at_high - at_low) * (load - low) / (high - low))
