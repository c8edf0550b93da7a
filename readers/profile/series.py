"""Several series in one long table: which column tells them apart, and how they become one."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rotawatt.model.values.errors import shown
from rotawatt.readers.cells import is_number
from rotawatt.readers.dates import Cells, Floats, plain_numbers
from rotawatt.readers.headings import heading
from rotawatt.readers.profile.sheet import Sheet, names

COMBINED = ("sum", "mean", "max")
HOW = 'series = "sum", "mean" or "max"'

_SOURCES = "entity|item|sensor|device|host|node|server|station|meter|channel|gpu|psu|outlet|rack|series|metric"
_LABEL = re.compile(
    rf"label .*|({_SOURCES}) ?(id|name|index|number)?|id|name|index|uuid|serial( number)?|instance|phase|field|topic"
    r"|measurement|datatype|element|variable|parameter|table|register|location"
)
_MOST_SERIES = 1000


def chosen(sheet: Sheet, name: str, taken: Sequence[int]) -> Sheet:
    """The rows that have this `name` in one of the columns that are not `taken`."""
    for place in _labels(sheet, taken):
        codes, labels = pd.factorize(sheet.cells[:, place])
        if found := [code for code, label in enumerate(labels[:_MOST_SERIES]) if label.casefold() == name.casefold()]:
            return sheet[np.isin(codes, found)]
    raise sheet.error(f"series = {shown(name)}: no row has this name; give one that does, or {', '.join(COMBINED)}")


def name_of(part: Sheet, whole: Sheet) -> str:
    """The label that the rows of one series have, and the others of the `whole` have not; empty if there is none."""
    for place in _labels(whole, ()) if len(part.lines) < len(whole.lines) else ():
        label = part.cells[0, place]
        if (part.cells[:, place] == label).all() and (whole.cells[:, place] != label).any():
            return str(label)
    return ""


def _labels(sheet: Sheet, taken: Sequence[int]) -> list[int]:
    """The columns that could name a series: first by their headings, and then those of words."""

    def rank(place: int) -> tuple[bool, bool]:
        title = heading(sheet.headings[place])
        return not _LABEL.fullmatch(title), title == "table" or all(map(is_number, sheet.sample(place)))

    return sorted((place for place in range(len(sheet.headings)) if place not in taken), key=rank)


def split(
    sheet: Sheet, hours: Floats, clocks: list[int], columns: list[int], quantity: str, combined: bool
) -> list[NDArray[np.intp]]:
    """The rows of each series. Of several, the one that names the `quantity`; or all, if they are to be `combined`."""
    rows = np.arange(len(hours))
    for place in _labels(sheet, clocks + columns):
        codes, labels = pd.factorize(sheet.cells[:, place])
        if not 1 < len(labels) <= min(_MOST_SERIES, len(rows) / 2):
            continue
        if not _side_by_side(sheet, place, columns[0], hours, codes):
            continue
        fitting = [code for code, label in enumerate(labels) if names(quantity, label)]
        if len(fitting) != 1 and not combined:
            listed = ", ".join(map(shown, labels[:8])) + (", ..." if len(labels) > 8 else "")
            advice = f"choose one with `series`, or say {HOW}"
            raise sheet.error(f"has {len(labels)} series, by {sheet.title(place)}: {listed}; {advice}")
        found = []
        for code in fitting or range(len(labels)):
            part = rows[codes == code]
            found += [part[own] for own in split(sheet[part], hours[part], clocks, columns, quantity, combined)]
        return found
    count = _rows_per_poll(hours, sheet.cells[:, columns[0]])
    if count > 1 and not combined:
        raise sheet.error(f"has {count} rows for each time, and no column names them; say {HOW}")
    return [rows[first::count] for first in range(count)]


def _rows_per_poll(hours: Floats, cells: Cells) -> int:
    """How many rows follow each other within an instant, time after time. A step's two corners count as one."""
    steps = abs(np.diff(hours))
    if len(steps) < 7 or not (steps > 0).all():
        return 1
    ends = np.flatnonzero(steps > 0.5 * steps.mean())
    counts = np.unique(np.diff(ends, prepend=-1))
    if len(ends) < 3 or len(counts) > 1 or (cells[ends] == cells[ends + 1]).all():
        return 1
    return int(counts[0]) if np.delete(steps, ends).max(initial=0) < 0.02 * steps[ends].min() else 1


def _side_by_side(sheet: Sheet, place: int, column: int, hours: Floats, codes: NDArray[np.intp]) -> bool:
    """Whether the rows with each of the `codes` of a `place` share their time, as series do and states do not."""
    count = codes.max() + 1
    order = np.argsort(hours, kind="stable")
    ordered = codes[order]
    turns = np.count_nonzero(np.diff(ordered))
    if _LABEL.fullmatch(heading(sheet.headings[place])) or np.count_nonzero(np.diff(codes)) < count:
        return bool(turns >= count)
    steps = np.diff(hours[order])
    if (repeats := np.count_nonzero(steps == 0)) > 0.05 * len(hours):
        return bool(pd.DataFrame({"hour": hours, "code": codes}).duplicated().sum() < 0.05 * repeats)
    in_turn = len(codes) >= 4 * count and (ordered[count:] == ordered[:-count]).all()
    if in_turn and steps.min() < 0.1 * steps.max():
        return True
    if len(codes) < 50 or turns < 0.3 * len(codes) or not (in_turn or not all(map(is_number, sheet.sample(place)))):
        return False
    values = pd.Series(plain_numbers(sheet.cells[order, column]))  # which leap between series, and not within one
    return bool(values.groupby(ordered).diff().abs().mean() < 0.3 * values.diff().abs().mean())


def combine(parts: Sequence[tuple[Floats, Floats]], how: str) -> tuple[Floats, Floats]:
    """One series from the hours and values of several, each of which holds until its next row."""
    hours = np.unique(np.concatenate([own for own, _ in parts]))
    if steps := [np.median(np.diff(own)) for own, _ in parts if len(own) > 1]:
        hours = hours[np.diff(hours, append=np.inf) > 0.02 * min(steps)]  # rows of one poll differ by an instant
    total = np.full(len(hours), -np.inf if how == "max" else 0.0)
    for own, values in parts:
        held = values[np.maximum(np.searchsorted(own, hours, "right") - 1, 0)]
        total = np.maximum(total, held) if how == "max" else total + held
    return hours, (total / len(parts) if how == "mean" else total).round(12)
