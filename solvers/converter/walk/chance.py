"""The sources of chance: their exposures, their drawn limits, and which of them strikes next."""

import math

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.values.units import SAME_TIME
from rotawatt.solvers.converter.walk.clocks import when
from rotawatt.solvers.converter.walk.formulas import age_at, cumulative_hazard
from rotawatt.solvers.converter.walk.world import ENTRIES, NONE, STOPPED, TRIAL, Clock, Exposure, Law, Source, World
from rotawatt.solvers.draws import exponential, root
from rotawatt.solvers.jit import helper, inlined

_INFINITE_IF = np.array([0.0, math.inf])  # a sum in place of a branch, which would be mispredicted


@inlined
def exposure_of(w: World, j: int, kind: int) -> int:
    """Numba keeps a `Small` unsigned, and would compare it with a signed number as a float."""
    return int(np.int64(np.uint16(j)) * np.int64(w.kinds) + np.int64(kind))


@inlined
def exposures_of(w: World, j: int) -> range:
    return range(exposure_of(w, j, 0), exposure_of(w, j, w.kinds))


@inlined
def hazard(tables: Floats, law: Law, age: float) -> float:
    if law.rate:
        return law.rate * max(age, 0.0)
    if law.knots == law.knots_end:  # the compiler sees that this slice is empty, and it costs nothing
        return cumulative_hazard(age, law.scale, law.power, tables[:0])
    return cumulative_hazard(age, law.scale, law.power, tables[law.knots : law.knots_end])


@inlined
def age_with(tables: Floats, law: Law, total: float) -> float:
    """The age at which the cumulative hazard reaches `total`."""
    if law.knots == law.knots_end:
        return age_at(total, law.scale, law.power, tables[:0])
    return age_at(total, law.scale, law.power, tables[law.knots : law.knots_end])


@inlined
def value(w: World, x: Exposure) -> float:
    return x.offset + w.clock[x.clock].reading


@inlined
def follow(w: World, e: int, c: int, amount: float) -> None:
    """Give exposure `e` the value `amount`, and let it follow clock `c`."""
    x = w.exposure[e]
    old = w.clock[x.clock]
    old.first = NONE if old.first == e else old.first
    x.clock = c
    x.offset = amount
    if c != STOPPED:
        clock = w.clock[x.clock]
        x.offset -= clock.reading
        due = x.limit - x.offset
        clock.first = e if due < clock.soonest else clock.first
        clock.soonest = min(clock.soonest, due)


@inlined
def switch(w: World, e: int, c: int) -> None:
    follow(w, e, c, value(w, w.exposure[e]))


@inlined
def _life(w: World, tables: Floats, source: Source, total: float) -> float:
    """As `age_with`, and quicker."""
    if source.rate:
        return source.scale * total
    if source.root != NONE and total < 1e18:
        return source.scale * root(w.roots[np.uint16(source.root)], total)
    return age_with(tables, source, total)


@inlined
def draw_all(w: World, tables: Floats) -> None:
    """At time 0. The shortest life so far stays out of memory, where each draw would wait for the one before."""
    for e in range(w.exposures):
        w.exposure[e] = w.first_exposure[e]
    key = w.s.key
    for s in range(w.sources):
        w.source[s].drawn = w.source[s].survived + exponential(key, w.source[s].stream)
    limit = math.inf
    striker = 0
    for s in range(w.sources):
        source = w.source[s]
        x = w.exposure[source.exposure]
        life = _life(w, tables, source, source.drawn)
        limit += _INFINITE_IF[int(source.leads)]
        striker += (s - striker) * (life < limit)
        limit = min(limit, life)
        x.limit = limit
        x.striker = striker
    for c in range(w.clocks):
        w.clock[c].reading = 0.0
        forget(w.clock[c])


@helper
def draw(w: World, tables: Floats, e: int, c: int, amount: float) -> None:
    """As `follow`, with a new limit: each source's life is drawn on the condition that it has survived `amount`."""
    x = w.exposure[e]
    x.draws += 1
    x.limit = math.inf
    for s in range(int(x.sources), int(x.sources if w.s.held else x.sources_end)):
        source = w.source[s]
        more = exponential(w.s.key, source.stream + x.draws)
        life = _life(w, tables, source, hazard(tables, source, amount) + more)
        x.striker += (s - x.striker) * (life < x.limit)
        x.limit = min(x.limit, life)
    follow(w, e, c, amount)


@helper
def redraw(w: World, tables: Floats, e: int, c: int) -> None:
    draw(w, tables, e, c, value(w, w.exposure[e]))


@helper
def note(w: World, what: int, which: int, number: int) -> None:
    """Add to the log, if one is kept and it has room."""
    if w.telling and w.entries < ENTRIES:
        entry = w.log[w.entries]
        entry.time = w.s.now
        entry.what = what
        entry.which = which
        entry.number = number
        entry.earlier = w.s.entry
        w.s.entry = w.entries
        w.entries += 1


@inlined
def struck(w: World, what: int, which: int, number: int) -> None:
    w.s.strikes += 1
    w.s.pause = w.s.changed = True
    if w.telling:
        note(w, what, which, number)


@inlined
def trial(w: World, tables: Floats, which: int, number: int) -> bool:
    """Whether a Bernoulli trial fails. It adds its hazard to an exposure, so a run of passes takes one draw."""
    risk = w.risk[which]
    if risk == 0:
        return False
    if risk == math.inf:
        note(w, TRIAL, which, number)
        w.s.changed = True
        return True
    x = w.exposure[w.trial[which]]
    x.offset += risk
    if x.offset < x.limit:
        return False
    x.offset = x.limit
    redraw(w, tables, w.trial[which], STOPPED)
    struck(w, TRIAL, which, number)
    return True


@inlined
def count_loss(w: World, cause: int) -> None:
    """Note a lost channel, if it is within the mission and the converter has not been down."""
    w.lost[cause] += (w.s.now <= w.duration * (1 + SAME_TIME)) & (w.s.first_outage == math.inf)


@inlined
def forget(clock: Clock) -> None:
    """Have its soonest exposure found anew."""
    clock.soonest = -math.inf
    clock.first = NONE


@inlined
def _find_soonest(w: World, c: int) -> None:
    """Of the exposures on clock `c`, the one that reaches its limit first."""
    soonest = math.inf
    first = NONE
    e = np.uint64(w.pace[c].exposures)
    while e < w.pace[c].exposures_end:
        x = w.exposure[e]
        due = x.limit - x.offset + _INFINITE_IF[int(x.clock != c)]
        first = int(np.int64(e)) if due < soonest else first
        soonest = due if due < soonest else soonest
        e += w.pace[c].exposures_step
    w.clock[c].soonest = soonest
    w.clock[c].first = first


@inlined
def next_strike(w: World, tables: Floats, before: float) -> tuple[float, int]:
    """If nothing is switched: when the first exposure reaches its limit and which it is, or else `before` and NONE."""
    first = NONE
    for c in range(w.clocks - 1, STOPPED, -1):
        clock = w.clock[c]
        if clock.soonest - clock.reading < (before - w.s.now) * clock.pace:
            if clock.first == NONE:
                _find_soonest(w, c)
            due = when(w, tables, clock, clock.soonest, before)
            if due < before:
                before = due
                first = clock.first
    return before, first
