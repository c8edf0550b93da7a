"""Integrals over a mission of functions that are smooth between known times."""

from collections.abc import Callable

import numpy as np

from rotawatt.model.figures.estimate import Estimate, bounded_by
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.values import limits

_PLACES, _WEIGHTS = np.polynomial.legendre.leggauss(6)

ROUNDING = 1e-9
"""The relative error that is allowed for, beyond the rule's own estimate."""

POINTS_PER_PIECE = 3 * len(_PLACES)
"""What a piece takes at least: the rule over it, and over its halves."""


def integral(function: Callable[[Floats], Floats], edges: Floats, affordable: int) -> Estimate | None:
    """That of one function of 0 or more, with its error bound. None if it is not `affordable`, or not finite."""
    if POINTS_PER_PIECE * len(edges) > 3 * affordable:
        return None
    (total,), (error,) = integrate(lambda times: function(times)[None], edges, affordable)
    return bounded_by(total, ROUNDING + error / total if total else 0) if np.isfinite(total) else None


def integrate(function: Callable[[Floats], Floats], edges: Floats, affordable: int) -> tuple[Floats, Floats]:
    """The integral of each row of `function`, and a bound on its error, by Gauss's rule over the logarithm of time.

    A piece is halved for as long as that changes an integral, or until `affordable` points are spent.
    """

    def over(starts: Floats, widths: Floats) -> Floats:
        parts = []
        for some in np.array_split(np.arange(len(starts)), 1 + len(starts) // 64):
            times = np.exp(starts[some, None] + widths[some, None] * (_PLACES + 1) / 2)
            values = function(times.ravel()).reshape(-1, *times.shape) * times
            parts.append(values @ _WEIGHTS * widths[some] / 2)
        return np.hstack(parts)

    starts, widths = np.log(edges[:-1]), np.diff(np.log(edges))
    limits.require(POINTS_PER_PIECE * len(starts), 3 * affordable, "points of time in this diagram's integrals")
    rough = over(starts, widths)
    totals, errors, spent = np.zeros(len(rough)), np.zeros(len(rough)), 0
    while len(starts):
        starts, widths = np.concatenate([starts, starts + widths / 2]), np.tile(widths / 2, 2)
        halves, spent = over(starts, widths), spent + len(_PLACES) * len(starts)
        fine = np.add(*np.hsplit(halves, 2))
        changes = np.abs(fine - rough)
        done = (changes <= 1e-11 * (totals + fine.sum(axis=1))[:, None]).all(axis=0)
        done |= spent > min(affordable, 100_000)
        totals, errors = totals + fine[:, done].sum(axis=1), errors + changes[:, done].sum(axis=1)
        again = np.tile(~done, 2)
        starts, widths, rough = starts[again], widths[again], halves[:, again]
    return totals, errors
