"""JSON, and XML that is read without ever expanding an entity."""

import json
import re
from collections.abc import Callable
from typing import Any, TypeVar
from xml.etree.ElementTree import Element, ParseError
from xml.sax import ContentHandler, SAXParseException

from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, LimitError
from rotawatt.readers.text import decode

Parsed = TypeVar("Parsed")

JSON_START = re.compile(r'(\s|//.*\n)*+(\{\s*["}]|\[\s*[\[{])')

_OUTER_DOCTYPE = re.compile(r"""(<!DOCTYPE\s+[\w:.-]+)\s+(?:SYSTEM|PUBLIC)(?:\s+(?:"[^"]*"|'[^']*')){1,2}""")


def parse_json(text: str, most_values: int) -> Any:
    """The value in decoded `text`. A syntax error names its line."""
    limits.require(sum(map(text.count, ",[{")), most_values, "JSON values")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: is not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise LimitError("is nested too deeply, or holds a number that is too long") from None


def decode_xml(data: bytes, place: object) -> str:
    """`data` as text, in the encoding that it declares if it is not UTF-8."""
    declared = re.match(rb"""\s*<\?xml[^>]{0,200}encoding=["'](?!(?i:utf))([\w-]+)""", data)
    return decode(data, place, declared[1].decode() if declared else None)


def parse_xml(text: str, handler: ContentHandler, most_tags: int) -> None:
    """Feed decoded `text` to `handler`. A syntax error names its line."""
    from defusedxml import sax

    _parsed(text, most_tags, lambda data: sax.parseString(data, handler))


def xml_tree(text: str, most_tags: int) -> Element:
    """The root of decoded `text`."""
    from defusedxml.ElementTree import fromstring

    return _parsed(text, most_tags, fromstring)


def _parsed(text: str, most_tags: int, parse: Callable[[bytes], Parsed]) -> Parsed:
    from defusedxml import DefusedXmlException

    limits.require(text.count("<"), most_tags, "XML tags")
    bare = re.sub(r"^\s*<\?xml[^>]*\?>", lambda found: "\n" * found[0].count("\n"), text)  # its encoding is past
    bare = _OUTER_DOCTYPE.sub(lambda found: found[1] + "\n" * found[0].count("\n"), bare, count=1)  # never fetched
    try:
        return parse(bare.encode("utf-8", "replace"))
    except SAXParseException as error:
        raise InputError(f"line {error.getLineNumber()}: is not valid XML: {error.getMessage()}") from None
    except ParseError as error:
        raise InputError(f"is not valid XML: {error}") from None
    except DefusedXmlException:
        raise InputError("declares XML entities or refers to other files, and these are never expanded") from None
