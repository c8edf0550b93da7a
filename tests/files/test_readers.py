"""Files as people save them give the same result as clean ones; damaged ones give our own error."""

import contextlib
import io
import json
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rotawatt
from rotawatt import InputError, LimitError, Timetable, load_scenario, load_timetable
from rotawatt.model.values import limits, units
from rotawatt.readers import examples
from rotawatt.readers.tables import read_table, read_tables
from rotawatt.readers.text import decode
from rotawatt.reports import files
from support import BASIC, converter

PLAN = Timetable([[1, 2], [2, 3], [1, 3]])


def saved(folder, content, name="file"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


def workbook(rows, percent=()):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cell in percent:
        book.active[cell].number_format = "0%"
    book.save(buffer)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(("канал;раб;ож\nПривет", name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(("канал;раб;ож;раб", name) for name in ("cp1251", "cp866")),
        ("Київ,Львів\nДжерело живлення", "cp1251"),
        ("Zeit;Außentemperatur [°C]\nMünchen,Köln", "cp1252"),
        ("# at 40 °C", "cp1251"),
    ],
)
def test_encodings(text, encoding):
    assert decode(("a,b\n" + text).encode(encoding), "file") == "a,b\n" + text


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: ("# Блок питания\r" + text.replace("\n", "\r")).encode("cp1251"),
        lambda text: text.replace(" ", "\u00a0"),
        lambda text: text.replace("8760", "８７６０"),
        lambda text: text.replace("1e-4", '"１ｅ－４"'),
        lambda text: text.upper().replace("FAILURE_RATE", "Failure-Rate"),
        lambda text: text.replace("= 2", '= "2"').replace("1e-4", '"0,0001"').replace("8760", "“8 760 h”"),
        lambda text: text + '[Control]\nCentral_Failure = "Outage"\n[maintenance]\nhidden_standby_failures = False',
    ],
)
def test_an_ordinary_scenario_equals_the_clean_one(tmp_path, change):
    assert load_scenario(saved(tmp_path, change(BASIC))) == converter()


@pytest.mark.parametrize(
    "content",
    [
        "on,off,on\non,on,off\noff,on,on",
        "channel,1,2,3\n1,on,off,on\n2,on,on,off\n3,off,on,on\n",
        "Plan, rev. 2\n\n;p1;p2;p3;\n К3 ; ож ; Раб. ;раб;\n;;;;\nК1;РАБ;ож(1рез);раб;\nК2;раб;раб;ож;",
        "sep=|\n# made by hand\n1|0|1\n1|1|0\n0|1|1",
        "n\t1\t2\t3\n1\t1\t0\t1\n2\t1\t1\t0\n3\t0\t1\t1",
        "left  on  off on\nmiddle on on off\nright off on on",
        workbook(
            [["Plan"], [], [None, 1, "on", "off", "on"], [None, 2, "on", "on", "off"], [None, 3, "off", "on", "on"]]
        ),
        workbook([[True, False, True], [True, True, False], [False, True, True]]),
        "channel,1,2,3,Remarks\n-,,,,\n1,on,off,on,new\n2,on,on,off,\n3,off,on,on,",
        "p3,p2,p1,channel\non,off,on,1\noff,on,on,2\non,on,off,3",
    ],
    ids=range(10),
)
def test_an_ordinary_timetable_equals_the_clean_one(tmp_path, content):
    assert load_timetable(saved(tmp_path, content)) == PLAN


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("on,off\non,of\noff,on", "row 2, column 2, 'of': must be on or off"),
        ("on,off\non\noff,on", "row 2, column 2, '': must be on or off"),
        ("1,on,off\n1,off,on", "row 2, column 1, '1': the rows must be channels 1 to 2"),
        ("a,b\nc,d", "has no row of on and off"),
        ("\n\n", "is empty"),
        ('on,off\n"on,off\noff,on\n', "row 2: a quotation mark is never closed"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
    ],
)
def test_a_bad_timetable_is_named_by_place_and_cause(tmp_path, content, words):
    with pytest.raises(InputError, match=f"plan.csv: .*{words}"):
        load_timetable(saved(tmp_path, content, "plan.csv"))


def test_a_timetable_must_fit_its_converter(tmp_path):
    path = saved(tmp_path, BASIC + '[rotation]\nperiod = 1\ntimetable = "plan.csv"')
    saved(tmp_path, "on\non\non\noff", "plan.csv")
    with pytest.raises(InputError, match="has 4 rows, and must have one per channel: 5"):
        load_scenario(path)
    saved(tmp_path, "on\non\noff\noff\noff", "plan.csv")
    with pytest.raises(InputError, match="period 1 has 2 channels on, and must have 3"):
        load_scenario(path)


@pytest.mark.parametrize(
    ("content", "value"),
    [
        ("a;b\nx;85,757", 85.757),
        ("a\tb\n0,5\t85,757", 85.757),
        ('a,b\n0.5,"85,757"', 85757),
        ("a;b\nx;12,5 %", 0.125),
        (workbook([["a", "b"], ["0,5", 1.125]]), 1.125),
        (workbook([["a", "b"], ["x", 0.975]], percent=["B2"]), 0.975),
        ("a\tb\nx\t1,000", None),
        ("a;b\n0,5;1.000", None),
    ],
    ids=range(8),
)
def test_a_table_shows_its_decimal_mark_or_the_number_is_refused(tmp_path, content, value):
    table = read_table(saved(tmp_path, content))
    if value is None:
        with pytest.raises(InputError, match=r"row 2, column 2.*is ambiguous: write 1000"):
            table.number(table.rows[1], 1)
    else:
        assert table.number(table.rows[1], 1, units.share) == value


def test_files_past_the_limits_are_refused(tmp_path):
    with pytest.raises(LimitError, match="larger than the limit"):
        load_scenario(saved(tmp_path, b"#" * (limits.TOML_BYTES + 1)))
    with pytest.raises(LimitError, match="cells"):
        read_table(saved(tmp_path, b"1,2\n" * limits.TABLE_CELLS))
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * (limits.WORKBOOK_BYTES + 1))
    with pytest.raises(LimitError, match="unpacked"):
        read_table(tmp_path / "big.xlsx")


def test_a_row_of_units_joins_the_header(tmp_path):
    table = read_table(saved(tmp_path, "name,count,life\n,-,[days]\nfan,2,700"))
    header, rows = table.below(0)
    assert (header.cells, len(rows)) == (("name", "count", "life (days)"), 1)
    for text in ("from,to\nh,d\n1,2", "hours,status\n,F\n5,S"):
        assert len(read_table(saved(tmp_path, text)).below(0)[1]) == 2


def formatted(folder, value, form):
    book = openpyxl.Workbook()
    book.active.append(["a", value])
    book.active["B1"].number_format = form
    book.save(folder / "a.xlsx")
    return read_table(folder / "a.xlsx").rows[0].cells[1]


@pytest.mark.parametrize(
    ("value", "form", "text"),
    [
        (0.5, "0.0%", "50%"),
        (0.5, '0.0" %"', "0.5%"),
        (0.5, "0.0\\ \\%", "0.5%"),
        (0.5, "0.0_%", "0.5"),
        (0.5, '[Red]0.0_);"%"', "0.5"),
        (692, '0" days"', "692 days"),
        ("692", '0" days"', "692 days"),
        ("0,5", "0%", "50%"),
        ("open", '0" days"', "open"),
        ("－６９２．５％", "General", "-692.5%"),
        (692, 'General" FIT"', "692 FIT"),
        (77, '0.0 "°F";-0.0 "°F"', "77 °F"),
        (41, '0" F"', "41 F"),
        (0.5, '0.0" pu"', "0.5"),
        (2500, '0.0,"kW"', "2.5 kW"),
        (2500, '0.0,"K"', "2500"),
        (2500, '#,##0" million"', "2500"),
        (2500, '"$"#,##0.00', "2500"),
        (2.5e-6, "0.00E+00", "2.5e-06"),
        (800 / 24, "[h]:mm", "800 h"),
    ],
)
def test_a_number_is_read_as_its_format_shows_it(tmp_path, value, form, text):
    assert formatted(tmp_path, value, form) == text


def test_a_merged_cell_holds_its_value_in_all_its_parts_and_a_title_stays_one(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Plan"], [1, "on", "off", "on"], [2, None, "on", "off"], [3, "off", "on"]]:
        book.active.append(row)
    for cells in ("A1:D1", "B2:B3", "C4:D4"):
        book.active.merge_cells(cells)
    book.create_sheet("empty")
    book.create_sheet("more").append(["a", 1])
    book.save(tmp_path / "a.xlsx")
    assert load_timetable(tmp_path / "a.xlsx") == PLAN
    assert [table.sheet for table in read_tables(tmp_path / "a.xlsx")] == ["Sheet", "more"]


def samples():
    record = files.to_json(rotawatt.run(converter(1, 0, 0)).to_dict())
    short = json.loads(record) | {"states": None}
    short["curve"] = {name: column[:2] for name, column in short["curve"].items()}
    return {
        "scenario": (load_scenario, examples.example_path("wearing-shelf").read_bytes()),
        "short scenario": (load_scenario, (BASIC + "[rotation]\nperiod = [5, 6]\ntimetable = [[1, 2, 3]]").encode()),
        "timetable": (load_timetable, "к;1;2\n1;раб;ож\n2;ож;раб\n".encode("cp1251")),
        "workbook": (load_timetable, workbook([[1, "on", "off"], [2, "off", "on"]])),
        "result": (rotawatt.load_result, json.dumps(short).encode()),
    }


PIECES = [b"", b"\0", b"\xff\xfe", b'"', b"\n", b"[", b"]", b"{}", b"nan", b"-", b"1e999", b",", b";", b"9" * 30, b"."]


@pytest.mark.parametrize("name", ["scenario", "short scenario", "timetable", "workbook", "result"])
def test_damaged_input_gives_a_result_or_our_own_error(tmp_path, name):
    read, clean = samples()[name]
    assert read(saved(tmp_path, clean))

    @settings(max_examples=200)
    @given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), st.sampled_from(PIECES) | st.binary(max_size=3))))
    def damage(edits):
        data = clean
        for share, length, piece in edits[:3]:
            place = int(share * len(data))
            data = data[:place] + piece + data[place + length :]
        with contextlib.suppress(InputError):
            read(saved(tmp_path, data))

    damage()
