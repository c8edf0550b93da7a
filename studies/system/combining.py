"""One result from those of several methods, each figure from the method that knows it best."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.system.result import MISSION_MEANS, SystemResult
from rotawatt.model.system.system import any_recovers

MEANS = (*MISSION_MEANS, "fleet_failures")
COUNTS = ("failures", "replacements")


def improved(result: SystemResult, other: SystemResult, *names: str, columns: Sequence[str] = ()) -> SystemResult:
    """`result`, with those of the figures `names` that `other` knows better, and its `columns` for the elements."""
    figures: dict[str, Any] = {}
    for name in names:
        mine, theirs = getattr(result, name), getattr(other, name)
        if theirs and (not mine or theirs.precision <= mine.precision):
            figures[name] = theirs
    doubts = [doubt for doubt in result.doubts if doubt.figure not in figures]
    doubts += [doubt for doubt in other.doubts if doubt.figure in figures]
    exact = figures if result.runs and not (other.runs or any_recovers(result.system)) else ()
    rows = {row.element: row for row in other.ranking}
    return replace(
        result,
        ranking=[row._replace(**{key: getattr(rows[row.element], key) for key in columns}) for row in result.ranking],
        points=other.points if "unreliability" in figures else result.points,
        nodes=result.nodes or other.nodes,
        partial=result.partial or other.partial,
        doubts=tuple(doubts),
        exact_figures=tuple(dict.fromkeys([*result.exact_figures, *exact])),
        **figures,
    )


def with_means(result: SystemResult, means: SystemResult) -> SystemResult:
    """A sampled `result`, with the diagram's figures. Its unreliability is no more than their mean interruptions."""
    if any_recovers(result.system):
        return improved(result, means, *MEANS).detailed("The diagram's means stand wherever they are the tighter.")
    result = improved(result, means, *MEANS, columns=(*COUNTS, "probability", "birnbaum", "fussell_vesely"))
    if result.unreliability and means.interruptions and result.points is not None:
        points = result.points.copy()
        excess = np.maximum(0, points[:, 1] - means.interruptions.value)
        points[:, 1:3] = np.maximum(0, points[:, 1:3] - excess[:, None])
        points[:, 3] = np.minimum(points[:, 3], means.interruptions.high)
        result = replace(result, unreliability=Estimate(*points[-1, 1:].tolist()), points=points)
    return result.detailed("Availability, interruptions and the elements' counts are exact, from the decision diagram.")


def bunched(result: SystemResult, firsts: Mapping[str, float]) -> SystemResult:
    """`result`, whose histories drew outages one by one, for converters of which only the shares `firsts` come so.

    Means stay as they are. But bunches may meet again and again, and only their first meeting is a first failure. That
    is sure to be one where either outage is the first of its bunch. The value is put midway between these ends.
    """
    structure, figure = result.system.structure, result.unreliability
    blamed = sum(row.share.value for row in result.ranking if row.share and firsts.get(row.element, 1) < 1)
    if not (figure and blamed):
        return result
    involved = min(1.0, blamed * structure.worst_cut([1.0] * len(structure.names), sum))
    least = 1 - involved * (1 - min(firsts.values()))
    factors = np.array([least**0.5, least, 1])
    lowered = Estimate(*(factors * [figure.value, figure.low, figure.high]).tolist())
    points = None if result.points is None else result.points * [1, *factors]
    return replace(result, unreliability=lowered, points=points)


def under(result: SystemResult, ceiling: float) -> SystemResult:
    """`result`, in which a share that is only a bound is no higher than `ceiling`."""
    for name in ("unreliability", "unavailability"):
        share = getattr(result, name)
        if share and share.is_bound and share.value <= ceiling < share.high:
            result = replace(result, **{name: replace(share, high=ceiling)})
    return result
