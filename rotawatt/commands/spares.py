"""The `spares` command."""

from pathlib import Path
from typing import Annotated, Unpack

import typer

import rotawatt
from rotawatt.commands import fit
from rotawatt.commands import options as shared
from rotawatt.commands.studies import answer
from rotawatt.model.values.errors import InputError, located

_TABLES = (".csv", ".tsv", ".xlsx")


def spares(
    file: Annotated[
        Path,
        typer.Argument(metavar="FILE", help="A scenario (TOML), or field returns (CSV or xlsx).", show_default=False),
    ],
    fleet: Annotated[
        str | None, typer.Option(metavar="N", help="For a scenario: the converters that share the stock; by default 1.")
    ] = None,
    horizon: Annotated[
        str | None, typer.Option(metavar="TIME", help='For field returns: how far to look ahead, as in "2 years".')
    ] = None,
    confidence: Annotated[
        str, typer.Option(metavar="SHARE", help="The chance that the stock lasts one lead time.")
    ] = "95%",
    lead_time: Annotated[
        str | None, typer.Option(metavar="TIME", help='From an order to its delivery, as in "8 weeks".')
    ] = None,
    fix: fit.Fix = None,
    column: fit.Column = None,
    failed: fit.Failed = None,
    as_of: fit.AsOf = None,
    sheet: fit.Sheet = None,
    **options: Unpack[shared.SampledFlags],
) -> None:
    """The stock of channels that a fleet needs: a new one from its scenario, or one in the field from its returns."""
    if file.suffix.lower() not in _TABLES and (horizon is None or file.suffix.lower() == ".toml"):
        if horizon or fix or column or failed or as_of or sheet:
            raise InputError(f"{file}: is a scenario; --horizon and the options for tables go with field returns")
        answer("spares", file, fleet=fleet or 1, confidence=confidence, lead_time=lead_time, **options)
        return
    if horizon is None or fleet is not None:
        raise InputError(
            f'{file}: field returns are the fleet, so they take no --fleet, and need --horizon, as in "2 y"'
        )
    fixed, columns = fit.pairs("--fix", fix, "activation_energy=0.5"), fit.pairs("--column", column, "site=ignore")
    returns = rotawatt.load_returns(file, columns=columns, failed=failed or (), as_of=as_of, sheets=sheet or ())
    delivery, sampling = shared.Delivery.among(options)
    with located(file):
        study = rotawatt.forecast_returns(
            returns, horizon, confidence, lead_time=lead_time, fix=fixed, runs=sampling["runs"], seed=sampling["seed"]
        )
    delivery.send_study(study)
