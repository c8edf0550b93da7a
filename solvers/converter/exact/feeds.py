"""The mains, the feeds and their generators: how their state changes, and which channels that leaves without input."""

from collections.abc import Iterator
from itertools import product
from math import prod

from rotawatt.model.scenario import Scenario
from rotawatt.solvers.converter.exact.lumping import Sources


class Feeds:
    """A generator here starts at once, and its fuel never ends."""

    def __init__(self, scenario: Scenario) -> None:
        feeds = list(scenario.supplies.values()) if scenario.fed else []
        self._kinds = [scenario.mains.kinds if scenario.mains else (), *(feed.kinds for feed in feeds)]
        self._generators = {place: feed.generator for place, feed in enumerate(feeds, 1) if feed.generator}
        self._feed_of = [place + 1 for place in scenario.feed_of] if feeds else []
        self.first = Sources((0,) * len(self._kinds) if feeds else ())

    def dead(self, sources: Sources) -> set[int]:
        """The numbers of the feeds that are not live."""
        return _without_mains(sources.outages) - sources.running

    def unpowered(self, sources: Sources) -> set[int]:
        """The numbers of the channels on those feeds."""
        dead = self.dead(sources)
        return {number for number, feed in enumerate(self._feed_of, 1) if feed in dead} if dead else set()

    def changes(self, sources: Sources) -> Iterator[tuple[Sources, float]]:
        """What `sources` can become, each with its rate."""
        for place, kind in enumerate(sources.outages):
            kinds = self._kinds[place]
            ways = [(0, 1 / kinds[kind - 1][1])] if kind else [(new, one[0]) for new, one in enumerate(kinds, 1)]
            for new, rate in ways:
                outages = (*sources.outages[:place], new, *sources.outages[place + 1 :])
                for running, chance in self._generators_after(sources, outages):
                    yield Sources(outages, running), rate * chance
        for feed, generator in self._generators.items():
            if feed in sources.running:
                yield sources._replace(running=sources.running - {feed}), 1 / generator.running_law.mean

    def _generators_after(self, before: Sources, outages: tuple[int, ...]) -> Iterator[tuple[frozenset[int], float]]:
        """Those whose mains is back stop, and those whose mains has just gone try to start."""
        out = _without_mains(outages)
        called = sorted((out - _without_mains(before.outages)) & self._generators.keys())
        risks = [self._generators[feed].on_failure for feed in called]
        for starts in product((True, False), repeat=len(called)):
            chance = prod(1 - risk if started else risk for risk, started in zip(risks, starts, strict=True))
            started = {feed for feed, start in zip(called, starts, strict=True) if start}
            yield before.running.intersection(out).union(started), chance


def _without_mains(outages: tuple[int, ...]) -> set[int]:
    return {feed for feed in range(1, len(outages)) if outages[0] or outages[feed]}
