"""The report's charts, as SVG. Each is as narrow as a phone, so that its lettering stays readable there."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.history import History
from rotawatt.model.result import Result
from rotawatt.model.values.units import YEAR
from rotawatt.reports.plots import COLOURS, LIGHT, hours_axis, image, label_rows, series, whiskers
from rotawatt.reports.sweeps import draw_tornado
from rotawatt.reports.timeline.content import Window
from rotawatt.reports.timeline.converter import converter_timeline
from rotawatt.reports.timeline.figure import draw_timeline, timeline_axes

_WIDTH = 4.8  # inches. On the 358 px that a phone leaves, 11 points are then 11 px.
_STYLE = {"font.size": 11, "axes.spines.top": False, "axes.spines.right": False, "legend.frameon": False}
_TARGET: dict[str, Any] = {"color": "black", "linestyle": ":", "label": "target"}

# The least that the top of an axis may be for a unit, what a figure is multiplied by, and the unit.
_SCALES = {
    "unreliability": ((1e-4, 100, "%"), (1e-7, 1e6, "per million"), (1e-10, 1e9, "per billion")),
    "unavailability": ((3 / YEAR, YEAR, "h"), (0.05 / YEAR, 60 * YEAR, "min"), (1e-9, 3600 * YEAR, "s")),
}
_PERIODS = {"1 h": 1, "1 day": 24, "1 week": 168, "1 month": YEAR / 12, "1 year": YEAR, "10 years": 10 * YEAR}

_in_page_style = style.context(["default", _STYLE])  # whatever the user's own is


def _svg(figure: Figure) -> Markup:
    """Matplotlib escapes all text."""
    text = image(figure, "svg").decode()
    return Markup(text[text.index("<svg") :])


def _axes(height: float) -> tuple[Figure, Axes]:
    figure = Figure((_WIDTH, height), layout="constrained")
    return figure, figure.add_subplot()


def _scale(by: str, top: float) -> tuple[float, str]:
    """The factor and the unit of an axis that reaches `top`."""
    for least, factor, unit in _SCALES[by]:
        if top >= least:
            return factor, unit
    _, factor, unit = _SCALES[by][-1]
    power = int(np.floor(np.log10(factor * top))) if top else 0
    return factor / 10.0**power, f"1e{power} {unit}"


def _whiskers(figures: Iterable[Estimate], factor: float) -> tuple[Any, Any]:
    return whiskers(factor * np.array([(one.value, one.low, one.high) for one in figures]))


def _with_legend(figure: Figure, ax: Axes) -> Markup:
    if len(ax.get_legend_handles_labels()[0]) > 1:
        figure.legend(loc="outside upper right", ncols=2, borderpad=0)
    return _svg(figure)


@_in_page_style
def chances(results: Mapping[str, Result], allowed: float | None) -> Markup:
    """Each result's chance of having failed, along the mission."""
    figure, ax = _axes(2.9)
    top = max(allowed or 0, *(result.unreliability.high for result in results.values()))
    factor, unit = _scale("unreliability", top)
    for index, (name, result) in enumerate(results.items()):
        time, failing, low, high = result.points[:101].T
        ax.plot(time, factor * failing, label=name, **series(index))
        ax.fill_between(time, factor * low, factor * high, color=series(index)["color"], alpha=0.2, linewidth=0)
    if allowed:
        ax.axhline(factor * allowed, **_TARGET)
    ax.set(xlim=(0, time[-1]), ylim=(0, 1.05 * factor * top or 1), ylabel=f"chance, {unit}")
    ax.grid(color="0.92")
    hours_axis(ax)
    return _with_legend(figure, ax)


@_in_page_style
def downtimes(designs: Mapping[str, Estimate], causes: Mapping[str, Estimate], allowed: float | None) -> Markup:
    """The unavailability of each of the `designs`, with the `causes` of the first one under it."""
    first, *others = designs.items()
    parts = sorted(causes.items(), key=lambda part: -part[1].value)
    rows = dict([first, *((f"of which from {cause}", part) for cause, part in parts), *others])
    figure, ax = _axes(0.8 + 0.5 * len(rows))
    top = max(allowed or 0, *(one.high for one in rows.values()))
    factor, unit = _scale("unavailability", top)
    value, bars = _whiskers(rows.values(), factor)
    ax.barh(range(len(rows)), value, 0.36, xerr=bars, color=[COLOURS[0] if name in designs else LIGHT for name in rows])
    if allowed:
        ax.axvline(factor * allowed, **_TARGET)
        figure.legend(loc="outside upper right", borderpad=0)
    label_rows(ax, list(rows), 0.27)
    ax.set(xlim=(0, 1.05 * factor * top or 1), xlabel=f"downtime a year, {unit}")
    return _svg(figure)


@_in_page_style
def periods(tried: Mapping[float, Estimate], still: Estimate, by: str) -> Markup:
    """The measure `by` against the rotation period, beside its level without rotation."""
    figure, ax = _axes(2.7)
    factor, unit = _scale(by, max(still.high, *(one.high for one in tried.values())))
    ax.errorbar(list(tried), *_whiskers(tried.values(), factor), color=COLOURS[0], marker="o", label="rotated")
    ax.axhline(factor * still.value, label="not rotated", **series(1))
    ax.set(xscale="log", ylim=(0, None), xlabel="rotation period")
    ax.set_ylabel(f"chance, {unit}" if by == "unreliability" else f"downtime, {unit}")
    ax.set_xlim(min(tried) / 2, 2 * max(tried))
    ticks = {name: hours for name, hours in _PERIODS.items() if min(tried) / 2 <= hours <= 2 * max(tried)}
    ticks = ticks if len(ticks) > 1 else {f"{hours:,.0f} h": hours for hours in (min(tried), max(tried))}
    ax.set_xticks(list(ticks.values()), [name.replace(" ", "\n") for name in ticks])
    ax.xaxis.set_minor_locator(NullLocator())
    return _with_legend(figure, ax)


@_in_page_style
def swings(rows: pd.DataFrame) -> Markup:
    """A tornado chart of some `rows` of a sensitivity study."""
    figure, ax = _axes(0.9 + 0.75 * len(rows))
    draw_tornado(ax, rows)
    return _with_legend(figure, ax)


@_in_page_style
def timeline(history: History, window: Window) -> Markup:
    """The lanes, over the battery's charge or else the spares left."""
    figure = Figure((_WIDTH, 1), layout="constrained")
    shown = converter_timeline(history, window, ["spares" if np.isnan(history.events[0].charge) else "charge"])
    axes = timeline_axes(figure, shown)
    draw_timeline(shown, axes, window, "outside upper center")
    axes[0].set_ylabel("channel")
    return _svg(figure)
