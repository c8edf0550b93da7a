"""What all plots share. A plot function takes optional axes, draws on them and returns them."""

import io
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

# Okabe and Ito's colours, with a line style each so that greyscale keeps them apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
LINES = ("-", "--", "-.", ":")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")


def new_figure(width: float = 8, height: float = 4.5) -> Figure:
    """A figure that a notebook or `pyplot.show` will display."""
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained")


def axes_or_new(ax: Axes | None, width: float = 8, height: float = 4.5) -> Axes:
    """`ax`, or new axes, in the common style."""
    ax = ax or new_figure(width, height).add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def series(index: int) -> dict[str, Any]:
    """The colour and line style of the `index`-th line of a plot."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": LINES[index % len(LINES)]}


def plain(text: object, width: int = 60) -> str:
    """A user's name as a label: short, on one line, and with `$` not taken for mathematics."""
    line = " ".join("".join(char if char.isprintable() else " " for char in str(text)).split())
    return (line if len(line) <= width else line[: width - 1] + "…").replace("$", r"\$")


def hours_axis(ax: Axes) -> None:
    """Label the x axis as time, with grouped thousands."""
    ax.set_xlabel("time, h")
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}" if value < 1e7 else f"{value:.3g}"))


def image(plot: Any, kind: str = "png") -> bytes:
    """The figure of `plot` (axes, several axes, or a figure) as a png, svg or pdf file. The figure is closed."""
    from matplotlib import pyplot

    figure: Any = (plot if isinstance(plot, Axes | Figure) else next(iter(plot))).figure
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=130, metadata={"Date": None} if kind == "svg" else None)
    pyplot.close(figure)
    return buffer.getvalue()
