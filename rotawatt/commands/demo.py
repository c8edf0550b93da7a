"""`rotawatt demo`."""

from pathlib import Path
from typing import Annotated

import typer

from rotawatt.commands import options as shared

_SCENARIO = "wearing-shelf"
_RUNS = 100_000


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the files.")] = Path("out"),
    seed: shared.Seed = 0,
) -> None:
    """Compare the redundancy schemes on a shipped scenario, and save a trace, a timeline and a report."""
    from rotawatt.reports import console, files

    for name in ("trace.csv", "timeline.png", "report.html"):
        files.check_output(out / name)
    from rotawatt.experiments.one_history import first_eventful
    from rotawatt.experiments.report import report
    from rotawatt.experiments.scenarios import load_example
    from rotawatt.reports.timeline import plot_timeline

    scenario = load_example(_SCENARIO)
    console.show(f"A shelf of supplies that wear out. `rotawatt init {_SCENARIO}` writes out its scenario.\n")
    with console.progress_bar("variants") as progress:
        made = report(scenario, name=f"{_SCENARIO}.toml", runs=_RUNS, seed=seed, progress=progress)
    assert made.comparison is not None
    console.show(made.comparison)
    console.show(made.rotation.answer["verdict"])
    history = first_eventful(scenario, seed=seed)
    things = {"trace.csv": history.trace, "timeline.png": plot_timeline(history), "report.html": made.html}
    for name, thing in things.items():
        files.save(thing, out / name)
        console.show(f"Saved {out / name}")


SUBJECT = "The converter"
COMMANDS = (demo,)
