"""The unit of a load or a temperature, as a heading, a cell or a user spells it."""

import re
from typing import Literal, NamedTuple

from rotawatt.model.values.units import ZERO_CELSIUS


class Unit(NamedTuple):
    """A number in this unit is `number * size + zero` as a share, or in W, Wh or °C."""

    name: str
    kind: Literal["share", "power", "energy", "temperature", "other"]
    size: float = 1.0
    zero: float = 0.0

    def scaled(self, factor: float) -> "Unit":
        return self if factor == 1 else self._replace(name=f"{factor:g} {self.name}", size=self.size * factor)


SHARE = Unit("share", "share")
PERCENT = Unit("%", "share", 0.01)
WATT = Unit("W", "power")
KILOWATT = Unit("kW", "power", 1e3)
CELSIUS = Unit("°C", "temperature")
FAHRENHEIT = Unit("°F", "temperature", 5 / 9, -160 / 9)
KELVIN = Unit("K", "temperature", 1.0, -ZERO_CELSIUS)

OWN_UNIT = re.compile(r"([+\u2212-]?[\d.,][\d ,.']*?(?:[eE][+-]?\d+)?) ?((?:[^\d\s.,'eE]|e\D)\D*)")
"""A cell's number, and the unit after it."""

_SPELLINGS = {
    SHARE: "pu share shares fraction ratio доля",
    PERCENT: "% percent percentage pct prozent проц",
    WATT: "w watt watts вт",
    KILOWATT: "kw kilowatt kilowatts квт",
    Unit("MW", "power", 1e6): "megawatt megawatts",
    Unit("mW", "power", 1e-3): "milliwatt milliwatts",
    Unit("µW", "power", 1e-6): "µw μw uw microwatts",
    Unit("Wh", "energy"): "wh watth втч",
    Unit("kWh", "energy", 1e3): "kwh kilowatth квтч",
    Unit("MWh", "energy", 1e6): "mwh megawatth мвтч",
    Unit("J", "energy", 1 / 3600): "joules",
    CELSIUS: "c с ℃ degc celsius centigrade tmpc tempc цельсия",
    CELSIUS.scaled(1e-3): "mc millidegrees millicelsius",
    FAHRENHEIT: "f ℉ degf fahrenheit tmpf tempf",
    KELVIN: "k к degk kelvin кельвин",
    Unit("A, V or VA", "other"): "a а v va kva mva kvar kvarh ква amp amps amperes volts",
}
UNIT_NAMES = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
UNIT_NAMES |= {prefix + letter: UNIT_NAMES[letter] for prefix in ("°", "° ", "º", "deg ") for letter in "cfс"}
_SCALES = {
    1 / 10**zeros: (
        rf"(?<![\d.])(0[.,]{'0' * (zeros - 1)}1|1/1{'0' * zeros}) ?(?=°|℃|℉|deg|%|(k?wh?|[cfk])\b)|\b{word}\b"
        rf"|((?<![a-z])x|[×*]|(?<=[cf])/) ?1{'0' * zeros}\b"
    )
    for zeros, word in ((1, "(tenths|deci)"), (2, "(hundredths|centi)"), (3, "milli"))
}


def unit_in(text: str, quantity: str) -> Unit | None:
    """The unit in a heading or a label: in brackets, after °, as its last word, or as an unmistakable word."""
    for letters, word in ("MW|МВт", "megawatt"), ("mW|мВт", "milliwatt"):
        text = re.sub(rf"(?<![^\W_])({letters})\b(?![·*. ]?[hч])", word, text)
    text = re.sub(r"(?<=[a-z]{2})(?<![ _]k)(kWh?|Wh?|[FCK])$", r" \1", text).lower().replace("_", " ")
    text = re.sub(r"per ?cent(age)?\b|percent(?=[a-z]*load)|pct\b", " % ", re.sub(r"º|\bo(?=[cf]$)", "°", text))
    text = re.sub(r"(w|вт|watt)[·*. -]?(h|ч)(ours?)?\b", r"\1\2", text).replace("m°c", "mc")
    text = re.sub(r"\b(rack|row|room|zone|phase|aisle|hall|sensor|probe|psu|feed) \w\b", "", text)
    words = re.findall(r"[^\W\d]+|[%℃℉]", text)
    marked = re.findall(r"(?:[(\[,°/]|\bdeg(?:rees)?) ?([^\W\d]+)\b(?! ?[a-z]{2})", text)
    last = [word for word in words[-1:] if word not in "aаv" or len(words) == 1]  # or else a name
    clear = [word for word in words if len(word) > 1 or not word.isalpha()]
    found = (UNIT_NAMES[word] for word in (*marked, *last, *clear) if word in UNIT_NAMES)
    unit = next((unit for unit in found if (unit.kind == "temperature") == (quantity == "ambient")), None)
    if quantity == "demand" and re.search(r"w/m", text):
        return Unit("W/m²", "other")
    factor = next((factor for factor, pattern in _SCALES.items() if re.search(pattern, text)), 1.0)
    if quantity == "demand" and re.search(r"[x×*]", text):
        return unit if factor == 1 else None  # "kW x 1000" may be either way round
    if unit is None and factor != 1 and re.search("tenths|hundredths|milli|deg|°", text) and quantity == "ambient":
        unit = CELSIUS
    return unit and unit.scaled(factor)
