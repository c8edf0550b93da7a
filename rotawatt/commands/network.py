"""`rotawatt network`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import rotawatt
from rotawatt import reports
from rotawatt.commands import options as shared
from rotawatt.commands.options import argument, option
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, choice, located
from rotawatt.readers.text import read_bytes
from rotawatt.reports import console


def network(
    file: Annotated[Path, argument("FILE", "A table of links or a matrix, GraphML, GML or JSON.")],
    sources: Annotated[list[str], option("ID", "A control point, by id or label. May be repeated.", "--source")],
    hits: Annotated[int, option("L", "How many links are destroyed at once.")],
    objects: Annotated[
        list[str] | None, option("ID", "A controlled object; by default, all nodes but the sources.", "--object")
    ] = None,
    names: Annotated[
        str | None, option("id|label", "What a name means that is one node's id and another's label.")
    ] = None,
    both_ways: Annotated[
        bool, typer.Option("--both-ways", help="A link that is given in one direction carries control both ways.")
    ] = False,
    hit_nodes: Annotated[bool, typer.Option("--hit-nodes", help="Nodes can be hit as well as links.")] = False,
    law: Annotated[str, typer.Option(help="The index's law: binomial, poisson or normal.")] = "binomial",
    require: Annotated[str | None, option("INDEX", "Add the cheapest links that raise the index to this.")] = None,
    candidates: Annotated[
        Path | None, option("FILE", "A table of from, to and cost; by default, every absent link costs 1.")
    ] = None,
    max_hits: Annotated[int | None, option("L", "Where the curve against hits ends.")] = None,
    method: Annotated[str, typer.Option(help="The engine: auto, exact, or fast, which samples.")] = "auto",
    table: Annotated[str | None, typer.Option(help="The table to save: curve (default), weak-links or steps.")] = None,
    **options: Annotated[Any, shared.OUTPUT | shared.SAMPLING],
) -> None:
    """The share of objects still reached when links are destroyed, the weak links, and the links to add."""
    graph = rotawatt.load_network(file, names=names, both_ways=both_ways)
    if candidates is not None:
        if require is None:
            raise InputError("--candidates lists links to add for a required index, so it needs --require")
        read_bytes(candidates)  # so that no output may overwrite it
    delivery = shared.Delivery(options)
    frame = _table(table, delivery.out, require)
    if delivery.plot:
        with located(file):
            limits.require(len(graph.nodes), limits.NETWORK_DESIGN_NODES, "nodes to draw", "leave out --plot")
    options |= {"objects": objects or None, "hit_nodes": hit_nodes, "law": law, "max_hits": max_hits}
    options |= {"require": require, "candidates": candidates, "method": method}
    with console.progress_bar("searches") as progress:
        result = rotawatt.survivability(graph, sources, hits, progress=progress, interruptible=True, **options)
        record = result.to_dict()  # which works out the curve
    delivery.send(
        result, record, table=lambda: getattr(result, frame), plot=lambda: reports.network.plot_overview(result)
    )


def _table(table: str | None, out: Path | None, require: str | None) -> str:
    """The attribute of the result that `--table` asks for."""
    if table is None:
        return "curve"
    name = choice("--table", table, ("curve", "weak-links", "steps"))
    if out is None or out.suffix.lower() == ".json":
        raise InputError("--table chooses the table to save, so it needs --out with a .csv, .tsv or .xlsx file")
    if name == "steps" and require is None:
        raise InputError("--table steps lists the links added, so it needs --require")
    return name.replace("-", "_")
