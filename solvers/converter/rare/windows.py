"""Weight windows: for each kind of state and of failure, the weight that a branch there should have.

A cell has a quota of branches per history. Its flux, the weight that passes through it, is learned from the pilot, and
the window lies around flux over quota. So a cell gets its branches however improbable it is.
"""

import math
from typing import Annotated

import numpy as np

from rotawatt.solvers.converter.rare.record import AIMS, NODES, Tree
from rotawatt.solvers.converter.rare.situation import grade
from rotawatt.solvers.converter.walk.world import NONE
from rotawatt.solvers.draws import branch
from rotawatt.solvers.jit import helper, inlined
from rotawatt.solvers.records import Row

CELLS = 1 << 15
UNKNOWN = CELLS
FAMILIES = 1 << 10

_MOST_COPIES = 8.0  # at one go
_SLIGHT = 1e-3  # of the lightest branch: such a weight gets no cell of its own
_UNWANTED = 1e-5  # branches
_OCTAVES = 10  # of weight, in a coarse cell


class Cell:
    key: np.uint64
    family: np.uint64  # cells that differ only in danger and in time
    quota: float
    flux: float
    branches: float  # whose gains are counted
    weight: float  # their sum
    danger: float  # the sum of their weights times their dangers
    gain: Annotated[Row[float], AIMS]  # what they and their offshoots have scored
    visitors: int  # plain histories that have been in it
    last_visitor: int


class Windows:
    learning: bool
    surveyed: int  # plain histories that have shown which situations are common
    histories: float  # that the fluxes add up
    used: int
    quota: float  # of a cell that is new
    lightest: float  # a weight so far below the figures that no branch needs to be lighter
    families: int
    family: Annotated[Row[np.uint64], FAMILIES]  # in rising order
    worth: Annotated[Row[float], FAMILIES]  # the branches for a weight of 1 at a danger of 1
    cell: Annotated[Row[Cell], CELLS + 1]  # an open hash table; the last cell stands for all that are not in it


@helper
def find(windows: Windows, key: np.uint64, family: np.uint64, weight: float) -> int:
    """The cell of `key`. A new one is made for a `weight` that is heavy enough."""
    place = int(np.int64(key & np.uint64(CELLS - 1)))
    while windows.cell[place].key != key:
        if windows.cell[place].key == 0:
            if weight == 0 or weight <= _bar(windows):
                return UNKNOWN
            windows.cell[place].key = key
            windows.cell[place].family = family
            windows.cell[place].quota = windows.quota
            windows.used += 1
        else:
            place = (place + 1) & (CELLS - 1)
    return place


@inlined
def _bar(windows: Windows) -> float:
    """It rises as the table fills, so that light paths cannot take the room of heavy ones that are found later."""
    room = 3 - 4 * windows.used / CELLS
    return float((_SLIGHT * windows.lightest) ** min(room, 1.0)) if room > 0 else math.inf


@inlined
def is_common(windows: Windows, key: np.uint64) -> bool:
    """Whether most plain histories come into this situation."""
    return 2 * windows.cell[find(windows, key, key, 0.0)].visitors > windows.surveyed


@inlined
def cell_for(windows: Windows, tree: Tree, key: np.uint64, family: np.uint64, weight: float, danger: float) -> int:
    """Branches whose danger is too slight to matter share fewer cells, which ignore the danger and the time.

    They may lead to an outage that is no shortage. So those cells go by the weight, and heavy branches cannot starve
    light ones. The danger can be far too low, as for spares that die young; the family's scores correct for that.
    """
    risk = weight * danger
    finely = risk > _SLIGHT * windows.lightest or risk * _worth(windows, family) > _UNWANTED
    coarse = branch(branch(family, tree.situation.hazards), grade(weight, _OCTAVES))
    return find(windows, key if finely else coarse, family, weight * windows.learning)


@helper
def _worth(windows: Windows, family: np.uint64) -> float:
    low = 0
    high = windows.families
    while low < high:
        middle = (low + high) // 2
        if windows.family[middle] < family:
            low = middle + 1
        else:
            high = middle
    return windows.worth[low] if low < windows.families and windows.family[low] == family else 0.0


@inlined
def copies(windows: Windows, place: int, family: np.uint64, weight: float, danger: float, balanced: float) -> float:
    """The mean number of branches among which this `weight` should be shared in a cell.

    One that the pilot never saw goes by its family, and gets at least a `balanced` number that no rate enters.
    """
    cell = windows.cell[place]
    if place != UNKNOWN and windows.learning:
        cell.flux += weight
    wanted = cell.quota * windows.histories * weight / cell.flux if cell.flux else balanced
    if cell.branches < 4 or place == UNKNOWN:
        wanted = max(min(wanted, 2.0), _worth(windows, family) * weight * danger)
    return min(wanted, weight / windows.lightest, _MOST_COPIES)


@inlined
def new_node(tree: Tree, windows: Windows, parent: int, place: int, weight: float, danger: float) -> int:
    """Note a branch's passage through a cell, while the pilot has room for it."""
    if not windows.learning or tree.nodes == NODES:
        return parent
    cell = windows.cell[place]
    cell.branches += 1
    cell.weight += weight
    cell.danger += weight * danger
    node = tree.lineage[tree.nodes]
    node.parent = parent
    node.cell = place
    for aim in range(AIMS):
        node.gain[aim] = 0.0
    tree.nodes += 1
    return tree.nodes - 1


@helper
def credit_cells(tree: Tree, windows: Windows) -> None:
    """Pass each node's gains on to its cell and to its parent, from the last to the first."""
    while tree.nodes:
        tree.nodes -= 1
        node = tree.lineage[tree.nodes]
        for aim in range(AIMS):
            windows.cell[node.cell].gain[aim] += node.gain[aim]
            if node.parent != NONE:
                tree.lineage[node.parent].gain[aim] += node.gain[aim]
