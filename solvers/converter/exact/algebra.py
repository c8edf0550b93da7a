"""Exponentials and powers of Markov matrices, by adding and multiplying non-negative numbers only.

Nothing is subtracted, so a probability of 1e-15 has as many right digits as one of 0.5, and equal rates are no special
case. A distribution is a row vector. The last columns of every matrix are the chain's counters.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.state_space import Entries, StateSpace
from rotawatt.model.values import limits
from rotawatt.model.values.errors import LimitError

Matrix = Any  # a NumPy array where small or full, else a SciPy CSR array

_DENSE = 64
_JUMPS = 8.0  # the mean number of jumps in the longest time that one series covers
_TERMS = 64  # P(Poisson(8) >= 64) is about 2e-35
TRUNCATION = 1e-34
_INVERSES = 1 / np.arange(_TERMS).clip(1)
_CALL = 5000  # the fixed cost of one product, in multiplications


def matrix(entries: Entries, diagonal: Floats) -> Matrix:
    """The matrix of `entries`, plus `diagonal`."""
    if diagonal.size <= _DENSE:
        result = np.diag(diagonal)
        for place, value in entries.items():
            result[place] += value
        return result
    from scipy import sparse

    rows, columns = np.array(list(entries), int).reshape(-1, 2).T
    shape = diagonal.size, diagonal.size
    return sparse.csr_array((list(entries.values()), (rows, columns)), shape=shape) + sparse.diags_array(diagonal)


def _is_sparse(power: Matrix) -> bool:
    return not isinstance(power, np.ndarray)


class Powers:
    """Products with high powers of one matrix. It is squared whenever that has become cheaper than stepping on.

    The matrix's last `counters` columns are no states.
    """

    def __init__(self, step: Matrix, counters: int) -> None:
        self._counters = counters
        self._ladder = [step.T]  # transposed, since SciPy is quick at matrix @ vector only
        self._spent = self._since_squaring = 0.0
        self._squaring = _squaring_cost(step)

    def advance(self, vector: Floats, steps: int) -> Floats:
        """`vector` after `steps` steps."""
        while (repeats := steps >> (len(self._ladder) - 1)) > 1 and self._worth_squaring(repeats):
            self._square()
        cost = repeats * (self._ladder[-1].size + _CALL)
        self._since_squaring += cost
        self._spend(cost)
        for _ in range(repeats):
            vector = self._ladder[-1] @ vector
        for level, power in enumerate(self._ladder[:-1]):
            if steps >> level & 1:
                vector = power @ vector
        return vector

    def _worth_squaring(self, repeats: int) -> bool:
        top = self._ladder[-1].size
        room = sum(power.size for power in self._ladder) + 4 * top < limits.EXACT_ENTRIES
        return bool(room and self._since_squaring + repeats * (top + _CALL) > 2 * self._squaring)

    def _square(self) -> None:
        self._spend(self._squaring)
        top = self._ladder[-1].T
        if _is_sparse(top) and top.size > 0.15 * top.shape[0] ** 2 and top.shape[0] < 700:
            top = top.toarray()
        top = _stochastic(top @ top, self._counters)
        self._ladder.append(top.T)
        self._since_squaring, self._squaring = 0.0, _squaring_cost(top)

    def _spend(self, cost: float) -> None:
        self._spent += cost
        if self._spent > limits.EXACT_OPERATIONS:
            raise LimitError(f"its states and ticks take more than the limit of {limits.EXACT_OPERATIONS:,} operations")


def _squaring_cost(power: Matrix) -> float:
    if not _is_sparse(power):
        return float(power.shape[0] ** 3 / 8 + 3 * _CALL)
    power = power.tocsr()
    return 4.0 * float(np.diff(power.indptr)[power.indices].sum()) + 100 * _CALL


def _stochastic(power: Matrix, counters: int) -> Matrix:
    """Rescale each row's probabilities to a sum of 1, and with them a counter's hold on what it has counted.

    Otherwise every squaring would double their rounding error.
    """
    is_state = np.arange(power.shape[0]) < power.shape[0] - counters
    sums = np.where(is_state, power @ is_state.astype(float), power.diagonal())
    sums[sums == 0] = 1
    if not _is_sparse(power):
        return power / sums[:, None]
    from scipy import sparse

    return sparse.diags_array(1 / sums) @ power


class Flow:
    """The chain between ticks, by uniformisation: exp(Gt) is a Poisson mixture of the powers of I + G/q."""

    def __init__(self, space: StateSpace) -> None:
        leaving = [0.0] * space.width
        for (row, column), rate in space.rates.items():
            if column <= space.size:
                leaving[row] += rate
        self._rate = max(leaving) or 1.0
        self.counters, self._fills = len(space.counters), space.returns
        self.span = _JUMPS / self._rate
        stays = 1 - np.array(leaving) / self._rate
        self._jump = matrix({at: rate / self._rate for at, rate in space.rates.items()}, stays)
        self._depth = max(space.out) + 3
        self._stack = None if _is_sparse(self._jump) else _first_powers(self._jump)

    @cached_property
    def spans(self) -> Powers:
        """Steps of `span` hours."""
        return Powers(self.over(self.span), self.counters)

    def over(self, time: float) -> Matrix:
        """exp(G time)."""
        halvings = max(0, math.ceil(math.log2(time / self.span)))
        weights = self.weights(np.array([time / 2**halvings]))[0]
        if self._stack is not None:
            result = (weights @ self._stack.reshape(_TERMS, -1)).reshape(self._jump.shape)
        else:
            from scipy import sparse

            width = self._jump.shape[0]
            term: Matrix = np.eye(width) if self._fills else sparse.eye_array(width, format="csr")
            result = weights[0] * term
            for weight in weights[1 : self._terms(weights)]:
                term = term @ self._jump
                result += weight * term
                limits.require(3 * result.size, limits.EXACT_ENTRIES, "matrix entries")
        for _ in range(halvings):
            result = _stochastic(result @ result, self.counters)
        return result

    def rows(self, vectors: Floats, times: Floats) -> Floats:
        """Each row of `vectors` after its own time."""
        if times.max() > self.span:
            spans, times = np.divmod(times, self.span)
            vectors = np.array([self.spans.advance(row, int(count)) for row, count in zip(vectors, spans, strict=True)])
        weights = self.weights(times)
        if self._stack is not None:
            return np.asarray((weights[:, None] @ (vectors @ self._stack).swapaxes(0, 1))[:, 0])
        term, jump = vectors.T.copy(), self._jump.T
        result = term * weights[:, 0]
        for order in range(1, self._terms(weights.max(axis=0))):
            term = jump @ term
            result += term * weights[:, order]
        return result.T

    def series(self, vector: Floats) -> Floats:
        """`vector` after 0, 1, 2... jumps. Its rows, mixed by `weights`, give it at any time within `span`."""
        if self._stack is not None:
            return np.asarray(vector @ self._stack)
        terms, jump = [vector], self._jump.T
        for _ in range(_TERMS - 1):
            terms.append(jump @ terms[-1])
        return np.array(terms)

    def weights(self, times: Floats) -> Floats:
        """For each time within `span`, the Poisson probabilities of 0, 1, 2... jumps."""
        jumps = self._rate * times
        factors = np.multiply.outer(jumps, _INVERSES)
        factors[:, 0] = np.exp(-jumps)
        return np.multiply.accumulate(factors, axis=1, out=factors)

    def _terms(self, weights: Floats) -> int:
        """Enough terms to leave out less than `TRUNCATION`, and to reach well past the deepest state."""
        return max(int(np.flatnonzero(weights > TRUNCATION / 10)[-1]) + 1, min(_TERMS, self._depth + 8))


def _first_powers(jump: Floats) -> Floats:
    stack = np.empty((_TERMS, *jump.shape))
    stack[0], known = np.eye(len(jump)), 1
    while known < _TERMS:
        np.matmul(stack[:known].reshape(-1, len(jump)), jump, out=stack[known : 2 * known].reshape(-1, len(jump)))
        jump, known = jump @ jump, 2 * known
    return stack
