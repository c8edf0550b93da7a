"""Datasheet points to the tables of a scenario: rates to [channel], and each column of lives to a mode."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from rotawatt.model.datasheet import WEAR_OUT, DatasheetPoint
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.study import Study
from rotawatt.model.figures.summary import Rows, Summary
from rotawatt.model.figures.wording import number_text
from rotawatt.model.values import units
from rotawatt.model.values.errors import InputError
from rotawatt.solvers.fitting import GOOD, NO_EFFECT, RANGES, Fitted, coldness, fit_stress
from rotawatt.studies.data.fixed import Fix, fixed_values, rounded, toml_of

_SHAPE = 3.0  # of a life, unless it is fixed: datasheets state none
_RATES = ""  # the name of the series of rates, beside those of the modes


def fit(points: Sequence[DatasheetPoint | Mapping[str, Any]], fix: Fix | None = None) -> Study:
    """Fit a channel's stress law to a datasheet's rates, and a mode to each series of its lives.

    Parameters
    ----------
    points : list
        As from `load_points`; or dicts with a `temperature` in °C, a `load` as a share of the rating if it is not full,
        and either a `failure_rate` per hour or a B10 `life` in hours, which may name its `mode`.
    fix : dict, optional
        Holds `load_independent`, `activation_energy` (eV), `self_heating` (K), `reference_temperature` (°C), or the
        lives' Weibull `shape`, which is 3 otherwise. Points that cannot separate two parameters are refused.

    Returns
    -------
    Study
        A row per point, with the fitted figure and the `residual`. `answer` holds a scenario's tables `channel` and
        `modes`, and both as `toml`.

    Examples
    --------
    >>> points = [{"temperature": 40, "failure_rate": "100 FIT"}, {"temperature": 70, "failure_rate": "300 FIT"}]
    >>> round(fit(points).answer["channel"]["activation_energy"], 2)
    0.34

    Notes
    -----
    Least squares on the logarithm of the rate or the life, with Arrhenius's law at the ambient plus the self-heating.
    """
    if isinstance(points, str) or not isinstance(points, Sequence):
        raise InputError("points: must be a list, as from load_points or a frame's to_dict('records')")
    data = [one if isinstance(one, DatasheetPoint) else DatasheetPoint.from_dict(one) for one in points]
    if not data:
        raise InputError("there are no points to fit")
    fixed = fixed_values(fix, (*RANGES, "reference_temperature", "shape"))
    series: dict[str, list[DatasheetPoint]] = {}
    for one in sorted(data, key=lambda one: one.life is not None):
        series.setdefault(_RATES if one.life is None else one.mode or WEAR_OUT, []).append(one)
    if "shape" in fixed and set(series) == {_RATES}:
        raise InputError("shape: is that of a life, and these points have none")
    ambient = fixed.get("reference_temperature", max(data, key=lambda one: -abs(one.load - 1)).temperature)
    held = {name: value for name, value in fixed.items() if name in RANGES}
    fits, tables, intervals = {}, {}, {}
    rows: list[dict[str, Any]] = []
    for name, same in series.items():
        reference = _nearest(same, ambient, fixed)
        fits[name] = fitted = fit_stress(same, reference, held)
        tables[name] = _table(name, fitted, reference, fixed)
        intervals[name] = _intervals(name, fitted)
        rows += map(_row, same, np.exp(fitted.residuals).tolist())
    lines = [_verdict(name, fits[name], same, held) for name, same in series.items()]
    shown_tables = [_point_rows(rows), _parameter_rows(tables, intervals, fixed)]
    channel = tables.pop(_RATES, {})
    if channel.get("reference_temperature") != ambient:
        channel["ambient"] = ambient
    worst = max(fitted.worst for fitted in fits.values())
    answer = {
        "channel": channel,
        "modes": tables or None,
        "toml": toml_of(channel=channel, modes=tables),
        "intervals": intervals.pop(_RATES, {}),
        "mode_intervals": intervals or None,
        "fits": worst <= GOOD,
        "largest_residual": worst,
        "local_energies": _local_energies(series.get(_RATES, [])),
        "seed": None,
        "inputs": {"points": [one.to_dict() for one in data], "fix": dict(fix or {})},
    }
    notes = [*_notes(fits, fixed), f"To paste into a scenario:\n\n{answer['toml']}"]
    verdict = [*lines[:2], " ".join(lines[2:])][: len(lines)]
    return Study.of("fit", rows, Summary("Datasheet points", shown_tables, notes, verdict), answer)


def _nearest(points: Sequence[DatasheetPoint], ambient: float, fixed: Mapping[str, float]) -> float:
    """The temperature at which a series is quoted: `ambient` if it was asked for, or else that of a point near it."""
    if "reference_temperature" in fixed:
        return ambient
    return min((one.temperature for one in points), key=lambda degrees: abs(degrees - ambient))


def _table(name: str, fitted: Fitted, ambient: float, fixed: Mapping[str, float]) -> dict[str, float]:
    """Its figure is that at full load in `ambient`. A mode states its whole law, or it would borrow the channel's."""
    if name == _RATES:
        table = rounded(failure_rate=fitted.pace, **fitted.law)
    else:
        unsaid = {key: value for key, value in NO_EFFECT.items() if key != "activation_energy"}
        table = rounded(b10=1 / fitted.pace, shape=fixed.get("shape", _SHAPE), **(unsaid | fitted.law))
    return table | rounded(reference_temperature=ambient + table.get("self_heating", 0))


def _intervals(name: str, fitted: Fitted) -> dict[str, Estimate]:
    intervals = dict(fitted.intervals)
    if (pace := intervals.pop("pace", None)) is None:
        return {}
    if name == _RATES:
        return {"failure_rate": pace, **intervals}
    return {"b10": Estimate(1 / pace.value, 1 / pace.high, 1 / pace.low), **intervals}


def _row(one: DatasheetPoint, ratio: float) -> dict[str, Any]:
    """`ratio` is the given pace over the fitted one. A residual is the given figure over the fitted one, less 1."""
    if one.life is None:
        return one.to_dict() | {"fitted_rate": one.pace / ratio, "residual": ratio - 1}
    return one.to_dict() | {"mode": one.mode or WEAR_OUT, "fitted_life": one.life * ratio, "residual": 1 / ratio - 1}


def _local_energies(points: Sequence[DatasheetPoint]) -> list[dict[str, float]]:
    """The activation energy between each two neighbouring temperatures at one load."""
    found = []
    for cool, warm in pairwise(sorted(points, key=lambda one: (one.load, one.temperature))):
        if cool.load == warm.load and cool.temperature + 1e-6 < warm.temperature:
            step = float(coldness(np.array(warm.temperature), cool.temperature))
            energy = math.log(warm.pace / cool.pace) / step
            found.append({"load": cool.load, "from": cool.temperature, "to": warm.temperature, "energy": energy})
    return found


def _verdict(name: str, fitted: Fitted, points: Sequence[DatasheetPoint], fixed: Mapping[str, float]) -> str:
    what = "the rates" if name == _RATES else f"the lives of {name}"
    if fitted.worst <= GOOD:
        if not fitted.intervals:
            return f"With as many points as parameters, the fit to {what} is exact and nothing checks it."
        heating = fitted.law.get("self_heating")
        how = f", with {heating:.3g} K of self-heating" if heating else ""
        return f"The model fits {what}{how}: no point is off by more than {fitted.worst:.1%}."
    misfit = f"points are off by up to {fitted.worst:.0%}"
    if energies := _local_energies(points):
        low, high = min(energies, key=lambda one: one["energy"]), max(energies, key=lambda one: one["energy"])
        if high["energy"] - low["energy"] > 0.2 * abs(high["energy"]):
            steps = " but ".join(map("{energy:.2f} eV from {from:g} to {to:g} °C".format_map, (low, high)))
            advice = "Fit those near your temperature."
            return f"No single activation energy fits {what}: it is {steps}, and {misfit}. {advice}"
    return f"The model does not fit {what}{' with ' + ' and '.join(fixed) + ' fixed' if fixed else ''}: {misfit}."


def _notes(fits: Mapping[str, Fitted], fixed: Mapping[str, float]) -> list[str]:
    notes = []
    if set(fits) != {_RATES} and "shape" not in fixed:
        notes.append(
            f"A life is taken as a B10 life, with an assumed shape of {_SHAPE:g}. Try --fix shape=2 and 6 too."
        )
    silent = {"activation_energy" for one in fits.values() if "activation_energy" not in one.law}
    silent |= {"load_independent" for one in fits.values() if not one.law.keys() & {"load_independent", "self_heating"}}
    if silent:
        notes.append(
            f"These points say nothing of {' or '.join(sorted(silent))}, so state it if you leave their conditions."
        )
    return notes


def _point_rows(rows: Sequence[Mapping[str, Any]]) -> Rows:
    table = [("figure", "load", "°C", "given", "fitted", "residual")]
    for row in rows:
        if "life" in row:
            name, given, fitted = f"{row['mode']}, h", row["life"], row["fitted_life"]
        else:
            name, given, fitted = "rate, FIT", row["failure_rate"] / units.FIT, row["fitted_rate"] / units.FIT
        residual = f"{round(row['residual'], 3) + 0.0:+.1%}"
        conditions = f"{row['load']:g}", f"{row['temperature']:g}"
        table.append((name, *conditions, number_text(given), number_text(fitted), residual))
    return table


def _parameter_rows(tables: Mapping[str, Any], intervals: Mapping[str, Any], fixed: Mapping[str, float]) -> Rows:
    """`tables` and `intervals` are by series, and then by key."""
    rows = [("parameter", "value", "95% interval")]
    for name, table in tables.items():
        for key, value in table.items():
            if interval := intervals[name].get(key):
                text = f"{number_text(interval.low, 3)} to {number_text(interval.high, 3)}"
            elif key in fixed or (not intervals[name] and key in ("failure_rate", "b10", *RANGES)):
                text = "fixed" if key in fixed else "not available"
            else:
                continue
            rows.append((f"{name}.{key}".lstrip("."), number_text(value, 5), text))
    return rows
