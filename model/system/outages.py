"""A converter's outages as a weighted sample, from which a system's histories draw them again.

The sample keeps when outages come and how long they last. So two converters that are at risk after the same tick,
before the same visit or in the same peak of load are out together as often as they really are.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.system.curve import LifeCurve

TIME, HAZARD, LENGTH = range(3)
"""The rows of `OutageSample.table`."""

_APART = 1e-11  # the share of the horizon by which outages of one instant are parted


@dataclass(frozen=True, eq=False)
class OutageSample:
    """Outages up to `horizon`, in hours. The `weights` sum to their mean number."""

    starts: Floats
    lengths: Floats
    weights: Floats
    horizon: float

    @property
    def count(self) -> float:
        return float(self.weights.sum())

    @property
    def hours(self) -> float:
        """The mean time down."""
        return float(self.weights @ np.minimum(self.lengths, self.horizon - self.starts))

    @cached_property
    def table(self) -> Floats:
        """Times, the cumulative hazard of going out by each, and the length of an outage that starts just after it.

        An outage's weight is spread evenly about its start, as far as halfway to the nearer of its neighbours. That is
        a nearest-neighbour density estimate, which is as sharp as the outages are crowded.
        """
        order = np.argsort(self.starts, kind="stable")
        lengths = self.lengths[order]
        weights = self.weights[order]
        steps = _APART * self.horizon * np.arange(1, len(order) + 1)
        starts = np.maximum.accumulate(self.starts[order] - steps).clip(0) + steps
        edges = np.concatenate([[0.0], starts, [max(self.horizon, starts[-1]) * (1 + _APART)]])
        gaps = np.diff(edges)
        reach = 0.49 * np.minimum(gaps[:-1], gaps[1:])
        hazards = weights / np.maximum(1 - _out_at(starts, lengths, weights), weights)
        times = np.column_stack([starts - reach, starts + reach]).ravel()
        return np.array(
            [
                np.concatenate([[0.0], times, edges[-1:]]),
                np.concatenate([[0.0], np.cumsum(hazards)]).repeat(2),
                np.concatenate([[0.0], lengths.repeat(2), [0.0]]),
            ]
        )


Solved = Mapping[str, LifeCurve | OutageSample]
"""By element: what is known of each converter that can fail."""


def _out_at(starts: Floats, lengths: Floats, weights: Floats) -> Floats:
    """The probability of being out already, at each of the rising `starts`."""
    ends = starts + lengths
    by_end = np.argsort(ends)
    over = np.concatenate([[0.0], np.cumsum(weights[by_end])])[np.searchsorted(ends[by_end], starts)]
    return np.asarray(np.cumsum(weights) - weights - over).clip(0)


def time_change(tables: Sequence[Floats]) -> Floats:
    """Times (row 0) on a clock (row 1) that hurries through the outages of `tables`.

    A third of it runs evenly, a third with their number, and a third with their hours, which a few long ones may carry.
    """
    if not tables:
        return np.zeros((2, 0))
    times = np.unique(np.concatenate([table[TIME] for table in tables]))
    clock = times / times[-1]
    for table in tables:
        hours = np.concatenate([[0.0], np.cumsum(np.diff(table[HAZARD]) * table[LENGTH, :-1])])
        for amount in (table[HAZARD], hours):
            clock += np.interp(times, table[TIME], amount) / amount[-1] / len(tables)
    return np.array([times, times[-1] * clock / 3])
