"""Exact figures for independent elements that are not repaired."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from rotawatt.model.figures.estimate import Estimate, bounded_by
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.result import curve_times
from rotawatt.model.scenario import Scenario
from rotawatt.model.system.ranking import ElementFigures, ranked
from rotawatt.model.system.result import SystemResult
from rotawatt.model.system.system import Supply, horizons
from rotawatt.model.values import limits
from rotawatt.solvers.system.diagram import Diagram
from rotawatt.solvers.system.laws import Laws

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
    birnbaum = diagram.birnbaum(parts[:, 0])
    ranking = [
        ElementFigures(
            name,
            failures=Estimate(*failures).scaled(size),
            replacements=_NEVER,
            probability=Estimate(*chance),
            birnbaum=gain,
            fussell_vesely=min(1.0, gain * chance[0] / unreliability.value) if unreliability.value else None,
        )
        for name, chance, failures, gain in zip(
            supply.elements, parts.tolist(), spent.tolist(), birnbaum.tolist(), strict=True
        )
    ]
    result = SystemResult(supply, "exact", unreliability, ranked(ranking, supply.elements), nodes=diagram.size)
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

    def down(place: Floats) -> Floats:  # t = T / (1 + exp(−place))
        share: Floats = 1 / (1 + np.exp(-place))
        return diagram.probability(*laws.at(duration * share)) * share * share * np.exp(-place)

    def alive(place: Floats) -> Floats:  # t = exp(place)
        return diagram.probability(*laws.at(np.exp(place)), end=0) * np.exp(place)

    affordable = limits.DIAGRAM_VISITS // (diagram.size + 10 * len(laws.rate))
    early, late = laws.span()
    endless = diagram.probability(*laws.at(np.array([late * 1e30])), end=0)[0] > 0
    unavailability = _integral(down, -28, 34, affordable, ceiling=1)
    mttf = None if endless or mission_only else _integral(alive, math.log(early) - 28, math.log(late), affordable)
    notes = ["The system may never fail, so it has no mean time to failure."] if endless else []
    if unavailability is None or not (mttf or endless or mission_only):
        notes.append("The diagram is too large for the integrals behind availability and MTTF.")
    failed = result.unreliability and result.unreliability.value
    length = unavailability.scaled(duration / failed) if unavailability and failed else None
    return replace(result, unavailability=unavailability, mttf=mttf, interruption_length=length, details=tuple(notes))


def _integral(
    function: Callable[[Floats], Floats], first: float, last: float, affordable: int, ceiling: float = math.inf
) -> Estimate | None:
    """The integral of a smooth function that dies away at both ends, where the trapezoid rule converges geometrically.

    The step is halved until the sum settles or `affordable` points are spent. The last change bounds the error.
    """

    def summed(places: Floats) -> float:
        return sum(float(function(part).sum()) for part in np.array_split(places, 1 + len(places) // 256))

    count = math.ceil(2 * (last - first))
    if 2 * count > affordable:
        return None
    step = (last - first) / count
    total, change = step * summed(first + step * np.arange(count + 1)), math.inf
    while change > 1e-10 * total and 2 * count <= min(affordable, 2**16):
        finer = (total + step * summed(first + step * (np.arange(count) + 0.5))) / 2
        total, change, step, count = finer, abs(finer - total), step / 2, 2 * count
    return bounded_by(total, 1e-10 + change / total if total else 0, ceiling)
