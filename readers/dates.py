"""Dates and clock times in any usual spelling, a column at a time. A moment is a number of hours since 1970."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rotawatt.model.values.errors import InputError, shown
from rotawatt.readers.cells import DateCell
from rotawatt.readers.tables import Row, Table

Floats = NDArray[np.float64]
Cells = NDArray[np.object_]

_SERIAL_1970 = 25_569  # in a spreadsheet's count of days
_COMPACT = r"^((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)"
_DAY = r"^(\d{1,4}[ ./-]\w+[ ./-]\d{1,4}[ t_])"
_RESPELLED = {
    _COMPACT + r"[:t _-]?([0-2]\d)([0-5]\d)([0-5]\d)(?!\d)": r"\1-\2-\3 \4:\5:\6",
    _COMPACT + r"[:t _-]?([0-2]\d)([0-5]\d)(?!\d)": r"\1-\2-\3 \4:\5",
    _COMPACT + r"[:t _-]?([0-2]\d)$": r"\1-\2-\3 \4:00",
    _COMPACT + r"(?!\d)": r"\1-\2-\3",
    r"^[0-5]\d:[0-5]\d[.,]\d+$": r"0:\g<0>",
    r"^(\d\d?) ?[-–] ?\d\d?$": r"\1:00",
    r"(?<![\d:.])(\d\d?)(?= ?[ap]\.?m\.?$)": r"\1:00",
    _DAY + r"(\d\d?)[.-](\d\d)[.-](\d\d)( ?[ap]m)?$": r"\1\2:\3:\4\5",
    _DAY + r"(\d\d?)[.h](\d\d)$": r"\1\2:\3",
    _DAY + r"([0-2]\d)$": r"\1\2:00",
}
_AROUND_CLOCK = re.compile(r"^(.*?)(?:(?<!\d)(\d{1,3}:[0-5]\d)(?::(\d\d(?:[.,]\d+)?))?(.*))?$", re.MULTILINE)
_AFTER_CLOCK = re.compile(r" ?(?:([ap])\.?m\.?)? ?(z\b|utc|gmt)? ?(?:([+-])(\d\d?):?(\d\d)?)?(?:[-–] .*|\(.*)?(.*)")
_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
)
_MONTH = {
    name[:length]: english[:3]
    for names in _MONTHS
    for name, english in zip(names.split(), _MONTHS[0].split(), strict=True)
    for length in range(3, 10)
}
_FILLER = re.compile(r"(mon|tue|wed|thu|fri|sat|sun)\w*|mo|di|mi|do|fr|sa|so|st|nd|rd|th|of|г|z|utc")
_CLEAR = ("%Y %m %d", "%d %b %Y", "%b %d %Y", "%Y %b %d", "%d %b %y", "%d %b", "%b %d", "%b %Y", "%b", "%Y %m")
_DAY_FIRST = ("%d %m %Y", "%d %m %y", "%d %m")
_MONTH_FIRST = ("%m %d %Y", "%m %d %y", "%m %d")


class Stamps(NamedTuple):
    """What each cell tells of the time, in hours; NaN where it does not."""

    days: list[Floats]  # the start of its day, in each order of day, month and year that fits most cells
    clock: Floats
    zone: Floats  # ahead of UTC


def each(cells: Cells, read: Callable[[Any], Any]) -> NDArray[Any]:
    """`read` of every cell. It is called once for each different one."""
    codes, different = pd.factorize(cells)
    return np.array([read(cell) for cell in different])[codes]


def plain_numbers(cells: Cells) -> Floats:
    """The cells that are numbers with a decimal point or none; NaN for the others."""
    numbers: Floats = pd.to_numeric(pd.Series(cells, dtype=object), errors="coerce").to_numpy(float)
    return np.where(abs(numbers) < 1e100, numbers, np.nan)


def from_count(numbers: Floats) -> Floats:
    """Unix times in seconds, milli-, micro- or nanoseconds, or a spreadsheet's days; NaN for other numbers."""
    serials = np.where((numbers > 20_000) & (numbers < 80_000), numbers, np.nan)
    hours: Floats = np.round((serials - _SERIAL_1970) * 86_400) / 3600
    for second in (1, 1e3, 1e6, 1e9):
        hours = np.where((numbers > 1e8 * second) & (numbers < 5e9 * second), numbers / second / 3600, hours)
    return hours


def read_stamps(cells: Cells, day_first: bool | None = None, dated: bool = False) -> Stamps:
    """Read dates, clock times or both.

    A log's 24-07-01 may be in 2024, and its Mar-23 has no year. `dated` cells all have one, so that is a month.
    """
    text = "\0".join(_of_workbook(cell.moment) if type(cell) is DateCell else cell[:80] for cell in cells)
    text = text.lower().replace("\n", " ").replace("\0", "\n")
    for pattern, plain in _RESPELLED.items():
        if re.search(pattern, text[:3000].rpartition("\n")[0] or text, re.MULTILINE):
            text = re.sub(pattern, plain, text, flags=re.MULTILINE)
    before, minute, second, after = np.array(_AROUND_CLOCK.findall(text), object).T
    clock = each(minute, lambda text: int(text[:-3]) + int(text[-2:]) / 60 if text else np.nan)
    clock += each(second, lambda text: float(text.replace(",", ".") or 0)) / 3600
    codes, rests = pd.factorize(before + np.where(minute == "", "", "\n").astype(object) + after)
    dates, halves, zones = zip(*map(_beside_clock, rests), strict=True)
    half = np.array(halves)[codes]
    clock = np.where((half >= 0) & (clock < 13), clock % 12 + half, clock)
    if len({zone for zone in zones if not np.isnan(zone)}) > 3:  # the ends of ranges, as in 00:15-00:30
        zones = (np.nan,) * len(zones)
    orders: list[tuple[str, ...]] = [_DAY_FIRST if day_first else _MONTH_FIRST]
    if day_first is None:
        dotted = any(re.search(r"\d\.\d\d?\.", rest) for rest in rests[:20])
        orders = [_DAY_FIRST] if dotted else [_DAY_FIRST, _MONTH_FIRST, *[("%y %m %d",)] * (not dated)]
    forms = [(*_CLEAR, *order) for order in orders]
    if dated:
        forms = [(*(form for form in own if "%y" in form.lower()), "%b %y", "%m %Y") for own in forms]
    readings = [_days(dates, own)[codes] for own in forms]
    fewest = min(np.isnan(days).sum() for days in readings)
    different = {days.tobytes(): days for days in readings if np.isnan(days).sum() == fewest}
    return Stamps(list(different.values()), clock, np.array(zones)[codes])


def read_dates(table: Table, rows: Sequence[Row], column: int, day_first: bool | None = None) -> Floats:
    """A column of dates in any order, in UTC where they state a zone; NaN for an empty cell."""
    cells = np.array([row.cells[column] for row in rows], object)
    (days, *others), clock, zone = read_stamps(cells, day_first, dated=True)
    hours = days + np.nan_to_num(clock) - np.nan_to_num(zone)
    hours[np.isnan(days)] = from_count(plain_numbers(cells[np.isnan(days)]))
    for index in np.flatnonzero(np.isnan(hours) & (cells != "")):
        raise table.error(rows[int(index)], "is not a date like the others, such as 2024-03-31", column)
    if others:
        example = shown(cells[np.argmax(abs(days - others[0]) > 0)])
        problem = f"dates such as {example} may mean day/month or month/day"
        raise InputError(f"{table.source}: {problem}; write them as 2024-03-31")
    return hours


def _of_workbook(moment: dt.date | dt.time) -> str:
    if isinstance(moment, dt.datetime) and (moment.year, moment.month) == (1900, 1):  # 24:00, and the times past it
        return f"{24 * moment.day + moment.hour}:{moment:%M:%S}"
    return str(moment)


def _beside_clock(rest: str) -> tuple[str, int, float]:
    """A stamp whose clock time is now a line break: its date in bare words, 0 or 12 for AM or PM or -1, its zone."""
    before, timed, after = rest.partition("\n")
    found = _AFTER_CLOCK.match(after)
    assert found
    half, utc, sign, hours, minutes, tail = found.groups()
    words = re.findall(r"[0-9]+|[^\W\d]+", f"{before} {tail}")
    date = [_MONTH.get(word, word) for word in words if word.isdecimal() or word in _MONTH]
    strange = any(not word.isdecimal() and word not in _MONTH and not _FILLER.fullmatch(word) for word in words)
    if not timed and (strange or (len(date) < 3 and re.search("[.,]", rest))):
        date = []  # a name or a number
    zone = int(sign + "1") * (int(hours) + int(minutes or 0) / 60) if sign else 0.0 if utc else np.nan
    return " ".join(date), {"a": 0, "p": 12}.get(half, -1), zone if date else np.nan


def _days(dates: Sequence[str], forms: Sequence[str]) -> Floats:
    texts = np.array(dates, object)
    days = np.full(len(texts), np.nan)
    lengths = np.array([len(date.split()) if not date.isdecimal() else 0 for date in dates])
    for form in forms:
        if (unread := np.isnan(days) & (lengths == len(form.split()))).any():
            read = pd.to_datetime(pd.Series(texts[unread]), format=form, errors="coerce").to_numpy("datetime64[D]")
            days[unread] = (read - np.datetime64(0, "D")) / np.timedelta64(1, "h")
    return days
