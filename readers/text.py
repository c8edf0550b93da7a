"""The one place that opens users' files and decodes their text."""

import codecs
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, LimitError, shown
from rotawatt.model.values.notes import note, was_opened

FileName = str | os.PathLike[str]

_stated: ContextVar[str | None] = ContextVar("encoding", default=None)

# Any more code pages, and a file with a few foreign words is taken for the wrong one.
_ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1251", "cp866")
_PLAIN = {"\r\r\n": "\n", "\r\n": "\n", "\r": "\n", "\u200b": "", "\ufeff": "", "\0": ""}
_PLAIN |= dict.fromkeys("\u00a0\u202f\u2007\u2009", " ")


@contextmanager
def file_encoding(name: str | None) -> Iterator[None]:
    """Inside, read the files that are not UTF-8 in the encoding `name`, such as "cp866", and do not guess."""
    if name is not None:
        try:
            "a".encode(name)
        except (LookupError, ValueError, TypeError):
            raise InputError(f"encoding {shown(name)}: is unknown; try cp1251, cp1252, cp866 or koi8-r") from None
    token = _stated.set(name and codecs.lookup(name).name)
    try:
        yield
    finally:
        _stated.reset(token)


def read_bytes(path: FileName, limit: int = limits.FILE_BYTES, advice: str = "") -> bytes:
    """A file's bytes, if there are no more than `limit`. The `advice` says what to do with a larger one."""
    if re.search(r"[\b\t\n\f\r]", str(path)) and not os.path.lexists(path):
        raise InputError(f"{str(path)!r}: is not a file name; a backslash needs 'single quotes', or write / for it")
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}") from None
    except ValueError:
        raise InputError(f"{str(path)!r}: is not a file name") from None
    if len(data) > limit:
        raise LimitError(f"{path}: is larger than the limit of {limit:,} bytes", advice)
    was_opened(Path(path))
    return data


def read_text(path: FileName, limit: int = limits.FILE_BYTES) -> str:
    """A file's text, whatever its encoding, with plain spaces and line ends."""
    return decode(read_bytes(path, limit), path)


def decode(data: bytes, place: object, declared: str | None = None) -> str:
    """`data` as text. `file_encoding`, or else the encoding that the file has `declared`, names a code page."""
    import chardet

    encoding = chardet.detect(data, include_encodings=_ENCODINGS, max_bytes=len(data) + 1)["encoding"] or ""
    if not encoding.lower().startswith(("utf", "ascii")):
        if stated := _stated.get() or declared:
            encoding = stated
        elif encoding:
            note(f"{place} is not UTF-8, and was read as {encoding}. If names look wrong, give its --encoding.")
        else:
            raise InputError(f"{place}: is not a text file: it holds NUL or other control characters")
    try:
        text = data.decode(encoding)
    except (UnicodeError, LookupError):
        raise InputError(f"{place}: is not valid {encoding} text; save it as UTF-8") from None
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    if "```" in text:  # a code fence, as a README or a chat has
        text = re.sub(r"(?m)^```\w*$", "", text)
    return unicodedata.normalize("NFC", text).rstrip("\x1a")
