"""A network drawn with its sources, objects, weak links and added links, and its figures against the hits."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.summary import counted
from rotawatt.model.network.graph import Network, Pair
from rotawatt.model.network.result import Survivability
from rotawatt.model.values import limits
from rotawatt.model.values.errors import expect
from rotawatt.reports.fonts import with_fonts
from rotawatt.reports.plots import COLOURS, axes_or_new, marked, name_points, new_figure, plain

Results = Survivability | Mapping[str, Survivability]

_ADDED_DRAWN = 60
_LINKS: dict[str, dict[str, Any]] = {
    "link": {"color": "0.6", "linewidth": 0.9},
    "weak link": {"color": COLOURS[1], "linewidth": 3.2},
    "added link": {"color": COLOURS[0], "linewidth": 1.8, "linestyle": (0, (3, 1.5))},
}
_NODES: dict[str, dict[str, Any]] = {
    "other node": {"marker": "o", "facecolor": "0.6", "edgecolor": "0.6", "s": 22},
    "object": {"marker": "o", "facecolor": "white", "edgecolor": "black", "s": 55},
    "source": {"marker": "s", "facecolor": "black", "edgecolor": "black", "s": 90},
    "weak node": {"marker": "D", "facecolor": "none", "edgecolor": COLOURS[1], "linewidth": 2, "s": 190},
}


def plot_network(result: Survivability, ax: Axes | None = None) -> Axes:
    """The network, at its coordinates where most nodes have them. Parallel links are bowed apart."""
    expect("result", result, Survivability, "survivability")
    network = result.network
    limits.require(len(network.nodes), limits.NETWORK_DESIGN_NODES, "nodes to draw")
    ax, points = axes_or_new(ax, 8, 6.5), _layout(network)
    weak = [result.attack.ends(element) for element in result.weakest(result.connected_share.value - 1e-12)]
    weak_links = [frozenset(ends) for ends in weak if len(ends) == 2]
    weak_nodes = [ends[0] for ends in weak if len(ends) == 1]
    added = [link.ends for link in result.final.added]
    if result.design and len(added) > _ADDED_DRAWN:  # they would hide the network
        added = [step.link.ends for step in result.design.steps[:_ADDED_DRAWN]]
    kinds = ["weak link" if frozenset(pair) in weak_links else "link" for pair in network.links]
    kinds += ["added link"] * len(added)
    lines = _lines([*network.links, *added], points)
    for kind, style in _LINKS.items():
        if chosen := [line for line, its in zip(lines, kinds, strict=True) if its == kind]:
            cut = kind == "added link" and len(added) < len(result.added)
            label = f"{kind} (the first {len(added)} of {len(result.added):,})" if cut else kind
            ax.add_collection(LineCollection(chosen, label=label, zorder=1, **style))
    sources, objects = list(result.attack.sources), list(result.attack.objects)
    others = sorted(set(range(len(points))) - {*sources, *objects})
    scale = min(1, max(0.12, 50 / len(points)))
    for (kind, look), places in zip(_NODES.items(), (others, objects, sources, weak_nodes), strict=True):
        if places:
            area = look["s"] * (scale if kind in ("object", "other node") else max(scale, 0.6))
            ax.scatter(*points[places].T, label=kind, zorder=2, **(look | {"s": area}))
    ax.set_aspect("equal", adjustable="datalim")
    ax.margins(0.08)
    ax.set_axis_off()
    guessed = sum(node.position is None for node in network.nodes) if _is_map(network) else 0
    title = f"{counted(guessed, 'node')} without coordinates, placed by their links" if guessed else None
    ax.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=5, title=title, fontsize=9)
    notable = [*sources, *weak_nodes, *(place for pair in (*added, *weak_links) for place in pair)]
    _name_nodes(ax, network, points, dict.fromkeys([*notable, *(range(len(points)) if len(points) <= 60 else ())]))
    return with_fonts(ax)


def _is_map(network: Network) -> bool:
    return 2 * len({node.position for node in network.nodes} - {None}) > len(network.nodes)


def _layout(network: Network) -> Floats:
    """A point per node, in the unit square. A flat map, such as one of the world, is stretched up to threefold."""
    graph: Any = nx.Graph()
    graph.add_nodes_from(range(len(network.nodes)))
    graph.add_edges_from(network.links)
    known = {place: node.position for place, node in enumerate(network.nodes) if node.position}
    points = _completed(graph, known) if _is_map(network) else _free_layout(graph)
    extent = np.ptp(points, axis=0)
    scaled: Floats = (points - points.min(axis=0)) / np.clip(extent / 0.7, extent.max() / 3, extent.max())
    return scaled


def _free_layout(graph: Any) -> Floats:
    """Kamada and Kawai's layout, with parts that are not connected set a little more than a diameter apart."""
    if len(graph) > 1000:
        found = nx.spring_layout(graph, seed=0, iterations=30)
    else:
        hops = dict(nx.shortest_path_length(graph))
        apart = 1 + 0.7 * max(max(row.values()) for row in hops.values())
        found = nx.kamada_kawai_layout(graph, {one: dict.fromkeys(graph, apart) | hops[one] for one in graph})
    return np.array([found[place] for place in graph])


def _completed(graph: Any, known: Mapping[int, tuple[float, float]]) -> Floats:
    """A node without coordinates goes beside its placed neighbours, or below the map; so does one of two at a spot."""
    corners = np.array(list(known.values()))
    reach, points = np.ptp(corners, axis=0).max(), {}

    def beside(point: Any, place: int, distance: float) -> Any:
        turn = place * math.pi * (3 - math.sqrt(5))  # the golden angle spreads any number of them
        return point + distance * reach * np.array([math.cos(turn), math.sin(turn)])

    taken = set()
    for place, position in known.items():
        points[place] = beside(np.array(position), place, 0.02 * (position in taken))
        taken.add(position)
    for layer in nx.bfs_layers(graph, list(known)):
        for place in (place for place in layer if place not in points):
            around = [points[other] for other in graph[place] if other in points]
            points[place] = beside(np.mean(around, axis=0), place, 0.06 if len(around) == 1 else 0.02)
    for count, place in enumerate([place for place in graph if place not in points]):
        points[place] = corners.min(axis=0) + 0.06 * reach * np.array([count % 16, -1 - count // 16])
    return np.array([points[place] for place in graph])


def _lines(pairs: Sequence[Pair], points: Floats) -> list[Floats]:
    """A line per link: straight for the first between two nodes, and bowed to alternate sides for the others."""
    before: Counter[frozenset[int]] = Counter()
    along, lines = np.linspace(0, 1, 15)[:, None], []
    for pair in pairs:
        start, end = points[sorted(pair)]
        count = before[frozenset(pair)]
        before[frozenset(pair)] += 1
        sideways = (end - start)[::-1] * (1, -1) * (-1) ** count * ((count + 1) // 2)
        lines.append(start + along * (end - start) + 0.3 * along * (1 - along) * sideways)
    return lines


def _name_nodes(ax: Axes, network: Network, points: Floats, places: Iterable[int]) -> None:
    """Each by its label if that is its own, and else by its id."""
    labels = Counter(node.label for node in network.nodes)
    names = [node.label if node.label and labels[node.label] == 1 else node.id for node in network.nodes]
    box = {"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.7}
    named = [(plain(names[place], 20), points[place]) for place in places]
    name_points(ax, named, [(0, 11), (0, -11), (8, 0), (-8, 0)], fontsize=8, bbox=box)


def plot_survivability(results: Results, ax: Axes | None = None) -> Axes:
    """The connected share (open marks) and the index (filled) against the hits, for one result or several by name."""
    ax = axes_or_new(ax)
    named = results if isinstance(results, Mapping) else {"": results}
    for result in named.values():
        expect("result", result, Survivability, "survivability")
    curves = [
        (", ".join(filter(None, (name, str(structure) if result.added else ""))), curve)
        for name, result in named.items()
        for structure, curve in result.curve.groupby("structure", sort=False)
    ]
    for column, word in (("connected_share", "share"), ("index", "index")):
        for number, (name, curve) in enumerate(curves):
            style: dict[str, Any] = marked(number) | {"markersize": 5}
            if len(named) == 1:  # the colours of the drawing
                style["color"] = ("0.35", _LINKS["added link"]["color"])[number]
            style |= {"markerfacecolor": "white", "linewidth": 1} if word == "share" else {"linewidth": 2}
            ax.plot(curve["hits"], curve[column], label=plain(f"{word}, {name}" if name else word), **style)
            band = curve[f"{column}_low"], curve[f"{column}_high"]
            ax.fill_between(curve["hits"], *band, color=style["color"], alpha=0.2, linewidth=0)
    for required in sorted({result.required for result in named.values() if result.required is not None}):
        ax.axhline(required, color="0.4", linewidth=0.8, label=f"required index, {required:g}")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="hits", ylabel="connected share and index")
    ax.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=2, fontsize=9)
    return with_fonts(ax)


def plot_overview(result: Survivability) -> tuple[Axes, Axes]:
    """The drawing and the curves, side by side."""
    left, right = new_figure(13, 6.5).subplots(1, 2, width_ratios=(5, 3))
    figures = f"connected share {result.connected_share.value:.4f}, index {result.index.value:.4f}"
    if result.added:
        figures += f"; with the added links {result.final_share.value:.4f} and {result.final_index.value:.4f}"
    left.set_title(f"{counted(result.hits, 'hit')}: {figures}", fontsize=11)
    return plot_network(result, left), plot_survivability(result, right)
