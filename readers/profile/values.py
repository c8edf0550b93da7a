"""A log's column of values: its numbers, their unit, and the readings that are none."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rotawatt.model.profile import LogSpec
from rotawatt.model.values import thousands, units
from rotawatt.model.values.errors import InputError, located, shown
from rotawatt.readers.cells import is_number
from rotawatt.readers.dates import Floats, each, plain_numbers
from rotawatt.readers.headings import heading
from rotawatt.readers.profile.sheet import ENERGY, WORDS, Sheet, is_blank
from rotawatt.readers.profile.steps import gaps_in, steps_of
from rotawatt.readers.profile.times import Times, moments
from rotawatt.readers.scales import CELSIUS, FAHRENHEIT, KELVIN, KILOWATT, OWN_UNIT, PERCENT, SHARE, WATT, Unit, unit_in

_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 9900, 9990, 9999, 9999.9, 99999, 999999)
_CODES = (*_NINES, 3276.7, 6553.5, 32767, 32768, 65535)  # for no reading; the last are a full 16-bit register
_PROBE_LOST = -127  # as one-wire thermometers report it
_PROBE_RESET = 85  # °C, likewise
_WEATHER = 45  # °C either side of 0; a bare number beyond it may as well be °F or tenths
_MILD_SWING = 20  # between the lowest and the highest bare number
_ROOM_SWING = 6  # likewise in winter, when the outdoor air of the places that use °F stays below 45 °F
_ANY_ROOM = (-90, 125)
_WIDEST_SWING = 105  # K, as at Verkhoyansk
_UNIT_COLUMN = r"units?\b.*|uom|scale|einheit|ед.* изм.*"
_FACTOR_COLUMN = re.compile(r".*multiplier|scal(e|ing)( factor)?|factor|ct ratio|faktor|множитель")
_QUALITY_COLUMN = re.compile(r"(.* )?(quality|valid(ity)?|status)")
_RUNNING_TOTAL = re.compile(r"total|cumul|meter|counter|today|zähler|счётчик|счетчик")
_BAD = ("bad", "invalid", "not valid", "suspect", "error")
_NOAA = re.compile(r"t(avg|max|min|obs)|.*drybulbtemperature")  # whose whole numbers are °F or tenths of °C


@dataclass
class Column:
    """A column of values, and what the user says of it."""

    sheet: Sheet
    place: int
    quantity: str
    keys: LogSpec
    default_rating: float | None
    is_part: bool  # of a sum or a mean, so that its size tells nothing of its unit

    @cached_property
    def stated(self) -> Unit | None:
        if (text := self.keys.unit) is None:
            return None
        unit = unit_in(text, self.quantity)
        if (own := OWN_UNIT.fullmatch(text)) and (plain := unit_in(own[2], self.quantity)):
            with located(f"unit = {shown(text)}"):
                unit = plain.scaled(units.number(own[1]))
        elif re.search(r"\d", text) and unit == unit_in(re.sub(r"\d", "", text), self.quantity):
            unit = None  # its scale is not understood
        if unit is None or unit.kind == "other" or unit.size <= 0:
            known = "share, %, W, kW, MW, Wh or kWh" if self.quantity == "demand" else "°C, °F, K or 0.1 °C"
            raise InputError(f"unit = {shown(self.keys.unit)}: must be one such as {known}")
        return unit

    def read(self, times: Times) -> tuple[Floats, Unit]:
        """Shares or °C, NaN where there is no reading; and the file's unit. `times` are those of the rows."""
        numbers = self._numbers()
        self._heed_others(numbers)
        if self.keys.missing is not None:
            numbers[np.isin(numbers, self.keys.missing)] = np.nan
        if np.isnan(numbers).all():
            raise self.sheet.error(f"{self.sheet.title(self.place)} holds no value")
        codes = (np.isin(abs(numbers), _CODES) | (numbers == _PROBE_LOST)) & (self.keys.missing is None)
        read = self._demand if self.quantity == "demand" else self._ambient
        values, unit = read(numbers, codes, times)
        if np.isnan(values).all():
            raise self.sheet.error(f"{self.sheet.title(self.place)} holds only codes for a missing value")
        return values.round(12), unit

    def _heed_others(self, numbers: Floats) -> None:
        """Another column may say that a value is no reading, or that it is still to be multiplied."""
        sheet = self.sheet
        for place, title in enumerate(map(heading, sheet.headings)):
            if _QUALITY_COLUMN.fullmatch(title):
                bad = (*_BAD, "false", "no", "0") if title.endswith("valid") else _BAD
                numbers[np.isin(each(sheet.cells[:, place], str.lower), bad)] = np.nan
            factors = sheet.sample(place) if _FACTOR_COLUMN.fullmatch(title) and not self.stated else ()
            if any(is_number(cell) and not re.fullmatch(r"[01]([.,]0*)?", cell) for cell in factors):
                raise sheet.error(f'{sheet.title(place)} may scale the values; give their `unit`, as in "0.1 kWh"')

    @cached_property
    def _named(self) -> Unit | None:
        """The user's unit; or else that of the cells, of a column of units, of the heading, or of the series' name."""
        sheet = self.sheet
        texts = [own[2] for cell in sheet.sample(self.place) if (own := OWN_UNIT.fullmatch(cell))]
        labels = []
        name = re.escape(heading(sheet.headings[self.place]))
        of_units = re.compile(rf"((engineering|measure\w*|{name}) )?({_UNIT_COLUMN})")
        for place, title in enumerate(sheet.headings):
            cells = set(sheet.cells[:, place]) - {""} if of_units.fullmatch(heading(title)) else set()
            if len({unit_in(cell, self.quantity) for cell in cells}) > 1:
                problem = f"{sheet.title(place)} has several units, {shown(sorted(cells))}; choose one with `series`"
                raise sheet.error(problem)
            texts += cells
            labels += sheet.sample(place)[:1] * (len(set(sheet.sample(place))) == 1)
        labels = [label for label in labels if re.search(r"[a-z]_\w\w+$|^[Ww]atts$|^kWh?$|^°", label)]
        texts += [sheet.headings[self.place], *labels]
        return self.stated or next(filter(None, (unit_in(text, self.quantity) for text in texts)), None)

    def _numbers(self) -> Floats:
        """pandas reads the plain numbers. Each other cell is read once, and refused if it is no number."""
        table = self.sheet.table
        codes, cells = pd.factorize(self.sheet.cells[:, self.place])
        firsts = np.unique(codes, return_index=True)[1]

        def read(index: int) -> float:
            if is_blank(cells[index]):
                return np.nan
            return table.number(self.sheet.row(firsts[index]), self.place, self._read_cell, self._plausible)

        mark = table.decimal
        marked = (index for index, cell in enumerate(cells[:200] if mark else cells) if not cell.isdecimal())
        doubtful = next((index for index in marked if thousands.readings(cells[index])), None)
        if doubtful is not None and is_number(cells[doubtful]):
            point = ("." in cells[doubtful]) == (abs(read(doubtful)) < 1000)
            mark = "." if point else ","
        if mark == ",":
            numbers = plain_numbers(np.array([cell.replace(".", "?").replace(",", ".") for cell in cells], object))
        else:
            numbers = plain_numbers(cells)
        for index in np.flatnonzero(np.isnan(numbers)):
            numbers[index] = read(int(index))
        return numbers[codes]

    def _read_cell(self, cell: object, decimal: units.DecimalMark) -> float:
        own = OWN_UNIT.fullmatch(str(cell).removesuffix("°"))
        if own is None:
            return units.number(str(cell).removesuffix("°"), decimal)
        unit = unit_in(own[2], self.quantity)
        if unit is None or self._named is None:
            raise InputError("must be a number")
        if unit.kind != self._named.kind or unit.zero != self._named.zero:
            raise InputError(f"must be a number in {self._named.name}")
        return units.number(own[1], decimal) * unit.size / self._named.size

    @cached_property
    def _plausible(self) -> thousands.Plausible:
        rating = self.keys.rating or self.default_rating
        unit = self._named or (WATT if self.keys.rating else None)
        if rating and unit and unit.kind == "power":
            return thousands.Plausible((rating / unit.size / 400 if unit is self._named else 1, 2 * rating / unit.size))
        large = unit and (unit.kind == "energy" or unit.size < 0.01)
        return thousands.ANY if large else thousands.Plausible((-999, 999))

    def _demand(self, numbers: Floats, codes: NDArray[np.bool_], times: Times) -> tuple[Floats, Unit]:
        sheet = self.sheet
        title = sheet.title(self.place)
        ordinary = numbers[~codes & np.isfinite(numbers)]
        peak = ordinary.max() if len(ordinary) else np.nanmax(numbers)
        unit = self._named or self._likely_unit(peak)
        rating = self.keys.rating or self.default_rating
        if unit.kind == "other":
            raise sheet.error(f"{title} is in another unit, {unit.name}; a demand is a share, a power or an energy")
        if unit.kind == "share":
            meant = self.stated and self.default_rating in (None, self.keys.rating)
            if self.keys.rating and self._named and not meant:
                raise sheet.error(f"{title} is in {unit.name}, so `rating` cannot apply; leave it out, or give `unit`")
            if unit == PERCENT and 0 < peak <= 1 and not self.stated and "%" not in sheet.sample(self.place)[0]:
                raise sheet.error(f'{title} is ambiguous, as it never passes 1%; say unit = "share" or "%"')
            rating = 1.0
        elif rating is None:
            raise sheet.error(f"{title} is in {unit.name}, so it needs a rating: that of the needed channels together")
        shares = numbers * unit.size / rating
        if unit.kind == "energy":
            with located(sheet.table.source):
                steps = steps_of(times, self.keys.step, closed=False)
            lengths = np.resize(steps - gaps_in(steps, times.kind), len(shares))
            shares = self._per_hour(np.where(codes & (numbers > 2 * peak), np.nan, shares), times.hours, lengths)
        shares[codes & ((shares < 0) | (shares > 2))] = np.nan
        for index in np.flatnonzero(codes & (shares > 1) & (numbers > 1.5 * peak)):
            keys = f"missing = [{numbers[index]:g}] if it stands for no reading, or missing = []"
            raise sheet.fault(index, f"is an overload or a code; say {keys}", self.place)
        most = np.nanmax(shares, initial=0)
        if 0 < most < 0.005 and not (self.stated or self.is_part or unit.kind == "share"):
            raise sheet.error(f"{title}, in {unit.name}, never passes {100 * most:.2g}% of the rating; give its `unit`")
        for index in np.flatnonzero((shares < 0) | (shares > 2)):
            problem = f"comes to {shares[index]:.4g}, and a demand must be from 0 to 2 times the rating"
            raise sheet.fault(index, f"{problem}; check `rating` and `unit`, or list it in `missing`", self.place)
        return shares, unit

    def _per_hour(self, energies: Floats, hours: Floats, lengths: Floats) -> Floats:
        """The mean power from each row on, from the energy of each interval or from a meter's running total."""
        known = np.flatnonzero(np.isfinite(energies))
        rises = np.diff(energies[known])
        powers: Floats = energies / lengths
        count = int((rises > 0).sum())
        said = (self.keys.unit or "").lower()
        if "total" not in said and ("per interval" in said or count < max(1, 10 * int((rises < 0).sum()))):
            return powers
        headed = count >= 4 and _RUNNING_TOTAL.search(heading(self.sheet.headings[self.place]))
        if "total" in said or headed or count >= 24 or np.nanmax(powers) > 2:
            used = np.where(rises < 0, energies[known[1:]], rises)  # a total that falls has begun again
            powers = np.full(len(energies), np.nan)
            powers[known[:-1]] = used / np.diff(hours[known])
        elif count >= 4:
            advice = 'end `unit` with "total" or "per interval", as in "kWh total"'
            raise self.sheet.error(f"{self.sheet.title(self.place)} only rises, as a meter's total does; {advice}")
        return powers

    def _likely_unit(self, peak: float) -> Unit:
        """The one reading of bare numbers that fits."""
        rating = self.keys.rating
        title = self.sheet.title(self.place)
        if rating is None and peak <= 2:
            return SHARE
        if rating and ENERGY.search(self.sheet.about) and not WORDS["demand"].search(title.lower()):
            raise self.sheet.error(f'{title} has no unit, and may be an energy; say unit = "kWh", "Wh", "kW" or "W"')
        peaks = {WATT: peak / rating, KILOWATT: 1e3 * peak / rating, PERCENT: peak / 100, SHARE: peak} if rating else {}
        fitting = [unit for unit, most in peaks.items() if 0.05 <= most <= (1.25 if unit == PERCENT else 2)]
        if len({round(peaks[unit], 9) for unit in fitting}) == 1 and fitting[0].kind == "power" and not self.is_part:
            return fitting[0]
        if fitting == [SHARE]:
            raise self.sheet.error(f"{title} holds shares, so `rating` cannot apply; leave it out")
        choices = " or ".join(f'"{unit.name}"' for unit in fitting or (PERCENT, WATT, KILOWATT))
        problem = f"has no unit, and reaches {peak:g}" + (", too much for a share" if peak > 2 else "")
        raise self.sheet.error(f"{title} {problem}; say unit = {choices}")

    def _ambient(self, numbers: Floats, codes: NDArray[np.bool_], times: Times) -> tuple[Floats, Unit]:
        unit = self._named or CELSIUS
        degrees = numbers * unit.size + unit.zero
        codes = codes & (abs(degrees) > _WEATHER)  # 99 °F is weather
        ordinary = degrees[~codes & np.isfinite(numbers)]
        if len(ordinary):
            degrees[codes & ((degrees < ordinary.min() - 15) | (degrees > ordinary.max() + 15))] = np.nan
        logged = times.kind == "dates" or (len(numbers) >= 20 and np.median(np.diff(times.hours)) <= 1)
        if self.keys.missing is None and logged and np.isfinite(degrees).any():
            self._strike_spikes(degrees, numbers)
        known = numbers[np.isfinite(degrees)]
        if self._named is None and not self._is_celsius(known, times):
            problem = f"has no unit, and runs from {known.min():g} to {known.max():g}"
            raise self.sheet.error(f"{self.sheet.title(self.place)} {problem}; say unit = {_scales(known)}")
        low, high = (-200, 250) if self.stated else _ANY_ROOM
        for index in np.flatnonzero((degrees < low) | (degrees > high)):
            advice = f"say unit = {_scales(known)}, or list it in `missing`"
            raise self.sheet.fault(index, f"is {degrees[index]:.4g} °C, which no room has; {advice}", self.place)
        if len(known) and np.ptp(known) * unit.size > _WIDEST_SWING and not self.stated:
            problem = f"runs from {known.min():g} to {known.max():g}, as no room or weather does"
            raise self.sheet.error(f"{self.sheet.title(self.place)} {problem}; say unit = {_scales(known)}")
        return degrees, unit

    def _is_celsius(self, numbers: Floats, times: Times) -> bool:
        """Whether bare numbers are a room or a mild spell in °C. Cold weather in °F or in tenths swings more widely."""
        labels = map(heading, (self.sheet.headings[self.place], *self.sheet.cells[0]))
        coarse = (numbers % 1 == 0).all() and any(map(_NOAA.fullmatch, labels))
        foreign = re.search(r"(°|deg) ?f\b|℉|fahrenheit|imperial|tenths", self.sheet.about)
        winter = times.kind == "dates" and moments(times.hours).month.isin((12, 1, 2)).all()
        steady = np.ptp(numbers) <= (_ROOM_SWING if winter else _MILD_SWING)
        return bool(steady and abs(numbers).max() <= _WEATHER and not coarse and not foreign)

    def _strike_spikes(self, degrees: Floats, numbers: Floats) -> None:
        """Air does not leap away and back. A probe's 85 °C is no reading, and any other such leap is in doubt."""
        known = np.flatnonzero(np.isfinite(degrees))
        starts = np.flatnonzero(np.diff(degrees[known], prepend=np.nan) != 0)  # of each run of equal readings
        runs = degrees[known[starts]]
        lengths = np.diff(starts, append=len(known))
        around = np.pad(runs, 1, "reflect")
        leaps = np.maximum(runs - np.maximum(around[:-2], around[2:]), np.minimum(around[:-2], around[2:]) - runs)
        resets = np.isclose(runs, _PROBE_RESET) & (leaps > 10)
        if resets.any():
            degrees[known[resets.repeat(lengths)]] = np.nan
            self._strike_spikes(degrees, numbers)
        elif self._named or np.ptp(np.percentile(runs, [5, 95])) < 90:  # bare tenths leap all the time
            for index in known[starts[(leaps > np.where(runs == 0, 15, 25)) & (lengths <= 2) & (len(runs) > 9)]]:
                keys = f"missing = [{numbers[index]:g}] if it is a false reading, or missing = []"
                raise self.sheet.fault(index, f"leaps away from the readings around it; say {keys}", self.place)


def _scales(numbers: Floats) -> str:
    """The units in which `numbers` could be a room's temperatures."""
    scales = (CELSIUS, FAHRENHEIT, KELVIN, CELSIUS.scaled(0.1), CELSIUS.scaled(0.01), CELSIUS.scaled(0.001))
    low, high = np.percentile(numbers, [1, 99])
    fitting = [one for one in scales if low * one.size + one.zero >= -70 and high * one.size + one.zero <= 125]
    words = {KELVIN: " (kelvin)", CELSIUS.scaled(0.1): " (tenths)"}
    return " or ".join(f'"{one.name}"{words.get(one, "")}' for one in fitting[:3] or scales[:1])
