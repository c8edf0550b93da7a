"""Minimal cut sets and paths, held in a zero-suppressed diagram, so that billions are counted and none is listed.

For f = x·f1 + x̄·f0, the minimal solutions are those of f0, and x with each of f1 that holds none of f0's (Rauzy, "New
algorithms for fault trees analysis"). Where f is monotone, holding one means being one, which is quicker to test.
"""

import heapq
import logging
import math
from typing import Any

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.values import limits
from rotawatt.solvers.jit import allocating, helper
from rotawatt.solvers.system.diagram import Diagram, Nodes

log = logging.getLogger("rotawatt")

_FULL = -1
_START, _HIGH_AGAIN, _HIGH_DONE, _LOW_DONE = range(4)
_QUICK_NODES = 2_000_000  # more may take seconds
_STEPS_PER_NODE = 30  # of the capacity: more steps than this mean that the cache is too small


def minimal_sets(diagram: Diagram, *, paths: bool, coherent: bool) -> Diagram | None:
    """The family of minimal cut sets, or paths; None if it is past the limit of nodes.

    Each way from its root to node 1 is a set: that of the elements at which the way goes high.
    """
    high, low = (diagram.low, diagram.high) if paths else (diagram.high, diagram.low)
    capacity = 8 * diagram.size
    while True:
        capacity = min(capacity, limits.DIAGRAM_NODES)
        if capacity > _QUICK_NODES:
            what = "paths" if paths else "cut sets"
            log.info("Counting the minimal %s, with room for %s nodes.", what, f"{capacity:,}")
        rows, root = _minimise(diagram.level, high, low, diagram.root, int(not paths), coherent, capacity)
        if root != _FULL:
            return Diagram.of(rows[2:], root, diagram.order)
        if capacity == limits.DIAGRAM_NODES:
            return None
        capacity *= 8


def count(family: Diagram) -> int:
    """How many sets there are, to the last digit."""
    counts = np.zeros(family.size, object)
    counts[1] = 1
    for _, nodes in family.layers:
        counts[nodes] = counts[family.high[nodes]] + counts[family.low[nodes]]
    return int(counts[family.root])


def lightest(family: Diagram, weights: Floats, most: int) -> list[list[int]]:
    """The `most` sets whose elements' weights sum to least, in that order."""
    best = np.zeros(family.size)
    best[0] = math.inf
    for element, nodes in family.layers:
        best[nodes] = np.minimum(weights[element] + best[family.high[nodes]], best[family.low[nodes]])
    found: list[list[int]] = []
    # A way not yet taken: the least it can weigh, its turn, its weight so far, its node, and its elements, linked.
    waiting: list[tuple[float, int, float, int, Any]] = [(0.0, 0, 0.0, family.root, None)] if family.root else []
    turn = 0
    while waiting and len(found) < most:
        _, _, weight, node, chosen = heapq.heappop(waiting)
        while node > 1:
            element = family.order[family.level[node]]
            ways = [
                (weight + weights[element], family.high[node], (element, chosen)),
                (weight, family.low[node], chosen),
            ]
            (weight, node, chosen), other = sorted(ways, key=lambda way: way[0] + best[way[1]])
            if other[1]:
                turn += 1
                heapq.heappush(waiting, (other[0] + best[other[1]], turn, *other))
        found.append([])
        while chosen:
            element, chosen = chosen
            found[-1].append(element)
        if len(waiting) > 4 * most:
            waiting = heapq.nsmallest(most, waiting)
    return [sorted(elements) for elements in found]


@allocating
def _minimise(
    level: Nodes, high: Nodes, low: Nodes, root: int, end: int, coherent: bool, capacity: int
) -> tuple[Nodes, int]:
    """The rows (level, high, low) and the root of the minimal ways to `end`. The root is `_FULL` if room runs out."""
    slots = 1024
    while slots < 1.3 * capacity:
        slots *= 2
    rows, table = np.zeros((capacity, 3), np.int32), np.zeros(slots, np.int32)
    cache, stack = np.zeros((slots // 4, 3), np.int32), np.zeros((level[0] + 2, 4), np.int32)
    rows[:2, 0] = level[0]
    used = np.array([2, 0])  # nodes, and steps
    family = np.zeros(len(level), np.int32)
    family[end] = 1
    for node in range(2, len(level)):
        without = int(family[low[node]])
        kept = _without(int(family[high[node]]), without, coherent, rows, table, cache, stack, used)
        family[node] = _FULL if kept == _FULL else _node(int(level[node]), kept, without, rows, table, used)
        if family[node] == _FULL:
            return rows[:0], _FULL
    return _reachable(rows, used[0], family[root])


@allocating
def _reachable(rows: Nodes, count: int, root: int) -> tuple[Nodes, int]:
    """Move the nodes below `root` to the front, and drop the others."""
    numbers = np.zeros(count, np.int32)
    numbers[root] = 1
    for node in range(count - 1, 1, -1):
        if numbers[node]:
            numbers[rows[node, 1]] = numbers[rows[node, 2]] = 1
    numbers[0], numbers[1], kept = 0, 1, 2
    for node in range(2, count):
        if numbers[node]:
            numbers[node] = kept
            rows[kept, 0], rows[kept, 1], rows[kept, 2] = rows[node, 0], numbers[rows[node, 1]], numbers[rows[node, 2]]
            kept += 1
    return rows[:kept], int(numbers[root])


@helper
def _slot(first: int, second: int, size: int) -> int:
    return ((first * 0x2545F4914F6CDD1D + second) * 0x5851F42D4C957F2D >> 32) & (size - 1)


@helper
def _node(level: int, high: int, low: int, rows: Nodes, table: Nodes, used: Any) -> int:
    """The one node with these fields."""
    if high == 0:
        return low
    slot = _slot(high + level * 2**32, low, len(table))
    while table[slot]:
        node = table[slot]
        if rows[node, 0] == level and rows[node, 1] == high and rows[node, 2] == low:
            return int(node)
        slot = (slot + 1) & (len(table) - 1)
    node = used[0]
    if node == len(rows):
        return _FULL
    rows[node, 0], rows[node, 1], rows[node, 2] = level, high, low
    table[slot], used[0] = node, node + 1
    return int(node)


@helper
def _without(
    sets: int, bans: int, equal_only: bool, rows: Nodes, table: Nodes, cache: Nodes, stack: Nodes, used: Any
) -> int:
    """Those of `sets` that hold none of `bans`. In neither family does one set hold another.

    It is a recursion on a stack of its own, whose frames are: sets, bans, stage, and the finished high branch.
    """
    depth, answer = 0, 0
    stack[0, 0], stack[0, 1], stack[0, 2] = sets, bans, _START
    while depth >= 0:
        sets, bans, stage = int(stack[depth, 0]), int(stack[depth, 1]), stack[depth, 2]
        if stage == _START:
            while sets > 1 and rows[bans, 0] < rows[sets, 0]:
                bans = int(rows[bans, 2])
            answer = _known(sets, bans, equal_only, cache)
            if answer >= 0:
                depth -= 1
                continue
            stack[depth, 1] = bans
            used[1] += 1
        shared = rows[sets, 0] == rows[bans, 0]
        rest = rows[bans, 2] if shared else bans
        if stage == _START:
            stack[depth, 2] = _HIGH_AGAIN if shared and not equal_only else _HIGH_DONE
            inner, inner_bans = rows[sets, 1], rows[bans, 1] if shared else 0 if equal_only else bans
        elif stage == _HIGH_AGAIN:
            stack[depth, 2] = _HIGH_DONE
            inner, inner_bans = answer, rest
        elif stage == _HIGH_DONE:
            stack[depth, 2], stack[depth, 3] = _LOW_DONE, answer
            inner, inner_bans = rows[sets, 2], rest
        else:
            answer = _node(int(rows[sets, 0]), int(stack[depth, 3]), answer, rows, table, used)
            if answer == _FULL or used[1] > _STEPS_PER_NODE * len(rows):
                return _FULL
            slot = _slot(sets, bans, len(cache))
            cache[slot, 0], cache[slot, 1], cache[slot, 2] = sets, bans, answer
            depth -= 1
            continue
        depth += 1
        stack[depth, 0], stack[depth, 1], stack[depth, 2] = inner, inner_bans, _START
    return answer


@helper
def _known(sets: int, bans: int, equal_only: bool, cache: Nodes) -> int:
    """The answer of `_without` where it is plain or remembered, or else -1."""
    if sets == 0 or sets == bans or (bans == 1 and not equal_only):
        return 0
    if sets == 1 or bans <= 1:
        return sets
    slot = _slot(sets, bans, len(cache))
    return int(cache[slot, 2]) if cache[slot, 0] == sets and cache[slot, 1] == bans else -1
