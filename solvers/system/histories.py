"""Many histories of a system, by the sequential method of the aircraft paper.

Each element holds the time of its next event. The earliest happens, and only that element draws again. The state is a
bit word, tested against the path matrix once all the events of an instant are over.
"""

import math

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.solvers.draws import branch, exponential, history_key, next_exponential, uniform
from rotawatt.solvers.jit import allocating, helper, inlined, kernel
from rotawatt.solvers.records import Row
from rotawatt.solvers.system import rules
from rotawatt.solvers.system.dispatch import blame, dispatch, sum_blame
from rotawatt.solvers.system.records import HIDDEN, KNOWN, NOBODY, SERVING, SOUND, Crews, Outcome, Part, Plant
from rotawatt.solvers.system.rules import after, serves
from rotawatt.solvers.system.words import Words, on_a_path, put, through_gates, works


@kernel
def draw(seed: np.uint64, history: int, element: int, number: int) -> tuple[float, float]:
    """The `number`-th draw of one element in one history, as a uniform one and as an exponential one."""
    key = branch(history_key(seed, history), element)
    return uniform(key, number), exponential(key, number)


@allocating
def simulate(
    plant: Plant, crews: Crews, seed: np.uint64, first: int, cap: Words, times: Floats, rows: Row[Outcome], sums: Floats
) -> int:
    """Fill `rows` with histories `first`, `first + 1`, ..., and add each element's figures to its row of `sums`.

    `cap` is, per history, the most events to follow it for after the mission and the service life, and its last entry
    the most within them. `times` holds those of the converters, by history and converter. Returns the most lives that
    one converter needed, or -1 if a history had too many events.
    """
    parts = plant.parts
    size = 1
    while size < len(parts):
        size *= 2
    due = np.full(2 * size, math.inf)
    winners = np.arange(2 * size) - size
    needed = 0
    for index in range(len(rows)):
        key = history_key(seed, first + index)
        for element in range(len(parts)):
            part = parts[element]
            rules.start_draws(part, key, element)
            part.taken = 0
            part.failures = part.replacements = 0.0
            _put_in(part, 0.0, part.first_age, times[index])
            due[size + element] = part.change
            put(plant.up, element, part.duty == SERVING)
        for node in range(size - 1, 0, -1):
            child = 2 * node + (due[2 * node + 1] < due[2 * node])
            due[node] = due[child]
            winners[node] = winners[child]
        crews.free = plant.crews
        crews.head = NOBODY
        if not _history(plant, crews, (cap[index], cap[-1]), times[index], due, winners, rows[index]):
            return -1
        if rows[index].blamed:
            sum_blame(parts, rows[index].blamed, sums)
        for element in range(len(parts)):
            part = parts[element]
            needed = max(needed, 0 if part.recovers else part.taken)
            for column, value in enumerate((part.failures, part.replacements)):
                sums[element, 3 + 2 * column] += value
                sums[element, 4 + 2 * column] += value * value
    return needed


@inlined
def _schedule(due: Floats, winners: Words, element: int, time: float) -> None:
    """Set an element's next time in the tournament tree, whose node 1 then holds the earliest."""
    node = np.uint64(len(due) // 2 + element)
    due[node] = time
    while node > 1:
        rival = due[node ^ np.uint64(1)]
        element, time = winners[node ^ np.uint64(rival < time)], min(time, rival)  # an `if` would be a coin to foresee
        node >>= np.uint64(1)
        due[node] = time
        winners[node] = element


@helper
def _next_time(part: Part, times: Floats) -> float:
    """Its converter's next life or, if that recovers, the next start or end of an outage."""
    part.taken += 1
    return float(times[part.converter, part.taken - 1]) if part.taken <= times.shape[1] else math.inf


@inlined
def _put_in(part: Part, now: float, age: float, times: Floats) -> None:
    outage = math.inf if part.converter == NOBODY else _next_time(part, times)
    rules.renew(part, now, age, outage if part.recovers else now + outage)


@helper
def _advance(part: Part, now: float, counted: bool, times: Floats) -> None:
    """Let the element's next event happen, and draw the one after."""
    if part.health == KNOWN:
        part.replacements += counted
        _put_in(part, now, 0.0, times)
    elif part.health == HIDDEN:
        rules.report(part, now)
    elif not rules.transfers_next(part):
        part.failures += counted
        rules.break_down(part, now, rules.happens(part, part.detection))
        if part.recovers:
            part.change = _next_time(part, times)
    elif rules.happens(part, part.success):
        rules.come_in(part)
    else:
        part.failures += counted
        rules.report(part, now)


@helper
def _history(
    plant: Plant, crews: Crews, most: tuple[int, int], times: Floats, due: Floats, winners: Words, row: Outcome
) -> bool:
    """Run one history, and fill its row. False if it has too many events within the mission or the service life."""
    parts, logic, standby, (duration, service_life, gap), _, _, up, _ = plant
    standbys = standby.sources
    end = max(duration, service_life)
    small = len(up) == 1 and len(logic.gates) == 0
    following = len(logic.gates) > 0 and len(standbys) == 0  # each change goes through the gates as it happens
    followed = works(up, logic) if following else True
    now = 0.0
    since = 0.0
    failed_at = math.nan
    events = 0
    beyond = 0
    working, judged = True, False  # `judged`: the present interruption has become a failure
    fell = True
    rose = False
    changed = True
    while True:
        element = winners[1]
        time = due[1]
        if after(time, now):
            if crews.head != NOBODY and crews.free:
                repaired = rules.send_crew(crews, parts, now)
                _schedule(due, winners, repaired, parts[repaired].change)
                continue
            if len(standbys) and changed:
                dispatch(parts, standby, logic, now)
                for source in standbys:
                    part = parts[source]
                    _schedule(due, winners, source, min(part.change, part.arrival))
                    put(up, source, serves(part))
                fell = True
                changed = False
                continue
            was_working = working
            if (working and fell) or (rose and not working):
                if small:
                    working = on_a_path(up[0], logic.paths)
                elif following:
                    working = followed
                else:
                    working = works(up, logic)
            if working != was_working:
                if was_working:
                    since = now
                    judged = False
                    row.interruptions += not after(now, duration)
                else:
                    row.downtime += min(now, duration) - min(since, duration)
            fell = rose = False
            if not (working or judged) and after(time, since + gap):
                judged = True
                failed_at = since if math.isnan(failed_at) else failed_at
                row.failures += not after(since, duration)
                row.fleet_failures += not after(since, service_life)
                if not after(since, end):
                    row.blamed += 1
                    blame(plant, parts, 1.0)
            if after(time, end) and (working or judged or after(since, end)):
                beyond += 1
                if time == math.inf and math.isnan(failed_at):
                    failed_at = math.inf
                if beyond > most[0] or not math.isnan(failed_at):
                    break
            elif events > most[1]:
                return False
        now = max(now, time)
        events += 1
        counted = not after(now, service_life)
        part = parts[np.uint64(element)]  # type: ignore[index, unused-ignore]  # unsigned: no test for a negative one
        if part.plain and part.health == SOUND:  # `_advance`, cut short for a constant rate and no hidden failures
            part.failures += counted
            part.health = KNOWN
            fell = True
            time = now + (part.repair_time * next_exponential(part) if part.exponential else part.repair_time)
        elif part.plain:
            part.replacements += counted
            part.health = SOUND
            rose = True
            time = now + part.mean_life * next_exponential(part)
        else:
            health = part.health
            _advance(part, now, counted, times)
            if part.crewed:
                rules.tell_crews(crews, parts, element, health)
            time = min(part.change, part.arrival)
            fell = fell or part.health != SOUND
            rose = rose or part.health == SOUND
        put(up, element, serves(part))
        if following:
            followed = through_gates(up, logic.gates, element >> 6, (element >> 6) + 1)
        _schedule(due, winners, element, time)
        changed = True
    if not working:
        row.downtime += duration - min(since, duration)
    row.first_failure = failed_at
    row.events = events
    return True
