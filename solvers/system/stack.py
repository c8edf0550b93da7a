"""What the rare kernel keeps of a history and its running branches."""

from typing import NamedTuple

import numpy as np

from rotawatt.solvers.records import Row
from rotawatt.solvers.system.marks import Mark
from rotawatt.solvers.system.records import Crews, Part
from rotawatt.solvers.system.words import Words

TIMED, TRANSFER, FROM_THE_START = range(3)  # the ways to fail
GOES_ON, ENDS = -1, -2  # what a step returns, unless it is the element that fails in a new branch
UNDECIDED = -1


class Branch:
    """How a branch stands, apart from its elements."""

    now: float
    since: float  # the start of the present interruption
    working: bool
    judged: bool  # whether the present interruption has become a failure
    failed: bool  # whether any has
    changed: bool  # whether an element has changed since the standby sources were last dispatched
    way: int  # in which the element of its newest branch fails
    pending: int  # the branches that have yet to start at the present transfer or trial, or UNDECIDED
    crews: Crews


class Stream:
    """A history's draws for its branching."""

    key: np.uint64
    drawn: int


class Stack(NamedTuple):
    """A history, its running branch, the running branch of that, and so on. Each has a row of `parts` and `marks`."""

    branches: Row[Branch]
    parts: Row[Row[Part]]
    marks: Row[Row[Mark]]
    stream: Stream
    up: Words  # room for the elements that serve
    wanted: Words  # for `dispatch`
    critical: Words  # for `find_critical`
