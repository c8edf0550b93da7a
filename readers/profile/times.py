"""A log's times: which columns hold them, and the hour of each row."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from rotawatt.model.values import thousands, units
from rotawatt.model.values.errors import shown
from rotawatt.readers.cells import is_number
from rotawatt.readers.dates import Cells, Floats, each, from_count, plain_numbers, read_stamps
from rotawatt.readers.headings import heading, heading_unit, without_unit
from rotawatt.readers.profile.sheet import Sheet, names

_ROLES = {
    "duration": r"duration|length|dwell|dauer|длительность|продолжительность|тривалість",
    "year": r"year|yr|yy|yyyy|jahr|год|рік",
    "month": r"month|mo|mm|monat|месяц|місяць",
    "day": r"days?|d[ady]|doy|day of \w+|tag|день|сутки|доба",
    "hour": r"hours?|hrs?|hh?|hour (of \w+|ending|beginning)|stunde|часы?|година",
    "minute": r"minutes?|min|минуты?",
    "second": r"seconds?|secs?|секунды?",
    "week": r"weeks?|неделя",
    "time": r"t|ts|clock|start|from|.*(\b(up)?time|date|timestamp|elapsed|epoch|unix|zeit|datum|время|дата).*",
}
_GROUPED = re.compile(r"\d{1,3}([,. ]\d{3}){2,}")
_CLOCK_MONTHS = (3, 4, 9, 10, 11)  # in which clocks change, north and south
_LEAST_WRAP = 4  # hours; a clock time that falls by less is out of order, and not on the next day
_LONGEST_MONTH = 744

Columns = dict[str, int]  # by role: as above, date, clock, hhmmss, slot, or count (Unix times and serial dates)


class Times(NamedTuple):
    """An hour for each row; NaN where it has none. Dates count from 1970, in UTC if they have a `zone`."""

    hours: Floats
    kind: Literal["elapsed", "clock", "dates", "durations", "even"]
    zone: float | None = None
    other_day: bool = False  # whether the day and the month could change places, and give the same steps
    last: float = 0.0  # of the durations


def time_columns(sheet: Sheet, stated: Sequence[int], values: Sequence[int], stepped: bool) -> Columns:
    """The columns that tell the time, among the `stated` if there are any. Of two alike, the one that varies more."""
    found: Columns = {}
    places = stated or [place for place in range(len(sheet.headings)) if place not in values]
    for place in sorted(places, key=lambda place: -min(3, len(set(sheet.sample(place))))):
        if role := _role(sheet, place, stated=bool(stated)):
            found.setdefault(role, place)
    if "date" in found and np.nan_to_num(read_stamps(_sample(sheet, found["date"])).clock).any():
        return {"date": found["date"]}
    if "count" in found and ("clock" not in found or "date" in found):
        return {"count": found["count"]}
    beside = found.get("time", found.get("date", -2) + 1)
    if "date" in found and beside in places and not found.keys() & {"clock", "hour"}:
        cells = sheet.sample(beside)
        digits = r"[0-2]?\d?([0-5]\d){0,2}" if "time" in found else r"[0-2]\d[0-5]\d[0-5]\d"
        packed = all(re.fullmatch(digits, cell) for cell in cells) and max(map(len, cells), default=0) > 2
        if packed and not _unit(sheet.headings[beside]):
            return {"date": found["date"], "hhmmss": beside}
        if not _unit(sheet.headings[beside]) and _slots(sheet.cells[:, beside]):
            return {"date": found["date"], "slot": beside}
    spare = {"time", "hour", "minute", "second"} if "clock" in found else set()
    spare |= {"year", "month", "day", "week", "duration"} if found.keys() & {"date", "count"} else set()
    if "hour" not in found and heading(sheet.headings[found.get("minute", 0)]) == "min" and found.get("minute"):
        spare.add("minute")  # a minimum
    found = {role: place for role, place in found.items() if role not in spare}
    if "duration" in found:
        return {"duration": found["duration"]}
    return found or _bare_hours(sheet, values, stepped)


def _slots(cells: Cells) -> int:
    """Into how many parts a column cuts the day, if it counts them from 0 or 1 again and again; or else 0."""
    numbers = plain_numbers(cells[:200])
    count = len(np.unique(numbers))
    counting = np.isin(np.diff(numbers), (1, 1 - count)).all() and numbers.min() in (0, 1)
    return count if counting and count in (24, 48, 96) else 0


def _sample(sheet: Sheet, place: int) -> Cells:
    return np.array(sheet.sample(place), object)


def _role(sheet: Sheet, place: int, stated: bool) -> str | None:
    cells = _sample(sheet, place)
    title = sheet.headings[place]
    name = without_unit(title)
    role = next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, name)), "time" if stated else None)
    if len(cells) == 0 or (not stated and names("ambient", title) and (place or heading(title) != "t")):
        return None
    stamps = read_stamps(cells)
    if np.isfinite(stamps.days[0]).mean() >= 0.5:
        return "month" if role == "month" and not any(re.search(r"\d", cell) for cell in cells) else "date"
    if np.isfinite(stamps.clock).mean() >= 0.5:
        return "duration" if role == "duration" else "clock"
    numbers = _numbers(cells)
    counted = from_count(numbers[np.isfinite(numbers)])
    if len(counted) and np.isfinite(counted[:-1] if len(counted) > 3 else counted).all():  # the last may be a total
        in_order = len(counted) > 1 and abs(np.sign(np.diff(counted)).mean()) == 1 and 1e9 < 3600 * counted[0] < 3e9
        is_unix = np.nanmin(numbers) > 1e8
        unit = _unit(title)
        fits = unit is None or (is_unix and np.isclose(np.nanmin(numbers) * unit, counted.min()))
        if (role == "time" and fits) or (is_unix and in_order and role is None):
            return "count"
    return role if any(cell[0].isdigit() for cell in cells) and (name != "t" or len(sheet.headings) > 1) else None


def _numbers(cells: Cells) -> Floats:
    """The numbers of a column in which one comma is decimal, and several marks set thousands apart."""

    def plain(cell: str) -> str:
        return re.sub(r"\D", "", cell) if _GROUPED.fullmatch(cell) else cell.replace(",", ".").rstrip(":")

    numbers = plain_numbers(cells)
    others = np.isnan(numbers)
    numbers[others] = plain_numbers(np.array(list(map(plain, cells[others])), object))
    return numbers


def _bare_hours(sheet: Sheet, values: Sequence[int], stepped: bool) -> Columns:
    """In a file without headings, a first column of rising numbers holds the hours, unless it only numbers the rows."""
    if any(sheet.headings) or len(sheet.headings) < 2 or 0 in values:
        return {}
    steps = np.diff(_numbers(sheet.cells[:, 0]))
    return {"time": 0} if (steps > 0).all() and not (stepped and (steps == 1).all()) else {}


def read_times(sheet: Sheet, columns: Columns, day_first: bool | None) -> Times:
    """The times in the `columns` that `time_columns` found."""
    rest = dict(columns)
    zone = None
    readings = []
    clock = np.zeros(len(sheet.lines))
    if "count" in rest:
        numbers = _numbers(sheet.cells[:, rest.pop("count")])
        readings = [from_count(numbers)]
        zone = 0.0 if np.nanmax(numbers) > 1e8 else None
    elif "date" in rest or "month" in rest:
        stamps = read_stamps(_date_cells(sheet, rest), day_first)
        readings = stamps.days
        clock = np.nan_to_num(stamps.clock) - np.nan_to_num(stamps.zone)
        zone = next((float(zone) for zone in stamps.zone[np.isfinite(stamps.zone)]), None)
    for role, place in rest.items():
        clock = clock + _elapsed(sheet, place, role)
    marks = np.unique(clock[np.isfinite(clock)])
    if zone is None and len(marks) > 2 and marks[-1] >= 24 and np.allclose(np.diff(marks), 24 / len(marks)):
        clock = clock - marks[0] * ("duration" not in rest)  # times such as 1 to 24 end their steps
    if readings:
        days, other_day = _one_reading(sheet, readings, clock)
        return Times(days + clock, "dates", zone, other_day)
    if "duration" in rest:
        return Times(clock, "durations")
    if list(rest) == ["hour"] and heading(sheet.headings[rest["hour"]]) == "hours" and clock[0] > 0:
        if (np.diff(clock) <= 0).any():
            return Times(clock, "durations")
        if (total := np.nansum(clock)) in (24, 168, units.YEAR):
            raise sheet.error(f"its hours add up to {total:g}, so head them 'duration' or 'start' to say which")
    by_clock = rest.keys() & {"clock", "hour", "day"}
    wraps = by_clock == {"clock"} or (by_clock == {"hour"} and not (clock > 24).any())
    return Times(clock, "clock" if wraps else "elapsed")


def _date_cells(sheet: Sheet, columns: Columns) -> Cells:
    """The dates as text. The columns that they come from are taken out of `columns`."""
    if "date" in columns:
        cells = sheet.cells[:, columns.pop("date")]
        if columns:  # a date may stand only beside its day's first hour
            cells = cells[np.maximum.accumulate(np.where(cells != "", np.arange(len(cells)), 0))]
        return cells
    parts = []
    for role, default in ("year", "2001"), ("month", ""), ("day", "1"):
        cells = sheet.cells[:, columns.pop(role)] if role in columns else np.full(len(sheet.lines), default, object)
        parts.append(each(cells, _full_year if role == "year" else _whole).astype(object))
    return np.asarray(parts[0] + "-" + parts[1] + "-" + parts[2])


def _whole(text: str) -> str:
    return re.sub(r"[.,]0+$", "", text)


def _full_year(text: str) -> str:
    year = _whole(text)
    return f"{'20' if int(year) < 60 else '19'}{year:0>2}" if re.fullmatch("[0-9]{1,2}", year) else year


def _unit(title: str) -> float | None:
    words = heading(title).split()
    return units.HOURS.get(heading_unit(title)) or (units.HOURS.get(words[-1]) if len(words) > 1 else None)


def has_unit(sheet: Sheet, columns: Columns) -> bool:
    """Whether the file says what its times count."""
    place = columns.get("time")
    return place is None or bool(_unit(sheet.headings[place])) or not all(map(is_number, sheet.sample(place)))


def _elapsed(sheet: Sheet, place: int, role: str) -> Floats:
    """Each cell as hours: a number in the unit of its heading, a clock time, or a time with its unit."""
    cells = sheet.cells[:, place]
    size = _unit(sheet.headings[place]) or units.HOURS.get(role, 1.0)
    numbers = _numbers(cells) if sheet.table.decimal == "," else plain_numbers(cells)
    if role == "slot":
        return (numbers - np.nanmin(numbers)) * 24 / _slots(cells)
    if role == "hhmmss":
        numbers *= 100 if max(map(len, sheet.sample(place))) <= 4 else 1
        return np.asarray(numbers // 10_000 + numbers // 100 % 100 / 60 + numbers % 100 / 3600)
    hours = numbers * size
    if (others := np.isnan(hours)).any():
        in_minutes = re.search(r"(?<![:m])m+:s+\b(?![.,]\w)", heading(sheet.headings[place]))
        hours[others] = read_stamps(cells[others]).clock / (60 if in_minutes else 1)
    for index in np.flatnonzero(np.isnan(hours)):
        if is_number(cells[index]):
            hours[index] = sheet.table.number(sheet.row(index), place, plausible=thousands.ANY) * size
        elif cells[index][:1].isdigit():
            hours[index] = sheet.table.number(sheet.row(index), place, units.hours)
    return hours


def _one_reading(sheet: Sheet, readings: list[Floats], clock: Floats) -> tuple[Floats, bool]:
    """Of the orders of day, month and year, the one that runs on without jumps; and whether it has a twin."""
    if len(readings) == 1:
        return readings[0], False
    leaps = [np.diff(pd.unique(days[np.isfinite(days)])) for days in readings]
    if len(np.unique(np.nan_to_num(clock))) > 1:  # with several rows a day, days follow each other
        roughness = [abs(steps).sum() for steps in leaps]
    else:  # changes of pace, with months and years taken as equally long, and years too slow for a log
        paces = [np.where(abs(abs(steps) - 708) <= 36, 720, steps) for steps in leaps]
        roughness = [np.count_nonzero(np.diff(steps)) + (abs(steps) > 8000).sum() for steps in paces]
    best, second = np.argsort(roughness, kind="stable")[:2]
    tied = roughness[best] == roughness[second]
    if tied and not np.array_equal(leaps[best], leaps[second]):
        index = np.argmax(abs(readings[best] - readings[second]) > 0)
        example = shown(next(cell for cell in sheet.cells[index] if re.search(r"\d[/ -]\d", cell)))
        raise sheet.error(f"dates such as {example} may mean day/month or month/day; say day_first = true or false")
    return readings[best], bool(tied)


def run_on(times: Times, hours: Floats) -> Floats:
    """The `hours` of one series, carried on past midnight, a change of the clocks, and a typical year's seams."""
    if times.kind == "clock":
        steps = np.diff(hours)
        backward = len(steps) > 2 and (steps < 0).mean() > 0.75
        wraps = -1.0 * (steps >= _LEAST_WRAP) if backward else 1.0 * (steps <= -_LEAST_WRAP)
        return np.asarray(hours + 24 * np.cumsum(np.append(0, wraps)))
    if times.kind != "dates" or len(hours) < 3:
        return hours
    hours = _in_one_year(hours)
    steps = np.diff(hours)
    usual = np.median(steps)
    if times.zone is None and 0 < abs(usual) <= 1.001:
        jumps = np.flatnonzero(abs(abs(steps - usual) - 1) < 0.1 * abs(usual))
        when = moments(hours[jumps])
        jumps = jumps[(when.hour < 4) & (when.day_of_week == 6) & when.month.isin(_CLOCK_MONTHS)]
        shifts = np.zeros(len(hours))
        shifts[jumps + 1] = np.round(steps[jumps] - usual)
        hours = hours - np.cumsum(shifts)
    return hours


def moments(hours: Floats) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(np.round(3600 * hours.clip(-1e7, 7e7)).astype("datetime64[s]"))


def _in_one_year(hours: Floats) -> Floats:
    """A typical year takes each month from another year, and may lack the leap day. Without years it has no jumps."""
    if (longest := abs(np.diff(hours)).max()) < 24:
        return hours
    when = moments(hours)
    leap_days = when.is_leap_year & (when.month > 2)
    in_year = hours % 24 + 24 * (when.day_of_year.to_numpy() - 1 - leap_days)
    steps = np.diff(in_year) % units.YEAR
    most = min(longest - 1, _LONGEST_MONTH + 1) if longest > _LONGEST_MONTH else min(longest - 1, 48)
    if steps.min() > 0 and steps.max() < most and steps.sum() <= units.YEAR:
        first = np.datetime64("2001", "h").astype(float) + in_year[0]
        return np.asarray(first + np.cumsum(np.append(0, steps)))
    return hours
