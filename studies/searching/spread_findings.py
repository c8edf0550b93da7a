"""How one figure spreads over the uncertain inputs, and the words and tables that say so."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from rotawatt.model.figures.doubt import Doubt
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.study import figure_text
from rotawatt.model.figures.summary import Rows, counted
from rotawatt.model.figures.wording import downtime_text, joined
from rotawatt.model.result import Result
from rotawatt.reports.inputs import setting_texts
from rotawatt.solvers.spread import Spread
from rotawatt.studies.running.requirement import Requirement
from rotawatt.studies.running.uncertain_inputs import UncertainInput

PERCENTILES = {"p5": 5, "p50": 50, "p95": 95}
NOISY = 0.25  # with more of the variance from noise than this, taking it out is itself unsure
UNSEEN = 0.02  # with more points than this without a failure, the 5th percentile rests on none
_SURE = 0.95  # the chance of meeting a target, or of missing it, from which that is the verdict
_TIE = 0.05  # shares of the spread that differ by less are not told apart


@dataclass(frozen=True)
class Finding:
    """The spread of one measure, what it must meet, and each input's share of it."""

    name: str
    spread: Spread
    mean: Estimate | None
    requirement: Requirement | None
    shares: Mapping[str, float]

    def figures(self) -> dict[str, Estimate]:
        found = {name: self.spread.percentile(percent) for name, percent in PERCENTILES.items()}
        if self.mean:
            found["mean"] = self.mean
        if self.requirement:
            found["chance_of_meeting"] = self.spread.chance_within(self.requirement.allowed)
        return found

    def standing(self) -> str | None:
        if self.requirement is None:
            return None
        chance = self.spread.chance_within(self.requirement.allowed).value
        if self.doubts() or 1 - _SURE < chance < _SURE:
            return "open"
        return "meets" if chance >= _SURE else "misses"

    def leaders(self) -> list[str]:
        """The input that is worth measuring, and those that tie with it. None is, if noise hides the spread."""
        ranked = sorted(self.shares, key=lambda key: -self.shares[key])
        most = self.shares[ranked[0]] if self.spread.noise < 2 * NOISY else 0
        return [key for key in ranked if most and self.shares[key] > most - _TIE]

    def record(self) -> dict[str, Any]:
        figures = self.figures()
        values: dict[str, Any] = dict.fromkeys(["mean", "chance_of_meeting"])
        values |= {name: figure.value for name, figure in figures.items()}
        leader = next(iter(self.leaders()), None)
        values["allowed"] = self.requirement and self.requirement.allowed
        values["standing"] = self.standing()
        return values | {"intervals": figures, "worth_measuring": leader, "noise_share": self.spread.noise}

    def doubts(self) -> list[Doubt]:
        reasons = []
        if self.spread.noise > NOISY:
            reasons.append(f"sampling noise makes {self.spread.noise:.0%} of the {self.name}'s scatter between points")
        if self.spread.unseen > UNSEEN:
            reasons.append(f"at {self.spread.unseen:.0%} of the points, no history gave any {self.name}")
        return [Doubt(self.name, reason) for reason in reasons]


def overall_standing(standings: Sequence[str | None], unsaid: Estimate | None) -> str | None:
    """The worst of those against each target. One that hangs on the unsaid key is open."""
    standings = [*standings, "open" if unsaid and unsaid.value < _SURE else None]
    return next((worst for worst in ("misses", "open", "meets") if worst in standings), None)


def verdict(findings: Sequence[Finding], standing: str | None, unsaid: Estimate | None) -> str:
    if standing is None:
        return ""
    chances = [
        f"{finding.requirement.text} is {_chance_text(finding.figures()['chance_of_meeting'])}"
        for finding in findings
        if finding.requirement
    ]
    if unsaid and _chance_text(unsaid) != _chance_text(findings[0].figures()["chance_of_meeting"]):
        chances[0] += f" ({_chance_text(unsaid)} if the bus drops while a spare starts)"
    lead = "Whether it meets the target is open" if standing == "open" else f"It {standing} the target"
    return f"{lead}: the chance of {', and that of '.join(chances)}."


def range_text(finding: Finding) -> str:
    figures = finding.figures()
    down = finding.name == "unavailability"
    low, middle, high = (
        downtime_text(value) if down else f"{value:.3g}" for value in (figures[name].value for name in PERCENTILES)
    )
    name = "time down a year" if down else finding.name
    if not finding.spread.varies:
        return f"These inputs do not move the {name}, which is {middle}."
    return f"With 90% probability the {name} is from {low} to {high}; its median is {middle}."


def advice(finding: Finding) -> str:
    leaders = finding.leaders()
    if not leaders or len(finding.shares) < 2:
        return ""
    makes = "it makes" if len(leaders) == 1 else "each makes about"
    return f"Measure {joined(leaders)} first: {makes} {finding.shares[leaders[0]]:.0%} of the spread."


def _chance_text(chance: Estimate) -> str:
    """Never 0% or 100%, which so few points cannot show."""
    if chance.value > 0.995:
        return f"over {math.floor(100 * chance.low)}%"
    return f"under {math.ceil(100 * chance.high)}%" if chance.value < 0.005 else f"{chance.value:.0%}"


def held_notes(inputs: Sequence[UncertainInput]) -> list[str]:
    return [
        f"{one.key} cannot pass {one.high:g}, so {one.share_held():.0%} of its law is held there."
        for one in inputs
        if one.share_held() >= 0.005
    ]


def details(findings: Sequence[Finding], points: int) -> list[str]:
    said = [f"The inputs are taken as independent, at {counted(points, 'quasi-random point')}."]
    if noise := max(finding.spread.noise for finding in findings):
        share = f"{noise:.0%}" if noise >= 0.01 else "under 1%"
        said.append(f"Sampling noise made {share} of the variance between points, and is taken out.")
    return said


def figure_table(findings: Sequence[Finding], own: Result) -> Rows:
    names = {"p5": "5th percentile", "p50": "median", "p95": "95th percentile", "mean": "mean"}
    names["chance_of_meeting"] = "chance of meeting the target"
    columns = [finding.figures() for finding in findings]
    shown = {name: text for name, text in names.items() if any(name in column for column in columns)}
    rows = [[text, *(_cell(column.get(name)) for column in columns)] for name, text in shown.items()]
    at_own = ["at the scenario's own values", *(figure_text(getattr(own, finding.name)) for finding in findings)]
    return [["figure", *(f"{finding.name} (95% interval)" for finding in findings)], *rows, at_own]


def _cell(figure: Estimate | None) -> str:
    return f"{figure.value:.3g} ({figure.low:.3g} to {figure.high:.3g})" if figure else ""


def input_row(one: UncertainInput, findings: Sequence[Finding]) -> dict[str, Any]:
    ends = {name: one.percentile(percent) for name, percent in PERCENTILES.items()}
    shares = {f"{finding.name}_share": finding.shares[one.key] for finding in findings}
    return {"input": one.key, "law": one.law(), **ends, **shares}


def input_table(inputs: Sequence[UncertainInput], findings: Sequence[Finding]) -> Rows:
    table = [["input", "law", "5% to 95%", *(f"share of the {finding.name}'s spread" for finding in findings)]]
    for one in inputs:
        row = input_row(one, findings)
        law = one.law() if one.error_factor else " to ".join(setting_texts(one.key, [one.low, one.high]))
        ends = setting_texts(one.key, [float(f"{row[end]:.3g}") for end in ("p5", "p95")])
        table.append([one.key, law, " to ".join(ends), *(f"{finding.shares[one.key]:.0%}" for finding in findings)])
    return table
