"""The clocks: how fast each runs under the present conditions, and what it reads as time passes.

Under summed profiles a clock is looked up, not stepped. Its table holds the shares of a cycle's total that have built
up at each step, and between steps it runs evenly.
"""

import math

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.stress import StressLaw
from rotawatt.model.values.units import SAME_TIME
from rotawatt.solvers.converter.walk.formulas import along, channel_load, channel_temperature, factor, heat_factor
from rotawatt.solvers.converter.walk.world import (
    AMBIENT,
    DEMAND,
    HEAT,
    LOAD,
    LOSS,
    MEAN_STRESS,
    NONE,
    PLANS,
    SHARED_STRESS,
    TIME,
    Clock,
    Pace,
    World,
)
from rotawatt.solvers.jit import helper, inlined, kernel
from rotawatt.solvers.records import Row

LEVEL_FIELDS = 4


@helper
def _borne(w: World, tables: Floats, pace: Pace, on: int, heating: float, offset: float) -> float:
    """The stress on a channel that is on, or the watts that it loses."""
    load = channel_load(w.s.demand * w.needed, on, w.s.need, offset)
    if pace.follows == LOSS:
        curve = tables[w.loss_curve.knots : w.loss_curve.knots_end]
        return max(0.0, along(curve, 0, len(curve) // 2, load))
    degrees = channel_temperature(w.s.ambient, heating, load, w.offset_heating, offset)
    return factor(StressLaw(pace.independent, pace.activation, pace.halving, pace.reference), load, degrees)


@helper
def _worked_out(w: World, tables: Floats, pace: Pace, on: int, mean_offset: float) -> float:
    """What an hour adds to a clock. For the tables, all channels that are on must bear the same."""
    if pace.follows == HEAT:
        law = StressLaw(pace.independent, pace.activation, pace.halving, pace.reference)
        return pace.factor * heat_factor(law, w.s.ambient)
    if pace.follows == LOAD:
        return w.s.demand * w.needed
    if w.tabled or pace.follows not in (MEAN_STRESS, LOSS):
        return pace.factor * _borne(w, tables, pace, on, pace.heating, w.slot[pace.channel].offset - mean_offset)
    total = 0.0
    for place in range(w.s.on):
        j = w.queue[place]
        if not w.channel[j].hidden:
            total += _borne(w, tables, pace, on, w.known.self_heating[j + 1], w.slot[j].offset - mean_offset)
    return total / max(on, 1)


@kernel
def tabulate(worlds: Row[World], tables: Floats, on: int, conditions: Floats, paces: Floats) -> None:
    """Fill a row of `paces` for each clock, with a column for each row of demand, ambient and need."""
    w = worlds[0]
    for step in range(len(conditions)):
        w.s.demand = conditions[step, 0]
        w.s.ambient = conditions[step, 1]
        w.s.need = int(conditions[step, 2])
        for c in range(TIME + 1, w.clocks):
            paces[c, step] = _worked_out(w, tables, w.pace[c], on, 0.0)


@inlined
def weight(pace: Pace, on: int) -> float:
    """A shock comes at the mean rate of the channels that are on, and the mean stress stands while none is."""
    if pace.follows == SHARED_STRESS:
        return 1 / max(on, 1)
    return 0.0 if pace.follows == MEAN_STRESS and on == 0 else 1.0


@helper
def _work_out_paces(w: World, tables: Floats, on: int) -> None:
    mean_offset = 0.0
    for place in range(w.s.on if w.imbalanced else 0):
        if not w.channel[w.queue[place]].hidden:
            mean_offset += w.slot[w.queue[place]].offset / on
    for c in range(TIME + 1, w.clocks):
        pace = weight(w.pace[c], on) * _worked_out(w, tables, w.pace[c], on, mean_offset)
        w.clock[c].pace = w.clock[c].usual = pace


@inlined
def set_paces(w: World, tables: Floats) -> None:
    on = w.s.level = w.s.on - w.s.unseen
    if not w.tabled:
        _work_out_paces(w, tables, on)
        return
    for c in range(TIME + 1, w.clocks):
        clock = w.clock[c]
        row = w.levels + LEVEL_FIELDS * (on * w.clocks + c)
        clock.pace = clock.usual = tables[row]
        if w.summed:
            clock.total = tables[row + 1]
            clock.shares = int(tables[row + 2])
            clock.guide = int(tables[row + 3])
            if clock.shares != NONE:
                clock.usual = clock.total / w.span
                clock.mark = summed_up(w, tables, clock)


@inlined
def _locate(w: World, tables: Floats, shares: int, guide: int, cycles: float) -> tuple[float, int, float]:
    """Where a table has added up to so many `cycles`: the whole ones, the step, and the share of that step."""
    whole = np.floor(cycles)
    rest = min(cycles - whole, 1 - 1e-15)
    if shares == w.edges and w.even_steps:
        steps = rest * w.even_steps
        return whole, int(steps), steps - np.floor(steps)
    step = int(tables[guide + int(rest * w.parts)])
    while tables[shares + step + 1] <= rest:
        step += 1
    low = tables[shares + step]
    return whole, step, (rest - low) / (tables[shares + step + 1] - low)


@inlined
def _cycles(tables: Floats, shares: int, whole: float, step: int, share: float) -> float:
    """The inverse of `_locate`."""
    low = tables[shares + step]
    return float(whole + (low + share * (tables[shares + step + 1] - low)))


@inlined
def summed_up(w: World, tables: Floats, clock: Clock) -> float:
    return clock.total * _cycles(tables, clock.shares, w.s.cycles, w.s.step, w.s.share)


@inlined
def set_time(w: World, tables: Floats, time: float) -> None:
    w.s.now = time
    if w.summed:
        w.s.cycles, w.s.step, w.s.share = _locate(w, tables, w.edges, w.edges_guide, time / w.span)


@inlined
def run_clocks(w: World, tables: Floats, time: float) -> None:
    elapsed = time - w.s.now
    set_time(w, tables, time)
    for c in range(TIME, w.clocks):
        clock = w.clock[c]
        if clock.shares == NONE:
            clock.gain = elapsed * clock.pace
        else:
            mark = summed_up(w, tables, clock)
            clock.gain = mark - clock.mark
            clock.mark = mark
        clock.reading += clock.gain


@inlined
def when(w: World, tables: Floats, clock: Clock, reading: float, before: float) -> float:
    """The time at which `clock` will show `reading`. Past `before`, it may be inf."""
    amount = max(reading - clock.reading, 0.0)
    if not amount < (before - w.s.now) * clock.pace:
        return math.inf
    if clock.shares == NONE:
        return w.s.now + amount / clock.pace
    whole, step, share = _locate(w, tables, clock.shares, clock.guide, (clock.mark + amount) / clock.total)
    return max(w.s.now, w.span * _cycles(tables, w.edges, whole, step, share))


@inlined
def planned(w: World, time: float) -> float:
    """When a delivery, repair, visit or step that is due at `time` comes. One at the mission's end comes after it."""
    return w.duration * (1 + 4 * SAME_TIME) if abs(time - w.duration) <= SAME_TIME * w.duration else time


@helper
def take_steps(w: World, tables: Floats, due: float) -> None:
    """Take on the demand, ambient, need and target that the plans have reached by `due`."""
    s = w.s
    s.next_step = math.inf
    for which in range(PLANS):
        plan = w.plan[which]
        cursor = s.cursor[which]
        while plan.rows:
            row = plan.table + 3 * cursor.row
            cursor.due = planned(w, cursor.laps * plan.period + tables[row])
            if cursor.due > due:
                s.next_step = min(s.next_step, cursor.due)
                break
            if which == DEMAND:
                s.demand = tables[row + 1]
            elif which == AMBIENT:
                s.ambient = tables[row + 1]
                s.derating = tables[row + 2]
            else:
                s.need = int(tables[row + 1])
                s.planned_target = int(tables[row + 2])
            cursor.row += 1
            if cursor.row == plan.rows:
                cursor.row = plan.loop
                cursor.laps += 1
