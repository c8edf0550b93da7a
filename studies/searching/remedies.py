"""The single changes that would bring a design to its target, each as mild as will do, ranked."""

import math
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from rotawatt.model import keys, unsaid
from rotawatt.model.figures.wording import joined
from rotawatt.model.keys import Key
from rotawatt.model.scenario import Scenario
from rotawatt.model.sections.modes import HEAT_KEYS
from rotawatt.model.unsaid import other_end
from rotawatt.model.values import limits, lists
from rotawatt.model.values.errors import InputError, MethodError
from rotawatt.model.variants import changed, resized, site_alone, value_of
from rotawatt.reports.inputs import setting_text, setting_texts
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.trial import DOUBT_MARGIN, Trial
from rotawatt.studies.searching.culprits import site_limit
from rotawatt.studies.searching.edits import change_lines, layout_lines, toml_lines, typed_change
from rotawatt.studies.searching.levers import first_that, improvements, levers, share_of_the_way
from rotawatt.studies.searching.split_search import design_name, meeting_use, rotated_if_better, screened

MOST_SPARES = 4
"""The most that a remedy adds."""


class Remedy(NamedTuple):
    """`what` changes from `before` to `after`, which are texts. `key` and `value` say the same to a program.

    `line` is the TOML to set in the user's file, and `rests_on` the assumed input without which it would not work.
    Without a `trial`, even that much is not enough, or the method could not weigh it for the reason in `refusal`.
    `size` is the change as the logarithm of a factor.
    """

    what: str
    key: str
    value: object = None
    before: str = ""
    after: str = ""
    line: str = ""
    rests_on: str = ""
    trial: Trial | None = None
    size: float = math.inf
    refusal: str = ""
    assumed: tuple[str, ...] = ()  # the keys of `rests_on`

    def brief(self) -> str:
        """Such as "ambient temperature (35 °C)"."""
        return f"{self.what} ({self.refusal or self.after})"

    def record(self) -> dict[str, Any]:
        words = {"from": self.before, "to": self.after, "change": self.line, "rests_on": self.rests_on or None}
        figures = self.trial.figures() if self.trial else {}
        return {"what": self.what, "key": self.key, "value": self.value, **words, **figures}


def remedies(bench: Bench, scenario: Scenario, allowed: float, min_hot: int) -> list[Remedy]:
    """What each kind of change can do for `scenario`.

    Those that meet the target come first: the ones that rest on no assumed input, and then by the size of the change.
    """
    found = [_holding_bus(bench, scenario, allowed)]
    searches = {("spares", "spares"): partial(_more_spares, bench, scenario, allowed, min_hot)}
    ladders = {key.name: (key, steps) for key in levers(scenario) if (steps := _steps(scenario, key))}
    if site_limit(bench, scenario, allowed):  # only what changes the site is worth a test
        idle = [name for name, (_, steps) in ladders.items() if site_alone(steps[-1].variant) == site_alone(scenario)]
        found += [_remedy(scenario, key, steps[-1]) for key, steps in map(ladders.pop, idle)]
    with suppress(MethodError):  # together they use all cores; a search meets its own refusal again
        for place in (partial(_probe, scenario), partial(_guess, bench, scenario, allowed)):
            bench.confirmed([_deciding(bench, steps[place(key, steps)].variant) for key, steps in ladders.values()])
    for key, steps in ladders.values():
        searches[key.label, key.name] = partial(_pull, bench, scenario, key, steps, allowed)
    for (what, name), search in searches.items():
        try:
            found.append(search())
        except MethodError as error:
            found.append(Remedy(what, name, refusal=error.reason))
    return sorted(filter(None, found), key=lambda remedy: (remedy.trial is None, bool(remedy.rests_on), remedy.size))


def _holding_bus(bench: Bench, scenario: Scenario, allowed: float) -> Remedy | None:
    """A bus that holds up, if it is all that the target waits for."""
    (trial,) = bench.finals([scenario])
    if bench.by != "unreliability" or other_end(scenario) is None or not trial.meets(allowed):
        return None
    key = keys.described(unsaid.KEY)
    line = toml_lines({key.name: 0})
    return Remedy(key.label, key.name, 0.0, "not stated", "0%", line, "a bus that holds up", trial, 0.0)


def _more_spares(bench: Bench, scenario: Scenario, allowed: float, min_hot: int) -> Remedy | None:
    """Cold ones are tried first, as that takes no search. Another split or period may then do with fewer."""
    layout, trial = scenario.converter, None
    most = min(MOST_SPARES, limits.CHANNELS - layout.channels)
    if not site_limit(bench, scenario, allowed):
        trial = next(filter(None, (_with_cold_spares(bench, scenario, n + 1, allowed) for n in range(most))), None)
        fewer = range(layout.spares + 1, trial.scenario.converter.spares if trial else layout.spares + most + 1)
        rough = screened(bench, scenario, fewer[-1], min_hot) if fewer else []
        if not (rough and rough[0].misses(DOUBT_MARGIN * allowed)):
            trial = next(filter(None, (meeting_use(bench, scenario, n, min_hot, allowed) for n in fewer)), trial)
    if trial is None:
        return Remedy("spares", "spares", layout.spares + most, str(layout.spares), f"{most} more") if most else None
    variant = trial.scenario
    texts = design_name(scenario), design_name(variant), layout_lines(scenario, variant)
    size = math.log(variant.converter.channels / layout.channels)
    return Remedy("spares", "spares", variant.converter.spares, *texts, trial=trial, size=size)


def _with_cold_spares(bench: Bench, scenario: Scenario, more: int, allowed: float) -> Trial | None:
    """`more` cold spares, at the same period if it still pays, if that is enough."""
    try:
        variant = resized(scenario, scenario.converter.hot, scenario.converter.cold + more)
    except InputError:
        return None
    if bench.confirmed([_deciding(bench, variant)])[0].misses(allowed):
        return None
    return _confirmed(bench, rotated_if_better(bench.confirmed, variant).scenario, allowed)


def _deciding(bench: Bench, variant: Scenario) -> Scenario:
    """The end of the unsaid key that a target hangs on."""
    return (bench.by == "unreliability" and other_end(variant)) or variant


def _confirmed(bench: Bench, variant: Scenario, allowed: float) -> Trial | None:
    """Its trial, if that safely meets `allowed`. A close call gets more histories, where they are cheap."""
    (trial,) = bench.at_both_ends([variant], bench.confirmed)
    if trial.worst.estimate.value < allowed and not (trial.meets(allowed) or trial.worst.costly):
        (trial,) = bench.at_both_ends([variant])
    return trial if trial.meets(allowed) else None


class _Step(NamedTuple):
    """A better value, under the key that the scenario's file has for it."""

    written: str
    typed: Any
    variant: Scenario


def _steps(scenario: Scenario, key: Key) -> list[_Step]:
    steps = []
    for value in improvements(scenario, key):
        with suppress(InputError):
            written, typed = typed_change(scenario, key.name, value)
            steps.append(_Step(written, typed, changed(scenario, {written: typed})))
    return steps


def _probe(scenario: Scenario, key: Key, steps: list[_Step]) -> int:
    """One test of the strongest step drops a useless lever. But added upkeep is slow to simulate at its strongest."""
    return len(steps) // 2 if value_of(scenario, key.name) == math.inf else len(steps) - 1


def _guess(bench: Bench, scenario: Scenario, allowed: float, key: Key, steps: list[_Step]) -> int:
    """Where the mildest step that meets the target should be, by the gain of the probe."""
    probe, (now,) = _probe(scenario, key, steps), bench.at_both_ends([scenario])
    (tried,) = bench.confirmed([_deciding(bench, steps[probe].variant)])
    return min(probe, int((probe + 1) * share_of_the_way(now.worst.risk, allowed, tried.risk)))


def _pull(bench: Bench, scenario: Scenario, key: Key, steps: list[_Step], allowed: float) -> Remedy | None:
    """The mildest step that safely meets the target."""

    def trial(place: int) -> Trial:
        return bench.confirmed([_deciding(bench, steps[place].variant)])[0]

    guess = _guess(bench, scenario, allowed, key, steps)
    for step in steps[first_that(lambda place: not trial(place).misses(allowed), len(steps), guess) :]:
        if enough := _confirmed(bench, step.variant, allowed):
            return _remedy(scenario, key, step)._replace(trial=enough)
    return _remedy(scenario, key, steps[-1])


def _remedy(scenario: Scenario, key: Key, step: _Step) -> Remedy:
    written, typed, variant = step
    before, after = setting_texts(written, [value_of(scenario, written), typed])
    name = written if written == "converter.power" else key.name  # N follows a power, so no demand stands for it
    value, line = value_of(variant, name), change_lines(scenario, written, typed)
    assumed = _assumed(scenario, key)
    words = [f"{one.label} ({setting_text(one.name, one.value(scenario))})" for one in assumed]
    remedy = Remedy(keys.described(written).label, name, value, before, after, line, joined(words) if words else "")
    size = _size(key, lists.mean(value_of(scenario, name)), lists.mean(value), scenario)
    return remedy._replace(size=size, assumed=tuple(one.name for one in assumed))


def _size(key: Key, old: float, new: float, scenario: Scenario) -> float:
    """Ten kelvin count as a factor of two, and upkeep that is added as if it had been once a mission."""
    if key.kind.name == "temperature":
        return abs(new - old) / 10 * math.log(2)
    if old == math.inf:
        old = scenario.mission.duration
    return abs(math.log(new / old)) if old and new else math.log(2)


def _assumed(scenario: Scenario, key: Key) -> list[Key]:
    """The inputs of the stress law through which a change of `key` acts. Datasheets seldom give them."""
    if key.kind.name in ("temperature", "warming"):
        through: tuple[str, ...] = HEAT_KEYS
    elif key.name == "converter.demand":
        through = ("load_independent", *(HEAT_KEYS if any(scenario.self_heatings) else ()))
    else:
        return []
    given = keys.given(scenario)
    return [one for name, one in keys.keys(scenario).items() if one.path[-1] in through and name in given]
