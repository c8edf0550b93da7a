"""Alternatives ranked by a measure, with ties called ties."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.paired import SAME
from rotawatt.model.figures.study import columns, figure_text, percent_text
from rotawatt.model.figures.summary import Rows
from rotawatt.model.figures.wording import downtime_text, joined, number_text
from rotawatt.model.values.units import YEAR
from rotawatt.studies.running.trial import DOUBT_MARGIN, Trial


class Ranking(NamedTuple):
    """`rows` are for a frame, and `table` for a summary; both are in the given order."""

    best: Any
    ties: list[Any]
    rows: list[dict[str, Any]]
    table: Rows
    notes: list[str]

    def verdict(self, best: Trial, label: str = "", lead: str = "Best") -> str:
        """The best, whose trial that is, after `label`; and its ties."""
        ties = f" There is {SAME} from {joined(self.ties)}." if self.ties else ""
        return f"{lead}: {label}{self.best}, with {best.words()}.{ties}"


def ranked(trials: Mapping[Any, Trial], heading: str) -> Ranking:
    """Rank `trials`. Of those that do not differ significantly from the lowest, the first sound one is called the best.

    So list the simplest alternative first.
    """
    lowest = min(trials.values(), key=lambda trial: trial.risk)
    tied = [name for name, trial in trials.items() if not lowest.beats(trial)]
    best = min(tied, key=lambda name: trials[name].doubtful)
    ties = [name for name, trial in trials.items() if name != best and (name in tied or not trials[best].beats(trial))]
    tied = [best, *ties]
    excess = {name: trial.figure.change_from(trials[best].figure) for name, trial in trials.items() if name != best}
    worse = [name for name in trials if name not in tied]
    against = dict(zip(worse, change_texts([excess[name] for name in worse]), strict=True))
    rows, table = [], [(heading, lowest.by, "against the best")]
    for name, trial in trials.items():
        standing = "best" if name == best else SAME if name in ties else "worse"
        rank = 1 if name in tied else 1 + sum(other.beats(trial) for other in trials.values())
        row = {heading: name, "rank": rank, "standing": standing}
        rows.append(row | trial.cells() | columns(excess=excess.get(name)))
        table.append((str(name), trial.text(), against.get(name, standing)))
    notes = []
    if any(trials[name].doubtful for name in tied):
        notes.append(f"To be on the safe side, a figure in doubt is ranked as if it were {DOUBT_MARGIN} times as high.")
    return Ranking(best, ties, rows, table, notes)


def change_texts(changes: Sequence[Estimate | None]) -> list[str]:
    """Relative changes for one column: all in percent or, if any is a doubling or more, all as factors."""
    if all(change is None or change.value < 1 for change in changes):
        return [percent_text(change) for change in changes]
    return [_factor_text(change) if change else percent_text(None) for change in changes]


def _factor_text(change: Estimate) -> str:
    value, low, high = (number_text(1 + end, 3) for end in (change.value, change.low, change.high))
    return f"× {value}" if low == high or change.high - change.low < 1e-3 else f"× {value} ({low} to {high})"


def filled(table: Rows) -> Rows:
    """`table` without the columns that have only a heading."""
    return list(zip(*(column for column in zip(*table, strict=True) if any(column[1:])), strict=True))


def service_table(trials: Mapping[Any, Trial], heading: str) -> list[Rows]:
    """A table of the figures that the ranking leaves out, if the alternatives have any."""
    rows = [{heading: str(name)} | _service_cells(trial) for name, trial in trials.items()]
    served = any(trial.result.service for trial in trials.values())
    return [filled([list(rows[0]), *(list(row.values()) for row in rows)])] if served else []


def _service_cells(trial: Trial) -> dict[str, str]:
    result, other = trial.result, "unavailability" if trial.by != "unavailability" else "unreliability"
    down, throttled, lost = result.unavailability, trial.scenario.throttle and result.throttled, result.energy_lost
    return {
        other: figure_text(trial.figures().get(other)),
        "down a year": downtime_text(down.value) if down and down.value else "",
        "minutes throttled a year": figure_text(throttled.scaled(60 * YEAR)) if throttled else "",
        "outages a year": figure_text(result.service.outages_a_year if result.service else None),
        "kWh lost a year": figure_text(lost.scaled(YEAR / trial.scenario.mission.duration)) if lost else "",
    }
