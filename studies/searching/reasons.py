"""Why one use of the channels beats another. Of several causes, it is the one without which the least gain is left."""

import math
from collections.abc import Mapping
from typing import Any

from rotawatt.model import unsaid
from rotawatt.model.modes import switching_harms
from rotawatt.model.scenario import Scenario
from rotawatt.model.service import DROPOUT
from rotawatt.model.values import lists
from rotawatt.model.variants import harmless_switching, reset
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.searching.period_search import (
    NEGLIGIBLE,
    SCREENING,
    ages,
    can_rotate,
    finds_failures,
    has_memory,
    with_period,
)
from rotawatt.studies.searching.rule_search import rule_name

REASONS = {
    "wear": "wear is spread over all the channels",
    "hidden_failures": "hidden failures are found and repaired before the spare is needed",
    "unequal_channels": "the channels differ, and the turns bring better sets into work",
    "switching": "there is less switching, which risked more than it gained",
    "rest": "a spare that is off is saved for later",
    "load_sharing": "more channels share the load, so each runs lighter and cooler",
    DROPOUT: "a hot spare carries the load while a cold one starts",
    "starting": "a spare that is on cannot fail to start",
    "standby": "spares fail while off too, so resting them saves little",
    "better_set": "another set of channels is in work, and it fails less",
    "cost": "less is spent",
}

Changes = Mapping[str, Any]


def rotation_reason(bench: Bench, rotated: Scenario) -> str:
    """The key in `REASONS` for why `rotated` beats the same layout without rotation."""
    without: dict[str, Changes] = {}
    if ages(rotated):
        without["wear"] = reset(rotated, shape=1)
    if finds_failures(rotated):
        without["hidden_failures"] = reset(rotated, hidden_standby_failures=False, detection=1)
    if not rotated.alike:
        means = {key: lists.mean(values) for key, values in rotated.per_channel.items()}
        without["unequal_channels"] = means | reset(rotated, imbalance=(), channels_per_unit=1)
    return _weightiest(bench, rotated, with_period(rotated, math.inf), without)


def change_reasons(bench: Bench, given: Scenario, advised: Scenario) -> list[str]:
    """The keys in `REASONS` for the change of split, and for that of rotation."""
    found = []
    if advised.converter.hot > given.converter.hot:
        found.append(_hot_reason(bench, given, advised))
    elif advised.converter.hot < given.converter.hot and not (advised.rotation and not given.rotation):
        found.append("rest")
    before, after = (min(one.rotation.periods) if one.rotation else math.inf for one in (given, advised))
    new_rule = advised.rotation and rule_name(advised) != rule_name(given)
    if after < before or new_rule or (after < math.inf and not found and not switching_harms(given)):
        found += [rotation_reason(bench, advised)] if has_memory(advised) else []
    elif not found or (before < after == math.inf and can_rotate(advised) and switching_harms(given)):
        found.append("switching")
    return found or ["better_set"]


def _hot_reason(bench: Bench, given: Scenario, advised: Scenario) -> str:
    freezes = {"central_rate": 0} if given.control.central_failure == "freeze" else {}
    causes = {
        "load_sharing": reset(given, load_independent=1, self_heating=0),
        DROPOUT: {unsaid.KEY: 0} if given.switching.stated_dropout else {},
        "starting": harmless_switching(given) | reset(given, **freezes),
        "standby": reset(given, standby_rate=0, while_off=0),
    }
    without = {cause: changes for cause, changes in causes.items() if changes}
    return _weightiest(bench, advised, given, without) if without else "better_set"


def _weightiest(bench: Bench, better: Scenario, worse: Scenario, without: Mapping[str, Changes]) -> str:
    def gain_left(cause: str) -> float:
        if not without[cause]:  # a life law that has no shape to flatten
            return NEGLIGIBLE
        first, second = bench.screen([one.replace(without[cause]) for one in (better, worse)], SCREENING)
        return 1 - first.risk / second.risk if second.risk else 0.0

    return min(without, key=gain_left) if len(without) > 1 else next(iter(without))
