"""The built-in rules of rotation: which spare starts, which channel stops, and what the period counts."""

from statistics import fmean

from rotawatt.model.modes import even_pace, mode_table, own_stress
from rotawatt.model.scenario import Scenario
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.searching.period_search import AS_WELL, Turns, ages, best_rotation, rotating_hours, with_period

RULES = {
    "in turn": {"queue": "fifo", "retire": "head"},
    "by hours run": {"queue": "least_run", "retire": "most_run"},
    "by wear": {"queue": "least_worn", "retire": "most_worn"},
}
"""The keys of [rotation] that choose the channels, by the rule's name."""

_EFFORT = 0.2
_TICKS = 50  # in a mission, at least, for a rule to show what it can do


def rule_name(scenario: Scenario) -> str:
    """Such as "by wear", or "by wear, on a stress clock"; empty for turns by the plain clock."""
    if (rotation := scenario.rotation) is None:
        return ""
    choice = {"queue": rotation.queue, "retire": rotation.retire}
    name = next((name for name, keys in RULES.items() if keys == choice), "by {queue} and {retire}".format(**choice))
    words = [] if name == "in turn" else [name]
    return ", ".join([*words, "on a stress clock"] if rotation.follows == "stress" else words)


def other_rules(rotated: Scenario, *, every: bool = False) -> list[Scenario]:
    """`rotated` under each other built-in rule that can matter to it, or under `every` one that it can take."""
    rotation = rotated.rotation
    if rotation is None or rotation.timetable or not (every or ages(rotated)):
        return []
    drift_apart = not rotated.alike or rotated.maintained or rotated.sleep
    variants = [rotated.replace(rotation=keys) for name, keys in RULES.items() if rotated.wears or name != "by wear"]
    variants = variants if every or drift_apart else []
    stressed = any(mode.stress.activation or mode.stress.independent < 1 for mode in mode_table(rotated))
    varies = len(set(rotated.demands)) > 1 or len(set(rotated.ambients)) > 1
    if (rotation.clock, rotation.follows) == ("restart", "time") and stressed and (every or varies):
        conditions, own = rotated.mean_conditions(), own_stress(rotated)
        on, places = rotated.wanted(conditions.demand), range(rotated.converter.channels)
        stress = fmean(even_pace(rotated, own, on, conditions, place) for place in places)
        periods = [float(f"{period * stress:.3g}") for period in rotation.periods]  # about as many ticks
        variants.append(
            rotated.replace(rotation={"follows": "stress", "period": periods if periods[1:] else periods[0]})
        )
    return [variant for variant in variants if variant.rotation != rotation]


def best_rule(bench: Bench, turns: Turns) -> Turns:
    """`turns`, or those of another rule that does clearly better at its own best period.

    Among like channels a rule only refines what turns gain, so none is tried where they gain little.
    """
    if not turns.tried or (turns.still.scenario.alike and not turns.rotated.beats(turns.still, AS_WELL)):
        return turns
    own = turns.rotated.scenario
    base = own if turns.pays else with_period(own, min(turns.period, rotating_hours(own) / _TICKS))
    if not (rivals := other_rules(base)):
        return turns
    simpler = base.replace(rotation=RULES["by hours run"])  # it seldom beats the rule by wear, but needs only a timer
    present, *screened = bench.screen([turns.best.scenario, *(one for one in rivals if one != simpler)], _EFFORT)
    leader = min(screened, key=lambda trial: trial.risk, default=present)
    if leader.risk > (1 - AS_WELL) * present.risk:
        return turns
    if simpler in rivals and (timed := bench.screen([simpler], _EFFORT)[0]).risk < (1 + AS_WELL) * leader.risk:
        leader = timed
    found = best_rotation(bench, leader.scenario)
    return found if found.pays and found.rotated.beats(turns.best, AS_WELL) else turns
