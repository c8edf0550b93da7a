"""A life that is known from points of its unreliability, as a converter's is."""

from dataclasses import dataclass

import numpy as np

from rotawatt.model.figures.lifetimes import Floats

_POINTS = 1024
_STEEPEST = 300.0  # the most by which the first point's logarithm may lie below the second's


@dataclass(frozen=True, eq=False)
class LifeCurve:
    """The logarithms of ages (row 0) and of the cumulative hazard at them (row 1), both rising. Row 2 is 0.

    It is straight between them and beyond the ends. A Weibull life is a straight line here, and so is the tiny, steep
    start of a redundant converter's, which keeps its relative accuracy.
    """

    table: Floats

    @classmethod
    def through(cls, ages: Floats, unreliability: Floats) -> "LifeCurve | None":
        """The curve through these points, smooth between them. None if none is above 0."""
        from scipy.interpolate import PchipInterpolator

        hazard = np.maximum.accumulate(-np.log1p(-np.minimum(unreliability, 1 - 1e-16)))
        known = (ages > 0) & (hazard > 1e-290)
        if not known.any():
            return None
        places, heights = np.log(ages[known]), np.log(hazard[known])
        if len(places) == 1:
            places, heights = np.append(places - 1e-3, places), np.append(heights - 1, heights)
        grid = np.linspace(places[0], places[-1], _POINTS - 1)
        smooth = PchipInterpolator(places, heights)(grid) + 1e-9 * (grid - grid[-1])
        # Below the first point it keeps the slope of the first doubling.
        further = min(places[0] + np.log(2), places[-1])
        slope = (np.interp(further, grid, smooth) - smooth[0]) / (further - places[0])
        first = (grid[0] - 1, smooth[0] - np.clip(slope, 0.1, _STEEPEST), 0)
        return cls(np.column_stack([first, np.array([grid, smooth, np.zeros_like(grid)])]))

    @property
    def first_slope(self) -> float:
        """The power of the age by which the cumulative hazard grows at first."""
        return float(self.table[1, 1] - self.table[1, 0])

    @property
    def hazard(self) -> float:
        """The cumulative hazard at the last point."""
        return float(np.exp(self.table[1, -1]))
