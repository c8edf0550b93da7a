"""One table of field returns: the role of each column, and its cells as ages, counts, statuses or dates."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from rotawatt.model.values import thousands, units
from rotawatt.model.values.errors import InputError, shown
from rotawatt.readers import columns
from rotawatt.readers.cells import DateCell, is_number
from rotawatt.readers.dates import DayOrMonth, read_dates
from rotawatt.readers.headings import heading, heading_unit
from rotawatt.readers.returns import words
from rotawatt.readers.returns.words import Status
from rotawatt.readers.tables import Row, Table

Value = TypeVar("Value")

TIME_UNITS = ("days", "weeks", "months", "years")  # roles too: ages in that unit

_HOURS = thousands.Plausible((10, 1e6), (1000, 1e6))
_COUNT = thousands.Plausible((1000, 1e9))
_PLAIN = re.compile(r"\d{1,15}(\.(\d\d?|\d{4,}))?|\d{4,15}\.\d+", re.ASCII)  # no mark in it can set thousands apart
_NOTHING = ("", "*", "-", "–", "—", "na", "n/a", "nan", "null", "none", "inf", "infinity", "∞")
_DATE = re.compile(
    r"\d{1,4}([./-])\d\d?\1\d{1,4}\b.*|\d{4}[-/]\d\d?|\d\d?/\d{4}"
    r"|(\w+,? )?(\d\d?\W+)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W+\d.*",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(grand )?(totals?|sum|итого|всего|разом):?", re.IGNORECASE)


class Told(NamedTuple):
    """What the user says of a table: roles by heading, the statuses that mean failed, and the day it was drawn up."""

    columns: Mapping[str, str]
    failed: Sequence[str]
    as_of: float | None  # hours since 1970


def is_date(cell: str) -> bool:
    return isinstance(cell, DateCell) or _DATE.fullmatch(cell) is not None


def is_nothing(cell: str) -> bool:
    return cell.lower() in _NOTHING


def is_total(cell: str) -> bool:
    return _TOTAL.fullmatch(cell) is not None


def is_bare(table: Table) -> bool:
    """Whether there is no header, and the columns are the hours, the status and perhaps the count."""
    cells = table.rows[0].cells
    return len(cells) in (2, 3) and cells[0][:1].isdigit() and words.status_of(cells[1]) is not None


class Sheet:
    """A table below its header. Asking for a role's column marks it as `used`."""

    def __init__(self, table: Table, told: Told) -> None:
        self.table, self.told = table, told
        self.used: dict[int, str] = {}
        if is_bare(table):
            self.header, self.rows = Row(0, ("hours", "status", "count")[: len(table.rows[0].cells)]), list(table.rows)
        else:
            place = max(range(min(20, len(table.rows))), key=lambda at: self._known(table.rows[at]))
            self.header, below = table.rows[place], table.rows[place + 1 :]
            self.rows = [row for row in below if row.cells != self.header.cells]
        while self.rows and any(map(is_total, self.rows[-1].cells)):
            self.rows.pop()
        self._units = [""] * len(self.header.cells)
        if len(self.rows) > 1 and not any(
            re.search(r"\d", cell) or words.status_of(cell) for cell in self.rows[0].cells
        ):
            self._units = [cell.strip("()[]").lower() for cell in self.rows.pop(0).cells]  # a row of units
        self.places: dict[str | None, list[int]] = defaultdict(list)
        for column in range(len(self.header.cells)):
            self.places[self._role(column)].append(column)

    def _known(self, row: Row) -> int:
        """How much `row` looks like the header."""
        stated = (columns.stated_role(self.told.columns, cell, -1) for cell in row.cells)
        titles = [columns.title_of(cell) for cell in row.cells]
        known = sum(
            bool(role or words.role_of(title) or "date" in title) for role, title in zip(stated, titles, strict=True)
        )
        return known - sum(map(is_number, row.cells))

    def _role(self, column: int) -> str | None:
        title = columns.title_of(self.header.cells[column])
        if stated := self.stated(column):
            return "hours" if stated in TIME_UNITS else stated
        filled = [cell for cell in self.sample(column) if not is_nothing(cell)]
        if re.search(r"\b(date|дата)\b", title) or (filled and 2 * sum(map(is_date, filled)) > len(filled)):
            return words.date_role(title)
        if title in ("unit", "units", "time unit") and all(cell.lower() in units.HOURS for cell in filled):
            return "unit"
        return words.role_of(title)

    def stated(self, column: int) -> str | None:
        """The role that the user gave."""
        return columns.stated_role(self.told.columns, self.header.cells[column], column)

    def sample(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows[:: 1 + len(self.rows) // 500]]

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def has(self, *roles: str) -> bool:
        """Whether there is a column for any of `roles`."""
        return any(self.places[role] for role in roles)

    def rename(self, role: str, new: str) -> None:
        """Settle what the columns of a provisional `role` are."""
        self.places[new] += self.places.pop(role, [])

    def column(self, role: str) -> int | None:
        """The one column of a role, if there is one."""
        first, *others = self.places[role] or [-1]
        if others:
            advice = f'leave one out, as with --column "{self.header.cells[others[0]]}=ignore"'
            raise self.error(
                f"is a second column for {role}, beside {shown(self.header.cells[first])}; {advice}", others[0]
            )
        if first < 0:
            return None
        self.used[first] = role
        return first

    def error(self, problem: str, column: int | None = None) -> InputError:
        """An error at the header."""
        return self.table.error(self.header, problem, column)

    def each(self, column: int, read: Callable[[Row], Value]) -> list[Value]:
        """`read` of every row, which is asked once for each distinct cell of `column`."""
        cells = self.cells(column)
        firsts = dict(zip(reversed(cells), reversed(self.rows), strict=True))
        values = {cell: read(firsts[cell]) for cell in dict.fromkeys(cells)}
        return [values[cell] for cell in cells]

    def unit(self, column: int) -> float:
        """The hours in the unit of a column of ages."""
        if (stated := self.stated(column)) in TIME_UNITS:
            return units.HOURS[stated]
        title = self.header.cells[column]
        named = [
            word for word in columns.title_of(title).split() if word in units.HOURS and word not in ("s", "y", "w")
        ]
        unit = heading_unit(title) or (self._units[column] if self._units[column] in units.HOURS else "")
        unit = unit.removeprefix("in ") or (
            "kh" if re.search(r"\bk h", heading(title)) else named[-1] if named else "h"
        )
        if (hours := units.factor(unit, units.HOURS)) is None and not stated:
            raise self.error(units.unknown(unit, units.HOURS), column)
        return hours or 1.0

    def ages(self, column: int, *, needed: bool = True) -> list[float]:
        """In hours. Unless they are `needed`, an empty cell, or one that marks an open end, is NaN."""
        table, unit = self.table, self.unit(column)

        def read(row: Row) -> float:
            cell = row.cells[column]
            if _PLAIN.fullmatch(cell):
                return float(cell) * unit
            if not needed and (is_nothing(cell) or cell == "-1"):
                return math.nan
            if is_number(cell):
                hours = table.number(row, column, plausible=_HOURS.per(unit)) * unit
            else:
                hours = table.number(row, column, units.hours, _HOURS)
            if not 0 <= hours <= 1e15:
                raise table.error(row, "must be 0 or more, and at most 1e15 hours", column)
            return hours

        ages = self.each(column, read)
        if unit == 1 and (beside := self.column("unit")) is not None:
            sizes = self.each(beside, lambda row: units.HOURS.get(row.cells[beside].lower(), math.nan))
            for row, size in zip(self.rows, sizes, strict=True):
                if math.isnan(size):
                    raise table.error(row, "must be a unit of time, such as h or days", beside)
            return [age * size for age, size in zip(ages, sizes, strict=True)]
        return ages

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
        filled = [at for at, cell in enumerate(self.cells(column)) if not is_nothing(cell)]
        hours = [math.nan] * len(self.rows)
        try:
            found = read_dates(self.table, [self.rows[at] for at in filled], column).tolist() if filled else []
        except DayOrMonth as error:
            raise InputError(f"{error}; write them as 2024-03-31") from None
        for at, moment in zip(filled, found, strict=True):
            hours[at] = moment
        return hours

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
        codes = words.coding(title)
        if codes and len(codes) == 1 and len(rest := cells - codes.keys() - {""}) == 1:
            codes[rest.pop()] = Status.RUNNING if next(iter(codes.values())).failed else Status.FAILED
        ambiguous = codes is None or (role == "status" and re.match(r"c$|cens", columns.title_of(title)))
        marks_only = role != "status" and {words.flag_of(cell) for cell in cells - {""}} == {True}

        def read(row: Row) -> Status:
            text = heading(self.table.text(row, column))
            if meaning_failed:
                return Status.FAILED if text in meaning_failed else Status.RUNNING
            if status := (codes or {}).get(text) or words.status_of(text):
                return status
            flag = False if marks_only and not text else words.flag_of(text)
            if flag is not None and not ambiguous and not codes:
                return Status.FAILED if flag != (role == "running") else Status.RUNNING
            problem = "is empty" if not text else "is ambiguous" if flag is not None else "must say failed or running"
            problem += "; write F or S, or name what means failed, as in --failed 1"
            if text.isdigit() and role != "status":
                problem += "; for numbers of channels, head two columns 'failed' and 'running'"
            raise self.table.error(row, problem, column)

        return self.each(column, read)

    def unread(self) -> list[str]:
        """The headings of the columns that were not used. One that could change the fit is refused."""
        harmless = {
            place
            for role in (columns.IGNORE, "remark", "date", "installed", "ended", "failed_on")
            for place in self.places[role]
        }
        others = [column for column in range(len(self.header.cells)) if column not in self.used]
        for column in others:
            if column not in harmless and not self._says_nothing(column):
                if column and not self.header.cells[column]:
                    for row in self.rows:
                        self.table.check_width(self.header, row)
                raise columns.not_understood(
                    self.table, self.header, column, "count, entered, failed_after, cause, temperature, ..."
                )
        return [self.header.cells[column] for column in others if self.header.cells[column]]

    def _says_nothing(self, column: int) -> bool:
        """Whether a column is empty, holds one text throughout, or only names or numbers the rows."""
        cells = self.cells(column)
        kinds = set(cells)
        if all(map(is_nothing, kinds)):
            return True
        if not any(cell[:1].isdigit() and is_number(cell.split()[0]) for cell in self.sample(column)):
            return len(kinds) == 1 or (len(kinds) == len(cells) and "" not in kinds)
        if column in self.places["label"] or not self.header.cells[column]:
            return len(kinds) == len(cells) and (column == 0 or column in self.places["label"])
        return False
