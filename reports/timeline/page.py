"""A history as one offline page, to zoom, hover over and step through."""

import math
import os
from dataclasses import dataclass, replace
from html import escape
from importlib import resources
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, StrictUndefined

from rotawatt.model.figures.summary import frame_rows
from rotawatt.model.history import History
from rotawatt.model.system.history import SystemHistory
from rotawatt.model.values import units
from rotawatt.model.values.errors import expect
from rotawatt.model.variants import layout_name
from rotawatt.reports import files
from rotawatt.reports.console import printable
from rotawatt.reports.timeline.content import SIGNS, STATES, Mark, Panel, Timeline, Window
from rotawatt.reports.timeline.converter import converter_timeline
from rotawatt.reports.timeline.steps import Steps
from rotawatt.reports.timeline.system import system_timeline

_SCRIPTS = ("page_series.js", "page_time.js", "page_plot.js", "page_table.js", "page.js")
_ROUTINE = ("tick", "switch_on", "switch_off", "demand", "ambient", "wake", "sleep")  # the table can leave these out


@dataclass(frozen=True, repr=False)
class TimelinePage:
    """A page that needs no network. As the last thing in a notebook's cell it shows there, `height` pixels high."""

    title: str
    html: str
    height: int

    def save(self, path: str | os.PathLike[str], *, force: bool = False) -> None:
        """Write the page to a file. Only with `force` does it replace one that is not our own unedited output."""
        with files.forcing(force):
            files.write(Path(path), self.html)

    def __repr__(self) -> str:
        return f"<{self.title}; save('timeline.html') writes its page>"

    def _repr_html_(self) -> str:
        frame = f'sandbox="allow-scripts allow-downloads" style="width: 100%; height: {self.height}px; border: 0"'
        return f'<iframe {frame} title="{escape(self.title)}" srcdoc="{escape(self.html)}"></iframe>'


def timeline_page(history: History | SystemHistory, *, window: Window | None = None, name: str = "") -> TimelinePage:
    """The timeline of a converter or a system as a page, with its trace as a table that follows the zoom.

    Parameters
    ----------
    history : History or SystemHistory
        From `trace` or `trace_system`.
    window : pair, optional
        The part of the history that the page holds, in hours or with units, such as `(0, "8 weeks")`.
    name : str, optional
        The scenario's name in the title. By default a converter goes by its layout, such as "4+1+2".

    Returns
    -------
    TimelinePage
        It shows in a notebook, and `save(path)` writes it.

    Examples
    --------
    >>> history = rotawatt.trace(rotawatt.load_example("telecom-shelf"), typical_failure=True)
    >>> rotawatt.timeline_page(history, name="telecom shelf").save("timeline.html")
    """
    from plotly.offline import get_plotlyjs

    if isinstance(history, SystemHistory):
        timeline = system_timeline(history, window)
    else:
        expect("history", history, History, "trace")
        timeline = converter_timeline(history, window)
        name = name or (layout_name(history.scenario) if history.scenario else "")
    title = printable(" · ".join(filter(None, (name, history.summary().title))))
    environment = Environment(autoescape=True, undefined=StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    html = environment.from_string(_shipped("page.html")).render(
        title=title, board=_board(history, timeline), plotly=get_plotlyjs(), script="\n".join(map(_shipped, _SCRIPTS))
    )
    return TimelinePage(title, html + "\n", 540 + min(420, 30 * len(timeline.lanes)) + 80 * len(timeline.panels))


def _board(history: History | SystemHistory, timeline: Timeline) -> dict[str, Any]:
    """What the page's script draws. Its rows start with the last before the window, whose queues still hold."""
    start, stop, rows = timeline.stretch
    first = max(0, rows.start - 1)
    events: Any = history.events[first : rows.stop]
    trace = replace(history, events=events).trace
    return {
        "start": start,
        "stop": stop,
        "lanes": [{"label": lane.label, "name": lane.name, **_series(lane.steps)} for lane in timeline.lanes],
        "marks": [_mark(mark, timeline, first) for mark in timeline.marks],
        "panels": [_panel(panel) for panel in timeline.panels],
        "times": trace["time"].tolist(),
        "columns": [_column(trace[name]) for name in trace.columns.drop("time")],
        "routine": _ROUTINE,
        "states": [{"name": name, **state._asdict()} for name, state in STATES.items()],
        "signs": [{"name": name, **sign._asdict()} for name, sign in SIGNS.items()],
        "units": units.HOURS,
    }


def _series(steps: Steps, factor: float = 1) -> dict[str, Any]:
    values = [None if math.isnan(value) else float(f"{factor * value:.6g}") for value in steps.values.tolist()]
    return {"times": steps.edges[: len(values)].tolist(), "values": values, "sloped": steps.sloped}


def _panel(panel: Panel) -> dict[str, Any]:
    factor = 100 if panel.unit == "%" else 1
    return _series(panel.steps, factor) | {
        "label": panel.label,
        "unit": panel.unit,
        "limits": [factor * limit for limit in panel.limits],
        "guides": [{"label": guide.label, **_series(guide.steps, factor)} for guide in panel.guides],
    }


def _mark(mark: Mark, timeline: Timeline, first: int) -> dict[str, Any]:
    who = timeline.lanes[mark.lane].name if mark.hours is None and mark.sign != "visit" else ""
    what = f"{mark.sign} ({mark.cause.replace('_', ' ')})" if mark.cause else mark.sign
    words = {"what": f"{who}: {what}" if who else what, "length": mark.length}
    return mark._replace(row=mark.row - first)._asdict() | words


def _column(cells: "pd.Series[Any]") -> dict[str, Any]:
    """A column as its distinct texts and, for each row, the place of its own among them."""
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    _, *texts = frame_rows(pd.DataFrame({"": distinct}), digits=4)
    return {"name": cells.name, "codes": codes.tolist(), "texts": [text for (text,) in texts]}


def _shipped(name: str) -> str:
    return resources.files("rotawatt.reports.timeline").joinpath(name).read_text("utf-8")
