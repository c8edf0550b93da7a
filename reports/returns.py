"""Field returns on Weibull paper, where a Weibull law is a straight line; and the returns still to come."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, NullLocator

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.study import Study, hours_text
from rotawatt.model.figures.wording import rate_text
from rotawatt.reports.plots import COLOURS, axes_or_new, hours_axis, plain, series

_PERCENTS = (*(10.0**power for power in range(-12, 0)), 0.3, 1, 2, 5, 10, 20, 40, 63.2, 90, 99, 99.99)


def plot_fit_returns(study: Study, ax: Axes | None = None) -> Axes:
    """The share failed against hours: as the data show it without any law, and by the laws that were fitted."""
    ax, answer = axes_or_new(ax), study.answer
    oldest, rate = answer["span"][1], answer["intervals"]["failure_rate"]
    ages = np.geomspace(study["hours"].min() / 1.5 if len(study) else oldest / 30, 2 * oldest, 100)
    seen = -np.log1p(-study["share_failed"].to_numpy(float))
    if len(study):
        ax.plot(study["hours"], seen, "o", color="0.3", markersize=5 if len(study) < 100 else 2, label="the data")
    else:
        seen = rate.high * ages
        ax.plot(ages, seen, label=f"no failure: with 95% confidence, under {rate_text(rate.high)}", **series(1))
    if modes := answer["modes"]:
        ax.plot(ages, sum(_hazard(ages, mode) for mode in modes.values()), label="all causes", **series(0))
        for index, (name, mode) in enumerate(list(modes.items())[:6], 1):
            ax.plot(ages, _hazard(ages, mode), label=plain(name), linewidth=1, **series(index))
    elif len(study):
        ax.plot(ages, rate.value * ages, label=f"constant rate, {rate_text(rate.value)}", **series(1))
        ax.fill_between(ages, rate.low * ages, rate.high * ages, color=COLOURS[1], alpha=0.12, linewidth=0)
        if wear := answer["wear"]:
            label = f"Weibull, life {hours_text(wear['life'])} h, shape {wear['shape']:.3g}"
            ax.plot(ages, _hazard(ages, wear), label=label, **series(0))
        if answer["both_intervals"]:
            ax.plot(ages, _hazard(ages, answer["both"]), label="constant rate plus wear", **series(2))
    ax.axvspan(oldest, ages[-1], color="0.94", zorder=0, label="beyond the oldest channel")
    degrees = answer["channel"].get("reference_temperature")
    run = "hours run" if degrees is None else f"hours run, as at {degrees:g} °C"
    ax.set(xscale="log", yscale="log", xlim=(ages[0], ages[-1]), xlabel=run, ylabel="share failed, %")
    marks = {f"{percent:g}": -np.log1p(-percent / 100) for percent in _PERCENTS}
    ax.set_yticks(list(marks.values()), list(marks))
    ax.set_ylim(max(1e-14, seen[seen > 0].min() / 3), min(12, seen.max() * 4))
    ax.yaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if ages[-1] < 300 * ages[0] else (1,)))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda hours, _: hours_text(hours)))
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.legend(frameon=False, loc="upper left")
    return ax


def _hazard(ages: Floats, table: Mapping[str, float]) -> Floats:
    """The cumulative hazard of a rate, a Weibull life, or both."""
    hazard = table.get("failure_rate", 0.0) * ages
    if "life" in table:
        hazard = hazard + np.exp(np.clip(table["shape"] * np.log(ages / table["life"]), -100, 100))
    return np.asarray(hazard)


def plot_forecast_returns(study: Study, ax: Axes | None = None) -> Axes:
    """The returns from now on, with the range that holds them nine times in ten."""
    ax = axes_or_new(ax)
    time, mean, low, high = (np.append(0, study[name]) for name in ("end", "returns", "p5", "p95"))
    ax.fill_between(time, low, high, color=COLOURS[0], alpha=0.2, linewidth=0, label="90% interval")
    ax.plot(time, mean, label="expected", **series(0))
    ax.set(xlim=(0, time[-1]), ylim=(0, None), ylabel="returns from now on")
    hours_axis(ax)
    ax.legend(frameon=False, loc="upper left")
    return ax
