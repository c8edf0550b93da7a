"""One page for a design review."""

import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from importlib.metadata import version
from typing import Any, Unpack

from rotawatt.model.figures.doubt import doubt_record
from rotawatt.model.figures.sampling import SamplingOptions
from rotawatt.model.figures.stamp import stamped
from rotawatt.model.figures.study import Study
from rotawatt.model.figures.summary import Summary, Viewable
from rotawatt.model.remarks import idle_remarks
from rotawatt.model.result import Result
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.errors import expect
from rotawatt.model.values.notes import notes_made
from rotawatt.reports.page import page
from rotawatt.studies.converter.compare import compare_on
from rotawatt.studies.converter.tune import tune_on
from rotawatt.studies.reporting.facts import LIVES, Facts
from rotawatt.studies.reporting.front import front
from rotawatt.studies.reporting.sections import sections
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import doubts_of, found_by
from rotawatt.studies.running.requirement import own_targets
from rotawatt.studies.running.trial import check_measure


@dataclass(frozen=True, repr=False, eq=False)
class Report(Viewable):
    """The page as `html`, and the studies behind it. Those that the page does not need are run when first asked for."""

    html: str
    verdict: tuple[str, ...]
    sensitivity: Study
    uncertainty: Study | None
    _facts: Facts

    @cached_property
    def result(self) -> Result:
        """The design as it stands, with its life figures."""
        return self._facts.with_lives()

    @cached_property
    def advice(self) -> Study:
        return self._facts.advice.study()

    @cached_property
    def comparison(self) -> Study | None:
        """None without a spare."""
        scenario = self._facts.given.scenario
        return compare_on(self._facts.bench, scenario, LIVES) if scenario.converter.spares else None

    @cached_property
    def rotation(self) -> Study:
        return tune_on(self._facts.bench, self._facts.given.scenario)

    def summary(self) -> Summary:
        how, *warnings = found_by(self._facts.scores)
        unsaid = [note for note in self._facts.notes if note not in notes_made()]  # a reader prints its own as it reads
        return Summary("", [], [*unsaid, *warnings], self.verdict, [*idle_remarks(self._facts.given.scenario), how])

    def record(self) -> dict[str, Any]:
        """The report as `--json` gives it."""
        studies = {"advise": self.advice, "compare": self.comparison, "tune": self.rotation}
        studies |= {"sensitivity": self.sensitivity, "uncertainty": self.uncertainty}
        records = {name: None if study is None else study.record() for name, study in studies.items()}
        about = {"standing": self._facts.standing, "date": date.today().isoformat()}
        provenance = self._facts.bench.provenance(self._facts.given.scenario, True)
        doubts = doubt_record(doubts_of(self._facts.scores))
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
    scenario, method, **sampling
        As for `run`.
    name : str
        The scenario's file, for the title and for the command that makes the page again.
    target, availability, downtime : float or str, optional
        At most one requirement: a reliability over the mission, an availability, or a downtime a year such as "5 min".
        By default it is the scenario's own. With none, the page gives no verdict.
    by : {"unreliability", "unavailability"}, optional
        The leading figure: by default that of the requirement, or else the downtime of a converter that is repaired.

    Returns
    -------
    Report
        `html` is the page. Its advice is that of `advise`, and its weighing of inputs that of `sensitivity`.

    Examples
    --------
    >>> made = rotawatt.report(rotawatt.load_example("telecom-shelf"), downtime="1 min")
    >>> Path("report.html").write_text(made.html, "utf-8")
    """
    expect("scenario", scenario, Scenario, "load_scenario")
    usual = "unavailability" if scenario.comes_back else ""
    asked = {"target": target, "availability": availability, "downtime": downtime}
    bench = Bench.of(scenario, method, by and check_measure(by), sampling, usual, **asked)
    stated = by or any(one is not None for one in asked.values())
    facts = Facts(bench, scenario, [bench.goal] if bench.goal and stated else own_targets(scenario))
    options = {"method": None if method == "auto" else method, **asked, "by": by}
    options |= {"runs": sampling.get("runs"), "precision": sampling.get("precision"), "seed": bench.judge.sampling.seed}
    stamp = f"{date.today().isoformat()} · rotawatt {version('rotawatt')}"
    first = front(facts)
    html = page(f"Reliability report: {name}", stamp, first, sections(facts), _command(name, options))
    return Report(html, first["verdict"], facts.sensitivity, facts.spread, facts)


def _command(name: str, options: Mapping[str, object]) -> str:
    words = [str(word) for key, value in options.items() if value is not None for word in (f"--{key}", value)]
    path = f"./{name}" if name.startswith("-") else name
    return shlex.join(["rotawatt", "report", path, *words, "--out", "report.html"])
