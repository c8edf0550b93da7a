"""GraphML files. NetworkX's reader merges links that share an id and drops nested graphs, so it is not used."""

import re
from collections.abc import Mapping
from xml.etree.ElementTree import Element

from rotawatt.model.network.graph import Listing, Node, check_size
from rotawatt.model.network.links import Link
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, shown
from rotawatt.readers.markup import xml_tree


def parse_graphml(text: str) -> Listing:
    """What the text of a GraphML file lists. Nested graphs are flattened."""
    check_size(*(re.subn(rf"<(?:\w{{1,20}}:)?{tag}\s", "", text)[1] for tag in ("node", "edge")))
    root = xml_tree(text, limits.NETWORK_TOKENS)
    if (count := len(root.findall("{*}graph"))) != 1:
        raise InputError(f"holds {count} graphs, and must hold one")
    if root.find(".//{*}hyperedge") is not None:
        raise InputError("<hyperedge> is not supported; draw a shared bus as a node with a link to each member")
    graphs = root.findall(".//{*}graph")
    names = {key.get("id"): key.get("attr.name") for key in root.iterfind("{*}key")}
    keys = (key for key in root.iterfind("{*}key") if key.get("for") != "node" and key.findtext("{*}default"))
    usual = {key.get("attr.name", ""): key.findtext("{*}default", "").strip() for key in keys}
    nodes = [node for graph in graphs for node in graph.iterfind("{*}node")]
    edges = [(graph, edge) for graph in graphs for edge in graph.iterfind("{*}edge")]
    links = [
        Link.described(_needed(edge, "source"), _needed(edge, "target"), f"link {number}", usual | _data(edge, names))
        for number, (_, edge) in enumerate(edges, 1)
    ]
    return Listing(
        [Node.described(_needed(node, "id"), _drawing(node) | _data(node, names)) for node in nodes],
        links,
        any(edge.get("directed", graph.get("edgedefault")) in ("true", "directed") for graph, edge in edges),
        frames={_needed(node, "id") for node in nodes if node.findall("{*}graph") or node.get("yfiles.foldertype")},
        drawn="yworks.com" in text,
    )


def _needed(element: Element, name: str) -> str:
    if not (value := element.get(name, "").strip()):
        raise InputError(f"a <{element.tag.rpartition('}')[2]}> needs the attribute {shown(name)}")
    return value


def _data(element: Element, names: Mapping[str | None, str | None]) -> dict[str, str]:
    texts = {data.get("key", ""): (data.text or "").strip() for data in element.iterfind("{*}data")}
    return {names.get(key) or key: text for key, text in texts.items() if text}


def _drawing(node: Element) -> dict[str, str]:
    """yEd's label and place. A screen's y runs downwards."""
    found = {"label": node.findtext("{*}data//{*}NodeLabel", "")} if node.findall("{*}data//{*}NodeLabel") else {}
    for box in node.findall("{*}data//{*}Geometry")[:1]:
        down = box.get("y", "")
        found |= {"x": box.get("x", ""), "y": down[1:] if down.startswith("-") else f"-{down}"}
    return found
