"""The cells of delimited text: CSV, TSV, or columns set apart by bars or spaces."""

import csv
import io
import re
from collections import Counter

from rotawatt.model.values import limits, units
from rotawatt.model.values.errors import InputError
from rotawatt.readers.cells import TOO_LARGE, Lines, tidy_cell


def split_text(text: str, delimiter: str | None, most: int) -> tuple[str, Lines]:
    """The `delimiter`, which is found if it is not given, and the numbered rows of at `most` so many cells."""
    text = units.narrowed(text)
    if declared := re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE):
        delimiter = declared[1]
        text = text[declared.end() - 1 :]
    delimiter = delimiter or _delimiter(text)
    if delimiter == " ":
        text = "\n".join(" ".join(line.split()) for line in text.split("\n"))
    limits.require(text.count(delimiter) + text.count("\n"), most, "cells", TOO_LARGE)
    text = _without_comments(text, delimiter)
    tidy = tidy_cell if "#" in text else str.strip
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(cell.endswith("\n") and delimiter in cell for cell in cells):
                raise csv.Error("a quotation mark is never closed")
            rows.append((line, tuple(map(tidy, cells))))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {line}: {error}") from None
    return delimiter, rows


def _without_comments(text: str, delimiter: str) -> str:
    """A line that starts with a name such as "# 1" is no comment if that name is a cell elsewhere."""
    if "#" not in text:
        return text
    mark = re.escape(delimiter)
    names = {name.strip() for name in re.findall(rf"{mark} ?(# [^{mark}\n]+)", text)}

    def kept(line: re.Match[str]) -> str:
        first, more, _ = line[0].partition(delimiter)
        return line[0] if more and first.strip() in names else ""

    return re.sub(r"(?m)^[ \t]*#(?: .*|#.*|)$", kept, text)


def _delimiter(text: str) -> str:
    """The mark that splits most lines alike. A comma comes after the others, as it may be a decimal mark."""
    bare = re.sub(r'"[^"]*"', "x", text[:200_000])
    lines = [line for line in bare.split("\n") if line.strip() and not line.startswith("# ")][:200]

    def agreement(mark: str) -> int:
        widths = Counter(line.count(mark) for line in lines if mark in line.strip(" "))
        return max(widths.values(), default=0)

    scores = {mark: agreement(mark) for mark in "\t;|,"}
    for mark in "\t;|":
        if scores[mark] and scores[mark] >= max(0.6 * max(scores.values()), min(2, scores[","])):
            return mark
    return "," if scores[","] or 2 * agreement(" ") <= len(lines) else " "
