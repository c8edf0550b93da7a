"""What can be read from one chain: its course, the mean life and the gamma-percent life, each with its error."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.scenario import Scenario
from rotawatt.model.state_space import StateSpace
from rotawatt.model.values.errors import LimitError
from rotawatt.solvers.converter.exact import course as courses
from rotawatt.solvers.converter.exact import means
from rotawatt.solvers.converter.exact.algebra import TRUNCATION, Flow, Matrix
from rotawatt.solvers.converter.exact.course import Course

ROUNDING = 1e-10
"""The relative error bound where only rounding is at work."""

TOLERANCE = 1e-4
"""The relative error that the restart clock's grid is refined to."""

_NODES = np.linspace(0, 1, 9)
_AGES = 1e300  # hours; a longer mean life has left the range of the numbers
_SHALLOW = 20  # with no more channels out than this, a series cut short leaves out nothing beside its own terms


def bounded(value: float, error: float, ceiling: float = math.inf) -> Estimate:
    return Estimate(min(ceiling, float(value)), max(0.0, float(value - error)), min(ceiling, float(value + error)))


class Solver:
    def __init__(self, scenario: Scenario, space: StateSpace) -> None:
        self.space, self._flow = space, Flow(space)
        self._gamma, self._rotation = scenario.mission.gamma, scenario.rotation if space.ticks else None
        self._course: Course | None = None  # the restart clock has a course for each grid
        self._cycle: Matrix | None = None  # from one visit or tick to the next, if they never end
        start = np.eye(1, space.width)[0]
        if space.visits:
            (period,) = scenario.routines.values()
            self._cycle = self._flow.over(period) @ courses.visit_matrix(space)
            stepped = courses.Visited if scenario.visited else courses.Ticking
            self._course = stepped(self._flow, start, period, self._cycle)
        elif self._rotation is None:
            self._course = courses.Still(self._flow, start)
        elif self._rotation.clock == "fixed":
            period, until = self._rotation.periods[0], self._rotation.until
            step = self._flow.over(period) @ courses.tick_matrix(space)
            self._course = courses.Ticking(self._flow, start, period, step, until)
            self._cycle = step if space.returns and until == math.inf else None

    def truncated(self, times: Floats) -> Floats:
        """The most probability that the series leave out by `times`, where that is more than rounding."""
        deep = max(self.space.out) > _SHALLOW
        return np.asarray(deep * TRUNCATION * (times > 0) * (1 + times / self._flow.span))

    def converged(
        self, measure: Callable[[Course], Floats], horizon: float, watch: Callable[[Floats], float]
    ) -> tuple[Floats, Floats]:
        """What `measure` reads from the course, and its error. Grids are refined until `watch` of it has settled."""
        if self._course is not None:
            values = measure(self._course)
            return values, ROUNDING * values
        from rotawatt.solvers.converter.exact.restart import finer_courses

        assert self._rotation is not None
        readings: Iterator[Floats] = map(measure, finer_courses(self.space, self._flow, self._rotation, horizon))
        values, change = next(readings), None
        while True:
            previous, values = values, next(readings)
            # Halving the step quarters the error, so the last change is about thrice what is left. The change before
            # guards against two grids that agree by chance; without one, the agreement must be far closer.
            earlier, change = change, np.abs(values - previous)
            errors = (100 * change if earlier is None else np.maximum(change, earlier / 2)) + TOLERANCE / 100 * values
            if watch(errors) <= TOLERANCE * watch(values):
                return values, np.maximum(errors, values * (watch(errors) / (watch(values) or 1)))

    def figure(self, measure: Callable[[Course], float], horizon: float) -> Estimate:
        values, errors = self.converged(lambda course: np.array([measure(course)]), horizon, lambda one: one[0])
        return bounded(values[0], errors[0])

    @cached_property
    def _still_means(self) -> Floats:
        return means.without_jumps(self.space)

    def mean_life(self) -> Estimate | None:
        """None if the converter all but never fails."""
        error = ROUNDING
        if self._cycle is not None:
            working = self._cycle[: self.space.size]
            mean = means.by_elimination(working[:, : self.space.size + 1], working[:, -1])[0]
            if max(self.space.out) > _SHALLOW:  # what the series leave out of each step adds up over a life
                error += TRUNCATION * mean * (1 / self._flow.span + 1 / working[0, -1])
        elif self._rotation is None:
            mean = self._still_means[0]
        elif np.isfinite(self._still_means).all():
            return self.figure(self._rotated_life, self._still_means[0])
        else:
            raise LimitError("some channels never fail")
        return bounded(mean, error * mean) if mean < _AGES and error < 0.1 else None

    def _rotated_life(self, course: Course) -> float:
        """The hours worked until no tick can come any more, plus the mean life that is left then."""
        assert self._rotation is not None
        ticking, left, until = courses.can_tick(self.space), self._still_means, self._rotation.until
        time = until if self.space.returns else min(left[0], self._rotation.periods[0] * 16)
        enough = ROUNDING / 10 if self._course else TOLERANCE / 1000
        while True:
            row = course.at(np.array([min(time, until)]))[0]
            mean = float(row[-1] + row[: self.space.size] @ left)
            if time >= until or (row @ ticking) * left.max() < enough * mean:
                return mean
            time *= 2

    def life(self, course: Course, low: float, high: float) -> float:
        """When reliability falls to gamma; the search starts from `low` and `high`."""
        size, width = self.space.size, ROUNDING / 4 if self._course else TOLERANCE / 400
        times = low + _NODES * (high - low)
        while True:
            rows = course.at(times)
            excess = rows[:, size] - (1 - self._gamma) if self._gamma > 0.5 else self._gamma - rows[:, :size].sum(1)
            after = int((excess >= 0).argmax())
            if after == 0:  # a guess has missed, or the answer lies further up or down
                if times.size > 2:
                    low, high = (0.9 * high, 2 * high) if excess[0] < 0 else (low / 2, 1.1 * low)
                times = low + _NODES * (high - low)
                continue
            low, high = times[after - 1], times[after]
            if high - low <= 3 * width * high:
                return float(low + high) / 2
            guess = _root(times.tolist(), excess.tolist())
            times = guess * np.array([1 - width, 1 + width]) if low < guess < high else low + _NODES * (high - low)


def _root(times: list[float], values: list[float]) -> float:
    """Where `values` would be 0, by Lagrange's interpolation of time against value; NaN where two values are equal."""
    if len(set(values)) < len(values):
        return math.nan
    weights = (math.prod([other / (other - own) for other in values if other != own]) for own in values)
    return sum(weight * time for weight, time in zip(weights, times, strict=True))
