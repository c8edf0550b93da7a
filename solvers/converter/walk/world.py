"""The one record that the walk works on: a scenario's numbers, and the state of the history under way.

Everything that comes by chance is a source. It has a law and an exposure, which grows with a clock or by one step at
each Bernoulli trial, and it strikes when the exposure reaches a limit drawn from that law.

Channels, units and feeds are numbered from 0 here. Times are hours, and temperatures °C. What grows with a profile or
a law is in one array beside the world, `tables`, and a field that is "in the tables" says where it starts there.
"""

from typing import Annotated

import numpy as np

from rotawatt.model.service import COLUMNS, OUTAGE_CAUSES
from rotawatt.model.values import limits
from rotawatt.solvers.draws import Root
from rotawatt.solvers.records import Row, Small

# Why the converter goes down.
BY_SHORTAGE, BY_SHOCK, BY_FEED, BY_BUS_FAULT, BY_DROPOUT, BY_LOAD_STEP, BY_NODE = range(len(OUTAGE_CAUSES))

# The Bernoulli trials. The generators' starts follow, by feed.
SWITCH_ON, SWITCH_OFF, BUS_FAULT, UNSEEN, DROPOUT, EMPTY_BATTERY, FIRST_GENERATOR = range(7)

# What a source strikes, and then what else a log tells.
CHANNEL, SHOCK, UNIT, NODE, MAINS, GENERATOR, ANY_SPARE, TRIAL, WORN_AT_START, REPAIRED, MAINS_BACK = range(11)

# The first two clocks, and what the others follow: the stress on a channel that is on, its share in a shock, the heat
# of the ambient, the mean stress, the watts that a channel loses, and the load.
STOPPED, TIME = range(2)
STRESS, SHARED_STRESS, HEAT, MEAN_STRESS, LOSS, LOAD = range(2, 8)

# What changes by a plan: the demand and the ambient where they are walked, and `need` and `target`.
DEMAND, AMBIENT, LEVELS = range(PLANS := 3)

# How a channel is chosen.
BY_QUEUE, BY_HOURS, BY_WEAR, BY_STRATEGY = range(4)

SLOTS = limits.CHANNELS + 1
SOURCES = limits.FAST_SOURCES
CLOCKS = limits.FAST_CLOCKS
FEEDS = limits.FAST_FEEDS + 1  # the common mains comes last
ORDERS = limits.FAST_STOCK + 1
LOSSES = limits.FAST_MODES + 3
ROOTS = 12
ENTRIES = 1 << 13
NONE = -1


class Law:
    """A `model.laws.Law`."""

    scale: float
    power: float  # its shape
    rate: float  # if that is constant; else 0
    knots: int  # in the tables
    knots_end: int
    root: int  # its place among the world's `roots`; NONE if it has none


class Source(Law):
    survived: float  # its cumulative hazard at time 0
    shown_age: float  # the last age whose hazard a rule was shown, and that hazard
    shown_hazard: float
    drawn: float  # at time 0: the cumulative hazard at which it strikes
    stream: int  # of its random numbers: the same for this mode of this channel in every scenario
    strikes: Small
    number: Small  # of the channel, unit, feed or trial
    mode: Small  # its row in the table of modes, or the kind of a mains outage
    exposure: Small
    leads: bool  # it is the first of its exposure
    ageing: bool
    outage_time: float  # of a mains outage, in the mean


class Exposure:
    """What some sources have borne alike. Its value is `offset` plus the reading of the clock that it now follows."""

    offset: float
    limit: float  # the value at which the first of them strikes
    gain: float  # what a cycle of the plans adds; while that is measured, the value at its start
    last_value: float  # before the channel was renewed; it is noted only while this is negative
    per_start: float
    draws: int
    clock: Small
    on_clock: Small
    off_clock: Small
    striker: Small  # the source whose limit it is
    sources: Small  # the first
    sources_end: Small


class Pace:
    """What a clock follows. The first four are a `model.stress.StressLaw`."""

    independent: float
    activation: float
    halving: float
    reference: float
    follows: int
    heating: float
    channel: int  # whose imbalance counts
    factor: float
    exposures: Small  # those that may follow the clock lie in this range
    exposures_end: Small
    exposures_step: Small


class Clock:
    """How much of something has built up, such as the stress on a channel that was always on."""

    reading: float
    gain: float  # what the last passing of time added
    pace: float  # what an hour adds; under summed profiles, at most
    usual: float  # and in the mean
    soonest: float  # no exposure on it reaches its limit before this reading
    first: int  # the exposure that does then; NONE if that is to be found anew
    shares: int  # in the tables: how a cycle of the summed profiles adds up; NONE if the pace is steady
    guide: int  # in the tables: a step at or before each of equal parts of that
    total: float  # what such a cycle adds
    mark: float  # what the cycles have added up to now
    ahead_now: float  # of its usual pace, while ticks are being skipped
    ahead_then: float  # and at the last of them


class Channel:
    hours: float  # on, its first age included; while it is in the working queue, less the present time
    starts: float  # skipping leaves them out, since no rule that reads them allows it
    started: float  # the time of the last one
    hours_gain: float  # as `Exposure.gain`
    since: float  # under repair: when that began
    back: float  # and when it ends
    repairs: int
    working: bool  # it is in the working queue
    hidden: bool  # it has failed, and the control node does not know
    faulty: bool  # it has failed, and pulls the bus down


class Slot:
    """What every channel of one number is like."""

    offset: float  # of its current, as a share of its rating
    feed: int


class Feed:
    out: bool  # its own mains
    since: float  # when that failed
    back: float  # when it returns
    outage_time: float  # the mean for this kind of outage
    outages: int
    backed_up: bool  # its generator has been called on in this outage
    running: bool
    due: float  # when the generator takes over, or else when its fuel ends
    dead: bool


class Supply:
    """What a feed is like."""

    mains: int  # the exposure of its outages
    generator: int  # that of its generator's run; NONE without one
    start_time: float
    fuel: float


class Plan:
    """Changes that repeat."""

    rows: int  # of a time and two values; 0 if nothing changes
    table: int  # in the tables
    loop: int  # the row that follows the last
    period: float  # what each such return adds to the times


class Cursor:
    """How far a history is along a plan."""

    row: int  # of the next change
    laps: float  # returns to `loop` so far
    due: float
    marked_row: int  # at the start of the cycle that is being measured


class StridedSums:
    """Sums of the clocks' readings one full rotation apart, with a certain number of spares. See `tables.strided`."""

    points: float  # of the grid over a cycle of the profiles; 0 if there are no sums
    per_point: float  # its reciprocal
    per_hour: float  # points
    period: float  # the points that a period of rotation leads on
    rotation: float  # and a full rotation
    table: int  # in the tables: where each clock's sums are


class State:
    """The history under way, but for the parts that grow with the converter."""

    key: np.uint64  # of its random numbers
    held: bool  # no limit is drawn, so nothing strikes
    now: float
    strikes: int  # chance events so far
    entry: int  # the last one of its log

    on: int  # the length of the working queue
    off: int  # of the standby queue
    dark: int
    repairs: int  # channels under repair; the others that are out wait in the line
    unseen: int  # channels in the working queue that have failed
    hidden: int  # spares, dark ones too, that have failed
    bus_faults: int
    need: int
    planned_target: int
    target: int  # the same, or all while the battery charges
    frozen: bool  # the central node is out
    node_since: float
    node_back: float
    node_repairs: int

    busy: bool  # an instant is under way; the next fields say what is left to do in it
    pause: bool  # a chance event or a renewal has just come
    changed: bool  # the instant is more than clean switching
    stricken: int  # a channel whose own failure is being dealt with
    to_start: int  # at this tick
    to_stop: int
    by_timetable: bool  # those stops follow the timetable
    to_test: int  # the spares at the tail of the standby queue that are still to be tested
    waking: bool  # spares join the tail of the working queue
    shocked: bool
    dip: int  # the cause of the dropout that may come of this instant
    ask_period: bool  # the clock has restarted, and a strategy sets it

    demand: float  # where profiles are walked: the present one
    ambient: float
    derating: float
    cursor: Annotated[Row[Cursor], PLANS]
    next_step: float
    level: int  # the number on for which the clocks' paces hold
    cycles: float  # where profiles are summed: the whole cycles before `now`
    step: int  # the step that holds `now`
    share: float  # and how much of it has passed

    following: bool  # the timetable is in force
    column: int
    anchor: float  # the reading of the rotation clock from which ticks are counted
    count: float  # the next tick is this many periods after it
    period: float
    next_tick: float  # its time; inf if there is none
    tests: float
    next_test: float

    planned: float  # the time of the last tick, step or test
    may_skip: bool  # something has changed since the last try to skip ticks
    marked: float  # when the cycle that is being measured began; inf if none is
    cycle: float  # its length once it is known; else 0
    marked_on: int
    marked_column: int
    marked_tick: float
    starts_gain: float
    energy_gain: float

    orders: int  # channels taken from the stock and not yet made up for
    first_order: int
    visits: float  # at multiples of the service period
    planned_visit: float
    called_visit: float
    next_visit: float
    next_service: float  # the earliest repair's end, or delivery that the line waits for

    dead_feeds: int
    charge: float  # in hours of one channel's rating
    flow: float  # what an hour adds to it
    battery_due: float  # when it is full or empty
    next_site: float  # the earliest change of a feed or the battery that does not come by chance

    state: int  # of `model.supply`
    short: bool  # fewer are on than are needed
    shortage_cause: int
    outage_cause: int  # of the last one
    outage_began: float  # the last one
    first_outage: float  # its time; inf so far
    total: Annotated[Row[float], len(COLUMNS)]


class Constants:
    """A scenario's numbers."""

    needed: int  # N
    channels: int  # M
    first_target: int
    duration: float
    horizon: float  # where a history ends
    most_steps: int  # after which a history is given up
    spares_return: bool  # once no spare is left, there may be one again

    sources: int
    kinds: Small  # the exposures of one channel
    first_resting: Small  # the first of these that grows while the channel is off too
    first_unit: Small  # the exposures of the control units follow those of the channels
    node: Small  # then that of the central node, and those of the feeds and of any spare
    first_trial: Small  # and last those of the trials, which follow no clock
    exposures: int
    risk: Annotated[Row[float], FIRST_GENERATOR + FEEDS]  # by trial: -ln(1 - its probability)
    trial: Annotated[Row[Small], FIRST_GENERATOR + FEEDS]  # and its exposure, unless it is certain either way
    causes: int  # of a channel's loss; the last three are switching on, switching off and the control unit
    worn_by_starts: bool
    hides: bool  # a spare's failure stays unknown until it is started
    units: int  # 0 if they cannot fail
    unit_size: int
    node_outage: bool  # the central node takes the converter down with it

    batch: int
    restarts: bool  # a failure restarts the rotation clock
    starts_by: int
    stops_by: int
    own_period: bool
    shows_wear: bool  # a rule reads it
    tick_clock: Small  # TIME, or the clock of the mean stress
    end: float  # no tick comes at or after this time
    columns: int  # periods of the timetable; 0 without one
    timetable: int  # in the tables: periods by channels, 1 for on
    ring: bool  # ticks may be skipped in closed form

    repair_time: float  # or its mean; inf without repair
    repair: Law  # of scale 0 if the time is fixed
    crews: float
    stock: float
    lead_time: float
    service_period: float
    replace_after: float  # hours on, less a margin for rounding
    call_out: float
    test_period: float

    feeds: int
    capacity: float  # of the battery
    fastest: float  # the most that an hour of charging adds
    minimum: float  # channels for a throttled load; inf without throttling
    sleeps: bool
    warned: bool

    clocks: int
    loss_clock: Small  # STOPPED if there is none
    load_clock: Small
    tabled: bool  # paces are looked up by the number on; else they are worked out, and profiles are walked
    levels: int  # in the tables: by the number on and the clock, a pace, a total, and where its shares and guide are
    summed: bool
    span: float  # the hours of a cycle of the summed profiles
    edges: int  # in the tables: the shares of that span at which its steps begin
    edges_guide: int
    parts: int  # of every guide
    even_steps: int  # the steps, if they are of one length; else 0
    imbalanced: bool
    offset_heating: float
    loss_curve: Law  # its knots are loads and watts
    standby_power: float  # watts
    plan: Annotated[Row[Plan], PLANS]


class View:
    """A `model.choices.Now`."""

    time: float
    demand: float
    ambient: float
    on: int
    spares: int
    out: int
    channels: int
    hours_on: Annotated[Row[float], SLOTS]
    starts: Annotated[Row[float], SLOTS]
    wear: Annotated[Row[float], SLOTS]
    self_heating: Annotated[Row[float], SLOTS]


class Entry:
    """A chance event, linked to the one before it in its history."""

    time: float
    what: int
    which: int  # a mode, a trial, or a kind of outage
    number: int
    earlier: int


class World(Constants):
    """All of them behind one pointer."""

    s: State
    first: State  # at time 0
    steps: int  # events that were walked, in all histories so far
    last_step: int  # at which the one under way is given up
    watching: bool  # the walk returns after each instant that is more than clean switching, and not only at outages
    pausing: bool  # the walk returns in mid-instant, after each chance event
    refused: int  # the function of a strategy whose answer was no number; else NONE
    refused_channel: int
    lost: Annotated[Row[float], LOSSES]  # channels lost within the mission and up to the first outage, by cause

    queue: Annotated[Row[Small], SLOTS]  # the working and standby queues, the dark, repairs by their end, and the line
    marked_queue: Annotated[Row[Small], 2 * SLOTS]  # as a cycle began; or twice over, to turn the ring
    channel: Annotated[Row[Channel], SLOTS]
    clock: Annotated[Row[Clock], CLOCKS]
    exposure: Annotated[Row[Exposure], SOURCES]
    feed: Annotated[Row[Feed], FEEDS]
    arrival: Annotated[Row[float], ORDERS]  # a ring: the time at which each order arrives

    first_queue: Annotated[Row[Small], SLOTS]
    first_channel: Annotated[Row[Channel], SLOTS]
    first_exposure: Annotated[Row[Exposure], SOURCES]
    roots: Annotated[Row[Root], ROOTS]
    slot: Annotated[Row[Slot], SLOTS]
    supply: Annotated[Row[Supply], FEEDS]
    pace: Annotated[Row[Pace], CLOCKS]
    source: Annotated[Row[Source], SOURCES]
    periods: Annotated[Row[float], SLOTS]  # of rotation, by the number of channels known to be out
    common_period: Annotated[Row[float], SLOTS]  # likewise: of all plans together; inf if cycles may not be skipped
    strided: Annotated[Row[StridedSums], SLOTS]  # by the number off

    known: View
    scores: Annotated[Row[float], SLOTS]
    telling: bool  # the log is kept
    entries: int
    log: Annotated[Row[Entry], ENTRIES]
