"""A channel's parts table: a row per mode, with the keys of [modes] as its columns."""

import re
from typing import Any

from rotawatt.model.figures.summary import counted
from rotawatt.model.keys import ANY_NAME, keys
from rotawatt.model.sections.modes import LIFE_KEYS, RATE_KEYS, ModeSpec
from rotawatt.model.values import limits, units
from rotawatt.model.values.about import STRUCTURE
from rotawatt.model.values.errors import located, suggest
from rotawatt.model.values.notes import was_read
from rotawatt.model.values.spec import key_name
from rotawatt.readers.cells import DASHES, is_number, is_total
from rotawatt.readers.headings import heading_unit, title_of
from rotawatt.readers.sheet import Sheet
from rotawatt.readers.tables import Row, Table, read_table
from rotawatt.readers.text import FileName

_KEYS = {key.path[-1]: key for key in keys(stand_ins=True).values() if key.path[:2] == ("modes", ANY_NAME)}

_HEADINGS = {name: name.replace("_", " ") for name in _KEYS} | {
    "name": "name|(failure )?mode|part( name)?|component|item|элемент|наименование",
    "count": "count|quantity|qty|number of parts|pcs|количество",
    "failure_rate": "(failure )?rate|fits?|fpmh|lambda|λ",
    "mtbf": "mt[bt]f",
    "life": "(characteristic )?life|(weibull )?scale|eta|η",
    "b10": "b10( life)?",
    "l10": "l10( life)?",
    "shape": "(weibull )?shape|beta|β",
    "activation_energy": "activation energy|ea",
    "reference_temperature": "reference( temperature)?|rated temperature",
    "aside": "#|(part )?(no|number)|m?pn|(unit )?(price|cost)|(sub)?total.*",
}
_LIVES = (*LIFE_KEYS, "law")


def load_parts(path: FileName) -> dict[str, ModeSpec]:
    """Read a parts table, for a scenario's `modes`.

    Parameters
    ----------
    path
        A CSV file or a workbook with a column `name`, and any keys of `[modes]` as further columns. A heading or a cell
        may give the unit. A law is written as ``lognorm(s=0.5, scale=60000)``. A row with both a rate and a life gives
        two modes, the first named "NAME, random".

    Returns
    -------
    dict
        The modes by name, as in ``scenario.replace(modes=load_parts("parts.csv"))``.
    """
    table = read_table(path)
    sheet = Sheet(table, _HEADINGS)
    named, *columns = sheet.require("name", *filter(sheet.has, _KEYS))
    with located(path):
        limits.require(len(sheet.rows), limits.MODES, "parts", "join like parts by count, or add up their rates")
    for column in filter(sheet.has_numbers, sheet.doubtful("aside")):
        hint = suggest(key_name(title_of(sheet.header.cells[column])), _KEYS, most=20)
        raise sheet.error(f"is no key of [modes], so rename or remove it; {hint}", column)
    modes: dict[str, ModeSpec] = {}
    for row in (row for row in sheet.rows if not is_total(row.cells[named])):
        if not (name := " ".join(table.text(row, named).split())):
            raise table.error(row, "has no name", named)
        filled = [column for column in columns if row.cells[column].lower() not in (*DASHES, "n/a", "na")]
        values = {sheet.used[column]: _value(sheet, row, column) for column in filled}
        for own, given in _split(name, values).items():
            if own in modes:
                raise table.error(row, "is the name of an earlier row too", named)
            with located(f"{table.place(row)}: {name}"):
                modes[own] = ModeSpec.from_dict(given)
    parts = counted(sum(mode.count for mode in modes.values()), "part")
    was_read(path, f"{counted(len(modes), 'mode')} of {parts}, {sum(one.ages for one in modes.values())} that age")
    return modes


def _value(sheet: Sheet, row: Row, column: int) -> Any:
    """A cell in the product's own unit. The heading's unit holds where the cell has none."""
    kind = _KEYS[sheet.used[column]].kind
    if kind == STRUCTURE:
        return _law(sheet.table, row, column)
    title = sheet.header.cells[column]
    unit = heading_unit(title) or (title_of(title) if title_of(title) in units.PER_HOUR else "")

    def read(cell: object, decimal: units.DecimalMark) -> float:
        bare = is_number(text := str(cell)) and "%" not in text
        return kind.read(f"{units.number(text, decimal)!r} {unit}".strip() if bare else cell)

    value = sheet.table.number(row, column, read, kind.plausible)
    if value and kind.plausible and not kind.plausible.possible[0] <= value <= kind.plausible.possible[1]:
        sheet.check_bare(row, column, units.HOURS | units.PER_HOUR)
    return value


def _law(table: Table, row: Row, column: int) -> dict[str, str]:
    found = re.fullmatch(r"(\w+) ?\((.*)\)", table.text(row, column))
    pairs = [pair.partition("=") for pair in re.split(r"[,;] ?(?=\w+ ?=)", found[2])] if found else []
    if found is None or not all(sign for _, sign, _ in pairs):
        raise table.error(row, "must be a law such as lognorm(s=0.5, scale=60000)", column)
    return {"name": found[1], **{name.strip(): value.strip() for name, _, value in pairs}}


def _split(name: str, values: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The row as one mode or, if a datasheet gave both a rate and a life, as two."""
    if values.keys().isdisjoint(RATE_KEYS) or values.keys().isdisjoint(_LIVES):
        return {name: values}
    constant = {key: value for key, value in values.items() if key not in (*_LIVES, "shape", "per_start")}
    return {f"{name}, random": constant, name: {key: value for key, value in values.items() if key not in RATE_KEYS}}
