"""Samples of a converter's outages, for a system in which they are too rare for plain histories."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from rotawatt.model.figures.estimate import Z
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.result import Result
from rotawatt.model.scenario import Scenario
from rotawatt.model.system.outages import OutageSample
from rotawatt.model.system.sections import Element
from rotawatt.model.system.stand_in import dropouts, outages_and_unavailability, spread
from rotawatt.model.values.errors import MethodError

_OUTAGES = 10_000  # in the sample of each element, if the effort pays for them
_MOST_ROWS = 300_000
_STEPS = 1.5e6  # of the converter's kernel, at most, at an effort of 1
_RARE_STEPS = 1000  # that an outage from the rare engine takes, at best
_FIRST_HISTORIES = 200
_CLOSE = 0.05  # a misfit, beyond the converter's own intervals, within which plain histories show the long outages


def draw(elements: list[Element], solved: Result, seed: int, effort: float) -> list[tuple[OutageSample, float]]:
    """An independent sample for each of the `elements`, which have one converter. None if it never goes out.

    A sample gives the times and the lengths. Their number is set to that of the `solved` converter, whose time down
    then checks the sample's. With each comes the logarithm of the factor by which it may put a system's figure off.
    """
    outages, _ = outages_and_unavailability(solved)
    if not outages.value:
        return []
    horizon = solved.scenario.mission.duration
    history, starts, ends, weights = _weighted(solved, _OUTAGES * len(elements), effort * _STEPS, seed).T
    lengths = ends - starts
    found = []
    for place, element in enumerate(elements):
        own = history % len(elements) == place
        shares = np.where(own, weights, 0.0)
        for kind, count in ((lengths == 0, dropouts(solved)), (lengths > 0, outages.value - dropouts(solved))):
            shares[kind] *= max(0.0, count) / (shares[kind].sum() or 1)
        if not shares.any() or math.isinf(misfit := _misfit(lengths, shares, solved)):
            raise MethodError("its histories had too few outages", "use --method fast")
        kept = shares > 0
        lasting = np.where(lengths == 0, element.dropout_length, lengths)
        sample = OutageSample(starts[kept], lasting[kept], shares[kept], horizon)
        covered = 2 * dropouts(solved) * element.dropout_length / horizon  # outages within a dropout are counted apart
        noise = Z / math.sqrt(_effective(shares))
        found.append((sample, max(spread(outages), misfit, noise) + covered))
    return found


def share_of_firsts(solved: Result) -> float:
    """The least share of a converter's outages that do not follow closely on another, as at each peak of one repair."""
    if not (solved.outages and solved.outages.low and solved.unreliability.high):
        return 1.0
    if solved.unreliability.high < 0.5:
        return min(1.0, -math.log1p(-solved.unreliability.high) / solved.outages.low)
    return 1 / _dispersion(solved.scenario)


def _dispersion(scenario: Scenario) -> float:
    """The variance of the outages in a mission over their mean, as far as it clearly passes 1.

    Where bunches come at random, it is at least their mean size.
    """
    from rotawatt.solvers.converter.fast import engine as fast

    runs = round(np.clip(_STEPS / fast.cost(scenario, scenario.mission.duration, common=True), 100, 10_000))
    counts = np.diff(fast.outages(scenario, 0, 0, runs)[0], prepend=0)
    return max(1.0, float(counts.var() / (counts.mean() or 1)) / (1 + Z * math.sqrt(2 / runs)))


def _weighted(solved: Result, wanted: int, steps: float, seed: int) -> Floats:
    """Rows of a history, a start, an end and a weight: as many as are worth `wanted` equal ones, within some `steps`.

    They are from plain histories if those give both the number of outages and their hours, and else from the rare
    engine's, which seek out the long ones too.
    """
    from rotawatt.solvers.converter.fast import engine as fast
    from rotawatt.solvers.converter.rare import engine as rare

    scenario = solved.scenario
    outages, down = outages_and_unavailability(solved)

    def plain(first: int, count: int) -> Floats:
        totals, spans = fast.outages(scenario, seed, first, count)
        history = first + np.searchsorted(totals, np.arange(len(spans)), side="right")
        return np.column_stack([history, spans.clip(max=scenario.mission.duration), np.ones(len(spans))])

    def worth(rows: Floats) -> float:
        _, starts, ends, weights = rows.T
        return min(_effective(weights), 2 * _effective(weights * (ends - starts)) if down.value else math.inf)

    def gathered(source: Callable[[int, int], Floats], most: float) -> Floats:
        rows = np.zeros((0, 4))
        done = 0
        while done < most and worth(rows) < wanted and len(rows) < _MOST_ROWS:
            count = math.ceil(max(_FIRST_HISTORIES, min(done / 2, most / 8)))
            rows = np.vstack([rows, source(done, count)])
            done += count
        return rows

    most = steps / fast.cost(scenario, scenario.mission.duration, common=True)
    enough = min(wanted / 4, outages.value * most / 10 if solved.method == "fast" else steps / _RARE_STEPS)
    common = gathered(plain, most if outages.value * most >= enough else 0)
    close = _CLOSE + spread(outages) + (spread(down) if down.value else 0)
    if worth(common) >= enough and _misfit(common[:, 2] - common[:, 1], common[:, 3], solved) < close:
        return common
    return gathered(partial(rare.outages, scenario, seed), steps / rare.outage_plan(scenario, seed).work)


def _misfit(lengths: Floats, weights: Floats, solved: Result) -> float:
    """The logarithm of the factor by which a sample's mean length is off from that of the `solved` converter."""
    outages, down = outages_and_unavailability(solved)
    length = float(np.average(lengths, weights=weights))
    if not (length and down.value):
        return math.inf if down.value else 0.0
    return abs(math.log(length * outages.value / (down.value * solved.scenario.mission.duration)))


def _effective(weights: Floats) -> float:
    """The number of equal weights that would tell as much (Kish's effective sample size)."""
    return float(1 / np.sum((weights / weights.sum()) ** 2)) if weights.any() else 0.0
