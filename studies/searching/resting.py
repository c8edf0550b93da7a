"""What is left of the gain from resting a channel if its limiting part, such as a fan, keeps running."""

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from rotawatt.model.figures.study import value_text
from rotawatt.model.modes import mode_table
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.errors import MethodError
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.trial import Trial
from rotawatt.studies.searching.period_search import AS_WELL

_EFFORT = 0.2


class Running(NamedTuple):
    """What a study says of it, and that by its JSON key."""

    notes: Sequence[str] = ()
    record: Mapping[str, Any] = MappingProxyType({"if_kept_running": None})


def kept_running(bench: Bench, resting: Trial, other: Trial) -> Running:
    """The design that is `resting` and the `other` that it beat, if the limiting mode that rests aged while off too."""
    names = [mode.name for mode in mode_table(resting.scenario) if mode.ageing and mode.while_off < 1]
    if not names:
        return Running()
    life = resting.result.channel_life
    name = max(names, key=lambda name: life.shares.get(name, 0) if life else 0)
    try:
        first, second = bench.screen([_running(trial.scenario, name) for trial in (resting, other)], _EFFORT)
    except MethodError:
        return Running()
    gain = first.gain_over(second)
    left = "no gain" if gain and gain.high < AS_WELL else "no clear gain"
    if gain and first.beats(second):
        left = f"a gain of {gain.value:.0%}"
    part = "the part that wears out" if name == "wear" else name
    figures = f"{value_text(first.estimate)} against {value_text(second.estimate)}"
    note = f"This assumes no ageing of {part} while off. If it keeps running, {left} is left: {figures}."
    return Running([note], {"if_kept_running": {"mode": name, "gain": gain, **first.figures()}})


def _running(scenario: Scenario, name: str) -> Scenario:
    if name == "wear" and scenario.wear:
        return scenario.replace(wear=None, modes={"worn while off": scenario.wear.to_dict() | {"while_off": 1}})
    return scenario.replace(modes={name: {"while_off": 1}})
