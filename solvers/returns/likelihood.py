"""The one likelihood of field returns, for a hazard that is a sum of Weibull terms. A constant rate has the shape 1.

A group that was watched from age e and last seen sound at s adds −(H(s) − H(e)) for each channel. If it failed at s, it
adds ln h(s) too; if between s and t, ln(1 − exp(H(s) − H(t))). Heat speeds a term's age by Arrhenius's factor.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq, minimize
from scipy.special import stdtr, stdtrit

from rotawatt.model.figures.estimate import TAIL, Estimate, Z
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.solvers.fitting import RANGES
from rotawatt.solvers.returns.sample import Sample, sums

SHAPES = 0.1, 100.0  # what a scenario takes

_LEVEL, _SHAPE, _ENERGY = range(3)  # a term's parameters: ln H at its centre, ln shape, and eV
_BOUNDS = np.array([(-100.0, 20.0), np.log(SHAPES), RANGES["activation_energy"]])
_LOG_RANGE = 69.0  # an interval of an age is followed no further than a factor of 1e30
_MANY = 4000  # with more distinct ages than this, close ones are merged
_CLOSE = 0.002  # in the logarithm of an age, which moves a hazard of shape 10 by under 2e-5 of itself
_STEEP = 10.0  # past this ln H the search sees a straight line, so that a wild step cannot overflow


class Term(NamedTuple):
    """A Weibull hazard. `life` is in hours at the reference temperature, and `energy` in eV."""

    life: float
    shape: float = 1.0
    energy: float = 0.0

    def hazard(self, hours: Floats, warmth: Floats | float = 0.0) -> Floats:
        """The cumulative hazard."""
        with np.errstate(divide="ignore"):
            logs = self.shape * (np.log(hours / self.life) + self.energy * warmth)
        return np.asarray(np.exp(np.minimum(logs, 300)))


class _Ages(NamedTuple):
    logs: Floats
    warmth: Floats
    counts: Floats

    @classmethod
    def of(cls, hours: Floats, warmth: Floats, counts: Floats) -> "_Ages":
        """Those above 0."""
        logs, warmth, counts = np.log(hours[hours > 0]), warmth[hours > 0], counts[hours > 0]
        return cls(*_merged(counts, logs, warmth))


def _merged(counts: Floats, *columns: Floats) -> list[Floats]:
    """`columns` and `counts`, with the rows that are `_CLOSE` in all columns put together at their mean."""
    if len(counts) <= _MANY:
        return [*columns, counts]
    cells = np.zeros(len(counts), np.int64)
    for column in columns:
        steps = np.round((column - column.min()) / _CLOSE).astype(np.int64)
        cells = np.unique(cells * (steps.max() + 1) + steps, return_inverse=True)[1]
    totals = sums(cells, counts)
    return [*(sums(cells, counts * column) / totals for column in columns), totals]


class Likelihood:
    """Of a `sample` with failures. Parameters have a row per term, and so have `centres`: a log age and a warmth."""

    def __init__(self, sample: Sample) -> None:
        self.failures = sample.failures
        timed = sample.failed & (sample.sound == sample.hours)
        found = sample.failed & ~timed
        self._sound = _Ages.of(sample.sound, sample.warmth, sample.counts)
        self._entered = _Ages.of(sample.entered, sample.warmth, sample.counts)
        self._timed = _Ages.of(sample.hours[timed], sample.warmth[timed], sample.counts[timed])
        ends = np.log(sample.hours[found])
        spans = np.log(ends - np.log(np.maximum(sample.sound[found], 1e-200)) + 1e-12)  # short ones must stay apart
        ends, spans, warmth, counts = _merged(sample.counts[found], ends, spans, sample.warmth[found])
        self._by = _Ages(ends, warmth, counts)
        self._after = _Ages(ends - np.exp(spans), warmth, counts)
        weights = sample.counts * sample.failed / self.failures
        self.centre = np.array([weights @ np.log(np.maximum(sample.hours, 1e-200)), weights @ sample.warmth])

    def __call__(self, parameters: Floats, centres: Floats) -> tuple[float, Floats]:
        """The log-likelihood, up to a constant, and its gradient."""
        level, log_shape, energy = parameters.T[:, :, None]
        shape = np.exp(log_shape)
        gradient = np.zeros_like(parameters)

        def hazards(ages: _Ages) -> tuple[Floats, Floats, Callable[[Floats], None]]:
            """H by term and age; dH / d ln H; and a function that adds so much of d ln H to the gradient."""
            warmth = ages.warmth - centres[:, 1:]
            rise = shape * (ages.logs - centres[:, :1] + energy * warmth)
            slope = np.exp(np.clip(level + rise, -600, _STEEP))

            def add(weights: Floats) -> None:
                gradient[:, _LEVEL] += weights.sum(axis=1)
                gradient[:, _SHAPE] += (weights * rise).sum(axis=1)
                gradient[:, _ENERGY] += shape[:, 0] * (weights * warmth).sum(axis=1)

            return slope * np.maximum(1, 1 + level + rise - _STEEP), slope, add

        value = 0.0
        for ages, sign in ((self._sound, -1), (self._entered, 1)):
            if len(ages.counts):
                hazard, slope, add = hazards(ages)
                value += sign * hazard.sum(axis=0) @ ages.counts
                add(sign * ages.counts * slope)
        if len(counts := self._timed.counts):
            hazard, slope, add = hazards(self._timed)
            rates = (shape * hazard).sum(axis=0)
            value += counts @ np.log(rates)
            add(counts * shape * slope / rates)
            gradient[:, _SHAPE] += (shape * hazard / rates) @ counts
        if len(counts := self._by.counts):
            late, late_slope, add_late = hazards(self._by)
            early, early_slope, add_early = hazards(self._after)
            between = np.maximum((late - early).sum(axis=0), 1e-280)
            value += counts @ np.log(-np.expm1(-between))
            weights = counts / np.expm1(np.minimum(between, 700))
            add_late(weights * late_slope)
            add_early(-weights * early_slope)
        return float(value), gradient


class Fit:
    """The terms that make a sample likeliest, from a `start`. Those that start at the shape 1 are constant rates.

    An interval holds the values that the likelihood ratio does not reject. With a shape to fit, its limit is not the
    large-sample 3.84, but the one that is exact for the mean of as many normal values as there are failures.
    """

    def __init__(self, likelihood: Likelihood, start: Sequence[Term], *, fits_energy: bool) -> None:
        self._likelihood = likelihood
        self._centres = np.tile(likelihood.centre, (len(start), 1))
        self._free = np.array([(True, term.shape != 1, fits_energy) for term in start])
        age, warmth = likelihood.centre
        guess = [
            (one.shape * (age + one.energy * warmth - math.log(one.life)), math.log(one.shape), one.energy)
            for one in start
        ]
        self._best, self.value = self._climb(np.array(guess), self._centres, self._free, 1e-14)
        self.terms = self._terms(self._best)
        count = likelihood.failures
        if self._free[:, _SHAPE].any():
            self._limit = count * math.log1p(float(stdtrit(count - 1, 1 - TAIL)) ** 2 / (count - 1))
        else:
            self._limit = Z**2 * (1 + 1 / (6 * count))  # Bartlett's correction

    def chance_against(self, simpler: "Fit") -> float:
        """How often a `simpler` law, with one parameter less, would lose by this much: the intervals' p-value."""
        count, ratio = self._likelihood.failures, max(0.0, 2 * (self.value - simpler.value))
        student = math.sqrt((count - 1) * math.expm1(min(600, ratio / count)))
        return 2 * float(stdtr(count - 1, -student))

    def age_at(self, hazard: float, term: int = 0) -> Estimate:
        """The age at which a term's cumulative hazard is `hazard`: 1 gives its life, and −ln 0.9 its B10 life."""
        life, shape, _ = self.terms[term]
        best = math.log(life) + math.log(hazard) / shape

        def profile(log_age: float) -> float:
            centres = self._centres.copy()
            centres[term] = log_age, 0.0
            return self._holding(term, _LEVEL, math.log(hazard), centres)

        return Estimate(*map(math.exp, self._interval(best, profile, (best - _LOG_RANGE, best + _LOG_RANGE))))

    def rate(self, term: int = 0) -> Estimate:
        """Of a constant term, per hour."""
        life = self.age_at(1.0, term)
        return Estimate(1 / life.value, 1 / life.high, 1 / life.low)

    def shape(self, term: int = 0) -> Estimate:
        return Estimate(*map(math.exp, self._parameter(term, _SHAPE)))

    def energy(self, term: int = 0) -> Estimate:
        return Estimate(*self._parameter(term, _ENERGY))

    def draws(self, count: int, random: np.random.Generator) -> list[list[Term]]:
        """Laws in proportion to their likelihood, by importance resampling from Student's law around the best."""
        free, best, freedom = self._free, self._best[self._free], 5

        def at(vector: Floats) -> Floats:
            parameters = self._best.copy()
            parameters[free] = vector
            return parameters

        def slope(vector: Floats) -> Floats:
            return np.asarray(self._likelihood(at(vector), self._centres)[1][free])

        curvature = np.array([slope(best - step) - slope(best + step) for step in 1e-4 * np.eye(len(best))]) / 2e-4
        sizes, axes = np.linalg.eigh((curvature + curvature.T) / 2)
        steps = random.standard_normal((count, len(best))) / np.sqrt(random.chisquare(freedom, (count, 1)) / freedom)
        vectors = best + (1.2 * steps / np.sqrt(np.maximum(sizes, 0.1))) @ axes.T
        low, high = np.broadcast_to(_BOUNDS, (*free.shape, 2))[free].T
        inside = ((low <= vectors) & (vectors <= high)).all(axis=1)
        vectors, steps = vectors[inside], steps[inside]
        logs = np.array([self._likelihood(at(vector), self._centres)[0] for vector in vectors])
        logs += (freedom + len(best)) / 2 * np.log1p((steps**2).sum(axis=1) / freedom)
        weights = np.exp(logs - logs.max())
        return [self._terms(at(vector)) for vector in random.choice(vectors, count, p=weights / weights.sum())]

    def _terms(self, parameters: Floats) -> list[Term]:
        age, warmth = self._likelihood.centre
        terms = []
        for level, log_shape, energy in parameters.tolist():
            shape = math.exp(log_shape)
            log_life = min(230.0, max(-230.0, age + energy * warmth - level / shape))
            terms.append(Term(math.exp(log_life), shape, energy))
        return terms

    def _climb(self, start: Floats, centres: Floats, free: NDArray[np.bool_], tolerance: float) -> tuple[Floats, float]:
        """The likeliest parameters, of which only the `free` ones differ from `start`, and their log-likelihood."""
        parameters, failures = start.copy(), self._likelihood.failures

        def cost(vector: Floats) -> tuple[float, Floats]:
            parameters[free] = vector
            value, gradient = self._likelihood(parameters, centres)
            return -value / failures, -gradient[free] / failures

        if free.any():
            bounds = np.broadcast_to(_BOUNDS, (*free.shape, 2))[free].tolist()
            options: Any = {"ftol": tolerance / failures, "maxiter": 500}
            parameters[free] = minimize(cost, start[free], method="SLSQP", jac=True, bounds=bounds, options=options).x
        return parameters, self._likelihood(parameters, centres)[0]

    def _holding(self, term: int, place: int, value: float, centres: Floats) -> float:
        """The best log-likelihood with one parameter at `value`."""
        start, free = self._best.copy(), self._free.copy()
        start[term, place] = value
        free[term, place] = False
        return self._climb(start, centres, free, 1e-7)[1]

    def _parameter(self, term: int, place: int) -> tuple[float, float, float]:
        profile = partial(self._holding, term, place, centres=self._centres)
        return self._interval(float(self._best[term, place]), profile, tuple(_BOUNDS[place]))

    def _interval(
        self, best: float, profile: Callable[[float], float], bounds: Sequence[float]
    ) -> tuple[float, float, float]:
        """`best`, and on each side of it where the `profile` has fallen by the limit, or else the bound."""

        @cache
        def excess(value: float) -> float:
            return math.sqrt(max(0.0, 2 * (self.value - profile(value)))) - math.sqrt(self._limit)

        def end(bound: float) -> float:
            inner, step = best, min(0.25, 2 / math.sqrt(self._likelihood.failures))
            while excess(outer := best + math.copysign(min(step, abs(bound - best)), bound - best)) < 0:
                if step >= abs(bound - best):
                    return float(bound)
                inner = outer
                step *= 2
            return float(brentq(excess, inner, outer, xtol=1e-4 * step))

        return best, end(bounds[0]), end(bounds[1])
