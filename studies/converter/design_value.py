"""`design` of one key: the mildest value that meets a target, such as the hours of battery."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from rotawatt.model import keys
from rotawatt.model.figures.study import Study
from rotawatt.model.figures.summary import Summary
from rotawatt.model.figures.wording import joined
from rotawatt.model.keys import Key
from rotawatt.model.scenario import Scenario
from rotawatt.model.unsaid import SAY_WHICH
from rotawatt.model.values import lists
from rotawatt.model.values.about import MORE
from rotawatt.model.values.errors import InputError
from rotawatt.model.variants import as_written, changed, value_of
from rotawatt.reports.inputs import setting_text
from rotawatt.studies.running.bench import Bench, Scoring
from rotawatt.studies.running.findings import study_of
from rotawatt.studies.running.requirement import Requirement
from rotawatt.studies.running.trial import Trial
from rotawatt.studies.searching.culprits import culprit
from rotawatt.studies.searching.edits import change_lines, one_line
from rotawatt.studies.searching.levers import NO_NUMBERS, first_that, share_of_the_way
from rotawatt.studies.searching.period_search import SCREENING

_REACH = 1000  # the factor by which the search goes beyond the usual range and the scenario's own value
_MOST_COUNT = 200
_DEGREES = range(-60, 151)
_ROUGH_STRIDE = 12  # of the values, those that are screened


def design_value(bench: Bench, scenario: Scenario, goal: Requirement, name: str) -> Study:
    """A row per value tried. The answer is the mildest, to two digits, whose whole interval meets `goal`."""
    key = _searchable(scenario, name)
    values, start = _candidates(scenario, key)
    place, tried = _search(bench, scenario, key, values, start, goal.allowed)
    reached = place < len(values)
    value = values[min(place, len(values) - 1)]
    (chosen,) = bench.at_both_ends([tried[value].scenario])
    line = change_lines(scenario, *as_written(scenario, key.name, value))
    answer: dict[str, Any] = {"reachable": reached, "key": key.name, "value": None, "change": None, "limited_by": None}
    answer |= {"value": value, "change": line} if reached else {}
    answer |= chosen.record() | {f"allowed_{goal.by}": goal.allowed}
    notes, text = chosen.dropout_notes(), setting_text(key.name, value)
    if place == 0:
        lines = [f"Any {key.name} reaches {goal.text}: even at {text}, it has {chosen.words()}."]
    elif reached:
        lines = [f"To reach {goal.text}, {key.name} must be at {'least' if key.better == MORE else 'most'} {text}."]
        lines.append(f"With {one_line(line)}, it has {chosen.words()}.")
    elif (hangs := goal.hangs_on_the_bus(chosen)) or not chosen.worst.misses(goal.allowed):
        lines = [f"No {key.name} is known to reach {goal.text}: at {text}, it has {chosen.words(hangs)}."]
        notes = [SAY_WHICH if hangs else "These histories are too few to tell: raise --runs."]
    else:
        answer["limited_by"], why = culprit(bench, chosen, goal.allowed)
        lines = [f"No {key.name} reaches {goal.text}, not even {text}.", why]
    rows = [
        {"value": one} | trial.cells() | {"reaches": trial.meets(goal.allowed), "chosen": reached and one == value}
        for one, trial in sorted(tried.items())
    ]
    shown = {one: tried[one] for one in sorted({values[start], values[max(0, place - 1)], value})}
    table = [(key.name, goal.by, "reaches")]
    for one, trial in shown.items():
        table.append((setting_text(key.name, one), trial.text(), "yes" if trial.meets(goal.allowed) else "no"))
    details = [f"Held fixed: all but {key.name}. A value reaches the target only if its whole interval does."]
    view = Summary(key.label[0].upper() + key.label[1:], [table], notes, lines, details)
    return study_of(bench, "design_value", scenario, shown.values(), rows, view, answer, vary=key.name)


def _search(
    bench: Bench, scenario: Scenario, key: Key, values: Sequence[float], start: int, allowed: float
) -> tuple[int, dict[float, Trial]]:
    """The place of the first of `values` that safely meets `allowed`, and the trials by value.

    Screening every few values finds where to look. The finals there share their random numbers, so they fall steadily.
    """
    tried: dict[float, Trial] = {}

    def trial(place: int, how: Scoring) -> Trial:
        variants = [changed(scenario, {key.name: values[place]})]
        (tried[values[place]],) = bench.at_both_ends(variants, how) if bench.by == "unreliability" else how(variants)
        return tried[values[place]]

    def seems_enough(at: int) -> bool:
        return trial(rough[at], partial(bench.screen, effort=SCREENING)).worst.estimate.value <= allowed

    last = len(values) - 1
    rough = [*range(start % _ROUGH_STRIDE, last, _ROUGH_STRIDE), last]
    guess = first_that(seems_enough, len(rough), start // _ROUGH_STRIDE)
    near = rough[min(guess, len(rough) - 1)]
    if 0 < guess < len(rough):
        short, enough = (tried[values[place]].worst.risk for place in rough[guess - 1 : guess + 1])
        near -= int((near - rough[guess - 1]) * (1 - share_of_the_way(short, allowed, enough)))
    trial(start, bench.finals)
    return first_that(lambda place: trial(place, bench.finals).meets(allowed), len(values), near), tried


def _searchable(scenario: Scenario, name: str) -> Key:
    """The end of a key of [feeds] or [modes] is enough, as in "fuel", if only one has it."""
    try:
        key = keys.described(keys.full_key(name))
    except InputError:
        if not (found := [one for one in keys.keys(scenario, stand_ins=True) if one.endswith(f".{name}")]):
            raise
        if found[1:]:
            raise InputError(f"vary = {name}: give one of {joined(found)}") from None
        key = keys.described(found[0])
    if key.kind.name in NO_NUMBERS or key.path[0] == "profile":
        raise InputError(f"vary = {key.name}: is no number; `rotawatt sweep` tries the values that you list")
    better = key.better or key.safer
    if not better:
        raise InputError(
            f"vary = {key.name}: neither more nor less of it is always better, so no value is the least that will do; "
            "use `rotawatt sweep`, or `rotawatt tune` for the period"
        )
    if key.name not in keys.keys(scenario, stand_ins=True):
        raise InputError(f"vary = {key.name}: the scenario has no [{'.'.join(key.path[:2])}]")
    return replace(key, better=better)


def _candidates(scenario: Scenario, key: Key) -> tuple[list[float], int]:
    """The values that the scenario takes for `key`, from the worst to the best; and the place to start from."""
    own = value_of(scenario, key.name)
    known = [one for one in (*lists.each(own or 0, 1), *(key.usual or ())) if 0 < one < math.inf] or [1.0]
    start = lists.mean(own) if own and lists.mean(own) < math.inf else math.sqrt(min(known) * max(known))
    values: list[float]
    if key.kind.name == "count":
        values = list(range(_MOST_COUNT + 1))
    elif key.kind.name == "temperature":
        values = list(map(float, _DEGREES))
    else:
        powers = range(math.floor(math.log10(min(known) / _REACH)), math.ceil(math.log10(max(known) * _REACH)))
        values = [float(f"{digits}e{power - 1}") for power in powers for digits in range(10, 100)]
        if key.kind.name == "probability" and key.better == MORE:
            values = sorted(round(1 - one, 15) for one in values if one < 1)
    nearest = min(range(len(values)), key=lambda place: abs(values[place] - start))
    changed(scenario, {key.name: values[nearest]})  # what keeps every value from being taken is the user's to know

    def refused(place: int) -> bool:
        try:
            changed(scenario, {key.name: values[place]}).check_runnable()
        except InputError:
            return True
        return False

    below = first_that(lambda step: refused(nearest - step), nearest + 1)
    above = first_that(lambda step: refused(nearest + step), len(values) - nearest)
    taken = values[nearest - max(below, 1) + 1 : nearest + max(above, 1)][:: key.better]
    return taken, taken.index(values[nearest])
