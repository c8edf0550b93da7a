"""Numbers, times, rates and shares as people write them. Times come out in hours and rates per hour."""

import math
import numbers
import re
import unicodedata
from typing import Literal

from rotawatt.model.values.errors import InputError

YEAR = 8760.0
FIT = 1e-9
ZERO_CELSIUS = 273.15  # K

SAME_TIME = 1e-12
"""Planned times closer than this, relatively, are equal: 3 × 0.7 h and 2.1 h differ only by rounding."""

DecimalMark = Literal[".", ",", None]

_TIME_UNITS = {
    "ms msec millisecond milliseconds мс": 1e-3 / 3600,
    "µs μs us microsecond microseconds мкс": 1e-6 / 3600,
    "s sec secs second seconds с сек": 1 / 3600,
    "min mins minute minutes мин хв": 1 / 60,
    "h hr hrs hour hours ч час часа часов годин години std stunden": 1.0,
    "d day days сут дн день дня дней діб": 24.0,
    "w wk wks week weeks нед тиж": 168.0,
    "mo month months мес міс": YEAR / 12,
    "y yr yrs year years annum года лет рік роки років": YEAR,
    "kh khr khrs": 1000.0,
}
HOURS = {name: hours for names, hours in _TIME_UNITS.items() for name in names.split()}
PER_HOUR = {"fit": FIT, "fits": FIT, "фит": FIT, "fpmh": 1e-6} | {
    prefix + name: 1 / hours for name, hours in HOURS.items() if hours > 1e-4 for prefix in ("/", "1/", "per ")
}
WATTS = {"w": 1.0, "вт": 1.0, "kw": 1e3, "квт": 1e3}
_CELSIUS = dict.fromkeys(["°c", "c", "°с", "с", "℃"], 1.0)

_MULTIPLES = {
    "thousand thousands тыс тысяч тис тисяч tsd": 1e3,
    "million millions mio mln млн": 1e6,
    "billion млрд": 1e9,
}
_WORDS = {name: factor for names, factor in _MULTIPLES.items() for name in names.split()}
_LETTERS = {"k": 1e3, "m": 1e6}  # before hours only, as "kw" is no thousand weeks
_POWER = r"(?:[x×х·∙⋅*] ?)?(?:10 ?(?:\^|\*\*) ?\(?|10?e)([+-]?\d{1,2})\)?"
_MULTIPLE = re.compile(rf"(?:{_POWER}|({'|'.join(sorted(_WORDS, key=len, reverse=True))})\.?) ?(.*)")
_PER = re.compile(r"(%|ppm|1|f|fails?|failures?|отк|отказов|відмов)?\.? ?(?:/|per |на |в ) ?(.+)")
_INVERSE = re.compile(r"(.+?) ?\^?\(?-1\)?")
_BOUND = re.compile(r"^(?:[<>]=?|[≥≤~≈]|(?:min|typ|approx|не менее|не менше)\b\.?) ?")
_REMARK = re.compile(r",? \(?(?:min|minimum|max|typ|typical)\.?\)?$")
_CONDITION = re.compile(r"(.+?),? ?((?:@|\(|\b(?:at|при) ).+)")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_LOOKALIKES = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2007", "--    ")
_FULL_WIDTH = re.compile("(?![＂，；｜])[！-～\u3000]")  # but for those that would split a cell
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|[+-]?inf(inity)?", re.ASCII)
_QUANTITY = re.compile(r"([+-]?(?:\d++(?:[ ']\d{3}(?!\d))*+|(?=[.,]\d))(?:[.,]\d+)*+\.?+(?:e[+-]?\d+)?+) ?(.+)")


def _grouped(text: str, mark: str) -> bool:
    """Whether `text` reads as thousands set apart by `mark`."""
    return re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([^\d{mark}]\d+)?", text) is not None


def narrowed(text: str) -> str:
    """`text` with plain digits, letters and signs for full-width ones. NFKC on all of it would make 106 of 10⁶."""
    if unicodedata.is_normalized("NFKC", text):  # ten times as quick as the search
        return text
    return _FULL_WIDTH.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), text)


def _tidy(text: str) -> str:
    return " ".join(narrowed(text).translate(_LOOKALIKES).lower().split())


def decimal_mark(text: str) -> DecimalMark:
    """The decimal mark that `text` proves its writer to use; None where it proves nothing, as "1,000" does."""
    found = re.fullmatch(r"[+-]?\d*([.,])\d+(e[+-]?\d+)?", plain := _tidy(text).rstrip("% "))
    if found is None or _grouped(plain, found[1]):
        return None
    return "." if found[1] == "." else ","


def number(value: object, decimal: DecimalMark = None) -> float:
    """`value` as a float, never NaN. Text may have a decimal comma and grouped thousands.

    "1,000" is refused unless `decimal` says which mark its writer uses.
    """
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            result = float(value)
        except OverflowError:
            raise InputError("is too large") from None
        if math.isnan(result):
            raise InputError("is not a number")
        return result
    if not isinstance(value, str) or len(value) > 100:
        raise InputError("must be a number")
    text = _tidy(value)
    for mark in " '":
        if _grouped(text, mark):
            text = text.replace(mark, "")
    for mark, other in (",.", ".,"):
        if not _grouped(text, mark):
            continue
        if text.count(mark) > 1 or other in text or (mark, decimal) == (",", "."):
            text = text.replace(mark, "")
        elif mark != (decimal or "."):
            whole, fraction = text.replace(mark, ""), text.replace(mark, other) + "0"
            raise InputError(f"is ambiguous: write {whole} if {mark!r} sets thousands apart, or else {fraction}")
    text = text.replace(",", ".")
    if not _NUMBER.fullmatch(text):
        raise InputError("must be a number")
    return float(text)


def quantity(value: object, units: dict[str, float], decimal: DecimalMark = None) -> float:
    """A number, times the factor of the unit that follows it, if any: one of `units`, as `factor` reads it."""
    found = None
    if isinstance(value, str) and len(value) <= 100:
        found = _QUANTITY.fullmatch(_spelled(_BOUND.sub("", _tidy(value))))
    if found is None:
        return number(value, decimal)
    unit = found[2]
    if "h" in units and re.search(r"(?<!\w)год\b", unit):
        raise InputError("is ambiguous: 'год' is a year in Russian and an hour in Ukrainian; write 'year' or 'h'")
    if (size := factor(unit, units)) is None:
        raise InputError(unknown(unit, units) if units and re.search(r"[^\d\s.,+-]", unit) else "must be a number")
    amount = number(found[1], decimal)
    if units.get(unit) == FIT and 0 < amount < 1e-3:
        raise InputError(f"is too small for FIT; if it is per hour, write {amount:g} without a unit")
    return amount * size if unit in units else float(f"{amount * size:.15g}")


def _spelled(text: str) -> str:
    """`text` with its powers written with ^, and a 1 in front of a bare power of ten."""
    plain = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda raised: "^" + raised[0].translate(_RAISED), _tidy(text))
    return re.sub(r"^(?=10 ?(\^|\*\*))", "1 x ", plain)


def factor(unit: str, units: dict[str, float]) -> float | None:
    """What `unit` stands for, or None. It is one of `units`, perhaps in a datasheet's dress.

    "Mh", "K hrs min.", "x 10^6 h" and "тыс. ч" are `HOURS`; "/10^6 h", "%/year" and "h^-1" are `PER_HOUR`.
    """
    unit = _REMARK.sub("", _spelled(unit).removeprefix("1 x ")).rstrip(".").replace("/ ", "/")
    if unit in units:
        return units[unit]
    if found := _MULTIPLE.fullmatch(unit):
        size = factor(found[3], units) if found[3] else 1.0
        return None if size is None else size * (_WORDS[found[2]] if found[2] else float(f"1e{found[1]}"))
    if "h" in units and unit[:1] in _LETTERS and HOURS.get(unit[1:].strip()) == 1:
        return _LETTERS[unit[0]]
    return _per_hour(unit) if "/h" in units else None


def _per_hour(unit: str) -> float | None:
    if found := _PER.fullmatch(re.sub(r" ?afr$", "/year", unit)):
        share, time = {"%": 0.01, "ppm": 1e-6}.get(found[1], 1.0), found[2]
    elif found := _INVERSE.fullmatch(unit):
        share, time = 1.0, found[1]
    else:
        return None
    count = re.fullmatch(r"(10*(?:[ ,.]000)*) ?([^\d\W].*)", time)
    size = factor(time, HOURS)
    if size is None and count and (size := factor(count[2], HOURS)):
        size *= float(re.sub(r"\D", "", count[1]))
    return None if size is None else share / size


def unknown(unit: str, units: dict[str, float]) -> str:
    """The message for a unit that is not among `units`. The nearest name is no help, as "Gh" is nearest to "h"."""
    if (found := _CONDITION.fullmatch(unit)) and factor(found[1], units):
        where = "; a temperature at which it holds goes in reference_temperature" * ("°" in found[2])
        return f"has {found[2]!r} after its unit; leave that out{where}"
    names = {size: name for name, size in reversed(units.items())}
    return f"has the unknown unit {unit!r}; expected one such as {', '.join(map(names.__getitem__, sorted(names)))}"


def hours(value: object, decimal: DecimalMark = None) -> float:
    """A time in hours, from 168, "7 d" or "1 year"."""
    return quantity(value, HOURS, decimal)


def rate(value: object, decimal: DecimalMark = None) -> float:
    """A rate per hour, from 1.2e-7, "120 FIT" or "0.01 /year"."""
    return quantity(value, PER_HOUR, decimal)


def watts(value: object, decimal: DecimalMark = None) -> float:
    """A power in watts, from 3000 or "3 kW"."""
    return quantity(value, WATTS, decimal)


def watt_hours(value: object) -> float:
    """An energy in watt hours, from 12000 or "12 kWh"."""
    return quantity(value, {"wh": 1.0, "втч": 1.0, "вт·ч": 1.0, "kwh": 1e3, "квтч": 1e3, "квт·ч": 1e3})


def kelvin(value: object) -> float:
    """A difference of temperatures, from 10, "10 K" or "10 °C"."""
    return quantity(value, dict.fromkeys(["k", "к", "°c"], 1.0))


def electronvolts(value: object) -> float:
    """An activation energy, from 0.7 or "0.7 eV"."""
    return quantity(value, {"ev": 1.0, "эв": 1.0, "ев": 1.0})


def celsius(value: object) -> float:
    """A temperature in °C, from 40, "40 °C" or "104 °F"."""
    if isinstance(value, str) and (found := re.fullmatch(r"(.*\d) ?(?:° ?f|f|℉)", _tidy(value[:101]))):
        return float(f"{(number(found[1]) - 32) / 1.8:.15g}")
    return quantity(value, _CELSIUS)


def share(value: object, decimal: DecimalMark = None) -> float:
    """A fraction, from 0.95, "95%" or "10 ppm"."""
    for unit, parts in ("%", 100), ("ppm", 1e6):
        if isinstance(value, str) and value.strip().endswith(unit):
            return float(f"{number(value.strip().removesuffix(unit), decimal) / parts:.15g}")
    return number(value, decimal)
