"""TOML files, forgiving what editors do to them."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rotawatt.model.values import limits, units
from rotawatt.model.values.errors import InputError, LimitError, located, shown
from rotawatt.model.values.spec import key_name
from rotawatt.model.values.thousands import Padded
from rotawatt.readers.text import FileName, read_text

_STRAIGHT = str.maketrans("“”„«»‘’−", '"""""\'\'-')
_NOT_STRUCTURE = re.compile(r'"""[\s\S]*?"""|"(?:[^"\\\n]|\\.)*"|\'[^\'\n]*\'|#.*')
_CONSTANT = re.compile(r"(=\s*)(true|false|inf)(?=\s*(?:#|$))", re.IGNORECASE | re.MULTILINE)


def read_toml(path: FileName) -> dict[str, Any]:
    """A TOML file as nested dicts. A syntax error quotes its line."""
    text = read_text(path, limits.TOML_BYTES)
    with located(path):
        _check_nesting(text)
        try:
            return tomllib.loads(text, parse_float=_float)
        except ValueError as error:
            fault = error
        try:  # a word processor's quotes and minus signs, full-width digits, or True for true
            mended = _CONSTANT.sub(lambda found: found[0].lower(), units.narrowed(text).translate(_STRAIGHT))
            return tomllib.loads(mended, parse_float=_float)
        except ValueError:
            raise InputError(_explain(text, fault)) from None


def _float(text: str) -> float:
    return Padded(text) if re.fullmatch(r"[1-9]\d{0,2}\.000", text) else float(text)


def _check_nesting(text: str) -> None:
    depth = 0
    bare = _NOT_STRUCTURE.sub("", text)
    for bracket in re.finditer(r"[][{}]", bare):
        depth += 1 if bracket[0] in "[{" else -1
        limits.require(depth, limits.NESTING, "levels of nesting")
    if re.search(rf"(?:\.[\w \t-]*+){{{limits.NESTING}}}", bare):
        raise LimitError(f"a dotted key is past the limit of {limits.NESTING} levels of nesting")


def _explain(text: str, error: ValueError) -> str:
    found = re.search(r" \(at line (\d+), column \d+\)", str(error))
    if found is None:
        return f"is not valid TOML: {error}"
    line = text.split("\n")[int(found[1]) - 1].strip()
    value = line.partition("=")[2].partition("#")[0].strip()
    problem = "is not valid TOML: " + str(error).replace(found[0], "")
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", value):
        problem = f"is ambiguous: write {value.replace(',', '')} or, for a decimal comma, {value.replace(',', '.')}"
    elif re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+)?", value):
        problem = f"TOML has no decimal comma; write {value.replace(',', '.')}"
    elif not _NOT_STRUCTURE.sub("", line.partition("=")[0]).isascii():
        problem = 'a name in other than Latin letters needs quotes, as in [elements."сеть"]'
    elif "\\" in value:
        problem = "a backslash needs 'single quotes', or write / for it"
    elif re.fullmatch(r"[\w.,%/°+ -]+", value) and "overwrite" not in problem:
        problem = f'this value needs quotes: "{value}"'
    return f"line {found[1]}, {shown(line)}: {problem}"


def spelled(table: Mapping[str, Any], key: str) -> str:
    """`key` as the `table` spells it."""
    return next((name for name in table if key_name(name) == key), key)


def subtable(data: Mapping[str, Any], name: str) -> dict[str, Any]:
    """The table `name` of `data`, to change in place. Anything but a table is left for validation to refuse."""
    table = data.get(spelled(data, name))
    return table if isinstance(table, dict) else {}


def beside(path: FileName, name: object) -> Path:
    """The file of this `name`, relative to the one that names it."""
    if not isinstance(name, str) or not name.strip():
        raise InputError(f'{shown(name)}: must be a file name, such as "table.csv"')
    return Path(path).parent / name.strip().replace("\\", "/")
