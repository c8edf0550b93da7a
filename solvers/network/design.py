"""The links that raise a network's index to a required one: steepest descent, pruning, and an exhaustive check."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from rotawatt.model.figures.sampling import Progress
from rotawatt.model.network.attack import Attack
from rotawatt.model.network.findings import ROUNDING, Design, Step, Structure
from rotawatt.model.network.graph import Candidate
from rotawatt.model.values import limits
from rotawatt.model.values.errors import STOPS, why_stopped
from rotawatt.solvers.chunks import spans
from rotawatt.solvers.network import kernels
from rotawatt.solvers.network.kernels import Floats, Graph, Ints, Scratch
from rotawatt.solvers.network.share import CHUNK_STEPS, SAMPLE_STEPS, Evaluator, count_all, graph_of, nth_set

RANKING_RUNS = 50_000
STEPS_IN_VAIN = 20  # shown on the way to a requirement that cannot be met


class Designer:
    """Chooses among `candidates`, which it knows by their numbers.

    No link lowers the index: it cuts nothing off, it may draw a hit away from the others, and the factor of each
    law does not fall as m grows. So all candidates together give the best index, and one pass of pruning is enough.
    """

    def __init__(self, attack: Attack, candidates: Sequence[Candidate], evaluate: Evaluator) -> None:
        self.attack, self.candidates, self.evaluate = attack, candidates, evaluate.whole()
        self.interruptible, self.progress = evaluate.sampling.interruptible, evaluate.sampling.progress
        self.steps: list[Step] = []
        self.ends = np.array([candidate.ends for candidate in candidates], np.int64).reshape(-1, 2)
        self.costs = np.array([candidate.cost for candidate in candidates], float)
        self.lenient = replace(self.evaluate, method="auto") if evaluate.method == "exact" else self.evaluate
        self.ranked_on_sample = False

    def design(self, start: Structure, required: float) -> Design:
        """What it takes to raise `start`, the network as it is, to the index `required`."""
        if start.meets(required):
            return Design(required, (), start, None, start, False)
        try:
            return self._search(start, required)
        except STOPS as stop:
            if not self.interruptible:
                raise
            final = self.steps[-1].after if self.steps else start
            return Design(required, tuple(self.steps), final, None, None, self.ranked_on_sample, why_stopped(stop))

    def _search(self, start: Structure, required: float) -> Design:
        best = self.structure(range(len(self.candidates)), self.lenient)
        reachable = best.index.high >= required - ROUNDING
        goal, steps = required if reachable else best.index.value, self.steps
        if reachable:
            chosen = self._descend(start, goal, limits.NETWORK_ADDED_LINKS)
        else:
            chosen = self._descend(start, goal, STEPS_IN_VAIN, best.share.value)
        final, cheapest = steps[-1].after if steps else start, None
        if final.meets(goal):
            steps.extend(self._prune(chosen, final, goal))
            final = steps[-1].after if steps else start
            cheapest = self._cheapest(final, goal)
        elif not reachable:
            final = best
        return Design(required, tuple(steps), final, best, cheapest, self.ranked_on_sample)

    def structure(self, chosen: Sequence[int], evaluate: Evaluator | None = None) -> Structure:
        """The network with the `chosen` candidates added."""
        share = (evaluate or self.evaluate)(self._graph(chosen), self.attack.hits)
        return Structure.of(self.attack, [self.candidates[number] for number in chosen], share)

    def _graph(self, chosen: Sequence[int]) -> Graph:
        return graph_of(self.attack, [self.candidates[number].ends for number in chosen])

    def _descend(self, current: Structure, goal: float, most: int, top_share: float = math.inf) -> list[int]:
        """Add the link with the best gain per unit of cost (equation 15); ties go to the first.

        It stops at the index `goal`, at `most` links or at `top_share`.
        """
        chosen: list[int] = []
        for _ in range(min(most, len(self.candidates))):
            if current.meets(goal) or current.share.value >= top_share:
                break
            merit = (self._forecast(chosen, current.share.value) - current.index.value) / self.costs
            merit[chosen] = -np.inf
            chosen.append(int(np.argmax(merit >= merit.max() - ROUNDING * abs(merit.max()))))
            before, current, link = current.index.value, self.structure(chosen), self.candidates[chosen[-1]]
            gain = (current.index.value - before) / (before * link.cost) if before else None
            self.steps.append(Step("add", link, current, gain))
        return chosen

    def _forecast(self, chosen: Sequence[int], share: float) -> Floats:
        """The index with each candidate as one more link, given the `share` without it.

        Of the hit sets of m + 1 elements, a part l / (m + 1) holds the new link and l - 1 old elements. The others
        are the old sets, in which the new link brings back what `gains` says.
        """
        graph, hits = self._graph(chosen), self.attack.hits
        # A hit set costs about so many steps: a search, and a row of gains for each node that is cut off.
        each = graph.size + int((1 - share) * len(graph.is_object) ** 2 / 8)
        if self.evaluate.method != "fast" and math.comb(graph.elements, hits) <= limits.NETWORK_EXACT_STEPS / each:
            gains, sets = _count_gains(graph, hits, each, self.progress), math.comb(graph.elements, hits)
        else:
            sets, self.ranked_on_sample = max(100, min(RANKING_RUNS, SAMPLE_STEPS // each)), True
            seed = (self.evaluate.sampling.seed + 1 + len(chosen)) % 2**64  # not the sample that judges the choice
            gains = np.zeros((len(graph.is_object),) * 2, np.int64)
            kernels.sample_gains(graph, Scratch.of(graph), np.empty(hits, np.int64), np.uint64(seed), sets, gains)
        return self._indexes(graph, share, self.lenient(graph, hits - 1).mean.value, gains, sets)

    def _indexes(self, graph: Graph, share: float, one_hit_less: float, gains: Ints, sets: int) -> Floats:
        start, end = self.ends.T
        spared: Floats = share + (gains[start, end] + gains[end, start]) / (sets * len(self.attack.objects))
        struck = self.attack.hits / (graph.elements + 1)
        factor = self.attack.factor(graph.elements + 1 - self.attack.elements)
        return factor * (struck * one_hit_less + (1 - struck) * spared)

    def _prune(self, chosen: Sequence[int], current: Structure, goal: float) -> Iterator[Step]:
        """Drop each link that `goal` does not need, the dearest first."""
        kept = list(chosen)
        for number in sorted(chosen, key=lambda number: -self.costs[number]):
            if self.attack.factor(len(kept) - 1) * current.share.high < goal - ROUNDING:
                return
            if (without := self.structure([other for other in kept if other != number])).meets(goal):
                kept.remove(number)
                current = without
                yield Step("drop", self.candidates[number], without, None)

    def _cheapest(self, found: Structure, goal: float) -> Structure | None:
        """The cheapest structure of all that meets `goal`, which may be `found`; None where the search is too long.

        Every set that leaves room for one more link is listed, and one count of gains tries all its last links.
        """
        if not found.added:
            return found
        if found.runs is not None:
            return None
        order = np.argsort(self.costs, kind="stable")
        costs, budget = self.costs[order], found.cost * (1 - 1e-9)
        bases = list(islice(_extensible(costs.tolist(), budget), limits.NETWORK_SEARCHED_SETS + 1))
        if len(bases) > limits.NETWORK_SEARCHED_SETS or self._search_steps(bases) > limits.NETWORK_EXACT_STEPS:
            return None
        for done, base in enumerate(bases):
            if self.progress:
                self.progress(done, len(bases))
            chosen, first = order[list(base)].tolist(), base[-1] + 1 if base else 0
            if (spent := self.costs[chosen].sum()) + costs[first] >= budget:
                continue
            enough = self._exact_forecast(chosen)[order[first:]] >= goal - ROUNDING
            if enough.any() and spent + costs[last := first + int(enough.argmax())] < budget:
                found = self.structure([*chosen, int(order[last])])
                budget = found.cost * (1 - 1e-9)
        return found

    def _search_steps(self, bases: Sequence[tuple[int, ...]]) -> int:
        nodes, hits = len(self.attack.network.nodes), self.attack.hits
        elements = self.attack.elements + max(map(len, bases), default=0)
        return len(bases) * (math.comb(elements, hits) * (elements + nodes) + nodes**2)

    def _exact_forecast(self, chosen: Sequence[int]) -> Floats:
        graph, hits, objects = self._graph(chosen), self.attack.hits, len(self.attack.objects)
        share, one_hit_less = (_reached(graph, count) / objects for count in (hits, hits - 1))
        gains = _count_gains(graph, hits, graph.size)
        return self._indexes(graph, share, one_hit_less, gains, math.comb(graph.elements, hits))


def _extensible(costs: Sequence[float], budget: float) -> Iterator[tuple[int, ...]]:
    """The rising sets of places in the sorted `costs` that stay below `budget` with the next place added."""
    waiting: list[tuple[tuple[int, ...], float]] = [((), 0.0)] if costs[0] < budget else []
    yield from (base for base, _ in waiting)
    for base, spent in waiting:  # it grows, so the small sets come first
        for place in range(base[-1] + 1 if base else 0, len(costs) - 1):
            if spent + costs[place] + costs[place + 1] >= budget:
                break
            waiting.append(((*base, place), spent + costs[place]))
            yield waiting[-1][0]


def _reached(graph: Graph, hits: int) -> float:
    """The mean number of objects reached, exactly."""
    if hits == 0:
        return kernels.search(graph, Scratch.of(graph), graph.is_object)
    return int(count_all(graph, hits, 0, graph.searches(hits))[-1]) / math.comb(graph.elements, hits)


def _count_gains(graph: Graph, hits: int, steps_per_set: int, progress: Progress | None = None) -> Ints:
    nodes, work = len(graph.is_object), Scratch.of(graph)
    gains, ones = np.zeros((nodes, nodes), np.int64), np.ones(nodes, np.int64)
    for first, count in spans(graph.searches(hits), 1 + 20 * CHUNK_STEPS // (steps_per_set * graph.elements)):
        kernels.count_gains(graph, work, nth_set(first, hits - 1, graph.elements - 1), count, ones, gains)
        if progress:
            progress(first + count, graph.searches(hits))
    return gains
