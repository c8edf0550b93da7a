"""What takes the whole system into account: which standby sources are called, and who is to blame for a failure."""

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.solvers.jit import helper
from rotawatt.solvers.records import Row
from rotawatt.solvers.system.records import HIDDEN, SERVING, SOUND, STARTING, WAITING, Part, Plant, Standby
from rotawatt.solvers.system.rules import call, rest, serves
from rotawatt.solvers.system.words import Logic, any_within, has, lowest, put, works, works_but_for


@helper
def _usable(part: Part) -> bool:
    """Whether it works, or is a standby source that nobody knows to have failed."""
    return bool(part.health == SOUND or (part.health == HIDDEN and part.duty != SERVING))


@helper
def _choose(parts: Row[Part], standby: Standby, logic: Logic) -> None:
    """Leave in `wanted` the elements that work and the standby sources that should."""
    standbys, covers, wanted = standby
    for element in range(len(parts)):
        put(wanted, element, _usable(parts[element]))
    for element in standbys:
        parts[element].covered = any_within(wanted, covers, parts[element].covers_from, parts[element].covers_to)
    for element in standbys:
        if parts[element].covered:
            put(wanted, element, False)
    saveable = works(wanted, logic)
    for place in range(len(standbys) - 1, -1, -1):
        element = standbys[place]
        part = parts[element]
        if part.covers_from == part.covers_to and has(wanted, element):
            put(wanted, element, False)
            if saveable:
                put(wanted, element, not works(wanted, logic))
            else:  # nothing would help, so it stays as it is
                put(wanted, element, part.duty != WAITING)


@helper
def dispatch(parts: Row[Part], standby: Standby, logic: Logic, now: float) -> None:
    """Call the standby sources that are wanted. One that is not goes back to waiting once the others are in."""
    standbys, _, wanted = standby
    _choose(parts, standby, logic)
    changing = False
    for element in standbys:
        if has(wanted, element):
            if parts[element].duty == WAITING:
                call(parts[element], now)
            changing |= parts[element].duty == STARTING
    for element in standbys:
        part = parts[element]
        relieved = part.duty == STARTING or (serves(part) and not changing)
        if relieved and not has(wanted, element):
            rest(part, now)


@helper
def blame(plant: Plant, parts: Row[Part], amount: float) -> None:
    """Split `amount` among the failed `parts` that would each restore the system; if none would, all that are out."""
    up, logic = plant.up, plant.logic
    count = 0
    works(up, logic)
    for only_critical in (True, False):
        for place in range(len(up)):
            bits = ~up[place]
            while bits and 64 * place + lowest(bits) < len(parts):
                element = 64 * place + lowest(bits)
                bits &= bits - 1
                is_critical = parts[element].health != SOUND
                if is_critical and only_critical:
                    is_critical = works_but_for(up, logic, element)
                if is_critical or (parts[element].duty == STARTING and not only_critical):
                    plant.critical[count] = element
                    count += 1
        if count:
            break
    for element in plant.critical[:count]:
        plant.parts[element].blame += amount / count


@helper
def sum_blame(parts: Row[Part], failures: float, sums: Floats) -> None:
    """Move the blame for a finished history's `failures` into `Sums.blame`."""
    for element in range(len(parts)):
        share = parts[element].blame
        parts[element].blame = 0.0
        sums[element, 0] += share
        sums[element, 1] += share * share
        sums[element, 2] += share * failures
