"""A repaired element that takes a converter's place in the decision diagram, and the systems in which it may."""

import math

from rotawatt.model import features
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.result import Result
from rotawatt.model.system.sections import Element
from rotawatt.model.system.system import Supply, horizons
from rotawatt.model.values.errors import MethodError

_SETTLED = 100  # repair times in a mission, for its start as new not to count


def stand_in(element: Element, result: Result) -> tuple[Element, float]:
    """One that goes out as often as the converter of this `result`, and for as long on average, at constant rates.

    With it comes the logarithm of the factor by which it may put a figure off.
    """
    outages, down = outages_and_unavailability(result)
    duration = result.scenario.mission.duration
    hours = down.value * duration + dropouts(result) * element.dropout_length
    length = hours / outages.value if hours else duration
    rate = outages.value / duration / max(1e-9, 1 - down.value)
    keys = {"converter": None, "failure_rate": rate, "repair_time": length, "repair": "exponential", "detection": 1.0}
    start = min(1.0, length / duration) if hours else 0.0  # it starts as new, and so is out a little less
    return element.model_copy(update=keys), max(spread(outages), spread(down) if down.value else 0) + 2 * start


def outages_and_unavailability(result: Result) -> tuple[Estimate, Estimate]:
    """Those of a converter in service, if its run supports them."""
    if not (result.outages and result.unavailability):
        raise MethodError("its availability is not known", "use --method fast")
    if result.outages.high and not result.outages.value:
        raise MethodError("none of its histories had an outage", "ask for more with --runs")
    return result.outages, result.unavailability


def dropouts(result: Result) -> float:
    """The mean number of a converter's outages that have no length."""
    count = result.service and (result.service.outage_causes or {}).get("dropout")
    return count.value if count else 0.0


def spread(figure: Estimate) -> float:
    """The logarithm of the factor by which `figure` may be off."""
    if figure.high == 0:
        return 0.0
    return math.log(max(figure.high / figure.value, figure.value / figure.low)) if figure.low > 0 else 10.0


def crowded(supply: Supply) -> str | None:
    """The name of a converter that may have no stand-in, if there is one.

    The mean of a product is the product of the means only if all but one of the factors are constant. So a converter
    that is not steady may share no cut set with another element that is not.
    """
    varying = {name: not _steady(element, horizons(supply)[0]) for name, element in supply.elements.items()}
    heavy = len(varying) + 1.0
    for name, element in supply.elements.items():
        if element.recovers and varying[name]:
            weights = [heavy if other == name else float(varies) for other, varies in varying.items()]
            if supply.structure.worst_cut(weights, sum) > heavy:
                return name
    return None


def _steady(element: Element, duration: float) -> bool:
    """Whether an element is as likely to be out at one time of the mission as at another."""
    if element.converter and element.recovers:
        settled = _SETTLED * element.converter.maintenance.repair_time <= duration and not element.converter.drifts
        return settled and not features.beyond(element.converter, features.MEMORYLESS + features.UNEQUAL)
    plain = element.failure_rate is not None and not element.wear and element.detection == 1
    return element.timeless or not element.can_fail or (plain and _SETTLED * element.repair_time <= duration)
