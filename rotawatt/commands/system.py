"""`rotawatt system`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import rotawatt
from rotawatt import reports
from rotawatt.commands import options as shared
from rotawatt.commands.options import argument, option
from rotawatt.model.figures.summary import Summary, frame_rows
from rotawatt.model.values import units
from rotawatt.model.values.errors import InputError, located
from rotawatt.reports import console, files


def system(
    file: Annotated[list[Path], argument("FILE...", "A system file (TOML), or the files of an Open-PSA model.")],
    method: Annotated[str, typer.Option(help="The engine: auto, exact, fast or rare.")] = "auto",
    cut_sets: Annotated[bool, typer.Option("--cut-sets", help="Count the minimal cut sets and paths.")] = False,
    listed: Annotated[int | None, option("N", "With --cut-sets: how many of each to list; 100 by default.")] = None,
    duration: Annotated[float | None, option("TIME", "The mission, in place of the file's.", read=units.hours)] = None,
    fleet: Annotated[int | None, option("N", "The fleet's size, in place of the file's.")] = None,
    top: Annotated[str | None, option("GATE", "The gate of a fault tree to work out.")] = None,
    mission_only: shared.MissionOnly = False,
    trace: Annotated[bool, typer.Option("--trace", help="Show one history; the plot is its timeline.")] = False,
    number: Annotated[int | None, option("I", "Trace history number I, from 0.", "--run")] = None,
    first_failed: Annotated[
        bool, typer.Option("--first-failed", help="Trace the first history that fails within its mission.")
    ] = False,
    window: Annotated[str | None, option("START:END", 'The stretch to plot, as in 0:2000 or "1 y:2 y".')] = None,
    **options: Annotated[Any, shared.TIMELINE_OUTPUT | shared.SAMPLING],
) -> None:
    """A supply system or a fault tree: unreliability, availability, interruptions and the weakest elements."""
    supply = rotawatt.load_system(*file, top=top, duration=duration, fleet=fleet)
    trace = trace or first_failed or number is not None
    delivery = shared.Delivery(options, plots=shared.WITH_PAGES if trace else files.PLOTS)
    span = shared.split_window(window)
    if span and not (trace and delivery.plot):
        raise InputError("--window sets what a timeline shows, so it needs --trace and --plot")
    if listed is not None and not cut_sets:
        raise InputError("--listed says how many sets to list, so it needs --cut-sets")
    if first_failed and number is not None:
        raise InputError("--run and --first-failed each choose a history; give only one of the two")
    runs, seed, precision = options["runs"], options["seed"], options["precision"]
    if trace:
        unfit: dict[str, object] = {"--method": method != "auto", "--cut-sets": cut_sets, "--fleet": fleet}
        unfit |= {"--precision": precision, "--runs": runs and not first_failed}
        unfit |= {"--workers": options["workers"] not in (None, 1), "--scheduler": options["scheduler"]}
        if given := [flag for flag, value in unfit.items() if value]:
            raise InputError(f"{', '.join(given)}: has no bearing on the trace of one history")
        with located(file[0]):
            if first_failed:
                history = rotawatt.first_failed_system(supply, seed=seed, runs=runs)
            else:
                history = rotawatt.trace_system(supply, seed=seed, run=number or 0)
        _send_history(history, delivery, span, file[0].name)
        return
    settings: dict[str, Any] = {"method": method, "runs": runs, "precision": precision, "mission_only": mission_only}
    sets: dict[str, Any] = {"cut_sets": cut_sets} | ({} if listed is None else {"listed": listed})
    with console.progress_bar() as progress, located(file[0]):
        result = rotawatt.run_system(supply, method, mission_only=mission_only, progress=progress, **sets, **options)
    record = result.to_dict()
    record["inputs"] |= settings
    delivery.send(result, record, table=lambda: result.elements, plot=lambda: reports.system.plot_system(result))


def _send_history(
    history: "rotawatt.SystemHistory",
    delivery: shared.Delivery,
    window: tuple[str | None, str | None] | None,
    name: str,
) -> None:
    view = history.summary()
    if not (delivery.out or delivery.json):
        view = Summary("", [frame_rows(history.trace, 10)], [view.title])
    record = {
        "seed": history.seed,
        "run": history.run,
        "end": history.end,
        "failure_time": history.failure_time,
        "interruptions": [gap._asdict() for gap in history.interruptions],
        "events": history.trace,
        "elements": history.elements,
        "inputs": {"system": history.system},
    }
    delivery.send(view, record, table=lambda: history.trace, plot=lambda: delivery.timeline(history, window, name))
