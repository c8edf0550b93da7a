"""The same channels under each scheme, or the user's own designs, side by side."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Unpack

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.paired import SAME
from rotawatt.model.figures.sampling import SamplingOptions
from rotawatt.model.figures.stamp import recorded
from rotawatt.model.figures.study import Study, columns, figure_text, percent_text
from rotawatt.model.figures.summary import Rows, Summary, counted
from rotawatt.model.figures.wording import time_text
from rotawatt.model.policy import Strategy
from rotawatt.model.result import Result
from rotawatt.model.scenario import Scenario
from rotawatt.model.unsaid import SAY_WHICH
from rotawatt.model.values.errors import InputError, expect, located
from rotawatt.model.variants import layout_name, resized
from rotawatt.reports.inputs import differences
from rotawatt.studies.converter.compare_rules import compare_rules, rotating
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import own_target_lines, study_of
from rotawatt.studies.running.score import Score
from rotawatt.studies.running.trial import Trial
from rotawatt.studies.searching.ranking import ranked, service_table
from rotawatt.studies.searching.resting import Running, kept_running
from rotawatt.studies.searching.split_search import better_use, hot_to_keep, period_text, plan_record, pointer

_LIVES_IN_SERVICE = 0.2  # an effort; the tables then show the figures of service, and only the rows have the lives


def compare(
    scenario: Scenario | Mapping[str, Scenario],
    method: str = "auto",
    *,
    by: str | None = None,
    policy: Strategy | Mapping[str, Strategy] | None = None,
    **sampling: Unpack[SamplingOptions],
) -> Study:
    """The same channels under each scheme of redundancy; or your own designs, or rules of rotation, side by side.

    Parameters
    ----------
    scenario : Scenario, or dict of Scenario by name
        Several are ranked as they are. Their missions must be equally long.
    method, **sampling
        As for `run`.
    by : str, optional
        "unreliability", "unavailability" or "cost". By default, the measure of the target, or else the first.
    policy : Strategy, or dict of Strategy by name, optional
        Rules of your own, to set beside the built-in ones on the scenario's layout.

    Returns
    -------
    Study
        A row per `scheme`, with its figures, its `standing` and its `excess` over the best. With a `policy`, a row also
        has its `ratio` to the scenario as given. `answer` has `best` and, for the schemes, Chetin's `delta`.

    Notes
    -----
    All rows share their random numbers, and the interval of a ratio is from batch means.

    Examples
    --------
    >>> five = Scenario(converter={"needed": 3, "hot": 2}, channel={"mtbf": 1e5}, mission={"duration": "2 years"})
    >>> compare(five).answer["advised"]
    'mixed'
    """
    if isinstance(scenario, Mapping):
        if policy is not None:
            raise InputError("policy: goes with one scenario, on which the rules are then compared")
        _check_alike(scenario)
        return _side_by_side(Bench.of(next(iter(scenario.values())), method, by, sampling), scenario)
    bench = Bench.of(scenario, method, by, sampling)
    return compare_on(bench, scenario) if policy is None else compare_rules(bench, scenario, policy)


def compare_on(bench: Bench, scenario: Scenario, lives_effort: float = 1) -> Study:
    """As `compare` of one scenario, on a bench that other studies may share."""
    floor = hot_to_keep(scenario, bench.by)
    variants, details = _schemes(scenario, floor)
    field = _Field(bench, variants, lives_effort)
    among = ranked({name: one for name, one in field.trials.items() if one.scenario.converter.hot >= floor}, "scheme")
    advised, best = bench.at_both_ends([variants[among.best], variants[field.ranking.best]])
    if among.best == field.ranking.best:
        lines, notes = [among.verdict(advised)], advised.dropout_notes()
    else:
        kept = "a hot spare" if floor == 1 else f"the {floor} hot spares that cover a dead feed"
        lines, notes = [among.verdict(advised, lead=f"Best with {kept}")], []
        figure = best.through("unreliability").words(both=True)
        lines.append(f"{'Without one' if floor == 1 else 'With fewer'}, {field.ranking.best} has {figure}.")
    lines += own_target_lines(bench, advised.scenario, among.best.capitalize())
    change = delta(field.lives["mixed"], field.lives["all hot"]) if "mixed" in variants else None
    if "mixed" in variants:
        details.insert(0, _delta_note(change, scenario))
    hot = field.trials["all hot"]
    running = kept_running(bench, advised, hot) if advised.beats(hot) and bench.by != "cost" else Running()
    better = better_use(bench, scenario, advised)
    notes += [*running.notes, *pointer(better), *field.ranking.notes]
    channels, period = scenario.converter.channels, period_text(variants["cold standby with rotation"])
    details.append(f"Held fixed: the {channels} channels, and a rotation period of {period}.")
    title = f"{channels} channels used in {len(variants)} ways, over {time_text(scenario.mission.duration)}"
    answer = {"advised": among.best, "better": plan_record(better), "delta": change, **running.record}
    return field.study(scenario, Summary(title, field.tables(), notes, lines, details), best, answer)


def delta(mixed: Score, hot: Score) -> Estimate | None:
    """Chetin's delta: the relative gain in gamma-percent life of N+1+K over N+L."""
    return mixed.gamma_life.change_from(hot.gamma_life) if mixed.gamma_life and hot.gamma_life else None


class _Field:
    """Named designs, ranked by their finals. Their lives come from whole histories of their own."""

    def __init__(self, bench: Bench, designs: Mapping[str, Scenario], lives_effort: float = 1) -> None:
        variants = list(designs.values())
        if any(one.in_service for one in variants):
            lives_effort = min(lives_effort, _LIVES_IN_SERVICE)
        self.trials: dict[str, Trial] = dict(zip(designs, bench.trusted(variants), strict=True))
        self.lives = {name: one.score for name, one in zip(designs, bench.lives(variants, lives_effort), strict=True)}
        self.results = {name: with_lives(one.result, self.lives[name].result) for name, one in self.trials.items()}
        self.ranking = ranked(self.trials, "scheme")
        self._bench = bench

    def study(self, of: Any, view: Summary, best: Trial, answer: dict[str, Any], **inputs: Any) -> Study:
        rows, shown = [], []
        for row, trial, result in zip(self.ranking.rows, self.trials.values(), self.results.values(), strict=True):
            layout = {"hot": result.scenario.converter.hot, "cold": result.scenario.converter.cold}
            rows.append(row | columns(mttf=result.mttf, gamma_life=result.gamma_life) | layout)
            shown.append(replace(trial, score=replace(trial.score, result=result)))  # with the doubts on its lives
        answer = {"best": self.ranking.best, "ties": self.ranking.ties, **answer}
        answer["depends_on"] = recorded(best.result.depends_on)
        return study_of(self._bench, "compare", of, shown, rows, view, answer, self.results, **inputs)

    def tables(self) -> list[Rows]:
        layouts = ["layout", *(layout_name(trial.scenario) for trial in self.trials.values())]
        ranks = [(row[0], layout, *row[1:]) for row, layout in zip(self.ranking.table, layouts, strict=True)]
        tables, results = [ranks, *service_table(self.trials, "scheme")], self.results
        if len(tables) == 1 and any(one.mttf or one.gamma_life for one in results.values()):
            gammas = {one.scenario.mission.gamma for one in results.values()}
            life = f"{100 * gammas.pop():g}% life, h" if len(gammas) == 1 else "gamma-percent life, h"
            cells = [(name, figure_text(one.mttf), figure_text(one.gamma_life)) for name, one in results.items()]
            tables.append([("scheme", "MTTF, h", life), *cells])
        return tables


def with_lives(mission: Result, whole: Result) -> Result:
    """The figures of the `mission`, with the life figures of a run of `whole` histories."""
    if mission.runs is None and whole.runs is None:
        return whole
    doubts = (*mission.doubts, *(doubt for doubt in whole.doubts if doubt.figure in ("mttf", "gamma_life")))
    causes = mission.causes or whole.causes
    return replace(mission, mttf=whole.mttf, gamma_life=whole.gamma_life, causes=causes, doubts=doubts)


def _check_alike(designs: Mapping[str, Scenario]) -> None:
    if len(designs) < 2:
        raise InputError("give two or more designs to set side by side, or one scenario for its schemes")
    for name, design in designs.items():
        with located(name):
            expect("scenario", design, Scenario, "load_scenario")
    first, *others = designs
    hours = {name: design.mission.duration for name, design in designs.items()}
    if unlike := next((name for name in others if not math.isclose(hours[name], hours[first])), None):
        raise InputError(
            f"mission.duration: is {time_text(hours[first])} in {first} and {time_text(hours[unlike])} in {unlike}; "
            "figures over unlike missions cannot be ranked, so give the designs the same one"
        )


def _side_by_side(bench: Bench, designs: Mapping[str, Scenario]) -> Study:
    for name, design in designs.items():
        with located(name):
            bench.check(design)
    field = _Field(bench, designs)
    ends = dict(zip(designs, bench.at_both_ends(list(designs.values())), strict=True))
    best, safest = field.ranking.best, ranked({name: one.worst for name, one in ends.items()}, "scheme")
    if best in (safest.best, *safest.ties):
        lines, notes = [field.ranking.verdict(ends[best])], ends[best].dropout_notes()
    else:
        lines = [field.ranking.verdict(field.trials[best], lead="Best if the bus holds up while a spare starts")]
        lines.append(safest.verdict(ends[safest.best].worst, lead="Best if it drops"))
        notes = [SAY_WHICH]
    lines += own_target_lines(bench, designs[best], best)
    details = ["Held fixed: each design is as given. `rotawatt advise` finds the best use of its channels."]
    title, tables = f"{counted(len(designs), 'design')} side by side", [*field.tables(), *differences(designs)]
    view = Summary(title, tables, [*notes, *field.ranking.notes], lines, details)
    return field.study(dict(designs), view, ends[best], {"delta": None}, scenarios=dict(designs))


def _delta_note(change: Estimate | None, scenario: Scenario) -> str:
    if change is None:
        return "Chetin's delta is not available, as these histories give no gamma-percent life."
    what = f"the gain in {100 * scenario.mission.gamma:g}% life of mixed over all hot"
    unclear = f": {SAME}" if change.low <= 0 <= change.high else ""
    return f"Chetin's delta, {what}, is {percent_text(change)}{unclear}."


def _schemes(scenario: Scenario, to_keep: int) -> tuple[dict[str, Scenario], list[str]]:
    """The variants by name, and what had to be assumed to make them. One has the hot spares `to_keep`."""
    spares, notes = scenario.converter.spares, []
    if spares == 0:
        raise InputError("converter.hot = 0, converter.cold = 0: without a spare there are no schemes to compare")
    resting = {"covering a feed": to_keep} if 1 < to_keep < spares else {}
    resting |= {"mixed": 1, "cold standby": 0}
    if spares == 1:
        del resting["mixed"]
        notes.append("With one spare, mixed is the same as all hot.")
    still = scenario.replace(rotation=None)
    variants = {name: resized(still, hot, spares - hot) for name, hot in ({"all hot": spares} | resting).items()}
    for name, hot in resting.items():
        variants[f"{name} with rotation"] = rotating(resized(scenario, hot, spares - hot))
    if scenario.rotation and scenario.rotation.timetable:
        notes.append("The timetable fits only the scenario's own layout; the others rotate in plain order.")
    if scenario not in variants.values():
        variants["as given"] = scenario
    return variants, notes
