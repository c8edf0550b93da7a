"""All that the report's page is made from. Its studies share a bench, so each design has one figure on the page."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from rotawatt.model.figures.study import Study
from rotawatt.model.remarks import cautions
from rotawatt.model.result import Result
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.notes import notes_made
from rotawatt.model.variants import resized
from rotawatt.studies.converter.advise import Advice
from rotawatt.studies.converter.compare import with_lives
from rotawatt.studies.converter.sensitivity import sensitivity_on
from rotawatt.studies.converter.uncertainty import uncertainty
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.engines import if_faultless
from rotawatt.studies.running.requirement import Requirement
from rotawatt.studies.running.trial import Trial
from rotawatt.studies.searching.period_search import best_rotation

_POINTS = 32  # of the uncertain inputs, where each takes sampling
LIVES = 0.2  # the effort for life figures, which the page shows to three digits


class Facts:
    """`given` and its `result` are the design as it stands, with the other end of the unsaid key.

    Of two `goals`, one that is not met leads, and the second is the `other_goal`. `turns` are the periods tried for the
    advised layout. `spread` is what the uncertain inputs do, and `spreading` its answer for the leading figure.

    `dropping` is the chance of failing if the bus drops while a spare starts, where the scenario does not say.
    `dropout_matters` if that more than doubles the chance, or leaves a target open.
    """

    def __init__(self, bench: Bench, scenario: Scenario, goals: Sequence[Requirement]) -> None:
        in_order = sorted(goals, key=lambda one: bench.ranking_by(one.by).meets(scenario, one.allowed))
        goal, self.other_goal, *_ = *in_order, None, None
        self.bench = bench = bench.ranking_by(goal.by) if goal else bench
        self.advice = Advice(bench, scenario, goal)
        self.given = self.advice.given
        result = self.given.result if scenario.comes_back else self.with_lives()
        self.result = replace(result, if_faultless=if_faultless(scenario, bench.judge.sampling))
        layout = self.advice.advised.scenario.converter
        self.turns = best_rotation(bench, resized(scenario, layout.hot, layout.cold)) if self.advice.near else None
        self.sensitivity = sensitivity_on(bench, scenario, rough=True)
        self.spread = self._spread(goal) if scenario.uncertainty else None
        answer = {} if self.spread is None else self.spread.answer
        self.spreading = answer if self.given.by == "unreliability" else answer.get("unavailability", {})
        self.dropping = Trial(self.given.other_end, "unreliability") if self.given.other_end else None
        hangs = any(one.hangs_on_the_bus(self.given) for one in goals)
        self.dropout_matters = hangs or bool(self.given.result.depends_on)
        self.notes = [*notes_made(), *cautions(scenario)]
        self.scores = [self.given.score, *(trial.score for trial in self.advice.trials())]

    def with_lives(self) -> Result:
        """The design as it stands, with its life figures."""
        return with_lives(self.given.result, self.bench.lives([self.given.scenario], LIVES)[0].result)

    def _spread(self, goal: Requirement | None) -> Study:
        judge, points = self.bench.judge, _POINTS if self.given.score.sampled else None
        options: dict[str, Any] = {**judge.sampling.options(), "method": judge.method}
        del options["precision"]
        if goal:
            options["target" if goal.by == "unreliability" else "availability"] = 1 - goal.allowed
        return uncertainty(self.given.scenario, points=points, mean=False, **options)

    @property
    def standing(self) -> str | None:
        """Against the target: "meets", "misses" or "open". Uncertain inputs must agree. None without a target."""
        if self.advice.goal is None:
            return None
        standing = self.advice.goal.standing(self.given)
        return standing if self.spread is None or self.spread.answer["standing"] == standing else "open"
