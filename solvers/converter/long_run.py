"""The life of a converter whose failed channels come back, where it is too long to be followed to its end.

Such a converter forgets how it began. From then on it fails at a steady rate, so its reliability is known for all time
from a mission of twice that length: the first half as it was sampled, and then the rate of the second half.
"""

import math

import numpy as np

from rotawatt.model import features
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.laws import Law
from rotawatt.model.modes import mode_table
from rotawatt.model.scenario import Scenario

_CYCLES = 30  # of repairs, deliveries or rotations, after which the first ones leave no trace
_GENERATIONS = 8  # of channels, likewise
_UNSETTLED = 2e-3  # the relative error of the steady rate that the settling time leaves
_HOURS = np.geomspace(1e-3, 1e18, 2000)


def settling_time(scenario: Scenario, least: float = 0.0) -> float:
    """The hours in which the converter forgets how it began, in pairs of whole cycles of visits, tests or profiles.

    They are no fewer than the `least`, and inf if it never does, or has a rule whose memory is not known here.
    """
    rotation = scenario.rotation
    known = features.FORGETFUL_IF_VISITED if scenario.visited else features.FORGETFUL
    unknown = features.beyond(scenario, known, any_list=True)
    if unknown or (rotation and rotation.timetable) or not (scenario.repaired or scenario.visited):
        return math.inf
    cycles = [*(profile.period for profile in scenario.profiles), *scenario.routines.values()]
    times = [cycle * (2 if len(cycles) == 1 and not rotation else _CYCLES) for cycle in cycles]
    if rotation:
        turning = max((period for period in rotation.periods if period < math.inf), default=0)
        times.append(_CYCLES * scenario.converter.channels * turning + (rotation.end if rotation.end < math.inf else 0))
    time = max(*times, least, _CYCLES * _longest_wait(scenario), _memory(scenario))
    pair = 2 * max(cycles, default=0)
    return math.ceil(time / pair) * pair if pair and time < math.inf else time


def _longest_wait(scenario: Scenario) -> float:
    """For a repair, a part, the mains or a full battery, in hours."""
    layout = scenario.converter
    waits = [*scenario.maintenance.waits(_CYCLES), *(hours for _, hours in scenario.outage_kinds)]
    if scenario.battery:
        surplus = (layout.channels if scenario.sleep else layout.on) - scenario.mean_conditions().demand * layout.needed
        waits += [scenario.battery.recharge, scenario.full_charge / surplus if surplus > 0 else math.inf]
    return max(waits, default=0)


def _memory(scenario: Scenario) -> float:
    """How long the channels' ages, and their order in the queues, go on to matter."""
    upkeep, layout = scenario.maintenance, scenario.converter
    spares_off = scenario.wanted(min(scenario.demands)) < layout.channels
    if upkeep.renews_all and not (spares_off or scenario.at_site):
        return 0.0
    ordered = not scenario.alike or (scenario.hides and not (scenario.visited or scenario.tested))
    if not (scenario.wears or (spares_off and ordered)):
        return 0.0
    resting = layout.channels / scenario.wanted(scenario.mean_conditions().demand)
    return resting * max(_forgotten(scenario, place) for place in range(1 if scenario.alike else layout.channels))


def _forgotten(scenario: Scenario, place: int) -> float:
    """The hours on after which a channel's first life no longer weighs on the rate at which its place loses channels.

    A renewal process fails more often than in the long run by about the tail of its equilibrium law: the integral of
    the reliability from then on, over the mean life. Under infant mortality that tail is very long, and so is the life
    that an aged channel has left. The error counts once for each failure that an outage takes. Steep wear has no tail,
    but keeps the channels failing in step, for generations as the square of its shape.
    """
    conditions, upkeep, modes = scenario.mean_conditions(), scenario.maintenance, mode_table(scenario)
    load = scenario.channel_load(scenario.wanted(conditions.demand), conditions)

    def hazards(age: float) -> Floats:
        total = scenario.unit_rate_at(conditions.ambient) * _HOURS
        for mode in modes:
            law, start = mode.laws[place], age * mode.ageing
            total = total + law.hazards(start + mode.pace(place, conditions.ambient, load) * _HOURS) - law.hazard(start)
        return total

    tail, new = _UNSETTLED / (scenario.converter.spares + 1), hazards(0)
    left = np.cumsum((np.exp(-new) * np.gradient(_HOURS))[::-1])[::-1]
    if (over := left < tail * left[0])[:-100].sum() == 0:
        return math.inf
    aged = np.interp(-math.log(tail), hazards(scenario.ages[place]), _HOURS)
    shape = max((_shape(mode.laws[place]) for mode in modes), default=1)
    time = max(_HOURS[over][0], aged, left[0] * max(shape**2 / 5, _GENERATIONS / 2))
    if (kept := upkeep.kept_hours) < time and scenario.wears:
        dephasing = np.interp(kept, _HOURS, new)  # visits renew them in step, and only failures bring them out of it
        return max(time, _CYCLES * kept, _GENERATIONS * kept / dephasing if dephasing else math.inf)
    return float(time)


def _shape(law: Law) -> float:
    """That of the Weibull law which is as steep around the typical life."""
    return 1 / math.log(law.age_at(math.exp(0.5)) / law.age_at(math.exp(-0.5))) if law.scale < math.inf else 1.0


def how(settling: float) -> str:
    return f"The MTTF is from the steady rate of failure after {settling:,.0f} h."


def life_figures(curve: Floats, late: Estimate, gamma: float) -> tuple[Estimate | None, Estimate | None]:
    """The MTTF and the gamma-percent life, from a `curve` over twice the settling time and its `late` half's failures.

    Both are None if the rate of failure still changes in that half. Each end of an interval takes the same end of the
    curve and of the late failures, which is on the wide side. Nothing is assumed of the curve between two of its times,
    but that it does not fall: steep wear may put all of a step's failures into a few days.
    """
    middle = len(curve) // 2
    half, failed = float(curve[middle, 0]), curve[middle, 1:]
    if late.low <= 0 or failed[2] + late.high >= 1:
        return None, None
    third, fourth = np.diff(-np.log1p(-curve[middle :: middle // 2, 1]))
    if abs(third - fourth) > (2 * late.precision + 10 * _UNSETTLED) * (third + fourth) / 2:
        return None, None
    # Rows of value, shortest and longest. Between two times of the curve, the reliability lies between theirs.
    early = np.minimum(curve[: middle + 1, [1, 3, 2]], failed[[0, 2, 1]])
    lost = np.array([(early[1:, 0] + early[:-1, 0]).mean() / 2, early[1:, 1].mean(), early[:-1, 2].mean()])
    left = 1 - early[-1]
    rate = -np.log1p(-np.array([late.value, late.high, late.low]) / left) / half
    rate *= (1, 1 + _UNSETTLED, 1 - _UNSETTLED)
    mttf = Estimate(*(half * (1 - lost) + left / rate).tolist())
    times = curve[: middle + 1, 0]
    after = np.argmax(early >= 1 - gamma, axis=0)
    within = np.interp(1 - gamma, early[:, 0], times), times[after[1] - 1], times[after[2]]
    return mttf, Estimate(*np.where(left > gamma, half + np.log(left / gamma) / rate, within).tolist())
