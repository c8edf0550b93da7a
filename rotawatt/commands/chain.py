"""`rotawatt chain`."""

from pathlib import Path
from typing import Annotated, Unpack

import typer

import rotawatt
from rotawatt.commands import options as shared
from rotawatt.model.values.errors import located


def chain(
    file: Annotated[
        Path,
        typer.Argument(metavar="MATRIX", help="A transition matrix, or a list of transitions.", show_default=False),
    ],
    steps: Annotated[int, typer.Option(metavar="K", help="How many steps to take.", show_default=False)],
    start: Annotated[
        str | None, typer.Option(metavar="STATE", help="A state's name, or its number from 1; by default the first.")
    ] = None,
    **output: Unpack[shared.OutputFlags],
) -> None:
    """A discrete-time Markov chain: state probabilities at every step, absorption and long-run shares."""
    matrix = rotawatt.load_chain(file)
    delivery = shared.Delivery(**output)
    with located(file):
        result = rotawatt.run_chain(matrix, steps, start=start)
    delivery.send(
        result,
        result.to_dict(),
        table=lambda: result.table.reset_index(allow_duplicates=True),
        plot=lambda: rotawatt.plot_chain(result),
    )
