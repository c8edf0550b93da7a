"""The trace that the processes write: a row per event. Other processes can wait for one."""

from collections.abc import Collection
from functools import partial

import simpy

from rotawatt.model.events import Event
from rotawatt.model.values import limits
from rotawatt.processes.events import ANNOUNCEMENT, Alarm

_FIRST_OF_STATE = Event._fields.index("working")


class Trace:
    """Switching takes no time, so an event and the orders it causes are one step.

    Events are noted as they happen. When the step is over, `settle` writes them all with the state that it left.
    A trace that does not `keep` its rows serves only those who wait for one.
    """

    def __init__(self, env: simpy.Environment, channels: int, *, keep: bool = True) -> None:
        self.rows: list[Event] = []
        self.noted: list[tuple[str, int | None, str, str]] = []  # source, channel, event and cause
        self.keep = keep
        self._env = env
        self._limit = limits.trace_rows(channels)
        self._waiters: list[tuple[Collection[str], int | None, simpy.Event]] = []  # as `next` takes and gives them

    def settle(self, state: Event) -> None:
        columns = state[_FIRST_OF_STATE:]
        rows = [Event._make((state.time, *noted, *columns)) for noted in self.noted]
        self.noted.clear()
        if self.keep:
            self.rows += rows
            advice = "record a window, shorten the mission or lengthen the period"
            limits.require(len(self.rows), self._limit, "trace rows", advice)
        if self._waiters:
            for row in rows:  # one by one, so that a process that waits again gets the next row of the same step
                Alarm(self._env, self._env.now, ANNOUNCEMENT, partial(self._announce, row))

    def next(self, kinds: Collection[str], channel: int | None) -> simpy.Event:
        """An event whose value is the next row of one of these `kinds`, for `channel` or for any."""
        self._waiters.append((kinds, channel, event := self._env.event()))
        return event

    def _announce(self, row: Event, _: simpy.Event) -> None:
        waiters, self._waiters = self._waiters, []
        for kinds, channel, event in waiters:
            if row.event in kinds and channel in (None, row.channel):
                event.succeed(row)
            else:
                self._waiters.append((kinds, channel, event))
