"""Markov chains: a square matrix, with or without state names above it and beside it, or a list of transitions."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise
from typing import TYPE_CHECKING, NamedTuple

from rotawatt.model.figures.summary import counted
from rotawatt.model.values import limits, units
from rotawatt.model.values.errors import InputError, located, shown, suggest
from rotawatt.model.values.notes import was_read
from rotawatt.readers.cells import is_number
from rotawatt.readers.headings import heading
from rotawatt.readers.tables import Row, Table, read_table
from rotawatt.readers.text import FileName

if TYPE_CHECKING:
    from rotawatt.model.chain import Chain

_PLAIN = re.compile(r"0\.\d+|\d(\.\d+)?e-\d+", re.ASCII)
_FRACTION = re.compile(r"(\d{1,15}) ?/ ?([1-9]\d{0,14})")
_SUMS = "(row )?sum|total|сумм?а|итого"
_ASIDE = re.compile(rf"remarks?|comments?|notes?|description|check|примечани.|примітк.|{_SUMS}")
_TRANSITION = {
    "from": ("source", "state", "from state", "start", "из", "откуда", "від", "звідки"),
    "to": ("target", "destination", "next", "next state", "to state", "end", "в", "куда", "до", "куди"),
    "probability": ("p", "prob", "weight", "вероятность", "ймовірність"),
}
_READ = "a square matrix of probabilities, or rows of from, to and probability (CSV, TSV, xlsx, PRISM's .tra)"


class _State(NamedTuple):
    """A state, the first row that is about it, and its probability of going on to each state."""

    name: str
    row: Row
    onward: list[float]


def load_chain(path: FileName) -> "Chain":
    """Read a discrete-time Markov chain.

    Parameters
    ----------
    path : file name
        CSV, TSV or xlsx: a matrix with a row per state, or a row per transition, as in PRISM's .tra files. A
        probability is a number, a percentage or a fraction, and an empty cell is 0.

    Returns
    -------
    Chain
        Its states are in the order of the rows.

    Examples
    --------
    >>> run_chain(load_chain("sources.csv"), steps=4)  # doctest: +SKIP
    """
    from rotawatt.model.chain import Chain, row_fault

    table = read_table(path)
    states, said = _from_list(table) or _from_matrix(table)
    faults = [
        str(table.error(state.row, f"state {shown(state.name)} {fault}"))
        for state in states
        if (fault := row_fault(state.onward))
    ]
    matrix = [state.onward for state in states]
    if faults and not any(map(row_fault, zip(*matrix, strict=True))):
        faults.insert(0, f"{path}: the columns sum to 1, and the rows do not; transpose it, so that a row is 'from'")
    if faults:
        raise InputError("\n".join(faults[:10]))
    with located(path):
        found = Chain(matrix, [str(state.name) for state in states])
    was_read(path, f"{counted(len(states), 'state')}, the first {shown(found.states[0])}, {said}", states=len(states))
    return found


def _from_list(table: Table) -> tuple[list[_State], str] | None:
    """The states of a table with a row per transition; None for any other table."""
    first, *rest = table.rows
    if found := table.find_header(_TRANSITION, _TRANSITION):
        columns, _, rows = found
    elif len(counts := list(filter(None, first.cells))) < len(first.cells) and all(map(str.isdecimal, counts)):
        if counts[-1] != str(len(rest)) or len(counts) < 2:  # PRISM's first line counts the states and the transitions
            return None
        if len(counts) > 2:
            raise table.error(first, f"starts a Markov decision process, which is not read; these are: {_READ}")
        columns, rows = dict(zip(_TRANSITION, range(3), strict=True)), tuple(rest)
    elif len(first.cells) == 3 < len(rest) and all(_is_entry(table, row.cells[2]) for row in table.rows):
        columns, rows = dict(zip(_TRANSITION, range(3), strict=True)), table.rows
    else:
        return None
    ends = [(table.text(row, columns["from"]), table.text(row, columns["to"])) for row in rows]
    places = {name: place for place, name in enumerate(dict.fromkeys(chain(*zip(*ends, strict=True))))}
    with located(table.source):
        limits.require(len(places), limits.CHAIN_STATES, "states")
    states: dict[str, _State] = {}
    for row, (start, end) in zip(rows, ends, strict=True):
        if not (start and end):
            raise table.error(row, "needs a state to go from and one to go to")
        if start not in states:
            states[start] = _State(start, row, [0.0] * len(places))
        states[start].onward[places[end]] += table.number(row, columns["probability"], _probability)
    for row, (_, end) in zip(rows, ends, strict=True):
        if end not in states:
            raise table.error(row, "has no transition of its own; one that is absorbing goes to itself", columns["to"])
    return list(states.values()), f"from a list of {counted(len(rows), 'transition')}"


def _from_matrix(table: Table) -> tuple[list[_State], str]:
    table, unread = _without_asides(_without_title_and_sums(table))
    header, rows, labelled = _layout(table)
    with located(table.source):
        limits.require(len(rows), limits.CHAIN_STATES, "states")
    if len(rows) != (width := len(table.rows[0].cells) - labelled) or not rows:
        shape = f"has {len(rows)} rows and {width} columns of probabilities, and must have as many of each"
        raise InputError(f"{table.source}: {shape}. What is read: {_READ}")
    names, columns = _named(table, header, rows, labelled)
    states = [
        _State(name, row, [table.number(row, labelled + column, _probability) for column in columns])
        for name, row in zip(names, rows, strict=True)
    ]
    return states, "from a matrix" + (f"; not read: {', '.join(unread)}" if unread else "")


def _probability(cell: object, decimal: units.DecimalMark) -> float:
    if cell in ("", "0"):
        return 0.0
    if _PLAIN.fullmatch(str(cell)):  # most cells of a large matrix, and ten times quicker
        return float(str(cell))
    if fraction := _FRACTION.fullmatch(str(cell)):
        return int(fraction[1]) / int(fraction[2])
    return units.share(cell, decimal)


def _is_entry(table: Table, cell: str) -> bool:
    return is_number(cell) or bool(_FRACTION.fullmatch(cell))


def _is_name(table: Table, cell: str) -> bool:
    return bool(cell) and not _is_entry(table, cell)


def _folded(name: str) -> str:
    """A name without its letter case, and without the signs that R turns into dots in a heading."""
    return re.sub(r"[ ._]+", " ", name.casefold())


def _is_words(table: Table, row: Row) -> bool:
    return any(row.cells[1:]) and all(_is_name(table, cell) for cell in row.cells if cell)


def _without_title_and_sums(table: Table) -> Table:
    """The first of two rows without a number is a title, and a last row may hold sums."""
    rows = table.rows
    while len(rows) > 2 and _is_words(table, rows[0]) and _is_words(table, rows[1]):
        rows = rows[1:]
    if len(rows) > 2 and re.fullmatch(_SUMS, heading(rows[-1].cells[0])):
        rows = rows[:-1]
    return replace(table, rows=rows)


def _without_asides(table: Table) -> tuple[Table, list[str]]:
    """The table with the states' names, if any, in its first column; and the remarks and sums that are left out."""
    headed = _is_words(table, table.rows[0])
    body, titles = table.rows[headed:], table.rows[0].cells if headed else ("",) * len(table.rows[0].cells)
    if len(titles) <= len(body) or len(body) < 2:
        return table, []
    columns = list(zip(*(row.cells for row in body), strict=True))
    worded = [
        k for k, cells in enumerate(columns) if 2 * sum(_is_name(table, c) for c in cells) > sum(map(bool, cells))
    ]
    names = _names_column(columns, titles, worded)
    asides = [k for k, title in enumerate(titles) if k in worded or _ASIDE.fullmatch(heading(title))]
    named = set(map(_folded, columns[names])) if names is not None else set()
    empty = [k for k, cells in enumerate(columns) if not any(cells) and _folded(titles[k]) not in named]
    asides += empty if named else empty[: len(titles) - len(asides) - len(body)]
    kept = [k for k in range(len(titles)) if k not in asides and k != names]
    if len(kept) == len(body) + 1 and (names is not None or asides) and _rising(columns[kept[0]]):
        numbers = kept.pop(0)
        names = numbers if names is None else names
    if len(kept) != len(body):
        return table, []
    unread = [shown(titles[k]) if titles[k] else f"column {k + 1}" for k in dict.fromkeys(asides) if k != names]
    order = kept if names is None else [names, *kept]
    rows = tuple(Row(row.line, tuple(row.cells[k] for k in order)) for row in table.rows)
    return replace(table, rows=rows, places=tuple(order)), unread


def _names_column(columns: Sequence[Sequence[str]], titles: Sequence[str], worded: Sequence[int]) -> int | None:
    """The column that names most of the headings; or else one of words, unless it can only hold remarks."""
    above = set(map(_folded, filter(None, titles)))
    for place, cells in enumerate(columns):
        if 2 * len(above & set(map(_folded, cells))) > len(cells):
            return place
    full = [k for k in worded if all(columns[k]) and not _ASIDE.fullmatch(heading(titles[k]))]
    return next((k for k in full if k < 2 or not above), None)


def _rising(cells: Sequence[str]) -> bool:
    """Whether `cells` could be the row numbers that R and pandas write."""
    whole = all(cell.isdecimal() and len(cell) < 10 for cell in cells)
    return whole and all(int(first) < int(second) for first, second in pairwise(cells))


def _layout(table: Table) -> tuple[Row | None, Sequence[Row], bool]:
    """The header if there is one, the matrix's rows, and whether these start with a name."""
    rows, is_name = table.rows, partial(_is_name, table)
    first, width = rows[0], len(rows[0].cells)
    labelled = 2 * sum(is_name(row.cells[0]) for row in rows[1:] or rows) > len(rows[1:] or rows)
    headed = 2 * sum(map(is_name, first.cells[labelled:])) > width - labelled
    corner = is_name(first.cells[0]) or not first.cells[0]
    above, beside = first.cells[1:], [row.cells[0] for row in rows[1:]]
    if corner and len(set(above)) == width - 1 > 1 and all(map(str.isdecimal, above)) and set(above) == set(beside):
        return first, rows[1:], True
    if not headed and len(rows) == width - labelled + 1:
        headed = _numbered(first.cells[labelled:])
    body = rows[headed:]
    if not labelled and width == len(body) + 1:
        labels = [row.cells[0] for row in body]
        labelled = _rising(labels) if headed else _numbered(labels) and (len(body) > 2 or labels[0] == "1")
    return first if headed else None, body, labelled


def _numbered(cells: Sequence[str]) -> bool:
    """Whether `cells` count up from 0 or 1, as states without names do."""
    return any(list(cells) == [str(first + k) for k in range(len(cells))] for first in (0, 1))


def _named(table: Table, header: Row | None, rows: Sequence[Row], labelled: bool) -> tuple[list[str], Sequence[int]]:
    """The states' names, and the column of each, in the order of the rows."""
    in_order = range(len(rows))
    if header is None:
        names = [row.cells[0] if labelled else str(number) for number, row in enumerate(rows, 1)]
        if "" in names:
            raise table.error(rows[names.index("")], "has no state name", 0)
        return names, in_order
    names = list(header.cells[labelled:])
    if labelled and header.cells[0] and not names[-1]:  # as R writes it, without a cell for the corner
        names = list(header.cells[:-1])
    if "" in names:
        raise table.error(header, "has no state name", labelled + names.index(""))
    fold = _folded if len(set(map(_folded, names))) == len(names) else str.casefold
    labels, columns = [row.cells[0] for row in rows], {fold(name): column for column, name in enumerate(names)}
    if not labelled or names == labels or (_rising(labels) and not any(map(str.isdecimal, names))):
        return names, in_order
    unnamed = _numbered([name.lstrip("VX") for name in names])  # as R and pandas head a bare matrix
    if unnamed and all(_is_name(table, label) and fold(label) not in columns for label in labels):
        return labels, in_order
    by_name: dict[str, Row] = {}
    for row in rows:
        if fold(row.cells[0]) not in columns:
            raise table.error(row, f"is not the name of a column; {suggest(row.cells[0], names)}", 0)
        if by_name.setdefault(fold(row.cells[0]), row) is not row:
            raise table.error(row, "is a second row for this state", 0)
    order = [columns[name] for name in by_name]
    return [names[column] for column in order], order
