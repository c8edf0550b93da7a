"""Where failures, repairs, visits, tests, feeds and ticks take a state, by the queue rules applied to every outcome."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rotawatt.model import supply
from rotawatt.model.queues import Queues, first_queues
from rotawatt.model.scenario import Scenario
from rotawatt.model.service import BUS_FAULT, CENTRAL_NODE, DROPOUT, shortage_cause
from rotawatt.solvers.converter.exact import losses
from rotawatt.solvers.converter.exact.feeds import Feeds
from rotawatt.solvers.converter.exact.losses import Loss, Losses
from rotawatt.solvers.converter.exact.lumping import Lumper, Sources, State

NEGLIGIBLE = 1e-60
"""A run of switching failures less likely than this is not followed further."""

_FEW = 2  # with more outcomes under way than this, like ones are merged at every switching


class Dropout(NamedTuple):
    """A move to `state`, which is up, through an outage of no length."""

    state: State


Outcomes = dict[State | Dropout | str | None, float]
"""The weight of each next state, of the converter's failure (None), and of each counter (by name)."""


_SHORTAGE = "shortage"  # in place of the cause of an outage: whatever `shortage_cause` says


def lost_to(cause: str) -> str:
    """The counter of the channels lost to `cause`. A user's name for a mode may be that of any other counter."""
    return f"lost to {cause}"


def rotates(scenario: Scenario) -> bool:
    """Whether a tick can happen and change anything."""
    rotation = scenario.rotation
    if rotation is None or min(rotation.periods) >= rotation.end:
        return False
    return bool(scenario.switching.risk or scenario.hides or scenario.maintenance.missed) or not scenario.alike


class Rules:
    """They end at the first outage or, with `through_outages`, go on. `by_cause` splits the hours down by cause."""

    def __init__(self, scenario: Scenario, through_outages: bool, by_cause: bool = False) -> None:
        start = scenario.conditions()
        self._scenario = scenario
        self._through = through_outages
        self._by_cause = by_cause
        self._lumper = Lumper(scenario)
        self._losses = Losses(scenario)
        self._feeds = Feeds(scenario)
        self._rotates = rotates(scenario)
        self.returns = self._lumper.returns
        self._risks = scenario.switching.risks
        self._need = start.need
        self._target = scenario.wanted(start.demand)
        self._minimum = scenario.fewest_throttled
        self._load = scenario.load(start.demand)
        self._derating = scenario.derating(start.ambient)
        self._central_outage = scenario.node_outage_rate > 0
        # In a plain mission, knowing of a spare's failure changes something only while ticks can come.
        self._lasting = self.returns or through_outages
        self._hides = scenario.hides and (self._rotates or self._lasting)
        # Where ticks find unseen failures, a failure's place in the working queue matters even among like channels.
        self._one_for_all = self._lumper.alike and not (self._rotates and scenario.maintenance.missed)

    def first(self) -> State:
        return self.named(State(first_queues(self._scenario), sources=self._feeds.first))

    def can_rotate(self, state: State) -> bool:
        return self._rotates and not state.frozen and bool(state.queues.standby)

    def named(self, state: State) -> State:
        return self._lumper.named(state, self._rotates if self.returns else self.can_rotate(state))

    def _supply(self, state: State) -> int:
        """What the channels that are on give the load, whatever the bus and the node do."""
        return supply.state(len(state.queues.working) - len(state.unseen), self._need, self._minimum, 0.0)

    def is_up(self, state: State) -> bool:
        """Whether the converter is not down. It may be throttled."""
        return self._supply(state) != supply.DOWN and not state.faults and not (state.frozen and self._central_outage)

    def flow(self, state: State) -> Outcomes:
        """Where `state` goes between ticks, visits and tests, and what the counters gain, per hour."""
        outcomes: Outcomes = defaultdict(float)
        self._count_time(state, outcomes)
        at_rest = self._losses.at_rest(state, self._lumper.alike and not self._conceals(state))
        for loss in (*self._losses.at_work(state, self._one_for_all), *at_rest):
            if loss.rate:
                self._lose(state, loss, outcomes)
        if (rate := self._scenario.control.central_rate) and not state.frozen:
            after = state if self._lasting else _without(state, sorted(state.hidden))
            self._settle(after._replace(frozen=True), rate, outcomes, CENTRAL_NODE if self.is_up(state) else None)
        if law := self._scenario.maintenance.repair_law:
            self._repairs(state, 1 / law.mean, outcomes)
        for sources, rate in self._feeds.changes(state.sources):
            if rate:
                self._refill(self._fed(state, sources), rate, outcomes, _SHORTAGE if self.is_up(state) else None)
        return outcomes

    def _count_time(self, state: State, outcomes: Outcomes) -> None:
        if not self.is_up(state):
            outcomes["hours_down"] = outcomes[f"hours_down_{state.cause}"] = 1.0
            outcomes["unserved"] = self._load * self._scenario.at_site
        else:
            outcomes["hours"] = 1.0
            if self._supply(state) == supply.THROTTLED:
                outcomes["hours_throttled"] = 1.0
                outcomes["unserved"] = supply.shortfall(len(state.on), self._load, self._derating)
        if self._through and (curve := self._scenario.efficiency):
            watts = sum(curve.loss(load) for load, _ in self._losses.loads(state.on))
            outcomes["energy_lost"] = (watts + len(state.queues.standby) * curve.standby_power) / 1000

    def _conceals(self, state: State) -> bool:
        return self._hides and (self._lasting or not state.frozen)

    def _lose(self, state: State, loss: Loss, outcomes: Outcomes) -> None:
        sound = len(set(loss.channels) - state.hidden - state.unseen)
        for cause, weight in loss.causes.items():
            outcomes[lost_to(cause)] += loss.rate * sound * (weight / sum(loss.causes.values()))
        if loss.kind == losses.SPARE and self._conceals(state):
            outcomes[self.named(state._replace(hidden=state.hidden.union(loss.channels)))] += loss.rate
            return
        if loss.kind == losses.UNSEEN:
            after = state._replace(unseen=state.unseen.union(loss.channels))
        else:
            after = _without(state, loss.channels)
        if loss.kind == losses.BUS_FAULT:
            after = after._replace(faults=after.faults.union(loss.channels))
        if loss.kind == losses.SHOCK:
            after = after._replace(shortage=shortage_cause(after.shortage, False, True))
        outage = BUS_FAULT if loss.kind == losses.BUS_FAULT else _SHORTAGE
        self._refill(after, loss.rate, outcomes, outage if self.is_up(state) else None)

    def _fed(self, state: State, sources: Sources) -> State:
        """Channels whose feed is dead go dark, and the dark ones whose feed is live join the spares, by number."""
        unpowered = self._feeds.unpowered(sources)
        working, standby = ([number for number in queue if number not in unpowered] for queue in state.queues)
        return state._replace(
            queues=Queues(tuple(working), (*standby, *sorted(state.dark - unpowered))),
            dark=frozenset(unpowered.intersection((*state.queues.working, *state.queues.standby, *state.dark))),
            hidden=state.hidden | (state.unseen & unpowered),
            unseen=state.unseen - unpowered,
            sources=sources,
        )

    def _repairs(self, state: State, rate: float, outcomes: Outcomes) -> None:
        like: dict[int, list[int]] = defaultdict(list)
        for number in state.line[: self._lumper.crews]:
            like[number in state.faults if self._lumper.alike else number].append(number)
        for numbers in like.values():
            outcomes["replacements"] += len(numbers) * rate
            self._refill(self._renewed(state, numbers[:1]), len(numbers) * rate, outcomes)
        if state.frozen:
            self._refill(state._replace(frozen=False), rate, outcomes)

    def _renewed(self, state: State, numbers: Sequence[int]) -> State:
        """New channels take the place of these in the line. They join the tail of the standby queue, or are dark."""
        dark = self._feeds.unpowered(state.sources).intersection(numbers)
        working, standby = state.queues
        return state._replace(
            queues=Queues(working, (*standby, *(number for number in numbers if number not in dark))),
            line=tuple(number for number in state.line if number not in numbers),
            faults=state.faults.difference(numbers),
            dark=state.dark | dark,
        )

    def visit(self, state: State) -> Outcomes:
        """Where a visit takes `state`."""
        waiting = sorted(state.line[self._lumper.crews :])
        outcomes: Outcomes = defaultdict(float, {"replacements": len(waiting) + len(state.hidden | state.unseen)})
        after = self._renewed(state, waiting)._replace(hidden=frozenset(), unseen=frozenset())
        self._refill(after._replace(frozen=state.frozen and self._scenario.repaired), 1.0, outcomes)
        return outcomes

    def test(self, state: State) -> Outcomes:
        """Where a test takes `state`: it finds the unseen failures, and starts and stops each spare in turn."""
        if state.frozen:
            return {state: 1.0}
        outcomes: Outcomes = defaultdict(float)
        pending = {_without(state, sorted(state.unseen)): 1.0}
        for spare in state.queues.standby:
            following: dict[State, float] = defaultdict(float)
            for now, chance in pending.items():
                for started, share in self._start(now, spare, chance, outcomes):
                    stops = self._switch("switch_off", chance * share, outcomes) if started else [(False, 1.0)]
                    for sound, odds in stops:
                        following[now if sound else _without(now, [spare])] += chance * share * odds
            pending = {now: chance for now, chance in following.items() if chance > NEGLIGIBLE}
            self._lumper.spend(100 * len(pending))
        for now, chance in pending.items():
            self._refill(now, chance, outcomes)
        return outcomes

    def _refill(self, state: State, rate: float, outcomes: Outcomes, outage: str | None = None) -> None:
        """Start spares until enough are on or none is left, and add `rate`, shared out, to `outcomes`.

        `outage` is given after a failure of a converter that was up: it is the cause, should it go down.
        """
        if state.unseen and len(state.on) < self._need:
            state = _without(state, sorted(state.unseen))
        dropout = self._scenario.dropout if outage and self._supply(state) == supply.DOWN else 0.0
        pending = {state: 1.0}
        while pending:
            following: dict[State, float] = defaultdict(float)
            for now, chance in pending.items():
                if now.frozen or not now.queues.standby or len(now.queues.working) >= self._target:
                    self._settle(now, rate * chance, outcomes, outage, dropout)
                    continue
                for after, _, share in self._start_next(now, rate * chance, outcomes, at_tick=False):
                    if chance * share > NEGLIGIBLE:
                        following[self.named(after) if len(pending) > _FEW else after] += chance * share
            pending = following

    def _settle(self, state: State, rate: float, outcomes: Outcomes, outage: str | None, dropout: float = 0.0) -> None:
        """Judge `state`, once the switching of its instant is over."""
        short = self._supply(state) != supply.UP
        shortage = shortage_cause(state.shortage, bool(self._feeds.dead(state.sources)), False) if short else ""
        kept = shortage if self._through and self._scenario.throttle else ""
        if kept != state.shortage:
            state = state._replace(shortage=kept)
        if not self.is_up(state):
            if outage:
                cause = shortage if outage == _SHORTAGE else outage
                outcomes[cause] += rate
                state = state._replace(cause=cause) if self._by_cause else state
            outcomes[self.named(state) if self._through else None] += rate
            return
        if self._supply(state) == supply.THROTTLED:
            dropout = 0.0  # only a dip from which the spares restore the whole need is one
        state = self.named(state._replace(cause="") if state.cause else state)
        if dropout < 1:
            outcomes[state] += rate * (1 - dropout)
        if dropout > 0:
            outcomes[Dropout(state) if self._through else None] += rate * dropout
            outcomes[DROPOUT] += rate * dropout

    def _start(self, state: State, spare: int, weight: float, outcomes: Outcomes) -> list[tuple[bool, float]]:
        """Whether `spare` starts, with the chance of each answer."""
        outcomes["starts"] += weight
        if spare in state.hidden:
            return [(False, 1.0)]
        return self._switch("switch_on", weight, outcomes)

    def _switch(self, how: str, weight: float, outcomes: Outcomes) -> list[tuple[bool, float]]:
        """Whether a sound channel survives being switched, likewise."""
        outcomes[lost_to(how)] += weight * self._risks[how]
        return [(True, 1 - self._risks[how]), (False, self._risks[how])]

    def _start_next(
        self, state: State, weight: float, outcomes: Outcomes, at_tick: bool
    ) -> Iterator[tuple[State, bool, float]]:
        """Where a start of the first spare leads. It joins the working queue's tail at a tick, and else its head."""
        working, (spare, *rest) = state.queues
        queues = Queues((*working, spare) if at_tick else (spare, *working), tuple(rest))
        for started, share in self._start(state, spare, weight, outcomes):
            if share:
                yield state._replace(queues=queues) if started else _without(state, [spare]), started, share

    def tick(self, state: State) -> Outcomes:
        """Where a tick takes `state`."""
        assert self._scenario.rotation is not None
        batch = self._scenario.rotation.batch
        outcomes: Outcomes = defaultdict(float)
        pending = {(state, 0, True): 1.0}  # with the number of channels on beyond the usual, and whether still starting
        while pending:
            following: dict[tuple[State, int, bool], float] = defaultdict(float)
            for (now, extra, starting), chance in pending.items():
                moves = []
                if starting and extra < batch and now.queues.standby:
                    for after, started, share in self._start_next(now, chance, outcomes, at_tick=True):
                        moves.append((after, extra + started, True, share))
                elif extra:
                    moves = [(after, extra - 1, False, share) for after, share in self._stop(now, chance, outcomes)]
                else:
                    outcomes[self.named(now)] += chance
                for after, left, still_starting, share in moves:
                    if chance * share > NEGLIGIBLE:
                        merged = self._lumper.named(after, True) if len(pending) > _FEW else after
                        following[merged, left, still_starting] += chance * share
            pending = following
        return outcomes

    def _stop(self, state: State, weight: float, outcomes: Outcomes) -> list[tuple[State, float]]:
        """What stopping the head of the working queue leads to, with the chance of each."""
        (head, *rest), standby = state.queues
        if head in state.unseen:
            return [(_without(state, [head]), 1.0)]
        after = {True: state._replace(queues=Queues(tuple(rest), (*standby, head))), False: _without(state, [head])}
        return [(after[sound], share) for sound, share in self._switch("switch_off", weight, outcomes)]


def _without(state: State, lost: Sequence[int]) -> State:
    """The `lost` channels are known to have failed, and join the line."""
    working, standby = ([number for number in queue if number not in lost] for queue in state.queues)
    return state._replace(
        queues=Queues(tuple(working), tuple(standby)),
        hidden=state.hidden.difference(lost),
        line=(*state.line, *lost),
        unseen=state.unseen.difference(lost),
        dark=state.dark.difference(lost),
    )
