"""The formats of logs and weather files, each turned into a table with headings.

pvlib's readers are not used: they would save a dozen lines, and read_tmy2 fails on a town whose name has two words.
"""

import re
from dataclasses import replace

from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, located
from rotawatt.readers.cells import TOO_LARGE
from rotawatt.readers.markup import JSON_START, parse_json
from rotawatt.readers.profile.sheet import KNOWN
from rotawatt.readers.tables import Row, Table, is_workbook, parse_table, text_table
from rotawatt.readers.text import FileName, decode, read_bytes

_TOO_LONG = "export means over a longer step, or a shorter span"
_WEATHER = ("year", "month", "day", "hour")
_TMY2_ROW = re.compile(r"^ ?(\d\d)(\d\d)(\d\d)(\d\d)\d{12}.{46}(.{4}).{69,}$", re.MULTILINE)
_JSON_LINES = re.compile(r"\s*\{.*\}\s*\n\s*\{")
_UNIT = r"(?:%|[kк]?(?:wh?|вт|watts?)|(?:°|deg ?)?[cfkск])"
_ONE_VALUE = re.compile(rf"\s*[+\u2212-]?\d+(?:[.,]\d+)? ?{_UNIT}?\s*", re.IGNORECASE)


def read_log(path: FileName, stepped: bool) -> tuple[Table, float | None]:
    """The file's table, and the time zone that it states, in hours. With `stepped`, there need be no times."""
    data = read_bytes(path, limits.TABLE_BYTES, TOO_LARGE)
    if is_workbook(data):
        return parse_table(data, path, limits.PROFILE_CELLS), None
    if data.startswith((b"\x1f\x8b", b"CDF", b"\x89HDF", b"GRIB", b"PAR1", b"SQLite", b"%PDF")):
        raise InputError(f"{path}: is packed or binary; {KNOWN}")
    limits.require(data.count(b"\n"), limits.PROFILE_STEPS, f"rows in {path}", _TOO_LONG)
    text = decode(data, path)
    if re.match(r"\s*<[?!a-zA-Z][^>,]*>\s*<", text):
        raise InputError(f"{path}: is XML or HTML; {KNOWN}")
    if JSON_START.match(text):
        return _prometheus(text, path), None
    if _TMY2_ROW.search(text[:1000]):
        zone = re.search(r"(-?\d+) [NS] ", text[:100])
        return _table(path, (*_WEATHER, "dry-bulb (0.1 °C)"), _TMY2_ROW.findall(text)), zone and float(zone[1])
    delimiter = "\t" if _is_one_column(text, stepped) else None
    table = text_table(_with_header_uncommented(text), path, delimiter, limits.PROFILE_CELLS)
    firsts = [row.cells[0].upper() for row in table.rows[:12]]
    if firsts[0] == "LOCATION" and "DATA PERIODS" in firsts:
        return _epw(table, firsts.index("DATA PERIODS")), _zone(table.rows[0], -2)
    return table, _zone(table.rows[0], -4) if firsts[1:2] == ["DATE (MM/DD/YYYY)"] else None  # TMY3


def _table(path: FileName, headings: tuple[str, ...], rows: list[tuple[str, ...]]) -> Table:
    return Table(str(path), tuple(Row(line, cells) for line, cells in enumerate([headings, *rows], 1)), None)


def _zone(site: Row, place: int) -> float | None:
    """The zone among the numbers that end a weather file's first row; -4 is the fourth from its end."""
    numbers = [float(cell) for cell in site.cells if re.fullmatch(r"[+-]?\d+(\.\d*)?", cell)]
    return numbers[place] if len(numbers) >= 4 and abs(numbers[place]) <= 14 else None


def _epw(table: Table, last_of_head: int) -> Table:
    """An EnergyPlus file's columns have fixed places. The minute counts only where it varies."""
    rows = table.rows[last_of_head + 1 :]
    width = len(table.rows[0].cells)
    minute = "minute" if width > 4 and len({row.cells[4] for row in rows[:9]}) > 1 else ""
    headings = (*_WEATHER, minute, "flags", "dry-bulb (°C)", "dew point (°C)", *[""] * width)
    return replace(table, rows=(Row(table.rows[last_of_head].line, headings[:width]), *rows), delimiter=None)


def _prometheus(text: str, path: FileName) -> Table:
    """A row for each sample of each series, with the series' labels."""
    limits.require(text.count("["), limits.PROFILE_STEPS, f"samples in {path}", _TOO_LONG)
    with located(path):
        answer = {} if _JSON_LINES.match(text) else parse_json(text, 4 * limits.PROFILE_STEPS)
    try:
        found = answer["data"]["result"]
        labels = sorted({label for series in found for label in series["metric"]})
        rows = []
        for series in found:
            names = tuple(str(series["metric"].get(label, "")) for label in labels)
            rows += [(str(time), str(value), *names) for time, value in series["values"]]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError(f"{path}: is JSON of a kind that is not read; {KNOWN}") from None
    return _table(path, ("time", "value", *(f"label {label}" for label in labels)), rows)


def _is_one_column(text: str, stepped: bool) -> bool:
    """Whether each line is one value, whose decimal comma or unit would otherwise pass for a second column."""
    lines = [line for line in text[:20_000].split("\n")[:500] if line.strip() and not line.startswith("#")]
    titles = [line for line in lines[:3] if not re.match(r"\s*[+\u2212-]?\d", line)]
    values = [_ONE_VALUE.fullmatch(line) for line in lines if re.search(r"^\W*\d", line)][:400]
    if not values or not all(values):
        return False
    if not titles:
        return stepped
    name, comma, rest = titles[-1].partition(",")
    return not comma or bool(stepped and name and re.fullmatch(_UNIT, rest.strip(), re.IGNORECASE))


def _with_header_uncommented(text: str) -> str:
    """NumPy, gnuplot and weather services write the headings as the last comment above the data."""
    found = re.match(r"((?:#.*\n|\n)*)#(.*[a-zA-Z].*)\n(?:#? *\n)*( *\d.*|[^#\n]*[,;\t]\d.*)", text[:20_000])
    if found is None or any(found[2].count(mark) != found[3].count(mark) for mark in ",;\t"):
        return text
    return found[1] + text[found.start(2) :]
