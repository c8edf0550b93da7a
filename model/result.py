"""What every converter engine returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from rotawatt.model.answer import summary
from rotawatt.model.figures.doubt import doubt_record, recorded_doubts
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.stamp import stamped
from rotawatt.model.figures.summary import Summary, Viewable
from rotawatt.model.findings import CURVE_COLUMNS, Dependence, Findings
from rotawatt.model.remarks import idle_remarks
from rotawatt.model.scenario import Scenario
from rotawatt.model.service import Service, service_record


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
        figures = {name: getattr(self, name) for name in ("unreliability", "mttf", "gamma_life")}
        inputs: dict[str, Any] = {"scenario": self.scenario.to_dict()}
        inputs |= dict(zip(("method", "runs"), self.asked or (), strict=False))
        inputs |= {"precision": self.precision, "mission_only": self.mission_only}
        record: dict[str, Any] = {
            "method": self.method,
            "runs": self.runs,
            "seed": self.seed,
            "partial": self.partial,
            "mission_only": self.mission_only,
            "precision": self.precision,
            "policy": self.policy,
            **{name: figure and figure.to_dict() for name, figure in figures.items()},
            **service_record(self.service),
            "causes": self.causes and {cause: mean.to_dict() for cause, mean in self.causes.items()},
            "channel_life": (life := self.channel_life) and life.to_dict(),
            "depends_on": [one.to_dict() for one in self.depends_on],
            "if_faultless": self.if_faultless and self.if_faultless.to_dict(),
            "verdict": " ".join(self.summary().answer),
            "notes": list(self.notes),
            "details": list(self.details),
            **doubt_record(self.doubts),
            "inputs": inputs,
            "curve": {"reliability": (1 - self.points[:, 1]).tolist()}
            | dict(zip(CURVE_COLUMNS, self.points.T.tolist(), strict=True)),
            "states": self.state_points and {name: column.tolist() for name, column in self.state_points.items()},
        }
        return stamped(record)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Result":
        """The result that `to_dict` described."""
        inputs = data["inputs"]
        scenario = Scenario.as_stored(inputs["scenario"])
        return cls(
            scenario=scenario,
            service=Service.from_record(data, scenario),
            method=data["method"],
            unreliability=Estimate(**data["unreliability"]),
            mttf=data["mttf"] and Estimate(**data["mttf"]),
            gamma_life=data["gamma_life"] and Estimate(**data["gamma_life"]),
            points=np.array([data["curve"][name] for name in CURVE_COLUMNS], float).T,
            causes=data["causes"] and {cause: Estimate(**mean) for cause, mean in data["causes"].items()},
            state_points=data["states"] and {name: np.array(column) for name, column in data["states"].items()},
            runs=data["runs"],
            seed=data["seed"],
            partial=data["partial"],
            notes=tuple(data["notes"]),
            doubts=recorded_doubts(data),
            details=tuple(data.get("details", ())),
            depends_on=tuple(map(Dependence.from_dict, data.get("depends_on", ()))),
            if_faultless=Estimate(**data["if_faultless"]) if data.get("if_faultless") else None,
            mission_only=inputs.get("mission_only", False),
            precision=inputs.get("precision"),
            asked=(inputs["method"], inputs.get("runs")) if "method" in inputs else None,
            policy=data.get("policy"),
        )
