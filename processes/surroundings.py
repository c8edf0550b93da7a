"""The load and the weather: a process that follows the profiles, and tells the control node of each change."""

import math
from collections import deque
from collections.abc import Iterator
from itertools import count

import simpy

from rotawatt.model.profile import Profile
from rotawatt.model.sleep import next_target
from rotawatt.model.stress import Conditions
from rotawatt.model.values.units import SAME_TIME
from rotawatt.processes.events import STEP, Steps
from rotawatt.processes.messages import Changed
from rotawatt.processes.site import Site


class Reading:
    """The demand or the ambient: the scenario's own value, unless another is `imposed` from outside."""

    def __init__(self, first: float, profile: Profile | None) -> None:
        self.imposed: float | None = None
        self._own = first
        self._changes = _changes(profile)
        self.due, self._next = next(self._changes)

    @property
    def value(self) -> float:
        return self._own if self.imposed is None else self.imposed

    def advance(self, time: float) -> None:
        while self.due <= time:
            self._own = self._next
            self.due, self._next = next(self._changes)


def _changes(profile: Profile | None) -> Iterator[tuple[float, float]]:
    """Each time after 0 at which `profile` takes another value, with that value."""
    if profile is None or all(value == profile.values[0] for value in profile.values):
        yield math.inf, math.nan
        return
    last = profile.values[0]
    for lap in count():
        start = lap * profile.period
        for edge, value in zip(profile.edges, profile.values, strict=False):
            if value != last:
                yield start + edge, value
                last = value


class Surroundings:
    """It also works out how many channels the load wants on, by the highest demand within the delay of `[sleep]`."""

    def __init__(self, site: Site) -> None:
        scenario = site.scenario
        first = site.blueprint.conditions
        self.demand = Reading(first.demand, scenario.profile.demand)
        self.ambient = Reading(first.ambient, scenario.profile.ambient)
        self._site = site
        self._told = Changed(first, len(site.blueprint.queues.working))
        self._held: deque[tuple[float, float]] = deque()  # past demands in falling order, each with when it lapses
        self._asked = math.inf  # when something was imposed
        self.process = site.errand(self._run())

    def impose(self, name: str, value: float | None) -> None:
        """Hold the "demand" or the "ambient" at `value` from this instant on; None gives it back to the scenario."""
        getattr(self, name).imposed = value
        self._asked = self._site.time
        if not self._site.closed:
            self.process.interrupt()

    def _run(self) -> Steps:
        site = self._site
        while not site.closed:
            due = min(self.demand.due, self.ambient.due, self._asked, self._held[0][1] if self._held else math.inf)
            try:
                yield from site.appointment(site.past_the_end(site.start + due), STEP)
            except simpy.Interrupt:
                continue
            self._step(due)

    def _step(self, time: float) -> None:
        reached = time * (1 + SAME_TIME)
        self._asked = math.inf
        self.demand.advance(reached)
        self.ambient.advance(reached)
        demand = self.demand.value
        ambient = self.ambient.value
        conditions = Conditions(demand, ambient, self._site.blueprint.need(demand, ambient))
        news = Changed(conditions, self._target(time, conditions))
        if news != self._told:
            self._note(self._told, news)
            self._told = news
            self._site.inbox.put(news)

    def _target(self, time: float, conditions: Conditions) -> int:
        scenario = self._site.scenario
        if scenario.sleep is None:
            return self._told.target
        blueprint = self._site.blueprint
        held = self._held
        if conditions.demand < (last := self._told.conditions.demand):
            held.append((last, time + scenario.sleep.delay))
        while held and held[-1][0] <= conditions.demand:
            held.pop()
        while held and held[0][1] <= time * (1 + SAME_TIME):
            held.popleft()
        highest = held[0][0] if held else conditions.demand
        wanted = blueprint.wanted(highest, conditions.ambient)
        return next_target(self._told.target, wanted, scenario.load(highest), blueprint.belows)

    def _note(self, old: Changed, new: Changed) -> None:
        for name, reading in (("demand", self.demand), ("ambient", self.ambient)):
            if reading.value != getattr(old.conditions, name):
                self._site.note("load", name, "" if reading.imposed is None else "injected")
        if new.target != old.target:
            self._site.note("load", "wake" if new.target > old.target else "sleep")
