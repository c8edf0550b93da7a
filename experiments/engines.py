"""A scenario's reliability, by the engine that is asked for."""

import math
from collections.abc import Callable
from dataclasses import replace

from rotawatt.model import effort, limits
from rotawatt.model.errors import InputError, suggest
from rotawatt.model.policy import Policy
from rotawatt.model.result import Result, Tally
from rotawatt.model.sampling import Progress, Sampling
from rotawatt.model.scenario import Scenario
from rotawatt.model.spec import key_name
from rotawatt.solvers.chunks import gather

METHODS = ("auto", "des")


def run(
    scenario: Scenario,
    method: str = "auto",
    *,
    runs: int | None = None,
    seed: int = 0,
    precision: float | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    mission_only: bool = False,
    policy: Policy | None = None,
    progress: Progress | None = None,
) -> Result:
    """Unreliability, MTTF and gamma-percent life, each with its interval. Ctrl-C returns a partial result."""
    sampling = Sampling(runs, seed, precision, workers, scheduler, progress, interruptible=True)
    return evaluate(scenario, method, sampling, mission_only=mission_only, policy=policy)


def evaluate(
    scenario: Scenario, method: str, sampling: Sampling, *, mission_only: bool = False, policy: Policy | None = None
) -> Result:
    """As `run`, with the sampling settings in one object."""
    if key_name(method) not in METHODS:
        raise InputError(f"method = {method!r}: unknown; {suggest(method, METHODS)}")
    horizon = scenario.mission.duration if mission_only or scenario.repaired else math.inf
    return _des(scenario, sampling, horizon, policy)


def _des(scenario: Scenario, sampling: Sampling, horizon: float, policy: Policy | None) -> Result:
    from rotawatt.processes.des import Histories

    steps = effort.steps(scenario, horizon)
    advice = "use --method fast" + (" or --mission-only" if horizon == math.inf else "")
    limits.require(steps, limits.DES_STEPS_PER_HISTORY, "ticks and failures in each SimPy history", advice)
    usual = _round(min(1e6, 2e7 / steps) if sampling.precision else min(1e4, max(20, 1e6 / steps)))
    runs = sampling.runs or usual
    limits.require(runs * steps, limits.DES_STEPS_PER_RUN, "ticks and failures in this SimPy run", advice)
    job = Histories(scenario, sampling.seed, horizon, policy)
    return _sampled(job, scenario, "des", sampling, runs, chunk=_round(5000 / steps), threads=False)


def _round(count: float) -> int:
    """`count` rounded down to one significant digit, and at least 1."""
    step = 10 ** int(math.log10(max(count, 1)))
    return max(1, int(count // step * step))


def _sampled(
    job: Callable[[int, int], Tally],
    scenario: Scenario,
    method: str,
    sampling: Sampling,
    runs: int,
    *,
    chunk: int,
    threads: bool,
) -> Result:
    done = gather(job, sampling, runs=runs, chunk=chunk, precision=_precision, threads=threads)
    result = done.total.result(scenario, method, sampling.seed)
    return replace(result, partial=done.partial, notes=done.notes + result.notes)


def _precision(tally: Tally) -> float:
    return tally.lives.unreliability().precision
