"""Timetable files: a row per channel and a column per period."""

import math
import re
from itertools import pairwise

from rotawatt.model.timetable import Timetable
from rotawatt.model.values import units
from rotawatt.model.values.errors import InputError
from rotawatt.model.values.notes import was_read
from rotawatt.readers.cells import DASHES
from rotawatt.readers.headings import REMARKS, heading
from rotawatt.readers.tables import Row, Table, read_table
from rotawatt.readers.text import FileName

_CHANNEL = re.compile(r"(ch|channel|канал)\W*\d+", re.IGNORECASE)
_CHANNELS = re.compile(r"ch|channels?|канал.?", re.IGNORECASE)
_PERIOD = re.compile(r"(period|период|період)\W*\d+", re.IGNORECASE)
_RANGE = re.compile(r"[\[(]?(.*?\d[^\d;–-]*?) ?(?:[-–;…]|\.\.+|to) ?(\d.*?)[\])]?")
_UNIT_FIRST = {"неделя": "week", "месяц": "month", "сутки": "day"}
_ON = ("on", "раб", "работа", "роб", "робота", "вкл", "увімк")
_OFF = ("off", "standby", "ож", "ожидание", "оч", "очік", "очікування", "выкл", "откл", "вимк")
_WORDS = dict.fromkeys(_ON, True) | dict.fromkeys(_OFF, False)
_MARKS = {"1": True, "true": True, "истина": True, "0": False, "false": False, "ложь": False}


def load_timetable(path: FileName) -> Timetable:
    """Read a timetable: a row per channel and a column per period.

    Parameters
    ----------
    path
        A CSV or xlsx file of on and off cells (or раб and ож, or 1 and 0). A header and row labels are optional. Times
        in the header, such as "0-168" or "week 1", must be multiples of the rotation's period.

    Returns
    -------
    Timetable
        For a scenario's `rotation.timetable`.

    Examples
    --------
    >>> scenario.replace({"rotation.timetable": load_timetable("plan.csv")})  # doctest: +SKIP
    """
    table = read_table(path)
    words = _WORDS if any(_word(cell) in _WORDS for row in table.rows for cell in row.cells) else _MARKS
    start = next((index for index, row in enumerate(table.rows) if _is_data(row, words)), None)
    if start is None:
        raise InputError(f"{path}: has no row of on and off (or раб and ож) cells")
    rows = table.rows[start:]
    above = [row for row in table.rows[:start] if not set(row.cells) <= set(DASHES)]
    header = above[-1] if above else Row(0, ("",) * len(rows[0].cells))
    if any(map(_CHANNEL.fullmatch, header.cells[1:])) or any(_PERIOD.fullmatch(row.cells[0]) for row in rows):
        raise InputError(f"{table.source}: has a row per period; transpose it, to a row per channel")
    columns = [at for at, title in enumerate(header.cells) if not re.fullmatch(REMARKS, heading(title))] or [0]
    if _CHANNELS.fullmatch(header.cells[columns[-1]]):
        columns = _from_the_right(header, columns)
    if 2 * sum(_word(row.cells[columns[0]]) not in words for row in rows) >= len(rows):
        rows = _by_channel(table, rows, columns.pop(0))
    if not columns:
        raise table.error(rows[0], "has no periods")
    states = [[_state(table, row, column, words) for column in columns] for row in rows]
    hours = _lengths(table, header, columns)
    lasting = f" of {' to '.join(f'{one:g}' for one in sorted({min(hours), max(hours)}))} h" if hours else ""
    shape = {"channels": len(states), "periods": len(states[0]), "hours": hours or None}
    was_read(path, f"{len(states)} channels in {len(states[0])} periods{lasting}", **shape)
    return Timetable.from_grid(states, hours)


def _from_the_right(header: Row, columns: list[int]) -> list[int]:
    """The `columns` with the last, the channels', first. If the periods count down, they run from the right too."""
    *periods, label = columns
    numbers = [tuple(map(int, re.findall(r"[0-9]{1,9}", header.cells[column]))) for column in periods]
    return columns[::-1] if all(first > second for first, second in pairwise(numbers)) else [label, *periods]


def _lengths(table: Table, header: Row, columns: list[int]) -> list[float]:
    """The hours of each column, where the header has ranges, starts, ends or lengths, and does not only count."""
    titles = [re.sub(r"^t ?= ?", "", header.cells[column].lower()) for column in columns]
    words = {re.sub(r"[\W\d]+", "", title) for title in titles}
    unit = units.HOURS.get(_UNIT_FIRST.get(min(words), min(words))) if len(words) == 1 else None
    counts = [int(found[1]) if (found := re.fullmatch(r"\D*([0-9]{1,9})\D*", title)) else -2 for title in titles]
    counting = min(counts) >= 0 and all(second == first + 1 for first, second in pairwise(counts))
    if counting and (unit is None or len(counts) > 1):
        return [unit] * len(counts) if unit else []
    if not all(re.search(r"\d", title) for title in titles) or (unit is None and not re.match(r"[\[(]?\d", titles[0])):
        return []
    try:
        hours = _between(titles, unit or 1.0)
    except InputError:
        hours = []
    if not hours or not all(0 < one < math.inf for one in hours):
        problem = 'its times do not say how long each column lasts; write ranges, such as "0-168 h", or only numbers'
        raise table.error(header, problem)
    return hours


def _between(titles: list[str], unit: float) -> list[float]:
    """The lengths that `titles` give, whose numbers count in `unit`; none if they are not clear."""

    def hour(text: str) -> float:
        if clock := re.fullmatch(r"(\d\d?):(\d\d)(:00)?( \(a date\))?", text):
            return int(clock[1]) + int(clock[2]) / 60
        return unit * units.number(re.sub(r"[^\W\d]+\.?", "", text))

    if re.match(r"\d+[./-]\d+[./-]\d", titles[0]):
        from rotawatt.readers.dates import read_dates

        rows = tuple(Row(1, (title.removesuffix(" (a date)"),)) for title in titles)
        marks = read_dates(Table("", rows, None), rows, 0).tolist()
        paces = {units.YEAR / 12 if 672 <= end - start <= 744 else end - start for start, end in pairwise(marks)}
        return [*paces] * len(titles) if len(paces) == 1 else []
    day = 24 if ":" in titles[0] else math.inf
    if len(ranges := [found for title in titles if (found := _RANGE.fullmatch(title))]) == len(titles):
        bounds = [(hour(found[1]), hour(found[2])) for found in ranges]
        inclusive = unit if len(bounds) > 1 and bounds[1][0] - bounds[0][1] == unit else 0  # as in "1-7", "8-14"
        return [(end - start + inclusive) % day or 24 for start, end in bounds]
    marks = list(map(hour, titles))
    steps = [round((end - start) % day, 9) for start, end in pairwise(marks)]
    if not any(steps):
        return marks
    if len(set(steps)) == 1:
        return [steps[0]] * len(titles)
    return [*steps, 24 - sum(steps)] if day == 24 else []


def _word(cell: str) -> str:
    """A cell without its case, its full stop, or a remark in brackets as in Zhadnov's "ож(1рез)"."""
    return cell.partition("(")[0].strip().rstrip(".").casefold()


def _is_data(row: Row, words: dict[str, bool]) -> bool:
    cells = [_word(cell) for cell in row.cells]
    if words is _MARKS:  # a header of period numbers has a 1 too
        marks = [cell for cell in cells[1:] or cells if cell in words or not cell[:1].isalpha()]
        return bool(marks) and all(cell in words for cell in marks)
    return any(cell in words for cell in cells)


def _state(table: Table, row: Row, column: int, words: dict[str, bool]) -> bool:
    if (word := _word(row.cells[column])) not in words:
        raise table.error(row, "must be on or off (or раб or ож)", column)
    return words[word]


def _by_channel(table: Table, rows: tuple[Row, ...], label: int) -> tuple[Row, ...]:
    """The rows by the channel numbers in their labels; in file order if the labels are names without numbers."""
    found = [re.findall(r"\d{1,9}", row.cells[label]) for row in rows]
    if not all(len(digits) == 1 for digits in found):
        return rows
    numbered: dict[int, Row] = {}
    for row, (digits,) in zip(rows, found, strict=True):
        if not 1 <= int(digits) <= len(rows) or numbered.setdefault(int(digits), row) is not row:
            raise table.error(row, f"the rows must be channels 1 to {len(rows)}, each once", label)
    return tuple(numbered[number] for number in sorted(numbered))
