"""The input that holds a design back, found by taking each cause of failure away in turn."""

import math
from contextlib import suppress

from rotawatt.model.keys import Key, described
from rotawatt.model.scenario import Scenario
from rotawatt.model.sections.channel import NEVER
from rotawatt.model.values.about import LESS, LIFE, RATE
from rotawatt.model.values.errors import InputError, MethodError
from rotawatt.model.variants import changed, layout_name, site_alone
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.trial import Trial
from rotawatt.studies.searching.levers import causes

_EFFORT = 0.2


def culprit(bench: Bench, best: Trial, allowed: float) -> tuple[str, str]:
    """The input that keeps `best` from `allowed`, and a sentence on it."""
    scenario = best.scenario
    floor = -math.expm1(-scenario.node_outage_rate * scenario.mission.duration)
    if bench.by == "unreliability" and floor >= allowed:
        why = f"its failure is an outage, and that alone has a probability of {floor:.3g}, whatever the spares"
        return "control.central_rate", f"The limit is the central node (control.central_rate): {why}."
    variants = {}
    for key in causes(scenario):
        if (cure := _cure(key)) is not None:
            with suppress(InputError):
                variants[key.name] = changed(scenario, {key.name: cure})
    left = {name: one.risk for name, one in zip(variants, bench.screen(list(variants.values()), _EFFORT), strict=True)}
    # Channels that never fail cure almost anything, so they are blamed only if nothing narrower would do.
    enough = [name for name in left if left[name] <= allowed and not of_the_channel(name)]
    found = min(enough or left, key=left.__getitem__, default="control.unit_rate")
    cured = f", and of {left[found]:.2g} without that cause" if left.get(found, 0) > 1e-25 else ""
    return found, f"The limit is {found}: at best, {layout_name(scenario)} has {best.phrase()}{cured}."


def site_limit(bench: Bench, scenario: Scenario, allowed: float) -> Trial | None:
    """The figure of the site alone, if even that misses `allowed`. Then no change to the converter will do."""
    with suppress(InputError, MethodError):
        if scenario.supplies and (alone := bench.screen([site_alone(scenario)], _EFFORT)[0]).misses(allowed):
            return alone
    return None


def of_the_channel(name: str) -> bool:
    """Whether the key is the rate or the life of a channel that is on, which spares make up for."""
    key = described(name)
    return key.per_channel and key.kind in (RATE, LIFE) and name != "channel.standby_rate"


def _cure(key: Key) -> float | None:
    """The value at which `key` causes no failure. What only scales a cause, as a temperature does, has none."""
    if key.kind.name in ("rate", "frequency"):
        return NEVER if of_the_channel(key.name) else 0
    if key.kind.name == "probability":
        return 0 if key.better == LESS else 1
    if key.kind.name in ("time", "count") and key.better != LESS:
        return math.inf if key.default == math.inf else 1e15 if of_the_channel(key.name) else None
    return None
