"""Plots of a sweep, and of the sensitivity to each input."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from rotawatt.model.figures.study import Study
from rotawatt.model.keys import described
from rotawatt.reports.inputs import setting_text
from rotawatt.reports.plots import (
    COLOURS,
    LIGHT,
    axes_or_new,
    ends,
    label_rows,
    marked,
    plain,
    whiskers,
)
from rotawatt.reports.studies import draw_figure, finish

_NAMED_LINES = 14


def plot_sweep(study: Study, ax: Axes | None = None) -> Axes:
    """The measure against the first key, with a line for each combination of the others."""
    ax, (first, *others) = axes_or_new(ax), study.answer["keys"]
    across = study[first]
    numeric = across.dtype.kind in "if" and np.isfinite(across).all()
    lines = study.groupby(others, sort=False, dropna=False) if others else [((), study)]
    for index, (values, rows) in enumerate(lines):
        settings = (f"{key.partition('.')[2]} = {_text(key, one)}" for key, one in zip(others, values, strict=True))
        rows = rows.sort_values(first) if numeric else rows
        places = rows[first] if numeric else [plain(_text(first, value), 20) for value in rows[first]]
        label = plain(", ".join(settings)) if others and len(lines) <= _NAMED_LINES else None
        draw_figure(ax, places, rows, study.answer["by"], label=label, **marked(index))
    if numeric and 0 < 30 * across.min() < across.max():
        ax.set_xscale("log")
    return finish(ax, first, study)


def plot_sensitivity(study: Study, ax: Axes | None = None) -> Axes:
    """A tornado chart: the change in the measure as each input goes down and up."""
    ax = axes_or_new(ax, 8, 1.2 + 0.6 * len(study), grid="x")
    draw_tornado(ax, study)
    ax.set_xlabel(f"{study.answer['by']} over the mission: {ax.get_xlabel()}")
    ax.legend(frameon=False, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, fontsize="small")
    return ax


def draw_tornado(ax: Axes, rows: pd.DataFrame) -> None:
    """Some `rows` of a sensitivity study. Where one input would dwarf the rest, the axis has factors on a log scale."""
    changes = np.nan_to_num(rows[["change_at_lower", "change_at_upper"]].to_numpy(float))
    wide = changes.max() > 2
    for end, shift, colour in (("lower", 0.03, LIGHT), ("upper", 0.19, COLOURS[0])):
        value, bars = whiskers(rows[ends(f"change_at_{end}")])
        places = np.arange(len(rows)) + shift
        ax.barh(places, np.maximum(value, -0.999), 0.16, left=float(wide), color=colour, label=f"{end} value")
        ax.errorbar(wide + value, places, xerr=bars, color="black", linewidth=1, linestyle="")
    ax.axvline(float(wide), color="0.4", linewidth=0.8)
    spans = [f"({span.replace(' to ', ') to (')})" if ";" in span else span for span in rows["range"]]
    names = zip((described(key).label for key in rows["key"]), spans, strict=True)
    label_rows(ax, [f"{plain(name, 50)}\n{plain(span, 50)}" for name, span in names], 0.14)
    if wide:
        ax.set(xscale="log", xlim=(max(0.7 * (1 + changes.min()), 1e-3), None), xlabel="factor")
        ax.xaxis.set_major_locator(LogLocator(subs=(1, 3) if np.ptp(np.log10(ax.get_xlim())) < 3.5 else (1,)))
        ax.xaxis.set_major_formatter("×{x:g}")
        ax.xaxis.set_minor_locator(NullLocator())
    else:
        ax.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        ax.xaxis.set_major_formatter(lambda change, _: f"{100 * change:+.3g}%" if change else "0")
        ax.set_xlabel("relative change")


def _text(key: str, cell: object) -> str:
    """A cell of a key's column, in which a list is text already."""
    return cell if isinstance(cell, str) else setting_text(key, cell)
