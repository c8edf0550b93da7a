"""How much work an answer may take. Work is counted in kernel steps, not in seconds, so one seed gives one result."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import count

from rotawatt.model.figures.sampling import Sampling, round_count
from rotawatt.model.values import limits
from rotawatt.solvers.chunks import Gathered, Total, gather

STEPS = 5e6
"""The steps at an effort of 1, which is what a study gives to a variant that it shows. Each takes some 50 ns."""

RUN = 40
"""The effort of a single run."""

SAMPLE = 2**40
"""Independent samples of one seed start at multiples of this history."""

FAIR = 0.015
"""A relative half-width that is tight enough for a run that has taken a second or two."""

_FOR_A_PRECISION = 5e9  # steps, at most
_BRIEF = 2e7  # steps, past which a single run goes on only until its figures are FAIR
_CHUNK = 2.5e6  # steps of one call of a kernel, after which Ctrl-C acts
_FEWEST = 50  # histories


@dataclass(frozen=True)
class Budget:
    """The user's `sampling`, and the `effort` that holds where that sets neither runs nor a precision.

    A study names the figure that it ranks `by`. Its variants then share their random numbers, and a precision holds for
    that figure alone. The histories are numbered from `first`. A variant is set against the unreliability
    `yardstick`, so a bound far under that will do where a figure is slow to find.
    """

    sampling: Sampling
    effort: float = RUN
    by: str | None = None
    first: int = 0
    yardstick: float = 0

    @property
    def steps(self) -> float:
        return self.effort * STEPS

    @property
    def paired(self) -> bool:
        return self.by is not None

    def usual_runs(self, cost: float) -> int:
        """The histories that the effort pays for, if each takes `cost` steps."""
        return round_count(max(_FEWEST, min(self.steps / cost, self.effort * 5e5 if self.paired else 1e6)))

    def runs(self, cost: float) -> int:
        """The most histories to take. A set number takes the effort's place, but only caps an effort below 1."""
        asked = self.sampling.runs
        if self.sampling.precision:
            return asked or max(self.usual_runs(cost), round_count(min(1e9, _FOR_A_PRECISION / cost)))
        return asked if asked and self.effort >= 1 else min(asked or limits.HISTORIES, self.usual_runs(cost))

    def share(self, share: float) -> "Budget":
        """The budget of a side figure, which no precision holds for: this share of the effort."""
        runs = None if self.sampling.precision else self.sampling.runs
        return replace(self, sampling=replace(self.sampling, runs=runs, precision=None), effort=share * self.effort)

    def gather(
        self,
        job: Callable[[int, int], Total],
        runs: int,
        cost: float,
        width: Callable[[Total], float] = lambda _: 1.0,
        *,
        threads: bool = True,
        largest: int = 200_000,
    ) -> Gathered[Total]:
        """The sum of `job` over `runs` histories, or over as many as bring its `width` to the precision.

        A call of `job` gets no more than the `largest` number of them.
        """
        limits.require(runs * cost, limits.FAST_STEPS_PER_RUN, "steps in this run", "ask for fewer histories")
        steps = min(_CHUNK, self.steps)
        if not (self.sampling.runs or self.sampling.precision):
            steps = min(steps, max(self.steps / 4, _CHUNK / 10))  # so that a lone variant of a study uses the cores
        chunk = round_count(min(largest, steps / cost))
        shifted = partial(_from, self.first, job)
        if self.paired or self.sampling.runs or self.sampling.precision:
            return gather(shifted, self.sampling, runs=runs, chunk=chunk, precision=width, threads=threads)
        chunks = count(1)

        def enough(total: Total) -> float:
            return width(total) if next(chunks) * chunk * cost >= _BRIEF else math.inf

        sampling = replace(self.sampling, precision=FAIR)
        done = gather(shifted, sampling, runs=runs, chunk=chunk, precision=enough, threads=threads)
        return done if done.partial else replace(done, notes=())


def _from(start: int, job: Callable[[int, int], Total], first: int, size: int) -> Total:
    return job(start + first, size)
