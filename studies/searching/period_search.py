"""The search for the best rotation period of one layout."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rotawatt.model.figures.estimate import Estimate, Z
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.errors import LimitError
from rotawatt.model.variants import harmless_switching
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.trial import Trial

AS_WELL = 0.05
"""Periods whose figure is within this share of the best do about as well."""

NEGLIGIBLE = 0.005  # a gain below this share is no reason to rotate, nor to rotate more often
SCREENING = 0.05  # the effort of a first, rough look
_NEAR = 0.25  # periods within this share of the best help to place it
_COARSE = (1, 3)  # periods are these times a power of ten
_FINE = (1, 1.25, 1.6, 2, 2.5, 3, 4, 5, 6.3, 8)
_SECOND_LOOK = 0.25  # an effort
_BRISK = 500  # ticks in a mission, which spread the wear as evenly as any more would


class Turns(NamedTuple):
    """What rotation can do for a layout. `still` and `rotated` are finals, and `tried` the screened periods.

    `near` is the range of periods that do about as well as `period`. With nothing to try, the period is inf.
    """

    tried: dict[float, Trial]
    period: float
    near: tuple[float, float]
    still: Trial
    rotated: Trial

    @property
    def pays(self) -> bool:
        return has_memory(self.still.scenario) and self.rotated.beats(self.still, NEGLIGIBLE)

    @property
    def unsettled(self) -> bool:
        """Whether rotation would pay, but for the doubt on its figure."""
        gain = self.rotated.gain_over(self.still)
        return bool(
            has_memory(self.still.scenario) and gain and gain.low > 0 and gain.value > NEGLIGIBLE and not self.pays
        )

    @property
    def best(self) -> Trial:
        return self.rotated if self.pays else self.still


def best_rotation(bench: Bench, scenario: Scenario) -> Turns:
    """Search the period, and measure its gain on other histories, so that the choice does not flatter it.

    The scenario's own rotation stands unless that period is then significantly better.
    """
    tried = rough_periods(bench, scenario)
    if tried and has_memory(scenario):
        _refine(bench, scenario, tried)
    period, near = _choice(tried) if tried else (math.inf, (math.inf, math.inf))
    own = scenario.rotation.periods[0] if scenario.rotation else math.inf
    steady = scenario.rotation and len(scenario.rotation.periods) == 1
    stays = steady and near[0] <= own <= near[1] < math.inf and _too_close(tried[period], own / period)
    pair = [with_period(scenario, math.inf), scenario if stays else with_period(scenario, period)]
    still, rotated, *_ = bench.trusted([*pair, scenario] if scenario.rotation else pair)
    gain = rotated.gain_over(still)
    if has_memory(scenario) and tried and gain and gain.low <= 0 and gain.high > 2 * AS_WELL:
        still, rotated = bench.sharpened(pair)
    (given,) = bench.trusted([scenario]) if scenario.rotation else (still,)
    as_good = given.risk <= rotated.risk or (given.beats(still, NEGLIGIBLE) and not rotated.beats(given, NEGLIGIBLE))
    if scenario.rotation and tried and has_memory(scenario) and as_good:
        return Turns(tried, own, (min(near[0], own), max(near[1], own)), still, given)
    return Turns(tried, own if stays else period, near, still, rotated)


def _too_close(best: Trial, ratio: float) -> bool:
    """Whether no final would tell the `best` period from `ratio` times it, which does about as well."""
    return best.costly or (best.score.sampled and 1 / _FINE[1] <= ratio <= _FINE[1])


def with_period(scenario: Scenario, period: float) -> Scenario:
    """`scenario` rotated at `period`; not at all if that is inf."""
    return scenario.replace({"rotation.period": period} if period < math.inf else {"rotation": None})


def can_rotate(scenario: Scenario) -> bool:
    """Whether a channel is ever off while all are sound."""
    return scenario.wanted(min(scenario.demands)) < scenario.converter.channels


def has_memory(scenario: Scenario) -> bool:
    """Whether it can matter which channels are on. If not, rotation gains nothing, whatever a sample says."""
    return ages(scenario) or not scenario.alike or finds_failures(scenario)


def finds_failures(scenario: Scenario) -> bool:
    """Whether a tick can bring to light a failure that is then dealt with."""
    return (scenario.hides and scenario.repaired) or scenario.maintenance.missed > 0


def ages(scenario: Scenario) -> bool:
    """Whether the hazard of some way to fail changes with age."""
    shapes = [mode.shape for mode in (scenario.wear, *scenario.modes.values()) if mode and getattr(mode, "ages", True)]
    return any(shape != 1 for shape in shapes)


def rotating_hours(scenario: Scenario) -> float:
    """The hours of the mission in which ticks may come."""
    return min(scenario.mission.duration, scenario.rotation.until if scenario.rotation else math.inf)


def _ladder(steps: Sequence[float], low: float, high: float) -> list[float]:
    """The round periods from `low` up to, but without, `high`."""
    powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    return [period for power in powers for step in steps if low <= (period := float(f"{step}e{power}")) < high]


def _screen(bench: Bench, scenario: Scenario, periods: Sequence[float], effort: float) -> dict[float, Trial]:
    variants = [with_period(scenario, period) for period in periods]
    return dict(zip(periods, bench.screen(variants, effort), strict=True))


def may_gain(bench: Bench, scenario: Scenario) -> bool:
    """Whether the period is worth a search.

    Where each figure is costly, like channels get one test: brisk turns, if switching did no harm, must gain something.
    """
    if not (bench.costly and scenario.alike and has_memory(scenario) and can_rotate(scenario)):
        return has_memory(scenario)
    harmless = scenario.replace(harmless_switching(scenario))
    trials = _screen(bench, harmless, [rotating_hours(scenario) / _BRISK, math.inf], 2 * _SECOND_LOOK)
    brisk, still = trials.values()
    if brisk.doubtful and not still.doubtful:  # such a figure errs on the low side, which flatters the turns
        return brisk.estimate.value < (1 - AS_WELL) * still.estimate.value
    return not _slight(brisk.gain_over(still))


def _slight(gain: Estimate | None) -> bool:
    """Whether a screening shows that there is little to gain."""
    return gain is not None and gain.value < AS_WELL and gain.high < _NEAR


def rough_periods(bench: Bench, scenario: Scenario) -> dict[float, Trial]:
    """Rough figures by period, down a coarse ladder until they get worse or level off; none if nothing can rotate."""
    span, rotation = rotating_hours(scenario), scenario.rotation
    if not can_rotate(scenario) or span <= 1e-6:
        return {}
    walks = rotation is not None and (rotation.queue != "fifo" or rotation.retire != "head" or rotation.timetable)
    shortest = max(span / (1000 if walks else 50_000), min(1.0, span / 1000))
    rungs = _ladder(_COARSE, shortest, span)[::-1]
    tried = _screen(bench, scenario, rungs[:4], SCREENING)
    for at in range(4, len(rungs)):
        unseen = any(trial.estimate.value == 0 for trial in tried.values())  # nothing could show itself better
        if unseen or not has_memory(scenario) or _past_the_best(tried) or _flat(tried):
            break
        try:
            tried |= _screen(bench, scenario, rungs[at : at + 1], SCREENING)
        except LimitError:  # shorter periods take more steps still
            break
    return tried


def _refine(bench: Bench, scenario: Scenario, tried: dict[float, Trial]) -> None:
    """Add to `tried` a fine ladder around the best rung or, if the optimum is flat, more histories for the best."""
    rungs = sorted(tried)
    at = min(range(len(rungs)), key=lambda at: tried[rungs[at]].ceiling)
    best, (still,) = tried[rungs[at]], bench.screen([with_period(scenario, math.inf)], SCREENING)
    if best.estimate.value == 0 or _slight(best.gain_over(still)) or (bench.costly and not best.beats(still)):
        return
    below, above = rungs[max(at - 1, 0)], rungs[at + 1] if rungs[at + 1 :] else rotating_hours(scenario)
    gains = [best.gain_over(tried.get(period, still)) for period in (below, above) if period != rungs[at]]
    steep = any(gain is None or gain.value > 2 * AS_WELL or gain.high > 2 * _NEAR for gain in gains)
    if best.costly:  # a fine ladder pays only between two rungs that are clearly worse
        steep = all(gain and gain.low > 2 * AS_WELL for gain in gains)
    if steep:
        fine = _ladder(_FINE, below, above)[1:]
        half = _screen(bench, scenario, fine[1::2], _SECOND_LOOK)
        ranks = sorted(half.values(), key=lambda trial: trial.risk)
        level = len(ranks) > 2 and best.score.sampled and not ranks[0].beats(ranks[-1], 2 * AS_WELL)
        tried |= half | _screen(bench, scenario, [] if level else fine[::2], _SECOND_LOOK)
    elif not best.costly:
        levels = _levels(tried)
        tried |= _screen(bench, scenario, sorted(levels, key=levels.__getitem__)[:3], _SECOND_LOOK)


def _past_the_best(tried: dict[float, Trial]) -> bool:
    """Whether the shortest periods are clearly worse than the best and getting worse, as switching takes its toll."""
    shortest, second, *_ = (tried[period].estimate for period in sorted(tried))
    best = min(trial.estimate.high for trial in tried.values())
    return shortest.low > second.high and second.low > (1 + _NEAR) * best


def _flat(tried: dict[float, Trial]) -> bool:
    """Whether the shortest period clearly gains little on one that is ten times as long."""
    periods = sorted(tried)
    return periods[0] * 200 < periods[-1] and _slight(tried[periods[0]].gain_over(tried[periods[2]]))


def _levels(tried: dict[float, Trial], *, cautious: bool = True) -> dict[float, float]:
    """The figure to judge each period by.

    On a flat optimum the lowest sample is mostly luck. So, where a + b·period + c/period (the harm of waiting, and that
    of switching) fits the periods near the best within their noise, the fit stands for them. Otherwise it is the
    estimate or, if `cautious`, its ceiling, which keeps a loosely known period from winning.
    """
    from scipy.special import chdtri

    figures = {period: trial.estimate for period, trial in tried.items()}
    levels = {period: trial.ceiling if cautious else trial.estimate.value for period, trial in tried.items()}
    ceiling = (1 + _NEAR) * min(figure.high for figure in figures.values())
    sound = [period for period, trial in tried.items() if trial.score.sampled and not trial.doubtful]
    near = [period for period in sound if 0 < figures[period].low < figures[period].value <= ceiling]
    if len(near) < 6:
        return levels
    periods = np.array(near) / np.median(near)
    values = np.array([figures[one].value for one in near])
    errors = np.array([figures[one].high - figures[one].low for one in near]) / 2 / Z
    basis = np.column_stack([np.ones(len(near)), periods, 1 / periods])
    fitted = basis @ np.linalg.lstsq(basis / errors[:, None], values / errors)[0]
    if np.sum(((fitted - values) / errors) ** 2) > chdtri(len(near) - 3, 0.01):
        return levels
    return levels | dict(zip(near, fitted.tolist(), strict=True))


def _choice(tried: dict[float, Trial]) -> tuple[float, tuple[float, float]]:
    """The longest period that is as good as the best, and the unbroken range around it that does about as well."""
    levels, likely, periods = _levels(tried), _levels(tried, cautious=False), sorted(tried)
    lowest = min(levels.values())
    best = max(period for period in periods if levels[period] <= (1 + NEGLIGIBLE) * lowest)

    def edge(outward: list[float]) -> float:
        worse = (at for at, period in enumerate(outward) if likely[period] > (1 + AS_WELL) * likely[best])
        return outward[next(worse, 0) - 1]

    if tried[best].estimate.is_bound:  # nothing is known to do as well
        return best, (best, best)
    at = periods.index(best)
    return best, (edge(periods[at::-1]), edge(periods[at:]))
