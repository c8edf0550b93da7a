"""Figures over a grid of any keys."""

import math
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import product
from pathlib import Path
from typing import Any, Unpack

from rotawatt.model.figures.doubt import doubt_record
from rotawatt.model.figures.paired import SAME
from rotawatt.model.figures.sampling import Progress, SamplingOptions
from rotawatt.model.figures.study import Study, columns, figure_text
from rotawatt.model.figures.summary import Rows, Summary, counted
from rotawatt.model.policy import Strategy
from rotawatt.model.scenario import Scenario
from rotawatt.model.values import limits, memory
from rotawatt.model.values.errors import InputError, WorkersLost
from rotawatt.model.variants import profile_notes, resizing_notes
from rotawatt.reports.inputs import setting_text, setting_texts
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import warnings
from rotawatt.studies.running.journal import Journal, fingerprint, identity
from rotawatt.studies.running.sweep_points import (
    LIVES,
    SERVICE,
    Point,
    Settings,
    as_cell,
    entry_of,
    outdated,
    point,
    profile_steps,
    read_grid,
    to_check,
)
from rotawatt.studies.running.trial import DOUBT_MARGIN, check_measure

_HEADINGS = {
    "unreliability": "unreliability",
    "unavailability": "unavailability",
    "outages": "outages",
    "energy_lost": "energy lost, kWh",
    "mttf": "MTTF, h",
    "gamma_life": "gamma-percent life, h",
}
_MOST_REMARKS = 3
_LONG = 5000  # steps of the profiles, from which a scenario is large
_FEW = 64  # points, whose histories may be spread over the cores that are left


def sweep(
    scenario: Scenario,
    settings: Settings,
    method: str = "auto",
    *,
    mission_only: bool = False,
    journal: str | Path | None = None,
    by: str | None = None,
    policy: Strategy | None = None,
    **sampling: Unpack[SamplingOptions],
) -> Study:
    """The figures at every combination of the values of some keys.

    Parameters
    ----------
    scenario : Scenario
    settings : dict
        The values of each key, as a scenario takes them: `{"ambient": [25, 40], "rotation.period": ["7 d", None]}`.
    method : str
        The engine, as for `run`.
    mission_only : bool
        Leave out the MTTF and the gamma-percent life.
    journal : str or path, optional
        A file that keeps each finished point. Those that it holds are not computed again.
    by : str, optional
        Rank by "unreliability" or "unavailability".
    policy : Strategy, optional
        A rule of rotation for every point. No journal can tell whether its functions have changed, so none is kept.
    runs, seed, precision, workers, scheduler, progress
        As for `run`. Sampled points share their random numbers.

    Returns
    -------
    Study
        A row per point. Ctrl-C, or the loss of the workers, gives the finished ones, with `answer["partial"]` true.

    Examples
    --------
    >>> points = sweep(load_example("vr-modules"), {"ambient": [25, 55], "cold": [1, 2]}, mission_only=True)
    >>> len(points)
    4
    """
    bench = Bench.of(scenario, method, by and check_measure(by), sampling | {"progress": None})
    if policy is not None:
        if journal is not None:
            raise InputError("journal: cannot be kept under a policy, whose functions may change between two sweeps")
        bench = bench.under(policy)
    grid = read_grid(settings)
    total = math.prod(map(len, grid.values()))
    limits.require(total, limits.SWEEP_POINTS, "points in this sweep")
    for variant in to_check(scenario, grid):
        bench.check(variant)
    kept = None if journal is None else Journal(Path(journal))
    finished: dict[int, Point] = {}
    stop = "Interrupted"
    try:
        _work_out(bench, scenario, grid, mission_only, kept, finished, sampling.get("progress"))
    except (KeyboardInterrupt, WorkersLost) as error:
        if not finished:
            raise
        stop = f"Stopped, as {error}," if isinstance(error, WorkersLost) else stop
    keys, points = list(grid), [finished[place] for place in sorted(finished)]
    rows, verdict = _rows(points, bench.by)
    lines, title = [verdict], f"Sweep of {', '.join(keys)}"
    if bench.by == "unreliability" and all(one.stands("unavailability") and one.maintained for one in points):
        lines.append(_rows(points, "unavailability")[1])
    if partial := len(points) < total:
        resume = f" They are kept in {journal}; run the same sweep again to resume." if journal else ""
        lines.insert(0, f"{stop} after {len(points):,} of {total:,} points.{resume}")
        title = f"PARTIAL: {title}"
    doubts = [doubt.inherited(f"at {_place(one)}") for one in points for doubt in one.doubts]
    notes = [*_journal_notes(points, journal), *_commonest([one.cautions for one in points]), *warnings(doubts)]
    details = [*profile_notes(scenario, keys), *_commonest([one.idle for one in points])]
    if {"converter.needed", "converter.hot", "converter.cold"} & grid.keys() and "channel.imbalance" not in grid:
        details += resizing_notes(scenario)
    answer = {"keys": keys, "partial": partial, "by": bench.by, **doubt_record(doubts)}
    asked = {"set": grid, "mission_only": mission_only, "policy": policy and policy.label}
    answer |= bench.provenance(scenario, any(row["runs"] for row in rows), **asked)
    return Study.of("sweep", rows, Summary(title, [_table(keys, points)], notes, lines, details), answer)


def _work_out(
    bench: Bench,
    scenario: Scenario,
    grid: dict[str, list[object]],
    mission_only: bool,
    journal: Journal | None,
    finished: dict[int, Point],
    progress: Progress | None,
) -> None:
    """Fill `finished`, by the place in the grid. A scenario is made when its turn comes, and then let go."""
    judge, total, started = bench.judge, math.prod(map(len, grid.values())), deque[tuple[int, str, Point]]()
    how: list[object] = [judge.method, judge.sampling.runs, judge.sampling.seed, mission_only]
    how += [judge.sampling.precision, bench.by] if judge.sampling.precision else []

    def waiting() -> Iterator[Scenario]:
        for place, values in enumerate(product(*grid.values())):
            bench.check(variant := point(scenario, dict(zip(grid, values, strict=True))))
            name = fingerprint(identity(variant), *how) if journal else ""
            one = Point.of(variant, grid, journal.entries.get(name, {}) if journal else {})
            if one.stands(bench.by) and not outdated(variant, one.entry, judge.method):
                finished[place] = one._replace(origin="resumed")
            else:
                started.append((place, name, one._replace(origin="again" if one.entry else "new")))
                yield variant

    large = profile_steps(scenario) > _LONG
    few = total <= _FEW and not large
    with closing(judge.each(list(waiting()) if few else waiting(), lives=not mission_only)) as scores:
        for score in scores:
            place, name, one = started.popleft()
            finished[place] = one._replace(entry=entry_of(score, mission_only))
            if journal:
                journal.add(name, finished[place].entry)
            if large:
                memory.forget()
            if progress:
                progress(len(finished), total)


def _journal_notes(points: Sequence[Point], path: object) -> Iterator[str]:
    origins = Counter(one.origin for one in points)
    if count := origins["resumed"]:
        yield f"Resumed: {count:,} of the points {'is' if count == 1 else 'are'} from {path}."
    if count := origins["again"]:
        why = "the stored figures lack the measure, or are from a method that has since been corrected"
        yield f"Computed again: {counted(count, 'point')} of {path}, as {why}."
    if any(one.in_service and "unavailability" not in one.entry for one in points):
        yield "Points from an earlier release have no service figures; --by unavailability computes them."


def _commonest(by_point: Sequence[Sequence[str]]) -> list[str]:
    counts = Counter(remark for remarks in by_point for remark in remarks)
    return [
        remark if count == len(by_point) else f"At {count:,} of the points: {remark}"
        for remark, count in counts.most_common(_MOST_REMARKS)
    ]


def _rows(points: Sequence[Point], by: str) -> tuple[list[dict[str, Any]], str]:
    """The frame's rows, and the verdict. A figure in doubt is called the best only by a wide margin."""
    paired = [one.paired(by) for one in points]
    risks = [one.paired(by).value * (DOUBT_MARGIN if one.entry["doubtful"] else 1) for one in points]
    best = risks.index(min(risks))
    names = ["unreliability", *LIVES, *(SERVICE if any(one.in_service for one in points) else ())]
    rows = []
    for at, one in enumerate(points):
        worse = paired[at].value > paired[best].value and paired[at].differs_from(paired[best])
        standing = "best" if at == best else "worse" if worse else SAME
        how = {"method": one.entry["method"], "runs": one.entry["runs"] or 0, "doubtful": one.entry["doubtful"]}
        figures = columns(**{name: one.figure(name) for name in names})
        cells = {key: as_cell(value) for key, value in one.values.items()}
        rows.append(cells | figures | {"standing": standing} | how)
    if len(rows) > 1 and paired[best].value and all(one.value == paired[best].value for one in paired):
        keys = " or ".join(points[0].values)
        return rows, f"The {by} is the same at every point: here, changing {keys} has no effect on it."
    if len(rows) == 1:
        return rows, f"The {by} at {_place(points[0])} is {figure_text(paired[0].estimate)}."
    where = _place(points[best])
    ties = sum(row["standing"] == SAME for row in rows)
    return rows, f"The {by} is lowest at {where}" + (f"; {SAME} from {ties:,} of the others." if ties else ".")


def _place(one: Point) -> str:
    return ", ".join(f"{key} = {setting_text(key, value)}" for key, value in one.values.items())


def _table(keys: list[str], points: Sequence[Point]) -> Rows:
    known = [name for name in _HEADINGS if any(one.figure(name) for one in points)]
    table = [[*keys, *(_HEADINGS[name] for name in known), "method"]]
    settings = [setting_texts(key, [one.values[key] for one in points]) for key in keys]
    for one, *texts in zip(points, *settings, strict=True):
        method = f"{one.entry['method']}, in doubt" if one.entry["doubtful"] else one.entry["method"]
        table.append([*texts, *(figure_text(one.figure(name)) for name in known), method])
    return table
