"""What the model takes for granted about a scenario, in sentences."""

from collections.abc import Iterator

from rotawatt.model.figures.wording import joined, share_text, time_text
from rotawatt.model.modes import mode_table
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.lists import varies


def assumptions(scenario: Scenario) -> list[str]:
    """Those that a reviewer should weigh."""
    return [
        "Random failures come at a constant rate for a given load and temperature (Arrhenius' law).",
        _wear(scenario),
        _common_causes(scenario),
        _conditions(scenario),
        *_switching(scenario),
        _detection(scenario),
        *_site(scenario),
        _upkeep(scenario),
        _central_node(scenario),
        "Intervals cover sampling or numerical error only. Errors in the inputs are usually larger.",
    ]


def _common_causes(scenario: Scenario) -> str:
    shock = "a shock fails all channels that are on" if scenario.common_cause.beta else "there are no shocks"
    short = "may pull" if scenario.common_cause.bus_fault else "never pulls"
    if scenario.common_cause.beta or scenario.common_cause.bus_fault:
        return f"As for common causes, {shock}, and a failing channel {short} the bus down."
    return (
        "No common cause is given, such as a surge, a failed fan or a short on the bus. One may well outweigh the rest."
    )


def _conditions(scenario: Scenario) -> str:
    ranges = scenario.demand_range, scenario.ambient_range
    load, ambient = ("follows its profile" if varies(ends) else "is constant" for ends in ranges)
    sleeping = " Channels wake and sleep with the load." if scenario.sleep else ""
    return f"The load {load}, and the ambient temperature {ambient}.{sleeping}"


def _wear(scenario: Scenario) -> str:
    ageing = [mode for mode in mode_table(scenario) if mode.ageing]
    if not ageing:
        return "Channels do not wear out."
    running = [mode.name for mode in ageing if mode.while_off]
    rest = f"only {joined(running)} age{'s' * (len(running) == 1)} at rest" if running else "nothing ages at rest"
    laws = "by a Weibull law" if len(ageing) == 1 and scenario.wear else "each part by itself and by its own law"
    return f"Channels also wear out, {laws}, in their stressed hours on; {rest}, and rest removes no age."


def _switching(scenario: Scenario) -> Iterator[str]:
    if scenario.dropout:
        yield "A dropout, while a spare starts with too few channels on, is a failure and an outage of no length."
    elif scenario.switching.stated_dropout == 0:
        yield "The bus holds up while a spare starts."


def _detection(scenario: Scenario) -> str:
    unseen = []
    if scenario.hides:
        unseen.append("A spare's failure stays unknown until someone tries to start it, or comes on a visit.")
    if missed := scenario.maintenance.missed:
        unseen.append(f"Of the failures at work, {share_text(missed)} go unseen until a stop, a test or a shortage.")
    return " ".join(unseen) or "Every failure is known at once, that of a spare too."


def _site(scenario: Scenario) -> Iterator[str]:
    if not scenario.supplies:
        yield "The input never fails. At a real site, its outages often outweigh those of the channels."
    else:
        apart = ", but for those of the mains behind them" if scenario.mains else ""
        several = f" The feeds' outages are independent{apart}." if len(scenario.feeds) > 1 else ""
        yield f"Outages of the input come at random, and each kind has an exponential length.{several}"
    if any(feed.generator for feed in scenario.feeds.values()):
        yield "A generator is sound and fuelled at each outage, and is not tried twice in one."
    if scenario.battery:
        yield "The battery gives its whole capacity at any load and temperature, and does not age."
    if scenario.throttle:
        yield "Time at reduced power is no outage."


def _upkeep(scenario: Scenario) -> str:
    upkeep, parts = scenario.maintenance, []
    if not scenario.maintained:
        return "Nothing is repaired during the mission."
    if scenario.repaired:
        mean = "" if upkeep.repair == "fixed" else " on average"
        parts.append(f"A repair takes {time_text(upkeep.repair_time)}{mean}, once a crew and a part are free.")
    if scenario.visited:
        parts.append(f"Visits come {time_text(upkeep.service_period)} apart, take no time and bring their own parts.")
    if scenario.called_out:
        parts.append(f"An outage brings a visit {time_text(upkeep.call_out)} later.")
    return " ".join([*parts, "The unreliability is the chance of at least one outage."])


def _central_node(scenario: Scenario) -> str:
    if not scenario.control.central_rate:
        return "The central node never fails."
    effect = "is an outage" if scenario.node_outage_rate else "ends all switching"
    return f"A failure of the central node {effect}."
