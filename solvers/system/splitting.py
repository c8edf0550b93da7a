"""The rare kernel's variance reduction: forced failures, and the likelihood ratios that make up for them."""

import math

from rotawatt.model.system.ties import TIE
from rotawatt.solvers import draws
from rotawatt.solvers.draws import next_exponential, next_uniform
from rotawatt.solvers.jit import helper
from rotawatt.solvers.system.marks import Guide, branching_rate, forgets, open_mark
from rotawatt.solvers.system.records import SOUND, WAITING, Part, Plant
from rotawatt.solvers.system.resampled import converter_rate, outage_length
from rotawatt.solvers.system.rules import break_down, come_in, happens, report, tell_crews
from rotawatt.solvers.system.stack import GOES_ON, TIMED, TRANSFER, UNDECIDED, Branch, Marks


@helper
def hazard(plant: Plant, part: Part, now: float) -> float:
    if part.health != SOUND:
        return 0.0
    if part.rests and part.duty == WAITING:
        return part.waiting_rate
    if part.knots_to:
        return converter_rate(plant.tables, part, now)
    rate = 1 / part.mean_life if part.mean_life > 0 else 0.0
    age = now - part.born
    if part.wear_life > 0:
        rate += (age / part.wear_life) ** (1 / part.wear_power - 1) / (part.wear_power * part.wear_life)
    return rate


@helper
def bernoulli_trial(plant: Plant, guide: Guide, branch: Branch, element: int, way: int) -> int:
    """A failure that happens now or not at all. First its branches start, one per call; then chance decides."""
    here, parts, marks, stream = branch
    part = parts[element]
    if here.pending == UNDECIDED:
        branches, _ = branching_rate(marks[: here.marks], guide, element, here.now, False)
        here.pending = int(branches + next_uniform(stream))
    here.pending -= 1
    if here.pending >= 0:
        here.way = way
        return element
    here.pending = UNDECIDED
    if next_uniform(stream) < _probability(part, way):
        fail(plant, guide, branch, element, way, False)
    elif way == TRANSFER:
        come_in(part)
        _count_transfer(marks[: here.marks])
    else:
        part.untried = False
    return GOES_ON


@helper
def _probability(part: Part, way: int) -> float:
    return 1 - part.success if way == TRANSFER else part.probability


@helper
def _count_transfer(marks: Marks) -> None:
    for mark in marks:
        mark.transfers += 1


@helper
def branch_off(plant: Plant, guide: Guide, parent: Branch, child: Branch, element: int) -> None:
    """Give `child`, which has the state of `parent`, its parts and marks too, draws of its own, and a failure."""
    here, parts, marks, stream = child
    stream.drawn += 1
    key = draws.branch(stream.key, stream.drawn)
    for other in range(len(parts)):
        parts[other] = parent.parts[other]
        part = parts[other]
        part.key = draws.branch(key, other)
        if forgets(part):
            part.change = here.now + part.repair_time * next_exponential(part)
    for place in range(here.marks):
        marks[place] = parent.marks[place]
    here.pending = UNDECIDED
    fail(plant, guide, child, element, here.way, True)


@helper
def fail(plant: Plant, guide: Guide, branch: Branch, element: int, way: int, forced: bool) -> None:
    """Let `element` fail, and mark it.

    Half of the forced failures stay hidden, if any can, and half of their exponential repairs are long.
    `excess` is how often forced failures like this one happen, against natural ones.
    """
    here, parts, marks, _ = branch
    part = parts[element]
    gap = plant.clock.gap
    branches, anchor = branching_rate(marks[: here.marks], guide, element, here.now, way == TIMED)
    natural = hazard(plant, part, here.now) if way == TIMED else _probability(part, way)
    excess = branches / natural if 1e-300 < natural < math.inf and branches < math.inf else 0.0
    detected = True
    if way != TRANSFER and part.detection < 1:
        forced_detection = min(part.detection, 0.5)
        detected = happens(part, forced_detection if forced else part.detection)
        excess *= forced_detection / part.detection if detected else (1 - forced_detection) / (1 - part.detection)
    if part.exponential and (gap > part.repair_time or guide.steepness > 1):
        excess *= _draw_repair(part, gap, guide.steepness, forced)
    if part.recovers and way == TIMED:
        part.work = max(outage_length(plant.tables, part, here.now), 4 * TIE * here.now)
    if way == TRANSFER:
        report(part, here.now)
        _count_transfer(marks[: here.marks])
    else:
        break_down(part, here.now, detected)
    if part.crewed:
        tell_crews(here.crews, parts, element, SOUND)
    part.untried = False
    here.changed = True
    open_mark(branch, guide, element, anchor, 1 + excess, forced)


@helper
def _draw_repair(part: Part, gap: float, steepness: float, forced: bool) -> float:
    """Draw its exponential repair ahead. Returns how many times as often as in nature forced failures have this one.

    Half of theirs are long ones: they outlast the tolerated gap, and are stretched to where a standby source wears out.
    """
    shift = min(gap / part.repair_time, 200.0) if gap > part.repair_time else 0.0
    length = next_exponential(part)
    if forced and next_uniform(part) < 0.5:
        length = shift + steepness * length
    part.work = part.repair_time * length
    if length <= shift:
        return 0.5
    return (1 + math.exp(min(300.0, length - (length - shift) / steepness)) / steepness) / 2
