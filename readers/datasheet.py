"""Datasheet points: a load, a temperature, and a FIT figure, a rate, an MTBF or a life."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from rotawatt.model.datasheet import WEAR_OUT, DatasheetPoint
from rotawatt.model.figures.summary import counted
from rotawatt.model.values import limits, thousands, units
from rotawatt.model.values.errors import InputError, located, shown
from rotawatt.model.values.notes import was_read
from rotawatt.readers import columns as shared
from rotawatt.readers.cells import is_number
from rotawatt.readers.headings import heading, heading_unit, with_unit
from rotawatt.readers.tables import Row, Table, read_tables
from rotawatt.readers.text import FileName

_OF_LIFE = r"life( ?time)?|[bl] ?10|expect(ed|ancy)|service|useful|calculated|estimated|gamma|percent|min(imum)?"
_HEADINGS = {
    "load": r"(output )?load( factor)?|нагрузка|навантаження",
    "temperature": r"t|ta|tamb|(ambient )?temp(erature)?( [cfk])?|ambient|температура",
    "fit": r"fits?|фит",
    "failure_rate": r"(failure )?rate|lambda|λ|интенсивность отказов|інтенсивність відмов",
    "mtbf": r"((calculated|predicted) )?mt[bt]f( .+)?|наработка на отказ|напрацювання на відмову",
    "life": r"(\w+ ){0,3}(life( ?time)?|[bl] ?10)( expectancy)?|наработка|ресурс|напрацювання",
    "gamma": r"gamma|γ|гамма",
}
_RATES = ("fit", "failure_rate", "mtbf")
_SHARE = {"%": 0.01}
_NUMBERING = ("", "#", "№", "n", "no", "point", "№ п/п")
_UNITS = {
    "load": _SHARE,
    "gamma": _SHARE,
    "fit": dict.fromkeys(["fit", "1e-9/h"], units.FIT),
    "failure_rate": units.PER_HOUR | dict.fromkeys(["1e-6/h", "10^-6/h", "/10^6 h", "per 10^6 h"], 1e-6),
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


def point_roles(table: Table, columns: Mapping[str, str] | None = None) -> set[str]:
    """The roles of a datasheet's table that the header of `table` has."""
    return (
        set(_header(table, {heading(name): role for name, role in (columns or {}).items()})[1].values())
        & _HEADINGS.keys()
    )


def points_in(
    tables: Sequence[Table], *, columns: Mapping[str, str] | None = None, sheets: Sequence[str] = ()
) -> list[DatasheetPoint]:
    """As `load_points`, from the tables of a file that has been read."""
    stated, source = shared.checked_roles(columns, _HEADINGS), tables[0].source
    chosen = shared.chosen_sheets(tables, sheets)
    if not sheets:
        chosen = [table for table in chosen if point_roles(table, stated) & {*_RATES, "life"}] or chosen[:1]
        if len(chosen) > 1:
            raise shared.which_sheets(chosen, "points", "may be of different products")
    shared.check_named(stated, source, [_header(table, stated)[0] for table in chosen])
    read = [_Sheet(table, stated) for table in chosen]
    points = [point for sheet in read for row in sheet.rows for point in sheet.points(row)]
    degrees, loads = ([getattr(point, name) for point in points] for name in ("temperature", "load"))
    titles = {sheet.header.cells[column]: role for sheet in read for column, role in sheet.roles.items()}
    unread = [title for sheet in read for title in sheet.unread]
    text = f"{counted(len(points), 'point')} from {', '.join(map(shown, titles))}"
    text += f", at {_span(degrees)} °C and a load of {_span(loads)}"
    text += f"; left out: {', '.join(map(shown, unread))}" * bool(unread)
    was_read(source, text, rows=sum(len(sheet.rows) for sheet in read), columns=titles, left_out=unread)
    return points


def _span(values: Sequence[float]) -> str:
    return " to ".join(f"{value:g}" for value in sorted({min(values), max(values)}))


def _header(table: Table, stated: Mapping[str, str]) -> tuple[Row, dict[int, str]]:
    """The early row with most known headings, and their roles by column."""

    def roles(row: Row) -> dict[int, str]:
        found = {}
        for column, cell in enumerate(row.cells):
            known = (role for role, pattern in _HEADINGS.items() if re.fullmatch(pattern, shared.title_of(cell)))
            if role := shared.stated_role(stated, cell, column) or next(known, None):
                found[column] = role
        return found

    header = max(table.rows[:20], key=lambda row: len(roles(row)))
    return header, roles(header)


class _Sheet:
    def __init__(self, table: Table, stated: Mapping[str, str]) -> None:
        self._table = table
        self.header, roles = _header(table, stated)
        self.roles = {column: role for column, role in roles.items() if role != shared.IGNORE}
        self.rows = [row for row in table.rows if row.line > self.header.line and row.cells != self.header.cells]
        if len(self.rows) > 1 and not any(re.match(r"\W*\d", cell) for cell in self.rows[0].cells):  # a row of units
            self.header = Row(self.header.line, tuple(map(with_unit, self.header.cells, self.rows.pop(0).cells)))
        self._places = {role: column for column, role in self.roles.items()}
        self._check_header()
        self._units = {column: heading_unit(self.header.cells[column]) for column in self.roles}
        for column, role in self.roles.items():
            last_word = heading(self.header.cells[column]).rpartition(" ")[2]
            if role == "mtbf" and not self._units[column] and last_word in units.HOURS:
                self._units[column] = heading(self.header.cells[column]).partition("f ")[2]
            if role != "temperature" and (unit := self._units[column]) and units.factor(unit, _UNITS[role]) is None:
                raise table.error(self.header, units.unknown(unit, _UNITS[role]), column)
        for row in self.rows:
            table.check_width(self.header, row)
        others = [column for column in range(len(self.header.cells)) if column not in self.roles]
        for column in others:
            if column not in roles:
                self._check_harmless(column)
        self.unread = [self.header.cells[column] for column in others if self.header.cells[column]]

    def _check_header(self) -> None:
        refuse = partial(self._table.error, self.header)
        if "temperature" not in self._places:
            raise refuse(f"expected a header with temperature; found {shown(self.header.cells)}")
        if not self._places.keys() & {*_RATES, "life"}:
            raise refuse("expected a column named FIT, failure_rate, MTBF or life")
        names = [
            self._mode(column) if role == "life" and "gamma" not in self._places else role
            for column, role in self.roles.items()
        ]
        for at, column in enumerate(self.roles):
            if names[at] in names[:at]:
                advice = f'leave one out, as with --column "{self.header.cells[column]}=ignore"'
                raise refuse(f"is a second {self.roles[column]!r} column; {advice}", column)
        if not self.rows:
            raise refuse("there are no rows below this header")
        with located(self._table.source):
            limits.require(len(self.rows), limits.FIT_POINTS, "datasheet points")

    def _check_harmless(self, column: int) -> None:
        """A condition that went unread would have its effect put down to the load or the temperature."""
        title, cells = shared.title_of(self.header.cells[column]), [row.cells[column] for row in self.rows]
        if title in _NUMBERING or re.fullmatch(shared.REMARKS, title) or not any(cells):
            return
        numbers = any(cell[:1].isdigit() for cell in cells)
        if re.search("load|нагруз|навантаж", title):
            problem = (
                f'looks like the load; if it is a share of the rating, say --column "{self.header.cells[column]}=load"'
            )
            raise self._table.error(self.header, problem, column)
        alike, named = len(set(cells)) == 1, len(set(cells)) == len(cells) and not numbers
        if not (named or (alike and ("load" in self._places or not numbers))):
            raise shared.not_understood(self._table, self.header, column, ", ".join(_HEADINGS))

    def _mode(self, column: int) -> str:
        """The part that a life's heading names."""
        part = re.sub(
            rf"\b({_OF_LIFE}|наработка|ресурс|напрацювання)\b", "", shared.title_of(self.header.cells[column])
        )
        return re.sub(r"\W+", "_", part).strip("_") or WEAR_OUT

    def points(self, row: Row) -> Iterator[DatasheetPoint]:
        """The row's rate, and each of its lives."""
        given = [
            column
            for column, role in self.roles.items()
            if role in (*_RATES, "life") and row.cells[column].strip("-–—")
        ]
        if not given:
            raise self._table.error(row, "has no FIT, failure rate, MTBF or life")
        has_gamma = "gamma" in self._places and bool(row.cells[self._places["gamma"]])
        lives = [column for column in given if self.roles[column] == "life" and not has_gamma]
        rates = {self.roles[column]: self._rate(row, column) for column in given if column not in lives}
        if rates and max(rates.values()) > 1.02 * min(rates.values()):
            raise self._table.error(row, f"its {' and '.join(rates)} give different rates; keep one of them")
        figures: list[dict[str, object]] = [{"failure_rate": rate} for rate in list(rates.values())[:1]]
        figures += [{"life": self._figure(row, column), "mode": self._mode(column)} for column in lives]
        load = self._share(row, "load", 2) if "load" in self._places else 1.0
        temperature = shared.celsius(self._table, self.header, row, self._places["temperature"])
        for figure in figures:
            try:
                yield DatasheetPoint.from_dict({"load": load, "temperature": temperature, **figure})
            except InputError as error:
                raise self._table.error(row, str(error)) from None

    def _amount(self, row: Row, column: int, default: float = 1.0) -> float:
        """A cell in its own unit or else in that of its heading."""
        known, plausible = _UNITS[self.roles[column]], _PLAUSIBLE.get(self.roles[column])
        if is_number(row.cells[column]) and not row.cells[column].endswith("%"):
            size = units.factor(self._units[column], known) or default
            return self._table.number(row, column, plausible=plausible and plausible.per(size)) * size
        return self._table.number(row, column, lambda value, decimal: units.quantity(value, known, decimal), plausible)

    def _figure(self, row: Row, column: int) -> float:
        """A rate per hour, or hours."""
        refuse, role = partial(self._table.error, row, column=column), self.roles[column]
        value = self._amount(row, column, units.FIT if role == "fit" else 1.0)
        if value <= 0:
            raise refuse("must be above 0")
        if role == "fit" and value < 0.01 * units.FIT:
            raise refuse(f"is too small for FIT; if it is per hour, write {value / units.FIT**2:g}, or head it 'rate'")
        if role == "failure_rate" and value > 0.01:
            raise refuse("is too large for a rate per hour; if it is in FIT, head the column 'FIT'")
        if role in ("mtbf", "life") and value < 100:
            raise refuse("is too short to be in hours; give the unit, as in '12 years'")
        return value

    def _rate(self, row: Row, column: int) -> float:
        value, role = self._figure(row, column), self.roles[column]
        if role == "life":
            if not 0 < (gamma := self._share(row, "gamma", 1)) < 1:
                raise self._table.error(row, "must be above 0 and below 1", self._places["gamma"])
            return -math.log(gamma) / value
        return 1 / value if role == "mtbf" else value

    def _share(self, row: Row, role: str, most: float) -> float:
        column = self._places[role]
        value, cell = self._amount(row, column), row.cells[column]
        if value > most:
            hint = f"; if you mean {value:g}%, write {value / 100:g} or {value:g}%" * (value <= 100 * most)
            raise self._table.error(row, f"must be a share from 0 to {most}{hint}", column)
        if self._units[column] == "%" and not cell.endswith("%") and 0 < value <= 0.01:
            problem = f"is ambiguous under a % heading: write {1e4 * value:g} or, if it is that small, {cell}%"
            raise self._table.error(row, problem, column)
        return value
