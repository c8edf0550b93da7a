"""The clock, and the two ways in which a process waits: for a time, and for a message or a time."""

import math
from collections.abc import Callable, Generator
from operator import attrgetter
from typing import Any

import simpy
from simpy.events import NORMAL, EventPriority

Steps = Generator[simpy.Event, Any, None]
Callback = Callable[[simpy.Event], Any]

# The order at equal times. All rank after SimPy's ordinary events, so the orders and replies that one of them sets off
# are over before the next begins. The verdict is whether the converter is up, and the last is the end of a run.
ANNOUNCEMENT, DELIVERY, REPAIR, VISIT, FAILURE, FEED, FEED_NEWS = map(EventPriority, range(2, 9))
STEP, BATTERY, TEST, TICK, VERDICT, LAST = map(EventPriority, range(9, 15))


class Clock(simpy.Environment):
    """The environment of one history. Unlike SimPy's own class it binds no factories, so it is quicker to make."""

    now = property(attrgetter("_now"))


class Alarm(simpy.Event):
    """A timeout that ends at an absolute time, and has a rank among the events of that time."""

    def __init__(self, env: simpy.Environment, time: float, rank: EventPriority, then: Callback | None = None) -> None:
        self.env = env
        self.callbacks = [then] if then else []
        self._value = None  # as simpy.Timeout sets them
        self._ok = True
        if time < math.inf:
            now = env.now
            env.schedule(self, rank, delay := _delay(now, time))
            time = now + delay
        self.time = time  # as the clock will show it


class Mailbox(simpy.Event):
    """One process's messages. It does the job of `store.get() | timeout`, with fewer and lighter events.

    The mailbox is itself the event that its process waits for, once for each message. A deadline at the time `never`
    or later sets no alarm.
    """

    def __init__(self, env: simpy.Environment, rank: EventPriority = NORMAL, never: float = math.inf) -> None:
        self.env = env
        self._ok = True
        self._rank = rank
        self._awaited = False
        self._letters: list[tuple[Any, simpy.Event]] = []  # each message that waits, with its receipt
        self._alarm: Alarm | None = None
        self._deadline = self._rings = self._never = never

    def put(self, message: Any) -> simpy.Event:
        """Send `message`. A sender that waits for the event goes on once the receiver has dealt with it."""
        if self._awaited:
            self._awaited = False
            self._value = message
            self.env.schedule(self, NORMAL, 0.0)
            return self  # the receiver was the first to wait for it
        self._letters.append((message, receipt := simpy.Event(self.env)))
        return receipt

    def get(self, deadline: float = math.inf) -> simpy.Event:
        """An event that gives the next message, or None at the time `deadline`."""
        self.callbacks = []
        self._awaited = True
        self._deadline = deadline
        if self._letters:
            message, receipt = self._letters.pop(0)
            self.put(message)
            receipt.succeed()
        elif deadline < self._rings:
            self._rings = deadline
            self._alarm = Alarm(self.env, deadline, self._rank, self._ring)
        return self

    def move_deadline(self, deadline: float) -> None:
        """Change that of the present `get`."""
        self._deadline = deadline
        if deadline < self._rings:  # a later deadline keeps the alarm, which is moved when it rings too early
            self._rings = deadline
            self._alarm = Alarm(self.env, deadline, self._rank, self._ring)

    def abandon(self) -> None:
        """Forget the process that waits, which then never goes on."""
        self.callbacks = []
        self._alarm = None

    def _ring(self, alarm: simpy.Event) -> None:
        if alarm is not self._alarm:
            return
        due = self._deadline <= self._rings
        self._rings = self._never
        if self._awaited and due:
            self._awaited = False
            self.callbacks[0](alarm)  # the alarm stands in for a message, which spares the event queue a round
        elif self._awaited:
            self.move_deadline(self._deadline)


class Timer(Mailbox):
    """The mailbox of a process that seldom gets a message. It waits on one event, which is scheduled again and again.

    That event is a plain `Mailbox`, as SimPy's loop is a tenth faster while the frequent events are of one class.
    """

    def __init__(self, env: simpy.Environment, rank: EventPriority) -> None:
        super().__init__(env, rank)
        self._renew()

    def put(self, message: Any) -> simpy.Event:
        if waiting := self._bell.callbacks:
            self._bell.callbacks = []
            self._renew()  # SimPy cannot take the old one out of its queue
            super().get().callbacks = waiting
        return super().put(message)

    def get(self, deadline: float = math.inf) -> simpy.Event:
        if self._letters:
            return super().get()
        self._bell.callbacks = []
        if deadline < math.inf:
            self.env.schedule(self._bell, self._rank, _delay(self.env.now, deadline))
        return self._bell

    def abandon(self) -> None:
        self._bell.abandon()
        super().abandon()

    def _renew(self) -> None:
        self._bell = Mailbox(self.env)
        self._bell._value = None
        self._bell.callbacks = []


def _delay(now: float, time: float) -> float:
    """What to add to the clock for it to show `time`, or as near as rounding allows; 0 for a time that is past."""
    if time <= now:
        return 0.0
    delay = time - now
    return delay if now + delay == time else math.nextafter(delay, math.inf if now + delay < time else 0)
