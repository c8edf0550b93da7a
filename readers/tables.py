"""Tables as spreadsheets save them: CSV, TSV or xlsx, with titles, gaps, padding and either decimal mark."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import starmap
from typing import NamedTuple

from rotawatt.model.values import limits, thousands, units
from rotawatt.model.values.errors import InputError, located, shown
from rotawatt.model.values.notes import note
from rotawatt.readers.cells import TOO_LARGE, ErrorCell, Lines, NumberCell, is_number
from rotawatt.readers.delimited import split_text
from rotawatt.readers.headings import heading, with_unit, without_unit
from rotawatt.readers.text import FileName, decode, read_bytes

Reader = Callable[[object, units.DecimalMark], float]

_UNIT = re.compile(
    "|".join(map(re.escape, [*units.HOURS, *units.PER_HOUR, *units.WATTS, "%", "°C", "eV"])), re.IGNORECASE
)
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


class Row(NamedTuple):
    """A row's number in its file, and its cells as trimmed text."""

    line: int
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Table:
    """The rows of a file, all of one width, without empty rows and columns, comments or a one-cell title."""

    source: str
    rows: tuple[Row, ...]
    delimiter: str | None  # None for a workbook
    places: tuple[int, ...] = ()  # where each column stood, if a reader has moved them
    sheet: str = ""  # its name, where a workbook has several
    titles: tuple[str, ...] = ()  # the lines of one cell above the table
    _grouped: dict[object, bool | None] = field(default_factory=dict, compare=False, repr=False)

    def error(self, row: Row, problem: str, column: int | None = None) -> InputError:
        """An error that names the file, the row and, given a `column` (from 0), the cell."""
        cell = ""
        if column is not None:
            cell = f", column {(self.places[column] if self.places else column) + 1}, {shown(row.cells[column])}"
        sheet = self.sheet and f"sheet {shown(self.sheet)}, "
        return InputError(f"{self.source}: {sheet}row {row.line}{cell}: {problem}")

    @cached_property
    def sample(self) -> tuple[Row, ...]:
        """The rows, or a few thousand from all through a long table."""
        return self.rows[:: 1 + len(self.rows) // 3000]

    def number(
        self, row: Row, column: int, read: Reader = units.number, plausible: thousands.Plausible | None = None
    ) -> float:
        """A cell as a finite number. `read` may be `units.share`, `units.hours` or `units.rate` to allow a unit.

        What is `plausible` for the column settles a number such as 100.000; without it, only the decimal mark does.
        """
        cell = self.text(row, column)
        try:
            if isinstance(cell, NumberCell):
                value = read(cell, ".")
            else:
                value = read(self._settled(row, column, read, plausible) if plausible else cell, self.decimal)
        except InputError as error:
            raise self.error(row, str(error) if cell else "is empty", column) from None
        if abs(value) > 1e100:
            raise self.error(row, "must be finite, and below 1e100", column)
        return value

    def text(self, row: Row, column: int) -> str:
        """A cell that must hold a value, and not a spreadsheet's error such as #N/A."""
        cell = row.cells[column]
        if isinstance(cell, ErrorCell):
            raise self.error(row, "is a spreadsheet's error, and no value; mend or remove it", column)
        return cell

    def _settled(self, row: Row, column: int, read: Reader, plausible: thousands.Plausible) -> str:
        """The cell in its plausible reading. All the doubtful numbers of a column are read in one way."""
        if (both := thousands.readings(row.cells[column])) is None:
            return row.cells[column]
        if (key := (column, both.mark, plausible)) not in self._grouped:
            doubtful, beside = [read(both.decimal, None)], []
            for cell in {other.cells[column] for other in self.sample}:
                with suppress(InputError):
                    if isinstance(cell, NumberCell) or (two := thousands.readings(cell)) is None:
                        beside.append(read(cell, "."))
                    elif two.mark == both.mark:
                        doubtful.append(read(two.decimal, None))
            self._grouped[key] = found = thousands.is_grouped(doubtful, both.mark, plausible, self.decimal, beside)
            if found or (found is not None and self.decimal != both.mark):
                place = f"{self.source}: row {row.line}, column {column + 1}"
                note(f"{place}: {shown(row.cells[column])} {both.told(found)} So is the rest of that column.")
        if (grouped := self._grouped[key]) is None:
            raise InputError(both.complaint)
        return both.grouped if grouped else both.decimal

    def check_width(self, header: Row, row: Row) -> None:
        """Refuse a number without a heading, which is what a decimal comma between commas leaves behind."""
        for column, (title, cell) in enumerate(zip(header.cells, row.cells, strict=True)):
            if column and not title and is_number(cell):
                problem = "has no heading; if a decimal comma has split a number, separate the columns with semicolons"
                raise self.error(row, problem, column)

    @cached_property
    def decimal(self) -> units.DecimalMark:
        """The table's decimal mark, where its cells or its semicolons show it."""
        typed = (cell for row in self.sample for cell in row.cells if not isinstance(cell, NumberCell))
        cells = {cell for cell in typed if "," in cell or "." in cell}
        marks = {units.decimal_mark(cell) for cell in cells if len(cell) < 40} - {None}
        if marks:
            return marks.pop() if len(marks) == 1 else None
        return "," if self.delimiter == ";" and any("," in cell and is_number(cell) for cell in cells) else None

    def find_header(
        self, columns: Mapping[str, Sequence[str]], required: Iterable[str] = ()
    ) -> tuple[dict[str, int], Row, tuple[Row, ...]] | None:
        """The places of `columns` (each a name and its headings), the header row, and the rows below; or None.

        The header is the early row that has all `required` columns and the most others. A heading matches in any
        letter case, and with a unit after it: "Temperature, °C" and "temperature (C)" are both "temperature".
        """
        names = {heading(text): name for name, texts in columns.items() for text in (name, *texts)}
        best: tuple[int, list[tuple[str, int]]] = (0, [])
        for index, row in enumerate(self.rows[:20]):
            keys = (names.get(heading(cell)) or names.get(heading(without_unit(cell))) for cell in row.cells)
            found = [(name, column) for column, name in enumerate(keys) if name]
            if set(required) <= dict(found).keys() and len(found) > len(best[1]):
                best = index, found
        index, found = best
        if not found:
            return None
        places: dict[str, int] = {}
        for name, column in found:
            if places.setdefault(name, column) != column:
                raise self.error(self.rows[index], f"is a second {name!r} column", column)
        header = self.rows[index]
        below = tuple(row for row in self.rows[index + 1 :] if row.cells != header.cells)
        if len(below) > 1 and self._are_units(below[0], below[1]):
            return places, Row(header.line, tuple(map(with_unit, header.cells, below[0].cells))), below[1:]
        return places, header, below

    def _are_units(self, row: Row, below: Row) -> bool:
        """Whether `row` has only dashes, and words above numbers, as a row of units under a header has."""
        pairs = [pair for pair in zip(row.cells, below.cells, strict=True) if pair[0].strip("-–—")]
        units_only = all(_UNIT.fullmatch(cell.strip("()[] ")) and is_number(number) for cell, number in pairs)
        return units_only and len(pairs) < len(row.cells)

    def header(
        self, columns: Mapping[str, Sequence[str]], required: Sequence[str]
    ) -> tuple[dict[str, int], Row, tuple[Row, ...]]:
        """As `find_header`, where a header and at least one row below it are a must."""
        found = self.find_header(columns, required)
        if found is None:
            wanted = ", ".join(required or columns)
            raise self.error(self.rows[0], f"expected a header with {wanted}; found {shown(self.rows[0].cells)}")
        if not found[2]:
            raise self.error(found[1], "there are no rows below this header")
        return found


def read_table(path: FileName) -> Table:
    """Read a CSV, TSV or xlsx file, by its content and not its name. Of a workbook, the first sheet with a table."""
    return parse_table(read_bytes(path, limits.TABLE_BYTES, TOO_LARGE), path)


def read_tables(path: FileName) -> list[Table]:
    """As `read_table`, with a table for each visible sheet of a workbook that is not empty."""
    return list(_tables(read_bytes(path, limits.TABLE_BYTES, TOO_LARGE), path, limits.TABLE_CELLS))


def is_workbook(data: bytes) -> bool:
    """Whether `data` is a workbook, old or new."""
    return data.startswith((b"PK\x03\x04", _OLD_WORKBOOK))


def parse_table(data: bytes, path: FileName, most: int = 0) -> Table:
    """The table in `data`, the content of the file `path`, of at `most` so many cells."""
    narrow = []
    for table in _tables(data, path, most or limits.TABLE_CELLS):
        if len(table.rows[0].cells) > 1:
            narrow = [table]
            break
        narrow.append(table)
    if narrow[0].sheet:
        note(f"{path} has several sheets; {narrow[0].sheet!r} was read.")
    return narrow[0]


def text_table(text: str, path: FileName, delimiter: str | None = None, most: int = 0) -> Table:
    """The table in decoded `text`. The `delimiter` is found if it is not given."""
    most = most or limits.TABLE_CELLS
    with located(path):
        delimiter, lines = split_text(text, delimiter, most)
        return _table(path, lines, delimiter, most)


def _tables(data: bytes, path: FileName, most: int) -> Iterator[Table]:
    if data.startswith(_OLD_WORKBOOK):
        raise InputError(f"{path}: is an old or password-protected workbook; save it as xlsx or CSV")
    if not is_workbook(data):
        yield text_table(decode(data, path), path, most=most)
        return
    from rotawatt.readers.workbook import sheets

    with located(path):
        for name, lines in sheets(data, most):
            yield _table(path, lines, None, most, name)


def _table(path: FileName, raw: Lines, delimiter: str | None, most: int, sheet: str = "") -> Table:
    lines = [line for line in raw if any(line[1])]
    if not lines:
        raise InputError("is empty")
    first = next((index for index, (_, cells) in enumerate(lines) if sum(map(bool, cells)) > 1), 0)
    if first and not lines[first - 1][1][0] and lines[first][1][0]:
        first -= 1  # a header with an empty corner and one column
    titles = tuple(next(filter(None, cells)) for _, cells in lines[:first])
    del lines[:first]
    width = max(len(cells) for _, cells in lines)
    limits.require(width * len(lines), most, "cells", TOO_LARGE)
    if any(len(cells) < width for _, cells in lines):
        lines = [(line, cells + ("",) * (width - len(cells))) for line, cells in lines]
    used = [column for column in range(width) if any(cells[column] for _, cells in lines)]
    if len(used) < width:
        lines = [(line, tuple(map(cells.__getitem__, used))) for line, cells in lines]
    return Table(str(path), tuple(starmap(Row, lines)), delimiter, sheet=sheet, titles=titles)
