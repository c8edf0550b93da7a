"""Simulated histories of a system, summed up, and the figures that they support."""

import math
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from rotawatt.model.figures.estimate import TAIL, Estimate, Moments, proportion
from rotawatt.model.figures.lifetimes import Floats, Lifetimes
from rotawatt.model.figures.skewed import Columns
from rotawatt.model.result import curve_times
from rotawatt.model.system.ranking import ElementFigures, ranked
from rotawatt.model.system.result import SystemResult
from rotawatt.model.system.system import Supply, longest_outage

COUNTS = ("interruptions", "downtime", "failures", "fleet_failures", "blamed")
"""What is summed over the histories."""

_INTERRUPTIONS, _DOWNTIME, _FAILURES, _FLEET_FAILURES, _BLAMED = range(len(COUNTS))
_FEW = 100  # events: with no more than this, a normal interval is not enough


@dataclass(frozen=True)
class Sums:
    """Some columns with a row per history, summed up. `a + b` describes both sets of histories together."""

    totals: Floats
    products: Floats  # of the columns, two at a time
    blame: Floats  # by element: its blame, the square of that, and its product with the system's failures

    def __add__(self, other: Self) -> Self:
        return type(self)(*(getattr(self, one.name) + getattr(other, one.name) for one in fields(self)))

    def ratio(self, over: int, under: int, count: float) -> Estimate:
        """That of two columns' totals, which rests on the like of `count` equal histories."""
        return self._over(self.totals[over], self.products[over, over], self.products[over, under], under, count)

    def _over(self, total: float, squares: float, products: float, under: int, count: float) -> Estimate:
        """Σx / Σy from Σx, Σx², Σxy and the column y, by the delta method. Its variance is Σ(x − ratio·y)² / (Σy)²."""
        from scipy.special import stdtrit

        value, count = float(total / self.totals[under]), max(2.0, count)
        residuals = max(0.0, squares - 2 * value * products + value**2 * self.products[under, under])
        half = float(stdtrit(count - 1, 1 - TAIL) * math.sqrt(residuals * count / (count - 1)) / self.totals[under])
        return Estimate(value, max(0.0, value - half), value + half)


@dataclass(frozen=True)
class SystemTally(Sums):
    """Plain histories. The columns are `COUNTS`."""

    counts: Floats  # by element: its failures and their squares, and then its replacements and theirs
    lives: Lifetimes
    first_failures: Moments  # of the histories that were followed to one
    unfinished: int  # histories that were followed, and had none
    downtime: Columns

    @classmethod
    def of(cls, lives: Lifetimes, followed: Floats, rows: Floats, elements: Floats) -> "SystemTally":
        ended = followed[np.isfinite(followed)]
        moments = Moments(ended.size, float(ended.mean()), float(ended.var() * ended.size)) if ended.size else Moments()
        sums = rows.sum(axis=0), np.einsum("hi,hj->ij", rows, rows), elements[:, :3], elements[:, 3:]
        return cls(*sums, lives, moments, followed.size - ended.size, Columns.of(rows[:, [_DOWNTIME]]))

    def result(self, supply: Supply, seed: int) -> SystemResult:
        lives, size = self.lives, supply.fleet.size
        ranking = (self._element(number, name, supply) for number, name in enumerate(supply.elements))
        fleet_failures = self._count(_FLEET_FAILURES)
        result = SystemResult(
            supply,
            "fast",
            lives.unreliability(),
            ranked(ranking, supply.elements),
            fleet_failures=fleet_failures and fleet_failures.scaled(size),
            runs=lives.runs,
            seed=seed,
        )
        if supply.mission.duration is None:
            return result
        points = [(time, *lives.unreliability(time).to_dict().values()) for time in curve_times(lives.duration)]
        points[0] = (0.0, *lives.unreliability(1e-14).to_dict().values())  # those that are down from the start
        return replace(
            result,
            mttf=None if self.unfinished else self.first_failures.estimate(floor=0.0),
            unavailability=self.unavailability(supply),
            interruptions=self._count(_INTERRUPTIONS),
            interruption_length=self._length(supply),
            failures=self._count(_FAILURES),
            points=np.array(points),
        )

    def _moments(self, column: int) -> Moments:
        return Moments.from_sums(self.lives.runs, self.totals[column], self.products[column, column])

    def _count(self, column: int) -> Estimate | None:
        return self._moments(column).mean_count()

    def unavailability(self, supply: Supply) -> Estimate | None:
        """Its upper end allows for the longest outage that the system can have, even if only short gaps were drawn."""
        runs, duration = self.lives.runs, self.lives.duration
        if runs < 2:
            return None
        usual = self._moments(_DOWNTIME).estimate(floor=0.0) if self.downtime.hits[0] >= max(_FEW, runs / 2) else None
        share = (usual or self.downtime.mean_amount(0, duration)).scaled(1 / duration)
        unseen = proportion(0, runs).high * longest_outage(supply) / duration
        high = share.value + math.hypot(share.high - share.value, unseen) if share.value else unseen
        return capped(Estimate(share.value, share.low, high))

    def _length(self, supply: Supply) -> Estimate | None:
        if self.totals[_INTERRUPTIONS] < 2 or self.lives.runs < 2:
            return None
        mean = self.ratio(_DOWNTIME, _INTERRUPTIONS, min(self.lives.runs, self.totals[_INTERRUPTIONS]))
        unseen = -math.log(TAIL) * longest_outage(supply) / self.totals[_INTERRUPTIONS]
        return replace(mean, high=mean.value + math.hypot(mean.high - mean.value, unseen))

    def _element(self, number: int, name: str, supply: Supply) -> ElementFigures:
        runs, (blame, squares, products) = self.lives.runs, self.blame[number]
        means = (Moments.from_sums(runs, *sums).mean_count() for sums in self.counts[number].reshape(2, 2))
        failures, replacements = (mean and mean.scaled(supply.fleet.size) for mean in means)
        share = None
        if total := round(self.totals[_BLAMED]):
            share = self._over(blame, squares, products, _BLAMED, min(runs, total))
            floor = proportion(min(total, round(blame)), total) if min(blame, total - blame) <= _FEW else share
            share = capped(Estimate(share.value, min(share.low, floor.low), max(share.high, floor.high)))
        return ElementFigures(name, share, failures, None if supply.elements[name].recovers else replacements)


def capped(share: Estimate) -> Estimate:
    """`share`, with nothing above 1."""
    return Estimate(min(1.0, share.value), min(1.0, share.low), min(1.0, share.high))
