"""What the solvers find: a share, a structure with added links, and the steps of a design."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.summary import counted
from rotawatt.model.network.attack import Attack
from rotawatt.model.network.graph import Candidate, Network, listed
from rotawatt.model.values import limits

ROUNDING = 1e-12


class Share(NamedTuple):
    """A connected share, from `runs` draws or (None) exact, and what it says of each element that can be hit."""

    mean: Estimate
    runs: int | None
    apart: list[int]  # the objects that no source reaches, even before a hit
    if_lost: NDArray[np.float64]  # (value, low, high) over the hit sets that hold the element
    alone: NDArray[np.int64]  # objects cut off by the element's loss and no other
    stopped: str | None = None  # why the work was cut short, if it was


@dataclass(frozen=True)
class Structure:
    """The network with some links added, and its figures."""

    added: tuple[Candidate, ...]
    share: Estimate
    index: Estimate
    runs: int | None

    @classmethod
    def of(cls, attack: Attack, added: Sequence[Candidate], share: Share) -> "Structure":
        """The structure whose `share` under `attack` is known."""
        return cls(tuple(added), share.mean, share.mean.scaled(attack.factor(len(added))), share.runs)

    @property
    def cost(self) -> float:
        return math.fsum(link.cost for link in self.added)

    def meets(self, required: float) -> bool:
        """A sampled index must do so with its whole interval."""
        return self.index.low >= required - ROUNDING


class Step(NamedTuple):
    """One link added or dropped. `gain` is the index's relative rise per unit of cost, the paper's gamma."""

    action: str
    link: Candidate
    after: Structure
    gain: float | None


class Design(NamedTuple):
    """The way to a `required` index. `best` has every candidate; `cheapest` is from the exhaustive search, if made."""

    required: float
    steps: tuple[Step, ...]
    final: Structure
    best: Structure | None
    cheapest: Structure | None
    ranked_on_sample: bool
    stopped: str | None = None  # why the search was cut short, if it was


def verdict(design: Design, network: Network) -> Iterator[str]:
    """The outcome of a design; a cheaper way, or "" if none is known; and then how it was found."""

    def bill(structure: Structure) -> str:
        links = listed((network.title(link.ends) for link in structure.added), 12)
        return f"{counted(len(structure.added), 'link')} at a cost of {structure.cost:,.10g}: {links}"

    final, cheapest, wanted = design.final, design.cheapest, f"The required index of {design.required:g}"
    if final.meets(design.required):
        yield f"{wanted} is met by adding {bill(final)}." if final.added else f"{wanted} is met already."
    elif design.stopped:
        yield f"{wanted} is not met yet. The index is {figure_text(final.index)} after adding {len(final.added):,}."
    elif design.best and design.best.index.high < design.required:
        every = len(final.added) > len(design.steps)
        how = f"all {counted(len(final.added), 'candidate')}" if every else bill(final) if final.added else "no link"
        yield f"{wanted} cannot be met. The best that can be had is {figure_text(final.index)}, by adding {how}."
    else:
        why = f"the limit is {limits.NETWORK_ADDED_LINKS:,} added links"
        if len(final.added) < limits.NETWORK_ADDED_LINKS:
            why = "the interval does not clear it, and more runs may"
        yield f"{wanted} is not met: {why}. The index is {figure_text(final.index)} after adding {len(final.added):,}."
    if final.added and cheapest and cheapest.cost < final.cost:
        yield f"A cheaper way reaches {figure_text(cheapest.index)} with {bill(cheapest)}."
    else:
        yield ""
    if design.ranked_on_sample:
        yield "The candidates were ranked on a sample of the combinations, so a step may miss the very best link."
    if final.added and cheapest:
        yield "An exhaustive search finds no cheaper set of links than that."
    elif final.added and final.meets(design.required) and not design.stopped:
        yield "A cheaper set of links may exist: an exhaustive search needs a small case and exact figures."


def figure_text(figure: Estimate) -> str:
    """An exact figure to six places, and a sampled one with its interval."""
    return f"{figure.value:.6f}" if figure.low == figure.high else str(figure)
