"""Runs of the rare engine: how long they go on, when they give way, and the second estimator that checks them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from rotawatt.model.figures.doubt import Doubt
from rotawatt.model.figures.estimate import Estimate, Z
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.paired import Paired
from rotawatt.model.policy import Strategy
from rotawatt.model.scenario import Scenario
from rotawatt.model.service import HOURS_DOWN
from rotawatt.model.values.errors import LimitError
from rotawatt.model.values.memory import remembered
from rotawatt.solvers.chunks import Gathered
from rotawatt.solvers.converter import long_run
from rotawatt.solvers.converter.rare.engine import FAILURES, LATE_FAILURES, Scores, Trees
from rotawatt.solvers.converter.rare.pilot import GROWTH, Plan, learn
from rotawatt.solvers.pools import aside
from rotawatt.studies.running.budget import FAIR, SAMPLE, Budget
from rotawatt.studies.running.score import Score, alone

_STEP = 2  # kernel steps that one of the rare engine's is worth
_PILOT = 0.2  # of the budget's steps, within these bounds:
_LEAST_PILOT, _MOST_PILOT = 2.5e5, 4e6
_LEAST = 6e6  # steps before an interval may end a run
_USUAL, _MOST = 3e7, 1.6e8  # a default run goes past the first only to be fairly tight
_FINE = 0.005  # a relative half-width
_DOUBTED = 4  # times its effort that a study spends on a figure that is still in doubt
_CHECK = 1 / 8  # of a run's work, for the second estimator
_CLEARS = 20  # equal scores of that estimator, which one heavy way to fail would not leave it
_OVERRUN = 3  # times the work that the pilot foresaw, at which a chunk is cut short
_CHECK_OVERRUN = 1.5  # for the second estimator, whose short pilot foresees its work poorly
_MANY, _SMALLEST = 30_000, 0.1  # a user who asks for more histories gets smaller trees, down to this share
_CHUNK, _MOST_TREES = 1e6, 10_000  # steps and trees of one call; the calls under way when a run ends are wasted
_FEWEST = 100  # trees that the most work must pay for; far fewer could never be trusted


class Question(NamedTuple):
    """What the trees are grown for. `learn` explains the fields but one.

    `rival` is the work that plain histories would take for a relative half-width of 1, if they are an alternative.
    """

    scenario: Scenario
    through: bool = False
    late: bool = False
    strategy: Strategy | None = None
    rival: float = math.inf
    least_growth: float = GROWTH

    def columns(self, total: Scores) -> Mapping[str, int]:
        """Those of the figures that are asked for, by their JSON keys."""
        return {"mttf": LATE_FAILURES} if self.late else total.wanted(self.through)


class Checked(NamedTuple):
    """A sample, with the plan that it followed and the doubts that are left."""

    done: Gathered[Scores]
    plan: Plan
    doubts: tuple[Doubt, ...] = ()


def mission(scenario: Scenario, budget: Budget, strategy: Strategy | None, rival: float, whole: bool) -> Score:
    """The unreliability with its curve and, in service, the unavailability and the outages. `whole` asks for lives too.

    It raises a `LimitError` where the trees are too large, or do worse than the `rival` of `Question`.
    """
    growth = GROWTH * min(1.0, max(_MANY / (budget.sampling.runs or 1), _SMALLEST))
    done, plan, doubts = _checked(Question(scenario, scenario.in_service, False, strategy, rival, growth), budget)
    total = done.total
    result = total.result(plan, budget.sampling.seed)

    def paired(estimate: Estimate, column: int) -> Paired:
        # A history is a whole tree, so its interval shows best how many plain failures it is worth.
        events = (Z / estimate.precision) ** 2 if total.trusted(column) and estimate.precision else 0
        return Paired(estimate, total.columns.noise(column), events)

    down = paired(result.unavailability, HOURS_DOWN) if result.unavailability else None
    score = Score(result, paired(result.unreliability, FAILURES), None, down)
    score = score.changed(*done.notes, partial=done.partial, doubts=(*result.doubts, *doubts))
    return _with_lives(score, total) if whole and not (strategy or score.doubtful) else score


def _with_lives(score: Score, total: Scores) -> Score:
    """With the MTTF and the gamma-percent life, if the mission's own second half shows them well."""
    scenario = score.result.scenario
    half = scenario.mission.duration / 2
    if total.precision(LATE_FAILURES) > FAIR or long_run.settling_time(scenario, half) > half:
        return score
    mttf, life = long_run.life_figures(score.result.points, total.mean(LATE_FAILURES, 1.0), scenario.mission.gamma)
    if life is None or life.precision > 2 * FAIR:
        return score
    return replace(score, gamma_life=alone(life)).changed(mttf=mttf, gamma_life=life).detailed(long_run.how(half))


def late_failures(scenario: Scenario, budget: Budget, rival: float) -> tuple[Floats, Estimate] | None:
    """The curve, and the chance of a first failure in the mission's second half. None if that is in doubt."""
    done, plan, doubts = _checked(Question(scenario, late=True, rival=rival), budget)
    if done.partial:
        raise KeyboardInterrupt
    if doubts or not done.total.trusted(LATE_FAILURES):
        return None
    return done.total.result(plan, budget.sampling.seed).points, done.total.mean(LATE_FAILURES, 1.0)


def _checked(question: Question, budget: Budget) -> Checked:
    """A sample with learned importance, checked against a smaller one that favours no way to fail.

    Both are unbiased, and one that misses a way to fail comes out low. So only a second estimate that is higher counts
    against the first, and then the second estimator takes over, with the whole budget. If that is too little
    to stand alone, it may still show that the alarm was a chance of the small sample.
    """
    sampling, pilot = budget.sampling, _pilot(question, budget)
    plan = _plan(question, sampling.seed, pilot, False)
    done = _sample(question, plan, budget)
    if done.partial:
        return Checked(done, plan)
    other = replace(budget, first=budget.first + 2 * SAMPLE)
    try:
        balanced = _plan(question, sampling.seed, pilot * _CHECK, True)
        runs = math.ceil(_CHECK * done.total.runs * plan.work / balanced.work)
        second = _grown(Trees(balanced, sampling.seed, _CHECK_OVERRUN), other.share(1), runs)
        if not (missed := _missed(question, done.total, second.total)):
            return Checked(done, plan)
        safe = _sample(question, balanced, other)
    except KeyboardInterrupt:
        if not sampling.interruptible:
            raise
        return Checked(replace(done, partial=True, notes=("Interrupted before the figures were checked.",)), plan)
    columns = question.columns(safe.total).values()
    if all(map(safe.total.trusted, columns)):
        return Checked(safe, balanced)
    if min(map(safe.total.effective, columns)) >= _CLEARS and not _missed(question, done.total, safe.total):
        return Checked(done, plan)
    return Checked(done, plan, tuple(Doubt(name, f"two estimators disagree on the {name}") for name in missed))


def _missed(question: Question, first: Scores, second: Scores) -> list[str]:
    """The figures whose intervals in the `second` sample lie clear above those of the `first`."""
    columns = question.columns(second).items()
    return [name for name, column in columns if second.mean(column).low > 1.02 * first.mean(column, unseen=0).high]


def _pilot(question: Question, budget: Budget) -> float:
    """A short run gets a short pilot, and so do failures that plain histories see too."""
    most = _MOST_PILOT if question.rival == math.inf else _MOST_PILOT / 4
    if budget.sampling.runs and not budget.paired:
        most = min(most, 200 * budget.sampling.runs)
    return max(_LEAST_PILOT, min(most, _PILOT * budget.steps))


def _plan(question: Question, seed: int, work: float, balanced: bool) -> Plan:
    """What a strategy reads may have changed since the last time."""
    scenario, through, late, strategy, _, growth = question
    learned = partial(learn if strategy else _remembered, scenario, seed, work, through=through, late=late)
    return aside(partial(learned, balanced=balanced, strategy=strategy, least_growth=growth))


_remembered = remembered(learn, 16)


def _sample(question: Question, plan: Plan, budget: Budget) -> Gathered[Scores]:
    """A set number of histories, or those that a precision takes, or else as many as pay."""
    sampling, cost = budget.sampling, _STEP * plan.work
    if cost * _FEWEST > _MOST:
        raise LimitError("the histories of the rare method are too long for this scenario", "use --method fast")
    usual = runs = budget.runs(cost)
    by_default = not (sampling.runs or sampling.precision)
    fair = FAIR * (2 / 3 if question.late else 1)  # the MTTF's interval adds an allowance for the settling
    brief = _USUAL / (2 if question.late else 1)  # and it is not the figure that the run answers with
    if by_default:
        runs = replace(budget, effort=budget.effort * min(_DOUBTED, _MOST / budget.steps)).runs(cost)
        runs = max(runs, _FEWEST) if budget.effort >= 1 else runs
        budget = replace(budget, sampling=replace(sampling, precision=_FINE))

    def width(total: Scores) -> float:
        columns, spent = question.columns(total), total.runs * cost
        found = total.precision(*([columns[budget.by]] if budget.by and budget.by in columns else columns.values()))
        if spent < min(_LEAST, budget.steps) and total.runs < min(usual, runs):
            return math.inf
        if found * found * spent > 2 * question.rival:
            raise LimitError("plain histories are tighter for the same work")
        if by_default and total.runs < 2 * usual and not all(map(total.trusted, columns.values())):
            return math.inf  # a study's side figures get one more try
        if by_default and found < math.inf and (total.runs >= usual or (spent >= brief and found <= fair)):
            return 0.0
        return found

    done = _grown(Trees(plan, sampling.seed, math.inf if sampling.runs else _OVERRUN), budget, runs, width)
    return replace(done, notes=()) if by_default and not done.partial else done


def _grown(trees: Trees, budget: Budget, runs: int, *width: Callable[[Scores], float]) -> Gathered[Scores]:
    cost = _STEP * trees.plan.work
    return budget.gather(trees, runs, cost, *width, largest=int(min(_MOST_TREES, max(_CHUNK / cost, _FEWEST))))
