"""Datasheet points, and the model that was fitted to them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter

from rotawatt.model import stress
from rotawatt.model.figures.study import Study
from rotawatt.model.sections.channel import ChannelSpec
from rotawatt.model.values import units
from rotawatt.reports.plots import axes_or_new, marked, new_figure, plain, series

_LABELLED = 12
_MOST_PANELS = 3
_LAW = ("load_independent", "activation_energy", "self_heating", "reference_temperature")


def plot_fit(study: Study, ax: Axes | None = None) -> Axes:
    """The rate and each life against temperature, by load: a panel for each, or the first on the given axes."""
    channel, panels = study.answer["channel"], []
    if "failure_rate" in channel:
        rates = study[study["failure_rate"].notna()]
        panels.append(("failure rate, FIT", channel, rates.assign(given=rates["failure_rate"] / units.FIT)))
    for name, mode in (study.answer.get("modes") or {}).items():
        lives = study[study["mode"] == name]
        panels.append((f"life of {plain(name)}, years", mode, lives.assign(given=lives["life"] / units.YEAR)))
    count = min(len(panels), _MOST_PANELS)
    axes = [ax] if ax else list(new_figure(3 + 5 * count).subplots(1, count, squeeze=False)[0])
    for one, panel in zip(axes, panels, strict=False):
        _panel(axes_or_new(one), *panel)
    return axes[0]


def _panel(ax: Axes, label: str, table: Mapping[str, float], points: pd.DataFrame) -> None:
    law = stress.law_of(ChannelSpec.from_dict({key: table[key] for key in _LAW if key in table}))
    degrees = np.linspace(points["temperature"].min() - 5, points["temperature"].max() + 5, 50)
    for index, load in enumerate(loads := sorted(set(points["load"]), reverse=True)):
        rows = points[points["load"] == load]
        inside = degrees + table.get("self_heating", 0) * load
        factors = np.array([stress.factor(law, max(load, 1e-6), own) for own in inside])
        fitted = table["b10"] / units.YEAR / factors if "b10" in table else table["failure_rate"] / units.FIT * factors
        ax.plot(degrees, fitted, **series(index))
        name = f"load {load:g}" if len(loads) <= _LABELLED / 2 else ""
        marks: dict[str, Any] = marked(index) | {"linestyle": ""}
        ax.plot(rows["temperature"], rows["given"], label=name, **marks)
    for row in points.to_dict("records") if len(points) <= _LABELLED else ():
        text, above = f"{round(row['residual'], 3) + 0.0:+.1%}", row["residual"] > -1e-3
        place = row["temperature"], row["given"]
        ax.annotate(text, place, (0, 8 if above else -15), textcoords="offset points", ha="center", size="small")
    ax.set(yscale="log", xlabel="temperature, °C", ylabel=label)
    ax.yaxis.set_major_formatter(LogFormatter())
    ax.yaxis.set_minor_formatter(LogFormatter(labelOnlyBase=False, minor_thresholds=(2, 1)))
    ax.grid(color="0.92", which="both")
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False)
