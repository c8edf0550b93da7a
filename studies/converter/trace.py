"""Single histories of a converter, with their traces."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing, suppress
from functools import partial
from itertools import count
from typing import Any

import pandas as pd

from rotawatt.model import effort
from rotawatt.model.events import event_frame
from rotawatt.model.figures.sampling import Progress, Sampling, check_seed
from rotawatt.model.history import Account, History
from rotawatt.model.mishaps import Mishap
from rotawatt.model.policy import Policy, Strategy
from rotawatt.model.scenario import Scenario
from rotawatt.model.spans import span_frame, spans
from rotawatt.model.values import limits, units
from rotawatt.model.values.errors import InputError, choice, expect, shown
from rotawatt.model.values.spec import bounded, checked, whole
from rotawatt.processes.des import EndedEarly, Histories
from rotawatt.reports.timeline.content import Window, window_hours
from rotawatt.solvers.workers import in_order

Failures = Mapping[int, float | str] | Iterable[tuple[int, float | str]]

# By name: a history's rows, and the frame of any such rows.
_TABLES: dict[str, tuple[Callable[[History], Sequence[Any]], Callable[[Any], pd.DataFrame]]] = {
    "events": (lambda history: history.events, event_frame),
    "spans": (lambda history: spans(history.events, history.end), span_frame),
    "channels": (lambda history: history.accounts, partial(pd.DataFrame, columns=list(Account._fields))),
}
_SEARCH_STEPS = 1_000_000
_CHUNK_STEPS = 3_000  # what a worker is given at a time


def trace(
    scenario: Scenario,
    *,
    seed: int = 0,
    run: int = 0,
    fail: Failures = (),
    policy: Policy | None = None,
    through_outages: bool | None = None,
    typical_failure: bool = False,
    window: Window | None = None,
) -> History:
    """One history of a converter on SimPy, event by event.

    Parameters
    ----------
    scenario : Scenario
    seed, run : int, default 0
        It is history number `run` of a run with ``method="des"`` and this seed.
    fail : mapping, optional
        Failures to inject, as times by channel: ``{2: 150}`` or ``{2: "3 years"}``.
    policy : Strategy or callable, optional
        A rule of rotation of your own.
    through_outages : bool, optional
        Whether to go on to the mission's end after the converter has failed. By default, if it is in service.
    typical_failure : bool, default False
        Give one of the histories that fail within the mission, however rare they are. Importance sampling draws the
        chance events up to the first outage, each history about as often as it comes about.
    window : pair of times, optional
        Record only from the first to the second, such as ``(0, "1 week")``. Either may be None.

    Returns
    -------
    History
        With the frames `trace`, `spans` and `channels`. `plot_timeline` draws it.

    Examples
    --------
    >>> pair = Scenario(converter={"needed": 1}, channel={"mtbf": 1e12}, mission={"duration": 100})
    >>> trace(pair, fail={2: 30}).spans
       channel   state  start    end        cause  hours
    0        1      on    0.0  100.0  mission_end  100.0
    1        2      on    0.0   30.0     injected   30.0
    2        2  failed   30.0  100.0  mission_end   70.0
    """
    since, until = _stretch(scenario, window)
    histories = Histories(scenario, check_seed(seed), until, policy)
    through = _goes_on(scenario, through_outages)
    if typical_failure:
        if run or fail or policy:
            raise InputError("typical_failure draws its own history, and takes no run, fail or policy")
        mishaps, outage = _typical_failure(scenario, histories.seed)
        return histories.acted_out(mishaps, outage, through_outages=through, since=since)
    run = int(checked("run", run, whole(0, limits.HISTORIES)))
    return histories.traced(run, _injected(scenario, fail), through_outages=through, since=since)


def around_typical_failure(scenario: Scenario, seed: int, before: float, after: float) -> History:
    """The history of `trace(typical_failure=True)`, from so many hours `before` its first outage to so many `after`."""
    mishaps, outage = _typical_failure(scenario, seed)
    histories = Histories(scenario, seed, min(outage + after, scenario.mission.duration))
    return histories.acted_out(mishaps, outage, through_outages=scenario.in_service, since=max(outage - before, 0.0))


def _typical_failure(scenario: Scenario, seed: int) -> tuple[list[Mishap], float]:
    """The chance events that importance sampling draws, and when they take the SimPy processes down."""
    from rotawatt.solvers.converter.rare.typical import typical_failure

    _check_steps(scenario, scenario.mission.duration)
    mishaps = typical_failure(scenario, seed)
    outage = Histories(scenario, seed, scenario.mission.duration).first_outage(mishaps)
    if outage == math.inf:
        raise RuntimeError(f"the failing history drawn with seed {seed} does not fail on SimPy; try another seed")
    return mishaps, outage


def _injected(scenario: Scenario, fail: Failures) -> list[tuple[int, float]]:
    if isinstance(fail, str):
        raise InputError(f"fail = {shown(fail)}: must be times by channel, as in {{2: 150}}")
    duration = scenario.mission.duration
    within = bounded(units.hours, 0, duration, f"a time within the mission, from 0 to {duration:g} h")
    numbers = whole(1, scenario.converter.channels)
    return [
        (checked("the channel to fail", channel, numbers), checked(f"the time to fail channel {channel}", time, within))
        for channel, time in (fail.items() if isinstance(fail, Mapping) else fail)
    ]


def traces(
    scenario: Scenario,
    runs: int,
    *,
    seed: int = 0,
    policy: Policy | None = None,
    through_outages: bool | None = None,
    window: Window | None = None,
    table: str = "events",
    workers: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Histories 0 to ``runs - 1`` in one frame, with a `run` column.

    Parameters
    ----------
    scenario, seed, policy, through_outages, window
        As for `trace`. A history that ends before the window has no rows.
    runs : int
    table : {"events", "spans", "channels"}, default "events"
        The frame of each `History` to take: its `trace`, `spans` or `channels`.
    workers : int, optional
        Cores to use; 0 for all. By default, as many as the work pays for. They do not change the frame.
    progress : callable, optional
        Is told how many histories are done, and of how many.

    Returns
    -------
    pandas.DataFrame

    Examples
    --------
    >>> pair = Scenario(converter={"needed": 1}, channel={"mtbf": 1e12}, mission={"duration": 100})
    >>> traces(pair, 10, table="spans").groupby(["channel", "state"])["hours"].sum().to_dict()
    {(1, 'on'): 1000.0, (2, 'on'): 1000.0}
    """
    runs = int(checked("runs", runs, whole(1, limits.HISTORIES)))
    table = choice("table", table, _TABLES)
    since, until = _stretch(scenario, window, 1 if table == "channels" else runs)
    if table == "channels":
        limits.require(runs * scenario.converter.channels, limits.TRACE_ROWS, "rows", "ask for fewer histories")
    replans = not isinstance(policy, Strategy | None)  # such a function may rely on being in the caller's process
    sampling = Sampling(runs, seed, workers=1 if replans and workers is None else workers)
    size = max(1, int(_CHUNK_STEPS / effort.steps(scenario, until)))
    chunks = [range(first, min(first + size, runs)) for first in range(0, runs, size)]
    histories = Histories(scenario, sampling.seed, until, policy)
    work = partial(_frame, histories, table, _goes_on(scenario, through_outages), since)
    frames: list[pd.DataFrame] = []
    with closing(in_order(work, chunks, sampling)) as done:
        for chunk, frame in zip(chunks, done, strict=True):
            frames.append(frame)
            limits.require(sum(map(len, frames)), limits.TRACE_ROWS, "trace rows", "ask for fewer histories")
            if progress:
                progress(chunk.stop, runs)
    return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)


def _frame(histories: Histories, table: str, through_outages: bool, since: float, runs: range) -> pd.DataFrame:
    rows_of, frame_of = _TABLES[table]
    found = {}
    for run in runs:
        with suppress(EndedEarly):
            found[run] = rows_of(histories.traced(run, through_outages=through_outages, since=since))
    frame = frame_of([row for rows in found.values() for row in rows])
    frame.insert(0, "run", pd.Index(list(found), dtype=int).repeat([len(rows) for rows in found.values()]))
    return frame


def first_failed(
    scenario: Scenario,
    *,
    seed: int = 0,
    runs: int | None = None,
    policy: Policy | None = None,
    progress: Progress | None = None,
    through_outages: bool | None = None,
    window: Window | None = None,
) -> History:
    """The first history in which the converter fails within its mission.

    Parameters
    ----------
    scenario, seed, policy, through_outages, window
        As for `trace`.
    runs : int, optional
        The most histories to search. By default the search takes up to about 20 s, and ends early where failures are
        too rare for it; ``trace(typical_failure=True)`` serves there.
    progress : callable, optional
        Is told how many histories are searched, and of how many.

    Returns
    -------
    History
    """
    _stretch(scenario, window)
    duration = scenario.mission.duration
    _check_steps(scenario, duration)
    sampling = Sampling(runs, seed)
    most = sampling.runs or max(10, int(_SEARCH_STEPS / effort.steps(scenario, duration)))
    histories = Histories(scenario, sampling.seed, duration, policy)
    for run in range(most):
        if histories.one(run)[0] <= duration:
            return trace(scenario, seed=seed, run=run, policy=policy, through_outages=through_outages, window=window)
        if progress:
            progress(run + 1, most)
        if run == most // 100 and not (runs or policy) and _out_of_reach(scenario, most):
            break
    raise InputError(
        f"the converter failed in none of the first {run + 1:,} histories; --typical-failure (in Python, "
        "trace(scenario, typical_failure=True)) shows how it fails, however rarely. "
        "Or search more with --runs, or make it fail with --fail CHANNEL@TIME"
    )


def _out_of_reach(scenario: Scenario, histories: int) -> bool:
    """Whether the fast engine finds no failure in 30 times as many `histories`, which take it a second or so."""
    from rotawatt.solvers.converter.fast import engine

    return engine.Histories(scenario, 0, scenario.mission.duration)(0, 30 * histories).lives.failed == 0


def first_eventful(scenario: Scenario, *, seed: int = 0, tries: int = 200, window: Window | None = None) -> History:
    """The first history in which a channel fails, which makes a telling picture.

    Parameters
    ----------
    scenario, seed, window
        As for `trace`. The failure comes before the window's end.
    tries : int, default 200
        The most histories to search. If no channel fails in any, the last is given.

    Returns
    -------
    History
    """
    _, until = _stretch(scenario, window)
    histories = Histories(scenario, check_seed(seed), until)
    tries = min(tries, max(1, int(100_000 / effort.steps(scenario, until))))
    run = next(run for run in count() if run >= tries - 1 or histories.one(run)[1].site.losses)
    return trace(scenario, seed=seed, run=run, window=window)


def _goes_on(scenario: Scenario, through_outages: bool | None) -> bool:
    return scenario.in_service if through_outages is None else through_outages


def _stretch(scenario: Scenario, window: Window | None, runs: int = 1) -> tuple[float, float]:
    """The hours from which and to which `runs` histories are recorded, if they fit the limits."""
    expect("scenario", scenario, Scenario, "load_scenario")
    scenario.check_runnable()
    duration = scenario.mission.duration
    since, last = window_hours(window)
    until = duration if last is None else min(last, duration)
    if not 0 <= since < until:
        end = "" if last is None else f"{last:g}"
        raise InputError(f"window = {since:g}:{end}: must be a stretch of the mission, which is 0 to {duration:g} h")
    rows = runs * (_rows(scenario, until) - _rows(scenario, since) + 2)
    advice = "record a shorter stretch, as with --window 0:30d" + (", or ask for fewer histories" if runs > 1 else "")
    limits.require(rows, limits.trace_rows(scenario.converter.channels), "trace rows", advice)
    _check_steps(scenario, until)
    return since, until


def _rows(scenario: Scenario, horizon: float) -> float:
    """About how many rows come before `horizon`: three for a switching, and one for a change."""
    steps = effort.steps(scenario, horizon)
    return 3 * steps - 2 * effort.changes(scenario, horizon)


def _check_steps(scenario: Scenario, horizon: float) -> None:
    steps = effort.steps(scenario, horizon)
    limits.require(steps, 2 * limits.DES_STEPS_PER_HISTORY, "steps in one history", "shorten the mission")
