"""A system as a TOML file gives it, and a fault tree as an Open-PSA file does. The engines take either."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from rotawatt.model.figures.stamp import FORMAT
from rotawatt.model.system import expression
from rotawatt.model.system.event_laws import EventLaws
from rotawatt.model.system.sections import Element, Fleet, Logic, SystemMaintenance, SystemMission
from rotawatt.model.system.structure import Formula, Structure, all_of, any_of, inputs_first, names_under
from rotawatt.model.tables import Format
from rotawatt.model.values import limits, units
from rotawatt.model.values.errors import InputError, LimitError, located, shown, suggest
from rotawatt.model.values.named import Named
from rotawatt.model.values.spec import Spec


class System(Spec):
    """A supply system, frozen and validated. Each table is a dict with the file's keys.

    >>> pair = System(system={"works": "a or b"}, elements={"a": {"reliability": 0.9}, "b": {"reliability": 0.9}})
    >>> pair.replace({"elements.a.reliability": 0.99}).elements["a"].failure_probability
    0.01
    """

    format: Format = Field(default=FORMAT, description="The version of the file format.")
    system: Logic
    groups: dict[str, str] = Field(default_factory=dict, description="Named expressions, for use as elements are.")
    elements: dict[str, Element] = Field(description="The elements by name. Standby sources are called in this order.")
    mission: SystemMission = Field(default_factory=SystemMission)
    fleet: Fleet = Field(default_factory=Fleet)
    maintenance: SystemMaintenance = Field(default_factory=SystemMaintenance)

    @cached_property
    def structure(self) -> Structure:
        """When the system is down."""
        return Structure.of(self._top(), self._groups, self.elements)

    @cached_property
    def covered(self) -> dict[str, list[int]]:
        """By standby source: the success paths of its `standby_for`, a bit word each. It waits while one is whole."""
        numbers = {name: number for number, name in enumerate(self.elements)}
        found, needs = {}, {}
        for name, element in self.elements.items():
            if element.standby_for:
                with located(f"elements.{name}.standby_for"):
                    part = Structure.of(all_of([*map(self._resolve, element.standby_for)]), self._groups, numbers)
                    if (paths := part.path_matrix(limits.STANDBY_PATHS)) is None:
                        raise LimitError(f"has more than the limit of {limits.STANDBY_PATHS:,} success paths")
                bits = [1 << numbers[other] for other in part.names]
                found[name] = [sum(bit for k, bit in enumerate(bits) if path >> k & 1) for path in paths]
                needs[name] = all_of(part.names)
        inputs_first(needs, "standby_for lists")
        return found

    @property
    def unused_groups(self) -> list[str]:
        """The groups that neither [system] nor any `standby_for` comes to."""
        covered = [self._resolve(name) for element in self.elements.values() for name in element.standby_for]
        used = names_under(all_of([self._top(), *covered]), self._groups)
        return [name for name in self.groups if name not in used]

    def replace(self, changes: Mapping[str, Any] | None = None, /, **more: Any) -> Self:
        """A validated copy with some keys changed, as in `{"elements.diesel.repair_time": "2 d"}`."""
        groups = {f"groups.{name}": text for name, text in self.groups.items()}
        merging = self.model_copy(update={"elements": Named(self.elements)})
        return merging._changed(groups | self._by_name(changes, more))

    @cached_property
    def _names(self) -> dict[str, str]:
        """Those of the elements and the groups, by their folded forms."""
        known: dict[str, str] = {}
        for table, names in (("elements", self.elements), ("groups", self.groups)):
            for name in names:
                if (folded := name.strip().casefold()) in known:
                    raise InputError(f"{table}.{name}: this name is taken, by {shown(known[folded])}")
                known[folded] = name
        return known

    def _resolve(self, name: str) -> str:
        if (found := self._names.get(name.strip().casefold())) is None:
            raise InputError(f"unknown name {shown(name)}; {suggest(name, self._names.values())}")
        return found

    @cached_property
    def _groups(self) -> dict[str, Formula | str]:
        groups = {}
        for name, text in self.groups.items():
            with located(f"groups.{name}"):
                groups[name] = expression.parse(text, self._resolve)
        return {name: groups[name] for name in inputs_first(groups, "groups")}

    def _top(self) -> Formula | str:
        given = [key for key in Logic.model_fields if getattr(self.system, key) is not None]
        if len(given) != 1:
            raise InputError(
                f"system: must have one of paths, cut_sets and works; it has {' and '.join(given) or 'none'}"
            )
        if self.system.works is not None:
            with located("system.works"):
                return expression.parse(self.system.works, self._resolve)
        inner, outer = (any_of, all_of) if self.system.paths else (all_of, any_of)
        rows = []
        for number, names in enumerate(getattr(self.system, given[0]), 1):
            with located(f"system.{given[0]}[{number}]"):
                if not names:
                    raise InputError("is empty, and must name at least one element")
                rows.append(inner([self._resolve(name) for name in names]))
        return outer(rows)

    @classmethod
    def _rewrite(cls, data: dict[str, Any]) -> dict[str, Any]:
        if isinstance(data.get("elements"), Mapping):
            limits.require(len(data["elements"]), limits.SYSTEM_ELEMENTS, "elements")
        return {"system": {}} | data

    @classmethod
    def _unknown(cls, key: str) -> str:
        if key in ("converter", "channel"):
            return "this looks like a converter scenario, which `rotawatt run` takes"
        for name, table in cls.model_fields.items():
            if key in getattr(table.annotation, "model_fields", ()):
                return f"it belongs under [{name}]"
        return suggest(key, cls.model_fields)

    @model_validator(mode="after")
    def _check(self) -> Self:
        used = set(self.structure.names)
        if unused := [name for name in self.elements if name not in used]:
            raise InputError(f"elements: [system] makes no use of {shown(unused)[1:-1]}; use or remove each element")
        _ = self.covered
        for name, element in self.elements.items():
            if self.mission.duration is None and not element.timeless:
                raise InputError(f"mission.duration: is required, because the state of {shown(name)} depends on time")
        return self


@dataclass(frozen=True, repr=False)
class FaultTree:
    """The gate `top` of an Open-PSA file, with the basic events below it as elements."""

    top: str
    structure: Structure
    elements: Mapping[str, Element]
    mission: SystemMission
    digest: str  # SHA-256 of the file's text
    fleet: Fleet = field(default_factory=Fleet)
    laws: EventLaws | None = None  # of the events, unless the elements' first failures say all
    followed: bool = True  # whether the elements follow those laws; if not, they are as at the mission's end

    covered: ClassVar[Mapping[str, list[int]]] = {}  # it has no standby sources

    def to_dict(self) -> dict[str, Any]:
        """What identifies the tree in a saved result."""
        tables = {"mission": self.mission.to_dict(), "fleet": self.fleet.to_dict()}
        instant = self.mission.duration if self.laws else None
        return {"top": self.top, "events": len(self.elements), "sha256": self.digest, "instant": instant, **tables}

    def __repr__(self) -> str:
        return f"FaultTree(top={self.top!r}, {len(self.elements):,} basic events)"


Supply = System | FaultTree


def horizons(supply: Supply) -> tuple[float, float]:
    """The mission's duration and the service life. Where nothing depends on time, any will do, and it is a year."""
    duration = supply.mission.duration or units.YEAR
    return duration, supply.fleet.service_life or duration


def over(supply: Supply, end: float) -> Supply:
    """`supply` with a mission of `end`, if it has one."""
    if supply.mission.duration is None:
        return supply
    mission = supply.mission.replace(duration=end)
    if isinstance(supply, System):
        return supply.model_copy(update={"mission": mission})
    return replace(supply, mission=mission)


def any_recovers(supply: Supply) -> bool:
    """Whether some element is a converter that passes on its outages."""
    return any(element.recovers for element in supply.elements.values())


def crews_of(supply: Supply) -> int | None:
    """How many repairs can be under way at once; None if none ever waits."""
    if isinstance(supply, FaultTree):
        return None
    crews = supply.maintenance.crews
    return int(crews) if crews < sum(element.repaired for element in supply.elements.values()) else None


def longest_outage(supply: Supply, transfers: bool = True) -> float:
    """Roughly how long the longest interruption of a coherent system can be; or the longest without `transfers`."""
    duration, crews = horizons(supply)[0], crews_of(supply)
    queue = sum(part.repair_time for part in supply.elements.values() if part.repaired) / crews if crews else 0.0

    def time_out(element: Element) -> float:
        transfer = element.transfer_time[1] if element.transfer_time and transfers else 0.0
        if not element.can_fail:
            return transfer
        repair, hidden = element.repair_time, element.inspection_period if element.detection < 1 else 0.0
        if element.recovers and element.converter and element.converter.at_site:
            return duration
        if element.recovers and element.converter:
            upkeep = element.converter.maintenance
            wait = upkeep.lead_time if math.isfinite(upkeep.stock) else 0.0
            return transfer + min(3 * upkeep.repair_time + wait, upkeep.service_period)
        return transfer + hidden + queue + (3 * repair if element.repair == "exponential" else repair)

    return min(duration, supply.structure.worst_cut([time_out(part) for part in supply.elements.values()], min))
