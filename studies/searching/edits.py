"""The lines that turn a user's scenario file into a variant of it."""

from collections.abc import Mapping
from typing import Any

import tomli_w

from rotawatt.model import keys
from rotawatt.model.scenario import Scenario
from rotawatt.model.values import lists
from rotawatt.model.variants import as_written, changed, value_of
from rotawatt.reports.scenario_file import with_unit


def toml_lines(changes: Mapping[str, Any]) -> str:
    """`changes`, by dotted key, under their tables' headings: the lines to set in the scenario's file."""
    tables: dict[str, Any] = {}
    for name, value in changes.items():
        *path, field = keys.described(name).path
        table = tables
        for part in path:
            table = table.setdefault(part, {})
        table[field] = _as_typed(name, value)
    text = tomli_w.dumps(tables).strip().replace("\n\n", "\n")
    return text.replace("[\n    ", "[").replace(",\n    ", ", ").replace(",\n]", "]")


def one_line(lines: str) -> str:
    """Such as "[converter] hot = 1, cold = 3", for a cell or a sentence."""
    parts = lines.splitlines()
    return "".join(
        (" " if before.startswith("[") else "; " if line.startswith("[") else ", ") + line
        for before, line in zip(["[", *parts], parts, strict=False)
    ).strip()


def layout_lines(scenario: Scenario, variant: Scenario) -> str:
    """The TOML that gives `scenario` the spares and the rotation of `variant`."""
    lines = toml_lines(_differences(scenario, variant))
    if scenario.rotation and not variant.rotation:
        lines += "\n# and no [rotation]"
    elif scenario.rotation and scenario.rotation.timetable and variant.rotation and not variant.rotation.timetable:
        lines += "\n# and no rotation.timetable"
    return lines.strip()


def _differences(scenario: Scenario, variant: Scenario) -> dict[str, Any]:
    """What `variant` sets otherwise, under the file's keys. What follows from a power in watts is left out."""
    old, new = ({name: key.value(one) for name, key in keys.keys(one).items()} for one in (scenario, variant))
    named = keys.given(variant).keys() | keys.given(scenario).keys()
    named -= {"converter.needed", "converter.demand"} if variant.converter.power else set()
    differing = [name for name in new if name in named and new[name] is not None and new[name] != old.get(name)]
    return dict(as_written(variant, name, new[name]) for name in differing)


def typed_change(scenario: Scenario, name: str, value: Any) -> tuple[str, Any]:
    """A change under the key that the scenario's file has for it, such as an MTBF for a rate, to three digits."""
    written, typed = as_written(scenario, name, value)
    return written, typed if written == name else lists.mapped(typed, lambda number: float(f"{number:.3g}"))


def change_lines(scenario: Scenario, name: str, value: Any) -> str:
    """The TOML for one key. Where a profile stands in for the key, the profile is what must change."""
    old = value_of(scenario, name)
    if name == "channel.ambient" and scenario.profile.ambient:
        return f"[profile.ambient]\n# every value {abs(value - old):.3g} K {'lower' if value < old else 'higher'}"
    if name == "converter.demand" and scenario.profile.demand:
        return f"[profile.demand]\n# every value times {value / (old or 1):.2g}"
    if (variant := changed(scenario, {name: value})).converter.channels != scenario.converter.channels:
        return layout_lines(scenario, variant)  # the lists by channel and the feeds change with it
    return toml_lines({name: value})


def _as_typed(name: str, value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(one) for one in value]
    return (value and with_unit(name, value)) or _plain(value) if isinstance(value, float) else value


def _plain(number: float) -> float:
    rounded = float(f"{number:.7g}")
    return int(rounded) if rounded.is_integer() else rounded
