"""Tables, sentences and a progress bar on the terminal. Users' text is never taken for markup."""

import codecs
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, TextIO

from rotawatt.model.figures.summary import Summary, Viewable, as_text, frame_rows
from rotawatt.reports import activity

if TYPE_CHECKING:
    import pandas as pd

    from rotawatt.model.figures.sampling import Progress

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_SIGNS = str.maketrans(
    {"×": "x", "±": "+/-", "–": "-", "—": "-", "−": "-", "°": " deg ", "·": "*", "…": "...", "µ": "u", "²": "^2"}
    | {"─": "-", "≤": "<=", "≥": ">=", "≈": "~", "→": "->", "“": '"', "”": '"', "’": "'"}
)

_verbose = ContextVar("verbose", default=False)

SPELLED = "rotawatt.spelled"
"""The name of an error handler for encoders, which spells out the signs that a legacy code page lacks."""


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end].translate(_SIGNS)
    return lacking.encode("ascii", "backslashreplace").decode(), error.end


codecs.register_error(SPELLED, _spelled)


def printable(text: str) -> str:
    """`text` without the control characters that would drive a terminal."""
    return _CONTROL.sub("?", text)


def _shown(text: str, stream: TextIO | None = None) -> str:
    """`text` as the code page of `stream` or standard output will show it, so that columns can be measured."""
    encoding = getattr(stream or sys.stdout, "encoding", None) or "utf-8"
    return printable(text).encode(encoding, SPELLED).decode(encoding)


def say(message: str) -> None:
    """Print a notice on standard error."""
    print(_shown(message, sys.stderr), file=sys.stderr)


@contextmanager
def verbosely(verbose: bool) -> Iterator[None]:
    """Inside, `show` prints a summary's details too, if `verbose`."""
    token = _verbose.set(verbose or _verbose.get())
    try:
        yield
    finally:
        _verbose.reset(token)


def show(thing: "Viewable | Summary | pd.DataFrame | str", title: str = "") -> None:
    """Print a result, a summary, a frame (under `title`) or a sentence."""
    from rich.console import Console
    from rich.text import Text

    console = Console(highlight=False)
    if isinstance(thing, str):
        console.print(Text(_shown(thing)), soft_wrap=True)
        return
    if isinstance(thing, Viewable):
        thing = thing.summary()
    summary = thing if isinstance(thing, Summary) else Summary(title, [frame_rows(thing)])
    for line in summary.answer:
        console.print(Text(_shown(line), style="bold"), soft_wrap=not console.is_terminal)
    if summary.title:
        caption = Text(f"\n{_shown(summary.title)}") if summary.answer else Text(_shown(summary.title), style="bold")
        console.print(caption, soft_wrap=True)
    for rows in summary.tables:
        heading, *body = lines = as_text([[_shown(cell) for cell in row] for row in rows]).split("\n")
        print("", heading, _shown("─" * max(map(len, lines))), *body, "", sep="\n")  # never squeezed or cut
    for note in [*summary.notes, *(summary.details if _verbose.get() else ())]:
        console.print(Text(_shown(note)), soft_wrap=not console.is_terminal)


@contextmanager
def progress_bar(what: str = "histories") -> Iterator["Progress | None"]:
    """A callback that fills the bar of `activity.working`; None where there is no terminal."""
    if (line := activity.current.get()) is None:
        yield None
        return
    try:
        yield lambda done, total: line.count(f"{done:,} of {total:,} {what}", done / total if total else None)
    finally:
        line.count()
