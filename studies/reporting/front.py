"""Page one of the report. It names no key, seed or method."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from rotawatt.model import unsaid
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.summary import counted
from rotawatt.model.figures.wording import chance_text, downtime_text, duration_text, number_text, share_text
from rotawatt.model.service import CAUSE_WORDS, DROPOUT
from rotawatt.model.values.units import YEAR
from rotawatt.reports import page_charts
from rotawatt.reports.drawing import drawing
from rotawatt.reports.page import Picture, Tile
from rotawatt.studies.converter.advise import Advice, orders
from rotawatt.studies.reporting import words
from rotawatt.studies.reporting.facts import Facts
from rotawatt.studies.searching.remedies import Remedy

_OPENINGS = {
    "meets": "The converter meets its target.",
    "misses": "The converter misses its target.",
    "open": "Whether the converter meets its target is open.",
}


def front(facts: Facts) -> dict[str, Any]:
    """The parts of page one, by their names in the template. Without a target, its `standing` is None."""
    scenario = facts.given.scenario
    note = f"Mind the {counted(len(facts.notes), 'note')} under Inputs." if facts.notes else ""
    design = drawing(scenario, words.layout_sentence(scenario))
    figures = {"tiles": list(_tiles(facts)), "drawing": design, "chart": _chart(facts)}
    return {"verdict": _verdict(facts), "standing": facts.standing, "note": note, **figures}


def _verdict(facts: Facts) -> tuple[str, ...]:
    """At most three lines: the figure and its standing, what that hangs on, and the first thing to change."""
    lines = [_headline(facts), " ".join(_reservations(facts)), _next_step(facts.advice, facts.standing)]
    return tuple(filter(None, lines))


def _headline(facts: Facts) -> str:
    given, goal = facts.given, facts.advice.goal
    write = words.writer(given.by)
    if goal and given.by == "unreliability" and write(given.estimate.value) == write(goal.allowed):
        write = partial(chance_text, digits=4)
    ends = words.range_of(given.estimate, write)
    figure = words.figure_phrase(given, write) + (f" (95% range: {ends})" if ends else "")
    if goal is None or facts.standing is None:
        return f"The converter {figure}."
    allowed = chance_text(goal.allowed, 4) if given.by == "unreliability" else write(goal.allowed)
    return f"{_OPENINGS[facts.standing]} It {figure}, and {allowed} is allowed."


def _reservations(facts: Facts) -> Iterator[str]:
    given, goal = facts.given, facts.advice.goal
    if facts.dropout_matters and facts.dropping:
        dropping = words.value_of(facts.dropping.estimate, chance_text)
        unsaid = "if the bus holds up while a spare starts, which the inputs do not say"
        if given.by == "unreliability":
            yield f"That is {unsaid}. If it drops, the chance is {dropping}."
        else:
            phrase = words.figure_phrase(given.through("unreliability"), chance_text)
            yield f"It {phrase} {unsaid}. If it drops, that chance is {dropping}."
    if goal and not (given.ceiling <= goal.allowed or given.misses(goal.allowed)):
        unseen = "The simulation saw too few failures to tell."
        yield unseen if given.estimate.is_bound else "The figure is too close to the target to call."
    if goal and (chance := facts.spreading.get("chance_of_meeting")) is not None:
        text = "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"
        yield f"Some inputs are uncertain: over all that they may be, the chance of meeting the target is {text}."
    if other := facts.other_goal:
        trial = given.through(other.by)
        write = words.writer(other.by)
        verb = {"meets": "meets", "misses": "misses", "open": "may not meet"}[other.standing(trial)]
        name = words.measure_name(given.scenario, other.by)
        yield f"It {verb} its other target, a {name} of at most {write(other.allowed)}."
    if given.doubtful:
        yield "The figure is in doubt, for the reason given under Method."


def _next_step(advice: Advice, standing: str | None) -> str:
    def write(figure: float) -> str:
        return chance_text(figure) if advice.given.by == "unreliability" else f"{downtime_text(figure)} down a year"

    first = "" if advice.keeps else f"{orders(advice.given.scenario, advice.advised.scenario)}."
    if advice.enough:
        remedy, trial = advice.enough[0]
        assumed = remedy.rests_on and remedy.key != unsaid.KEY
        rests = f" That rests on an assumption: {remedy.rests_on}." if assumed else ""
        gives = f"{_order(remedy, advice)}, which gives {words.value_of(trial.worst.estimate, write)}.{rests}"
        return f"{first} To meet the target, also {gives}" if first else f"To meet the target, {gives}"
    short = " No single change that was tried meets the target." if advice.remedies else ""
    if not first:
        return short.strip()
    meets = ", and meets the target" if advice.goal and standing != "meets" and not advice.remedies else ""
    gives = words.value_of(advice.advised.estimate, write)
    if advice.advised.worst is not advice.advised and (advice.advised.result.depends_on or DROPOUT in advice.reasons):
        gives += f" ({words.value_of(advice.advised.worst.estimate, write)} if the bus drops)"
    return f"{first} With the same channels, that gives {gives}{meets}.{short}"


def _order(remedy: Remedy, advice: Advice) -> str:
    if remedy.key == unsaid.KEY and remedy.value == 0:
        return "make sure that the bus holds up"
    if remedy.key == "spares" and remedy.trial:
        more = remedy.trial.scenario.converter.channels - advice.given.scenario.converter.channels
        return f"add {counted(more, 'spare')} ({remedy.after})"
    return f"take the {remedy.what} from {remedy.before} to {remedy.after}"


def _tiles(facts: Facts) -> Iterator[Tile]:
    """The main figures that the verdict has not given."""
    result, scenario = facts.result, facts.result.scenario
    service, yearly = result.service, YEAR / scenario.mission.duration
    figures: dict[str, tuple[Estimate | None, words.Writer]] = {}
    if service and scenario.comes_back:
        if facts.given.by == "unreliability":
            figures["downtime a year"] = service.unavailability, downtime_text
        elif not facts.dropout_matters:
            figures[words.measure_name(scenario, "unreliability")] = result.unreliability, chance_text
        figures["mean length of an outage"] = service.outage_length, duration_text
        figures["on battery, a year"] = service.on_battery if scenario.battery else None, downtime_text
        figures["at reduced power, a year"] = service.throttled if scenario.throttle else None, downtime_text
    else:
        figures[f"{share_text(scenario.mission.gamma)} of such converters last"] = result.gamma_life, duration_text
        figures["mean time to failure"] = result.mttf, duration_text
    figures["energy lost a year"] = result.energy_lost, lambda kwh: f"{number_text(kwh * yearly, 3)} kWh"
    for label, (figure, write) in figures.items():
        if figure:
            ends = words.range_of(figure, write)
            yield Tile(label, words.value_of(figure, write), ends and f"95% range: {ends}")


def _chart(facts: Facts) -> Picture:
    advice, goal = facts.advice, facts.advice.goal
    allowed = goal.allowed if goal else None
    shown = {"as it stands": facts.given} | ({} if advice.keeps else {"as advised": advice.advised})
    causes = {CAUSE_WORDS[cause]: part for cause, part in (facts.result.downtime_causes or {}).items() if part.value}
    if len(causes) == 1 and not facts.given.scenario.at_site:
        causes = {}
    if facts.given.by == "unavailability" and (goal or len(shown) > 1 or causes):
        levels = {name: trial.estimate for name, trial in shown.items()}
        chart = page_charts.downtimes(levels, causes, allowed)
        return Picture(chart, "The mean time down in a year. Whiskers are 95% ranges.")
    if facts.dropout_matters and facts.dropping:
        shown["if the bus drops"] = facts.dropping
    chart = page_charts.chances({name: trial.result for name, trial in shown.items()}, allowed)
    return Picture(chart, "The chance that the converter has gone down by each time. Shading is the 95% range.")
