"""Scenario files, with the timetables, parts and profiles that they name."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from rotawatt.model.migration import migrated
from rotawatt.model.profile import Profile
from rotawatt.model.scenario import Scenario
from rotawatt.model.sections.channel import PARTS, ChannelSpec
from rotawatt.model.sections.converter import ConverterSpec
from rotawatt.model.values.errors import InputError, located, shown, suggest
from rotawatt.model.values.spec import key_name
from rotawatt.readers.parts import load_parts
from rotawatt.readers.text import FileName
from rotawatt.readers.timetable import load_timetable
from rotawatt.readers.toml import beside, read_toml, spelled, subtable


def load_scenario(path: FileName) -> Scenario:
    """Read a scenario file.

    Parameters
    ----------
    path
        A TOML file with the tables of docs/scenario.md. The files that it names, such as a timetable, a profile or a
        parts table, are relative to it.

    Returns
    -------
    Scenario
        Frozen and validated, as in ``rotawatt.run(rotawatt.load_scenario("shelf.toml"))``. A fault raises an
        `InputError` that names the file and the key.
    """
    data = read_toml(path)
    with located(path):
        rotation = subtable(data, "rotation")
        key = spelled(rotation, "timetable")
        rows = None
        if isinstance(rotation.get(key), str):
            with located("rotation.timetable"):
                rotation[key] = load_timetable(beside(path, rotation[key]))
            rows = rotation[key].rows
        with located(f"channel.{PARTS}"):
            _inline_parts(data, path)
        for quantity in ("demand", "ambient"):
            with located(f"profile.{quantity}"):
                _inline_profile(data, quantity, path)
        scenario = Scenario.from_dict(data)
        if rows not in (None, channels := scenario.converter.channels):
            wanted = f"one per channel: {channels} (needed + hot + cold)"
            raise InputError(f"rotation.timetable: has {rows} rows, and must have {wanted}")
    return scenario


def _inline_parts(data: dict[str, Any], path: FileName) -> None:
    """Move the rows of the table that [channel] names to [modes]."""
    channel = subtable(data, "channel")
    if (key := spelled(channel, PARTS)) in channel:
        parts = load_parts(beside(path, channel.pop(key)))
        own = subtable(data, "modes")
        if twice := sorted(parts.keys() & own.keys()):
            raise InputError(f"{shown(twice[0])} is a row of that table, and under [modes] too")
        data[spelled(data, "modes")] = parts | own


def _inline_profile(data: Mapping[str, Any], quantity: str, path: FileName) -> None:
    """Put a profile in the place of the table that names its file."""
    profiles = subtable(data, "profile")
    keys = {key_name(key): value for key, value in subtable(profiles, quantity).items()}
    if "file" not in keys:
        return
    from rotawatt.readers.profile.load import load_profile

    allowed = ("step", "start", *Profile.FILE_KEYS)
    if "values" in keys:
        raise InputError("has both file and values; give one")
    if unknown := [key for key in keys if key not in allowed]:
        raise InputError(f"{shown(unknown[0])}: unknown key; {suggest(unknown[0], allowed)}")
    file = beside(path, keys.pop("file"))
    profiles[spelled(profiles, quantity)] = load_profile(file, quantity, **keys, default_rating=_rated(data))


def _rated(data: Mapping[str, Any]) -> float | None:
    """What the needed channels are rated for together, if the channel's rating is given."""
    tables = migrated({key_name(name): table for name, table in data.items()})
    with suppress(InputError):  # reported in its own place
        rating = ChannelSpec.from_dict(tables.get("channel", {})).rating
        return rating and ConverterSpec.from_dict(tables.get("converter", {})).rated(rating).needed * rating
    return None
