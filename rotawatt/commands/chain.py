"""`rotawatt chain`."""

from pathlib import Path
from typing import Annotated, Any

import rotawatt
from rotawatt.commands import options as shared
from rotawatt.commands.options import argument, option
from rotawatt.model.values.errors import located


def chain(
    file: Annotated[Path, argument("MATRIX", "A transition matrix, or a list of transitions.")],
    steps: Annotated[int, option("K", "How many steps to take.")],
    start: Annotated[str | None, option("STATE", "A state's name, or its number from 1; by default the first.")] = None,
    **output: Annotated[Any, shared.OUTPUT],
) -> None:
    """A discrete-time Markov chain: state probabilities at every step, absorption and long-run shares."""
    matrix = rotawatt.load_chain(file)
    delivery = shared.Delivery(output)
    with located(file):
        result = rotawatt.run_chain(matrix, steps, start=start)
    delivery.send(
        result,
        result.to_dict(),
        table=lambda: result.table.reset_index(allow_duplicates=True),
        plot=lambda: rotawatt.plot_chain(result),
    )
