"""Field returns to the tables of a scenario: a constant rate, wear, both, or a mode for each cause."""

import math
from typing import Any, Literal

import numpy as np
import pandas as pd

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.study import Study
from rotawatt.solvers.returns.laws import Laws
from rotawatt.solvers.returns.likelihood import Fit, Term
from rotawatt.solvers.returns.sample import sums
from rotawatt.studies.data.fixed import Fix, rounded, toml_of
from rotawatt.studies.data.fleet import Fleet, Returns
from rotawatt.studies.data.returns_view import view

_MOST_ROWS = 2000
_BRIDGE = 1.36  # the 95% point of Kolmogorov's law
_SLIGHT = 0.03  # of the failures: a gap that is no misfit, however many there are


def fit_returns(returns: Returns, fix: Fix | None = None) -> Study:
    """Fit a constant rate, a Weibull life and their sum to field returns, and say which the data support.

    Parameters
    ----------
    returns : list or DataFrame
        As from `load_returns`; or dicts or rows with `hours` and `failed`, and perhaps `count`, `entered` (the age in
        hours from which a channel was watched), `failed_after` (the age at which it was last seen sound), `cause`
        and `temperature` (°C).
    fix : dict, optional
        With temperatures: an `activation_energy` in eV to hold, or the `reference_temperature` in °C.

    Returns
    -------
    Study
        A row per age of failure, with the share failed by then, as seen and by each law. `answer` holds the fits as
        a scenario's tables (`channel`, `wear`, `modes`), what the data `supports`, and that choice as `toml`.

    Examples
    --------
    >>> rows = [{"hours": 900, "failed": True}, {"hours": 1000, "failed": False, "count": 9}]
    >>> fit_returns(rows).answer["channel"]
    {'failure_rate': 0.00010101}

    Notes
    -----
    Maximum likelihood for censored and truncated data, with intervals from the likelihood ratio. The tests set it
    beside the NIST/SEMATECH e-Handbook's example (8.4.1.3) and SurPyval.
    """
    fleet = Fleet(returns, fix)
    laws, even = fleet.laws, fleet.sample.at_reference(fleet.energy)
    rate = laws.rate
    answer: dict[str, Any] = {"supports": laws.supports, "p_value": laws.chance_if_constant}
    answer["channel"] = _table(fleet, Term(1 / (rate.value or rate.high), 1.0, laws.constant_energy))
    answer["wear"] = laws.weibull and _table(fleet, laws.weibull.terms[0], reference=False)
    answer["both"] = laws.both and _table(fleet, laws.both.terms[1]) | _table(fleet, laws.both.terms[0])
    answer["modes"] = _modes(fleet) or None
    answer["toml"] = _toml(fleet, answer)
    answer["intervals"] = {"failure_rate": rate} | _intervals(laws, laws.weibull)
    if laws.fits_energy and laws.constant:
        answer["intervals"]["activation_energy"] = laws.constant.energy()
    answer["both_intervals"] = _intervals(laws, laws.both) if laws.needs_both else None
    answer["mode_intervals"] = {name: _intervals(one, one.chosen) for name, one in fleet.by_cause.items()} or None
    answer |= {"upper_bound": even.rate_bound(0.95), "upper_bound_60": even.rate_bound(0.6)}
    answer |= {"channels": even.channels, "failures": even.failures, "total_hours": fleet.sample.total_hours}
    answer |= {"oldest": float(fleet.sample.hours.max()), "misfit": _misfit(fleet)}
    answer |= {"span": [float(even.entered.min()), float(even.hours.max())], "seed": None, "inputs": fleet.inputs}
    return Study.of("fit_returns", _rows(fleet), view(fleet, answer), answer)


def _table(fleet: Fleet, term: Term, *, reference: bool = True) -> dict[str, float]:
    """A term by a scenario's keys. [wear] has no `reference` temperature of its own."""
    table = rounded(failure_rate=1 / term.life) if term.shape == 1 else rounded(life=term.life, shape=term.shape)
    if fleet.laws.fits_energy or "activation_energy" in fleet.fixed:
        table |= rounded(activation_energy=term.energy)
    if reference and fleet.reference is not None:
        table["reference_temperature"] = fleet.reference
    return table


def _modes(fleet: Fleet) -> dict[str, dict[str, float]]:
    """A mode for each cause, and a second for one that has a constant rate beside its wear."""
    modes = {}
    for name, laws in fleet.by_cause.items():
        for suffix, term in zip(("", "_at_random"), laws.chosen.terms if laws.chosen else (), strict=False):
            modes[name + suffix] = _table(fleet, term)
    return modes


def _toml(fleet: Fleet, answer: dict[str, Any]) -> str:
    """The chosen law. Where the data cannot tell, the other follows as a comment."""
    laws = fleet.laws
    at_reference = None if fleet.reference is None else {"reference_temperature": fleet.reference}
    if answer["modes"]:
        return toml_of(channel=at_reference, modes=answer["modes"])
    if laws.needs_both and laws.both:
        wear, steady = laws.both.terms
        return toml_of(channel=_table(fleet, steady), wear=_table(fleet, wear, reference=False))
    constant, weibull = toml_of(channel=answer["channel"]), toml_of(channel=at_reference, wear=answer["wear"])
    chosen, other = (constant, weibull) if laws.chosen is laws.constant else (weibull, constant)
    if laws.supports or not laws.weibull:
        return chosen
    return chosen + "\n# or else:\n" + "".join(f"# {line}\n" for line in other.splitlines() if line)


def _intervals(laws: Laws, fit: Fit | None) -> dict[str, Estimate]:
    if fit is None:
        return {}
    found = {}
    for place, term in enumerate(fit.terms):
        if term.shape == 1:
            found["failure_rate"] = laws.rate if fit is laws.constant else fit.rate(place)
        else:
            found["life"] = fit.age_at(1.0, place)
            found["shape"] = fit.shape(place)
            found["b10"] = fit.age_at(-math.log(0.9), place)
        if laws.fits_energy:
            found["activation_energy" if term.shape == 1 else "wear_activation_energy"] = fit.energy(place)
    return found


def _chosen_terms(fleet: Fleet) -> list[Term]:
    """Those of the law that is advised."""
    return [term for laws in fleet.by_cause.values() or [fleet.laws] if laws.chosen for term in laws.chosen.terms]


def _misfit(fleet: Fleet) -> dict[str, float] | None:
    """The age by which the failures seen and those that the law expects differ most, if by more than chance allows."""
    sample = fleet.sample
    if not sample.timed or sample.failures < 2:
        return None
    failed = sample.hours[sample.failed]
    ages = np.unique(np.quantile(failed, np.linspace(0, 1, 41), method="inverted_cdf"))

    def up_to(moments: Floats, amounts: Floats, side: Literal["left", "right"] = "left") -> Floats:
        return np.cumsum(sums(np.searchsorted(ages, moments, side), amounts, len(ages) + 1))[:-1]

    seen = up_to(failed, sample.counts[sample.failed])
    sooner = up_to(failed, sample.counts[sample.failed], "right")  # ages may be rounded, as to months
    expected = np.zeros(len(ages))
    for term in _chosen_terms(fleet):
        weights = sample.counts * np.exp(term.shape * term.energy * sample.warmth)
        for sign, ends in ((1, sample.hours), (-1, sample.entered)):
            later = weights.sum() - up_to(ends, weights)
            expected += sign * (up_to(ends, weights * term.hazard(ends)) + later * term.hazard(ages))
    gaps = np.abs(expected - np.clip(expected, sooner, seen))
    worst = int(np.argmax(gaps))
    if gaps[worst] < max(_BRIDGE * math.sqrt(sample.failures), _SLIGHT * sample.failures):
        return None
    return {"hours": float(ages[worst]), "seen": float(seen[worst]), "expected": float(expected[worst])}


def _rows(fleet: Fleet) -> pd.DataFrame:
    """At the reference temperature. Those that failed before any was watched are counted by the advised law."""
    even, laws, advised = fleet.sample.at_reference(fleet.energy), fleet.laws, _chosen_terms(fleet)
    hours, failures, share = even.curve()
    if len(hours) > _MOST_ROWS:
        kept = np.unique(np.geomspace(1, len(hours), _MOST_ROWS).round().astype(int)) - 1
        hours, failures, share = hours[kept], np.diff(np.cumsum(failures)[kept], prepend=0), share[kept]
    unseen = sum(float(term.hazard(even.entered.min())) for term in advised)
    frame = pd.DataFrame({"hours": hours, "failures": failures.astype(int)})
    frame["share_failed"] = share - (1 - share) * math.expm1(-unseen)
    each = {"constant_rate": laws.constant and laws.constant.terms, "weibull": laws.weibull and laws.weibull.terms}
    for name, terms in (each | {"advised": advised}).items():
        frame[name] = -np.expm1(-sum(term.hazard(hours) for term in terms)) if terms else np.nan
    return frame
