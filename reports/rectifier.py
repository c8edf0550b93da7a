"""Plots of a rectifier: its waveforms, its spectrum against limits, and the shortcut."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, MultipleLocator

from rotawatt.model.rectifier.spectrum import Spectrum
from rotawatt.model.values.errors import choice, expect
from rotawatt.reports.plots import COLOURS, axes_or_new, new_figure

_LABELS = {
    "dc_voltage": "DC voltage, % of the ideal mean",
    "line_current": "line current, % of the fundamental",
}


def plot_waveform(spectrum: Spectrum, ax: Axes | None = None, *, quantity: str = "dc_voltage") -> Axes:
    """One period of the DC voltage with its mean, or of phase A's "line_current"."""
    expect("spectrum", spectrum, Spectrum, "harmonics")
    quantity = choice("quantity", quantity, _LABELS)
    ax = axes_or_new(ax, grid=None)
    ax.plot(spectrum.waveform.angle, getattr(spectrum.waveform, quantity), color=COLOURS[0], linewidth=1.2)
    level = spectrum.mean_voltage if quantity == "dc_voltage" else 0
    ax.axhline(level, color="0.4", linestyle="--", linewidth=0.8)
    ax.set(xlim=(0, 360), xlabel="angle from the crest of phase A, degrees", ylabel=_LABELS[quantity])
    ax.xaxis.set_major_locator(MultipleLocator(60))
    ax.ticklabel_format(axis="y", useOffset=False)
    return ax


def plot_spectrum(spectrum: Spectrum, ax: Axes | None = None, *, quantity: str = "dc_voltage") -> Axes:
    """Bars by order, of the DC voltage or the "line_current", with the limits and the orders above them.

    The current is shown without its fundamental, and each order in its worst phase, as the limits judge it.
    """
    expect("spectrum", spectrum, Spectrum, "harmonics")
    quantity = choice("quantity", quantity, _LABELS)
    ax = axes_or_new(ax, grid="y")
    if quantity == "dc_voltage":
        sizes, title = spectrum.dc_voltage, f"rms; ripple {spectrum.ripple:.2f}%"
    else:
        sizes = {order: size for order, size in spectrum.worst_line_current.items() if order > 1}
        title = ("worst phase; " if spectrum.phases_differ else "") + f"THD {spectrum.worst_thd:.2f}%"
    present = {order: size for order, size in sizes.items() if size}
    ax.bar(list(present), list(present.values()), width=0.7, color=COLOURS[0])
    if spectrum.limits is not None and (allowed := getattr(spectrum.limits, quantity)):
        orders = np.array(list(allowed))
        ax.hlines(list(allowed.values()), orders - 0.5, orders + 0.5, color="black", linewidth=1.2, label="limit")
        if over := spectrum.orders_exceeded(quantity):
            tops = [sizes[order] for order in over]
            ax.bar(over, tops, width=0.7, color=COLOURS[5])
            ax.plot(over, tops, "x", color="black", clip_on=False, label="over the limit")
        ax.legend(frameon=False, loc="upper right")
    ax.set_title(title, fontsize="medium")
    return _by_order(ax, len(spectrum.dc_voltage), _LABELS[quantity])


def plot_harmonics(spectrum: Spectrum, error: pd.DataFrame | None = None) -> Figure:
    """Waveform and spectrum of both quantities; with the frame of `shortcut_error`, the shortcut's result too."""
    expect("spectrum", spectrum, Spectrum, "harmonics")
    figure = new_figure(12, 7)
    figure.suptitle(spectrum.rectifier.describe(), wrap=True)
    grid = figure.subplots(2, 2)
    for (left, right), quantity in zip(grid, _LABELS, strict=True):
        plot_waveform(spectrum, left, quantity=quantity)
        plot_spectrum(spectrum, right, quantity=quantity)
    if error is not None:
        rows, ax = error[(error["shortcut"] > 0) | (error["waveform"] > 0)], grid[0, 1]
        ax.plot(rows["order"], rows["shortcut"], "ko", markerfacecolor="white", ms=4, clip_on=False, label="shortcut")
        ax.set_ylim(0, max(ax.get_ylim()[1], 1.05 * error["shortcut"].max()))
        ax.legend(frameon=False, loc="upper right")
    return figure


def plot_shortcut(frame: pd.DataFrame, title: str) -> Axes:
    """The amplitudes of `harmonics_shortcut`, beside the six-pulse ones that they come from."""
    ax = axes_or_new(None, grid="y")
    ax.set_title(title)
    ax.bar(frame["order"] - 0.2, frame["six_pulse_amplitude"], 0.4, color="white", edgecolor="black", label="6 pulses")
    ax.bar(frame["order"] + 0.2, frame["amplitude"], 0.4, color=COLOURS[0], label="by the shortcut")
    ax.legend(frameon=False)
    return _by_order(ax, frame["order"].max(), "amplitude")


def _by_order(ax: Axes, last: int, label: str) -> Axes:
    ax.set(xlim=(0, last + 1), ylim=(0, None), xlabel="order", ylabel=label)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 3, 6, 10]))
    return ax
