"""Adjacency matrices."""

from collections.abc import Iterator
from itertools import islice

from rotawatt.model.network.graph import Listing, Node, Pair
from rotawatt.model.network.links import Link
from rotawatt.model.values import limits, units
from rotawatt.model.values.errors import LimitError
from rotawatt.readers.cells import NOTHING, is_number
from rotawatt.readers.matrix import Matrix, find_matrix
from rotawatt.readers.tables import Table

_NONE = frozenset([*NOTHING, "0", "0.0", "inf", "∞", "false", "no", "ложь", "нет"])
_MARKS = frozenset(["1", "x", "х", "+", "true", "yes", "истина", "да"])


def adjacency(table: Table) -> Listing | None:
    """What a matrix lists: a link for each pair of nodes that a cell joins; None for any other table."""
    if (matrix := find_matrix(table, _is_entry)) is None or not (matrix.matched or _is_no_edge_list(matrix)):
        return None
    names = matrix.names
    weights = dict(islice(_weights(table, matrix), most := 2 * limits.NETWORK_LINKS + len(names) + 1))
    if len(weights) == most:
        raise LimitError(f"{table.source}: has more than the limit of {limits.NETWORK_LINKS:,} links")
    triangle = any(all(way(start, end) for start, end in weights) for way in (int.__le__, int.__ge__))
    symmetric = all((end, start) in weights for start, end in weights)
    pairs = sorted({(min(pair), max(pair)) for pair in weights}) if symmetric or triangle else weights
    links = [Link(names[start], names[end], f"row {matrix.rows[start].line}") for start, end in pairs]
    said = ["a matrix" + (", with one link whatever a cell's value" if set(weights.values()) - {1} else "")]
    said += [f"not read: {', '.join(matrix.unread)}"] if matrix.unread else []
    return Listing([Node(name) for name in names], links, not (symmetric or triangle), said)


def _is_entry(cell: str) -> bool:
    return cell.lower() in _NONE or cell.lower() in _MARKS or is_number(cell)


def _is_no_edge_list(matrix: Matrix) -> bool:
    """Without matching names, a matrix is told by an empty diagonal, or by holding only marks."""
    cells = {row.cells[column].lower() for row in matrix.rows for column in matrix.columns}
    empty = {cell for cell in cells if cell in _NONE or not cell.partition("e")[0].strip("0.,")}
    diagonal = {row.cells[column].lower() for row, column in zip(matrix.rows, matrix.columns, strict=True)}
    square = len(set(matrix.names)) == len(matrix.names) > 2 and not matrix.unread and all(map(_is_entry, cells))
    return square and (diagonal <= empty or cells - empty <= _MARKS)


def _weights(table: Table, matrix: Matrix) -> Iterator[tuple[Pair, float]]:
    """The cells that join two nodes."""
    for start, row in enumerate(matrix.rows):
        for end, column in enumerate(matrix.columns):
            if (cell := row.cells[column].lower()) in _NONE or (start == end and not is_number(cell)):
                continue
            weight = cell in _MARKS or table.number(row, column, lambda text, mark: units.number(text, mark or ","))
            if weight < 0:
                raise table.error(row, "must be 0 for no link, or above 0 for a link", column)
            if weight:
                yield (start, end), weight
