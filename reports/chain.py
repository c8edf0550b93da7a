"""A Markov chain's state probabilities as a picture."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from rotawatt.model.chain import ChainResult
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.values.errors import expect
from rotawatt.reports.fonts import with_fonts
from rotawatt.reports.plots import axes_or_new, marked, plain

_LINES = 12
_SMALL = 0.02  # a line that stays below this is lost on a linear axis


def plot_chain(result: ChainResult, ax: Axes | None = None, *, log: bool | None = None) -> Axes:
    """Each state's probability against the step, and its long-run share; of many states, the twelve likeliest.

    The axis is logarithmic where some state stays improbable, unless `log` says otherwise.
    """
    expect("result", result, ChainResult, "run_chain")
    ax = axes_or_new(ax)
    states, steps = result.likeliest(_LINES), len(result.probabilities)
    peaks = result.probabilities[:, states].max(axis=0)
    log = bool(((peaks > 0) & (peaks < _SMALL)).any()) if log is None else log
    shares = None if result.steady_state is None else result.steady_state[states]
    edge, lines = 1.1 * max(1, steps - 1), []
    for index, state in enumerate(states):
        chances, style = result.probabilities[:, state], marked(index)
        drawn = np.where(chances > 0, chances, np.nan) if log else chances
        lines += ax.plot(drawn, markevery=1 + steps // 30, markersize=5, **style)
        if shares is not None and (shares[index] or not log):
            ax.scatter(edge, shares[index], 40, "none", marker=style["marker"], edgecolors=style["color"])
    ax.set(xlabel="step", ylabel="probability")
    if log:
        ax.set(yscale="log", ylim=(_floor(result.probabilities[:, states], shares), 2))
    else:
        ax.set(ylim=(-0.03, 1.03))
    ticks = [tick for tick in MaxNLocator(8, integer=True).tick_values(0, max(1, steps - 1)) if 0 <= tick < steps]
    labels = [f"{tick:,.0f}" for tick in ticks]
    if shares is not None:
        ticks, labels = [*ticks, edge], [*labels, "long\nrun"]
    ax.set_xticks(ticks, labels)
    title = "state" if len(states) == len(result.chain.states) else f"likeliest of {len(result.chain.states)} states"
    names = [plain(result.chain.states[state], 30) for state in states]
    ax.legend(lines, names, title=title, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return with_fonts(ax)


def _floor(probabilities: Floats, shares: Floats | None) -> float:
    """Low enough for each state's peak and long-run share, but not for the tail of a state that dies away."""
    marks = np.concatenate([probabilities.max(axis=0), [] if shares is None else shares])
    least = max(marks[marks > 0].min() / 1000, probabilities[probabilities > 0].min())
    return max(float(min(least, marks[marks > 0].min())) / 3, 1e-300)
