"""The lives and outages of a system's converters, from the converter's own kernel."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.system.sections import Element
from rotawatt.model.system.system import Supply, horizons
from rotawatt.model.system.ties import TIE
from rotawatt.model.values import limits


@dataclass(frozen=True)
class Converters:
    """The elements that are converters, by their numbers. A history needs them for `horizon` hours."""

    elements: dict[int, Element]
    seed: int
    horizon: float

    @classmethod
    def of(cls, supply: Supply, seed: int) -> "Converters":
        elements = {number: element for number, element in enumerate(supply.elements.values()) if element.converter}
        return cls(elements, seed, max(horizons(supply)) + supply.mission.tolerated_gap)

    def cost(self, endless: bool = False) -> float:
        """The work of a life of each, in events of a small system. A step of the converter's kernel is two."""
        if not self.elements:
            return 0.0
        from rotawatt.solvers.converter.fast import engine

        scenarios = Counter(element.converter for element in self.elements.values() if element.converter)
        horizon = math.inf if endless else self.horizon
        return sum(
            2 * copies * engine.cost(scenario.replace({"mission.duration": self.horizon}), horizon, common=True)
            for scenario, copies in scenarios.items()
        )

    def times(self, first: int, count: int, endless: bool = False) -> "Times":
        """What histories `first` to `first + count - 1` need. With `endless`, no life is cut off at the horizon."""
        return Times(self, first, count, math.inf if endless else self.horizon)

    def lives(self, number: int, renewal: int, first: int, count: int, horizon: float) -> Floats:
        """The `renewal`-th life of element `number` in each history; inf past `horizon`."""
        from rotawatt.solvers.converter.fast import engine

        scenario = self.elements[number].converter
        assert scenario is not None
        stretched = scenario.replace({"mission.duration": self.horizon})
        return engine.lifetimes(stretched, self._seed(number, renewal), first, count, horizon)

    def outages(self, number: int, first: int, count: int) -> Floats:
        """A row per history: the start and the end of each outage of element `number` in turn, and then inf."""
        from rotawatt.solvers.converter.fast import engine

        element = self.elements[number]
        assert element.converter is not None
        scenario = element.converter.replace({"mission.duration": self.horizon})
        ends, outages = engine.outages(scenario, self._seed(number, 0), first, count)
        counts = np.diff(ends, prepend=0)
        limits.require(counts.max(), limits.CONVERTER_RENEWALS, "outages of one converter in a history")
        table = np.full((count, counts.max(), 2), math.inf)
        table[np.arange(counts.max()) < counts[:, None]] = outages
        starts = table[:, :, 0]
        table[:, :, 1] = np.maximum(table[:, :, 1], starts * (1 + 4 * TIE) + element.dropout_length)
        return table.reshape(count, -1)

    def one_by_one(self, history: int, number: int) -> Iterator[float]:
        """What `times` has for element `number` in one history."""
        if self.elements[number].recovers:
            yield from self.outages(number, history, 1)[0].tolist()
            yield from itertools.repeat(math.inf)
        for renewal in itertools.count():
            yield float(self.lives(number, renewal, history, 1, self.horizon)[0])

    def _seed(self, number: int, renewal: int) -> int:
        """Each life of each element has a seed of its own, so that all are independent."""
        return int(np.random.SeedSequence(self.seed, spawn_key=(number, renewal)).generate_state(1, np.uint64)[0])


class Times:
    """`table` is by history and converter: the first `lives` lives or, of one that recovers, its outages."""

    def __init__(self, converters: Converters, first: int, count: int, horizon: float) -> None:
        self._converters, self._span, self._horizon = converters, (first, count), horizon
        self.table, self.lives = np.zeros((count, len(converters.elements), 0)), 0
        for place, (number, element) in enumerate(converters.elements.items()):
            if element.recovers:
                self._put(place, 0, converters.outages(number, first, count))
        if converters.elements:
            self.draw_more_lives()

    def draw_more_lives(self) -> None:
        limits.require(self.lives + 1, limits.CONVERTER_RENEWALS, "lives of one converter in a history")
        more = range(self.lives, min(2 * self.lives or 1, limits.CONVERTER_RENEWALS))
        for place, (number, element) in enumerate(self._converters.elements.items()):
            if not element.recovers:
                lives = [self._converters.lives(number, renewal, *self._span, self._horizon) for renewal in more]
                self._put(place, self.lives, np.column_stack(lives))
        self.lives = more.stop

    def _put(self, place: int, start: int, times: Floats) -> None:
        stop = start + times.shape[1]
        if (missing := stop - self.table.shape[2]) > 0:
            self.table = np.pad(self.table, [(0, 0), (0, 0), (0, missing)], constant_values=math.inf)
        self.table[:, place, start:stop] = times
