"""A scenario's inputs in words, and in the units that people use."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from rotawatt.model import keys
from rotawatt.model.figures.summary import Rows, counted
from rotawatt.model.figures.wording import long_time_text, number_text, rate_text, share_text, time_text, time_texts
from rotawatt.model.idle import without_effect
from rotawatt.model.keys import Key, described
from rotawatt.model.profile import Profile
from rotawatt.model.scenario import Scenario
from rotawatt.model.timetable import Timetable
from rotawatt.model.values.lists import varies
from rotawatt.model.values.units import YEAR
from rotawatt.model.variants import value_of

_TEXTS: dict[str, Callable[[Any], str]] = {
    "count": lambda value: f"{value:,.0f}",
    "share": share_text,
    "probability": share_text,
    "rate": rate_text,
    "frequency": lambda rate: f"{number_text(rate * YEAR)} /year",
    "time": time_text,
    "flag": lambda flag: "yes" if flag else "no",
}
"""By the name of a key's kind. Any other number is followed by its unit."""


def setting_text(key: str, value: Any) -> str:
    """The value of a dotted key with its unit: "12 years", "1,130 FIT"."""
    about = described(key)
    if value is None or value == math.inf:
        return "none" if value is None or about.kind.name == "time" else "no limit"
    if isinstance(value, Profile):
        ends = (min(value.values), max(value.values), value.mean)
        low, high, mean = (_text(about, float(f"{one:.3g}")) for one in ends)
        return f"{low} to {high}, mean {mean}, repeating every {time_text(value.period)}"
    if isinstance(value, tuple):
        shown = value[:1] if about.per_channel and value and not varies(value) else value
        return "; ".join(_text(about, one) for one in shown) or "none"
    return _text(about, value)


def _text(key: Key, value: Any) -> str:
    if isinstance(value, Timetable):
        return counted(len(value.periods), "period")
    if isinstance(value, tuple):
        degrees, share = value
        return f"{share_text(share)} at {number_text(degrees)} °C"
    if not isinstance(value, int | float):
        return key.words.get(value, str(value))
    if key.kind.name in _TEXTS:
        return _TEXTS[key.kind.name](value)
    return f"{number_text(value)} {key.kind.unit}".strip()


def setting_texts(key: str, values: Sequence[Any]) -> list[str]:
    """As `setting_text`, for values that are read against each other."""
    times = [one for one in values if isinstance(one, float) and one < math.inf and described(key).kind.name == "time"]
    alike = dict(zip(times, time_texts(times), strict=True))
    return [alike.get(value) or setting_text(key, value) for value in values]


def input_table(scenario: Scenario) -> Rows:
    """The inputs that are not at their default, and the defaults that play a part."""
    table = [("input", "value")]
    wanted = {*keys.given(scenario), *active_defaults(scenario)}
    for name, key in keys.keys(scenario).items():
        if name in wanted and (value := key.value(scenario)) is not None:
            table.append((key.label, _full_text(key, value)))
            if key.path[-1] == "life":
                b10 = described(name.removesuffix("life") + "b10")
                table.append((b10.label, _full_text(b10, value_of(scenario, b10.name))))
    return table


def differences(designs: Mapping[str, Scenario]) -> list[Rows]:
    """A table of the inputs in which the designs differ, if there are any."""
    known = {name: key for design in designs.values() for name, key in keys.keys(design).items()}
    values = {name: [key.value(design) for design in designs.values()] for name, key in known.items()}
    rows = [(name, *(setting_text(name, one) for one in row)) for name, row in values.items() if len(set(row)) > 1]
    return [[("differing in", *designs), *rows]] if rows else []


def active_defaults(scenario: Scenario) -> list[str]:
    """The keys that play a part even at their default."""
    idle = dict(without_effect(scenario))
    stated = {name: key.value(scenario) for name, key in keys.keys(scenario).items() if key.stated}
    return [name for name, value in stated.items() if value is not None and name not in idle]


def _full_text(key: Key, value: Any) -> str:
    """As `setting_text`, with the other way in which a datasheet may give it."""
    if key.kind.name == "rate" and isinstance(value, float) and value:
        return f"{setting_text(key.name, value)} (MTBF {number_text(1 / value, 3)} h)"
    if key.kind.name == "time" and isinstance(value, float):
        return long_time_text(value)
    return setting_text(key.name, value)
