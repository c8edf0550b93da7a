"""The rectifier's commands and the tables that they read."""

import contextlib
import math
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rotawatt.model.rectifier.compliance import HarmonicLimits
from rotawatt.model.values.errors import InputError
from rotawatt.readers.rectifier import load_harmonic_limits, load_harmonics

LIMITS = "order,dc_voltage,line_current\n5,,4.5\n6,1.5,\n11-13,,3\ntotal,1,20\n"
READ = HarmonicLimits(dc_voltage={6: 1.5}, line_current={5: 4.5, 11: 3, 12: 3, 13: 3}, ripple=1, thd=20)
HARMONICS = "order,amplitude,phase\n8,14.5,225\n16,7.5,110\n"


def saved(folder, text, encoding="utf-8"):
    (path := Path(folder) / "table.csv").write_text(text, encoding)
    return path


def test_json_lists_every_order(cli):
    record = cli("harmonics", "--pulses", 12, "--json").json
    assert list(record["dc_voltage"]) == list(record["line_current"]) == [str(order) for order in range(1, 51)]
    assert (record["line_current"]["5"], record["line_current"]["25"]) == (0, 4)
    assert record["seed"] is record["exceeded"] is record["shortcut_error"] is None


def test_every_option_reaches_the_record(cli):
    options = "--pulses 18 --overlap 12,5 --firing 20° --unbalance 2% --supply-harmonic 5:3%@90 --max-order 9 --json"
    assert cli("harmonics", *options.split(), "--bridge-out", 2).json["inputs"] == {
        "pulses": 18,
        "overlap": 12.5,
        "firing": 20,
        "unbalance": 0.02,
        "bridges_out": [2],
        "supply_harmonics": [{"order": 5, "size": 0.03, "phase": 90}],
        "max_order": 9,
        "limits": None,
    }


@pytest.mark.parametrize("words", ["1 3", "1,3", "1 --bridge-out 3", "0 2", "2 4"])
def test_alternate_bridges_out_leave_twelve_pulses(cli, words):
    current = cli("harmonics", "--pulses", 24, "--bridge-out", *words.split(), "--json").json["line_current"]
    assert (current["5"], current["11"]) == (0, pytest.approx(100 / 11))


def test_orders_over_the_limits_are_marked_everywhere(cli):
    """Three bridges of four give 6.67% at order 5, 3.03% at 11, 2.56% at 13, and 1.35% of voltage at order 6."""
    command = ["harmonics", "--pulses", 24, "--bridge-out", 1, "--limits", saved(".", LIMITS), "--shortcut-error"]
    text = cli(*command, "--out", "a.csv", "--plot", "a.png").out
    assert "line current > 4.5" in text and "line current of order 5, 11; ripple" in text and "shortcut, %" in text
    table = pd.read_csv("a.csv")
    assert list(table["order"][table["line_current_exceeded"]]) == [5, 11] and not table["dc_voltage_exceeded"].any()
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    exceeded = [(one["quantity"], one["order"]) for one in cli(*command, "--json").json["exceeded"]]
    assert exceeded == [("line_current", 5), ("line_current", 11), ("ripple", None)]
    assert "is an input" in cli(*command, "--out", "table.csv").err
    assert "the limits go on to order 13" in cli(*command, "--max-order", 12).err


def test_shortcut_singly_and_from_a_table(cli):
    command = ["harmonics-shortcut", "--pulses", 12, "--json"]
    (one,) = cli(*command, "--order", 8, "--amplitude", 14.5, "--phase", 225).json["harmonics"]
    assert (one["amplitude"], one["phase"]) == (7.25, 165)
    rows = cli(*command, saved(".", HARMONICS), "--form", "printed", "--plot", "a.svg").json["harmonics"]
    assert [row["phase"] for row in rows] == [195, 140] and Path("a.svg").exists()


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        ("harmonics --pulses 8", "2, 3 or a multiple of 6"),
        ("harmonics --pulses 600", "from 2 to 192"),
        ("harmonics --pulses 6 --overlap 60", "two commutations run at once"),
        ("harmonics --pulses 6 --overlap -1", "0 or more"),
        ("harmonics --pulses 6 --overlap nan", "must be a number"),
        ("harmonics --pulses 6 --firing 180", "below 180"),
        ("harmonics --pulses 6 --firing 160 --overlap 20", "add up to less than 180"),
        ("harmonics --pulses 6 --overlap 58 --unbalance 0.1", "lasts until the next one starts"),
        ("harmonics --pulses 6 --firing 150 --overlap 28 --unbalance 0.1", "reverses before"),
        ("harmonics --pulses 6 --unbalance 3", "if you mean 3%"),
        ("harmonics --pulses 2 --unbalance 0.03", "unbalance: is modelled for six-pulse bridges only"),
        ("harmonics --pulses 3 --overlap 5", "overlap: is modelled for six-pulse bridges only"),
        ("harmonics --pulses 3 --bridge-out 0", "six-pulse bridges only"),
        ("harmonics --pulses 6 --bridge-out 0", "none would be left"),
        ("harmonics --pulses 12 --bridge-out 0 1", "must stay in service"),
        ("harmonics --pulses 24 --bridge-out 5", "bridges 0 to 3"),
        ("harmonics --pulses 24 --bridge-out 1.5", "whole number"),
        ("harmonics --pulses 24 --bridge-out 0 4", "twice"),
        ("harmonics --pulses 24 2", "unexpected argument '2'"),
        ("harmonics --pulses 6 --supply-harmonic 5", "ORDER:SIZE"),
        ("harmonics --pulses 6 --supply-harmonic 5:1% --supply-harmonic 5:2%", "given twice"),
        ("harmonics --pulses 6 --supply-harmonic 13:20%@180", "cross zero more than twice"),
        ("harmonics --pulses 6 --supply-harmonic 2:60% --unbalance 50%", "below 1"),
        ("harmonics --pulses 6 --max-order 5000", "from 2 to 1,000"),
        ("harmonics --pulses 6 --shortcut-error", "needs 12, 18, 24"),
        ("harmonics-shortcut --pulses 12 --order 8", "missing: --amplitude, --phase"),
        ("harmonics-shortcut --pulses 12 table.csv --order 8", "not both"),
        ("harmonics-shortcut --pulses 12 --order 8 --amplitude 1 --phase 0 --form print", "did you mean 'printed'"),
    ],
)
def test_refusals_give_the_reason(cli, command, reason):
    answer = cli(*command.split())
    assert (answer.status, answer.out) == (2, "") and reason in answer.err


def test_limits_as_spreadsheets_save_them(tmp_path):
    russian = "Нормы\n\nПорядок;Ток, %;Напряжение, %\n5;4,5%;-\n6;;1,5\n11 – 13;3;\nTHD;20;\nRipple;;1\n"
    assert load_harmonic_limits(saved(tmp_path, russian, "cp1251")) == READ
    book = openpyxl.Workbook()
    for row in (["order", "line_current"], [5, 0.045]):
        book.active.append(row)
    book.active["B2"].number_format = "0.0%"
    book.save(tmp_path / "limits.xlsx")
    assert load_harmonic_limits(tmp_path / "limits.xlsx").line_current == {5: 4.5}


def test_a_heading_may_give_phases_in_radians(tmp_path):
    (one,) = load_harmonics(saved(tmp_path, f"k;Amplitude (V);Phase, rad\n8;14.5 V;{math.pi}\n"))
    assert (one.order, one.amplitude, one.phase) == (8, 14.5, 180)


@pytest.mark.parametrize(
    ("read", "text", "reason"),
    [
        (load_harmonic_limits, "order,limit\n5,4\n", "row 1, column 2, 'limit': does not say what it limits"),
        (load_harmonic_limits, "order,voltage,curent\n5,1,4\n", "did you mean 'line_current'"),
        (load_harmonic_limits, "order,current (A)\n5,4\n", "must be in %"),
        (load_harmonic_limits, "order,current\n5,4,5\n", "decimal comma"),
        (load_harmonic_limits, "order,current\n5,-4\n", "row 2, column 2, '-4': must be from 0"),
        (load_harmonic_limits, "order,current\n2-9,4\n5,3\n", "row 3, column 1, '5': has a limit"),
        (load_harmonic_limits, "order,current\n5,4\n7,3\nTotal,7\n", "is the sum of the rows above"),
        (load_harmonic_limits, "order,current\n1,4\n", "from 2 to 1,000"),
        (load_harmonic_limits, "order,voltage\nthd,4\n", "is a limit on line_current"),
        (load_harmonic_limits, "order,current\n5,\n", "no limits"),
        (load_harmonics, "order,amplitude\n8,1\n", "expected a header with order, amplitude, phase"),
        (load_harmonics, HARMONICS + "8,1,0\n", "row 4, column 1, '8': this order is given twice"),
        (load_harmonics, HARMONICS + "2.5,1,0\n", "row 4: order = 2.5: must be a whole number"),
    ],
)
def test_bad_tables_name_the_place(tmp_path, read, text, reason):
    with pytest.raises(InputError) as caught:
        read(saved(tmp_path, text))
    assert "table.csv" in str(caught.value) and reason in str(caught.value)


@pytest.mark.parametrize(("read", "text"), [(load_harmonic_limits, LIMITS), (load_harmonics, HARMONICS)])
@settings(max_examples=200)
@given(data=st.data())
def test_damaged_tables_give_a_result_or_our_error(tmp_path, read, text, data):
    content = text.encode()
    pieces = st.binary(max_size=3) | st.sampled_from([b",", b";", b"\n", b'"', b"-", b"%", b"1e999", b"total", b"0"])
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(content)))
        content = content[:at] + data.draw(pieces) + content[at + data.draw(st.integers(0, 4)) :]
    (tmp_path / "damaged.csv").write_bytes(content)
    with contextlib.suppress(InputError):
        assert read(tmp_path / "damaged.csv")


def test_a_limit_on_the_total_counts_all_orders(cli):
    """The ideal current has 1/n at n = 54k ± 1, whose squares sum to (π/54)² / sin²(π/54) − 1."""
    Path("total.csv").write_text("order,line_current\ntotal,2\n")
    record = cli("harmonics", "--pulses", 54, "--limits", "total.csv", "--json").json
    thd = 100 * math.sqrt((math.pi / 54 / math.sin(math.pi / 54)) ** 2 - 1)
    assert record["exceeded"] == [{"quantity": "thd", "order": None, "value": pytest.approx(thd), "limit": 2}]
    assert "Over the limits" in record["verdict"] and record["line_current"]["53"] == pytest.approx(100 / 53)
    assert "to order 50." in cli("harmonics", "--pulses", 54, "--limits", "total.csv", "--max-order", 50).out


def test_limits_on_every_sheet_as_their_formats_show_them(cli):
    book = openpyxl.Workbook()
    book.active.append(["order", "dc_voltage"])
    book.active.append([12, 0.005])
    book.active["B2"].number_format = "0.0%"
    current = book.create_sheet("current")
    for row in (["order", "line_current"], [11, 0.5], [13, None]):
        current.append(row)
    current["B2"].number_format = '0.0" %"'
    current.merge_cells("B2:B3")
    book.save("limits.xlsx")
    record = cli("harmonics", "--pulses", 12, "--limits", "limits.xlsx", "--json").json
    assert [(one["order"], one["limit"]) for one in record["exceeded"]] == [(12, 0.5), (11, 0.5), (13, 0.5)]
    assert "2 limits on line_current, from 0.5 to 0.5%" in record["read"][0]["text"]
