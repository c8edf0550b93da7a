"""Plain histories, from the fast engine or from SimPy. Their intervals assume nothing, so this is the safe way."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from rotawatt.model import effort
from rotawatt.model.figures.lifetimes import Lifetimes
from rotawatt.model.figures.paired import Paired
from rotawatt.model.policy import Policy, Strategy
from rotawatt.model.scenario import Scenario
from rotawatt.model.service import HOURS_DOWN
from rotawatt.model.tally import Tally
from rotawatt.model.values import limits
from rotawatt.model.values.errors import LimitError
from rotawatt.solvers.chunks import Gathered
from rotawatt.solvers.pools import aside
from rotawatt.studies.running.budget import Budget
from rotawatt.studies.running.score import Score

_SIMPY_STEP = 200  # kernel steps that one SimPy event is worth
_SIMPY_HISTORY = 100  # events that the setting up of a history is counted as, at least
_PROBES = 10  # lives that show how long lives are


@dataclass(frozen=True)
class Fast:
    """The compiled walk. With `common`, all scenarios meet the same random numbers."""

    name: ClassVar[str] = "fast"
    scenario: Scenario
    common: bool = False
    policy: Strategy | None = None

    def cost(self, horizon: float) -> float:
        """The steps of a history up to `horizon`."""
        from rotawatt.solvers.converter.fast.engine import cost

        return cost(self.scenario, horizon, self.common, self.policy)

    def life_cost(self, most: float) -> float:
        """The steps of a whole life; inf, or any number over `most`, if they are more than that."""
        try:
            return aside(partial(self.cost, math.inf))
        except LimitError:
            return math.inf

    def histories(self, seed: int, horizon: float) -> Callable[[int, int], Tally]:
        from rotawatt.solvers.converter.fast.engine import Histories

        return Histories(self.scenario, seed, horizon, self.common, self.policy)

    def lives(self, seed: int, horizon: float) -> Callable[[int, int], Lifetimes]:
        """Histories that end at their first outage, or at `horizon`."""
        from rotawatt.solvers.converter.fast.engine import Lives

        return Lives(self.scenario, seed, self.policy) if horizon == math.inf else partial(self._cut_off, seed, horizon)

    def _cut_off(self, seed: int, horizon: float, first: int, count: int) -> Lifetimes:
        from rotawatt.solvers.converter.fast.engine import lifetimes

        times = lifetimes(self.scenario, seed, first, count, horizon, self.policy)
        return Lifetimes.of(times, self.scenario.mission.duration)


def uncompiled(policy: Policy) -> str | None:
    """Why the compiled engines cannot call `policy`, if they cannot."""
    if not isinstance(policy, Strategy):
        return "a policy that replans is called only by SimPy"
    from rotawatt.solvers.converter.walk.strategies import obstacle

    return obstacle(policy)


@dataclass(frozen=True)
class SimPy:
    """The processes, with the methods of `Fast`."""

    name: ClassVar[str] = "des"
    scenario: Scenario
    policy: Policy | None = None

    def cost(self, horizon: float) -> float:
        events = effort.steps(self.scenario, horizon)
        advice = "use --method fast" + (" or --mission-only" if horizon == math.inf else "")
        limits.require(events, limits.DES_STEPS_PER_HISTORY, "ticks and failures in each SimPy history", advice)
        return _SIMPY_STEP * max(events, _SIMPY_HISTORY)

    def life_cost(self, most: float) -> float:
        duration = self.scenario.mission.duration
        hourly = _SIMPY_STEP * effort.steps(self.scenario, duration) / duration
        probe, total = self.lives(0, 5 * most / hourly), 0.0
        for number in range(_PROBES):
            if not (life := probe(number, 1)).complete:
                return math.inf
            total += life.ended.mean
        return hourly * max(duration, total / _PROBES)

    def histories(self, seed: int, horizon: float) -> Callable[[int, int], Tally]:
        from rotawatt.processes.des import Histories

        return Histories(self.scenario, seed, horizon, self.policy)

    def lives(self, seed: int, horizon: float) -> Callable[[int, int], Lifetimes]:
        return partial(_lives_of, self.histories(seed, horizon))


def _lives_of(job: Callable[[int, int], Tally], first: int, count: int) -> Lifetimes:
    return job(first, count).lives


Simulator = Fast | SimPy


def sample(simulator: Simulator, budget: Budget, horizon: float) -> Gathered[Tally]:
    """The histories that `budget` pays for, each up to `horizon`."""
    scenario, cost = simulator.scenario, simulator.cost(horizon)
    runs = budget.runs(cost)
    if isinstance(simulator, SimPy):
        events = runs * effort.steps(scenario, horizon)
        limits.require(events, limits.DES_STEPS_PER_RUN, "ticks and failures in this SimPy run", "use --method fast")

    def width(tally: Tally) -> float:
        """An unavailability counts once any time down was seen, since all outages may be dropouts."""
        widths = {"unreliability": tally.lives.unreliability().precision}
        if tally.service and tally.service.missions_down and (down := tally.service.figures(scenario).unavailability):
            widths["unavailability"] = math.inf if tally.service.doubts else down.precision
        return widths.get(budget.by or "", max(widths.values()))

    job = simulator.histories(budget.sampling.seed, horizon)
    return budget.gather(job, runs, cost, width, threads=isinstance(simulator, Fast))


def scored(simulator: Simulator, budget: Budget, done: Gathered[Tally], whole: Lifetimes | None = None) -> Score:
    """The figures of a sample. Those beyond the mission come from `whole` lives, if it ended with the mission."""
    scenario, tally = simulator.scenario, done.total
    result = tally.result(scenario, simulator.name, budget.sampling.seed, whole)
    life = down = None
    if budget.paired:
        share = 1 - scenario.mission.gamma
        life = tally.lives.paired_quantile(share) or (whole.paired_quantile(share) if whole else None)
    if result.unavailability and tally.service:
        down = Paired(result.unavailability, tally.service.columns.noise(HOURS_DOWN), tally.service.missions_down)
    return Score(result, tally.lives.paired_unreliability(), life, down).changed(*done.notes, partial=done.partial)
