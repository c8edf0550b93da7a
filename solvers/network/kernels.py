"""The loops over hit sets.

One depth-first search finds what every further single hit would cut off (Tarjan's low points: bridges for links,
cut vertices for nodes). So a set of l - 1 hits settles all the sets of l hits that contain it.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotawatt.solvers.draws import history_key, uniform
from rotawatt.solvers.jit import helper, kernel

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


class Graph(NamedTuple):
    """Element k is link k below `links`, and node k - links from there on. The first `elements` can be hit."""

    ends: Ints  # of link k, at 2k and 2k + 1
    start: Ints  # node v's entries of `other` and `link` are start[v] to start[v + 1]
    other: Ints
    link: Ints
    is_object: Ints
    is_source: Ints
    sources: Ints
    links: int
    elements: int

    @property
    def size(self) -> int:
        """The steps of one search."""
        return self.links + len(self.is_object)

    def searches(self, hits: int) -> int:
        """How many searches cover every set of one or more `hits`."""
        return math.comb(self.elements - 1, hits - 1)


class Scratch(NamedTuple):
    """Working arrays: two per element, and the others per node."""

    dead: Ints
    loss: Ints
    seen: Ints
    low: Ints
    below: Ints
    cursor: Ints
    entry: Ints
    stack: Ints

    @classmethod
    def of(cls, graph: Graph) -> "Scratch":
        nodes = len(graph.is_object)
        return cls(*np.zeros((2, graph.links + nodes), np.int64), *np.zeros((6, nodes), np.int64))


@kernel
def search(graph: Graph, work: Scratch, weight: Ints) -> int:
    """The weight of the nodes that the sources reach. `work.loss` gets the weight that each element alone holds on.

    The sources hang on an imagined root that is numbered 0 and cannot be hit. `work.seen` is 0 where not reached.
    """
    dead, loss, seen, low, below, cursor, entry, stack = work
    seen[:] = 0
    loss[:] = 0
    clock = reached = 0
    for source in graph.sources:
        if seen[source] or dead[graph.links + source]:
            continue
        depth = -1
        found = source
        via = -1
        while found >= 0 or depth >= 0:
            if found >= 0:
                clock = clock + 1
                depth = depth + 1
                stack[depth] = found
                entry[found] = via
                cursor[found] = graph.start[found]
                seen[found] = clock
                low[found] = 0 if graph.is_source[found] else clock
                below[found] = loss[graph.links + found] = weight[found]
            node = stack[depth]
            found = -1
            for at in range(cursor[node], graph.start[node + 1]):
                other = graph.other[at]
                via = graph.link[at]
                if dead[via] or via == entry[node]:
                    continue
                if seen[other]:
                    low[node] = min(low[node], seen[other])
                elif not dead[graph.links + other]:
                    found = other
                    cursor[node] = at + 1
                    break
            if found >= 0:
                continue
            depth -= 1
            if depth >= 0:
                parent = stack[depth]
                below[parent] += below[node]
                low[parent] = min(low[parent], low[node])
                if low[node] >= seen[parent]:
                    loss[graph.links + parent] += below[node]
                if low[node] > seen[parent]:
                    loss[entry[node]] = below[node]
        reached += below[source]
    return reached


@helper
def _mark(work: Scratch, chosen: Ints, state: int) -> None:
    for element in chosen:
        work.dead[element] = state


@helper
def _advance(chosen: Ints) -> None:
    """The next rising set in colexicographic order."""
    for index in range(len(chosen)):
        chosen[index] += 1
        if index + 1 == len(chosen) or chosen[index] < chosen[index + 1]:
            return
        chosen[index] = index


@helper
def _draw(graph: Graph, work: Scratch, chosen: Ints, key: np.uint64) -> None:
    """Fill `chosen` with distinct random elements and mark them dead, by Floyd's algorithm."""
    for index in range(len(chosen)):
        top = graph.elements - len(chosen) + index
        element = int(uniform(key, index) * (top + 1))
        chosen[index] = top if work.dead[element] else element
        work.dead[chosen[index]] = 1


@kernel
def count_reached(graph: Graph, work: Scratch, chosen: Ints, count: int, totals: Ints) -> None:
    """Add up the objects reached, over `count` sets from `chosen` on, each with every later element as its last hit.

    `totals[k]` gets the sum over the sets that hold element k, and its last entry the sum over all.
    """
    for _ in range(count):
        _mark(work, chosen, 1)
        reached = search(graph, work, graph.is_object)
        total = 0
        for last in range(chosen[-1] + 1 if len(chosen) else 0, graph.elements):
            totals[last] += reached - work.loss[last]
            total += reached - work.loss[last]
        for element in chosen:
            totals[element] += total
        totals[-1] += total
        _mark(work, chosen, 0)
        _advance(chosen)


@kernel
def sample_lost(
    graph: Graph, work: Scratch, chosen: Ints, intact: int, seed: np.uint64, first: int, count: int, sums: Floats
) -> None:
    """Draw all hits but the last, `count` times, and try every last hit. Objects lost are counted from `intact`.

    Row k of `sums` gets the number, sum and sum of squares of the losses with element k as the last hit. The last
    row gets the same of the draws' means.
    """
    for run in range(first, first + count):
        _draw(graph, work, chosen, history_key(seed, run))
        before = intact - search(graph, work, graph.is_object)
        total = 0
        for last in range(graph.elements):
            if not work.dead[last]:
                _record(sums, last, float(before + work.loss[last]))
                total += before + work.loss[last]
        _record(sums, graph.elements, total / (graph.elements - len(chosen)))
        _mark(work, chosen, 0)


@helper
def _record(sums: Floats, row: int, value: float) -> None:
    sums[row, 0] += 1
    sums[row, 1] += value
    sums[row, 2] += value * value


@helper
def _flood(graph: Graph, work: Scratch, seen: Ints, node: int, tail: int) -> int:
    """Put `node` and all that it reaches on `work.stack` from `tail` on, unless seen or dead. Gives the new tail."""
    if seen[node] or work.dead[graph.links + node]:
        return tail
    head = tail
    work.stack[tail] = node
    seen[node] = 1
    tail += 1
    while head < tail:
        for at in range(graph.start[work.stack[head]], graph.start[work.stack[head] + 1]):
            other = graph.other[at]
            if not (seen[other] or work.dead[graph.link[at]] or work.dead[graph.links + other]):
                work.stack[tail] = other
                seen[other] = 1
                tail += 1
        head += 1
    return tail


@helper
def _credit(graph: Graph, work: Scratch, times: int, gains: Ints) -> None:
    """Add to gains[v, u], `times` over, the objects that a link from a reached u to a cut-off v would bring back."""
    seen, reached, tail = work.low, work.below, 0  # free between searches
    seen[:] = 0
    for source in graph.sources:
        tail = _flood(graph, work, seen, source, tail)
    for node in range(len(seen)):
        reached[node] = seen[node]
    for node in range(len(seen)):
        if seen[node]:
            continue
        head = tail
        tail = _flood(graph, work, seen, node, tail)
        objects = 0
        for at in range(head, tail):
            objects += graph.is_object[work.stack[at]]
        for at in range(head, tail if objects else head):
            row = gains[work.stack[at]]
            gain = times * objects
            for other in range(len(row)):
                row[other] += gain if reached[other] else 0


@helper
def _is_cut_off(graph: Graph, work: Scratch, element: int) -> bool:
    if element >= graph.links:
        return not work.seen[element - graph.links]
    return not (work.seen[graph.ends[2 * element]] or work.seen[graph.ends[2 * element + 1]])


@kernel
def count_gains(graph: Graph, work: Scratch, chosen: Ints, count: int, ones: Ints, gains: Ints) -> None:
    """`_credit` over the sets of `count_reached`. The last hits that move no node are credited together."""
    for _ in range(count):
        _mark(work, chosen, 1)
        search(graph, work, ones)
        harmless = 0
        for last in range(chosen[-1] + 1 if len(chosen) else 0, graph.elements):
            if work.loss[last] or _is_cut_off(graph, work, last):
                work.dead[last] = 1
                _credit(graph, work, 1, gains)
                work.dead[last] = 0
            else:
                harmless += 1
        _credit(graph, work, harmless, gains)
        _mark(work, chosen, 0)
        _advance(chosen)


@kernel
def sample_gains(graph: Graph, work: Scratch, chosen: Ints, seed: np.uint64, count: int, gains: Ints) -> None:
    """`_credit` over `count` random sets of as many hits as `chosen` holds."""
    for run in range(count):
        _draw(graph, work, chosen, history_key(seed, run))
        _credit(graph, work, 1, gains)
        _mark(work, chosen, 0)
