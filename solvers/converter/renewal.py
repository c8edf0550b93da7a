"""The unreliability of like channels that wear, without rotation or repair, by convolution. Nothing is sampled.

Each of the n places that are on is a renewal process for as long as cold spares last. Let the last spare go in at time
u. By then the places have had K failures between them, and the converter fails by t if more than `hot` of the n
channels that are on at u fail by t. So the figure is an integral over u of a product of n generating functions, in
which z counts a place's failures up to u, and y its failure between u and t.
"""

import math
from collections.abc import Callable

import numpy as np

from rotawatt.model import features
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.laws import Law
from rotawatt.model.modes import even_pace, mode_table
from rotawatt.model.result import Result, curve_times
from rotawatt.model.scenario import Scenario
from rotawatt.model.values import limits
from rotawatt.model.values.errors import LimitError, MethodError

TOLERANCE = 1e-3
"""The relative error that the grid is refined to."""

_OTHERS = "use --method rare, or fast where failures are common"
_FIRST_GRID, _ROUNDING = 32, 1e-9

Hazard = Callable[[Floats], Floats]
"""A channel's cumulative hazard against its hours on."""


def obstacle(scenario: Scenario) -> str | None:
    """What keeps the places of `scenario` from being like renewal processes, if anything."""
    if unknown := features.beyond(scenario, features.RENEWING):
        return unknown[0]
    layout = scenario.converter
    if _paces(scenario, layout.on) != _paces(scenario, layout.needed):
        return "hot spares whose loss raises the stress on the others"
    return None


def _paces(scenario: Scenario, on: int) -> list[tuple[Law, float]]:
    """Each mode's law, and the stress by which a channel runs through it while `on` are on."""
    return [(mode.laws[0], even_pace(scenario, mode, on)) for mode in mode_table(scenario)]


def solve(scenario: Scenario) -> Result:
    """The mission's unreliability and its curve, each with the bound that finer grids show."""
    if reason := obstacle(scenario):
        raise MethodError(f"the renewal method cannot serve {reason}", _OTHERS)
    times = curve_times(scenario.mission.duration)
    end = _refined(scenario, times[-1:], TOLERANCE, limits.RENEWAL_OPERATIONS)
    if end[0, 2] - end[0, 1] > 20 * TOLERANCE * end[0, 0]:
        raise LimitError("the renewal method cannot serve a scenario that needs so fine a grid", _OTHERS)
    before = _refined(scenario, times[1:-1], 10 * TOLERANCE, limits.RENEWAL_OPERATIONS / 10)
    points = np.column_stack([times, np.vstack([np.zeros(3), np.minimum(before, end), end])])
    return Result(scenario, "renewal", Estimate(*end[0].tolist()), None, None, points)


def _refined(scenario: Scenario, times: Floats, tolerance: float, most: float) -> Floats:
    """Rows of value, low and high. The grid is halved while the work stays under `most`, and at least twice.

    The error falls with the square of the step. The value is Richardson's, and the bound is the last change, or a
    quarter of the one before if that is more: either is thrice the error that the extrapolation took away.
    """
    cells = _FIRST_GRID
    limits.require(_work(scenario, 4 * cells, len(times)), limits.RENEWAL_OPERATIONS, "steps of convolution", _OTHERS)
    coarse, middle = _failed(scenario, times, cells), _failed(scenario, times, cells := 2 * cells)
    while True:
        fine = _failed(scenario, times, cells := 2 * cells)
        error = np.maximum(abs(fine - middle), abs(middle - coarse) / 4) + _ROUNDING * fine
        if np.all(error <= tolerance * fine) or _work(scenario, 2 * cells, len(times)) > most:
            value = fine + (fine - middle) / 3
            return np.column_stack([value, value - error, value + error]).clip(0, 1)
        coarse, middle = middle, fine


def _work(scenario: Scenario, cells: int, count: int) -> float:
    """Roughly, the multiplications for `count` times. Those of a convolution are ten times as quick as the others."""
    layout = scenario.converter
    products = math.log2(layout.on) * (layout.cold * (layout.hot + 2)) ** 2
    return count * cells * (products + (layout.cold + 1) * cells / 10)


def _failed(scenario: Scenario, times: Floats, cells: int) -> Floats:
    """The unreliability at each of `times`, each on a grid of its own. A spare that fails to start is one fewer."""
    layout, risk = scenario.converter, scenario.switching.on_failure
    paces = _paces(scenario, layout.on)

    def hazard(hours: Floats) -> Floats:
        return np.minimum(sum((law.hazards(hours * pace) for law, pace in paces), np.zeros_like(hours)), 700)

    good = range(layout.cold + 1)
    odds = [math.comb(layout.cold, count) * (1 - risk) ** count * risk ** (layout.cold - count) for count in good]
    return np.asarray(odds @ _by_spares(hazard, times, cells, layout.on, layout.hot, layout.cold))


def _by_spares(hazard: Hazard, times: Floats, cells: int, on: int, hot: int, cold: int) -> Floats:
    """The unreliability with 0 to `cold` good spares (rows) at each of `times` (columns)."""
    halves = hazard(np.outer(times, np.linspace(0, 1, 2 * cells + 1)))  # at every node, and half way between
    alive, dead = np.exp(-halves), -np.expm1(-halves)

    def between(early: slice, late: slice) -> Floats:
        return alive[:, early] * -np.expm1(halves[:, early] - halves[:, late])

    # Arrays by [z, y, time, node u]. A channel that went in during a cell is taken to have done so in its middle.
    place = np.zeros((max(cold, 1), hot + 2, len(times), cells + 1))
    place[0, 0], place[0, 1] = alive[:, -1:], between(slice(None, None, 2), slice(-1, None))
    from_middle = np.column_stack([dead[:, 1], between(slice(1, -2, 2), slice(3, None, 2))])
    falls = [between(slice(None, -1, 2), slice(2, None, 2))]  # the chance of a place's 1st, 2nd, ... failure by cell
    for count in range(1, cold):
        went_in = falls[-1]
        falls.append(np.array([np.convolve(*pair)[:cells] for pair in zip(went_in, from_middle, strict=True)]))
        place[count, 0, :, 1:] = np.cumsum(went_in * alive[:, -2::-2], axis=1)
        place[count, 1, :, 1:] = np.cumsum(went_in * dead[:, -2::-2] - falls[-1], axis=1).clip(0)

    last = np.zeros_like(place[:1])  # the channel that goes in at u
    last[0, 0], last[0, 1] = alive[:, ::-2], dead[:, ::-2]
    enough = _times(last, _power(place, on - 1))[:, -1]
    mean = (enough[..., 1:] + enough[..., :-1]) / 2
    found = [enough[0, :, 0]]
    for spares in range(1, cold + 1):
        found.append(on * np.sum(np.array(falls[:spares]) * mean[:spares][::-1], axis=(0, 2)))
    return np.array(found)


def _times(left: Floats, right: Floats) -> Floats:
    """The product of two polynomials in z and y. Higher powers of z are dropped, and those of y join the highest."""
    product = np.zeros_like(right)
    counts, top = len(right), right.shape[1] - 1
    or_more = np.cumsum(right[:, ::-1], axis=1)[:, ::-1]
    for z, y in np.ndindex(left.shape[:2]):
        product[z:, y:top] += left[z, y] * right[: counts - z, : top - y]
        product[z:, top] += left[z, y] * or_more[: counts - z, top - y]
    return product


def _power(base: Floats, exponent: int) -> Floats:
    if exponent == 0:
        one = np.zeros_like(base)
        one[0, 0] = 1
        return one
    if exponent == 1:
        return base
    half = _power(base, exponent // 2)
    square = _times(half, half)
    return _times(base, square) if exponent % 2 else square
