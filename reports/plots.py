"""What all plots share. A plot function takes optional axes, draws on them and returns them."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, Locator, MaxNLocator

from rotawatt.model.values.units import YEAR
from rotawatt.reports.fonts import drawable, with_fonts

# Okabe and Ito's colours, with a line style each so that greyscale keeps them apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
LIGHT = "#A9CBE8"
LINES = ("-", "--", "-.", ":")
MARKERS = ("o", "s", "^", "D", "v", "P", "X")

_NO_METADATA = dict.fromkeys(("Date", "Creator", "Format", "Type"))

_TIME_UNITS = (("years", YEAR, 2 * YEAR), ("days", 24, 2000), ("h", 1, 0))
"""A unit's name, its hours, and the shortest stretch that is shown in it."""


def new_figure(width: float = 8, height: float = 4.5) -> Figure:
    """A figure that a notebook or `pyplot.show` will display."""
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained")


def axes_or_new(ax: Axes | None, width: float = 8, height: float = 4.5, *, grid: Any = "both") -> Axes:
    """`ax`, or new axes, in the common style: with a light `grid` on the axis "x", "y" or "both", or with None."""
    ax = ax or new_figure(width, height).add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    if grid:
        ax.grid(color="0.92", axis=grid)
        ax.set_axisbelow(True)
    return ax


def whiskers(figures: Any) -> tuple[Any, Any]:
    """From rows of value, low and high: the values, and their error bars as Matplotlib takes them."""
    value, low, high = np.asarray(figures, float).reshape(-1, 3).T
    return value, np.nan_to_num(np.abs([value - low, high - value]), posinf=0)


def ends(name: str) -> list[str]:
    """The columns of a figure in a study's table."""
    return [name, f"{name}_low", f"{name}_high"]


def label_rows(ax: Axes, names: Sequence[str], rise: float) -> None:
    """Each name goes above the middle of its row of bars by `rise`, where it has the whole width."""
    box = {"boxstyle": "square,pad=0.05", "facecolor": "white", "edgecolor": "none"}
    for place, name in enumerate(names):
        ax.text(0.005, place - rise, name, transform=ax.get_yaxis_transform(), bbox=box, in_layout=False)
    ax.set(ylim=(len(names) - 0.55, -0.7), yticks=[])
    ax.spines["left"].set_visible(False)


def name_points(ax: Axes, named: Iterable[Any], offsets: Iterable[Any], clear_of: Any = (), **style: Any) -> None:
    """Write the name of each (name, point) at the first of the `offsets` where it fits into the axes.

    It covers no earlier name, and none of the points `clear_of`. A name that finds no such place is left out.
    """
    ax.autoscale_view()
    ax.apply_aspect()
    spots = ax.transData.transform(np.reshape(clear_of, (-1, 2)))
    taken: list[Any] = []
    for name, point in named:
        for offset in offsets:
            side = "left" if offset[0] > 0 else "right" if offset[0] < 0 else "center"
            label = ax.annotate(name, tuple(point), offset, textcoords="offset points", ha=side, va="center", **style)
            box = with_fonts(label).get_window_extent()
            inside = ax.bbox.padded(3).count_contains(box.corners()) == 4
            if inside and not (box.count_overlaps(taken) or box.count_contains(spots)):
                taken.append(box.padded(2, 0))
                break
            label.remove()


def series(index: int) -> dict[str, Any]:
    """The colour and line style of the `index`-th line of a plot."""
    return {"color": COLOURS[index % len(COLOURS)], "linestyle": LINES[index % len(LINES)]}


def marked(index: int) -> dict[str, Any]:
    """As `series`, with a marker."""
    return series(index) | {"marker": MARKERS[index % len(MARKERS)]}


def plain(text: object, width: int = 60) -> str:
    """A user's name as a label: short, on one line, drawable, and with `$` not taken for mathematics."""
    line = " ".join("".join(char if char.isprintable() else " " for char in str(text)).split())
    return drawable(line if len(line) <= width else line[: width - 1] + "…").replace("$", r"\$")


def hours_axis(ax: Axes) -> None:
    """Mark an x axis of hours as time: in hours, days or years, by the stretch in view, also after a zoom."""
    ax.xaxis.set_major_locator(_TimeTicks(ax))
    ax.xaxis.set_major_formatter(_TimeLabels(ax))
    if ax.get_xticklabels():  # axes that share their time with those below have none
        ax.set_xlabel(f"time, {_unit_of(ax)[0]}")


def _unit_of(ax: Axes) -> tuple[str, float]:
    start, end = ax.get_xlim()
    return next((name, hours) for name, hours, least in _TIME_UNITS if abs(end - start) >= least)


def _tick_text(value: float) -> str:
    return f"{value:,.12g}" if abs(value) < 1e9 else f"{value:.6g}"


class _TimeTicks(Locator):
    """Round numbers of the unit in view, as many as have room for their labels."""

    def __init__(self, ax: Axes) -> None:
        self._ax = ax

    def __call__(self) -> Sequence[float]:
        name, hours = _unit_of(self._ax)
        start, end = (limit / hours for limit in self._ax.get_xlim())
        steps = [1, 2, 3, 6, 10] if name == "h" and abs(end - start) <= 60 else [1, 2, 5, 10]
        room = 3 * self._ax.xaxis.get_tick_space()  # in font sizes, of which a digit takes 0.65
        for count in range(10, 0, -1):
            ticks = MaxNLocator(count, steps=steps).tick_values(start, end)
            if count * (0.65 * max(len(_tick_text(tick)) for tick in ticks) + 1.2) <= room:
                break
        return [tick * hours for tick in ticks]


class _TimeLabels(Formatter):
    def __init__(self, ax: Axes) -> None:
        self._ax = ax

    def __call__(self, x: float, pos: int | None = None) -> str:
        return _tick_text(x / _unit_of(self._ax)[1] + 0.0)

    def set_locs(self, locs: Any) -> None:
        """Called before the ticks are drawn, which is when the labels of all axes that share them must follow."""
        for ax in self._ax.get_shared_x_axes().get_siblings(self._ax):
            words, comma, unit = ax.get_xlabel().rpartition(", ")
            if unit in (name for name, _, _ in _TIME_UNITS):
                ax.xaxis.label.set_text(words + comma + _unit_of(ax)[0])


def image(plot: Any, kind: str = "png") -> bytes:
    """The figure of `plot` (axes, several axes, or a figure) as a png, svg or pdf file. The figure is closed."""
    figure: Any = with_fonts((plot if isinstance(plot, Axes | Figure) else next(iter(plot))).figure)
    buffer = io.BytesIO()
    with rc_context({"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "rotawatt"}):  # text stays text
        figure.savefig(buffer, format=kind, dpi=130, metadata=_NO_METADATA if kind == "svg" else None)
    if figure.canvas.manager:
        from matplotlib import pyplot

        pyplot.close(figure)
    return buffer.getvalue()
