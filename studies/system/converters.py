"""A system's converters, solved on their own, and what their intervals and doubts do to the system's figures."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.sampling import Sampling
from rotawatt.model.result import Result
from rotawatt.model.scenario import Scenario
from rotawatt.model.system.curve import LifeCurve
from rotawatt.model.system.outages import OutageSample, Solved
from rotawatt.model.system.result import SystemResult
from rotawatt.model.system.stand_in import crowded, stand_in
from rotawatt.model.system.system import Supply, System, horizons, over
from rotawatt.model.values.errors import MethodError, located, shown
from rotawatt.solvers.system.exact import Curves
from rotawatt.studies.running.budget import RUN, Budget
from rotawatt.studies.system import curves as system_curves
from rotawatt.studies.system import outages
from rotawatt.studies.system.combining import MEANS

_FIGURES = {"outages": "interruptions"}  # a converter's figures that a system calls otherwise
_EFFORT = 4  # of all converters together, by default
_RUNS_AN_EFFORT = 2500


class SolvedConverters:
    """Solves each converter when it is first asked for, and once for all elements that share it.

    The different converters share one effort, which follows the histories that the system is to have.
    """

    def __init__(self, supply: Supply, sampling: Sampling) -> None:
        self._supply = supply
        self._scenarios = {name: part.converter for name, part in supply.elements.items() if part.converter}
        self._effort = min(RUN, max(1, sampling.runs / _RUNS_AN_EFFORT)) if sampling.runs else _EFFORT
        self._effort /= max(1, len(set(self._scenarios.values())))
        self._sampling = replace(sampling, runs=None)
        if sampling.precision:
            together = supply.structure.worst_cut([float(name in self._scenarios) for name in supply.elements], sum)
            self._sampling = replace(sampling, precision=max(1e-6, sampling.precision / max(1.0, together)))
        self._standby = any(element.standby for element in supply.elements.values())
        self._results: dict[tuple[Scenario, float], Result] = {}
        self._names: dict[Scenario, str] = {}

    def roughly(self, other: Supply) -> "SolvedConverters":
        """Those of a like system, for a side figure."""
        rough = SolvedConverters(other, replace(self._sampling, precision=None, progress=None, interruptible=False))
        rough._effort = self._effort / 4
        return rough

    def growth(self, other: "SolvedConverters") -> float:
        """About the most by which `other` converters multiply the system's failures; inf if these were not solved."""
        end = horizons(self._supply)[0]
        factors = dict.fromkeys(self._supply.elements, 1.0)
        for name, scenario in self._scenarios.items():
            if scenario != other._scenarios[name]:
                if not (mine := self._results.get((scenario, end))) or not mine.unreliability.value:
                    return math.inf
                theirs = other._solved(name, end)
                factors[name] = max(1.0, theirs.unreliability.value / mine.unreliability.value)
                if mine.outages and theirs.outages and mine.outages.value:
                    factors[name] = max(factors[name], theirs.outages.value / mine.outages.value)
        return self._supply.structure.worst_cut(list(factors.values()), math.prod)

    @property
    def sampled(self) -> bool:
        return any(result.runs for result in self._results.values())

    @property
    def partial(self) -> bool:
        return any(result.partial for result in self._results.values())

    def curves(self) -> Curves:
        """Each converter's first failure, over the mission and over the service life.

        Nothing is sampled after these, so Ctrl-C in the last of them still leaves an answer.
        """
        ends = sorted(set(horizons(self._supply)))
        wanted = {(scenario, end): name for name, scenario in reversed(self._scenarios.items()) for end in ends}
        return {
            key: self._solved(name, key[1], last=number == len(wanted)).points[:101, 1:]
            for number, (key, name) in enumerate(wanted.items(), 1)
        }

    def drawn_from(self, end: float) -> dict[str, Result]:
        """By element: the converter's own result behind `laws`."""
        gap, elements = self._supply.mission.tolerated_gap, self._supply.elements
        return {name: self._solved(name, end + gap * elements[name].recovers) for name in self._scenarios}

    def laws(self, end: float) -> tuple[Solved, dict[str, float]]:
        """By element: what the rare kernel draws each converter from up to `end`, and the spread of that.

        It is the life of one that does not recover, and a sample of the outages of one that does.
        """
        found: dict[str, LifeCurve | OutageSample] = {}
        spreads = {}
        sharing = defaultdict(list)
        solved = self.drawn_from(end)
        for name, result in solved.items():
            if self._supply.elements[name].recovers:
                sharing[result.scenario].append(name)
                continue
            spreads[name] = system_curves.curve_spread(result, self._standby)
            if curve := LifeCurve.through(*result.points[:101, :2].T):
                found[name] = curve
            elif result.unreliability.high:
                raise MethodError(f"no history of the converter {shown(name)} failed", "ask for more with --runs")
        for number, names in enumerate(sharing.values()):
            elements = [self._supply.elements[name] for name in names]
            with located(f"elements.{names[0]}.converter"):
                drawn = outages.draw(elements, solved[names[0]], (self._sampling.seed + number) % 2**64, self._effort)
            for name, one in zip(names, drawn, strict=False):
                found[name], spreads[name] = one
        return found, spreads

    def with_stand_ins(self, end: float) -> tuple[Supply, dict[str, float]]:
        """The system over a mission of `end`, with a stand-in for each converter that recovers; and their spreads."""
        supply = over(self._supply, end)
        if name := crowded(supply):
            why = f"the outages of {shown(name)} may crowd at the same times as those of others"
            raise MethodError(why, "use --method auto")
        if not isinstance(supply, System):
            return supply, {}
        elements, spreads = dict(supply.elements), {}
        for name, element in supply.elements.items():
            if element.recovers:
                with located(f"elements.{name}.converter"):
                    elements[name], spreads[name] = stand_in(element, self._solved(name, end))
        return supply.model_copy(update={"elements": elements}), spreads

    def widened(self, result: SystemResult, spreads: Mapping[str, float]) -> SystemResult:
        """`result`, as that of the system itself, whose converters are known only within these `spreads`.

        Each figure is a sum over cut sets of products of their members' figures. So it is off by no more than the
        largest product of the converters' own factors in a cut set.
        """
        elements = self._supply.elements
        if not self._scenarios:
            return replace(result, system=self._supply)
        each = {name: spreads.get(name, 0.0) for name in elements}
        factor = math.exp(min(200.0, self._supply.structure.worst_cut(list(each.values()), sum)))
        figures: dict[str, Any] = {name: _wider(getattr(result, name), factor) for name in MEANS}
        figures |= {name: _wider(getattr(result, name), factor, 1) for name in ("unreliability", "unavailability")}
        points = result.points
        if points is not None:
            points = np.minimum(points * [1, 1, 1 / factor, factor], [math.inf, 1, 1, 1])
        ranking = [
            row._replace(
                failures=_wider(row.failures, math.exp(each[row.element])),
                probability=_wider(row.probability, math.exp(each[row.element]), 1),
                replacements=None if elements[row.element].recovers else row.replacements,
            )
            for row in result.ranking
        ]
        return replace(result, system=self._supply, points=points, ranking=ranking, **figures)

    def reported(self, result: SystemResult) -> SystemResult:
        """`result`, with the doubts and the notes that come from the converters that it rests on."""
        doubts = [
            doubt.inherited(f"the converter {shown(self._names[scenario])}", _FIGURES.get(doubt.figure))
            for (scenario, _), solved in self._results.items()
            for doubt in solved.doubts
        ]
        result = replace(result, doubts=tuple(dict.fromkeys([*result.doubts, *doubts])))
        if not self.sampled:
            return result
        names = [self._names[scenario] for (scenario, _), solved in self._results.items() if solved.runs]
        listed = shown(list(dict.fromkeys(names)), 200).strip("[]")
        note = f"{listed}: the converter was sampled, and the system's intervals take in its own."
        return replace(
            result,
            method="diagram" if result.method == "exact" else result.method,
            seed=self._sampling.seed,
            partial=result.partial or self.partial,
            details=(*result.details, note),
        )

    def _solved(self, name: str, end: float, last: bool = False) -> Result:
        scenario = self._scenarios[name]
        if (scenario, end) not in self._results:
            sampling = replace(self._sampling, interruptible=last and self._sampling.interruptible)
            by = "unavailability" if self._supply.elements[name].recovers else "unreliability"
            budget = Budget(sampling, self._effort, None if sampling.precision else by)
            with located(f"elements.{name}.converter"):
                stretched = scenario.replace({"mission.duration": end})
                self._results[scenario, end] = system_curves.solve(stretched, budget, self._standby)
            self._names.setdefault(scenario, name)
        return self._results[scenario, end]


def _wider(figure: Estimate | None, factor: float, most: float = math.inf) -> Estimate | None:
    return figure and Estimate(figure.value, figure.low / factor, min(most, figure.high * factor))
