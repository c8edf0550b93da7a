"""Means of quantities that are 0 in most histories and large in a few, where Student's interval is too short."""

import math
from dataclasses import dataclass

import numpy as np

from rotawatt.model.figures.estimate import TAIL, Estimate, Moments
from rotawatt.model.figures.lifetimes import Floats, Ints
from rotawatt.model.figures.paired import block_noise, block_sums, joined_blocks

_UNSEEN = -math.log(TAIL)  # what is expected this often in a sample stays away from one sample in forty
_FEW = 8  # the largest of this many values says little about the next
_LONE = 32  # and one exponential value in forty is under a fortieth of its mean


@dataclass(frozen=True)
class Columns:
    """Several quantities of 0 or more over `count` histories. `a + b` describes `a` and then `b`."""

    count: int
    means: Floats
    squares: Floats  # the sums of squared deviations
    largest: Floats
    hits: Ints  # histories with a value above 0
    blocks: Floats  # the sums by column and by block of `paired`

    @classmethod
    def of(cls, rows: Floats) -> "Columns":
        """From a row per history."""
        columns = np.ascontiguousarray(rows.T)
        means = columns.mean(axis=1)
        deviations = columns - means[:, None]
        squares = np.einsum("ij,ij->i", deviations, deviations)
        hits = np.count_nonzero(columns, axis=1)
        return cls(len(rows), means, squares, columns.max(axis=1), hits, block_sums(columns))

    def __add__(self, other: "Columns") -> "Columns":
        count, gaps = self.count + other.count, other.means - self.means
        squares = self.squares + other.squares + gaps * gaps * (self.count * other.count / count)
        means = self.means + gaps * (other.count / count)
        blocks = joined_blocks(self.blocks, self.count, other.blocks)
        return Columns(count, means, squares, np.maximum(self.largest, other.largest), self.hits + other.hits, blocks)

    def noise(self, column: int) -> tuple[float, ...]:
        """The noise of a column's mean, for a `Paired` figure."""
        return block_noise(self.blocks[column], self.count)

    def mean_amount(self, column: int, ceiling: float, possible: float = 0.0) -> Estimate:
        """The mean of an amount that cannot pass `ceiling`. With no hit, any history might have reached it.

        The interval allows for a `possible` amount that is known to occur, even if only smaller ones were drawn.
        """
        hits = int(self.hits[column])
        unseen = min(ceiling, self.largest[column] * (1 + _FEW / hits + _LONE / hits**2)) if hits else ceiling
        mean = self._gamma(column, max(float(unseen), min(possible, ceiling)))
        return Estimate(mean.value, mean.low, min(mean.high, ceiling))

    def mean_count(self, column: int, together: int = 1) -> Estimate:
        """The mean of a count of events, of which so many may come `together`."""
        return self._gamma(column, max(together, float(self.largest[column])))

    def mean_level(self, column: int) -> Estimate | None:
        """The mean of a quantity that most histories have nearly alike, allowing for odd ones that were not drawn."""
        student = Moments(self.count, float(self.means[column]), float(self.squares[column])).estimate(floor=0.0)
        if student is None:
            return None
        slack = _UNSEEN / self.count * float(self.largest[column])
        return Estimate(
            student.value,
            max(0.0, min(student.low, student.value - slack)),
            max(student.high, student.value + slack),
        )

    def _gamma(self, column: int, unseen: float) -> Estimate:
        """Where all histories are alike, the lower end still allows for odd ones with 0 that were not drawn."""
        total = gamma_interval(float(self.means[column]) * self.count, float(self.squares[column]), unseen)
        low = min(total.low, total.value * max(0.0, 1 - _UNSEEN / self.count))
        return Estimate(total.value / self.count, low / self.count, total.high / self.count)


def gamma_interval(total: float, variance: float, unseen: float) -> Estimate:
    """Fay and Feuer's interval (Statistics in Medicine 16, 1997) for a sum of rare terms.

    Each end is the quantile of a gamma law with the sum's mean and variance; the upper one counts one more term, of the
    size `unseen`. With terms of 1 it is the exact Poisson interval, and with many terms the normal one.
    """
    from scipy.special import gammaincinv

    def end(mean: float, variance: float, level: float) -> float:
        if variance <= (1e-7 * mean) ** 2:
            return mean
        return float(gammaincinv(mean * mean / variance, level)) * variance / mean

    low, high = end(total, variance, TAIL), end(total + unseen, variance + unseen * unseen, 1 - TAIL)
    return Estimate(total, min(low, total), max(high, total))
