"""Node-link JSON, as NetworkX, D3, vis.js and Cytoscape write it."""

from typing import Any

from rotawatt.model.network.graph import Listing, Node, check_size
from rotawatt.model.network.links import Link
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, shown
from rotawatt.readers.markup import parse_json

Record = dict[str, Any]

_ID, _START, _END = ("id", "name", "key"), ("source", "from"), ("target", "to")


def parse_node_link(text: str) -> Listing | None:
    """What a JSON file lists as "nodes", and as "links" or "edges"; None if it has no such lists."""
    data = parse_json(text, limits.NETWORK_TOKENS)
    data = data if isinstance(data, dict) else {"elements": data}
    graphs = (data, _by_group(data.get("elements")), data.get("graph"))
    graph = next((one for one in graphs if isinstance(one, dict) and ("links" in one or "edges" in one)), None)
    if graph is None:
        return None
    listed = [_record(item, _ID) for item in _items(graph, "nodes")]
    edges = [_record(item, _START, _END) for item in _items(graph, "links" if "links" in graph else "edges")]
    check_size(len(listed), len(edges))
    links = [_link(edge, f"link {number}") for number, edge in enumerate(edges, 1)]
    ends = dict.fromkeys(name for link in links for name in link[:2])
    # D3's links may name a node by its place in the list, and its nodes need no id.
    by_place = all(map(str.isdecimal, ends)) and not any(str(node.get("id")).isdecimal() for node in listed)
    ids = [
        str(place) if by_place and "id" not in node else _name(node, _ID, f"node {place + 1}")
        for place, node in enumerate(listed)
    ]
    if by_place:
        places = {str(place): name for place, name in enumerate(ids)}
        links = [
            one._replace(start=places.get(one.start, one.start), end=places.get(one.end, one.end)) for one in links
        ]
    nodes = [Node.described(name, node) for name, node in zip(ids, listed, strict=True)]
    frames = {str(node["parent"]) for node in listed if "parent" in node and graph is not data}
    directed = graph.get("directed", data.get("directed"))
    return Listing(nodes or [*map(Node, ends)], links, directed if isinstance(directed, bool) else None, frames=frames)


def _by_group(elements: Any) -> Any:
    """Cytoscape's `elements` may be one list, in which a link is what has a source and a target."""
    if not isinstance(elements, list):
        return elements
    groups: dict[str, list[Any]] = {}
    for item in elements:
        record = _record(item, _START, _END)
        links = record.get("group") != "nodes" and all(record.keys() & set(keys) for keys in (_START, _END))
        groups.setdefault("edges" if links else "nodes", []).append(item)
    return groups


def _items(graph: Record, key: str) -> list[Any]:
    if not isinstance(items := graph.get(key, []), list):
        raise InputError(f'"{key}": must be a list')
    return items


def _record(item: Any, *structure: tuple[str, ...]) -> Record:
    """An item as one flat record. If it has the keys of its `structure` itself, its "data" is only the user's."""
    if not isinstance(item, dict):
        values = item if len(structure) > 1 and isinstance(item, list) else [item]
        return {keys[0]: value for keys, value in zip(structure, values, strict=False)}
    inner = [item[key] for key in ("data", "position") if isinstance(item.get(key), dict)]
    record = {key: value for part in (*inner, item) for key, value in part.items()}
    return {key.lower(): value for key, value in record.items()} | record


def _link(edge: Record, place: str) -> Link:
    return Link.described(_name(edge, _START, place), _name(edge, _END, place), place, edge)


def _name(record: Record, keys: tuple[str, ...], place: str) -> str:
    value = next((record[key] for key in keys if key in record), None)
    if isinstance(value, dict):  # D3 puts the node itself in a link that it has drawn
        value = value.get("id", value.get("index"))
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, list) and not any(isinstance(part, list | dict) for part in value):
        return str(tuple(value))  # NetworkX names the nodes of a grid by tuples
    if not isinstance(value, str | int | float) or not str(value).strip():
        problem = "is missing" if value is None else f"must be a name, not {shown(value)}"
        raise InputError(f'{place}: "{keys[0]}" {problem}')
    return str(value).strip()
