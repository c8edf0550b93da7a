"""Datasheet points: a load, a temperature, and a FIT figure, a rate, an MTBF or a life."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

from rotawatt.model.datasheet import WEAR_OUT, DatasheetPoint
from rotawatt.model.figures.summary import counted
from rotawatt.model.values import limits, thousands, units
from rotawatt.model.values.errors import located, shown
from rotawatt.model.values.notes import was_read
from rotawatt.readers.cells import DASHES
from rotawatt.readers.headings import AMBIENT, heading, heading_unit, title_of
from rotawatt.readers.sheet import Sheet, check_named, checked_roles, chosen_sheets, columns_read, which_sheets
from rotawatt.readers.tables import Row, Table, read_tables
from rotawatt.readers.text import FileName

_SPAN = r"(in )?(k?h|k?hrs|hours|years)"
_OF_LIFE = r"life( ?time)?|[bl] ?10|expect(ed|ancy)|service|useful|calculated|estimated|gamma|percent|min(imum)?"
_HEADINGS = {
    "load": r"(output )?load( factor)?|нагрузка|навантаження",
    "temperature": f"t|{AMBIENT}",
    "fit": r"fits?|фит",
    "failure_rate": r"(failure )?rate|lambda|λ|интенсивность отказов|інтенсивність відмов",
    "mtbf": r"((calculated|predicted) )?mt[bt]f( .+)?|наработка на отказ|напрацювання на відмову",
    "life": rf"(\w+ ){{0,3}}(life( ?time)?|[bl] ?10)( expectancy)?( ({_SPAN}))?|наработка|ресурс|напрацювання",
    "gamma": r"gamma|γ|гамма",
}
_CONDITIONS = {
    "temperature": re.compile(r" ?(?:\bat |@ ?)?(?:ta ?= ?)?([+-]?\d+ ?° ?[cfс])\b", re.IGNORECASE),
    "load": re.compile(r" ?(?:\bat |@ ?)?(\d+ ?%(?= load)|^\d+ ?%$)(?: load)?", re.IGNORECASE),
}
_RATES = ("fit", "failure_rate", "mtbf")
_UNITS = {
    "fit": dict.fromkeys(["fit", "1e-9/h"], units.FIT),
    "failure_rate": units.PER_HOUR,
    "mtbf": units.HOURS,
    "life": units.HOURS,
}
_PLAUSIBLE = {"fit": thousands.RATE, "failure_rate": thousands.RATE, "mtbf": thousands.LIFE, "life": thousands.LIFE}


def load_points(
    path: FileName, *, columns: Mapping[str, str] | None = None, sheets: Sequence[str] = ()
) -> list[DatasheetPoint]:
    """Read a datasheet's figures from a CSV, TSV or xlsx table.

    Parameters
    ----------
    path : str or path
        A table with a `temperature`, perhaps a `load`, and a `FIT`, `failure_rate` or `MTBF` column, columns of lives
        such as `fan life`, or both. Beside a `gamma`, a life is that of a constant rate.
    columns : dict, optional
        One of those roles, or "ignore", for each heading that is not understood.
    sheets : list of str, optional
        The sheets of a workbook to read together, if several hold points.

    Returns
    -------
    list of DatasheetPoint
        One for each rate and each life, for `fit`.

    Examples
    --------
    >>> study = fit(load_points("points.csv", columns={"Iout": "load"}))  # doctest: +SKIP
    """
    return points_in(read_tables(path), columns=columns, sheets=sheets)


def point_roles(table: Table, columns: Mapping[str, str]) -> set[str]:
    """The roles of a datasheet's table that the header of `table` has."""
    return set(filter(_sheet(table, {heading(name): role for name, role in columns.items()}).has, _HEADINGS))


def points_in(
    tables: Sequence[Table], *, columns: Mapping[str, str] | None = None, sheets: Sequence[str] = ()
) -> list[DatasheetPoint]:
    """As `load_points`, from the tables of a file that has been read."""
    stated = checked_roles(columns, _HEADINGS)
    read = [_sheet(table, stated) for table in chosen_sheets(tables, sheets)]
    if not sheets:
        read = [sheet for sheet in read if sheet.has(*_RATES, "life")] or read[:1]
        if len(read) > 1:
            raise which_sheets(read, "points", "may be of different products")
    check_named(stated, read)
    for sheet in read:
        sheet.drop_totals()
        _check_columns(sheet)
    points = [point for sheet in read for row in sheet.rows for point in _points(sheet, row)]
    degrees, loads = ([getattr(point, name) for point in points] for name in ("temperature", "load"))
    titles, unread = columns_read(read)
    text = f"{counted(len(points), 'point')} from {', '.join(map(shown, titles))}"
    text += f", at {_span(degrees)} °C and a load of {_span(loads)}"
    text += f"; left out: {', '.join(map(shown, unread))}" * bool(unread)
    was_read(tables[0].source, text, rows=sum(len(sheet.rows) for sheet in read), columns=titles, left_out=unread)
    return points


def _sheet(table: Table, stated: Mapping[str, str]) -> Sheet:
    """The table with a row for each point, though it be a grid with headings such as "MTBF at 40 °C" or "50% load"."""
    sheet = Sheet(table, _HEADINGS, stated)
    for role, pattern in _CONDITIONS.items():
        found = {column: one for column, title in enumerate(sheet.header.cells) if (one := pattern.search(title))}
        if found and sheet.rows and not sheet.has(role):
            sheet = Sheet(_unfolded(sheet, role, found), _HEADINGS, stated)
    return sheet


def _unfolded(sheet: Sheet, role: str, found: Mapping[int, re.Match[str]]) -> Table:
    """A column for the condition that was `found` in headings. What is left of one, or the title, names its figure."""
    others = [column for column in range(len(sheet.header.cells)) if column not in found]
    for column in (column for figure in (*_RATES, "life") for column in sheet.places[figure] if column in others):
        raise sheet.error(
            f"names no {role}, and other headings do; head each figure as in 'MTBF at 50% load, 40 °C'", column
        )
    title = (sheet.table.titles or ("figure",))[-1]
    figures = {
        column: re.sub(r"\(\W*\)", "", one.re.sub("", one.string)).strip(" ,") or title for column, one in found.items()
    }
    names = list(dict.fromkeys(figures.values()))
    rows = [Row(sheet.header.line, (*(sheet.header.cells[column] for column in others), role, *names))]
    for row, column in product(sheet.rows, found):
        if row.cells[column] not in DASHES:
            cells = (row.cells[column] if name == figures[column] else "" for name in names)
            rows.append(Row(row.line, (*(row.cells[other] for other in others), found[column][1], *cells)))
    return replace(sheet.table, rows=tuple(rows))


def _span(values: Sequence[float]) -> str:
    return " to ".join(f"{value:g}" for value in sorted({min(values), max(values)}))


def _check_columns(sheet: Sheet) -> None:
    """A condition that went unread would have its effect put down to the load or the temperature."""
    lives = [] if sheet.has("gamma") else sheet.places["life"]
    sheet.require("temperature", *(role for role in _HEADINGS if sheet.has(role) and not (lives and role == "life")))
    if not sheet.has(*_RATES, "life"):
        raise sheet.error("expected a column named FIT, failure_rate, MTBF or life")
    limits.require(len(sheet.rows), limits.FIT_POINTS, f"datasheet points in {sheet.table.source}")
    for place, column in enumerate(lives):
        if _mode(sheet, column) in (_mode(sheet, earlier) for earlier in lives[:place]):
            raise sheet.error(f"is a second life of this part; {sheet.leave_out(column)}", column)
        sheet.used[column] = "life"
    for column in sheet.doubtful():
        if re.search("load|нагруз|навантаж", heading(sheet.header.cells[column])):
            advice = f"if it is a share of the rating, say {sheet.flag(column, 'load')}"
            raise sheet.error(f"looks like the load; {advice}", column)
        alike = len(set(sheet.cells(column))) == 1
        if not (alike and sheet.has("load") if sheet.has_numbers(column) else alike or sheet.names_rows(column)):
            raise sheet.not_understood(column, ", ".join(_HEADINGS))


def _mode(sheet: Sheet, column: int) -> str:
    """The part that a life's heading names."""
    part = re.sub(rf"\b({_OF_LIFE}|{_SPAN}|наработка|ресурс|напрацювання)\b", "", title_of(sheet.header.cells[column]))
    return re.sub(r"\W+", "_", part).strip("_") or WEAR_OUT


def _points(sheet: Sheet, row: Row) -> Iterator[DatasheetPoint]:
    """The row's rate, and each of its lives. Beside a gamma, a life gives a rate."""
    refuse = partial(sheet.table.error, row)
    given = [column for column in sorted(sheet.used) if row.cells[column] not in DASHES]
    rates: dict[str, float] = {}
    figures: list[dict[str, object]] = []
    for column in (column for column in given if sheet.used[column] in (*_RATES, "life")):
        role = sheet.used[column]
        value = _figure(sheet, row, column)
        if role != "life":
            rates[role] = 1 / value if role == "mtbf" else value
        elif sheet.column("gamma") not in given:
            figures.append({"life": value, "mode": _mode(sheet, column)})
        elif 0 < (gamma := _share(sheet, row, "gamma", 1)) < 1:
            rates[role] = -math.log(gamma) / value
        else:
            raise refuse("must be above 0 and below 1", sheet.column("gamma"))
    if not rates and not figures:
        raise refuse("has no FIT, failure rate, MTBF or life")
    if rates and max(rates.values()) > 1.02 * min(rates.values()):
        raise refuse(f"its {' and '.join(rates)} give different rates; keep one of them")
    load = _share(sheet, row, "load", 2) if sheet.has("load") else 1.0
    temperature = sheet.celsius(row, *sheet.places["temperature"])
    for figure in [{"failure_rate": rate} for rate in rates.values()][:1] + figures:
        with located(sheet.table.place(row)):
            point = DatasheetPoint.from_dict({"load": load, "temperature": temperature, **figure})
        yield point


def _figure(sheet: Sheet, row: Row, column: int) -> float:
    """A rate per hour, or hours."""
    refuse = partial(sheet.table.error, row, column=column)
    role = sheet.used[column]
    value = sheet.amount(row, column, _UNITS[role], _PLAUSIBLE[role], units.FIT if role == "fit" else 1.0)
    if value <= 0:
        raise refuse("must be above 0")
    if role == "fit" and value < 0.01 * units.FIT:
        raise refuse(f"is too small for FIT; if it is per hour, write {value / units.FIT**2:g}, or head it 'rate'")
    if role == "failure_rate" and value > 0.01:
        raise refuse("is too large for a rate per hour; if it is in FIT, head the column 'FIT'")
    if role in ("mtbf", "life") and value < 100:
        raise refuse("is too short to be in hours; give the unit, as in '12 years'")
    return value


def _share(sheet: Sheet, row: Row, role: str, most: float) -> float:
    (column,) = sheet.places[role]
    cell = row.cells[column]
    if (value := sheet.amount(row, column, {"%": 0.01}, None)) > most:
        hint = f"; if you mean {value:g}%, write {value / 100:g} or {value:g}%" * (value <= 100 * most)
        raise sheet.table.error(row, f"must be a share from 0 to {most}{hint}", column)
    if heading_unit(sheet.header.cells[column]) == "%" and not cell.endswith("%") and 0 < value <= 0.01:
        problem = f"is ambiguous under a % heading: write {1e4 * value:g} or, if it is that small, {cell}%"
        raise sheet.table.error(row, problem, column)
    return value
