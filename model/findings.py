"""The figures of one run of a converter."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar, cast

from rotawatt.model.channel_life import ChannelLife, channel_life
from rotawatt.model.figures.doubt import Doubt
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.modes import OTHER_LOSSES
from rotawatt.model.scenario import Scenario
from rotawatt.model.service import Service

if TYPE_CHECKING:
    import pandas as pd

CAUSES = ("random", "wear", "standby", *OTHER_LOSSES)
"""The keys that `Result.causes` always has. The names of [modes] join them."""

_NO_LOSSES = dict.fromkeys(CAUSES, Estimate(0.0, 0.0, 0.0))

Figure = TypeVar("Figure")

CURVE_COLUMNS = ("time", "unreliability", "low", "high")


class Dependence(NamedTuple):
    """The figures with another `value` for a `key` that the scenario leaves unsaid."""

    key: str
    value: float
    unreliability: Estimate
    unavailability: Estimate | None = None


class _OfService(Generic[Figure]):
    """A figure of a result's `service`, as an attribute of the result. It is None without a service."""

    def __init__(self, meaning: str) -> None:
        self.__doc__ = meaning

    def __set_name__(self, _: type, name: str) -> None:
        self._name = name

    def __get__(self, result: "Findings | None", _: type) -> Figure | None:
        return cast(Figure | None, self if result is None else result.service and getattr(result.service, self._name))


@dataclass(frozen=True, repr=False)
class Findings:
    """What a run found. `Result` adds its summary and its record."""

    scenario: Scenario
    method: str
    unreliability: Estimate
    mttf: Estimate | None
    gamma_life: Estimate | None
    points: Floats = field(compare=False)  # rows of CURVE_COLUMNS
    causes: Mapping[str, Estimate] | None = None
    state_points: Mapping[str, Floats] | None = field(default=None, compare=False)
    runs: int | None = None
    seed: int | None = None
    partial: bool = False
    notes: tuple[str, ...] = ()
    service: Service | None = None
    doubts: tuple[Doubt, ...] = ()  # why an interval may not hold; each is among the notes too
    details: tuple[str, ...] = ()  # the notes that change no decision, such as the method; likewise among the notes
    depends_on: tuple[Dependence, ...] = ()  # the largest first
    if_faultless: Estimate | None = None  # the unavailability that the feeds alone cause, where there are several
    mission_only: bool = False
    precision: float | None = None  # as it was asked for
    policy: str | None = None
    asked: tuple[str, int | None] | None = None  # the method and the runs, which may differ from those that it took

    unavailability = _OfService[Estimate]("The mean share of the mission for which the converter is down.")
    availability = _OfService[Estimate]("The mean share of the mission for which it is up.")
    outages = _OfService[Estimate]("The mean number of outages in a mission, dropouts among them.")
    replacements = _OfService[Estimate]("The mean number of new channels put in during a mission.")
    energy_lost = _OfService[Estimate]("The mean kWh lost in a mission.")
    on_battery = _OfService[Estimate]("The mean share of the mission on battery.")
    throttled = _OfService[Estimate]("The mean share of the mission at reduced power.")
    unserved = _OfService[Estimate]("The share of the energy demanded that is not served.")
    energy_not_served = _OfService[Estimate]("The same in kWh a mission; None without a rating.")
    downtime_causes = _OfService[Mapping[str, Estimate]]("The unavailability, by the cause that began each outage.")
    cost = _OfService[Estimate]("The mean cost of a mission, at the prices of [cost].")
    cost_parts = _OfService[Mapping[str, Estimate]]("The same under each key of [cost].")

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", tuple(dict.fromkeys([*self.notes, *map(str, self.doubts), *self.details])))
        if self.causes:
            object.__setattr__(self, "causes", _NO_LOSSES | dict(self.causes))

    @property
    def reliability(self) -> Estimate:
        """The probability of surviving the mission."""
        return self.unreliability.complement()

    @property
    def channel_life(self) -> ChannelLife | None:
        """The B10 and the mean life of one channel that stays on, and each mode's share of its failures."""
        return channel_life(self.scenario)

    @property
    def curve(self) -> "pd.DataFrame":
        """`reliability` and `unreliability` against `time`; `low` and `high` bound the unreliability."""
        import pandas as pd

        frame = pd.DataFrame(self.points, columns=list(CURVE_COLUMNS))
        frame.insert(1, "reliability", 1 - frame["unreliability"])
        return frame

    @property
    def states(self) -> "pd.DataFrame | None":
        """From the exact engine: the probability of each state (a column) at the curve's times (the index)."""
        import pandas as pd

        if self.state_points is None:
            return None
        return pd.DataFrame(dict(self.state_points), index=pd.Index(self.points[:, 0], name="time"))
