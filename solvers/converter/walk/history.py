"""One history: `begin` it, and `walk` it from event to event.

An instant is a series of moves, each with at most one chance event. The state between two moves is complete, so the
rare engine can copy it there and go on from the copy.
"""

import math

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.service import (
    ENERGY_LOST,
    FIRST_CAUSE,
    FIRST_DOWNTIME,
    HOURS_DOWN,
    HOURS_ON_BATTERY,
    HOURS_THROTTLED,
    UNSERVED,
)
from rotawatt.model.supply import DOWN, ON_BATTERY, THROTTLED, UP
from rotawatt.model.values.units import SAME_TIME
from rotawatt.solvers.converter.walk.chance import count_loss, draw_all, next_strike, redraw, struck, trial
from rotawatt.solvers.converter.walk.choosing import START, STOP, Rule, ask_period, choose
from rotawatt.solvers.converter.walk.clocks import run_clocks, set_paces, set_time, take_steps, when
from rotawatt.solvers.converter.walk.formulas import shortfall
from rotawatt.solvers.converter.walk.maintenance import call_out, fail_node, serve, start_repairs, visit
from rotawatt.solvers.converter.walk.site import (
    change_site,
    fail_mains,
    note_dip,
    present_state,
    set_flow,
    set_target,
    stop_generator,
)
from rotawatt.solvers.converter.walk.skipping import skip_cycles, skip_ticks
from rotawatt.solvers.converter.walk.switching import (
    begin_tick,
    first_named,
    hide,
    lose,
    pass_ticks,
    place_of,
    power_units,
    reveal,
    sound,
    start,
    stop,
    test_spare,
)
from rotawatt.solvers.converter.walk.world import (
    ANY_SPARE,
    BUS_FAULT,
    BY_BUS_FAULT,
    BY_DROPOUT,
    BY_FEED,
    BY_LOAD_STEP,
    BY_NODE,
    BY_QUEUE,
    BY_SHOCK,
    BY_SHORTAGE,
    CHANNEL,
    DROPOUT,
    EMPTY_BATTERY,
    GENERATOR,
    MAINS,
    NODE,
    NONE,
    SHOCK,
    STOPPED,
    TIME,
    UNIT,
    UNSEEN,
    World,
)
from rotawatt.solvers.draws import branch, uniform
from rotawatt.solvers.jit import helper, inlined, kernel, merged

REACHED, CHANGED, GIVEN_UP = range(3)


@kernel
def begin(w: World, tables: Floats, key: np.uint64) -> None:
    """Set up the history with this key of random numbers at time 0."""
    w.s = w.first
    w.s.key = key
    w.last_step = w.steps + w.most_steps
    for f in range(w.feeds + 1):
        feed = w.feed[f]
        feed.out = feed.backed_up = feed.running = feed.dead = False
        feed.back = feed.due = math.inf
        feed.outages = 0
    for j in range(w.channels):
        w.queue[j] = w.first_queue[j]
        w.channel[j] = w.first_channel[j]
    draw_all(w, tables)
    if w.summed or w.s.next_step < math.inf:
        set_time(w, tables, 0.0)
        take_steps(w, tables, 0.0)


@kernel
def walk(w: World, tables: Floats, rule: Rule, until: float) -> int:
    """Go on to `until` or through the beginning of an outage; or less far, if `w` is watching or pausing."""
    s = w.s
    while True:
        if not s.busy:
            w.steps += 1
            if w.steps > w.last_step:
                return GIVEN_UP
            if not _wait(w, tables, until):
                return REACHED
        while s.busy and not (w.pausing and s.pause):
            _move(w, tables, rule)
        s.pause = False
        if s.busy:
            return CHANGED
        if s.changed:
            s.changed = False
            if w.watching or s.outage_began == s.now:
                return CHANGED


@merged
def _wait(w: World, tables: Floats, until: float) -> bool:
    """Let time pass to the next instant, and begin it. False if none comes by `until`."""
    s = w.s
    unplanned = min(s.next_service, s.next_visit, s.next_site)
    idle = s.frozen or s.off == 0  # ticks do nothing, and need no instant if their times can be counted later
    if idle and not w.spares_return:
        s.next_tick = math.inf
    elif idle:
        idle = not w.own_period and w.tick_clock == TIME
    if w.ring:
        if s.may_skip and not idle:
            skip_ticks(w, tables, min(unplanned, s.next_step, s.next_test, until))
    elif w.common_period[w.channels - sound(w)] < math.inf:
        skip_cycles(w, tables, unplanned, until)
    time = min(unplanned, s.next_step, s.next_test)
    if not idle:
        if w.tick_clock != TIME:
            due = when(w, tables, w.clock[w.tick_clock], s.anchor + s.period, w.end)
            s.next_tick = due if due < w.end else math.inf
        time = min(time, s.next_tick)
    reached = time > until * (1 + SAME_TIME) or time == math.inf
    time, e = next_strike(w, tables, until if reached else time)
    if time < math.inf:
        _advance(w, tables, max(time, s.now))
        if idle and s.next_tick < s.now * (1 - SAME_TIME):
            pass_ticks(w, s.now * (1 - SAME_TIME))
    if e != NONE:
        _strike(w, tables, e)
    s.busy = e != NONE or not reached
    s.may_skip |= not s.busy
    return s.busy


@inlined
def _advance(w: World, tables: Floats, time: float) -> None:
    """Let the clocks run to `time`, with nothing switched, and add up what those hours bring."""
    s = w.s
    elapsed = time - s.now
    run_clocks(w, tables, time)
    if w.loss_clock:
        s.total[ENERGY_LOST] += (w.clock[w.loss_clock].gain * s.level + elapsed * s.off * w.standby_power) / 1000
    if s.flow:
        s.charge = min(max(s.charge + s.flow * elapsed, 0.0), w.capacity)
        set_target(w)
    if s.state == DOWN:
        s.total[HOURS_DOWN] += elapsed
        s.total[FIRST_DOWNTIME + s.outage_cause] += elapsed
        s.total[UNSERVED] += w.clock[w.load_clock].gain
    elif s.state == ON_BATTERY:
        s.total[HOURS_ON_BATTERY] += elapsed
    elif s.state == THROTTLED:
        s.total[HOURS_THROTTLED] += elapsed
        s.total[UNSERVED] += elapsed * shortfall(s.level, s.demand * w.needed, s.derating)


@inlined
def _strike(w: World, tables: Floats, e: int) -> None:
    s = w.s
    source = w.source[w.exposure[e].striker]
    number = int(source.number)
    struck(w, source.strikes, source.mode, number)
    if source.strikes == CHANNEL:
        _fail_channel(w, number, source.mode)
    elif source.strikes == ANY_SPARE:
        redraw(w, tables, e, TIME)
        place = int(w.channels * uniform(branch(s.key, ~source.stream), w.exposure[e].draws))
        if place < s.off and not w.channel[w.queue[s.on + place]].hidden:
            _fail_channel(w, int(w.queue[s.on + place]), source.mode)
    elif source.strikes == SHOCK:
        s.shocked = True
        _fail_group(w, 0, w.channels, True, source.mode)
    elif source.strikes == UNIT:
        redraw(w, tables, e, w.exposure[e].clock)
        _fail_group(w, number * w.unit_size, min((number + 1) * w.unit_size, w.channels), False, w.causes - 1)
    elif source.strikes == NODE:
        fail_node(w, tables)
    elif source.strikes == MAINS:
        fail_mains(w, source)
    elif source.strikes == GENERATOR:
        redraw(w, tables, e, STOPPED)
        stop_generator(w, number)


@inlined
def _fail_channel(w: World, j: int, mode: int) -> None:
    count_loss(w, mode)
    if w.channel[j].working:
        w.s.stricken = j
    elif w.hides:
        hide(w, j)
        w.s.hidden += 1
    else:
        lose(w, j)


@helper
def _fail_group(w: World, first: int, end: int, only_on: bool, cause: int) -> None:
    """Lose the channels of these numbers at once, or those of them that are on."""
    for j in range(first, end):
        c = w.channel[j]
        if (c.working and not c.hidden) if only_on else place_of(w, j) < sound(w):
            if not c.hidden:
                count_loss(w, cause)
            lose(w, j)
    note_dip(w, BY_DROPOUT)


@inlined
def _fail_stricken(w: World, tables: Floats) -> None:
    """A channel's own failure while on: it may pull the bus down, or else go unseen."""
    s = w.s
    c = w.channel[s.stricken]
    c.faulty = trial(w, tables, BUS_FAULT, s.stricken)
    s.bus_faults += c.faulty
    if not c.faulty and trial(w, tables, UNSEEN, s.stricken):
        hide(w, s.stricken)
        s.unseen += 1
    else:
        lose(w, s.stricken)
    s.stricken = NONE
    note_dip(w, BY_DROPOUT)


@merged
def _move(w: World, tables: Floats, rule: Rule) -> None:
    """Do the first thing that is left to do in this instant. The order of these branches is that of equal times."""
    s = w.s
    due = s.now * (1 + SAME_TIME)
    wanting = s.on < s.target and s.off > 0 and not s.frozen
    if s.stricken != NONE:
        _fail_stricken(w, tables)
    elif s.unseen and s.on - s.unseen < s.need and not (wanting and s.waking and w.warned):
        reveal(w)
    elif s.to_test:
        test_spare(w, tables)
    elif s.to_start or (wanting and not s.to_stop):
        _start_one(w, tables, rule)
    elif s.to_stop or (s.on > s.target and not s.frozen):
        _stop_one(w, tables, rule)
    elif s.next_service <= due:
        serve(w, tables, due)
    elif s.next_visit <= due:
        visit(w, tables, due)
    elif s.next_site <= due:
        change_site(w, tables, due)
    elif s.next_step <= due:
        _take_step(w, tables, due)
    elif s.next_test <= due:
        _begin_test(w)
    elif s.next_tick <= due:
        begin_tick(w, tables)
    else:
        _judge(w, tables, rule)


@inlined
def _start_one(w: World, tables: Floats, rule: Rule) -> None:
    """A spare heads the working queue, unless a tick or the load starts it."""
    s = w.s
    place = s.on
    if s.to_start and s.following:
        place = first_named(w, tables, 1, s.on, s.on + s.off)
    elif w.starts_by != BY_QUEUE:
        place = choose(w, tables, rule, START)
    started = start(w, tables, place, s.on if s.to_start or s.waking else 0)
    if s.to_start:
        s.to_stop += started
        s.to_start = s.to_start - started if s.off else 0
        s.by_timetable = s.following


@inlined
def _stop_one(w: World, tables: Floats, rule: Rule) -> None:
    s = w.s
    place = 0
    if s.to_stop and s.by_timetable:
        place = first_named(w, tables, 0, 0, s.on)
    elif w.stops_by != BY_QUEUE:
        place = choose(w, tables, rule, STOP)
    s.to_stop = max(s.to_stop - 1, 0)
    stop(w, tables, place)


@inlined
def _take_step(w: World, tables: Floats, due: float) -> None:
    s = w.s
    need = s.need
    take_steps(w, tables, due)
    set_target(w)
    s.waking = True
    s.planned = s.now
    s.may_skip |= w.ring
    if s.need > need and not w.warned:
        note_dip(w, BY_LOAD_STEP)


@helper
def _begin_test(w: World) -> None:
    s = w.s
    if not s.frozen:
        s.waking = False
        s.to_test = s.off
        reveal(w)
    s.tests += 1
    s.next_test = (s.tests + 1) * w.test_period
    s.planned = s.now
    s.may_skip |= w.ring


@inlined
def _judge(w: World, tables: Floats, rule: Rule) -> None:
    """End the instant: note the state that it leaves, and an outage that begins."""
    s = w.s
    short = s.on - s.unseen < s.need
    if short != s.short:
        s.short = short
        s.shortage_cause = BY_SHORTAGE
        s.changed = True
        if short and s.charge > 0 and trial(w, tables, EMPTY_BATTERY, 0):
            s.charge = 0.0
            return
    if short or s.state != UP or s.dip != NONE or s.frozen or s.bus_faults:
        _note_state(w, tables)
    if s.changed:
        if w.crews > 0:
            start_repairs(w, tables)
        s.may_skip = True
        s.marked = math.inf
        s.cycle = 0.0
    if s.ask_period:
        ask_period(w, tables, rule)
    if w.units:
        power_units(w)
    if s.level != s.on - s.unseen or not w.tabled:
        set_paces(w, tables)
    if w.capacity:
        set_flow(w)
    s.busy = s.waking = s.shocked = False
    s.dip = NONE


@inlined
def _note_state(w: World, tables: Floats) -> None:
    s = w.s
    by_node = s.frozen and w.node_outage
    state = DOWN if by_node or s.bus_faults else present_state(w)
    s.shortage_cause = max(s.shortage_cause, BY_FEED if s.dead_feeds else BY_SHOCK if s.shocked else BY_SHORTAGE)
    if s.state != DOWN and (state == DOWN or (s.dip != NONE and not s.short and trial(w, tables, DROPOUT, 0))):
        cause = s.shortage_cause if state == DOWN else s.dip
        s.outage_cause = BY_NODE if by_node else BY_BUS_FAULT if s.bus_faults else cause
        s.total[FIRST_CAUSE + s.outage_cause] += 1
        s.outage_began = s.now
        s.first_outage = min(s.first_outage, s.now)
        if w.call_out < math.inf:
            call_out(w)
    s.changed |= state != s.state
    s.state = state
