"""Chetin's question of decentralisation: how many channels should share a control unit?"""

import math
from dataclasses import replace
from typing import Unpack

from rotawatt.model.figures.sampling import SamplingOptions
from rotawatt.model.figures.study import Study
from rotawatt.model.figures.summary import Summary
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.errors import InputError
from rotawatt.model.variants import layout_name
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import own_target_lines, study_of
from rotawatt.studies.searching.ranking import ranked

_FINALS = 16  # so many sizes get a full sample each, and more share that work
_EXACT_CHANNELS = 24  # with more, most sizes have too many states, and finding that out takes a second each


def control(
    scenario: Scenario, method: str = "auto", *, by: str | None = None, **sampling: Unpack[SamplingOptions]
) -> Study:
    """Every number of channels per control unit, ranked. A unit has the same failure rate at every size.

    Parameters
    ----------
    scenario, method, **sampling
        As for `run`.
    by : str, optional
        "unreliability", "unavailability" or "cost". By default, the measure of the target, or else the first.

    Returns
    -------
    Study
        A row for each `channels_per_unit` from 1 to M, the best first. `answer` has the best one, and its `ties`.

    Notes
    -----
    This is the question of decentralisation in Chetin's thesis abstract (2018).

    Examples
    --------
    >>> control(load_example("vr-modules").replace({"control.unit_rate": 1e-7})).answer["ties"]  # doctest: +SKIP
    """
    bench = Bench.of(scenario, method, by, sampling)
    if scenario.control.unit_rate == 0:
        raise InputError(
            "control.unit_rate = 0: units that never fail make every channels_per_unit the same; give a rate above 0"
        )
    count = scenario.converter.channels
    bench = replace(bench, judge=replace(bench.judge, tries_exact=count <= _EXACT_CHANNELS))
    sizes = range(1, count + 1)
    variants = [scenario.replace({"control.channels_per_unit": size}) for size in sizes]
    found = bench.finals(variants) if count <= _FINALS else bench.sample(variants, _FINALS / count)
    trials = dict(zip(sizes, found, strict=True))
    ranking = ranked(trials, "channels_per_unit")
    for row, size in zip(ranking.rows, sizes, strict=True):
        row["units"] = math.ceil(count / size)
    pairs = sorted(zip(ranking.rows, ranking.table[1:], strict=True), key=lambda pair: pair[0]["rank"])
    table = [("rank", "channels per unit", "units", *ranking.table[0][1:])]
    table += [(str(row["rank"]), cells[0], str(row["units"]), *cells[1:]) for row, cells in pairs]
    best = trials[ranking.best]
    lines = [ranking.verdict(best, "channels_per_unit = "), *own_target_lines(bench, best.scenario, "That")]
    notes = [*ranking.notes, *bench.at_both_ends([best.scenario])[0].dropout_notes("That")]
    answer = {"channels_per_unit": ranking.best, "ties": ranking.ties}
    view = Summary(f"Control units of the {layout_name(scenario)} converter", [table], notes, lines)
    return study_of(bench, "control", scenario, trials.values(), [row for row, _ in pairs], view, answer)
