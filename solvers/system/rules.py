"""What happens to one element, and which standby sources are called: the helpers of the kernel in `histories`.

`processes/system.py` has the same rules on SimPy, and takes the same draws in the same order.
"""

import math
from typing import Any

import numpy as np

from rotawatt.solvers.draws import exponential, uniform
from rotawatt.solvers.jit import helper, inlined
from rotawatt.solvers.system.words import any_within, has, lowest, put, works

SOUND, HIDDEN, KNOWN = range(3)  # an element's health
SERVING, WAITING, STARTING = range(3)  # its duty

PART = np.dtype(
    [
        # As given. A mean life of 0 or a converter of -1 stands for none, and a `waiting_rate` of -1 for no rest.
        *((name, "f8") for name in ("mean_life", "wear_life", "wear_power", "probability", "waiting_rate")),
        *((name, "f8") for name in ("repair_time", "detection", "inspection", "shortest", "longest", "success")),
        *((name, "i8") for name in ("converter", "exponential", "standby", "plain", "covers_from", "covers_to")),
        # As it stands in a history. `change` is its next failure, inspection or repair; `left` is a resting life.
        ("key", "u8"),
        *((name, "i8") for name in ("drawn", "renewals", "health", "duty", "covered")),
        *((name, "f8") for name in ("change", "arrival", "left", "failures", "replacements", "blame")),
    ]
)


@helper
def _chance(part: Any) -> float:
    part.drawn += 1
    return uniform(part.key, part.drawn - 1)


@inlined
def wait(part: Any) -> float:
    """The element's next draw, exponential with mean 1."""
    part.drawn += 1
    return exponential(part.key, part.drawn - 1)


@helper
def _life(part: Any, lives: Any) -> float:
    life = math.inf
    if part.converter >= 0 and part.renewals < lives.shape[1]:
        life = lives[part.converter, part.renewals]
    if part.probability > 0 and part.renewals == 0 and _chance(part) < part.probability:
        life = 0.0
    if part.mean_life > 0:
        life = part.mean_life * wait(part)
    if part.wear_life > 0:
        life = min(life, part.wear_life * wait(part) ** part.wear_power)
    return life


@helper
def renew(part: Any, now: float, lives: Any) -> None:
    """Put a new element in place. `lives` holds this history's converter lives."""
    part.health, part.change, part.arrival = SOUND, now + _life(part, lives), math.inf
    part.duty = SERVING
    if part.standby:
        _rest(part, now)


@helper
def _rest(part: Any, now: float) -> None:
    part.duty, part.arrival = WAITING, math.inf
    if part.waiting_rate >= 0 and part.health == SOUND:
        part.left = part.change - now
        part.change = now + wait(part) / part.waiting_rate if part.waiting_rate > 0 else math.inf


@helper
def _call(part: Any, now: float) -> None:
    spread = part.longest - part.shortest
    part.duty, part.arrival = STARTING, now + (part.shortest + (spread * _chance(part) if spread > 0 else 0.0))
    if part.waiting_rate >= 0 and part.health == SOUND:
        part.change = now + part.left


@helper
def _start_repair(part: Any, now: float) -> None:
    part.health, part.arrival = KNOWN, math.inf
    part.change = now + (part.repair_time * wait(part) if part.exponential else part.repair_time)
    if part.standby:
        part.duty = WAITING


@helper
def advance(part: Any, now: float, counted: bool, lives: Any) -> None:
    """Let the element's next event happen, and draw the one after."""
    if part.arrival < part.change:
        if part.health == SOUND and (part.success == 1 or _chance(part) < part.success):
            part.duty, part.arrival = SERVING, math.inf
        else:
            part.failures += counted and part.health == SOUND
            _start_repair(part, now)
    elif part.health == SOUND:
        part.failures += counted
        if part.detection == 1 or _chance(part) < part.detection:
            _start_repair(part, now)
        else:
            part.health, part.change = HIDDEN, (np.floor(now / part.inspection) + 1) * part.inspection
    elif part.health == HIDDEN:
        _start_repair(part, now)
    else:
        part.replacements += counted
        part.renewals += 1
        renew(part, now, lives)


@helper
def _usable(part: Any) -> bool:
    """Whether it works, or is a standby source that nobody knows to have failed."""
    return bool(part.health == SOUND or (part.health == HIDDEN and part.duty != SERVING))


@helper
def _choose(parts: Any, standbys: Any, covers: Any, wanted: Any, logic: Any) -> None:
    """Leave in `wanted` the elements that work and the standby sources that should."""
    for element in range(len(parts)):
        put(wanted, element, _usable(parts[element]))
    for element in standbys:
        parts[element].covered = any_within(wanted, covers, parts[element].covers_from, parts[element].covers_to)
    for element in standbys:
        if parts[element].covered:
            put(wanted, element, False)
    saveable = works(wanted, *logic)
    for place in range(len(standbys) - 1, -1, -1):
        element = standbys[place]
        part = parts[element]
        if part.covers_from == part.covers_to and has(wanted, element):
            put(wanted, element, False)
            put(wanted, element, not works(wanted, *logic) if saveable else part.duty != WAITING)


@helper
def dispatch(parts: Any, standbys: Any, covers: Any, wanted: Any, logic: Any, now: float) -> None:
    """Call the standby sources that are wanted. One that is not goes back to waiting once the others are in."""
    _choose(parts, standbys, covers, wanted, logic)
    changing = False
    for element in standbys:
        if has(wanted, element):
            if parts[element].duty == WAITING:
                _call(parts[element], now)
            changing |= parts[element].duty == STARTING
    for element in standbys:
        part = parts[element]
        relieved = part.duty == STARTING or (part.duty == SERVING and part.health == SOUND and not changing)
        if relieved and not has(wanted, element):
            _rest(part, now)


@helper
def blame(parts: Any, up: Any, logic: Any, culprits: Any) -> None:
    """Split a system failure among the failed elements that would each restore it; if none would, all that are out."""
    count = 0
    for only_critical in (True, False):
        for place in range(len(up)):
            bits = ~up[place]
            while bits and 64 * place + lowest(bits) < len(parts):
                element = 64 * place + lowest(bits)
                bits &= bits - 1
                guilty = parts[element].health != SOUND
                if guilty and only_critical:
                    put(up, element, True)
                    guilty = works(up, *logic)
                    put(up, element, False)
                if guilty or (parts[element].duty == STARTING and not only_critical):
                    culprits[count] = element
                    count += 1
        if count:
            break
    for place in range(count):
        parts[culprits[place]].blame += 1 / count
