"""Tables as spreadsheets save them: CSV, TSV or xlsx, with titles, gaps, padding and either decimal mark."""

import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, product, starmap
from typing import NamedTuple

from rotawatt.model.values import limits, thousands, units
from rotawatt.model.values.errors import InputError, located, shown
from rotawatt.model.values.notes import note
from rotawatt.readers.cells import DASHES, TOO_LARGE, ErrorCell, Lines, NumberCell, is_number
from rotawatt.readers.delimited import split_text
from rotawatt.readers.headings import heading, is_unit, with_unit
from rotawatt.readers.text import FileName, decode, read_bytes

Reader = Callable[[object, units.DecimalMark], float]

_PLAIN = re.compile(r"\d{1,15}(\.(\d\d?|\d{4,20}))?|\d{4,15}\.\d{3}", re.ASCII)  # no mark sets thousands apart
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


class Row(NamedTuple):
    """A row's number in its file, and its cells as trimmed text."""

    line: int
    cells: tuple[str, ...]

    def titles(self, columns: Iterable[int]) -> list[str]:
        """How to speak of the `columns` under this header."""
        return [shown(self.cells[at]) if self.line and self.cells[at] else f"column {at + 1}" for at in columns]


@dataclass(frozen=True)
class Table:
    """The rows of a file, all of one width, without empty rows and columns, comments or a one-cell title."""

    source: str
    rows: tuple[Row, ...]
    delimiter: str | None  # None for a workbook
    sheet: str = ""  # its name, where a workbook has several
    titles: tuple[str, ...] = ()  # the comments and the lines of one cell above the table
    _grouped: dict[object, bool | None] = field(default_factory=dict, compare=False, repr=False)

    def place(self, row: Row, column: int | None = None) -> str:
        """The file, the row and, given a `column` (from 0), the cell."""
        cell = "" if column is None else f", column {column + 1}, {shown(row.cells[column])}"
        sheet = self.sheet and f"sheet {shown(self.sheet)}, "
        return f"{self.source}: {sheet}row {row.line}{cell}"

    def error(self, row: Row, problem: str, column: int | None = None) -> InputError:
        return InputError(f"{self.place(row, column)}: {problem}")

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
        if read is units.number and _PLAIN.fullmatch(cell):
            return float(cell)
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
                place = f"{self.place(row)}, column {column + 1}"
                note(f"{place}: {shown(row.cells[column])} {both.told(found)} So is the rest of that column.")
        if (grouped := self._grouped[key]) is None:
            raise InputError(both.complaint)
        return both.grouped if grouped else both.decimal

    def check_width(self, header: Row, rows: Sequence[Row], ignored: Container[int] = ()) -> None:
        """Refuse a number without a heading, which is what a decimal comma between commas leaves behind."""
        untitled = [column for column, title in enumerate(header.cells) if not title and column not in ignored]
        for row, column in product(rows, filter(None, untitled)):
            if is_number(row.cells[column]):
                problem = "has no heading; if a decimal comma has split a number, separate the columns with semicolons"
                raise self.error(row, problem, column)

    def below(self, index: int) -> tuple[Row, list[Row]]:
        """The row `index` as a header, joined with any row of units under it; and the other rows below it."""
        header = self.rows[index]
        rows = [row for row in self.rows[index + 1 :] if row.cells != header.cells]
        if len(rows) > 1 and header.line and _are_units(rows[0].cells, rows[1].cells):
            header = Row(header.line, tuple(map(with_unit, header.cells, rows.pop(0).cells)))
        return header, rows

    def above(self, line: int) -> str:
        """What the file says before this `line`, as a heading is spelled, with a bar between its cells."""
        cells = (cell for row in self.rows[:60] if row.line < line for cell in row.cells)
        return heading(" | ".join([*self.titles, *cells]))

    def headed(self, *titles: str) -> "Table":
        """A table without a header, under these `titles`, in a row 0."""
        width = len(self.rows[0].cells)
        return replace(self, rows=(Row(0, (*titles, *[""] * width)[:width]), *self.rows))

    @cached_property
    def decimal(self) -> units.DecimalMark:
        """The table's decimal mark, where its cells or its semicolons show it."""
        typed = (cell for row in self.sample for cell in row.cells if not isinstance(cell, NumberCell))
        cells = {cell for cell in typed if "," in cell or "." in cell}
        marks = {units.decimal_mark(cell) for cell in cells if len(cell) < 40} - {None}
        if marks:
            return marks.pop() if len(marks) == 1 else None
        return "," if self.delimiter == ";" and any("," in cell and is_number(cell) for cell in cells) else None


def _are_units(cells: Sequence[str], below: Sequence[str]) -> bool:
    """Whether `cells` are dashes, and units above numbers. Two letters such as "h, d" are rather names."""
    filled = [(cell, under) for cell, under in zip(cells, below, strict=True) if cell not in DASHES]
    named = all(len(cell) == 1 and cell.isalpha() for cell in cells[:2])
    return not named and all(is_unit(cell) and not under[:1].isalpha() for cell, under in filled)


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
    tables = _tables(data, path, most or limits.TABLE_CELLS)
    first = next(tables)
    table = next((table for table in chain([first], tables) if len(table.rows[0].cells) > 1), first)
    if table.sheet:
        note(f"{path} has several sheets; {table.sheet!r} was read.")
    return table


def text_table(text: str, path: FileName, delimiter: str | None = None, most: int = 0) -> Table:
    """The table in decoded `text`. The `delimiter` is found if it is not given."""
    most = most or limits.TABLE_CELLS
    with located(path):
        delimiter, lines = split_text(text, delimiter, most)
        table = _table(path, lines, delimiter, most)
    comments = re.findall(r"(?m)^# .*", "\n".join(text.split("\n", table.rows[0].line - 1)[:-1]))
    return replace(table, titles=(*comments, *table.titles))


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
