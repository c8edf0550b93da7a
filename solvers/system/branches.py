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

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.solvers.draws import branch, history_key, next_exponential, next_uniform
from rotawatt.solvers.jit import helper, kernel
from rotawatt.solvers.system.dispatch import dispatch
from rotawatt.solvers.system.marks import Guide, close_marks, next_start, open_root, renew_windows, weigh
from rotawatt.solvers.system.records import KNOWN, NOBODY, SOUND, Part, Plant
from rotawatt.solvers.system.resampled import next_outage
from rotawatt.solvers.system.rules import advance, after, draw_exponential, renew, send_crew, tell_crews, transfers_next
from rotawatt.solvers.system.scores import Scores, judge, score_downtime, sum_up
from rotawatt.solvers.system.splitting import bernoulli_trial, branch_off, fail, hazard
from rotawatt.solvers.system.stack import ENDS, FROM_THE_START, GOES_ON, TIMED, TRANSFER, UNDECIDED, Stack


@kernel
def simulate(plant: Plant, guide: Guide, stack: Stack, seed: np.uint64, first: int, most: int, scores: Scores) -> bool:
    """Score histories `first`, `first + 1`, ... False if one passes the stack's depth, or `most` steps."""
    no_times = np.zeros((0, 0))
    for index in range(len(scores.rows)):
        _begin(plant, guide, stack, history_key(seed, first + index), no_times)
        level = 0
        last = scores.steps[1] + most
        while level >= 0:
            scores.steps[min(level, 1)] += 1
            element = _step(plant, guide, stack, level, scores, index, no_times)
            if element == ENDS:
                level -= 1
            elif element != GOES_ON:
                level += 1
                if level == len(stack.branches) or scores.steps[1] > last:
                    return False
                branch_off(plant, guide, stack, level, element)
        sum_up(scores, index)
    return True


@helper
def _begin(plant: Plant, guide: Guide, stack: Stack, key: np.uint64, no_times: Floats) -> None:
    here = stack.branches[0]
    parts = stack.parts[0]
    here.now = 0.0
    here.pending = UNDECIDED
    here.working = True
    here.judged = False
    here.failed = False
    here.changed = True
    here.crews.free = plant.crews
    here.crews.head = NOBODY
    stack.stream.key = branch(key, len(parts))
    stack.stream.drawn = 0
    for element in range(len(parts)):
        part = parts[element]
        part.key = branch(key, element)
        part.drawn = 0
        part.renewals = 0
        renew(part, 0.0, no_times, plant.curves)
        _put_in(plant, part, 0.0)
    open_root(stack.marks[0], guide, plant.clock.duration + plant.clock.gap)


@helper
def _put_in(plant: Plant, part: Part, now: float) -> None:
    """After `renew`: a recovering converter has no life to draw, and a trial tells if a new part is failed."""
    part.untried = part.probability > 0
    if part.untried:
        part.change = math.inf
    if part.sample != NOBODY:
        part.change = next_outage(plant.outages[part.sample], now, draw_exponential(part))


@helper
def _step(plant: Plant, guide: Guide, stack: Stack, level: int, scores: Scores, index: int, no_times: Floats) -> int:
    """Do the next thing in the branch at `level`."""
    here = stack.branches[level]
    parts = stack.parts[level]
    marks = stack.marks[level]
    element = 0
    time = math.inf
    for other in range(len(parts)):
        if parts[other].untried:
            return bernoulli_trial(plant, guide, stack, level, other, FROM_THE_START)
        due = min(parts[other].change, parts[other].arrival)
        if due < time:
            element = other
            time = due
    if not after(time, here.now):
        here.now = max(here.now, time)
        here.changed = True
        part = parts[element]
        health = part.health
        if health == SOUND and not transfers_next(part):
            fail(plant, guide, stack, level, element, TIMED, False)
        elif health == SOUND and part.success < 1:
            return bernoulli_trial(plant, guide, stack, level, element, TRANSFER)
        else:
            advance(part, here.now, False, no_times, plant.curves)
            if health == KNOWN:
                _put_in(plant, part, here.now)
            if part.crewed:
                tell_crews(here.crews, parts, element, health)
        return GOES_ON
    if send_crew(here.crews, parts, here.now) != NOBODY:
        return GOES_ON
    if here.changed and len(plant.standby.sources):
        dispatch(parts, plant.standby, stack.wanted, plant.logic, here.now)
        here.changed = False
        return GOES_ON
    judge(plant, stack, level, scores, index)
    if (here.working or here.judged) and not close_marks(marks, parts, guide):
        return ENDS
    return _pass_time(plant, guide, stack, level, scores, index, time)


@helper
def _pass_time(plant: Plant, guide: Guide, stack: Stack, level: int, scores: Scores, index: int, stop: float) -> int:
    """Go on to the next event, which is at `stop` at the latest, or to the start of a new branch."""
    here = stack.branches[level]
    parts = stack.parts[level]
    marks = stack.marks[level]
    duration, _, gap = plant.clock
    in_doubt = not (here.working or here.judged or after(here.since, duration))
    if not (in_doubt or after(duration, here.now)):
        return ENDS
    stop = min(
        stop, here.since + gap if in_doubt else duration, renew_windows(marks, parts, guide, here.now, duration + gap)
    )
    weight = weigh(marks)
    place = len(parts)
    starter = NOBODY
    while place != NOBODY:
        start = next_start(marks[place], guide, here.now, next_exponential(stack.stream))
        if start < stop:
            stop = start
            starter = place
        place = marks[place].younger
    if not here.working and here.now < duration:
        score_downtime(plant, stack, level, scores, index, weight * (min(stop, duration) - here.now))
    here.now = stop
    if starter == NOBODY:
        return GOES_ON
    row = marks[starter].row
    element = 0
    left = next_uniform(stack.stream) * guide.totals[row] - guide.shares[row, 0]
    while left > 0 and element + 1 < len(parts):
        element += 1
        left -= guide.shares[row, element]
    here.way = TIMED
    return element if 1e-300 < hazard(plant, parts[element], stop) < math.inf else GOES_ON
