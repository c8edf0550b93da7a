"""How a result describes itself, once, for the terminal and for a notebook."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, NamedTuple

from rotawatt.model.figures.estimate import Estimate

if TYPE_CHECKING:
    import pandas as pd

Rows = Sequence[Sequence[str]]
"""A small table of text. The first row is its header."""


class Summary(NamedTuple):
    """What a result says of itself, all in plain text. It is shown as: answer, title, tables, notes, details.

    `answer` is at most three lines, which no later line takes back. `notes` are those that could change a decision,
    seldom more than two. `details`, such as the method and what was held fixed, are shown only when asked for.
    """

    title: str
    tables: Sequence[Rows]
    notes: Sequence[str] = ()
    answer: Sequence[str] = ()
    details: Sequence[str] = ()

    def record(self) -> dict[str, Any]:
        """The words by their JSON keys. There, the details follow the notes in one list."""
        return {"verdict": " ".join(self.answer), "notes": [*self.notes, *self.details]}


def counted(count: float, noun: str, plural: str = "") -> str:
    """A count with its noun: "1 element", "1,200 elements", "2 histories". Give a `plural` that is irregular."""
    if count != 1:
        noun = plural or re.sub(r"(?<=[^aeiou])y$", "ie", re.sub(r"(s|x|ch|sh)$", r"\1e", noun)) + "s"
    return f"{count:,.12g} {noun}"


def figure_rows(figures: Mapping[str, Estimate | None]) -> list[tuple[str, str, str]]:
    """A row per figure: its name, its value and its interval."""
    return [(name, *_cells(figure)) for name, figure in figures.items()]


def frame_rows(frame: "pd.DataFrame", digits: int = 6) -> Rows:
    """A frame's header and rows as text, without its index. What is missing stays blank."""

    def text(value: object) -> str:
        if not isinstance(value, float):
            return "" if value is None else str(value)
        return f"{value:.0f}" if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"

    cells = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    return [[text(name) for name in frame.columns], *([text(value) for value in row] for row in cells)]


def _cells(figure: Estimate | None) -> tuple[str, str]:
    if figure is None:
        return "not available", ""
    value, low, high = map(figure.digits, (figure.value, figure.low, figure.high))
    if figure.is_bound:
        return str(figure), f"{low} to {high}"
    if figure.precision < 1e-7 or low == high:
        return value, f"± {figure.precision:.0e} of it" if figure.low < figure.high else ""
    return value, f"{low} to {high}"


class Viewable(ABC):
    """A result that shows its `summary` at a Python prompt and in a notebook."""

    @abstractmethod
    def summary(self) -> Summary:
        """What a person wants to see of this result."""

    def __repr__(self) -> str:
        view = self.summary()
        parts = ["\n".join(view.answer), view.title, *map(as_text, view.tables), *view.notes]
        return "\n\n".join(part for part in parts if part)

    def _repr_html_(self) -> str:
        view = self.summary()
        lead, *rest = [*view.answer, view.title]
        body = f"<p><b>{escape(lead)}</b></p>{_paragraphs(rest)}"
        body += "".join(map(_as_html, view.tables)) + _paragraphs(view.notes)
        if view.details:
            body += f"<details><summary>Details</summary>{_paragraphs(view.details)}</details>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


def as_text(rows: Rows) -> str:
    """`rows` in columns, for a fixed-width font."""
    from rich.cells import cell_len, set_cell_size

    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(set_cell_size, row, widths)).rstrip() for row in rows)


def _paragraphs(sentences: Sequence[str]) -> str:
    return "".join(f"<p>{escape(sentence)}</p>" for sentence in sentences if sentence)


def _as_html(rows: Rows) -> str:
    def line(row: Sequence[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>"

    return "<table>" + line(rows[0], "th") + "".join(line(row, "td") for row in rows[1:]) + "</table>"
