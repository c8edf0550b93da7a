"""Which keys change no figure, given the others. This is the one place that says so, for remarks and for methods."""

import math
from collections.abc import Iterator

from rotawatt.model import stress
from rotawatt.model.keys import given
from rotawatt.model.modes import Mode, mode_table, own_stress
from rotawatt.model.supply import channels_for
from rotawatt.model.tables import Tables
from rotawatt.model.values.memory import remembered

_Idle = Iterator[tuple[list[str], str]]  # keys, set or not, and why they can have no effect


def idle_keys(scenario: Tables) -> dict[str, str]:
    """The dotted keys that `scenario` sets and that change no figure, each with the reason; also "[rotation]"."""
    set_keys = {*given(scenario), "[rotation]"}
    return {key: why for key, why in without_effect(scenario) if key in set_keys}


@remembered
def without_effect(scenario: Tables) -> tuple[tuple[str, str], ...]:
    """Likewise, and with the keys that it leaves at their defaults."""
    topics = (_load, _need, _temperature, _age, _spares, _control, _rotation, _upkeep, _sleep, _cost)
    found: dict[str, str] = {}
    for topic in topics:
        for keys, why in topic(scenario):
            found |= {key: why for key in keys if key not in found}
    return tuple(found.items())


def fewest_on(scenario: Tables) -> int:
    """The lowest number of channels that is ever wanted on."""
    return scenario.wanted(min(scenario.demand_range), scenario.derating_ambients[1])


def follows_temperature(scenario: Tables) -> bool:
    """Whether any rate, or the clock of rotation, does."""
    return any(_heats(mode.stress) for mode in _stressed(scenario)) or _units_heat(scenario)


def _heats(law: stress.StressLaw) -> bool:
    return bool(law.activation or law.halving)


def _units_heat(scenario: Tables) -> bool:
    return bool(scenario.control.unit_rate and scenario.channel.activation_energy)


def _clock_by_stress(scenario: Tables) -> bool:
    return scenario.rotation is not None and scenario.rotation.follows == "stress"


def _stressed(scenario: Tables) -> list[Mode]:
    """The modes of a channel that is on and, as if it were one, a clock that counts the channel's stress."""
    clock = [own_stress(scenario)] if _clock_by_stress(scenario) else []
    return [mode for mode in mode_table(scenario) if mode.while_on] + clock


def _inherited(scenario: Tables, *fields: str) -> bool:
    """Whether anything that is stressed takes the channel's value, for lack of its own under any of `fields`."""
    tables = [table for table in (scenario.wear, *scenario.modes.values()) if table]
    lacking = any(all(getattr(table, field, None) is None for field in fields) for table in tables)
    return lacking or any(scenario.failure_rates) or _clock_by_stress(scenario)


def _channels_return(scenario: Tables) -> bool:
    """Whether a channel ever returns, new or from the dark."""
    return scenario.maintained or scenario.fed


def _ever_off(scenario: Tables) -> bool:
    """Whether a channel ever waits in the standby queue, as one that returns does while the node is out."""
    waits = _channels_return(scenario) and scenario.control.central_rate
    return fewest_on(scenario) < scenario.converter.channels or bool(waits)


def _load(scenario: Tables) -> _Idle:
    modes = _stressed(scenario)
    if scenario.profile.demand:
        yield ["converter.demand"], "[profile.demand] takes its place"
    loaded = any(mode.stress.independent < 1 or (_heats(mode.stress) and any(mode.self_heatings)) for mode in modes)
    if not (loaded or scenario.efficiency):
        why = "no rate follows the load while channel.load_independent is 1"
        if not (scenario.follows_load or scenario.at_site or _passes_the_rating(scenario)):
            yield ["converter.demand", "profile.demand"], why
        if not (scenario.channel.imbalance_heating and any(_heats(mode.stress) for mode in modes)):
            yield ["channel.imbalance"] * (not scenario.balanced), why
    if scenario.balanced:
        yield ["channel.imbalance"], "only the differences between channels count, and there are none"
    if not any(not mode.ageing and mode.laws for mode in modes):
        yield ["common_cause.beta"], "it is a share of channel.failure_rate, which is 0"
    if not modes:
        keys = ["channel.load_independent", "common_cause.bus_fault", "maintenance.detection"]
        yield keys, "channels have no failure_rate, [wear] or [modes]"
    elif not _inherited(scenario, "load_independent"):
        yield ["channel.load_independent"], "every mode has its own"


def _passes_the_rating(scenario: Tables) -> bool:
    return max(scenario.demand_range) > min(scenario.usable_range)


def _need(scenario: Tables) -> _Idle:
    needed = scenario.converter.needed
    if scenario.sleep or scenario.battery or scenario.throttle:
        yield ["converter.need"], "[sleep], [battery] and [throttle] imply it"
    elif channels_for(min(scenario.demand_range) * needed) >= needed:
        yield ["converter.need"], "the load always takes all the needed channels"
    if min(scenario.usable_range) == 1:
        yield ["channel.derating"], "the ambient never rises to where it begins"
    elif not (scenario.follows_load or _passes_the_rating(scenario)):
        yield ["channel.derating"], "the needed channels carry the load even so"


def _temperature(scenario: Tables) -> _Idle:
    channel, modes = scenario.channel, _stressed(scenario)
    heating = ["channel.self_heating", "channel.imbalance_heating"]
    ambient = [] if channel.derating else ["channel.ambient", "profile.ambient"]
    if scenario.profile.ambient:
        yield ["channel.ambient"], "[profile.ambient] takes its place"
    if not follows_temperature(scenario):
        keys = [*ambient, "channel.reference_temperature", *heating]
        if channel.derating and channel.ambient == channel.reference_temperature:
            keys.remove("channel.reference_temperature")
        if channel.activation_energy:
            yield [*keys, "channel.activation_energy"], "no rate is left that follows temperature"
        yield keys, "temperature acts through channel.activation_energy, which is 0"
        return
    if not (_inherited(scenario, "activation_energy", "halves_every") or scenario.control.unit_rate):
        yield ["channel.activation_energy"], "every way to fail has its own law of heat"
    if scenario.wear and scenario.wear.activation_energy == channel.activation_energy:
        yield ["wear.activation_energy"], "it is the channel's"
    if scenario.balanced:
        yield ["channel.imbalance_heating"], "there is no channel.imbalance"
    warmed = any(any(mode.self_heatings) for mode in modes) or (channel.imbalance_heating and not scenario.balanced)
    references = {channel.reference_temperature, *(mode.stress.reference for mode in modes)}
    if not warmed and len(references | set(scenario.ambient_range)) == 1:
        tables = ["channel", "wear", *(f"modes.{name}" for name in scenario.modes)]
        keys = [f"{table}.{field}" for table in tables for field in ("activation_energy", "halves_every")]
        yield keys, "the ambient is the reference temperature, and there is no self-heating"


def _age(scenario: Tables) -> _Idle:
    rotation = scenario.rotation
    counts_hours = rotation and (rotation.queue == "least_run" or rotation.retire == "most_run")
    if not any(scenario.ages):
        yield ["channel.age"], "all channels are new"
    if scenario.wears:
        return
    if not counts_hours and scenario.maintenance.replace_after == math.inf:
        yield ["channel.age"], "nothing wears out"
    if rotation:
        by_wear = [f"rotation.{key}" for key in ("queue", "retire") if getattr(rotation, key).endswith("worn")]
        yield by_wear, "nothing wears out"


def _spares(scenario: Tables) -> _Idle:
    tables = ["wear", *(f"modes.{name}" for name in scenario.modes)]
    if not any(scenario.standby_rates):
        yield ["channel.standby_rate"], "it is 0"
    if not _ever_off(scenario):
        keys = ["channel.standby_rate", "maintenance.hidden_standby_failures", "efficiency.standby_power"]
        keys += [f"{table}.while_off" for table in tables]
        keys += ["switching.dropout"] * bool(scenario.dropout)
        keys += ["maintenance.test_period"] * (not scenario.maintenance.missed)
        if not _channels_return(scenario):
            keys += ["switching.on_failure", *(f"{table}.per_start" for table in tables)]
        yield keys, "no channel is ever off"
    if not scenario.spares_fail:
        yield ["maintenance.hidden_standby_failures"], "no spare fails while off: channel.standby_rate is 0"
    sleeps = scenario.sleep and (scenario.profile.demand or scenario.battery or scenario.channel.derating)
    if not (_ticks_come(scenario) or sleeps or scenario.tested):
        yield ["switching.off_failure"], "no channel is ever switched off"


def _ticks_come(scenario: Tables) -> bool:
    """Whether any period may be over before `until`. A clock that counts stress may run at any speed."""
    rotation = scenario.rotation
    return rotation is not None and (0 if _clock_by_stress(scenario) else min(rotation.periods)) < rotation.end


def _control(scenario: Tables) -> _Idle:
    control = scenario.control
    if control.unit_rate == 0:
        yield ["control.channels_per_unit"], "no unit fails: control.unit_rate is 0"
    if control.central_rate == 0:
        yield ["control.central_failure"], "control.central_rate is 0"
    elif control.central_failure == "freeze" and not _ever_off(scenario):
        yield ["control.central_rate"], "a frozen node only ends the switching, and there is none"


def _rotation(scenario: Tables) -> _Idle:
    if scenario.rotation is None:
        return
    if fewest_on(scenario) == scenario.converter.channels:
        yield ["[rotation]"], "no channel ever sleeps"
    elif not _ticks_come(scenario) and scenario.rotation.queue == "fifo" and scenario.rotation.retire == "head":
        yield ["[rotation]"], f"no tick comes before rotation.until = {scenario.rotation.until:g} h"


def _upkeep(scenario: Tables) -> _Idle:
    upkeep = scenario.maintenance
    if not scenario.repaired:
        visits = ", and a visit brings its own parts" if scenario.maintained else ""
        keys = [f"maintenance.{key}" for key in ("repair", "crews", "stock", "lead_time")]
        yield keys, f"there is no maintenance.repair_time{visits}"
    if upkeep.stock == math.inf:
        yield ["maintenance.lead_time"], "maintenance.stock is not limited"
    if upkeep.crews >= scenario.converter.channels:
        yield ["maintenance.crews"], "there is a crew for every channel"


def _sleep(scenario: Tables) -> _Idle:
    if scenario.sleep is None or scenario.channel.derating:
        return
    if len(set(map(scenario.wanted, scenario.demand_range))) == 1:
        yield ["sleep.delay", "sleep.below"], "the number of channels wanted never changes"


def _cost(scenario: Tables) -> _Idle:
    if not scenario.maintained:
        yield ["cost.replacement"], "no channel is replaced"
    if not (scenario.visited or scenario.called_out):
        yield ["cost.visit"], "there is no maintenance.service_period or call_out"
