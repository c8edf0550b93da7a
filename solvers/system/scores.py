"""What the rare kernel scores: interruptions, failures and time down, each by its branch's weight."""

import math
from typing import NamedTuple

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.system.weighted import DOWNTIME, FAILED, FAILURES, INTERRUPTIONS, LASTING
from rotawatt.solvers.jit import helper
from rotawatt.solvers.system.dispatch import blame, sum_blame
from rotawatt.solvers.system.marks import credit, weigh
from rotawatt.solvers.system.records import STARTING, Plant
from rotawatt.solvers.system.rules import after, serves
from rotawatt.solvers.system.stack import Branch
from rotawatt.solvers.system.words import Words, put, works


class Scores(NamedTuple):
    """Where the kernel leaves what it finds. Each amount is weighted."""

    rows: Floats  # by history: `weighted.COLUMNS`
    curve: Floats  # by step of the mission: this history's first failures, the sum of those up to it, and its square
    blame: Floats  # `Sums.blame`
    credits: Floats  # by column, row of the guide and element: what that step has led to. Empty if not wanted.
    steps: Words  # those of the histories themselves, and those of their branches


@helper
def judge(plant: Plant, branch: Branch, scores: Scores, index: int) -> None:
    """Score an interruption that starts at this instant, and one that now outlasts the tolerated gap."""
    here, parts, marks, _ = branch
    marks = marks[: here.marks]
    for element in range(len(parts)):
        put(plant.up, element, serves(parts[element]))
    was_working = here.working
    here.working = works(plant.up, plant.logic)
    if here.working:
        return
    if was_working:
        here.since = here.now
        here.judged = False
        if not after(here.now, plant.clock.duration):
            _score(scores, index, INTERRUPTIONS, branch, weigh(marks))
    if here.judged or after(here.since + plant.clock.gap, here.now) or after(here.since, plant.clock.duration):
        return
    here.judged = True
    weight = weigh(marks)
    scores.rows[index, FAILURES] += weight
    blame(plant, parts, weight)
    if not here.failed:
        here.failed = True
        last = len(scores.curve) - 1
        _score(scores, index, FAILED, branch, weight)
        scores.curve[min(last, math.ceil(last * here.since / plant.clock.duration)), 0] += weight


@helper
def score_downtime(plant: Plant, branch: Branch, scores: Scores, index: int, hours: float) -> None:
    """Weighted `hours` down. They are lasting unless a transfer is under way."""
    _score(scores, index, DOWNTIME, branch, hours)
    for source in plant.standby.sources:
        if branch.parts[source].duty == STARTING:
            return
    scores.rows[index, LASTING] += hours


@helper
def _score(scores: Scores, index: int, column: int, branch: Branch, amount: float) -> None:
    scores.rows[index, column] += amount
    if len(scores.credits):
        credit(branch.marks[: branch.state.marks], scores.credits[column], amount)


@helper
def sum_up(plant: Plant, scores: Scores, index: int) -> None:
    """Move a finished history's first failures and blame into the sums over all histories."""
    failures = scores.rows[index, FAILURES]
    so_far = 0.0
    if failures == 0:
        return
    for step in range(len(scores.curve)):
        so_far += scores.curve[step, 0]
        scores.curve[step, 0] = 0.0
        scores.curve[step, 1] += so_far
        scores.curve[step, 2] += so_far * so_far
    sum_blame(plant.parts, failures, scores.blame)
