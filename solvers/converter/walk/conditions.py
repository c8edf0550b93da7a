"""How a world knows the stress: by the number on, by sums over the profiles, or worked out anew at each change."""

import math

import numpy as np

from rotawatt.model.changes import Changes, common_cycle
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.scenario import Scenario
from rotawatt.model.schedule import Schedule
from rotawatt.model.values import limits
from rotawatt.solvers.converter.walk import clocks, tables
from rotawatt.solvers.converter.walk.tables import Tables
from rotawatt.solvers.converter.walk.world import AMBIENT, DEMAND, LEVELS, NONE, TIME, World
from rotawatt.solvers.records import Row, array


def set_conditions(worlds: Row[World], store: Tables, scenario: Scenario, *, may_sum: bool) -> None:
    """`w.tabled` and `may_sum` say what the rules allow; the tables' size may still rule it out."""
    w = worlds[0]
    schedule = scenario.schedule()
    demand = Changes.of(scenario.profile.demand, scenario.converter.demand)
    ambient = Changes.of(scenario.profile.ambient, scenario.channel.ambient)
    w.first.demand = demand.values[0]
    w.first.ambient = ambient.values[0]
    w.first.derating = scenario.derating(ambient.values[0])
    _, w.first.need, w.first_target = schedule.first[0]
    if schedule.period < math.inf:
        _set_plan(w, store, LEVELS, schedule.period, *tables.levels_course(schedule))
    levels = (*schedule.first, *schedule.later)
    most = w.channels if w.sleeps and w.capacity else max(level.target for level in levels)
    counts = range(min(level.need for level in levels), most + 1)
    varying = {which: one for which, one in ((DEMAND, demand), (AMBIENT, ambient)) if one.period < math.inf}
    w.span = 1.0
    if periods := [one.period for one in varying.values()]:  # sums need not go far beyond the horizon
        w.span = min(common_cycle(periods), max(periods) * np.ceil(w.horizon * 1.001 / max(periods)))
    rows = (demand.number(w.span) + ambient.number(w.span)) * len(counts) * max(1, (w.clocks - 2) / 3)
    w.tabled &= (may_sum or not varying) and rows + w.clocks * most <= limits.FAST_TABLE_ROWS
    if w.tabled:
        w.summed = bool(varying)
        _set_levels(worlds, store, scenario, demand, ambient, counts)
        return
    for which, profile in varying.items():
        course = profile.course()
        if which == AMBIENT:
            course[:, 2] = [scenario.derating(degrees) for degrees in course[:, 1].tolist()]
        _set_plan(w, store, which, profile.period, course, 0)


def _set_plan(w: World, store: Tables, which: int, period: float, rows: Floats, loop: int) -> None:
    plan = w.plan[which]
    plan.rows = len(rows)
    plan.loop = loop
    plan.period = period
    plan.table = store.add(rows)


def _needs(schedule: Schedule, times: Floats) -> Floats:
    starts, needs, _ = np.array(schedule.later, float).T
    found: Floats = needs[np.searchsorted(starts, times % schedule.period, side="right") - 1]
    return found


def _set_levels(
    worlds: Row[World], store: Tables, scenario: Scenario, demand: Changes, ambient: Changes, counts: range
) -> None:
    """Tabulate the paces for each of the `counts` of channels on. Fewer bear what the least does."""
    w = worlds[0]
    unit = tables.common_unit({step for profile in scenario.profiles for step in set(profile.steps)})
    edges, even = tables.joint_edges([demand, ambient], w.span, unit)
    middles = (edges[:-1] + edges[1:]) / 2
    lengths = np.diff(edges)
    conditions = np.column_stack([demand.at(middles), ambient.at(middles), _needs(scenario.schedule(), middles)])
    so_far = store.joined()
    if w.summed:
        _, w.edges, w.edges_guide = store.add_sums(lengths)
        w.parts = tables.guide_parts(len(lengths))
        w.even_steps = len(lengths) * even
    levels = np.full((counts[-1] + 1, w.clocks, clocks.LEVEL_FIELDS), NONE, float)
    paces = np.ones((w.clocks, len(lengths)))
    shares: dict[int, Floats] = {}
    for on in counts:
        clocks.tabulate(worlds, so_far, on, conditions, paces)
        levels[on, :, 0] = paces.max(axis=1)
        levels[on, :, 1] = paces @ lengths
        for c in np.flatnonzero(paces.min(axis=1) < paces.max(axis=1)).tolist():
            table, levels[on, c, 2], levels[on, c, 3] = store.add_sums(paces[c] * lengths)
            if on == w.first_target:
                shares[c] = table
    levels[: counts[0]] = levels[counts[0]]
    for c in range(TIME + 1, w.clocks):
        levels[:, c, :2] *= [[clocks.weight(w.pace[c], on)] for on in range(len(levels))]
    w.levels = store.add(levels)
    if w.summed and w.ring:
        _set_strided_sums(w, store, edges, shares, unit)


def _set_strided_sums(w: World, store: Tables, edges: Floats, shares: dict[int, Floats], step: float) -> None:
    """For each number of spares, from the most down, while their grids fit. Without them, ticks are walked."""
    room = limits.FAST_TABLE_ROWS
    for off in range(w.channels - w.first_target, 0, -1):
        size = w.first_target + off
        period = w.periods[w.channels - size]
        unit = tables.common_unit([step, period]) if step else 0.0
        if unit == 0 or (room := room - round(w.span / unit) * max(3, len(shares))) < 0:
            return
        sums = w.strided[off]
        sums.points = points = round(w.span / unit)
        sums.per_point = 1 / points
        sums.per_hour = 1 / unit
        sums.period = round(period / unit) % points
        sums.rotation = rotation = round(period / unit) * size % points
        places = {id(one): store.add(tables.strided(edges, one, points, rotation)) for one in shares.values()}
        sums.table = store.add([places[id(shares[c])] if c in shares else NONE for c in range(w.clocks)])


def start_clocks(w: World) -> None:
    array(w.clock)["shares"][: w.clocks] = NONE
    w.clock[TIME].pace = w.clock[TIME].usual = 1.0
