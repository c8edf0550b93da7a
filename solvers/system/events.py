"""A fault tree over its mission, from the laws of its basic events. They are independent at each instant."""

from functools import partial

import numpy as np

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.system.event_laws import EventLaws
from rotawatt.model.system.tally import capped
from rotawatt.model.values import limits
from rotawatt.solvers.system.diagram import Diagram
from rotawatt.solvers.system.quadrature import POINTS_PER_PIECE, integral

_MOST_STEPS = 2_000_000  # of the laws' tape, summed over the points of time
_START = 1e-12  # the share of the mission that is left out


def probability(laws: EventLaws, diagram: Diagram, times: Floats) -> Floats:
    """That the top event holds at each of `times`."""
    failed = laws.at(times).clip(0, 1)
    return diagram.probability(failed, 1 - failed)


def unavailability(laws: EventLaws, diagram: Diagram, duration: float) -> Estimate | None:
    """The mean of `probability` over the mission; None if that takes too many points, or a law has a gap."""
    affordable = min(limits.DIAGRAM_VISITS // (diagram.size + 10 * len(laws.events)), _MOST_STEPS // len(laws.tape))
    edges = np.geomspace(_START * duration, duration, 13)
    for first, period in laws.tape.tests():
        if POINTS_PER_PIECE * max(len(edges), (duration - first) / period) > 3 * affordable:
            return None
        edges = np.union1d(edges, np.arange(first, duration, period).clip(edges[0]))
    hours = integral(partial(probability, laws, diagram), edges, affordable)
    return hours and capped(hours.scaled(1 / duration))
