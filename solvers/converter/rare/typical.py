"""One failing history, drawn as often as it comes about, however rare failures are."""

from rotawatt.model.mishaps import Mishap
from rotawatt.model.modes import mode_table
from rotawatt.model.scenario import Scenario
from rotawatt.model.service import BUS_FAULT, DROPOUT
from rotawatt.model.values.errors import InputError
from rotawatt.solvers.converter.rare.pilot import learn
from rotawatt.solvers.converter.walk import world

_WORK = 5e5

_EVENTS = {
    world.CHANNEL: "failure",
    world.WORN_AT_START: "worn_at_start",
    world.SHOCK: "shock",
    world.UNIT: "unit",
    world.NODE: "central",
    world.REPAIRED: "repair",
    world.MAINS: "mains_lost",
    world.MAINS_BACK: "mains_back",
    world.GENERATOR: "generator_failure",
}
_TRIALS = {
    world.SWITCH_ON: "switch_on",
    world.SWITCH_OFF: "switch_off",
    world.BUS_FAULT: BUS_FAULT,
    world.UNSEEN: "unseen",
    world.DROPOUT: DROPOUT,
    world.EMPTY_BATTERY: "battery",
}
_OF_THE_WHOLE = ("shock", "central", DROPOUT, "battery")


def typical_failure(scenario: Scenario, seed: int) -> list[Mishap]:
    """The chance events of a history that fails within the mission, up to its first outage."""
    tree = learn(scenario, seed, _WORK, through=False).grow(seed, 0, 5000, _WORK, telling=True).tree
    if not tree.failures:
        raise InputError("no way was found in which this converter fails within its mission")
    entries = [tree.typical[place] for place in reversed(range(tree.kept))]
    fixed = scenario.maintenance.repair == "fixed"
    return [_mishap(scenario, entry) for entry in entries if not (fixed and entry.what == world.REPAIRED)]


def _mishap(scenario: Scenario, entry: world.Entry) -> Mishap:
    what = _TRIALS.get(entry.which, "generator_no_start") if entry.what == world.TRIAL else _EVENTS[entry.what]
    common = entry.what in (world.MAINS, world.MAINS_BACK) and entry.number == len(scenario.supplies)
    number = 0 if common or what in _OF_THE_WHOLE else int(entry.number) + 1
    mode = mode_table(scenario)[entry.which].name if entry.what in (world.CHANNEL, world.WORN_AT_START) else ""
    return Mishap(float(entry.time), what, number, mode)
