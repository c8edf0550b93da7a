"""When a system is down: the one form that paths, cut sets, expressions and fault trees all take."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from rotawatt.model.values.errors import InputError

Kind = Literal["atleast", "not", "xor"]


class Formula(NamedTuple):
    """A condition on failures, over names and other formulas. "atleast" stands for and, or, true and false too."""

    kind: Kind
    inputs: Sequence["Formula | str"]
    least: int = 0


def any_of(inputs: Sequence[Formula | str]) -> Formula:
    return Formula("atleast", inputs, 1)


def all_of(inputs: Sequence[Formula | str]) -> Formula:
    return Formula("atleast", inputs, len(inputs))


def names_in(formula: Formula | str) -> Iterator[str]:
    """The names that `formula` mentions, from left to right."""
    if isinstance(formula, str):
        yield formula
    else:
        for part in formula.inputs:
            yield from names_in(part)


def names_under(top: Formula | str, definitions: Mapping[str, Formula | str]) -> set[str]:
    """The names that `top` depends on, through `definitions`, which come inputs first."""
    used = set(names_in(top))
    for name in reversed(list(definitions)):
        if name in used:
            used.update(names_in(definitions[name]))
    return used


def inputs_first(definitions: Mapping[str, Formula | str], what: str) -> list[str]:
    """The defined names, each after those that it mentions. A cycle among these `what` is refused, with its names."""
    done: dict[str, None] = {}
    for root in definitions:
        trail = {} if root in done else {root: names_in(definitions[root])}
        while trail:
            name = next(reversed(trail))
            inner = next((part for part in trail[name] if part in definitions and part not in done), None)
            if inner is None:
                done[trail.popitem()[0]] = None
            elif inner in trail:
                cycle = [*list(trail)[list(trail).index(inner) :], inner]
                told = cycle if len(cycle) <= 20 else [*cycle[:10], "...", *cycle[-9:]]
                raise InputError(f"these {what} form a cycle: {' -> '.join(told)}")
            else:
                trail[inner] = names_in(definitions[inner])
    return list(done)


class Gate(NamedTuple):
    """A formula over node numbers."""

    kind: Kind
    inputs: tuple[int, ...]
    least: int


@dataclass(frozen=True)
class Structure:
    """Nodes 0, 1, ... are the failures of the elements in `names`. The gates follow, each after its inputs.

    The last gate is true while the system is down.
    """

    names: tuple[str, ...]
    gates: tuple[Gate, ...]

    @classmethod
    def of(cls, top: Formula | str, definitions: Mapping[str, Formula | str], elements: Iterable[str]) -> "Structure":
        """The part of `definitions` that `top` depends on, and those of `elements` that it mentions, in their order.

        `definitions` must come inputs first, and every name must be known.
        """
        used = names_under(top, definitions)
        names = tuple(name for name in elements if name in used)
        nodes = {name: number for number, name in enumerate(names)}
        gates: list[Gate] = []

        def node(formula: Formula | str) -> int:
            if isinstance(formula, str):
                return nodes[formula]
            gates.append(Gate(formula.kind, tuple([node(part) for part in formula.inputs]), formula.least))
            return len(names) + len(gates) - 1

        for name, formula in definitions.items():
            if name in used:
                nodes[name] = node(formula)
        node(any_of([top]))
        return cls(names, tuple(gates))

    @property
    def coherent(self) -> bool:
        """Whether it is free of not and xor, so that no failure can bring the system back."""
        return all(gate.kind == "atleast" for gate in self.gates)

    def works(self, up: int) -> bool:
        """Whether a coherent system works while the elements whose bits are set in `up` do."""
        down = [not up >> number & 1 for number in range(len(self.names))]
        for gate in self.gates:
            down.append(sum([down[node] for node in gate.inputs]) >= gate.least)
        return not down[-1]

    def worst_cut(self, values: Sequence[float], combine: Callable[[Sequence[float]], float]) -> float:
        """The most that `combine`, such as min or sum, gives for the elements' `values` in a coherent system's cut set.

        An element that reaches the cut set through several gates counts as often. A gate that is constant gives 0.
        """
        nodes = list(values)
        for gate in self.gates:
            largest = sorted((nodes[node] for node in gate.inputs), reverse=True)
            nodes.append(combine(largest[: gate.least]) if 0 < gate.least <= len(largest) else 0.0)
        return nodes[-1]

    def path_matrix(self, most: int) -> list[int] | None:
        """A coherent system's minimal success paths, a bit word each; None if some step has more than `most`."""
        paths = [[1 << number] for number in range(len(self.names))]
        for gate in self.gates:
            count = len(gate.inputs)
            needed = count - gate.least + 1  # inputs that must work
            ways: dict[int, list[int]] = {0: [0]}  # by the number of inputs that work so far
            for seen, node in enumerate(gate.inputs, 1):
                for working in range(min(seen, needed), max(0, needed - (count - seen) - 1), -1):
                    fewer, same = ways.get(working - 1, []), ways.get(working, [])
                    if len(same) + len(fewer) * len(paths[node]) > most:
                        return None
                    ways[working] = same + [first | second for first in fewer for second in paths[node]]
            paths.append(_minimal(ways.get(needed, [])))
        return paths[-1]


def _minimal(words: Iterable[int]) -> list[int]:
    kept: list[int] = []
    for word in sorted(words, key=int.bit_count):
        if not any(shorter & word == shorter for shorter in kept):
            kept.append(word)
    return kept
