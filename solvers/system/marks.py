"""The rare kernel's account of the failures that it has made likelier. `branches` explains the method.

An element that is out has an open mark, and so has the mission itself: that is the root, which has the first place.
"""

import math
from typing import NamedTuple

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.solvers.jit import helper
from rotawatt.solvers.records import Row
from rotawatt.solvers.system.records import HIDDEN, KNOWN, NOBODY, QUEUED, SOUND, Part
from rotawatt.solvers.system.resampled import interpolate
from rotawatt.solvers.system.rules import after
from rotawatt.solvers.system.stack import Branch, Mark, Marks
from rotawatt.solvers.system.words import Words

_SELDOM = 100.0  # a factor above which nature hardly ever has the failure
_LINGERING = 0.3  # the budget of a mark whose element is back: so low that such branches die out


class Guide(NamedTuple):
    """What to try next. A row stands for a set of failed elements: row 0 stands for none.

    The figures are unbiased whatever it holds. A good one makes their intervals short.
    """

    shares: Floats  # by row and element: the branches in which it fails next, per unit of budget
    totals: Floats  # the sum of each row of `shares`
    rows: Words  # by row and element: the row of the set with that element added
    early_power: Floats  # by row: above 1 where several more must fail within a window, so that the next must be early
    effort: float  # the root's budget
    time_power: float  # the share u of a window has u**time_power of its branches; below 1 for lives that end young
    steepness: float  # the power of its hours called by which standby sources' risk grows; 1 if none wears so
    time_change: Floats  # `outages.time_change`: the clock by which a window's branches are spread


@helper
def open_root(root: Mark, guide: Guide, end: float) -> None:
    """The fields that are not set here are always 0."""
    root.element = NOBODY
    root.factor = 1.0
    root.budget = root.budget_left = guide.effort
    root.transfers = 0
    root.until = end


@helper
def weigh(marks: Marks) -> float:
    """Set each mark's budget_left, and return the branch's weight."""
    weight = 1.0
    for mark in marks[::-1]:
        mark.budget_left = mark.budget * weight
        weight /= mark.factor
    return weight


@helper
def _changed(guide: Guide, row: int, time: float) -> tuple[float, float]:
    """A time on the other clock than that of `row` of the time change, and that clock's speed."""
    if guide.time_change.shape[1] == 0:
        return time, 1.0
    return interpolate(guide.time_change[row], guide.time_change[1 - row], time)


@helper
def _window(mark: Mark, guide: Guide) -> tuple[float, float]:
    """Its start and its length, on the guide's clock."""
    since = _changed(guide, 0, mark.since)[0]
    return since, _changed(guide, 0, mark.until)[0] - since


@helper
def _density(mark: Mark, guide: Guide, now: float) -> float:
    """Per hour, the share of its branches that start at `now`."""
    since, length = _window(mark, guide)
    if length <= 0 or after(now, mark.until):
        return 0.0
    time, speed = _changed(guide, 0, now)
    share = (time - since) / length
    if mark.early_power > 1:
        return float(mark.early_power * max(0.0, 1 - share) ** (mark.early_power - 1) * speed / length)
    return float(guide.time_power * share ** (guide.time_power - 1) * speed / length)


@helper
def branching_rate(marks: Marks, guide: Guide, element: int, now: float, timed: bool) -> tuple[float, int]:
    """The branches in which `element` fails now, per hour if `timed`; and the mark that starts most of them."""
    anchor = 0
    total = most = 0.0
    for place, mark in enumerate(marks):
        amount = mark.budget_left * guide.shares[mark.row, element]
        if amount > 0:
            amount *= _density(mark, guide, now) if timed else 1 / (1 + mark.transfers)
        total += amount
        if amount > most:
            most = amount
            anchor = place
    return total, anchor


@helper
def next_start(mark: Mark, guide: Guide, now: float, wait: float) -> float:
    """When its next branch starts, given an exponential draw; inf if that is past its window."""
    expected = mark.budget_left * guide.totals[mark.row]
    if expected <= 0 or now >= mark.until:
        return math.inf
    since, length = _window(mark, guide)
    share = (_changed(guide, 0, now)[0] - since) / length
    if mark.early_power > 1:
        share = 1 - max(0.0, max(0.0, 1 - share) ** mark.early_power - wait / expected) ** (1 / mark.early_power)
    else:
        share = (share**guide.time_power + wait / expected) ** (1 / guide.time_power)
    return max(now, _changed(guide, 1, since + share * length)[0]) if share < 1 else math.inf


@helper
def open_mark(branch: Branch, guide: Guide, element: int, anchor: int, factor: float, forced: bool) -> None:
    """Note a failure. An element that fails again while its mark is open adds to that mark."""
    here, _, marks, _ = branch
    place = 1
    while place < here.marks and marks[place].element != element:
        place += 1
    mark = marks[place]
    if place == here.marks:
        here.marks += 1
        mark.element = element
        mark.forced = False
        mark.factor = 1.0
        mark.anchor = anchor
        mark.row = guide.rows[marks[anchor].row, element]
        mark.first = marks[anchor].row == 0
    mark.forced |= forced
    mark.factor *= factor
    mark.budget = 1 - 1 / factor
    mark.since = 0.0
    mark.until = 0.0
    mark.transfers = 0
    weigh(marks[: here.marks])


@helper
def _lingers(mark: Mark, guide: Guide) -> bool:
    """Whether a mark stays open though its element is back.

    A call ages a standby source for good. So a failure that is too rare for nature to repeat must be followed by
    forced ones, or a source that wears out only in its second call would never be seen to.
    """
    return guide.steepness > 1 and mark.factor > _SELDOM and mark.first


@helper
def close_marks(branch: Branch, guide: Guide) -> bool:
    """Close the marks of elements that are back. False if the branch existed only for one of them."""
    here, parts, marks, _ = branch
    place = 1
    while place < here.marks:
        mark = marks[place]
        if parts[mark.element].health != SOUND:
            mark.row = guide.rows[marks[mark.anchor].row, mark.element]
        elif _lingers(mark, guide):
            mark.row = 0
            mark.budget = _LINGERING
        elif mark.forced:
            return False
        else:
            _remove(marks[: here.marks], place)
            here.marks -= 1
            continue
        place += 1
    return True


@helper
def _remove(marks: Marks, place: int) -> None:
    """The younger marks move up, and those that followed on this one now follow on its anchor."""
    anchor = marks[place].anchor
    for other, mark in enumerate(marks[place + 1 :], place):
        mark.anchor = anchor if mark.anchor == place else mark.anchor - (mark.anchor > place)
        marks[other] = mark


@helper
def forgets(part: Part) -> bool:
    """Whether it is under an exponential repair, whose end nothing has looked at. A branch may draw that anew."""
    return part.health == KNOWN and part.exponential and part.work == 0


@helper
def _back_by(parts: Row[Part], part: Part, now: float) -> float:
    """When an element that is out will be back, as far as that is known."""
    if part.health == HIDDEN:
        return part.change + part.repair_time
    if part.health == QUEUED:
        crew_free = math.inf
        for number in range(len(parts)):
            other = parts[number]
            if other.health == KNOWN:
                crew_free = min(crew_free, now + other.repair_time if forgets(other) else other.change)
        return crew_free + part.repair_time
    return part.change


@helper
def renew_windows(marks: Marks, parts: Row[Part], guide: Guide, now: float, end: float) -> float:
    """Give a new window to each mark whose last is over: until it or an anchor is back. Returns the first one's end."""
    first = math.inf
    for mark in marks[1:]:
        if not after(mark.until, now) and (parts[mark.element].health != SOUND or mark.row == 0):
            mark.since = now
            mark.until = end
            member = mark
            repairs = 0.0
            while member.element != NOBODY:
                part = parts[member.element]
                if forgets(part):
                    repairs += 1 / part.repair_time
                elif part.health != SOUND:
                    mark.until = min(mark.until, _back_by(parts, part, now))
                member = marks[member.anchor]
            mark.early_power = 1.0 if repairs else guide.early_power[mark.row]
            if repairs:
                mark.until = min(mark.until, now + 1 / repairs)
        if after(mark.until, now):
            first = min(first, mark.until)
    return first


@helper
def credit(marks: Marks, credits: Floats, amount: float) -> None:
    """Add `amount` to each step of the guide that has led to the mark with the highest budget_left."""
    leader = 0
    for place, mark in enumerate(marks):
        if leader == 0 or mark.budget_left >= marks[leader].budget_left:
            leader = place
    while leader:
        mark = marks[leader]
        leader = mark.anchor
        credits[marks[leader].row, mark.element] += amount
