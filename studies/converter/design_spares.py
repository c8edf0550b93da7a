"""`design` of the spares: the fewest that reach a target, or those that cost the least, and their best split."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any

from rotawatt.model import unsaid
from rotawatt.model.figures.study import Study, figure_text
from rotawatt.model.figures.summary import Rows, Summary, counted
from rotawatt.model.figures.wording import every
from rotawatt.model.scenario import Scenario
from rotawatt.model.unsaid import SAY_WHICH
from rotawatt.model.variants import layout_name, resizing_notes
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import own_target_lines, study_of
from rotawatt.studies.running.requirement import Requirement
from rotawatt.studies.running.trial import Trial
from rotawatt.studies.searching.costs import Prices, regrouped
from rotawatt.studies.searching.culprits import culprit, of_the_channel, site_limit
from rotawatt.studies.searching.levers import first_that
from rotawatt.studies.searching.period_search import has_memory
from rotawatt.studies.searching.ranking import filled
from rotawatt.studies.searching.spare_search import ONE_BY_ONE, Bounds, Sizing, SpareSearch, size, spare_range
from rotawatt.studies.searching.split_search import design_name, fewest_hot, meeting_use, period_text, plan_record


def design_spares(bench: Bench, scenario: Scenario, bounds: Bounds, prices: Prices | None) -> Study:
    """A row per layout tried."""
    goal, spares = bench.goal, spare_range(scenario, bounds)
    sizing = size(bench, scenario, spares)
    chosen, found = sizing.chosen, sizing.reached or sizing.hold_up
    if goal and sizing.search and not sizing.costed:
        bench = bench.ranking_by(goal.by)
        outcome = _fewest(bench, scenario, goal, spares, sizing, sizing.search)
        if prices:
            _add_front(bench, goal, prices, sizing.search, outcome)
    else:
        outcome = _cheapest(sizing, goal)
    layout = chosen.scenario.converter
    answer: dict[str, Any] = {"reachable": sizing.reached, "needed": layout.needed}
    answer |= {"hot": layout.hot if found else None, "cold": layout.cold if found else None, **chosen.record()}
    answer |= dict.fromkeys(("allowed_unreliability", "limited_by", "cheapest", "with_hot_spare", "better"))
    answer |= outcome.answer | ({f"allowed_{goal.by}": goal.allowed} if goal else {})
    rows = [_row(trial, goal, found and trial.scenario == chosen.scenario) for trial in outcome.trials]
    if prices:
        front = prices.front(outcome.trials)
        for row, trial in zip(rows, outcome.trials, strict=True):
            row |= {"cost": prices.of(trial.scenario), "on_front": trial in front}
    other_target = own_target_lines(bench, chosen.scenario, "It", but=goal) if goal and found else []
    title, lines = f"Spares for {counted(layout.needed, 'needed channel')}", outcome.lines
    details = [*outcome.details, _held_fixed(scenario), *resizing_notes(scenario)]
    view = Summary(title, outcome.tables, [*lines[3:], *outcome.notes, *other_target], lines[:3], details)
    shown = [chosen, *(sizing.search.best.values() if sizing.search else ())]
    return study_of(bench, "design", scenario, shown, rows, view, answer, min_hot=spares.start, max_spares=spares[-1])


@dataclass
class _Outcome:
    """The layouts that were tried, what to say of them, and the findings by their JSON keys."""

    trials: list[Trial]
    tables: list[Rows]
    lines: list[str]
    notes: list[str]
    details: list[str] = field(default_factory=list)
    answer: dict[str, Any] = field(default_factory=dict)


def _fewest(
    bench: Bench, scenario: Scenario, goal: Requirement, spares: range, sizing: Sizing, search: SpareSearch
) -> _Outcome:
    chosen, count = sizing.chosen, sizing.chosen.scenario.converter.spares
    smaller = None if sizing.hold_up else _with_free_rotation(bench, scenario, goal, spares, sizing)
    answer: dict[str, Any] = {"better": plan_record(smaller)}
    details = search.skipped[:1]
    if sizing.reached:
        lines = [f"The fewest spares that reach {goal.text}: {count}, best as {_split_words(chosen)}."]
        notes = search.close_call(count - 1) + chosen.dropout_notes()
        details += search.doubts(count)
        if safer := _with_hot_spare(bench, scenario, goal, spares, chosen):
            answer["with_hot_spare"] = plan_record(safer)
            notes.append(f"With a hot spare it takes {layout_name(safer.scenario)}, with {safer.phrase()}.")
    elif sizing.hold_up:
        answer["limited_by"] = unsaid.KEY
        lines = [
            f"No layout reaches {goal.text} unless the bus holds up while a spare starts.",
            f"If it does, the fewest spares are {count}, best as {_split_words(Trial(chosen.score, chosen.by))}.",
            f"If it drops, that layout has {chosen.worst.phrase()}.",
        ]
        notes = [SAY_WHICH]
    else:
        answer["limited_by"], why = culprit(bench, chosen, goal.allowed)
        lines = [f"No layout with up to {counted(max(search.best), 'spare')} reaches {goal.text}.", why]
        if site := site_limit(bench, scenario, goal.allowed):
            lines[0] = f"No number of spares reaches {goal.text}: the feeds alone give {site.phrase()}."
        notes = [] if site else search.close_call(count)
        if of_the_channel(answer["limited_by"]) and max(search.best) == spares[-1]:
            notes.append("More spares may reach it: raise --max-spares.")
    if smaller:
        held = "Rotated as given" if scenario.rotation else "Without rotation"
        lines[0] = f"{held}, {lines[0][0].lower()}{lines[0][1:]}"
        fewer = counted(smaller.scenario.converter.spares, "spare")
        lines.append(f"With another rotation, {fewer} will do: {design_name(smaller.scenario)} has {smaller.phrase()}.")
    table = _best_table([search.best[count] for count in sorted(search.best)])
    return _Outcome(search.trials(), [table], lines, notes, details, answer)


def _add_front(bench: Bench, goal: Requirement, prices: Prices, search: SpareSearch, outcome: _Outcome) -> None:
    """The Pareto front takes the table's place. It goes two spares past the answer, to show what more money buys."""
    if enough := [count for count, best in search.best.items() if best.meets(goal.allowed)]:
        for more in range(min(enough) + 1, min(min(enough) + 2, search.most) + 1):
            search.reaches(more)
    bests, outcome.trials = [best.scenario for best in search.best.values()], search.trials()
    if prices.unit and bests[0].control.unit_rate:
        outcome.trials += regrouped(bench, bests)
    front = prices.front(outcome.trials)
    outcome.tables = [prices.table(front, goal.allowed)]
    if cheapest := next((trial.scenario for trial in front if trial.meets(goal.allowed)), None):
        outcome.answer["cheapest"] = record = _counts(cheapest) | {"cost": prices.of(cheapest)}
        what = "{cost:,.10g}: {hot} hot and {cold} cold, with channels_per_unit = {channels_per_unit}".format(**record)
        outcome.lines.append(f"The cheapest that reaches it costs {what}.")


def _cheapest(sizing: Sizing, goal: Requirement | None) -> _Outcome:
    """The layouts that were tried for their cost, and what to say of them."""
    chosen = sizing.chosen
    trials = list(({trial.scenario: trial for trial in sizing.costed} | {chosen.scenario: chosen}).values())
    by = goal.by if goal else "unavailability"
    meeting = f" that reaches {goal.text}" if goal else ""
    lines = [f"The cheapest layout{meeting} is {_split_words(chosen)}.", f"It has {chosen.through(by).words()}."]
    table = [("spares", "cheapest split", "cost", by)]
    for count in sorted({trial.scenario.converter.spares for trial in trials}):
        level = [trial for trial in trials if trial.scenario.converter.spares == count]
        best = min(level, key=lambda one: (one is not chosen, bool(goal and goal.standing(one) == "misses"), one.risk))
        table.append((str(count), layout_name(best.scenario), best.text(), best.through(by).text()))
    parts = [(name, figure_text(part)) for name, part in (chosen.result.cost_parts or {}).items() if part.high]
    tables: list[Rows] = [table, [(f"cost of {layout_name(chosen.scenario)}", "over the mission"), *parts]]
    return _Outcome(trials, tables, lines, chosen.dropout_notes())


def _with_hot_spare(bench: Bench, scenario: Scenario, goal: Requirement, spares: range, chosen: Trial) -> Trial | None:
    """The answer that keeps a hot spare, if the chosen one gives it up and the measure does not count the dropouts."""
    layout = chosen.scenario.converter
    if not (layout.cold and layout.hot < fewest_hot(scenario, bench.by)):
        return None
    search = SpareSearch(bench, scenario, goal.allowed, 1)
    count = search.fewest(spares[-1])
    return None if count is None else search.best[count]


def _with_free_rotation(
    bench: Bench, scenario: Scenario, goal: Requirement, spares: range, sizing: Sizing
) -> Trial | None:
    """A design with fewer spares that meets the target once its rotation may change."""
    if not (has_memory(scenario) or scenario.rotation):
        return None
    min_hot, count = max(spares.start, fewest_hot(scenario, bench.by)), sizing.chosen.scenario.converter.spares
    counts = range(count - 1 if sizing.reached else min(count, ONE_BY_ONE), max(min_hot, 1) - 1, -1)
    use = cache(lambda place: meeting_use(bench, scenario, counts[place], min_hot, goal.allowed))
    too_few = first_that(lambda place: use(place) is None, len(counts))
    return use(too_few - 1) if too_few else None


def _held_fixed(scenario: Scenario) -> str:
    turns = f"layouts with a cold spare rotate {every(period_text(scenario))}" if scenario.rotation else "none rotates"
    return f"Held fixed: all but the spares, so {turns}. `rotawatt advise` chooses the period too."


def _split_words(trial: Trial) -> str:
    layout = trial.scenario.converter
    return f"{layout.hot} hot and {layout.cold} cold ({layout_name(trial.scenario)}), with {trial.words()}"


def _counts(scenario: Scenario) -> dict[str, Any]:
    layout = scenario.converter
    return {"hot": layout.hot, "cold": layout.cold, "channels_per_unit": scenario.control.channels_per_unit}


def _row(trial: Trial, goal: Requirement | None, chosen: bool) -> dict[str, Any]:
    row = {"spares": trial.scenario.converter.spares} | _counts(trial.scenario)
    row |= trial.cells() | {"needs_hold_up": trial.by == "unreliability" and bool(trial.result.depends_on)}
    return row | {"reaches": goal and goal.standing(trial) == "meets", "chosen": chosen}


def _best_table(bests: list[Trial]) -> Rows:
    table = [("spares", "best split", bests[0].by, "if the bus drops")]
    for one in bests:
        dropping = one.worst.text() if one.result.depends_on else ""
        table.append((str(one.scenario.converter.spares), layout_name(one.scenario), one.text(), dropping))
    return filled(table)
