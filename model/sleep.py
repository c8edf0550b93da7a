"""Sleeping channels: how many the load needs, and how many are kept on, as the demand changes."""

from collections.abc import Sequence
from typing import Annotated

from rotawatt.model.supply import FORGIVEN
from rotawatt.model.values import lists, units
from rotawatt.model.values.about import FLAG, MORE, SHARE, SHORT_TIME, key
from rotawatt.model.values.spec import Flag, Span, Spec, bounded

LEAST_LOAD = 0.01

_Loads = Annotated[lists.OneOrMany, lists.one_or_many(bounded(units.share, LEAST_LOAD, 2, f"from {LEAST_LOAD} to 2"))]


class SleepSpec(Spec):
    """The number of channels on follows the demand."""

    load: _Loads = key(
        "load at which another channel wakes",
        SHARE,
        "Wake one more rather than pass this load per channel; or a list, by the number on, the last value holding.",
        1.0,
        usual=(0.4, 1),
        basic=True,
        stated=True,
    )
    below: _Loads | None = key(
        "load under which a channel sleeps",
        SHARE,
        "A channel sleeps only under this load; or a list, from 2 on.",
        None,
        usual=(0.15, 0.6),
    )
    delay: Span = key(
        "delay before a channel sleeps",
        SHORT_TIME,
        "For how long a lower demand must last before a channel sleeps.",
        0.0,
        usual=(0, 24),
        basic=True,
    )
    warned: Flag = key(
        "the load gives notice",
        FLAG,
        "Whether the load gives notice, or rises more slowly than a spare starts.",
        False,
        better=MORE,
        basic=True,
    )

    @property
    def loads(self) -> tuple[float, ...]:
        """The thresholds for waking, with 1, 2, ... channels on."""
        return lists.each(self.load, 1)

    @property
    def belows(self) -> tuple[float, ...]:
        """The thresholds for sleeping, with 2, 3, ... channels on."""
        return lists.each(self.below or float("inf"), 1)


def wanted_on(load: float, fewest: int, channels: int, thresholds: Sequence[float]) -> int:
    """The channels to have on for a lasting `load`: from `fewest` up, until none bears more than its threshold."""
    on = fewest
    while on < channels and load / on > thresholds[min(on, len(thresholds)) - 1] + FORGIVEN:
        on += 1
    return min(on, channels)


def next_target(target: int, wanted: int, load: float, belows: Sequence[float]) -> int:
    """The channels kept on: they rise to `wanted` at once, and fall one by one while each bears less than its limit."""
    while target > wanted and load / target < belows[min(target - 1, len(belows)) - 1] - FORGIVEN:
        target -= 1
    return max(target, wanted)
