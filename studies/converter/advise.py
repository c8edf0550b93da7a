"""What should I change? The best use of the channels at hand, and what else would meet a target that it misses."""

import math
from typing import Any, Unpack

from rotawatt.model.figures.sampling import SamplingOptions
from rotawatt.model.figures.study import Study, value_text
from rotawatt.model.figures.summary import Rows, Summary, counted
from rotawatt.model.figures.wording import every, joined, long_time_text, number_text, time_text, time_texts
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.units import YEAR
from rotawatt.model.variants import layout_name, resizing_notes
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import own_target_lines, study_of
from rotawatt.studies.running.trial import Trial
from rotawatt.studies.searching.advice import Findings
from rotawatt.studies.searching.edits import layout_lines, one_line
from rotawatt.studies.searching.period_search import AS_WELL, can_rotate
from rotawatt.studies.searching.ranking import change_texts, filled, service_table
from rotawatt.studies.searching.reasons import REASONS
from rotawatt.studies.searching.remedies import Remedy
from rotawatt.studies.searching.rule_search import rule_name
from rotawatt.studies.searching.split_search import design_name, fewest_hot, hot_to_keep, plan_record


def advise(
    scenario: Scenario,
    method: str = "auto",
    *,
    target: float | str | None = None,
    availability: float | str | None = None,
    downtime: float | str | None = None,
    by: str | None = None,
    **sampling: Unpack[SamplingOptions],
) -> Study:
    """The best split into hot and cold spares, period and rule of rotation for the scenario's channels.

    Parameters
    ----------
    scenario, method, **sampling
        As for `run`.
    target : float or str, optional
        The mission reliability to reach, such as 0.999 or "99.9%". By default, the scenario's own target.
    availability : float or str, optional
        In place of `target`: the availability to reach.
    downtime : float or str, optional
        In place of `target`: the most time down a year, in hours or as "5 min".
    by : str, optional
        "unreliability", "unavailability" or "cost". By default, the measure of the target, or else the first.
        With a target, "cost" asks for the cheapest use that meets it.

    Returns
    -------
    Study
        A row per design that was weighed. `answer` has `hot`, `cold`, `rotate`, `period` (hours), their figures, and
        the advised `scenario`. If that does not meet the target, `remedies` ranks the single changes that would.

    Notes
    -----
    Designs are screened on common random numbers, and the chosen one is measured on other histories. Where
    `switching.dropout` is not stated, a hot spare is kept, and a target is met only if it is met at 0 and at 1.

    Examples
    --------
    >>> five = Scenario(converter={"needed": 3, "hot": 2}, channel={"mtbf": 1e5}, mission={"duration": "2 years"})
    >>> advise(five).answer["cold"]
    1
    """
    bench = Bench.of(scenario, method, by, sampling, target=target, availability=availability, downtime=downtime)
    return Advice(bench, scenario, bench.goal).study()


class Advice(Findings):
    """The findings, with their words and tables."""

    def verdict(self) -> list[str]:
        """How the design stands; what to change, what that gains and why; and what else the target would take."""
        given, goal = self.given, self.goal
        subject = f"The {layout_name(given.scenario)} converter"
        if goal is None:
            return [f"{subject} has {given.words()}.", self.change()]
        lines = [goal.line(given, subject)]
        if goal.standing(self.advised) == "meets":
            now = "" if goal.standing(given) == "meets" else " That meets the target."
            return [*lines, self.change() + now]
        if not self.keeps:
            lines.append(self.change())
        if not (enough := self.enough):
            return [*lines, "No single change that was tried reaches the target."]
        first, trial = enough[0]
        others = f", or take one of {len(enough) - 1} other changes below" if len(enough) > 2 else ""
        step = f"set {one_line(first.line)} ({value_text(trial.estimate)})"
        rests = f", which rests on {first.rests_on}" if first.rests_on else ""
        return [*lines, f"To reach the target, {'' if self.keeps else 'also '}{step}{rests}{others}."]

    def change(self) -> str:
        """What to do with the channels at hand."""
        given, advised = self.given, self.advised
        if not given.scenario.converter.spares and not can_rotate(given.scenario):
            return "There is no hot spare to switch off, and no cold spare to rotate."
        if self.keeps:
            name = design_name(given.scenario)
            return f"Keep {name}: no other use of these channels{self.proviso} does clearly better."
        condition = ""
        if self.goal and given.by == "cost" and self.reasons != ["cost"]:
            given, advised = given.through(self.goal.by), advised.through(self.goal.by)
        if advised.risk >= given.risk:
            given, advised, condition = given.worst, advised.worst, "if the bus drops, "
        before, after = value_text(given.estimate), value_text(advised.estimate)
        falls = f"{condition}the {given.by} falls from {before} to {after}"
        return f"{orders(self.given.scenario, self.advised.scenario)}: {falls}, as {self._why()}."

    def _why(self) -> str:
        old, new = self.given.result.cost_parts, self.advised.result.cost_parts
        if self.reasons == ["cost"] and old and new:
            return f"{REASONS['cost']} under cost.{max(old, key=lambda part: old[part].value - new[part].value)}"
        return joined([REASONS[reason] for reason in self.reasons])

    def notes(self) -> list[str]:
        """What could change the decision."""
        scenario, notes = self.given.scenario, list(self.running.notes)
        if (cold := self.no_hot_spare) and scenario.switching.stated_dropout is None:
            found = f"{design_name(cold.scenario)} then has {cold.phrase()}"
            notes.append(f"If you know that the bus holds up while a spare starts, set switching.dropout = 0: {found}.")
        elif self.keeps or self.reasons == ["dropout"]:
            notes += self.given.dropout_notes()
        else:
            notes += self.advised.dropout_notes("The advised design")
        return notes + self.refusals()

    def refusals(self) -> list[str]:
        refused = [remedy.brief() for remedy in self.remedies if remedy.refusal]
        return [f"Could not be weighed: {'; '.join(refused)}."] if refused else []

    def shortfalls(self) -> list[str]:
        short = [remedy.brief() for remedy in self.remedies if not (remedy.trial or remedy.refusal)]
        return [f"Not enough by itself: {'; '.join(short)}."] if short else []

    def details(self) -> list[str]:
        """What else was tried, and what was held fixed."""
        scenario, details = self.given.scenario, []
        if self.near and self.near[0] < self.near[1]:
            span = " to ".join(time_texts(self.near))
            details.append(f"Any period from {span} does about as well (within {AS_WELL:.0%}).")
        if hot := hot_to_keep(scenario, self.given.by):
            stay = "One spare stays" if hot == 1 else f"To cover the loss of a feed, {hot} spares stay"
            details.append(f"{stay} hot, since the figure does not count what a dropout would cost.")
        before, after = self.given.result.energy_lost, self.advised.result.energy_lost
        if before and after and not self.keeps:
            old, new = (number_text(one.value * YEAR / scenario.mission.duration) for one in (before, after))
            details.append(f"The energy lost goes from {old} to {new} kWh a year.")
        details += self.shortfalls()
        if any(remedy.key == "spares" and remedy.trial for remedy in self.remedies):
            details += resizing_notes(scenario)
        channels = counted(scenario.converter.channels, "channel")
        return [*details, f"Held fixed: the {channels}, and all keys but the split and the rotation's period and rule."]

    def design_table(self) -> Rows:
        designs = self.designs()
        changes = [trial.figure.change_from(self.advised.figure) for trial in designs.values()]
        against = ["", *change_texts(changes[1:])]
        names = [f"{name} ({role})" if (role := self._role(one)) else name for name, one in designs.items()]
        cells = zip(names, (one.text() for one in designs.values()), against, strict=True)
        return filled([("design", self.given.by, "against the advice"), *cells])

    def _role(self, trial: Trial) -> str:
        roles = {"as given": self.given, "advised": self.advised}
        return ", ".join(role for role, one in roles.items() if one is trial)

    def remedy_tables(self) -> list[Rows]:
        """The remedies that meet the target, in their rank."""
        cells = [_remedy_cells(remedy, trial) for remedy, trial in self.enough]
        order = f"to reach the target, {'' if self.keeps else 'also '}set"
        return [filled([(order, "in place of", self.goal.by, "which rests on"), *cells])] if cells and self.goal else []

    def study(self) -> Study:
        """The advice as `advise` returns it."""
        bench, scenario, designs, goal = self.bench, self.given.scenario, self.designs(), self.goal
        answer = (plan_record(self.advised) or {}) | {
            "change": not self.keeps,
            "edits": layout_lines(scenario, self.advised.scenario),
            "gain": None if self.keeps else self.advised.gain_over(self.given),
            "reasons": self.reasons,
            "period_range": self.near and list(self.near),
            "given": plan_record(self.given),
            "keeps_hot_spare": fewest_hot(scenario, bench.by) > 0,
            "without_hot_spare": plan_record(self.no_hot_spare),
            f"allowed_{goal.by if goal else bench.by}": goal and goal.allowed,
            "standing": goal and goal.standing(self.advised),
            "meets": goal and goal.standing(self.advised) == "meets",
            "remedies": [remedy.record() for remedy, _ in self.enough],
            **self.running.record,
            "scenario": self.advised.scenario,
        }
        rows = [self._row(name, trial) for name, trial in designs.items()]
        tables = [self.design_table(), *(self.remedy_tables() or service_table(designs, "design"))]
        channels, mission = counted(scenario.converter.channels, "channel"), time_text(scenario.mission.duration)
        other_target = own_target_lines(bench, self.advised.scenario, "The advised design", but=goal) if goal else []
        notes = [*other_target, *self.notes()]
        view = Summary(f"Uses of the {channels} over {mission}", tables, notes, self.verdict(), self.details())
        results = {name: trial.result for name, trial in designs.items()}
        return study_of(bench, "advise", scenario, self.trials(), rows, view, answer, results)

    def _row(self, name: str, trial: Trial) -> dict[str, Any]:
        layout, rotation = trial.scenario.converter, trial.scenario.rotation
        row = {"design": name, "hot": layout.hot, "cold": layout.cold}
        row |= {"period": rotation.periods[0] if rotation else math.inf}
        return row | trial.cells() | {"given": trial is self.given, "advised": trial is self.advised}


def _remedy_cells(remedy: Remedy, trial: Trial) -> tuple[str, str, str, str]:
    before = remedy.before.partition(" ")[0] if remedy.key == "spares" else remedy.before
    fields = dict.fromkeys(name.rpartition(".")[2] for name in remedy.assumed)
    return one_line(remedy.line), before, trial.text(), ", ".join(fields) or remedy.rests_on


def orders(given: Scenario, advised: Scenario) -> str:
    """The changes as one order."""
    steps, more = [], advised.converter.hot - given.converter.hot
    if more:
        verb = f"switch {counted(more, 'cold spare')} on" if more > 0 else f"switch {counted(-more, 'hot spare')} off"
        steps.append(f"{verb} ({layout_name(advised)})")
    new_rule = rule_name(advised) != rule_name(given)
    if advised.rotation and (new_rule or not (given.rotation and given.rotation.period == advised.rotation.period)):
        rule = f" {rule_name(advised) or 'in turn'}" if new_rule else ""
        steps.append(f"rotate {every(long_time_text(advised.rotation.periods[0]))}{rule}")
    elif given.rotation and not advised.rotation and can_rotate(advised):
        steps.append("stop rotating")
    order = joined(steps or [f"use {design_name(advised)}"])
    return order[0].upper() + order[1:]
