"""What `run` says of a converter: the answer in at most three lines, and then its figures as tables."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.summary import Rows, Summary, figure_rows
from rotawatt.model.figures.wording import downtime_text, number_text, share_text, time_text
from rotawatt.model.findings import Dependence, Findings
from rotawatt.model.service import CAUSE_WORDS, MINUTES_A_YEAR, Service, availability_row
from rotawatt.model.values.units import YEAR


def summary(result: Findings, notes: Sequence[str]) -> Summary:
    """The answer and the tables, with `notes` after them."""
    layout = result.scenario.converter
    title = f"{layout.needed}+{layout.hot}+{layout.cold} converter"
    first = " ".join([("PARTIAL: " if result.partial else "") + _headline(result), *_verdicts(result)])
    answer = [first, *map(_other_end, result.depends_on[:1]), *_limit(result)]
    return Summary(title, list(_tables(result)), notes, answer)


def _leads_with_downtime(result: Findings) -> bool:
    return result.unavailability is not None and result.scenario.comes_back


def _headline(result: Findings) -> str:
    mission, chance = time_text(result.scenario.mission.duration), _ranged(result.unreliability, _percent)
    if result.unavailability and _leads_with_downtime(result):
        down = _ranged(result.unavailability, downtime_text)
        return f"The downtime a year is {down}, and the chance of an outage within {mission} is {chance}."
    return f"The chance of failing within {mission} is {chance}."


def _ranged(figure: Estimate, text: Callable[[float], str]) -> str:
    """A figure with its interval, where that shows in the digits given."""
    low, value, high = map(text, (figure.low, figure.value, figure.high))
    if low == high or figure.precision < 1e-3:
        return value
    return f"under {high}" if figure.is_bound else f"{value} ({low} to {high})"


def _percent(share: float) -> str:
    if 0.9995 <= share < 1:
        return "over 99.9%"
    return f"{100 * share:.3g}%" if share >= 1e-5 or share == 0 else f"{share:.3g}"


def _verdicts(result: Findings) -> Iterator[str]:
    """Against the scenario's own targets. One is met only if the interval meets it, at both ends of what is unsaid."""
    mission = result.scenario.mission
    for name, target in ("reliability", mission.target), ("availability", mission.target_availability):
        own, *others = (getattr(one, f"un{name}") for one in (result, *result.depends_on))
        if target is None or own is None:
            continue
        goal = f"the required {name} of {share_text(target)}"
        trusted = all(doubt.figure != f"un{name}" for doubt in result.doubts)
        if trusted and all(end.high <= 1 - target for end in (own, *others) if end):
            yield f"It meets {goal}."
        elif trusted and own.low > 1 - target:
            yield f"It misses {goal}."
        else:
            yield f"Whether it meets {goal} is open."


def _other_end(end: Dependence) -> str:
    down = f"the downtime is {_ranged(end.unavailability, downtime_text)}, and " if end.unavailability else ""
    chance = _ranged(end.unreliability, _percent)
    return f"That rests on {end.key}, which is not given: at {end.value:g}, {down}the chance is {chance}."


def _limit(result: Findings) -> Iterator[str]:
    """One line on what limits the design: the chief cause of downtime at a site, or else the part that fails most."""
    scenario = result.scenario
    downtime = {cause: part.value for cause, part in (result.downtime_causes or {}).items()}
    if scenario.at_site and any(downtime.values()):
        cause = max(downtime, key=downtime.__getitem__)
        share = f"Of the downtime, {downtime[cause] / sum(downtime.values()):.0%}"
        if result.if_faultless and cause == "feed":
            left = _ranged(result.if_faultless, downtime_text) if result.if_faultless.high > 1e-20 else "none"
            yield f"{share} begins while a feed is dead. With channels that never fail, {left} a year would be left."
        else:
            yield f"{share} comes from {CAUSE_WORDS[cause]}."
        return
    life = result.channel_life
    if life is None or len(life.shares) < 2:
        return
    shares, among = life.shares, "a channel's failures"
    lost = {cause: mean.value for cause, mean in (result.causes or {}).items()}
    if any(lost.get(mode) for mode in life.shares):
        shares = {mode: lost.get(mode, 0.0) / sum(lost.values()) for mode in life.shares}
        among = "the channels lost"
    mode = max(shares, key=shares.__getitem__)
    b10 = number_text(life.b10, 3)
    yield f"The limiting mode is {mode}, with {shares[mode]:.0%} of {among}; a channel's B10 life is {b10} h."


def _tables(result: Findings) -> Iterator[Rows]:
    """The figures that there are; then what they are made of, where that is more than one thing."""
    mission, service = result.scenario.mission, result.service
    bound = "95% interval" if result.runs else "error bound"
    lives = {
        f"unreliability at {mission.duration:,.10g} h": result.unreliability,
        "mean time to failure, h": result.mttf,
        f"{100 * mission.gamma:.10g}% life, h": result.gamma_life,
    }
    groups = [_rows(lives), _service_rows(service) if service else []]
    first, second = reversed(groups) if _leads_with_downtime(result) else groups
    yield [("figure", "value", bound), *first, *second]
    parts = [
        *_parts("minutes down a year", result.downtime_causes, MINUTES_A_YEAR),
        *_parts("outages a year", service.outage_causes if service else None, YEAR / mission.duration),
        *_parts("cost", result.cost_parts),
        *_parts("channels lost until it fails" if service else "channels lost", result.causes),
    ]
    if parts:
        yield [("by cause", "value", bound), *parts]


def _rows(figures: Mapping[str, Estimate | None]) -> list[tuple[str, str, str]]:
    return figure_rows({name: figure for name, figure in figures.items() if figure})


def _parts(whole: str, parts: Mapping[str, Estimate] | None, factor: float = 1.0) -> list[tuple[str, str, str]]:
    there = {f"{whole}: {name}": part.scaled(factor) for name, part in (parts or {}).items() if part.value}
    return _rows(there) if len(there) > 1 else []


def _service_rows(service: Service) -> list[tuple[str, str, str]]:
    scenario, yearly = service.scenario, YEAR / service.duration
    figures = {
        "unavailability": (service.unavailability, 1.0),
        "minutes down a year": (service.unavailability, MINUTES_A_YEAR),
        "minutes on battery a year": (service.on_battery if scenario.battery else None, MINUTES_A_YEAR),
        "minutes throttled a year": (service.throttled if scenario.throttle else None, MINUTES_A_YEAR),
        "outages a year": (service.outages, yearly),
        "mean outage length, h": (service.outage_length, 1.0),
        "mean time between outages, h": (service.time_between_outages, 1.0),
        "share of the energy not served": (service.unserved, 1.0),
        "energy not served, kWh a year": (service.energy_not_served, yearly),
        "energy lost, kWh a year": (service.energy_lost, yearly),
        "replacements in the mission": (service.replacements if scenario.maintained else None, 1.0),
        "cost of the mission": (service.cost, 1.0),
    }
    rows = _rows({name: figure and figure.scaled(factor) for name, (figure, factor) in figures.items()})
    return [availability_row(service.unavailability), *rows] if service.unavailability else rows
