"""The timeline of a converter's history."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from rotawatt.model import stress
from rotawatt.model.events import FAILURES, Event, begins_outage, feed_states, lane_states
from rotawatt.model.history import History
from rotawatt.model.values.errors import InputError, choice
from rotawatt.reports.timeline.content import CODES, Guide, Lane, Mark, Panel, Stretch, Timeline, Window, stretch_of
from rotawatt.reports.timeline.steps import Steps

_STATES = {
    "off": "standby",
    "dark": "no input",
    "hidden": "hidden failure",
    "unseen": "unseen failure",
    "mains": "up",
    "generator": "on generator",
    "on_battery": "on battery",
}
_SIGNS = {
    **dict.fromkeys(FAILURES, "failure"),
    "found": "found",
    "central_failure": "central node fails",
    "central_repair": "central node replaced",
    "battery_failure": "battery fails",
    "mains_lost": "mains lost",
    "generator_failure": "failure",
    "out_of_fuel": "out of fuel",
    "visit": "visit",
}
_SIGNS_BY_CAUSE = {
    ("failure", "switch_on"): "failed switching on",
    ("failure", "switch_off"): "failed switching off",
    ("repair", "hidden"): "renewed in place",
    ("repair", "replace_after"): "renewed in place",
}
_GENERATOR_STOPS = ("generator_failure", "out_of_fuel")


class _Instants:
    """The last row of each instant in a window, which holds until the next."""

    def __init__(self, history: History, window: Window | None) -> None:
        self.history = history
        self.stretch = stretch_of(history.events, history.end, window)
        start, stop, rows = self.stretch
        last = {max(row.time, start): row for row in history.events[max(0, rows.start - 1) : rows.stop]}
        self.rows = list(last.values())
        self.edges = np.array([*last, stop])

    def steps(self, value: Callable[[Event], float]) -> Steps:
        return Steps.of(self.edges, [value(row) for row in self.rows])


def converter_timeline(history: History, window: Window | None, panels: Sequence[str] | None = None) -> Timeline:
    """The lanes of the channels, the feeds and the output, over the named `panels`, or those that tell something."""
    instants = _Instants(history, window)
    output = Lane("output", "converter", instants.steps(lambda row: _code(row.state)))
    lanes = [*_channel_lanes(instants), *_feed_lanes(instants), output]
    if any(history.events[place].event == "visit" for place in instants.stretch.rows):
        lanes.append(Lane("visits", "visits", instants.steps(lambda row: math.nan)))
    marks = list(_marks(history, instants.stretch, {lane.name: place for place, lane in enumerate(lanes)}))
    names = _telling_panels(instants) if panels is None else [choice("panels", name, PANELS) for name in panels]
    return Timeline(instants.stretch, lanes, marks, history.channel_count, [PANELS[name](instants) for name in names])


def _code(state: str) -> int:
    return CODES[_STATES.get(state, state)]


def _channel_lanes(instants: _Instants) -> Iterator[Lane]:
    count = instants.history.channel_count
    keys = [(row.working, row.standby, row.hidden, row.unseen, row.dark) for row in instants.rows]
    distinct = dict(zip(keys, instants.rows, strict=True))  # few, however long the history is
    places = {key: place for place, key in enumerate(distinct)}
    order = np.array([places[key] for key in keys])
    codes = np.array([[_code(state) for state in lane_states(row, count)] for row in distinct.values()])
    for lane in range(count):
        yield Lane(str(lane + 1), f"channel {lane + 1}", Steps.of(instants.edges, codes[order, lane]))


def _feed_lanes(instants: _Instants) -> Iterator[Lane]:
    states = {text: feed_states(row) for text, row in {row.feeds: row for row in instants.rows}.items()}
    feeds = list(feed_states(instants.rows[0]))
    for feed in feeds:
        steps = Steps.of(instants.edges, [_code(states[row.feeds][feed]) for row in instants.rows])
        yield Lane(feed if feed == "mains" else f"feed {feed}", f"feed {feed}", steps)
        if generator := _generator_steps(instants, feed):
            yield Lane("generator" if len(feeds) == 1 else f"generator {feed}", f"generator {feed}", generator)


def _generator_steps(instants: _Instants, feed: str) -> Steps | None:
    """None for a feed without a generator. One that has stopped counts as failed until the mains is back."""
    history = instants.history
    start, stop, rows = instants.stretch
    changes = {start: CODES["standby"]}
    exists = bool(history.scenario and history.scenario.supplies[feed].generator)
    for row in history.events[: rows.stop]:
        if row.source == "feed" or row.event == "start":
            state = feed_states(row)[feed]
            stopped = row.event in _GENERATOR_STOPS and row.cause == feed
            if stopped or state != "dead":
                shown_as = "failed" if stopped else "on" if state == "generator" else "standby"
                changes[max(row.time, start)] = CODES[shown_as]
            exists = exists or stopped or state == "generator"
    return Steps.of([*changes, stop], list(changes.values())) if exists else None


def _marks(history: History, stretch: Stretch, lanes: Mapping[str, int]) -> Iterator[Mark]:
    outages = iter(history.outages)
    for place, row in enumerate(history.events[: stretch.rows.stop]):
        if begins_outage(row):
            outage = next(outages)
            if outage.end >= stretch.start:
                hours = outage.end - outage.start
                yield Mark("outage", place, row.time, lanes["converter"], row.cause, hours, outage.restored)
        elif place in stretch.rows and (sign := _SIGNS_BY_CAUSE.get((row.event, row.cause), _SIGNS.get(row.event))):
            cause = row.cause if row.event in FAILURES and sign == "failure" else ""
            yield Mark(sign, place, row.time, lanes[_subject(row)], cause)


def _subject(row: Event) -> str:
    """The name of the lane that a row is about."""
    if row.channel:
        return f"channel {row.channel}"
    if row.source == "feed":
        return f"{'generator' if row.event in _GENERATOR_STOPS else 'feed'} {row.cause}"
    return "visits" if row.event == "visit" else "converter"


def _telling_panels(instants: _Instants) -> list[str]:
    changing = [name for name in ("demand", "ambient") if len({getattr(row, name) for row in instants.rows}) > 1]
    battery = [] if math.isnan(instants.rows[0].charge) else ["charge"]
    return [*changing, *(["on"] if changing else []), *battery, "load", "spares"]


def _demand(instants: _Instants) -> Panel:
    return Panel("demand", "%", instants.steps(lambda row: row.demand), (0, 1))


def _ambient(instants: _Instants) -> Panel:
    first = instants.rows[0].ambient
    return Panel("ambient", "°C", instants.steps(lambda row: row.ambient), (first - 1, first + 1))


def _on(instants: _Instants) -> Panel:
    needed = Guide("needed", instants.steps(lambda row: row.need), "--")
    return Panel("channels on", "", instants.steps(lambda row: row.on), (0, instants.history.channel_count), [needed])


def _charge(instants: _Instants) -> Panel:
    start, stop, rows = instants.stretch
    around = instants.history.events[max(0, rows.start - 1) : rows.stop + 1]
    points = [(around[0].time, around[0].charge)]
    for before, row in pairwise(around):
        if row.event == "battery_failure":  # the one jump; a battery that was charging is drawn level up to it
            points.append((row.time, before.charge))
        points.append((row.time, row.charge))
    times, charges = np.array(points).T
    if np.isnan(charges[0]):
        raise InputError("panels: there is no charge without a [battery]")
    inside = (start <= times) & (times <= stop)
    first, last = np.interp([start, stop], times, charges)
    corners = Steps.through([start, *times[inside], stop], [first, *charges[inside], last])
    return Panel("battery charge", "%", corners, (0, 1))


def _load(instants: _Instants) -> Panel:
    def load(row: Event) -> float:
        return row.load if row.on >= row.need else math.nan

    scenario = instants.history.scenario
    if scenario is None or scenario.balanced:
        return Panel("channel load", "%", instants.steps(load), (0, 1))

    @cache
    def offsets(working: str, unseen: str) -> list[float]:
        on = [int(number) for number in working.split() if number not in unseen.split()]
        return stress.offsets(scenario.channel, on) or [0.0]

    most = instants.steps(lambda row: load(row) + max(offsets(row.working, row.unseen)))
    least = instants.steps(lambda row: load(row) + min(offsets(row.working, row.unseen)))
    guides = [Guide("most and least loaded", steps, "-.") for steps in (most, least)]
    return Panel("channel load", "%", instants.steps(load), (0, 1), guides)


def _spares(instants: _Instants) -> Panel:
    def known(row: Event) -> int:
        return len(f"{row.working} {row.standby}".split()) - row.need

    real = instants.steps(lambda row: max(0, known(row) - len(f"{row.hidden} {row.unseen}".split())))
    guides = []
    if any(row.hidden or row.unseen for row in instants.rows):
        guides.append(Guide("spares, as far as is known", instants.steps(lambda row: max(0, known(row))), ":"))
    return Panel("spares left", "", real, (0, 1), guides)


PANELS = {"demand": _demand, "ambient": _ambient, "on": _on, "charge": _charge, "load": _load, "spares": _spares}
