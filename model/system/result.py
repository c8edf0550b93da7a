"""What every method says about a system."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from rotawatt.model.figures.doubt import Doubt, doubt_record
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.stamp import recorded, stamped
from rotawatt.model.figures.summary import Summary, Viewable
from rotawatt.model.findings import CURVE_COLUMNS, Dependence
from rotawatt.model.system import answer
from rotawatt.model.system.ranking import ElementFigures
from rotawatt.model.system.system import Supply

if TYPE_CHECKING:
    import pandas as pd

MISSION_MEANS = ("unavailability", "interruptions", "interruption_length", "failures")
"""The figures of a mission that do not depend on the order of its interruptions."""

_FIGURES = ("unreliability", "probability", "mttf", "availability", *MISSION_MEANS)


@dataclass(frozen=True)
class MinimalSets:
    """How many minimal sets there are, and the likeliest of them; the shortest, where they have no probability."""

    count: int
    sets: Sequence[tuple[str, ...]]
    probabilities: Sequence[float] | None


@dataclass(frozen=True, repr=False)
class SystemResult(Viewable):
    """A system's reliability. A figure that the method cannot support is None.

    `interruptions` and `failures` (those longer than the tolerated gap) are per mission, and `fleet_failures` is for
    the whole fleet over its service life. `ranking` starts with the weakest element. `exact_figures` names
    those of a sampled result that the decision diagram gave. `probability` is a fault tree's: that its top event
    holds at the mission's end.
    """

    system: Supply
    method: str
    unreliability: Estimate | None
    ranking: Sequence[ElementFigures]
    mttf: Estimate | None = None
    unavailability: Estimate | None = None
    interruptions: Estimate | None = None
    interruption_length: Estimate | None = None
    failures: Estimate | None = None
    fleet_failures: Estimate | None = None
    points: Floats | None = field(default=None, compare=False)  # rows of CURVE_COLUMNS
    cut_sets: MinimalSets | None = None
    path_sets: MinimalSets | None = None
    nodes: int | None = None
    runs: int | None = None
    seed: int | None = None
    partial: bool = False
    notes: tuple[str, ...] = ()
    details: tuple[str, ...] = ()
    probability: Estimate | None = None
    depends_on: tuple[Dependence, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    exact_figures: tuple[str, ...] = ()

    @property
    def reliability(self) -> Estimate | None:
        """The probability of no system failure in the mission."""
        return self.unreliability and self.unreliability.complement()

    @property
    def availability(self) -> Estimate | None:
        """The mean share of the mission in which the system works."""
        return self.unavailability and self.unavailability.complement()

    @property
    def elements(self) -> "pd.DataFrame":
        """A row per element, the weakest first. An estimate `x` has its interval in `x_low` and `x_high`."""
        import pandas as pd

        columns: dict[str, list[Any]] = {}
        for name, values in zip(ElementFigures._fields, zip(*self.ranking, strict=True), strict=False):
            if any(isinstance(value, Estimate) for value in values):
                for suffix, part in (("", "value"), ("_low", "low"), ("_high", "high")):
                    columns[name + suffix] = [value and getattr(value, part) for value in values]
            elif any(value is not None for value in values):
                columns[name] = list(values)
        return pd.DataFrame(columns or {"element": []})

    @property
    def curve(self) -> "pd.DataFrame | None":
        """`unreliability` against `time`, between `low` and `high`; None if nothing depends on time."""
        import pandas as pd

        return None if self.points is None else pd.DataFrame(self.points, columns=list(CURVE_COLUMNS))

    def noted(self, *notes: str) -> "SystemResult":
        """A copy with more notes."""
        return replace(self, notes=(*self.notes, *notes))

    def detailed(self, *details: str) -> "SystemResult":
        """A copy with more details."""
        return replace(self, details=(*self.details, *details))

    def summary(self) -> Summary:
        return answer.summary(self)

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` gives it."""

        def plain(value: Any) -> Any:
            return dict(vars(value)) if isinstance(value, Estimate | MinimalSets) else value

        life = self.system.fleet.service_life or self.system.mission.duration
        record = {
            **{name: getattr(self, name) for name in ("method", "runs", "seed", "partial", "nodes")},
            **{name: plain(getattr(self, name)) for name in _FIGURES},
            "fleet": {"size": self.system.fleet.size, "service_life": life, "failures": plain(self.fleet_failures)},
            "elements": [{key: plain(value) for key, value in row._asdict().items()} for row in self.ranking],
            "cut_sets": plain(self.cut_sets),
            "path_sets": plain(self.path_sets),
            "depends_on": recorded(self.depends_on),
            "exact_figures": list(self.exact_figures),
            **doubt_record(self.doubts),
            **self.summary().record(),
            "inputs": {"system": self.system.to_dict()},
            "curve": None if self.points is None else dict(zip(CURVE_COLUMNS, self.points.T.tolist(), strict=True)),
        }
        return stamped(record)
