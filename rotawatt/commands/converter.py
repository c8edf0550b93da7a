"""The converter's own commands: `run` and `export`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import rotawatt
from rotawatt import reports
from rotawatt.commands import options as shared
from rotawatt.commands.options import option
from rotawatt.model.values.errors import choice, located
from rotawatt.model.values.notes import files_read
from rotawatt.reports import console, files


def run(
    file: shared.ScenarioFile, mission_only: shared.MissionOnly = False, **options: Annotated[Any, shared.ENGINE]
) -> None:
    """Unreliability, MTTF and gamma-percent life, each with its interval. The table and the plot are the curve."""
    scenario = rotawatt.load_scenario(file)
    delivery = shared.Delivery(options)
    method = options.pop("method")
    from rotawatt.model.figures.sampling import Sampling

    Sampling.of(**options)  # a bad option is no fault of the file
    with console.progress_bar() as progress, located(file):
        result = rotawatt.run(scenario, method, mission_only=mission_only, progress=progress, **options)
    delivery.send(result, result.to_dict(), table=lambda: result.curve, plot=lambda: reports.curves.plot_result(result))


def export(
    file: shared.ScenarioFile,
    kind: Annotated[str, typer.Option("--format", help="prism: the language of PRISM and Storm.")] = "prism",
    out: Annotated[Path | None, option("FILE", "Save the model here, and do not print it.")] = None,
) -> None:
    """Write the Markov chain of a scenario without rotation, for an outside check."""
    scenario = rotawatt.load_scenario(file)
    choice("--format", kind, ["prism"])
    if out is not None:
        files.check_output(out, inputs=files_read())
    with located(file):
        model = rotawatt.export_prism(scenario)
    if out is None:
        print(model, end="")
    else:
        files.write(out, model)
        console.show(f"Saved {out}")
