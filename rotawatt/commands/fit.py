"""The commands that read field data: `fit` and `spares`."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import rotawatt
from rotawatt.commands import options as shared
from rotawatt.commands.options import argument, option
from rotawatt.commands.studies import answer
from rotawatt.model.values.errors import InputError, located, shown
from rotawatt.reports import files

_READING = {
    "fix": Annotated[list[str] | None, option("KEY=VALUE", "Hold a parameter, as in activation_energy=0.5.")],
    "column": Annotated[list[str] | None, option("NAME=ROLE", "What a column is, such as hours, status or ignore.")],
    "failed": Annotated[list[str] | None, option("VALUE", "A status that means failed. All others mean running.")],
    "as_of": Annotated[str | None, option("DATE", "The day of the list, for channels with no last date.")],
    "sheet": Annotated[list[str] | None, option("NAME", "A sheet to read. Several are added up.")],
}
_OUT = option("FILE", "Save all as .json, the rows as .csv or .xlsx, or the fitted tables as .toml.")


def _reading(options: dict[str, Any]) -> tuple[dict[str, str], dict[str, Any]]:
    """Take those of `_READING` out of `options`: the parameters to hold, and the keywords of `load_returns`."""
    fix, column, failed, as_of, sheet = map(options.pop, _READING)
    columns = _pairs("--column", column, "site=ignore")
    how = {"columns": columns, "sheets": sheet or (), "failed": failed or (), "as_of": as_of}
    return _pairs("--fix", fix, "activation_energy=0.5"), how


def _pairs(flag: str, texts: Sequence[str] | None, example: str) -> dict[str, str]:
    """The two sides of each NAME=VALUE."""
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.rpartition("="))
        if not equals or name in found:
            raise InputError(f"{flag} {shown(text)}: must have an equals sign, once for a name, as in {example}")
        found[name] = value
    return found


def fit(
    file: Annotated[Path, argument("TABLE", "Datasheet points or field returns (CSV or xlsx).")],
    **options: Annotated[Any, shared.OUTPUT | {"out": Annotated[Path | None, _OUT]} | _READING],
) -> None:
    """Datasheet points or field returns to the tables of a scenario. The headings tell which they are.

    Points have a load, a temperature, and FIT, MTBF or a life. Returns have ages or dates, and say which have failed.
    """
    from rotawatt.readers.datasheet import points_in
    from rotawatt.readers.returns.load import holds_returns, returns_in
    from rotawatt.readers.tables import read_tables

    fixed, how = _reading(options)
    tables = read_tables(file)
    delivery = shared.Delivery(options, outs=shared.WITH_TOML)
    if how["failed"] or how["as_of"] or holds_returns(tables, how["columns"]):
        fitting = partial(rotawatt.fit_returns, returns_in(tables, **how))
    else:
        fitting = partial(rotawatt.fit, points_in(tables, columns=how["columns"], sheets=how["sheets"]))
    with located(file):
        study = fitting(fixed)
    delivery.send_study(study)


def spares(
    file: Annotated[Path, argument("FILE", "A scenario (TOML), or field returns (CSV or xlsx).")],
    fleet: Annotated[
        str | None, option("N", "For a scenario: the converters that share the stock; by default 1.")
    ] = None,
    horizon: Annotated[str | None, option("TIME", 'For field returns: how far to look ahead, as in "2 years".')] = None,
    confidence: Annotated[str, option("SHARE", "The chance that the stock lasts one lead time.")] = "95%",
    lead_time: Annotated[str | None, option("TIME", 'From an order to its delivery, as in "8 weeks".')] = None,
    **options: Annotated[Any, _READING | shared.OUTPUT | shared.RUNS],
) -> None:
    """The stock of channels that a fleet needs: a new one from its scenario, or one in the field from its returns."""
    fixed, how = _reading(options)
    if file.suffix.lower() not in files.TABLES and (horizon is None or file.suffix.lower() == ".toml"):
        if horizon or fixed or any(how.values()):
            raise InputError(f"{file}: is a scenario; --horizon and the options for tables go with field returns")
        answer("spares", file, fleet=fleet or 1, confidence=confidence, lead_time=lead_time, **options)
        return
    if horizon is None or fleet is not None:
        raise InputError(
            f'{file}: field returns are the fleet, so they take no --fleet, and need --horizon, as in "2 y"'
        )
    returns = rotawatt.load_returns(file, **how)
    delivery = shared.Delivery(options)
    with located(file):
        study = rotawatt.forecast_returns(
            returns, horizon, confidence, lead_time=lead_time, fix=fixed, runs=options["runs"], seed=options["seed"]
        )
    delivery.send_study(study)
