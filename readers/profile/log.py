"""A sheet's rows as one series: rising times, and a value for each."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from rotawatt.model.profile import LogSpec
from rotawatt.model.values.notes import note
from rotawatt.readers.cells import is_total
from rotawatt.readers.dates import Floats, each
from rotawatt.readers.profile import series
from rotawatt.readers.profile.sheet import Sheet, is_blank
from rotawatt.readers.profile.steps import MOST_FILLED, usual_step
from rotawatt.readers.profile.times import Times, has_unit, read_times, run_on, time_columns
from rotawatt.readers.profile.values import Column
from rotawatt.readers.scales import Unit

_STATISTIC = re.compile(r"(average|avg|mean|median|min|max|peak|count|std|mittel|средн).*", re.IGNORECASE)


class Log(NamedTuple):
    """A series, whose values are NaN where there is no reading. Durations and a bare step have become times."""

    times: Times
    values: Floats
    unit: Unit
    columns: list[int]
    clocks: list[int]  # the columns of the times
    rows: int  # that it was made of
    parts: int  # series that were combined
    sheet: Sheet  # whose rows the values are, if there is one part


def log_of(sheet: Sheet, quantity: str, keys: LogSpec, default_rating: float | None) -> Log:
    """Find the time, the value and the unit in `sheet`."""
    places = [sheet.named("column", name) for name in keys.column]
    stated = [sheet.named("time", name) for name in keys.time]
    columns = time_columns(sheet, stated, places, keys.step is not None)
    clocks = sorted(columns.values())
    if not columns and (stated or keys.step is None):
        raise sheet.error('has no column of times that is known, so it needs a step, such as step = "1 h", or `time`')
    how = next((name for name in map(str.lower, keys.series) if name in series.COMBINED), "")
    for name in keys.series:
        if name.lower() != how:
            sheet = series.chosen(sheet, name, clocks + places)
    if len(places) > 1 and not how:
        raise sheet.error(f"`column` lists several; say {series.HOW}")
    places = places or [sheet.values_column(quantity, clocks)]
    sheet, times = _timed(sheet, columns, places, keys)
    groups = series.split(sheet, times.hours, clocks, places, quantity, bool(how))
    several = len(groups) * len(places) > 1
    parts = []
    for rows in groups:
        hours = times.hours[rows] if columns else times.hours[: len(rows)]
        own, hours = _in_order(sheet[rows], times, hours, places)
        for place in places:
            values, unit = Column(own, place, quantity, keys, default_rating, several).read(times._replace(hours=hours))
            parts.append((hours, values))
    if several:
        hours, values = series.combine(_present(sheet, parts, keys), how)
    return Log(times._replace(hours=hours), values, unit, places, clocks, sum(map(len, groups)), len(parts), own)


def _timed(sheet: Sheet, columns: dict[str, int], places: list[int], keys: LogSpec) -> tuple[Sheet, Times]:
    """The rows of the log itself, and their times. A row may be left out if it has no value, or sums up the others."""
    if len(sheet.lines) > 1 and is_total(sheet.cells[-1, 0]) and sheet.cells[-1, 0] not in sheet.cells[:-1, 0]:
        sheet = sheet[:-1]
    if not columns:
        for index in np.flatnonzero(np.diff(sheet.lines) > 1)[:1]:
            note(f"{sheet.table.source}: rows without a value take no step; the first is row {sheet.lines[index] + 1}.")
        return sheet, Times(np.arange(len(sheet.lines), dtype=np.float64) * (keys.step or 1.0), "even")
    times = read_times(sheet, columns, keys.day_first)
    timeless = np.isnan(times.hours)
    doubtful = timeless | pd.Series(times.hours).duplicated(keep=False).to_numpy()
    empty = np.zeros(len(doubtful), bool)
    if doubtful.any() and times.kind != "durations":
        empty[doubtful] = np.all([each(sheet.cells[doubtful, place], is_blank) for place in places], axis=0)
    for index in np.flatnonzero(timeless & ~empty):
        column = min(columns.values())
        dated = sheet.cells[index, column][:1].isdigit()
        labels = sheet.cells[index, list(columns.values())] if dated else sheet.cells[index]
        sums_up = any(is_total(cell) or _STATISTIC.fullmatch(cell) for cell in labels)
        if not sums_up and (dated or not 0 < index == len(timeless) - 1):
            raise sheet.fault(index, "is not a date or a time like the others, such as 2024-03-31 14:30", column)
    kept = ~timeless & ~(empty & (times.kind == "dates"))
    if not kept.any():
        raise sheet.error(f"{sheet.titles(places)} holds no value")
    sheet = sheet[kept]
    hours = times.hours[kept]
    if times.kind == "durations":
        for index in np.flatnonzero(hours <= 0):
            raise sheet.fault(index, "its duration must be above 0")
        return sheet, times._replace(hours=np.cumsum(hours) - hours, last=float(hours[-1]))
    if times.kind == "elapsed" and not has_unit(sheet, columns) and (usual := usual_step(np.diff(hours))):
        if keys.step is not None:
            hours = hours * keys.step / usual
        elif usual % 168 and usual not in (12, 24, 720, 730) and (usual % 60 == 0 or (usual > 8 and len(hours) > 24)):
            raise sheet.error(f"its times are {usual:g} apart, in seconds, minutes or hours; say how long with `step`")
    return sheet, times._replace(hours=run_on(times, hours))


def _in_order(sheet: Sheet, times: Times, hours: Floats, places: list[int]) -> tuple[Sheet, Floats]:
    """Dated rows may come in any order, and a few may come twice. Other times must rise, or all fall."""
    order = np.arange(len(hours))
    if times.kind == "dates":
        hours = run_on(times, hours)
        order = np.argsort(hours, kind="stable")
        again = np.diff(hours[order]) == 0
        cells = sheet.cells[:, places][order]
        differ = again & (cells[1:] != cells[:-1]).any(axis=1)
        order = order[np.append(~again | (differ & (differ.mean() > 0.05)), True)] if again.any() else order
    elif times.kind == "clock" and len(hours) > 3 and (np.diff(hours) < 0).all():
        order = order[::-1]
    sheet = sheet[order]
    steps = np.diff(hours[order])
    for index in np.flatnonzero(steps <= 0):
        problem = f"its time is {'before' if steps[index] else 'the same as'} that of row {sheet.lines[index]}"
        if times.kind == "elapsed":
            advice = "if these are lengths of time, head the column 'duration'; if no times, say which are with `time`"
        else:
            advice = "say which column holds the times with `time`, or which rows to read with `series`"
        raise sheet.fault(index + 1, f"{problem}; {advice}")
    return sheet, hours[order]


def _present(sheet: Sheet, parts: list[tuple[Floats, Floats]], keys: LogSpec) -> list[tuple[Floats, Floats]]:
    """The readings of each series. One that was logged at even steps must cover most of the time of all."""
    span = max(hours[-1] for hours, _ in parts) - min(hours[0] for hours, _ in parts)
    for hours, values in parts:
        usual = usual_step(np.diff(hours))
        if keys.gaps is None and usual and usual * np.isfinite(values).sum() < (1 - MOST_FILLED) * span:
            raise sheet.error('a series has no reading for over a quarter of the time; say gaps = "hold" to fill it')
    return [(hours[np.isfinite(values)], values[np.isfinite(values)]) for hours, values in parts]
