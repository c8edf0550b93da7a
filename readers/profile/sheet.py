"""Where things stand in a log: its headings, its rows of data, and its column of values."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rotawatt.model.values.errors import InputError, shown, suggest
from rotawatt.readers.cells import NOTHING, ErrorCell
from rotawatt.readers.dates import Cells
from rotawatt.readers.headings import NUMBERING, heading, is_unit, with_unit, without_unit
from rotawatt.readers.scales import unit_in
from rotawatt.readers.tables import Row, Table

WORDS = {
    "demand": re.compile(r"(?<!up)(?<!down)load|demand|power|utili[sz]|\blast\b|leistung|нагруз|мощн|навантаж|потужн"),
    "ambient": re.compile(
        r"temp(?!el)|ambient|dry.?bulb|\bt ?(2m|air|amb|avg)\b|\btt (tu|10)\b|\btmk\b|^t$|темпер"
        r"|(°|\bdeg\w*) ?[cfс]\b|℃|℉|celsius"
    ),
}
ENERGY = re.compile(r"usage|consum|energ|verbrauch|\b[km]?wh\b|потребл|спожив")
_WATTS = re.compile(r"\b[km]?w\b|watt|%w")
_ASIDE = re.compile(
    r"source|uncert|flag|quality|limit|set.?point|attributes|power factor|charge|apparent|reactive"
    r"|dew|wet.?bulb|humid|heat.?index|chill|feels"
)
_VALUE = re.compile(r"value|state|reading|wert|значение")
TIME = re.compile(r"time|date|hour|\bday\b|month|year|minute|duration|zeit|datum|врем|дата|час")
_NUMBER = re.compile(r"(?:^|\t)[+\u2212-]?[.,]?\d(?!\d*[a-df-z]+[ _]\w{3})")  # but not as "2m temperature" begins
_CLOCK = re.compile(r"\d\d?:\d\d")
_BLANK = re.compile(r"[-–—?*]+|m|-?[\d.]+s|missing|unavailable|unknown|undefined|no ?(data|reading)")

KNOWN = "a profile comes from CSV or other delimited text, xlsx, EPW, TMY2, TMY3, or a Prometheus range query's JSON"

Name = int | str


def is_blank(cell: str) -> bool:
    """Whether a cell says that there is no value. NOAA marks a suspect one with an s."""
    word = cell.lower().strip("[]")
    return isinstance(cell, ErrorCell) or word in NOTHING or _BLANK.fullmatch(word) is not None


def _is_value(cell: str) -> bool:
    return bool(_NUMBER.match(cell)) and not re.search(r"\d[-/:]\d", cell)


def names(quantity: str, text: str) -> bool:
    """Whether a heading or a label names the `quantity` or its unit."""
    title = heading(text)
    named = WORDS[quantity].search(title) or (quantity == "demand" and (_WATTS.search(title) or ENERGY.search(title)))
    return bool(named) and not _ASIDE.search(title)


@dataclass(frozen=True)
class Sheet:
    """Rows of data under their headings, which are empty where the file has none."""

    table: Table
    headings: tuple[str, ...]
    cells: Cells  # a row for each of `lines`
    lines: NDArray[np.int64]
    size: int  # the rows of data in the file, of this table and any other
    about: str  # all that stands above the rows, as a heading is spelled

    def __getitem__(self, rows: NDArray[Any] | slice) -> Self:
        return replace(self, cells=self.cells[rows], lines=self.lines[rows])

    def row(self, index: Any) -> Row:
        return Row(int(self.lines[index]), tuple(self.cells[index]))

    def sample(self, column: int) -> list[str]:
        """Some of a column's cells that are not empty: the first, and others from all through it."""
        cells = self.cells[:, column]
        return [cell for cell in (*cells[:20], *cells[20 :: 1 + len(cells) // 43]) if cell]

    def title(self, column: int) -> str:
        return self.titles([column])

    def titles(self, columns: Sequence[int]) -> str:
        return ", ".join(Row(1, self.headings).titles(columns[:12])) + (", ..." if len(columns) > 12 else "")

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.table.source}: {problem}")

    def fault(self, index: Any, problem: str, column: int | None = None) -> InputError:
        """An error in the row of this `index`."""
        return self.table.error(self.row(index), problem, column)

    def named(self, key: str, name: Name) -> int:
        """The column that a user's `key` names: by its heading, with or without the unit, or by its number."""
        found = _fitting(self.headings, name)
        if len(found) > 1:
            raise self.error(f"{key} = {shown(name)}: fits {self.titles(found)}; give one, or its number")
        if found:
            return found[0]
        known = list(filter(None, self.headings))
        advice = suggest(str(name), known) if known else f"give a number up to {len(self.headings)}"
        raise self.error(f"{key} = {shown(name)}: there is no such column; {advice}")

    def values_column(self, quantity: str, times: Sequence[int]) -> int:
        """The one column of numbers beside the `times`, or the one whose heading names the `quantity` or a value."""
        others = [place for place in range(len(self.headings)) if place not in times]
        numeric = [place for place in others if any(map(_is_value, self.sample(place)))]
        titles = {place: heading(self.headings[place]) for place in numeric}
        numbered = any(self.headings) and re.fullmatch(f"{NUMBERING}|step", titles.get(0, "-").rstrip("."))
        if numbered and len(numeric) > 1:
            numeric.remove(0)
        if not numeric:
            raise self.error(f"has no column of numbers for the {quantity}")
        fitting = [place for place in numeric if names(quantity, titles[place])]
        named = [place for place in fitting if WORDS[quantity].search(titles[place])]
        if not (len(named) == 1 and unit_in(self.headings[named[0]], quantity)):
            named = [place for place in fitting if place in named or _WATTS.search(titles[place])]
        found = named or fitting or [at for at in numeric if _VALUE.fullmatch(without_unit(titles[at]))] or numeric
        if len(found) == 1 and (fitting or not any(names(other, titles[found[0]]) for other in WORDS)):
            return found[0]
        several = '; or list several, with series = "sum" or "mean"' * (len(found) > 1)
        raise self.error(f"say with `column` which holds the {quantity}; it has {self.titles(found)}{several}")


def find_sheet(table: Table, quantity: str, column: Name | None) -> Sheet:
    """Of the tables in a file, the longest that has the `column`, or names the `quantity` and a time."""
    table = _upright(table)
    blocks = _blocks(table)
    if not blocks:
        raise InputError(f"{table.source}: has no rows of values; {KNOWN}")

    def fit(headings: tuple[str, ...]) -> tuple[bool, bool]:
        named = any(names(quantity, title) for title in headings) if column is None else _fitting(headings, column)
        return bool(named), any(TIME.search(heading(title)) for title in headings)

    best, *others = sorted(blocks, key=lambda headings: (fit(headings), len(blocks[headings])), reverse=True)
    best = max(blocks, key=lambda headings: len(blocks[headings])) if len(blocks[best]) < 2 else best
    rows = blocks[best]
    for other in others:
        goes_on = not fit(other)[1] and blocks[other][0].line > rows[0].line and column is None
        if other != best and (fit(other) >= fit(best) or goes_on) and 2 * len(blocks[other]) > len(rows) > 9:
            starts = f"rows {rows[0].line} and {blocks[other][0].line}"
            raise InputError(f"{table.source}: has two tables, from {starts}; name a heading of one with `column`")
    if table.delimiter == "," and any(best):
        table.check_width(Row(0, best), rows[:1000])
    lines = np.array([row.line for row in rows])
    size = sum(len(block) for block in blocks.values() if block[0].line >= rows[0].line)
    cells = np.array([row.cells for row in rows], object)
    return _by_clock(Sheet(table, best, cells, lines, size, table.above(rows[0].line)))


def _fitting(headings: Sequence[str], name: Name) -> list[int]:
    wanted = heading(str(name))
    titles = [heading(title) for title in headings]
    exact = [place for place, title in enumerate(titles) if title.replace(" ", "") == wanted.replace(" ", "") != ""]
    if wanted.isdecimal():
        return exact or [place for place in range(len(titles)) if wanted == str(place + 1)]
    bare = [place for place, title in enumerate(titles) if without_unit(title) == wanted != ""]
    word = re.compile(rf"(?<!\w){re.escape(wanted)}(?!\w)")
    return exact or bare or [place for place, title in enumerate(titles) if wanted and word.search(title)]


def _blocks(table: Table) -> dict[tuple[str, ...], list[Row]]:
    """The rows of data under each different header."""
    blocks = defaultdict(list)
    headings = ("",) * len(table.rows[0].cells)
    headers: set[tuple[str, ...]] = set()
    stack: list[Row] = []
    for index, row in enumerate(table.rows):
        worded = not _NUMBER.search("\t".join(row.cells)) or (index < 60 and _heads_times(table, index))
        if worded and (row.cells in headers or _is_heading(table, index, bool(stack))):
            stack.append(row)
            continue
        if stack:
            headings = _headings(stack)
            headers.update(row.cells for row in stack if _known(row))
            stack = []
        blocks[headings].append(row)
    return blocks


def _heads_times(table: Table, index: int) -> bool:
    """Whether a row with numbers is a header all the same, as "Time, 10.0.0.7:9100" is."""
    first, *below = (row.cells[0] for row in table.rows[index : index + 3])
    return heading(first) in ("time", "date", "timestamp") and all(cell[:1].isdigit() for cell in below)


def _is_heading(table: Table, index: int, under_another: bool) -> bool:
    """Whether a row of words heads a table, and is no bad value or remark among the rows of one."""
    row = table.rows[index]
    words = [cell for cell in row.cells if not is_blank(cell)]
    apart = index == 0 or row.line > table.rows[index - 1].line + 1
    if len(row.cells) == 1:
        if under_another and not apart:
            return row.cells == ("-",) or (bool(words) and (_is_units(row) or _known(row) > 0))
        return bool(words) and apart and (under_another or index == 0)
    if under_another or index == 0:
        return True
    if len(words) == 1:  # the title of a summary, unless the times go on
        return apart and not any(_NUMBER.match(below.cells[0]) for below in table.rows[index + 1 : index + 2])
    return bool(words) and (apart or row.cells[0].startswith("#") or _known(row) > (index >= 60))


def _is_units(row: Row) -> bool:
    return all(is_unit(cell) and not TIME.search(heading(cell)) for cell in row.cells if not is_blank(cell))


def _known(row: Row) -> int:
    return sum(any(name.search(heading(cell)) for name in (TIME, ENERGY, *WORDS.values())) for cell in row.cells)


def _headings(stack: list[Row]) -> tuple[str, ...]:
    """Of several rows of words, the one that names the most, with the units from the row below it."""

    def worth(index: int) -> tuple[bool, bool, int, int, int]:
        row = stack[index]
        named = not _is_units(row) and not row.cells[0].startswith("#d")  # InfluxDB's #datatype and #default
        return named, _known(row) > 0, sum(map(bool, row.cells)), _known(row), index

    index = max(range(len(stack)), key=worth)
    if index == len(stack) - 1:
        return stack[index].cells
    return tuple(map(with_unit, stack[index].cells, stack[index + 1].cells))


def _upright(table: Table) -> Table:
    """A profile that runs along a row, perhaps under a row of times, turned to run down a column."""
    rows = table.rows
    wide = len(rows[0].cells) > (2 if len(rows) == 1 else 7)
    if len(rows) > 3 or not wide or not all(_NUMBER.match(cell) for row in rows for cell in row.cells[1:]):
        return table
    if len(rows) > 1 and _NUMBER.match(rows[-1].cells[0]) and not _NUMBER.match(rows[0].cells[0]):
        return table  # a row for each day
    columns = zip(*(row.cells for row in rows), strict=True)
    return replace(table, rows=tuple(Row(number, cells) for number, cells in enumerate(columns, 1)))


def _by_clock(sheet: Sheet) -> Sheet:
    """A meter's table with a row for each day and a column for each time of day, as a row for each reading."""
    clocks = [place for place, title in enumerate(sheet.headings) if _CLOCK.match(title)]
    if len(clocks) < 4:
        return sheet
    others = [place for place in range(len(sheet.headings)) if place not in clocks]
    others = [place for place in others if not any(names(one, sheet.headings[place]) for one in WORDS)]
    times = np.tile(np.array(sheet.headings, object)[clocks], len(sheet.lines))
    cells = np.column_stack([sheet.cells[:, others].repeat(len(clocks), 0), times, sheet.cells[:, clocks].ravel()])
    headings = (*(sheet.headings[place] for place in others), "time of day", "value")
    return replace(sheet, headings=headings, cells=cells, lines=sheet.lines.repeat(len(clocks)), size=len(cells))
