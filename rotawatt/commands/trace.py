"""The `trace` command."""

import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

import rotawatt
from rotawatt.commands import options as shared
from rotawatt.commands.options import option
from rotawatt.model.figures.summary import Summary, counted, frame_rows
from rotawatt.model.values.errors import InputError, choice
from rotawatt.reports import console

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 200  # printed
_MOST_COLUMNS = 24
_MOST_CHARACTERS = 60  # of a cell
_MOST_JSON_ROWS = 1_000  # on a terminal
_ROUTINE = ("demand", "ambient", "tick", "switch_on", "switch_off", "wake", "sleep", "test", "dark", "powered")
_ALWAYS_PRINTED = ("run", "time", "event", "channel", "cause", "working", "standby")
_PRINTED_IF_VARYING = ("failed", "hidden", "unseen", "dark", "demand", "ambient", "state", "charge")


def trace(
    file: shared.ScenarioFile,
    seed: shared.Seed = 0,
    number: Annotated[int | None, option("I", "Replay history number I, from 0.", "--run")] = None,
    fail: Annotated[list[str] | None, option("CHANNEL@TIME", "Inject a failure: 2@150.")] = None,
    first_failed: Annotated[
        bool, typer.Option("--first-failed", help="Show the first history that fails within its mission.")
    ] = False,
    typical_failure: Annotated[
        bool, typer.Option("--typical-failure", help="Show a history that fails, however rare failures are.")
    ] = False,
    runs: Annotated[
        int | None, option("N", "Histories to put into one table; with --first-failed, the most to search.")
    ] = None,
    through_outages: Annotated[
        bool | None,
        typer.Option(
            "--through-outages/--to-failure",
            help="Go on after the converter's failure, or end there. By default, one in service goes on.",
        ),
    ] = None,
    table: Annotated[str, typer.Option(help="The table to print or save: events, spans, channels or grid.")] = "events",
    window: Annotated[str | None, option("START:END", "Record and draw only this stretch, as in 0:30d.")] = None,
    **output: Annotated[Any, shared.TIMELINE_OUTPUT],
) -> None:
    """One history, event by event. The plot is its timeline."""
    scenario = rotawatt.load_scenario(file)
    delivery = shared.Delivery(output, plots=shared.WITH_PAGES)
    printed = not (delivery.out or delivery.json)
    table = choice("--table", table, ("events", "spans", "channels", "grid"))
    span = shared.split_window(window)
    injected = [_injection(text) for text in fail or ()]
    if (first_failed or runs is not None) and (fail or number is not None):
        raise InputError("--fail and --run make one history, so they do not go with --first-failed or --runs")
    if typical_failure and (first_failed or fail or number is not None or runs is not None):
        raise InputError(
            "--typical-failure draws its own history, so it does not go with --first-failed, --fail, --run or --runs; "
            "another --seed gives another"
        )
    through = scenario.in_service if through_outages is None else through_outages
    how: dict[str, Any] = {"seed": seed, "through_outages": through, "window": span}
    inputs = {"scenario": scenario, "fail": fail or [], "runs": runs, "through_outages": through, "window": span}
    record: dict[str, Any] = {"seed": seed, "inputs": inputs | {"typical_failure": typical_failure}}
    if runs is not None and not first_failed:
        if delivery.plot or table == "grid":
            raise InputError("--plot and --table grid show one history; choose it with --run I")
        with console.progress_bar() as progress:
            frame = rotawatt.traces(scenario, runs, table=table, progress=progress, **how)
        _check_json(delivery, len(frame))
        title = f"{runs:,} histories of seed {seed}"
        view = _view(title, frame) if printed else Summary(title, [])
        delivery.send(view, record | {table: frame}, table=lambda: frame)
        return
    if first_failed:
        with console.progress_bar() as progress:
            history = rotawatt.first_failed(scenario, runs=runs, progress=progress, **how)
    else:
        history = rotawatt.trace(scenario, run=number or 0, fail=injected, typical_failure=typical_failure, **how)
    _check_json(delivery, len(history.events))
    frame = history.grid().reset_index() if table == "grid" else getattr(history, table.replace("events", "trace"))
    view = history.summary()
    if printed and (table != "channels" or view.notes):
        view = _view(view.title, frame)
    record |= {"run": None if history.drawn else history.run, "end": history.end, "failure_time": history.failure_time}
    record |= {"outages": [outage._asdict() for outage in history.outages], "energy_lost": history.energy_lost}
    record |= {"events": history.trace, "channels": history.channels} | ({"spans": frame} if table == "spans" else {})
    delivery.send(view, record, table=lambda: frame, plot=lambda: delivery.timeline(history, span, file.name))


def _injection(text: str) -> tuple[int, str]:
    channel, at, time = text.partition("@")
    if not at or not channel.strip().isdecimal() or len(channel) > 9:
        raise InputError(f"--fail {text!r}: must be CHANNEL@TIME, as in 2@150")
    return int(channel), time


def _check_json(delivery: shared.Delivery, rows: int) -> None:
    if delivery.json and rows > _MOST_JSON_ROWS and sys.stdout.isatty():
        raise InputError(f"--json would print {rows:,} rows to the terminal; pipe it, or save it with --out trace.json")


def _view(title: str, frame: "pd.DataFrame") -> Summary:
    """As much of `frame` as a person would read. Years of ticks and weather would bury the failures."""
    left_out = []
    if "event" in frame:
        varying = [name for name in _PRINTED_IF_VARYING if frame[name].nunique() > 1]
        frame = frame[[name for name in _ALWAYS_PRINTED if name in frame] + varying].round({"charge": 3})
        routine = frame["event"].isin(_ROUTINE)
        if len(frame) > _MOST_ROWS and routine.any():
            left_out.append(f"{counted(routine.sum(), 'row')} of routine switching and load")
            frame = frame[~routine]
    if len(frame) > _MOST_ROWS:
        left_out.append(f"{counted(len(frame) - _MOST_ROWS, 'row')} in the middle")
    if frame.shape[1] > _MOST_COLUMNS:
        left_out.append(f"the last {counted(frame.shape[1] - _MOST_COLUMNS, 'column')}")
    half = _MOST_ROWS // 2
    kept = [*range(half), *range(-half, 0)] if len(frame) > _MOST_ROWS else list(range(len(frame)))
    rows = [list(map(_short, row)) for row in frame_rows(frame.iloc[kept, :_MOST_COLUMNS], 8)]
    if len(frame) > _MOST_ROWS:
        rows.insert(1 + half, ["..."] * len(rows[0]))
    note = f"Not printed: {', and '.join(left_out)}. --out trace.csv saves all, and --window picks a stretch."
    return Summary(title, [rows], [note] if left_out else [])


def _short(cell: str) -> str:
    return cell if len(cell) <= _MOST_CHARACTERS else cell[: _MOST_CHARACTERS - 3] + "..."
