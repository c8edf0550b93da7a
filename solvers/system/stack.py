"""What the rare kernel keeps of a history and its running branches."""

from collections.abc import MutableSequence
from typing import NamedTuple

from rotawatt.solvers.draws import Stream
from rotawatt.solvers.jit import merged
from rotawatt.solvers.records import Row
from rotawatt.solvers.system.records import Crews, Part

TIMED, TRANSFER, FROM_THE_START = range(3)  # the ways to fail
GOES_ON, ENDS = -1, -2  # what a step returns, unless it is the element that fails in a new branch
UNDECIDED = -1


class Mark:
    """A failure, from its time until the element is back and the interruption, if any, is over or judged."""

    element: int  # NOBODY for the root
    forced: bool  # whether this branch exists only for it
    factor: float  # how many times as often as in nature the branches together have this failure
    budget: float  # scales the branches that start from it
    budget_left: float  # the budget that is left to it, now that younger marks have taken theirs
    first: bool  # whether it follows on no element that is out
    anchor: int  # the place of the mark that it follows on
    row: int  # of the guide: that of its element, with those of its anchor, the anchor's anchor and so on
    since: float  # the start of the window in which its branches start
    until: float  # the end
    early_power: float  # the last share u of the window has u**early_power of its branches
    transfers: int  # those that it has started branches at


Marks = MutableSequence[Mark]


class State:
    """How a branch stands, apart from its elements."""

    now: float
    since: float  # the start of the present interruption
    working: bool
    judged: bool  # whether the present interruption has become a failure
    failed: bool  # whether any has
    changed: bool  # whether an element has changed since the standby sources were last dispatched
    way: int  # in which the element of its newest branch fails
    pending: int  # the branches that have yet to start at the present transfer or trial, or UNDECIDED
    marks: int  # how many are open
    crews: Crews


class Branch(NamedTuple):
    """A history, or a copy that has branched off."""

    state: State
    parts: Row[Part]
    marks: Marks  # the open ones, in the order of their opening, and then room for more
    stream: Stream  # the history's draws for its branching


class Stack(NamedTuple):
    """The fields of a history, of its running branch, of the running branch of that, and so on."""

    states: Row[State]
    parts: Row[Row[Part]]
    marks: Row[Marks]
    stream: Stream


@merged  # no helper can return a view
def branch_at(stack: Stack, level: int) -> Branch:
    return Branch(stack.states[level], stack.parts[level], stack.marks[level], stack.stream)
