"""A fault tree whose events are repaired or tested, or have other laws than those of a lifetime."""

from dataclasses import replace

import numpy as np

from rotawatt.model.result import curve_times
from rotawatt.model.system.event_laws import EventLaws
from rotawatt.model.system.result import SystemResult
from rotawatt.model.system.sections import Element, SystemMission
from rotawatt.model.system.system import FaultTree, horizons
from rotawatt.solvers.system import events
from rotawatt.solvers.system.diagram import Diagram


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
        result = replace(result, unavailability=events.unavailability(laws, diagram, duration))
    if not (rising and tree.structure.coherent):
        return replace(result, unreliability=None, fleet_failures=None)
    if diagram and not last.runs:
        chances = events.probability(laws, diagram, times.clip(1e-12 * duration))
        return replace(result, points=np.column_stack([times, chances, chances, chances]))
    return result
