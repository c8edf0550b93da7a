"""A table's cells are text: the kinds that keep what a spreadsheet knew, and what a cell's text may be."""

import datetime
import re
from typing import Self

Moment = datetime.date | datetime.time
Lines = list[tuple[int, tuple[str, ...]]]  # each row's number in its file, and its cells

TOO_LARGE = "save only the columns that are needed, or fewer rows, as CSV"
DASHES = ("", "-", "–", "—")
NOTHING = (*DASHES, "na", "n/a", "nan", "null", "none", "н/д")
TOTAL = r"((grand|sub|row) ?)?(totals?|sum(me|mary)?)|gesamt|сумм?а|итого|всего|разом"

_ERROR = re.compile(
    r"#(N/A|NV|Н/Д|(VALUE|REF|DIV/0|NUM|NULL|SPILL|CALC|WERT|BEZUG|ЗНАЧ|ССЫЛКА|ДЕЛ/0|ЧИСЛО|ПУСТО)!|(NAME|ИМЯ)\?)"
)
_NUMBER = re.compile(r"[+\u2212-]?[.,]?\d[\d ,.']*([eE][+\u2212-]?\d+)? ?%?")


class NumberCell(str):
    """A true number, whose point never sets thousands apart. The unit that its format shows follows it."""

    label = ""  # what its format shows instead, if that is no unit of ours


class ErrorCell(str):
    """An error such as #N/A, in a workbook or in the CSV saved from one."""


class DateCell(str):
    """A date or a time of day. Its text passes for no number, as a spreadsheet may have made it of one."""

    moment: Moment

    @classmethod
    def of(cls, moment: Moment) -> Self:
        cell = cls(f"{moment} (a date)")
        cell.moment = moment
        return cell


def tidy_cell(cell: str) -> str:
    """`cell` without padding, and marked if it is an error."""
    cell = cell.strip()
    return ErrorCell(cell) if cell[:1] == "#" and _ERROR.fullmatch(cell) else cell


def is_number(cell: str) -> bool:
    """Whether `cell` is a number or a percentage, however ambiguous."""
    return _NUMBER.fullmatch(cell) is not None


def is_total(cell: str) -> bool:
    """Whether `cell` labels a row or a column of sums."""
    return re.fullmatch(TOTAL, cell.lower().rstrip(":")) is not None
