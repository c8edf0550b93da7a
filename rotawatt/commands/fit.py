"""The `fit` command, and the options by which it and `spares` read a table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

import rotawatt
from rotawatt.commands import options as shared
from rotawatt.model.values.errors import InputError, located, shown

Fix = Annotated[
    list[str] | None, typer.Option(metavar="KEY=VALUE", help="Hold a parameter, as in activation_energy=0.5.")
]
Column = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME=ROLE", help="Say what a column is: hours, status, count, cause, load, ignore and so on."
    ),
]
Failed = Annotated[
    list[str] | None, typer.Option(metavar="VALUE", help="A status that means failed. All others mean running.")
]
AsOf = Annotated[str | None, typer.Option(metavar="DATE", help="The day of the list, for channels with no last date.")]
Sheet = Annotated[list[str] | None, typer.Option(metavar="NAME", help="A sheet to read. Several are added up.")]


def pairs(option: str, texts: Sequence[str] | None, example: str) -> dict[str, str]:
    """The two sides of each NAME=VALUE."""
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.rpartition("="))
        if not equals or name in found:
            raise InputError(f"{option} {shown(text)}: must have an equals sign, once for a name, as in {example}")
        found[name] = value
    return found


def fit(
    file: Annotated[
        Path,
        typer.Argument(metavar="TABLE", help="Datasheet points or field returns (CSV or xlsx).", show_default=False),
    ],
    fix: Fix = None,
    column: Column = None,
    failed: Failed = None,
    as_of: AsOf = None,
    sheet: Sheet = None,
    json: shared.Json = False,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Save all as .json, the rows as .csv or .xlsx, or the fitted tables as .toml."
        ),
    ] = None,
    plot: shared.Plot = None,
) -> None:
    """Datasheet points or field returns to the tables of a scenario. The headings tell which they are.

    Points have a load, a temperature, and FIT, MTBF or a life. Returns have ages or dates, and say which have failed.
    """
    from rotawatt.readers.datasheet import points_in
    from rotawatt.readers.returns.load import holds_returns, returns_in
    from rotawatt.readers.tables import read_tables

    fixed, columns = pairs("--fix", fix, "activation_energy=0.5"), pairs("--column", column, "site=ignore")
    tables = read_tables(file)
    delivery = shared.Delivery(json, out, plot, toml=True)
    if failed or as_of or holds_returns(tables, columns):
        returns = returns_in(tables, columns=columns, failed=failed or (), as_of=as_of, sheets=sheet or ())
        with located(file):
            study = rotawatt.fit_returns(returns, fixed)
    else:
        points = points_in(tables, columns=columns, sheets=sheet or ())
        with located(file):
            study = rotawatt.fit(points, fixed)
    delivery.send_study(study)
