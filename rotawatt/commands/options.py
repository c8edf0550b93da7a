"""The options that commands share, so that each means the same everywhere, and the delivery of their results."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

import typer

import rotawatt
from rotawatt.model.figures.stamp import stamped
from rotawatt.model.values import units
from rotawatt.model.values.errors import InputError
from rotawatt.model.values.notes import files_read, lines_read, with_notes
from rotawatt.reports import console, files

if TYPE_CHECKING:
    import pandas as pd

    from rotawatt.model.figures.study import Study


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
Method = Annotated[str, typer.Option(help="The engine: auto, exact, renewal, fast, rare or des.")]
Runs = Annotated[int | None, option("N", "How many to sample, or the cap if a precision is asked for.", read=_count)]
Seed = Annotated[int, option("S", "One seed gives one result, whatever the workers.")]
Precision = Annotated[
    float | None, option("SHARE", "Sample until the interval's half-width is this, as in 1%.", read=units.share)
]
Workers = Annotated[int | None, option("W", "Local cores to use; 0 for all. By default, as many as the work pays for.")]
Scheduler = Annotated[str | None, option("ADDRESS", "Send the work to this Dask scheduler.")]
MissionOnly = Annotated[bool, typer.Option("--mission-only", help="End each history with the mission.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[Path | None, option("FILE", "Save the whole result as .json, or its table as .csv, .tsv or .xlsx.")]
Plot = Annotated[Path | None, option("FILE", "Save the plot as .png, .svg or .pdf.")]
TimelinePlot = Annotated[
    Path | None,
    option("FILE", "Save the plot as .png, .svg or .pdf; or a timeline as .html, to zoom and step through."),
]
Window = Annotated[str | None, option("START:END", 'The stretch of time to plot, as in 0:2000 or "1 y:2 y".')]


class RunFlags(TypedDict):
    """The options of a command that samples. It takes them as `**sampling: Unpack[RunFlags]`."""

    runs: Runs
    seed: Seed
    workers: Workers
    scheduler: Scheduler


class SamplingFlags(RunFlags):
    """Likewise for a command that can sample to a precision."""

    precision: Precision


class OutputFlags(TypedDict):
    """The options that make a `Delivery`."""

    json: Json
    out: Out
    plot: Plot


class SampledFlags(OutputFlags, RunFlags):
    """Those of a command that samples and delivers."""


class EngineFlags(SampledFlags, SamplingFlags):
    """Those of one that has the choice of a converter's engines."""

    method: Method


def split_window(text: str | None) -> tuple[str | None, str | None] | None:
    """The two sides of `--window`."""
    if text is None:
        return None
    if text.count(":") != 1:
        raise InputError(f"--window {text!r}: must be START:END, as in 0:2000")
    start, end = text.split(":")
    return start.strip() or None, end.strip() or None


@dataclass(frozen=True)
class Delivery:
    """Where a command's result goes. Make it after reading the inputs and before the work: it checks the names."""

    json: bool = False
    out: Path | None = None
    plot: Path | None = None
    pages: bool = False  # whether the plot can be an HTML page
    toml: bool = False  # whether `out` can be a scenario's file

    @classmethod
    def among(cls, options: Mapping[str, Any], *, toml: bool = False) -> tuple["Delivery", dict[str, Any]]:
        """The delivery that `options` ask for, and the other options."""
        others = dict(options)
        return cls(others.pop("json"), others.pop("out"), others.pop("plot"), toml=toml), others

    def __post_init__(self) -> None:
        tables = (*[".toml"] * self.toml, ".json", *files.TABLES)
        plots = (*files.PLOTS, ".html") if self.pages else files.PLOTS
        for path, endings in ((self.out, tables), (self.plot, plots)):
            if path is not None:
                files.check_output(path, endings, files_read())

    def send_study(self, study: "Study") -> None:
        """As `send`. A TOML file takes the scenario, or the tables of one, that the study has found."""
        ending = self.out.suffix.lower() if self.out else ""

        def table() -> "pd.DataFrame | str":
            from rotawatt.reports.scenario_file import scenario_toml

            return (study.answer.get("toml") or scenario_toml(study.answer["scenario"])) if ending == ".toml" else study

        record = study.whole_record() if ending == ".json" else study.record()
        self.send(study, record, table=table, plot=lambda: rotawatt.plot_study(study))

    def send(
        self,
        view: Any,
        record: Mapping[str, Any],
        *,
        table: Callable[[], "pd.DataFrame | str"],
        plot: Callable[[], Any],
    ) -> None:
        """Print `view` (anything that `console.show` takes) or the JSON `record`, and save what was asked for.

        `record` holds `inputs` and `seed` (None where nothing is sampled). If it is `partial`, the exit status is 1.
        """
        whole = stamped(with_notes(record))
        things: dict[Path, Any] = {}
        if self.out is not None:
            things[self.out] = whole if self.out.suffix.lower() == ".json" else table()
        if self.plot is not None:
            things[self.plot] = plot()
        try:
            if self.json:
                print(files.to_json(whole), flush=True)
            else:
                console.show(view)
                for line in lines_read():
                    console.show(line)
        finally:  # printed first, as a file may be locked; and saved even if nobody reads the print
            errors = _save(things, {key: whole[key] for key in ("format", "version", "seed", "inputs")})
        for path in things:
            if not self.json and path not in errors:
                console.show(f"Saved {path}")
        if errors:
            raise InputError("\n".join(map(str, errors.values())))
        if record.get("partial"):
            raise typer.Exit(1)

    def timeline(self, history: Any, window: tuple[str | None, str | None] | None, name: str) -> Any:
        """The plot of a converter's or a system's history: a page or a figure, by the ending that was asked for."""
        if self.plot is not None and self.plot.suffix.lower() == ".html":
            return rotawatt.timeline_page(history, window=window, name=name).html
        draw: Any = rotawatt.plot_timeline if isinstance(history, rotawatt.History) else rotawatt.plot_system_timeline
        return draw(history, window=window)


def _save(things: Mapping[Path, Any], about: Mapping[str, Any]) -> dict[Path, InputError]:
    """Write every file that can be written. Returns what kept the others from it."""
    errors = {}
    for path, thing in things.items():
        try:
            files.write(path, files.render(thing, path, about))
        except InputError as error:
            errors[path] = error
    return errors
