"""A Nevada chart: a row per month of shipment, and a column per month of return or of service."""

import re

import numpy as np

from rotawatt.model.returns import FieldRecord
from rotawatt.model.values import units
from rotawatt.readers.cells import is_total
from rotawatt.readers.dates import Floats, read_dates
from rotawatt.readers.headings import title_of
from rotawatt.readers.returns.sheet import MONTH_OF_SERVICE, ReturnsSheet, is_date, is_nothing
from rotawatt.readers.returns.words import DATES
from rotawatt.readers.sheet import IGNORE
from rotawatt.readers.tables import Row

_MONTH = units.HOURS["month"]
_SHIPPED = r"ship|sold|sales|install|deliver|produc|volume|quantity|qty|units|count"


def months_of_return(sheet: ReturnsSheet) -> list[int]:
    """The columns that are headed by a date or, beside a column of dates, by a month of service; if several are."""
    titles = sheet.header.cells
    dated = [column for column, title in enumerate(titles) if is_date(title)]
    if not dated and sheet.has("date", *DATES):
        dated = [column for column, title in enumerate(titles) if MONTH_OF_SERVICE.fullmatch(title)]
    return dated if len(dated) > 1 else []


def shipments_in(sheet: ReturnsSheet) -> list[FieldRecord]:
    """A return k months after the month of shipment is a failure at k months. The rest still run in the last month."""
    dated = months_of_return(sheet)
    shipped_on, shipped = _columns(sheet, dated)
    counts = np.array([sheet.counts(column, needed=False) for column in dated]).T
    filled = np.array([[not is_nothing(row.cells[column]) for column in dated] for row in sheet.rows])
    for row in (row for row in sheet.rows if not row.cells[shipped_on]):
        raise sheet.table.error(row, "is empty", shipped_on)
    by_date = is_date(sheet.header.cells[dated[0]])
    shipments, ages = (_by_date if by_date else _by_age)(sheet, dated, shipped_on)
    period = float(min(np.diff(np.unique(ages[0])), default=_MONTH))
    end = (shipments[:, None] + ages)[filled | by_date].max(initial=-np.inf)
    if not by_date and filled.all() and not counts[np.argmax(shipments), -1] and len(sheet.rows) > 1:
        raise sheet.error("has a 0 where that month may still be to come; leave the months to come empty")
    youngest = period / 2 * bool(filled[ages == 0].any())  # the mean age at the end of the month of shipment
    records = []
    for at, (row, left) in enumerate(zip(sheet.rows, sheet.counts(shipped), strict=True)):
        entered = max(0.0, float(ages[at].min()) - period)
        for age, column, count in sorted(zip(ages[at].tolist(), dated, counts[at].tolist(), strict=True)):
            if count and age < 0:
                raise sheet.table.error(row, "is returned before it was shipped", column)
            if (left := left - count) < 0:
                raise sheet.table.error(row, "makes more returns than were shipped", column)
            if count:
                records.append(FieldRecord(age or youngest, True, count, entered, None if age else 0.0))
        if left and (oldest := float(min(ages[at].max(), end - shipments[at]))) >= 0:
            records.append(FieldRecord(oldest or youngest, False, left, entered))
    sheet.used |= dict.fromkeys(dated, "returns by month") | {shipped_on: "installed", shipped: "count"}
    sheet.places[IGNORE] += [
        column for column, cell in enumerate(sheet.header.cells) if any(map(is_total, cell.split()))
    ]
    return records


def _columns(sheet: ReturnsSheet, dated: list[int]) -> tuple[int, int]:
    """The column of the months of shipment, and that of the numbers shipped."""
    others = [at for at in range(len(sheet.header.cells)) if at not in dated and sheet.stated(at) != IGNORE]
    dates = [column for column in others if sheet.stated(column) == "installed" or is_date(sheet.rows[0].cells[column])]
    numbers = [column for column in others if column not in dates]
    numbers = [column for column in numbers if sheet.stated(column) == "count"] or [
        column for column in numbers if re.search(_SHIPPED, title_of(sheet.header.cells[column]))
    ]
    if not dates or not numbers:
        problem = "has months of return, and needs the month of shipment and the number shipped"
        raise sheet.error(f'{problem}; name that with --column "NAME=count"')
    return dates[0], numbers[0]


def _by_date(sheet: ReturnsSheet, dated: list[int], shipped_on: int) -> tuple[Floats, Floats]:
    """The hour of each shipment, and its age in each column. Months are equally long, if the columns are months."""
    hours = _dates(sheet, [*((sheet.header, column) for column in dated), *((row, shipped_on) for row in sheet.rows)])
    if len(set(_in_months(hours[: len(dated)]))) == len(set(hours[: len(dated)])):
        hours = _in_months(hours)
    returns, shipments = np.split(hours, [len(dated)])
    return shipments, returns - shipments[:, None]


def _by_age(sheet: ReturnsSheet, dated: list[int], shipped_on: int) -> tuple[Floats, Floats]:
    """As `_by_date`, where the columns count the months of service."""
    shipments = _in_months(_dates(sheet, [(row, shipped_on) for row in sheet.rows]))
    months = [int(MONTH_OF_SERVICE.findall(sheet.header.cells[column])[0]) for column in dated]
    return shipments, np.tile(months, (len(shipments), 1)) * _MONTH


def _dates(sheet: ReturnsSheet, cells: list[tuple[Row, int]]) -> Floats:
    """Hours since 1970. Dates that can all be a month's first are taken so."""
    rows = [Row(row.line, (row.cells[column],)) for row, column in cells]
    day_first = True if all(re.match(r"0?1[/-]", row.cells[0]) for row in rows) else None
    if all(re.match(r"\d\d?[/-]0?1[/-]", row.cells[0]) for row in rows):
        day_first = False
    return read_dates(sheet.table, rows, 0, day_first)


def _in_months(hours: Floats) -> Floats:
    return np.asarray(hours.astype("datetime64[h]").astype("datetime64[M]").astype(float) * _MONTH)
