"""One result from those of several methods, each figure from the method that knows it best."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.system.result import SystemResult
from rotawatt.model.system.system import any_recovers

_MEANS = ("unavailability", "interruptions", "interruption_length", "failures", "fleet_failures")


def with_lives(rare: SystemResult, plain: SystemResult) -> SystemResult:
    """`rare`, with what only `plain` histories give."""
    counts = {row.element: row for row in plain.ranking}
    ranking = [
        row._replace(failures=counts[row.element].failures, replacements=counts[row.element].replacements)
        for row in rare.ranking
    ]
    result = replace(rare, ranking=ranking, mttf=plain.mttf, partial=plain.partial)
    if plain.mttf:
        return result.detailed("The mean time to first failure is from plain histories.")
    return result.detailed("No plain history was followed to a failure, so there is no mean time to first failure.")


def with_downtime(plain: SystemResult, rare: SystemResult) -> SystemResult:
    """`plain`, with the time down from `rare` if that says more."""
    if not (
        rare.unavailability and plain.unavailability and rare.unavailability.precision < plain.unavailability.precision
    ):
        return plain
    return replace(
        plain,
        unavailability=rare.unavailability,
        interruption_length=rare.interruption_length,
        doubts=tuple(doubt for doubt in rare.doubts if doubt.figure == "unavailability"),
    ).detailed("Long outages are rare, so branching histories give the availability.")


def with_means(result: SystemResult, means: SystemResult) -> SystemResult:
    """A sampled `result`, with the diagram's figures in the place of its own."""
    figures = {name: figure for name in _MEANS if (figure := getattr(means, name))}
    doubts = [doubt for doubt in result.doubts if doubt.figure not in figures]
    result = replace(result, nodes=means.nodes, doubts=(*doubts, *means.doubts), **figures)
    if any_recovers(result.system):
        return result.detailed("Availability and interruptions are from the decision diagram and the converters' own.")
    rows = {row.element: row for row in means.ranking}
    ranking = [rows[row.element]._replace(share=row.share, rank=row.rank) for row in result.ranking]
    result = _within(replace(result, ranking=ranking, exact_figures=tuple(figures)), figures.get("interruptions"))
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


def _within(result: SystemResult, interruptions: Estimate | None) -> SystemResult:
    """`result`, whose unreliability is no more than the mean number of `interruptions`."""
    if not (result.unreliability and interruptions) or result.points is None:
        return result
    points = result.points.copy()
    excess = np.maximum(0, points[:, 1] - interruptions.value)
    points[:, 1:3] = np.maximum(0, points[:, 1:3] - excess[:, None])
    points[:, 3] = np.minimum(points[:, 3], interruptions.high)
    return replace(result, unreliability=Estimate(*points[-1, 1:].tolist()), points=points)
