"""From gates to a binary decision diagram, with OxiDD. The order of the variables decides its size."""

import os
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import reduce
from operator import xor
from pathlib import Path

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError

from rotawatt.model.system.structure import Gate, Structure
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, LimitError
from rotawatt.solvers.system.diagram import Diagram

_TRIAL_NODES = 400_000
_STACK = "OXIDD_STACK_SIZE"


def build(structure: Structure, advice: str = "", quickly: bool = False) -> Diagram:
    """The diagram of the system's failure.

    Every order gets a short trial, and `quickly` that is all. If none finishes, the one that got furthest gets the
    whole limit of nodes, and then the file's own order does.
    """
    reached = {}
    for order in _orders(structure):
        if isinstance(outcome := _attempt(structure, order, min(_TRIAL_NODES, limits.DIAGRAM_NODES)), Diagram):
            return outcome
        reached[order] = outcome
    for order in () if quickly else dict.fromkeys([max(reached, key=reached.__getitem__), next(iter(reached))]):
        if isinstance(outcome := _attempt(structure, order, limits.DIAGRAM_NODES), Diagram):
            return outcome
    raise LimitError(f"the decision diagram needs more than the limit of {limits.DIAGRAM_NODES:,} nodes", advice)


def _orders(structure: Structure) -> list[tuple[int, ...]]:
    """Depth-first orders, visiting a gate's inputs as written, smallest first, last first or most shared first."""
    leaves = [1.0] * len(structure.names)
    for gate in structure.gates:
        leaves.append(sum(leaves[node] for node in gate.inputs))
    uses = Counter(node for gate in structure.gates for node in gate.inputs)
    arrangements: list[Callable[[Sequence[int]], Sequence[int]]] = [
        lambda inputs: inputs,
        lambda inputs: sorted(inputs, key=leaves.__getitem__),
        lambda inputs: inputs[::-1],
        lambda inputs: sorted(inputs, key=lambda node: -uses[node]),
    ]
    return list(dict.fromkeys(_depth_first(structure, arrange) for arrange in arrangements))


def _depth_first(structure: Structure, arrange: Callable[[Sequence[int]], Sequence[int]]) -> tuple[int, ...]:
    count = len(structure.names)
    seen: dict[int, None] = {}
    waiting = [count + len(structure.gates) - 1]
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen[node] = None
            if node >= count:
                waiting += arrange(structure.gates[node - count].inputs)[::-1]
    return tuple(node for node in seen if node < count)


def _attempt(structure: Structure, order: Sequence[int], capacity: int) -> Diagram | int:
    """The diagram or, if `capacity` nodes do not hold it, the number of gates that were done."""
    manager = _manager(capacity, len(order))
    manager.add_vars(len(order))
    last_use = {node: number for number, gate in enumerate(structure.gates) for node in gate.inputs}
    most_events = 2 if capacity < limits.DIAGRAM_NODES else 12  # collections: more mean a slow order
    functions = {element: manager.var(level) for level, element in enumerate(order)}
    for number, gate in enumerate(structure.gates):
        top = _fitted(manager, gate, [functions[node] for node in gate.inputs], capacity)
        if top is None or manager.gc_count() > most_events:
            return number
        functions[len(order) + number] = top
        for node in gate.inputs:
            if last_use[node] == number:
                functions.pop(node, None)
    return _export(manager, functions[len(order) + number], order)


def _manager(capacity: int, levels: int) -> BDDManager:
    """OxiDD's worker reserves a stack of 1 GiB unless the environment names a size. It recurses once per level."""
    if _STACK in os.environ:
        return BDDManager(capacity, min(capacity, 1 << 20), 1)
    os.environ[_STACK] = str((8 << 20) + 2048 * levels)
    try:
        return BDDManager(capacity, min(capacity, 1 << 20), 1)
    finally:
        del os.environ[_STACK]


def _fitted(manager: BDDManager, gate: Gate, inputs: list[BDDFunction], capacity: int) -> BDDFunction | None:
    """A gate's function, or None if there is no room. It gets a second try if dead nodes had taken much of that."""
    before = manager.approx_num_inner_nodes()
    with suppress(DDMemoryError):
        return _apply(manager, gate, inputs)
    if before > capacity / 4:
        manager.gc()
        if capacity - manager.num_inner_nodes() > 1.5 * (capacity - before):
            with suppress(DDMemoryError):
                return _apply(manager, gate, inputs)
    return None


def _apply(manager: BDDManager, gate: Gate, inputs: list[BDDFunction]) -> BDDFunction:
    if gate.kind == "not":
        return ~inputs[0]
    inputs = sorted(inputs, key=lambda function: -(function.node_level() or 0))  # each then goes on top of the last
    false = manager.false()
    if gate.kind == "xor":
        return reduce(xor, inputs, false)
    reached = {0: manager.true()}  # by k: at least k of the inputs so far are true
    for seen, function in enumerate(inputs, 1):
        fewest = max(1, gate.least - (len(inputs) - seen))
        for count in range(min(seen, gate.least), fewest - 1, -1):
            reached[count] = function.ite(reached[count - 1], reached.get(count, false))
        reached.pop(fewest - 2, None)
    return reached.get(gate.least, false)


def _export(manager: BDDManager, top: BDDFunction, order: Sequence[int]) -> Diagram:
    """OxiDD's diagram as arrays. Its DDDMP file is some twenty times quicker than a walk from Python."""
    if top.node_level() is None:
        return Diagram.of(np.zeros((0, 3), np.int32), int(top.valid()), order)
    try:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "diagram"
            manager.export_dddmp(path, [top], ascii=True)
            with path.open(encoding="ascii") as file:
                header = {words[0]: words[1:] for words in map(str.split, iter(file.readline, ".nodes\n"))}
                ends = [int(file.readline().split()[1] == "T") for _ in range(2)]
                rows = np.loadtxt(file, np.int32, comments=".", usecols=(1, 2, 3), ndmin=2)
    except OSError as error:
        raise InputError(f"the decision diagram needs a temporary folder with room in it: {error}") from None
    numbers = np.array([0, *ends], np.int32)
    rows[:, 0] = np.array(header[".ids"], np.int32)[rows[:, 0]]
    rows[:, 1:] = np.where(rows[:, 1:] <= 2, numbers[np.minimum(rows[:, 1:], 2)], rows[:, 1:] - 1)
    return Diagram.of(rows, int(header[".rootids"][0]) - 1, order)
