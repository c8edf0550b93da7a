"""A rectifier's tables: six-pulse harmonics for the shortcut, and limits on the harmonics."""

import math
import re
from collections.abc import Sequence

from rotawatt.model.figures.summary import counted
from rotawatt.model.rectifier.circuit import DEGREES, Harmonic
from rotawatt.model.rectifier.compliance import HIGHEST_LIMIT, HarmonicLimits, percent
from rotawatt.model.values import limits, units
from rotawatt.model.values.errors import located, suggest
from rotawatt.model.values.notes import was_read
from rotawatt.readers.cells import DASHES, is_total
from rotawatt.readers.headings import heading, heading_unit
from rotawatt.readers.sheet import Sheet
from rotawatt.readers.tables import Row, Table, read_table, read_tables
from rotawatt.readers.text import FileName

Limits = dict[int | None, float]
"""One quantity's limits by order, with that on its total under None."""

_ORDER = "(harmonic )?order|harmonic|n|k|h|порядок|номер( гармоники)?|гармон[иі]ка"
_HARMONICS = {
    "order": _ORDER,
    "amplitude": "amplitude|magnitude|u|ампл[иі]туда",
    "phase": "phase|angle|phi|φ|(начальная |початкова )?фаза|угол|кут",
}
_LIMITS = {
    "order": _ORDER,
    "dc_voltage": "(dc )?voltage( limit)?|напряжение|напруга",
    "line_current": "(line )?current( limit)?|ток|струм",
    "frequency": "f|frequency|частота",
}
_TOTALS = {"dc_voltage": "ripple", "line_current": "thd"}
_TOTAL_ROWS = {
    **dict.fromkeys(["ripple", "пульсации", "пульсації"], ("dc_voltage",)),
    **dict.fromkeys(["thd", "кги", "кни"], ("line_current",)),
    **dict.fromkeys(["total", "всего", "усього"], tuple(_TOTALS)),
}


def load_harmonics(path: FileName) -> list[Harmonic]:
    """Read six-pulse harmonics for `harmonics_shortcut`.

    Parameters
    ----------
    path : file name
        A table with the columns order, amplitude and phase. Phases are degrees, unless their heading says radians.

    Returns
    -------
    list of Harmonic
        With the phases in degrees.
    """
    table = read_table(path)
    sheet = Sheet(table, _HARMONICS)
    order, amplitude, phase = sheet.require(*_HARMONICS)
    radians = heading_unit(sheet.header.cells[phase]).startswith(("rad", "рад"))
    if heading_unit(sheet.header.cells[amplitude]).startswith(("db", "дб")):
        raise sheet.error("is in decibels; give amplitudes in volts or in %", amplitude)
    table.check_width(sheet.header, sheet.rows)
    readers = {order: units.number, amplitude: _amplitude, phase: _radians if radians else _degrees}
    found: dict[int, Harmonic] = {}
    for row in sheet.rows:
        values = {sheet.used[column]: table.number(row, column, read) for column, read in readers.items()}
        with located(table.place(row)):
            harmonic = Harmonic.from_dict(values)
        if found.setdefault(harmonic.order, harmonic) is not harmonic:
            raise table.error(row, "this order is given twice", order)
    told = f"{counted(len(found), 'harmonic')} of orders {min(found)} to {max(found)}"
    was_read(path, f"{told}, with phases in {'radians' if radians else 'degrees'}", rows=len(found))
    return list(found.values())


def load_harmonic_limits(path: FileName) -> HarmonicLimits:
    """Read limits on a rectifier's harmonics.

    Parameters
    ----------
    path : file name
        A table with the columns order, and dc_voltage or line_current or both, in %; in a workbook, on any sheets.
        An order may be a range, such as 11-16, or "total" for the ripple and the THD. An empty cell sets no limit.

    Returns
    -------
    HarmonicLimits
    """
    sheets = [Sheet(table, _LIMITS) for table in read_tables(path)]
    found: dict[str, Limits] = {name: {} for name in _TOTALS}
    for sheet in [sheet for sheet in sheets if sheet.has("order")] or sheets[:1]:
        _add_limits(found, sheet)
    if not any(found.values()):
        raise sheet.error("there are no limits below this header")
    told = [
        f"{counted(len(own), 'limit')} on {name}, from {min(own.values()):g} to {max(own.values()):g}%"
        for name, own in found.items()
        if own
    ]
    was_read(path, "; ".join(told), limits=sum(map(len, found.values())))
    totals = {total: found[name].pop(None, None) for name, total in _TOTALS.items()}
    return HarmonicLimits.from_dict({**found, **totals})


def _add_limits(found: dict[str, Limits], sheet: Sheet) -> None:
    """No column of numbers goes unread, for a limit that is skipped would pass as met."""
    table = sheet.table
    named = [name for name in _TOTALS if sheet.has(name)]
    orders, *columns = sheet.require("order", *named)
    for column in filter(sheet.has_numbers, sheet.doubtful("frequency")):
        raise sheet.error(f"does not say what it limits; {suggest(sheet.header.cells[column], _TOTALS)}", column)
    if not named:
        raise sheet.error("expected a column dc_voltage or line_current beside order")
    for name, column in zip(named, columns, strict=True):
        if (unit := heading_unit(sheet.header.cells[column])) and not re.search("%|percent|процент|відсот", unit):
            raise sheet.error(f"limits must be in %, and this heading gives {unit!r}", column)
        above = 0.0
        for row in (row for row in sheet.rows if row.cells[column] not in DASHES):
            if not 0 <= (most := table.number(row, column, percent)) <= HIGHEST_LIMIT:
                raise table.error(row, f"must be from 0 to {HIGHEST_LIMIT} %", column)
            if is_total(row.cells[orders]) and math.isclose(most, above):
                raise table.error(row, f"is the sum of the rows above; name a limit {_TOTALS[name]!r}", column)
            above += most
            for order in _orders(table, row, orders, name):
                if order in found[name]:
                    raise table.error(row, f"has a limit on {name} in an earlier row too", orders)
                found[name][order] = most


def _orders(table: Table, row: Row, column: int, name: str) -> Sequence[int | None]:
    """The orders that a row's limit on `name` is for; None stands for their total."""
    text = heading(row.cells[column])
    if text in _TOTAL_ROWS:
        if name not in _TOTAL_ROWS[text]:
            raise table.error(row, f"is a limit on {_TOTAL_ROWS[text][0]}, and stands under {name}", column)
        return [None]
    least = 2 if name == "line_current" else 1  # the fundamental is 100% by definition
    found = re.fullmatch(r"\+?(\d{1,9})(?:[.,]0{1,2})?(?: ?(?:[-–—−…]|\.\.\.?|to) ?(\d{1,9}))?", text)
    if found is None or not least <= int(found[1]) <= int(found[2] or found[1]) <= limits.HARMONIC_ORDER:
        allowed = f"an order of {name} from {least} to {limits.HARMONIC_ORDER:,}, a range such as 11-16, or 'total'"
        raise table.error(row, f"must be {allowed}", column)
    return range(int(found[1]), int(found[2] or found[1]) + 1)


def _amplitude(cell: object, decimal: units.DecimalMark) -> float:
    return units.quantity(cell, dict.fromkeys(["v", "в", "%"], 1.0), decimal)


def _degrees(cell: object, decimal: units.DecimalMark) -> float:
    return units.quantity(cell, DEGREES, decimal)


def _radians(cell: object, decimal: units.DecimalMark) -> float:
    return math.degrees(units.number(cell, decimal))
