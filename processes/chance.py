"""Where a history's random outcomes come from: a seeded generator, or a list of what is to happen."""

import math
import random
from collections.abc import Sequence

from rotawatt.model.laws import Law
from rotawatt.model.mishaps import Mishap

_SAME_SWITCHING = 1e-9  # relative; another engine's clock rounds in its own way

Kinds = Sequence[tuple[float, float]]
"""Kinds of outage: the rate of each, and its mean length."""


class Chance:
    """Draws that depend on the seed and the history's number alone.

    Times are hours since the converter's start. `what` and `number` name an outcome as a `Mishap` does.
    """

    def __init__(self, seed: int, run: int) -> None:
        self._random = random.Random(f"{seed}/{run}")
        self._uniform = self._random.random

    def hazard(self) -> float:
        """The cumulative hazard that a part survives: a unit exponential draw."""
        return -math.log(1 - self._uniform())

    def happens(self, probability: float, time: float, what: str, number: int = 0) -> bool:
        """A Bernoulli trial."""
        return self._uniform() < probability

    def worn_at_start(self, mode: str, time: float, number: int) -> str:
        """The mode by which this start wears the channel out, if any. `mode` is one that has passed its life."""
        return mode

    def arrival(self, rate: float, time: float, what: str, number: int = 0) -> float:
        """When what comes at a constant `rate` next comes after `time`."""
        return time + self.hazard() / rate if rate else math.inf

    def repair_end(self, law: Law, time: float, number: int) -> float:
        """When a repair that starts at `time` ends."""
        return time + law.age_at(self.hazard())

    def outage_end(self, kinds: Kinds, time: float, number: int) -> float:
        """When an outage of the mains that starts at `time` ends. The kinds compete by their rates."""
        rates, means = zip(*kinds, strict=True)
        mean: float = self._random.choices(means, rates)[0]
        return time + mean * self.hazard()


class Scripted(Chance):
    """Up to the time `until`, the `mishaps` happen and nothing else does. What follows is drawn on that condition.

    Set `released` at that time, and have the channels draw their lives anew.
    """

    def __init__(self, seed: int, mishaps: Sequence[Mishap], until: float = math.inf) -> None:
        super().__init__(seed, 0)
        self.until = until
        self._left = sorted(mishaps)
        self.released = False

    def hazard(self) -> float:
        return super().hazard() if self.released else math.inf

    def happens(self, probability: float, time: float, what: str, number: int = 0) -> bool:
        if self.released:
            return super().happens(probability, time, what, number)
        return self._take(time, what, number) is not None

    def worn_at_start(self, mode: str, time: float, number: int) -> str:
        mishap = self._take(time, "worn_at_start", number)
        return mishap.mode if mishap else mode

    def arrival(self, rate: float, time: float, what: str, number: int = 0) -> float:
        if not rate:
            return math.inf
        return self._listed(time, what, number) or max(time, self.until) + super().hazard() / rate

    def repair_end(self, law: Law, time: float, number: int) -> float:
        if (listed := self._listed(time, "repair", number)) or self.until == math.inf:
            return listed or math.inf
        return time + law.age_at(law.hazard(self.until - time) + super().hazard())

    def outage_end(self, kinds: Kinds, time: float, number: int) -> float:
        if (listed := self._listed(time, "mains_back", number)) or self.until == math.inf:
            return listed or math.inf
        lasted = max(self.until - time, 0.0)
        means = [mean for _, mean in kinds]
        weights = [rate * math.exp(lasted / max(means) - lasted / mean) for rate, mean in kinds]
        return time + lasted + self._random.choices(means, weights)[0] * super().hazard()

    def _listed(self, time: float, what: str, number: int) -> float | None:
        """The time of the first such mishap after `time`."""
        times = (one.time for one in self._left if one.what == what and one.number == number)
        return next((listed for listed in times if listed > time), None)

    def _take(self, time: float, what: str, number: int) -> Mishap | None:
        """Use up such a mishap of this instant."""
        for mishap in self._left:
            if (mishap.what, mishap.number) == (what, number) and abs(mishap.time - time) <= _SAME_SWITCHING * time:
                self._left.remove(mishap)
                return mishap
        return None
