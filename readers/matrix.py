"""A square matrix in a table, with or without names above it and beside it, and among remarks, sums and row numbers."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rotawatt.model.values.errors import suggest
from rotawatt.readers.cells import DASHES, TOTAL, is_number, is_total
from rotawatt.readers.headings import REMARKS, heading
from rotawatt.readers.tables import Row, Table


class Matrix(NamedTuple):
    """The names in the order of the rows, with the row and the column of each."""

    names: list[str]
    rows: Sequence[Row]
    columns: list[int]
    unread: list[str]  # the other columns
    matched: bool | None  # whether the rows and the columns have the same names; None unless both have some


def find_matrix(table: Table, is_entry: Callable[[str], bool]) -> Matrix | None:
    """The matrix that its names show, or else its shape; None if the table is not square."""

    def are_words(cells: Sequence[str], share: float = 0.5) -> bool:
        filled = [cell for cell in cells[:40] if cell not in DASHES]
        return sum(not is_entry(cell) for cell in filled) > share * len(filled)

    starts = [are_words(row.cells[1:] or row.cells, 0.99) for row in table.rows[:20]]
    top = max(0, [*starts, False].index(False) - 1)  # rows of words above another are titles
    header, *rows = table.rows[top:]
    if headed := are_words(header.cells[1:] or header.cells):
        header, rows = table.below(top)
    if len(rows) > 1 and is_total(rows[-1].cells[0]):
        rows.pop()
    if len(rows) > (width := len(header.cells)) or (headed and not rows):
        return None
    columns = zip(*(row.cells for row in (rows or [header])), strict=True)
    worded = [at for at, cells in enumerate(columns) if are_words(cells)]
    first = header.cells[0]
    cornerless = headed or (len(rows) > 2 and set(header.cells[:-1]) == {row.cells[0] for row in rows})
    if cornerless and first and not header.cells[-1] and len(rows) == width - 1 and width - 1 not in worded:
        header = Row(header.line, ("", *header.cells[:-1]))  # as R writes it
    found = _by_names(table, header, rows, worded)
    if not found and not headed and (0 in worded or not are_words([first])):
        found = _by_shape(Row(0, ("",) * width), [header, *rows], worded)
    if not found and rows and (headed or not is_number(first) or _number_rows(header.cells[-len(rows) :])):
        found = _by_shape(header, rows, worded)
    return found


def _by_names(table: Table, header: Row, rows: Sequence[Row], worded: list[int]) -> Matrix | None:
    """The matrix of a column whose cells name the headings, or most of them."""
    fold = _folded if len(set(map(_folded, header.cells))) == len(set(header.cells)) else str
    for label in dict.fromkeys([*worded, 0]) if 1 < len(rows) < len(header.cells) else ():
        places = {fold(title): at for at, title in enumerate(header.cells) if title and at not in (label, *worded)}
        columns = [places.get(fold(row.cells[label]), -1) for row in rows]
        found = set(columns) - {-1}
        least = len(rows) / 2 if label in worded else max(len(rows), 3 * is_number(header.cells[label]))
        if len(found) < least:
            continue
        for place, (row, column) in enumerate(zip(rows, columns, strict=True)):
            if column < 0:
                known = suggest(row.cells[label], [header.cells[at] for at in places.values()])
                raise table.error(row, f"is not the name of a column; {known}", label)
            if column in columns[:place]:
                raise table.error(row, "is a second row for this state or node", label)
        others = [at for at in range(len(header.cells)) if at != label and at not in found]
        for at in others:
            cells = [row.cells[at] for row in rows]
            if at not in worded and any(cells) and not _is_aside(header.cells[at]) and not _number_rows(cells):
                raise table.error(header, f"has no row: the matrix has {len(rows)} rows and more columns", at)
        return Matrix([str(header.cells[at]) for at in columns], rows, columns, header.titles(others), True)
    return None


def _by_shape(header: Row, rows: Sequence[Row], worded: list[int]) -> Matrix | None:
    """The matrix that is left without the columns of words and sums, and the empty or numbering ones too many."""
    cells = list(zip(*(row.cells for row in rows), strict=True))
    kept = [at for at in range(len(cells)) if at not in worded]
    if len(kept) > len(rows):  # or else "source" and "total" are names
        kept = [at for at in kept if not _is_aside(header.cells[at])]
    if len(kept) > len(rows) and len(filled := [at for at in kept if any(cells[at])]) >= len(rows):
        kept = filled
    labels = [at for at in worded if all(cells[at]) and (at < 2 or not header.line)]
    if len(kept) == len(rows) + 1 and _number_rows(first := cells[kept[0]]) and (header.line or first != ("0", "1")):
        labels.append(kept.pop(0))
    if len(kept) != len(rows):
        return None
    names = [header.cells[at] for at in kept] if header.line else [str(number + 1) for number in range(len(rows))]
    unnamed = _count_up([name.lstrip("VX") for name in names])  # as R and pandas head a bare matrix
    matched = None
    if labels and unnamed and (labels[0] in worded or not header.line):
        names = list(cells[labels[0]])
    elif labels and (labels[0] in worded or _number_rows(names)):
        matched = tuple(names) == cells[labels[0]]
    others = header.titles(at for at in range(len(cells)) if at not in kept + labels[:1])
    return Matrix(list(map(str, names)), rows, kept, others, matched) if all(names) else None


def _folded(name: str) -> str:
    """A name without its letter case, and without the signs that R turns into dots in a heading."""
    return re.sub(r"[ ._]+", " ", name.casefold())


def _is_aside(title: str) -> bool:
    return re.fullmatch(f"{REMARKS}|{TOTAL}", heading(title)) is not None


def _number_rows(cells: Sequence[str]) -> bool:
    """Whether `cells` could be the row numbers that R and pandas write."""
    return all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells) and list(cells) != ["1", "0"]


def _count_up(cells: Sequence[str]) -> bool:
    """Whether `cells` count up from 0 or 1, as states without names do."""
    return any(list(cells) == [str(first + step) for step in range(len(cells))] for first in (0, 1))
