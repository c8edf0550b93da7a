"""Converter histories from the kernels."""

import math
from dataclasses import dataclass

import numpy as np

from rotawatt.model.figures.lifetimes import Floats, Ints, Lifetimes
from rotawatt.model.modes import loss_causes
from rotawatt.model.policy import Strategy
from rotawatt.model.scenario import Scenario
from rotawatt.model.service import COLUMNS, ServiceTally
from rotawatt.model.tally import Tally
from rotawatt.model.values import limits
from rotawatt.model.values.errors import LimitError
from rotawatt.model.values.memory import remembered
from rotawatt.solvers.converter.fast import general, plain, repaired
from rotawatt.solvers.converter.walk import strategies
from rotawatt.solvers.converter.walk.setup import build, template
from rotawatt.solvers.converter.walk.world import TIME

_WORKED_OUT = 0.4  # steps that it takes to work out one clock's pace anew
_NO_JOURNAL = np.zeros((0, len(general.JOURNAL)))


@dataclass(frozen=True)
class Batch:
    """Histories, one by one."""

    times: Floats  # of the first outage; inf past the horizon
    missions: Floats  # a row of `model.service.COLUMNS` per history, if they went on through outages
    losses: Floats  # as `Tally.losses`
    steps: int  # events that were walked


def _too_long(horizon: float) -> LimitError:
    advice = "use --mission-only" if horizon == math.inf else "shorten the mission"
    return LimitError(
        f"a history takes more than the limit of {limits.FAST_STEPS_PER_HISTORY:,} steps; {advice}. Every failure, "
        "repair and visit is a step, and so is every tick or change of the load that cannot be skipped"
    )


def kernel_for(scenario: Scenario) -> str:
    """The name of the quickest kernel that serves `scenario`."""
    return "plain" if plain.serves(scenario) else "repaired" if repaired.serves(scenario) else "general"


def simulate(
    scenario: Scenario,
    seed: int,
    first: int,
    count: int,
    horizon: float,
    *,
    through: bool = False,
    common: bool = True,
    strategy: Strategy | None = None,
) -> Batch:
    """Histories `first` to `first + count - 1`. With `through` they go on through outages to the mission's end.

    With `common` random numbers, history i gives each channel number the same lives in every scenario. Without, a
    quicker kernel serves the textbook cases.
    """
    times = np.empty(count)
    missions = np.zeros((len(COLUMNS), count if through else 0))
    causes = loss_causes(scenario)
    losses = np.zeros((len(causes), 2))
    kernel = "general" if common or strategy else kernel_for(scenario)
    if kernel == "plain" and not through:
        steps = count * (scenario.converter.spares + 1)
        for name, sums in plain.simulate(scenario, seed, first, horizon, times).items():
            losses[np.array(causes) == name] = sums
    elif kernel == "repaired":
        if (shelf := repaired.simulate(scenario, seed, first, horizon, times, missions)) is None:
            raise _too_long(horizon)
        steps = shelf.steps
        losses[causes.index("random")] = shelf.lost, shelf.lost_squares
    else:
        setup = build(scenario, horizon, strategy)
        rows = general.histories(*setup, np.uint64(seed), first, times, missions, losses, _NO_JOURNAL)
        strategies.check_answers(strategy, setup.worlds[0])
        if rows < 0:
            raise _too_long(horizon)
        steps = setup.worlds[0].steps
    return Batch(times, missions.T, losses, int(steps))


def lifetimes(
    scenario: Scenario, seed: int, first: int, count: int, horizon: float, strategy: Strategy | None = None
) -> Floats:
    """The failure times of histories `first` to `first + count - 1`, on common random numbers; inf past `horizon`."""
    return simulate(scenario, seed, first, count, horizon, strategy=strategy).times


def journal(scenario: Scenario, seed: int, first: int, count: int) -> Floats:
    """Every instant of these missions at which channels are replaced, or an outage begins or ends, in their order.

    The columns are `general.JOURNAL`. A dropout is an outage after which the converter is not down.
    """
    duration, room = scenario.mission.duration, 16 * count
    while True:
        rows = np.empty((room, len(general.JOURNAL)))
        figures = np.empty(count), np.empty((len(COLUMNS), count)), np.zeros((len(loss_causes(scenario)), 2))
        room = general.histories(*build(scenario, duration), np.uint64(seed), first, *figures, rows)
        if room < 0:
            raise _too_long(duration)
        if room <= len(rows):
            return rows[:room]


def outages(scenario: Scenario, seed: int, first: int, count: int) -> tuple[Ints, Floats]:
    """The outages of these missions: how many there are up to and with each history, and rows of a start and an end.

    A dropout ends as it starts, and an outage that outlasts the mission ends at inf.
    """
    history, time, _, begun, down = journal(scenario, seed, first, count).T
    starts, up = np.flatnonzero(begun), np.append(np.flatnonzero(down == 0), len(time))
    ends = up[np.searchsorted(up, starts)]
    over = np.append(history, -1)[ends] == history[starts]
    spans = np.column_stack([time[starts], np.where(over, np.append(time, math.inf)[ends], math.inf)])
    return np.searchsorted(history[starts], np.arange(count), side="right"), spans


@remembered
def cost(scenario: Scenario, horizon: float, common: bool = False, strategy: Strategy | None = None) -> float:
    """The mean work of a history, in steps of some 50 ns. A fixed sample gives it, so it is the same everywhere."""
    size = 1 + scenario.converter.channels / 12
    kernel = "general" if common or strategy else kernel_for(scenario)
    if kernel == "plain":
        return (scenario.converter.spares + 1) * (size if scenario.wear else 0.25)
    if kernel == "repaired":
        size = 0.25
    elif not (w := template(scenario, horizon, strategy).worlds[0]).tabled:
        size += _WORKED_OUT * int(w.clocks - TIME - 1)

    def steps(count: int) -> float:
        batch = simulate(scenario, 0, 0, count, horizon, through=scenario.in_service, common=common, strategy=strategy)
        return 1 + batch.steps / count

    rough = steps(2)
    count = min(200, int(1e6 / rough / size))
    return ((steps(count) if count > 2 else rough) + 1) * size


@dataclass(frozen=True)
class Lives:
    """A job for `solvers.chunks`: histories that end at their first outage, however late that is."""

    scenario: Scenario
    seed: int
    strategy: Strategy | None = None

    def __call__(self, first: int, count: int) -> Lifetimes:
        batch = simulate(self.scenario, self.seed, first, count, math.inf, common=False, strategy=self.strategy)
        return Lifetimes.of(batch.times, self.scenario.mission.duration)


@dataclass(frozen=True)
class Histories:
    """A job for `solvers.chunks`. With `common`, it keeps to the kernel whose random numbers all scenarios share."""

    scenario: Scenario
    seed: int
    horizon: float
    common: bool = False
    strategy: Strategy | None = None

    def __call__(self, first: int, count: int) -> Tally:
        scenario, through = self.scenario, self.scenario.in_service
        batch = simulate(
            scenario, self.seed, first, count, self.horizon, through=through, common=self.common, strategy=self.strategy
        )
        lives = Lifetimes.of(batch.times, scenario.mission.duration)
        return Tally(lives, batch.losses, ServiceTally.of(batch.missions) if through else None)
