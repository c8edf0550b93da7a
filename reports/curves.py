"""Reliability curves."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from rotawatt.model.result import Result
from rotawatt.model.values.errors import expect
from rotawatt.model.variants import layout_name
from rotawatt.reports.fonts import with_fonts
from rotawatt.reports.plots import axes_or_new, hours_axis, new_figure, plain, series

Results = Result | Mapping[str, Result]


def plot_reliability(results: Results, ax: Axes | None = None) -> Axes:
    """Reliability against time with its 95% band, for one result or for several by name."""
    ax = axes_or_new(ax)
    for index, (name, result) in enumerate(_named(results).items()):
        time, failing, low, high = result.points.T
        ax.plot(time, 1 - failing, label=plain(name), **series(index))
        ax.fill_between(time, 1 - high, 1 - low, color=series(index)["color"], alpha=0.2, linewidth=0)
    ax.axvline(result.scenario.mission.duration, color="0.5", linewidth=0.8, label="end of the mission")
    ax.ticklabel_format(axis="y", useOffset=False)
    return _finish(ax, "reliability")


def plot_unreliability(results: Results, ax: Axes | None = None) -> Axes:
    """The probability of failure over the mission, on a log scale, with its 95% band."""
    ax = axes_or_new(ax)
    ends = []
    for index, (name, result) in enumerate(_named(results).items()):
        time, failing, low, high = result.points[1:101].T
        ax.plot(time, np.where(failing > 0, failing, np.nan), label=plain(name), **series(index))
        seen = (failing > 0) | (failing[-1] == 0)  # before the first failure, the band would only hide other curves
        ax.fill_between(time, low, high, where=seen, color=series(index)["color"], alpha=0.2, linewidth=0)
        ends.append(max(failing[-1] or high[-1], 1e-200))
    ax.set_ylim(min(ends) / 1e3, min(1.5, 3 * max(ends)))
    ax.set_yscale("log")
    return _finish(ax, "probability of failure")


def plot_result(result: Result) -> tuple[Axes, Axes]:
    """Both curves, side by side."""
    left, right = new_figure(11, 4.2).subplots(1, 2)
    return plot_unreliability(result, left), plot_reliability(result, right)


def _named(results: Results) -> Mapping[str, Result]:
    for result in results.values() if isinstance(results, Mapping) else [results]:
        expect("result", result, Result, "run")
    return results if isinstance(results, Mapping) else {f"{layout_name(results.scenario)} ({results.method})": results}


def _finish(ax: Axes, label: str) -> Axes:
    hours_axis(ax)
    ax.set(xlim=(0, None), ylabel=label)
    ax.legend(frameon=False)
    return with_fonts(ax)
