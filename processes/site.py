"""What the processes of one converter share: the environment, the dice, the control node's inbox and the trace."""

import math
import random
from collections import Counter
from typing import NamedTuple

import simpy
from simpy.events import EventPriority

from rotawatt.model.scenario import Scenario
from rotawatt.processes.events import Alarm, Mailbox, Steps
from rotawatt.processes.trace import Trace


class Report(NamedTuple):
    """A message to the control node: what happened, and to which channel or unit."""

    what: str
    number: int = 0


class Site:
    """One history's common ground. Its dice depend on the seed and the history's number alone."""

    def __init__(self, env: simpy.Environment, scenario: Scenario, seed: int, run: int, trace: Trace | None) -> None:
        self.env, self.scenario, self.trace = env, scenario, trace
        self.start = env.now
        self.uniform = random.Random(f"{seed}/{run}").random
        self.inbox = Mailbox(env)
        self.losses: Counter[str] = Counter()
        self.appointments: list[float] = []  # the times of planned repairs and injected failures

    def exponential(self, rate: float) -> float:
        """A time to failure at `rate`. One number is drawn even at rate 0, so that scenarios share their luck."""
        draw = -math.log(1 - self.uniform())
        return draw / rate if rate else math.inf

    def appointment(self, time: float, rank: EventPriority) -> Steps:
        """Wait for a planned `time`, which a tick that differs from it only by rounding must let pass."""
        self.appointments.append(time)
        try:
            yield Alarm(self.env, time, rank)
        finally:
            self.appointments.remove(time)

    def count_loss(self, cause: str) -> None:
        if self.env.now - self.start <= self.scenario.mission.duration:
            self.losses[cause] += 1
