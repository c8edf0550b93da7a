"""Branching histories of a system, as a job that runs the kernel in chunks, and the trials that tune it."""

import math
from copy import deepcopy
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from rotawatt.model.figures.sampling import round_count
from rotawatt.model.system.outages import Solved
from rotawatt.model.system.system import Supply
from rotawatt.model.system.weighted import COLUMNS, DOWNTIME, WeightedTally
from rotawatt.model.values import limits
from rotawatt.model.values.errors import LimitError
from rotawatt.solvers import records
from rotawatt.solvers.draws import Stream
from rotawatt.solvers.system import branches
from rotawatt.solvers.system.diagram import Diagram
from rotawatt.solvers.system.guide import Planner
from rotawatt.solvers.system.marks import Guide
from rotawatt.solvers.system.plant import plant_of
from rotawatt.solvers.system.records import Plant
from rotawatt.solvers.system.scores import Scores
from rotawatt.solvers.system.stack import Mark, Stack, State

_TRIAL_WORK = 5e5
_MOST_STEPS = 20 * limits.BRANCHING_STEPS
_FEWEST_TRIALS = 3
_MOST_TRIALS = 8
_TRIAL_HISTORIES = 2**62  # the number of the first, so that no trial is part of a run


def step_cost(supply: Supply) -> float:
    """The work of a step of the kernel, where that of a very small system is 1."""
    standbys = sum(element.standby for element in supply.elements.values())
    return 1 + len(supply.elements) / 8 * (1 + standbys / 4)


@dataclass(frozen=True)
class BranchingHistories:
    """A job for `solvers.chunks`. `work` is that of a history with its branches, in steps of a small system."""

    plant: Plant
    guide: Guide
    seed: int
    work: float = 0.0

    @classmethod
    def tuned(
        cls, supply: Supply, solved: Solved, diagram: Diagram | None, seed: int, most: float = math.inf
    ) -> "BranchingHistories":
        """The job, after trials of at `most` so many histories each have taught its guide."""
        plant = plant_of(supply, solved)
        planner = Planner(supply, solved, diagram)
        step = step_cost(supply)
        effort = 1.0
        first = _TRIAL_HISTORIES
        count = 8
        own = 0.0
        for trial in range(-1, _MOST_TRIALS):  # the first only measures the work
            scores = cls(plant, planner.guide(effort), seed).run(first, count, learning=True)
            own = float(scores.steps[0]) / count if trial < 0 else min(float(scores.steps[0]) / count, 2 * own)
            branched = float(scores.steps.sum()) / count - own  # with the tries that started none
            totals = scores.rows.sum(axis=0)[: DOWNTIME + 1]
            grown = (
                planner.learn(scores.credits / np.where(totals > 0, totals, 1)[:, None, None]) if trial >= 0 else True
            )
            growth = min(max(3 * own / max(branched, 1.0), 0.1, 1 / effort), 30, 10_000 / effort)
            effort = effort * growth
            work = step * (own + growth * branched)
            first = first + count
            count = max(8, round_count(min(most, _TRIAL_WORK / work)))
            if trial + 1 >= _FEWEST_TRIALS and not grown:
                break
        return cls(plant, planner.guide(effort), seed, work)

    def __call__(self, first: int, count: int) -> WeightedTally:
        scores = self.run(first, count)
        return WeightedTally.of(scores.rows, scores.curve[:, 1:], scores.blame)

    def run(self, first: int, count: int, learning: bool = False) -> Scores:
        """The scores of histories `first` to `first + count - 1`; with `learning`, also the guide's credits."""
        credits = np.zeros((DOWNTIME + 1 if learning else 0, *self.guide.shares.shape))
        sums = np.zeros((101, 3)), np.zeros((len(self.plant.parts), 3))
        scores = Scores(np.zeros((count, len(COLUMNS))), *sums, credits, np.zeros(2, np.int64))
        plant = deepcopy(self.plant)
        if not branches.simulate(plant, self.guide, self._stack(), np.uint64(self.seed), first, _MOST_STEPS, scores):
            most = f"{limits.FORCED_FAILURES} failures in a row, or {_MOST_STEPS:,} steps"
            raise LimitError(f"a history's branches have more than {most}", "use --method fast")
        return scores

    def _stack(self) -> Stack:
        depth = limits.FORCED_FAILURES + 1
        given = records.array(self.plant.parts)
        parts: Any = np.zeros((depth, len(given)), given.dtype)
        parts[0] = given
        marks: Any = records.array(records.zeros(Mark, depth * (len(given) + 1))).reshape(depth, -1)
        return Stack(records.zeros(State, depth), parts, marks, records.zeros(cast(Any, Stream))[0])
