"""The MTTF and the gamma-percent life of a converter whose failed channels come back.

One life may last a million missions, so lives are found apart from the missions: whole where they are short, from the
steady rate of failure where the converter settles to one, and else from the few that are within reach.
"""

import math
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from rotawatt.model.figures.estimate import Estimate, Z
from rotawatt.model.figures.lifetimes import Lifetimes
from rotawatt.model.figures.sampling import round_count
from rotawatt.model.values.errors import InputError
from rotawatt.solvers.converter import long_run
from rotawatt.studies.running.budget import RUN, Budget
from rotawatt.studies.running.plain import Fast, Simulator

_SHORT = 5000  # steps of a life that is followed to its end in any case
_LONGEST_SETTLING = 3e5  # steps of a plain history, in a single run
_COARSE = 0.05  # a relative half-width of the gamma-percent life, past which plain histories may do better
_FEWEST = 200  # lives, which give their mean to about 14%


class Lives(NamedTuple):
    """Whole lives, or else the figures that could be found without them."""

    whole: Lifetimes | None = None
    mttf: Estimate | None = None
    gamma_life: Estimate | None = None
    notes: tuple[str, ...] = ()
    details: tuple[str, ...] = ()
    partial: bool = False


def find(simulator: Simulator, budget: Budget, runs: int, *, steady: bool) -> Lives:
    """From `runs` lives at most. With `steady`, the rare engine may serve. Ctrl-C leaves the missions that are done."""
    try:
        return _find(simulator, budget.share(1), runs, steady)
    except KeyboardInterrupt:
        if not budget.sampling.interruptible:
            raise
        return Lives(notes=("Interrupted before the MTTF was sampled.",), partial=True)


def _find(simulator: Simulator, budget: Budget, runs: int, steady: bool) -> Lives:
    steps = max(budget.steps / (2 if budget.paired else 5), runs * simulator.cost(simulator.scenario.mission.duration))
    most = max(steps / min(runs, _FEWEST), _SHORT)
    cost = simulator.life_cost(most)
    lives = Lives()
    if steady and cost > _SHORT and not simulator.policy:
        lives = _steady(simulator, budget, cost, rival=Z * Z * cost if cost <= most else math.inf)
    if not lives.mttf and cost <= most:
        count = min(runs, max(_FEWEST, round_count(steps / cost)))
        with suppress(InputError):  # one of them is past the limit on a history
            job = simulator.lives(budget.sampling.seed, math.inf)
            done = budget.gather(job, count, cost, _width, threads=isinstance(simulator, Fast))
            fewer = (f"Whole lives are long, so the MTTF rests on {done.total.runs:,} of them.",)
            return Lives(done.total, notes=done.notes, details=fewer * (done.total.runs < runs), partial=done.partial)
    if not steady:
        note = f"Whole lives would take the {simulator.name} method too long; --method auto may give the MTTF."
        return Lives(notes=(note,))
    if not lives.mttf:
        lives = Lives(notes=("There is no MTTF: lives are too long to follow, and settle to no steady rate in reach.",))
    if lives.gamma_life and lives.gamma_life.precision <= _COARSE:
        return lives
    return lives._replace(gamma_life=_early_life(simulator, budget) or lives.gamma_life)


def _width(lives: Lifetimes) -> float:
    return mean.precision if (mean := lives.mean()) else math.inf


def _steady(simulator: Simulator, budget: Budget, life_cost: float, rival: float) -> Lives:
    """From the steady rate of failure, if that serves and lives last well beyond the settling."""
    from rotawatt.studies.running.rare_runs import late_failures

    scenario, settling = simulator.scenario, long_run.settling_time(simulator.scenario)
    try:
        settled = scenario.replace(mission={"duration": 2 * settling})
        cost = replace(simulator, scenario=settled).cost(2 * settling)
        if cost > min(life_cost / 2, _LONGEST_SETTLING * budget.effort / RUN):
            return Lives()
        found = late_failures(settled, replace(budget, sampling=replace(budget.sampling, runs=None)), rival)
    except InputError:  # it never settles, not within the limits, or whole lives do better
        return Lives()
    if found is None:
        return Lives()
    return Lives(None, *long_run.life_figures(*found, scenario.mission.gamma), details=(long_run.how(settling),))


def _early_life(simulator: Simulator, budget: Budget) -> Estimate | None:
    """The gamma-percent life from plain lives that are cut off soon after it, if that is within reach."""
    scenario, seed = simulator.scenario, budget.sampling.seed
    share, horizon = 1 - scenario.mission.gamma, scenario.mission.duration
    probes = math.ceil(20 / share)
    with suppress(InputError):
        while 4 * probes * (cost := _cost_until(simulator, horizon := 2 * horizon)) < budget.steps / 4:
            if simulator.lives(0, horizon)(0, probes).ended.count >= min(2 * share, (1 + share) / 2) * probes:
                runs = budget.share(1 / 4).usual_runs(cost)
                return budget.gather(simulator.lives(seed, horizon), runs, cost).total.quantile(share)
    return None


def _cost_until(simulator: Simulator, horizon: float) -> float:
    return replace(simulator, scenario=simulator.scenario.replace(mission={"duration": horizon})).cost(horizon)
