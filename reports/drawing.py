"""A block diagram of the converter, as shapes for the report's page."""

from typing import NamedTuple

from rotawatt.model.figures.summary import counted
from rotawatt.model.scenario import Scenario

_MOST_BOXES = 12  # past this many channels, each kind is drawn as its first and its last


class Box(NamedTuple):
    """A channel, or with the label "…" those left out. `kind` is "needed", "hot" or "cold"."""

    label: str
    kind: str
    feeds: tuple[int, ...]  # the places of those that supply it


class Drawing(NamedTuple):
    """Boxes from left to right between the `inputs` and the bus. `units` are the first and last box of each."""

    caption: str
    inputs: list[str]
    boxes: list[Box]
    groups: list[tuple[str, str]]
    units: list[tuple[int, int]]
    load: str


def drawing(scenario: Scenario, caption: str) -> Drawing:
    """The converter with all channels sound; under [sleep], at the demand for which it is sized."""
    layout = scenario.converter
    counts = {"needed": layout.needed, "hot": layout.hot, "cold": layout.cold}
    inputs = [f"feed {name}" for name in scenario.feeds] if len(scenario.feeds) > 1 else ["input"]
    feed_of = [max(0, place) for place in scenario.feed_of]
    boxes, first = [], 1
    for kind, count in counts.items():
        alike = [Box(str(number), kind, (feed_of[number - 1],)) for number in range(first, first + count)]
        if layout.channels > _MOST_BOXES and count > 3:
            alike[1:-1] = [Box("…", kind, tuple(sorted({box.feeds[0] for box in alike[1:-1]})))]
        boxes += alike
        first += count
    words = {"needed": "needed", "hot": "hot spare", "cold": "cold spare"}
    groups = [(kind, text) for kind, text in words.items() if counts[kind]]
    units = [(unit[0] - 1, unit[-1] - 1) for unit in scenario.units if len(boxes) == layout.channels]
    if units:
        groups.append(("unit", "control unit"))
    low, high = (f"{end(scenario.demands):.0%}" for end in (min, max))
    demand = low if low == high else f"{low} to {high}"
    return Drawing(caption, inputs, boxes, groups, units, f"load: {demand} of {counted(layout.needed, 'channel')}")
