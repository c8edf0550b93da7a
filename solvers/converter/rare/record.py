"""The record of the tree that is being grown, and the layout of what it scores."""

from typing import Annotated

import numpy as np

from rotawatt.model.service import COLUMNS
from rotawatt.solvers.converter.walk.world import ENTRIES, SLOTS, SOURCES, Entry
from rotawatt.solvers.records import Row

# A history scores the columns of a mission, and then the first outages in each step of the curve.
CURVE_STEPS = 100
FIRST_STEP = len(COLUMNS)
SCORES = FIRST_STEP + CURVE_STEPS

# The figures for which the pilot learns where branches pay.
FAILURES, LATE_FAILURES, OUTAGES, DOWNTIME, BATTERY_TIME, THROTTLED_TIME = range(AIMS := 6)

DEEPEST = 12  # losses that the danger counts; any further ones are taken to be like these
NODES = 1 << 15


class Situation:
    """What `situation.assess` finds of a state."""

    damage: np.uint64  # a hash of the counts: what is out, and what is under way
    hazards: int  # the grade of all sources' rate together
    key: np.uint64  # of both, and of the graded dangers
    danger: float  # roughly, the probability of an outage before help comes
    after_a_loss: float  # the same, with one channel fewer
    end: float  # of the step from here
    chance: Annotated[Row[float], SLOTS]  # by channel: of failing before help comes
    hazard: Annotated[Row[float], SOURCES]  # by source: the cumulative one so far
    at_least: Annotated[Row[float], DEEPEST + 1]


class Node:
    """A branch's passage through a cell, by which the pilot credits that cell with all that follows."""

    parent: int
    cell: int
    gain: Annotated[Row[float], AIMS]


class Tree:
    through: bool  # branches go on through outages
    late: float  # first outages after this time are an aim of their own
    has_trunk: bool
    fewest: int  # channels that keep the converter from being down, at the peak of the load
    step: float  # the longest, in hours
    repair_step: float
    order_step: float
    charge_step: float  # cells tell charges apart that differ by so much
    era: float  # cells tell times apart that differ by so much
    allowance: float  # the work of a history, past which its new branches are thinned
    balanced_share: float  # the offshoots of a source in a step, where the pilot knows nothing

    key: np.uint64  # of the random numbers that choose branches
    drawn: int
    history: int
    waiting: int  # branches in the pool
    work: int  # steps taken, of all kinds
    trunk_work: int  # those of the trunk and its roots
    earlier_work: int  # those of the branches of earlier histories
    outages: int  # rows noted
    situation: Situation
    gathered: Annotated[Row[float], SOURCES]  # by source: the hazard of the present step
    score: Annotated[Row[float], SCORES]
    nodes: int
    lineage: Annotated[Row[Node], NODES]

    failures: float  # the weights of all failing histories so far
    kept: int  # entries in `typical`, the latest first
    typical: Annotated[Row[Entry], ENTRIES]
