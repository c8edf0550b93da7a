"""One history of a converter, and the tables that explain it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from rotawatt.model.events import Event, begins_outage, channel_count, event_frame, lane_states
from rotawatt.model.figures.summary import Summary, Viewable, counted
from rotawatt.model.figures.wording import time_text
from rotawatt.model.scenario import Scenario
from rotawatt.model.spans import span_frame, spans
from rotawatt.model.values import limits

if TYPE_CHECKING:
    import pandas as pd

CHANNELS_SHOWN = 24  # in a summary


class Outage(NamedTuple):
    """A time down. One that the history's end cuts short is not `restored`. One may have no length."""

    start: float
    end: float
    cause: str
    restored: bool


class Account(NamedTuple):
    """What one channel number went through. Hours and counts add up over its replacements; `age` is the last one's."""

    channel: int
    state: str
    hours_on: float
    switchings: int
    age: float
    failures: int
    cause: str


@dataclass(frozen=True, repr=False)
class History(Viewable):
    """History number `run` of `seed`, from `start` to `end`, in hours.

    Its frames are `trace`, `spans`, `channels` and `grid()`. One that is loaded from a file has the trace and what
    follows from it, and no `scenario` or `channels`.
    """

    scenario: Scenario | None
    seed: int
    run: int
    end: float
    events: Sequence[Event]
    accounts: Sequence[Account]
    energy_lost: float | None = None  # kWh
    drawn: bool = False  # by importance sampling, among the histories that fail; `run` then means nothing

    @property
    def start(self) -> float:
        """The time of the first row: 0, unless the history was recorded in a window."""
        return self.events[0].time

    @property
    def channel_count(self) -> int:
        return channel_count(self.events[0])

    @property
    def failure_time(self) -> float | None:
        """When the converter first went down; None if it never did."""
        return self.outages[0].start if self.outages else None

    @cached_property
    def outages(self) -> tuple[Outage, ...]:
        """Each time down. A history that does not go on through outages ends with its first."""
        outages: list[Outage] = []
        for row in self.events:
            if begins_outage(row):
                outages.append(Outage(row.time, self.end, row.cause, restored=False))
            elif row.event == "restoration":
                outages[-1] = outages[-1]._replace(end=row.time, restored=True)
        return tuple(outages)

    @property
    def hours_down(self) -> float:
        return math.fsum(outage.end - outage.start for outage in self.outages)

    @cached_property
    def trace(self) -> "pd.DataFrame":
        """A row per event."""
        return event_frame(self.events)

    @cached_property
    def spans(self) -> "pd.DataFrame":
        """A row per channel and stretch of time: `channel`, `state`, `start`, `end`, `cause` and `hours`.

        The state is on, off, dark, hidden, unseen or failed. The cause is what ended the stretch: that of the
        channel's own failure, or else an event of the trace, such as a tick.
        """
        return span_frame(spans(self.events, self.end))

    @cached_property
    def channels(self) -> "pd.DataFrame":
        """A row per channel: its last state, hours on, switchings, age in stress hours, failures and last cause."""
        import pandas as pd

        return pd.DataFrame(self.accounts, columns=list(Account._fields))

    def grid(self) -> "pd.DataFrame":
        """Zhadnov's figure 5: a row per channel and a column per period, headed by its start time.

        A period lasts until the next tick or change of the queues. Cells are states, as in `spans`.
        """
        import pandas as pd

        starts: dict[float, Event] = {}
        previous = None
        for event in self.events:
            if (event.working, event.standby) != previous or event.event == "tick":
                starts[event.time] = event
            previous = event.working, event.standby
        count = self.channel_count
        limits.require(count * len(starts), 4 * limits.TABLE_CELLS, "cells in the grid")
        return pd.DataFrame(
            np.array([lane_states(event, count) for event in starts.values()], object).T,
            index=pd.RangeIndex(1, count + 1, name="channel"),
            columns=pd.Index(list(starts), name="time"),
        )

    @property
    def fate(self) -> str:
        """What became of the converter, in words that go on from "the converter"."""
        if not self.outages:
            return f"still works at {self.end:,.1f} h"
        if self.events[-1].event == "converter_failure":
            return f"fails ({self.outages[0].cause}) at {self.end:,.1f} h"
        outages = counted(len(self.outages), "outage")
        down = f"{self.hours_down:,.1f}" if self.hours_down >= 1 else time_text(self.hours_down, 3)
        return f"has {outages}, and is down for {down} of {self.end - self.start:,.1f} h"

    def summary(self) -> Summary:
        which = "A typical failing history" if self.drawn else f"History {self.run}"
        which = f"{which} of seed {self.seed}" if self.scenario else "A saved history"
        since = f", from {self.start:,.1f} h" if self.start else ""
        rows = [[f"{cell:,.1f}" if isinstance(cell, float) else str(cell) for cell in row] for row in self.accounts]
        tables = [[Account._fields, *rows[:CHANNELS_SHOWN]]] if rows else []
        notes = [f"These are the first {CHANNELS_SHOWN} of {len(rows):,} channels."] if rows[CHANNELS_SHOWN:] else []
        return Summary(f"{which}{since}: the converter {self.fate}", tables, notes)
