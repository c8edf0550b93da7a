"""All that the report's page is made from."""

from collections.abc import Sequence
from typing import NamedTuple

from rotawatt.model.figures.study import Study
from rotawatt.model.result import Result
from rotawatt.studies.converter.advise import Advice
from rotawatt.studies.running.trial import Trial
from rotawatt.studies.searching.period_search import Turns
from rotawatt.studies.searching.requirement import Requirement
from rotawatt.studies.searching.verdicts import depends, hangs_on_the_bus


class Facts(NamedTuple):
    """`given` and its `result` are the design as it stands, with the other end of the unsaid key.

    `turns` are the periods tried for the advised layout, and `spread` is what the uncertain inputs do. `other_goal` is
    the second target of a scenario that states two.
    """

    advice: Advice
    given: Trial
    result: Result
    turns: Turns | None
    sensitivity: Study
    spread: Study | None
    notes: Sequence[str]
    other_goal: Requirement | None

    @property
    def dropping(self) -> Trial | None:
        """The chance of failing if the bus drops while a spare starts, where the scenario does not say."""
        other = self.given.other_end
        return Trial(other, "unreliability") if other else None

    @property
    def dropout_matters(self) -> bool:
        """Whether that more than doubles the chance, or leaves the target open."""
        goals = filter(None, (self.advice.goal, self.other_goal))
        return depends(self.given) or any(hangs_on_the_bus(goal, self.given) for goal in goals)

    @property
    def chance_of_meeting(self) -> float | None:
        """That the target is met, over all that the uncertain inputs may be."""
        if self.spread is None or self.advice.goal is None:
            return None
        answer = self.spread.answer
        chance: float = (answer if self.given.by == "unreliability" else answer["unavailability"])["chance_of_meeting"]
        return chance

    @property
    def standing(self) -> str | None:
        """Against the target: "meets", "misses" or "open". Uncertain inputs must agree. None without a target."""
        if self.advice.goal is None:
            return None
        standing = self.advice.goal.standing(self.given)
        return standing if self.spread is None or self.spread.answer["standing"] == standing else "open"
