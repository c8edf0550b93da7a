"""The checks that span a scenario's tables."""

import math
from itertools import product

from rotawatt.model import keys, stress
from rotawatt.model.modes import OTHER_LOSSES, Mode, mode_table, own_stress
from rotawatt.model.sections.modes import HEAT_KEYS
from rotawatt.model.sections.rotation import Rotation
from rotawatt.model.tables import Tables
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, located, shown

_MOST_HEAT = 1e15  # the factor by which a temperature may change a rate, either way
_MOST_WORN = 1e6  # the cumulative hazard that an aged channel may have survived


def consistent(scenario: Tables) -> None:
    """Refuse a scenario whose tables do not fit together."""
    layout = scenario.converter
    with located("converter"):
        limits.require(layout.channels, limits.CHANNELS, "channels (needed + hot + cold)")
    for key, values in keys.per_channel(scenario).items():
        if len(values) != layout.channels:
            name = f"{key} (or mtbf)" if key.endswith(".failure_rate") else key
            raise InputError(
                f"{name} = {shown(values)}: has {len(values)} value{'s' if len(values) > 1 else ''}, "
                f"and must have one per channel: {layout.channels} (needed + hot + cold)"
            )
    for key, period in scenario.routines.items():
        with located(f"{key} = {period:g}"):
            limits.require(
                scenario.mission.duration / period, limits.VISITS, "visits or tests in the mission", "lengthen it"
            )
    with located("modes"):
        limits.require(len(scenario.modes), limits.MODES, "modes", "join like parts by count, or add up their rates")
    modes = mode_table(scenario)
    _names_differ(scenario, modes)
    _each_channel_has_one_feed(scenario)
    _site_has_a_load(scenario)
    _demand_is_carried(scenario)
    _it_can_fail(scenario, modes)
    _stress_is_sane(scenario, modes)
    _ages_are_survivable(scenario, modes)
    if scenario.rotation is not None:
        rotation_fits(scenario, scenario.rotation)
        if scenario.rotation.timetable is not None:
            with located("rotation.timetable"):
                scenario.rotation.timetable.check(range(1, layout.channels + 1), layout.on)


def rotation_fits(scenario: Tables, rotation: Rotation) -> None:
    """Refuse a batch or a timetable that the converter cannot serve."""
    layout = scenario.converter
    if scenario.sleep:
        if rotation.timetable:
            raise InputError("rotation.timetable: does not go with [sleep], under which the demand decides what is on")
        if rotation.batch > (most := max(1, layout.channels - 1)):
            raise InputError(
                f"rotation.batch = {rotation.batch}: must be from 1 to {most}, the most that can be asleep"
            )
    elif layout.cold == 0:
        raise InputError(
            f"rotation.batch = {rotation.batch}: cannot be served with converter.cold = 0; "
            "add a cold spare or [sleep], or remove [rotation]"
        )
    elif rotation.batch > (most := min(layout.cold, layout.on)):
        raise InputError(
            f"rotation.batch = {rotation.batch}: must be from 1 to {most}, "
            f"with cold = {layout.cold} spares to start and needed + hot = {layout.on} channels to stop"
        )


def _names_differ(scenario: Tables, modes: tuple[Mode, ...]) -> None:
    taken = [mode.name for mode in modes] + [*OTHER_LOSSES, "shock"]
    for name in scenario.modes:
        if taken.count(name) > 1:
            raise InputError(f"modes.{name}: losses are already counted under that name; give the mode another")


def _each_channel_has_one_feed(scenario: Tables) -> None:
    count = scenario.converter.channels
    feed_of: dict[int, str] = {}
    for name, feed in scenario.feeds.items():
        if feed.channels is None and len(scenario.feeds) > 1:
            raise InputError(f"feeds.{name}.channels: is required where there are several feeds, as in [1, 3, 5]")
        place = f"feeds.{name}.channels = {shown(feed.channels)}"
        for number in feed.channels or range(1, count + 1):
            if number > count:
                raise InputError(f"{place}: there is no channel {number}, only {count} (needed + hot + cold)")
            if feed_of.setdefault(number, name) != name:
                raise InputError(f"{place}: channel {number} is on feed {feed_of[number]} too, and can have only one")
    if scenario.feeds and (unfed := [number for number in range(1, count + 1) if number not in feed_of]):
        places = " or ".join(f"feeds.{name}.channels" for name in scenario.feeds)
        raise InputError(f"{places}: channel {unfed[0]} is on no feed; each of the {count} must be on one")


def _site_has_a_load(scenario: Tables) -> None:
    if scenario.battery and max(scenario.demand_range) == 0:
        raise InputError("battery: has no load to carry, as profile.demand is always 0")
    if scenario.throttle and scenario.throttle.minimum > scenario.converter.channels:
        raise InputError(
            f"throttle.minimum = {scenario.throttle.minimum}: is more than the {scenario.converter.channels} channels"
        )
    if scenario.cost and scenario.cost.energy and not scenario.efficiency:
        raise InputError(f"cost.energy = {scenario.cost.energy:g}: needs [efficiency], which gives the energy lost")


def _demand_is_carried(scenario: Tables) -> None:
    layout, start, derating = scenario.converter, scenario.conditions(), scenario.channel.derating
    if derating and (hottest := max(scenario.ambient_range)) > derating[-1][0]:
        raise InputError(
            f"channel.derating: ends at {derating[-1][0]:g} °C, and the ambient reaches {hottest:g} °C; "
            "add a point for that temperature, if the channel may run there at all"
        )
    peak = max(scenario.demand_range)
    if scenario.sleep and not (scenario.battery or scenario.throttle) and peak * layout.needed > layout.channels + 1e-9:
        raise InputError(
            f"{_demand_place(scenario, peak)}: under [sleep] that demand needs {scenario.need(peak)} channels, and all "
            f"{layout.channels} cannot carry it; the most is {layout.channels / layout.needed:.4g}"
        )
    if start.need > (on := scenario.wanted(start.demand)):
        left = scenario.derating(start.ambient)
        derated = f", with channel.derating to {left:.0%} at {start.ambient:g} °C," if left < 1 else ""
        raise InputError(
            f"{_demand_place(scenario, start.demand)}: that load{derated} needs {start.need} channels, and only {on} "
            "are on at time 0; raise converter.needed or converter.hot"
        )


def _demand_place(scenario: Tables, demand: float) -> str:
    if scenario.profile.demand:
        return f"profile.demand: value {scenario.demands.index(demand) + 1:,} is {demand:g}"
    power = scenario.converter.power
    return f"converter.power = {power:g}" if power else f"converter.demand = {demand:g}"


def _it_can_fail(scenario: Tables, modes: tuple[Mode, ...]) -> None:
    if scenario.units or scenario.node_outage_rate or (scenario.mains and scenario.mains.kinds):
        return
    peak = max(scenario.demand_range)
    working = [mode for mode in modes if mode.while_on]
    striking = [mode for mode in working if peak or mode.stress.independent]
    mortal = {number for feed in scenario.supplies.values() if feed.kinds for number in feed.channels or ()}
    mortal |= {place + 1 for mode in striking for place, law in enumerate(mode.laws) if law.scale < math.inf}
    if scenario.converter.channels - len(mortal) < scenario.need(peak, max(scenario.ambient_range)):
        return
    if working and not striking:
        raise InputError("profile.demand: is always 0, and with load_independent = 0 this converter can never fail")
    if not working:
        raise InputError(
            "channel.failure_rate = 0: this converter can never fail; "
            "give a failure_rate above 0, mtbf, [wear] or [modes]"
        )
    raise InputError(
        f"channel.failure_rate = {shown(scenario.channel.failure_rate)}: the channels at 0 carry the load for "
        "ever; give them a rate above 0, however small"
    )


def _stress_is_sane(scenario: Tables, modes: tuple[Mode, ...]) -> None:
    """Try the corners: the least and the most demand, ambient, channels on, offset and self-heating."""
    channel = scenario.channel
    own = own_stress(scenario)  # the control units follow the channel's law
    demands, ambients = set(scenario.demand_range), set(scenario.ambient_range)
    for demand, ambient in product(demands, ambients):
        need = scenario.need(demand, ambient)
        for on in {min(need, scenario.converter.channels), scenario.wanted(max(demands), ambient)}:
            for offset, mode in product(set(stress.extreme_offsets(channel, on)), (own, *modes)):
                load = stress.channel_load(scenario.load(demand), on, need, offset)
                electrical = load * (1 - mode.stress.independent) + mode.stress.independent
                for heating in {min(mode.self_heatings), max(mode.self_heatings)}:
                    degrees = stress.channel_temperature(ambient, heating, load, channel.imbalance_heating, offset)
                    if degrees < -200 or (electrical <= 0 and not scenario.balanced):
                        raise InputError(
                            f"channel.imbalance = {shown(channel.imbalance)}: with {on} channels on, one could have "
                            f"load {load:.3g} at {degrees:.0f} °C; the offsets must be small enough to keep its "
                            "stress above 0"
                        )
                    _heat_is_sane(scenario, mode, degrees)
                _heat_is_sane(scenario, mode, ambient)


def _heat_is_sane(scenario: Tables, mode: Mode, degrees: float) -> None:
    law = mode.stress
    if 1 / _MOST_HEAT < _heat(law, degrees) <= _MOST_HEAT:
        return
    table = _table_of(scenario, mode)
    values = keys.given(scenario)
    name = next((name for field in HEAT_KEYS if (name := f"{table}.{field}") in values), "channel.activation_energy")
    raise InputError(
        f"{name} = {values[name]:g}: at these temperatures it changes the {'life' if mode.ageing else 'rate'} more "
        "than 1e15-fold; energies are in eV, and temperatures are in °C"
    )


def _heat(law: stress.StressLaw, degrees: float) -> float:
    try:
        return stress.heat_factor(law, degrees)
    except OverflowError:
        return math.inf


def _table_of(scenario: Tables, mode: Mode) -> str:
    return f"modes.{mode.name}" if mode.name in scenario.modes else "wear" if mode.ageing else "channel"


def _ages_are_survivable(scenario: Tables, modes: tuple[Mode, ...]) -> None:
    for mode in modes:
        for number, (age, law) in enumerate(zip(scenario.ages, mode.laws, strict=True), 1):
            if mode.ageing and law.hazard(age) > _MOST_WORN:
                raise InputError(
                    f"channel.age = {shown(scenario.channel.age)}: channel {number} cannot have survived {age:g} h "
                    f"under [{_table_of(scenario, mode)}], whose median life is {law.age_at(math.log(2)):.3g} h; "
                    "both are in hours"
                )
