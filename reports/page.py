"""One self-contained HTML page. Every text is escaped, and it has no script."""

import re
from collections.abc import Mapping, Sequence
from importlib.resources import files
from typing import NamedTuple

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from rotawatt.model.figures.summary import Rows
from rotawatt.reports.console import printable

_IN_A_KEY = re.compile(r"(?<=[a-z]\.)(?=[a-z])")
_NUMBER = re.compile(r"(?<![\w.,])(-?\d[\d.,]*(?:(?:e[-+]\d+)? (?:h|min|ms|s|K|°C|FIT|eV|kWh)\b|e[-+]\d+))")


class Picture(NamedTuple):
    svg: Markup
    caption: str


class Tile(NamedTuple):
    """One of the few figures that matter."""

    label: str
    value: str
    detail: str = ""


class Section(NamedTuple):
    """`points` is a list. Each of the `edits` is a name, and lines to set in the scenario's file."""

    heading: str
    lead: str = ""
    tables: Sequence[Rows] = ()
    pictures: Sequence[Picture] = ()
    points: Sequence[str] = ()
    edits: Sequence[tuple[str, str]] = ()


def _unbroken(text: str) -> Markup:
    """`text`, escaped, with no line break inside a number or before the symbol of its unit. A dotted key may break."""
    whole = Markup('<span class="short">{}</span>')
    parts = enumerate(_NUMBER.split(text))
    return Markup().join(
        whole.format(part) if at % 2 else Markup("<wbr>").join(_IN_A_KEY.split(part)) for at, part in parts
    )


def page(title: str, stamp: str, front: Mapping[str, object], sections: Sequence[Section], command: str) -> str:
    """The page. `front` fills page one, `stamp` says when and by what it was made, and `command` makes it again."""
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters["unbroken"] = _unbroken
    template = environment.from_string(files("rotawatt.reports").joinpath("page.html").read_text("utf-8"))
    return printable(template.render(front, title=title, stamp=stamp, sections=sections, command=command)) + "\n"
