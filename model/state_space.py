"""A converter's Markov chain, as lists of transitions."""

from collections.abc import Sequence
from dataclasses import dataclass

from rotawatt.model.result import CAUSES

Entries = dict[tuple[int, int], float]
"""A sparse matrix, by row and column."""

COUNTERS = (*CAUSES, "hours")


@dataclass(frozen=True)
class StateSpace:
    """Working states 0..size-1, 0 being the start. Column `size` is the failed state.

    The columns after it are `COUNTERS`, which gain without any state losing: the channels lost to each cause, and the
    hours worked. They let one product of matrices give those means along with the probabilities.
    """

    labels: Sequence[str]
    out: Sequence[int]  # channels known to be out, which never falls
    rates: Entries  # per hour, between different states
    ticks: Entries  # probabilities; a state with no row here has nothing to rotate
    order: Sequence[int]  # the states, so that every rate leads to a later one

    @property
    def size(self) -> int:
        return len(self.labels)

    @property
    def width(self) -> int:
        return self.size + 1 + len(COUNTERS)
