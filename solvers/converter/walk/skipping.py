"""Zhadnov's speed-up (blocks 3 and 8 to 10 of his algorithm): jump over the switching in which nothing fails.

A jump adds to the exposures what the walk would have added. `skippable` says what each of the two kinds assumes.
"""

import math
from typing import NamedTuple

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.service import ENERGY_LOST, STARTS
from rotawatt.model.supply import UP
from rotawatt.model.values.units import SAME_TIME
from rotawatt.solvers.converter.walk.chance import exposure_of, forget, value
from rotawatt.solvers.converter.walk.clocks import run_clocks, set_paces, set_time, take_steps
from rotawatt.solvers.converter.walk.switching import hours_on, set_tick, sound
from rotawatt.solvers.converter.walk.world import NONE, PLANS, SWITCH_OFF, SWITCH_ON, TIME, Exposure, StridedSums, World
from rotawatt.solvers.jit import helper, inlined

_MOST = 1e15  # ticks or cycles in one jump, so that their number is exact
_FEWEST_SUMMED = 4  # ticks; under summed profiles, fewer are quicker to walk
_SHORT_OF = 1 - 4 * SAME_TIME
_IN_STEP = 1e-11  # of the present time: plans that meet so closely repeat together


@inlined
def skip_ticks(w: World, tables: Floats, bound: float) -> None:
    """A whole period before a tick: pass the ticks that come before `bound` and before any failure.

    Clean first-in, first-out ticks turn the joined queues like a ring, so each channel's turns have a closed form. A
    channel's phase is the periods since its start or, for a spare, minus those until its next.
    """
    s = w.s
    in_step = s.now == s.anchor + (s.count - 1) * s.period and s.period == w.periods[w.channels - sound(w)]
    if not in_step or s.hidden or s.unseen or s.state != UP or s.flow or s.following:
        return
    s.may_skip = False
    most = np.floor(min((min(bound, w.end) * _SHORT_OF - s.now) / s.period, _MOST))
    if not most >= 2 or (w.summed and (w.strided[s.off].points == 0 or s.on != w.first_target)):
        return
    ticks = _room(w, most)
    fewest = _FEWEST_SUMMED if w.summed else 1
    while w.summed and ticks >= fewest:
        excess = _add_profiles(w, tables, ticks)
        if excess == 0:
            break
        ticks = max(ticks - excess, np.floor(ticks / 2))
    if ticks >= fewest:
        _turn(w, tables, ticks)
        s.may_skip = ticks < most and (w.summed or w.worn_by_starts)


@inlined
def _room(w: World, most: float) -> float:
    """The ticks that no exposure's limit cuts short, at the usual paces. A start's age counts for every period on."""
    s = w.s
    size = s.on + s.off
    per_turn = 1 / s.on
    for kind in range(w.first_resting):
        phase = float(s.on)
        for place in range(size):
            phase -= 1
            x = w.exposure[exposure_of(w, w.queue[place], kind)]
            gain = w.clock[x.on_clock].usual * s.period + x.per_start
            spent = max(phase, 0.0) + np.floor((x.limit - value(w, x) - x.per_start) / gain)
            most = min(most, spent + np.floor((spent + 0.5) * per_turn) * s.off - phase)
    for kind in range(w.first_resting, w.kinds):
        for place in range(size):
            x = w.exposure[exposure_of(w, w.queue[place], kind)]
            left = x.limit - value(w, x)
            gain = max(w.clock[x.on_clock].usual, w.clock[x.off_clock].usual) * s.period + x.per_start
            if left < gain * most:
                rotation = _usual_gain(w, x, size * s.period, s.on * s.period, 1.0)
                most = min(most, max(left / gain, np.floor(left / rotation) * size))
    for which in (SWITCH_ON, SWITCH_OFF):
        if w.risk[which]:
            x = w.exposure[w.trial[which]]
            most = min(most, np.ceil((x.limit - x.offset) / w.risk[which] * _SHORT_OF) - 1)
    for e in range(w.first_unit, w.first_trial):
        x = w.exposure[e]
        if x.clock == TIME:
            most = min(most, (x.limit - value(w, x)) / s.period)
    return float(np.floor(most))


@inlined
def _onward(sums: StridedSums, point: float, steps: float) -> float:
    """The point of the grid that lies so many steps on. It stays on the grid where floats are no longer exact."""
    further = point + steps
    return float(min(max(further - np.floor((further + 0.5) * sums.per_point) * sums.points, 0.0), sums.points - 1))


@inlined
def _ahead(w: World, tables: Floats, c: int, tick: float, count: float) -> float:
    """How far clock `c` is ahead of its usual pace, summed over `count` ticks a full rotation apart from `tick`."""
    if w.clock[c].shares == NONE:
        return 0.0
    sums = w.strided[w.s.off]
    points = w.s.now * sums.per_hour
    share = points - np.floor(points)
    first = _onward(sums, np.floor(points), _onward(sums, 0.0, tick) * sums.period)
    last = _onward(sums, first, _onward(sums, 0.0, count) * sums.rotation)
    near = np.uint32(tables[sums.table + c] + 2 * first)
    far = np.uint32(tables[sums.table + c] + 2 * last)
    low = count * tables[near] + tables[far + 1] - tables[near + 1]
    high = count * tables[near + 2] + tables[far + 3] - tables[near + 3]
    return float(low + share * (high - low)) * w.clock[c].total


@inlined
def _ahead_at_stops(w: World, tables: Floats, x: Exposure, tick: float, count: float) -> float:
    """What an exposure keeps of that, if those ticks stop its channel. If they start it, it loses as much."""
    return _ahead(w, tables, x.on_clock, tick, count) - _ahead(w, tables, x.off_clock, tick, count)


class _Jump(NamedTuple):
    """So many full rotations of the ring, and `rest` more ticks."""

    on: float
    size: float
    period: float
    rotations: float
    rest: float


@inlined
def _jump(w: World, ticks: float) -> _Jump:
    size = float(w.s.on + w.s.off)
    rotations = np.floor((ticks + 0.5) * (1 / size))
    return _Jump(float(w.s.on), size, w.s.period, rotations, ticks - rotations * size)


@inlined
def _turns(jump: _Jump, phase: float) -> tuple[float, float, bool]:
    """The hours on and the starts that a channel in this `phase` has in a jump, and whether it is on after it."""
    then = phase + jump.rest
    starts = jump.rotations + (1.0 if then >= (jump.size if phase >= 0 else 0.0) else 0.0)
    periods = jump.rotations * jump.on - max(phase, 0.0) + (jump.on if then >= jump.on else 0.0)
    then -= jump.size if then >= jump.on else 0.0
    return (periods + max(then, 0.0)) * jump.period, starts, then >= 0


@inlined
def _usual_gain(w: World, x: Exposure, hours: float, on: float, starts: float) -> float:
    return on * w.clock[x.on_clock].usual + (hours - on) * w.clock[x.off_clock].usual + starts * x.per_start


@helper
def _add_profiles(w: World, tables: Floats, ticks: float) -> float:
    """Note what summed profiles add beyond their usual paces. Returns about how many ticks are then too many."""
    jump = _jump(w, ticks)
    size = w.s.on + w.s.off
    for c in range(TIME + 1, w.clocks):
        w.clock[c].ahead_now = _ahead(w, tables, c, 0.0, 1.0)
        w.clock[c].ahead_then = _ahead(w, tables, c, ticks, 1.0)
    excess = 0.0
    for kind in range(w.kinds):
        for place in range(size):
            w.exposure[exposure_of(w, w.queue[place], kind)].gain = 0.0
        for place in range(size):  # the ticks that stop the channel at `place` are those that start one other
            stops = w.exposure[exposure_of(w, w.queue[place], kind)]
            starts = w.exposure[exposure_of(w, w.queue[place + w.s.on - size * (place >= w.s.off)], kind)]
            count = jump.rotations + (1.0 if place < jump.rest else 0.0)
            ahead = _ahead_at_stops(w, tables, stops, place + 1.0, count)
            stops.gain += ahead
            if starts.on_clock != stops.on_clock or starts.off_clock != stops.off_clock:
                ahead = _ahead_at_stops(w, tables, starts, place + 1.0, count)
            starts.gain -= ahead
        for place in range(size):
            x = w.exposure[exposure_of(w, w.queue[place], kind)]
            on, started, working = _turns(jump, jump.on - 1 - place)
            x.gain += w.clock[x.on_clock if working else x.off_clock].ahead_then - w.clock[x.clock].ahead_now
            gain = x.gain + _usual_gain(w, x, ticks * w.s.period, on, started)
            if value(w, x) + gain >= x.limit:
                excess = max(excess, np.floor((value(w, x) + gain - x.limit) / gain * ticks) + 1)
    return excess


@inlined
def _turn(w: World, tables: Floats, ticks: float) -> None:
    s = w.s
    size = s.on + s.off
    hours = ticks * s.period
    jump = _jump(w, ticks)
    for place in range(size if w.replace_after < math.inf else 0):  # here nothing else reads a channel's hours
        on, _, working = _turns(jump, jump.on - 1 - place)
        w.channel[w.queue[place]].hours = hours_on(w, w.queue[place]) + on - (s.now + hours) * working
    for place in range(size):
        w.marked_queue[place] = w.marked_queue[place + size] = w.queue[place]
    s.count += ticks
    run_clocks(w, tables, s.anchor + (s.count - 1) * s.period)
    set_tick(w)
    for kind in range(w.kinds):
        phase = jump.on
        for place in range(size):
            phase -= 1
            on, starts, working = _turns(jump, phase)
            x = w.exposure[exposure_of(w, w.queue[place], kind)]
            gain = on * w.clock[x.on_clock].usual
            if kind >= w.first_resting or w.worn_by_starts or w.summed:  # else it grows only while on, and evenly
                gain = max(_usual_gain(w, x, hours, on, starts) + x.gain, 0.0)
            amount = value(w, x) - w.clock[x.clock].gain + gain
            x.clock = x.on_clock if working else x.off_clock
            x.offset = amount - w.clock[x.clock].reading
    for place in range(size):
        j = w.queue[place] = w.marked_queue[np.uint16(place + int(jump.rest))]
        w.channel[j].working = place < s.on
    for c in range(TIME, w.clocks):
        if w.pace[c].exposures < w.first_unit:  # some channel may follow it
            forget(w.clock[c])
    for which in (SWITCH_ON, SWITCH_OFF):
        if w.risk[which]:
            w.exposure[w.trial[which]].offset += ticks * w.risk[which]
    s.total[STARTS] += ticks
    if w.loss_clock:
        s.total[ENERGY_LOST] += (w.clock[w.loss_clock].gain * s.on + hours * s.off * w.standby_power) / 1000


@helper
def skip_cycles(w: World, tables: Floats, unplanned: float, until: float) -> None:
    """Where all plans repeat together: walk until the queues are back in one order, and then repeat what that added."""
    s = w.s
    period = w.common_period[w.channels - sound(w)]
    bound = min(unplanned, w.end if s.next_tick < math.inf else math.inf)
    if s.next_tick == math.inf and s.marked_tick < math.inf:  # the ticks have ended
        s.marked = s.marked_tick = math.inf
        s.cycle = 0.0
        s.may_skip = True
    if s.cycle:
        if s.may_skip:
            _repeat(w, tables, min(bound, until))
    elif s.marked < math.inf:
        periods = np.floor((s.now - s.marked) / period + 0.5)
        if periods >= 1 and abs(s.now - s.marked - periods * period) <= _IN_STEP * s.now and _is_as_marked(w):
            s.cycle = periods * period
            _measure(w, 1.0)
            _repeat(w, tables, min(bound, until))
    elif s.may_skip and s.planned == s.now and min(bound, w.horizon) - s.now > 3 * period and _is_steady(w):
        s.marked = s.now
        s.marked_on = s.on
        s.marked_column = s.column
        s.marked_tick = s.next_tick - s.now
        for which in range(PLANS):
            s.cursor[which].marked_row = s.cursor[which].row
        for place in range(s.on + s.off):
            w.marked_queue[place] = w.queue[place]
        _measure(w, 0.0)


@inlined
def _is_steady(w: World) -> bool:
    s = w.s
    for which in range(PLANS):
        if s.cursor[which].row < w.plan[which].loop:
            return False
    return s.state == UP and not s.flow and s.period == w.periods[w.channels - sound(w)]


@inlined
def _is_as_marked(w: World) -> bool:
    s = w.s
    for which in range(PLANS):
        if s.cursor[which].row != s.cursor[which].marked_row:
            return False
    for place in range(s.on + s.off):
        if w.queue[place] != w.marked_queue[place]:
            return False
    in_step = s.next_tick == s.marked_tick or abs(s.next_tick - s.now - s.marked_tick) <= _IN_STEP * s.now
    return in_step and s.on == s.marked_on and s.column == s.marked_column


@helper
def _measure(w: World, ended: float) -> None:
    """Note the values at a cycle's start or, once it has `ended`, what it has added to them."""
    for e in range(w.exposures):
        w.exposure[e].gain = value(w, w.exposure[e]) - ended * w.exposure[e].gain
    for j in range(w.channels):
        c = w.channel[j]
        c.hours_gain = hours_on(w, j) - ended * c.hours_gain
    w.s.starts_gain = w.s.total[STARTS] - ended * w.s.starts_gain
    w.s.energy_gain = w.s.total[ENERGY_LOST] - ended * w.s.energy_gain


@helper
def _repeat(w: World, tables: Floats, bound: float) -> None:
    """Pass the whole cycles before `bound` and before any failure. A cycle adds the same wherever it begins."""
    s = w.s
    s.may_skip = False
    room = min((bound * _SHORT_OF - s.now) / s.cycle, _MOST)
    for e in range(w.exposures if room >= 1 else 0):
        x = w.exposure[e]
        if x.gain > 0:
            room = min(room, (x.limit - value(w, x)) / x.gain * _SHORT_OF)
    if not room >= 1:
        return
    cycles = np.floor(room)
    hours = cycles * s.cycle
    for e in range(w.exposures):
        w.exposure[e].offset += cycles * max(w.exposure[e].gain, 0.0)
    for j in range(w.channels):
        c = w.channel[j]
        c.hours += cycles * c.hours_gain - hours * c.working
    s.total[STARTS] += cycles * s.starts_gain
    s.total[ENERGY_LOST] += cycles * s.energy_gain
    if s.next_tick < math.inf:
        s.count += np.floor(hours / s.period + 0.5)
    if s.next_test < math.inf:
        s.tests += np.floor(hours / w.test_period + 0.5)
        s.next_test = (s.tests + 1) * w.test_period
    for which in range(PLANS):
        if w.plan[which].rows:
            s.cursor[which].laps += np.floor(hours / w.plan[which].period + 0.5)
    take_steps(w, tables, 0.0)
    for clock in range(w.clocks):
        forget(w.clock[clock])
    set_time(w, tables, s.now + hours)
    set_tick(w)
    if w.summed:
        set_paces(w, tables)
