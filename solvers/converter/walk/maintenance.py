"""Maintenance: the line, the crews, the stock and the visits."""

import math

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.service import REPLACEMENTS, VISITS
from rotawatt.model.values.units import SAME_TIME
from rotawatt.solvers.converter.walk.chance import age_with, draw, exposures_of, hazard, note, redraw, switch, value
from rotawatt.solvers.converter.walk.clocks import planned
from rotawatt.solvers.converter.walk.switching import hours_on, move, sound
from rotawatt.solvers.converter.walk.world import NONE, ORDERS, REPAIRED, STOPPED, TIME, World
from rotawatt.solvers.draws import exponential
from rotawatt.solvers.jit import helper, inlined


@helper
def repair_end(w: World, tables: Floats, since: float, j: int, count: int) -> float:
    """When the repair of channel `j`, or of the node for NONE, ends: given that it has lasted from `since` to now."""
    if w.repair.scale == 0:
        return planned(w, since + w.repair_time)
    more = exponential(w.s.key, -((j + 2) << 32) - count)
    return max(w.s.now, since + age_with(tables, w.repair, hazard(tables, w.repair, w.s.now - since) + more))


@helper
def fail_node(w: World, tables: Floats) -> None:
    """The central node needs neither crew nor stock."""
    s = w.s
    switch(w, w.node, STOPPED)
    s.frozen = True
    s.node_since = s.now
    s.node_repairs += 1
    s.node_back = repair_end(w, tables, s.now, NONE, s.node_repairs)


@inlined
def _renew_node(w: World, tables: Floats) -> None:
    w.s.frozen = False
    w.s.node_back = math.inf
    redraw(w, tables, w.node, TIME)


@helper
def sort_repair(w: World, head: int) -> None:
    """Move the repair at `head` up to its place among those that end earlier."""
    place = head
    while place > sound(w) and w.channel[w.queue[place - 1]].back > w.channel[w.queue[head]].back:
        place -= 1
    move(w, head, place)


@helper
def start_repairs(w: World, tables: Floats) -> None:
    """Start on the head of the line while there is a crew and a part, and note when maintenance is next due."""
    s = w.s
    first = sound(w)
    delivery = math.inf
    while first + s.repairs < w.channels and s.repairs < w.crews:
        if w.stock < math.inf:
            while s.orders and w.arrival[s.first_order] <= s.now * (1 + SAME_TIME):
                s.first_order = (s.first_order + 1) % ORDERS
                s.orders -= 1
            if s.orders == w.stock:
                delivery = w.arrival[s.first_order] if s.orders else math.inf
                break
            w.arrival[(s.first_order + s.orders) % ORDERS] = planned(w, s.now + w.lead_time)
            s.orders += 1
        j = int(w.queue[first + s.repairs])
        c = w.channel[j]
        c.repairs += 1
        c.since = s.now
        c.back = repair_end(w, tables, s.now, j, c.repairs)
        sort_repair(w, first + s.repairs)
        s.repairs += 1
    repair = w.channel[w.queue[first]].back if s.repairs else math.inf
    s.next_service = min(repair, delivery, s.node_back)


@inlined
def is_dark(w: World, j: int) -> bool:
    return w.s.dead_feeds > 0 and w.feed[w.slot[j].feed].dead


@helper
def _renew(w: World, tables: Floats, j: int) -> None:
    """Put in a new channel of number `j`, in the state that its place is in."""
    c = w.channel[j]
    w.s.bus_faults -= c.faulty
    w.s.total[REPLACEMENTS] += 1
    w.s.pause |= w.worn_by_starts
    c.hours = -w.s.now * c.working
    c.starts = 0.0
    c.hidden = c.faulty = False
    dark = is_dark(w, j)
    for e in exposures_of(w, j):
        x = w.exposure[e]
        if x.last_value < 0:
            x.last_value = value(w, x)
        draw(w, tables, e, x.on_clock if c.working else STOPPED if dark else x.off_clock, 0.0)


@helper
def _put_back(w: World, tables: Floats, place: int) -> None:
    """A new channel joins the tail of the standby queue, or the dark."""
    s = w.s
    j = int(w.queue[place])
    _renew(w, tables, j)
    if is_dark(w, j):
        move(w, place, sound(w))
        s.dark += 1
    else:
        move(w, place, s.on + s.off)
        s.off += 1


@helper
def serve(w: World, tables: Floats, due: float) -> None:
    """The deliveries and the ends of repairs that are due."""
    s = w.s
    s.changed = True
    while s.repairs and w.channel[w.queue[sound(w)]].back <= due:
        note(w, REPAIRED, 0, w.queue[sound(w)])
        _put_back(w, tables, sound(w))
        s.repairs -= 1
    if s.node_back <= due:
        note(w, REPAIRED, 0, NONE)
        _renew_node(w, tables)
    start_repairs(w, tables)


@helper
def visit(w: World, tables: Floats, due: float) -> None:
    s = w.s
    start_repairs(w, tables)
    for place in range(sound(w)):
        j = int(w.queue[place])
        if w.channel[j].hidden or hours_on(w, j) >= w.replace_after:
            _renew(w, tables, j)
    s.hidden = s.unseen = 0
    for head in range(sound(w) + s.repairs, w.channels):
        lowest = head
        for place in range(head, w.channels):
            lowest = place if w.queue[place] < w.queue[lowest] else lowest
        _put_back(w, tables, lowest)
    if s.frozen and s.node_back == math.inf:
        _renew_node(w, tables)
    if s.planned_visit <= due:
        s.visits += 1
        s.planned_visit = planned(w, (s.visits + 1) * w.service_period)
    if s.called_visit <= due:
        s.called_visit = math.inf
    s.next_visit = min(s.planned_visit, s.called_visit)
    s.total[VISITS] += 1
    s.changed = True


@helper
def call_out(w: World) -> None:
    """An outage brings a visit, unless one is already on its way."""
    if w.s.called_visit == math.inf:
        w.s.called_visit = planned(w, w.s.now + w.call_out)
        w.s.next_visit = min(w.s.planned_visit, w.s.called_visit)
