"""From a scenario to the world that the walk works on."""

import math
import threading
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from rotawatt.model import choices
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.modes import mode_table
from rotawatt.model.policy import Strategy
from rotawatt.model.queues import first_queues
from rotawatt.model.scenario import Scenario
from rotawatt.model.stress import law_of
from rotawatt.model.values import limits
from rotawatt.model.values.memory import remembered
from rotawatt.solvers import records
from rotawatt.solvers.converter.walk import skippable, world
from rotawatt.solvers.converter.walk.choosing import Rule
from rotawatt.solvers.converter.walk.clocks import planned
from rotawatt.solvers.converter.walk.conditions import set_conditions, start_clocks
from rotawatt.solvers.converter.walk.sources import (
    Pace,
    Sources,
    add_channels,
    add_control,
    add_feeds,
    add_spares,
    add_trials,
    set_ranges,
    thinned_modes,
)
from rotawatt.solvers.converter.walk.strategies import compiled, reads
from rotawatt.solvers.converter.walk.tables import Tables
from rotawatt.solvers.converter.walk.world import BY_HOURS, BY_QUEUE, BY_STRATEGY, BY_WEAR, NONE, SLOTS, TIME, World
from rotawatt.solvers.records import Row, array

_SCORES: dict[choices.Score | None, int] = {None: BY_QUEUE, choices.by_hours: BY_HOURS, choices.by_wear: BY_WEAR}

_building = threading.Lock()  # so that threads share one set of tables


class Setup(NamedTuple):
    """What a kernel takes first: an array of one world, its tables, and any compiled strategy."""

    worlds: Row[World]
    tables: Floats
    rule: Rule


def build(scenario: Scenario, horizon: float, strategy: Strategy | None = None, *, thins: bool = True) -> Setup:
    """A fresh world, ready for histories that end at `horizon`. Unless it `thins`, no strike is ever ignored."""
    first = template(scenario, horizon, strategy, thins)
    worlds = array(first.worlds)
    return Setup(cast(Row[World], worlds.view(np.uint8).copy().view(worlds.dtype)), first.tables, first.rule)


def template(scenario: Scenario, horizon: float, strategy: Strategy | None = None, thins: bool = True) -> Setup:
    """The world that `build` copies. It is shared, so only read it."""
    with _building:
        return _build(scenario, horizon, strategy, compiled(strategy), thins)


@partial(remembered, size=4)
def _build(scenario: Scenario, horizon: float, strategy: Strategy | None, rule: Rule, thins: bool) -> Setup:
    worlds = records.zeros(World)
    w = worlds[0]
    store = Tables()
    sources = Sources(w, store)
    w.needed = scenario.converter.needed
    w.channels = scenario.converter.channels
    w.duration = scenario.mission.duration
    w.horizon = horizon
    w.most_steps = limits.FAST_STEPS_PER_HISTORY
    w.refused = NONE
    _slots(w, scenario)
    thinned = thinned_modes(scenario) if thins else {}
    add_channels(w, sources, scenario, thinned)
    add_control(w, sources, scenario)
    add_feeds(w, sources, scenario)
    add_spares(w, sources, thinned)
    _site(w, sources, scenario)
    add_trials(w, sources, scenario)
    _maintenance(w, sources, scenario)
    w.tabled = not w.imbalanced
    _rotation(w, sources, store, scenario)
    _choices(w, scenario, strategy)
    _energy(w, sources, store, scenario)
    w.ring = skippable.turns_like_a_ring(w, scenario)
    set_conditions(worlds, store, scenario, may_sum=_may_sum(scenario, strategy))
    w.ring &= w.tabled
    skippable.set_common_periods(w, scenario)
    start_clocks(w)
    set_ranges(w)
    _first_state(w)
    return Setup(worlds, store.joined(), rule)


def _slots(w: World, scenario: Scenario) -> None:
    slots = array(w.slot)[: w.channels]
    w.imbalanced = not scenario.balanced
    slots["offset"] = scenario.channel.imbalance if w.imbalanced else 0
    w.offset_heating = scenario.channel.imbalance_heating
    w.known.channels = w.channels
    array(w.known.self_heating)[1 : w.channels + 1] = scenario.self_heatings
    queues = first_queues(scenario)
    array(w.first_queue)[: w.channels] = np.concatenate(queues) - 1
    channels = array(w.first_channel)[: w.channels]
    channels["hours"] = scenario.ages
    channels["started"] = -1.0
    channels["working"][np.array(queues.working) - 1] = True


def _site(w: World, sources: Sources, scenario: Scenario) -> None:
    array(w.slot)["feed"][: w.channels] = scenario.feed_of
    w.minimum = scenario.fewest_throttled
    w.sleeps = scenario.sleep is not None
    w.warned = scenario.sleep is None or scenario.sleep.warned
    w.load_clock = sources.clock(Pace(world.LOAD)) if scenario.at_site else world.STOPPED
    if scenario.battery:
        w.capacity = scenario.full_charge
        w.fastest = scenario.fastest_charging


def _may_sum(scenario: Scenario, strategy: Strategy | None) -> bool:
    """Whether nothing but the clocks needs to know the demand and the ambient of the moment."""
    derated = len(set(scenario.usable_range)) > 1
    counts_shortfall = (scenario.battery or scenario.throttle) and (scenario.profile.demand or derated)
    return not counts_shortfall and reads(strategy).isdisjoint(["demand", "ambient"])


def _maintenance(w: World, sources: Sources, scenario: Scenario) -> None:
    upkeep = scenario.maintenance
    if upkeep.stock < math.inf:
        limits.require(upkeep.stock, limits.FAST_STOCK, "channels in maintenance.stock", "leave it out for plenty")
    w.hides = upkeep.hidden_standby_failures
    w.spares_return = scenario.maintained or w.sleeps or w.feeds > 0
    w.repair_time = upkeep.repair_time
    if law := scenario.maintenance.repair_law:
        sources.set_law(w.repair, law)
    w.crews = upkeep.crews if scenario.repaired else 0
    w.stock = upkeep.stock
    w.lead_time = upkeep.lead_time
    w.service_period = upkeep.service_period
    w.replace_after = upkeep.due_hours
    w.call_out = upkeep.call_out
    w.test_period = upkeep.test_period


def _rotation(w: World, sources: Sources, store: Tables, scenario: Scenario) -> None:
    rotation = scenario.rotation
    w.tick_clock = TIME
    w.batch = 1
    w.end = math.inf
    array(w.periods)[:] = rotation.periods[-1] if rotation else math.inf
    if rotation is None:
        return
    array(w.periods)[: len(rotation.periods)] = rotation.periods[:SLOTS]
    w.batch = rotation.batch
    w.end = rotation.end
    w.restarts = rotation.clock == "restart"
    if rotation.follows == "stress":
        w.tick_clock = sources.clock(Pace(world.MEAN_STRESS, law_of(scenario.channel), scenario.self_heatings[0]))
        w.tabled &= len(set(scenario.self_heatings)) == 1
    if rotation.timetable:
        w.columns = len(rotation.timetable.periods)
        w.timetable = store.add([np.isin(np.arange(w.channels) + 1, on) for on in rotation.timetable.periods])


def _choices(w: World, scenario: Scenario, strategy: Strategy | None) -> None:
    rotation = scenario.rotation
    if rotation and (strategy or _order_matters(w, scenario)):
        w.starts_by = _SCORES[choices.SCORES.get(rotation.queue)]
        w.stops_by = _SCORES[choices.SCORES.get(rotation.retire)]
    if strategy:
        w.starts_by = BY_STRATEGY if strategy.start else w.starts_by
        w.stops_by = BY_STRATEGY if strategy.stop else w.stops_by
        w.own_period = strategy.period is not None
        w.restarts |= w.own_period and rotation is None
    w.shows_wear = BY_WEAR in (w.starts_by, w.stops_by) or "wear" in reads(strategy)


def _order_matters(w: World, scenario: Scenario) -> bool:
    """False only for like channels that remember nothing, among which any choice is as good as the queue's."""
    remembers = any(mode.ageing or (mode.while_off and w.hides) for mode in mode_table(scenario))
    return bool(remembers or w.replace_after < math.inf or w.risk[world.UNSEEN] or w.feeds > 1 or not scenario.alike)


def _energy(w: World, sources: Sources, store: Tables, scenario: Scenario) -> None:
    if efficiency := scenario.efficiency:
        w.loss_clock = sources.clock(Pace(world.LOSS))
        w.loss_curve.knots = store.add(np.array(efficiency.losses).T)
        w.loss_curve.knots_end = w.loss_curve.knots + 2 * len(efficiency.losses)
        w.standby_power = efficiency.standby_power


def _first_state(w: World) -> None:
    """Time 0 is an instant with nothing left to do but to judge it, which sets the paces."""
    s = w.first
    s.on = s.target = s.planned_target = w.first_target
    s.off = w.channels - w.first_target
    s.busy = s.may_skip = True
    s.level = s.stricken = s.dip = s.entry = NONE
    s.first_outage = s.marked = s.marked_tick = s.node_back = s.next_service = math.inf
    s.called_visit = s.next_site = s.battery_due = math.inf
    s.next_step = 0.0 if array(w.plan)["rows"].any() else math.inf
    s.planned = s.outage_began = -1.0
    s.following = w.columns > 0
    s.count = 1.0
    s.period = w.periods[0]
    s.next_tick = s.period if s.period < w.end and w.tick_clock == TIME else math.inf
    s.ask_period = w.own_period
    s.next_test = w.test_period
    s.next_visit = s.planned_visit = planned(w, w.service_period)
    s.charge = w.capacity
