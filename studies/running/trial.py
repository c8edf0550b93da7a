"""A variant's figures, seen through the measure that a study ranks by."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.paired import Paired
from rotawatt.model.figures.stamp import recorded
from rotawatt.model.figures.study import columns, figure_text, value_text
from rotawatt.model.figures.wording import downtime_text
from rotawatt.model.result import Result
from rotawatt.model.scenario import Scenario
from rotawatt.model.unsaid import SAY_WHICH
from rotawatt.model.values.errors import InputError, MethodError, shown, suggest
from rotawatt.model.values.spec import key_name
from rotawatt.studies.running.score import Score

MEASURES = ("unreliability", "unavailability")
AIMS = (*MEASURES, "cost")

DOUBT_MARGIN = 2
"""A figure whose interval is in doubt is trusted only to be under this many times its upper end."""

_SYNONYMS = {"reliability": "unreliability", "availability": "unavailability", "downtime": "unavailability"}


@dataclass(frozen=True, eq=False)
class Trial:
    """A variant's score, seen through the measure `by`.

    `other_end` is its score if the bus drops while a spare starts, where the scenario does not say and that was tried.
    """

    score: Score
    by: str
    other_end: Score | None = None

    @property
    def result(self) -> Result:
        return self.score.result

    @property
    def scenario(self) -> Scenario:
        return self.score.result.scenario

    @property
    def doubtful(self) -> bool:
        return self.score.doubtful

    @property
    def costly(self) -> bool:
        """Whether failures are so rare that even a rough figure takes a pilot, and shows no difference under 10%."""
        return self.result.method == "rare" or self.estimate.is_bound

    @property
    def figure(self) -> Paired:
        if self.by == "cost" and (cost := self.result.cost):
            return Paired(cost)
        figure: Paired | None = getattr(self.score, self.by, None)
        if figure is None:
            raise MethodError(f"the {self.result.method} method gives no {self.by}", "use --method fast")
        return figure

    @property
    def estimate(self) -> Estimate:
        return self.figure.estimate

    @property
    def ceiling(self) -> float:
        """What the figure can be trusted not to pass."""
        return DOUBT_MARGIN * self.estimate.high if self.doubtful and self.by != "cost" else self.estimate.high

    @property
    def risk(self) -> float:
        """The figure to rank by. One that is in doubt, or rests on no failure at all, counts at its ceiling."""
        return self.estimate.value if self.estimate.value and not self.doubtful else self.ceiling

    @property
    def worst(self) -> "Trial":
        """The end that decides a target. A dip of the bus has no length, so it adds nothing to the unavailability."""
        if self.other_end is None or self.by == "unavailability":
            return self
        other = Trial(self.other_end, self.by)
        return other if other.risk > self.risk else self

    def through(self, by: str) -> "Trial":
        """The same, seen through another measure."""
        return Trial(self.score, by, self.other_end)

    def meets(self, allowed: float) -> bool:
        """Whether the figure is safely within `allowed`, at both ends. A close call is not."""
        return max(self.ceiling, self.worst.ceiling) <= allowed

    def misses(self, allowed: float) -> bool:
        """Whether the figure is clearly above `allowed`, even if the bus holds up."""
        return self.estimate.low > allowed

    def gain_over(self, other: "Trial") -> Estimate | None:
        """The share of the figure of `other` that this variant removes."""
        change = self.figure.change_from(other.figure)
        return change and Estimate(-change.value, -change.high, -change.low)

    def beats(self, other: "Trial", least: float = 0) -> bool:
        """Whether this variant gains significantly, and more than `least`."""
        gain = self.gain_over(other)
        if gain is None or gain.low <= 0 or gain.value <= least:
            return False
        return not self.doubtful or self.ceiling < other.estimate.low

    def phrase(self) -> str:
        """Such as "an unreliability of 0.0972"."""
        down = f" ({downtime_text(self.estimate.value)} a year)" if self.by == "unavailability" else ""
        return f"{'a' if self.by == 'cost' else 'an'} {self.by} of {value_text(self.estimate)}{down}"

    def words(self, both: bool = False) -> str:
        """The `phrase` with the other end, if that more than doubles it or `both` are asked for."""
        if self.worst is self or not (both or (self.result.depends_on and self.by == "unreliability")):
            return self.phrase()
        dropping = value_text(self.worst.estimate)
        return f"{self.phrase()} if the bus holds up while a spare starts, and {dropping} if it drops"

    def dropout_notes(self, subject: str = "") -> list[str]:
        """What to state, if the figures depend on it. With a `subject`, or by another measure, both ends too."""
        if not self.result.depends_on:
            return []
        if self.by == "unreliability" and not subject:
            return [SAY_WHICH]
        return [f"{subject or 'It'} has {self.through('unreliability').words()}. {SAY_WHICH}"]

    def text(self) -> str:
        """The figure with its interval, as a cell of a table."""
        return f"{figure_text(self.estimate)}, in doubt" if self.doubtful else figure_text(self.estimate)

    def figures(self) -> dict[str, Estimate | None]:
        """The mission's figures by their JSON keys."""
        figures: dict[str, Estimate | None] = {"unreliability": self.result.unreliability}
        if self.scenario.in_service:
            figures["unavailability"] = self.result.unavailability
        if self.scenario.cost:
            figures["cost"] = self.result.cost
        return figures

    def record(self) -> dict[str, Any]:
        """The `figures`, and the other end as `run` gives it."""
        return self.figures() | {"depends_on": recorded(self.result.depends_on)}

    def cells(self) -> dict[str, Any]:
        """The columns of the figures, and of how they were found."""
        return columns(**self.figures()) | {"method": self.result.method, "doubtful": self.doubtful}


def check_measure(by: str, known: Sequence[str] = MEASURES) -> str:
    """`by` in its one spelling. To rank by availability or downtime is to rank by unavailability."""
    name = _SYNONYMS.get(key_name(by), key_name(by))
    if name not in known:
        raise InputError(f"by = {shown(by)}: unknown; {suggest(name, known)}")
    return name
