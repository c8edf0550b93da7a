"""Where a study tries its variants: by one measure, on common random numbers, and none of them twice."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from rotawatt.model.figures.sampling import Sampling, SamplingOptions
from rotawatt.model.policy import Strategy
from rotawatt.model.scenario import Scenario
from rotawatt.model.sections.maintenance import HOW_TO_MAINTAIN
from rotawatt.model.unsaid import dependences, other_end
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, expect, shown
from rotawatt.studies.running.judge import Judge
from rotawatt.studies.running.requirement import Given, Requirement, read_requirement
from rotawatt.studies.running.score import Score
from rotawatt.studies.running.trial import AIMS, Trial, check_measure

Scoring = Callable[[Sequence[Scenario]], list[Trial]]
Known = dict[Scenario, Score]

_PLAIN_FROM = 0.01  # an unreliability
_LEAST_FOR_RARE = 0.2  # an effort; with less, the pilot is most of the work, and the weights are too few to trust

# Efforts: of a remedy's figure, of a design's, and of one on which a close decision hangs.
_CHECK, _FINAL, _SETTLING = 0.2, 1, 10


@dataclass(frozen=True)
class Bench:
    """Searches `screen` many variants on small samples. A study shows and decides on `finals`, from other histories.

    So with one seed, a design has one final figure in every study, unless a close decision has sharpened it.
    """

    judge: Judge
    by: str = "unreliability"
    goal: Requirement | None = None
    asked: dict[str, Any] = field(default_factory=dict)  # the study's options, for its record
    _finals: Known = field(default_factory=dict)
    _solved: Known = field(default_factory=dict)  # without sampling, and so the same at every effort
    _others: dict[Hashable, Known] = field(default_factory=dict)  # by how they were found

    @classmethod
    def of(
        cls, scenario: Scenario, method: str, by: str | None, sampling: SamplingOptions, usual: str = "", **asked: Given
    ) -> Self:
        """For a study of `scenario`, whose `goal` is the requirement that is `asked` for, or else its own.

        The goal settles the measure, and `by` must agree or be the cost. Without either, it is the `usual` one.
        """
        expect("scenario", scenario, Scenario, "load_scenario")
        goal = read_requirement(scenario, by=by, **asked)
        aim = check_measure(by or (goal.by if goal else usual or "unreliability"), AIMS)
        judge = Judge(method, Sampling.of(**sampling), by="unavailability" if aim == "cost" else aim)
        if goal and aim not in ("cost", goal.by):
            fitting = "--availability or --downtime" if goal.by == "unreliability" else "--target"
            raise InputError(f"by = {shown(by)}: does not fit {goal.text}; give {fitting} in its place")
        return cls(judge, aim, goal, asked | {"by": aim, "precision": judge.sampling.precision})

    @property
    def _searching(self) -> Judge:
        return replace(self.judge, sampling=replace(self.judge.sampling, precision=None))

    @property
    def costly(self) -> bool:
        """Whether any final is, as a `Trial`."""
        return any(final.result.method == "rare" for final in self._finals.values())

    @property
    def _yardstick(self) -> float:
        """The unreliability of the first final, which is what a study sets out from, or the goal's if that is lower."""
        if self.by != "unreliability" or not self._finals:
            return 0.0
        return min(next(iter(self._finals.values())).unreliability.value, self.goal.allowed if self.goal else 1)

    def ranking_by(self, by: str) -> "Bench":
        """A bench with the same scores, seen through another measure."""
        return replace(self, by=by)

    def under(self, policy: Strategy) -> "Bench":
        """A bench on the same random numbers, on which `policy` makes the choices of rotation."""
        return Bench(replace(self.judge, policy=policy), self.by, self.goal, self.asked)

    def screen(self, variants: Sequence[Scenario], effort: float, near: float = 0) -> list[Trial]:
        """Rough figures. An `effort` of 1 is the judge's usual sample.

        If they matter only `near` a level that plain histories show well, the rare engine's pilot is spared.
        """
        if not variants:
            return []
        judge = self._searching.for_search(max(variants, key=lambda one: one.rotation is not None))
        plain = any(final.result.method == "fast" for final in self._finals.values())
        if plain and near >= _PLAIN_FROM and (judge.method, self.by) == ("auto", "unreliability"):
            judge = replace(judge, method="fast")
        elif self.costly:
            effort = max(effort, _LEAST_FOR_RARE)
        elif effort < _LEAST_FOR_RARE:
            judge = replace(judge, yardstick=1)  # any bound will do
        return self._trials(judge, variants, effort)

    def finals(self, variants: Sequence[Scenario]) -> list[Trial]:
        return self._trials(self.judge, variants, _FINAL, self._finals, fresh=True)

    def confirmed(self, variants: Sequence[Scenario]) -> list[Trial]:
        """As finals, from fewer histories: for variants that are only set against a target."""
        (known := self._others.setdefault("confirmed", {})).update(self._finals)
        return self._trials(self.judge, variants, _CHECK, known, fresh=True)

    def at_both_ends(self, variants: Sequence[Scenario], how: Scoring | None = None) -> list[Trial]:
        """The trials that `how` gives, by default the finals, each with its other end if it has one."""
        how = how or self.finals
        ends = {variant: end for variant in variants if (end := other_end(variant))}
        trials = how([*variants, *ends.values()])
        others = {variant: trial.score for variant, trial in zip(ends, trials[len(variants) :], strict=True)}
        return [_with_other_end(trial, others.get(variant)) for variant, trial in zip(variants, trials, strict=False)]

    def sample(self, variants: Sequence[Scenario], effort: float, **how: bool) -> list[Trial]:
        """Figures for a study that shows all that it tries. Runs or a precision, if given, take the effort's place."""
        sampling = self.judge.sampling
        return self._trials(self.judge, variants, 1 if sampling.runs or sampling.precision else effort, {}, **how)

    def lives(self, variants: Sequence[Scenario], effort: float) -> list[Trial]:
        """Figures from whole histories, which give the MTTF and the gamma-percent life."""
        return self._trials(self._searching, variants, effort, lives=True)

    def sharpened(self, variants: Sequence[Scenario]) -> list[Trial]:
        """The finals from more histories. If the user has set their number, only those in doubt get more."""
        judge, runs = self._searching, self.judge.sampling.runs
        wanting = [one for one in self.finals(variants) if (one.doubtful if runs else one.score.sampled)]
        if runs:
            judge = replace(judge, sampling=replace(judge.sampling, runs=min(_SETTLING * runs, limits.HISTORIES)))
        again = self._trials(judge, [one.scenario for one in wanting], _SETTLING, fresh=True)
        for old, new in zip(wanting, again, strict=True):
            if new.estimate.precision <= old.estimate.precision or old.doubtful:
                self._finals[old.scenario] = new.score
        return self.finals(variants)

    def settled(self, variant: Scenario, allowed: float, hold_up: bool = False) -> Trial:
        """The final at both ends, or only where the bus does `hold_up`.

        The end that decides is sharpened if it neither meets nor misses `allowed`.
        """
        final = self.finals if hold_up else self.at_both_ends
        deciding = final([variant])[0].worst
        if not (deciding.meets(allowed) or deciding.misses(allowed)):
            self.sharpened([deciding.scenario])
        return final([variant])[0]

    def meets(self, variant: Scenario, allowed: float) -> bool:
        """Whether the settled figure is safely within `allowed`."""
        return self.settled(variant, allowed).meets(allowed)

    def trusted(self, variants: Sequence[Scenario]) -> list[Trial]:
        """The finals, with those in doubt sharpened."""
        self.sharpened([trial.scenario for trial in self.finals(variants) if trial.doubtful])
        return self.finals(variants)

    def provenance(self, scenario: Scenario, sampled: bool, **inputs: Any) -> dict[str, Any]:
        """The `seed` and the `inputs` of a study's record."""
        judge = self.judge
        given = {"scenario": scenario.to_dict(), "method": judge.method, "runs": judge.sampling.runs}
        return {"seed": judge.sampling.seed if sampled else None, "inputs": given | inputs | self.asked}

    def check(self, scenario: Scenario) -> None:
        """Refuse a scenario that lacks the measure."""
        if self.by == "cost" and not scenario.cost:
            raise InputError("there is no cost without a [cost] table; give its channel, energy, downtime and the like")
        if self.by == "unavailability" and not scenario.in_service:
            raise InputError("there is no unavailability without repairs or visits; " + HOW_TO_MAINTAIN)

    def _trials(
        self, judge: Judge, variants: Sequence[Scenario], effort: float, known: Known | None = None, **how: bool
    ) -> list[Trial]:
        known = self._others.setdefault((judge.method, effort, *how), {}) if known is None else known
        solved = {} if how.get("lives") else self._solved
        for variant in variants:
            self.check(variant)
            if variant in solved:
                known.setdefault(variant, solved[variant])
        if new := [variant for variant in dict.fromkeys(variants) if variant not in known]:
            judge = replace(judge, yardstick=judge.yardstick or (self._yardstick if effort < _SETTLING else 0))
            known.update(zip(new, judge.scores(new, effort, **how), strict=True))
            solved.update((variant, known[variant]) for variant in new if not known[variant].sampled)
        return [Trial(known[variant], self.by) for variant in variants]


def _with_other_end(trial: Trial, other: Score | None) -> Trial:
    if other is None:
        return trial
    result = replace(trial.result, depends_on=dependences(trial.result, other.result))
    return Trial(replace(trial.score, result=result), trial.by, other)
