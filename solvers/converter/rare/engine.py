"""The figures that trees of histories give. The pilot has histories of its own, so the counted ones are independent."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from rotawatt.model.figures.doubt import Doubt
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.skewed import Columns
from rotawatt.model.result import Result, curve_times
from rotawatt.model.scenario import Scenario
from rotawatt.model.service import (
    COLUMNS,
    DOWNTIME_COLUMNS,
    FIRST_CAUSE,
    FIRST_DOWNTIME,
    HOURS_DOWN,
    OUTAGE_CAUSES,
    TIMELESS_CAUSES,
    UNSERVED,
    Service,
)
from rotawatt.model.values.memory import remembered
from rotawatt.solvers.converter.rare.pilot import Plan, learn
from rotawatt.solvers.converter.rare.record import CURVE_STEPS, FIRST_STEP, SCORES

# The columns of `Scores` are a tree's scores, with the curve summed up to each step, and then these two.
FAILURES = SCORES - 1
OUTAGES, LATE_FAILURES = SCORES, SCORES + 1

_FIGURES = {"unreliability": FAILURES, "unavailability": HOURS_DOWN, "outages": OUTAGES}
_TRUSTED = 50  # equal scores, that the histories must be worth
_HEAVIEST = 0.08  # the share of a figure that one history may carry
_SLACK = 0.1  # of the error of a whole, which a part that rests on many histories may still miss
_UNIT = 1e-100  # of the columns, so that their squares do not underflow
_PILOT = 1e6


@dataclass(frozen=True)
class Scores:
    """The scores of histories, summed up. `a + b` describes both sets together."""

    columns: Columns

    @classmethod
    def of(cls, scores: Floats) -> "Scores":
        steps = scores[FIRST_STEP:]
        sums = scores[FIRST_CAUSE:FIRST_DOWNTIME].sum(axis=0), steps[CURVE_STEPS // 2 :].sum(axis=0)
        return cls(Columns.of(np.vstack([scores[:FIRST_STEP], steps.cumsum(axis=0), *sums]).T / _UNIT))

    def __add__(self, other: "Scores") -> "Scores":
        return Scores(self.columns + other.columns)

    @property
    def runs(self) -> int:
        return self.columns.count

    def total(self, column: int) -> float:
        return float(self.columns.means[column]) * self.runs * _UNIT

    def mean(self, column: int, ceiling: float = math.inf, unseen: float = math.inf) -> Estimate:
        """A column's mean. If no history scored in it, it is under `unseen`, or else under `ceiling`."""
        if not self.columns.hits[column]:
            return Estimate(0.0, 0.0, min(ceiling, unseen))
        found = self.columns.mean_amount(column, math.inf).scaled(_UNIT)
        excess = max(found.value - ceiling, 0.0)  # weights may add up to more, which is no sign of certainty
        return Estimate(min(found.value, ceiling), max(found.low - excess, 0.0), min(found.high, ceiling))

    def effective(self, column: int) -> float:
        """The number of equal scores that would tell as much."""
        mean, squares = float(self.columns.means[column]), float(self.columns.squares[column])
        return self.runs**2 * mean**2 / (squares + self.runs * mean**2) if mean else 0.0

    def heaviest(self, column: int) -> float:
        """The share of a column's sum that its largest score has."""
        return float(self.columns.largest[column] / (self.columns.means[column] * self.runs or 1))

    def trusted(self, column: int) -> bool:
        return self.effective(column) >= _TRUSTED and self.heaviest(column) <= _HEAVIEST

    def precision(self, *columns: int) -> float:
        """The widest relative half-width of these columns' means; inf while one of them cannot be trusted."""
        return max(self.mean(column).precision if self.trusted(column) else math.inf for column in columns)

    def doubt(self, figure: str, column: int) -> Doubt:
        if not self.columns.hits[column]:
            return Doubt(figure, f"no history came to an outage, so only the upper end of the {figure} says anything")
        return Doubt(
            figure,
            f"the weights are too uneven to trust the interval of the {figure}. They amount to "
            f"{self.effective(column):,.0f} failed histories, and the heaviest carries {self.heaviest(column):.1%}",
        )

    def wanted(self, through: bool) -> dict[str, int]:
        """The columns of the mission's figures. Where all outages are dropouts, there are no hours down to wait for."""
        if not through:
            return {"unreliability": FAILURES}
        dropouts = sum(self.total(COLUMNS.index(cause)) for cause in TIMELESS_CAUSES)
        timeless = dropouts > 0 and not self.columns.hits[HOURS_DOWN]
        return {name: column for name, column in _FIGURES.items() if not (timeless and column == HOURS_DOWN)}

    def result(self, plan: Plan, seed: int) -> Result:
        """With the service figures of outages, if the trees went on through them."""
        scenario, failing = plan.scenario, self.mean(FAILURES, 1.0)
        curve = [self._part(column, failing, 1.0) for column in range(FIRST_STEP, FAILURES)]
        rows = [(0.0, 0.0, 0.0), *((one.value, one.low, one.high) for one in (*curve, failing))]
        points = np.column_stack([curve_times(scenario.mission.duration), rows])
        wanted = self.wanted(plan.through).items()
        doubts = tuple(self.doubt(figure, column) for figure, column in wanted if not self.trusted(column))
        result = Result(scenario, "rare", failing, None, None, points, runs=self.runs, seed=seed, doubts=doubts)
        return replace(result, service=self._service(scenario)) if plan.through else result

    def _part(self, column: int, whole: Estimate, ceiling: float = math.inf) -> Estimate:
        """What a cause or an earlier time has of a `whole`.

        Branches go where the whole needs them, so a part may lack what the whole cannot show.
        """
        found = self.mean(column, ceiling, unseen=0.0)
        slack = max(whole.high - whole.value, whole.value - whole.low) * (_SLACK if self.trusted(column) else 1.0)
        return Estimate(found.value, found.low, max(found.value, min(found.high + slack, whole.high)))

    def _service(self, scenario: Scenario) -> Service:
        duration = scenario.mission.duration
        outages = self.mean(OUTAGES, unseen=1.0)
        unseen = outages.high - outages.value  # what was never drawn is too small to show in the whole
        means = {name: self._part(COLUMNS.index(name), outages) for name in OUTAGE_CAUSES}
        for name in ("hours_down", "hours_on_battery", "hours_throttled"):
            means[name] = self.mean(COLUMNS.index(name), duration, unseen * duration)
        means |= {name: self._part(COLUMNS.index(name), means["hours_down"]) for name in DOWNTIME_COLUMNS}
        means["unserved"] = self.mean(UNSERVED, unseen=unseen * scenario.demanded)
        return Service.of(scenario, means, outages)


@dataclass(frozen=True)
class Trees:
    """A job for `solvers.chunks`. A call gives fewer histories if they take `overrun` times the work of the plan."""

    plan: Plan
    seed: int
    overrun: float = math.inf

    def __call__(self, first: int, count: int) -> Scores:
        return Scores.of(self.plan.grow(self.seed, first, count, self.overrun * (count + 10) * self.plan.work).scores)


def outages(scenario: Scenario, seed: int, first: int, count: int) -> Floats:
    """Weighted outages, as rows of `scoring.OUTAGE_ROW`: their weights add up to `count` times those of a mission.

    A dropout ends as it starts, and the mission's end cuts an outage short.
    """
    plan = outage_plan(scenario, seed)
    room = 64 * count
    while (grown := plan.grow(seed, first, count, outages=room)).tree.outages > room:
        room = grown.tree.outages
    return grown.outages


@partial(remembered, size=8)
def outage_plan(scenario: Scenario, seed: int) -> Plan:
    return learn(scenario, seed, _PILOT, through=True)
