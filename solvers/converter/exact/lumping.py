"""One name for all the states that differ only in which of several like channels is where."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rotawatt.model.queues import Queues
from rotawatt.model.scenario import Scenario
from rotawatt.model.values import limits


class Sources(NamedTuple):
    """The state of the input."""

    outages: tuple[int, ...] = ()  # of [mains] and then of each feed: the kind under way, from 1, or else 0
    running: frozenset[int] = frozenset()  # the feeds, from 1, whose generator runs


class State(NamedTuple):
    queues: Queues
    hidden: frozenset[int] = frozenset()  # spares that have failed unnoticed, also while they are dark
    frozen: bool = False  # the central node is out
    line: tuple[int, ...] = ()  # known failures, the oldest first: the crews are at the first ones
    faults: frozenset[int] = frozenset()  # those of them that pull the bus down
    unseen: frozenset[int] = frozenset()  # channels in the working queue that have failed unnoticed
    dark: frozenset[int] = frozenset()
    sources: Sources = Sources()
    shortage: str = ""  # why too few are on, where a throttle can put the outage off
    cause: str = ""  # of the outage under way, where downtime is split by cause

    @property
    def on(self) -> tuple[int, ...]:
        """The channels that carry the load."""
        working = self.queues.working
        return tuple(number for number in working if number not in self.unseen) if self.unseen else working


_FOR_GOOD = frozenset({0})  # a bus fault that nobody will mend: no matter whose it is


class Lumper:
    """Two channels are alike if they have the same value in every list and the same unit; units, if their channels are.

    Repairs, visits and feeds go by number, so with them, or with unseen failures, channels are lumped only if all are
    alike. Where feeds meet unnoticed failures, none are.
    """

    def __init__(self, scenario: Scenario) -> None:
        count = scenario.converter.channels
        unnoticed = scenario.hides or scenario.maintenance.missed > 0
        self.alike = scenario.alike and not (unnoticed and scenario.fed)
        self.crews = int(min(scenario.maintenance.crews, count)) if scenario.repaired else 0
        self._maintained = scenario.maintained
        self._visited = scenario.visited
        # Whether the chain can come back to a state that it has left, or must be followed as if it could.
        self.returns = scenario.maintained or scenario.tested or scenario.fed
        self._numbers = tuple(range(1, count + 1))
        self._work = 0
        self._known: dict[tuple[State, bool], State] = {}
        if self.alike:
            return
        units = scenario.units or [(number,) for number in self._numbers]
        traits = list(zip([0.0] * count, *scenario.per_channel.values(), strict=True))
        ranks = {trait: rank for rank, trait in enumerate(sorted(set(traits)))}
        self._make = (0, *(ranks[trait] for trait in traits))
        self._unit = (0, *(place for place, unit in enumerate(units, 1) for _ in unit))
        self._members: dict[int, list[int]] = defaultdict(list)
        for number in self._numbers:
            self._members[self._unit[number]].append(number)
        self._kind = {unit: tuple(sorted(self._make[n] for n in served)) for unit, served in self._members.items()}
        self._units_of_kind: dict[tuple[int, ...], list[int]] = defaultdict(list)
        for unit, kind in self._kind.items():
            self._units_of_kind[kind].append(unit)
        self._distinct = len(ranks) == count or self.returns or scenario.maintenance.missed > 0

    def named(self, state: State, rotating: bool) -> State:
        """The representative of `state`. Unless it is `rotating`, the working queue's order does not matter."""
        size = len(self._numbers) if self._maintained else sum(map(len, state.queues))
        self.spend(60 + size // 4)
        if (known := self._known.get((state, rotating))) is None:
            self.spend(0 if self.alike else 2 * size if self._distinct else 20 * size)
            known = self._known[state, rotating] = self._name(self._tidy(state), rotating)
        return known

    def spend(self, work: int) -> None:
        """Count `work` towards the limit on listing the states."""
        self._work += work
        limits.require(self._work, limits.EXACT_BUILD_STEPS, "steps so far in listing the states")

    def _tidy(self, state: State) -> State:
        """`state` without what makes no difference in the line."""
        if not self._maintained:
            return state._replace(line=(), faults=state.faults and _FOR_GOOD)
        faults = state.faults
        served = sorted(state.line[: self.crews], key=lambda number: (number in faults, number))
        waiting = list(state.line[self.crews :])
        if self.crews == 0:  # they are all renewed at once
            waiting.sort()
            faults = faults and frozenset(waiting[-1:])
        elif self.crews == 1 and not self._visited:  # none overtakes another, so the last fault is the last mended
            faults = faults.difference([number for number in waiting if number in faults][:-1])
        return state._replace(line=(*served, *waiting), faults=faults)

    def _name(self, state: State, rotating: bool) -> State:
        working, standby = state.queues
        if self.alike:
            return self._by_place(state, rotating)
        if not rotating:
            working, standby = self._sorted(state)
        if self._distinct:
            return state._replace(queues=Queues(working, standby))
        new = dict(self._renumbered(standby + working))
        queues = Queues(tuple(new[number] for number in working), tuple(new[number] for number in standby))
        return state._replace(queues=queues, hidden=frozenset(new[number] for number in state.hidden))

    def _by_place(self, state: State, rotating: bool) -> State:
        """Like channels, numbered anew: those that work, the spares, the dark ones, and the line."""
        working, standby = state.queues
        on, queued = len(working), len(working) + len(standby)
        sound = queued + len(state.dark)
        unseen = (
            [1 + working.index(number) for number in state.unseen] if rotating else self._numbers[: len(state.unseen)]
        )
        named = state._replace(
            queues=Queues(self._numbers[:on], self._numbers[on:queued]),
            hidden=frozenset(on + 1 + standby.index(number) for number in state.hidden),
            unseen=frozenset(unseen),
            dark=frozenset(self._numbers[queued:sound]),
        )
        if not self._maintained:
            return named
        faults = frozenset(sound + 1 + state.line.index(number) for number in state.faults)
        return named._replace(line=self._numbers[sound:], faults=faults)

    def _sorted(self, state: State) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The queues in an order that depends on what the channels are like, and not on their numbers."""
        working, standby = state.queues
        if self._distinct:
            return tuple(sorted(working)), tuple(sorted(standby)) if state.frozen and not self.returns else standby
        place = dict.fromkeys(working, -1) | {n: 0 if state.frozen else index for index, n in enumerate(standby)}
        looks = {
            unit: sorted((place.get(n, -2), self._make[n], n in state.hidden) for n in self._members[unit])
            for unit in {self._unit[number] for number in place}
        }

        def key(number: int) -> tuple[object, ...]:
            return looks[self._unit[number]], self._unit[number], self._make[number]

        return tuple(sorted(working, key=key)), tuple(sorted(standby, key=key)) if state.frozen else standby

    def _renumbered(self, channels: tuple[int, ...]) -> Iterator[tuple[int, int]]:
        """Each channel with the first number, not yet given out, of a channel like it."""
        used: dict[tuple[int, ...], int] = defaultdict(int)
        free: dict[int, list[int]] = {}
        for number in channels:
            if (unit := self._unit[number]) not in free:
                kind = self._kind[unit]
                free[unit] = list(self._members[self._units_of_kind[kind][used[kind]]])
                used[kind] += 1
            new = next(other for other in free[unit] if self._make[other] == self._make[number])
            free[unit].remove(new)
            yield number, new
