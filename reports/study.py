"""The plot of any study."""

from typing import cast

from matplotlib.axes import Axes

from rotawatt.model.figures.study import Study
from rotawatt.model.values.errors import InputError
from rotawatt.reports import datasheet, planning, published, returns, studies, sweeps
from rotawatt.reports.fonts import with_fonts

_MODULES = datasheet, planning, published, returns, studies, sweeps  # one of which has plot_KIND for each kind


def plot_study(study: Study, ax: Axes | None = None) -> Axes:
    """The plot that the study's command saves."""
    if not isinstance(study, Study):
        raise InputError("study: must be a Study as its function returned it; a slice of one is a plain DataFrame")
    for module in _MODULES:
        if plot := vars(module).get(f"plot_{study.kind}"):
            return with_fonts(cast(Axes, plot(study, ax)))
    raise InputError("study: its file does not say which study it is; to plot it, save it with --out FILE.json")
