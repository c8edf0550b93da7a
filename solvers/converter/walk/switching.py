"""The control node: the queues on one array, the starts and the stops, and the rotation clock."""

import math

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.service import STARTS
from rotawatt.solvers.converter.walk.chance import count_loss, exposures_of, follow, struck, switch, trial, value
from rotawatt.solvers.converter.walk.world import STOPPED, SWITCH_OFF, SWITCH_ON, TIME, WORN_AT_START, World
from rotawatt.solvers.jit import helper, inlined

ON, OFF, IDLE = range(3)


@inlined
def move(w: World, place: int, to: int) -> None:
    """Move the channel at `place` of the queues to `to`; those between close up."""
    j = w.queue[place]
    step = 1 if to > place else -1
    while place != to:
        w.queue[np.uint16(place)] = w.queue[np.uint16(place + step)]
        place += step
    w.queue[to] = j


@inlined
def place_of(w: World, j: int) -> int:
    place = 0
    while w.queue[place] != j:
        place += 1
    return place


@inlined
def sound(w: World) -> int:
    """The channels that are not known to be out."""
    return w.s.on + w.s.off + w.s.dark


@inlined
def hours_on(w: World, j: int) -> float:
    return w.channel[j].hours + w.s.now * w.channel[j].working


@inlined
def expose(w: World, j: int, how: int) -> None:
    """Let the exposures of channel `j` run as ON or as OFF, or stand."""
    for e in exposures_of(w, j):
        x = w.exposure[e]
        switch(w, e, x.on_clock if how == ON else x.off_clock if how == OFF else STOPPED)


@helper
def hide(w: World, j: int) -> None:
    """Channel `j` has failed unnoticed. Nothing more can strike it, and for all that the node knows it wears on."""
    w.channel[j].hidden = True
    for e in exposures_of(w, j):
        w.exposure[e].limit = math.inf
        switch(w, e, w.exposure[e].clock)


@helper
def power_units(w: World) -> None:
    """A control unit can fail while any of its channels is on."""
    for k in range(w.units):
        powered = False
        for j in range(k * w.unit_size, min((k + 1) * w.unit_size, w.channels)):
            powered |= w.channel[j].working and not w.channel[j].hidden
        switch(w, w.first_unit + k, w.exposure[w.first_unit + k].on_clock if powered else STOPPED)


@inlined
def leave(w: World, j: int, place: int) -> None:
    """Take channel `j` out of its queue, and put it at a later `place`. Those between close up as it is sought."""
    s = w.s
    c = w.channel[np.uint16(j)]
    moved = w.queue[np.uint16(place)]
    w.queue[np.uint16(place)] = j
    while moved != j:
        place -= 1
        moved, w.queue[np.uint16(place)] = w.queue[np.uint16(place)], moved
    if place < s.on:
        c.hours += s.now
        c.working = False
        s.on -= 1
        s.unseen -= c.hidden
        s.hidden += c.hidden
    elif place < s.on + s.off:
        s.off -= 1
    else:
        s.dark -= 1


@helper
def lose(w: World, j: int) -> None:
    """Channel `j` is known to have failed, and joins the line."""
    s = w.s
    expose(w, j, IDLE)
    leave(w, j, w.channels - 1)
    s.hidden -= w.channel[j].hidden
    s.following = False
    s.changed = True
    if w.restarts:
        restart_clock(w)


@helper
def _worn_out_by_a_start(w: World, j: int) -> bool:
    for e in exposures_of(w, j):
        x = w.exposure[e]
        if x.per_start > 0:
            worn = value(w, x) + x.per_start
            follow(w, e, x.clock, min(worn, x.limit))
            if worn >= x.limit:
                count_loss(w, w.source[x.striker].mode)
                struck(w, WORN_AT_START, w.source[x.striker].mode, j)
                return True
    return False


@inlined
def _survives_start(w: World, tables: Floats, j: int) -> bool:
    c = w.channel[j]
    c.starts += 1
    w.s.total[STARTS] += 1
    if c.hidden or (w.worn_by_starts and _worn_out_by_a_start(w, j)):
        return False
    if trial(w, tables, SWITCH_ON, j):
        count_loss(w, w.causes - 3)
        return False
    return True


@inlined
def _survives_stop(w: World, tables: Floats, j: int) -> bool:
    if w.channel[j].hidden:
        return False
    if trial(w, tables, SWITCH_OFF, j):
        count_loss(w, w.causes - 2)
        return False
    return True


@inlined
def start(w: World, tables: Floats, place: int, to: int) -> bool:
    """Try to start the spare at `place`, and put it at `to` in the working queue."""
    j = int(np.int64(w.queue[place]))
    if not _survives_start(w, tables, j):
        lose(w, j)
        return False
    c = w.channel[j]
    c.hours -= w.s.now
    c.started = w.s.now
    c.working = True
    expose(w, j, ON)
    move(w, place, to)
    w.s.on += 1
    w.s.off -= 1
    return True


@helper
def stop(w: World, tables: Floats, place: int) -> None:
    j = int(np.int64(w.queue[place]))
    if not _survives_stop(w, tables, j):
        lose(w, j)
        return
    expose(w, j, OFF)
    leave(w, j, w.s.on + w.s.off - 1)
    w.s.off += 1


@helper
def test_spare(w: World, tables: Floats) -> None:
    """Start and stop the next spare of a test. One that passes keeps its place."""
    j = int(np.int64(w.queue[w.s.on + w.s.off - w.s.to_test]))
    w.s.to_test -= 1
    if not (_survives_start(w, tables, j) and _survives_stop(w, tables, j)):
        lose(w, j)


@helper
def reveal(w: World) -> None:
    """The unseen failures become known, by number."""
    for j in range(w.channels):
        if w.channel[j].working and w.channel[j].hidden:
            lose(w, j)


@inlined
def set_tick(w: World) -> None:
    """On the clock of the mean stress, the time of the tick is found anew before each wait."""
    time = w.s.anchor + w.s.count * w.s.period
    w.s.next_tick = time if time < w.end and w.tick_clock == TIME else math.inf


@inlined
def restart_clock(w: World) -> None:
    s = w.s
    s.anchor = s.now if w.tick_clock == TIME else w.clock[w.tick_clock].reading
    s.count = 1.0
    s.period = w.periods[w.channels - sound(w)]
    s.ask_period = w.own_period
    set_tick(w)


@helper
def pass_ticks(w: World, time: float) -> None:
    """Move the clock past the tick that is due, and past any more before `time`."""
    s = w.s
    if w.restarts and (w.own_period or w.tick_clock != TIME):
        restart_clock(w)
        return
    period = s.period if w.own_period else w.periods[w.channels - sound(w)]
    if period != s.period:
        s.anchor = s.next_tick
        s.count = 0.0
        s.period = period
    s.count += 1
    if time > s.next_tick:
        s.count = max(s.count, np.ceil((time - s.anchor) / period))
    set_tick(w)


@helper
def first_named(w: World, tables: Floats, wanted: int, place: int, end: int) -> int:
    """The first place before `end` whose channel the timetable wants on (1) or off (0); else the first of all."""
    for other in range(place, end):
        if tables[w.timetable + w.s.column * w.channels + w.queue[other]] == wanted:
            return other
    return place


@helper
def begin_tick(w: World, tables: Floats) -> None:
    """Settle how many spares are to start: those that the timetable names, or else a batch."""
    s = w.s
    s.planned = s.now
    pass_ticks(w, 0.0)
    if s.frozen or s.off == 0:
        return
    s.to_start = w.batch
    if s.following:
        s.column = (s.column + 1) % w.columns
        s.to_start = 0
        for place in range(s.on, s.on + s.off):
            s.to_start += int(tables[w.timetable + s.column * w.channels + w.queue[place]])
