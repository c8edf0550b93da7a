"""Weighted histories of a system, summed up, and the figures that they support."""

import math
from dataclasses import dataclass, replace

import numpy as np

from rotawatt.model.figures.doubt import Doubt
from rotawatt.model.figures.estimate import TAIL, Estimate, Z, proportion
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.skewed import Columns
from rotawatt.model.result import curve_times
from rotawatt.model.system.ranking import ElementFigures, ranked
from rotawatt.model.system.result import SystemResult
from rotawatt.model.system.system import Supply, horizons, longest_outage
from rotawatt.model.system.tally import Sums, capped

COLUMNS = ("unreliability", "interruptions", "unavailability", "failures", "lasting")
"""A history's scores, by the figures that they give. The last is the downtime in which no transfer is under way."""

FAILED, INTERRUPTIONS, DOWNTIME, FAILURES, LASTING = range(len(COLUMNS))

_CLOSEST = 1e-4  # a ratio's least half-width, for second interruptions that are too rare to be drawn
_ENOUGH = 50  # histories of equal weight: a figure that rests on the like of fewer is in doubt


@dataclass(frozen=True)
class WeightedTally(Sums):
    """Branching histories. The columns are `COLUMNS`."""

    columns: Columns
    curve: Floats  # by step of the mission: the sums of the first failures up to it, and of their squares

    @classmethod
    def of(cls, rows: Floats, curve: Floats, blame: Floats) -> "WeightedTally":
        return cls(rows.sum(axis=0), np.einsum("hi,hj->ij", rows, rows), blame, Columns.of(rows), curve)

    def mean(self, column: int) -> Estimate:
        """A column's mean. Without any score, it is below the chance of what no plain history has shown."""
        if self.columns.hits[column] == 0:
            return proportion(0, self.columns.count)
        mean = self.columns.mean_amount(column, math.inf)
        return mean if self.columns.hits[column] > 1 else replace(mean, low=0.0)

    def unreliability(self, interruptions: Estimate | None = None) -> Estimate:
        """The mean of the first failures or, if the mean `interruptions` are known, their share of those.

        The two scores rise and fall together, so their ratio is far surer than either.
        """
        if interruptions is None or (count := self._effective(FAILED)) < 2:
            return self.mean(FAILED)
        share = self.ratio(FAILED, INTERRUPTIONS, count)
        half = math.hypot(share.high - share.value, share.value * max(_CLOSEST, -math.log(TAIL) / count))
        share = capped(Estimate(share.value, max(0.0, share.value - half), share.value + half))
        return share.scaled(interruptions.value)

    def precision(self, interruptions: Estimate | None = None) -> float:
        """That of the unreliability. Until enough histories bear on it, its spread is not known."""
        return self.unreliability(interruptions).precision if self._effective(FAILED) >= 4 * _ENOUGH else math.inf

    def result(self, supply: Supply, seed: int, known: Estimate | None = None) -> SystemResult:
        """`known` is the mean number of interruptions, where that is exact."""
        duration, hits = horizons(supply)[0], self.columns.hits
        interruptions, failed, failures = self.mean(INTERRUPTIONS), self.unreliability(known), self.mean(FAILURES)
        if not hits[FAILED]:
            failed = failures = Estimate(0.0, 0.0, min(failed.high, interruptions.high))
        share = self.mean(DOWNTIME).scaled(1 / duration if hits[DOWNTIME] else 1)
        rows = (ElementFigures(name, self._share(sums)) for name, sums in zip(supply.elements, self.blame, strict=True))
        length = self.ratio(DOWNTIME, INTERRUPTIONS, self._effective(DOWNTIME)) if hits[INTERRUPTIONS] > 1 else None
        timed = supply.mission.duration is not None
        result = SystemResult(
            supply,
            "rare",
            capped(failed),
            ranked(rows, supply.elements),
            unavailability=capped(share) if timed else None,
            interruptions=interruptions if timed else None,
            interruption_length=length if timed else None,
            failures=failures if timed else None,
            fleet_failures=failures.scaled(supply.fleet.size),
            points=self._points(duration, failed) if timed else None,
            runs=self.columns.count,
            seed=seed,
            doubts=tuple(self._doubts(supply)),
        )
        return self._bounded(result, known)

    def _bounded(self, result: SystemResult, known: Estimate | None) -> SystemResult:
        """`result`, with a bound in place of each figure in doubt.

        A history runs as in nature, so no more natural ones come to something than histories with their branches do.
        """
        doubted = {doubt.figure for doubt in result.doubts}
        supply = result.system

        def bound(figure: Estimate | None, column: int, size: float = 1.0) -> Estimate | None:
            natural = size * proportion(int(self.columns.hits[column]), self.columns.count).high
            return figure and replace(figure.as_bound(figure.high + natural), low=min(figure.low, TAIL * figure.value))

        if "unreliability" in doubted and (failed := bound(result.unreliability, FAILED)):
            failed = capped(replace(failed, high=min(failed.high, max(known.high, failed.value) if known else 1.0)))
            failures = bound(self.mean(FAILURES), FAILED)
            result = replace(result, unreliability=failed, points=None, failures=result.failures and failures)
            result = replace(result, fleet_failures=failures and failures.scaled(supply.fleet.size))
        if "interruptions" in doubted:
            result = replace(result, interruptions=bound(result.interruptions, INTERRUPTIONS), interruption_length=None)
        if "unavailability" in doubted:
            down = bound(result.unavailability, LASTING, longest_outage(supply) / horizons(supply)[0])
            result = replace(result, unavailability=down and capped(down), interruption_length=None)
        return result

    def _effective(self, column: int) -> float:
        """The number of equal scores that would give a column's precision (Kish's effective sample size)."""
        squares = self.products[column, column]
        return float(self.totals[column] ** 2 / squares) if squares else 0.0

    def _share(self, sums: Floats) -> Estimate | None:
        if not self.columns.hits[FAILURES]:
            return None
        count = self._effective(FAILURES)
        share = self._over(sums[0], sums[1], sums[2], FAILURES, count)
        unseen = proportion(0, math.ceil(count)).high
        return capped(Estimate(share.value, max(0.0, min(share.low, 1 - unseen)), max(share.high, unseen)))

    def _points(self, duration: float, end: Estimate) -> Floats:
        count = self.columns.count
        values, squares = self.curve.T / count
        half = Z * np.sqrt(np.maximum(0, squares - values**2) / count)
        unseen = self.columns.largest[FAILED] / count if end.value else end.high
        curve = np.column_stack([values, values - half, values + half + unseen])
        curve = np.minimum(curve * (end.value / values[-1] if values[-1] else 1), end.high)
        curve[-1] = end.value, end.low, end.high
        return np.column_stack([curve_times(duration), curve.clip(0, 1)])

    def _doubts(self, supply: Supply) -> list[Doubt]:
        hits, doubts = self.columns.hits, []
        for column in (FAILED, INTERRUPTIONS, DOWNTIME):
            if hits[column] and self._effective(column) < _ENOUGH:
                doubts.append(Doubt(COLUMNS[column], f"a few weighty histories decide the {COLUMNS[column]}"))
        if hits[DOWNTIME] and not hits[LASTING] and longest_outage(supply, transfers=False):
            doubts.append(
                Doubt("unavailability", "the unavailability has the gaps of transfers, but no lasting outage was drawn")
            )
        return doubts
