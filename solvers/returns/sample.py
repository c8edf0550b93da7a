"""Field returns as arrays, and what they show without a life law."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv

from rotawatt.model.figures.estimate import TAIL, Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.returns import FieldRecord
from rotawatt.solvers.fitting import coldness

UNKNOWN_CAUSE = "unknown"

_TURNBULL_WORK = 3e7  # intervals times rounds


def sums(classes: NDArray[np.integer], amounts: Floats, size: int = 0) -> Floats:
    """The sum of the `amounts` in each class from 0, for at least `size` classes."""
    return np.asarray(np.bincount(classes, amounts, size), float)


@dataclass(frozen=True)
class Sample:
    """Groups of channels, each watched from `entered` and known to be sound until `sound`.

    A group that has `failed` did so by `hours`: at that very age where `sound` equals it.
    """

    entered: Floats
    sound: Floats
    hours: Floats
    counts: Floats
    failed: NDArray[np.bool_]
    retired: NDArray[np.bool_]
    causes: NDArray[np.object_]  # None where none is given
    warmth: Floats  # the logarithm of the Arrhenius factor per eV; 0 without temperatures

    @classmethod
    def of(cls, records: Sequence[FieldRecord], reference: float | None = None) -> Self:
        """With a `reference` in °C, every record needs a temperature."""
        kept = [one for one in records if one.count]

        def column(name: str, kind: type = float) -> NDArray[Any]:
            return np.array([getattr(one, name) for one in kept], kind)

        hours, entered, after = map(column, ("hours", "entered", "failed_after"))
        failed = column("failed", bool)
        return cls(
            entered=entered,
            sound=np.where(failed & ~np.isnan(after), np.maximum(after, entered), hours),
            hours=hours,
            counts=column("count"),
            failed=failed,
            retired=column("retired", bool),
            causes=column("cause", object),
            warmth=0 * hours if reference is None else coldness(column("temperature"), reference),
        )

    @property
    def channels(self) -> int:
        return int(self.counts.sum())

    @property
    def failures(self) -> int:
        return int(self.counts @ self.failed)

    @property
    def timed(self) -> bool:
        """Whether the age at every failure is known."""
        return bool((self.sound == self.hours).all())

    @property
    def total_hours(self) -> float:
        """The hours watched. A failure between two inspections counts to their middle."""
        return float(self.counts @ ((self.sound + self.hours) / 2 - self.entered))

    def by_cause(self) -> dict[str, Self]:
        """For each cause, the commonest first, the sample in which the other failures only end the watching."""
        named = np.array([cause or UNKNOWN_CAUSE for cause in self.causes[self.failed]], object)
        samples, middle = {}, (self.sound + self.hours) / 2
        for name in dict.fromkeys(named):
            own = self.failed.copy()
            own[self.failed] = named == name
            sound, hours = np.where(own, [self.sound, self.hours], middle)
            samples[name] = replace(self, failed=own, sound=sound, hours=hours)
        return dict(sorted(samples.items(), key=lambda item: -item[1].failures))

    def at_reference(self, energy: float) -> Self:
        """The ages that these amount to at the reference temperature, by an activation `energy` in eV."""
        pace = np.exp(energy * self.warmth)
        return replace(
            self, entered=self.entered * pace, sound=self.sound * pace, hours=self.hours * pace, warmth=0 * pace
        )

    def rate(self) -> Estimate:
        """Failures over hours, with the chi-squared interval. With none, `high` is the one-sided 95% bound."""
        if self.failures == 0:
            return Estimate(0.0, 0.0, self.rate_bound(1 - 2 * TAIL))
        low = float(gammaincinv(self.failures, TAIL)) / self.total_hours
        return Estimate(self.failures / self.total_hours, low, self.rate_bound(1 - TAIL))

    def rate_bound(self, confidence: float) -> float:
        """What a constant rate is under, with this `confidence`: χ²(2r + 2) / 2T."""
        return float(gammaincinv(self.failures + 1, confidence)) / self.total_hours

    def curve(self) -> tuple[Floats, Floats, Floats]:
        """The ages by which failures were found, their number, and the share failed by then.

        It is the product-limit estimate among those at risk, with Turnbull's rounds of sharing out the failures
        between inspections. Known ages give Johnson's adjusted ranks, in Benard's formula.
        """
        ages, last = np.unique(self.hours[self.failed], return_inverse=True)
        size, counts = len(ages), self.counts[self.failed]
        found = sums(last, counts, size)
        first = np.minimum(np.searchsorted(ages, self.sound[self.failed], "right"), last)
        spans, which = np.unique(first * size + last, return_inverse=True)
        first, last = np.divmod(spans, max(size, 1))
        counts = sums(which, counts)

        def before_each_age(moments: Floats, weights: Floats) -> Floats:
            return np.cumsum(sums(np.searchsorted(ages, moments, "right"), weights, size + 1))[:size]

        entries = np.where(self.failed, np.minimum(self.entered, np.nextafter(self.hours, 0)), self.entered)
        watched = before_each_age(entries, self.counts) - before_each_age(self.hours, self.counts * ~self.failed)
        failures, total = found, self.counts.sum()
        for _ in range(0 if self.timed else min(2000, int(_TURNBULL_WORK / len(spans)))):
            hazards = np.minimum(failures / np.maximum(watched - np.cumsum(failures) + failures, 1e-9), 1 - 1e-9)
            surviving = np.cumprod(np.append(1.0, 1 - hazards))
            weights = counts / np.maximum(surviving[first] - surviving[last + 1], 1e-300)
            covering = np.cumsum(sums(first, weights, size + 1) - sums(last + 1, weights, size + 1))
            earlier, failures = failures, np.maximum(covering[:size] * surviving[:size] * hazards, 0)
            if np.abs(failures - earlier).max() < 1e-7:
                break
        at_risk = np.maximum(watched - np.cumsum(failures) + failures, failures)
        share = -np.expm1(np.cumsum(np.log1p(-failures / (at_risk + 1))))
        if self.timed and not self.entered.any():
            share = ((total + 1) * share - 0.3) / (total + 0.4)
        return ages, found, share
