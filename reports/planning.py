"""The plots of `spares` and `uncertainty`."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from rotawatt.model.figures.study import Study
from rotawatt.model.figures.wording import share_text, time_text
from rotawatt.reports.plots import COLOURS, axes_or_new, hours_axis, new_figure, plain, series


def plot_spares(study: Study, ax: Axes | None = None) -> Axes:
    """The fleet's demand in the lead time that starts at each moment, and the stock that covers it."""
    ax, inputs, stock = axes_or_new(ax), study.answer["inputs"], study.answer["stock"]
    marker = "o" if len(study) == 1 else ""
    covers = f"enough with {share_text(inputs['confidence'])} confidence"
    ax.plot(study["start"], study["stock"], drawstyle="steps-mid", label=covers, marker=marker, **series(0))
    ax.plot(study["start"], study["demand"], label="mean demand", marker=marker, **series(1))
    ax.axhline(stock, color="black", linewidth=0.8, label=f"stock to hold: {stock:,}")
    ax.set_ylim(0, 1.25 * max(1, study["stock"].max(), stock))
    hours_axis(ax)
    ax.set_ylabel(f"channels taken in the next {time_text(study['end'].iloc[0])}")
    ax.legend(frameon=False, loc="upper left", ncols=3)
    return ax


def plot_uncertainty(study: Study, ax: Axes | None = None) -> Axes:
    """The band around the unreliability's curve and, unless axes are given, each input's share of the spread."""
    if study.answer["band"] is None:
        return _shares(study, axes_or_new(ax, grid="x"))
    if ax is None:
        ax, right = new_figure(11, 4.4).subplots(1, 2, width_ratios=(3, 2))
        _shares(study, axes_or_new(right, grid="x"))
    return _band(study, axes_or_new(ax))


def _band(study: Study, ax: Axes) -> Axes:
    time, low, middle, high = (np.array(study.answer["band"][key][1:], float) for key in ("time", "p5", "p50", "p95"))
    ax.fill_between(time, low, high, color=COLOURS[0], alpha=0.2, linewidth=0, label="5th to 95th percentile")
    ax.plot(time, middle, label="median", **series(0))
    own = study.results["own values"].points[1:101, 1]
    ax.plot(time, np.where(own > 0, own, np.nan), label="at the scenario's own values", **series(1))
    ends = [study.answer["intervals"][key].high for key in ("p5", "p95")]
    if allowed := study.answer["allowed"]:
        ax.plot(time[-1], allowed, "kD", clip_on=False, label="target")
        ends.append(allowed)
    ax.set_ylim(max(min(ends), 1e-200) / 100, min(1.5, 3 * max(*ends, 1e-200)))
    ax.set(yscale="log", xlim=(0, time[-1]), ylabel="probability of failure")
    hours_axis(ax)
    ax.legend(frameon=False, loc="lower right")
    return ax


def _shares(study: Study, ax: Axes) -> Axes:
    measures = [name for name in ("unreliability", "unavailability") if f"{name}_share" in study]
    places, height = np.arange(len(study)), 0.7 / len(measures)
    for index, name in enumerate(measures):
        shifted = places + height * (index - (len(measures) - 1) / 2)
        bars = ax.barh(shifted, study[f"{name}_share"], height, color=COLOURS[index], hatch="//" * index, label=name)
        ax.bar_label(bars, fmt="{:.0%}", padding=3, size="small")
    ax.set_yticks(places, [plain(key) for key in study["input"]])
    ax.set(xlim=(0, 1.12), ylim=(max(len(study), 3) - 0.5, -0.5), xlabel="share of the spread")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    if len(measures) > 1:
        ax.legend(frameon=False, loc="lower right")
    return ax
