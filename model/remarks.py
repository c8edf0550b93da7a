"""Notes on inputs that do nothing, or that ask the impossible. Such a scenario is valid, but seldom what was meant."""

import math
from collections.abc import Iterator

from rotawatt.model import stress
from rotawatt.model.figures.wording import joined, number_text, time_text
from rotawatt.model.idle import fewest_on, follows_temperature, idle_keys
from rotawatt.model.modes import mode_table
from rotawatt.model.scenario import Scenario
from rotawatt.model.sections.maintenance import HOW_TO_MAINTAIN
from rotawatt.model.values.units import YEAR

_HOTTEST = 150.0  # °C; few power parts are rated for more
_SLOWEST_START = 0.25  # h
_MOST_OUTAGES = 0.1  # an hour; the worst grids have a few a day
_LIGHTEST = 0.005  # of a channel's rating
_SMALLEST_BATTERY = 1 / 60  # h


def remarks(scenario: Scenario) -> list[str]:
    """The `cautions`, and then the `idle_remarks`."""
    return [*cautions(scenario), *idle_remarks(scenario)]


def cautions(scenario: Scenario) -> list[str]:
    """A sentence for each input that could change a decision: one that no hardware would bear, or a likely slip."""
    topics = (_load, _temperature, _switching, _rotation, _upkeep, _sleep, _energy, _sources, _site)
    return [remark for topic in topics for remark in topic(scenario)]


def idle_remarks(scenario: Scenario) -> list[str]:
    """A sentence for each group of inputs that change no figure."""
    groups: dict[str, list[str]] = {}
    for key, why in idle_keys(scenario).items():
        groups.setdefault(why, []).append(key)
    return [f"{joined(keys)} change{'s' * (len(keys) == 1)} nothing, as {why}." for why, keys in groups.items()]


def _peak_load(scenario: Scenario, on: int) -> float:
    peak = max(scenario.demand_range)
    return scenario.load(peak) / on + stress.extreme_offsets(scenario.channel, on)[1]


def _load(scenario: Scenario) -> Iterator[str]:
    peak = max(scenario.demand_range)
    harshest = scenario.derating_ambients[0]
    need, usual = scenario.need(peak, harshest), scenario.wanted(peak, harshest)
    if need > usual and not (scenario.battery or scenario.throttle):
        yield f"At its worst the load may need {need} channels, and only {usual} are on: each such time is an outage."
    elif need <= usual and _peak_load(scenario, usual) > 1 + 1e-9:
        yield f"Overload: with channel.imbalance, a channel bears {_peak_load(scenario, usual):.0%} of its rating."
    if (power := scenario.converter.power) and scenario.converter.demand < _LIGHTEST:
        yield f'converter.power is only {power:g} W. If you mean more, give the unit, as in "{power:g} kW".'


def _temperature(scenario: Scenario) -> Iterator[str]:
    if not follows_temperature(scenario):
        return
    channel, modes = scenario.channel, mode_table(scenario)
    unsaid = channel.model_fields_set.isdisjoint(("ambient", "reference_temperature")) and not scenario.profile.ambient
    if unsaid and any(mode.stress.reference != channel.ambient for mode in modes if mode.name in scenario.modes):
        yield f"No channel.ambient is given, so the parts are taken to be in a room at {channel.ambient:g} °C."
    load = _peak_load(scenario, min(scenario.need(max(scenario.demand_range)), scenario.converter.channels))
    heating = max((max(mode.self_heatings) for mode in modes), default=0.0)
    if (degrees := max(scenario.ambient_range) + heating * load) > _HOTTEST:
        yield f"A channel reaches {degrees:.0f} °C, more than most parts survive. Check the ambient and self-heating."


def _switching(scenario: Scenario) -> Iterator[str]:
    control = scenario.control
    if scenario.switching.on_failure == 1 and "switching.on_failure" not in idle_keys(scenario):
        yield "With switching.on_failure = 1, no spare ever starts."
    bus = "drops" if scenario.switching.stated_dropout else "holds up"
    for key in "start_time", "hold_up":
        if (hours := getattr(scenario.switching, key) or 0) > _SLOWEST_START:
            yield (
                f"switching.{key} is {hours:g} hours, so the bus {bus} while a spare starts. "
                'If you mean less, give the unit, as in "20 ms".'
            )
    for mode in mode_table(scenario):
        key = f"modes.{mode.name}.per_start" if mode.name in scenario.modes else "wear.per_start"
        if (
            mode.per_start
            and max(law.hazard(mode.per_start) for law in mode.laws) >= 1
            and key not in idle_keys(scenario)
        ):
            yield f"{key} = {mode.per_start:g} h is a whole life, so most channels die of their first start."
    if scenario.units and control.channels_per_unit > scenario.converter.channels:
        yield f"control.channels_per_unit is more than the {scenario.converter.channels} channels: one unit serves all."


def _rotation(scenario: Scenario) -> Iterator[str]:
    rotation = scenario.rotation
    if rotation is None or "[rotation]" in idle_keys(scenario):
        return
    off = scenario.converter.channels - fewest_on(scenario)
    if min(rotation.periods) > scenario.mission.duration and rotation.follows == "time":
        yield f"No tick comes within the mission: rotation.period is {min(rotation.periods):g} h."
    elif len(set(rotation.periods[off - 1 :])) > 1 and not scenario.maintained:
        yield f"Values of rotation.period past the first {off} change nothing: with {off} out, no spare is left."


def _upkeep(scenario: Scenario) -> Iterator[str]:
    upkeep, duration = scenario.maintenance, scenario.mission.duration
    if scenario.repaired and upkeep.stock == 0:
        yield (
            "With maintenance.stock = 0 no repair of a channel ever starts, as a part is ordered only when one is "
            "taken. To order on failure, leave out the stock and add the lead time to repair_time."
        )
    if scenario.repaired and upkeep.repair == "fixed" and upkeep.repair_time >= duration:
        yield f"No repair ends within the mission: maintenance.repair_time is {upkeep.repair_time:g} h."
    if scenario.visited and upkeep.service_period >= duration:
        yield f"No visit comes within the mission: maintenance.service_period is {upkeep.service_period:g} h."
    elif upkeep.replace_after < math.inf and not scenario.wears:
        yield "maintenance.replace_after only adds replacements: without wear, an old channel is as good as new."
    elif duration + max(scenario.ages) <= upkeep.replace_after < math.inf:
        yield f"No channel reaches maintenance.replace_after = {upkeep.replace_after:g} h within the mission."
    if scenario.mission.target_availability and not scenario.in_service:
        yield f"mission.target_availability cannot be judged, as nothing is repaired: {HOW_TO_MAINTAIN}."


def _sleep(scenario: Scenario) -> Iterator[str]:
    sleep = scenario.sleep
    if sleep is None:
        return
    if fewest_on(scenario) == scenario.converter.channels:
        yield "No channel ever sleeps: the demand, sleep.load and the hot spares keep all of them on."
    elif fewest_on(scenario) < scenario.wanted(max(scenario.demand_range)) and _never_falls(scenario):
        why = "falls under sleep.below" if sleep.below else f"outlasts sleep.delay = {sleep.delay:g} h"
        yield f"No lull in the demand {why}, so none saves any energy."
    if max(sleep.loads) > 1:
        yield "sleep.load above 1 acts as 1: no channel is asked for more than its rating."


def _never_falls(scenario: Scenario) -> bool:
    return len({level.target for level in scenario.schedule().later}) == 1


def _energy(scenario: Scenario) -> Iterator[str]:
    curve = scenario.efficiency
    if curve is None or len(curve.load) == 1:
        return
    demands = {*scenario.demand_range, *scenario.demands[:: 1 + len(scenario.demands) // 1000]}
    loads = [scenario.load(demand) / scenario.wanted(demand) for demand in demands]
    if min(loads) < 0.999 * min(curve.load) or max(loads) > 1.001 * max(curve.load):
        yield (
            f"Channels run at {min(loads):.0%} to {max(loads):.0%} load, outside efficiency.load; "
            "there the loss is carried on in a straight line."
        )


def _sources(scenario: Scenario) -> Iterator[str]:
    feeds = {f"feeds.{name}": feed for name, feed in scenario.feeds.items()}
    for table, source in {"mains": scenario.mains, **feeds}.items():
        if source and (rate := max((rate for rate, _ in source.kinds), default=0)) > _MOST_OUTAGES:
            yield (
                f"{table}.outage_rate comes to {number_text(rate * YEAR)} outages a year. "
                f'If you mean fewer, give the unit, as in "{rate:g} /year".'
            )
    shared = scenario.mains.kinds if scenario.mains else ()
    for table, feed in feeds.items():
        longest = max((hours for _, hours in (*feed.kinds, *shared)), default=math.inf)
        if feed.generator and (start := feed.generator.start_time) > max(longest, _SLOWEST_START):
            yield (
                f"{table}.generator.start_time is {start:g} hours, longer than most outages. "
                f'If you mean less, give the unit, as in "{start:g} s".'
            )


def _site(scenario: Scenario) -> Iterator[str]:
    if scenario.battery and not scenario.fed:
        yield "With no [mains] or [feeds] the input never fails, so the battery only stands in for channels."
    if scenario.battery and (capacity := scenario.battery.capacity) and scenario.reserve < _SMALLEST_BATTERY:
        yield (
            f"battery.capacity is {capacity:g} Wh, which lasts {time_text(scenario.reserve, 2)} at full load. "
            f'If you mean more, give the unit, as in "{capacity:g} kWh".'
        )
    need = scenario.need(max(scenario.demand_range), scenario.derating_ambients[0])
    if scenario.throttle and scenario.throttle.minimum >= need:
        yield f"The load is never throttled: it needs {need} channels at most, and that is no more than the minimum."
