"""Chetin's death scheme as printed, beside the exact model."""

from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from rotawatt.model import features
from rotawatt.model.figures.sampling import SamplingOptions
from rotawatt.model.figures.study import Study, figure_text, hours_text, value_text
from rotawatt.model.figures.summary import Summary
from rotawatt.model.figures.wording import joined
from rotawatt.model.result import Result
from rotawatt.model.scenario import Scenario
from rotawatt.model.variants import layout_name, stripped
from rotawatt.solvers.converter.chetin import death_chain, one_rate, without_sharing
from rotawatt.solvers.converter.exact.engine import first_failure, solve
from rotawatt.studies.converter.compare import with_lives
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import study_of

_WHOLE = "the whole scenario"
_LIVES = 0.2  # an effort
_TABLES = ("converter", "channel", "control", "mission")
_KEY_OF = {"[wear]": "wear.life", "[rotation]": "rotation.period"}


def death_scheme(scenario: Scenario, method: str = "auto", **sampling: Unpack[SamplingOptions]) -> Study:
    """Chetin's death scheme as printed, beside the exact model, and the error of ignoring load sharing.

    Parameters
    ----------
    scenario : Scenario
    method : str, default "auto"
        The engine for the whole scenario, where the scheme has no term for some of it.
    **sampling
        `runs`, `seed`, `precision`, `workers`, `scheduler` and `progress`, as for `run`.

    Returns
    -------
    Study
        A row per model, with its figures and their relative errors against the first row. The first four leave out
        what the scheme has no term for. If there is any, `answer["left_out"]` lists it, and a fifth row is the whole
        scenario.

    Notes
    -----
    Equations 1 to 5 of Chetin's thesis abstract (2018).

    Examples
    --------
    >>> death_scheme(load_example("vr-modules")).answer["left_out"]  # doctest: +SKIP
    """
    bench = Bench.of(scenario, method, "unreliability", sampling)
    one_rate(scenario, may_be_0=bool(scenario.control.unit_rate))
    left_out = [_KEY_OF.get(rule, rule) for rule in features.beyond(scenario, features.DEATH_SCHEME)]
    bare = stripped(scenario, _TABLES, features.DEATH_SCHEME)
    reference = "exact, with the scheme's terms only" if left_out else "exact model"
    layout = bare.converter
    results = {
        reference: solve(bare),
        "death scheme as printed": replace(first_failure(bare, death_chain(bare)), method="death scheme", causes=None),
        "no load sharing: rate as at the start": solve(without_sharing(bare, layout.on)),
        "no load sharing: rate of full load": solve(without_sharing(bare, layout.needed)),
    }
    trials = bench.finals([scenario if left_out else bare])
    if left_out:
        results[_WHOLE] = with_lives(trials[0].result, bench.lives([scenario], _LIVES)[0].result)
    gamma, exact = bare.mission.gamma, _figures(results[reference])
    rows: list[dict[str, Any]] = []
    table = [["model", "unreliability", "error", "MTTF, h", "error", f"{100 * gamma:g}% life, h", "error"]]
    for name, result in results.items():
        figures = _figures(result)
        errors = {key: value / exact[key] - 1 if exact[key] else np.nan for key, value in figures.items()}
        rows.append({"model": name, **figures, **{f"{key}_error": error for key, error in errors.items()}})
        cells = [name]
        for key, error in errors.items():
            cells += figure_text(getattr(result, key)), "" if name in (reference, _WHOLE) else _percent(error)
        table.append(cells)
    printed, frozen = (rows[at]["unreliability_error"] for at in (1, 2))
    errors_text = f"the printed scheme is off by {_percent(printed)}; ignoring load sharing, by {_percent(frozen)}."
    lines = [f"In the unreliability, {errors_text}"]
    if left_out:
        whole, scheme = (value_text(results[name].unreliability) for name in (_WHOLE, "death scheme as printed"))
        gap = f"the printed scheme gives {scheme}, as it has no term for {joined(left_out)}"
        lines = [f"The scenario's unreliability is {whole}; {gap}.", f"On the terms that it has, {errors_text}"]
    answer = {"printed_error": printed, "load_sharing_error": frozen, "left_out": left_out}
    answer["unreliability"] = results[_WHOLE if left_out else reference].unreliability
    title = f"Chetin's death scheme for the {layout_name(bare)} converter over {hours_text(bare.mission.duration)} h"
    return study_of(bench, "death_scheme", scenario, trials, rows, Summary(title, [table], [], lines), answer, results)


def _percent(error: float) -> str:
    return f"{round(error, 4) + 0.0:+.2%}"


def _figures(result: Result) -> dict[str, float]:
    figures = {name: getattr(result, name) for name in ("unreliability", "mttf", "gamma_life")}
    return {name: figure.value if figure else np.nan for name, figure in figures.items()}
