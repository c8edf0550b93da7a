"""A model's files as trees of tags, with the files that they include put in place."""

import hashlib
import math
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from xml.sax import ContentHandler

from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, located, shown
from rotawatt.model.values.spec import checked
from rotawatt.readers.markup import decode_xml, parse_xml
from rotawatt.readers.text import FileName, read_bytes

_REMARKS = ("label", "attributes")
_STEP = r"""/([\w*-]+)(?:\[@name=["']([^"']*)["']\])?"""


@dataclass(slots=True, eq=False)
class Tag:
    """An XML element, with its place."""

    name: str  # in lower case, without its namespace
    file: str
    line: int
    attributes: Mapping[str, str]
    written: str = ""  # the name as the file has it
    children: list["Tag"] = field(default_factory=list)

    @property
    def place(self) -> str:
        return f"{self.file}: line {self.line}: <{self.written[:60]}>"

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.place} {problem}")

    def get(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute, "").strip()):
            raise self.error(f"needs the attribute {attribute!r}")
        return value

    def number(self, attribute: str, check: Callable[[object], float]) -> float:
        return checked(f"{self.place} {attribute}", self.get(attribute), check)

    def truth(self) -> bool:
        if (value := self.get("value").lower()) not in ("true", "false", "1", "0"):
            raise self.error(f"value = {shown(value)}: must be true or false")
        return value in ("true", "1")

    def parts(self, allowed: Collection[str], least: int = 0, most: float = math.inf) -> list["Tag"]:
        """The children, which must be among `allowed`, and from `least` to `most` in number."""
        kinds = ", ".join(allowed) if len(allowed) < 20 else "expressions"
        for child in self.children:
            if child.name not in allowed:
                raise child.error(f"is not supported; <{self.written}> may hold {kinds or 'nothing'}")
        if not least <= (count := len(self.children)) <= most:
            wanted = least if least == most else f"at least {least}" if count < least else f"at most {most}"
            raise self.error(f"must hold {wanted} of {kinds}; it holds {count}")
        return self.children

    def walk(self) -> Iterator["Tag"]:
        """This tag and all those inside it."""
        waiting = [self]
        while waiting:
            yield (tag := waiting.pop())
            waiting += tag.children


class _Builder(ContentHandler):
    """Keeps each tag's line, and leaves out labels and attributes, which carry no logic."""

    _locator: Any

    def __init__(self, file: str, depth: int) -> None:
        super().__init__()
        self.open, self._depth = [Tag("file", file, 0, {}, "file")], depth
        self.includes: list[tuple[Tag, Tag, int]] = []  # each with its parent and its depth

    def startElement(self, name: str, attrs: Any) -> None:
        parent, depth = self.open[-1], self._depth + len(self.open)
        tag = Tag(name.rpartition(":")[2].lower(), parent.file, self._locator.getLineNumber(), dict(attrs), name)
        if tag.name not in _REMARKS:
            parent.children.append(tag)
        if tag.name == "include":
            self.includes.append((tag, parent, depth))
        self.open.append(tag)
        limits.require(depth, limits.NESTING, "levels of nesting")

    def endElement(self, name: str) -> None:
        self.open.pop()


class Files:
    """Reads the files of one model. The limits hold for all together, counted as often as they are included."""

    def __init__(self) -> None:
        self._hash = hashlib.sha256()
        self._count = self._bytes = self._tags = 0

    @property
    def digest(self) -> str:
        """SHA-256 of the text read so far."""
        return self._hash.hexdigest()

    def read(self, path: FileName) -> Tag:
        """The <opsa-mef> of a file that the user names."""
        return self._read(Path(path), Path(path).parent.resolve(), (), 0).parts(["opsa-mef"], 1, 1)[0]

    def _read(self, path: Path, home: Path, trail: tuple[Path, ...], depth: int) -> Tag:
        data = read_bytes(path)
        text, builder = decode_xml(data, path), _Builder(str(path), depth)
        self._hash.update(text.encode("utf-8", "replace"))
        self._count, self._bytes, self._tags = self._count + 1, self._bytes + len(data), self._tags + text.count("<")
        with located(path):
            limits.require(self._count, limits.FAULT_TREE_FILES, "files in the model")
            limits.require(self._bytes, limits.FILE_BYTES, "bytes in the model's files")
            limits.require(self._tags, limits.FAULT_TREE_TAGS, "XML tags")
            parse_xml(text, builder, limits.FAULT_TREE_TAGS)
        trail = (*trail, path.resolve())
        for tag, parent, level in builder.includes:
            target = _target(tag, path, home, trail)
            place = parent.children.index(tag)
            parent.children[place : place + 1] = _pointed(tag, self._read(target, home, trail, level))
        return builder.open[0]


def _target(tag: Tag, path: Path, home: Path, trail: tuple[Path, ...]) -> Path:
    """The file that an <include> or an <xi:include> names, if it is an ordinary one in the model's folder or below."""
    key = "href" if "href" in tag.attributes or ":" in tag.written else "file"
    href = tag.get(key)
    if tag.attributes.get("parse", "xml") != "xml":
        raise tag.error("must include XML, and not text")
    name = unquote(href).replace("\\", "/")
    try:
        local = not re.match(r"[A-Za-z][\w+.-]*:|/", name) and (path.parent / name).resolve().is_relative_to(home)
        found = local and (path.parent / name).is_file()
    except (OSError, ValueError, RuntimeError):
        local, found = True, False
    if not local:
        raise tag.error(f"{key} = {shown(href)}: must be a file beside the model, or in a folder below it")
    if not found:
        raise tag.error(f"{key} = {shown(href)}: there is no such file")
    if (path.parent / name).resolve() in trail:
        raise tag.error(f"{key} = {shown(href)}: these files include each other")
    return path.parent / name


def _pointed(tag: Tag, file: Tag) -> list[Tag]:
    """The part of an included `file` that the tag's xpointer names; by default, all that it defines."""
    if "xpointer" not in tag.attributes:
        return [part for root in file.children for part in (root.children if root.name == "opsa-mef" else [root])]
    pointer, found = tag.get("xpointer"), [file]
    if not re.fullmatch(rf"xpointer\(({_STEP})+\)", pointer):
        raise tag.error(f"xpointer = {shown(pointer)}: must be a plain path, such as xpointer(/opsa-mef/*)")
    for kind, name in re.findall(_STEP, pointer):
        inner = (child for parent in found for child in parent.children if kind.lower() in ("*", child.name))
        found = [child for child in inner if name in ("", child.attributes.get("name"))]
    if not found:
        raise tag.error(f"xpointer = {shown(pointer)}: fits nothing in {file.file}")
    return found
