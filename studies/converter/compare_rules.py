"""Which rule of rotation is best: a user's own strategies, beside the built-in ones."""

import math
from collections.abc import Mapping

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.paired import SAME
from rotawatt.model.figures.study import Study, columns, figure_text
from rotawatt.model.figures.summary import Summary
from rotawatt.model.figures.wording import time_text
from rotawatt.model.policy import Strategy
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.errors import InputError, expect, located
from rotawatt.model.variants import layout_name
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import study_of
from rotawatt.studies.running.trial import Trial
from rotawatt.studies.searching.period_search import can_rotate, with_period
from rotawatt.studies.searching.ranking import ranked
from rotawatt.studies.searching.rule_search import other_rules, rule_name
from rotawatt.studies.searching.split_search import period_text

_TICKS = 24  # in a mission, where the scenario gives no period
_GIVEN = "as given"


def rotating(scenario: Scenario) -> Scenario:
    """`scenario`, with a period if it has none."""
    return scenario if scenario.rotation else with_period(scenario, float(f"{scenario.mission.duration / _TICKS:.3g}"))


def compare_rules(bench: Bench, scenario: Scenario, policy: Strategy | Mapping[str, Strategy]) -> Study:
    """A row for the scenario as given, for each other built-in rule, and for each strategy."""
    strategies = dict(policy) if isinstance(policy, Mapping) else {"your strategy": policy}
    if not can_rotate(scenario):
        raise InputError(
            f"policy: as {layout_name(scenario)}, the converter has no spare that is off for a rule to choose"
        )
    rotated = rotating(scenario)
    built_in = {f"rotated {rule_name(one) or 'in turn'}": one for one in (rotated, *other_rules(rotated, every=True))}
    built_in["no rotation"] = with_period(scenario, math.inf)
    variants = {_GIVEN: scenario} | {name: one for name, one in built_in.items() if one != scenario}
    if not strategies or (taken := strategies.keys() & variants.keys()):
        why = f"{min(taken)!r} names a built-in row; choose another name" if strategies else "holds no strategy"
        raise InputError(f"policy: {why}")
    for name, strategy in strategies.items():
        expect(f"policy[{name!r}]", strategy, Strategy, "Strategy")
    trials = dict(zip(variants, bench.trusted(list(variants.values())), strict=True))
    for name, strategy in strategies.items():
        with located(name):
            (trials[name],) = bench.under(strategy).trusted([scenario])
    ranking = ranked(trials, "scheme")
    ratios = {name: _ratio(trial, trials[_GIVEN]) for name, trial in trials.items()}
    rows = [
        row | {"own": name in strategies} | columns(ratio=ratios[name])
        for name, row in zip(trials, ranking.rows, strict=True)
    ]
    table = [
        ("rule", bench.by, "ratio to as given"),
        *((name, one.text(), figure_text(ratios[name])) for name, one in trials.items()),
    ]
    own, usual = (min(names, key=lambda name: trials[name].risk) for names in (strategies, variants))
    lines = [ranking.verdict(trials[ranking.best]), _against(own, usual, trials)]
    details = [f"Held fixed: the layout. The built-in rules have a period of {period_text(rotated)}."]
    title = f"Rules of rotation for the {layout_name(scenario)} converter over {time_text(scenario.mission.duration)}"
    view = Summary(title, [table], ranking.notes, lines, details)
    answer = {"best": ranking.best, "ties": ranking.ties, "delta": None, "ratio": _ratio(trials[own], trials[usual])}
    results = {name: trial.result for name, trial in trials.items()}
    return study_of(bench, "compare", scenario, trials.values(), rows, view, answer, results, policy=list(strategies))


def _ratio(trial: Trial, base: Trial) -> Estimate | None:
    if trial is base:
        return Estimate(1.0, 1.0, 1.0)
    change = trial.figure.change_from(base.figure)
    return change and change.shifted(1)


def _against(own: str, usual: str, trials: Mapping[str, Trial]) -> str:
    """How the best strategy stands to the best built-in rule."""
    mine, other = trials[own], trials[usual]
    ratio = f"{figure_text(_ratio(mine, other))} times the {mine.by} of the best built-in rule ({usual})"
    return f"{own} has {ratio}{'' if mine.figure.differs_from(other.figure) else f', which is {SAME}'}."
