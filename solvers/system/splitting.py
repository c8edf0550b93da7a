"""The rare kernel's variance reduction: forced failures, and the likelihood ratios that make up for them."""

import math

from rotawatt.model.system.ties import TIE
from rotawatt.solvers.draws import branch, next_uniform
from rotawatt.solvers.jit import helper
from rotawatt.solvers.records import Row
from rotawatt.solvers.system.marks import Guide, Mark, branching_rate, forgets, open_mark
from rotawatt.solvers.system.records import NOBODY, SERVING, SOUND, WAITING, Part, Plant
from rotawatt.solvers.system.resampled import interpolate, outage_length, outage_rate
from rotawatt.solvers.system.rules import break_down, draw_exponential, draw_uniform, happens, report, tell_crews
from rotawatt.solvers.system.stack import GOES_ON, TIMED, TRANSFER, UNDECIDED, Stack


@helper
def hazard(plant: Plant, part: Part, now: float) -> float:
    if part.health != SOUND:
        return 0.0
    if part.sample != NOBODY:
        return outage_rate(plant.outages[part.sample], now)
    if part.rests and part.duty == WAITING:
        return part.waiting_rate
    rate = 1 / part.mean_life if part.mean_life > 0 else 0.0
    age = now - part.born
    if part.wear_life > 0:
        rate += (age / part.wear_life) ** (1 / part.wear_power - 1) / (part.wear_power * part.wear_life)
    if part.curve != NOBODY and age > 0:
        curve = plant.curves[part.curve]
        height, slope = interpolate(curve[0], curve[1], math.log(age))
        rate += math.exp(height) * slope / age
    return rate


@helper
def bernoulli_trial(plant: Plant, guide: Guide, stack: Stack, level: int, element: int, way: int) -> int:
    """A failure that happens now or not at all. First its branches start, one per call; then chance decides."""
    here = stack.branches[level]
    marks = stack.marks[level]
    part = stack.parts[level][element]
    if here.pending == UNDECIDED:
        here.pending = int(branching_rate(marks, guide, element, here.now, False)[0] + next_uniform(stack.stream))
    here.pending -= 1
    if here.pending >= 0:
        here.way = way
        return element
    here.pending = UNDECIDED
    if next_uniform(stack.stream) < _probability(part, way):
        fail(plant, guide, stack, level, element, way, False)
    elif way == TRANSFER:
        part.duty = SERVING
        part.arrival = math.inf
        _count_transfer(marks)
    else:
        part.untried = False
    return GOES_ON


@helper
def _probability(part: Part, way: int) -> float:
    return 1 - part.success if way == TRANSFER else part.probability


@helper
def _count_transfer(marks: Row[Mark]) -> None:
    place = len(marks) - 1
    while place != NOBODY:
        marks[place].transfers += 1
        place = marks[place].younger


@helper
def branch_off(plant: Plant, guide: Guide, stack: Stack, level: int, element: int) -> None:
    """Make `level` a copy of the level before, with draws of its own, in which `element` fails."""
    stack.branches[level] = stack.branches[level - 1]  # type: ignore[index, unused-ignore]
    parts = stack.parts[level]
    marks = stack.marks[level]
    stack.stream.drawn += 1
    key = branch(stack.stream.key, stack.stream.drawn)
    for other in range(len(parts)):
        parts[other] = stack.parts[level - 1][other]
        parts[other].key = branch(key, other)
        if forgets(parts[other]):
            parts[other].change = stack.branches[level].now + parts[other].repair_time * draw_exponential(parts[other])
    for place in range(len(marks)):
        marks[place] = stack.marks[level - 1][place]
    stack.branches[level].pending = UNDECIDED
    fail(plant, guide, stack, level, element, stack.branches[level].way, True)


@helper
def fail(plant: Plant, guide: Guide, stack: Stack, level: int, element: int, way: int, forced: bool) -> None:
    """Let `element` fail, and mark it.

    Half of the forced failures stay hidden, if any can, and half of their exponential repairs are long.
    `excess` is how often forced failures like this one happen, against natural ones.
    """
    here = stack.branches[level]
    parts = stack.parts[level]
    marks = stack.marks[level]
    part = parts[element]
    gap = plant.clock.gap
    branches, anchor = branching_rate(marks, guide, element, here.now, way == TIMED)
    natural = hazard(plant, part, here.now) if way == TIMED else _probability(part, way)
    excess = branches / natural if 1e-300 < natural < math.inf and branches < math.inf else 0.0
    detected = True
    if way != TRANSFER and part.detection < 1:
        forced_detection = min(part.detection, 0.5)
        detected = happens(part, forced_detection if forced else part.detection)
        excess *= forced_detection / part.detection if detected else (1 - forced_detection) / (1 - part.detection)
    if part.exponential and (gap > part.repair_time or guide.steepness > 1):
        excess *= _draw_repair(part, gap, guide.steepness, forced)
    if part.sample != NOBODY and way == TIMED:
        part.work = max(outage_length(plant.outages[part.sample], here.now), 4 * TIE * here.now)
    if way == TRANSFER:
        report(part, here.now)
        _count_transfer(marks)
    else:
        break_down(part, here.now, detected)
    if part.crewed:
        tell_crews(here.crews, parts, element, SOUND)
    part.untried = False
    here.changed = True
    open_mark(marks, guide, element, anchor, 1 + excess, forced)


@helper
def _draw_repair(part: Part, gap: float, steepness: float, forced: bool) -> float:
    """Draw its exponential repair ahead. Returns how many times as often as in nature forced failures have this one.

    Half of theirs are long ones: they outlast the tolerated gap, and are stretched to where a standby source wears out.
    """
    shift = min(gap / part.repair_time, 200.0) if gap > part.repair_time else 0.0
    length = draw_exponential(part)
    if forced and draw_uniform(part) < 0.5:
        length = shift + steepness * length
    part.work = part.repair_time * length
    if length <= shift:
        return 0.5
    return (1 + math.exp(min(300.0, length - (length - shift) / steepness)) / steepness) / 2
