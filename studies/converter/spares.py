"""The stock of channels that sees a fleet through the lead time, at the worst time of its mission."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial, reduce
from operator import add
from typing import Any, Unpack

import numpy as np
from scipy.special import stdtrit

from rotawatt.model import features
from rotawatt.model.figures.doubt import Doubt, doubt_record
from rotawatt.model.figures.estimate import TAIL, Estimate, Moments, proportion
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.sampling import RunOptions, Sampling, round_count
from rotawatt.model.figures.stock import as_confidence, percent, share_row, waiting_share, waiting_text
from rotawatt.model.figures.study import Study
from rotawatt.model.figures.summary import Summary, counted, figure_rows
from rotawatt.model.figures.wording import long_time_text, share_text, time_text
from rotawatt.model.remarks import cautions, idle_remarks
from rotawatt.model.scenario import Scenario
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, expect
from rotawatt.model.values.spec import as_time, checked, whole
from rotawatt.solvers.chunks import spans
from rotawatt.solvers.converter.fast.engine import cost
from rotawatt.solvers.converter.fleet import Demand, Missions, fleet_quantile, mean_of, requests, waits
from rotawatt.solvers.workers import in_order

_BLOCKS = 40  # of histories
_STEPS = 3e7  # kernel steps in a default run
_CHUNK = 2e5  # kernel steps
_FLEETS = 20  # the fewest whose waits are worth counting
_FEW = 100  # with fewer replacements seen than this, the blocks' scatter is no guide
_AT_ONCE = 1e-3  # hours, for a scenario without maintenance


def spares(
    scenario: Scenario,
    fleet: int | str = 1,
    confidence: float | str = 0.95,
    *,
    lead_time: float | str | None = None,
    **options: Unpack[RunOptions],
) -> Study:
    """The stock of channels for a fleet of new converters, and the share of requests that still wait.

    Parameters
    ----------
    scenario : Scenario
    fleet : int
        The converters. They start together and share the stock, and each channel that is taken is ordered anew.
    confidence : float or str
        The chance that the stock lasts through the worst lead time of the mission.
    lead_time : float or str, optional
        The hours from an order to its delivery, or as "8 weeks". By default the scenario's.
    runs, seed, workers, scheduler, progress
        As for `run`.

    Returns
    -------
    Study
        A row per stretch of one lead time, with the fleet's mean `demand` in it and the `stock` that covers it.
        `answer` holds the `stock`, the share of requests `waiting`, and the share of fleets that ever `runs_out`.

    Examples
    --------
    >>> spares(load_example("telecom-shelf"), 500, "95%", lead_time="8 weeks").answer["stock"]  # doctest: +SKIP

    Notes
    -----
    The fleet's demand is the convolution of one converter's, which the `fast` engine samples. The waits are counted
    in further, whole fleets. For a fleet that is already in the field, see `forecast_returns`.
    """
    expect("scenario", scenario, Scenario, "load_scenario")
    fleet = int(checked("fleet", fleet, whole(1, limits.FLEET)))
    level, lead = checked("confidence", confidence, as_confidence), _lead_time(scenario, lead_time)
    sampling, duration = Sampling.of(precision=None, **options), scenario.mission.duration
    supplied = scenario.replace({"maintenance.stock": math.inf})
    if not scenario.maintained:
        supplied = supplied.replace({"maintenance.repair_time": _AT_ONCE})
    length = min(lead, duration)
    starts = _starts(supplied, length)
    blocks = _sampled(Missions(supplied, sampling.seed, starts, length), sampling)
    whole_run, steady = reduce(add, blocks), _is_steady(supplied)

    def quantile(counts: Floats) -> float:
        return fleet_quantile(counts, fleet, level)

    stocks = [quantile(law) for law in whole_run.counts]
    worst = starts >= starts[-1] / 2 if steady else np.arange(len(starts)) == np.argmax(stocks)
    rivals = 1 if steady else len(starts)
    width = whole_run.counts.shape[1]
    laws = np.array([np.pad(one.counts[worst].sum(axis=0), (0, width - one.counts.shape[1])) for one in blocks])
    needed = _jackknife(quantile, laws, rivals)
    stock, least, most = map(math.ceil, (needed.value, needed.low, needed.high))
    demand = _jackknife(mean_of, laws, rivals).scaled(fleet)
    histories = int(whole_run.counts[0].sum())
    total = Moments.from_sums(histories, whole_run.total, whole_run.total_of_squares).mean_count()
    worst_from = None if steady or length == duration else float(starts[worst][0])
    rows = [
        {"start": start, "end": start + length, "demand": fleet * mean_of(law), "stock": max(0, math.ceil(enough))}
        for start, law, enough in zip(starts.tolist(), whole_run.counts, stocks, strict=True)
    ]
    seen = int(laws.sum(axis=0) @ np.arange(width))
    doubts = [Doubt("stock", f"the stock rests on only {counted(seen, 'replacement')}")] if seen < _FEW else []
    answer: dict[str, Any] = {"stock": stock, "stock_interval": Estimate(stock, least, most), "demand": demand}
    answer |= {"worst_from": worst_from, "replacements": total and total.scaled(fleet), "runs": histories}
    answer |= _waits(supplied, fleet, stock, lead, histories, sampling)
    inputs = {"scenario": scenario.to_dict(), "fleet": fleet, "confidence": level, "lead_time": lead}
    inputs["runs"] = sampling.runs
    answer |= doubt_record(doubts) | {"seed": sampling.seed, "inputs": inputs}
    return Study.of("spares", rows, _view(scenario, answer, rows[0]["stock"], doubts), answer)


def _lead_time(scenario: Scenario, given: float | str | None) -> float:
    if given is not None:
        return checked("lead_time", given, as_time)
    if scenario.maintenance.lead_time == math.inf:
        raise InputError(
            'maintenance.lead_time: is required, or else --lead-time, as in "8 weeks"; '
            "for a stock that is never refilled, give the mission's duration"
        )
    return scenario.maintenance.lead_time


def _starts(scenario: Scenario, length: float) -> Floats:
    """Where the windows start. They overlap, and one starts at each visit, so that no peak falls between two."""
    duration = scenario.mission.duration
    limits.require(duration / length, limits.LEAD_TIMES, "lead times in the mission", "give a longer lead time")
    last, overlap = duration - length, min(16, max(2, 200 * length / duration))
    starts = np.linspace(0, last, math.ceil(overlap * last / length) + 1)
    if scenario.visited and (period := scenario.maintenance.service_period) > length / 16:
        starts = np.union1d(starts, period * np.arange(1, min(last // period, limits.LEAD_TIMES) + 1))
    return starts


def _is_steady(scenario: Scenario) -> bool:
    """Whether the demand settles early and stays, so that the whole second half of the mission shows the worst."""
    quick = 100 * scenario.converter.channels * scenario.maintenance.repair_time < scenario.mission.duration
    return quick and not scenario.drifts and not features.beyond(scenario, features.MEMORYLESS)


def _sampled(job: Missions, sampling: Sampling) -> list[Demand]:
    """The demand in each block of histories."""
    steps = cost(job.scenario, job.scenario.mission.duration, common=True)
    runs = sampling.runs or round_count(min(2e6, _STEPS / steps))
    limits.require(runs * steps, limits.FAST_STEPS_PER_RUN, "steps in this run", "ask for fewer histories")
    size, chunk, blocks = math.ceil(runs / _BLOCKS), round_count(_CHUNK / steps), dict[int, Demand]()
    pieces = [(block * size + done, count) for block in range(_BLOCKS) for done, count in spans(size, chunk)]
    with closing(in_order(job, pieces, sampling, threads=True)) as parts:
        for (first, count), part in zip(pieces, parts, strict=True):
            block = first // size
            blocks[block] = blocks[block] + part if block in blocks else part
            if sampling.progress:
                sampling.progress(first + count, size * _BLOCKS)
    return list(blocks.values())


def _jackknife(figure: Callable[[Floats], float], blocks: Floats, rivals: int) -> Estimate:
    """The `figure` of the blocks' sum. Its interval comes from leaving out each block in turn.

    It is the highest of so many `rivals`, perhaps by luck, so the interval reaches further down (Bonferroni's rule).
    """
    total, count = blocks.sum(axis=0), len(blocks)
    value, error = figure(total), math.sqrt((count - 1) * np.var([figure(total - block) for block in blocks]))
    below, above = (float(stdtrit(count - 1, 1 - tail)) * error for tail in (TAIL / rivals, TAIL))
    return Estimate(max(0.0, value), max(0.0, value - below), max(0.0, value + above))


def _waits(scenario: Scenario, fleet: int, stock: int, lead: float, runs: int, sampling: Sampling) -> dict[str, Any]:
    """From whole fleets, made of the histories after the first `runs`. None where too few fleets can be afforded."""
    steps = cost(scenario, scenario.mission.duration, common=True)
    fleets = runs // fleet
    if sampling.runs is None and _FLEETS * fleet * steps < 3 * _STEPS:
        fleets = max(fleets, _FLEETS)
    if fleets < _FLEETS:
        return {"waiting": None, "runs_out": None, "fleets": 0}
    chunk = round_count(_CHUNK / steps)
    histories = partial(requests, scenario, sampling.seed)

    def of_fleets(span: tuple[int, int]) -> Floats:
        pieces = [(runs + span[0] * fleet + start, count) for start, count in spans(span[1] * fleet, chunk)]
        parts = in_order(histories, pieces, Sampling())
        rows = np.concatenate([part + np.array([at * chunk, 0, 0]) for at, part in enumerate(parts)])
        return waits(rows, rows[:, 0].astype(np.int64) // fleet, span[1], stock, lead)

    with closing(in_order(of_fleets, spans(fleets, max(1, chunk // fleet)), sampling, threads=True)) as parts:
        waited, asked = np.hstack(list(parts))
    ever = proportion(int(np.count_nonzero(waited)), fleets)
    return {"waiting": waiting_share(waited, asked), "runs_out": ever, "fleets": fleets}


def _view(scenario: Scenario, answer: dict[str, Any], at_first: int, doubts: Sequence[Doubt]) -> Summary:
    fleet, level, lead = (answer["inputs"][key] for key in ("fleet", "confidence", "lead_time"))
    stock, interval, duration = answer["stock"], answer["stock_interval"], scenario.mission.duration
    over = f"any one lead time of {time_text(lead)}" if lead < duration else "the whole mission"
    lines = [f"A stock of {counted(stock, 'channel')} lasts {over} with {share_text(level)} confidence."]
    notes = list(map(str, doubts))
    if answer["fleets"]:
        ever = f"{percent(answer['runs_out'].value)} of fleets run out at some time in {time_text(duration)}"
        lines.insert(0, f"With a stock of {stock:,}, {waiting_text(answer['waiting'])}, and {ever}.")
    else:
        notes.append(f"For the share of requests that wait, give --runs {_FLEETS * fleet} or more.")
    if answer["worst_from"] and stock > at_first:
        when = long_time_text(float(f"{answer['worst_from']:.3g}"))
        lines.append(f"The demand is worst in the lead time from {when}. The first lead time needs {at_first:,}.")
    supplied = scenario.replace({"maintenance.stock": math.inf, "maintenance.lead_time": math.inf})
    details = [
        f"Method: fast, {answer['runs']:,} histories and {counted(answer['fleets'], 'fleet')}, seed {answer['seed']}."
    ]
    details.append("The converters start together and share one stock. Each channel that is taken is ordered anew.")
    if not scenario.maintained:
        details.append("The scenario has no repairs or visits, so each known failure is taken to be replaced at once.")
    if scenario.maintenance.stock < math.inf:
        details.append("The scenario's own stock is left out: every converter gets a new channel when it asks for one.")
    means = {"mean demand in the worst lead time": answer["demand"], "over the whole mission": answer["replacements"]}
    span = f"{interval.low:,} to {interval.high:,}" if interval.low < interval.high else ""
    shares = (
        share_row("requests that wait", answer["waiting"]),
        share_row("fleets that ever run out", answer["runs_out"]),
    )
    table = [("figure", "value", "95% interval"), ("stock", f"{stock:,}", span), *shares, *figure_rows(means)]
    title = f"Spare channels for {counted(fleet, 'converter')}"
    return Summary(title, [table], [*notes, *cautions(supplied)], lines, [*details, *idle_remarks(supplied)])
