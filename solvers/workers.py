"""Work spread over threads, processes or a Dask cluster, with the answers in their order."""

import math
import multiprocessing
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from itertools import chain, islice
from typing import TypeVar

from rotawatt.model.figures.sampling import Sampling
from rotawatt.solvers import pools

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Task = Callable[[], Answer]

_TRIAL = 0.3  # seconds of work that show its pace
_WORTH_A_PROCESS = 1.5  # seconds of work; a process takes about one to start and import


def in_order(
    work: Callable[[Item], Answer], items: Iterable[Item], sampling: Sampling, *, threads: bool = False
) -> Generator[Answer, None, None]:
    """`work(item)` for each item in turn, computed a few ahead on the workers or the cluster. Close it when done.

    `threads` says that `work` releases the GIL. `WorkersLost` ends it if the workers are gone.
    """
    tasks: Iterator[Task[Answer]] = (partial(work, item) for item in items)
    if sampling.scheduler is not None:
        from rotawatt.solvers.cluster import cluster

        yield from _pooled(tasks, cluster(sampling.scheduler))
        return
    ahead = list(islice(tasks, 2))
    cores, tasks = sampling.cores if len(ahead) == 2 else 1, chain(ahead, tasks)
    if sampling.workers is None and not threads and cores > 1:
        cores, tasks = yield from _trial(tasks, cores)
    if cores == 1:
        for task in tasks:
            pools.check_wanted()
            yield task()
    else:
        yield from _pooled(tasks, pools.threads(cores) if threads else pools.processes(cores))


def _trial(tasks: Iterator[Task[Answer]], cores: int) -> Generator[Answer, None, tuple[int, Iterator[Task[Answer]]]]:
    """The first answers, worked out here. It returns how many processes the rest is worth, and the rest."""
    if multiprocessing.parent_process() is not None:  # a user's own pool has the cores, and may forbid children
        return 1, tasks
    spent = 0.0
    for done, task in enumerate(tasks, 1):
        began = time.perf_counter()
        answer = task()
        spent += time.perf_counter() - began
        yield answer
        if spent >= _TRIAL:
            share = max(1, math.ceil(_WORTH_A_PROCESS * done / spent))
            ahead = list(islice(tasks, cores * share))
            return max(1, len(ahead) // share), chain(ahead, tasks)
    return 1, tasks


def _pooled(tasks: Iterator[Task[Answer]], opened: AbstractContextManager[pools.Pool]) -> Iterator[Answer]:
    with opened as pool:
        running = deque(map(pool.start, islice(tasks, 3 * pool.width)))
        while running:
            pools.check_wanted()
            yield running.popleft()()
            running.extend(map(pool.start, islice(tasks, 1)))
