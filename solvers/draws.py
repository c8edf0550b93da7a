"""Random numbers for kernels. A draw is a hash of where it is used, so it never depends on chunks or workers.

The hash is SplitMix64's (Steele, Lea and Flood, 2014). `branch` makes a key from a key and a number: the seed gives a
key per history, and that one a key per channel or per draw. Pass a seed to a kernel as `np.uint64`.
"""

import math

import numpy as np

from rotawatt.solvers.jit import helper

_GOLDEN, _FIRST, _SECOND = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))


@helper
def branch(key: np.uint64, number: int) -> np.uint64:
    """The `number`-th key under `key`."""
    bits = key + _GOLDEN * np.uint64(number + 1)
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@helper
def history_key(seed: np.uint64, history: int) -> np.uint64:
    """The key of one history."""
    return branch(branch(seed, 0), history)


@helper
def uniform(key: np.uint64, number: int) -> float:
    """The `number`-th draw under `key`, strictly between 0 and 1."""
    return (float(np.int64(branch(key, number) >> np.uint64(12))) + 0.5) * 2.0**-52


@helper
def exponential(key: np.uint64, number: int) -> float:
    """The `number`-th draw under `key`, exponential with mean 1."""
    return -math.log(uniform(key, number))
