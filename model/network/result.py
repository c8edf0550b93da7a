"""What is found about a network: its share and index, its weak links, and the links to add."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.stamp import recorded, stamped
from rotawatt.model.figures.summary import Rows, Summary, Viewable, counted
from rotawatt.model.network.attack import Attack
from rotawatt.model.network.findings import Design, Share, Structure, figure_text, verdict
from rotawatt.model.network.graph import listed

if TYPE_CHECKING:
    import pandas as pd

_WEAK_LINKS_SHOWN = 8
_ENDS = ("", "_low", "_high")
_FIGURES = [name + end for name in ("connected_share", "index") for end in _ENDS]

Curves = Mapping[str, Mapping[int, Structure]]
"""The figures against the number of hits: "as given" and, if there are any, "with added links"."""

Sweep = Callable[[], tuple[Curves, str | None]]
"""It finds the curves, and says why some points are lacking, if they are."""


class Survivability(Viewable):
    """How a network stands an attack and, if an index was `required`, what to add to it.

    `connected_share` is the mean share of the objects that some source still reaches, and `index` is that times the
    probability of not suffering exactly this many hits. With the links `added`, as pairs of ids, they are `final_share`
    and `final_index`. `met` says whether those links meet the requirement, and `greedy_is_cheapest` whether no cheaper
    set would do; it is None where no exhaustive search was made.
    """

    def __init__(
        self, attack: Attack, share: Share, design: Design | None, sweep: Sweep, seed: int, settings: Mapping[str, Any]
    ) -> None:
        given = Structure.of(attack, (), share)
        self.attack = attack
        self.design = design
        self.network = attack.network
        self.sources = self.network.ids(attack.sources)
        self.objects = self.network.ids(attack.objects)
        self.hits = attack.hits
        self.connected_share = given.share
        self.index = given.index
        self.final = design.final if design else given
        self.added = [self.network.ids(link.ends) for link in self.final.added]
        self.final_share = self.final.share
        self.final_index = self.final.index
        self.required = design.required if design else None
        self.met = self.final.meets(design.required) if design else None
        self.greedy_is_cheapest = design.cheapest.cost >= self.final.cost if design and design.cheapest else None
        self._share = share
        self._intact_share = (len(attack.objects) - len(share.apart)) / len(attack.objects)
        self._steps = design.steps if design else ()
        self._sweep = sweep
        self._seed = seed
        self._settings = settings

    @property
    def curve(self) -> "pd.DataFrame":
        """The share and the index against the number of hits, "as given" and "with added links"."""
        points = ((name, hits, point) for name, curve in self._curves.items() for hits, point in curve.items())
        rows = [[name, hits, *_figures(point), point.runs is None] for name, hits, point in points]
        return _frame(rows, ["structure", "hits", *_FIGURES, "exact"])

    @property
    def weak_links(self) -> "pd.DataFrame":
        """Every link, the costliest to lose first. A node that can be hit is a row without `to`."""
        rows = []
        for element in self._ranking():
            start, end, *_ = *self.network.ids(self.attack.ends(element)), None
            rows.append([start, end, *self._share.if_lost[element], self._share.alone[element]])
        return _frame(rows, ["from", "to", *(f"share_if_lost{end}" for end in _ENDS), "cut_off_alone"])

    @property
    def steps(self) -> "pd.DataFrame":
        """Each link added or dropped on the way to the requirement, with the figures after it."""
        ids = self.network.ids
        rows = [[one.action, *ids(one.link.ends), one.link.cost, one.gain, *_figures(one.after)] for one in self._steps]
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

    def _stop(self) -> str | None:
        """A sentence on what was cut short, if anything was."""
        if self._share.stopped:
            lacking = "the curve and the links to add are" if self._settings["require"] is not None else "the curve is"
            return f"{self._share.stopped}: this is a partial estimate, and {lacking} left out."
        if self.design and self.design.stopped:
            return f"{self.design.stopped}: these are the links found so far, and the curve is left out."
        why = self._swept[1]
        return why and f"{why}: the curve lacks some points."

    def _ranking(self) -> list[int]:
        order = np.lexsort((-self._share.alone, self._share.if_lost[:, 0].round(12)))
        return list(map(int, order)) if self.hits else []

    def weakest(self, below: float) -> list[int]:
        """The few elements that cost most to lose, of those whose loss leaves a share `below` this."""
        return [one for one in self._ranking()[:_WEAK_LINKS_SHOWN] if self._share.if_lost[one, 0] < below]

    def _sampled(self) -> bool:
        points = [point for curve in self._curves.values() for point in curve.values()]
        if design := self.design:
            points += [design.best or design.final, *(step.after for step in design.steps)]
        return any(point.runs for point in points) or bool(design and design.ranked_on_sample)

    def _combinations(self) -> int | None:
        count = math.comb(self.attack.elements, self.hits)
        return count if count < 10**15 else None

    def to_dict(self) -> dict[str, Any]:
        """The record that `rotawatt network --json` prints."""
        figures = {name: getattr(self, name) for name in ("connected_share", "index", "final_share", "final_index")}
        cheapest = None
        if self.design and (found := self.design.cheapest):
            added = [self.network.ids(link.ends) for link in found.added]
            cheapest = {"added": added, "cost": found.cost, "final_index": found.index.value}
        record = {
            **{name: figure.value for name, figure in figures.items()},
            "intervals": recorded(figures),
            "method": "fast" if self._share.runs else "exact",
            "runs": self._share.runs,
            "element_count": self.attack.elements,
            "combinations": self._combinations(),
            "intact_share": self._intact_share,
            "met": self.met,
            "added": self.added,
            "cost": self.final.cost,
            "greedy_is_cheapest": self.greedy_is_cheapest,
            "cheapest": cheapest,
            **{name: _records(getattr(self, name)) for name in ("steps", "curve", "weak_links")},
            "partial": self.partial,
            **self.summary().record(),
            "seed": self._seed if self._sampled() else None,
            "inputs": self.attack.to_dict() | dict(self._settings),
        }
        return stamped(record)

    def summary(self) -> Summary:
        attack, kinds = self.attack, "links and nodes" if self.attack.hit_nodes else "links"
        title = (
            f"{self.network.summary().title}; {counted(len(attack.sources), 'source')} and "
            f"{counted(len(attack.objects), 'object')}; {counted(self.hits, 'hit')} among {attack.elements:,} {kinds}"
        )
        tables = [self._step_rows(), self._curve_rows(), self._weak_rows()]
        answer, details = [self._headline()], self._details()
        if self.design:
            outcome, cheaper, *more = verdict(self.design, self.network)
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
        for element in self.weakest(self._intact_share):
            name = "node " * (len(ends := self.attack.ends(element)) == 1) + self.network.title(ends)
            rows.append([name, figure_text(Estimate(*self._share.if_lost[element])), str(self._share.alone[element])])
        return rows

    def _step_rows(self) -> Rows:
        rows = [["step", "link", "cost", "gain per cost", "share", "index"]]
        for number, (action, link, after, gain) in enumerate(self._steps, 1):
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
        spared = f"{self.attack.factor():.6f}, the probability of not suffering exactly {counted(self.hits, 'hit')}"
        return [*details, f"The index as given is the share times {spared}, by the {self.attack.law} law."]


def _figures(structure: Structure) -> tuple[float, ...]:
    return *astuple(structure.share), *astuple(structure.index)


def _frame(rows: Sequence[Any], columns: list[str]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows, columns=columns)


def _records(frame: "pd.DataFrame") -> list[Any]:
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


def _texts(structure: Structure) -> tuple[str, str]:
    return figure_text(structure.share), figure_text(structure.index)
