"""The options that commands share, so that each means the same everywhere, and the delivery of their results."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

import rotawatt
from rotawatt import reports
from rotawatt.model.figures.stamp import stamped
from rotawatt.model.values import units
from rotawatt.model.values.errors import InputError
from rotawatt.model.values.notes import files_read, lines_read, with_notes
from rotawatt.reports import console, files


def option(value: str, about: str, *names: str, read: Callable[[str], float] | None = None) -> Any:
    """An option whose help calls its value `value`. `read` takes a number as a file may give it, as "7 d" or "1%"."""
    return typer.Option(*names, metavar=value, help=about, parser=read and (lambda text: _parsed(read, text)))


def _parsed(read: Callable[[str], float], text: str) -> float:
    try:
        return read(text)
    except InputError as error:
        raise typer.BadParameter(f"{text!r} {error}") from None


def argument(value: str, about: str) -> Any:
    return typer.Argument(metavar=value, help=about, show_default=False)


def _count(text: str) -> int:
    if not (value := units.number(str(text).replace("_", ""))).is_integer():
        raise InputError("must be a whole number")
    return int(value)


ScenarioFile = Annotated[Path, argument("SCENARIO", "A scenario file (TOML).")]
Seed = Annotated[int, option("S", "One seed gives one result, whatever the workers.")]
MissionOnly = Annotated[bool, typer.Option("--mission-only", help="End each history with the mission.")]

# Groups of options by their names. A command takes one as `**options: Annotated[Any, GROUP]`.
RUNS = {
    "runs": Annotated[int | None, option("N", "How many to sample; with a precision, the cap.", read=_count)],
    "seed": Seed,
    "workers": Annotated[int | None, option("W", "Local cores; 0 for all. By default, as many as the work pays for.")],
    "scheduler": Annotated[str | None, option("ADDRESS", "Send the work to this Dask scheduler.")],
}
SAMPLING = RUNS | {
    "precision": Annotated[
        float | None, option("SHARE", "Sample until the interval's half-width is this, as in 1%.", read=units.share)
    ]
}
METHOD = {"method": Annotated[str, typer.Option(help="The engine: auto, exact, renewal, fast, rare or des.")]}
JSON = {"json": Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]}
OUTPUT = JSON | {
    "out": Annotated[Path | None, option("FILE", "Save the result as .json, or its table as .csv, .tsv or .xlsx.")],
    "plot": Annotated[Path | None, option("FILE", "Save the plot as .png, .svg or .pdf.")],
}
_PAGE_HELP = "Save the plot as .png, .svg or .pdf; or a timeline as .html, to zoom and step through."
TIMELINE_OUTPUT = OUTPUT | {"plot": Annotated[Path | None, option("FILE", _PAGE_HELP)]}
ENGINE = OUTPUT | SAMPLING | METHOD

RESULTS = (".json", *files.TABLES)
WITH_TOML = (".toml", *RESULTS)
WITH_PAGES = (*files.PLOTS, ".html")


def split_window(text: str | None) -> tuple[str | None, str | None] | None:
    """The two sides of `--window`."""
    if text is None:
        return None
    if text.count(":") != 1:
        raise InputError(f"--window {text!r}: must be START:END, as in 0:2000")
    start, end = text.split(":")
    return start.strip() or None, end.strip() or None


class Delivery:
    """Where a command's result goes, by the options of `OUTPUT`, which it takes out of `options`.

    Make it after reading the inputs and before the work: it checks the names, which must end as in `outs` and `plots`.
    """

    def __init__(
        self, options: dict[str, Any], *, outs: Sequence[str] = RESULTS, plots: Sequence[str] = files.PLOTS
    ) -> None:
        self.json: bool = options.pop("json")
        self.out: Path | None = options.pop("out")
        self.plot: Path | None = options.pop("plot", None)
        for path, endings in ((self.out, outs), (self.plot, plots)):
            if path is not None:
                files.check_output(path, endings, files_read())

    def send_study(self, study: "rotawatt.Study") -> None:
        """As `send`. A TOML file takes the scenario, or the tables of one, that the study has found."""
        ending = self.out.suffix.lower() if self.out else ""
        table: Any = study
        if ending == ".toml":
            table = study.answer.get("toml") or reports.scenario_file.scenario_toml(study.answer["scenario"])
        record = study.whole_record() if ending == ".json" else study.record()
        self.send(study, record, table=lambda: table, plot=lambda: rotawatt.plot_study(study))

    def send(
        self, view: Any, record: Mapping[str, Any], *, table: Callable[[], Any], plot: Callable[[], Any] | None = None
    ) -> None:
        """Print `view` (anything that `console.show` takes) or the JSON `record`, and save what was asked for.

        `record` holds `inputs` and `seed` (None where nothing is sampled). If it is `partial`, the exit status is 1.
        """
        whole = stamped(with_notes(record))
        about = {key: whole.get(key) for key in ("format", "version", "seed", "inputs")}
        things: dict[Path, Any] = {}
        if self.out:
            things[self.out] = whole if self.out.suffix.lower() == ".json" else table()
        if self.plot and plot:
            things[self.plot] = plot()
        errors = []
        try:
            if self.json:
                print(files.to_json(whole), flush=True)
            else:
                for shown in (view, *lines_read()):
                    console.show(shown)
        finally:  # printed first, as a file may be locked; and saved even if nobody reads the print
            for path, thing in list(things.items()):
                try:
                    files.write(path, files.render(thing, path, about))
                except InputError as error:  # the other file may still be written
                    errors.append(str(error))
                    del things[path]
        for path in () if self.json else things:
            console.show(f"Saved {path}")
        if errors:
            raise InputError("\n".join(errors))
        if record.get("partial"):
            raise typer.Exit(1)

    def timeline(self, history: Any, window: tuple[str | None, str | None] | None, name: str) -> Any:
        """The plot of a converter's or a system's history: a page or a figure, by the ending that was asked for."""
        if self.plot is not None and self.plot.suffix.lower() == ".html":
            return rotawatt.timeline_page(history, window=window, name=name)
        draw: Any = rotawatt.plot_timeline if isinstance(history, rotawatt.History) else rotawatt.plot_system_timeline
        return draw(history, window=window)
