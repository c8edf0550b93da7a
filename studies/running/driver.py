"""The one driver. For a single run and for every study, it chooses an engine, runs it and checks the answer."""

import math
from dataclasses import dataclass, replace

from rotawatt.model.figures.estimate import Z
from rotawatt.model.figures.sampling import round_count
from rotawatt.model.policy import Policy, Strategy
from rotawatt.model.result import NO_LIVES, Result
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.errors import STOPS, InputError, LimitError, MethodError, suggest, why_stopped
from rotawatt.model.values.memory import remembered
from rotawatt.model.values.spec import key_name
from rotawatt.studies.running import lives, plain, self_check
from rotawatt.studies.running.budget import SAMPLE, Budget
from rotawatt.studies.running.plain import Fast, SimPy, Simulator
from rotawatt.studies.running.score import Score, alone

METHODS = ("auto", "exact", "renewal", "fast", "rare", "des")

_COMMON = 0.3  # a share of failed histories from which splitting gains nothing
_RARE_IN_A_STUDY = 0.03  # under this share, a study's usual sample sees too few failures
_RARE_TAKES, _RARE_PILOTS = 3, 0.6  # its time in a study: this many times the effort, and this effort for its pilots
_LEAST_EVENTS, _EVENTS = 1000, 8000  # plain failures that match its looser and its tighter figures, at an effort of 1
_USUAL_TREE = 75  # channels times the losses that make an outage, up to which those pilots take no longer
_LARGE = 3  # times that, from which plain histories are tried first
_SEEN = 3.5  # failures in a trial, past which it shows their share
_FAILURES = 1000  # of a single run, which then has the unreliability to 6%
_OUTAGES = 30_000  # likewise, for the unavailability to 2%
_ENOUGH = 10  # failures of plain histories, whose figure then beats a bound
_TIGHT = 0.2  # a relative half-width, within which the weights of the rare engine are even enough
_OF_OUTAGES = ("unavailability", "outages", "outage_causes", "downtime_causes")
_OF_SHORTAGES = ("unserved", "throttled", "on_battery", "visits")  # they may be rare or not, whatever outages are
_BESIDE = 0.1  # of the effort, for the figures that plain histories add to those of another engine


def check_method(method: str) -> str:
    """`method` in its one spelling."""
    if (name := key_name(method)) not in METHODS:
        raise InputError(f"method = {method!r}: unknown; {suggest(name, METHODS)}")
    return name


@dataclass(frozen=True)
class Driver:
    """Gives a scenario's score by `method`. `whole` asks for the MTTF and the gamma-percent life too.

    For "auto" the engine is exact; else fast; else, where failures are rare, renewal or rare.
    """

    method: str
    budget: Budget
    whole: bool = True
    policy: Policy | None = None
    tries_exact: bool = True

    def __call__(self, scenario: Scenario) -> Score:
        scenario.check_runnable()
        score = self._checked(scenario)
        return score.changed(policy=_name(self.policy)) if self.policy else score

    def _checked(self, scenario: Scenario) -> Score:
        score = self._answer(scenario)
        clashes = self_check.contradictions(score.result)
        if clashes and score.sampled and not score.result.partial:
            budget = replace(self.budget, effort=2 * self.budget.effort, first=self.budget.first + 4 * SAMPLE)
            score = replace(self, budget=budget)._answer(scenario)
            clashes = self_check.contradictions(score.result)
        if not (clashes or score.doubtful):
            return score
        result = score.changed(doubts=(*score.result.doubts, *clashes)).result
        witness = result if result.method in ("fast", "des") else self._witness(scenario)
        if self.budget.paired and result.method == "rare":  # a study ranks by the bound, so it had better be close
            more = replace(self, whole=False)._plain(self._fast(scenario), self.budget.share(1)).result
            witness = max(witness, more, key=lambda one: one.runs or 0)
        result = self_check.bounded(result, witness)
        sound = {name: getattr(score, name) for name in ("unreliability", "unavailability")}
        sound = {name: one for name, one in sound.items() if one and one.estimate == getattr(result, name)}
        return replace(Score.unpaired(result), **sound)

    def _answer(self, scenario: Scenario) -> Score:
        method = self.method
        if method == "des":
            return self._plain(SimPy(scenario, self.policy), self.budget)
        if self.policy and method in ("exact", "renewal"):
            raise MethodError(f"the {method} method cannot call a policy", "use --method auto")
        if self.policy and (reason := plain.uncompiled(self.policy)):
            if method != "auto":
                raise MethodError(f"the {method} method cannot call this policy: {reason}", "use the des method")
            score = replace(self, method="des")._answer(scenario)
            note = f"It ran on SimPy, which is hundreds of times slower, since {reason}."
            return score.changed(note) if isinstance(self.policy, Strategy) else score
        if method == "fast":
            return self._plain(self._fast(scenario), self.budget)
        if method == "renewal":
            return self._completed(scenario, Score.unpaired(_convolved(scenario)))
        if method == "rare":
            if self.budget.sampling.runs or self.budget.paired or self._failed_share(scenario) < _COMMON:
                return self._rare(scenario)
            note = "Failures are so common here that the histories needed no branches."
            return self._plain(self._fast(scenario), self.budget).detailed(note).changed(method="rare")
        if method == "auto" and (self.policy or not self.tries_exact):
            return self._sampled(scenario)
        solved = (_remembered if self.budget.paired else _solved)(scenario, not self.whole)
        if isinstance(solved, Result):
            return Score.unpaired(solved)
        if method == "exact":
            raise solved
        score = self._sampled(scenario)
        return score.detailed(
            f"{'Not exact' if score.result.method == 'renewal' else 'Sampled'}, since {solved.reason}."
        )

    def _sampled(self, scenario: Scenario) -> Score:
        """By the best engine but the exact one."""
        fast, least = self._fast(scenario), _RARE_IN_A_STUDY
        if not self.budget.paired:
            runs = self.budget.usual_runs(fast.cost(scenario.mission.duration))
            least = min(_COMMON, (_OUTAGES if scenario.comes_back else _FAILURES) / runs)
        if self._failed_share(scenario) >= least:
            return self._plain(fast, self.budget)
        if self.policy:
            return self._seldom(scenario)
        try:
            convolved = Score.unpaired(_convolved(scenario))
        except MethodError:
            return self._seldom(scenario)
        return self._completed(scenario, convolved.detailed("Failures are rare, so convolution gives their chance."))

    def _seldom(self, scenario: Scenario) -> Score:
        """By the rare engine or, in a study, by more plain histories if they see enough in the time that it takes."""
        budget, fast, layout = self.budget, self._fast(scenario), scenario.converter
        if not budget.paired or budget.sampling.precision:
            return self._rare(scenario)
        enough = _LEAST_EVENTS * math.sqrt(budget.effort)
        if (size := layout.channels * (layout.spares + 1) / _USUAL_TREE) >= _LARGE:
            return self._plain_first(scenario, max(1, enough // size**1.5))
        trial, share = self._trial(scenario)
        if not (self.whole or budget.sampling.runs) and share * (trial.runs or 0) > _SEEN:
            events = share * budget.usual_runs(fast.cost(scenario.mission.duration))
            events /= 2 if budget.by == "unavailability" else 1  # the lengths of outages scatter too
            most = _RARE_TAKES + _RARE_PILOTS / budget.effort
            if most * events >= enough:
                wanted = _EVENTS * budget.effort / events
                return self._plain(fast, replace(budget, effort=budget.effort * max(1, min(most, wanted))))
        return self._rare(scenario)

    def _plain_first(self, scenario: Scenario, enough: float) -> Score:
        """For a large converter, whose trees take many times the effort and give loose figures.

        Its trial is too short to foretell the failures, so they are counted in the sample itself.
        """
        budget = self.budget
        more = budget if budget.sampling.runs else replace(budget, effort=budget.effort + _RARE_PILOTS)
        score = self._plain(self._fast(scenario), more)
        figure = (budget.by == "unavailability" and score.unavailability) or score.unreliability
        events = max(figure.events, budget.yardstick * (score.result.runs or 0))
        return score if events >= enough and not score.doubtful else self._rare(scenario)

    def _rare(self, scenario: Scenario) -> Score:
        from rotawatt.studies.running.rare_runs import mission

        try:
            score = mission(scenario, self.budget, self._strategy, self._rival(scenario), self.whole)
            return self._completed(scenario, score)
        except LimitError:
            if self.method == "rare" and not self.budget.paired:
                raise
            return self._plain(self._fast(scenario), self.budget)

    def _rival(self, scenario: Scenario) -> float:
        """The work of plain histories for a relative half-width of 1, if they would see enough. Else inf."""
        if self.method != "auto" or self.budget.sampling.runs:
            return math.inf
        trial, share = self._trial(scenario)
        cost = self._fast(scenario).cost(scenario.mission.duration)
        if min(share * (trial.runs or 0), share * self.budget.runs(cost) / 30) < 3:
            return math.inf
        return Z * Z * cost / share * (2 if scenario.in_service else 1)  # the lengths of outages scatter too

    def _completed(self, scenario: Scenario, score: Score) -> Score:
        """`_with_plain`, or `score` alone if that is stopped."""
        try:
            return self._with_plain(scenario, score)
        except STOPS as stop:
            if not self.budget.sampling.interruptible:
                raise
            return score.changed(f"{why_stopped(stop)}: no plain histories have checked these figures.", partial=True)

    def _with_plain(self, scenario: Scenario, score: Score) -> Score:
        """A score of rare failures, checked by plain histories, and with the figures that need no rare event."""
        result = score.result
        auto = self.method == "auto"
        if result.partial:
            return score
        within = result.unreliability.high >= 1 - scenario.mission.gamma
        if not scenario.in_service and not (auto and (self.whole or within)):
            score = score.changed(NO_LIVES[0])
            seen = self._witness(scenario) if auto or score.sampled else result
        else:
            compared = self.budget.paired and scenario.cost
            share = 1 if within or compared or not scenario.comes_back else _BESIDE
            rest = replace(self, whole=False) if result.mttf else self
            other = rest._plain(self._fast(scenario), self.budget.share(share), self.budget)
            score, seen = _joined(score, other), other.result
        too_low = self_check.exceeded(result, seen)
        score = score.changed(doubts=(*result.doubts, *too_low))
        if too_low and result.mttf:  # it is from the same trees
            score = replace(score, gamma_life=None).changed(mttf=None, gamma_life=None)
        in_reach = seen.unreliability.value > 0 or result.unreliability.high > seen.unreliability.high / 100
        if score.doubtful and auto and in_reach and not score.result.partial:
            safe = self._plain(self._fast(scenario), self.budget.share(1))
            if safe.unreliability.events >= _ENOUGH and not safe.doubtful:
                return safe
        return score

    def _plain(self, simulator: Simulator, budget: Budget, for_lives: Budget | None = None) -> Score:
        """Every figure from plain histories. The lives of a converter that is kept up are sampled apart."""
        scenario, horizon = simulator.scenario, simulator.scenario.mission.duration
        if not self.whole:
            return plain.scored(simulator, budget, plain.sample(simulator, budget, horizon))
        if not scenario.comes_back:
            if self.method in ("fast", "des") or simulator.life_cost(math.inf) < math.inf:
                return plain.scored(simulator, budget, plain.sample(simulator, budget, math.inf))
            return replace(self, whole=False)._plain(simulator, budget).changed("Whole lifetimes would take too long.")
        done = plain.sample(simulator, budget, horizon)
        if done.partial:
            return plain.scored(simulator, budget, done)
        steady = self.method not in ("fast", "des")
        found = lives.find(simulator, for_lives or budget, done.total.lives.runs, steady=steady)
        score = plain.scored(simulator, budget, done, found.whole)
        result = score.result
        notes = (*(note for note in result.notes if note not in NO_LIVES), *found.notes)
        result = replace(result, mttf=result.mttf or found.mttf, gamma_life=result.gamma_life or found.gamma_life)
        result = replace(result, notes=notes, details=found.details, partial=found.partial)
        return replace(score, result=result, gamma_life=score.gamma_life or alone(result.gamma_life))

    @property
    def _strategy(self) -> Strategy | None:
        return self.policy if isinstance(self.policy, Strategy) else None

    def _fast(self, scenario: Scenario) -> Fast:
        return Fast(scenario, self.budget.paired, self._strategy)

    def _witness(self, scenario: Scenario) -> Result:
        return self._trial(scenario)[0]

    def _failed_share(self, scenario: Scenario) -> float:
        return self._trial(scenario)[1]

    def _trial(self, scenario: Scenario) -> tuple[Result, float]:
        """What a strategy reads may have changed since the last time."""
        return (_tried if self.policy else _remembered_trial)(self._fast(scenario))


def _name(policy: Policy | None) -> str | None:
    if isinstance(policy, Strategy):
        return policy.label
    return getattr(policy, "__name__", type(policy).__name__) if policy else None


def _joined(rare: Score, other: Score) -> Score:
    """The `rare` figures of failures and outages, and all others from plain histories."""
    mine, plain = rare.result, other.result
    service = plain.service
    if service and mine.service:
        taken = {name: getattr(mine.service, name) for name in _OF_OUTAGES}
        for name in _OF_SHORTAGES:
            found, seen = getattr(mine.service, name), getattr(service, name)
            if found and seen and found.precision < min(seen.precision, _TIGHT):
                taken[name] = found
        service = replace(service, **taken)
    lives, dropped = (rare, NO_LIVES) if mine.mttf else (other, ())
    notes = [note for note in plain.notes if not note.startswith(("Warning", "No history failed", *dropped))]
    fields = {name: getattr(plain, name) for name in ("causes", "seed", "partial")}
    fields |= {"mttf": lives.result.mttf, "gamma_life": lives.result.gamma_life, "runs": mine.runs or plain.runs}
    how = f"The other figures are from {plain.runs:,} histories of the fast method."
    joined = replace(rare, gamma_life=lives.gamma_life).detailed(how, *plain.details)
    return joined.changed(*notes, service=service, **fields)


def _tried(fast: Fast) -> tuple[Result, float]:
    """The result of a few histories that no figure counts, and their share that fail or, in service, have time down."""
    scenario, duration = fast.scenario, fast.scenario.mission.duration
    steps, most = (1e5, 5000) if fast.common else (5e6, 50_000)
    size = round_count(max(20, min(most, steps / fast.cost(duration))))
    tally = fast.histories(0, duration)(8 * SAMPLE, size)
    failed = tally.service.missions_down if tally.service else tally.lives.failed
    return tally.result(scenario, fast.name, 0), failed / size


def _solved(scenario: Scenario, mission_only: bool) -> Result | MethodError:
    from rotawatt.solvers.converter.exact.engine import solve

    try:
        return solve(scenario, mission_only)
    except MethodError as error:
        return type(error)(*error.args)  # without the traceback, which would keep the solver's matrices alive


_remembered = remembered(_solved)
_remembered_trial = remembered(_tried)


def _convolved(scenario: Scenario) -> Result:
    from rotawatt.solvers.converter.renewal import solve

    return solve(scenario)
