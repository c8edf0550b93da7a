"""One page for a design review. Its studies share a bench, so each design has one figure on the whole page."""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from importlib.metadata import version
from typing import Any, Unpack

from rotawatt.model.figures.doubt import doubt_record
from rotawatt.model.figures.sampling import SamplingOptions
from rotawatt.model.figures.stamp import stamped
from rotawatt.model.figures.study import Study
from rotawatt.model.figures.summary import Summary, Viewable
from rotawatt.model.remarks import cautions, idle_remarks
from rotawatt.model.result import Result
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.errors import InputError, expect
from rotawatt.model.values.notes import notes_made
from rotawatt.model.variants import resized
from rotawatt.reports.page import Section, page
from rotawatt.studies.converter.advise import Advice
from rotawatt.studies.converter.compare import compare_on, with_lives
from rotawatt.studies.converter.sensitivity import sensitivity_on
from rotawatt.studies.converter.tune import tune_on
from rotawatt.studies.converter.uncertainty import uncertainty
from rotawatt.studies.reporting import front, sections
from rotawatt.studies.reporting.facts import Facts
from rotawatt.studies.reporting.failure import shown_failure
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.engines import if_faultless
from rotawatt.studies.running.findings import doubts_of, found_by
from rotawatt.studies.running.score import Score
from rotawatt.studies.searching.period_search import best_rotation
from rotawatt.studies.searching.requirement import Requirement, measure_for, own_targets, read_requirement

_POINTS = 32  # of the uncertain inputs, where each takes sampling
_LIVES = 0.2  # the effort for life figures, which the page shows to three digits


@dataclass(frozen=True, repr=False)
class Report(Viewable):
    """The page as `html`, and the studies behind it. Those that the page does not need are run when first asked for."""

    html: str
    _facts: Facts
    _bench: Bench
    _asked: Mapping[str, Any]

    @property
    def verdict(self) -> tuple[str, ...]:
        return tuple(front.verdict(self._facts))

    @cached_property
    def result(self) -> Result:
        """The design as it stands, with its life figures."""
        return _with_lives(self._bench, self._facts.given.result)

    @cached_property
    def advice(self) -> Study:
        return self._facts.advice.study(self._bench, **self._asked)

    @cached_property
    def comparison(self) -> Study | None:
        """None without a spare."""
        scenario = self._facts.given.scenario
        return compare_on(self._bench, scenario, _LIVES) if scenario.converter.spares else None

    @cached_property
    def rotation(self) -> Study:
        return tune_on(self._bench, self._facts.given.scenario)

    @property
    def sensitivity(self) -> Study:
        return self._facts.sensitivity

    @property
    def uncertainty(self) -> Study | None:
        return self._facts.spread

    def summary(self) -> Summary:
        how, *warnings = found_by(_scores(self._facts))
        unsaid = [note for note in self._facts.notes if note not in notes_made()]  # a reader prints its own as it reads
        return Summary("", [], [*unsaid, *warnings], self.verdict, [*idle_remarks(self._facts.given.scenario), how])

    def record(self) -> dict[str, Any]:
        """The report as `--json` gives it."""
        studies = {"advise": self.advice, "compare": self.comparison, "tune": self.rotation}
        studies |= {"sensitivity": self.sensitivity, "uncertainty": self.uncertainty}
        records = {name: None if study is None else study.record() for name, study in studies.items()}
        about = {"standing": self._facts.standing, "date": date.today().isoformat()}
        provenance = self._bench.provenance(self._facts.given.scenario, True, **self._asked)
        doubts = doubt_record(doubts_of(_scores(self._facts)))
        return stamped({**self.summary().record(), **about, **doubts, **provenance, "run": self.result, **records})


def report(
    scenario: Scenario,
    method: str = "auto",
    *,
    name: str = "scenario.toml",
    target: float | str | None = None,
    availability: float | str | None = None,
    downtime: float | str | None = None,
    by: str | None = None,
    **sampling: Unpack[SamplingOptions],
) -> Report:
    """One self-contained HTML page for a design review: the figures, what to change, what fails, and the inputs.

    Parameters
    ----------
    scenario : Scenario
    method : str
        As for `run`.
    name : str
        The scenario's file, for the title and for the command that makes the page again.
    target, availability, downtime : float or str, optional
        At most one requirement: a reliability over the mission, an availability, or a downtime a year such as "5 min".
        By default it is the scenario's own. With none, the page gives no verdict.
    by : {"unreliability", "unavailability"}, optional
        The leading figure: by default that of the requirement, or else the downtime of a converter that is repaired.
    **sampling
        `runs`, `seed`, `precision`, `workers`, `scheduler` and `progress`, as for `run`.

    Returns
    -------
    Report
        `html` is the page. Its advice is that of `advise`, and its weighing of inputs that of `sensitivity`.

    Examples
    --------
    >>> made = rotawatt.report(rotawatt.load_example("telecom-shelf"), downtime="1 min")
    >>> rotawatt.save(made.html, "report.html")
    """
    expect("scenario", scenario, Scenario, "load_scenario")
    asked = {"target": target, "availability": availability, "downtime": downtime}
    goal = read_requirement(scenario, target, availability, downtime, by=by)
    restored = scenario.maintained or scenario.at_site
    bench = Bench(method, measure_for(goal, by or ("unavailability" if restored and not goal else None)), **sampling)
    goals = [goal] if goal and (by or any(one is not None for one in asked.values())) else own_targets(scenario)
    facts = _facts(bench, scenario, goals)
    bench = bench.ranking_by(facts.given.by)
    seed = bench.judge.sampling.seed
    parts = [
        *sections.sections(facts),
        _timeline(facts.result, seed),
        *sections.grounds(facts, found_by(_scores(facts))),
    ]
    options = {"method": None if method == "auto" else method, **asked, "by": by}
    options |= {"runs": sampling.get("runs"), "precision": sampling.get("precision"), "seed": seed}
    stamp = f"{date.today().isoformat()} · rotawatt {version('rotawatt')}"
    html = page(f"Reliability report: {name}", stamp, front.front(facts), parts, _command(name, options))
    return Report(html, facts, bench, asked)


def _facts(bench: Bench, scenario: Scenario, goals: Sequence[Requirement]) -> Facts:
    """Of two `goals`, one that is not met leads."""
    goal, other, *_ = *sorted(goals, key=lambda one: bench.ranking_by(one.by).meets(scenario, one.allowed)), None, None
    bench = bench.ranking_by(goal.by) if goal else bench
    advice = Advice.of(bench, scenario, goal)
    given = advice.given
    layout = advice.advised.scenario.converter
    result = given.result if scenario.maintained or scenario.at_site else _with_lives(bench, given.result)
    return Facts(
        advice,
        given,
        replace(result, if_faultless=if_faultless(scenario, bench.judge.sampling)),
        best_rotation(bench, resized(scenario, layout.hot, layout.cold)) if advice.near else None,
        sensitivity_on(bench, scenario, rough=True),
        _uncertainty(bench, scenario, goal) if scenario.uncertainty else None,
        [*notes_made(), *cautions(scenario)],
        other,
    )


def _with_lives(bench: Bench, result: Result) -> Result:
    return with_lives(result, bench.lives([result.scenario], _LIVES)[0].result)


def _scores(facts: Facts) -> list[Score]:
    return [facts.given.score, *(trial.score for trial in facts.advice.trials())]


def _uncertainty(bench: Bench, scenario: Scenario, goal: Requirement | None) -> Study:
    how = bench.judge.sampling
    level = goal and 1 - goal.allowed
    return uncertainty(
        scenario,
        level if bench.by == "unreliability" else None,
        bench.judge.method,
        availability=level if bench.by == "unavailability" else None,
        points=_POINTS if bench.finals([scenario])[0].score.sampled else None,
        mean=False,
        runs=how.runs,
        seed=how.seed,
        workers=how.workers,
        scheduler=how.scheduler,
        progress=how.progress,
    )


def _command(name: str, options: Mapping[str, object]) -> str:
    words = [str(word) for key, value in options.items() if value is not None for word in (f"--{key}", value)]
    path = f"./{name}" if name.startswith("-") else name
    return shlex.join(["rotawatt", "report", path, *words, "--out", "report.html"])


def _timeline(result: Result, seed: int) -> Section:
    try:
        return sections.timeline(*shown_failure(result.scenario, seed, result.unreliability.low))
    except InputError as error:
        return Section("One way to fail", f"No failing history could be drawn: {error}.")
