"""A system's figures as pictures."""

from dataclasses import astuple

import numpy as np
from matplotlib.axes import Axes

from rotawatt.model.system.result import SystemResult
from rotawatt.model.values.errors import expect
from rotawatt.reports.fonts import with_fonts
from rotawatt.reports.plots import COLOURS, axes_or_new, hours_axis, new_figure, plain, whiskers

_BARS = 15


def plot_weakest(result: SystemResult, ax: Axes | None = None) -> Axes:
    """The weakest elements: their share in system failures or, from the exact method, Fussell-Vesely."""
    expect("result", result, SystemResult, "run_system")
    ax = axes_or_new(ax, grid="x")
    rows = result.ranking[:_BARS]
    values = np.array([row.share.value if row.share else row.fussell_vesely or 0.0 for row in rows])
    bars = ax.barh(range(len(rows)), values, color="#7FB2D6")
    if shares := [astuple(row.share) for row in rows if row.share]:
        ax.errorbar(values, range(len(rows)), xerr=whiskers(shares)[1], fmt="none", color="black", capsize=3)
    elif not values.any():
        ax.text(0.5, 0.5, "no system failure", transform=ax.transAxes, ha="center")
        ax.set_xlim(0, 1)
    else:
        ax.bar_label(bars, fmt="%.3g", padding=3, fontsize="small")
        ax.margins(x=0.12)
    ax.set_yticks(range(len(rows)), [plain(row.element, 30) for row in rows])
    ax.invert_yaxis()
    ax.set_xlabel("share in system failures" if rows and rows[0].share else "Fussell-Vesely importance")
    return with_fonts(ax)


def plot_system(result: SystemResult) -> tuple[Axes, ...]:
    """The weakest elements and, where it depends on time, the unreliability with its band."""
    if result.points is None:
        return (plot_weakest(result),)
    left, right = new_figure(11, 4.2).subplots(1, 2)
    time, failing, low, high = result.points.T
    axes_or_new(left).plot(time, failing, color=COLOURS[0])
    left.fill_between(time, low, high, color=COLOURS[0], alpha=0.2, linewidth=0)
    left.set(xlim=(0, time[-1]), ylim=(0, None), ylabel="probability of failure")
    hours_axis(left)
    return left, plot_weakest(result, right)
