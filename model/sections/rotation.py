"""[rotation]: when channels take turns, and which."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import (
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
    field_validator,
    model_validator,
)

from rotawatt.model.timetable import Timetable
from rotawatt.model.values import limits, lists
from rotawatt.model.values.about import CHOICE, COUNT, LONG_TIME, STRUCTURE, key
from rotawatt.model.values.errors import InputError, located, shown
from rotawatt.model.values.spec import BadValue, Choice, Moment, Spec, counted
from rotawatt.model.values.units import SAME_TIME

_GRID_SCHEMA = {"type": "array", "items": {"type": "array", "items": {"type": "integer"}}}


def _timetable(value: Any) -> Timetable:
    if isinstance(value, str):
        raise BadValue("is a file name, which only a scenario file may give; in Python, pass load_timetable(name)")
    try:
        return value if isinstance(value, Timetable) else Timetable(value)
    except InputError as error:
        raise BadValue(str(error)) from None


_Timetable = Annotated[
    Timetable,
    PlainValidator(_timetable),
    PlainSerializer(lambda table: table.periods),
    WithJsonSchema({"anyOf": [{"type": "string"}, _GRID_SCHEMA]}),
]


class Rotation(Spec):
    """When channels take turns, and how many at once."""

    period: lists.Times = key(
        "rotation period",
        LONG_TIME,
        "Between ticks; or a list, by the number of channels known to be out, the last value holding.",
        usual=(24, 8760),
        basic=True,
    )
    batch: Annotated[int, counted(1, limits.CHANNELS)] = key(
        "channels swapped at a time", COUNT, "Channels swapped at a tick.", 1, usual=(1, 2), basic=True
    )
    queue: Annotated[Literal["fifo", "least_run", "least_worn"], Choice] = key(
        "next spare to start",
        CHOICE,
        "Which spare starts.",
        "fifo",
        basic=("least_run",),
        words={"fifo": "the longest off", "least_run": "the least run", "least_worn": "the least worn"},
    )
    retire: Annotated[Literal["head", "most_run", "most_worn"], Choice] = key(
        "next channel to stop",
        CHOICE,
        "Which channel stops.",
        "head",
        words={"head": "the head of the queue", "most_run": "the most run", "most_worn": "the most worn"},
    )
    clock: Annotated[Literal["restart", "fixed"], Choice] = key(
        "rotation clock",
        CHOICE,
        "Whether a known failure restarts the period.",
        "restart",
        basic=True,
        words={"restart": "restarts at a failure", "fixed": "fixed"},
    )
    follows: Annotated[Literal["time", "stress"], Choice] = key(
        "the period counts",
        CHOICE,
        "What the period counts. By stress, a hot or loaded converter rotates more often.",
        "time",
        words={"time": "hours", "stress": "hours times the mean stress"},
    )
    until: Moment = key("end of rotation", LONG_TIME, "No tick comes at or after this time.", math.inf, basic=True)
    timetable: _Timetable | None = key(
        "timetable", STRUCTURE, "A file with a row per channel and a column per period, on or off.", None, basic=True
    )

    @field_validator("timetable")
    @classmethod
    def _keeps_its_times(cls, timetable: Timetable | None, info: ValidationInfo) -> Timetable | None:
        if timetable and timetable.hours and "period" in info.data:
            with located("header"):
                return timetable.in_steps_of(lists.each(info.data["period"], 1)[0])
        return timetable

    @model_validator(mode="after")
    def _fits_the_clock(self) -> Self:
        if self.clock == "fixed" and len(set(self.periods)) > 1:
            raise InputError(f'period = {shown(self.period)}: clock = "fixed" takes one period; a list needs "restart"')
        if self.clock == "fixed" and self.follows == "stress":
            raise InputError('follows = "stress": needs clock = "restart", as a fixed clock ticks at set times')
        return self

    @property
    def periods(self) -> tuple[float, ...]:
        return lists.each(self.period, 1)

    @property
    def end(self) -> float:
        """Ticks come strictly before this time: `until`, less a margin for rounding."""
        return self.until * (1 - SAME_TIME)

    def period_with(self, out: int) -> float:
        """The period while `out` channels are known to be out."""
        periods = self.periods
        return periods[min(out, len(periods) - 1)]
