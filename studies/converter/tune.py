"""Does rotation help this layout, and at what period?"""

import math
from typing import Unpack

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.paired import SAME
from rotawatt.model.figures.sampling import SamplingOptions
from rotawatt.model.figures.study import Study, columns, figure_text, hours_text, percent_text, value_text
from rotawatt.model.figures.summary import Rows, Summary
from rotawatt.model.figures.wording import every, time_text, time_texts
from rotawatt.model.scenario import Scenario
from rotawatt.model.variants import layout_name
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import own_target_lines, study_of
from rotawatt.studies.running.trial import Trial
from rotawatt.studies.searching.period_search import (
    AS_WELL,
    NEGLIGIBLE,
    SCREENING,
    Turns,
    best_rotation,
    can_rotate,
    has_memory,
    with_period,
)
from rotawatt.studies.searching.reasons import REASONS, rotation_reason
from rotawatt.studies.searching.resting import Running, kept_running
from rotawatt.studies.searching.rule_search import best_rule, rule_name
from rotawatt.studies.searching.split_search import better_use, period_text, plan_record, pointer, rotation_record

_RISKS = 1e-15, 0.5  # where the break-even on_failure is looked for


def tune(
    scenario: Scenario, method: str = "auto", *, by: str | None = None, **sampling: Unpack[SamplingOptions]
) -> Study:
    """Whether rotation helps this layout, and at what period and by what rule.

    Parameters
    ----------
    scenario, method, **sampling
        As for `run`.
    by : str, optional
        "unreliability", "unavailability" or "cost". By default, the measure of the target, or else the first.

    Returns
    -------
    Study
        A row per period tried, `inf` standing for no rotation. `answer` has `rotate`, `period` (hours), `queue`,
        `retire` and `follows`; `gain`, the share of the measure that rotation removes; and `break_even`, the
        `switching.on_failure` at which it stops paying.

    Notes
    -----
    Periods are screened on a coarse and then a fine ladder, on common random numbers. The gain is measured on other
    histories. The split, the batch, the clock and `until` are kept; `advise` varies the split too.

    Examples
    --------
    >>> plain = Scenario(converter={"needed": 2, "cold": 1}, channel={"mtbf": 1e5}, mission={"duration": "1 year"})
    >>> tune(plain).answer["reason"]
    'nothing_to_gain'
    """
    return tune_on(Bench.of(scenario, method, by, sampling), scenario)


def tune_on(bench: Bench, scenario: Scenario) -> Study:
    """As `tune`, on a bench that other studies may share."""
    bench.trusted([scenario])  # first, as it shows which engine the screening will take
    turns = best_rule(bench, best_rotation(bench, scenario))
    given, best = bench.at_both_ends([scenario, turns.best.scenario])
    limit = _break_even(bench, turns) if turns.tried and has_memory(scenario) else None
    reason = "in_doubt" if turns.unsettled else "nothing_to_gain"
    if turns.pays:
        reason = rotation_reason(bench, turns.rotated.scenario)
    running = kept_running(bench, turns.rotated, turns.still) if reason == "wear" else Running()
    better = better_use(bench, scenario, min(turns.best, given, key=lambda trial: trial.risk))
    if better and better.scenario.converter == scenario.converter:
        better = None
    answer = {
        **rotation_record(best.scenario),
        "gain": turns.rotated.gain_over(turns.still) if turns.tried else None,
        "period_range": list(turns.near) if turns.pays else None,
        "break_even": limit,
        "reason": reason,
        "better": plan_record(better),
        **running.record,
        **best.record(),
    }
    for ending, trial in (("_without_rotation", turns.still), ("_given", given)):
        answer |= {name + ending: figure for name, figure in trial.figures().items()}
    trials = dict(turns.tried)
    if scenario.rotation and rule_name(scenario) == rule_name(turns.rotated.scenario):
        trials |= {period: given for period in trials if period == scenario.rotation.period}
    trials |= {turns.period: turns.rotated, math.inf: turns.still}
    rows = [
        {"period": period} | trial.cells() | columns(gain=trial.gain_over(turns.still) if period < math.inf else None)
        for period, trial in sorted(trials.items())
    ]
    lines = _for(scenario, turns, given, reason) if turns.pays else [_against(scenario, turns)]
    lines += own_target_lines(bench, best.scenario, "So used, it")
    notes = [*running.notes, *pointer(better), *best.dropout_notes("So used, it")]
    details = [f"Held fixed: the split, {layout_name(scenario)}, and all keys but the rotation's period and rule."]
    if turns.pays and turns.near[0] == min(turns.tried):
        shortest = hours_text(turns.near[0])
        details.append(f"No period under {shortest} h was tried; shorter ones may do as well or better.")
    title = f"Rotation of the {layout_name(scenario)} converter over {time_text(scenario.mission.duration)}"
    view = Summary(title, [_table(turns, given, limit)], notes, lines, details)
    return study_of(bench, "tune", scenario, [given, turns.still, turns.rotated], rows, view, answer)


def _for(scenario: Scenario, turns: Turns, given: Trial, reason: str) -> list[str]:
    """The answer where rotation pays."""
    rotated = turns.rotated.scenario
    how = f"{every(period_text(rotated))} {rule_name(rotated)}".strip()
    with_it, without = (value_text(trial.estimate) for trial in (turns.rotated, turns.still))
    figures = f"the {given.by} is {with_it}, against {without} without"
    lines = [f"{'Keep rotating' if rotated == scenario else 'Rotate'} {how}: {figures}, as {REASONS[reason]}."]
    if turns.near[0] < turns.near[1]:
        as_well = scenario.rotation and rotated != scenario and not turns.rotated.beats(given, AS_WELL)
        own = ", as does the scenario's own" if as_well else ""
        lines.append(f"Any period from {' to '.join(time_texts(turns.near))} does about as well{own}.")
    return lines


def _table(turns: Turns, given: Trial, limit: Estimate | None) -> Rows:
    by, period = given.by, period_text(turns.rotated.scenario)
    table = [("figure", "value"), (f"{by} without rotation", turns.still.text())]
    if given.scenario.rotation:
        table.append((f"{by} as the scenario rotates", given.text()))
    if turns.pays and turns.rotated.scenario != given.scenario:
        table.append((f"{by} as advised", turns.rotated.text()))
    if turns.pays:
        table.append((f"gain: {by} removed", percent_text(turns.rotated.gain_over(turns.still), "")))
    if limit or turns.pays:
        stops = figure_text(limit) if limit else f"above {_RISKS[1]}"
        table.append((f"on_failure at which {period} stops paying", stops))
    return table


def _against(scenario: Scenario, turns: Turns) -> str:
    """The answer where rotation does not pay."""
    if not can_rotate(scenario):
        return f"As {layout_name(scenario)}, the converter has no cold spare to rotate."
    if turns.unsettled:
        return f"Rotation every {hours_text(turns.period)} h may pay, but its figure is in doubt, so it is not advised."
    return f"Do not rotate {layout_name(scenario)}: there is nothing to gain, as {_why_not(scenario, turns)}."


def _why_not(scenario: Scenario, turns: Turns) -> str:
    if not has_memory(scenario):
        found = ", and finding a dead spare is no use without repair" if scenario.hides else ""
        why = f"equal channels at a constant rate have no memory{found}"
        return f"{why}; switching only adds failures" if scenario.switching.risk else why
    gain = turns.rotated.gain_over(turns.still)
    if gain is None or gain.low <= 0 <= gain.high:
        return f"the best period makes {SAME}"
    if gain.high < 0:
        return "every period does harm"
    return f"the best period gains under {NEGLIGIBLE:.1%}"


def _break_even(bench: Bench, turns: Turns) -> Estimate | None:
    """The on_failure at which the period does no better than no rotation, by bisection; None if none is in reach.

    Its interval runs from the highest risk at which rotation clearly paid to the lowest at which it clearly did not.
    """
    gains: dict[float, Estimate] = {}
    scenario = turns.rotated.scenario

    def gain(risk: float) -> Estimate:
        risky = scenario.replace({"switching.on_failure": risk})
        rotated, still = bench.screen([risky, with_period(risky, math.inf)], SCREENING)
        gains[risk] = rotated.gain_over(still) or Estimate(0, -math.inf, 1)
        return gains[risk]

    given = max(scenario.switching.on_failure, _RISKS[0])
    low, high = (given, _RISKS[1]) if turns.pays else (_RISKS[0], given)
    if low >= high or (gain(low).low <= NEGLIGIBLE and not turns.pays) or gain(high).low > 0:
        return None
    while high > (2 if bench.costly else 1.15) * low:
        middle = math.sqrt(low * high)
        low, high = (middle, high) if gain(middle).value > 0 else (low, middle)
    above, below = gains[low].value, gains[high].value
    value = low + (high - low) * (above / (above - below) if above > 0 >= below else 0.5)
    floor = max((risk for risk, found in gains.items() if risk <= low and found.low > 0), default=min(gains))
    ceiling = min((risk for risk, found in gains.items() if risk >= high and found.high < 0), default=1.0)
    return Estimate(value, floor, ceiling)
