"""Which spare starts and which channel stops, where a score decides it and not the order of the queue."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from rotawatt.model.choices import SCORES, Now, Score, by_hours, first_lowest
from rotawatt.model.policy import Policy, Strategy
from rotawatt.model.sections import Rotation
from rotawatt.model.stress import Conditions
from rotawatt.model.values.units import SAME_TIME
from rotawatt.processes.channel import Channel
from rotawatt.processes.site import Site


class Chooser:
    """A strategy's function goes before the rotation's rule. Without either score, the head of the queue is taken."""

    scores_spares: Score | None = None
    scores_leavers: Score | None = None

    def __init__(self, site: Site, channels: Mapping[int, Channel], policy: Policy | None) -> None:
        self._env = site.env
        self._channels = channels
        self._strategy = policy if isinstance(policy, Strategy) else None

    def obey(self, rotation: Rotation | None) -> None:
        self.scores_spares = SCORES.get(rotation.queue) if rotation else None
        self.scores_leavers = SCORES.get(rotation.retire) if rotation else None
        if self._strategy and self._strategy.start:
            self.scores_spares = partial(self._strategy.score, "start")
        if self._strategy and self._strategy.stop:
            self.scores_leavers = partial(self._strategy.score, "stop")

    def spare(self, standby: Sequence[int], now: Callable[[], Now]) -> int:
        """The one with the lowest score."""
        return _first_best(standby, self.scores_spares, now(), 1)

    def leaver(self, working: Sequence[int], now: Callable[[], Now]) -> int:
        """The one with the highest score, among those that were on before this instant if any was."""
        instant = self._env.now * (1 - SAME_TIME)
        earlier = [number for number in working if self._channels[number].started < instant]
        return _first_best(earlier or working, self.scores_leavers, now(), -1)


def _first_best(numbers: Sequence[int], score: Score | None, now: Now, sign: int) -> int:
    assert score is not None
    scores = [sign * score(now, number) for number in numbers]
    return numbers[first_lowest(scores, len(scores), score is by_hours)]


def observe(site: Site, conditions: Conditions, counts: tuple[int, int, int], channels: Mapping[int, Channel]) -> Now:
    """`counts` are those on, spare and out. The arrays have a 0 in front, so that channel numbers index them."""
    rows = [(0.0, 0.0, 0.0, 0.0)]
    for channel, heating in zip(channels.values(), site.blueprint.self_heatings, strict=True):
        channel.account()
        rows.append((channel.hours_run, channel.starts, channel.wear, heating))
    return Now(site.time, conditions.demand, conditions.ambient, *counts, *np.array(rows).T)
