"""Axes, words and tables, as a reader sees them."""

import io
import re
import sys
from itertools import pairwise

import pytest
import typer

from rotawatt.cli import build
from rotawatt.model.figures.summary import Summary, Viewable, as_text, counted
from rotawatt.readers import examples
from rotawatt.reports import console
from rotawatt.reports.plots import hours_axis, name_points, new_figure


def ticks(ax):
    """The labels in view, by their hours. They must not touch."""
    ax.figure.canvas.draw()
    start, end = ax.get_xlim()
    labels = [label for label in ax.get_xticklabels() if start <= label.get_position()[0] <= end]
    assert len(labels) >= 2
    assert all(one.get_window_extent().x1 < other.get_window_extent().x0 for one, other in pairwise(labels))
    return {label.get_position()[0]: label.get_text() for label in labels}


@pytest.mark.parametrize("width", [3, 10])
def test_the_time_axis_follows_the_stretch_in_view(width):
    ax = new_figure(width, 2).add_subplot()
    hours_axis(ax)
    for view, unit, hours in [
        ((0, 131_400), "years", 8760),
        ((0, 3e10), "years", 8760),
        ((0, 8760), "days", 24),
        ((0, 24), "h", 1),
        ((100_000, 100_002), "h", 1),
    ]:
        ax.set_xlim(view)
        for place, text in ticks(ax).items():
            assert float(text.replace(",", "")) * hours == pytest.approx(place, rel=1e-12)
        assert ax.get_xlabel() == f"time, {unit}"


def test_a_noun_agrees_with_its_count():
    cases = [(1, "element"), (0, "element"), (1200, "history"), (2, "day"), (3, "switch"), (1.5, "year")]
    expected = ["1 element", "0 elements", "1,200 histories", "2 days", "3 switches", "1.5 years"]
    assert [counted(*case) for case in cases] == expected
    assert counted(2, "life", "lives") == "2 lives"


@pytest.mark.parametrize("encoding", ["cp866", "cp1252", "ascii", "utf-8"])
@pytest.mark.parametrize("columns", ["200", "20"])
def test_columns_line_up_on_any_code_page(encoding, columns, monkeypatch):
    monkeypatch.setenv("COLUMNS", columns)
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), encoding))
    console.show(Summary("", [[(cell, "@") for cell in ("name", "± 1e-9", "× 3", "40 °C…", "Київ", "Zürich")]]))
    stream.seek(0)
    places = [line.index("@") for line in stream if "@" in line]
    assert len(places) == 6 and len(set(places)) == 1


def test_wide_letters_and_accents_keep_columns_straight():
    assert as_text([("電源", "a"), ("e\u0301", "b")]) == "電源  a\ne\u0301     b"


def test_help_shows_no_python_types(cli):
    for command in ([], *([name] for name in typer.main.get_command(build()).commands)):
        assert not re.search(r"<(bool|int|float|str|path|list)", cli(*command, "--help").out), command


def test_init_lists_every_shipped_file(cli):
    assert set(examples.shipped()) <= set(re.findall(r"[\w-]+", cli("init", "--help").out))


class Layered(Viewable):
    def summary(self):
        return Summary("the title", [[["a cell"]]], ["a note"], answer=["first", "second"], details=["a <detail>"])


def test_the_answer_comes_first_and_details_only_when_asked_for(capsys):
    def order(text):
        return re.findall("first|second|title|cell|note|detail(?=[>&])", text)

    brief = ["first", "second", "title", "cell", "note"]
    console.show(Layered())
    assert order(capsys.readouterr().out) == order(repr(Layered())) == brief
    with console.verbosely(True):
        console.show(Layered())
    assert order(capsys.readouterr().out) == order(Layered()._repr_html_()) == [*brief, "detail"]
    assert "<details><summary>Details</summary><p>a &lt;detail&gt;</p></details>" in Layered()._repr_html_()
    assert Layered().summary().record() == {"verdict": "first second", "notes": ["a note", "a <detail>"]}


def test_verbose_goes_before_or_after_the_command(cli):
    cli("init")
    assert "figures are exact" not in cli("tune", "vr-modules.toml").out
    assert "figures are exact" in cli("tune", "vr-modules.toml", "--verbose").out
    assert "figures are exact" in cli("-v", "tune", "vr-modules.toml").out


def test_help_leads_with_the_usual_commands_and_ends_with_the_papers(cli):
    listed = re.findall(r"^│ (\w[\w-]*) ", cli("--help").out, re.MULTILINE)
    assert listed[:6] == ["demo", "init", "run", "trace", "advise", "report"]
    assert listed[-4:] == ["death-scheme", "periods", "delta-chart", "harmonics-shortcut"]


def test_a_name_keeps_inside_the_axes_and_off_other_names_and_marks():
    ax = new_figure().add_subplot(xlim=(0, 100), ylim=(0, 10))
    named = [("first", (50, 5)), ("second", (50, 5)), ("third", (50, 5)), ("edge", (99, 2)), ("marked", (50, 8))]
    name_points(ax, named, [(5, 0), (-5, 0)], [(54, 8)])
    sides = {text.get_text(): text.get_horizontalalignment() for text in ax.texts}
    assert sides == {"first": "left", "second": "right", "edge": "right", "marked": "right"}
