"""The search for the best use of given hardware: its split into hot and cold spares, and its period, together."""

import math
from collections.abc import Callable
from typing import NamedTuple

from rotawatt.model.figures.study import hours_text
from rotawatt.model.figures.wording import every, time_text
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.errors import InputError
from rotawatt.model.variants import layout_name, resized
from rotawatt.studies.running.bench import Bench, Scoring
from rotawatt.studies.running.trial import Trial
from rotawatt.studies.searching.culprits import site_limit
from rotawatt.studies.searching.period_search import (
    AS_WELL,
    NEGLIGIBLE,
    SCREENING,
    best_rotation,
    can_rotate,
    has_memory,
    may_gain,
    rough_periods,
    with_period,
)
from rotawatt.studies.searching.rule_search import best_rule, rule_name

_HANDICAP = 0.1  # what a split may lose to the best at a rough period, and still win at its own
_FINALISTS = 3
_FEW_SPLITS = 4
_SECOND_LOOK = 0.5  # an effort


class Choice(NamedTuple):
    """The finals of the `best` use of a scenario's channels, and of the `rivals` that came close.

    `near` is the range of periods that do about as well as that of the best, if it rotates to some gain.
    """

    best: Trial
    rivals: list[Trial]
    near: tuple[float, float] | None


def fewest_hot(scenario: Scenario, by: str) -> int:
    """The hot spares that advice keeps: one, if there is one, unless the figures count what losing it would cost.

    They do so if the scenario says whether the bus holds up. But a dip adds nothing to the unavailability.
    """
    stated = scenario.switching.stated_dropout
    counted = stated == 0 or (stated is not None and by == "unreliability")
    return 0 if counted else min(1, scenario.converter.hot)


def hot_to_keep(scenario: Scenario, by: str) -> int:
    """As `fewest_hot`, for another use of the same channels: the hot spares that cover a lost feed all stay."""
    floor, layout = fewest_hot(scenario, by), scenario.converter
    if not floor or scenario.battery:  # a battery bridges a start
        return floor
    least = scenario.need(max(scenario.demand_range), scenario.derating_ambients[0])
    least = min(least, scenario.throttle.minimum) if scenario.throttle else least
    covering = (least + len(feed.channels or ()) - layout.needed for feed in scenario.supplies.values())
    return max([floor, *(hot for hot in covering if hot <= layout.hot)])


def design_name(scenario: Scenario) -> str:
    """Such as "3+1+2 rotated every 4,000 h"."""
    if scenario.rotation is None:
        return f"{layout_name(scenario)} without rotation" if can_rotate(scenario) else layout_name(scenario)
    return f"{layout_name(scenario)} rotated {every(period_text(scenario))} {rule_name(scenario)}".strip()


def period_text(scenario: Scenario) -> str:
    """The scenario's period, or its list of them."""
    if scenario.rotation is None:
        return "no rotation"
    if len(periods := scenario.rotation.periods) == 1:
        return time_text(periods[0])
    return f"{' / '.join(map(hours_text, periods))} h"


def splits(scenario: Scenario, spares: int, min_hot: int) -> tuple[list[Scenario], list[str]]:
    """Each split of `spares` from `min_hot` up, and a note on each that the scenario's other keys rule out."""
    variants, skipped = [], []
    for hot in range(min_hot, spares + 1):
        try:
            variants.append(resized(scenario, hot, spares - hot))
        except InputError as error:
            skipped.append(f"Layouts are left out from {hot} hot spares on, as {error}.")
    return variants, skipped


def climbed(variants: list[Scenario], usual_hot: int, screen: Callable[[list[Scenario]], list[Trial]]) -> list[Trial]:
    """The trials of enough of the splits to find the best, where each must be sampled.

    From the two coldest, the hottest and that with `usual_hot`, it climbs while a neighbour is clearly better.
    """
    left = {one.converter.hot: one for one in variants}
    wanted = set(left) if len(left) <= _FEW_SPLITS else {min(left), min(left) + 1, usual_hot, usual_hot + 1, max(left)}
    trials: list[Trial] = []
    best = None
    while batch := [left.pop(hot) for hot in sorted(wanted & left.keys())]:
        trials += screen(batch)
        leader = min(trials, key=lambda trial: trial.worst.risk)
        if not (leader.worst.beats(trials[0].worst) and (best is None or leader.worst.beats(best.worst))):
            break
        best = leader
        wanted = {best.scenario.converter.hot + step for step in (-1, 1)}
    return trials


def screened(bench: Bench, scenario: Scenario, spares: int, min_hot: int) -> list[Trial]:
    """Each split of `spares`, screened at a few round periods and without rotation. The best is first.

    The best period changes little with the split, so the coldest one alone goes down the whole ladder.
    """
    variants, _ = splits(scenario, spares, min_hot)
    if not variants:
        return []
    periods = [math.inf]
    (coldest,) = bench.screen([with_period(variants[0], math.inf)], SCREENING)
    if may_gain(bench, variants[0]) and (tried := rough_periods(bench, variants[0])):
        rungs = sorted(tried)
        lowest = min(tried.values(), key=lambda trial: trial.ceiling)
        at = max(at for at, period in enumerate(rungs) if tried[period].ceiling <= (1 + AS_WELL) * lowest.ceiling)
        if not lowest.score.sampled or lowest.estimate.value < (1 - AS_WELL) * coldest.risk or lowest.beats(coldest):
            periods += rungs[max(0, at - 1) : at + 2] if len(variants) <= _FEW_SPLITS else [rungs[at]]
    effort = min(SCREENING, 2 / len(variants) / len(periods))

    def screen(layouts: list[Scenario]) -> list[Trial]:
        ways = [with_period(one, period) for one in layouts for period in (periods if can_rotate(one) else periods[:1])]
        return bench.screen(ways, effort)

    rough = climbed(variants, scenario.converter.hot, screen) if coldest.score.sampled else screen(variants)
    rough.sort(key=lambda trial: trial.risk)
    still = {trial.scenario.converter.hot: trial for trial in rough if trial.scenario.rotation is None}
    best: dict[int, Trial] = {}
    for trial in rough:
        hot = trial.scenario.converter.hot
        if trial is still[hot] or trial.beats(still[hot]):  # noise is no reason to rotate
            best.setdefault(hot, trial)
    return list(best.values())


def best_use(bench: Bench, scenario: Scenario, min_hot: int) -> Choice:
    """The best split, period and rule. The scenario stays as it is unless something is significantly better."""
    bench.trusted([scenario])  # first, as it shows which engine the screening will take
    close = _close(screened(bench, scenario, scenario.converter.spares, min_hot))[: 2 * _FINALISTS]
    if len(close) > 1:
        close = _close(bench.screen([trial.scenario for trial in close], _SECOND_LOOK))[:_FINALISTS]
    layouts = [resized(scenario, one.scenario.converter.hot, one.scenario.converter.cold) for one in close]
    turns = {one.converter.hot: best_rotation(bench, one) for one in layouts if may_gain(bench, one)}
    if turning := [hot for hot in turns if turns[hot].tried]:
        leading = min(turning, key=lambda hot: turns[hot].best.risk)
        turns[leading] = best_rule(bench, turns[leading])
    rivals = [one.best for one in turns.values()]
    rivals += bench.trusted([with_period(one, math.inf) for one in layouts if one.converter.hot not in turns])
    (given,) = bench.finals([scenario])
    lowest = min(rivals, key=lambda trial: trial.risk)
    ties = [trial for trial in rivals if not lowest.beats(trial, NEGLIGIBLE)]
    best = min(ties, key=lambda trial: abs(trial.scenario.converter.hot - scenario.converter.hot))
    # A small gain is no reason for another period. Nor is it, where failures are rare, well enough known to act on.
    slight = bench.costly or (best.scenario.rotation and scenario.rotation)
    least = AS_WELL if slight and best.scenario.converter == scenario.converter else NEGLIGIBLE
    if scenario.converter.hot >= min_hot and not best.beats(given, least):
        best = given
    own = turns.get(best.scenario.converter.hot) if best.scenario.rotation else None
    return Choice(best, rivals, own.near if own and own.pays else None)


def _close(trials: list[Trial]) -> list[Trial]:
    """Those that may yet be the best, in their order of merit."""
    first, *others = sorted(trials, key=lambda trial: trial.risk)
    if first.estimate.value == 0:  # no other could show itself better
        return [first]
    handicap = _HANDICAP if has_memory(first.scenario) else 0
    return [first, *(one for one in others if (gain := first.gain_over(one)) is None or gain.low <= handicap)]


def better_use(bench: Bench, scenario: Scenario, found: Trial) -> Trial | None:
    """A use of the same channels that clearly beats what a narrower study has `found`, if a quick search sees one."""
    first = screened(bench, scenario, scenario.converter.spares, hot_to_keep(scenario, bench.by))[0]
    same_split = first.scenario.converter == found.scenario.converter
    if first.risk >= found.risk or (same_split and not first.beats(found, AS_WELL)):
        return None
    (final,) = bench.trusted([first.scenario])
    return final if final.beats(found, AS_WELL) else None


def meeting_use(bench: Bench, scenario: Scenario, spares: int, min_hot: int, allowed: float) -> Trial | None:
    """A use of `spares` that safely meets `allowed`, if there is one. Only a near miss is worth the full search."""
    if site_limit(bench, scenario, allowed):
        return None
    if bench.by == "unreliability" and scenario.switching.stated_dropout is None:
        min_hot = max(min_hot, 1)  # it must meet the target if the bus drops too
    rough = screened(bench, scenario, spares, min_hot)
    if not rough or rough[0].misses((1 + 2 * _HANDICAP) * allowed):
        return None
    found = rotated_if_better(bench.finals, rough[0].scenario)  # the best of several rough figures is flattered
    if not found.meets(allowed):
        found = best_use(bench, found.scenario, min_hot).best
    found = bench.settled(found.scenario, allowed)
    return found if found.meets(allowed) else None


def rotated_if_better(how: Scoring, scenario: Scenario) -> Trial:
    """The trial of `scenario` if its rotation gains significantly, and else that without rotation."""
    still, rotated = how([with_period(scenario, math.inf), scenario])
    return rotated if rotated.beats(still, NEGLIGIBLE) else still


def pointer(better: Trial | None) -> list[str]:
    """The note that leads from a narrower study to the advice."""
    if better is None:
        return []
    return [f"`rotawatt advise` finds a better use: {design_name(better.scenario)} has {better.phrase()}."]


def plan_record(trial: Trial | None) -> dict[str, object] | None:
    """A design and its figures, by their JSON keys."""
    if trial is None:
        return None
    layout = trial.scenario.converter
    return {"hot": layout.hot, "cold": layout.cold, **rotation_record(trial.scenario), **trial.record()}


def rotation_record(scenario: Scenario) -> dict[str, object]:
    """Whether it rotates, and at what period and by what rule."""
    keys = {key: getattr(scenario.rotation, key, None) for key in ("period", "queue", "retire", "follows")}
    return {"rotate": scenario.rotation is not None, **keys}
