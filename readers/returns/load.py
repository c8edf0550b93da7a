"""A file of field returns, with all its sheets."""

import datetime
from collections.abc import Mapping, Sequence

from rotawatt.model.figures.summary import counted
from rotawatt.model.returns import FieldRecord
from rotawatt.model.values import units
from rotawatt.model.values.errors import InputError, shown
from rotawatt.model.values.notes import note, was_read
from rotawatt.readers.cells import is_number
from rotawatt.readers.datasheet import point_roles
from rotawatt.readers.headings import heading
from rotawatt.readers.returns import words
from rotawatt.readers.returns.layouts import records_in
from rotawatt.readers.returns.sheet import TIME_UNITS, ReturnsSheet, Told
from rotawatt.readers.returns.shipments import months_of_return, shipments_in
from rotawatt.readers.sheet import check_named, checked_roles, chosen_sheets, columns_read, which_sheets
from rotawatt.readers.tables import Table, read_tables
from rotawatt.readers.text import FileName

_ONLY_OF_POINTS = {"fit", "failure_rate", "mtbf", "gamma"}
_AGES = ("hours", "end", "failure_hours", "running_hours", "installed")


def load_returns(
    path: FileName,
    *,
    columns: Mapping[str, str] | None = None,
    failed: Sequence[str] = (),
    as_of: str | datetime.date | None = None,
    sheets: Sequence[str] = (),
) -> list[FieldRecord]:
    """Read field returns from a CSV, TSV or xlsx table, in any of the layouts of the manual's page on them.

    Parameters
    ----------
    path : str or path
    columns : dict, optional
        A role for each heading that is not understood, such as ``{"lot size": "count", "site": "ignore"}``.
    failed : list of str, optional
        The values of the status that mean failed. All others then mean running.
    as_of : str or date, optional
        The day of the list, as 2025-03-31, for channels that have no last date.
    sheets : list of str, optional
        The sheets of a workbook to read together. By default, one of failures and one of survivors are.

    Returns
    -------
    list of FieldRecord
        For `fit_returns` or `forecast_returns`. Ages are in hours, and like rows become one record.

    Examples
    --------
    >>> study = fit_returns(load_returns("returns.csv", columns={"site": "ignore"}))  # doctest: +SKIP
    """
    return returns_in(read_tables(path), columns=columns, failed=failed, as_of=as_of, sheets=sheets)


def holds_returns(tables: Sequence[Table], columns: Mapping[str, str]) -> bool:
    """Whether a file is meant as field returns, and not as datasheet points."""
    found = [point_roles(table, columns) for table in tables]
    if any("temperature" in roles and roles & _ONLY_OF_POINTS for roles in found):
        return False
    if not any(roles & _ONLY_OF_POINTS or {"temperature", "life"} <= roles for roles in found):
        return True
    told = Told({heading(name): role for name, role in columns.items()}, (), None)
    return any(
        ReturnsSheet(table, told).has("status", "failed", "running", "failure_hours", "cause") for table in tables
    )


def returns_in(
    tables: Sequence[Table],
    *,
    columns: Mapping[str, str] | None = None,
    failed: Sequence[str] = (),
    as_of: str | datetime.date | None = None,
    sheets: Sequence[str] = (),
) -> list[FieldRecord]:
    """As `load_returns`, from the tables of a file that has been read."""
    failed, sheets = ([value] if isinstance(value, str | int) else value for value in (failed, sheets))
    told = Told(checked_roles(columns, [*words.ROLES, *TIME_UNITS]), failed, _hours_since_1970(as_of))
    every = [ReturnsSheet(table, told) for table in chosen_sheets(tables, sheets)]
    check_named(told.columns, every)
    read = every if sheets else [sheet for sheet in every if _may_hold_returns(sheet)] or every[:1]
    for sheet in read:
        sheet.require()
        if sheet.has(*_AGES) and not months_of_return(sheet):  # before the layout blames another column for it
            sheet.check_unread(filter(sheet.has_numbers, set(sheet.doubtful()) & set(sheet.places[None])))
    parts = [shipments_in(sheet) if months_of_return(sheet) else records_in(sheet) for sheet in read]
    for sheet in read:
        sheet.check_unread(sheet.doubtful("date", *words.DATES))
        _note_bare_ages(sheet)
    if len(read) > 1 and not sheets:
        _check_disjoint(read, parts)
    records = [record for part in parts for record in part]
    _say_what_was_read(read, records, [sheet.table.sheet for sheet in every if sheet not in read])
    return records


def _hours_since_1970(day: str | datetime.date | None) -> float | None:
    if day is None:
        return None
    try:
        moment = datetime.datetime.fromisoformat(str(day))
    except ValueError:
        raise InputError(f"--as-of {shown(day)}: must be a date, as in 2025-03-31") from None
    return moment.replace(tzinfo=moment.tzinfo or datetime.UTC).timestamp() / 3600


def _may_hold_returns(sheet: ReturnsSheet) -> bool:
    """A sheet of remarks or of sums does not."""
    telling = sheet.has(*_AGES, "status", "failed", "running", "serial") or months_of_return(sheet)
    return bool(sheet.rows and (telling or words.status_of(sheet.table.sheet)))


def _check_disjoint(sheets: Sequence[ReturnsSheet], parts: Sequence[Sequence[FieldRecord]]) -> None:
    """Failures on one sheet and survivors on another are one fleet. Any others may list a channel twice."""
    kinds = sorted(sorted({record.failed for record in part}) for part in parts)
    serials = [set(sheet.cells(column)) - {""} for sheet in sheets for column in sheet.places["serial"]]
    if kinds != [[False], [True]] or (len(serials) == 2 and serials[0] & serials[1]):
        raise which_sheets(sheets, "returns", "may count a channel twice")


def _note_bare_ages(sheet: ReturnsSheet) -> None:
    """Lists of returns often leave the unit out, and a list in days looks like one in hours."""
    ages = [column for column, role in sheet.used.items() if role.endswith("hours") and not sheet.has("unit")]
    for at in ages[:1]:
        if not sheet.stated(at) and not sheet.size(at, units.HOURS) and all(map(is_number, sheet.sample(at))):
            advice = f'If they are not, head them with it, as in "{sheet.header.cells[at]} (days)"'
            note(f"{sheet.table.source}: the ages have no unit, and are read as hours. {advice}.")


def _say_what_was_read(sheets: Sequence[ReturnsSheet], records: Sequence[FieldRecord], skipped: list[str]) -> None:
    channels = sum(record.count for record in records)
    failures = sum(record.count for record in records if record.failed)
    ages = [record.hours for record in records] or [0.0]
    roles, unread = columns_read(sheets)
    unread += skipped
    by_role: dict[str, list[str]] = {}
    for title, role in roles.items():
        by_role.setdefault(role.replace("_", " "), []).append(title)
    rows = sum(len(sheet.rows) for sheet in sheets)
    size = f"{counted(channels, 'channel')} in {counted(rows, 'row')}"
    parts = [f"{size}, {failures:,} failed, at {min(ages):,.0f} to {max(ages):,.0f} h"]
    ends = {role: dict.fromkeys([titles[0], titles[-1]]) for role, titles in by_role.items() if titles != [role]}
    parts.append(", ".join(f"{role} from {' to '.join(map(shown, titles))}" for role, titles in ends.items()))
    if names := [sheet.table.sheet for sheet in sheets if sheet.table.sheet]:
        parts.append(f"from {' and '.join(map(shown, names))}")
    if unread:
        parts.append(f"left out: {', '.join(map(shown, dict.fromkeys(unread)))}")
    facts = {"rows": rows, "channels": channels, "failures": failures, "range": [min(ages), max(ages)], "unit": "h"}
    was_read(sheets[0].table.source, "; ".join(filter(None, parts)), **facts, columns=roles, left_out=unread)
