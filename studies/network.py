"""The survivability of a control network: the one call that checks the question and puts the solvers to it."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, Unpack

from rotawatt.model.figures.sampling import Sampling, SamplingOptions
from rotawatt.model.network.attack import Attack, as_index, candidates_from, countable
from rotawatt.model.network.findings import Structure
from rotawatt.model.network.graph import Candidate, Network, listed
from rotawatt.model.network.result import Curves, Survivability
from rotawatt.model.values import limits
from rotawatt.model.values.errors import STOPS, InputError, LimitError, choice, located, shown, why_stopped
from rotawatt.model.values.spec import checked, whole
from rotawatt.readers.network.edges import read_candidates
from rotawatt.readers.network.load import load_network

METHODS = ("auto", "exact", "fast")
CURVE_POINTS = 20
CURVE_EFFORT = 0.15


def survivability(
    network: Any,
    sources: Any,
    hits: int,
    *,
    objects: Any = None,
    hit_nodes: bool = False,
    law: str = "binomial",
    require: float | str | None = None,
    candidates: Any = None,
    max_hits: int | None = None,
    method: str = "auto",
    names: str | None = None,
    both_ways: bool = False,
    interruptible: bool = False,
    **options: Unpack[SamplingOptions],
) -> Survivability:
    """How many objects the control points still reach when some links are lost at once, and which links to add.

    Parameters
    ----------
    network : file name, NetworkX graph or Network
        `names` and `both_ways` are as for `load_network`.
    sources, objects : a node or several
        Each by its id, or by a label that is unique. The objects are by default all nodes but the sources.
    hits : int
        The links that are lost; with `hit_nodes`, the links or nodes.
    law : "binomial", "poisson" or "normal"
        That of the number of hits, in the index.
    require : float, optional
        Add links until the index is this: any absent ones at equal cost, or those of `candidates`, a file or rows of
        (node, node, cost).
    max_hits : int, optional
        Where the curve against the number of hits ends.
    method : "auto", "exact" or "fast"
        "fast" samples, with `runs`, `seed`, `precision`, `workers`, `scheduler` and `progress` as for `run`.
    interruptible : bool, default False
        Let Ctrl-C give what has been found so far.

    Returns
    -------
    Survivability
        The connected share and the index, both from 0 to 1, the weak links and the links to add.

    Examples
    --------
    >>> import networkx as nx
    >>> survivability(nx.path_graph(5), sources=0, hits=1).connected_share.value
    0.375

    References
    ----------
    Batukov, Sklyar and Degtyarenko, "A method of ensuring the survivability of distributed control systems", 2003.
    """
    network = load_network(network, names=names, both_ways=both_ways)
    attack = Attack.named(network, sources, objects, hits, law, hit_nodes)
    sampling = Sampling.of(interruptible=interruptible, **options)
    network, method = attack.network, choice("method", method, METHODS)
    if sampling.runs == 1:
        raise InputError("runs = 1: must be 2 or more, to give an interval")
    counts = _hit_counts(attack, max_hits)
    if method == "exact" and attack.hits:
        countable(attack.elements, len(network.nodes) + len(network.links), attack.hits, insist=True)
    offers: list[Candidate] = []
    required = offered = None
    if require is not None:
        required = checked("require", require, as_index)
        limits.require(len(network.nodes), limits.NETWORK_DESIGN_NODES, "nodes in a search for links to add")
        offers, notes = _offers(network, candidates)
        _refuse_too_many(attack, required, len(offers))
        offered = None if candidates is None else [[*network.ids(ends), cost] for ends, cost in offers]
        attack = replace(attack, network=replace(network, notes=(*network.notes, *notes)))
    elif candidates is not None:
        raise InputError("candidates are links to add for a required index, so they need `require`")

    from rotawatt.solvers.network.design import Designer
    from rotawatt.solvers.network.share import Evaluator, graph_of

    evaluate = Evaluator(method, sampling)
    share, design = evaluate(graph_of(attack), attack.hits), None
    known = {"as given": Structure.of(attack, (), share)}
    if required is not None and not share.stopped:
        design = Designer(attack, offers, evaluate).design(known["as given"], required)
        if design.final.added:
            known["with added links"] = design.final
    settings: dict[str, Any] = {"require": required, "candidates": offered, "max_hits": max_hits, "method": method}
    settings |= {"runs": sampling.runs, "precision": sampling.precision, "names": network.names}
    sweep = partial(_curves, attack, [] if share.stopped or (design and design.stopped) else counts, sampling, known)
    return Survivability(attack, share, design, sweep, sampling.seed, settings)


def _offers(network: Network, candidates: Any) -> tuple[list[Candidate], list[str]]:
    """The links that may be added, and what a user should know about them."""
    if candidates is None:
        return network.absent_links(), []
    if isinstance(candidates, str | os.PathLike):
        offers, notes = read_candidates(candidates, network)
    elif isinstance(candidates, Iterable):
        rows = candidates.itertuples(index=False) if hasattr(candidates, "itertuples") else candidates
        with located("candidates"):
            offers, notes = candidates_from(network, ((f"row {at}", row) for at, row in enumerate(rows, 1))), []
    else:
        raise InputError(f"candidates = {shown(candidates)}: must be a file name, or rows of (node, node, cost)")
    present = set(map(frozenset, network.links))
    if doubles := [network.title(ends) for ends, _ in offers if frozenset(ends) in present]:
        notes.append(f"These candidates would run parallel to a link that is there: {listed(doubles)}.")
    return offers, notes


def _refuse_too_many(attack: Attack, required: float, offers: int) -> None:
    """The law's factor caps the index, so it tells at once of a requirement that takes too many links."""
    most = limits.NETWORK_ADDED_LINKS
    if attack.factor(most) < required <= attack.factor(offers):
        raise LimitError(
            f"require = {required:g}: takes more than the limit of {most:,} added links, "
            f"with which the index cannot pass {attack.factor(most):.6f}"
        )


def _hit_counts(attack: Attack, max_hits: int | None) -> list[int]:
    """The other numbers of hits on the curve: all from 1 on or, if they are many, evenly spaced ones."""
    if max_hits is None:
        last = min(attack.elements, max(6, 2 * attack.hits))
    else:
        last = int(checked("max_hits", max_hits, whole(attack.hits, attack.elements)))
    spaced = {1 + round((last - 1) * point / (CURVE_POINTS - 1)) for point in range(CURVE_POINTS)} if last else set()
    return sorted(spaced - {attack.hits})


def _curves(
    attack: Attack, counts: Sequence[int], sampling: Sampling, known: Mapping[str, Structure]
) -> tuple[Curves, str | None]:
    """The `known` structures under the other `counts` of hits too, and why that was cut short, if it was."""
    from rotawatt.solvers.network.share import Evaluator, graph_of

    evaluate = Evaluator("auto", sampling, CURVE_EFFORT).whole()
    curves = {name: {attack.hits: point} for name, point in known.items()}
    try:
        for (name, point), hits in product(known.items(), counts):
            share = evaluate(graph_of(attack, [link.ends for link in point.added]), hits)
            curves[name][hits] = Structure.of(replace(attack, hits=hits), point.added, share)
    except STOPS as stop:
        if not sampling.interruptible:
            raise
        return curves, why_stopped(stop)
    return curves, None
