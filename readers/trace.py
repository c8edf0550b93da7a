"""A saved trace, read back with its types."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rotawatt.model.events import Event, channel_count, event_frame
from rotawatt.model.history import History
from rotawatt.model.values import limits, units
from rotawatt.model.values.errors import InputError, located, shown
from rotawatt.readers.cells import NumberCell
from rotawatt.readers.markup import parse_json
from rotawatt.readers.tables import parse_table
from rotawatt.readers.text import FileName, read_bytes, read_text

if TYPE_CHECKING:
    import pandas as pd

_REQUIRED = ("time", "event", "working", "standby", "failed")
_LISTS = ("working", "standby", "failed", "hidden", "unseen", "dark")
_NUMBERS = ("time", "load", "rate", "demand", "ambient", "charge")
_COUNTS = ("run", "channel", "need", "target")
_FLAGS = {"true": True, "1": True, "false": False, "0": False}

Number = Callable[[str], float]


def load_trace(path: FileName, run: int | None = None) -> History:
    """The history in a saved trace.

    Parameters
    ----------
    path : str or Path
        A CSV, workbook or JSON file from ``rotawatt trace --out``, or one that pandas wrote of `History.trace` or
        `traces`. Columns of your own are passed over.
    run : int, optional
        The history to take, where the file has several.

    Returns
    -------
    History
        With `trace`, `spans`, `grid()` and `outages`, and without a scenario. `plot_timeline` draws it.

    Examples
    --------
    >>> plot_timeline(load_trace("trace.csv"))  # doctest: +SKIP
    """
    histories = _histories(path)
    if run is None and len(histories) == 1:
        (run,) = histories
    if run not in histories:
        problem = "say which with run=" if run is None else f"none is run {shown(run)}"
        raise InputError(f"{path}: has the histories {shown(list(histories))}; {problem}")
    events = histories[run]
    return History(None, 0, run, events[-1].time, tuple(events), ())


def load_traces(path: FileName) -> "pd.DataFrame":
    """The frame of `traces`, from a file as for `load_trace`.

    Unlike `pandas.read_csv`, it keeps an empty queue and a queue of one as text.

    Parameters
    ----------
    path : str or Path

    Returns
    -------
    pandas.DataFrame
        A row per event, with a `run` column.
    """
    histories = _histories(path)
    frame = event_frame([row for events in histories.values() for row in events])
    frame.insert(0, "run", [run for run, events in histories.items() for _ in events])
    return frame


def _histories(path: FileName) -> dict[int, list[Event]]:
    histories: dict[int, list[Event]] = {}
    for place, cells, number in _records(path) if Path(path).suffix.lower() == ".json" else _rows(path):
        if missing := [name for name in _REQUIRED if name not in cells]:
            raise InputError(f"{path}: is not a converter's trace: it has no column {missing[0]!r}")
        with located(f"{path}: {place}"):
            values = {name: _value(name, cell, number) for name, cell in cells.items()}
            events = histories.setdefault(values.pop("run", 0), [])
            events.append(_event(values))
            _check(events)
    if not histories:
        raise InputError(f"{path}: is not a converter's trace: it has no events")
    return histories


def _rows(path: FileName) -> Iterator[tuple[str, dict[str, str], Number]]:
    table = parse_table(read_bytes(path, limits.TRACE_BYTES), path, limits.TRACE_ROWS * (len(Event._fields) + 2))
    names = [cell.lower() for cell in table.rows[0].cells]
    known = {name: column for column, name in enumerate(names) if name in (*Event._fields, "run")}

    @lru_cache(maxsize=10_000, typed=True)
    def number(cell: str) -> float:
        return units.number(cell, "." if isinstance(cell, NumberCell) else table.decimal or ".")

    for row in table.rows[1:]:
        yield f"row {row.line}", {name: row.cells[column] for name, column in known.items()}, number


def _records(path: FileName) -> Iterator[tuple[str, dict[str, str], Number]]:
    text = read_text(path, limits.TRACE_BYTES)
    with located(path):
        record = parse_json(text, limits.TRACE_BYTES)
    events = record.get("events") if isinstance(record, Mapping) else record
    for place, event in enumerate(events if isinstance(events, list) else [], 1):
        cells = event.items() if isinstance(event, Mapping) else ()
        known = {name: "" if cell is None else str(cell) for name, cell in cells if name in (*Event._fields, "run")}
        yield f"event {place}", known, float


def _value(name: str, cell: str, number: Number) -> Any:
    """A list of one channel may have become 4.0 on its way through pandas or a spreadsheet."""
    try:
        if name in _LISTS:
            return " ".join(str(_whole(number(part))) for part in cell.split())
        if name in _NUMBERS:
            return number(cell) if cell or name == "time" else math.nan
        if name in _COUNTS:
            return None if name == "channel" and not cell else _whole(number(cell))
        return _FLAGS[cell.lower()] if name == "up" else str(cell)
    except (ValueError, KeyError):
        kind = "channel numbers" if name in _LISTS else "True or False" if name == "up" else "a number"
        raise InputError(f"{name} = {shown(cell)}: must be {kind}") from None


def _whole(value: float) -> int:
    if not value.is_integer():
        raise ValueError(value)
    return int(value)


def _event(values: dict[str, Any]) -> Event:
    """A column that the file lacks is worked out, or left blank."""
    up = values.get("up", values["event"] != "converter_failure")
    on = len(values["working"].split()) - len(values.get("unseen", "").split())
    blank: dict[str, Any] = dict.fromkeys(_NUMBERS, math.nan)
    blank |= {"source": "", "channel": None, "cause": "", "hidden": "", "need": 0, "target": 0}
    blank |= {"up": up, "state": "up" if up else "down"}
    counts: dict[str, Any] = {"on": on, "spares": len(values["standby"].split())}
    return Event(**blank | values | counts)


def _check(events: list[Event]) -> None:
    """Refuse a last row that cannot follow the others."""
    row = events[-1]
    earlier = events[-2].time if len(events) > 1 else 0.0
    if not earlier <= row.time < math.inf:
        raise InputError(f"time = {row.time:g}: must be {earlier:g} h or later; several histories need a `run` column")
    numbers = range(1, channel_count(events[0]) + 1)
    placed = sorted(map(int, f"{row.working} {row.standby} {row.dark} {row.failed}".split()))
    named = {*map(int, f"{row.hidden} {row.unseen}".split()), row.channel or 1}
    if placed != list(numbers) or not named.issubset(numbers):
        raise InputError(f"working, standby, dark and failed must together name each of {len(numbers)} channels once")
