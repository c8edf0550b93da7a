"""A network from a NetworkX graph, or from a file whose content tells its format."""

import os
import re
from dataclasses import replace
from itertools import islice
from typing import Any

from rotawatt.model.network.graph import NAMES, Listing, Network
from rotawatt.model.network.links import IN_SERVICE, PARALLEL
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, LimitError, choice, located, shown
from rotawatt.model.values.notes import was_read
from rotawatt.readers.markup import JSON_START, decode_xml
from rotawatt.readers.network.edges import edge_list
from rotawatt.readers.network.gml import parse_gml
from rotawatt.readers.network.graphml import parse_graphml
from rotawatt.readers.network.matrix import adjacency
from rotawatt.readers.network.node_link import parse_node_link
from rotawatt.readers.tables import Table, is_workbook, parse_table, text_table
from rotawatt.readers.text import FileName, decode, read_bytes

_READ = "edge lists and adjacency matrices (CSV, TSV, xlsx), GraphML, GML and node-link JSON"
_NOT_READ = {
    "GEXF": rb"<gexf",
    "Pajek": rb"(?im)^\*(vertices|network)\s",
    "DOT": rb"(?im)^\s*(strict\s+)?(di)?graph\b[^\n\[,;]*\n?\{",
    "Matrix Market": rb"^%%MatrixMarket",
    "a MATPOWER case": rb"mpc\.branch",
    "DIMACS": rb"(?m)^p (edge|col|sp|max) \d",
}


def load_network(source: Any, *, names: str | None = None, both_ways: bool = False) -> Network:
    """Read a control network.

    Parameters
    ----------
    source : file name or NetworkX graph
        An edge list or an adjacency matrix (CSV, TSV, xlsx), GraphML, GML or node-link JSON, told by its content.
    names : "id" or "label", optional
        What a name means that is one node's id and another's label. By default, the id.
    both_ways : bool, default False
        Take a link that is given in one direction to carry control both ways. Without it, such a link is refused.

    Returns
    -------
    Network
        Its links in service. One that is given in both directions counts once.

    Examples
    --------
    >>> import networkx as nx
    >>> len(load_network(nx.cycle_graph(4).to_directed()).links)
    4
    """
    if isinstance(source, Network):
        network = source
    elif hasattr(source, "is_multigraph"):
        network = Network.build(Listing.of_graph(source), both_ways)
    elif isinstance(source, str | os.PathLike):
        found = _listing(read_bytes(source), source)
        with located(source):
            network = Network.build(found, both_ways)
        told = "; ".join([network.summary().title, *network.read])
        was_read(source, told, nodes=len(network.nodes), links=len(network.links))
    else:
        raise InputError(f"network = {shown(source)}: must be a file name or a NetworkX graph")
    return network if names is None else replace(network, names=choice("names", names, NAMES))


def _listing(data: bytes, path: FileName) -> Listing:
    if is_workbook(data):
        return _tabled(parse_table(data, path))
    head = data[:100_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")  # ASCII shows in any encoding
    if re.match(rb"(?s)(?=<).*?<(\w+:)?graphml", head):
        text = decode_xml(data, path)
        with located(path):
            return parse_graphml(text)
    text = decode(data, path)
    with located(path):
        other = next((name for name, sign in _NOT_READ.items() if re.search(sign, head)), None)
        if re.match(JSON_START, text):
            if found := parse_node_link(text):
                return found
            other = 'JSON without a list of "links" or "edges"'
        elif re.search(rb"(^|\s)graph[\s\xc2\xa0]*\[", head) and not other:
            return parse_gml(text)
        if other or re.match(rb"<[?!]", head):
            raise InputError(f"is {other or 'XML, but not GraphML'}, which is not read; these are: {_READ}")
    found = _tabled(_table(text, path))
    return found._replace(directed=True) if re.search(rb"(?im)^[%#] *(asym|directed graph)\b", head) else found


def _tabled(table: Table) -> Listing:
    return adjacency(table) or edge_list(table)


def _table(text: str, path: FileName) -> Table:
    """Without the comments of KONECT and the like, and with what NetworkX writes made into cells."""
    if next(islice(re.finditer(r"[^\s,;|][^\n]*", text), most := 2 * limits.NETWORK_LINKS, None), None):
        raise LimitError(f"{path}: over {most:,} rows, and the limit is {limits.NETWORK_LINKS:,} links")
    if re.search(r"(?m)^%([ %]|[^,;\t\n]*$)", text):  # or else % begins a name
        text = re.sub(r"(?m)^%.*", "", text)
    with located(path):
        text = re.sub(r"(?m)[ \t,;]\{(?:'[^{\n]*)?\}$", _attributes, text)
    return text_table(re.sub(r'(?<![^\s,;])\([^()"\n]*,[^()"\n]*\)(?![^\s,;])', r'"\g<0>"', text), path)


def _attributes(written: re.Match[str]) -> str:
    """NetworkX writes a link's attributes after it. They are dropped, unless they could change the answer."""
    for key in (*IN_SERVICE, *PARALLEL):
        if f"'{key}':" in written[0]:
            raise InputError(f"{key} is not read from a link's attributes in braces; save the graph as GraphML")
    return ""
