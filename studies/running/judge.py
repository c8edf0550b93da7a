"""Figures for many scenarios on common random numbers, each by the best engine for it."""

import math
from collections.abc import Generator, Iterable, Sequence, Sized
from contextlib import closing
from dataclasses import dataclass, replace

from rotawatt.model.figures.sampling import Sampling
from rotawatt.model.policy import Policy
from rotawatt.model.scenario import Scenario
from rotawatt.solvers.workers import in_order
from rotawatt.studies.running.budget import SAMPLE, Budget
from rotawatt.studies.running.driver import Driver, check_method
from rotawatt.studies.running.score import Score


@dataclass(frozen=True)
class Judge:
    """Scores scenarios. They are spread over the workers or the cluster, and their histories over any cores left.

    A precision in `sampling` holds for the figure `by`, "unreliability" or "unavailability". `Budget` has the rest.
    """

    method: str
    sampling: Sampling
    tries_exact: bool = True
    by: str = "unreliability"
    policy: Policy | None = None
    yardstick: float = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "method", check_method(self.method))

    def for_search(self, scenario: Scenario) -> "Judge":
        """The judge for many scenarios like this one. It samples where unequal channels make the exact chain slow."""
        small = scenario.converter.channels <= (6 if scenario.rotation else 8)
        return replace(self, tries_exact=scenario.alike or small)

    def each(
        self, scenarios: Iterable[Scenario], effort: float = 1, *, lives: bool = False, fresh: bool = False
    ) -> Generator[Score, None, None]:
        """The scores in turn. `lives` asks for MTTF and gamma-percent life, and `fresh` for a second set of histories.

        `effort` scales the default sample. A set number of runs takes its place, but only caps an effort below 1
        or the sample for a precision.
        """
        sampling = self.sampling
        threads = self.method != "des"
        local = threads and sampling.scheduler is None
        spare = math.ceil(sampling.cores / max(1, len(scenarios))) if local and isinstance(scenarios, Sized) else 1
        own = Sampling(sampling.runs, sampling.seed, sampling.precision, workers=spare)
        budget = Budget(own, effort, self.by, fresh * SAMPLE, self.yardstick)
        driver = Driver(self.method, budget, lives, self.policy, self.tries_exact)
        return in_order(driver, scenarios, sampling, threads=threads)

    def scores(
        self, scenarios: Sequence[Scenario], effort: float = 1, *, lives: bool = False, fresh: bool = False
    ) -> list[Score]:
        """As `each`, all at once."""
        found: list[Score] = []
        with closing(self.each(scenarios, effort, lives=lives, fresh=fresh)) as scores:
            for score in scores:
                found.append(score)
                if self.sampling.progress:
                    self.sampling.progress(len(found), len(scenarios))
        return found
