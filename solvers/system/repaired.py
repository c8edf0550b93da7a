"""The exact availability and frequency of interruptions of independent elements, some of which are repaired.

The system is down at a time with the diagram's probability. It goes down at the rate Σ B·w, where B is an element's
Birnbaum importance and w the rate at which it goes out. Both are integrated over the mission.
"""

import math

import numpy as np

from rotawatt.model.figures.estimate import Estimate, bounded_by
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.system.result import SystemResult
from rotawatt.model.system.system import Supply, crews_of, horizons
from rotawatt.model.values import limits
from rotawatt.solvers.system.diagram import Diagram
from rotawatt.solvers.system.exact import ranking_of
from rotawatt.solvers.system.laws import Laws, repairs_to_settle
from rotawatt.solvers.system.quadrature import ROUNDING, integrate

_MOST_REPAIRS = 2000  # terms in the sum for a fixed repair time


def obstacle(supply: Supply) -> str | None:
    """Why the elements are not independent, or their own availabilities have no closed form; None if all is well."""
    if crews_of(supply):
        return "repairs wait for a crew, so the elements depend on each other"
    for name, element in supply.elements.items():
        if element.standby:
            return f"{name!r} is a standby source, and so depends on the others"
        if element.converter and not element.recovers:
            return f"{name!r} is a converter among repaired elements"
        if element.repaired and element.wear:
            return f"{name!r} wears and is repaired"
        if element.repaired and element.detection < 1:
            return f"{name!r} has failures that stay hidden"
        if element.repaired and element.failure_probability == 1:
            return f"{name!r} is under repair all the time"
        if element.repaired and element.repair == "fixed":
            repairs = max(horizons(supply)) / element.repair_time
            if min(repairs, repairs_to_settle(element.failure_rate or 0, element.repair_time)) > _MOST_REPAIRS:
                return f"{name!r} is under repair nearly all the time"
    return None


def solve(supply: Supply, diagram: Diagram) -> SystemResult:
    """All that does not depend on the order of the interruptions, or on their single lengths."""
    laws, (duration, service_life), size = Laws.of(supply), horizons(supply), supply.fleet.size
    downtime, interruptions, _ = mission = _integrals(laws, diagram, duration)
    _, served, spent = mission if service_life == duration else _integrals(laws, diagram, service_life)
    failed, sound = laws.at(np.array([duration]))
    down, still_out = diagram.probability(failed, sound)[0], laws.at(np.array([service_life]))[0][:, 0]
    ended = np.where(laws.repair[:, 0] < math.inf, np.maximum(0, spent - still_out), 0)
    failures = [bounded_by(size * count, ROUNDING) for count in spent]
    replacements = [bounded_by(size * count, 1e-6) for count in ended]
    chances = [bounded_by(chance, ROUNDING, 1) for chance in failed[:, 0]]
    length = None
    if interruptions.value:
        length = bounded_by(downtime.value / interruptions.value, downtime.precision + interruptions.precision)
    every_one_fails = supply.mission.tolerated_gap == 0
    return SystemResult(
        supply,
        "exact",
        None,
        ranking_of(supply, diagram, down, failures, replacements, chances),
        unavailability=bounded_by(downtime.value / duration, downtime.precision if downtime.value else 0, 1),
        interruptions=interruptions,
        interruption_length=length,
        failures=interruptions if every_one_fails else None,
        fleet_failures=served.scaled(size) if every_one_fails else None,
        nodes=diagram.size,
    )


def _integrals(laws: Laws, diagram: Diagram, end: float) -> tuple[Estimate, Estimate, Floats]:
    """Up to `end`: the system's hours down, its interruptions, and each element's failures."""

    def rates(times: Floats) -> Floats:
        failed, sound = laws.at(times)
        going = laws.hazard(times) * sound
        return np.vstack([*diagram.probability_and_flow(failed, sound, going), going])

    edges = laws.edges(end)
    totals, errors = integrate(rates, edges, limits.DIAGRAM_VISITS // (2 * diagram.size + 20 * len(laws.rate)))
    failed, sound = laws.at(edges[:1])
    totals[1:] += np.append(diagram.probability(failed, sound), failed)
    # Of the repairs that end, a share `fixed` bring a failed replacement, and the others end the outage.
    fixed, still_out = laws.fixed[:, 0], laws.at(edges[-1:])[0][:, 0]
    again = (fixed > 0) & (laws.repair[:, 0] < math.inf)
    totals[2:][again] += (fixed * (fixed - still_out))[again] / (1 - fixed[again])
    downtime, interruptions = (
        bounded_by(total, ROUNDING + error / total if total else 0)
        for total, error in zip(totals[:2].tolist(), errors[:2].tolist(), strict=True)
    )
    return downtime, interruptions, totals[2:]
