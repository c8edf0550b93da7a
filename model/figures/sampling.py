"""How much to sample, and where. Every sampling engine takes the same settings."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypedDict, Unpack, cast

from rotawatt.model.values import limits, units
from rotawatt.model.values.errors import InputError, shown
from rotawatt.model.values.spec import bounded, checked, whole

_as_precision = bounded(units.share, 1e-6, 0.5, 'from 1e-6 to 0.5, such as 0.01 or "1%"')

Progress = Callable[[int, int], None]
"""Told how much is done, and of how much at most."""


class RunOptions(TypedDict, total=False):
    """The keywords of every function that samples.

    runs : int, optional
        The histories for each figure. By default, as many as the question needs.
    seed : int, default 0
        One seed gives one result, whatever the workers.
    workers : int, optional
        Local cores to use; 0 for all. By default, as many as the work pays for.
    scheduler : str, optional
        The address of a Dask scheduler that is to do the work.
    progress : callable, optional
        Is told how much is done, and of how much at most.
    """

    runs: int | None
    seed: int
    workers: int | None
    scheduler: str | None
    progress: Progress | None


class SamplingOptions(RunOptions, total=False):
    """`RunOptions`, and one more for the functions that can sample to a precision.

    precision : float or str, optional
        The relative half-width of the interval to reach, such as 0.01 or "1%". `runs` is then a cap.
    """

    precision: float | str | None


@dataclass(frozen=True)
class Sampling:
    """`runs` histories or, with `precision`, as many as that takes and at most `runs`. None lets the engine choose.

    The figures depend on `seed`, and never on `workers` or on a Dask `scheduler`. `workers` is a number of cores, 0 for
    all, or None for as many as the work pays for. With `interruptible`, Ctrl-C or the loss of the workers gives the
    estimate so far, and not an exception.
    """

    runs: int | None = None
    seed: int = 0
    precision: float | None = None
    workers: int | None = 1
    scheduler: str | None = None
    progress: Progress | None = field(default=None, compare=False)
    interruptible: bool = False

    def __post_init__(self) -> None:
        if self.runs is not None:
            object.__setattr__(self, "runs", checked("runs", self.runs, whole(1, limits.HISTORIES)))
        if self.precision is not None:
            object.__setattr__(self, "precision", checked("precision", self.precision, _as_precision))
        object.__setattr__(self, "seed", check_seed(self.seed))
        if self.workers is not None:
            object.__setattr__(self, "workers", checked("workers", self.workers, whole(0, limits.WORKERS)))

    @classmethod
    def of(cls, *, interruptible: bool = False, **options: Unpack[SamplingOptions]) -> "Sampling":
        """The settings that a public function's keywords ask for."""
        settings: dict[str, Any] = {"workers": None, **options}
        if unknown := sorted(settings.keys() - SamplingOptions.__optional_keys__):
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
        return cls(interruptible=interruptible, **settings)

    def options(self) -> SamplingOptions:
        """The keywords that ask for these settings."""
        return cast(SamplingOptions, {name: getattr(self, name) for name in SamplingOptions.__optional_keys__})

    @property
    def cores(self) -> int:
        """The most cores to use. "All" are those that this process may have, by its affinity and its container."""
        if self.workers:
            return self.workers
        from loky import cpu_count

        return min(int(cpu_count()), limits.WORKERS)


def round_count(count: float) -> int:
    """`count` rounded down to one significant digit, and at least 1."""
    step: int = 10 ** int(math.log10(max(count, 1)))
    return max(1, int(count // step * step))


def check_seed(seed: int) -> int:
    """`seed` as a plain int, if it is one that the engines take."""
    if isinstance(seed, bool) or not hasattr(seed, "__index__") or not 0 <= seed < 2**64:
        raise InputError(f"seed = {shown(seed)}: must be a whole number from 0 to 2^64 - 1")
    return int(seed)
