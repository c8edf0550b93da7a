"""Studies that were saved as JSON."""

from typing import Any

import pandas as pd

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.stamp import revived
from rotawatt.model.figures.study import Study, columns
from rotawatt.model.figures.summary import Summary, frame_rows
from rotawatt.model.result import Result
from rotawatt.model.scenario import Scenario
from rotawatt.readers.saved import read_saved
from rotawatt.readers.text import FileName


def load_study(path: FileName) -> Study:
    """Read a study that a command's `--out FILE.json`, or a script's `save`, wrote.

    Parameters
    ----------
    path : str or Path

    Returns
    -------
    Study
        With its rows, its `answer` and its `results`. It prints and plots as it did when it was made.

    Examples
    --------
    >>> load_study("advice.json").answer["scenario"]  # doctest: +SKIP
    """
    return read_saved(path, _study, "a study saved by rotawatt")


def _study(data: dict[str, Any]) -> Study:
    """A file without `study`, such as what `--json` prints, shows as its verdict and its rows."""
    saved = data.pop("study", {})
    rows = _frame(revived(data.pop("rows")))
    view = Summary(**saved["view"]) if saved else Summary("", [frame_rows(rows)], data["notes"], [data["verdict"]])
    results = {name: Result.from_dict(result) for name, result in saved.get("results", {}).items()}
    answer = {key: revived(value) for key, value in data.items() if key not in ("format", "version")}
    if "scenario" in answer:
        answer["scenario"] = Scenario.from_dict(data["scenario"])
    return Study.of(saved.get("kind", ""), rows.reindex(columns=saved.get("columns")), view, answer, results)


def _frame(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Each estimate x becomes the columns x, x_low and x_high."""
    figures = {name for row in rows for name, cell in row.items() if isinstance(cell, Estimate)}
    frame = pd.DataFrame([row | columns(**{name: row[name] for name in row if name in figures}) for row in rows])
    return frame.astype({name: float for name in frame.columns if frame[name].isna().all()})
