"""A user's own rule of rotation: a `Strategy` that chooses, or a function that replans in mid-history."""

import inspect
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Literal, NoReturn

import numpy as np

from rotawatt.model.checks import rotation_fits
from rotawatt.model.choices import Now, Score
from rotawatt.model.scenario import Scenario
from rotawatt.model.sections.rotation import Rotation
from rotawatt.model.timetable import Timetable
from rotawatt.model.values.errors import InputError, shown


class _AsInPython:
    """It hears of NumPy's faults. A number over 0 then raises, as it does in Python and in a compiled strategy."""

    def write(self, fault: str) -> None:
        if re.search("scalar (divide|floor_divide|remainder)", fault):
            raise ZeroDivisionError("division by zero")


_AS_IN_PYTHON = _AsInPython()


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """Which spare starts, which channel stops, and when the next tick comes. Pass it as `policy`.

    Each function is optional, and the scenario's own rule holds in its absence. Scores within 1e-9 of the best,
    relatively, tie, and ties go by queue order. One function serves all histories, so it must keep no state.

    Parameters
    ----------
    start : callable, optional
        ``start(now, channel)`` scores a spare at every start. The lowest starts.
    stop : callable, optional
        ``stop(now, channel)`` scores a channel that was on before this instant. The highest stops.
    period : callable, optional
        ``period(now)`` gives the hours to the next tick, or inf, in place of ``rotation.period``. It is asked at
        time 0 and whenever the clock restarts.
    name : str, optional
        What tables and saved results call it.

    Notes
    -----
    `now` has `time` (h), `demand`, `ambient` (°C), the counts `on`, `spares` and `out`, and arrays by channel number,
    from 1: `hours_on`, `starts`, `wear` (the cumulative hazard of the ageing modes) and `self_heating` (K).

    Examples
    --------
    >>> def coolest(now, channel):
    ...     return now.self_heating[channel]
    >>> Strategy(start=coolest, period=lambda now: 4000 / (1 + now.out)).label
    'start=coolest, period=<lambda>'
    """

    start: Score | None = None
    stop: Score | None = None
    period: Callable[[Now], float] | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        for role, function in self.functions.items():
            if not callable(function):
                example = "lambda now: 168" if role == "period" else "lambda now, channel: now.wear[channel]"
                raise InputError(f"Strategy: {role} = {shown(function)}: must be a function, such as {example}")
        if not isinstance(self.name, str | None):
            raise InputError(f"Strategy: name = {shown(self.name)}: must be text")

    @property
    def functions(self) -> dict[str, Callable[..., float]]:
        """Those that are given, by their role."""
        roles = {"start": self.start, "stop": self.stop, "period": self.period}
        return {role: function for role, function in roles.items() if function is not None}

    @property
    def label(self) -> str:
        """Its name or, without one, the names of its functions."""
        named = ", ".join(f"{role}={_name(function)}" for role, function in self.functions.items())
        return self.name or named or "the scenario's own rule"

    def hours(self, now: Now) -> float:
        """The checked answer of `period`."""
        hours = self.score("period", now)
        if hours <= 0:
            self.refuse(f"returned {hours:g}, but a period must be above 0, or inf for no tick", "period", now)
        return hours

    def refuse(self, problem: str, role: str, now: Now, channel: int | None = None) -> NoReturn:
        """Raise the error that names the function, its `problem` and the state."""
        function = getattr(self, role)
        code = getattr(function, "__code__", None)
        place = f" ({code.co_filename}, line {code.co_firstlineno})" if code else ""
        whose = f"strategy {shown(self.name)}" if self.name else "the strategy"
        asked = "" if channel is None else f" for channel {channel}"
        raise InputError(
            f"{whose}: its {role} function {_name(function)}{place} {problem}. "
            f"It was asked{asked} at {now.time:g} h, with {_state(now, channel)}"
        )

    def score(self, role: str, now: Now, *channel: int) -> float:
        """The checked answer of the function that has this `role`."""
        try:
            with np.errstate(divide="log", invalid="log", call=_AS_IN_PYTHON):
                answer = getattr(self, role)(now, *channel)
        except Exception as error:
            self.refuse(f"raised {type(error).__name__}: {error}", role, now, *channel)
        number = answer.item() if getattr(answer, "shape", None) == () else answer  # NumPy's bool is no Real
        if not isinstance(number, Real) or math.isnan(number):
            self.refuse(f"returned {shown(number)}, which is not a number", role, now, *channel)
        return float(number)


def _name(function: object) -> str:
    return str(getattr(function, "__name__", type(function).__name__))


def _state(now: Now, channel: int | None) -> str:
    values = {name: getattr(now, name) for name in ("demand", "ambient", "on", "spares", "out")}
    if channel is not None:
        values |= {name: getattr(now, name)[channel] for name in ("hours_on", "starts", "wear", "self_heating")}
    return ", ".join(f"{name} = {value:g}" for name, value in values.items())


Reason = Literal["failure", "full_rotation"]


@dataclass(frozen=True)
class Situation:
    """What the control node knows when it asks a replanning policy. Hidden failures are not in it."""

    time: float
    reason: Reason
    working: tuple[int, ...]
    standby: tuple[int, ...]
    failed: tuple[int, ...]
    hours_on: Mapping[int, float]
    rotation: Rotation | None


Replanner = Callable[[Situation], Rotation | Timetable | None]
"""Zhadnov's second extension point. It is asked after every known failure and full rotation; None changes nothing."""

Policy = Strategy | Replanner


def replanned(answer: object, present: Rotation | None, scenario: Scenario, available: Sequence[int]) -> Rotation:
    """The settings that a replanning policy's `answer` stands for, if the channels `available` can follow them."""
    if isinstance(answer, Timetable):
        if present is None:
            raise InputError("a timetable needs a period: return Rotation(period=..., timetable=...)")
        answer = present.replace(timetable=answer)
    if not isinstance(answer, Rotation):
        raise InputError(f"{shown(answer)}: must be a Rotation, a Timetable or None")
    rotation_fits(scenario, answer)
    if answer.timetable:
        answer.timetable.check(available, min(scenario.converter.on, len(available)))
    return answer


def check_policy(policy: Policy | None) -> Policy | None:
    """`policy`, if it is one."""
    if not (policy is None or isinstance(policy, Strategy) or callable(policy)):
        raise InputError(f"policy = {shown(policy)}: must be a Strategy, or a function that replans the rotation")
    if inspect.isfunction(policy):
        try:
            inspect.signature(policy).bind(None)
        except TypeError:
            raise InputError(
                f"policy = {_name(policy)}: a function that replans takes one argument; "
                f"one that scores channels goes in a Strategy, as in Strategy(start={_name(policy)})"
            ) from None
    return policy
