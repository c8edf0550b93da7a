"""The tables that people keep field returns in, each against its records, worked out from the table."""

from contextlib import suppress
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rotawatt import InputError, fit_returns, load_returns


def read(tmp_path, text, **told):
    (tmp_path / "r.csv").write_text(text)
    return [one.to_dict() for one in load_returns(tmp_path / "r.csv", **told)]


def failed(hours, count=1, **more):
    return {"hours": hours, "failed": True, "count": count, **more}


def running(hours, count=1, **more):
    return {"hours": hours, "failed": False, "count": count, **more}


@pytest.mark.parametrize(
    "text",
    [
        "hours,status\n1200,F\n2400,F\n2400,f\n4800,S\n4800,S\n",
        "Returns\n\nSerial;Run hours;State;Qty\nA1;1.200;failed;1\nA2;2.400;Failed;2\n-;4.800;still running;2\n",
        'Age (days),failed,n\n50,yes,1\n100,TRUE,2\n"200",0,2\n',
        "days in service,censored,count\n50,0,1\n100,0,2\n200,1,2\n",
        'time,failures,survivors\n"1,200",1,\n100 d,2,0\n4.8 kh,0,2\n',
        "time,status,qty\n[d],-,pcs\n50,F,1\n100,F,2\n200,S,2\n",
        "hours,status (1=running),number\n1200,0,1\n2400,0,2\n4800,1,2\n",
        "hours,failed (0=yes),No. of units\n1200,0,1\n2400,0,2\n4800,1,2\n",
        "hours,status (1 means running),n\n1200,0,1\n2400,0,2\n4800,1,2\n",
        "# status: 1 = still running\nhours,status,n\n1200,0,1\n2400,0,2\n4800,1,2\n",
        "time,code,count\n1200,F,1\n2400,F,2\n4800,S,2\n",
        "time,status (1=censored; 2=dead),n\n1200,2,1\n2400,2,2\n4800,1,2\n",
        "SN,days,years,dead\nA,50,0.137,TRUE\nB,100,0.274,TRUE\nC,100,0.274,TRUE\nD,200,0.548,FALSE\nE,200,0.548,FALSE\n",
        "failures,right censored\n1200,4800\n2400,4800\n2400,\n",
        "time to failure,suspension time\n1200,4800\n2400,4800\n2400,\n",
        "failures,number of failures,right censored,number of right censored\n1200,1,4800,2\n2400,2,,\n",
        "event time,censor code,number of events\n1200,F,1\n2400,F,2\n4800,C,2\nTotal,,5\n",
        "min_date,max_date,failed,qty\n2020-01-01,2020-02-20,1,1\n2021-01-01,2021-04-11,1,2\n2021-01-01,2021-07-20,0,2\n",
        "time,at risk,failures\n1200,5,1\n2400,4,2\n4800,2,0\n",
        "time,unit,status,count\n50 days,days,F,1\n100 days,days,F,2\n200 days,days,S,2\n",
        "time,unit,status,count\n50,days,F,1\n2400,h,F,2\n200,days,S,2\n",
        "id,hours,status,model,notes\n7,1200,F,M4,smoke\n9,2400,F,M4,\n3,2400,F,M4,\n4,4800,S,M4,\n5,4800,S,M4,\n",
        'hours,failed,count\n-,,-\n"1,200",1E+00,1\n"2,400",1.0,2\n"4,800",0,2\n',
        "1200 F 1\n2400 F 2\n4800 S 2\n",
        "hours,temperature,event,count\n1200,40,1,1\n2400,45,1,2\n4800,40,0,2\n",
        "Наработка, ч;Состояние;Кол-во\n1 200;отказ;1\n2 400;отказ;2\n4 800;исправен;2\n",
    ],
)
def test_the_same_returns_as_people_write_them(cli, text):
    Path("r.csv").write_text(text, "utf-8")
    read = cli("fit", "r.csv", "--json").json["inputs"]["returns"]
    read.sort(key=lambda one: one["hours"])
    assert [tuple(one.values())[:3] for one in read] == [(1200, True, 1), (2400, True, 2), (4800, False, 2)]


def test_a_workbook_with_true_and_false(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Hours", "Failed"], [1200.125, True], [4800, False]):
        book.active.append(row)
    book.save(tmp_path / "r.xlsx")
    assert [(one.hours, one.failed) for one in load_returns(tmp_path / "r.xlsx")] == [(1200.125, True), (4800, False)]


def test_ages_that_a_workbook_shows_in_an_unknown_unit_are_refused(tmp_path):
    book = openpyxl.Workbook()
    for row in (["age", "status"], [100, "F"]):
        book.active.append(row)
    book.active["A2"].number_format = '0" jours"'
    book.save(tmp_path / "r.xlsx")
    with pytest.raises(InputError, match="its format has the unknown unit 'jours'"):
        load_returns(tmp_path / "r.xlsx")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("hours\n100\n200\n", "needs a status column"),
        ("hours,status\n100,F\n200,R\n", "row 3, column 2, 'R': must say failed"),
        ("hours,status\n100,F\n200,\n", "row 3, column 2, '': is empty"),
        ("hours,censor\n100,1\n200,0\n", "is ambiguous"),
        ("hours,status (0=kaputt)\n100,1\n200,0\n", "is ambiguous; write F or S, or name what means failed"),
        ("hours,status (1 running)\n100,0\n200,1\n", "is ambiguous"),
        ("hours,failures,inspected\n100,2,50\n200,5,50\n", "'inspected': is not understood"),
        ("month,shipped,1,2\n2023-01,50,4,2\n2023-02,50,1,0\n", "leave the months to come empty"),
        ("hours,status,lot\n100,F,3\n200,S,50\n", 'could change the fit; say what it is with --column "lot=ROLE"'),
        ("hours,status,batch\n100,F,10\n200,S,10\n", "'batch': is not understood"),
        ("hours,status,maker\n100,F,A\n200,S,A\n300,S,B\n", "'maker': is not understood"),
        ("from,to,status\n0,100,F\n100,200,F\n100,200,S\n", "entered or failed_after"),
        ("hours,dead\n100,\n200,\n", "is empty"),
        ("time to failure,suspension time\nNaN,500\n200,600\n", "is a gap in a list of ages"),
        ("month,shipped,2023-02,2023-03\n", "no rows below this header"),
        ("hours,days,status\n1000,200,F\n", "is another age"),
        ("installed,removed,failed\n2020-01-01,,0\n", "--as-of"),
        ("installed,removed,failed\n01/02/2020,03/04/2021,1\n", "day/month or month/day"),
        ("time,failures,survivors\n100,5,95\n200,10,70\n", "survivors=remaining"),
        ("serial,hours,status\nA,100,F\nA,900,S\n", "has the same serial as row 2"),
        ("hours,status,entry\n100,F,200\n", "row 2: was first watched at 200 h"),
        ("month,shipped,2023-02,2023-03\n2023-01,5,4,2\n", "more returns than were shipped"),
        ("hours,failures,units\n100,3,500\n", "head two columns 'failed' and 'running'"),
        ("time,status\n100,F\n250 days,F\n400 days,S\n", "'100': has no unit, and others are in days"),
        ("hours,status\n-5,F\n", "must be 0 or more"),
        ("hours,status\n10,F\n0,F\n", "row 3: hours = 0: a channel that is dead on arrival"),
        ("hours,status,count\n10,F,0.5\n", "whole number"),
        ("time (cycles),status\n10,F\n", "unknown unit 'cycles'"),
        ("hours,status\n0,S\n", "nothing to fit"),
        ("Stunden,Zustand\n10,F\n", "expected a header with hours"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused(cli, text, words):
    Path("r.csv").write_text(text)
    done = cli("fit", "r.csv")
    assert done.status == 2 and words in done.err and "r.csv" in done.err, done.err


@pytest.mark.parametrize(
    "text",
    [
        "Number in State,Last Inspected,State F or S,State End Time\n4,0,F,100\n6,100,F,200\n90,200,S,200\n",
        "Start,End,Frequency\n*,100,4\n100,200,6\n200,*,90\n",
        "left,right,qty\n0,100,4\n100,200,6\n200,-1,90\n",
        "start,end,status,count\n0,100,F,4\n100,200,F,6\n200,,S,90\n",
        "time,failures,survivors\n100,4,96\n200,6,90\n",
        "interval,failures,survivors\n0-100,4,96\n100-200,6,90\n",
        "last good (h),found failed (h),count\n0,100,4\n100,200,6\n200,,90\n",
        "from,to,failures,suspensions\n0,100,4,0\n100,200,6,90\n",
    ],
)
def test_failures_found_at_inspections(tmp_path, text):
    assert read(tmp_path, text) == [failed(100, 4, failed_after=0), failed(200, 6, failed_after=100), running(200, 90)]


@pytest.mark.parametrize(
    ("text", "records"),
    [
        ("hours,event,count\n100,Left,1\n100,Right,9\n", [failed(100, failed_after=0), running(100, 9)]),
        ("time,event,entry\n90,1,20\n80,0,30\n", [failed(90, entered=20), running(80, entered=30)]),
        ("start,stop,event\n20,90,1\n30,80,0\n", [failed(90, entered=20), running(80, entered=30)]),
        ("id,start,stop,event\n1,0,50,0\n1,50,90,1\n2,0,80,0\n", [failed(90), running(80)]),
        ("hours,status,failure mode\n90,F, Fan.\n80,S,none\n", [failed(90, cause="fan"), running(80)]),
        ("hours,mode\n90,fan\n80,censored\n", [failed(90, cause="fan"), running(80)]),
        ("hours,status,temp (°F)\n90,F,104\n", [failed(90, temperature=40)]),
        ("hours,status,T (°F)\n90,F,104\n", [failed(90, temperature=40)]),
        ("hours at start,hours at end,status\n20,90,F\n", [failed(90, entered=20)]),
        ("hours,status,kelvin\n90,F,313.15\n", [failed(90, temperature=40)]),
        ("hours,status\n90,F\n80,retired\n", [failed(90), running(80, retired=True)]),
        (
            "date,serial_number,failure,power_on_hours\n2020-01-01,A,0,1000\n2020-01-01,B,0,2000\n"
            "2020-01-11,A,1,1240\n2020-01-11,B,0,2240\n2020-01-11,C,0,100\n2020-01-21,B,0,2480\n2020-01-21,C,0,340\n",
            [failed(1240, entered=1000), running(2480, entered=2000), running(340)],
        ),
    ],
)
def test_the_other_layouts(tmp_path, text, records):
    assert read(tmp_path, text) == records


@pytest.mark.parametrize(
    "chart",
    [
        "Month,Shipped,{1},{2},Total\n{0},100,3,5,8\n{1},50,,2,2\nTotal,150,3,7,10\n",
        ",,Returns,Returns\nMonth,Shipped,{1},{2}\n{0},100,3,5\n{1},50,,2\n",
        "Ship month,Shipped,1,2\n{0},100,3,5\n{1},50,2,\n",
        "Ship month,Shipped,Month 1,Month 2\n{0},100,3,5\n{1},50,2,\n",
    ],
)
@pytest.mark.parametrize(
    "months",
    ["Nov 2022,Dec 2022,Jan 2023", "Nov-22,Dec-22,Jan-23", "2022-11,2022-12,2023-01", "11/1/2022,12/1/2022,1/1/2023"],
)
def test_shipments_against_returns_by_month(tmp_path, months, chart):
    text = chart.format(*months.split(","))
    assert read(tmp_path, text) == [
        failed(730, 3),
        failed(1460, 5),
        running(1460, 92),
        failed(730, 2),
        running(730, 48),
    ]


def test_the_user_says_what_is_not_understood(cli, tmp_path):
    text = "Betrieb,code,lot,site\n50,2,1,A\n100,1,9,A\n100,1,1,B\n"
    roles = {"betrieb": "days", "code": "status", "lot": "count", "site": "ignore"}
    assert read(tmp_path, text, columns=roles, failed=["2"]) == [failed(1200), running(2400, 10)]
    flags = [word for pair in roles.items() for word in ("--column", "=".join(pair))]
    done = cli("fit", "r.csv", *flags, "--failed", "2")
    assert (
        "Read r.csv: 11 channels in 3 rows, 1 failed, at 1,200 to 2,400 h" in done.out
        and "left out: 'site'" in done.out
    )
    assert "did you mean 'lot'" in cli("fit", "r.csv", "--column", "lott=count").err
    dated = "installed,failure date\n2020-01-01,2020-01-11\n2020-01-01,\n"
    assert read(tmp_path, dated, as_of="2020-01-31") == [failed(240), running(720)]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return book


@pytest.mark.parametrize("status", [True, False])
def test_survivors_and_failures_on_two_sheets(cli, status):
    survivors = [["hours", "count", "status"][: 2 + status], [4800, 20, "S"][: 2 + status]]
    failures = [["hours", "count", "status"][: 2 + status], [1200, 2, "F"][: 2 + status]]
    workbook("r.xlsx", About=[["Prepared by", "QA"]], Running=survivors, Failed=failures)
    found = cli("fit", "r.xlsx", "--json").json
    assert (found["channels"], found["failures"], found["read"][0]["left_out"]) == (22, 2, ["About"])


def test_sheets_that_may_overlap_must_be_named(cli):
    workbook("r.xlsx", All=[["hours", "status"], [100, "F"], [900, "S"]], RMA=[["hours", "status"], [100, "F"]])
    assert '--sheet "All" --sheet "RMA"' in cli("fit", "r.xlsx").err
    assert cli("fit", "r.xlsx", "--sheet", "all", "--json").json["channels"] == 2


@pytest.mark.parametrize(
    ("ages", "noted"), [("time\n100", True), ("time (h)\n100", False), ("hours\n100", False), ("time\n100 h", False)]
)
def test_ages_without_a_unit_are_pointed_out(tmp_path, caplog, ages, noted):
    assert read(tmp_path, ages.replace("\n", ",status\n") + ",F") == [failed(100)]
    assert ("are read as hours" in caplog.text) == noted


def test_a_number_format_shows_the_unit(tmp_path):
    book = workbook(tmp_path / "r.xlsx", r=[["time in service", "status"], [100, "F"], [250, "S"]])
    book["r"]["A2"].number_format = book["r"]["A3"].number_format = '0" days"'
    book.save(tmp_path / "r.xlsx")
    assert [one.hours for one in load_returns(tmp_path / "r.xlsx")] == [2400, 6000]


SAMPLES = [
    "sn,last inspected,hours,status,count,cause,celsius\nA,,900,F,1,fan,40\nB,100,500,F,2,cap,60\nC,,990,S,9,,40\n",
    "month,shipped,2023-02,2023-03\n2023-01,50,4,2\n2023-02,50,,1\n",
    "time,failures,survivors\n100,4,96\n200,6,90\n",
    "installed,removed,failed\n2020-01-01,2020-05-01,1\n2020-01-01,2021-05-01,0\n",
]


@given(
    st.sampled_from(SAMPLES),
    st.lists(st.tuples(st.integers(0, 100), st.integers(0, 3), st.text("019e-,.*F\n", max_size=3)), max_size=2),
)
def test_damaged_files_give_a_fit_or_our_error(tmp_path, text, cuts):
    for at, length, patch in cuts:
        text = text[:at] + patch + text[at + length :]
    with suppress(InputError):
        assert fit_returns(read(tmp_path, text)).answer["channel"]["failure_rate"] > 0
