"""What the processes of one converter share: the environment, chance, the control node's inbox and the trace."""

import math

import simpy
from simpy.events import EventPriority

from rotawatt.model.values.units import SAME_TIME
from rotawatt.processes.blueprint import Blueprint
from rotawatt.processes.chance import Chance
from rotawatt.processes.events import Alarm, Mailbox, Steps
from rotawatt.processes.messages import NOTED, STOP
from rotawatt.processes.trace import Trace


class Site:
    """One history's common ground.

    A converter that is alone on its environment knows its mission, and a time that is `never` reached.
    """

    def __init__(
        self, env: simpy.Environment, blueprint: Blueprint, chance: Chance, never: float | None = None
    ) -> None:
        self.env = env
        self.blueprint = blueprint
        self.scenario = blueprint.scenario
        self.chance = chance
        self.trace: Trace | None = None
        self.start = env.now
        self.inbox = Mailbox(env)
        self.losses: dict[str, float] = {}  # channels by cause
        self.counts_losses_until = blueprint.duration
        self.closed = False
        self.appointments: list[tuple[float, EventPriority]] = []
        self.mailboxes: dict[Mailbox, simpy.Process] = {}
        self.never = never or math.inf
        self._alone = never is not None
        self._errands: dict[simpy.Event, simpy.Process] = {}

    @property
    def time(self) -> float:
        """The hours since the converter's start."""
        return self.env.now - self.start

    def launch(self, steps: Steps, mailbox: Mailbox) -> None:
        """Start a process that waits on `mailbox`, where it is told to stop when the history is over."""
        self.mailboxes[mailbox] = simpy.Process(self.env, steps)

    def errand(self, steps: Steps) -> simpy.Process:
        """Start a process that ends by itself or when it is interrupted, as it is when the history is over."""
        process = simpy.Process(self.env, _until_interrupted(steps))
        if not self._alone:
            self._errands[process] = process
            process.callbacks.append(self._errands.__delitem__)
        return process

    def close(self) -> None:
        """End the processes, unless all ends anyway."""
        self.closed = True
        if self._alone:
            return
        for mailbox in self.mailboxes:
            mailbox.put(STOP)
        for errand in self._errands.values():
            if errand.is_alive and errand is not self.env.active_process:
                errand.interrupt()

    def abandon(self) -> None:
        """Let go of the waiting processes and of the environment's events, for a converter that is alone."""
        for mailbox in self.mailboxes:
            mailbox.abandon()
        self.mailboxes.clear()
        vars(self.env).clear()

    def appointment(self, time: float, rank: EventPriority) -> Steps:
        """Wait for a planned `time`, and then for what outranks it and is later by rounding alone."""
        due: float | None = time
        while due is not None:
            alarm = Alarm(self.env, due, rank)
            self.appointments.append(entry := (alarm.time, rank))
            try:
                yield alarm
            finally:
                self.appointments.remove(entry)
            due = self.ahead_of(time, rank) if self.appointments else None

    def ahead_of(self, time: float, rank: EventPriority) -> float | None:
        """The time of an appointment that must come before an event of `rank` at `time`, if there is any."""
        latest = time * (1 + SAME_TIME)
        return min((due for due, other in self.appointments if other < rank and due <= latest), default=None)

    def past_the_end(self, time: float) -> float:
        """`time` for a delivery, repair, visit or step. One at the mission's very end is put off, and not counted."""
        end = self.blueprint.duration
        return end * (1 + 4 * SAME_TIME) if self._alone and math.isclose(time, end, rel_tol=SAME_TIME) else time

    def start_trace(self, *, keep: bool = True) -> Trace:
        self.trace = Trace(self.env, self.scenario.converter.channels, keep=keep)
        return self.trace

    def happens(self, probability: float, what: str, number: int = 0) -> bool:
        """Whether the mishap `what` comes about now."""
        return probability > 0 and self.chance.happens(probability, self.time, what, number)

    def count_loss(self, cause: str, channels: float = 1) -> None:
        if self.env.now - self.start <= self.counts_losses_until:
            self.losses[cause] = self.losses.get(cause, 0) + channels

    def note(self, source: str, event: str, cause: str = "", channel: int | None = None) -> None:
        """Add a row to the trace's present step."""
        if self.trace:
            self.trace.noted.append((source, channel, event, cause))

    def note_aside(self, source: str, event: str, cause: str = "", channel: int | None = None) -> None:
        """As `note`, for an event that the control node would not hear of, and so would not end the step."""
        if self.trace:
            self.note(source, event, cause, channel)
            self.inbox.put(NOTED)


def _until_interrupted(steps: Steps) -> Steps:
    try:
        yield from steps
    except simpy.Interrupt:
        return
