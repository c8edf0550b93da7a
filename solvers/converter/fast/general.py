"""The kernel for every scenario: the walk, under the true laws. Its random numbers are common to all scenarios."""

import math

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.service import FIRST_CAUSE, FIRST_DOWNTIME, REPLACEMENTS
from rotawatt.model.supply import DOWN
from rotawatt.solvers.converter.walk.choosing import Rule
from rotawatt.solvers.converter.walk.history import CHANGED, GIVEN_UP, REACHED, begin, walk
from rotawatt.solvers.converter.walk.world import World
from rotawatt.solvers.draws import history_key
from rotawatt.solvers.jit import inlined, kernel, merged
from rotawatt.solvers.records import Row

JOURNAL = ("history", "time", "replacements", "outages", "down")
"""A row of the journal: the history's place in the batch, an instant, what that added, and the state after it."""


@inlined
def _standing(w: World) -> tuple[float, float, float]:
    outages = 0.0
    for column in range(FIRST_CAUSE, FIRST_DOWNTIME):
        outages += w.s.total[column]
    return w.s.total[REPLACEMENTS], outages, 1.0 * (w.s.state == DOWN)


@merged
def _mission(w: World, tables: Floats, rule: Rule, index: int, journal: Floats, rows: int) -> int:
    """Walk through outages to the mission's end, and return the journal's rows; -1 on giving up."""
    before = 0.0, 0.0, 0.0
    while True:
        status = walk(w, tables, rule, w.duration)
        if status != CHANGED:
            return rows if status == REACHED else -1
        after = _standing(w) if len(journal) else before
        if after != before:
            if rows < len(journal):
                journal[rows, 0] = index
                journal[rows, 1] = w.s.now
                journal[rows, 2] = after[0] - before[0]
                journal[rows, 3] = after[1] - before[1]
                journal[rows, 4] = after[2]
            before = after
            rows += 1


@kernel
def histories(
    worlds: Row[World],
    tables: Floats,
    rule: Rule,
    seed: np.uint64,
    first: int,
    times: Floats,
    missions: Floats,
    losses: Floats,
    journal: Floats,
) -> int:
    """Fill `times` with the first outages of histories `first`, `first + 1`, ...; inf past the horizon.

    `losses` sums the channels lost, by cause, and their squares. If `missions` has a column per history, they go on
    through outages to the mission's end, and fill its rows of `model.service.COLUMNS`. Their replacements and outages
    then go into `journal` while it has room. Returns the rows that the journal needs, or -1 on giving up a history.
    """
    w = worlds[0]
    w.watching = len(journal) > 0
    rows = 0
    for index in range(len(times)):
        begin(w, tables, history_key(seed, first + index))
        if missions.shape[1]:
            rows = _mission(w, tables, rule, index, journal, rows)
            if rows < 0:
                return -1
            for column in range(len(missions)):
                missions[column, index] = w.s.total[column]
        while w.s.first_outage == math.inf and w.s.now < w.horizon:
            status = walk(w, tables, rule, w.horizon)
            if status == GIVEN_UP:
                return -1
            if status == REACHED:
                break
        times[index] = w.s.first_outage
        for cause in range(w.causes):
            losses[cause, 0] += w.lost[cause]
            losses[cause, 1] += w.lost[cause] ** 2
            w.lost[cause] = 0.0
    return rows
