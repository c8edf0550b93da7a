"""A design's figure, and its standing against a target, in the words that every study uses."""

from typing import Any

from rotawatt.model.figures.stamp import recorded
from rotawatt.model.figures.study import value_text
from rotawatt.model.figures.wording import number_text
from rotawatt.model.scenario import Scenario
from rotawatt.model.unsaid import SAY_WHICH
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.requirement import Requirement, own_targets
from rotawatt.studies.running.trial import Trial


def depends(trial: Trial) -> bool:
    """Whether the other end of the unsaid key would more than double the unreliability."""
    return bool(trial.result.depends_on)


def figure_words(trial: Trial, both: bool = False) -> str:
    """Such as "an unreliability of 4.2e-06 if the bus holds up while a spare starts, and 0.0145 if it drops"."""
    if trial.worst is trial or not (both or (depends(trial) and trial.by == "unreliability")):
        return trial.phrase()
    return (
        f"{trial.phrase()} if the bus holds up while a spare starts, and {value_text(trial.worst.estimate)} if it drops"
    )


def hangs_on_the_bus(goal: Requirement, trial: Trial) -> bool:
    """Whether `trial` would meet `goal` if the bus were known to hold up, and not otherwise."""
    trial = trial.through(goal.by)
    return trial.ceiling <= goal.allowed < trial.worst.ceiling


def standing_line(goal: Requirement, trial: Trial, subject: str) -> str:
    """How `subject`, whose figures are those of `trial`, stands to `goal`."""
    trial, standing = trial.through(goal.by), goal.standing(trial)
    figure = figure_words(trial, hangs_on_the_bus(goal, trial))
    if standing != "open":
        return f"{subject} {standing} {goal.text}, with {figure}."
    if hangs_on_the_bus(goal, trial):
        return f"{subject} may or may not reach {goal.text}: it has {figure}."
    return (
        f"{subject} is too close to call on {goal.text}: it has {figure}, and {number_text(goal.allowed)} is allowed."
    )


def own_target_lines(bench: Bench, scenario: Scenario, subject: str, but: Requirement | None = None) -> list[str]:
    """How `scenario` stands to the targets of its own [mission], if it has any on another measure than `but`."""
    goals = [goal for goal in own_targets(scenario) if but is None or goal.by != but.by]
    trials = [bench.ranking_by(goal.by).settled(scenario, goal.allowed) for goal in goals]
    return [" ".join(map(standing_line, goals, trials, [subject] * len(goals)))] if goals else []


def dropout_notes(trial: Trial, subject: str = "") -> list[str]:
    """What to state, if the figures depend on it. With a `subject`, or by another measure, both ends too."""
    if not depends(trial):
        return []
    if trial.by == "unreliability" and not subject:
        return [SAY_WHICH]
    return [f"{subject or 'It'} has {figure_words(trial.through('unreliability'))}. {SAY_WHICH}"]


def ends_record(trial: Trial) -> dict[str, Any]:
    """The other end by its JSON key, as `run` gives it."""
    return {"depends_on": recorded(trial.result.depends_on)}
