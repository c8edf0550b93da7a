"""The cells of an xlsx workbook, as text."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain, product
from typing import Any

import openpyxl
from openpyxl.cell.read_only import EMPTY_CELL
from openpyxl.utils import range_boundaries

from rotawatt.model.values import limits, units
from rotawatt.model.values.errors import InputError, located
from rotawatt.readers.cells import TOO_LARGE, DateCell, Lines, NumberCell, is_number, tidy_cell
from rotawatt.readers.scales import SHARE, UNIT_NAMES

_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(spreadsheetml|officeDocument|drawingml)/")
_FORMULA = re.compile(rb"[<:]f[\s/>]")
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(General|[Ee][+-]|.)')
_UNITS = {"ppm", *(name for name, unit in UNIT_NAMES.items() if unit != SHARE)}

Places = set[tuple[int, int]]


def sheets(data: bytes, most: int) -> Iterator[tuple[str, Lines]]:
    """Each visible sheet that is not empty: its name if there are several, and its rows of stored values."""
    with _reading():
        archive = zipfile.ZipFile(io.BytesIO(data))
        size = sum(part.file_size for part in archive.infolist())
        limits.require(size, limits.WORKBOOK_BYTES, "bytes unpacked", TOO_LARGE)
        index = b"".join(archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        if _STRICT.search(index):
            data = _transitional(archive)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        visible: list[Any] = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    stale = _RECALCULATE.search(index) is not None  # as scripts mark a workbook whose formulas they left at 0
    empty = True
    for sheet in visible:
        with _reading():
            markup = archive.read(sheet._worksheet_path)  # a streamed sheet does not tell of its merged cells
            limits.require(markup.count(b"</c>"), most, "cells", TOO_LARGE)
            rows, blanks = _rows(sheet, stale, most)
            if blanks and _FORMULA.search(markup):
                _check_formulas(data, sheet.title, blanks)
            _fill_merged(rows, [found.decode() for found in _MERGED.findall(markup)], most)
        if any(map(any, rows)):
            empty = False
            yield sheet.title if len(visible) > 1 else "", list(enumerate(map(tuple, rows), 1))
    if empty:
        raise InputError("is empty")


@contextmanager
def _reading() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            yield
    except InputError:
        raise
    except Exception as error:  # a damaged archive surfaces as nearly any error of zipfile, zlib or the XML parser
        raise InputError(f"is not a readable xlsx workbook ({type(error).__name__})") from None


def _transitional(archive: zipfile.ZipFile) -> bytes:
    """A Strict Open XML workbook with the usual namespaces, which are all that sets its cells apart."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name)))
    return buffer.getvalue()


def _check_formulas(data: bytes, title: str, blanks: Places) -> None:
    """A formula that a script wrote, and no spreadsheet has worked out, would pass for an empty cell or for 0."""
    sheet: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True)[title]
    sheet.reset_dimensions()
    for cell in chain.from_iterable(sheet.iter_rows()):
        if cell.data_type == "f" and (cell.row, cell.column) in blanks:
            problem = "its formula has no stored value; open the workbook, recalculate it and save it"
            raise InputError(f"cell {cell.coordinate}: {problem}")


def _rows(sheet: Any, stale: bool, most: int) -> tuple[list[list[str]], Places]:
    """The rows, and the places of the cells that are stored without a value or, if the values are `stale`, with 0."""
    sheet.reset_dimensions()  # the stated size is often wrong
    unset = (None, 0) if stale else (None,)
    rows = []
    blanks: Places = set()
    count = 0
    for cells in sheet.iter_rows():
        count += max(1, len(cells))
        limits.require(count, most, "cells", TOO_LARGE)
        empty = (cell for cell in cells if cell.value in unset and cell.data_type in "nd" and cell is not EMPTY_CELL)
        blanks.update((cell.row, cell.column) for cell in empty)
        rows.append([_text(cell) for cell in cells])
    return rows, blanks


def _fill_merged(rows: list[list[str]], ranges: list[str], most: int) -> None:
    """A merged cell's value holds in all of it. A title stays one cell, and a column of nothing else stays empty."""
    if not ranges:
        return
    used = {column for row in rows for column, cell in enumerate(row) if cell}
    width = max(used, default=0) + 1
    limits.require(width * len(rows), most, "cells", TOO_LARGE)
    for row in rows:
        row += [""] * (width - len(row))
    count = 0
    for merged in ranges:
        left, top, right, bottom = (int(bound or 1) for bound in range_boundaries(merged))
        spanned = rows[top - 1 : bottom]
        if spanned and left <= width and sum(map(bool, spanned[0])) > 1:
            columns = used.intersection(range(left - 1, right))
            count += len(columns) * len(spanned)
            limits.require(count, most, "merged cells")
            for row, column in product(spanned, columns):
                row[column] = spanned[0][left - 1]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.timedelta):
        return NumberCell(f"{value / datetime.timedelta(hours=1):.15g} h")
    if isinstance(value, datetime.date | datetime.time):
        return DateCell.of(value)
    if value is None or isinstance(value, bool):
        return "" if value is None else str(value)
    scale, unit, label = _shown_as(cell.number_format)
    if isinstance(value, str):
        text = tidy_cell(units.narrowed(value).replace("\u00a0", " "))
        if not (unit and is_number(text)) or text.endswith("%"):
            return text
        if scale == 1:  # a number that is stored as text has the unit of its format too
            return text + unit
        with located(f"cell {cell.coordinate}"):
            value = units.number(text)
    number = NumberCell(f"{value * scale:.15g}{unit}" if unit else repr(value).removesuffix(".0"))
    if label:
        number.label = label
    return number


@lru_cache
def _shown_as(form: str) -> tuple[float, str, str]:
    """The factor by which a number format scales its value, the unit of ours that it shows, and any other word.

    Only a bare % multiplies by 100, and each comma after the digits divides by 1000. Quoted or escaped text is only
    shown, and a sign after _ or * is padding.
    """
    codes = ""
    words = ""
    for quoted, escaped, code in _FORMAT_PART.findall(form):
        if code == ";":
            break
        if re.fullmatch(r"[0#?.,%]|General|[Ee][+-]", code):
            codes += code
        else:
            words += quoted or escaped or code
    if "%" in codes:
        return 100.0, "%", ""
    unit = words.strip()
    scale = 1e-3 ** (len(codes) - len(codes.rstrip(",")))
    if units.factor(unit, {}) or (scale != 1 and len(unit) == 1 and unit in "kKmM"):  # only says how it is scaled
        return 1.0, "", ""
    if unit.lower() in _UNITS or any(units.factor(unit, one) for one in (units.HOURS, units.PER_HOUR)):
        return scale, unit if unit == "%" else f" {unit}", ""
    return 1.0, "", unit if re.search(r"[^\W\d]", unit) else ""
