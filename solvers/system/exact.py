"""Exact figures for independent elements that are not repaired."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.result import curve_times
from rotawatt.model.scenario import Scenario
from rotawatt.model.system.ranking import ElementFigures, ranked
from rotawatt.model.system.result import SystemResult
from rotawatt.model.system.system import Supply, horizons
from rotawatt.model.system.tally import capped
from rotawatt.model.values import limits
from rotawatt.solvers.system.diagram import Diagram
from rotawatt.solvers.system.laws import Laws
from rotawatt.solvers.system.quadrature import integral

Curves = Mapping[tuple[Scenario, float], Floats]
"""By a converter and a time: its unreliability, low and high (the columns) at the `curve_times` up to that time."""

_NEVER = Estimate(0.0, 0.0, 0.0)


def solve(supply: Supply, diagram: Diagram, curves: Curves, mission_only: bool) -> SystemResult:
    """Every figure that the diagram gives. The interval is the rounding bound, widened by any converter's own."""
    laws, (duration, service_life) = Laws.of(supply), horizons(supply)
    ageing = laws.ageing
    steps = slice(None) if ageing or curves else slice(-1, None)
    points, parts = _curve(supply, diagram, laws, curves, duration, steps)
    served, spent = (points, parts)
    if service_life != duration:
        served, spent = _curve(supply, diagram, laws, curves, service_life, slice(-1, None))
    unreliability, size = Estimate(*points[-1, 1:].tolist()), supply.fleet.size
    failures = [Estimate(*row).scaled(size) for row in spent.tolist()]
    chances = [Estimate(*row) for row in parts.tolist()]
    ranking = ranking_of(supply, diagram, unreliability.value, failures, [_NEVER] * len(chances), chances)
    result = SystemResult(supply, "exact", unreliability, ranking, nodes=diagram.size)
    result = replace(result, points=points if len(points) > 1 else None)
    result = replace(result, fleet_failures=Estimate(*served[-1, 1:].tolist()).scaled(size))
    if supply.mission.duration is None or not supply.structure.coherent:
        return result
    result = replace(result, interruptions=unreliability, failures=unreliability)
    if curves:
        return replace(result, details=("With a converter as an element, availability and MTTF need --method fast.",))
    if not ageing:
        return replace(result, unavailability=unreliability)
    return _with_integrals(result, diagram, laws, duration, mission_only)


def ranking_of(
    supply: Supply,
    diagram: Diagram,
    down: float,
    failures: list[Estimate],
    replacements: list[Estimate],
    chances: list[Estimate],
) -> list[ElementFigures]:
    """The elements' figures and importances, where they are out with these `chances` and the system with `down`."""
    gains = diagram.birnbaum(np.array([chance.value for chance in chances])).tolist()
    shares = [min(1.0, gain * one.value / down) if down else None for gain, one in zip(gains, chances, strict=True)]
    rows = zip(supply.elements, failures, replacements, chances, gains, shares, strict=True)
    return ranked((ElementFigures(name, None, *figures) for name, *figures in rows), supply.elements)


def ever_down(supply: Supply, diagram: Diagram, converters: Mapping[str, float]) -> float:
    """A bound on the probability of an interruption: that all of some cut set fail in the mission, together or not.

    `converters` has their unreliabilities. A standby source is out while it waits, and so counts as failed.
    """
    laws = Laws.of(supply)
    failed, _ = replace(laws, repair=laws.repair + math.inf).at(np.array(horizons(supply)[:1]))
    for row, (name, element) in enumerate(supply.elements.items()):
        failed[row] = 1 if element.standby else converters.get(name, failed[row])
    return float(diagram.probability(failed, 1 - failed)[0])


def _curve(
    supply: Supply, diagram: Diagram, laws: Laws, curves: Curves, end: float, steps: slice
) -> tuple[Floats, Floats]:
    """The system's curve at some `steps` of the way to `end`, and each element's probability, low and high at `end`."""
    times = curve_times(end)[steps]
    sides, parts = [], []
    for side in range(3 if curves else 1):
        failed, sound = laws.at(times)
        for row, element in enumerate(supply.elements.values()):
            if element.converter is not None:
                failed[row] = curves[element.converter, end][steps, side]
                sound[row] = 1 - failed[row]
        sides.append(diagram.probability(failed, sound))
        parts.append(failed[:, -1])
    value, low, high = sides if curves else sides * 3
    bounds = low * (1 - diagram.rounding), np.minimum(1, high * (1 + diagram.rounding))
    return np.column_stack([times, value, *bounds]), np.column_stack(parts if curves else parts * 3)


def _with_integrals(
    result: SystemResult, diagram: Diagram, laws: Laws, duration: float, mission_only: bool
) -> SystemResult:
    """Add the unavailability, ∫Q dt / T over the mission, and the MTTF, ∫R dt over all time."""

    def down(times: Floats) -> Floats:
        return diagram.probability(*laws.at(times))

    def alive(times: Floats) -> Floats:
        return diagram.probability(*laws.at(times), end=0)

    affordable = limits.DIAGRAM_VISITS // (diagram.size + 10 * len(laws.rate))
    late = laws.span()[1]
    endless = alive(np.array([late * 1e30]))[0] > 0
    hours = integral(down, laws.edges(duration), affordable)
    unavailability = hours and capped(hours.scaled(1 / duration))
    mttf = None if endless or mission_only else integral(alive, laws.edges(late), affordable)
    notes = ["The system may never fail, so it has no mean time to failure."] if endless else []
    if unavailability is None or not (mttf or endless or mission_only):
        notes.append("The diagram is too large for the integrals behind availability and MTTF.")
    failed = result.unreliability and result.unreliability.value
    length = unavailability.scaled(duration / failed) if unavailability and failed else None
    return replace(result, unavailability=unavailability, mttf=mttf, interruption_length=length, details=tuple(notes))
