"""A Markov chain's state probabilities, absorption and long run. Nothing is subtracted, so tiny figures hold."""

import math

import numpy as np

from rotawatt.model.chain import Absorption, Chain, ChainResult
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, expect
from rotawatt.model.values.spec import checked, whole
from rotawatt.solvers.chain.elimination import until_exit
from rotawatt.solvers.chain.long_run import balance, closed_sets, period


def run_chain(chain: Chain, steps: int | None = None, *, start: str | int | None = None) -> ChainResult:
    """The state probabilities at each step, where and when the chain is absorbed, and its long-run shares.

    Parameters
    ----------
    chain : Chain
        As `load_chain` or `Chain(matrix)` gives it.
    steps : int
        The last step. A chain with one matrix per step takes by default as many as it has matrices.
    start : str or int, optional
        A state's name, or its number from 1. By default, the first state.

    Returns
    -------
    ChainResult
        With `probabilities[step, state]`, `absorption`, `mean_steps` and `steady_state`.

    Examples
    --------
    >>> run_chain(Chain([[0.75, 0.25], [0, 1]], ["up", "down"]), steps=2).mean_steps
    4.0

    References
    ----------
    States are eliminated without subtraction, by the method of Grassmann, Taksar and Heyman.
    """
    expect("chain", chain, Chain, "load_chain or Chain(matrix)")
    if steps is None and not chain.varying:
        raise InputError("steps: is required, unless the chain has one matrix per step")
    most = len(chain.matrices) if chain.varying else limits.CHAIN_STEPS
    count = most if steps is None else int(checked("steps", steps, whole(0, most)))
    limits.require((count + 1) * len(chain.states), limits.CHAIN_CELLS, "probabilities (steps times states)")
    first = 0 if start is None else chain.place(start)
    matrices = chain.matrices / chain.matrices.sum(axis=2, keepdims=True)  # or a sum of 1 + 1e-10 would build up
    probabilities = np.zeros((count + 1, len(chain.states)))
    probabilities[0, first] = 1
    for step in range(count):
        probabilities[step + 1] = np.minimum(1, probabilities[step] @ matrices[step if chain.varying else 0])
    if chain.varying:
        note = "The matrix changes from step to step and is not known beyond them, so there is no long run to work out."
        return ChainResult(chain, first, probabilities, None, (note,))
    ending = absorption(matrices[0])
    notes = ["No state is absorbing."] if ending is None else []
    if ending is not None and math.isinf(ending.mean_steps[first]):
        notes.append("From this start the chain may never be absorbed, so there is no mean number of steps.")
    shares, remarks = _long_run(matrices[0], first)
    return ChainResult(chain, first, probabilities, ending, (*notes, *remarks), shares)


def _long_run(matrix: Floats, first: int) -> tuple[Floats, list[str]]:
    """Each state's share of a long run from `first`: its share of its closed set, times the chance of that set."""
    sets, stopped = closed_sets(matrix), matrix.copy()
    stopped[np.concatenate(sets)] = 0
    ending = absorption(stopped)
    assert ending is not None
    entered, shares = np.zeros((2, len(matrix)))
    entered[list(ending.targets)] = ending.probabilities[first]
    reached, periods = [states for states in sets if entered[states].any()], set()
    for states in reached:
        inner = matrix[np.ix_(states, states)]
        shares[states] = min(1.0, entered[states].sum()) * balance(inner)
        periods.add(period(inner))
    notes = []
    if (cycle := math.lcm(*periods)) > 1:
        notes.append(f"The chain moves in a cycle of {cycle:,} steps, and its long-run shares are means over that.")
    if len(sets) > 1 and max(map(len, sets)) > 1:
        notes.append(f"It has {len(sets):,} sets of states that it never leaves, so the long run depends on the start.")
    return shares, notes


def absorption(matrix: Floats) -> Absorption | None:
    """Absorption probabilities and mean steps from every state; None if no state is absorbing."""
    passing = (matrix - np.diag(matrix.diagonal())).any(axis=1)
    if passing.all():
        return None
    rows = matrix[passing]
    ends = rows[:, ~passing]
    with np.errstate(all="ignore"):  # a mean of over 1e308 steps becomes inf
        sums, endless = until_exit(rows[:, passing], ends.sum(axis=1), np.column_stack([ends, np.ones(len(rows))]))
    probabilities, steps = np.eye(len(matrix))[:, ~passing], np.zeros(len(matrix))
    probabilities[passing] = np.minimum(1, sums[:, :-1])
    steps[passing] = np.where(endless, math.inf, sums[:, -1])
    return Absorption(tuple(np.flatnonzero(~passing).tolist()), probabilities, steps)
