"""Markov chains: a square matrix, with or without state names above it and beside it, or a list of transitions."""

import re
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, NamedTuple

from rotawatt.model.figures.summary import counted
from rotawatt.model.values import limits, units
from rotawatt.model.values.errors import InputError, located, shown
from rotawatt.model.values.notes import was_read
from rotawatt.readers.cells import is_number
from rotawatt.readers.matrix import find_matrix
from rotawatt.readers.sheet import Sheet
from rotawatt.readers.tables import Row, Table, read_table
from rotawatt.readers.text import FileName

if TYPE_CHECKING:
    from rotawatt.model.chain import Chain

_PLAIN = re.compile(r"0\.\d+|\d(\.\d+)?e-\d+", re.ASCII)
_FRACTION = re.compile(r"(\d{1,15}) ?/ ?([1-9]\d{0,14})")
_TRANSITION = {
    "from": "from( state)?|source|state|start|из|откуда|від|звідки",
    "to": "(to|next)( state)?|target|destination|end|в|куда|до|куди",
    "probability": "p|(transition )?prob(ability)?|weight|вероятность|ймовірність",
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
    sheet = _transitions(table)
    states, said = _from_list(sheet) if sheet else _from_matrix(table)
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


def _transitions(table: Table) -> Sheet | None:
    """A table with a row per transition, under its own header or none; None for any other table."""
    if all(map((sheet := Sheet(table, _TRANSITION)).has, _TRANSITION)):
        return sheet
    first, *rest = table.rows
    counts = list(filter(None, first.cells))  # PRISM's first line counts the states and the transitions
    if 1 < len(counts) < len(first.cells) and all(map(str.isdecimal, counts)) and counts[-1] == str(len(rest)):
        if len(counts) > 2:
            raise table.error(first, f"starts a Markov decision process, which is not read; these are: {_READ}")
        return Sheet(replace(table, rows=tuple(rest)).headed(*_TRANSITION), _TRANSITION)
    unsquare = len(rest) > 3 or "dtmc" in table.titles  # Storm's first line
    bare = unsquare and len(first.cells) == 3 and all(_is_entry(row.cells[2]) for row in table.rows)
    return Sheet(table.headed(*_TRANSITION), _TRANSITION) if bare else None


def _from_list(sheet: Sheet) -> tuple[list[_State], str]:
    table = sheet.table
    source, target, probability = sheet.require(*_TRANSITION)
    ends = [(table.text(row, source), table.text(row, target)) for row in sheet.rows]
    places = {name: place for place, name in enumerate(dict.fromkeys(chain(*zip(*ends, strict=True))))}
    limits.require(len(places), limits.CHAIN_STATES, f"states in {table.source}")
    states: dict[str, _State] = {}
    for row, (start, end) in zip(sheet.rows, ends, strict=True):
        if not (start and end):
            raise table.error(row, "needs a state to go from and one to go to")
        if start not in states:
            states[start] = _State(start, row, [0.0] * len(places))
        states[start].onward[places[end]] += table.number(row, probability, _probability)
    for row, (_, end) in zip(sheet.rows, ends, strict=True):
        if end not in states:
            raise table.error(row, "has no transition of its own; one that is absorbing goes to itself", target)
    return list(states.values()), f"from a list of {counted(len(ends), 'transition')}"


def _from_matrix(table: Table) -> tuple[list[_State], str]:
    if (matrix := find_matrix(table, _is_entry)) is None or matrix.matched is False:
        problem = "must have as many rows as columns of probabilities, and the same names for both"
        raise InputError(f"{table.source}: {problem}. What is read: {_READ}")
    limits.require(len(matrix.rows), limits.CHAIN_STATES, f"states in {table.source}")
    states = [
        _State(name, row, [table.number(row, column, _probability) for column in matrix.columns])
        for name, row in zip(matrix.names, matrix.rows, strict=True)
    ]
    return states, "from a matrix" + (f"; not read: {', '.join(matrix.unread)}" if matrix.unread else "")


def _probability(cell: object, decimal: units.DecimalMark) -> float:
    if cell in ("", "0"):
        return 0.0
    if _PLAIN.fullmatch(str(cell)):  # most cells of a large matrix, and ten times quicker
        return float(str(cell))
    if fraction := _FRACTION.fullmatch(str(cell)):
        return int(fraction[1]) / int(fraction[2])
    return units.share(cell, decimal)


def _is_entry(cell: str) -> bool:
    return is_number(cell) or bool(_FRACTION.fullmatch(cell))
