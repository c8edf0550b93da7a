"""What do sleeping channels save, and what do they risk? Always on, against thresholds and delays."""

from collections.abc import Iterable, Sequence
from typing import Any, Unpack

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.sampling import SamplingOptions
from rotawatt.model.figures.study import Study, columns, value_text
from rotawatt.model.figures.summary import Rows, Summary
from rotawatt.model.figures.wording import number_text
from rotawatt.model.scenario import Scenario
from rotawatt.model.sleep import SleepSpec
from rotawatt.model.values.errors import InputError
from rotawatt.model.values.spec import checked
from rotawatt.model.variants import layout_name
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import study_of
from rotawatt.studies.running.requirement import Requirement
from rotawatt.studies.running.trial import Trial, check_measure
from rotawatt.studies.searching.costs import as_price
from rotawatt.studies.searching.edits import one_line, toml_lines
from rotawatt.studies.searching.resting import Running, kept_running
from rotawatt.studies.searching.sleep_rules import always_on, rules_to_try, thresholds
from rotawatt.studies.searching.sleep_settings import Setting, Tariff, exactly

ADDED_RISK = 0.1
"""Without a target, the share of its risk that a setting may add to that of always on."""

_EFFORT = 0.5  # for each setting; those on which the choice hangs get finals
_AS_GOOD = 0.95  # the share of the best saving that a safer setting must keep to be chosen


def sleep(
    scenario: Scenario,
    method: str = "auto",
    *,
    loads: Iterable[float | str] | None = None,
    delays: Iterable[float | str] | None = None,
    energy_price: float | None = None,
    channel_cost: float | None = None,
    target: float | str | None = None,
    availability: float | str | None = None,
    downtime: float | str | None = None,
    by: str | None = None,
    **sampling: Unpack[SamplingOptions],
) -> Study:
    """The thresholds at which channels should wake and sleep, with what they save and what they risk.

    Parameters
    ----------
    scenario : Scenario
        With `[efficiency]`. Its own `[sleep]` is among the settings.
    method, **sampling
        As for `run`.
    loads : list, optional
        The loads on a channel at which another wakes. By default 40% to 100%, and the thresholds of the least loss.
    delays : list, optional
        The hours for which a lower demand must last before a channel sleeps. By default 0 and 2.
    energy_price, channel_cost : float, optional
        The price of a kWh, and the cost of each channel that is used up. By default, those of `[cost]`. With them the
        chosen setting is the cheapest, and without them it loses the least energy.
    target, availability, downtime : float or str, optional
        What a setting must meet, as for `advise`. With no target at all, it may add a tenth to the risk.
    by : str, optional
        The risk: "unreliability" or "unavailability".

    Returns
    -------
    Study
        A row for always on, and one for each setting. `answer` has `sleep`, the chosen `load`, `below` and `delay`, its
        `thresholds` by the number on, and `kwh_saved_a_year`.

    Notes
    -----
    Energy and starts are those of a converter that loses no channel, so that no failure counts as a saving.

    Examples
    --------
    >>> sleep(load_example("rack-shelf"), target=0.999).answer["thresholds"]  # doctest: +SKIP
    """
    asked = {"target": target, "availability": availability, "downtime": downtime}
    bench = Bench.of(scenario, method, by and check_measure(by), sampling, "", **asked)
    goal = bench.goal
    if scenario.efficiency is None:
        raise InputError("[efficiency]: is required, as it decides what sleeping saves; give its load and efficiency")
    tariff, rules = _tariff(scenario, energy_price, channel_cost), rules_to_try(scenario, loads, delays)
    field = _Field(bench, scenario, rules, tariff)
    chosen, refused = field.choose(goal)
    settings, awake = field.settings(), field.final(None)
    rows = [_row(one, awake, settings, chosen.rule, scenario.sleep) for one in settings]
    answer = {"sleep": chosen.rule is not None, **_rule_cells(chosen.rule), **_gains(chosen, awake)}
    answer |= chosen.trial.record()
    answer["thresholds"] = chosen.rule and [one._asdict() for one in thresholds(scenario, chosen.rule)]
    tables = [_table(settings, rows), *([_threshold_table(scenario, chosen.rule)] if chosen.rule else [])]
    running = kept_running(bench, chosen.trial, awake.trial) if chosen.trial.beats(awake.trial) else Running()
    answer |= running.record
    notes = list(running.notes) + chosen.trial.dropout_notes()
    title = f"Sleeping channels of the {layout_name(scenario)} converter"
    view = Summary(title, tables, notes, _verdict(chosen, refused, awake, goal), _assumptions(scenario, tariff))
    inputs = {"loads": sorted({rule.load for rule in rules if isinstance(rule.load, float)})}
    inputs |= {"delays": sorted({rule.delay for rule in rules})}
    prices = {"energy_price": tariff and tariff.energy, "channel_cost": tariff and tariff.channel}
    trials, results = [one.trial for one in settings], {one.name: one.trial.result for one in settings}
    return study_of(bench, "sleep", scenario, trials, rows, view, answer, results, **inputs, **prices)


def _tariff(scenario: Scenario, energy_price: float | None, channel_cost: float | None) -> Tariff | None:
    if cost := scenario.cost:
        energy_price = (cost.energy or None) if energy_price is None else energy_price
        if channel_cost is None and energy_price is not None:
            channel_cost = cost.channel + cost.replacement
    if energy_price is None:
        if channel_cost is not None:
            raise InputError("channel_cost: needs an energy_price, against which the channels are weighed")
        return None
    return Tariff(checked("energy_price", energy_price, as_price), checked("channel_cost", channel_cost or 0, as_price))


class _Field:
    """The settings by their rule. All are screened, and one gets its final when the choice hangs on it."""

    def __init__(self, bench: Bench, scenario: Scenario, rules: Sequence[SleepSpec], tariff: Tariff | None) -> None:
        self._bench = bench
        self._tariff = tariff
        alike: dict[object, Scenario] = {}  # rules that switch alike share a scenario, and so are worked out once
        self._variants: dict[SleepSpec | None, Scenario] = {None: always_on(scenario)}
        for rule in sorted(rules, key=lambda rule: rule != scenario.sleep):
            variant = scenario.replace(sleep=rule)
            self._variants[rule] = alike.setdefault(variant.schedule(), variant)
        (awake,) = bench.trusted([self._variants[None]])
        trials = bench.screen([self._variants[rule] for rule in rules], _EFFORT)
        self._settings: dict[SleepSpec | None, Setting] = {None: Setting.of(None, awake, tariff)}
        self._settings |= {rule: Setting.of(rule, trial, tariff) for rule, trial in zip(rules, trials, strict=True)}
        if scenario.sleep:
            self.final(scenario.sleep)

    def settings(self) -> list[Setting]:
        return list(self._settings.values())

    def final(self, rule: SleepSpec | None, both_ends: bool = False) -> Setting:
        variant = self._variants[rule]
        (trial,) = (self._bench.at_both_ends if both_ends else self._bench.trusted)([variant])
        alike = [one for one in self._settings if self._variants[one] is variant]
        self._settings |= {one: Setting.of(one, trial, self._tariff) for one in alike}
        return self._settings[rule]

    def choose(self, goal: Requirement | None) -> tuple[Setting, Setting | None]:
        """The setting that saves about the most at an allowed risk; or else always on and the thriftiest."""
        awake = self.final(None)
        left = [one for one in self.settings() if one.saving(awake).value > 0]
        thriftiest = max(left, key=lambda one: one.saving(awake).value, default=None)
        while left:
            enough = _AS_GOOD * max(one.saving(awake).value for one in left)
            best = min((one for one in left if one.saving(awake).value > enough), key=lambda one: one.trial.risk)
            left.remove(best)
            if self._allowed(best, goal) and self.final(best.rule).saving(self.final(None)).low > 0:
                return self.final(best.rule, True), None
        return self.final(None, True), thriftiest and self.final(thriftiest.rule, bool(goal))

    def _allowed(self, setting: Setting, goal: Requirement | None) -> bool:
        trial, awake = setting.trial, self._settings[None].trial
        if goal:
            return not trial.misses(goal.allowed) and self._bench.meets(trial.scenario, goal.allowed)
        if trial.misses((1 + ADDED_RISK) * awake.ceiling):
            return False
        pair = [trial.scenario, awake.scenario]
        excess = _excess(*self._bench.trusted(pair))
        if excess and excess.value <= ADDED_RISK < excess.high:
            excess = _excess(*self._bench.sharpened(pair))
        return excess is not None and excess.high <= ADDED_RISK


def _excess(trial: Trial, awake: Trial) -> Estimate | None:
    return trial.figure.change_from(awake.figure)


def _gains(one: Setting, awake: Setting) -> dict[str, Estimate | None]:
    """A setting against always on, by the JSON keys."""
    gains: dict[str, Estimate | None] = {"kwh_saved_a_year": exactly(awake.kwh - one.kwh)}
    if one.money:
        gains["money_saved_a_year"] = one.saving(awake)
    return gains | {"excess": _excess(one.trial, awake.trial) if one.rule else None}


def _rule_cells(rule: SleepSpec | None) -> dict[str, Any]:
    values = {name: rule and getattr(rule, name) for name in ("load", "below", "delay")}
    return {name: list(value) if isinstance(value, tuple) else value for name, value in values.items()}


def _row(one: Setting, awake: Setting, settings: Sequence[Setting], chosen: object, given: object) -> dict[str, Any]:
    service = one.trial.result.service
    figures = {"kwh_a_year": exactly(one.kwh), "starts_a_year": exactly(one.starts)}
    figures |= {"money_a_year": one.money} if one.money else {}
    yearly = columns(**figures, minutes_down_a_year=service.minutes_down_a_year if service else None)
    row = {"setting": one.name, **_rule_cells(one.rule), **yearly, **one.trial.cells()} | columns(**_gains(one, awake))
    row["on_front"] = not any(other.outdoes(one) for other in settings)
    return row | {"chosen": one.rule == chosen, "given": one.rule is not None and one.rule == given}


def _table(settings: Sequence[Setting], rows: Sequence[dict[str, Any]]) -> Rows:
    """Of the settings that switch alike, one is enough."""
    priced = settings[0].money is not None
    shown = {one.trial.scenario for one, row in zip(settings, rows, strict=True) if row["chosen"] or row["given"]}
    table = [
        ["wake at, delay", "kWh lost a year", "starts a year", *["money a year"] * priced, settings[0].trial.by, ""]
    ]
    for one, row in zip(settings, rows, strict=True):
        marks = ", ".join(mark for mark in ("chosen", "given") if row[mark])
        if one.trial.scenario in shown and not marks:
            continue
        shown.add(one.trial.scenario)
        money = [_spread_text(one.money)] if one.money else []
        table.append([one.name, number_text(one.kwh), number_text(one.starts, 3), *money, one.trial.text(), marks])
    return table


def _threshold_table(scenario: Scenario, rule: SleepSpec) -> Rows:
    def cell(on: int, share: float | None) -> str:
        watts = on * (share or 0) * (scenario.channel.rating or 0)
        return "" if share is None else f"{share:.0%} each, {number_text(watts, 3)} W in all"

    cells = [(str(one.on), cell(one.on, one.wake), cell(one.on, one.sleep)) for one in thresholds(scenario, rule)]
    return [("channels on", "wake another above", "let one sleep below"), *cells]


def _spread_text(figure: Estimate, digits: int = 4) -> str:
    """A figure in little room, with the wider side of its interval."""
    reach = max(figure.high - figure.value, figure.value - figure.low)
    return number_text(figure.value, digits) + (f" ± {number_text(reach, 2)}" if figure.precision > 10**-digits else "")


def _verdict(chosen: Setting, refused: Setting | None, awake: Setting, goal: Requirement | None) -> list[str]:
    limit = f"reaches {goal.text}" if goal else "is shown to add at most a tenth to the risk"
    if chosen.rule:
        hangs = goal is None and chosen.trial.result.depends_on
        order = "If the bus holds up while a channel wakes, let" if hangs else "Let"
        lines = [f"{order} channels sleep ({chosen.name}): that saves {_saved_text(chosen, awake)}."]
        risk = f"It has {chosen.trial.words()}, against {value_text(awake.trial.estimate)} always on."
        lines.append(goal.line(chosen.trial, "It") if goal else risk)
        keys = {f"sleep.{name}": value for name, value in chosen.rule if value not in (None, False) or name == "delay"}
        return [*lines, f"Set {one_line(toml_lines(keys))}."]
    if refused is None:
        return [f"Keep the channels on: none of the settings tried saves {'money' if awake.money else 'energy'}."]
    lines = [f"Keep the channels on: no setting that clearly saves {'money' if awake.money else 'energy'} {limit}."]
    risk = f"{refused.trial.words(bool(goal))}, against {value_text(awake.trial.estimate)} always on"
    lines.append(f"The most that sleeping saves ({refused.name}) is {_saved_text(refused, awake)}, with {risk}.")
    if goal is None:
        return [*lines, "To allow more risk than that, give a --target or an --availability."]
    return lines if goal.standing(chosen.trial) == "meets" else [*lines, goal.line(chosen.trial, "Always on")]


def _saved_text(one: Setting, awake: Setting) -> str:
    saved = awake.kwh - one.kwh
    energy = f"{number_text(saved, 3)} kWh a year ({saved / (awake.kwh or 1):.1%} of the losses)"
    return f"{energy} and {_spread_text(one.saving(awake), 3)} in money" if one.money else energy


def _assumptions(scenario: Scenario, tariff: Tariff | None) -> list[str]:
    details = [
        f"Always on keeps {scenario.converter.on} channels running. Like the other rows, it is down only when the load "
        "of the moment is not carried.",
        "Energy and starts are those of a converter in which nothing fails. Starts are those of one channel.",
    ]
    if tariff and tariff.channel and not scenario.maintained:
        details.append("Nothing is replaced, so the money counts the channels lost up to the converter's failure.")
    return details
