"""Chetin's bounds under rotation and his table of periods, beside the reliability that the table really gives."""

import math
from typing import Unpack

from rotawatt.model import features
from rotawatt.model.figures.sampling import SamplingOptions
from rotawatt.model.figures.study import Study, hours_text, value_text
from rotawatt.model.figures.summary import Summary
from rotawatt.model.figures.wording import time_text
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.errors import InputError
from rotawatt.model.variants import layout_name
from rotawatt.solvers.converter.chetin import one_rate, unbroken_periods
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import study_of


def periods(scenario: Scenario, method: str = "auto", **sampling: Unpack[SamplingOptions]) -> Study:
    """Chetin's table of periods, which keeps his lower bound at the mission's gamma, and the reliability that it gives.

    Parameters
    ----------
    scenario, method, **sampling
        As for `run`.

    Returns
    -------
    Study
        A row per number of cold spares left. `answer` has `period` (hours) and `batch` for a `[rotation]` table, and
        the mission `reliability` under it. The bounds are not that reliability.

    Notes
    -----
    Equations 7 and 8 of Chetin's thesis abstract (2018).

    Examples
    --------
    >>> periods(load_example("vr-modules")).answer["period"]  # doctest: +SKIP
    """
    bench = Bench.of(scenario, method, "unreliability", sampling)
    layout, gamma = scenario.converter, scenario.mission.gamma
    if layout.cold == 0:
        raise InputError("converter.cold = 0: there is no cold spare to rotate")
    rate = one_rate(scenario, layout.on, may_be_0=False)
    rows, table = [], [["channels out", "cold spares left", "swapped", "period, h", "lower bound", "upper bound"]]
    for out in range(layout.cold):
        left = layout.cold - out
        after, before = unbroken_periods(layout.on, left)
        period = _rounded_down(min(1e15, -math.log(gamma) / (rate * before)))
        row = {"channels_out": out, "cold_left": left, "batch": min(left, layout.on), "period": period}
        own = scenario.rotation.period_with(out) if scenario.rotation else math.nan
        for whose, hours in (("", period), ("given_", own)):
            row[f"{whose}lower_bound"] = math.exp(-rate * hours * before)
            row[f"{whose}upper_bound"] = math.exp(-rate * hours * after)
        rows.append(row)
        bounds = (f"{row[name]:.7g}" for name in ("lower_bound", "upper_bound"))
        table.append([str(out), str(left), str(row["batch"]), hours_text(period), *bounds])
    rotation = {"period": [row["period"] for row in rows], "batch": rows[0]["batch"]}
    still = scenario.replace(rotation=None)
    rotated, base = bench.finals([still.replace(rotation=rotation), still])
    real = [("over the mission", "unreliability")]
    real += [("with this table", rotated.text())]
    real += [("without rotation", base.text())]
    reliability, duration = rotated.result.reliability, time_text(scenario.mission.duration)
    lines = [
        f"Under [rotation], period = {rotation['period']} and batch = {rotation['batch']} "
        f"keep the lower bound at {gamma:.12g}.",
        f"Over {duration} that gives {rotated.phrase()}, against {value_text(base.estimate)} without rotation.",
    ]
    notes = [
        "The bounds are the probability that no working channel has failed since it was last switched on. "
        "They are not the converter's reliability.",
    ]
    if rules := features.beyond(scenario, ["[rotation]"]):
        notes.append(f"The bounds have no term for {', '.join(rules)}. The mission's figures count it all.")
    answer = {**rotation, "reliability": reliability, "unreliability": rotated.result.unreliability}
    answer |= {"unreliability_without_rotation": base.result.unreliability, "working_rate": rate}
    view = Summary(f"Chetin's periods for the {layout_name(scenario)} converter", [table, real], notes, lines)
    results = {"with this table": rotated.result, "without rotation": base.result}
    return study_of(bench, "periods", scenario, [rotated, base], rows, view, answer, results)


def _rounded_down(hours: float) -> float:
    """To four digits, and down so that the bound still holds."""
    step = 10.0 ** (math.floor(math.log10(hours)) - 3)
    return float(f"{math.floor(hours / step) * step:.4g}")
