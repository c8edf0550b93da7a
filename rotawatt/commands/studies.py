"""The designer's questions as commands. Each calls the public function of its name."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import rotawatt
from rotawatt.commands import options as shared
from rotawatt.commands.options import argument, option
from rotawatt.model.values import units
from rotawatt.model.values.errors import InputError, located, shown
from rotawatt.reports import console

_GOAL = {
    "target": Annotated[str | None, option("RELIABILITY", "The mission reliability to reach, as in 0.999 or 99.9%.")],
    "availability": Annotated[str | None, option("SHARE", "The availability to reach, as in 99.999%.")],
    "downtime": Annotated[str | None, option("TIME", 'The most time down a year, as in "5 min".')],
}
_MEASURE = {
    "by": Annotated[str | None, option("MEASURE", "Unreliability, unavailability or cost; by default, the target's.")]
}
Solving = Annotated[Any, shared.ENGINE]
Ranking = Annotated[Any, _MEASURE | shared.ENGINE]
Deciding = Annotated[Any, _GOAL | _MEASURE | shared.ENGINE]


def answer(study: str, file: Path, *, outs: Sequence[str] = shared.RESULTS, **options: Any) -> None:
    """Read `file`, run the public function `study` on it, and deliver that. `outs` are the endings of --out."""
    scenario = rotawatt.load_scenario(file)
    delivery = shared.Delivery(options, outs=outs)
    with console.progress_bar("variants") as progress, located(file):
        found = getattr(rotawatt, study)(scenario, progress=progress, **options)
    delivery.send_study(found)


def advise(file: shared.ScenarioFile, **options: Deciding) -> None:
    """The best split and period for your channels: what to change, what it gains, and what else meets a target.

    `--out FILE.toml` saves the advised scenario.
    """
    answer("advise", file, outs=shared.WITH_TOML, **options)


def report(
    file: shared.ScenarioFile,
    out: Annotated[Path, option("FILE", "The page to write.")] = Path("report.html"),
    **options: Annotated[Any, _GOAL | _MEASURE | shared.JSON | shared.SAMPLING | shared.METHOD],
) -> None:
    """One self-contained HTML page for a design review. With a target, it gives a verdict."""
    scenario = rotawatt.load_scenario(file)
    delivery = shared.Delivery({"json": options.pop("json"), "out": out}, outs=(".html", ".htm"))
    with console.progress_bar("variants") as progress, located(file):
        made = rotawatt.report(scenario, name=file.name, progress=progress, **options)
    record = made.record() if delivery.json else {}  # it takes studies that the page does not need
    delivery.send(made, record, table=lambda: made.html)


def compare(
    file: Annotated[list[Path], argument("SCENARIO...", "One scenario file, or several.")],
    **options: Ranking,
) -> None:
    """The same channels as all hot, mixed and cold, with and without rotation. Or several files side by side."""
    if len(file) == 1:
        answer("compare", file[0], **options)
        return
    if twice := [path for at, path in enumerate(file) if path in file[:at]]:
        raise InputError(f"{twice[0]}: is given twice")
    designs = {str(path): rotawatt.load_scenario(path) for path in file}
    delivery = shared.Delivery(options)
    with console.progress_bar("variants") as progress:
        study = rotawatt.compare(designs, progress=progress, **options)
    delivery.send_study(study)


def tune(file: shared.ScenarioFile, **options: Ranking) -> None:
    """Does rotation help this layout, and at what period?"""
    answer("tune", file, **options)


def control(file: shared.ScenarioFile, **options: Ranking) -> None:
    """Every number of channels per control unit, ranked."""
    answer("control", file, **options)


def design(
    file: shared.ScenarioFile,
    life: Annotated[str | None, option("TIME", 'In place of --target: the gamma-percent life, as in "10 y".')] = None,
    vary: Annotated[str | None, option("KEY", "Search this key in place of the spares, as in battery.reserve.")] = None,
    ratings: Annotated[
        str | None, option("VALUES", 'Ratings to choose among, perhaps with prices: "2 kW=300,3 kW=380".')
    ] = None,
    min_hot: Annotated[int, option("H", "The fewest hot spares to allow.")] = 0,
    max_spares: Annotated[
        int | None, option("L", "The most spares to try; by default 48, or 2N if that is more.")
    ] = None,
    channel_cost: Annotated[float | None, option("X", "The cost or the mass of a channel.", read=units.number)] = None,
    unit_cost: Annotated[
        float | None, option("X", "The cost or the mass of a control unit.", read=units.number)
    ] = None,
    **options: Deciding,
) -> None:
    """What a target takes: the fewest spares, the best rating, the least of any one key, or the lowest cost."""
    asked: dict[str, Any] = {"life": life, "vary": vary, "ratings": None if ratings is None else _ratings(ratings)}
    asked |= {"min_hot": min_hot, "max_spares": max_spares, "channel_cost": channel_cost, "unit_cost": unit_cost}
    answer("design", file, **asked, **options)


def _ratings(text: str) -> dict[str, str | None]:
    """The price, if there is one, by the rating. As in a sweep, a list whose last value alone has a unit is refused."""
    offers = [part.partition("=") for part in text.split(",")]
    ratings = _values("--ratings", ",".join(rating for rating, _, _ in offers)) or []
    if len(ratings) != len(offers):
        raise InputError(f'--ratings {shown(text)}: must be a list, such as "2 kW,3 kW"')
    return {str(rating): price if sign else None for rating, (_, sign, price) in zip(ratings, offers, strict=True)}


def _values(flag: str, text: str | None) -> list[object] | None:
    from rotawatt.readers.settings import read_values

    with located(f"{flag} {shown(text)}"):
        return None if text is None else read_values(text)


def sleep(
    file: shared.ScenarioFile,
    loads: Annotated[str | None, option("VALUES", "The loads at which to wake a channel, as in 50%,70%.")] = None,
    delays: Annotated[str | None, option("VALUES", 'The waits before one sleeps, as in "0,15 min,2 h".')] = None,
    energy_price: Annotated[float | None, option("X", "The price of a kWh.", read=units.number)] = None,
    channel_cost: Annotated[float | None, option("X", "The cost of replacing a channel.", read=units.number)] = None,
    **options: Deciding,
) -> None:
    """The loads at which channels should wake and sleep, with what that saves and what it risks."""
    grid: dict[str, Any] = {"loads": _values("--loads", loads), "delays": _values("--delays", delays)}
    answer("sleep", file, energy_price=energy_price, channel_cost=channel_cost, **grid, **options)


def sweep(
    file: shared.ScenarioFile,
    settings: Annotated[
        list[str], option("KEY=VALUES", "A list (cold=1,2,3) or a range (period=24:8760:9:log).", "--set")
    ],
    journal: Annotated[
        Path | None, option("FILE", "Keep the finished points here, also after the sweep has ended.")
    ] = None,
    mission_only: shared.MissionOnly = False,
    **options: Ranking,
) -> None:
    """Figures for every combination of the values given. If it is interrupted, the same command resumes it.

    `rotawatt sensitivity` shows which input matters most.
    """
    from rotawatt.readers.settings import read_settings
    from rotawatt.studies.running.journal import fingerprint

    grid, out = read_settings(settings), options["out"]
    if journal and journal.resolve() in [path.resolve() for path in (out, options["plot"]) if path]:
        raise InputError(f"{journal}: cannot be both the journal and an output")
    how = options["method"], options["runs"], options["seed"], options["precision"], options["by"], mission_only
    kept = journal or (out or Path("sweep")).with_name(f"sweep-{fingerprint(file.resolve(), grid, *how)[:12]}.journal")
    answer("sweep", file, settings=grid, mission_only=mission_only, journal=kept, **options)  # a partial one exits here
    if journal is None:
        kept.unlink(missing_ok=True)


def sensitivity(
    file: shared.ScenarioFile,
    settings: Annotated[
        list[str] | None, option("KEY=LOWER,UPPER", "By default all inputs move by 20%, the ambient by 5 K.", "--set")
    ] = None,
    **options: Ranking,
) -> None:
    """Which input matters most: the change in unreliability or unavailability as each alone goes down and up."""
    from rotawatt.readers.settings import read_settings

    answer("sensitivity", file, settings=read_settings(settings or ()), **options)


def uncertainty(
    file: shared.ScenarioFile,
    points: Annotated[int | None, option("N", "The sets of inputs to try.")] = None,
    **options: Annotated[Any, _GOAL | shared.OUTPUT | shared.RUNS | shared.METHOD],
) -> None:
    """How far the inputs under [uncertainty] spread the figures, and which of them is worth measuring."""
    answer("uncertainty", file, points=points, **options)


def delta_chart(file: shared.ScenarioFile, **options: Solving) -> None:
    """Chetin's figure 6: the gain in life of N+1+K over N+L, by a channel's share of the power and the spares."""
    answer("delta_chart", file, **options)


def periods(file: shared.ScenarioFile, **options: Solving) -> None:
    """Chetin's bounds under rotation and his table of periods, beside the reliability that it really gives."""
    answer("periods", file, **options)


def death_scheme(file: shared.ScenarioFile, **options: Solving) -> None:
    """Chetin's death scheme as printed, its difference from our model, and the error of ignoring load sharing."""
    answer("death_scheme", file, **options)
