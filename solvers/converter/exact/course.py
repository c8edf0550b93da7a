"""The state probabilities at any time, with no jumps, with ticks on the fixed clock, or with visits."""

import math

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.state_space import StateSpace
from rotawatt.model.values.units import SAME_TIME
from rotawatt.solvers.converter.exact.algebra import Flow, Matrix, Powers, matrix


class Still:
    """The course without ticks. One series of the flow serves all the times within a span."""

    def __init__(self, flow: Flow, start: Floats) -> None:
        self._flow, self._starts = flow, {0: start}
        self._last: tuple[int, Floats] | None = None

    def at(self, times: Floats) -> Floats:
        """A row of probabilities and counters for each of the ascending `times`."""
        span = self._flow.span
        count = int(times[0] // span)
        if times[-1] > (count + 1) * span and times[-1] > times[0]:
            split = max(1, int(times.searchsorted((count + 1) * span, "right")))
            return np.concatenate([self.at(times[:split]), self.at(times[split:])])
        if self._last is None or self._last[0] != count:
            if count not in self._starts:
                done = max(known for known in self._starts if known < count)
                self._starts[count] = self._flow.spans.advance(self._starts[done], count - done)
            self._last = count, self._flow.series(self._starts[count])
        return self._flow.weights(np.minimum(np.abs(times - count * span), span) if count else times) @ self._last[1]


class Ticking:
    """A vector that moves in equal steps, each ending in its ticks, and flows freely in between and after `until`."""

    def __init__(self, flow: Flow, start: Floats, step: float, stepper: Matrix, until: float = math.inf) -> None:
        self._flow, self._step, self._powers, self._until = flow, step, Powers(stepper, flow.counters), until
        self._known = {0: start}
        self._after: Still | None = None

    def at(self, times: Floats) -> Floats:
        early = times[times < self._until * (1 - SAME_TIME)]
        if early.size == times.size:
            return self._stepped(times, self._steps_by(times))
        if self._after is None:
            steps = math.ceil(self._until * (1 - SAME_TIME) / self._step) - 1  # a tick at `until` itself does not count
            self._after = Still(self._flow, self._stepped(np.array([self._until]), np.array([float(steps)]))[0])
        late = self._after.at(np.maximum(times[early.size :] - self._until, 0))
        return np.vstack([self.at(early), late]) if early.size else late

    def _steps_by(self, times: Floats) -> Floats:
        return np.floor(times / self._step * (1 + SAME_TIME))

    def _stepped(self, times: Floats, steps: Floats) -> Floats:
        rest = np.clip(times - steps * self._step, 0, self._step)
        done = max(known for known in self._known if known <= steps[0])
        vector, rows = self._known[done], []
        for count in steps.tolist():
            if count > done:
                vector, done = self._powers.advance(vector, int(count) - done), int(count)
            rows.append(self._read(vector))
        self._known[done] = vector
        return self._finish(np.array(rows), rest)

    def _read(self, vector: Floats) -> Floats:
        """What `_finish` needs of a stepped vector."""
        return vector

    def _finish(self, rows: Floats, rest: Floats) -> Floats:
        """The probabilities when `rest` hours of a further step have passed."""
        return self._flow.rows(rows, rest)


class Visited(Ticking):
    """The steps end in visits. One at the very time that is asked for has not happened yet."""

    def _steps_by(self, times: Floats) -> Floats:
        return np.asarray(np.maximum(np.ceil(times / self._step * (1 - SAME_TIME)) - 1, 0))


Course = Still | Ticking


def can_tick(space: StateSpace) -> Floats:
    """1 for each column whose state has something to rotate, else 0."""
    flags = np.zeros(space.width)
    flags[[row for row, _ in space.ticks]] = 1
    return flags


def tick_matrix(space: StateSpace) -> Matrix:
    return matrix(space.ticks, 1 - can_tick(space))


def visit_matrix(space: StateSpace) -> Matrix:
    return matrix(space.visits, (np.arange(space.width) >= space.size).astype(float))
