"""The report's sections after page one. Each sentence states a figure that was computed."""

from collections.abc import Iterator, Mapping

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.summary import Rows, counted
from rotawatt.model.figures.wording import chance_text, downtime_text, duration_text, joined, number_text, time_text
from rotawatt.model.keys import described
from rotawatt.model.result import Result
from rotawatt.model.service import CAUSE_WORDS, availability_row
from rotawatt.model.values.errors import InputError
from rotawatt.reports import page_charts
from rotawatt.reports.assumptions import assumptions
from rotawatt.reports.inputs import input_table
from rotawatt.reports.page import Picture, Section
from rotawatt.studies.converter.advise import Advice
from rotawatt.studies.reporting import words
from rotawatt.studies.reporting.facts import Facts
from rotawatt.studies.reporting.failure import shown_failure
from rotawatt.studies.running.findings import found_by
from rotawatt.studies.searching.edits import layout_lines
from rotawatt.studies.searching.period_search import AS_WELL
from rotawatt.studies.searching.reasons import REASONS
from rotawatt.studies.searching.split_search import design_name

_MOST_INPUTS = 6
_BLURRED = 0.1  # a relative change whose interval is wider than this may hide an effect that matters
_LOSSES = {
    "random": "random failures",
    "standby": "failures while off",
    "switch_on": "switching on",
    "switch_off": "switching off",
    "control_unit": "control units",
}
_COSTS = {
    "channel": "channels",
    "replacement": "labour of replacements",
    "visit": "visits",
    "energy": "energy lost",
    "outage": "outages",
    "downtime": "downtime",
}


def sections(facts: Facts) -> list[Section]:
    """Those that have something to say."""
    parts = [_remedies(facts.advice), _uses(facts), _causes(facts.result), _service(facts.result), _cost(facts.result)]
    return [part for part in (*parts, _sensitivity(facts), _spread(facts), _timeline(facts), *_grounds(facts)) if part]


def _amount(value: float) -> str:
    return number_text(value, 3)


def _remedies(advice: Advice) -> Section | None:
    if not advice.remedies:
        return None
    given = advice.given
    write, enough = words.writer(given.by), advice.enough
    rows = [(one.what, one.before, one.after, words.cell(trial.worst.estimate, write)) for one, trial in enough]
    tables = [[("change", "from", "to", "result"), *rows]] if rows else []
    points = [
        f"The figure for {one.after} rests on an assumption: {one.rests_on}." for one, _ in enough if one.rests_on
    ]
    if any(trial.worst is not trial for _, trial in enough):
        points.append("These figures allow for the worse of the two cases of the bus, as a target must.")
    points += advice.shortfalls() + advice.refusals()
    lead = "Any one of these is enough" + ("." if advice.keeps else ", on top of the advised design below.")
    lead += f" The result is the {words.measure_name(given.scenario, given.by)}."
    lines = [(remedy.what, remedy.line) for remedy, _ in enough]
    return Section("To meet the target", lead if rows else "", tables, points=points, edits=lines)


def _uses(facts: Facts) -> Section | None:
    advice, given = facts.advice, facts.given
    designs = advice.designs()
    if len(designs) < 2:
        return None
    write, name = words.writer(given.by), words.measure_name(given.scenario, given.by)
    roles = {advice.advised.scenario: " (advised)", given.scenario: " (as it stands)"}
    rows = [
        (design + roles.get(trial.scenario, ""), words.cell(trial.estimate, write)) for design, trial in designs.items()
    ]
    points, pictures, edits = list(advice.running.notes), [], []
    if advice.keeps:
        lead = f"No other use of them{advice.proviso} does clearly better."
    else:
        lead = f"The advised design does better, as {joined([REASONS[reason] for reason in advice.reasons])}."
        edits = [("advised design", layout_lines(given.scenario, advice.advised.scenario))]
    if (cold := advice.no_hot_spare) and given.scenario.switching.stated_dropout is None:
        gives = f"{design_name(cold.scenario)} gives {words.value_of(cold.estimate, write)}"
        points.append(f"A hot spare is kept in case the bus drops while a spare starts. If it cannot, {gives}.")
    if advice.near and advice.near[0] < advice.near[1]:
        span = " to ".join(map(duration_text, advice.near))
        points.append(f"A rotation period from {span} does about as well (within {AS_WELL:.0%}).")
    if facts.turns and facts.turns.tried:
        tried = {period: trial.estimate for period, trial in sorted(facts.turns.tried.items())}
        chart = page_charts.periods(tried, facts.turns.still.estimate, given.by)
        pictures.append(Picture(chart, f"The {name} at each period tried, from short runs. Whiskers are 95% ranges."))
    heading = f"Other uses of the {counted(given.scenario.converter.channels, 'channel')}"
    return Section(heading, lead, [[("design", name), *rows]], pictures, points, edits)


def _split(heading: tuple[str, str], parts: Mapping[str, Estimate], write: words.Writer) -> Rows:
    """A table of the parts, the largest first."""
    order = sorted((name for name in parts if parts[name].value), key=lambda name: -parts[name].value)
    total = sum(parts[name].value for name in order)
    rows = [(name, words.cell(parts[name], write), _share(parts[name].value / total)) for name in order]
    return [(*heading, "share"), *rows]


def _share(share: float) -> str:
    return "under 1%" if share < 0.005 else "over 99%" if 0.995 <= share < 1 else f"{share:.0%}"


def _causes(result: Result) -> Section | None:
    mission, service = time_text(result.scenario.mission.duration), result.service
    downtime = {CAUSE_WORDS[cause]: part for cause, part in (result.downtime_causes or {}).items()}
    outages = {CAUSE_WORDS[cause]: part for cause, part in ((service and service.outage_causes) or {}).items()}
    losses = {_LOSSES.get(cause, cause): part for cause, part in (result.causes or {}).items()}
    splits: list[tuple[str, str, Mapping[str, Estimate], words.Writer]] = [
        ("downtime", "a year", downtime, downtime_text),
        ("outages", f"in {mission}", outages, _amount),
        ("lost channels", f"in {mission}", losses, _amount),
    ]
    tables, points = [], []
    for what, unit, parts, write in splits:
        seen = [name for name, part in parts.items() if part.value]
        if len(seen) > 1:
            tables.append(_split((f"cause of {what}", unit), parts, write))
        elif seen:
            points.append(f"The only cause of {what} that was seen: {seen[0]}.")
    if result.if_faultless:
        left = words.cell(result.if_faultless, downtime_text) if result.if_faultless.high > 1e-20 else "none"
        points.append(
            "An outage counts as the feeds' if one is dead when it begins, even if it also takes a failed channel. "
            f"With channels that never fail, the downtime a year would be {left}."
        )
    if sum(part.value > 0 for part in losses.values()) > 1:
        points.append("Lost channels are counted until the converter first goes down.")
    if result.scenario.modes and (life := result.channel_life) and len(life.shares) > 1:
        part = max(life.shares, key=life.shares.__getitem__)
        points.append(
            f"The limiting part of a channel that stays on is {_LOSSES.get(part, part)}, which ends "
            f"{_share(life.shares[part])} of such lives. One in ten ends within {duration_text(life.b10)}."
        )
    return Section("What fails and why", "", tables, points=points) if tables or points else None


def _service(result: Result) -> Section | None:
    scenario, service = result.scenario, result.service
    if service is None or not scenario.comes_back:
        return None
    mission = time_text(scenario.mission.duration)
    figures: dict[str, tuple[Estimate | None, words.Writer]] = {
        "mean time between outages": (service.time_between_outages, duration_text),
        f"channels replaced in {mission}": (service.replacements if scenario.maintained else None, _amount),
        f"visits in {mission}": (service.visits if scenario.called_out else None, _amount),
        f"energy not served in {mission}, kWh": (service.energy_not_served, _amount),
    }
    rows = [(name, words.cell(figure, write)) for name, (figure, write) in figures.items() if figure]
    if service.unavailability and not service.unavailability.is_bound:
        name, value, ends = availability_row(service.unavailability)
        rows.insert(0, (name, f"{value} ({ends})" if ends else value))
    return Section("In service", "", [[("figure", "value"), *rows]])


def _cost(result: Result) -> Section | None:
    if not (result.cost and result.cost.value and result.cost_parts):
        return None
    parts = {_COSTS[name]: part for name, part in result.cost_parts.items()}
    table = _split(("cost of", "amount"), parts, _amount)
    lead = f"Over {time_text(result.scenario.mission.duration)} it costs {words.cell(result.cost, _amount)}."
    return Section("Cost", lead, [table], points=["Costs are in the currency of the inputs, and are not discounted."])


def _sensitivity(facts: Facts) -> Section | None:
    """Inputs whose small step makes no clear difference are left out: a larger one may."""
    study = facts.sensitivity
    if not len(study) or (rows := study[study["significant"]]).empty:
        return None
    caption = f"How the {words.measure_name(facts.given.scenario, facts.given.by)} moves with each input alone."
    if rest := [described(key).label for key in rows["key"][_MOST_INPUTS:]]:
        caption += f" Less weighty: {joined(rest)}."
    blurred = study[~study["significant"] & (study["change_at_upper_high"] - study["change_at_upper_low"] > _BLURRED)]
    if len(blurred):
        caption += f" These short runs cannot tell the effect of {counted(len(blurred), 'more input')}."
    chart = page_charts.swings(rows[:_MOST_INPUTS])
    return Section("Which inputs matter", pictures=[Picture(chart, f"{caption} Whiskers are 95% ranges.")])


def _spread(facts: Facts) -> Section | None:
    if (spread := facts.spread) is None:
        return None
    by = facts.given.by
    low, middle, high = (words.writer(by)(facts.spreading[name]) for name in ("p5", "p50", "p95"))
    name = words.measure_name(facts.given.scenario, by)
    lead = f"With 90% probability the {name} is from {low} to {high}, with a median of {middle}."
    rows = [(described(key).label, f"{share:.0%}") for key, share in spread[["input", f"{by}_share"]].to_numpy()]
    return Section("Uncertain inputs", lead, [[("input", "share of that spread"), *rows]])


def _timeline(facts: Facts) -> Section:
    try:
        history, window = shown_failure(facts.result, facts.bench.judge.sampling.seed)
    except InputError as error:
        return Section("One way to fail", f"No failing history could be drawn: {error}.")
    outage = history.outages[0]
    lasts = outage.restored and outage.end > outage.start
    lasting = f" for {duration_text(outage.end - outage.start)}" if lasts else ""
    lead = f"After {duration_text(outage.start)} it goes down{lasting} (cause: {outage.cause.replace('_', ' ')})."
    caption = "One history, drawn from those that fail. It shows how that happens, and not how often."
    return Section("One way to fail", lead, pictures=[Picture(page_charts.timeline(history, window), caption)])


def _grounds(facts: Facts) -> Iterator[Section]:
    """What the figures rest on."""
    scenario, points = facts.given.scenario, []
    if facts.dropping and not facts.dropout_matters:
        points.append(
            "The inputs do not say whether the bus holds up while a spare starts. The figures take it that it does; if "
            f"it drops, the {words.measure_name(scenario, 'unreliability')} is "
            f"{words.value_of(facts.dropping.estimate, chance_text)}."
        )
    yield Section("Assumptions", points=[*points, *assumptions(scenario)])
    yield Section("Inputs", tables=[input_table(scenario)], points=facts.notes)
    brackets = "A figure in brackets is the 95% range of the one before it."
    yield Section("Method", points=[brackets, *found_by(facts.scores)])
