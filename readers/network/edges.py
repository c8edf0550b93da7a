"""Tables with a row per link: a network's edge list, and the candidates to add to it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping, Sequence

from rotawatt.model.figures.summary import counted
from rotawatt.model.figures.wording import joined
from rotawatt.model.network.attack import candidates_from
from rotawatt.model.network.graph import Candidate, Listing, Network, Node, check_size, listed
from rotawatt.model.network.links import IN_SERVICE, OUT, PARALLEL, Link
from rotawatt.model.values import limits, thousands
from rotawatt.model.values.errors import InputError, located, shown
from rotawatt.model.values.notes import was_read
from rotawatt.model.values.spec import key_name
from rotawatt.readers.cells import is_number
from rotawatt.readers.headings import heading
from rotawatt.readers.tables import Row, Table, read_table
from rotawatt.readers.text import FileName

Columns = Mapping[str, Sequence[str]]

_ENDS = {
    "from": ("source", "src", "start", "node1", "node 1", "node a", "from node", "от", "из", "откуда", "начало",
             "узел 1", "від", "звідки", "початок", "вузол 1"),
    "to": ("target", "dst", "destination", "end", "node2", "node 2", "node b", "to node", "до", "в", "куда", "конец",
           "узел 2", "куди", "кінець", "вузол 2"),
}  # fmt: skip
_MORE_ENDS = {
    "from": ("f", "u", "origin", "sending", "von", "начала"),
    "to": ("t", "v", "dest", "receiving", "nach", "конца"),
}
_NOUNS = re.compile(r"bus(bar)?|node|vertex|(sub)?station|site|knoten|узел|узла|вузол|шина|name|number|\b(id|no)\b|id$")
_PAIRS = (("0", "1"), ("1", "2"), ("a", "b"), ("i", "j"))
_ATTRIBUTES = (*IN_SERVICE, *PARALLEL)
_STATE = re.compile(r"servic|stat(us|e)\b|\bactiv|\bopen|switch|direct|one.?way|parallel|статус|состоян|стан\b|направл")
_COST = {"cost": ("price", "стоимость", "цена", "вартість", "ціна")}


def edge_list(table: Table) -> Listing:
    """A row per link. A repeated row is a parallel link."""
    with located(table.source):
        check_size(0, len(table.rows) - 1)
    columns, header, rows = _columns(table, {})
    others = _others(header, columns, rows)
    read = {header.cells[column]: column for column in others if key_name(header.cells[column]) in _ATTRIBUTES}
    unread = [column for column in others if column not in read.values()]
    _check_unread(table, header, rows, unread)
    entries = [(row, _ends(table, row, columns)) for row in rows]
    names = list(dict.fromkeys(name for _, ends in entries for name in ends))
    spellings = Counter(map(_spelling, names))
    with located(table.source):
        if alike := sorted((name for name in names if spellings[_spelling(name)] > 1), key=_spelling):
            raise InputError(
                f"{listed(map(shown, alike))} differ only in letter case, or in how they are typed; "
                "spell one node in one way, and two nodes apart"
            )
        links = [
            Link.described(*ends, f"row {row.line}", {key: row.cells[column] for key, column in read.items()})
            for row, ends in entries
        ]
    titles = [shown(title) if title else f"column {number}" for number, title in enumerate(header.cells, 1)]
    said = [f"from {joined([titles[column] for column in (*columns.values(), *read.values())])}"]
    said += [f"not read: {', '.join(titles[column] for column in unread)}"] if unread else []
    return Listing([Node(name) for name in names], links, said=said)


def _others(header: Row, columns: Mapping[str, int], rows: Sequence[Row]) -> list[int]:
    """The places of the further columns that hold something."""
    return [k for k in range(len(header.cells)) if k not in columns.values() and any(row.cells[k] for row in rows)]


def _check_unread(table: Table, header: Row, rows: Sequence[Row], unread: Sequence[int]) -> None:
    """Refuse a column that may say which links are in service, or which are one-way."""
    for column in unread:
        cells = {key_name(row.cells[column]) for row in rows}
        if cells & set(OUT) or (_STATE.search(heading(header.cells[column])) and len(cells) > 1):
            raise table.error(
                header if header.cells[column] else rows[0],
                "may say that some links are out of service or one-way, and is not understood; "
                "head it in_service, with true or false, or remove it",
                column,
            )


def _spelling(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().rstrip(".\0").split())


def read_candidates(path: FileName, network: Network) -> tuple[list[Candidate], list[str]]:
    """The links that a table of from, to and (if they differ) cost offers, and notes on how it was read."""
    table = read_table(path)
    limits.require(len(table.rows) - 1, limits.NETWORK_CANDIDATES, f"candidates in {path}")
    columns, header, rows = _columns(table, _COST)
    if "cost" not in columns and _others(header, columns, rows):
        raise InputError(f"{path}: has no column named cost, but has others; rename the one with the costs")
    offers = []
    for row in rows:
        cost = [table.number(row, columns["cost"], plausible=thousands.ANY)] if "cost" in columns else []
        offers.append((f"row {row.line}", [*_ends(table, row, columns), *cost]))
    with located(path):
        found = candidates_from(network, offers)
    costs = [offer.cost for offer in found]
    was_read(path, f"{counted(len(found), 'candidate')}, at {min(costs):g} to {max(costs):g} each", rows=len(found))
    return found, network.clashes(name for _, offer in offers for name in offer[:2])


def _columns(table: Table, more: Columns) -> tuple[dict[str, int], Row, Sequence[Row]]:
    """The places of the ends and of `more` columns, the header, which may be blank, and the rows of data."""
    wanted = {**_ENDS, **more}
    if table.find_header(wanted, _ENDS) is None:
        wanted |= _other_headings(table)
    found = table.find_header(wanted, _ENDS)
    header = Row(0, ("",) * len(table.rows[0].cells))
    if (found is None or _names_nodes(table, *found[:2])) and _starts_with_link(table, more):
        columns, rows = dict(zip(wanted, range(len(header.cells)), strict=False)), table.rows
        if more and len(header.cells) > len(wanted):
            raise table.error(rows[0], "has more columns than from, to and cost, so it needs a header")
    else:
        columns, header, rows = table.header(wanted, list(_ENDS))
        for row in rows if "cost" in columns else ():
            table.check_width(header, row)
    return columns, header, rows


def _other_headings(table: Table) -> Columns:
    """Headings that join an end to a noun, as from_bus, fbus and FromNodeId do, or that number it, as bus0 does."""
    for row in table.rows[:20]:
        plain = [re.sub(r"\W+", " ", heading(cell)) for cell in row.cells]
        rest = [_NOUNS.sub("", text).strip() for text in plain]
        ends = [{name, *_ENDS[name], *_MORE_ENDS[name]} for name in _ENDS]
        numbered = [text if text != whole else "" for text, whole in zip(rest, plain, strict=True)]
        for words, pair in ((rest, ends), *((numbered, [{first}, {second}]) for first, second in _PAIRS)):
            places = [next((k for k, word in enumerate(words) if word in end), -1) for end in pair]
            if min(places) >= 0 and not _names_nodes(table, dict(zip(_ENDS, places, strict=True)), row):
                return {name: [row.cells[place]] for name, place in zip(_ENDS, places, strict=True)}
    return {}


def _names_nodes(table: Table, columns: Mapping[str, int], header: Row) -> bool:
    """Whether a seeming header such as "node1, node2" is a link, as these names come again."""
    places = [columns[name] for name in _ENDS]
    names = {header.cells[place] for place in places}
    if any(heading(name) in ("from", "to", "source", "target", "start", "end") for name in names):
        return False
    return any(row.cells[place] in names for row in table.rows if row.cells != header.cells for place in places)


def _starts_with_link(table: Table, more: Columns) -> bool:
    """Whether the first row is surely a link, and not a header in words that are not known here."""
    first, *others = (row.cells for row in table.rows)
    if len(first) < 2 or (more and not all(map(is_number, first[2:]))):
        return False
    ends = Counter(name for cells in others for name in cells[:2])
    seconds, thirds = ({row.cells[column] for row in table.rows if row.cells[column:]} for column in (1, 2))
    counting = all(row.cells[0] == str(number) for number, row in enumerate(table.rows, 1))
    if counting and seconds & thirds and seconds.isdisjoint(row.cells[0] for row in table.rows):
        raise table.error(table.rows[0], "its first column may number the rows or name nodes; add a header")
    return all(map(is_number, first[2:] or first)) or any(name in ends for name in first[:2])


def _ends(table: Table, row: Row, columns: Mapping[str, int]) -> tuple[str, str]:
    for column in (columns["from"], columns["to"]):
        if not table.text(row, column):
            raise table.error(row, "is empty; a link needs a node at each end", column)
        if "\n" in row.cells[column]:
            raise table.error(row, "runs over several lines; is a quotation mark left open?", column)
    return str(row.cells[columns["from"]]), str(row.cells[columns["to"]])
