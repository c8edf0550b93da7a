"""A sweep's points: the grid of values, the scenario at each point, and the figures that are kept of it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice, product
from typing import Any, NamedTuple, Self

from rotawatt.model.figures.doubt import Doubt, doubt_record
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.paired import Paired
from rotawatt.model.keys import full_key
from rotawatt.model.remarks import cautions, idle_remarks
from rotawatt.model.scenario import Scenario
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, located, shown
from rotawatt.model.variants import changed, value_of
from rotawatt.studies.running.score import Score

Settings = Mapping[str, Iterable[object]]

LIVES = ("mttf", "gamma_life")
SERVICE = ("unavailability", "outages", "replacements", "energy_lost")

_CHECKED_STEPS = 500_000  # of profiles, in all the points that are checked at first
_COMMON = 0.1  # an unreliability
_EDITION = 3  # raise it when an engine's figures are corrected, and say in `outdated` which ones


def read_grid(settings: Settings) -> dict[str, list[object]]:
    """The values of each key, under its full name."""
    grid: dict[str, list[object]] = {}
    for key, values in settings.items():
        if (name := full_key(key)) in grid:
            raise InputError(f"{name}: is set twice")
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"{name} = {shown(values)}: must be a list of values")
        grid[name] = list(islice(values, limits.SWEEP_POINTS + 1))
        if not grid[name]:
            raise InputError(f"{name}: has no values")
    if not grid:
        raise InputError("a sweep needs a key to vary, as in --set ambient=25,40,55")
    return grid


def point(scenario: Scenario, changes: Mapping[str, object]) -> Scenario:
    """`scenario` with `changes`; an error names them."""
    given = [f"{key} = {shown(value)}" for key, value in changes.items()]
    try:
        return changed(scenario, changes)
    except InputError as error:
        if str(error).startswith(tuple(given)):  # do not say it twice
            raise
        with located("at " + ", ".join(given)):
            raise


def profile_steps(scenario: Scenario) -> int:
    return sum(len(profile.values) for profile in scenario.profiles)


def to_check(scenario: Scenario, grid: Mapping[str, list[object]]) -> Iterator[Scenario]:
    """The points that are checked before any is computed: all, or under long profiles a few from first to last."""
    points = list(product(*grid.values()))
    count = min(len(points), max(2, _CHECKED_STEPS // max(1, profile_steps(scenario))))
    for place in range(count):
        values = points[place * (len(points) - 1) // max(1, count - 1)]
        yield point(scenario, dict(zip(grid, values, strict=True)))


def as_cell(value: object) -> object:
    return str(list(value)) if isinstance(value, tuple) else value


def entry_of(score: Score, mission_only: bool) -> dict[str, Any]:
    """What a journal keeps of a point."""
    figures = {name: getattr(score.result, name) for name in ("unreliability", *LIVES, *SERVICE)}
    if mission_only:
        figures |= dict.fromkeys(LIVES)
    entry = {name: one and [one.value, one.low, one.high] for name, one in figures.items()}
    how = {"edition": _EDITION, "method": score.result.method, "runs": score.result.runs}
    how |= doubt_record(score.result.doubts)
    down = (paired := score.unavailability) and _noise(paired)
    return entry | how | _noise(score.unreliability) | {"unavailability_noise": down}


def _noise(figure: Paired) -> dict[str, Any]:
    return {"noise": [float(f"{value:.4g}") for value in figure.noise], "events": figure.events}


class Point(NamedTuple):
    """What is kept of a point. Its scenario is not, as each may hold its own long profiles.

    An `entry` from the journal of an earlier release lacks some figures.
    """

    values: dict[str, Any]  # of the keys that vary
    in_service: bool
    maintained: bool
    cautions: Sequence[str]
    idle: Sequence[str]
    entry: Mapping[str, Any]
    origin: str = "new"  # or "resumed" from the journal, or computed "again"

    @classmethod
    def of(cls, scenario: Scenario, keys: Iterable[str], entry: Mapping[str, Any]) -> Self:
        values = {key: value_of(scenario, key) for key in keys}
        return cls(values, scenario.in_service, scenario.maintained, cautions(scenario), idle_remarks(scenario), entry)

    def figure(self, name: str) -> Estimate | None:
        return Estimate(*ends) if (ends := self.entry.get(name)) else None

    def paired(self, by: str) -> Paired:
        noise = self.entry["unavailability_noise"] if by == "unavailability" else self.entry
        return Paired(Estimate(*self.entry[by]), tuple(noise["noise"]), noise["events"])

    def stands(self, by: str) -> bool:
        """Whether the entry has a sound figure of this measure."""
        figure = self.figure(by)
        return figure is not None and figure.low <= figure.value <= figure.high

    @property
    def doubts(self) -> list[Doubt]:
        return [Doubt(**doubt) for doubt in self.entry.get("doubts", ())]


def outdated(scenario: Scenario, entry: Mapping[str, Any], asked: str) -> bool:
    """Whether an earlier release could have put a tight interval around a wrong figure here, by the method `asked`."""
    if entry.get("edition", 1) >= _EDITION:
        return False
    if scenario.wear and scenario.maintained and entry.get("mttf") and asked not in ("fast", "des"):
        return True  # its lives were extrapolated
    if entry["method"] == "rare":
        textbook = scenario.alike and not (scenario.wear or scenario.switching.risks["switch_on"])
        return not textbook or entry["doubtful"] or entry["unreliability"][0] > _COMMON
    rotation = scenario.rotation  # a period that outlasts it, beside one that does not, was taken for no rotation
    outlasts = rotation is not None and min(rotation.periods) < rotation.until <= max(rotation.periods)
    return outlasts and entry["method"] == "fast"
