"""The changes of a profile as arrays, and the time after which several profiles repeat together."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.profile import Profile
from rotawatt.model.values.units import SAME_TIME


class Changes(NamedTuple):
    """A profile as arrays, without the steps that change nothing."""

    period: float
    times: Floats  # the first is 0
    values: Floats

    @classmethod
    def of(cls, profile: Profile | None, otherwise: float) -> "Changes":
        if profile is None:
            return cls(math.inf, np.zeros(1), np.array([otherwise], float))
        return cls._among(profile.period, np.array(profile.edges, float), np.array(profile.values, float))

    def graded(self, grade: Callable[[float], tuple[int, ...]]) -> "Changes":
        """With the values of one `grade`, which must rise with them, counted as the lowest of them."""
        distinct, places = np.unique(self.values, return_inverse=True)
        low = 0
        while low < len(distinct):
            high = bisect_right(distinct, grade(distinct[low]), low, key=grade)
            distinct[low:high] = distinct[low]
            low = high
        return self._among(self.period, self.times, distinct[places])

    @classmethod
    def _among(cls, period: float, times: Floats, values: Floats) -> "Changes":
        new = np.flatnonzero(np.diff(values, prepend=math.nan))
        return cls(period if len(new) > 1 else math.inf, times[new], values[new])

    def number(self, span: float) -> float:
        """About how many changes there are in `span` hours."""
        return len(self.times) * span / self.period if self.period < math.inf else 1

    def within(self, span: float) -> Floats:
        """The times of the changes in the first `span` hours."""
        if self.period == math.inf:
            return self.times
        times: Floats = np.add.outer(np.arange(math.ceil(span / self.period)) * self.period, self.times).ravel()
        return times[times < span * (1 - 1e-11)]

    def at(self, times: Floats) -> Floats:
        return self.values[np.searchsorted(self.times, times % self.period, side="right") - 1]

    def course(self) -> Floats:
        """Rows of a time and a value, from the first change to the return of the first value."""
        times, values = np.append(self.times[1:], self.period), np.roll(self.values, -1)
        return np.column_stack([times, values, values])


def common_cycle(periods: Iterable[float]) -> float:
    """The time after which things of these finite periods repeat together; inf if they never do, or there are none."""
    cycle = math.inf
    for period in periods:
        ratio = 1.0 if cycle == math.inf else cycle / period
        near = Fraction(ratio).limit_denominator(1_000_000)
        if not math.isclose(near, ratio, rel_tol=SAME_TIME):
            return math.inf
        cycle = period * near.numerator
    return cycle
