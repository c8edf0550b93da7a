"""The array of tables beside a world, and the sums by which the walk looks profiles up instead of stepping."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from rotawatt.model.changes import Changes
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.schedule import Schedule
from rotawatt.model.values.units import SAME_TIME

_MOST_PARTS = 2**21
_RECENT = 8  # tables among which an equal one is sought
_FINEST = 3_600_000  # times are taken as whole numbers of a unit that is no less than this part of an hour


class Tables:
    """Arrays laid end to end."""

    def __init__(self) -> None:
        self._parts: list[Floats] = []
        self._size = 0
        self._summed: list[tuple[Floats, int, int]] = []

    def add(self, values: ArrayLike) -> int:
        """Where `values` will start, flattened."""
        self._parts.append(np.asarray(values, float).ravel())
        self._size += self._parts[-1].size
        return self._size - self._parts[-1].size

    def add_sums(self, gains: Floats) -> tuple[Floats, int, int]:
        """From what each step adds: the shares of the total at each edge, where they start, and where their guide does.

        The guide has, for each of equal parts of the total, the last step that begins before it. Clocks whose paces
        are in proportion get one table, which spares the caches.
        """
        shares = np.concatenate([[0.0], np.cumsum(gains)])
        shares /= shares[-1]
        for known in self._summed[-_RECENT:]:
            if np.abs(known[0] - shares).max() < 1e-13:
                return known
        parts = guide_parts(len(gains))
        guide = np.searchsorted(shares, np.arange(parts) / parts * (1 - 1e-14), side="right") - 1
        self._summed.append((shares, self.add(shares), self.add(guide)))
        return self._summed[-1]

    def joined(self) -> Floats:
        return np.concatenate([*self._parts, [0.0]])


def guide_parts(steps: int) -> int:
    return min(2 * steps, _MOST_PARTS)


def _fraction(hours: float) -> Fraction | None:
    near = Fraction(hours).limit_denominator(_FINEST)
    return near if math.isclose(near, hours, rel_tol=SAME_TIME) else None


def common_unit(times: Iterable[float]) -> float:
    """The longest time of which all `times` are multiples; 0 if there is none."""
    numerator, denominator = 0, 1
    for time in times:
        if (exact := _fraction(time)) is None:
            return 0.0
        numerator, denominator = math.gcd(numerator, exact.numerator), math.lcm(denominator, exact.denominator)
        if denominator > _FINEST:
            return 0.0
    return numerator / denominator


def levels_course(schedule: Schedule) -> tuple[Floats, int]:
    """Rows of a time, a need and a target, and the row from which they repeat."""
    later = [level._replace(time=level.time + schedule.period) for level in schedule.later]
    if len(later) > 1 and later[0][1:] == later[-1][1:] == schedule.first[-1][1:]:
        del later[0]
    return np.array([*schedule.first[1:], *later], float), len(schedule.first) - 1


def joint_edges(profiles: Sequence[Changes], span: float, unit: float) -> tuple[Floats, bool]:
    """Times from 0 to `span`, every change of a profile among them, and whether they are evenly spaced.

    Even steps are quicker to look up, so they are every `unit` apart unless that takes many more.
    """
    edges = np.unique(np.concatenate([*(profile.within(span) for profile in profiles), [span]]))
    if unit > 0 and len(edges) > 2 and span / unit <= 2 * len(edges):
        return np.linspace(0, span, round(span / unit) + 1), True
    return edges[np.diff(edges, prepend=-math.inf) > SAME_TIME * edges], False


def strided(edges: Floats, readings: Floats, points: int, rotation: int) -> Floats:
    """A table that sums a clock's readings one full rotation apart, over any number of rotations at once.

    The cycle is cut into `points` equal parts, on whose ends the profiles change, and a full rotation is q = `rotation`
    of them. Let R(i) be how far the clock is ahead of its mean pace at point i. Steps of q lead round the cycle and
    back to i; let m(i) be the mean of R on that way, and G the running sum of R - m along it. Then

        R(i) + R(i + q) + ... + R(i + (K - 1) q) = K m(i) + G(i + K q) - G(i).

    Between points all three run evenly. A row holds m and G, and the first row comes again at the end.
    """
    shares = np.arange(points) / points
    ahead = np.interp(shares * edges[-1], edges, readings) - shares * readings[-1]
    ways = math.gcd(rotation, points)
    order = np.add.outer(np.arange(ways), np.arange(points // ways) * (rotation % points)) % points
    means = ahead[order].mean(axis=1, keepdims=True)
    excess, table = ahead[order] - means, np.empty((points + 1, 2))
    table[order, 0], table[order, 1] = means, np.cumsum(excess, axis=1) - excess
    table[-1] = table[0]
    return table
