"""What was read from each file, and notes on how: a guess that was taken, or a part that was left out."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

log = logging.getLogger("rotawatt")

_MOST = 30
_kept: ContextVar[dict[str, list[Any]] | None] = ContextVar("kept", default=None)


def note(text: str) -> None:
    """Tell the user, through the `rotawatt` log. Inside `collecting`, a note is kept too, and never repeated."""
    made = _so_far("notes")
    if len(made) >= _MOST:
        text = "Further notes on the input are left out."
    if text not in made:
        made.append(text)
        log.warning("%s", text)


def was_read(file: object, text: str, **facts: Any) -> None:
    """Say in one line what was read from `file`, so that a user sees a misread at a glance.

    Inside `collecting` the line is kept for the answer, and the `facts` for its JSON. Elsewhere it goes to the
    `rotawatt` log, at the level INFO.
    """
    entry = {"file": str(file), "text": f"Read {file}: {text}.", **facts}
    if _kept.get() is None:
        log.info("%s", entry["text"])
    elif entry not in (read := _so_far("read")):
        read.append(entry)


def was_opened(file: Path) -> None:
    _so_far("files").append(file)


@contextmanager
def collecting() -> Iterator[None]:
    """Keep the files that are opened inside, what was read from them, and the notes."""
    token = _kept.set({"files": [], "read": [], "notes": []})
    try:
        yield
    finally:
        _kept.reset(token)


def _so_far(what: str) -> list[Any]:
    return (_kept.get() or {}).get(what, [])


def files_read() -> list[Path]:
    """The files read so far inside `collecting`: the inputs that no output may overwrite."""
    return list(_so_far("files"))


def lines_read() -> list[str]:
    """The lines of `was_read` kept so far inside `collecting`."""
    return [entry["text"] for entry in _so_far("read")]


def notes_made() -> list[str]:
    """The notes kept so far inside `collecting`."""
    return list(_so_far("notes"))


def with_notes(record: Mapping[str, Any]) -> dict[str, Any]:
    """A result's record, with the notes kept so far ahead of its own, and with what was `read`."""
    notes = list(dict.fromkeys([*notes_made(), *record.get("notes", ())]))
    return {**record, "notes": notes, "read": list(_so_far("read"))}
