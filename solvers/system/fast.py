"""Plain histories of a system, as a job that runs the kernel in chunks."""

import math
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rotawatt.model.figures.lifetimes import Floats, Lifetimes
from rotawatt.model.system.system import Supply
from rotawatt.model.system.tally import COUNTS, SystemTally
from rotawatt.model.system.ties import TIE
from rotawatt.model.values import limits
from rotawatt.model.values.errors import LimitError
from rotawatt.solvers import records
from rotawatt.solvers.system import histories
from rotawatt.solvers.system.converters import Converters
from rotawatt.solvers.system.plant import plant_of
from rotawatt.solvers.system.records import Crews, Outcome, Plant


@dataclass(frozen=True)
class Histories:
    """A job for `solvers.chunks`. The first `followed` histories go on to a failure, for `most_events` events."""

    plant: Plant
    converters: Converters
    seed: int
    followed: int = 0
    most_events: int = 0

    @classmethod
    def of(cls, supply: Supply, seed: int) -> "Histories":
        return cls(plant_of(supply), Converters.of(supply, seed), seed)

    def __call__(self, first: int, count: int) -> SystemTally:
        rows, sums = self.run(first, count)
        times = rows["first_failure"]
        duration = self.plant.clock.duration
        ended = times[: max(0, self.followed - first)]
        lives = Lifetimes.of(np.where(times <= duration * (1 + TIE), np.minimum(times, duration), math.inf), duration)
        return SystemTally.of(lives, ended, np.column_stack([rows[name] for name in COUNTS]), sums)

    def events_to_failure(self, count: int) -> float:
        """The mean events in the first `count` histories; inf as soon as one does not reach a failure."""
        events = 0.0
        for history in range(count):
            row = self.run(history, 1)[0][0]
            if not math.isfinite(row["first_failure"]):
                return math.inf
            events += row["events"]
        return events / count

    def run(self, first: int, count: int) -> tuple[NDArray[Any], Floats]:
        """An `Outcome` per history and a row per element, as `histories.simulate` fills them."""
        cap = np.where(first + np.arange(count + 1) < self.followed, self.most_events, 0)
        cap[-1] = limits.SYSTEM_EVENTS_PER_HISTORY
        # A history that ran out of converter lives is wrong, so all are run again with more.
        for table, lives in self.converters.tables(first, count, endless=first < self.followed):
            rows = records.zeros(Outcome, count)
            sums = np.zeros((len(self.plant.parts), 7))
            plant = deepcopy(self.plant)
            crews = records.zeros(Crews)[0]
            needed = histories.simulate(plant, crews, np.uint64(self.seed), first, cap, table, rows, sums)
            if needed < 0:
                raise LimitError(f"a history has more than the limit of {limits.SYSTEM_EVENTS_PER_HISTORY:,} events")
            if needed <= lives:
                return records.array(rows), sums
        raise LimitError(f"a history has more than the limit of {limits.CONVERTER_RENEWALS:,} lives of one converter")
