"""What an answer is put through before it is given, and what is left of a figure that fails."""

from dataclasses import replace

import numpy as np

from rotawatt.model.figures.doubt import Doubt
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.result import Result

_FIGURES = ("unreliability", "unavailability", "outages")
_ROUNDING = 1 + 1e-3  # of a curve's grid and of the bins of lives


def _least(figure: Estimate) -> float:
    """The low end, twice as far out in ratio: about four standard errors, so that chance raises no alarm."""
    return figure.low * (figure.low / figure.value) / _ROUNDING if figure.value else 0.0


def _most(figure: Estimate) -> float:
    return (2 * figure.high - figure.value) * _ROUNDING


def exceeded(result: Result, plain: Result) -> tuple[Doubt, ...]:
    """The doubts on the figures of `result` that `plain` histories show to be too low."""
    pairs = {name: (getattr(result, name), getattr(plain, name)) for name in _FIGURES}
    low = [name for name, (mine, seen) in pairs.items() if mine and seen and _least(seen) > _most(mine)]
    return tuple(Doubt(name, f"plain histories show a higher {name}") for name in low)


def contradictions(result: Result) -> tuple[Doubt, ...]:
    """The doubts on figures that cannot all be true. Each test is an inequality that holds for any life."""
    times, value, low, high = result.points[1:].T
    least, most = low * (low / np.where(value > 0, value, np.inf)) / _ROUNDING, (2 * high - value) * _ROUNDING
    failing, mttf, life, gamma = result.unreliability, result.mttf, result.gamma_life, result.scenario.mission.gamma
    clashes: dict[str, str] = {}
    if life and ((times <= _least(life)) & (least > 1 - gamma) | (times >= _most(life)) & (most < 1 - gamma)).any():
        clashes["gamma_life"] = "the gamma-percent life does not lie on the curve"
    # The mean life is the area under the reliability, which never rises.
    area = (times - result.points[:-1, 0]) @ np.maximum(1 - most, 0)
    if mttf and _most(mttf) < max(area, gamma * _least(life) if life else 0):
        clashes["mttf"] = "the MTTF is less than the area under the curve"
    if result.unavailability and _least(result.unavailability) > _most(failing):
        clashes["unreliability"] = "the unreliability is less than the unavailability"
    if result.outages and _most(result.outages) < _least(failing):
        clashes["outages"] = "there are fewer outages than failed missions"
    return tuple(Doubt(figure, reason) for figure, reason in clashes.items())


def bounded(result: Result, plain: Result) -> Result:
    """`result` with a bound in place of each mission figure in doubt, and without any life in doubt.

    The upper ends are those of `plain` histories, which hold whatever was missed. No mission is down for longer than it
    lasts, so the unreliability bounds the unavailability too.
    """
    doubted, highest = {doubt.figure for doubt in result.doubts}, plain.unreliability.high
    if "mttf" in doubted:
        result = replace(result, mttf=None)
    if "gamma_life" in doubted:
        result = replace(result, gamma_life=None)
    if "unreliability" in doubted:
        points = result.points.copy()
        points[1:, 1:] = [list(Estimate(*row).as_bound(highest).to_dict().values()) for row in points[1:, 1:].tolist()]
        result = replace(result, unreliability=result.unreliability.as_bound(highest), points=points)
    if (service := result.service) and service.unavailability and "unavailability" in doubted:
        down = service.unavailability.as_bound(result.unreliability.high)
        unserved = None if result.scenario.throttle else service.unserved and service.unserved.as_bound(1.0)
        service = replace(service, unavailability=down, downtime_causes=None, unserved=unserved)
    if service and service.outages and plain.outages and "outages" in doubted:
        service = replace(service, outages=service.outages.as_bound(plain.outages.high), outage_causes=None)
    return replace(result, service=service)
