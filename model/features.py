"""Which of the model's optional rules a scenario uses, so that a method can refuse by name what it does not know."""

from collections.abc import Collection, Iterator

from rotawatt.model.idle import idle_keys
from rotawatt.model.keys import Key, given, held
from rotawatt.model.tables import Tables
from rotawatt.model.values.lists import varies
from rotawatt.model.values.memory import remembered
from rotawatt.model.values.spec import Spec

OVERLOAD = "a demand above 1"
"""The one rule that no key switches on: such a load needs more than N channels."""

# The allow-lists, side by side. A rule that is on none makes every shortcut step aside.

MEMORYLESS = (
    *("channel.standby_rate", "switching.on_failure", "switching.dropout", "common_cause.beta"),
    *("common_cause.bus_fault", "control.unit_rate", "control.central_rate", "maintenance.repair_time"),
    *("maintenance.crews", "[efficiency]"),
)
"""The rules under which like channels fail at constant rates, known at once, and nothing goes by a clock."""

UNEQUAL = ("channel.failure_rate as a list", "channel.standby_rate as a list", "channel.imbalance")
"""Those that only make such channels differ."""

_PLAIN = (
    *(*MEMORYLESS, *UNEQUAL, OVERLOAD, "converter.need", "channel.derating", "channel.age", "switching.off_failure"),
    *("[modes]", "modes.while_off", "[rotation]", "rotation.retire", "[sleep]", "sleep.below", "[cost]"),
    *("maintenance.hidden_standby_failures", "maintenance.service_period", "maintenance.test_period"),
    *("[mains]", "[feeds]", "[feeds.generator]", "[throttle]"),
)
_AGEING = ("[wear]", "[modes]", "modes.life", "modes.law")
_WITH_A_PAST = (
    *(*_PLAIN, *_AGEING, "wear.per_start", "modes.per_start", "rotation.queue", "[battery]"),
    *("maintenance.repair", "maintenance.stock", "maintenance.replace_after", "maintenance.call_out"),
    *("[profile.demand]", "[profile.ambient]"),
)

MARKOV = (
    *(*_PLAIN, "maintenance.detection", "modes.failure_rate as a list", "channel.age as a list"),
    *("channel.self_heating as a list", "modes.self_heating as a list"),
)
"""What `exact` knows."""

RENEWING = (*_AGEING, "switching.on_failure", "switching.off_failure")
"""What `renewal` knows."""

FORGETFUL = (*_WITH_A_PAST, "rotation.follows")
"""The rules for which `long_run` knows how long they remember the start, be the channels alike or not."""

FORGETFUL_IF_VISITED = (*FORGETFUL, "maintenance.detection")

ONE_AT_A_TIME = (
    *(*_AGEING, *UNEQUAL, "channel.age", "channel.derating", "wear.per_start", "modes.per_start", "modes.while_off"),
    *(*(rule for rule in MEMORYLESS if rule != "common_cause.beta"), "switching.off_failure", "[cost]"),
    *("[rotation]", "rotation.queue", "rotation.retire", "rotation.follows", "[sleep]", "sleep.below"),
    *("maintenance.repair", "maintenance.stock", "maintenance.service_period", "maintenance.replace_after"),
    *("maintenance.hidden_standby_failures", "[profile.demand]", "[profile.ambient]"),
)
"""The rules under which channels are lost one by one, and are seen to be."""

DEATH_SCHEME = ("channel.imbalance", "control.unit_rate")
"""What Chetin's death scheme has a term for."""

UNLIKE_OR_UNSTEADY = (
    *("channel.failure_rate as a list", "channel.self_heating as a list"),
    *("[profile.demand]", "[profile.ambient]", "[sleep]", OVERLOAD),
)
"""The rules that his formulas refuse, as they leave no one rate for all channels and times. Others are left out."""

SKIPPABLE = (*_WITH_A_PAST, "maintenance.detection")
"""Between two events that end a jump of the walk, these add only to exposures, hours, starts and energy."""

_SEEN_BY_A_POLICY = ("switching.off_failure", "channel.age", "channel.self_heating", "profile.")
"""A user's own rule of rotation may give these an effect that the scenario alone does not."""


def in_use(scenario: Tables) -> list[str]:
    """The rules that take `scenario` beyond like channels at one constant rate.

    A table is named as "[wear]", a key as "sleep.below", and values that differ by channel as "wear.life as a list".
    The user's names of modes and feeds are left out: "[modes]", "modes.while_off", "[feeds.generator]". Any key away
    from its default is in use, unless it is `basic` to its table or among the `idle_keys`.
    """
    return list(_in_use(scenario))


def beyond(scenario: Tables, known: Collection[str], *, any_list: bool = False) -> list[str]:
    """The rules in use that are not among `known`. With `any_list`, every key may differ by channel."""
    return [name for name in _in_use(scenario) if name not in known and not (any_list and name.endswith(" as a list"))]


@remembered
def _in_use(scenario: Tables) -> tuple[str, ...]:
    values = given(scenario)
    values["channel.age"] = scenario.channel.age if any(scenario.ages) else None
    values["switching.dropout"] = scenario.dropout or None
    values |= dict.fromkeys(key for key in idle_keys(scenario) if not key.startswith(_SEEN_BY_A_POLICY))
    telling = (key for key, _ in held(scenario) if key.name in values or key.path[0] in _OPTIONAL)
    rules = [rule for key in telling for rule in _rules_of(key, values.get(key.name))]
    if max(scenario.demand_range) > 1 and not scenario.follows_load:
        rules.append(OVERLOAD)
    return tuple(dict.fromkeys(rules))


def _rules_of(key: Key, value: object) -> Iterator[str]:
    """`value` is None at the key's default."""
    path = key.path if len(key.path) == 2 else (key.path[0], *key.path[2:])
    name = ".".join(path)
    if path[0] in _OPTIONAL:
        yield f"[{'.'.join(path[:-1])}]"
    if isinstance(value, Spec):
        yield f"[{name}]"
    elif value is not None and not (key.basic is True or (key.basic and value in key.basic)):
        yield name
    if key.per_channel and isinstance(value, tuple) and varies(value) and key.default != ():
        yield f"{name} as a list"


_OPTIONAL = {name for name, info in Tables.model_fields.items() if info.default is None} | {"modes", "feeds"}
