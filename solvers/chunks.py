"""Sampling in numbered chunks, here or on workers, with figures that do not depend on where a chunk ran."""

from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Generic, Protocol, Self, TypeVar

from rotawatt.model.figures.sampling import Sampling
from rotawatt.model.values.errors import STOPS, why_stopped
from rotawatt.solvers.workers import in_order


class Summable(Protocol):
    def __add__(self, other: Self, /) -> Self: ...


Total = TypeVar("Total", bound=Summable)


@dataclass(frozen=True)
class Gathered(Generic[Total]):
    """The sum of the chunks that were done, and what a user should know about where the run stopped."""

    total: Total
    partial: bool = False
    notes: tuple[str, ...] = ()
    why: str | None = None  # if it is partial: "Interrupted", or "Stopped, as ..."


def gather(
    job: Callable[[int, int], Total],
    sampling: Sampling,
    *,
    runs: int,
    chunk: int,
    precision: Callable[[Total], float],
    threads: bool = False,
) -> Gathered[Total]:
    """Sum `job(first, count)` over `runs` histories, or until `precision(total)` meets that of `sampling`.

    Chunks are summed in their order, so the workers change nothing. `chunk` must not depend on the machine or the
    clock either. `threads` says that `job` releases the GIL.
    """
    state: tuple[Total, int] | None = None  # one name, so that Ctrl-C cannot part the sum from its count
    try:
        with closing(in_order(partial(_unpack, job), spans(runs, chunk), sampling, threads=threads)) as parts:
            for part in parts:
                state = (part, min(chunk, runs)) if state is None else (state[0] + part, min(state[1] + chunk, runs))
                if sampling.progress:
                    sampling.progress(state[1], runs)
                if sampling.precision and precision(state[0]) <= sampling.precision:
                    return Gathered(state[0])
    except STOPS as stop:
        if state is None or not sampling.interruptible:
            raise
        why = why_stopped(stop)
        return Gathered(state[0], True, (f"{why}: this is a partial estimate, from {state[1]:,} histories.",), why)
    assert state is not None
    if sampling.precision:
        missed = f"A precision of {100 * sampling.precision:g}% was not reached within the cap of {runs:,} histories."
        return Gathered(state[0], notes=(missed,))
    return Gathered(state[0])


def spans(total: int, chunk: int) -> Iterator[tuple[int, int]]:
    """`total` things as (first, count), `chunk` at a time."""
    return ((first, min(chunk, total - first)) for first in range(0, total, chunk))


def _unpack(job: Callable[[int, int], Total], span: tuple[int, int]) -> Total:
    return job(*span)
