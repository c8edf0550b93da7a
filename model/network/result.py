"""What is found about a network: its share and index, its weak links, and the links to add."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.stamp import stamped
from rotawatt.model.figures.summary import Rows, Summary, Viewable, counted
from rotawatt.model.network.attack import Attack
from rotawatt.model.network.findings import Design, Share, Structure, figure_text, verdict
from rotawatt.model.network.graph import Network, listed

if TYPE_CHECKING:
    import pandas as pd

WEAK_LINKS_SHOWN = 8

Curves = Mapping[str, Mapping[int, Structure]]
"""The figures against the number of hits: "as given" and, if there are any, "with added links"."""


@dataclass(frozen=True, repr=False, eq=False)
class Survivability(Viewable):
    """How a network stands an attack and, if an index was required, what to add to it."""

    _attack: Attack
    _share: Share
    _design: Design | None
    _sweep: Callable[[], tuple[Curves, str | None]]  # it also says why some points are lacking, if they are
    _seed: int
    _settings: Mapping[str, Any]

    @property
    def network(self) -> Network:
        return self._attack.network

    @property
    def sources(self) -> list[str]:
        return self.network.ids(self._attack.sources)

    @property
    def objects(self) -> list[str]:
        return self.network.ids(self._attack.objects)

    @property
    def hits(self) -> int:
        return self._attack.hits

    @property
    def required(self) -> float | None:
        return self._design.required if self._design else None

    @property
    def connected_share(self) -> Estimate:
        """The mean share of the objects that some source still reaches."""
        return self._share.mean

    @property
    def index(self) -> Estimate:
        """The share times the probability of not suffering exactly this many hits."""
        return self._share.mean.scaled(self._attack.factor())

    @property
    def added(self) -> list[list[str]]:
        """The links to add, as pairs of ids."""
        return [self.network.ids(link.ends) for link in self._design.final.added] if self._design else []

    @property
    def final_share(self) -> Estimate:
        """The connected share with the added links."""
        return self._design.final.share if self._design else self.connected_share

    @property
    def final_index(self) -> Estimate:
        """The index with the added links."""
        return self._design.final.index if self._design else self.index

    @property
    def met(self) -> bool | None:
        """Whether the added links meet the requirement; None without one."""
        return self._design.final.meets(self._design.required) if self._design else None

    @property
    def greedy_is_cheapest(self) -> bool | None:
        """Whether no cheaper set of links would do; None where no exhaustive search was made."""
        design = self._design
        return design.cheapest.cost >= design.final.cost if design and design.cheapest else None

    @property
    def curve(self) -> "pd.DataFrame":
        """The share and the index against the number of hits, "as given" and "with added links"."""
        rows = [
            {"structure": name, "hits": hits, "exact": point.runs is None, **_columns(point)}
            for name, curve in self._curves.items()
            for hits, point in curve.items()
        ]
        return _frame(rows, ["structure", "hits", *_FIGURES, "exact"])

    @property
    def weak_links(self) -> "pd.DataFrame":
        """Every link, the costliest to lose first. A node that can be hit is a row without `to`."""
        rows = []
        for element in self._ranking():
            start, end, *_ = *self.network.ids(self._ends(element)), None
            rows.append([start, end, *self._share.if_lost[element], self._share.alone[element]])
        return _frame(rows, ["from", "to", *_bounds("share_if_lost"), "cut_off_alone"])

    @property
    def steps(self) -> "pd.DataFrame":
        """Each link added or dropped on the way to the requirement, with the figures after it."""
        rows = []
        for step in self._design.steps if self._design else ():
            start, end = self.network.ids(step.link.ends)
            rows.append([step.action, start, end, step.link.cost, step.gain, *_columns(step.after).values()])
        return _frame(rows, ["action", "from", "to", "cost", "gain", *_FIGURES])

    @property
    def partial(self) -> bool:
        """Whether the work was cut short, as by Ctrl-C. The notes say what is lacking."""
        return self._stop() is not None

    @cached_property
    def _swept(self) -> tuple[Curves, str | None]:
        """Found on first use, as they cost more than all the rest."""
        return self._sweep()

    @property
    def _curves(self) -> Curves:
        return {name: dict(sorted(curve.items())) for name, curve in self._swept[0].items()}

    @property
    def _intact_share(self) -> float:
        return (len(self._attack.objects) - len(self._share.apart)) / len(self._attack.objects)

    def _stop(self) -> str | None:
        """A sentence on what was cut short, if anything was."""
        if self._share.stopped:
            lacking = "the curve and the links to add are" if self._settings["require"] is not None else "the curve is"
            return f"{self._share.stopped}: this is a partial estimate, and {lacking} left out."
        if self._design and self._design.stopped:
            return f"{self._design.stopped}: these are the links found so far, and the curve is left out."
        why = self._swept[1]
        return why and f"{why}: the curve lacks some points."

    def _ranking(self) -> list[int]:
        if self.hits == 0:
            return []
        return [int(element) for element in np.lexsort((-self._share.alone, self._share.if_lost[:, 0].round(12)))]

    def _ends(self, element: int) -> tuple[int, ...]:
        links = self.network.links
        return links[element] if element < len(links) else (element - len(links),)

    def _sampled(self) -> bool:
        points = [point for curve in self._curves.values() for point in curve.values()]
        if design := self._design:
            points += [design.best or design.final, *(step.after for step in design.steps)]
        return any(point.runs for point in points) or bool(design and design.ranked_on_sample)

    def _combinations(self) -> int | None:
        count = math.comb(self._attack.elements, self.hits)
        return count if count < 10**15 else None

    def to_dict(self) -> dict[str, Any]:
        """The record that `rotawatt network --json` prints."""
        design, ids = self._design, self.network.ids
        figures = {name: getattr(self, name) for name in ("connected_share", "index", "final_share", "final_index")}
        cheapest = None
        if design and (found := design.cheapest):
            added = [ids(link.ends) for link in found.added]
            cheapest = {"added": added, "cost": found.cost, "final_index": found.index.value}
        record = {
            **{name: figure.value for name, figure in figures.items()},
            "intervals": {name: figure.to_dict() for name, figure in figures.items()},
            "method": "fast" if self._share.runs else "exact",
            "runs": self._share.runs,
            "element_count": self._attack.elements,
            "combinations": self._combinations(),
            "intact_share": self._intact_share,
            "met": self.met,
            "added": self.added,
            "cost": design.final.cost if design else 0.0,
            "greedy_is_cheapest": self.greedy_is_cheapest,
            "cheapest": cheapest,
            **{name: _records(getattr(self, name)) for name in ("steps", "curve", "weak_links")},
            "partial": self.partial,
            **self.summary().record(),
            "seed": self._seed if self._sampled() else None,
            "inputs": self._attack.to_dict() | dict(self._settings),
        }
        return stamped(record)

    def summary(self) -> Summary:
        attack, kinds = self._attack, "links and nodes" if self._attack.hit_nodes else "links"
        title = (
            f"{self.network.summary().title}; {counted(len(attack.sources), 'source')} and "
            f"{counted(len(attack.objects), 'object')}; {counted(self.hits, 'hit')} among {attack.elements:,} {kinds}"
        )
        tables = [self._step_rows(), self._curve_rows(), self._weak_rows()]
        answer, details = [self._headline()], self._details()
        if self._design:
            outcome, cheaper, *more = verdict(self._design, self.network)
            answer += filter(None, [outcome, cheaper])
            details += more
        elif weakest := tables[-1][1:2]:
            answer.append(f"The costliest to lose is {weakest[0][0]}.")
        return Summary(title, [rows for rows in tables if len(rows) > 1], self._notes(), answer, details)

    def _headline(self) -> str:
        share = self.connected_share.value
        digits = max(3, 2 + math.ceil(-math.log10(max(1 - share, 1e-9))))  # enough to show what is lost
        reached = f"{100 * share:.{digits}g}% of the objects are reached on average"
        return f"After {counted(self.hits, 'hit')}, {reached}; the index is {self.index.value:.4g}."

    def _curve_rows(self) -> Rows:
        given, *others = self._curves.values()
        rows = [["hits", "share", "index", *["share, links added", "index, links added"] * len(others)]]
        for hits in (hits for hits in given if all(hits in other for other in others)):
            rows.append([str(hits), *(text for curve in self._curves.values() for text in _texts(curve[hits]))])
        return rows

    def _weak_rows(self) -> Rows:
        rows = [["costliest to lose", "share if it is hit", "objects it alone cuts off"]]
        for element in self._ranking()[:WEAK_LINKS_SHOWN]:
            if (share := Estimate(*self._share.if_lost[element])).value < self._intact_share:
                name = "node " * (len(ends := self._ends(element)) == 1) + self.network.title(ends)
                rows.append([name, figure_text(share), str(self._share.alone[element])])
        return rows

    def _step_rows(self) -> Rows:
        rows = [["step", "link", "cost", "gain per cost", "share", "index"]]
        for number, (action, link, after, gain) in enumerate(self._design.steps if self._design else (), 1):
            cells = [self.network.title(link.ends), f"{link.cost:,.10g}", "" if gain is None else f"{gain:.4g}"]
            rows.append([f"{number} {action}", *cells, *_texts(after)])
        return rows

    def _notes(self) -> list[str]:
        notes = list(filter(None, [self._stop()]))
        runs, asked = self._share.runs, self._settings["precision"]
        if runs and asked and not self._share.stopped and self.connected_share.precision > asked:
            notes.append(f"A precision of {100 * asked:g}% was not reached within {runs:,} draws.")
        if apart := self._share.apart:
            which = f"{counted(len(apart), 'object')} ({listed(self.network.ids(apart))})"
            notes.append(f"Even before a hit, no source reaches {which}; the share counts that.")
        return [*notes, *self.network.notes]

    def _details(self) -> list[str]:
        count, runs = self._combinations(), self._share.runs
        ways = counted(count, "combination") if count else "over 1e15 combinations"
        details = [f"Sampled: {runs:,} draws stand for {ways}." if runs else f"Exact, over {ways}."]
        if self._sampled():
            details.append(f"Brackets hold the 95% interval of a sampled figure (seed {self._seed}).")
        elif self._settings["runs"] or self._settings["precision"]:
            details.append("Nothing needed sampling, so the runs and the precision asked for had no effect.")
        spared = f"{self._attack.factor():.6f}, the probability of not suffering exactly {counted(self.hits, 'hit')}"
        return [*details, f"The index as given is the share times {spared}, by the {self._attack.law} law."]


def _bounds(name: str) -> list[str]:
    return [name, f"{name}_low", f"{name}_high"]


_FIGURES = [*_bounds("connected_share"), *_bounds("index")]


def _columns(structure: Structure) -> dict[str, float]:
    numbers = [*structure.share.to_dict().values(), *structure.index.to_dict().values()]
    return dict(zip(_FIGURES, numbers, strict=True))


def _frame(rows: Sequence[Any], columns: list[str]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows, columns=columns)


def _records(frame: "pd.DataFrame") -> list[Any]:
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def _texts(structure: Structure) -> tuple[str, str]:
    return figure_text(structure.share), figure_text(structure.index)
