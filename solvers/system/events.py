"""A fault tree over its mission, from the laws of its basic events. They are independent at each instant."""

from dataclasses import replace
from functools import partial

import numpy as np

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.result import curve_times
from rotawatt.model.system.event_laws import EventLaws
from rotawatt.model.system.result import SystemResult
from rotawatt.model.system.sections import Element, SystemMission
from rotawatt.model.system.system import FaultTree, horizons
from rotawatt.model.system.tally import capped
from rotawatt.model.values import limits
from rotawatt.solvers.system.diagram import Diagram
from rotawatt.solvers.system.quadrature import POINTS_PER_PIECE, integral

_MOST_STEPS = 2_000_000  # of the laws' tape, summed over the points of time
_START = 1e-12  # the share of the mission that is left out


def at_the_end(tree: FaultTree, laws: EventLaws) -> FaultTree:
    """`tree` with the fixed probabilities that its events have at the mission's end."""
    failed = laws.at(np.array(horizons(tree)[:1]))[:, 0].clip(0, 1).tolist()
    elements = {name: Element(failure_probability=one) for name, one in zip(tree.elements, failed, strict=True)}
    return replace(tree, elements=elements, mission=SystemMission(), laws=None, followed=True)


def over_the_mission(last: SystemResult, tree: FaultTree, laws: EventLaws, diagram: Diagram | None) -> SystemResult:
    """The result of `tree`, from the `last` of `at_the_end`.

    Only if no event ever comes back, and no failure restores the system, is that also the unreliability.
    """
    duration = horizons(tree)[0]
    times = curve_times(duration)
    rising = not laws.tape.repairs and bool((np.diff(laws.at(times[1:])) >= -1e-15).all())
    result = replace(last, system=tree, probability=last.unreliability)
    if diagram:
        result = replace(result, unavailability=_unavailability(laws, diagram, duration))
    if not (rising and tree.structure.coherent):
        return replace(result, unreliability=None, fleet_failures=None)
    if diagram and not last.runs:
        chances = _probability(laws, diagram, times.clip(1e-12 * duration))
        return replace(result, points=np.column_stack([times, chances, chances, chances]))
    return result


def _probability(laws: EventLaws, diagram: Diagram, times: Floats) -> Floats:
    """That the top event holds at each of `times`."""
    failed = laws.at(times).clip(0, 1)
    return diagram.probability(failed, 1 - failed)


def _unavailability(laws: EventLaws, diagram: Diagram, duration: float) -> Estimate | None:
    """The mean of `_probability` over the mission; None if that takes too many points, or a law has a gap."""
    affordable = min(limits.DIAGRAM_VISITS // (diagram.size + 10 * len(laws.events)), _MOST_STEPS // len(laws.tape))
    edges = np.geomspace(_START * duration, duration, 13)
    for first, period in laws.tape.tests():
        if POINTS_PER_PIECE * max(len(edges), (duration - first) / period) > 3 * affordable:
            return None
        edges = np.union1d(edges, np.arange(first, duration, period).clip(edges[0]))
    hours = integral(partial(_probability, laws, diagram), edges, affordable)
    return hours and capped(hours.scaled(1 / duration))
