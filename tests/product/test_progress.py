"""Long work shows itself on a terminal, and leaves the output as it is."""

import io
import re
import sys
import time

import pytest

from rotawatt import Script
from rotawatt.reports import activity, console
from support import BASIC

ERASED = "\x1b[2K"


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(activity, "_QUIET", 0)
    monkeypatch.setattr(activity, "_REDRAW", 0.005)


def work_until(terminal, words, start=0):
    deadline = time.monotonic() + 20
    while words not in terminal.getvalue()[start:]:
        assert time.monotonic() < deadline


def test_a_script_shows_its_work_and_its_count_and_erases_them_before_it_prints(monkeypatch):
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(sys, "stdout", screen)
    with Script("", []):
        work_until(screen, "working")
        with console.progress_bar("variants") as progress:
            progress(1200, 5000)
            work_until(screen, "1,200 of 5,000 variants")
        print("the answer")
        assert f"{ERASED}the answer\n" in screen.getvalue()
        work_until(screen, "working", screen.getvalue().index("the answer"))
    assert screen.getvalue().endswith(ERASED)


def test_a_command_that_counts_nothing_shows_its_work_but_not_in_its_output(monkeypatch, tmp_path):
    from rotawatt.cli import execute

    (file := tmp_path / "a.toml").write_text(BASIC)
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    monkeypatch.setattr(sys, "stdout", out := io.StringIO())
    monkeypatch.setattr("rotawatt.export_prism", lambda _: work_until(screen, "working") or "ctmc\n")
    assert execute(["export", str(file)]) == 0
    assert out.getvalue() == "ctmc\n" and re.search(r"0:00:\d\d", screen.getvalue())


def test_nothing_is_drawn_over_a_prompt_or_into_a_log(monkeypatch):
    monkeypatch.setattr(activity, "_BUSY", -1)
    monkeypatch.setattr(sys, "stderr", screen := Terminal())
    with activity.working():
        print("go on? ", end="", file=sys.stderr)
        activity.current.get().draw()
        assert screen.getvalue().endswith("go on? ")
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    with activity.working(), console.progress_bar() as progress:
        assert progress is None
