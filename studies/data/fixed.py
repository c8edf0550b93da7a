"""The keys that a user holds at a value in a fit, and the tables that a fit gives back."""

from collections.abc import Mapping, Sequence
from typing import Any

import tomli_w

from rotawatt.model.sections.channel import ChannelSpec
from rotawatt.model.values import units
from rotawatt.model.values.errors import InputError, shown, suggest
from rotawatt.model.values.spec import bounded, checked, key_name

Fix = Mapping[str, float | str]


def fixed_values(fix: Fix | None, allowed: Sequence[str]) -> dict[str, float]:
    """The values of `fix`, each read as in a scenario."""
    given = {key_name(key).rpartition(".")[2]: value for key, value in (fix or {}).items()}
    for name in given:
        if name not in allowed:
            raise InputError(f"{shown(name)}: cannot be fixed; {suggest(name, allowed)}")
    channel = ChannelSpec.from_dict({name: value for name, value in given.items() if name != "shape"})
    values = {name: getattr(channel, name) for name in given if name != "shape"}
    if "shape" in given:
        values["shape"] = checked("shape", given["shape"], bounded(units.number, 0.1, 100, "from 0.1 to 100"))
    if isinstance(values.get("self_heating"), tuple):
        raise InputError("self_heating: must be one number")
    return values


def rounded(**values: float) -> dict[str, float]:
    """A scenario's table, to six digits."""
    return {name: float(f"{value:.6g}") for name, value in values.items()}


def toml_of(**tables: Mapping[str, Any] | None) -> str:
    """Those of a scenario's `tables` that hold anything, as text."""
    return tomli_w.dumps({name: table for name, table in tables.items() if table})
