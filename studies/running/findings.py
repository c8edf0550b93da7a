"""What every study says of its inputs, of their own targets, of its method and of the doubts on its figures."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from rotawatt.model.figures.doubt import Doubt, doubt_record
from rotawatt.model.figures.study import Study
from rotawatt.model.figures.summary import Summary, counted
from rotawatt.model.remarks import cautions, idle_remarks
from rotawatt.model.result import Result
from rotawatt.model.scenario import Scenario
from rotawatt.model.variants import layout_name
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.requirement import Requirement, own_targets
from rotawatt.studies.running.score import Score
from rotawatt.studies.running.trial import Trial

_MOST_WARNINGS = 3
_UNSEEN = "Where failures were too few, a figure is only a bound, and others under it may be lower; try --method rare."
_STANDING = "As the scenario stands: "


def study_of(
    bench: Bench,
    kind: str,
    scenario: Scenario | Mapping[str, Scenario],
    trials: Collection[Trial],
    rows: Any,
    view: Summary,
    answer: Mapping[str, Any],
    results: Mapping[str, Result] | None = None,
    **inputs: Any,
) -> Study:
    """The study of a `scenario` or of several by name, with what every study says of its inputs and its `trials`."""
    scores = [trial.score for trial in trials]
    how, *doubts = found_by(scores)
    named = {f"{name}: ": one for name, one in scenario.items()} if isinstance(scenario, Mapping) else {"": scenario}
    idle = [(name or _STANDING) + remark for name, one in named.items() for remark in idle_remarks(one)]
    cautious = [name + remark for name, one in named.items() for remark in cautions(one)]
    if bench.judge.method == "auto" and any(one.result.method == "fast" and one.estimate.is_bound for one in trials):
        doubts.append(_UNSEEN)
    view = view._replace(notes=[*view.notes, *doubts, *cautious], details=[*view.details, *idle, how])
    common = {"by": bench.by, **doubt_record(doubts_of(scores))}
    common |= bench.provenance(next(iter(named.values())), any(score.sampled for score in scores), **inputs)
    return Study.of(kind, rows, view, {**answer, **common}, results)


def own_target_lines(bench: Bench, scenario: Scenario, subject: str, but: Requirement | None = None) -> list[str]:
    """How `scenario` stands to the targets of its own [mission], if it has any on another measure than `but`."""
    goals = [goal for goal in own_targets(scenario) if but is None or goal.by != but.by]
    lines = [goal.line(bench.ranking_by(goal.by).settled(scenario, goal.allowed), subject) for goal in goals]
    return [" ".join(lines)] if lines else []


def found_by(scores: Collection[Score]) -> list[str]:
    """How `scores` were found, and which are in doubt."""
    methods = ", ".join(sorted({score.result.method for score in scores}))
    seed = next((score.result.seed for score in scores if score.sampled), None)
    if seed is not None:
        how = f"Method: {methods}. Sampled figures share the random numbers of seed {seed}; intervals are 95%."
    elif methods == "exact":
        how = "All figures are exact."
    else:
        how = f"Method: {methods}. Nothing is sampled; intervals bound the numerical error."
    return [how, *warnings(doubts_of(scores))]


def doubts_of(scores: Iterable[Score]) -> list[Doubt]:
    """The doubts on `scores`, each once for a layout."""
    results = [score.result for score in scores]
    return list(dict.fromkeys(doubt.inherited(layout_name(one.scenario)) for one in results for doubt in one.doubts))


def warnings(doubts: Sequence[Doubt]) -> list[str]:
    """The first few of `doubts` as notes."""
    notes = [str(doubt) for doubt in doubts[:_MOST_WARNINGS]]
    if rest := doubts[_MOST_WARNINGS:]:
        notes.append(f"Warning: --json lists {counted(len(rest), 'more doubt')}.")
    return notes
