"""Plots of the studies that decide something: advise, compare, tune, design, sleep and control."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rotawatt.model.figures.study import Study, hours_text
from rotawatt.model.keys import described
from rotawatt.reports.curves import plot_unreliability
from rotawatt.reports.inputs import setting_text
from rotawatt.reports.plots import COLOURS, axes_or_new, ends, name_points, plain, whiskers

_BESIDE = (-9, -10), (9, 10)  # points: where a layout's or a setting's name goes
_CHOSEN: dict[str, Any] = {"s": 190, "facecolor": "none", "edgecolor": "black", "linewidth": 1.5, "zorder": 5}


def plot_compare(study: Study, ax: Axes | None = None) -> Axes:
    """Each scheme's probability of failure over the mission; or its unavailability, if it was ranked by that."""
    if study.answer["by"] == "unreliability":
        return plot_unreliability(study.results, ax)
    return _plot_ranks(study, [plain(name, 40) for name in study["scheme"]], study["standing"] == "best", "best", ax)


def plot_advise(study: Study, ax: Axes | None = None) -> Axes:
    """The designs that were weighed, beside the target."""
    names = study["design"].mask(study["given"], study["design"] + "\n(as given)")
    return _plot_ranks(study, names, study["advised"], "advised", ax)


def _plot_ranks(study: Study, names: Any, chosen: Any, label: str, ax: Axes | None) -> Axes:
    by, ax = study.answer["by"], axes_or_new(ax, 8, 1.5 + 0.45 * len(study))
    places, allowed = np.arange(len(study)), study.answer.get(f"allowed_{by}")
    value, bars = whiskers(study[ends(by)])
    ax.scatter(value[chosen], places[chosen], label=label, **_CHOSEN)
    ax.errorbar(value, places, xerr=bars, color=COLOURS[0], marker="o", linestyle="")
    if allowed:
        ax.axvline(allowed, color=COLOURS[1], linestyle="--", label="target")
    if _is_wide([*value, allowed or 0]):
        ax.set_xscale("log")
    else:
        ax.set_xlim(0, 1.1 * max(*study[f"{by}_high"], allowed or 0) or 1)
        ax.xaxis.set_major_formatter("{x:.4g}")
        ax.xaxis.set_major_locator(MaxNLocator(5))
    ax.set_yticks(places, names)
    ax.set(ylim=(len(study) - 0.5, -0.5), xlabel=f"{by} over the mission")
    return _with_legend(ax)


def plot_tune(study: Study, ax: Axes | None = None) -> Axes:
    """The measure against the period, with the level without rotation and the periods that do about as well."""
    ax, answer, by = axes_or_new(ax), study.answer, study.answer["by"]
    still = answer[f"{by}_without_rotation"]
    ax.axhline(still.value, color=COLOURS[1], linestyle="--", label="no rotation")
    if len(tried := study[np.isfinite(study["period"])]):
        draw_figure(ax, tried["period"], tried, by, color=COLOURS[0], marker="o", label="with rotation")
        ax.set_xscale("log")
    if answer["rotate"]:
        ax.axvspan(*answer["period_range"], color="0.88", zorder=0, label="about as good")
        ax.scatter(answer["period"], answer[by].value, label=f"chosen: {hours_text(answer['period'])} h", **_CHOSEN)
    return finish(ax, "rotation period, h", study)


def plot_design(study: Study, ax: Axes | None = None) -> Axes:
    """Every layout tried against its spares or, if it has one, its cost; with the front and the target."""
    ax, by = axes_or_new(ax), study.answer["by"]
    across = "cost" if "on_front" in study else "spares"
    ruled_out = study["needs_hold_up"] & (not study["needs_hold_up"][study["chosen"]].any())
    best = study.assign(ruled_out=ruled_out).sort_values(["ruled_out", by]).drop_duplicates("spares")
    on_front = study["on_front"] if across == "cost" else study.index.isin(best.index)
    front, chosen = study[on_front].sort_values(across), study[study["chosen"]]
    for unsure, rows in study[~on_front].groupby("needs_hold_up"):
        marker, label = ("x", "only if the bus holds up") if unsure else ("o", "other layouts")
        ax.scatter(rows[across], rows[by], 14, "0.6", marker=marker, label=label)
    regrouped = study["channels_per_unit"].nunique() > 1
    what = "front" if across == "cost" else "best split"
    label = f"{what} (layout/channels per unit)" if regrouped else what
    draw_figure(ax, front[across], front, by, color=COLOURS[0], marker="o", label=label)
    if allowed := study.answer.get(f"allowed_{by}") or 0:
        ax.axhline(allowed, color=COLOURS[1], linestyle="--", label="target")
    if len(chosen):
        ax.scatter(chosen[across], chosen[by], label="cheapest" if by == "cost" else "fewest spares", **_CHOSEN)
    if across == "spares":
        ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.margins(0.12, 0.08)
    finish(ax, across, study, allowed)
    names = f"{study.answer['needed']}+" + front["hot"].astype(str) + "+" + front["cold"].astype(str)
    names += "/" + front["channels_per_unit"].astype(str) if regrouped else ""
    name_points(ax, zip(names, front[[across, by]].to_numpy(float), strict=True), _BESIDE, size="small")
    return ax


def plot_design_value(study: Study, ax: Axes | None = None) -> Axes:
    """The measure against the key that was searched, with the target and the value that reaches it."""
    ax, by, key = axes_or_new(ax), study.answer["by"], described(study.answer["key"])
    seen, chosen = study[study[by] > 0], study[study["chosen"]]
    draw_figure(ax, seen["value"], seen, by, color=COLOURS[0], marker="o", label="values tried")
    ax.axhline(allowed := study.answer[f"allowed_{by}"], color=COLOURS[1], linestyle="--", label="target")
    if len(chosen):
        ax.scatter(chosen["value"], chosen[by], label=setting_text(key.name, study.answer["value"]), **_CHOSEN)
    if key.kind.name not in ("count", "temperature") and seen["value"].max() > 100 * seen["value"].min() > 0:
        ax.set_xscale("log")
    return finish(ax, plain(f"{key.label}, {key.kind.unit}".rstrip(", "), 60), study, allowed)


def plot_design_rating(study: Study, ax: Axes | None = None) -> Axes:
    """The measure of the layout that each rating takes."""
    layouts = study[["rating", "needed", "hot", "cold"]].to_numpy()
    names = ["{:,.0f} W: {:.0f}+{:.0f}+{:.0f}".format(*layout) for layout in layouts]
    return _plot_ranks(study, names, study["chosen"], "chosen", ax)


def plot_sleep(study: Study, ax: Axes | None = None) -> Axes:
    """Each setting's risk against the energy that it loses, with the front on which neither can fall for free."""
    ax, by = axes_or_new(ax), study.answer["by"]
    front, chosen = study[study["on_front"]].sort_values("kwh_a_year"), study[study["chosen"]]
    for rows, style in (
        (study[~study["on_front"]], {"color": "0.6", "linestyle": ""}),
        (front, {"color": COLOURS[0], "label": "front (wake at, delay)"}),
    ):
        if len(rows):
            draw_figure(ax, rows["kwh_a_year"], rows, by, marker="o", **style)
    for rows, marker, colour, label in (
        (study[study["given"]], "s", COLOURS[2], "as given"),
        (chosen, "o", "black", "chosen"),
        (study[study["doubtful"]], "v", COLOURS[1], "in doubt"),
    ):
        if len(rows):
            ax.scatter(rows["kwh_a_year"], rows[by], 120, "none", marker=marker, edgecolor=colour, label=label)
    ax.margins(0.2, 0.1)
    ax.xaxis.set_major_formatter("{x:,.7g}")
    finish(ax, "energy lost, kWh a year", study)
    if ax.get_yscale() == "linear":
        ax.set_ylim(0, 1.1 * study[f"{by}_high"].max() or 1)
    weight = 8 * study["load"].isna() + 4 * study["chosen"] + 2 * study["given"] + study["on_front"]  # always on first
    named = study.loc[weight[weight > 0].sort_values(ascending=False, kind="stable").index]
    points = named[["kwh_a_year", by]].to_numpy(float)
    name_points(ax, zip(named["setting"], points, strict=True), _BESIDE, size="small")
    return ax


def plot_control(study: Study, ax: Axes | None = None) -> Axes:
    """The measure against the channels per control unit."""
    ax, rows, by = axes_or_new(ax), study.sort_values("channels_per_unit"), study.answer["by"]
    draw_figure(ax, rows["channels_per_unit"], rows, by, color=COLOURS[0], marker="o")
    best = study[study["standing"] == "best"]
    ax.scatter(best["channels_per_unit"], best[by], label="best", **_CHOSEN)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return finish(ax, "channels per control unit", study)


def draw_figure(ax: Axes, across: Any, rows: pd.DataFrame, name: str, **style: Any) -> None:
    """The column `name` as a line, with its intervals as bars."""
    ax.errorbar(across, *whiskers(rows[ends(name)]), markersize=4, elinewidth=0.8, **style)


def finish(ax: Axes, across: str, study: Study, allowed: float = 0) -> Axes:
    """Label a plot of the study's measure, on a log scale if its values and `allowed` lie far apart."""
    if _is_wide([*study[study.answer["by"]], allowed]):
        ax.set_yscale("log")
    else:  # a common factor above the axis would run into the legend
        ax.yaxis.set_major_formatter("{x:.7g}")
    ax.set(xlabel=across, ylabel=f"{study.answer['by']} over the mission")
    return _with_legend(ax)


def _is_wide(values: list[float]) -> bool:
    """Whether those above 0 span more than a factor of five."""
    positive = [value for value in values if value > 0]
    return bool(positive) and max(positive) > 5 * min(positive)


def _with_legend(ax: Axes) -> Axes:
    if labels := ax.get_legend_handles_labels()[1]:
        short = sum(len(label) + 7 for label in labels) < 14 * ax.bbox.width / ax.figure.dpi
        ax.legend(frameon=False, loc="lower left", bbox_to_anchor=(0, 1), ncols=4 if short else 2, fontsize="small")
    return ax
