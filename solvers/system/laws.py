"""The probability that an independent element is out, against time. All are new at time 0, but for a given age."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.system.sections import Weibull
from rotawatt.model.system.system import Supply

_NO_WEAR = Weibull(math.inf, 1, 0)


@dataclass(frozen=True)
class Laws:
    """The elements' own figures, a row each. A repaired one has a constant rate or a fixed probability."""

    rate: Floats
    fixed: Floats
    life: Floats
    shape: Floats
    age: Floats
    repair: Floats
    exponential: NDArray[np.bool_]

    @classmethod
    def of(cls, supply: Supply) -> "Laws":
        parts = supply.elements.values()
        rows = [
            (part.failure_rate or 0, part.failure_probability or 0, *(part.weibull or _NO_WEAR), part.repair_time)
            for part in parts
        ]
        rate, fixed, life, shape, age, repair = np.array(rows, float).reshape(-1, 6).T[:, :, None]
        return cls(
            rate, fixed, life, shape, age, repair, np.array([part.repair == "exponential" for part in parts], bool)
        )

    @property
    def ageing(self) -> bool:
        """Whether any element fails with time."""
        return bool(self.rate.any() or (self.life < math.inf).any())

    def at(self, times: Floats) -> tuple[Floats, Floats]:
        """The probabilities of being out and of working, a column per time.

        Without repair, exp(−λt − (t/life)^shape) works. With an exponential one, λ/(λ+μ) · (1 − exp(−(λ+μ)t)) is out.
        Each replacement of an element with a fixed probability is failed with that probability too.
        """
        hazard = self.rate * times + self._wear(times)
        failed, sound = self.fixed - np.expm1(-hazard), (1 - self.fixed) * np.exp(-hazard)
        repaired = self.repair[:, 0] < math.inf
        if (rows := repaired & self.exponential).any():
            rate, speed = self.rate[rows], self.rate[rows] + 1 / self.repair[rows]
            fixed = self.fixed[rows]
            failed[rows] = fixed * np.exp(-speed * (1 - fixed) * times) - rate / speed * np.expm1(-speed * times)
        if (rows := repaired & ~self.exponential).any():
            kinds, kind = np.unique(np.hstack([self.rate[rows], self.repair[rows]]), axis=0, return_inverse=True)
            under_repair = np.array([_under_fixed_repair(rate, repair, times) for rate, repair in kinds.tolist()])
            failed[rows] = self.fixed[rows] ** (1 + times // self.repair[rows]) + under_repair[kind.ravel()]
        sound[repaired] = 1 - failed[repaired]
        return failed, sound

    def hazard(self, times: Floats) -> Floats:
        """The rate at which an element that works fails, at times above 0."""
        with np.errstate(over="ignore"):
            wear = self.shape / self.life * ((self.age + times) / self.life) ** (self.shape - 1)
        return np.asarray(self.rate + np.minimum(wear, 1e300))

    def span(self) -> tuple[float, float]:
        """The times before which next to nothing has aged, and after which all that ages has surely failed."""
        rates, count = self.rate[self.rate > 0], len(self.rate)
        early = np.concatenate([1 / rates / count, self._time_to_wear(1 / count)])
        return float(early.min()), float(np.concatenate([60 / rates, self._time_to_wear(100)]).max())

    def edges(self, end: float) -> Floats:
        """Times that part the way to `end` into smooth pieces: geometric steps, and the kinks of fixed repairs."""
        early = min(end, self.repair.min(), self.span()[0] if self.ageing else end)
        first = max(1e-300, early * math.exp(-28 / min(1.0, self.shape.min())))
        steps = np.concatenate([np.geomspace(first, early / 20, 8), np.geomspace(early / 20, end, 16)])
        fixed = np.unique(self.repair[~self.exponential])
        kinks = np.outer(fixed, np.arange(1, 2 + 30 // max(1, len(fixed))))
        return np.unique(np.concatenate([steps, kinks[kinks < end]]))

    def _wear(self, times: Floats) -> Floats:
        """((age + t) / life)^shape − (age / life)^shape, without the subtraction."""
        with np.errstate(over="ignore", invalid="ignore"):
            wear: Floats = ((self.age + times) / self.life) ** self.shape
            aged = self.age[:, 0] > 0
            wear[aged] *= -np.expm1(-self.shape[aged] * np.log1p(times / self.age[aged]))
        return np.nan_to_num(wear, nan=0.0, posinf=math.inf)

    def _time_to_wear(self, hazard: float) -> Floats:
        """Per element that wears, the time at which `_wear` reaches `hazard`."""
        life, shape, age = (column[self.life < math.inf] for column in (self.life, self.shape, self.age))
        with np.errstate(all="ignore"):
            spent = (age / life) ** shape
            times = np.where(
                spent > hazard,
                age * np.expm1(np.log1p(hazard / spent) / shape),
                life * (spent + hazard) ** (1 / shape) - age,
            )
        return np.asarray(np.maximum(times, 1e-200))


def repairs_to_settle(rate: float, repair: float) -> float:
    """After how many of its fixed repair times an element has forgotten that it was new, to 16 digits.

    What is left of the start dies away as exp(st), where s solves s + λ = λ·exp(−sτ). With x = λτ and z = sτ + x, the
    slowest root but s = 0 has z + log z = x + log x + 2πi, to which the iteration below converges.
    """
    load = rate * repair
    if load < 1e-18:
        return 1.0
    target = complex(load + math.log(load), 2 * math.pi)
    root = target
    for _ in range(40):
        root = target - np.log(root)
    return 1 + (37 + abs(math.log(load))) / max(1e-12, math.log(abs(root) / load))


def _under_fixed_repair(rate: float, repair: float, times: Floats) -> Floats:
    """The probability of being under repair, which is the sum over k of that of being in the k-th repair.

    The k-th starts after k lives and k − 1 repairs, and k lives are a gamma law. In the long run it is λτ/(1 + λτ).
    """
    out = np.full(len(times), rate * repair / (1 + rate * repair))
    early = times < repairs_to_settle(rate, repair) * repair
    if not early.any():
        return out
    from scipy.special import gammainc

    earlier = np.arange(int(times[early].max() / repair) + 1)[:, None]
    started, ended = (
        gammainc(earlier + 1, rate * np.maximum(0, times[early] - (earlier + k) * repair)) for k in (0, 1)
    )
    out[early] = (started - ended).sum(axis=0).clip(0, 1)
    return out
