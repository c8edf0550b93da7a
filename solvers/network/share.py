"""The connected share of a network: counted over every hit set, or sampled."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rotawatt.model.figures.estimate import TAIL, Estimate, Z
from rotawatt.model.figures.sampling import Sampling
from rotawatt.model.network.attack import Attack, countable
from rotawatt.model.network.findings import Share
from rotawatt.model.network.graph import Pair
from rotawatt.model.values import limits
from rotawatt.model.values.errors import STOPS, WorkersLost, why_stopped
from rotawatt.solvers.chunks import Gathered, gather
from rotawatt.solvers.network import kernels
from rotawatt.solvers.network.kernels import Floats, Graph, Ints, Scratch

RUNS = 100_000  # by default, and fewer on a network so large that they would take more than SAMPLE_STEPS
SAMPLE_STEPS = 200_000_000
CHUNK_STEPS = 5_000_000  # between two looks at Ctrl-C and the precision
QUICK_EFFORT = 0.02  # of the sample that stands in for a count that was cut short


def graph_of(attack: Attack, added: Sequence[Pair] = ()) -> Graph:
    """The arrays of the network, with `added` after its own links."""
    nodes = len(attack.network.nodes)
    ends = np.array([*attack.network.links, *added], np.int64).ravel()
    order = np.argsort(ends, kind="stable")
    start = np.searchsorted(ends[order], np.arange(nodes + 1))
    is_object, is_source = np.zeros((2, nodes), np.int64)
    sources = np.array(attack.sources, np.int64)
    is_object[list(attack.objects)] = is_source[sources] = 1
    arrays = ends, start, ends[order ^ 1], order >> 1, is_object, is_source, sources
    return Graph(*arrays, len(ends) // 2, attack.elements + len(added))


def nth_set(rank: int, length: int, pool: int) -> Ints:
    """Set number `rank`, in colexicographic order, of `length` elements below `pool`."""
    chosen = np.arange(length, dtype=np.int64)
    while rank:
        pool -= 1
        if (before := math.comb(pool, length)) <= rank:
            rank, length = rank - before, length - 1
            chosen[length] = pool
    return chosen


def count_all(graph: Graph, hits: int, first: int, count: int) -> Ints:
    """The totals of `kernels.count_reached` for `count` searches from number `first` on."""
    totals = np.zeros(graph.elements + 1, np.int64)
    kernels.count_reached(graph, Scratch.of(graph), nth_set(first, hits - 1, graph.elements - 1), count, totals)
    return totals


@dataclass(frozen=True)
class Evaluator:
    """Finds shares by `method` (auto, exact or fast). `effort` below 1 samples sooner, and less."""

    method: str
    sampling: Sampling
    effort: float = 1.0
    keep_small: bool = False

    def __call__(self, graph: Graph, hits: int) -> Share:
        work = Scratch.of(graph)
        intact, objects = kernels.search(graph, work, graph.is_object), int(graph.is_object.sum())
        runs = stopped = None
        if hits == 0 or intact == 0:
            table = np.full((graph.elements + 1, 3), intact / objects)
        elif self._counts_all(graph, hits):
            try:
                table = self._count(graph, hits, objects)
            except STOPS as stop:
                if not self.sampling.interruptible or (isinstance(stop, WorkersLost) and self.method == "exact"):
                    raise
                # The sets are counted in order, so those done so far are no fair sample of them all.
                quick = Evaluator("fast", Sampling(seed=self.sampling.seed), QUICK_EFFORT)
                return quick(graph, hits)._replace(stopped=why_stopped(stop))
        else:
            drawn = self._sample(graph, hits, intact, objects)
            table, runs = _intervals(drawn.total, intact, objects), int(drawn.total[-1, 0])
            stopped = drawn.why
        apart = np.flatnonzero(graph.is_object * (work.seen == 0)).tolist()
        return Share(Estimate(*table[-1].tolist()), runs, apart, table[:-1], work.loss[: graph.elements], stopped)

    def whole(self) -> "Evaluator":
        """The same for the steps of a search, which must be whole, and too many to send each small one away."""
        return replace(self, sampling=replace(self.sampling, interruptible=False), keep_small=True)

    def _where(self, runs: int, chunk: int) -> Sampling:
        return replace(self.sampling, scheduler=None) if self.keep_small and runs <= 2 * chunk else self.sampling

    def _counts_all(self, graph: Graph, hits: int) -> bool:
        insist = self.method == "exact"
        return self.method != "fast" and countable(
            graph.elements, graph.size, hits, effort=self.effort**2, insist=insist
        )

    def _count(self, graph: Graph, hits: int, objects: int) -> Floats:
        runs, chunk = graph.searches(hits), 1 + CHUNK_STEPS // graph.size
        totals = gather(
            partial(count_all, graph, hits),
            replace(self._where(runs, chunk), precision=None, interruptible=False),
            runs=runs,
            chunk=chunk,
            precision=lambda _: math.inf,
            threads=True,
        ).total
        shares = totals / (graph.searches(hits) * objects)
        shares[-1] = int(totals[-1]) / (math.comb(graph.elements, hits) * objects)
        return np.repeat(shares[:, None], 3, axis=1)

    def _sample(self, graph: Graph, hits: int, intact: int, objects: int) -> Gathered[Floats]:
        usual = max(100, int(self.effort * min(RUNS, SAMPLE_STEPS // graph.size)))
        runs = self.sampling.runs or usual * (100 if self.sampling.precision else 1)
        limits.require(runs * graph.size, limits.NETWORK_SAMPLED_STEPS, "steps to sample", "ask for fewer runs")
        chunk = max(100, min(5_000, CHUNK_STEPS // graph.size))
        return gather(
            partial(_sample_chunk, graph, hits, intact, self.sampling.seed),
            self._where(runs, chunk),
            runs=runs,
            chunk=chunk,
            precision=lambda sums: Estimate(*_intervals(sums[-1:], intact, objects)[0]).precision,
            threads=True,
        )


def _sample_chunk(graph: Graph, hits: int, intact: int, seed: int, first: int, count: int) -> Floats:
    sums, chosen = np.zeros((graph.elements + 1, 3)), np.empty(hits - 1, np.int64)
    kernels.sample_lost(graph, Scratch.of(graph), chosen, intact, np.uint64(seed), first, count, sums)
    return sums


def _intervals(sums: Floats, intact: int, objects: int) -> Floats:
    """(share, low, high) for each row of (number, sum, sum of squares) of objects lost.

    The half-width is the paper's, z sqrt(sum((Z_i - mean)^2) / (r (r - 1))). That claims too much where few draws
    differ, for an outcome that r draws have missed may still have the probability 1 - 0.025^(1/r). So the interval also
    allows for one that loses all, or nothing.
    """
    count, total, squares = sums.T
    lost = total / np.maximum(count, 1)
    spread = squares - total * lost
    half = Z * np.sqrt(np.maximum(spread, 0) / np.maximum(count * (count - 1), 1))
    unseen = np.where(count > 0, 1 - TAIL ** (1 / np.maximum(count, 1)), 1)
    kept = np.maximum(intact - lost, 0)
    low = kept - np.hypot(half, unseen * kept)
    high = kept + np.hypot(half, unseen * lost)
    shares: Floats = np.clip(np.column_stack([kept, low, high]), 0, intact) / objects
    return shares
