"""Timelines in Matplotlib. Sizes follow the axes and the user's `rcParams`, and nothing global is changed."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.history import History
from rotawatt.model.system.history import SystemHistory
from rotawatt.model.values.errors import InputError, expect
from rotawatt.reports.fonts import with_fonts
from rotawatt.reports.plots import COLOURS, hours_axis, name_points, new_figure, plain
from rotawatt.reports.timeline.content import CODES, SIGNS, STATES, Lane, Panel, Timeline, Window, window_hours
from rotawatt.reports.timeline.converter import converter_timeline
from rotawatt.reports.timeline.legend import add_to_legend, check_legend
from rotawatt.reports.timeline.steps import Steps, stretches
from rotawatt.reports.timeline.system import system_timeline

_PANELS_BY_AXES = {1: [], 3: ["load", "spares"], 6: ["demand", "ambient", "on", "load", "spares"]}
_STEP = 1.5  # points: the narrowest step that the eye tells from the next
_MOST_CAUSES = 12  # that are written beside their marks
_PLAIN_CAUSES = ("", "random", "injected")


def plot_timeline(
    history: History,
    ax: Axes | Sequence[Axes] | None = None,
    *,
    window: Window | None = None,
    panels: Sequence[str] | None = None,
    legend: bool | str = True,
) -> tuple[Axes, ...]:
    """Draw a converter's history: a lane per channel, feed and generator and one for the output, over panels.

    Parameters
    ----------
    history : History
        From `trace`, `first_failed` or `Converter.history`.
    ax : Axes or a sequence of Axes, optional
        Yours: one for the lanes, and one more for each of `panels`. Without `panels`, three axes take the load and the
        spares, and six take the demand, the ambient, the channels on, the load and the spares.
    window : pair, optional
        The axis' start and end, in hours or with units, such as `(0, "8 weeks")`. Either may be None.
    panels : sequence of str, optional
        Any of "demand", "ambient", "on", "charge", "load" and "spares". A new figure has those that tell something.
    legend : bool or str
        All timelines of a figure share one legend. True puts it above the first, False adds none, and a place that
        `Figure.legend` takes, such as "outside lower center", moves it there.

    Returns
    -------
    tuple of Axes
        The lanes and the panels. Where the panels were left to choose, the lanes, the load and the spares.

    Examples
    --------
    >>> shelf = rotawatt.load_example("wearing-shelf")
    >>> figure, (top, bottom) = plt.subplots(2, sharex=True, figsize=(3.35, 3), layout="constrained")
    >>> rotawatt.plot_timeline(rotawatt.trace(shelf, run=0), top)
    >>> rotawatt.plot_timeline(rotawatt.trace(shelf, run=1), bottom)
    """
    expect("history", history, History, "trace")
    check_legend(legend)
    panels = [panels] if isinstance(panels, str) else panels
    axes = () if ax is None else (ax,) if isinstance(ax, Axes) else tuple(ax)
    panels = _PANELS_BY_AXES.get(len(axes)) if panels is None else panels
    if ax is not None and (panels is None or len(axes) != 1 + len(panels)):
        raise InputError(f"a timeline takes one axes and one for each of `panels`, or three or six; not {len(axes)}")
    timeline = converter_timeline(history, window, panels)
    axes = axes or timeline_axes(new_figure(10), timeline)
    draw_timeline(timeline, axes, window, legend)
    axes[0].set_ylabel("channel")
    return axes if panels is not None else (axes[0], *axes[-2:])


def plot_system_timeline(
    history: SystemHistory, ax: Axes | None = None, *, window: Window | None = None, legend: bool | str = True
) -> Axes:
    """Draw a system's history: a lane per element, and one for the system, with a mark at each interruption.

    Parameters
    ----------
    history : SystemHistory
        From `trace_system` or `first_failed_system`.
    ax : Axes, optional
        Yours; by default those of a new figure.
    window, legend
        As for `plot_timeline`.

    Returns
    -------
    Axes

    Examples
    --------
    >>> site = rotawatt.load_system("site.toml")
    >>> rotawatt.plot_system_timeline(rotawatt.trace_system(site, run=3), window=(0, "1 year"))
    """
    expect("history", history, SystemHistory, "trace_system")
    check_legend(legend)
    timeline = system_timeline(history, window)
    axes = (ax,) if ax else timeline_axes(new_figure(10), timeline)
    draw_timeline(timeline, axes, window, legend)
    return axes[0]


def timeline_axes(figure: Figure, timeline: Timeline) -> tuple[Axes, ...]:
    """Axes for `timeline` in an empty `figure`, which takes the height that they need."""
    line = rcParams["font.size"] / 72
    heights = [line * min(70, 2 * len(timeline.lanes)), *[5 * line] * len(timeline.panels)]
    figure.set_figheight(sum(heights) + line * (7 + len(heights)))
    return tuple(figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0])


def draw_timeline(timeline: Timeline, axes: Sequence[Axes], window: Window | None, legend: bool | str) -> None:
    """The lanes on the first of `axes`, and a panel on each of the others."""
    for ax in axes:
        ax.set_xlim(_limits(ax, timeline, window))
        ax.spines[["top", "right"]].set_visible(False)
        hours_axis(ax)
    places = _place_lanes(axes[0], timeline)
    _draw_lanes(axes[0], timeline.lanes, places)
    _draw_marks(axes[0], timeline, places)
    for ax, panel in zip(axes[1:], timeline.panels, strict=True):
        _draw_panel(ax, panel)
    axes[0].figure.align_ylabels(axes[1:])
    add_to_legend(axes, legend)
    with_fonts(axes[0])


def _limits(ax: Axes, timeline: Timeline, window: Window | None) -> tuple[float, float]:
    """The window as it was given. Without an end, the whole history and all that shared axes show already."""
    start, stop = window_hours(window)
    if window is None or window[0] is None:
        start = timeline.stretch.start
    if stop is None or stop == np.inf:
        margin = rcParams["lines.markersize"] / _points(ax)[0]  # so that a mark at the very end shows whole
        stop = start + (1 + margin) * (timeline.stretch.stop - start)
        if any(other.has_data() for other in ax.get_shared_x_axes().get_siblings(ax)):
            stop = max(stop, ax.get_xlim()[1])
    return start, stop


def _points(ax: Axes) -> tuple[float, float]:
    """The width and the height of `ax`."""
    scale = 72 / ax.figure.dpi
    return scale * ax.bbox.width, scale * ax.bbox.height


def _crowded(ax: Axes, steps: Steps) -> bool:
    return not steps.sloped and len(steps.values) > _points(ax)[0] / _STEP


def _stretches(ax: Axes, steps: Steps) -> tuple[Any, str]:
    return stretches(steps.edges[0], steps.edges[-1], _points(ax)[0] / _STEP / 1.5)


def _bar_style(name: str) -> dict[str, Any]:
    state = STATES[name]
    edge = {"edgecolor": state.edge or "none", "linewidth": 0.6 if state.edge else 0}
    return {"facecolor": state.colour, "hatch": state.hatch, **edge}


class _Places(NamedTuple):
    """The middle and the height of each lane, in units of the axis, of which one is `pitch` points."""

    middles: Floats
    heights: Floats
    pitch: float


def _place_lanes(ax: Axes, timeline: Timeline) -> _Places:
    """Where the parts are too many to name each, some are named, and the lanes below them keep room for a name."""
    count, parts = len(timeline.lanes), timeline.parts
    lines = _points(ax)[1] / (0.7 * rcParams["font.size"])
    every = int(np.ceil(parts / max(1, lines - (count - parts))))
    heights = np.where(np.arange(count) < parts, 1.0, every)
    middles = np.cumsum(heights) - heights / 2 - 0.5
    named = [*range(0, parts - (every > 1), every), *range(parts, count)]
    ax.set_yticks(middles[named], [plain(timeline.lanes[place].label, 30) for place in named])
    ax.set_ylim(heights.sum() - 0.4, -0.6)
    ax.tick_params(axis="y", which="both", length=0)
    ax.spines["left"].set_visible(False)
    return _Places(middles, heights, _points(ax)[1] / heights.sum())


def _draw_lanes(ax: Axes, lanes: Sequence[Lane], places: _Places) -> None:
    """Where channels switch too often to be seen, a lane shows the share of each stretch for which it is on."""
    switching = [place for place, lane in enumerate(lanes) if (lane.steps.values <= CODES["standby"]).any()]
    shares = switching if any(_crowded(ax, lanes[place].steps) for place in switching) else []
    for place in shares:
        _draw_share(ax, places.middles[place], lanes[place].steps, labelled=place == shares[0])
    for name, state in STATES.items():
        boxes = []
        for place, lane in enumerate(lanes):
            if place not in shares or CODES[name] > CODES["standby"]:
                edges, codes = lane.steps
                top, low = places.middles[place] + places.heights[place] * state.thickness * np.array([-0.5, 0.5])
                spans = [edges[step : step + 2] for step in np.flatnonzero(codes == CODES[name])]
                boxes += [[(start, top), (end, top), (end, low), (start, low)] for start, end in spans if start < end]
        if boxes:
            label = "_up" if name == "up" else name  # a thin line, which needs no entry in the legend
            ax.add_collection(PolyCollection(boxes, label=label, snap=False, **_bar_style(name)), autolim=False)


def _draw_share(ax: Axes, middle: float, steps: Steps, *, labelled: bool) -> None:
    cuts, stretch = _stretches(ax, steps)
    share = Steps(steps.edges, 1.0 * (steps.values == CODES["on"])).means(cuts)
    height = STATES["on"].thickness
    floor = middle + height / 2
    bars = {"standby": np.ones_like(share), f"on, share of each {stretch}": share}
    for (label, filled), state in zip(bars.items(), ("standby", "on"), strict=True):
        style: dict[str, Any] = _bar_style(state) | {"label": label if labelled else None, "zorder": 0.5}
        ax.stairs(floor - height * filled, cuts, baseline=floor, fill=True, **style)


def _draw_marks(ax: Axes, timeline: Timeline, places: _Places) -> None:
    marks = [mark for mark in timeline.marks if mark.time >= timeline.stretch.start]
    for name, sign in SIGNS.items():
        if times := [mark.time for mark in marks if mark.sign == name]:
            lanes = [mark.lane for mark in marks if mark.sign == name]
            room = min(_points(ax)[0] * len(set(lanes)) / len(lanes), 0.8 * places.pitch * places.heights[lanes].min())
            size = max(4, min(1.3 * rcParams["lines.markersize"], room))
            edge = "black" if sign.colour == "white" else "white"
            style: dict[str, Any] = {"facecolor": sign.colour, "edgecolor": edge, "linewidth": size / 10, "zorder": 4}
            ax.scatter(times, places.middles[lanes], size**2, marker=sign.marker, label=name, **style)
    failures = [mark for mark in marks if mark.sign == "failure" and mark.cause]
    telling = any(mark.cause not in _PLAIN_CAUSES for mark in failures)
    if telling and len(failures) <= _MOST_CAUSES and places.pitch >= 1.2 * rcParams["font.size"]:
        causes = [(plain(mark.cause.replace("_", " "), 20), (mark.time, mark.lane)) for mark in failures]
        box = {"boxstyle": "square,pad=0.1", "facecolor": "white", "edgecolor": "none"}
        spots = [(mark.time, places.middles[mark.lane]) for mark in marks]
        gap = 0.7 * rcParams["font.size"]
        name_points(ax, causes, [(gap, 0), (-gap, 0)], spots, bbox=box, in_layout=False)


def _draw_panel(ax: Axes, panel: Panel) -> None:
    """The steps themselves or, if they are crowded, the mean of each stretch, in a band that shows its range."""
    if _crowded(ax, panel.steps):
        cuts, stretch = _stretches(ax, panel.steps)
        least, most = panel.steps.extremes(cuts)
        band: dict[str, Any] = {"fill": True, "color": COLOURS[0], "alpha": 0.2, "linewidth": 0}
        ax.stairs(most, cuts, baseline=least, label=f"range in each {stretch}", **band)
    _draw_line(ax, panel.steps, color=COLOURS[0], linewidth=rcParams["lines.linewidth"])
    for guide in panel.guides:
        style = {"color": "0.25", "linewidth": 0.7 * rcParams["lines.linewidth"], "linestyle": guide.dashes}
        _draw_line(ax, guide.steps, label=guide.label, **style)
    ax.set_ylim(panel.limits)
    ax.yaxis.set_major_locator(MaxNLocator(3, integer=panel.unit != "%", steps=[1, 2, 5, 10]))
    if panel.unit == "%":
        ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    words = panel.label if panel.unit in ("", "%") else f"{panel.label}, {panel.unit}"
    ax.set_ylabel(words.replace(" ", "\n", 1), rotation=0, ha="right", va="center")


def _draw_line(ax: Axes, steps: Steps, **style: Any) -> None:
    if _crowded(ax, steps):
        cuts = _stretches(ax, steps)[0]
        steps = Steps(cuts, steps.means(cuts))
    corners = steps if steps.sloped else (np.repeat(steps.edges, 2)[1:-1], np.repeat(steps.values, 2))
    ax.plot(*corners, **style)
