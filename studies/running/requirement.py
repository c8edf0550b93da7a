"""What a design must reach: a reliability, a life, an availability or a downtime."""

import re
from typing import Literal, NamedTuple

from rotawatt.model.figures.wording import downtime_text, number_text, time_text
from rotawatt.model.scenario import Scenario
from rotawatt.model.values import units
from rotawatt.model.values.errors import InputError
from rotawatt.model.values.spec import as_target, as_time, bounded, checked
from rotawatt.studies.running.trial import AIMS, Trial, check_measure

Given = float | str | None

CHOICES = (
    "give one requirement: a mission reliability (--target 0.999), a gamma-percent life (--life), "
    'an availability (--availability 99.999%) or a downtime a year (--downtime "5 min"); '
    "or state mission.target in the scenario"
)
_A_YEAR = re.compile(r"\s*(/|\ba |\bper )\s*(y|yr|year)\s*$", re.IGNORECASE)
_as_availability = bounded(units.share, 0.1, 1 - 1e-15, "from 0.1 to just under 1, such as 0.99999 or 99.999%")
_as_downtime = bounded(units.hours, 1e-12, 0.9 * units.YEAR, 'a time above 0 and well under a year, such as "5 min"')


class Requirement(NamedTuple):
    """The measure `by` may be `allowed` at most. `text` says so as the user would."""

    by: str
    allowed: float
    text: str

    def standing(self, trial: Trial) -> Literal["meets", "misses", "open"]:
        """How `trial` stands. It is open if that is too close to call, or hangs on the unsaid key."""
        trial = trial.through(self.by)
        return "meets" if trial.meets(self.allowed) else "misses" if trial.misses(self.allowed) else "open"

    def hangs_on_the_bus(self, trial: Trial) -> bool:
        """Whether `trial` would meet it if the bus were known to hold up, and not otherwise."""
        trial = trial.through(self.by)
        return trial.ceiling <= self.allowed < trial.worst.ceiling

    def line(self, trial: Trial, subject: str) -> str:
        """How `subject`, whose figures are those of `trial`, stands to it."""
        figure = trial.through(self.by).words(hangs := self.hangs_on_the_bus(trial))
        if (standing := self.standing(trial)) != "open":
            return f"{subject} {standing} {self.text}, with {figure}."
        if hangs:
            return f"{subject} may or may not reach {self.text}: it has {figure}."
        allowed = number_text(self.allowed)
        return f"{subject} is too close to call on {self.text}: it has {figure}, and {allowed} is allowed."


def reliability(level: float, duration: float) -> Requirement:
    return Requirement("unreliability", 1 - level, f"a reliability of {level:.12g} at {time_text(duration)}")


def _availability(level: float) -> Requirement:
    text = f"an availability of {100 * level:.15g}% ({downtime_text(1 - level)} down a year)"
    return Requirement("unavailability", 1 - level, text)


def own_targets(scenario: Scenario) -> list[Requirement]:
    """What the scenario's [mission] asks for."""
    mission = scenario.mission
    found = [reliability(mission.target, mission.duration)] if mission.target else []
    return [*found, _availability(mission.target_availability)] if mission.target_availability else found


def read_requirement(
    scenario: Scenario,
    target: Given = None,
    availability: Given = None,
    downtime: Given = None,
    life: Given = None,
    by: str | None = None,
) -> Requirement | None:
    """The one requirement that is given. A life is a mission that is survived with gamma.

    If none is, it is the scenario's own: its first, or that on the measure `by`.
    """
    given = {"target": target, "life": life, "availability": availability, "downtime": downtime}
    if len(names := [name for name, value in given.items() if value is not None]) > 1:
        raise InputError(f"give one requirement, not {' and '.join(names)}")
    if target is not None:
        return reliability(checked("target", target, as_target), scenario.mission.duration)
    if life is not None:
        return reliability(scenario.mission.gamma, checked("life", life, as_time))
    if availability is not None:
        return _availability(checked("availability", availability, _as_availability))
    if downtime is not None:
        hours = checked("downtime", _A_YEAR.sub("", downtime) if isinstance(downtime, str) else downtime, _as_downtime)
        return Requirement("unavailability", hours / units.YEAR, f"a downtime of {time_text(hours, 4)} a year")
    aim = by and check_measure(by, AIMS)
    return next((own for own in own_targets(scenario) if aim in (None, "cost", own.by)), None)
