"""What every converter engine returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rotawatt.model.answer import summary
from rotawatt.model.figures.doubt import doubt_record, recorded_doubts
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.stamp import recorded, revived, stamped
from rotawatt.model.figures.summary import Summary, Viewable
from rotawatt.model.findings import CURVE_COLUMNS, Dependence, Findings
from rotawatt.model.remarks import idle_remarks
from rotawatt.model.scenario import Scenario
from rotawatt.model.service import FIGURES, Service

_HOW = ("method", "runs", "seed", "partial", "mission_only", "precision", "policy")
_OWN_FIGURES = ("unreliability", "mttf", "gamma_life", "causes", "if_faultless")


def gives_no(why: str, *figures: str) -> str:
    """The note on `figures` that a sample cannot support."""
    return f"{why}, so they give no {' or '.join(figures)}."


CUT_OFF = "Histories end with the mission"
NO_LIVES = gives_no(CUT_OFF, "MTTF", "gamma-percent life"), gives_no(CUT_OFF, "MTTF")
"""The notes of a result whose histories end with the mission."""


def curve_times(duration: float, mttf: float | None = None) -> Floats:
    """Where the curve is given: 100 steps over the mission and, if the mean life is known, up to 60 on to thrice it."""
    times = np.arange(101) / 100 * duration
    if mttf is None:
        return times
    later = np.arange(1, 61) * (mttf / 20)
    return np.concatenate([times, later[later > duration]])


@dataclass(frozen=True, repr=False)
class Result(Findings, Viewable):
    """A scenario's reliability. Each figure is an `Estimate`; one that the run cannot support is None.

    Attributes
    ----------
    unreliability, reliability
        The probability of at least one outage within the mission, and of none. `curve` gives them over time.
    mttf, gamma_life
        In hours: the mean time to the first outage, and the time at which reliability falls to `mission.gamma`.
    causes
        The mean number of channels lost in a mission, by mode or other cause, up to the first outage.
    service
        The figures of a converter in service. The chief ones, such as `unavailability` and `cost`, are attributes too.
    depends_on
        The figures at the other end of each key that the scenario leaves unsaid, where that more than doubles them.
    if_faultless
        On several feeds: the unavailability with channels that never fail.
    method, runs, seed, mission_only, precision, policy
        How it was run; `policy` is its name. `rotawatt.repeat` runs it again.
    notes
        Why a figure is missing or in doubt, and remarks on the input. `details` are those that change no decision.
    """

    def summary(self) -> Summary:
        idle = {*self.details, *NO_LIVES, *idle_remarks(self.scenario)}
        how = self.method + (f", {self.runs:,} histories, seed {self.seed}" if self.runs else "")
        return summary(self, [note for note in self.notes if note not in idle])._replace(
            details=[
                f"Method: {how}{f', under the policy {self.policy}' if self.policy else ''}.",
                *(note for note in self.notes if note in idle),
            ]
        )

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` gives it."""
        inputs: dict[str, Any] = {"scenario": self.scenario.to_dict()}
        inputs |= dict(zip(("method", "runs"), self.asked or (), strict=False))
        inputs |= {"precision": self.precision, "mission_only": self.mission_only}
        record = {name: getattr(self, name) for name in (*_HOW, *_OWN_FIGURES, "channel_life", "depends_on")}
        record |= {name: self.service and getattr(self.service, name) for name in FIGURES}
        record |= {"verdict": " ".join(self.summary().answer), "notes": self.notes, "details": self.details}
        curve = {"reliability": 1 - self.points[:, 1], **dict(zip(CURVE_COLUMNS, self.points.T, strict=True))}
        record |= {**doubt_record(self.doubts), "curve": curve, "states": self.state_points}
        return stamped({**recorded(record), "inputs": inputs})

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """The result that `to_dict` described."""
        inputs = data["inputs"]
        scenario = Scenario.as_stored(inputs["scenario"])
        how = {**inputs, **data}  # earlier releases had some of it only among the inputs
        return cls(
            **{name: how[name] for name in _HOW if name in how},
            **{name: revived(data[name]) for name in _OWN_FIGURES if name in data},
            scenario=scenario,
            service=Service.from_record(data, scenario),
            points=np.array([data["curve"][name] for name in CURVE_COLUMNS], float).T,
            state_points=data["states"] and {name: np.array(column) for name, column in data["states"].items()},
            notes=tuple(data["notes"]),
            doubts=recorded_doubts(data),
            details=tuple(data.get("details", ())),
            depends_on=tuple(Dependence(**revived(one)) for one in data.get("depends_on", ())),
            asked=(inputs["method"], inputs.get("runs")) if "method" in inputs else None,
        )
