"""A converter's curve as a system needs it: sound early in the mission too, where few of its histories fail."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.result import Result
from rotawatt.model.scenario import Scenario
from rotawatt.model.system.stand_in import spread
from rotawatt.model.values.errors import MethodError
from rotawatt.studies.running.budget import Budget
from rotawatt.studies.running.driver import Driver

# Shares of a converter's unreliability, down to which its curve counts. Beside repaired elements every time of failure
# counts alike. A standby source must have time to fail as well, so there the early failures count most.
_BESIDE_REPAIRS, _BEFORE_STANDBY = 1 / 3, 1e-4

_ROUGH = 0.04  # a relative half-width at which a curve is solved anew, up to there
_ROUNDS = 5


def evaluate(scenario: Scenario, method: str, budget: Budget) -> Result:
    return Driver(method, budget, whole=False)(scenario).result


def solve(scenario: Scenario, budget: Budget, standby: bool) -> Result:
    """Convolution comes first even where failures are common, as it is equally precise all along the curve.

    A sampled curve is precise only near its end. With `standby`, shorter missions give its earlier parts.
    """
    if scenario.wears:
        with suppress(MethodError):
            return evaluate(scenario, "renewal", budget)
    result = evaluate(scenario, "auto", budget)
    if not (standby and result.runs) or scenario.comes_back:
        return result
    points = result.points[:101].copy()
    end = 100
    for _ in range(_ROUNDS):
        value, low, high = points[:end, 1:].T
        rough = np.flatnonzero(high - low >= 2 * _ROUGH * value)[-1]
        if rough == 0 or result.partial or points[rough + 1, 1] < _BEFORE_STANDBY / 100 * points[-1, 1]:
            break
        end = rough
        part = evaluate(scenario.replace({"mission.duration": points[end, 0]}), "rare", budget)
        times, logarithms = part.points[:101, 0], np.log(np.maximum(part.points[:101, 1:], 1e-300))
        found = np.exp([np.interp(points[: end + 1, 0], times, column) for column in logarithms.T]).T
        points[: end + 1, 1:] = np.where(found > 1e-100, found, 0)
        result = replace(result, doubts=(*result.doubts, *part.doubts), partial=part.partial)
    points[:, 1:] = np.minimum.accumulate(points[::-1, 1:])[::-1]  # a curve may not fall where two parts meet
    return replace(result, points=points)


def curve_spread(solved: Result, standby: bool) -> float:
    """The logarithm of the factor by which the part of the curve that counts may be off."""
    least = (_BEFORE_STANDBY if standby else _BESIDE_REPAIRS) * solved.unreliability.value
    counting = (Estimate(*point) for point in solved.points[1:101, 1:].tolist() if point[0] >= least)
    return max(map(spread, counting))
