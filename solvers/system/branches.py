"""Histories that branch, for failures that are too rare to wait for.

A history runs as in nature. Now and then a copy of it branches off, in which one more element fails. That branch lasts
only until the element is back, and may branch in turn. If an element fails at the rate h in nature and branches with
its failure start at the rate p, all of them together have that failure 1 + p/h times too often. So whatever happens
while it is out counts that many times less. This is RESTART (Villén-Altamirano, 1991) with a threshold per element.

No weight passes 1, and none outlasts its failure, so a long mission does not spread them. Each failure starts about one
branch while it lasts, be that seconds or years, so the work does not grow as failures get rarer. A transfer that fails
and a failure from the start branch likewise, with probabilities for rates.
"""

import math

import numpy as np

from rotawatt.solvers import draws
from rotawatt.solvers.jit import helper, kernel
from rotawatt.solvers.system import rules
from rotawatt.solvers.system.dispatch import dispatch
from rotawatt.solvers.system.marks import Guide, close_marks, next_start, open_root, renew_windows, weigh
from rotawatt.solvers.system.records import HIDDEN, NOBODY, SOUND, Part, Plant
from rotawatt.solvers.system.resampled import next_outage
from rotawatt.solvers.system.rules import after
from rotawatt.solvers.system.scores import Scores, judge, score_downtime, sum_up
from rotawatt.solvers.system.splitting import bernoulli_trial, branch_off, fail, hazard
from rotawatt.solvers.system.stack import (
    ENDS,
    FROM_THE_START,
    GOES_ON,
    TIMED,
    TRANSFER,
    UNDECIDED,
    Branch,
    Stack,
    branch_at,
)


@kernel
def simulate(plant: Plant, guide: Guide, stack: Stack, seed: np.uint64, first: int, most: int, scores: Scores) -> bool:
    """Score histories `first`, `first + 1`, ... False if one passes the stack's depth, or `most` steps."""
    for index in range(len(scores.rows)):
        _begin(plant, guide, branch_at(stack, 0), draws.history_key(seed, first + index))
        level = 0
        last = scores.steps[1] + most
        while level >= 0:
            scores.steps[min(level, 1)] += 1
            element = _step(plant, guide, branch_at(stack, level), scores, index)
            if element == ENDS:
                level -= 1
            elif element != GOES_ON:
                level += 1
                if level == len(stack.states) or scores.steps[1] > last:
                    return False
                stack.states[level] = stack.states[level - 1]
                branch_off(plant, guide, branch_at(stack, level - 1), branch_at(stack, level), element)
        sum_up(plant, scores, index)
    return True


@helper
def _begin(plant: Plant, guide: Guide, branch: Branch, key: np.uint64) -> None:
    here, parts, marks, stream = branch
    here.now = 0.0
    here.pending = UNDECIDED
    here.working = True
    here.judged = False
    here.failed = False
    here.changed = True
    here.crews.free = plant.crews
    here.crews.head = NOBODY
    here.marks = 1
    open_root(marks[0], guide, plant.clock.duration + plant.clock.gap)
    stream.key = draws.branch(key, len(parts))
    stream.drawn = 0
    for element in range(len(parts)):
        rules.start_draws(parts[element], key, element)
        _put_in(plant, parts[element], 0.0, parts[element].first_age)


@helper
def _put_in(plant: Plant, part: Part, now: float, age: float) -> None:
    """Here a trial tells if a new part is failed."""
    rules.renew(part, now, age, next_outage(plant.tables, part, now) if part.knots_to else math.inf)
    part.untried = part.probability > 0
    if part.untried:
        part.change = math.inf


@helper
def _step(plant: Plant, guide: Guide, branch: Branch, scores: Scores, index: int) -> int:
    """Do the next thing in `branch`."""
    here, parts, _, _ = branch
    element = 0
    time = math.inf
    for other in range(len(parts)):
        if parts[other].untried:
            return bernoulli_trial(plant, guide, branch, other, FROM_THE_START)
        due = min(parts[other].change, parts[other].arrival)
        if due < time:
            element = other
            time = due
    if not after(time, here.now):
        here.now = max(here.now, time)
        here.changed = True
        part = parts[element]
        health = part.health
        if health == SOUND and not rules.transfers_next(part):
            fail(plant, guide, branch, element, TIMED, False)
        elif health == SOUND and part.success < 1:
            return bernoulli_trial(plant, guide, branch, element, TRANSFER)
        elif health == SOUND:
            rules.come_in(part)
        else:
            if health == HIDDEN:
                rules.report(part, here.now)
            else:
                _put_in(plant, part, here.now, 0.0)
            if part.crewed:
                rules.tell_crews(here.crews, parts, element, health)
        return GOES_ON
    if rules.send_crew(here.crews, parts, here.now) != NOBODY:
        return GOES_ON
    if here.changed and len(plant.standby.sources):
        dispatch(parts, plant.standby, plant.logic, here.now)
        here.changed = False
        return GOES_ON
    judge(plant, branch, scores, index)
    if (here.working or here.judged) and not close_marks(branch, guide):
        return ENDS
    return _pass_time(plant, guide, branch, scores, index, time)


@helper
def _pass_time(plant: Plant, guide: Guide, branch: Branch, scores: Scores, index: int, stop: float) -> int:
    """Go on to the next event, which is at `stop` at the latest, or to the start of a new branch."""
    here, parts, marks, stream = branch
    marks = marks[: here.marks]
    duration, _, gap = plant.clock
    in_doubt = not (here.working or here.judged or after(here.since, duration))
    if not (in_doubt or after(duration, here.now)):
        return ENDS
    stop = min(stop, here.since + gap if in_doubt else duration)
    stop = min(stop, renew_windows(marks, parts, guide, here.now, duration + gap))
    weight = weigh(marks)
    row = NOBODY  # of the mark that starts a branch
    for mark in marks:
        start = next_start(mark, guide, here.now, draws.next_exponential(stream))
        if start < stop:
            stop = start
            row = mark.row
    if not here.working and here.now < duration:
        score_downtime(plant, branch, scores, index, weight * (min(stop, duration) - here.now))
    here.now = stop
    if row == NOBODY:
        return GOES_ON
    element = 0
    left = draws.next_uniform(stream) * guide.totals[row] - guide.shares[row, 0]
    while left > 0 and element + 1 < len(parts):
        element += 1
        left -= guide.shares[row, element]
    here.way = TIMED
    return element if 1e-300 < hazard(plant, parts[element], stop) < math.inf else GOES_ON
