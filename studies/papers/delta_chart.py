"""Chetin's figure 6: the gain in gamma-percent life of N+1+K over N+L, against a channel's share of the power."""

from itertools import product
from typing import Unpack

from rotawatt.model.figures.sampling import SamplingOptions
from rotawatt.model.figures.study import Study, columns, percent_text
from rotawatt.model.figures.summary import Summary
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.errors import MethodError
from rotawatt.model.variants import resized, resizing_notes
from rotawatt.studies.converter.compare import delta
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import study_of

_NEEDED = (1, 2, 3, 4, 6, 10)
_SPARES = (2, 3, 4)  # with one spare the two schemes are the same


def delta_chart(scenario: Scenario, method: str = "auto", **sampling: Unpack[SamplingOptions]) -> Study:
    """Chetin's delta, the gain in gamma-percent life of N+1+K over N+L, for the scenario's channel without rotation.

    Parameters
    ----------
    scenario, method, **sampling
        As for `run`.

    Returns
    -------
    Study
        A row for each N of 1, 2, 3, 4, 6 and 10 with 2, 3 and 4 spares: `needed`, `power_share`, `spares` and `delta`.

    Notes
    -----
    Figure 6 of Chetin's thesis abstract (2018).

    Examples
    --------
    >>> plot_study(delta_chart(load_example("vr-modules")))  # doctest: +SKIP
    """
    bench = Bench.of(scenario, method, "unreliability", sampling)
    if scenario.maintained:
        raise MethodError("[maintenance]: Chetin's delta is for a converter that nobody repairs; use compare")
    still, grid = scenario.replace(rotation=None), list(product(_NEEDED, _SPARES))
    variants = [resized(still, hot, spares - hot, needed) for needed, spares in grid for hot in (1, spares)]
    trials = bench.sample(variants, 0.2, lives=True)
    scores = [trial.score for trial in trials]
    deltas = {point: delta(mixed, hot) for point, mixed, hot in zip(grid, scores[::2], scores[1::2], strict=True)}
    rows = [{"needed": n, "power_share": 1 / n, "spares": s} | columns(delta=one) for (n, s), one in deltas.items()]
    table = [["N", "share of the power", *(f"{spares} spares" for spares in _SPARES)]]
    table += [[str(n), f"{1 / n:.0%}", *(percent_text(deltas[n, spares]) for spares in _SPARES)] for n in _NEEDED]
    gains = sum(one is not None and one.low > 0 for one in deltas.values())
    losses = sum(one is not None and one.high < 0 for one in deltas.values())
    verdict = f"Of {len(grid)} layouts, N+1+K lives significantly longer in {gains} and N+L in {losses}."
    title = f"Chetin's delta: the gain in {100 * scenario.mission.gamma:g}% life of N+1+K over N+L"
    view = Summary(title, [table], [], [verdict], resizing_notes(still))
    return study_of(bench, "delta_chart", scenario, trials, rows, view, {})
