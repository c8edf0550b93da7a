"""Adjacency matrices: a square table, with or without the nodes' names above it and beside it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from rotawatt.model.network.graph import Listing, Node, Pair
from rotawatt.model.network.links import Link
from rotawatt.model.values import limits, units
from rotawatt.model.values.errors import InputError, LimitError, shown
from rotawatt.readers.cells import is_number
from rotawatt.readers.tables import Row, Table

_NONE = frozenset(["", "0", "-", "–", "—", "inf", "∞", "false", "no", "nan", "na", "ложь", "нет"])
_MARKS = frozenset(["1", "x", "х", "+", "true", "yes", "истина", "да"])


def adjacency(table: Table) -> Listing | None:
    """What a matrix lists: a link for each pair of nodes that a cell joins; None for any other table."""
    table, unread = _without_asides(table)
    if (layout := _layout(table)) is None:
        return None
    names, rows, left = layout
    weights = dict(islice(_weights(table, rows, left), most := 2 * limits.NETWORK_LINKS + len(names) + 1))
    if len(weights) == most:
        raise LimitError(f"{table.source}: has more than the limit of {limits.NETWORK_LINKS:,} links")
    triangle = any(all(way(start, end) for start, end in weights) for way in (int.__le__, int.__ge__))
    symmetric = all((end, start) in weights for start, end in weights)
    pairs = sorted({(min(pair), max(pair)) for pair in weights}) if symmetric or triangle else weights
    links = [Link(names[start], names[end], f"row {rows[start].line}") for start, end in pairs]
    said = ["a matrix" + (", with one link whatever a cell's value" if set(weights.values()) - {1} else "")]
    said += [f"not read: {', '.join(map(shown, unread))}"] if unread else []
    return Listing([Node(name) for name in names], links, not (symmetric or triangle), said)


def _without_asides(table: Table) -> tuple[Table, list[str]]:
    """A matrix with its column of names first, and the headings of the columns that name no node and are left out."""
    header, *body = table.rows
    places = {title: place for place, title in enumerate(header.cells)}
    for column in range(len(header.cells)) if 2 < len(body) < len(header.cells) else ():
        names = {row.cells[column] for row in body}
        if len(names) == len(body) and names <= places.keys() and not is_number(header.cells[column]):
            order = (column, *sorted(places[name] for name in names))
            if column not in order[1:]:
                rows = tuple(Row(row.line, tuple(row.cells[place] for place in order)) for row in table.rows)
                unread = [title for place, title in enumerate(header.cells) if place not in order]
                if not any(map(_is_entry, (body[0].cells[places[title]] for title in unread if title))):
                    return replace(table, rows=rows, places=order), unread
    return table, []


def _layout(table: Table) -> tuple[list[str], Sequence[Row], int] | None:
    """The names, the rows in their order, and the first column of the matrix."""
    first, *others = rows = table.rows
    width = len(first.cells)
    above = [
        str(name) for name in (first.cells[1:] if first.cells[-1] else first.cells[:-1])
    ]  # R leaves out the corner
    beside = {row.cells[0]: row for row in others}
    is_header = not all(map(_is_entry, first.cells)) or len(set(above)) > 2 or not first.cells[0]
    if is_header and len(set(above)) == len(above) > 1 and len(set(above) & set(beside)) > len(above) / 2:
        if len(others) == len(above) and set(above) == set(beside):
            return (above, [beside[name] for name in above], 1) if _holds_matrix(table, others, 1, first) else None
        if not first.cells[0] and width > 3 and all(_is_entry(cell) for row in others for cell in row.cells[1:]):
            odd = ", ".join(sorted(set(above) ^ set(beside))[:5]) or "a name comes twice"
            raise InputError(f"{table.source}: is a matrix whose rows and columns do not name the same nodes: {odd}")
    for top, left in ((0, 0), (1, 0), (0, 1), (1, 1)):
        body = rows[top:]
        if len(body) == width - left > 2 and _holds_matrix(table, body, left, None):
            names = first.cells[left:] if top else [row.cells[0] if left else str(k) for k, row in enumerate(body, 1)]
            if all(names) and len(set(names)) == len(names):
                return list(map(str, names)), body, left
    return None


def _is_entry(cell: str) -> bool:
    return cell.lower() in _NONE | _MARKS or cell.replace(".", "").replace(",", "").isdecimal()


def _holds_matrix(table: Table, rows: Sequence[Row], left: int, header: Row | None) -> bool:
    """Without a `header` of names that match the rows', only its cells tell a matrix from an edge list."""
    if header is not None:
        return not is_number(header.cells[0]) or len(rows) > 2
    cells = {cell for row in rows for cell in row.cells[left:]}
    if not all(_is_entry(cell) or is_number(cell) for cell in cells):
        return False
    plain = {cell for cell in cells if cell.lower() in _NONE or not cell.lower().partition("e")[0].strip("0.,")}
    diagonal = [row.cells[left + place] for place, row in enumerate(rows)]
    return all(cell in plain for cell in diagonal) or all(cell.lower() in _MARKS for cell in cells - plain)


def _weights(table: Table, rows: Sequence[Row], left: int) -> Iterator[tuple[Pair, float]]:
    """The cells that join two nodes."""
    for start, row in enumerate(rows):
        for end, cell in enumerate(row.cells[left : left + len(rows)]):
            if cell not in ("", "0", "0.0") and (weight := _weight(table, row, left + end, start == end)):
                yield (start, end), weight


def _weight(table: Table, row: Row, column: int, diagonal: bool) -> float:
    cell = table.text(row, column).lower()
    if cell in _NONE or (diagonal and not is_number(cell)):
        return 0
    if cell in _MARKS:
        return 1
    weight = table.number(row, column, lambda text, _: units.number(text, table.decimal or ","))
    if weight < 0:
        raise table.error(row, "must be 0 for no link, or above 0 for a link", column)
    return weight
