"""What a Markov chain gathers until it leaves a set of states, with no subtraction."""

import numpy as np
from numpy.typing import NDArray

from rotawatt.model.figures.lifetimes import Floats


def until_exit(moves: Floats, exits: Floats, gains: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """From each state: the mean sum of each column of `gains`, and whether it may never leave, and so gather on.

    `moves` between the states and `exits` are rates or probabilities, and `gains` are per hour or per step. The states
    are taken out one by one, and the paths through them kept. What leaves a state is summed from its moves and never
    found as 1 less what stays (Grassmann, Taksar and Heyman, Operations Research 33, 1985).
    """
    count, out = gains.shape
    first = out + 1
    table = np.column_stack([gains, exits, moves])
    endless = np.zeros(count, bool)
    for state in reversed(range(count)):
        row = table[state, : first + state]
        sources = np.flatnonzero(table[:state, first + state])
        if not row[out:].any():  # its sums end here, as if it were an exit
            endless[state] = True
            row[out] = 1
        if endless[state]:
            endless[sources] = True
        row /= row[out:].sum()
        table[sources, : first + state] += np.outer(table[sources, first + state], row)
    sums = table[:, :out].copy()
    for state in range(count):
        targets = np.flatnonzero(table[state, first : first + state])
        sums[state] += table[state, first + targets] @ sums[targets]
        endless[state] |= endless[targets].any()
    return sums, endless
