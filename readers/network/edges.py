"""Tables with a row per link: a network's edge list, and the candidates to add to it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from itertools import product

from rotawatt.model.figures.summary import counted
from rotawatt.model.figures.wording import joined
from rotawatt.model.network.attack import candidates_from
from rotawatt.model.network.graph import Candidate, Listing, Network, Node, check_size, listed
from rotawatt.model.network.links import IN_SERVICE, NO, OUT, PARALLEL, YES, Link
from rotawatt.model.values import limits, thousands
from rotawatt.model.values.errors import InputError, located, shown
from rotawatt.model.values.notes import was_read
from rotawatt.model.values.spec import key_name
from rotawatt.readers.cells import is_number
from rotawatt.readers.headings import heading, title_of
from rotawatt.readers.sheet import Sheet
from rotawatt.readers.tables import Row, Table, read_table
from rotawatt.readers.text import FileName

_FROM = "from|source|src|start|node ?1|node a|from node|от|из|откуда|начало|узел 1|від|звідки|початок|вузол 1"
_TO = "to|target|dst|destination|end|node ?2|node b|to node|до|в|куда|конец|узел 2|куди|кінець|вузол 2"
_NOUN = r"\W*+(bus(bar)?|node|vertex|(sub)?station|site|knoten|узел|узла|вузол|шина|name|number|id|no)\W*+"
_ENDS = (
    (_FROM, _TO),
    (
        rf"\W*({_NOUN})*({_FROM}|f|u|origin|sending|von|начала)({_NOUN})*\W*",
        rf"\W*({_NOUN})*({_TO}|t|v|dest|receiving|nach|конца)({_NOUN})*\W*",
    ),
    *([f"({_NOUN})+{mark}({_NOUN})*" for mark in pair] for pair in ("01", "12", "ab", "ij")),
)
_ATTRIBUTES = (*IN_SERVICE, *PARALLEL)
_STATE = re.compile(r"servic|stat(us|e)\b|\bactiv|\bopen|switch|direct|one.?way|parallel|статус|состоян|стан\b|направл")
_HOW_MANY = re.compile(r"^(count|quantity|qty|(n|num|no of|number of) (link|line|cable|circuit)s?|cables)$|doubl")
_COST = {"cost": "cost|price|стоимость|цена|вартість|ціна"}


def edge_list(table: Table) -> Listing:
    """A row per link. A repeated row is a parallel link."""
    with located(table.source):
        check_size(0, len(table.rows) - 1)
    sheet = _sheet(table, {})
    entries = _ends(sheet)
    header = sheet.header
    read = {header.cells[column]: column for column in sheet.unread() if key_name(header.cells[column]) in _ATTRIBUTES}
    unread = [column for column in sheet.unread() if column not in read.values()]
    for column in unread:
        cells = set(map(key_name, set(sheet.cells(column))))
        flags = cells <= {*YES, *NO, "t", "f", ""} and len(cells - {""}) > 1
        if _HOW_MANY.search(title_of(header.cells[column])) and cells - {"1", "1.0", ""}:
            raise sheet.error("may say that some links are doubled; head it parallel, or remove it", column)
        if flags or cells & set(OUT) or (_STATE.search(heading(header.cells[column])) and len(cells) > 1):
            problem = "may say that some links are out of service or one-way, and is not understood"
            advice = "head it in_service, with true or false, or remove it"
            raise table.error(header if header.line else sheet.rows[0], f"{problem}; {advice}", column)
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
    said = [f"from {joined(header.titles([*sheet.used, *read.values()]))}"]
    said += [f"not read: {', '.join(header.titles(unread))}"] if unread else []
    return Listing([Node(name) for name in names], links, said=said)


def _spelling(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().removesuffix(".0").rstrip(".").split())


def read_candidates(path: FileName, network: Network) -> tuple[list[Candidate], list[str]]:
    """The links that a table of from, to and (if they differ) cost offers, and notes on how it was read."""
    table = read_table(path)
    limits.require(len(table.rows) - 1, limits.NETWORK_CANDIDATES, f"candidates in {path}")
    sheet = _sheet(table, _COST)
    entries = _ends(sheet)
    if (cost := sheet.column("cost")) is None and sheet.unread():
        raise InputError(f"{path}: has no column named cost, but has others; rename the one with the costs")
    table.check_width(sheet.header, sheet.rows)
    offers = [
        (f"row {row.line}", ends if cost is None else (*ends, table.number(row, cost, plausible=thousands.ANY)))
        for row, ends in entries
    ]
    with located(path):
        found = candidates_from(network, offers)
    costs = [offer.cost for offer in found]
    was_read(path, f"{counted(len(found), 'candidate')}, at {min(costs):g} to {max(costs):g} each", rows=len(found))
    return found, network.clashes(name for _, offer in offers for name in offer[:2])


def _sheet(table: Table, more: Mapping[str, str]) -> Sheet:
    """The table under headings such as from, from_bus, fbus or bus0; or else under ours, if it has none."""
    for start, end in _ENDS:
        sheet = Sheet(table, {"from": start, "to": end, **more})
        if sheet.has("from") and sheet.has("to") and not _names_nodes(sheet):
            if start != _FROM:  # from_bus may have a from_name beside it
                del sheet.places["from"][1:], sheet.places["to"][1:]
            return sheet
    titles = ("from", "to", *more) if _starts_with_link(table, more) else ()
    return Sheet(table.headed(*titles) if titles else table, {"from": _FROM, "to": _TO, **more})


def _names_nodes(sheet: Sheet) -> bool:
    """Whether a seeming header such as "node1, node2" is a link, as these names come again."""
    places = sheet.places["from"] + sheet.places["to"]
    names = {sheet.header.cells[place] for place in places}
    plain = any(heading(name) in ("from", "to", "source", "target", "start", "end") for name in names)
    return not plain and any(names.intersection(sheet.cells(place)) for place in places)


def _starts_with_link(table: Table, more: Mapping[str, str]) -> bool:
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


def _ends(sheet: Sheet) -> list[tuple[Row, tuple[str, str]]]:
    """Each row, with the names at the ends of its link."""
    table = sheet.table
    start, end = sheet.require("from", "to")
    for row, column in product(sheet.rows, (start, end)):
        if not table.text(row, column):
            raise table.error(row, "is empty; a link needs a node at each end", column)
        if "\n" in row.cells[column]:
            raise table.error(row, "runs over several lines; is a quotation mark left open?", column)
    return [(row, (str(row.cells[start]), str(row.cells[end]))) for row in sheet.rows]
