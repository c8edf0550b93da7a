"""Figures and designs in the words of a reviewer who has never seen the tool."""

from collections.abc import Callable

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.summary import counted
from rotawatt.model.figures.wording import chance_text, downtime_text, every, joined, time_text
from rotawatt.model.scenario import Scenario
from rotawatt.model.variants import layout_name
from rotawatt.studies.running.trial import Trial

Writer = Callable[[float], str]


def value_of(figure: Estimate, write: Writer) -> str:
    """The figure or, where the histories show no more than that, its upper bound."""
    return f"under {write(figure.high)}" if figure.is_bound else write(figure.value)


def range_of(figure: Estimate, write: Writer) -> str:
    """The ends of the interval; "" if they read alike."""
    low, high = write(figure.low), write(figure.high)
    return "" if figure.is_bound or low == high or not low[0].isdigit() else f"{low} to {high}"


def cell(figure: Estimate, write: Writer) -> str:
    """The value, with its range in brackets."""
    ends = range_of(figure, write)
    return f"{value_of(figure, write)} ({ends})" if ends else value_of(figure, write)


def writer(by: str) -> Writer:
    return chance_text if by == "unreliability" else downtime_text


def measure_name(scenario: Scenario, by: str) -> str:
    if by == "unavailability":
        return "downtime a year"
    event = "an outage" if scenario.comes_back else "failing"
    return f"chance of {event} within {time_text(scenario.mission.duration)}"


def figure_phrase(trial: Trial, write: Writer) -> str:
    """Such as "has a 9.8% chance of failing within 15 years" or "is down 52 s a year on average"."""
    value = value_of(trial.estimate, write)
    if trial.by == "unavailability":
        return f"is down {value} a year on average"
    name = measure_name(trial.scenario, trial.by)
    if trial.estimate.is_bound or not value[0].isdigit():
        return f"has a {name} of {value}"
    article = "an" if value.startswith("8") or value[:2] in ("11", "18") else "a"
    return f"has {article} {value} {name}"


def layout_sentence(scenario: Scenario) -> str:
    """What a name such as 4+1+2 means."""
    layout = scenario.converter
    parts = [f"{counted(layout.needed, 'channel')} to carry the load"]
    parts.append(f"{counted(layout.hot, 'hot spare')}, running beside them" if layout.hot else "no hot spare")
    parts.append(f"{counted(layout.cold, 'cold spare')}, off until needed" if layout.cold else "no cold spare")
    sentences = [f"{layout_name(scenario)} means {'; '.join(parts[:2])}; and {parts[2]}."]
    if scenario.sleep:
        sentences.append("Channels sleep while the load is low.")
    if scenario.rotation:
        at_first = " at first" if len(scenario.rotation.periods) > 1 else ""
        period = every(time_text(scenario.rotation.periods[0]))
        sentences.append(f"The channels take turns to be off: they are rotated {period}{at_first}.")
    if len(scenario.feeds) > 1:
        feeds = [
            f"{name} supplies {counted(len(feed.channels or ()), 'channel')}" for name, feed in scenario.feeds.items()
        ]
        sentences.append(f"Feed {joined(feeds)}.")
    if scenario.battery:
        sentences.append(f"A battery holds {time_text(scenario.reserve, 3)} of their full load.")
    return " ".join(sentences)
