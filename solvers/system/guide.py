"""Which failures the rare kernel tries: first guessed from the decision diagram, then learned from trial runs."""

import math
from dataclasses import dataclass

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.system.curve import LifeCurve
from rotawatt.model.system.outages import OutageSample, Solved, time_change
from rotawatt.model.system.system import Supply, horizons
from rotawatt.solvers.jit import allocating
from rotawatt.solvers.system.diagram import Diagram
from rotawatt.solvers.system.marks import Guide
from rotawatt.solvers.system.words import Words

Failed = frozenset[int]

_CELLS = 2_000_000  # rows times elements
_DEEPEST = 24  # failures in a row of the guide
_STEEPEST = 60.0
_BLIND = 0.12  # the share of the branches that try any element, for what neither guess nor trial has shown
# Branches per unit of budget. Some are wasted, so it takes more than one to keep up their number.
_ON_THE_WAY = 1.5
_FURTHER = 1.2
_ASTRAY = 0.8
_DOWN = 0.1
_DOWN_WITHIN_THE_GAP = 0.5


@dataclass
class _Row:
    guess: Floats  # by element, summing to 1; or all 0
    branches: float
    learned: Floats  # by element: its part in the figures, summed over figures and trials


class Planner:
    """The guide for one system, which gets better with each call of `learn`."""

    def __init__(self, supply: Supply, solved: Solved, diagram: Diagram | None) -> None:
        self._supply = supply
        self._count = len(supply.elements)
        views = _views(supply, solved)
        self._time_change = time_change([law.table for law in solved.values() if isinstance(law, OutageSample)])
        self._mortal = np.array([element.can_fail for element in supply.elements.values()], float)
        self._order = min(100, round(-supply.structure.worst_cut([-1.0] * self._count, sum)))  # the shortest cut set's
        self._even = all(
            element.failure_rate and not (element.wear or element.standby) for element in supply.elements.values()
        )
        self._rows: dict[Failed, _Row] = {}
        self._add(frozenset(), np.zeros(self._count))
        if diagram:
            self._guess(diagram, views)
        shapes = [element.wear.shape for element in supply.elements.values() if element.wear]
        self._time_power = max(0.3, min([1.0, *shapes]))
        self._steepness = _steepness(supply, solved)

    def guide(self, effort: float) -> Guide:
        """The guide as it stands. `effort` scales the branches that a history itself starts."""
        numbers = {failed: number for number, failed in enumerate(self._rows)}
        # After these rows come those for all other sets, by their size. The last is for all that may be a cut set.
        sizes = np.array([*map(len, numbers), *range(self._order + 1)])
        rows = np.repeat(len(numbers) + np.minimum(sizes + 1, self._order)[:, None], self._count, axis=1)
        onward = _FURTHER / np.maximum(0.2, 1 - sizes / max(1.0, self._mortal.sum()))  # some tries meet the failed
        shares = np.outer(np.where(sizes < self._order, onward, _ASTRAY), _unit(self._mortal))
        for number, (failed, row) in enumerate(self._rows.items()):
            shares[number] = self._shares(failed, row)
            for element in failed:
                rows[number, element] = number
                if (fewer := numbers.get(failed - {element})) is not None:
                    rows[fewer, element] = number
        early_power = 1 + 0.8 * self._even * (self._order - 1 - sizes).clip(0)
        return Guide(
            shares, shares.sum(axis=1), rows, early_power, effort, self._time_power, self._steepness, self._time_change
        )

    def learn(self, credits: Floats) -> bool:
        """Take in a trial of the last guide: by figure, row and element, the share of the figure that a step led to.

        Returns whether that has shown a way to fail which the guide had no row for.
        """
        known = list(self._rows)
        grown = False
        parts = credits.sum(axis=0)[: len(known)]
        for failed, part in zip(known, parts, strict=True):
            self._rows[failed].learned = self._rows[failed].learned / 2 + part
        for number, element in np.argwhere(parts > 1e-3).tolist():
            failed = known[number] | {element}
            if failed not in self._rows and len(failed) <= _DEEPEST and len(self._rows) * self._count < 2 * _CELLS:
                self._add(failed, np.zeros(self._count))
                grown = True
        return grown

    def _shares(self, failed: Failed, row: _Row) -> Floats:
        blind = self._mortal.copy()
        if not self._supply.mission.tolerated_gap:  # within a gap, an element may be back and fail again
            blind[list(failed)] = 0
        weight = float(row.learned.sum())
        trust = 0.7 * weight / (weight + 0.02)
        informed = trust * _unit(row.learned) + (1 - trust) * (row.guess if row.guess.any() else _unit(blind))
        branches = row.branches
        if weight > 0.1:
            branches = max(branches, _ON_THE_WAY if len(failed) < 6 else _FURTHER)
        return np.asarray(branches * ((1 - _BLIND) * informed + _BLIND * _unit(blind)))

    def _add(self, failed: Failed, guess: Floats) -> None:
        up = (1 << self._count) - 1 - sum(1 << element for element in failed)
        if guess.any():
            branches = _ON_THE_WAY if len(failed) < 6 else _FURTHER
        elif len(failed) < self._order:
            branches = _FURTHER
        elif self._supply.structure.works(up):
            branches = _ASTRAY
        else:
            branches = _DOWN_WITHIN_THE_GAP if self._supply.mission.tolerated_gap else _DOWN
        self._rows[failed] = _Row(guess, branches, np.zeros(self._count))

    def _guess(self, diagram: Diagram, views: Floats) -> None:
        """Follow the likeliest ways down, a failure at a time, in each view of the elements' probabilities.

        The next to fail is chosen by its probability times its Birnbaum importance, and mostly by the part of that
        which the last failure has brought about.
        """
        elements = np.append(np.asarray(diagram.order, np.int64), 0)[diagram.level]
        nodes = elements, diagram.high.astype(np.int64), diagram.low.astype(np.int64), diagram.root
        work = diagram.size + 20 * len(self._supply.structure.gates) + 20 * self._count
        width = max(4, min(1000, _CELLS // self._count // 8, 3_000_000 // work))
        level = {frozenset[int](): (np.ones(len(views)), np.zeros(views.shape))}  # its flows, and earlier importances
        for _ in range(_DEEPEST):
            if not level or len(self._rows) * self._count > _CELLS:
                return
            chances = np.tile(views, (len(level), 1, 1))
            for place, failed in enumerate(level):
                chances[place][:, list(failed)] = 1
            importances = _birnbaum(*nodes, chances.reshape(-1, self._count)).reshape(chances.shape).clip(0)
            flows, earlier = (np.array(column) for column in zip(*level.values(), strict=True))
            may_fail = np.where(chances < 1, chances, 0)
            steps = _unit(3 * _unit(may_fail * (importances - earlier).clip(0)) + _unit(may_fail * importances))
            steps *= flows[:, :, None]
            for failed, step in zip(level, steps, strict=True):
                self._add(failed, _unit(step.sum(axis=0)))
            level = _next_level(list(level), steps, importances, width)


def _next_level(
    sets: list[Failed], steps: Floats, importances: Floats, width: int
) -> dict[Failed, tuple[Floats, Floats]]:
    """The `width` sets with one more failure that take most of the flow. `steps` is by set, view and element."""
    sizes = steps.sum(axis=1)
    level: dict[Failed, tuple[Floats, Floats]] = {}
    for index in np.argsort(-sizes, axis=None, kind="stable")[: 8 * width].tolist():
        place, element = divmod(index, sizes.shape[1])
        failed = sets[place] | {element}
        if sizes[place, element] < 1e-5:
            break
        if failed in level:
            level[failed][0][:] += steps[place, :, element]
        elif len(level) < width:
            level[failed] = steps[place, :, element].copy(), importances[place]
    return level


def _steepness(supply: Supply, solved: Solved) -> float:
    """`Guide.steepness`. Only a source that rests while it waits ages by the length of the others' repairs."""
    powers = []
    for name, element in supply.elements.items():
        law = solved.get(name)
        if element.standby_rate is not None and element.wear:
            powers.append(element.wear.shape)
        elif element.standby_rate is not None and isinstance(law, LifeCurve):
            powers.append(law.first_slope)
    repaired = any(element.repaired or element.recovers for element in supply.elements.values())
    return min(_STEEPEST, sum(power for power in powers if power > 1) or 1.0) if repaired else 1.0


def _views(supply: Supply, solved: Solved) -> Floats:
    """Rough probabilities that the elements are out, a row for each thing that may rule some figure.

    They are: long outages; frequent ones; the gaps before standby sources come in; those of them that are too long;
    and the shortest cut sets.
    """
    duration = horizons(supply)[0]
    gap = supply.mission.tolerated_gap
    columns = []
    for name, element in supply.elements.items():
        hazard = (element.failure_rate or 0) * duration
        if wear := element.weibull:
            hazard += math.exp(min(0.0, wear.shape * math.log((wear.age + duration) / wear.life)))
        repair_time = element.repair_time
        law = solved.get(name)
        if isinstance(law, LifeCurve):
            hazard += min(1.0, law.hazard)
        elif law:
            hazard += law.count
            repair_time = law.hours / law.count
        hazard += (element.standby_rate or 0) * duration
        hidden = (1 - element.detection) * min(duration, element.inspection_period) / 2
        at_once = (element.failure_probability or 0) + 1 - element.transfer_probability
        out = min(0.5, at_once + hazard * min(1.0, (repair_time + hidden) / duration))
        often = min(0.5, at_once + hazard * (1e-3 if repair_time < math.inf else 1))
        transfer = element.transfer_time[1] if element.transfer_time else 0
        columns.append([out, often, 1 if transfer else often, 1 if transfer > gap else often, 1e-3 * element.can_fail])
    return np.unique(np.array(columns, float).T, axis=0)


def _unit(weights: Floats) -> Floats:
    """`weights` scaled to sum to 1 along the last axis, unless they are all 0."""
    total = weights.sum(axis=-1, keepdims=True)
    return np.asarray(weights / np.where(total > 0, total, 1))


@allocating
def _birnbaum(elements: Words, high: Words, low: Words, root: int, failed: Floats) -> Floats:
    """Each element's Birnbaum importance, per row of probabilities in `failed`. The nodes are a `Diagram`'s."""
    importance = np.zeros(failed.shape)
    down = np.zeros(len(high))
    reach = np.zeros(len(high))
    down[1] = 1
    for case in range(len(failed)):
        for node in range(2, len(high)):
            chance_out = failed[case, elements[node]]
            down[node] = chance_out * down[high[node]] + (1 - chance_out) * down[low[node]]
            reach[node] = 0.0
        reach[root] = 1
        for node in range(len(high) - 1, 1, -1):
            chance_out = failed[case, elements[node]]
            importance[case, elements[node]] += reach[node] * (down[high[node]] - down[low[node]])
            reach[high[node]] += reach[node] * chance_out
            reach[low[node]] += reach[node] * (1 - chance_out)
    return importance
