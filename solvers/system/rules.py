"""What happens to one element, and to the line for the crews: helpers that both kernels use.

`processes/system.py` has the same rules on SimPy, and takes the same draws in the same order.
"""

import math

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.system.ties import TIE
from rotawatt.solvers.draws import exponential, uniform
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
from rotawatt.solvers.system.resampled import interpolate


@inlined
def after(time: float, other: float) -> bool:
    """Whether `time` is a later instant than `other`, and not one that only rounding has moved."""
    return time > other * (1 + TIE)


@helper
def draw_uniform(part: Part) -> float:
    """The element's next draw, uniform between 0 and 1."""
    part.drawn += 1
    return uniform(part.key, part.drawn - 1)


@inlined
def draw_exponential(part: Part) -> float:
    """The element's next draw, exponential with mean 1."""
    part.drawn += 1
    return exponential(part.key, part.drawn - 1)


@helper
def happens(part: Part, probability: float) -> bool:
    return probability == 1 or draw_uniform(part) < probability


@inlined
def serves(part: Part) -> bool:
    return part.health == SOUND and part.duty == SERVING


@inlined
def transfers_next(part: Part) -> bool:
    """Whether its next event is the end of a transfer. A failure at the same instant comes first."""
    return after(part.change, part.arrival)


@helper
def _converter_time(part: Part, place: int, times: Floats) -> float:
    return float(times[part.converter, place]) if place < times.shape[1] else math.inf


@helper
def _life(part: Part, age: float, times: Floats, curves: Floats) -> float:
    life = math.inf
    if part.converter != NOBODY:
        life = _converter_time(part, part.renewals, times)
    if part.curve != NOBODY:
        curve = curves[part.curve]
        life = math.exp(interpolate(curve[1], curve[0], math.log(draw_exponential(part)))[0])
    if part.probability > 0 and draw_uniform(part) < part.probability:
        life = 0.0
    if part.mean_life > 0:
        life = part.mean_life * draw_exponential(part)
    if part.wear_life > 0:
        survived = (age / part.wear_life) ** (1 / part.wear_power) if age else 0.0
        life = min(life, max(0.0, part.wear_life * (survived + draw_exponential(part)) ** part.wear_power - age))
    return life


@helper
def renew(part: Part, now: float, times: Floats, curves: Floats) -> None:
    """Put a new element in place. `times` holds this history's converter lives and outages."""
    age = part.first_age if part.renewals == 0 else 0.0
    part.health = SOUND
    part.duty = SERVING
    part.arrival = math.inf
    part.born = now - age
    part.work = 0.0
    if part.recovers:
        part.change = _converter_time(part, 2 * part.renewals, times)
    else:
        part.change = now + _life(part, age, times, curves)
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
        part.change = now + draw_exponential(part) / part.waiting_rate if part.waiting_rate > 0 else math.inf


@helper
def call(part: Part, now: float) -> None:
    """Start a standby source's transfer."""
    spread = part.longest - part.shortest
    part.duty, part.arrival = STARTING, now + (part.shortest + (spread * draw_uniform(part) if spread > 0 else 0.0))
    if part.rests and part.health == SOUND:
        part.change = now + part.left
        part.born += now - part.paused


@helper
def _start_repair(part: Part, now: float) -> None:
    work = part.work
    if work == 0:
        work = part.repair_time * draw_exponential(part) if part.exponential else part.repair_time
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
        part.change = (np.floor(now * (1 + TIE) / part.inspection) + 1) * part.inspection


@helper
def advance(part: Part, now: float, counted: bool, times: Floats, curves: Floats) -> None:
    """Let the element's next event happen, and draw the one after."""
    if transfers_next(part):
        if part.health == SOUND and happens(part, part.success):
            part.duty = SERVING
            part.arrival = math.inf
        else:
            if counted and part.health == SOUND:
                part.failures += 1
            report(part, now)
    elif part.health == SOUND:
        part.failures += counted
        break_down(part, now, happens(part, part.detection))
        if part.recovers:
            part.change = _converter_time(part, 2 * part.renewals + 1, times)
    elif part.health == HIDDEN:
        report(part, now)
    else:
        if counted and not part.recovers:
            part.replacements += 1
        part.renewals += 1
        renew(part, now, times, curves)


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
