"""The site: the mains, the generators, the feeds that they keep live, and the battery."""

import math

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.supply import DOWN
from rotawatt.solvers.converter.walk.chance import note, redraw, switch, trial
from rotawatt.solvers.converter.walk.formulas import battery_flow, supply_state
from rotawatt.solvers.converter.walk.switching import IDLE, OFF, expose, leave, move, place_of, sound
from rotawatt.solvers.converter.walk.world import (
    BY_DROPOUT,
    FIRST_GENERATOR,
    MAINS_BACK,
    NONE,
    STOPPED,
    TIME,
    Source,
    World,
)
from rotawatt.solvers.draws import exponential
from rotawatt.solvers.jit import helper, inlined


@inlined
def present_state(w: World) -> int:
    return supply_state(w.s.on - w.s.unseen, w.s.need, w.minimum, w.s.charge)


@inlined
def note_dip(w: World, cause: int) -> None:
    """Before the spares start: if the load is not carried now, the bus may drop even though they restore it."""
    if present_state(w) == DOWN:
        w.s.dip = cause


@inlined
def set_target(w: World) -> None:
    """Nothing sleeps while the battery is not full."""
    w.s.target = w.channels if w.sleeps and w.s.charge < w.capacity else w.s.planned_target


@helper
def draw_return(w: World, f: int) -> None:
    """When a mains that is out comes back. That has no memory."""
    feed = w.feed[f]
    feed.back = w.s.now + feed.outage_time * exponential(w.s.key, -((f + 1) << 48) - feed.outages)


@helper
def fail_mains(w: World, source: Source) -> None:
    feed = w.feed[source.number]
    switch(w, source.exposure, STOPPED)
    feed.out = True
    feed.since = w.s.now
    feed.outage_time = source.outage_time
    feed.outages += 1
    draw_return(w, int(source.number))
    w.s.next_site = w.s.now


@helper
def stop_generator(w: World, f: int) -> None:
    switch(w, w.supply[f].generator, STOPPED)
    w.feed[f].running = False
    w.feed[f].due = math.inf
    w.s.next_site = w.s.now


@helper
def _tend_generator(w: World, tables: Floats, f: int, due: float) -> bool:
    """Call on it, start it or stop it, as its mains asks. True if it has failed to start."""
    feed = w.feed[f]
    if not (feed.out or w.feed[w.feeds].out):
        feed.backed_up = False
        stop_generator(w, f)
        return False
    if not feed.backed_up:
        feed.backed_up = True
        feed.due = w.s.now + w.supply[f].start_time
    if feed.due <= due and not feed.running:
        feed.due = math.inf
        if trial(w, tables, FIRST_GENERATOR + f, f):
            return True
        feed.running = True
        feed.due = w.s.now + w.supply[f].fuel
        switch(w, w.supply[f].generator, TIME)
    if feed.due <= due:
        stop_generator(w, f)
    return False


@helper
def _darken(w: World, f: int) -> None:
    for place in range(w.s.on + w.s.off - 1, -1, -1):
        j = w.queue[place]
        if w.slot[j].feed == f:
            expose(w, j, IDLE)
            leave(w, j, sound(w) - 1)
            w.s.dark += 1


@helper
def _light(w: World) -> None:
    """The dark channels of live feeds join the tail of the standby queue, by number."""
    for j in range(w.channels):
        place = place_of(w, j)
        if w.s.on + w.s.off <= place < sound(w) and not w.feed[w.slot[j].feed].dead:
            expose(w, j, OFF)
            move(w, place, w.s.on + w.s.off)
            w.s.off += 1
            w.s.dark -= 1


@helper
def change_site(w: World, tables: Floats, due: float) -> None:
    """What is due of the mains, the generators and the battery. A failed start leaves the rest for the next move."""
    s = w.s
    s.changed = True
    if s.battery_due <= due:
        s.charge = w.capacity if s.flow > 0 else 0.0
        s.battery_due = math.inf
        set_target(w)
    for f in range(w.feeds + 1):
        if w.feed[f].back <= due:
            note(w, MAINS_BACK, 0, f)
            w.feed[f].out = False
            w.feed[f].back = math.inf
            redraw(w, tables, w.supply[f].mains, TIME)
    for f in range(w.feeds):
        if w.supply[f].generator != NONE and _tend_generator(w, tables, f, due):
            return
    carrying = s.on - s.unseen
    for f in range(w.feeds):
        feed = w.feed[f]
        dead = (feed.out or w.feed[w.feeds].out) and not feed.running
        if dead and not feed.dead:
            _darken(w, f)
        s.dead_feeds += int(dead) - int(feed.dead)
        feed.dead = dead
    if s.on - s.unseen < carrying:
        note_dip(w, BY_DROPOUT)
    if s.dark:
        _light(w)
    plan_site(w)


@helper
def plan_site(w: World) -> None:
    w.s.next_site = w.s.battery_due
    for f in range(w.feeds + 1):
        w.s.next_site = min(w.s.next_site, w.feed[f].back, w.feed[f].due)


@helper
def set_flow(w: World) -> None:
    """After an instant: how the battery's charge changes, and until when."""
    s = w.s
    s.flow = battery_flow(s.on - s.unseen, s.need, s.demand * w.needed, s.derating, w.fastest)
    room = w.capacity - s.charge if s.flow > 0 else -s.charge
    if room == 0:
        s.flow = 0.0
    s.battery_due = s.now + room / s.flow if s.flow else math.inf
    plan_site(w)
