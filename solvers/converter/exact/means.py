"""The mean time until a chain fails, from each of its states, with no subtraction. inf is for ever."""

import math

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.state_space import StateSpace
from rotawatt.solvers.chain.elimination import until_exit


def without_jumps(space: StateSpace) -> Floats:
    """The mean lives if no tick or visit comes."""
    if space.returns:
        rates = np.zeros((space.size, space.width))
        for place, rate in space.rates.items():
            rates[place] = rate
        return by_elimination(rates[:, : space.size + 1], np.ones(space.size))
    onward: list[list[tuple[int, float]]] = [[] for _ in range(space.size)]
    for (row, column), rate in space.rates.items():
        if column <= space.size:
            onward[row].append((column, rate))
    means = [0.0] * (space.size + 1)
    for state in reversed(space.order):
        leaving = sum(rate for _, rate in onward[state])
        ahead = sum(rate * means[target] for target, rate in onward[state])
        means[state] = (1 + ahead) / leaving if leaving else math.inf
    return np.array(means[:-1])


def by_elimination(moves: Floats, hours: Floats) -> Floats:
    """From the rates or probabilities between states, with those of failing as a last column, and hours per step."""
    sums, endless = until_exit(moves[:, :-1], moves[:, -1], hours[:, None])
    return np.where(endless, math.inf, sums[:, 0])
