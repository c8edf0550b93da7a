"""What happens to one element, and to the line for the crews: helpers that both kernels use.

`processes/system.py` has the same rules on SimPy, and takes the same draws in the same order.
"""

import math

import numpy as np

from rotawatt.model.system import ties
from rotawatt.solvers.draws import branch, next_exponential, next_uniform
from rotawatt.solvers.jit import helper, inlined
from rotawatt.solvers.records import Row
from rotawatt.solvers.system.records import (
    HIDDEN,
    KNOWN,
    NOBODY,
    QUEUED,
    SERVING,
    SOUND,
    STARTING,
    WAITING,
    Crews,
    Part,
)

after = inlined(ties.after)


@inlined
def start_draws(part: Part, history: np.uint64, element: int) -> None:
    part.key = branch(history, element)
    part.drawn = -1


@helper
def happens(part: Part, probability: float) -> bool:
    return probability == 1 or next_uniform(part) < probability


@inlined
def serves(part: Part) -> bool:
    return part.health == SOUND and part.duty == SERVING


@inlined
def transfers_next(part: Part) -> bool:
    """Whether its next event is the end of a transfer. A failure at the same instant comes first."""
    return after(part.change, part.arrival)


@helper
def _life(part: Part, age: float) -> float:
    life = math.inf
    if part.probability > 0 and next_uniform(part) < part.probability:
        life = 0.0
    if part.mean_life > 0:
        life = part.mean_life * next_exponential(part)
    if part.wear_life > 0:
        survived = (age / part.wear_life) ** (1 / part.wear_power) if age else 0.0
        life = min(life, max(0.0, part.wear_life * (survived + next_exponential(part)) ** part.wear_power - age))
    return life


@helper
def renew(part: Part, now: float, age: float, outage: float) -> None:
    """Put an element of this `age` in place. `outage` is when its converter goes out; inf if it is none."""
    part.health = SOUND
    part.duty = SERVING
    part.arrival = math.inf
    part.born = now - age
    part.work = 0.0
    part.change = min(outage, now + _life(part, age))
    if part.standby:
        rest(part, now)


@helper
def rest(part: Part, now: float) -> None:
    """Send a standby source back to waiting."""
    part.duty = WAITING
    part.arrival = math.inf
    if part.rests and part.health == SOUND:
        part.paused = now
        part.left = part.change - now
        part.change = now + next_exponential(part) / part.waiting_rate if part.waiting_rate > 0 else math.inf


@helper
def call(part: Part, now: float) -> None:
    """Start a standby source's transfer."""
    spread = part.longest - part.shortest
    part.duty, part.arrival = STARTING, now + (part.shortest + (spread * next_uniform(part) if spread > 0 else 0.0))
    if part.rests and part.health == SOUND:
        part.change = now + part.left
        part.born += now - part.paused


@helper
def come_in(part: Part) -> None:
    """Its transfer has succeeded."""
    part.duty = SERVING
    part.arrival = math.inf


@helper
def _start_repair(part: Part, now: float) -> None:
    work = part.work
    if work == 0:
        work = part.repair_time * next_exponential(part) if part.exponential else part.repair_time
    part.health = KNOWN
    part.change = now + work


@helper
def report(part: Part, now: float) -> None:
    """Its failure has become known."""
    part.arrival = math.inf
    if part.standby:
        part.duty = WAITING
    if part.crewed:
        part.health = QUEUED
        part.change = math.inf
        part.paused = now
    else:
        _start_repair(part, now)


@helper
def break_down(part: Part, now: float, detected: bool) -> None:
    if detected:
        report(part, now)
    else:
        part.health = HIDDEN
        part.change = (np.floor(now * (1 + ties.TIE) / part.inspection) + 1) * part.inspection


@helper
def tell_crews(crews: Crews, parts: Row[Part], element: int, health_before: int) -> None:
    """After an element's event: free its crew, or put it in the line. Those of one instant join in the file's order."""
    part = parts[element]
    if health_before == KNOWN:
        crews.free += 1
    elif part.health == QUEUED:
        ahead = NOBODY
        behind = crews.head
        while behind != NOBODY and (behind < element or after(part.paused, parts[behind].paused)):
            ahead = behind
            behind = parts[behind].behind
        part.behind = behind
        if ahead == NOBODY:
            crews.head = element
        else:
            parts[ahead].behind = element


@helper
def send_crew(crews: Crews, parts: Row[Part], now: float) -> int:
    """Start the repair at the head of the line, if a crew is free. Returns that element, or NOBODY."""
    element = crews.head
    if element == NOBODY or crews.free == 0:
        return NOBODY
    crews.head = parts[element].behind
    crews.free -= 1
    _start_repair(parts[element], now)
    return element
