"""What every study returns: its table, with the answer attached."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.stamp import stamped
from rotawatt.model.figures.summary import Summary, Viewable
from rotawatt.model.figures.wording import number_text
from rotawatt.model.result import Result


class Study(Viewable, pd.DataFrame):
    """A DataFrame that shows as a verdict. Whatever is derived from it, such as a slice, is a plain DataFrame.

    `answer` holds the findings under their JSON keys, and `results` the reliability curves by name, if there are any.
    """

    _metadata = ["kind", "answer", "results", "_view"]  # noqa: RUF012

    kind: str  # the name of the function that made it
    answer: dict[str, Any]
    results: dict[str, Result]
    _view: Summary

    @classmethod
    def of(
        cls, kind: str, rows: Any, view: Summary, answer: Mapping[str, Any], results: Mapping[str, Result] | None = None
    ) -> "Study":
        """`answer` must hold `inputs` and `seed`."""
        study = cls(rows)
        study.answer = {**view.record(), **answer}
        study.kind, study.results, study._view = kind, dict(results or {}), view
        return study

    def summary(self) -> Summary:
        return self._view

    def record(self) -> dict[str, Any]:
        """The study as `--json` gives it. A row's columns x, x_low and x_high become one estimate, x."""
        figures = [name for name in self.columns if f"{name}_low" in self.columns]
        rows = pd.DataFrame(self).astype(object).where(self.notna(), None).to_dict("records")
        for row in rows:
            for name in figures:
                bounds = row.pop(f"{name}_low"), row.pop(f"{name}_high")
                row[name] = None if row[name] is None else Estimate(row[name], *bounds)
        return stamped({**self.answer, "rows": rows})

    def whole_record(self) -> dict[str, Any]:
        """The study as a JSON file holds it: its `record`, and what `load_study` needs to show and plot it again."""
        study = {"kind": self.kind, "columns": list(self.columns), "view": self._view._asdict()}
        return self.record() | {"study": study | {"results": self.results}}


def columns(**figures: Estimate | None) -> dict[str, float]:
    """The columns x, x_low and x_high of each figure x."""
    cells: dict[str, float] = {}
    for name, figure in figures.items():
        values = (figure.value, figure.low, figure.high) if figure else (float("nan"),) * 3
        cells |= dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))
    return cells


def figure_text(figure: Estimate | None) -> str:
    """A figure in one cell. An error bound too tight to show in four digits is left out."""
    if figure is None:
        return "not available"
    if _is_sharp(figure) or figure.is_bound:
        return value_text(figure)
    return f"{value_text(figure)} ({_rounded(figure, figure.low)} to {_rounded(figure, figure.high)})"


def value_text(figure: Estimate) -> str:
    """A figure in a sentence: the digits of `figure_text`, without the interval."""
    if figure.is_bound:
        return f"under {_rounded(figure, figure.high)}"
    if not _is_sharp(figure):
        return _rounded(figure, figure.value)
    return hours_text(figure.value) if 1000 <= figure.value < 1e9 else f"{figure.value:.4g}"


def _rounded(figure: Estimate, number: float) -> str:
    """`number` with the digits that tell the ends of `figure` apart, and at least three."""
    count = 3 if figure.precision > 0.01 else 1 + math.ceil(-math.log10(figure.precision))
    return number_text(number, count)


def _is_sharp(figure: Estimate) -> bool:
    return figure.low == figure.high or figure.precision < 2e-4


def percent_text(figure: Estimate | None, sign: str = "+") -> str:
    """A relative change in one cell, such as "+12.3% (+11.9% to +12.8%)"."""
    if figure is None:
        return "not available"
    value, low, high = (f"{round(100 * x, 1) + 0.0:{sign},.1f}%" for x in (figure.value, figure.low, figure.high))
    return value if figure.high - figure.low < 1e-3 else f"{value} ({low} to {high})"


def hours_text(hours: float) -> str:
    return f"{hours:,.0f}" if hours >= 1000 else f"{hours:.4g}"
