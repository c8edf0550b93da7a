"""Runs the manual's examples, and puts what the product prints and draws back into the pages.

    python docs/refresh.py [PAGE ...]

A page's blocks run in order, in an empty folder. One with a `title` is saved as that file, `python` is run, and so is
each line of `sh` that calls `rotawatt` or an experiment. An `output` block takes what the block before it printed.
A picture `pictures/NAME.png` is the NAME.png that the page made, or a screenshot of its NAME.html. The table of keys in
scenario.md is made from what the keys say of themselves.
"""

import contextlib
import io
import json
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path
from unittest.mock import patch

from rotawatt.cli import execute
from rotawatt.model.keys import Key, keys

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
PICTURE = re.compile(r"!\[[^]]*\]\(([^)]*pictures/[^)]+)\)")
KEY_TABLE = re.compile(r"^\| key \| default \| meaning \|\n(?:\|.*\n)+", re.MULTILINE)
WIDTH = 116


def with_output(page: Path) -> str:
    """The text of `page` with fresh output. Its examples run in the current folder."""
    names: dict[str, object] = {}
    printed = ""

    def visit(block: re.Match[str]) -> str:
        nonlocal printed
        language, title, body = block.groups()
        if language == "output":
            return f"```output\n{_tidy(printed)}\n```"
        with contextlib.redirect_stdout(io.StringIO()) as out:
            if title:
                Path(title).write_text(body, "utf-8")
            elif language == "python":
                exec(compile(body, str(page), "exec"), names)
            elif language == "sh":
                for line in re.findall(r"^rotawatt (.*)", body.replace("\\\n", " "), re.MULTILINE):
                    if status := execute(shlex.split(line, comments=True)):
                        raise RuntimeError(f"{page.name}: 'rotawatt {line}' ended with {status}")
                for line in re.findall(r"^python -m rotawatt\.experiments\.(.*)", body, re.MULTILINE):
                    experiment(*shlex.split(line))
        printed = out.getvalue()
        return block[0]

    text = BLOCK.sub(visit, page.read_text("utf-8"))
    return KEY_TABLE.sub(lambda _: key_table(), text) if page.name == "scenario.md" else text


def experiment(name: str, *arguments: object) -> dict[str, object]:
    """Run a script of experiments/ in this process, and return its variables."""
    with patch("sys.argv", [name, *map(str, arguments)]):
        return runpy.run_path(str(ROOT / "experiments" / f"{name}.py"), run_name="__main__")


def key_table() -> str:
    """A row per key of a scenario. A key that stands in for another is named in that one's row."""
    known = keys(stand_ins=True).values()
    rows = ["| key | default | meaning |", "|---|---|---|"]
    for key in (key for key in known if key.stands_for is None):
        others = ", ".join(f"`{other.path[-1]}`" for other in known if other.stands_for == key.name)
        unit = f" In {key.kind.unit}." if key.kind.unit.strip("/h") else ""
        meaning = key.description + unit + (f" Or {others}." if others else "") + " †" * key.per_channel
        choices = ", ".join(f'`"{choice}"`' for choice in key.choices if choice != key.default)
        rows.append(f"| `{key.name}` | {_default(key)}{choices and f'; or {choices}'} | {meaning} |")
    return "\n".join(rows) + "\n"


def _default(key: Key) -> str:
    if key.required:
        return "required"
    if key.default is None or key.default == ():
        return ""
    if isinstance(key.default, bool | str):
        return f"`{json.dumps(key.default)}`"
    return f"{key.default:g}"


def _tidy(printed: str) -> str:
    """Sentences are wrapped, as a terminal would. Tables keep their columns."""
    lines = [line.rstrip() for line in printed.splitlines()]
    wrapped = [line if "  " in line else textwrap.fill(line, WIDTH, break_on_hyphens=False) for line in lines]
    return re.sub(r"\n{3,}", "\n\n", "\n".join(wrapped)).strip("\n")


def source_of(picture: str) -> Path:
    """The file in the current folder that `picture` shows."""
    made = Path(Path(picture).name)
    return made if made.exists() else made.with_suffix(".html")


def _screenshot(page: Path) -> Path:
    flags = "--headless --disable-gpu --no-first-run --disable-background-networking --disable-component-update"
    flags += " --hide-scrollbars --window-size=1100,1000 --virtual-time-budget=5000"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags += " --no-sandbox"
    shot = page.resolve().with_suffix(".png")
    command = ["chromium", *flags.split(), f"--user-data-dir={shot.parent / 'browser'}", f"--screenshot={shot}"]
    subprocess.run([*command, page.resolve().as_uri()], capture_output=True, check=True)
    return shot


def refresh(page: Path) -> None:
    from PIL import Image

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, contextlib.chdir(folder):
        text = with_output(page)
        for picture in PICTURE.findall(text):
            source = source_of(picture)
            image = Image.open(source if source.suffix == ".png" else _screenshot(source)).convert("RGB")
            image.quantize(dither=Image.Dither.NONE).save(page.parent / picture, optimize=True)  # a third of the size
    page.write_text(text, "utf-8")


if __name__ == "__main__":
    os.environ |= {"COLUMNS": str(WIDTH), "MPLBACKEND": "agg"}
    if not shutil.which("chromium"):
        sys.exit("The screenshots of pages need chromium on the PATH.")
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        print(page.name, flush=True)
        refresh(page)
