"""The returns that a fleet in the field will bring, and the stock for them."""

import math
from bisect import bisect_left
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import gammainc

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.sampling import check_seed
from rotawatt.model.figures.stock import as_confidence, share_row, waiting_share, waiting_text
from rotawatt.model.figures.study import Study, hours_text
from rotawatt.model.figures.summary import Summary, counted
from rotawatt.model.figures.wording import joined, number_text, share_text, time_text
from rotawatt.model.values.errors import InputError
from rotawatt.model.values.spec import as_time, checked, whole
from rotawatt.solvers.returns.forecast import cohorts, simulated
from rotawatt.studies.data.fixed import Fix
from rotawatt.studies.data.fleet import Fleet, Returns

_STEPS = 24
_RUNS = 2000
_MOST_RUNS = 50_000
_TAIL_RUNS = 20  # those that must lie beyond the confidence


def forecast_returns(
    returns: Returns,
    horizon: float | str,
    confidence: float | str = 0.95,
    *,
    lead_time: float | str | None = None,
    fix: Fix | None = None,
    runs: int | None = None,
    seed: int = 0,
) -> Study:
    """Forecast a fleet's returns from the present ages of its channels, with the uncertainty of the fit.

    Parameters
    ----------
    returns : list or DataFrame
        As for `fit_returns`. The channels that have not failed, and are not `retired`, are the fleet.
    horizon : float or str
        How far ahead to look, in hours or as "2 years".
    confidence : float or str
        The chance that the stock lasts through the worst lead time.
    lead_time : float or str, optional
        The hours from an order to its delivery. Without one, the stock is for the whole horizon.
    fix : dict, optional
        As for `fit_returns`.
    runs, seed : int
        The number of futures to draw, 2,000 by default, and their seed.

    Returns
    -------
    Study
        A row per step, with the mean `returns` up to its `end` and their percentiles `p5` and `p95`. `answer` holds
        `returns` with its 90% prediction interval, the `stock`, and the share of requests `waiting` at that stock.

    Examples
    --------
    >>> forecast_returns(load_returns("returns.csv"), "2 years", lead_time="8 weeks")  # doctest: +SKIP

    Notes
    -----
    Each future draws a law in proportion to its likelihood, and then the failures under it. A channel that fails is
    replaced by a new one.
    """
    hours, level = checked("horizon", horizon, as_time), checked("confidence", confidence, as_confidence)
    lead = min(hours, math.inf if lead_time is None else checked("lead_time", lead_time, as_time))
    enough = max(_RUNS, math.ceil(_TAIL_RUNS / (1 - level)))
    count = enough if runs is None else checked("runs", runs, whole(100, _MOST_RUNS))
    if count > _MOST_RUNS:
        raise InputError(f"confidence = {confidence}: for field returns, must be at most {1 - _TAIL_RUNS / _MOST_RUNS}")
    fleet, random = Fleet(returns, fix), np.random.default_rng(check_seed(seed))
    ages, _, counts = running = cohorts(fleet.sample)
    if not len(ages):
        raise InputError("no channel still runs, so there is nothing to forecast; add the fleet to the returns")
    each = fleet.by_cause or {"": fleet.laws}
    laws = np.hstack([one.draws(count, random) for one in each.values()])
    drawn, expected = simulated(running, laws, hours / _STEPS, _STEPS, random)
    totals = np.cumsum(drawn, axis=1)
    low, high = np.quantile(totals, [0.05, 0.95], axis=0, method="inverted_cdf")
    means = np.cumsum(expected, axis=1).mean(axis=0)
    ends = hours / _STEPS * np.arange(1, _STEPS + 1)
    rows = {"end": ends, "returns": means, "p5": low, "p95": high}
    answer: dict[str, Any] = {"returns": Estimate(float(means[-1]), float(low[-1]), float(high[-1]))}
    answer |= _last_time_buy(totals[:, -1], level) if lead == hours else _base_stock(expected, lead / hours, level)
    oldest = float(fleet.sample.hours[~fleet.sample.failed & ~fleet.sample.retired].max())
    answer |= {"in_service": int(counts.sum()), "oldest": float(fleet.sample.hours.max()), "reach": oldest + hours}
    asked = {"horizon": hours, "confidence": level, "lead_time": lead, "runs": runs}
    answer |= {"runs": count, "seed": seed, "inputs": fleet.inputs | asked}
    steady = [name for name, one in each.items() if one.weibull is None]
    return Study.of("forecast_returns", rows, _view(answer, steady), answer)


def _last_time_buy(totals: Floats, level: float) -> dict[str, Any]:
    stock = int(np.quantile(totals, level, method="inverted_cdf"))
    return {"stock": stock, "waiting": waiting_share(np.maximum(totals - stock, 0), totals)}


def _base_stock(expected: Floats, lead: float, level: float) -> dict[str, Any]:
    """The stock for the worst lead time, which is `lead` of the horizon. Under one law, its demand is Poisson's."""
    edges = np.linspace(0, 1, _STEPS + 1)
    ends = np.unique(np.concatenate([np.linspace(0, lead, 9), np.linspace(lead, 1, _STEPS + 1)]))

    def demand(start: Floats, end: Floats) -> Floats:
        within = np.minimum(end, edges[1:, None]) - np.maximum(start, edges[:-1, None])
        return np.asarray(expected @ (_STEPS * np.maximum(within, 0)))

    on_order = demand(ends[ends >= lead] - lead, ends[ends >= lead])
    ample = math.ceil(on_order.max() + 10 * math.sqrt(on_order.max()) + 10)
    stock = bisect_left(range(ample), True, key=lambda n: gammainc(n + 1, on_order).mean(axis=0).max() <= 1 - level)
    middles, requests = (ends[1:] + ends[:-1]) / 2, demand(ends[:-1], ends[1:])
    empty = gammainc(stock, demand(middles - lead, middles)) if stock else 1.0
    return {"stock": stock, "waiting": waiting_share((requests * empty).sum(axis=1), requests.sum(axis=1))}


def _view(answer: Mapping[str, Any], steady: list[str]) -> Summary:
    """`steady` names the causes whose failures are too few for a shape."""
    horizon, lead, level = (answer["inputs"][key] for key in ("horizon", "lead_time", "confidence"))
    returns, waiting, stock = answer["returns"], answer["waiting"], answer["stock"]
    span = f"{returns.low:,.0f} to {returns.high:,.0f}"
    over = "the whole time" if lead == horizon else f"the worst lead time of {time_text(lead)}"
    lines = [
        f"Expect {number_text(returns.value, 3)} returns in the next {time_text(horizon)}; nine times in ten, {span}.",
        f"With a stock of {stock:,}, {waiting_text(waiting)}. It lasts {over} with {share_text(level)} confidence.",
    ]
    if answer["reach"] > answer["oldest"]:
        beyond = f"{number_text(answer['reach'] / answer['oldest'], 2)} times the oldest in the data"
        lines.append(f"This reaches an age of {hours_text(answer['reach'])} h, {beyond}.")
    notes = []
    if steady:
        whose = f"Failures of {joined(steady)}" if any(steady) else "The failures"
        notes.append(f"{whose} are too few to show wear, so the forecast takes a constant rate.")
    rows = [
        ("returns", number_text(returns.value, 3), f"{span} (90%)"),
        ("stock", f"{stock:,}", ""),
        share_row("requests that wait", waiting),
    ]
    details = [f"Method: {answer['runs']:,} futures, each under a law drawn from the fit, seed {answer['seed']}."]
    details.append("Each channel that fails is replaced by a new one, and ordered anew.")
    title = f"Returns of {counted(answer['in_service'], 'channel')} in service"
    return Summary(title, [[("figure", "value", "interval"), *rows]], notes, lines, details)
