"""Zhadnov's second extension point: a callable that may change the rotation in mid-history."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

from rotawatt.model.sections import Rotation
from rotawatt.model.timetable import Timetable


@dataclass(frozen=True)
class Situation:
    """What the control node knows when it asks a policy. Hidden failures are not in it."""

    time: float
    reason: Literal["failure", "full_rotation"]
    working: tuple[int, ...]
    standby: tuple[int, ...]
    failed: tuple[int, ...]
    hours_on: Mapping[int, float]
    rotation: Rotation | None


Policy = Callable[[Situation], Rotation | Timetable | None]
"""Asked after every known failure and every full rotation. None keeps things as they are."""
