"""Random numbers for kernels. A draw is a hash of where it is used, so it never depends on chunks or workers.

The hash is SplitMix64's (Steele, Lea and Flood, 2014). `branch` makes a key from a key and a number: the seed gives a
key per history, and that one a key per channel or per draw. Pass a seed to a kernel as `np.uint64`.
"""

import math
from typing import Annotated, Protocol

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.solvers.jit import helper, inlined
from rotawatt.solvers.records import Row, array

_GOLDEN, _FIRST, _SECOND = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))


@helper
def branch(key: np.uint64, number: int) -> np.uint64:
    """The `number`-th key under `key`."""
    bits = key + _GOLDEN * np.uint64(np.int64(number) + 1)
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@helper
def history_key(seed: np.uint64, history: int) -> np.uint64:
    """The key of one history."""
    return branch(branch(seed, 0), history)


@helper
def _fraction(bits: np.uint64) -> float:
    return (float(np.int64(bits >> np.uint64(12))) + 0.5) * 2.0**-52


@helper
def uniform(key: np.uint64, number: int) -> float:
    """The `number`-th draw under `key`, strictly between 0 and 1."""
    return _fraction(branch(key, number))


def _ziggurat(edge: float = 7.69711747013105, area: float = 0.003949659822581557) -> Floats:
    """The widths of 256 layers of equal area under exp(-x) (Marsaglia and Tsang, 2000). The lowest holds the tail."""
    widths = [area / math.exp(-edge), edge]
    while len(widths) < 256:
        widths.append(-math.log(area / widths[-1] + math.exp(-widths[-1])))
    return np.array([*widths, 0.0])


_WIDTHS = _ziggurat()
_HEIGHTS = np.exp(-_WIDTHS)


@inlined
def exponential(key: np.uint64, number: int) -> float:
    """The `number`-th draw under `key`, exponential with mean 1. The ziggurat spares 98% of draws a logarithm."""
    bits = branch(key, number)
    layer = bits & np.uint64(255)
    value = _fraction(bits) * _WIDTHS[layer]
    return float(value if value < _WIDTHS[layer + np.uint64(1)] else _overhang(bits, value))


@helper
def _overhang(bits: np.uint64, value: float) -> float:
    """For a point that may lie outside the curve. A fresh draw by the logarithm stands in for a rejected one."""
    layer = np.int64(bits & np.uint64(255))
    if layer == 0:
        return float(_WIDTHS[1] - math.log(uniform(bits, 1)))  # the tail is the whole law again
    height = _HEIGHTS[layer] + uniform(bits, 0) * (_HEIGHTS[layer + 1] - _HEIGHTS[layer])
    return value if height < math.exp(-value) else -math.log(uniform(bits, 1))


_ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))


@inlined
def streamed_exponential(key: np.uint64, number: int) -> float:
    """An exponential draw without a branch or a call, so that a loop over keys can make several at once.

    It is -ln u. With u = 2^e · m and m near 1, ln m = 2 artanh((m - 1) / (m + 1)), a series that is good to 1e-13.
    """
    bits = int(np.float64(uniform(key, number)).view(np.int64))
    octave = (bits - _ROOT_HALF) >> 52
    near_one = float(np.int64(bits - (octave << 52)).view(np.float64))
    x = (near_one - 1) / (near_one + 1)
    y = x * x
    series = 1 + y * (1 / 3 + y * (1 / 5 + y * (1 / 7 + y * (1 / 9 + y * (1 / 11 + y * (1 / 13 + y * (1 / 15)))))))
    return -octave * math.log(2) - 2 * x * series


class Stream(Protocol):
    """A record that takes one draw after another under its key."""

    key: np.uint64
    drawn: int


@inlined
def next_uniform(stream: Stream) -> float:
    stream.drawn += 1
    return uniform(stream.key, stream.drawn)


@inlined
def next_exponential(stream: Stream) -> float:
    stream.drawn += 1
    return exponential(stream.key, stream.drawn)


_OCTAVES, _PARTS, _TERMS = 128, 256, 5


class Root:
    """Tables for x^(1 / shape), which makes a Weibull draw of an exponential one in a fifth of the time of `**`.

    With x = 2^e · m · (1 + r), where m is the middle of one of 256 parts of an octave, the first two factors' roots are
    looked up, and the third's is a short binomial series. The relative error is under 1e-13.
    """

    octave: Annotated[Row[float], _OCTAVES]  # the root of 2^e, from e = -64
    part: Annotated[Row[float], _PARTS]  # the root of m
    reciprocal: Annotated[Row[float], _PARTS]  # 1 / m, per unit of a float's last place
    series: Annotated[Row[float], _TERMS]  # the coefficients of r, r², ...


def tabulate(tables: Root, shape: float) -> None:
    """Fill `tables` for a Weibull `shape` of 0.1 or more."""
    middles, orders = 1 + (np.arange(_PARTS) + 0.5) / _PARTS, np.arange(_TERMS)
    array(tables.octave)[:] = (2.0 ** (np.arange(_OCTAVES) - _OCTAVES // 2)) ** (1 / shape)
    array(tables.part)[:] = middles ** (1 / shape)
    array(tables.reciprocal)[:] = 2.0**-52 / middles
    array(tables.series)[:] = np.cumprod((1 / shape - orders) / (orders + 1))


@inlined
def root(tables: Root, x: float) -> float:
    """For `x` between 2^-64 and 2^64, as every exponential draw is."""
    bits, series = int(np.float64(x).view(np.int64)), tables.series
    octave, part = ((bits >> 52) - 1023 + _OCTAVES // 2) & (_OCTAVES - 1), (bits >> 44) & (_PARTS - 1)
    r = ((bits & ((1 << 44) - 1)) - (1 << 43)) * tables.reciprocal[part]
    rest = 1 + r * series[0] + r * r * (series[1] + r * series[2] + r * r * (series[3] + r * series[4]))
    return tables.octave[octave] * tables.part[part] * rest
