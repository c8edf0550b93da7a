"""A profile from its file. A log is a time, a value and a unit; where they can be read in two ways, it is refused."""

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rotawatt.model.profile import AmbientProfile, DemandProfile, LogSpec, Profile
from rotawatt.model.values.errors import InputError, located, shown
from rotawatt.model.values.notes import note, was_read
from rotawatt.model.values.spec import key_name
from rotawatt.model.values.units import HOURS
from rotawatt.readers.dates import Floats
from rotawatt.readers.profile.formats import read_log
from rotawatt.readers.profile.log import Log, log_of
from rotawatt.readers.profile.series import name_of
from rotawatt.readers.profile.sheet import Name, Sheet, find_sheet
from rotawatt.readers.profile.steps import MOST_FILLED, gaps_in, steps_of
from rotawatt.readers.profile.times import Times
from rotawatt.readers.text import FileName

_KINDS: dict[str, type[Profile]] = {"demand": DemandProfile, "ambient": AmbientProfile}


def load_profile(
    path: FileName,
    quantity: str,
    *,
    column: Name | Sequence[Name] | None = None,
    time: Name | Sequence[Name] | None = None,
    unit: str | None = None,
    step: float | str | None = None,
    start: str | dt.datetime | None = None,
    rating: float | str | None = None,
    series: Name | Sequence[Name] | None = None,
    day_first: bool | None = None,
    missing: Sequence[float] | None = None,
    gaps: str | None = None,
    default_rating: float | None = None,
) -> Profile:
    """Read the demand or the ambient over time from a log or a weather file.

    The options are needed only where the file can be read in two ways, and the `InputError` then names the one to give.

    Parameters
    ----------
    path
        CSV or other delimited text, xlsx, EPW, TMY2, TMY3, or a Prometheus range query's JSON.
    quantity
        "demand" or "ambient".
    column, time
        The heading, or the number from 1, of the values and of the times. Either may be a list.
    unit
        Of the values, such as "%", "W", "kWh", "°F" or "0.1 °C".
    step
        Hours for which each value holds, where the file has no times. With uneven times, those of the last value.
    start
        When the first value begins, such as "2024-07-01 08:00", in place of the file's own first time.
    rating
        Watts that the needed channels are rated for together, for a file of powers or energies.
    series
        Of several in the file, the name of one, or "sum", "mean" or "max"; or a list of these.
    day_first
        Whether 01/02/2024 is in February.
    missing
        The numbers that stand for no reading, in place of the usual codes.
    gaps
        "hold" or "skip", for the time without a reading. By default a value holds through up to a quarter of it.
    default_rating
        Watts that stand in for `rating` where the file names its unit.

    Returns
    -------
    Profile
        Shares of the rating, or °C, for a scenario's `profile.demand` or `profile.ambient`.

    Examples
    --------
    >>> load_profile("gpus.csv", "demand", rating="1.2 kW", series="sum")  # doctest: +SKIP
    """
    options = {name: value for name, value in locals().items() if name in LogSpec.model_fields and value is not None}
    keys = LogSpec.from_dict(options)
    if (quantity := key_name(quantity)) not in _KINDS:
        raise InputError(f"quantity = {shown(quantity)}: must be 'demand' or 'ambient'")
    if rating is not None and quantity != "demand":
        raise InputError(f"rating = {shown(rating)}: is for a demand in W or kW, and this is the ambient")
    table, zone = read_log(path, stepped=step is not None)
    sheet = find_sheet(table, quantity, keys.column[0] if keys.column else None)
    log = log_of(sheet, quantity, keys, default_rating)
    with located(path):
        steps = steps_of(log.times, keys.step, closed=bool(np.isnan(log.values[-1])))
        steps, values, filled = _without_gaps(log, steps, keys.gaps)
        begins = keys.start or (None if keys.gaps == "skip" and filled else _start(log.times, zone))
        profile = _KINDS[quantity].from_dict(
            {"step": steps if np.ptp(steps) else steps[0], "values": values, "start": begins}
        )
    _say(sheet, quantity, log, profile, keys.rating or default_rating, filled)
    return profile


def _without_gaps(log: Log, steps: Floats, gaps: str | None) -> tuple[Floats, Floats, float]:
    """The steps and the values with a reading in each, and the hours that had none."""
    values = log.values[: len(steps)]
    missing = np.isnan(values)
    silent = np.where(missing, steps, gaps_in(steps, log.times.kind))
    filled = float(silent.sum())
    if gaps == "skip":
        return (steps - silent)[~missing], values[~missing], filled
    if gaps is None and filled:
        said = f"there is no reading for {_time(filled)} of {_time(steps.sum())}"
        row = log.sheet.row(np.argmax(silent > 0) * (log.parts == 1))
        if log.parts == 1 and missing[np.argmax(silent > 0)]:
            said += f" (the first is {shown(row.cells[log.columns[0]])} in row {row.line})"
        elif log.parts == 1:
            said += f" (the first gap follows row {row.line})"
        if filled > max(MOST_FILLED * steps.sum(), steps.min()):
            advice = 'say gaps = "hold" if each value lasts until the next, or gaps = "skip" to leave that time out'
            raise InputError(f"{said}, which is too much to fill; {advice}")
        note(f"{log.sheet.table.source}: {said}; the value before holds there.")
    return steps, np.asarray(pd.Series(values).ffill().bfill()), filled


def _start(times: Times, zone: float | None) -> str | None:
    """The clock time of the first row. `zone` is that of a weather file."""
    if times.kind not in ("dates", "clock"):
        return None
    since_1970 = np.timedelta64(round(3600 * (times.hours[0] + (times.zone or 0))), "s")
    date, _, clock = str(np.datetime64(0, "s") + since_1970).partition("T")
    if (zone := zone if times.zone is None else times.zone) is not None:
        clock += f"{'-' if zone < 0 else '+'}{int(abs(zone)):02}:{round(abs(zone) % 1 * 60):02}"
    return clock if times.kind == "clock" or times.other_day else f"{date}T{clock}"


def _time(hours: float) -> str:
    name = next((name for name in ("d", "h", "min") if hours >= HOURS[name]), "s")
    return f"{hours / HOURS[name]:.4g} {name}"


def _say(sheet: Sheet, quantity: str, log: Log, profile: Profile, rating: float | None, filled: float) -> None:
    rating = rating if log.unit.kind in ("power", "energy") else None
    low, high, mean = (
        f"{value:.0%}" if quantity == "demand" else f"{value:.1f} °C" for value in (*profile.extremes, profile.mean)
    )
    step = float(np.median(profile.step))
    left_out = sheet.size - log.rows
    series = f"{log.parts} series" if log.parts > 1 else (name := name_of(log.sheet, sheet)) and shown(name)
    source = sheet.titles(log.columns) + (series and f" of {series}")
    scale = f"{log.unit.name}, of {rating:g} W" if rating else log.unit.name.replace("share", "shares")
    start = re.sub(r"(\d\d:\d\d):00", r"\1", profile.start or "", count=1).replace("T", " ").replace("+00:00", " UTC")
    span = _time(profile.period) + (start and f" from {start}")
    pace = f"{'about ' * isinstance(profile.step, tuple)}{_time(step)}"
    was_read(
        sheet.table.source,
        f"{quantity} from {source} in {scale}; {span} in steps of {pace}; {low} to {high}, mean {mean}; "
        f"{log.rows:,} rows" + f", {left_out:,} left out" * (left_out > 0),
        quantity=quantity,
        column=[sheet.headings[place] or place + 1 for place in log.columns],
        time=[sheet.headings[place] or place + 1 for place in log.clocks],
        unit=log.unit.name,
        rating=rating,
        start=profile.start,
        span=profile.period,
        step=step,
        range=list(profile.extremes),
        mean=profile.mean,
        rows=log.rows,
        rows_left_out=left_out,
        hours_without_reading=filled,
    )
