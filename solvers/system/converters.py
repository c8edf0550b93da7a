"""The lives and outages of a system's converters, from the converter's own kernel."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.scenario import Scenario
from rotawatt.model.system.sections import Element
from rotawatt.model.system.system import Supply, horizons
from rotawatt.model.system.ties import TIE
from rotawatt.model.values import limits


@dataclass(frozen=True)
class Converters:
    """The elements that are converters, by their numbers, and their `scenarios` over the `horizon` of a history."""

    elements: dict[int, Element]
    scenarios: dict[int, Scenario]
    seed: int
    horizon: float

    @classmethod
    def of(cls, supply: Supply, seed: int) -> "Converters":
        horizon = max(horizons(supply)) + supply.mission.tolerated_gap
        elements = {number: element for number, element in enumerate(supply.elements.values()) if element.converter}
        mission = {"mission.duration": horizon}
        scenarios = {number: part.converter.replace(mission) for number, part in elements.items() if part.converter}
        return cls(elements, scenarios, seed, horizon)

    def cost(self, endless: bool = False) -> float:
        """The work of a life of each, in events of a small system. A step of the converter's kernel is two."""
        if not self.elements:
            return 0.0
        from rotawatt.solvers.converter.fast import engine

        horizon = math.inf if endless else self.horizon
        counts = Counter(self.scenarios.values())
        return sum(2 * copies * engine.cost(scenario, horizon, common=True) for scenario, copies in counts.items())

    def tables(self, first: int, count: int, endless: bool) -> Iterator[tuple[Floats, int]]:
        """By history from `first` on and by converter: its outages if it recovers, and else so many of its lives.

        Each table has twice the lives of the last. With `endless`, no life is cut off at the horizon.
        """
        horizon = math.inf if endless else self.horizon
        times = {number: self.outages(number, first, count) for number, one in self.elements.items() if one.recovers}
        drawn: dict[int, list[Floats]] = {number: [] for number in self.elements if number not in times}
        for doubling in range(limits.CONVERTER_RENEWALS.bit_length()):
            for number, lives in drawn.items():
                lives += [self.lives(number, life, first, count, horizon) for life in range(len(lives), 2**doubling)]
                times[number] = np.column_stack(lives)
            table = np.full((count, len(times), max((one.shape[1] for one in times.values()), default=0)), math.inf)
            for place, number in enumerate(self.elements):
                table[:, place, : times[number].shape[1]] = times[number]
            yield table, 2**doubling

    def lives(self, number: int, renewal: int, first: int, count: int, horizon: float) -> Floats:
        """The `renewal`-th life of element `number` in each history; inf past `horizon`."""
        from rotawatt.solvers.converter.fast import engine

        return engine.lifetimes(self.scenarios[number], self._seed(number, renewal), first, count, horizon)

    def outages(self, number: int, first: int, count: int) -> Floats:
        """A row per history: the start and the end of each outage of element `number` in turn, and then inf."""
        from rotawatt.solvers.converter.fast import engine

        totals, outages = engine.outages(self.scenarios[number], self._seed(number, 0), first, count)
        counts = np.diff(totals, prepend=0)
        limits.require(counts.max(), limits.CONVERTER_RENEWALS, "outages of one converter in a history")
        table = np.full((count, counts.max(), 2), math.inf)
        table[np.arange(counts.max()) < counts[:, None]] = outages
        starts, ends = table[:, :, 0], table[:, :, 1]
        least = np.where(ends == starts, self.elements[number].dropout_length, 0.0)
        table[:, :, 1] = np.maximum(ends, starts * (1 + 4 * TIE) + least)
        return table.reshape(count, -1)

    def one_by_one(self, history: int, number: int) -> Iterator[float]:
        """What `tables` have for element `number` in one history."""
        if self.elements[number].recovers:
            yield from self.outages(number, history, 1)[0].tolist()
            yield from itertools.repeat(math.inf)
        for renewal in itertools.count():
            yield float(self.lives(number, renewal, history, 1, self.horizon)[0])

    def _seed(self, number: int, renewal: int) -> int:
        """Each life of each element has a seed of its own, so that all are independent."""
        return int(np.random.SeedSequence(self.seed, spawn_key=(number, renewal)).generate_state(1, np.uint64)[0])
