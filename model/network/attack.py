"""What is asked of a network, and the laws that turn its connected share into an index.

The source is Batukov, Sklyar and Degtyarenko, "A method of ensuring the survivability of distributed control
systems" (2003), whose equations are cited by number.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rotawatt.model.network.graph import Candidate, Network
from rotawatt.model.values import limits, units
from rotawatt.model.values.errors import InputError, choice, located, shown
from rotawatt.model.values.spec import bounded, checked, whole

LAWS = ("binomial", "poisson", "normal")

as_index = bounded(units.share, 0, 1, 'an index from 0 to 1, such as 0.65 or "65%"')
as_cost = bounded(units.number, 1e-12, 1e15, "a cost above 0 (from 1e-12 to 1e15)")


def spared(law: str, elements: int, hits: int) -> float:
    """The probability of not suffering exactly `hits` hits, where each element is hit with q = hits / elements.

    Equations 4 to 6. The printed equation 6 leaves its upper bound open, so the normal law is given the same meaning
    as the other two: its mass within half a hit of the mean stands for "exactly".
    """
    if hits == 0 or (hits == elements and law != "poisson"):
        return 0.0
    q = hits / elements
    if law == "normal":
        return math.erfc(0.5 / math.sqrt(2 * hits * (1 - q)))
    if law == "poisson":
        return -math.expm1(hits * math.log(hits) - hits - math.lgamma(hits + 1))
    ways = math.log(math.comb(elements, hits))
    return -math.expm1(ways + hits * math.log(q) + (elements - hits) * math.log1p(-q))


def countable(elements: int, size: int, hits: int, *, effort: float = 1.0, insist: bool = False) -> bool:
    """Whether every set of one or more `hits` can be counted, in a network of `size` nodes and links.

    `effort` is the part of the limit on steps that may be used. With `insist`, a no is a `LimitError`.
    """
    combinations, steps = math.comb(elements, hits), math.comb(elements - 1, hits - 1) * size
    if insist:
        advice = "the methods auto and fast serve this"
        limits.require(combinations, limits.NETWORK_COMBINATIONS, "combinations", advice)
        limits.require(steps, limits.NETWORK_EXACT_STEPS, "steps to count every combination", advice)
    return combinations <= limits.NETWORK_COMBINATIONS and steps <= limits.NETWORK_EXACT_STEPS * effort


@dataclass(frozen=True)
class Attack:
    """`hits` elements of a network destroyed at once. The elements are its links and then, with `hit_nodes`, its nodes.

    `sources` and `objects` are places in `network.nodes`.
    """

    network: Network
    sources: tuple[int, ...]
    objects: tuple[int, ...]
    hits: int
    law: str = "binomial"
    hit_nodes: bool = False

    @classmethod
    def named(cls, network: Network, sources: Any, objects: Any, hits: int, law: str, hit_nodes: bool) -> "Attack":
        """The attack that a user describes, checked. Without `objects`, they are all nodes but the sources."""
        sources, objects = _names(network, sources), None if objects is None else _names(network, objects)
        if clashes := network.clashes([*sources, *(objects or ())]):
            network = replace(network, notes=(*network.notes, *clashes))
        origins = _places(network, sources, "source")
        others = sorted(set(range(len(network.nodes))) - set(origins))
        targets = tuple(others) if objects is None else _places(network, objects, "object")
        if both := set(origins) & set(targets):
            raise InputError(f"node {network.nodes[min(both)]} is given as a source and as an object; it must be one")
        if not targets:
            raise InputError("every node is a source, so there is no object to reach")
        elements = len(network.links) + hit_nodes * len(network.nodes)
        if (hits := int(checked("hits", hits, whole(0, 10**9)))) > elements:
            kind = "links and nodes" if hit_nodes else "links"
            raise InputError(f"hits = {hits}: must be from 0 to {elements}, the number of {kind}")
        return cls(network, origins, targets, hits, choice("law", law, LAWS), bool(hit_nodes))

    @property
    def elements(self) -> int:
        """The paper's m: how many things can be hit."""
        return len(self.network.links) + self.hit_nodes * len(self.network.nodes)

    def ends(self, element: int) -> tuple[int, ...]:
        """The two nodes of an element that is a link, or the node that it is."""
        links = self.network.links
        return links[element] if element < len(links) else (element - len(links),)

    def factor(self, added: int = 0) -> float:
        """What the share is multiplied by to give the index (equation 11), with `added` more links."""
        return spared(self.law, self.elements + added, self.hits)

    def to_dict(self) -> dict[str, Any]:
        ids = self.network.ids
        nodes = {"network": self.network.to_dict(), "sources": ids(self.sources), "objects": ids(self.objects)}
        return nodes | {"hits": self.hits, "law": self.law, "hit_nodes": self.hit_nodes}


def _names(network: Network, names: Any) -> list[object]:
    """One name or several, as a list."""
    several = isinstance(names, Iterable) and not isinstance(names, str)
    if isinstance(names, tuple) and any(node.id == str(names) for node in network.nodes):
        several = False  # NetworkX names the nodes of a grid by tuples
    return list(names) if several else [names]


def _places(network: Network, names: Sequence[object], what: str) -> tuple[int, ...]:
    """The nodes that `names` stand for: each once, in the order given."""
    with located(what):
        if not names:
            raise InputError("name at least one node")
        return tuple(dict.fromkeys(map(network.find, names)))


def candidates_from(network: Network, rows: Iterable[tuple[str, Sequence[object]]]) -> list[Candidate]:
    """Checked candidates. A row is its place in the input, and (node, node) or (node, node, cost)."""
    found: dict[frozenset[int], tuple[str, Candidate]] = {}
    for place, row in rows:
        with located(place):
            if isinstance(row, str) or not hasattr(row, "__len__") or len(row) not in (2, 3):
                raise InputError(f"{shown(row)} must be (node, node) or (node, node, cost)")
            ends = network.find(row[0]), network.find(row[1])
            if ends[0] == ends[1]:
                raise InputError(f"joins {network.nodes[ends[0]]} to itself; a link needs two nodes")
            if frozenset(ends) in found:
                raise InputError(f"{network.title(ends)} is listed already, in {found[frozenset(ends)][0]}")
            found[frozenset(ends)] = place, Candidate(ends, checked("cost", row[2], as_cost) if len(row) > 2 else 1.0)
        limits.require(len(found), limits.NETWORK_CANDIDATES, "candidates")
    if not found:
        raise InputError("there is no candidate; list at least one link")
    return [candidate for _, candidate in found.values()]
