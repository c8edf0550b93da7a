"""The plot of any study."""

from collections.abc import Callable

from matplotlib.axes import Axes

from rotawatt.model.figures.study import Study
from rotawatt.model.values.errors import InputError
from rotawatt.reports import datasheet, planning, published, returns, studies, sweeps
from rotawatt.reports.fonts import with_fonts

_PLOTS: dict[str, Callable[[Study, Axes | None], Axes]] = {
    "advise": studies.plot_advise,
    "compare": studies.plot_compare,
    "tune": studies.plot_tune,
    "design": studies.plot_design,
    "design_rating": studies.plot_design_rating,
    "design_value": studies.plot_design_value,
    "control": studies.plot_control,
    "sleep": studies.plot_sleep,
    "sweep": sweeps.plot_sweep,
    "sensitivity": sweeps.plot_sensitivity,
    "fit": datasheet.plot_fit,
    "fit_returns": returns.plot_returns,
    "forecast_returns": returns.plot_forecast,
    "spares": planning.plot_spares,
    "uncertainty": planning.plot_uncertainty,
    "death_scheme": published.plot_death_scheme,
    "periods": published.plot_periods,
    "delta_chart": published.plot_delta_chart,
}


def plot_study(study: Study, ax: Axes | None = None) -> Axes:
    """The plot that the study's command saves."""
    if not isinstance(study, Study):
        raise InputError("study: must be a Study as its function returned it; a slice of one is a plain DataFrame")
    if study.kind not in _PLOTS:
        raise InputError("study: its file does not say which study it is; to plot it, save it with --out FILE.json")
    return with_fonts(_PLOTS[study.kind](study, ax))
