"""Single histories of a system."""

from functools import partial

import numpy as np

from rotawatt.model.figures.sampling import Sampling, check_seed
from rotawatt.model.figures.summary import counted
from rotawatt.model.system.history import SystemHistory
from rotawatt.model.system.system import Supply, horizons
from rotawatt.model.system.ties import TIE
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError
from rotawatt.model.values.spec import checked, whole
from rotawatt.solvers.chunks import spans
from rotawatt.studies.system.run import check_system


def trace_system(system: Supply, *, seed: int = 0, run: int = 0) -> SystemHistory:
    """One history of a system over its mission, on SimPy.

    Parameters
    ----------
    system : System or FaultTree
    seed, run : int, default 0
        It is history number `run`, from 0, of `run_system(system, "fast", seed=seed)`.

    Returns
    -------
    SystemHistory
        Its `trace` has a row per event, with the time in hours.
    """
    from rotawatt.processes.system import replay
    from rotawatt.solvers.system.converters import Converters
    from rotawatt.solvers.system.histories import draw
    from rotawatt.studies.system.sampled import events

    check_system(system, simulated=True)
    seed, run = check_seed(seed), int(checked("run", run, whole(0, limits.HISTORIES)))
    size = len(system.elements)
    rows = limits.TRACE_ROWS * 100 // max(100, size)
    limits.require(events(system, horizons(system)[0]) - size, rows, "trace rows", "shorten the mission")
    converter_times = partial(Converters.of(system, seed).one_by_one, run)
    return replay(system, seed, run, partial(draw, np.uint64(seed), run), converter_times)


def first_failed_system(system: Supply, *, seed: int = 0, runs: int | None = None) -> SystemHistory:
    """The first history in which a system fails within its mission.

    Parameters
    ----------
    system : System or FaultTree
    seed : int, default 0
    runs : int, optional
        The histories to search; by default, some seconds' worth. If none fails, an `InputError` says so.

    Returns
    -------
    SystemHistory
        As from `trace_system`.
    """
    from rotawatt.studies.system.sampled import plan

    check_system(system, simulated=True)
    job, most, chunk = plan(system, Sampling(runs, seed))
    for first, count in spans(most, chunk):
        times = job.run(first, count)[0]["first_failure"]
        if (failed := np.flatnonzero(times <= job.plant.clock.duration * (1 + TIE))).size:
            return trace_system(system, seed=seed, run=first + int(failed[0]))
    raise InputError(f"the system failed in none of the first {counted(most, 'history')}; search more with --runs")
