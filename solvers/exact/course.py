"""The state probabilities at any time, without rotation or on the fixed clock."""

import math
from collections.abc import Callable

import numpy as np

from rotawatt.model.lifetimes import Floats
from rotawatt.model.sections import SAME_TIME, Rotation
from rotawatt.model.state_space import StateSpace
from rotawatt.solvers.exact.algebra import Flow, Matrix, Powers, matrix

Reading = Callable[[Floats, float], Floats]
"""Turns a stepped vector into state probabilities, given the share of a step that has passed since."""


class Course:
    """A vector that moves in equal steps, each ending in its ticks, and flows freely in between and after `until`."""

    def __init__(
        self,
        flow: Flow,
        start: Floats,
        step: float,
        stepper: Matrix,
        until: float = math.inf,
        read: Reading = lambda vector, _: vector,
    ) -> None:
        self._flow, self._step, self._powers, self._until, self._read = flow, step, Powers(stepper), until, read
        self._known = {0: start}
        self._after: Course | None = None

    def at(self, times: Floats) -> Floats:
        """A row of probabilities and counters for each of the ascending `times`."""
        early = times[times < self._until * (1 - SAME_TIME)]
        if early.size == times.size:
            return self._stepped(times, np.floor(times / self._step * (1 + SAME_TIME)))
        if self._after is None:
            steps = math.ceil(self._until * (1 - SAME_TIME) / self._step) - 1  # a tick at `until` itself does not count
            self._after = still(self._flow, self._stepped(np.array([self._until]), np.array([float(steps)]))[0])
        late = self._after.at(np.maximum(times[early.size :] - self._until, 0))
        return np.vstack([self.at(early), late]) if early.size else late

    def _stepped(self, times: Floats, steps: Floats) -> Floats:
        rest = np.clip(times - steps * self._step, 0, self._step)
        done = max(known for known in self._known if known <= steps[0])
        vector, rows = self._known[done], []
        for count, share in zip(steps.tolist(), (rest / self._step).tolist(), strict=True):
            if count > done:
                vector, done = self._powers.advance(vector, int(count) - done), int(count)
            rows.append(self._read(vector, share))
        self._known[done] = vector
        return self._flow.rows(np.array(rows), rest)


def first_state(space: StateSpace) -> Floats:
    vector = np.zeros(space.width)
    vector[0] = 1
    return vector


def can_tick(space: StateSpace) -> Floats:
    """1 for each column whose state has something to rotate, else 0."""
    flags = np.zeros(space.width)
    flags[[row for row, _ in space.ticks]] = 1
    return flags


def tick_matrix(space: StateSpace) -> Matrix:
    return matrix(space.ticks, 1 - can_tick(space))


def still(flow: Flow, start: Floats) -> Course:
    """The course without ticks."""
    return Course(flow, start, flow.span, flow.over(flow.span))


def fixed(space: StateSpace, flow: Flow, rotation: Rotation) -> Course:
    """The course on the fixed clock: a step is a matrix exponential, then the tick's jump matrix."""
    period = rotation.periods[0]
    return Course(flow, first_state(space), period, flow.over(period) @ tick_matrix(space), rotation.until)
