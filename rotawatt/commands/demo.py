"""`rotawatt demo`."""

from pathlib import Path
from typing import Annotated

import typer

from rotawatt.commands import options as shared


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the files.")] = Path("out"),
    seed: shared.Seed = 0,
) -> None:
    """Compare the redundancy schemes on a shipped scenario, and save a trace and a timeline."""
    from rotawatt.experiments.one_history import first_eventful
    from rotawatt.experiments.scenarios import load_example
    from rotawatt.experiments.schemes import schemes
    from rotawatt.reports import console, files
    from rotawatt.reports.timeline import plot_timeline

    files.check_output(out / "trace.csv")
    scenario = load_example("wearing-shelf")
    console.show(schemes(scenario, seed=seed), "A shelf of 4+1+2 supplies that wear out, over 15 years")
    history = first_eventful(scenario, seed=seed)
    for name, thing in {"trace.csv": history.trace, "timeline.png": plot_timeline(history)}.items():
        files.save(thing, out / name)
        console.show(f"Saved {out / name}")


SUBJECT = "The converter"
COMMANDS = (demo,)
