"""The two ways in which a process waits: for a time, and for a message or a time."""

import math
from collections import deque
from collections.abc import Generator
from typing import Any

import simpy
from simpy.events import NORMAL, EventPriority

Steps = Generator[simpy.Event, Any, None]

# At equal times: repairs, then failures, then the tick. All three rank after SimPy's ordinary events, so the orders
# and replies that one of them sets off are over before the next begins.
REPAIR, FAILURE, TICK = EventPriority(2), EventPriority(3), EventPriority(4)

STOP = "stop"
"""The message that ends a process."""


class Alarm(simpy.Event):
    """A timeout that ends at an absolute time, and has a rank among the events of that time."""

    def __init__(self, env: simpy.Environment, time: float, rank: EventPriority) -> None:
        self.env, self.callbacks, self._value, self._ok = env, [], None, True  # as simpy.Timeout sets them
        if time < math.inf:
            now = env.now
            delay = time - now if time > now else 0.0
            if delay and now + delay != time:
                delay = math.nextafter(delay, math.inf if now + delay < time else 0)
            env.schedule(self, rank, delay)


class Mailbox:
    """One process's messages. It does the job of `store.get() | timeout`, with fewer and lighter events."""

    def __init__(self, env: simpy.Environment, rank: EventPriority = NORMAL) -> None:
        self._env, self._rank = env, rank
        self._messages: deque[Any] = deque()
        self._waiting: simpy.Event | None = None
        self._alarm: Alarm | None = None
        self._deadline = self._rings = math.inf

    def put(self, message: Any) -> None:
        waiting = self._waiting
        if waiting is None:
            self._messages.append(message)
        else:
            self._waiting = None
            waiting.succeed(message)

    def get(self, deadline: float = math.inf) -> simpy.Event:
        """An event that gives the next message, or None at the time `deadline`."""
        event = simpy.Event(self._env)
        if self._messages:
            return event.succeed(self._messages.popleft())
        self._waiting, self._deadline = event, deadline
        if deadline < self._rings:  # a later deadline keeps the alarm, which is moved when it rings too early
            self._arm()
        return event

    def _arm(self) -> None:
        self._alarm, self._rings = Alarm(self._env, self._deadline, self._rank), self._deadline
        self._alarm.callbacks.append(self._ring)

    def _ring(self, alarm: simpy.Event) -> None:
        if alarm is self._alarm:
            due, self._rings = self._deadline <= self._rings, math.inf
            if self._waiting is not None and due:
                self.put(None)
            elif self._waiting is not None:
                self._arm()
