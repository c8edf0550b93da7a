"""The commands to start with: `demo`, `init` and `schema`."""

import shlex
from pathlib import Path
from typing import Annotated, Any

import typer

import rotawatt
from rotawatt.commands import options as shared
from rotawatt.commands.options import option
from rotawatt.model.values.errors import choice
from rotawatt.readers import examples
from rotawatt.reports import console, files

_SCENARIO = "wearing-shelf"
_OTHER_FILES = [name for name in examples.shipped() if name not in examples.CONVERTERS]
_SHIPPED = f"A converter: {', '.join(examples.CONVERTERS)}. Other inputs: {', '.join(_OTHER_FILES)}."


def demo(
    out: Annotated[Path, option("DIR", "The folder for the files.")] = Path("out"),
    seed: shared.Seed = 0,
) -> None:
    """Advise on a shipped scenario, and save a trace, a timeline and a report."""
    for name in ("trace.csv", "timeline.png", "report.html"):
        files.check_output(out / name)
    scenario = rotawatt.load_example(_SCENARIO)
    console.show(f"A shelf of supplies that wear out. `rotawatt init {_SCENARIO}` writes out its scenario.\n")
    with console.progress_bar("variants") as progress:
        made = rotawatt.report(scenario, name=f"{_SCENARIO}.toml", seed=seed, progress=progress)
    console.show(made.advice)
    history = rotawatt.first_eventful(scenario, seed=seed)
    things = {"trace.csv": history.trace, "timeline.png": rotawatt.plot_timeline(history), "report.html": made.html}
    for name, thing in things.items():
        files.save(thing, out / name)
        console.show(f"Saved {out / name}")


def init(
    name: Annotated[str, typer.Argument(metavar="NAME", help=_SHIPPED)] = "vr-modules",
    out: Annotated[Path | None, option("FILE", "Where to write it; by default, here.")] = None,
) -> None:
    """Write out a shipped scenario to edit."""
    source = examples.example_path(name)
    target = out or Path(source.name)
    files.check_output(target)
    files.write(target, source.read_bytes(), replaceable=False)
    next_step = f". Next: rotawatt run {shlex.quote(str(target))}" if source.stem in examples.CONVERTERS else ""
    console.show(f"Wrote {target}{next_step}")


def schema(kind: Annotated[str, typer.Argument(help="The kind of file: scenario or system.")] = "scenario") -> None:
    """Print the JSON Schema of an input file, for an editor's completion and checks."""
    kinds: dict[str, Any] = {"scenario": rotawatt.Scenario, "system": rotawatt.System}
    found = kinds[choice("schema", kind, kinds)].model_json_schema()
    found["description"] = found["description"].partition(".")[0] + "."  # the rest of the docstring is about Python
    print(files.to_json({"$schema": "https://json-schema.org/draft/2020-12/schema", **found}, indent=2))
