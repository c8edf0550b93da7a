"""The layout that is known as a Nevada chart: a row per month of shipment, and a column per month of return."""

import re

import numpy as np

from rotawatt.model.returns import FieldRecord
from rotawatt.model.values import units
from rotawatt.readers.cells import DateCell, is_total
from rotawatt.readers.dates import read_dates
from rotawatt.readers.headings import title_of
from rotawatt.readers.returns.sheet import ReturnsSheet, is_date, is_nothing
from rotawatt.readers.sheet import IGNORE
from rotawatt.readers.tables import Row

_MONTH = units.HOURS["month"]
_SHIPPED = r"ship|sold|sales|install|deliver|produc|volume|quantity|qty|units|count"


def months_of_return(sheet: ReturnsSheet) -> list[int]:
    """The columns that are headed by a date, if there are several."""
    dated = [column for column, cell in enumerate(sheet.header.cells) if is_date(cell)]
    return dated if len(dated) > 1 else []


def shipments_in(sheet: ReturnsSheet) -> list[FieldRecord]:
    """A return k months after the month of shipment is a failure at k months. The rest still run in the last month."""
    dated = months_of_return(sheet)
    shipped_on, shipped = _columns(sheet, dated)
    hours = _dates(sheet, [*((sheet.header, column) for column in dated), *((row, shipped_on) for row in sheet.rows)])
    returns, shipments = _on_one_scale(hours[: len(dated)], hours[len(dated) :])
    period = min(np.diff(sorted(set(returns))), default=_MONTH)
    counts = [sheet.counts(column, needed=False) for column in dated]
    at_once = any(
        when == start and not is_nothing(row.cells[column])
        for row, start in zip(sheet.rows, shipments, strict=True)
        for column, when in zip(dated, returns, strict=True)
    )
    youngest = float(period) / 2 * at_once  # the mean age at the end of the month of shipment, if that is counted
    records = []
    for at, (row, start, left) in enumerate(zip(sheet.rows, shipments, sheet.counts(shipped), strict=True)):
        if np.isnan(start):
            raise sheet.table.error(row, "is empty", shipped_on)
        entered = max(0.0, min(returns) - float(period) - start)
        for when, column, count in sorted(zip(returns, dated, (one[at] for one in counts), strict=True)):
            if count and when < start:
                raise sheet.table.error(row, "is returned before it was shipped", column)
            if (left := left - count) < 0:
                raise sheet.table.error(row, "makes more returns than were shipped", column)
            if count:
                after = 0.0 if when == start else None
                records.append(FieldRecord(when - start or youngest, True, count, entered, after))
        if left and start <= max(returns):
            records.append(FieldRecord(max(returns) - start or youngest, False, left, entered))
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


def _dates(sheet: ReturnsSheet, cells: list[tuple[Row, int]]) -> list[float]:
    """Hours since 1970. "Mar-23" and "03/2023" are months here, and so are dates that can all be a month's first."""

    def spelled(cell: str) -> str:
        if isinstance(cell, DateCell):
            return cell
        return re.sub(r"^(\d\d?)/(\d{4})$", r"\2-\1", re.sub(r"^([^\W\d]+)\W+(\d\d)$", r"\1 20\2", cell))

    rows = [Row(row.line, (spelled(row.cells[column]),)) for row, column in cells]
    day_first = True if all(re.match(r"0?1[/-]", row.cells[0]) for row in rows) else None
    if all(re.match(r"\d\d?[/-]0?1[/-]", row.cells[0]) for row in rows):
        day_first = False
    return [float(hours) for hours in read_dates(sheet.table, rows, 0, day_first)]


def _on_one_scale(returns: list[float], shipments: list[float]) -> tuple[list[float], list[float]]:
    """Hours since 1970, in months of equal length unless the returns are counted more often than by the month."""

    def months(hours: list[float]) -> list[float]:
        whole = np.array(hours).astype("datetime64[h]").astype("datetime64[M]")
        return [float(month) for month in np.where(np.isnat(whole), np.nan, whole.astype(float) * _MONTH)]

    if len(set(months(returns))) < len(set(returns)):
        return returns, shipments
    return months(returns), months(shipments)
