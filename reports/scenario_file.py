"""A scenario as a TOML file that loads again."""

import math
from contextlib import suppress
from typing import Any

import tomli_w

from rotawatt.model.figures.stamp import FORMAT
from rotawatt.model.keys import described, keys
from rotawatt.model.scenario import Scenario
from rotawatt.model.values import lists
from rotawatt.model.values.about import COUNT, TIME
from rotawatt.model.values.errors import InputError
from rotawatt.model.variants import value_of
from rotawatt.reports.inputs import setting_text


def scenario_toml(scenario: Scenario) -> str:
    """The keys that `scenario` sets. It needs no other file: a timetable or a profile is written out."""
    data = scenario.model_dump(exclude_unset=True, exclude_none=True)
    tables = {name: table for name, table in data.items() if isinstance(table, dict)}
    for name, key in keys(scenario).items():
        table: Any = tables
        for part in key.path[:-1]:
            table = table.get(part, {})
        field, own = key.path[-1], key.table(scenario)
        if field in table and field == "life" and own and (typed := own.typed_as(field)) != field:
            del table[field]  # a B10 stays one, since a study of the shape holds what was typed
            table[typed] = lists.mapped(value_of(scenario, name.removesuffix(field) + typed), _undone)
        elif isinstance(value := table.get(field), float):
            plain = f"{value!r} h" if key.kind == TIME and value < math.inf else value
            table[field] = int(value) if key.kind == COUNT and value.is_integer() else with_unit(name, value) or plain
    return tomli_w.dumps({"format": FORMAT} | tables)


def _undone(hours: float) -> float:
    """Without the rounding of a conversion there and back."""
    return float(f"{hours:.13g}")


def with_unit(key: str, value: float) -> str | None:
    """Such as "12 years" for 105120.0, where that reads back as the very same number."""
    kind, text = described(key).kind, setting_text(key, value).replace(",", "")
    with suppress(InputError):
        if kind.unit and value < math.inf and kind.read(text) == value:
            return text
    return None
