"""One table of field returns: the role of each column, and its cells as ages, counts, statuses or dates."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from rotawatt.model.values import thousands, units
from rotawatt.model.values.errors import shown
from rotawatt.readers.cells import NOTHING, DateCell, is_number
from rotawatt.readers.dates import read_dates
from rotawatt.readers.headings import heading, heading_unit, role_of, title_of
from rotawatt.readers.returns import words
from rotawatt.readers.returns.words import Status
from rotawatt.readers.scales import unit_in
from rotawatt.readers.sheet import Sheet
from rotawatt.readers.tables import Row, Table

TIME_UNITS = ("days", "weeks", "months", "years")  # roles too: ages in that unit

_HOURS = thousands.Plausible((10, 1e6), (1000, 1e6))
_COUNT = thousands.Plausible((1000, 1e9))
_NOTHING = frozenset([*NOTHING, "*", "inf", "infinity", "∞"])
_DATE = re.compile(
    r"\d{1,4}([./-])\d\d?\1\d{1,4}\b.*|\d{4}[-/]\d\d?|\d\d?/\d{4}"
    r"|(\w+,? )?(\d\d?\W+)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W+\d.*",
    re.IGNORECASE,
)
_RANGE = re.compile(r"([\d.,]+) ?(?:[-–]|to) ?([\d.,]+)")
MONTH_OF_SERVICE = re.compile(r"(?:m|month|mis)? ?(\d\d?)(?: ?(?:months?|mis))?", re.IGNORECASE)


class Told(NamedTuple):
    """What the user says of a table: roles by heading, the statuses that mean failed, and the day it was drawn up."""

    columns: Mapping[str, str]
    failed: Sequence[str]
    as_of: float | None  # hours since 1970


def is_date(cell: str) -> bool:
    return isinstance(cell, DateCell) or _DATE.fullmatch(cell) is not None


def is_nothing(cell: str) -> bool:
    return cell.lower() in _NOTHING


class ReturnsSheet(Sheet):
    """Without a header, the columns are the hours, the status and perhaps the count."""

    def __init__(self, table: Table, told: Told) -> None:
        first = table.rows[0].cells
        bare = len(first) in (2, 3) and first[0][:1].isdigit() and words.status_of(first[1])
        super().__init__(table.headed("hours", "status", "count") if bare else table, words.HEADINGS, told.columns)
        self.told = told
        self.drop_totals()
        for unit in TIME_UNITS:
            self.rename(unit, "hours")
        self._split_ranges()

    def _split_ranges(self) -> None:
        """A column of intervals, such as 0-1000, keeps their ends. Their starts become one more column."""
        for column, title in enumerate(self.header.cells):
            ages = column in self.places["hours"] or (column in self.places[None] and "interval" in title.lower())
            if ages and self.rows and all(_RANGE.fullmatch(row.cells[column]) for row in self.rows):
                for at, (line, cells) in enumerate(self.rows):
                    start, end = _RANGE.findall(cells[column])[0]
                    self.rows[at] = Row(line, (*cells[:column], end, *cells[column + 1 :], start))
                self.header = Row(self.header.line, (*self.header.cells, title))
                self.table = replace(self.table, rows=(self.header, *self.rows))
                self.places[None] = [other for other in self.places[None] if other != column]
                self.places["hours"] = sorted({*self.places["hours"], column})
                self.places["failed_after"].append(len(self.header.cells) - 1)

    def _role(self, column: int) -> str | None:
        title = title_of(self.header.cells[column])
        filled = [cell for cell in self.sample(column) if not is_nothing(cell)]
        if re.fullmatch(words.HEADINGS["date"], title) or 2 * sum(map(is_date, filled)) > len(filled):
            return role_of(title, {role: f".*({part}).*" for role, part in words.DATES.items()}) or "date"
        if title in ("unit", "units", "time unit") and all(cell.lower() in units.HOURS for cell in filled):
            return "unit"
        if title == "t" and unit_in(heading_unit(self.header.cells[column]), "ambient"):
            return "temperature"
        if role := super()._role(column):
            return role
        statuses = {words.status_of(cell) for cell in filled}
        return "status" if None not in statuses and {Status.FAILED, Status.RUNNING} <= statuses else None

    def _known(self, index: int) -> int:
        """Months of return are headings too: dates above counts, or ages beside a column of dates."""
        row, below = (self.table.rows[min(at, len(self.table.rows) - 1)].cells for at in (index, index + 1))
        months = sum(is_date(cell) and under.isdecimal() for cell, under in zip(row, below, strict=True))
        if any(map(is_date, below)) and not any(map(is_date, row)):
            months += 2 * sum(MONTH_OF_SERVICE.fullmatch(cell) is not None for cell in row)
        return super()._known(index) + months

    def rename(self, role: str, new: str) -> None:
        """Settle what the columns of a provisional `role` are."""
        self.places[new] += self.places.pop(role, [])

    def size(self, column: int, known: dict[str, float]) -> float | None:
        return (
            known.get(self.stated(column) or "") if self.stated(column) in TIME_UNITS else super().size(column, known)
        )

    def ages(self, column: int, *, needed: bool = True) -> list[float]:
        """In hours. Unless they are `needed`, an empty cell, or one that marks an open end, is NaN."""

        def read(row: Row) -> float:
            if not needed and (is_nothing(row.cells[column]) or row.cells[column] == "-1"):
                return math.nan
            if not 0 <= (hours := self.amount(row, column, units.HOURS, _HOURS)) <= 1e15:
                raise self.table.error(row, "must be 0 or more, and at most 1e15 hours", column)
            return hours

        def size(row: Row) -> float:
            if (hours := units.HOURS.get(row.cells[beside].lower())) is None:
                raise self.table.error(row, "must be a unit of time, such as h or days", beside)
            return hours

        ages = self.each(column, read)
        if not self.has("unit") or self.size(column, units.HOURS) not in (None, 1):
            return ages
        (beside,) = self.require("unit")
        rows = zip(ages, self.cells(column), self.each(beside, size), strict=True)
        return [age * hours if is_number(cell) else age for age, cell, hours in rows]

    def counts(self, column: int, *, needed: bool = True) -> list[int]:
        """Numbers of channels. Unless they are `needed`, an empty cell is 0."""

        def read(row: Row) -> int:
            if not needed and is_nothing(row.cells[column]):
                return 0
            count = self.table.number(row, column, plausible=_COUNT)
            if not (0 <= count <= 1e9 and count.is_integer()):
                raise self.table.error(row, "must be a whole number of channels", column)
            return int(count)

        return self.each(column, read)

    def dates(self, column: int) -> list[float]:
        """In hours since 1970, and NaN where there is none."""
        empty = Row(0, ("",) * len(self.header.cells))
        rows = [empty if is_nothing(row.cells[column]) else row for row in self.rows]
        return list(read_dates(self.table, rows, column).tolist())

    def is_flags(self, column: int) -> bool:
        """Whether a column says yes or no, or names a status, in every row."""
        return all(words.flag_of(cell) is not None or words.status_of(cell) for cell in set(self.cells(column)) - {""})

    def statuses(self, column: int, role: str) -> list[Status]:
        """What a column says, whose `role` is "status", "failed" or "running"."""
        title, cells = self.header.cells[column], {heading(cell) for cell in set(self.cells(column))}
        meaning_failed = {heading(str(value)) for value in self.told.failed}
        if meaning_failed and not meaning_failed & cells and not self.table.sheet:
            raise self.error(
                f"--failed {shown(self.told.failed[0])}: no row has that; it has {shown(sorted(cells))}", column
            )
        censors = role == "status" and re.match(r"c$|cens", title_of(title))
        yes = Status.RUNNING if censors or role == "running" else Status.FAILED
        if (codes := words.coding(title, yes)) == {}:
            legend = re.findall(r"(?<![\w.])[012] ?= ?[^\W\d][^\d,;|()]*", self.table.above(self.header.line))
            codes = words.coding(f"({';'.join(legend)})", yes)
        if codes and len(codes) == 1 and len(rest := cells - codes.keys() - {""}) == 1:
            codes[rest.pop()] = Status.RUNNING if next(iter(codes.values())).failed else Status.FAILED
        marks_only = role != "status" and {words.flag_of(cell) for cell in cells - {""}} == {True}

        def read(row: Row) -> Status:
            text = heading(self.table.text(row, column))
            if meaning_failed:
                return Status.FAILED if text in meaning_failed else Status.RUNNING
            if status := (codes or {}).get(text) or words.status_of(text):
                return status
            flag = False if marks_only and not text else words.flag_of(text)
            if flag is not None and codes == {} and not censors:
                return Status.FAILED if flag != (role == "running") else Status.RUNNING
            problem = "is empty" if not text else "is ambiguous" if flag is not None else "must say failed or running"
            problem += "; write F or S, or name what means failed, as in --failed 1"
            if text.isdigit() and role != "status":
                problem += "; for numbers of channels, head two columns 'failed' and 'running'"
            raise self.table.error(row, problem, column)

        return self.each(column, read)

    def check_unread(self, columns: Iterable[int]) -> None:
        """Refuse a column that could change the fit. One that names the rows, or holds one word throughout, cannot."""
        for column in columns:
            kinds = set(self.cells(column))
            worded = not self.has_numbers(column)
            names = self.names_rows(column) and (worded or column in self.places["label"])
            if not (names or (worded and len(kinds) == 1) or all(map(is_nothing, kinds))):
                raise self.not_understood(column, "count, entered, failed_after, cause, temperature, ...")
