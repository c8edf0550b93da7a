"""The failing history that the report shows."""

from rotawatt.model import effort
from rotawatt.model.history import History
from rotawatt.model.result import Result
from rotawatt.reports.timeline.content import Window
from rotawatt.studies.converter.trace import around_typical_failure, first_failed

_MOST_STEPS = 1000  # ticks and steps of the profiles that are recorded on either side of the outage
_SEARCH_STEPS = 2000  # that plain histories may take, on average, to find a failure


def shown_failure(result: Result, seed: int) -> tuple[History, Window]:
    """A failing history, and the stretch of it that leads to its first outage."""
    scenario, duration = result.scenario, result.scenario.mission.duration
    steps = effort.steps(scenario, duration)
    if steps <= _MOST_STEPS and steps <= _SEARCH_STEPS * result.unreliability.low:
        history = first_failed(scenario, seed=seed)
    else:
        reach = duration * min(1, _MOST_STEPS / steps)
        history = around_typical_failure(scenario, seed, reach, reach)
    outage = history.outages[0]
    if not scenario.comes_back:
        return history, (history.start, history.start + 1.02 * (outage.start - history.start) or 1)
    began = outage.start
    for row in reversed([row for row in history.events if row.time < outage.start]):
        if not (row.failed or row.hidden or row.unseen or row.dark or row.state != "up"):
            break
        began = row.time
    margin = 0.15 * (outage.end - began) or 12
    return history, (max(history.start, began - margin), outage.end + margin)
