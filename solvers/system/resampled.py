"""A converter in the rare kernel: its lives or its outages come from its part of `Plant.tables`."""

import math

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.system.outages import HAZARD, LENGTH, TIME
from rotawatt.solvers.draws import next_exponential
from rotawatt.solvers.jit import helper
from rotawatt.solvers.system.records import Part


@helper
def _piece(knots: Floats, value: float) -> int:
    """The straight piece that holds `value`: the last knot that is not above it, short of the very last."""
    return min(max(int(np.searchsorted(knots, value, side="right")) - 1, 0), len(knots) - 2)


@helper
def interpolate(knots: Floats, heights: Floats, value: float) -> tuple[float, float]:
    """The height at `value` of the straight lines between the rising `knots`, and the slope there."""
    piece = _piece(knots, value)
    slope = (heights[piece + 1] - heights[piece]) / (knots[piece + 1] - knots[piece])
    return heights[piece] + slope * (value - knots[piece]), slope


@helper
def converter_rate(tables: Floats, part: Part, now: float) -> float:
    """The rate at which a converter that is up goes out. A life's table holds logarithms."""
    knots = slice(part.knots_from, part.knots_to)
    times, hazards = tables[TIME, knots], tables[HAZARD, knots]
    if part.recovers:
        return interpolate(times, hazards, now)[1]
    age = now - part.born
    if age <= 0:
        return 0.0
    height, slope = interpolate(times, hazards, math.log(age))
    return math.exp(height) * slope / age


@helper
def next_outage(tables: Floats, part: Part, now: float) -> float:
    """When a converter goes out that is new, or back, at `now`."""
    knots = slice(part.knots_from, part.knots_to)
    times, hazards = tables[TIME, knots], tables[HAZARD, knots]
    if not part.recovers:
        return now + math.exp(interpolate(hazards, times, math.log(next_exponential(part)))[0])
    hazard = interpolate(times, hazards, now)[0] + next_exponential(part)
    return max(now, interpolate(hazards, times, hazard)[0]) if hazard < hazards[-1] else math.inf


@helper
def outage_length(tables: Floats, part: Part, now: float) -> float:
    return float(tables[LENGTH, part.knots_from + _piece(tables[TIME, part.knots_from : part.knots_to], now)])
