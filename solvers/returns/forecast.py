"""The returns that a fleet will bring, from its present ages, under each of many laws."""

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.solvers.returns.likelihood import Term
from rotawatt.solvers.returns.sample import Sample, sums

_AGE_CLASSES = 60
_WARMTH_CLASSES = 6


def cohorts(sample: Sample) -> tuple[Floats, Floats, Floats]:
    """The ages, warmths and counts of the channels in service, in classes of like ones."""
    running = ~sample.failed & ~sample.retired
    ages, warmth, counts = sample.hours[running], sample.warmth[running], sample.counts[running]

    def classes(values: Floats, most: int) -> Floats:
        distinct, which = np.unique(values, return_inverse=True)
        return np.asarray(
            which if len(distinct) <= most else (values - distinct[0]) / np.ptp(distinct) * (most - 1e-9), int
        )

    climate = np.unique(classes(warmth, _WARMTH_CLASSES), return_inverse=True)[1]
    cohort = np.unique(classes(ages, _AGE_CLASSES) * _WARMTH_CLASSES + climate, return_inverse=True)[1]
    totals = sums(cohort, counts)
    warmths = sums(climate, counts * warmth) / sums(climate, counts)
    cohort_climate = np.zeros(len(totals), int)
    cohort_climate[cohort] = climate
    return sums(cohort, counts * ages) / totals, warmths[cohort_climate], totals


def simulated(
    fleet: tuple[Floats, Floats, Floats], laws: Floats, step: float, steps: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """The returns, by law and step, and the numbers expected at each step's start. `fleet` is as `cohorts` gives it.

    `laws` has a row of `Term`s for each. A channel that fails is replaced by a new one from the middle of that step.
    """
    ages, warmth, counts = fleet
    climates = np.unique(warmth)
    terms = Term(*laws.T[..., None])  # by term and law
    running = np.tile(counts.astype(np.int64), (len(laws), 1))
    borne = terms.hazard(ages, warmth).sum(axis=0)
    returns, expected = np.zeros((2, len(laws), steps))
    for at in range(steps):
        ages = ages + step
        earlier, borne = borne, terms.hazard(ages, warmth).sum(axis=0)
        chances = np.where(borne > 1e100, 1.0, -np.expm1(np.minimum(earlier - borne, 0)))
        failed = random.binomial(running, chances)
        returns[:, at] = failed.sum(axis=1)
        expected[:, at] = (running * chances).sum(axis=1)
        new = np.column_stack([failed[:, warmth == climate].sum(axis=1) for climate in climates])
        running = np.hstack([running - failed, new])
        borne = np.hstack([borne, np.zeros(new.shape)])
        ages = np.append(ages, np.full(len(climates), step / 2))
        warmth = np.append(warmth, climates)
    return returns, expected
