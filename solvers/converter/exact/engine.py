"""A scenario's figures from its Markov chain."""

import math
from dataclasses import replace
from functools import partial
from operator import methodcaller

import numpy as np

from rotawatt.model import features
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.modes import loss_causes
from rotawatt.model.result import Result, curve_times
from rotawatt.model.scenario import Scenario
from rotawatt.model.sections.rotation import Rotation
from rotawatt.model.service import COLUMNS, DOWNTIME_COLUMNS, FIRST_CAUSE, FIRST_DOWNTIME, Service
from rotawatt.model.state_space import StateSpace
from rotawatt.model.values.errors import LimitError, MethodError
from rotawatt.solvers.converter.exact.rules import rotates
from rotawatt.solvers.converter.exact.solver import Solver, bounded
from rotawatt.solvers.converter.exact.states import state_space

_OTHERS = "use --method fast, or rare where failures are rare"


def obstacle(scenario: Scenario) -> str | None:
    """What keeps `scenario` from being a Markov chain, if anything."""
    if scenario.wears:
        ageing = (
            "[wear]" if scenario.wear else next(f"[modes.{name}]" for name, one in scenario.modes.items() if one.ages)
        )
        return f"{ageing}, which makes rates change with age"
    if unknown := features.beyond(scenario, features.MARKOV):
        return ", ".join(unknown)
    if scenario.repaired and scenario.maintenance.repair == "fixed":
        return 'maintenance.repair = "fixed" (it needs repair = "exponential")'
    for name, feed in scenario.feeds.items():
        if feed.generator and (feed.generator.start_time or feed.generator.fuel < math.inf):
            return f"the start_time or the fuel of feeds.{name}.generator"
    if scenario.rotation and (reason := _rotation_obstacle(scenario, scenario.rotation)):
        return reason
    running = [*["[rotation]"] * rotates(scenario), *scenario.routines]
    return " together with ".join(running) if len(running) > 1 else None


def _rotation_obstacle(scenario: Scenario, rotation: Rotation) -> str | None:
    if rotation.timetable:
        return "rotation.timetable"
    told_apart = scenario.hides or scenario.maintenance.missed or not scenario.alike
    hours_differ = rotates(scenario) or scenario.fed or any(scenario.ages)
    for key, rule in (("queue", rotation.queue), ("retire", rotation.retire)):
        if rule.endswith("run") and told_apart and hours_differ:
            return f'rotation.{key} = "{rule}" with channels that differ'
    if rotates(scenario) and rotation.clock == "restart" and (scenario.repaired or scenario.fed):
        return f'rotation.clock = "restart" together with {"repairs" if scenario.repaired else "feeds"}'
    return None


def solve(scenario: Scenario, mission_only: bool = False) -> Result:
    """The exact figures. `mission_only` leaves out the mean life, and a gamma-percent life past the mission."""
    if reason := obstacle(scenario):
        raise MethodError(f"the exact method cannot serve {reason}", _OTHERS)
    try:
        service = _service(scenario) if scenario.in_service else None
        result = first_failure(scenario, state_space(scenario), mission_only)
        return replace(result, service=service) if service else result
    except LimitError as error:
        raise LimitError(f"the exact method cannot serve a scenario this large: {error}", _OTHERS) from None


def first_failure(scenario: Scenario, space: StateSpace, mission_only: bool = False) -> Result:
    """The figures of a chain that ends with the converter's failure."""
    solver, size, times, notes = Solver(scenario, space), space.size, curve_times(scenario.mission.duration), []
    rows, errors = solver.converged(methodcaller("at", times), times[-1], lambda rows: rows[-1, size])
    lost = map(bounded, rows[-1, size + 1 :].tolist(), errors[-1, size + 1 :].tolist())
    causes = dict(zip(loss_causes(scenario), lost, strict=False))
    mttf = gamma_life = None
    try:
        if not mission_only and (mttf := solver.mean_life()) is None:
            notes.append("The converter all but never fails, so there is no mean time to failure.")
        if mttf and (later := curve_times(times[-1], mttf.value)[len(times) :]).size:
            more = solver.converged(methodcaller("at", later), mttf.value, lambda rows: rows[-1, size])
            times, rows, errors = map(np.concatenate, zip((times, rows, errors), (later, *more), strict=True))
        if mttf or rows[-1, size] >= 1 - scenario.mission.gamma:
            after = min(max(1, int(np.searchsorted(rows[:, size], 1 - scenario.mission.gamma))), len(times) - 1)
            gamma_life = solver.figure(partial(solver.life, low=times[after - 1], high=times[after]), times[after])
    except LimitError as error:
        notes.append(f"The figures past the mission are left out, as {error}; --method fast gives them.")
    failed, error_bound = np.minimum(rows[:, size], 1), errors[:, size] + solver.truncated(times)
    points = np.column_stack([times, failed, np.maximum(failed - error_bound, 0), np.minimum(failed + error_bound, 1)])
    states: dict[str, Floats] = {}
    for index in space.order:
        states[space.labels[index]] = states.get(space.labels[index], 0) + rows[:, index]
    figures = Estimate(*points[100, 1:].tolist()), mttf, gamma_life
    states["failed"] = failed
    return Result(scenario, "exact", *figures, points, causes, states, notes=tuple(notes))


def _service(scenario: Scenario) -> Service:
    """The counters of a chain that goes on through outages, at the mission's end."""
    try:
        space, split = state_space(scenario, through_outages=True, by_cause=True), True
    except LimitError:  # each cause multiplies the states that are down
        space, split = state_space(scenario, through_outages=True), False
    solver, duration = Solver(scenario, space), scenario.mission.duration
    end = np.array([duration])
    values, errors = solver.converged(lambda course: course.at(end)[0, space.size + 1 :], duration, lambda row: row[0])
    fastest = np.zeros(len(COLUMNS))
    for (_, column), rate in space.rates.items():
        if (counter := column - space.size - 1) >= 0:
            fastest[counter] = max(fastest[counter], rate)
    errors = errors + solver.truncated(end) * duration * fastest
    means = {name: bounded(value, error) for name, value, error in zip(COLUMNS, values, errors, strict=True)}
    if not split:
        means = {name: mean for name, mean in means.items() if name not in DOWNTIME_COLUMNS}
    outages = slice(FIRST_CAUSE, FIRST_DOWNTIME)
    if scenario.rotation is not None and not rotates(scenario):
        del means["starts"]  # the chain leaves out ticks that change nothing else
    return Service.of(scenario, means, bounded(values[outages].sum(), errors[outages].sum()))
