"""Notes on the keys of a system that do nothing, or ask the impossible."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator

from rotawatt.model.figures.wording import joined
from rotawatt.model.remarks import idle_remarks as idle_in_converter
from rotawatt.model.remarks import remarks as converter_remarks
from rotawatt.model.system.sections import Element
from rotawatt.model.system.system import Supply, System, crews_of, horizons
from rotawatt.model.system.ties import TIE
from rotawatt.model.values.errors import shown


def remarks(supply: Supply, idle: Collection[str] = ()) -> list[str]:
    """A sentence each. `idle` names the elements that are in no minimal cut set, where that is known."""
    if not isinstance(supply, System):
        return []
    names = defaultdict(list)
    for name, element in supply.elements.items():
        for remark in (
            *_on_upkeep(element, max(horizons(supply))),
            *_on_standby(supply, name),
            *_on_converter(element, supply),
        ):
            names[remark].append(name)
    for name in idle:
        names["the system works or not whatever its state; see [system]."].append(name)
    for name in supply.unused_groups:
        names["no use is made of this group."].append(name)
    return [*(f"{shown(its, 200).strip('[]')}: {remark}" for remark, its in names.items()), *_on_tables(supply)]


def idle_remarks(supply: Supply) -> list[str]:
    """Those of `remarks` that only say that a key changes nothing."""
    scenarios = {part.converter for part in supply.elements.values() if part.converter}
    duration = {"mission.duration": horizons(supply)[0]}
    idle = (" no effect", *(remark for one in scenarios for remark in idle_in_converter(one.replace(duration))))
    return [remark for remark in remarks(supply) if any(words in remark for words in idle)]


def _on_upkeep(element: Element, horizon: float) -> Iterator[str]:
    inspected, hides = math.isfinite(element.inspection_period), element.detection < 1
    if not element.can_fail and (element.repaired or inspected or hides):
        yield "it never fails, so its repair, detection and inspection have no effect."
    elif (inspected or hides) and element.recovers:
        yield "detection and inspection_period have no effect, since the converter's own maintenance brings it back."
    elif (inspected or hides) and not (element.repaired or element.standby):
        yield "detection and inspection_period have no effect without a repair_time."
    elif inspected and not hides:
        yield "inspection_period has no effect while detection = 1."
    elif inspected and element.inspection_period >= horizon:
        yield "inspection_period has no effect, since the first inspection would come after the mission."
    elif element.detection == 0 and not inspected and not element.standby:
        yield "repair_time has no effect, since with detection = 0 and no inspection_period no failure is ever found."
    if element.repaired and element.repair == "fixed" and element.repair_time >= horizon:
        yield "repair_time is as long as the mission, so no repair ends within it."
    elif element.repaired and (element.failure_rate or 0) * element.repair_time > 1:
        yield "a repair takes longer than the mean life. Check the units: rates are per hour."


def _on_standby(system: System, name: str) -> Iterator[str]:
    element, gap = system.elements[name], system.mission.tolerated_gap
    if element.transfer_time is None:
        return
    shortest, number = element.transfer_time[0], system.structure.names.index(name)
    never_out = sum(1 << place for place, other in enumerate(system.elements.values()) if not other.can_fail)
    others = (1 << len(system.elements)) - 1 - (1 << number)
    if element.transfer_probability == 0:
        yield "with transfer_probability = 0 it never comes in."
    elif any(not path & ~never_out for path in system.covered.get(name, ())):
        yield "it is never called, since what it stands by for never fails."
    elif shortest >= max(horizons(system)):
        yield "transfer_time is as long as the mission, so it never comes in."
    elif not system.structure.works(others):
        yield "it is a standby source, but the system cannot work without it, and so starts with an interruption."
    elif shortest > gap * (1 + TIE) and not element.standby_for:
        yield "it cannot come in within mission.tolerated_gap, so each call is a system failure."


def _on_converter(element: Element, system: System) -> Iterator[str]:
    if element.converter is None:
        return
    if element.comes_back and not element.recovers:
        key = "repair_time" if element.repaired else "standby_rate"
        yield f"with a {key} of the element's, the converter's first outage ends its life."
    yield from converter_remarks(element.converter.replace({"mission.duration": horizons(system)[0]}))


def _on_tables(system: System) -> Iterator[str]:
    elements, mission = system.elements.values(), system.mission
    fed = [name for name, part in system.elements.items() if part.converter and part.converter.supplies]
    if len(fed) > 1:
        yield f"The mains of {joined(list(map(shown, fed[:5])))} fail apart; make one that they share an element."
    if math.isfinite(system.maintenance.crews) and crews_of(system) is None:
        why = "no repair ever waits" if any(part.repaired for part in elements) else "no element has a repair_time"
        yield f"maintenance.crews has no effect, since {why}."
    if mission.tolerated_gap and not any(part.repaired or part.standby or part.recovers for part in elements):
        yield "mission.tolerated_gap has no effect, since without repair or a standby source no interruption ends."
    elif mission.duration and mission.tolerated_gap >= mission.duration:
        yield "mission.tolerated_gap is as long as the mission. Check its unit: a bare number is hours."
    if all(part.timeless for part in elements):
        times = {"mission.duration": mission.duration, "fleet.service_life": system.fleet.service_life}
        yield from (f"{key} has no effect, since every element has a fixed probability." for key in times if times[key])
