"""The one legend of all timelines in a figure."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import rcParams
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import FigureBase
from matplotlib.font_manager import FontProperties
from matplotlib.legend import Legend

from rotawatt.model.values.errors import InputError, shown
from rotawatt.reports.timeline.content import SIGNS, STATES

_OURS = "timeline"  # the gid of our legend, and the start of those of the axes that it explains
_ABOVE = "above"
_ORDER = [*STATES, *SIGNS]
_PLACES = re.compile(r"(outside )?(upper|lower|center|left|right)( (upper|lower|center|left|right))?")
_SPACING: dict[str, Any] = {"handlelength": 1.4, "handletextpad": 0.4, "columnspacing": 1.0, "frameon": False}


def check_legend(legend: object) -> None:
    if not (isinstance(legend, bool) or (isinstance(legend, str) and _PLACES.fullmatch(legend))):
        raise InputError(f'legend = {shown(legend)}: must be True, False or a place, such as "outside lower center"')


def add_to_legend(axes: Sequence[Axes], legend: bool | str) -> None:
    """Explain a timeline's `axes` in the figure's legend. True makes one if there is none; a place moves it."""
    figure = axes[0].figure
    for ax in axes:
        ax.set_gid(f"{_OURS}-{figure.axes.index(ax)}")
    explained = [ax for ax in figure.axes if (ax.get_gid() or "").startswith(_OURS)]
    owner: Axes | FigureBase | None = axes[0] if legend else None
    place = _ABOVE
    for old in (*figure.legends, *(ax.get_legend() for ax in explained)):
        if old and old.get_gid() == _OURS:
            owner = old.parent
            place = str(old.get_label())
            old.remove()
    if isinstance(legend, str):
        owner = figure
        place = legend
    if owner is not None:
        _draw(owner, place, _entries(explained)).set(gid=_OURS, label=place)


def _entries(axes: Iterable[Axes]) -> dict[str, Artist]:
    found = {label: handle for ax in axes for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)}

    def rank(label: str) -> int:
        state = "on" if label.startswith("on,") else label
        return _ORDER.index(state) if state in _ORDER else len(_ORDER)

    return {label: found[label] for label in sorted(found, key=rank)}


def _draw(owner: Axes | FigureBase, place: str, entries: dict[str, Artist]) -> Legend:
    where: dict[str, Any] = {"loc": place}
    if place == _ABOVE:
        where = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.1, "borderpad": 0.1}
    wide = place == _ABOVE or place.startswith(("outside upper", "outside lower", "upper center", "lower center"))
    columns = _columns(list(entries), 72 * owner.bbox.width / owner.figure.dpi) if wide else 1  # type: ignore[union-attr]
    return owner.legend(list(entries.values()), list(entries), ncols=columns, **where, **_SPACING)


def _columns(labels: Sequence[str], points: float) -> int:
    """The most columns that fit a width. A letter takes about 0.55 of the font's size, and a key with its gaps 2.8."""
    room = points / FontProperties(size=rcParams["legend.fontsize"]).get_size_in_points() + 1
    for columns in range(len(labels), 1, -1):
        widths = [column.max() for column in np.array_split([len(label) for label in labels], columns)]
        if 0.55 * sum(widths) + 2.8 * columns <= room:
            return columns
    return 1
