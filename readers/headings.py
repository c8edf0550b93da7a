"""A column's heading: its name and its unit."""

import re
from collections.abc import Mapping

from rotawatt.model.values import units
from rotawatt.readers.scales import UNIT_NAMES

REMARKS = r"notes?|comments?|remarks?|description|source|reference|page|check|примечани.|комментарий|примітк."
NUMBERING = r"|#|№( п/п)?|n|no|nr|id|index|row|record|sample|point|unnamed: 0"
AMBIENT = (
    r"((ambient|air|operating|inlet|test|oven|chamber|mean|avg) )*(temp(erature)?|ambient)( (deg ?)?[cfk])?"
    r"|celsius|kelvin|fahrenheit|deg(rees)? ?[cf]|t ?a(mb)?|температура"
)


def heading(text: str) -> str:
    """A heading in one spelling: lower case, single spaces, no underscores."""
    return " ".join(text.casefold().replace("_", " ").replace("，", ",").split()).rstrip(":")


def title_of(text: str) -> str:
    """A heading's name in one spelling, without its unit: "PowerOnHours (h)" is "power on hours"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\w)(-(?=\w)|\.(?= ?\w))", " ", text)
    return without_unit(spaced).strip(" ?.")


def without_unit(text: str) -> str:
    """The name in a heading such as "Phase, rad"."""
    return re.split(r"[(\[,%°]", heading(text))[0].strip()


def heading_unit(text: str) -> str:
    """What follows the name in a heading such as "Phase, rad" or "current (%)"."""
    return heading(text).removeprefix(without_unit(text)).strip("()[],. ")


def with_unit(text: str, unit: str) -> str:
    """A heading with the `unit` that stands in the cell below it, unless it has that already."""
    unit = unit.strip("()[]-–— ")
    return f"{text} ({unit})" if unit and heading_unit(text) != heading(unit) else text


def is_unit(cell: str) -> bool:
    """Whether `cell` is a unit, or stands in brackets as one does."""
    unit = heading(cell)
    known = unit in UNIT_NAMES or units.factor(unit, units.HOURS) or units.factor(unit, units.PER_HOUR)
    return bool(known or re.fullmatch(r"[(\[]\D*[)\]]|[$€£°]|ev|deg|rad|pcs|шт\.?|k?m", unit))


def role_of(text: str, headings: Mapping[str, str]) -> str | None:
    """The first role whose pattern in `headings` fits the name in a heading."""
    title = title_of(text)
    return next((role for role, pattern in headings.items() if re.fullmatch(pattern, title)), None)
