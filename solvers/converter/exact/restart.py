"""The restart clock, on which the converter is semi-Markov, as a Markov chain on a time grid.

Each state is split by the number of half steps left until its tick. A failure restarts the clock from the middle of
the step in which it falls, and that rounding is the only approximation: its error falls with the square of the step.
Ticks that follow from time 0 lie on whole steps, and are exact. A period that is no whole number of steps is shared
between the two nearest, keeping its mean.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from scipy import sparse

from rotawatt.model.figures.lifetimes import Floats, Ints
from rotawatt.model.sections.rotation import Rotation
from rotawatt.model.state_space import StateSpace
from rotawatt.model.values import limits
from rotawatt.solvers.converter.exact.algebra import Flow, Matrix
from rotawatt.solvers.converter.exact.course import Course, Ticking, can_tick, tick_matrix


def finer_courses(space: StateSpace, flow: Flow, rotation: Rotation, horizon: float) -> Iterator[Course]:
    """The course on ever finer grids, for times around `horizon`. Each has about half the step of the one before.

    Exactly half would keep a time's distance from the last grid point, and so hide the error that this distance makes.
    """
    ticking = can_tick(space) > 0
    periods = np.zeros(space.width)
    periods[: space.size] = [rotation.period_with(out) for out in space.out]
    periods[~ticking] = 0
    step = _first_step(sorted(set(periods[ticking].tolist())), periods[0], rotation.until, horizon)
    parts = 1
    while True:
        yield _Grid(space, flow, periods, step / parts, rotation.until)
        parts = 2 * parts + (parts > 1)


def _first_step(periods: list[float], first: float, until: float, horizon: float) -> float:
    fractions = [Fraction(f"{period:.12g}") for period in periods]
    scale = math.lcm(*(fraction.denominator for fraction in fractions))
    common = math.gcd(*(int(fraction * scale) for fraction in fractions)) / scale
    step = first / math.ceil(first / min(periods[0], _clearance(periods, first, until) / 2))
    if common > step / 8:
        step = common
    return float(step / 2 ** max(0, math.ceil(math.log2(8 * step / horizon))))


def _clearance(periods: list[float], first: float, until: float) -> float:
    """How near `until` a tick comes after failures at earlier ticks. A grid that blurs it must be finer than that."""
    if until == math.inf or len(periods) == 1:
        return math.inf
    times = np.array([first])
    for period in periods:
        if times.size * (until / period + 2) > 1e6:
            return min(periods) / 1e6
        times = np.add.outer(times, np.arange(until // period + 2) * period).ravel()
        times = times[times <= until + max(periods)]
    blurred = times[np.abs(times / first - np.round(times / first)) > 1e-9]
    return max(float(np.abs(blurred - until).min(initial=math.inf)), min(periods) / 1e6)


class _Grid(Ticking):
    """Slot `first[state] + r` holds the probability of `state` with r half steps left. Other columns have one slot."""

    def __init__(self, space: StateSpace, flow: Flow, periods: Floats, step: float, until: float) -> None:
        steps = periods / step
        limits.require(2 * float(steps.sum()), limits.EXACT_ENTRIES / 30, "slots for the restart clock")
        self._whole = np.floor(steps + 1e-9).astype(np.int64)
        self._more = np.where(steps - self._whole > 1e-9, steps - self._whole, 0)
        self._slots = np.where(steps > 0, 2 * (self._whole + (self._more > 0)) + 1, 1)
        self._first = np.concatenate([[0], np.cumsum(self._slots)])
        self._timed = np.flatnonzero(self._slots > 1)
        self._size = int(self._first[-1])
        self._out = np.concatenate([space.out, np.full(space.width - space.size, -1)])
        self._tick = tick_matrix(space)
        half, tick = sparse.coo_array(flow.over(step / 2)), self._ticking()
        stepper = self._flowing(half, 0) @ tick @ self._flowing(half, 1) @ tick
        start = np.zeros(self._size)
        start[2 * self._whole[0]] = 1
        super().__init__(flow, start, step, stepper, until)

    def _read(self, vector: Floats) -> Floats:
        """Per state, the probability with no tick inside the next step, and that with a tick in its middle."""
        slots, due, others = self._first[self._timed] + 1, np.zeros(len(self._slots)), vector.copy()
        due[self._timed], others[slots] = vector[slots], 0
        return np.array([np.add.reduceat(others, self._first[:-1]), due])

    def _finish(self, rows: Floats, rest: Floats) -> Floats:
        """The ticks in the middle of a step stand for ticks all over it, so a share of them falls within `rest`."""
        others, due, share, flowed = rows[:, 0], rows[:, 1], (rest / self._step)[:, None], self._flow.rows
        ticked = flowed(flowed(due * share, rest / 2) @ self._tick, rest / 2)
        return flowed(others + due * (1 - share), rest) + ticked

    def _flowing(self, half: Matrix, late: int) -> Matrix:
        """Half a step without ticks. `late` is 1 in a step's second half, where the restart lies behind."""
        counts = np.maximum(self._slots[half.row] - 1, 1)
        limits.require(8 * float(counts.sum()), limits.EXACT_ENTRIES, "matrix entries for the restart clock")
        source, target, weight = (np.repeat(column, counts) for column in (half.row, half.col, half.data))
        left = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)  # after this half step
        rows = self._first[source] + left + (self._slots[source] > 1)
        runs_on = (self._out[source] == self._out[target]) & (self._slots[target] > 1)
        kept = self._matrix(rows[runs_on], (self._first[target] + left)[runs_on], weight[runs_on])
        return kept + self._restarting(rows[~runs_on], target[~runs_on], weight[~runs_on], late)

    def _ticking(self) -> Matrix:
        """The ticks of all slots with no time left."""
        tick: Matrix = sparse.coo_array(self._tick)
        waiting = np.ones(self._size)
        waiting[self._first[:-1]] = 0
        return self._restarting(self._first[tick.row], tick.col, tick.data, 0) + sparse.diags_array(waiting)

    def _restarting(self, rows: Ints, states: Ints, weights: Floats, late: int) -> Matrix:
        """Moves into `states` with a whole period ahead, less `late` half steps."""
        columns = self._first[states] + np.maximum(2 * self._whole[states] - late, 0)
        more = self._more[states]
        longer = self._matrix(rows[more > 0], columns[more > 0] + 2, (weights * more)[more > 0])
        return self._matrix(rows, columns, weights * (1 - more)) + longer

    def _matrix(self, rows: Ints, columns: Ints, weights: Floats) -> Matrix:
        return sparse.csr_array((weights, (rows, columns)), shape=(self._size, self._size))
