"""The life of one channel that stays on, and which of its parts ends it."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from rotawatt.model.laws import Law
from rotawatt.model.modes import even_pace, mode_table
from rotawatt.model.tables import Tables
from rotawatt.model.values.memory import remembered

_POINTS = 2000  # even in the logarithm of time
_FIRST_HAZARD = 1e-10
_LAST_HAZARD = 40.0

_Slot = tuple[tuple[Law, float], ...]  # each mode's law, and the stress by which it is run through


class ChannelLife(NamedTuple):
    """Of one new channel, never replaced, with N + hot on at the conditions of time 0; in hours.

    `shares` is each mode's share of such failures. Where slots differ, the figures are for one taken at random.
    """

    b10: float
    mean: float
    shares: Mapping[str, float]


@remembered
def channel_life(scenario: Tables) -> ChannelLife | None:
    """By quadrature over the modes' cumulative hazards, to some five digits. None if a channel may never fail."""
    modes = [mode for mode in mode_table(scenario) if mode.while_on]
    layout, start = scenario.converter, scenario.conditions()
    slots = Counter(
        tuple((mode.laws[place], even_pace(scenario, mode, layout.on, start, place)) for mode in modes)
        for place in range(layout.channels)
    )
    if any(_first_to_reach(slot, 1.0) == math.inf for slot in slots):
        return None
    weights = np.array(list(slots.values())) / layout.channels
    means, shares = zip(*map(_mean_and_shares, slots), strict=True)
    by_mode = {mode.name: float(share) for mode, share in zip(modes, weights @ np.array(shares), strict=True)}
    return ChannelLife(_b10(list(slots), weights.tolist()), float(weights @ means), by_mode)


def _first_to_reach(slot: _Slot, hazard: float) -> float:
    """The hours after which one of the modes has this cumulative hazard."""
    return min((law.age_at(hazard) / pace for law, pace in slot if pace), default=math.inf)


def _mean_and_shares(slot: _Slot) -> tuple[float, list[float]]:
    times = np.geomspace(_first_to_reach(slot, _FIRST_HAZARD), _first_to_reach(slot, _LAST_HAZARD), _POINTS)
    hazards = np.array([law.hazards(pace * times) for law, pace in slot])
    alive = np.exp(-hazards.sum(axis=0))
    per_log = alive * times
    step = math.log(times[1] / times[0])
    mean = times[0] + step * (per_log.sum() - (per_log[0] + per_log[-1]) / 2)
    rises = np.diff(hazards)
    failed = (rises / np.maximum(rises.sum(axis=0), 1e-300)) @ -np.diff(alive)
    return float(mean), list(failed / failed.sum())


def _b10(slots: Sequence[_Slot], weights: Sequence[float]) -> float:
    """By bisection in the logarithm."""
    low = min(_first_to_reach(slot, _FIRST_HAZARD) for slot in slots)
    high = max(_first_to_reach(slot, 1.0) for slot in slots)
    for _ in range(50):
        time = math.sqrt(low) * math.sqrt(high)
        alive = (math.exp(-sum(law.hazard(pace * time) for law, pace in slot)) for slot in slots)
        if math.fsum(weight * share for weight, share in zip(weights, alive, strict=True)) > 0.9:
            low = time
        else:
            high = time
    return high
