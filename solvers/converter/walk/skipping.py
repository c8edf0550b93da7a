"""Zhadnov's speed-up (blocks 3 and 8 to 10 of his algorithm): jump over the switching in which nothing fails.

A jump adds to the exposures what the walk would have added, and leaves the clocks' readings as they are. `skippable`
says what each of the two kinds assumes.
"""

import math

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.service import ENERGY_LOST, STARTS
from rotawatt.model.supply import UP
from rotawatt.model.values.units import SAME_TIME
from rotawatt.solvers.converter.walk.chance import exposures_of, forget_soonest, value
from rotawatt.solvers.converter.walk.clocks import set_paces, set_time, take_steps
from rotawatt.solvers.converter.walk.switching import hours_on, set_tick, sound
from rotawatt.solvers.converter.walk.world import NONE, PLANS, SWITCH_OFF, SWITCH_ON, TIME, Exposure, World
from rotawatt.solvers.jit import helper, inlined

_MOST = 1e15  # ticks or cycles in one jump, so that their number is exact
_FEWEST_SUMMED = 4  # ticks; under summed profiles, fewer are quicker to walk
_SHORT_OF = 1 - 4 * SAME_TIME
_IN_STEP = 1e-11  # of the present time: plans that meet so closely repeat together


@helper
def skip_ticks(w: World, tables: Floats, bound: float) -> None:
    """A whole period before a tick: pass the ticks that come before `bound` and before any failure.

    Clean first-in, first-out ticks turn the joined queues like a ring, so each channel's turns have a closed form.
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
def _phase(w: World, place: int) -> int:
    """The periods since the last start of the channel at `place`, had the ring always turned."""
    return w.s.on - 1 - place + (w.s.on + w.s.off if place >= w.s.on else 0)


@inlined
def _room(w: World, most: float) -> float:
    """The ticks that no exposure's limit cuts short, at the usual paces. A start's age counts for every period on."""
    s = w.s
    size = s.on + s.off
    per_turn = 1 / s.on
    for place in range(size):
        slot = w.slot[w.queue[place]]
        periods_on = math.inf
        for e in range(slot.exposures, slot.resting_exposures):
            x = w.exposure[e]
            gain = w.clock[x.on_clock].usual * s.period + x.per_start
            periods_on = min(periods_on, (x.limit - value(w, x) - x.per_start) / gain)
        phase = _phase(w, place)
        spent = min(phase, s.on) + np.floor(periods_on)
        most = min(most, spent + np.floor((spent + 0.5) * per_turn) * s.off - phase)
    for place in range(size):
        slot = w.slot[w.queue[place]]
        for e in range(slot.resting_exposures, slot.exposures_end):
            x = w.exposure[e]
            left = x.limit - value(w, x)
            gain = max(w.clock[x.on_clock].usual, w.clock[x.off_clock].usual) * s.period + x.per_start
            if left < gain * most:
                rotation = _usual_gain(w, x, size * s.period, s.on * s.period, 1.0)
                most = min(most, max(left / gain, np.floor(left / rotation) * size))
    for which in (SWITCH_ON, SWITCH_OFF):
        if w.risk[which]:
            x = w.exposure[w.first_trial + which]
            most = min(most, np.ceil((x.limit - x.offset) / w.risk[which] * _SHORT_OF) - 1)
    for e in range(w.first_unit, w.first_trial):
        x = w.exposure[e]
        if x.clock == TIME:
            most = min(most, np.floor((x.limit - value(w, x)) / s.period))
    return float(np.floor(most))


@inlined
def _wrapped(whole: float, size: int) -> float:
    """`whole % size`, in a fraction of the time."""
    return float(whole - np.floor(whole / size) * size)


@inlined
def _onward(point: float, strides: float, stride: int, points: int) -> float:
    """The point of a ring that lies so many strides on. Their product must stay exact."""
    return _wrapped(point + (strides if strides < points else _wrapped(strides, points)) * stride, points)


@helper
def _ahead(w: World, tables: Floats, c: int, tick: float, count: float) -> float:
    """How far clock `c` is ahead of its usual pace, summed over `count` ticks a full rotation apart from `tick`."""
    sums = w.strided[w.s.off]
    points = w.s.now * sums.per_hour
    share = points - np.floor(points)
    first = _onward(np.floor(points), tick, sums.period, sums.points)
    last = _onward(first, count, sums.rotation, sums.points)
    near = int(tables[sums.table + c] + 2 * first)
    far = int(tables[sums.table + c] + 2 * last)
    low = count * tables[near] + tables[far + 1] - tables[near + 1]
    high = count * tables[near + 2] + tables[far + 3] - tables[near + 3]
    return float(low + share * (high - low)) * w.clock[c].total


@inlined
def _ahead_overall(w: World, c: int) -> float:
    return w.clock[c].ahead_then - w.clock[c].ahead_now


@helper
def _ahead_while_on(w: World, tables: Floats, c: int, place: int, ticks: float) -> float:
    """What the profiles add beyond the usual pace during a channel's turns: at its stops, less at its starts."""
    size = w.s.on + w.s.off
    first_start = size - _phase(w, place)
    stops = np.floor((ticks - place - 1) / size) + 1
    starts = np.floor((ticks - first_start) / size) + 1
    ahead = _ahead(w, tables, c, place + 1.0, stops) - _ahead(w, tables, c, 1.0 * first_start, starts)
    was_on = place < w.s.on
    return float(ahead - was_on * w.clock[c].ahead_now + (starts + was_on - stops) * w.clock[c].ahead_then)


@inlined
def _turns(w: World, place: int, rotations: float, rest: int) -> tuple[float, float]:
    """The hours on and the starts of the channel at `place`, in so many full rotations and `rest` more ticks."""
    on = w.s.on
    size = on + w.s.off
    phase = _phase(w, place)
    again = phase + rest >= size
    periods = on * again + min(phase + rest - size * again, on) - min(phase, on)
    return (rotations * on + periods) * w.s.period, rotations + again


@inlined
def _usual_gain(w: World, x: Exposure, hours: float, on: float, starts: float) -> float:
    return on * w.clock[x.on_clock].usual + (hours - on) * w.clock[x.off_clock].usual + starts * x.per_start


@helper
def _add_profiles(w: World, tables: Floats, ticks: float) -> float:
    """Note what summed profiles add beyond their usual paces. Returns about how many ticks are then too many."""
    size = w.s.on + w.s.off
    rotations = np.floor(ticks / size)
    excess = 0.0
    for c in range(TIME + 1, w.clocks):
        summed = w.clock[c].shares != NONE
        w.clock[c].ahead_now = _ahead(w, tables, c, 0.0, 1.0) if summed else 0.0
        w.clock[c].ahead_then = _ahead(w, tables, c, ticks, 1.0) if summed else 0.0
    for place in range(size):
        j = int(w.queue[place])
        on, starts = _turns(w, place, rotations, int(ticks - rotations * size))
        for e in exposures_of(w, j):
            x = w.exposure[e]
            x.gain = 0.0
            if w.clock[x.on_clock].shares != NONE:
                x.gain = _ahead_while_on(w, tables, x.on_clock, place, ticks)
            if w.clock[x.off_clock].shares != NONE:
                x.gain += _ahead_overall(w, x.off_clock)
                x.gain -= _ahead_while_on(w, tables, x.off_clock, place, ticks)
            gain = x.gain + _usual_gain(w, x, ticks * w.s.period, on, starts)
            if value(w, x) + gain >= x.limit:
                excess = max(excess, np.floor((value(w, x) + gain - x.limit) / gain * ticks) + 1)
    return excess


@inlined
def _turn(w: World, tables: Floats, ticks: float) -> None:
    s = w.s
    size = s.on + s.off
    hours = ticks * s.period
    if w.loss_clock:
        lost = hours * w.clock[w.loss_clock].usual + _ahead_overall(w, w.loss_clock)
        s.total[ENERGY_LOST] += (lost * s.on + hours * s.off * w.standby_power) / 1000
    s.count += ticks
    time = s.anchor + (s.count - 1) * s.period
    rotations = np.floor(ticks / size)
    rest = int(ticks - rotations * size)
    forget_soonest(w)
    for place in range(size):
        w.marked_queue[place] = w.queue[place]
    for place in range(size):
        j = int(w.marked_queue[place])
        to = place - rest + (size if place < rest else 0)
        w.queue[to] = j
        on, starts = _turns(w, place, rotations, rest)
        c = w.channel[j]
        c.hours = hours_on(w, j) + on - time * (to < s.on)
        c.starts += starts
        c.working = to < s.on
        for e in exposures_of(w, j):
            x = w.exposure[e]
            amount = value(w, x) + max(_usual_gain(w, x, hours, on, starts) + x.gain * w.summed, 0.0)
            x.clock = x.on_clock if to < s.on else x.off_clock
            x.offset = amount - w.clock[x.clock].reading
    for e in range(w.first_unit, w.first_trial):
        w.exposure[e].offset += hours * (w.exposure[e].clock == TIME)
    for which in (SWITCH_ON, SWITCH_OFF):
        if w.risk[which]:
            w.exposure[w.first_trial + which].offset += ticks * w.risk[which]
    s.total[STARTS] += ticks
    _arrive(w, tables, time)


@inlined
def _arrive(w: World, tables: Floats, time: float) -> None:
    set_time(w, tables, time)
    set_tick(w)
    if w.summed:
        set_paces(w, tables)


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
        c.starts_gain = c.starts - ended * c.starts_gain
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
        c.starts += cycles * c.starts_gain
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
    forget_soonest(w)
    _arrive(w, tables, s.now + hours)
