"""Scenarios made from a scenario: other numbers of channels, or other values for its keys."""

import math
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from statistics import fmean
from typing import Any

from rotawatt.model import unsaid
from rotawatt.model.keys import described, given, keys
from rotawatt.model.migration import migrated
from rotawatt.model.scenario import Scenario
from rotawatt.model.sections.channel import ChannelSpec
from rotawatt.model.sections.converter import ConverterSpec
from rotawatt.model.supply import channels_for
from rotawatt.model.tables import Tables
from rotawatt.model.values import limits, lists
from rotawatt.model.values.errors import InputError

_AGE = "channel.age"
_MOST_SURPLUS = 8  # times the full load, with which any design might recharge a battery
_AROUND_THE_CHANNELS = ("converter", "profile", "sleep", "efficiency", "mains", "feeds", "battery", "throttle")


def resized(scenario: Scenario, hot: int, cold: int, needed: int | None = None) -> Scenario:
    """`scenario` with other numbers of channels, and whatever depends on those numbers made to fit.

    Channels keep what a list gives their number. An added one is new, and gets the mean of any other list. Rotation
    goes with the last spare that can be off, its batch shrinks to what can be served, and a timetable gives way to
    plain rotation.
    """
    layout = scenario.converter
    needed = layout.needed if needed is None else needed
    if (needed, hot, cold) == (layout.needed, layout.hot, layout.cold):
        return scenario
    return _refitted(scenario, {"converter.needed": needed} if needed != layout.needed else {}, needed, hot, cold)


def rerated(scenario: Scenario, rating: float) -> Scenario:
    """`scenario`, which has a rating, with channels of `rating` watts. The load and the battery keep their watts."""
    layout, own, demand = scenario.converter, scenario.channel.rating or rating, scenario.profile.demand
    power = layout.power or layout.needed * own * (1 if demand else layout.demand)
    needed = channels_for(power / rating)
    factor = layout.needed * own / (needed * rating)  # on whatever is a share of the needed channels' rating
    changes: dict[str, object] = {"channel.rating": rating, "converter.power": power}
    if demand:
        changes["profile.demand.values"] = [value * factor for value in demand.values]
    if scenario.battery and scenario.battery.reserve:
        changes["battery.reserve"] = scenario.battery.reserve * factor
    if scenario.throttle:
        changes["throttle.minimum"] = min(needed, channels_for(scenario.throttle.minimum * own / rating))
    limits.require(needed + layout.spares, limits.CHANNELS, "channels")
    return _refitted(scenario, changes, needed, layout.hot, layout.cold)


def _refitted(scenario: Scenario, changes: Mapping[str, object], needed: int, hot: int, cold: int) -> Scenario:
    """`scenario` with `changes` to its load or its rating, after which it has these numbers of channels."""
    count, listed = needed + hot + cold, scenario.per_channel
    if any(scenario.ages):
        listed[_AGE] = scenario.ages
    fitted: dict[str, object] = {
        key: (values + (0.0 if key == _AGE else fmean(values),) * count)[:count] for key, values in listed.items()
    }
    most = count - 1 if scenario.sleep else min(cold, needed + hot)
    rotation = scenario.rotation if most else None
    if rotation:
        rotation = rotation.replace(batch=min(rotation.batch, most), timetable=None)
    if scenario.throttle:
        fitted["throttle.minimum"] = min(scenario.throttle.minimum, count)
    fitted |= {"converter.hot": hot, "converter.cold": cold, "rotation": rotation, **_shared_out(scenario, count)}
    return scenario.replace({**fitted, **changes})


def _shared_out(scenario: Scenario, count: int) -> dict[str, object]:
    """The feeds of `count` channels. An added one joins the feed with the fewest, and a feed left with none goes."""
    listed = {name: feed.channels for name, feed in scenario.feeds.items() if feed.channels}
    feeds = {name: [number for number in numbers if number <= count] for name, numbers in listed.items()}
    for number in range(scenario.converter.channels + 1, count + 1) if feeds else ():
        min(feeds.values(), key=len).append(number)
    return {f"feeds.{name}": {"channels": numbers} if numbers else None for name, numbers in feeds.items()}


def resizing_notes(scenario: Scenario) -> list[str]:
    """What a user should know of how `resized` treats `scenario` when the number of channels changes."""
    notes = []
    if not scenario.balanced:
        notes.append("Channels keep their imbalance by number, and added ones get the mean offset.")
    listed = [key for key, values in scenario.per_channel.items() if lists.varies(values)]
    if unequal := [key for key in listed if key not in ("channel.imbalance", _AGE)]:
        notes.append(f"Channels keep their {' and '.join(unequal)} by number, and added ones get the mean.")
    if any(scenario.ages):
        notes.append("Channels keep their age by number, and added ones are new.")
    if len(scenario.feeds) > 1:
        notes.append("Channels keep their feed by number, and an added one joins the feed with the fewest.")
    if scenario.sleep:
        notes.append("Under [sleep], an added channel sleeps whenever the demand and the hot spares do not need it.")
    if scenario.rotation and scenario.rotation.timetable:
        notes.append("The timetable fits only the scenario's own layout; the others rotate in plain order.")
    return notes


def profile_notes(scenario: Scenario, names: Sequence[str]) -> list[str]:
    """What it means to vary a key for which a profile stands in."""
    notes = []
    if scenario.profile.demand and "converter.demand" in names:
        notes.append("The demand is the mean of its profile, which is scaled to it.")
    if scenario.profile.ambient and "channel.ambient" in names:
        notes.append("The ambient is the mean of its profile, which is shifted to it.")
    return notes


def layout_name(scenario: Scenario) -> str:
    """Such as "4+1+2"."""
    layout = scenario.converter
    return f"{layout.needed}+{layout.hot}+{layout.cold}"


def changed(scenario: Scenario, changes: Mapping[str, object]) -> Scenario:
    """`scenario` with dotted keys changed. Counts go through `resized`, and a period of "none" stops rotation."""
    changes = migrated(changes)
    sizing = {key: value for key, value in changes.items() if key.startswith("converter.") or key == "channel.rating"}
    if scenario.profile.demand:
        sizing.pop("converter.demand", None)
    layout, before = _layout(scenario, sizing), scenario.converter
    if (layout.needed, layout.hot, layout.cold) != (before.needed, before.hot, before.cold):
        scenario = _refitted(scenario, sizing, layout.needed, layout.hot, layout.cold)
    stopped = str(changes.get("rotation.period", "")).lower() in ("none", "inf")
    if stopped or ("converter.cold" in changes and not (layout.cold or scenario.sleep)):
        changes = {key: value for key, value in changes.items() if not key.startswith("rotation.")} | {"rotation": None}
    return scenario.replace({**changes, **_moved_profiles(scenario, changes)})


def _layout(scenario: Scenario, changes: Mapping[str, object]) -> ConverterSpec:
    """[converter] after `changes` to its keys and to the channel's rating."""
    tables = Tables(converter=scenario.converter, channel=scenario.channel, mission=scenario.mission)
    return tables.replace(changes).converter


def _moved_profiles(scenario: Scenario, changes: Mapping[str, object]) -> dict[str, object]:
    """A profile stands in for its key, so a new ambient shifts it and a new demand scales it, to that mean."""
    moved: dict[str, object] = {}
    if (demand := scenario.profile.demand) and "converter.demand" in changes:
        factor = scenario.converter.replace(demand=changes["converter.demand"]).demand / (demand.mean or 1)
        moved["profile.demand.values"] = [value * factor for value in demand.values]
        moved["converter.demand"] = scenario.converter.demand
    if (ambient := scenario.profile.ambient) and "channel.ambient" in changes:
        shift = scenario.channel.replace(ambient=changes["channel.ambient"]).ambient - ambient.mean
        moved["profile.ambient.values"] = [value + shift for value in ambient.values]
        moved["channel.ambient"] = scenario.channel.ambient
    return moved


def reset(scenario: Scenario, table: str = "", /, **harmless: Any) -> dict[str, Any]:
    """The changes that put each of these keys at its `harmless` value, in every table or mode that sets it."""
    fields = {name: name.rpartition(".")[2] for name in given(scenario) if name.startswith(table)}
    return {name: harmless[field] for name, field in fields.items() if field in harmless}


def harmless_switching(scenario: Scenario) -> dict[str, Any]:
    """The changes after which being switched does a channel no harm."""
    return reset(scenario, "switching.", on_failure=0, off_failure=0) | reset(scenario, per_start=0)


def stripped(scenario: Scenario, tables: Sequence[str], rules: Collection[str]) -> Scenario:
    """These `tables` of `scenario`, with their basic keys and those among the `rules`."""
    kept = {name for name, key in keys().items() if key.basic is True or name in rules}
    left: dict[str, Any] = {}
    for name in tables:
        left[name] = {key: value for key, value in getattr(scenario, name).to_dict().items() if f"{name}.{key}" in kept}
    return Scenario.from_dict(left)


def faultless(scenario: Scenario) -> Scenario:
    """The same layout, load and site, with nothing in the converter that can fail."""
    tables = {name: table for name in _AROUND_THE_CHANNELS if (table := getattr(scenario, name))}
    tables |= {"channel": scenario.channel.sound(), "mission": {"duration": scenario.mission.duration}}
    return Scenario.from_dict(tables).replace({unsaid.KEY: 0})


def feeds_alone(scenario: Scenario) -> Scenario:
    """As `faultless`, and with no rate at all if the feeds can fail it. An exact chain then has far fewer states."""
    sound = faultless(scenario)
    with suppress(InputError):
        return sound.replace(channel=sound.channel.sound(0))
    return sound


def site_alone(scenario: Scenario) -> Scenario:
    """The site and the load of `scenario`, with a converter that no design could better.

    It never fails, and each feed has the channels to carry the peak load and to recharge the battery.
    """
    battery = scenario.battery
    recharging = scenario.reserve / max(battery.recharge, scenario.reserve / _MOST_SURPLUS) if battery else 0
    each = math.ceil(max(scenario.demand_range) + recharging)
    numbers = {name: range(at * each + 1, (at + 1) * each + 1) for at, name in enumerate(scenario.feeds)}
    hot = each * max(1, len(numbers)) - 1
    tables = {
        "converter": {"needed": 1, "hot": hot, "demand": scenario.converter.demand, "need": "load"},
        "channel": ChannelSpec().sound(),
        "profile": {"demand": scenario.profile.demand},
        "mains": scenario.mains,
        "feeds": {name: feed.replace(channels=tuple(numbers[name])) for name, feed in scenario.feeds.items()},
        "battery": battery and {"reserve": scenario.reserve, "recharge": battery.recharge},
        "mission": {"duration": scenario.mission.duration},
    }
    return Scenario.from_dict(tables)


def scaled(scenario: Scenario, key: str, factor: float) -> Scenario:
    """`scenario` with the number under a dotted key, or each of its list, times `factor`."""
    return changed(scenario, {key: lists.mapped(value_of(scenario, key), lambda value: value * factor)})


def value_of(scenario: Scenario, key: str) -> Any:
    """What `scenario` holds under a dotted key; a period of `inf` stands for no rotation.

    Where a profile stands in for the key, this is the profile's mean. A load or a battery given in other terms is
    converted.
    """
    about = described(key)
    if about.stands_for:
        stand_in = next(one for one in about.stand_ins if one.name == about.path[-1])
        own = value_of(scenario, about.stands_for)
        return None if own is None else stand_in.of(own, about.table(scenario))
    if key == "converter.demand":
        return scenario.mean_conditions().demand
    watts = scenario.converter.needed * (scenario.channel.rating or 0.0)
    if key == "converter.power" and watts:
        return scenario.converter.power or scenario.mean_conditions().demand * watts
    if key == "battery.reserve" and scenario.battery:
        return scenario.reserve
    if key == "battery.capacity" and scenario.battery and watts:
        return scenario.battery.capacity or scenario.reserve * watts
    if key == "channel.ambient":
        return scenario.mean_conditions().ambient
    return math.inf if key == "rotation.period" and not scenario.rotation else about.value(scenario)


def as_written(scenario: Scenario, key: str, value: Any) -> tuple[str, Any]:
    """A change to `scenario` in the terms that it was written in, so that its file accepts the line.

    A new rate is given as an MTBF if the scenario gave one, a life as a B10, a demand as a power, and so on.
    """
    layout, rating, about = scenario.converter, scenario.channel.rating or 0.0, described(key)
    if key == "converter.demand" and layout.power:
        return "converter.power", value * layout.needed * rating
    if key == "battery.reserve" and scenario.battery and scenario.battery.capacity:
        return "battery.capacity", value * layout.needed * rating
    if key == unsaid.KEY and value == 0 and scenario.switching.start_time is not None:
        return "switching.hold_up", scenario.switching.start_time
    table, (*path, field) = about.table(scenario), described(about.stands_for or key).path
    typed = ".".join([*path, table.typed_as(field) if table else field])
    return (key, value) if typed == key else (typed, value_of(changed(scenario, {key: value}), typed))
