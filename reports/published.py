"""Plots of Chetin's methods beside ours."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from rotawatt.model.figures.study import Study
from rotawatt.reports.curves import plot_unreliability
from rotawatt.reports.plots import axes_or_new, hours_axis, marked, series
from rotawatt.reports.studies import draw_figure

_TEETH = 200  # past this many, the saw would be a block of ink


def plot_delta_chart(study: Study, ax: Axes | None = None) -> Axes:
    """Chetin's figure 6: delta against a channel's share of the power, a line per number of spares."""
    ax = axes_or_new(ax)
    for index, (spares, rows) in enumerate(study.groupby("spares")):
        draw_figure(ax, rows["power_share"], rows, "delta", label=f"{spares} spares", **marked(index))
    ax.axhline(0, color="black", linewidth=0.8)
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.set(xlabel="a channel's share of the power, 1/N", ylabel="δ: gain in gamma-percent life of N+1+K over N+L")
    ax.legend(frameon=False)
    return ax


def plot_death_scheme(study: Study, ax: Axes | None = None) -> Axes:
    """The probability of failure by each model."""
    ax = plot_unreliability(study.results, ax)
    ax.legend(frameon=False, loc="lower right")
    return ax


def plot_periods(study: Study, ax: Axes | None = None) -> Axes:
    """The converter's reliability under Chetin's table, beside the saw between his bounds while no channel is out."""
    ax, first = axes_or_new(ax), study.iloc[0]
    for index, (name, result) in enumerate(study.results.items()):
        times, failed = result.points[:101, :2].T
        ax.plot(times, 1 - failed, label=f"reliability {name}", linewidth=2, **series(index))
    name = "no working channel has failed since it was switched on\n(Chetin's bounds; not a reliability)"
    if (teeth := int(times[-1] // first["period"]) + 1) > _TEETH:
        ax.axhspan(first["lower_bound"], first["upper_bound"], color="0.85", label=name)
    else:
        moments = (np.arange(teeth)[:, None] + [0, 1]).ravel() * first["period"]
        ax.plot(moments, [first["upper_bound"], first["lower_bound"]] * teeth, color="0.5", linewidth=0.9, label=name)
    hours_axis(ax)
    ax.set(xlim=(0, times[-1]), ylabel="probability")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1), ncols=2, fontsize="small")
    return ax
