"""What kind of state a history is in, how near an outage, and how long its next step is.

None of this can bias a figure, as long as it reads no drawn limit and no drawn end of a repair or an outage. It only
decides where the work goes.
"""

import math

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.values.units import SAME_TIME
from rotawatt.solvers.converter.rare.record import DEEPEST, Tree
from rotawatt.solvers.converter.walk.chance import hazard, value
from rotawatt.solvers.converter.walk.switching import sound
from rotawatt.solvers.converter.walk.world import CHANNEL, NONE, ORDERS, SWITCH_OFF, SWITCH_ON, World
from rotawatt.solvers.draws import branch
from rotawatt.solvers.jit import helper, inlined

_MOST_HAZARD = 1.0  # of a step; with more, most offshoots would come too late to be its first failure
_TINY = 1e-280


@inlined
def grade(amount: float, octaves: int) -> int:
    """The same for amounts within a factor of 2 to the power of `octaves`."""
    return math.frexp(max(amount, _TINY))[1] // octaves


@helper
def assess(w: World, tables: Floats, tree: Tree) -> None:
    """Fill in `tree.situation`."""
    s = w.s
    found = tree.situation
    length = _longest_step(w, tree)
    left = _time_to_help(w)
    rate = _weigh_sources(w, tables, tree, length, left) / length
    _weigh_danger(w, tree)
    stock_danger = _of_an_empty_stock(w, tree, rate) if w.stock < math.inf else 0.0
    found.danger += stock_danger
    found.after_a_loss += stock_danger
    if s.off and not s.frozen and s.next_tick < s.now + length:
        rate += w.batch * (min(w.risk[SWITCH_ON], 1.0) + min(w.risk[SWITCH_OFF], 1.0)) / s.period
    end = s.now + max(min(length, _MOST_HAZARD / max(rate, _TINY)), 1e-9 * s.now)
    found.end = w.duration if end > w.duration * (1 - 1e-11) else end

    found.damage = _damage(w, tree)
    found.hazards = grade(rate, 4)
    found.key = branch(branch(found.damage, found.hazards), grade(found.danger, 2 if w.stock == math.inf else 3))
    found.key = branch(found.key, grade(stock_danger, 3))


@inlined
def _damage(w: World, tree: Tree) -> np.uint64:
    s = w.s
    key = branch(np.uint64(w.channels - sound(w)), (s.hidden * 1024 + s.unseen) * 1024 + s.dark)
    under_way = s.busy + 2 * (s.to_start > 0) + 4 * (s.to_stop > 0) + 8 * (s.stricken != NONE) + 16 * (s.dip != NONE)
    faults = s.frozen + 2 * (s.bus_faults > 0) + 4 * (s.on < s.need) + 8 * s.state
    key = branch(key, ((_on_order(w) * 32 + under_way) * 32 + faults) * 2 + (s.called_visit < math.inf))
    for f in range(w.feeds + 1 if w.feeds else 0):
        feed = w.feed[f]
        lasted = 1 + int(min((s.now - feed.since) / feed.outage_time, 60)) if feed.out else 0
        generator = feed.running + 2 * feed.backed_up + 4 * (feed.due < math.inf)
        key = branch(key, ((grade(feed.outage_time, 1) if feed.out else 0) * 64 + lasted) * 8 + generator)
    return branch(key, int((w.capacity - s.charge) / tree.charge_step + 0.999) if w.capacity else 0)


@inlined
def _delivered(w: World) -> int:
    """The orders that have arrived, and are still on the books."""
    count = 0
    while count < w.s.orders and w.arrival[(w.s.first_order + count) % ORDERS] <= w.s.now * (1 + SAME_TIME):
        count += 1
    return count


@inlined
def _on_order(w: World) -> int:
    return w.s.orders - _delivered(w)


@inlined
def _longest_step(w: World, tree: Tree) -> float:
    """Up to the next point of an even grid, and shorter while something is being made good."""
    s = w.s
    length = (np.floor(s.now / tree.step + 1e-6) + 1) * tree.step - s.now
    if s.repairs or s.node_back < math.inf:
        length = min(length, tree.repair_step)
    elif _on_order(w):
        length = min(length, tree.order_step)
    for f in range(w.feeds + 1 if w.feeds else 0):
        if w.feed[f].out:
            length = min(length, w.feed[f].outage_time)
    return float(length)


@inlined
def _time_to_help(w: World) -> float:
    """The hours until a channel comes back, or would if one were lost now, or until the mission ends."""
    s = w.s
    wait = w.repair_time
    if s.repairs and w.repair.scale == 0:
        wait = w.channel[w.queue[sound(w)]].back - s.now
    elif not s.repairs and _on_order(w) >= max(w.stock, 1):
        wait += w.arrival[(s.first_order + _delivered(w)) % ORDERS] - s.now
    return max(min(min(w.duration, s.next_visit) - s.now, wait), 0.0)


@inlined
def _weigh_sources(w: World, tables: Floats, tree: Tree, length: float, left: float) -> float:
    """Note each source's hazard so far, and each channel's in the hours `left`. Returns that of all in `length`."""
    found = tree.situation
    share = w.s.on / max(w.s.on + w.s.off, 1)
    for j in range(w.channels):
        found.chance[j] = 0.0
    total = 0.0
    for index in range(w.sources):
        source = w.source[index]
        x = w.exposure[source.exposure]
        x.last_value = -1.0
        age = value(w, x)
        found.hazard[index] = hazard(tables, source, age)
        if source.exposure < w.first_unit and w.channel[source.number].hidden:
            continue
        pace = w.clock[x.clock].usual
        if pace > 0:
            total += hazard(tables, source, age + pace * length) - found.hazard[index]
        if source.strikes == CHANNEL:
            pace = share * w.clock[x.on_clock].usual + (1 - share) * w.clock[x.off_clock].usual
            found.chance[source.number] += hazard(tables, source, age + pace * left + x.per_start) - found.hazard[index]
    return max(total, 0.0)


@inlined
def _weigh_danger(w: World, tree: Tree) -> None:
    """The probability that too many channels fail before help comes, were each to run its share of the time."""
    s = w.s
    found = tree.situation
    usable = s.on if s.frozen else s.on + s.off
    for place in range(usable):
        usable -= w.channel[w.queue[place]].hidden
    fatal = min(max(usable - tree.fewest + 1, 1), DEEPEST)
    for count in range(fatal + 1):
        found.at_least[count] = 1.0 * (count == 0)
    for place in range(s.on if s.frozen else s.on + s.off):
        j = w.queue[place]
        total = max(found.chance[j], _TINY) + (w.risk[SWITCH_ON] if place >= s.on else 0.0)
        chance = found.chance[j] = 0.0 if w.channel[j].hidden else 1 / (1 + 1 / total)
        one_fewer = 1.0
        for count in range(1, fatal + 1):
            before = found.at_least[count]
            found.at_least[count] = before + chance * (one_fewer - before)
            one_fewer = before
            if before == 0:
                break
    found.danger = max(found.at_least[fatal], _TINY)
    found.after_a_loss = max(found.at_least[fatal - 1], _TINY)


@inlined
def _of_an_empty_stock(w: World, tree: Tree, rate: float) -> float:
    """Roughly, the probability that the stock and then the spares run out before some delivery: Chernoff's bound."""
    s = w.s
    orders = _on_order(w)
    cover = sound(w) - s.hidden - tree.fewest + s.repairs + w.stock - orders + 1
    danger = 0.0
    for done in range(orders + 1):
        arrival = w.arrival[(s.first_order + _delivered(w) + done) % ORDERS] if done < orders else s.now + w.lead_time
        mean = max(rate * (min(arrival, w.duration, s.next_visit) - s.now), _TINY)
        count = cover + done
        danger += math.exp(count * math.log(mean / count) + count - mean) if count > mean else 1.0
    return min(danger, 1.0)
