"""A channel's parts table: a row per mode, with the keys of [modes] as its columns."""

import re
from typing import Any

from rotawatt.model.figures.summary import counted
from rotawatt.model.keys import ANY_NAME, Key, keys
from rotawatt.model.sections import ModeSpec
from rotawatt.model.values import limits, units
from rotawatt.model.values.about import STRUCTURE
from rotawatt.model.values.errors import InputError, located, suggest
from rotawatt.model.values.notes import was_read
from rotawatt.readers.cells import is_number
from rotawatt.readers.headings import heading, heading_unit, without_unit
from rotawatt.readers.tables import Row, Table, read_table
from rotawatt.readers.text import FileName

_KEYS = {key.path[-1]: key for key in keys(stand_ins=True).values() if key.path[:2] == ("modes", ANY_NAME)}

_OTHER_HEADINGS = {
    "name": ("mode", "failure mode", "part", "part name", "component", "item", "элемент", "наименование"),
    "count": ("quantity", "qty", "number of parts", "pcs", "количество"),
    "failure_rate": ("fit", "fits", "fpmh", "rate", "lambda", "λ"),
    "mtbf": ("mttf",),
    "life": ("scale", "eta", "η", "weibull scale", "characteristic life"),
    "b10": ("b10 life",),
    "l10": ("l10 life",),
    "shape": ("beta", "β", "weibull shape"),
    "activation_energy": ("ea",),
    "reference_temperature": ("reference", "rated temperature"),
}
_ASIDE = re.compile(r"#|(part )?(no\.?|number)|m?pn|(unit )?(price|cost)|(sub)?total.*|source|page|notes?|comments?")
_TOTAL = re.compile(r"(grand |sub)?total|sum|итого|всего")
_NOTHING = ("", "-", "–", "—", "n/a", "na")
_RATES = ("failure_rate", "mtbf")
_LIVES = ("life", "b10", "l10", "law")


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
    places, header, rows = table.header({name: _OTHER_HEADINGS.get(name, ()) for name in ("name", *_KEYS)}, ["name"])
    with located(path):
        limits.require(len(rows), limits.MODES, "parts", "join like parts by count, or add up their rates")
    _refuse_unread_numbers(table, header, rows, set(places.values()))
    modes: dict[str, ModeSpec] = {}
    for row in rows:
        name = " ".join(table.text(row, places["name"]).split())
        if _TOTAL.fullmatch(heading(name)):
            continue
        if not name:
            raise table.error(row, "has no name", places["name"])
        cells = {key: column for key, column in places.items() if key != "name"}
        filled = {key: column for key, column in cells.items() if row.cells[column].casefold() not in _NOTHING}
        values = {key: _value(table, header, row, column, _KEYS[key]) for key, column in filled.items()}
        for own, given in _split(name, values).items():
            if own in modes:
                raise table.error(row, "is the name of an earlier row too", places["name"])
            try:
                modes[own] = ModeSpec.from_dict(given)
            except InputError as error:
                raise table.error(row, f"{name}: {error}") from None
    parts = counted(sum(mode.count for mode in modes.values()), "part")
    was_read(path, f"{counted(len(modes), 'mode')} of {parts}, {sum(one.ages for one in modes.values())} that age")
    return modes


def _refuse_unread_numbers(table: Table, header: Row, rows: tuple[Row, ...], read: set[int]) -> None:
    """A column of numbers that is not understood could change the answer."""
    for column, title in enumerate(header.cells):
        numbers = (re.match(r"[+-]?[.,]?\d[\d ,.]*(e[+-]?\d+)? ?\D*$", row.cells[column].lower()) for row in rows)
        if column not in read and not _ASIDE.fullmatch(heading(without_unit(title)) or title) and any(numbers):
            for row in rows:
                table.check_width(header, row)
            hint = suggest(heading(without_unit(title)).replace(" ", "_"), _KEYS, most=20)
            raise table.error(header, f"is no key of [modes], so rename or remove it; {hint}", column)


def _value(table: Table, header: Row, row: Row, column: int, key: Key) -> Any:
    """A cell in the product's own unit. The heading's unit holds where the cell has none."""
    if key.kind == STRUCTURE:
        return _law(table, row, column)
    title = header.cells[column]
    name = heading(without_unit(title))
    unit = heading_unit(title) or (name if name in units.PER_HOUR else "")
    if not is_number(row.cells[column]) or "%" in row.cells[column]:
        unit = ""

    def read(cell: object, decimal: units.DecimalMark) -> float:
        if is_number(text := str(cell)) and "%" not in text:
            return key.kind.read(f"{units.number(text, decimal)!r} {unit}".strip())
        return key.kind.read(cell)

    return table.number(row, column, read, key.kind.plausible)


def _law(table: Table, row: Row, column: int) -> dict[str, str]:
    found = re.fullmatch(r"(\w+) ?\((.*)\)", table.text(row, column))
    pairs = [pair.partition("=") for pair in re.split(r"[,;] ?(?=\w+ ?=)", found[2])] if found else []
    if found is None or not all(sign for _, sign, _ in pairs):
        raise table.error(row, "must be a law such as lognorm(s=0.5, scale=60000)", column)
    return {"name": found[1], **{name.strip(): value.strip() for name, _, value in pairs}}


def _split(name: str, values: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """The row as one mode or, if a datasheet gave both a rate and a life, as two."""
    if values.keys().isdisjoint(_RATES) or values.keys().isdisjoint(_LIVES):
        return {name: values}
    constant = {key: value for key, value in values.items() if key not in (*_LIVES, "shape", "per_start")}
    return {f"{name}, random": constant, name: {key: value for key, value in values.items() if key not in _RATES}}
