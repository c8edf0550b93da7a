"""The rare kernel's account of the failures that it has made likelier. `branches` explains the method.

An element that is out has an open mark, and so has the mission itself: that is the root, which has the last place.
"""

import math
from typing import NamedTuple

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.solvers.jit import helper
from rotawatt.solvers.records import Row
from rotawatt.solvers.system.records import HIDDEN, KNOWN, NOBODY, QUEUED, SOUND, Part
from rotawatt.solvers.system.resampled import interpolate
from rotawatt.solvers.system.rules import after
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


class Mark:
    """A failure, from its time until the element is back and the interruption, if any, is over or judged."""

    open: bool
    forced: bool  # whether this branch exists only for it
    factor: float  # how many times as often as in nature the branches together have this failure
    budget: float  # scales the branches that start from it
    budget_left: float  # the budget that is left to it, now that younger marks have taken theirs
    first: bool  # whether it follows on no element that is out
    anchor: int  # the mark that it follows on; NOBODY for the root
    row: int  # of the guide: that of its element, with those of its anchor, the anchor's anchor and so on
    since: float  # the start of the window in which its branches start
    until: float  # the end
    early_power: float  # the last share u of the window has u**early_power of its branches
    transfers: int  # those that it has started branches at
    younger: int  # the next open mark in the order of their opening, or NOBODY
    older: int  # the one before


@helper
def open_root(marks: Row[Mark], guide: Guide, end: float) -> None:
    for element in range(len(marks) - 1):
        marks[element].open = False
    root = marks[len(marks) - 1]
    root.open = True
    root.factor = 1.0
    root.budget = guide.effort
    root.budget_left = guide.effort
    root.anchor = NOBODY
    root.younger = NOBODY
    root.older = NOBODY
    root.row = 0
    root.transfers = 0
    root.since = 0.0
    root.until = end
    root.early_power = 1.0


@helper
def _youngest(marks: Row[Mark]) -> int:
    place = len(marks) - 1
    while marks[place].younger != NOBODY:
        place = marks[place].younger
    return place


@helper
def weigh(marks: Row[Mark]) -> float:
    """Set each mark's budget_left, and return the branch's weight."""
    place = _youngest(marks)
    weight = 1.0
    while place != NOBODY:
        mark = marks[place]
        mark.budget_left = mark.budget * weight
        weight /= mark.factor
        place = mark.older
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
def branching_rate(marks: Row[Mark], guide: Guide, element: int, now: float, timed: bool) -> tuple[float, int]:
    """The branches in which `element` fails now, per hour if `timed`; and the mark that starts most of them."""
    place = anchor = len(marks) - 1
    total = most = 0.0
    while place != NOBODY:
        mark = marks[place]
        amount = mark.budget_left * guide.shares[mark.row, element]
        if amount > 0:
            amount *= _density(mark, guide, now) if timed else 1 / (1 + mark.transfers)
        total += amount
        if amount > most:
            most = amount
            anchor = place
        place = mark.younger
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
def open_mark(marks: Row[Mark], guide: Guide, element: int, anchor: int, factor: float, forced: bool) -> None:
    """Note a failure. An element that fails again while its mark is open adds to that mark."""
    mark = marks[element]
    if not mark.open:
        mark.older = _youngest(marks)
        mark.younger = NOBODY
        marks[mark.older].younger = element
        mark.open = True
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
    weigh(marks)


@helper
def _lingers(mark: Mark, guide: Guide) -> bool:
    """Whether a mark stays open though its element is back.

    A call ages a standby source for good. So a failure that is too rare for nature to repeat must be followed by
    forced ones, or a source that wears out only in its second call would never be seen to.
    """
    return guide.steepness > 1 and mark.factor > _SELDOM and mark.first


@helper
def close_marks(marks: Row[Mark], parts: Row[Part], guide: Guide) -> bool:
    """Close the marks of elements that are back. False if the branch existed only for one of them."""
    place = marks[len(parts)].younger
    while place != NOBODY:
        mark = marks[place]
        while not marks[mark.anchor].open:
            mark.anchor = marks[mark.anchor].anchor
        if parts[place].health != SOUND:
            mark.row = guide.rows[marks[mark.anchor].row, place]
        elif _lingers(mark, guide):
            mark.row = 0
            mark.budget = _LINGERING
        else:
            if mark.forced:
                return False
            mark.open = False
            marks[mark.older].younger = mark.younger
            if mark.younger != NOBODY:
                marks[mark.younger].older = mark.older
        place = mark.younger
    return True


@helper
def forgets(part: Part) -> bool:
    """Whether it is under an exponential repair, whose end nothing has looked at. A branch may draw that anew."""
    return part.health == KNOWN and part.exponential and part.work == 0


@helper
def _back_by(parts: Row[Part], element: int, now: float) -> float:
    """When an element that is out will be back, as far as that is known."""
    part = parts[element]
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
def renew_windows(marks: Row[Mark], parts: Row[Part], guide: Guide, now: float, end: float) -> float:
    """Give a new window to each mark whose last is over: until it or an anchor is back. Returns the first one's end."""
    place = marks[len(parts)].younger
    first = math.inf
    while place != NOBODY:
        mark = marks[place]
        if not after(mark.until, now) and (parts[place].health != SOUND or mark.row == 0):
            mark.since = now
            mark.until = end
            member = place
            repairs = 0.0
            while member != len(parts):
                if forgets(parts[member]):
                    repairs += 1 / parts[member].repair_time
                elif parts[member].health != SOUND:
                    mark.until = min(mark.until, _back_by(parts, member, now))
                member = marks[member].anchor
            mark.early_power = 1.0 if repairs else guide.early_power[mark.row]
            if repairs:
                mark.until = min(mark.until, now + 1 / repairs)
        if after(mark.until, now):
            first = min(first, mark.until)
        place = mark.younger
    return first


@helper
def credit(marks: Row[Mark], credits: Floats, amount: float) -> None:
    """Add `amount` to each step of the guide that has led to the mark with the highest budget_left."""
    root = len(marks) - 1
    place = marks[root].younger
    leader = root
    while place != NOBODY:
        if leader == root or marks[place].budget_left >= marks[leader].budget_left:
            leader = place
        place = marks[place].younger
    while leader != root:
        anchor = marks[leader].anchor
        credits[marks[anchor].row, leader] += amount
        leader = anchor
