"""The advice itself: the best use of a scenario's channels, and what else would meet a target that it misses."""

import math
from functools import partial

from rotawatt.model.scenario import Scenario
from rotawatt.model.service import DROPOUT
from rotawatt.model.unsaid import other_end
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.requirement import Requirement
from rotawatt.studies.running.trial import Trial
from rotawatt.studies.searching.period_search import AS_WELL, NEGLIGIBLE, SCREENING, with_period
from rotawatt.studies.searching.reasons import change_reasons
from rotawatt.studies.searching.remedies import Remedy, remedies
from rotawatt.studies.searching.resting import Running, kept_running
from rotawatt.studies.searching.split_search import Choice, best_use, design_name, hot_to_keep, splits


class Findings:
    """The use of the channels that is best by the bench's measure, among those that meet `goal` if any does.

    The finals of the design as `given` and as `advised` have both ends of the unsaid key. `no_hot_spare` is a better
    design that the rule on hot spares forbids. `near` is the range of periods that do about as well as the advised one.
    """

    def __init__(self, bench: Bench, scenario: Scenario, goal: Requirement | None) -> None:
        self.bench, self.goal = bench, goal
        self.remedies: list[Remedy] = []
        floor = hot_to_keep(scenario, bench.by)
        choice = best_use(bench, scenario, floor)
        reasons: list[str] = []
        if goal:
            judging = bench.ranking_by(goal.by)
            judging.settled(scenario, goal.allowed)
            if not judging.meets(choice.best.scenario, goal.allowed):
                choice, reasons = _for_the_target(bench, scenario, choice, goal, floor)
            if not judging.meets(choice.best.scenario, goal.allowed):
                self.remedies = remedies(judging, choice.best.scenario, goal.allowed, floor)
        best, self.near = choice.best.scenario, choice.near
        self.given, self.advised = bench.at_both_ends([scenario, best])
        if best == scenario:
            self.advised, reasons = self.given, []
        elif not reasons:
            reasons = ["cost"] if bench.by == "cost" else change_reasons(bench, scenario, best)
        self.reasons = reasons
        self.running = kept_running(bench, self.advised, self.given) if {"wear", "rest"} & set(reasons) else Running()
        self.no_hot_spare = _without_hot(bench, self.advised, floor) if floor else None
        self.others = _others(bench, scenario, choice)

    @property
    def keeps(self) -> bool:
        """Whether the scenario is best left as it is."""
        return self.advised.scenario == self.given.scenario

    @property
    def proviso(self) -> str:
        """What a use must keep, as words to follow it; none, if that rules out no better one."""
        hot = self.advised.scenario.converter.hot
        return f" that keeps {'a hot spare' if hot == 1 else f'{hot} hot spares'}" if self.no_hot_spare else ""

    @property
    def enough(self) -> list[tuple[Remedy, Trial]]:
        """The remedies that meet the target, in their rank."""
        return [(remedy, remedy.trial) for remedy in self.remedies if remedy.trial]

    def designs(self) -> dict[str, Trial]:
        """The designs that were weighed, by name, the advised one first."""
        rest = self.others if self.keeps else [self.given, *self.others]
        trials = [self.advised, *sorted(rest, key=lambda trial: (trial.risk, design_name(trial.scenario)))]
        return {design_name(trial.scenario): trial for trial in trials}

    def trials(self) -> list[Trial]:
        """All that the advice shows."""
        return [*self.designs().values(), *(trial for _, trial in self.enough)]


def _for_the_target(
    bench: Bench, scenario: Scenario, choice: Choice, goal: Requirement, floor: int
) -> tuple[Choice, list[str]]:
    """Another use than the best, which misses `goal`, if one does better by it; with the reasons, if they are known."""
    judging = bench.ranking_by(goal.by)
    meets = partial(judging.meets, allowed=goal.allowed)
    reasons = []
    if bench.by == "cost":
        safest = best_use(judging, scenario, floor)
        weighed = [scenario, safest.best.scenario, *(one.scenario for one in (*choice.rivals, *safest.rivals))]
        by_cost = sorted(bench.finals(weighed), key=lambda trial: trial.risk)
        if cheapest := next((trial for trial in by_cost if meets(trial.scenario)), None):
            (given,) = bench.finals([scenario])
            best = given if meets(scenario) and not cheapest.beats(given, NEGLIGIBLE) else cheapest
            why = [] if meets(scenario) else change_reasons(judging, scenario, best.scenario)
            return Choice(best, by_cost, None), why
        choice = safest
        reasons = change_reasons(judging, scenario, safest.best.scenario) if safest.best.scenario != scenario else []
    (best,) = judging.at_both_ends([choice.best.scenario])
    dropping = other_end(best.scenario)
    if dropping and goal.by == "unreliability" and (best.result.depends_on or not best.misses(goal.allowed)):
        cautious = best_use(judging, scenario.replace(switching=dropping.switching), floor)
        variant = cautious.best.scenario.replace(switching=scenario.switching)
        (safer,) = judging.at_both_ends([variant])
        if meets(variant) or (best.scenario.converter.hot == 0 and safer.worst.beats(best.worst, AS_WELL)):
            return choice._replace(best=safer, near=cautious.near), [DROPOUT]
    if meets(scenario):
        return choice._replace(best=bench.finals([scenario])[0], near=None), []
    return choice, reasons


def _others(bench: Bench, scenario: Scenario, choice: Choice) -> list[Trial]:
    """The rivals, and the designs that one would think of first: all hot, and the best one without rotation."""
    best = choice.best.scenario
    usual = [*splits(scenario, best.converter.spares, best.converter.spares)[0], with_period(best, math.inf)]
    weighed = dict.fromkeys([*usual, *(rival.scenario for rival in choice.rivals)])
    if best.rotation:  # another period that does about as well is no rival
        weighed = {one: None for one in weighed if one.converter != best.converter or not one.rotation}
    return bench.finals([one for one in weighed if one not in (scenario, best)])


def _without_hot(bench: Bench, advised: Trial, floor: int) -> Trial | None:
    """The advised design with one of the `floor` hot spares that it must keep switched off, if that would be better."""
    layout = advised.scenario.converter
    if layout.hot != floor:
        return None
    colder = [one for one in splits(advised.scenario, layout.spares, 0)[0] if one.converter.hot == floor - 1]
    if bench.costly:
        base, *rough = bench.screen([advised.scenario, *colder], SCREENING)
        colder = [trial.scenario for trial in rough if trial.estimate.value < (1 - AS_WELL) * base.estimate.value]
    return next((trial for trial in bench.finals(colder) if trial.beats(advised, AS_WELL)), None)
