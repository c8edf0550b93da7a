"""Profiles from files as people have them. Each expected value is what the test wrote into its file."""

import datetime as dt
import math
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rotawatt
from rotawatt import InputError
from support import BASIC

LOADS = [0.3, 0.45, 0.9, 0.6]


@pytest.fixture
def read(tmp_path, caplog):
    def load(text, quantity="demand", **options):
        caplog.clear()
        (tmp_path / "a.csv").write_text(text, "utf-8")
        return rotawatt.load_profile(tmp_path / "a.csv", quantity, **options)

    return load


def table(header, times, values=LOADS, mark=","):
    return "\n".join([header, *(f"{time}{mark}{value}" for time, value in zip(times, values, strict=True))]).strip()


def stamps(start, count, minutes=60, form="%Y-%m-%d %H:%M"):
    first = dt.datetime.fromisoformat(start)
    return [(first + dt.timedelta(minutes=minutes * k)).strftime(form) for k in range(count)]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("0.3\n0.45\n0.9\n0.6", {}),
        ("load\n0.3\n0.45\n0.9\n0.6\n", {}),
        ("0,3\n0,45\n0,9\n0,6", {}),
        ("Rack 7\n\nнагрузка, %\n30\n45\n90\n60", {}),
        ("load\n[%]\n30\n45\n90\n60", {}),
        ("30%\n45 %\n90%\n60%", {}),
        ("0.3,0.45,0.9,0.6", {}),
        (",load\n0,0.3\n1,0.45\n2,0.9\n3,0.6", {}),
        ('"","x"\n"1",0.3\n"2",0.45\n"3",0.9\n"4",0.6', {}),
        ("power (W)\n900\n1350\n2700\n1800", {"rating": "3 kW"}),
        ("Leistung [W];Ort\n900;A\n1.350;A\n2.700;A\n1.800;A", {"rating": 3000}),
        ('power_w\n900\n"1,350"\n"2,700"\n"1,800"', {"rating": 3000}),
        ("P_kW\n0.900\n1.350\n2.700\n1.800", {"rating": 3000}),
        ("900 W\n1.35 kW\n2.70 kW\n1800 W", {"rating": 3000}),
        ("0,9 kW\n1,35 kW\n2,7 kW\n1,8 kW", {"rating": 3000}),
        ("a,b\n1,0.3\n1,0.45\n1,0.9\n1,0.6", {"column": "B"}),
        ("1,0.3\n1,0.45\n1,0.9\n1,0.6", {"column": 2}),
    ],
)
def test_a_column_of_values(read, text, options):
    profile = read(text, step="6 h", **options)
    assert (list(profile.values), profile.step) == (LOADS, 6)


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("hour,load", [0, 6, 12, 18]),
        ("", [0, 6, 12, 18]),
        ("t,load", [6, 12, 18, 24]),
        ("time (min),load", [0, 360, 720, 1080]),
        ("time_s,load", [0, 21600, 43200, 64800]),
        ("day,load", [0, 0.25, 0.5, 0.75]),
        ("time,load", ["0 h", "6 h", "12 h", "18 h"]),
        ("time,load", ["00:00", "06:00", "12:00", "18:00"]),
        ("", ["6:00", "12:00", "18:00", "24:00"]),
        ("time,load", ["12:00 AM", "6:00 AM", "12:00 PM", "6:00 PM"]),
        ("time,load", ["12 AM", "6 AM", "12 PM", "6 PM"]),
        ("period,load", ["00:00-06:00", "06:00-12:00", "12:00-18:00", "18:00-24:00"]),
        ("hours,load", ["0-6", "6-12", "12-18", "18-24"]),
        ("from,to,load", ["0,6", "6,12", "12,18", "18,24"]),
        ("duration,load", [6, 6, 6, 6]),
        ("hours,load", [6, 6, 6, 6]),
        ("timestamp,load", [1_700_000_000 + 21600 * k for k in range(4)]),
        ("Time,load", [1_700_000_000_000 + 21_600_000 * k for k in range(4)]),
        ("date,load", [45000.5, 45000.75, 45001, 45001.25]),
        ("year,month,day,hour,load", ["2023,12,31,12", "2023,12,31,18", "2024,1,1,0", "2024,1,1,6"]),
        *(
            (header, stamps("2024-01-31 12:00", 4, 360, form))
            for header, form in [
                ("when,load", "%Y-%m-%dT%H:%M:%SZ"),
                (",load", "%Y-%m-%d %H:%M:%S.%f+02:00"),
                ("", "%d.%m.%Y %H:%M"),
                ("date,load", "%m/%d/%y %I:%M %p"),
                ("date,time,load", "%d/%m/%Y,%H:%M:%S"),
                ("time,load", "%a %d %b %Y %H:%M"),
                ("time(UTC),load", "%Y%m%d:%H%M"),
                ("TIMESTAMP,load", "%Y%m%d%H%M"),
                ("MESS_DATUM,load", "%Y%m%d%H"),
            ]
        ),
    ],
)
def test_even_times(read, header, times):
    profile = read(table(header, times))
    assert (list(profile.values), profile.step) == (LOADS, 6)


@pytest.mark.parametrize(
    ("times", "values", "steps"),
    [
        (["00:00", "07:30", "09:00", "18:00"], LOADS, (7.5, 1.5, 9, 6)),
        (["22:00", "06:00", "09:00", "18:00"], LOADS, (8, 3, 9, 4)),
        ([0, 7.5, 9, 18, 24], [*LOADS, 0.3], (7.5, 1.5, 9, 6)),
        ([0, 7.5, 9, 18, 30], [*LOADS, ""], (7.5, 1.5, 9, 12)),
        (["2023-01-01", "2023-02-01", "2023-03-01", "2023-04-01"], LOADS, (744, 672, 744, 720)),
        (["Jan", "Feb", "March", "April"], LOADS, (744, 672, 744, 720)),
    ],
)
def test_uneven_times(read, times, values, steps):
    profile = read(table("time,load", times, values))
    assert (list(profile.values), profile.steps) == (LOADS, steps)


@pytest.mark.parametrize("form", ["%m/%d/%Y %H:%M", "%d/%m/%Y %H:%M"])
def test_hours_settle_which_is_the_day_and_which_the_month(read, form):
    assert read(table("time,load", stamps("2024-01-01 12:00", 4, 360, form))).step == 6


def test_days_whose_hours_start_again_and_a_day_along_a_row(read):
    assert read(table("hour,load", [*range(1, 25)] * 2, LOADS * 12)).steps == (1,) * 48
    profile = read("hour,0,3,6,9,12,15,18,21\nload (%),30,45,90,60,30,45,90,60")
    assert (list(profile.values), profile.step) == (LOADS * 2, 3)


def test_a_log_with_the_newest_first_a_row_of_units_and_a_footer(read):
    rows = table("Logger 12;\nZeit;Last\n;%", stamps("2024-05-01", 4, 15)[::-1], ["60", "90,0", "45", "30"], ";")
    profile = read(rows + "\nMittel;56,25")
    assert (list(profile.values), profile.step) == (LOADS, 0.25)


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("temperature (C)", [-10, 35]),
        ("T (°F)", [14, 95]),
        ("temp_f", [14, 95]),
        ("TempF", [14, 95]),
        ("Ambient degF", [14, 95]),
        ("air temperature [K]", [263.15, 308.15]),
        ('"Температура, °С"', ["−10", "+35"]),
        ("outside", ["14 °F", "95 °F"]),
    ],
)
def test_a_temperature_has_the_unit_of_its_heading(read, heading, values):
    assert read(table(f"hour,{heading}", [0, 12], values), "ambient").values == (-10, 35)


def test_a_table_under_another(read):
    site = "Latitude: 45.0\nmonth,year\n1,2007\n2,2011\n3,2009\n"
    text = site + "time(UTC),T2m,RH\n20070101:0000,1.5,80\n20070101:0100,2.5,81\n20070101:0200,3.5,82\n\nT2m: air"
    assert read(text, "ambient").values == (1.5, 2.5, 3.5)


def test_each_quantity_finds_its_column(read):
    text = "time,load (%),humidity (%),wind (°),temperature (°C),dew point temperature\n0,30,80,9,20,1\n1,50,70,9,25,2"
    assert (read(text).values, read(text, "ambient").values) == ((0.3, 0.5), (20, 25))
    assert read(text, "ambient", column="dew point").values == (1, 2)


@pytest.mark.parametrize("code", ["99.9", "-9900", "-999", "-127", "unavailable", "", "NaN", "#N/A", "--"])
def test_a_missing_value_is_the_one_before_it(read, caplog, code):
    assert read(table("hour,temp", range(4), [20, 22, code, 21]), "ambient").values == (20, 22, 22, 21)
    assert f"1 h of 4 h (the first is {code!r} in row 4)" in caplog.text


def test_a_value_that_looks_like_a_code_is_kept_among_its_like(read, caplog):
    assert read("load (%)\n90\n99.9", step=1).values == (0.9, 0.999)
    assert read("temp (F)\n92\n99.5\n99.9", "ambient", step=1).values[-1] == pytest.approx(37.7222, abs=1e-4)
    assert read("load (%)\n30\n99.9", step=1).values == (0.3, 0.999)
    assert read("load (W)\n300\n400\n999\n350", step=6, rating="1 kW").values == (0.3, 0.4, 0.999, 0.35)
    assert caplog.text == ""
    assert read("load (W)\n300\n400\n999\n350", step=6, rating="1 kW", missing=[999]).values[2] == 0.4
    assert read("load (W)\n300\n400\n9999\n350", step=6, rating="1 kW").values[2] == 0.4


def test_rounded_times_are_even_and_far_dates_are_no_typical_year(read):
    assert read(table("hours,load", [f"{k / 12:.2f}" for k in range(288)], [0.5] * 288)).step == 5 / 60
    assert read("date,load\n2023-01-01,0.1\n2023-06-01,0.2\n2024-07-01,").steps == (151 * 24, 396 * 24)


def test_a_gap(read, caplog):
    times = stamps("2024-06-01", 12)
    profile = read(table("time,load", times[:4] + times[7:], [0.5] * 9))
    assert profile.steps == (1, 1, 1, 4, 1, 1, 1, 1, 1)
    assert "3 h of 12 h (the first gap follows row 5)" in caplog.text


@pytest.mark.parametrize(("day", "hours"), [("2024-03-31", [0, 1, 3, 4, 5, 6]), ("2024-11-03", [0, 1, 1, 2, 3, 4])])
@pytest.mark.parametrize("minutes", [[0], [0, 15, 30, 45]])
def test_the_clocks_change(read, day, hours, minutes):
    times = [f"{day} {hour}:{minute:02}" for hour in hours for minute in minutes]
    assert read(table("time,load", times, [0.5] * len(times))).steps == (1 / len(minutes),) * len(times)


def test_times_with_their_zone_need_no_guess(read, caplog):
    times = [f"2024-10-27T0{hour}:00+0{zone}:00" for hour, zone in ((1, 2), (2, 2), (2, 1), (3, 1))]
    assert (read(table("time,load", times)).step, caplog.text) == (1, "")


def typical_year():
    """Each hour's year, month, day, hour from 1 to 24, and temperature. Every month is from another year."""
    for hour in range(8760):
        day = dt.date(2001, 1, 1) + dt.timedelta(hour // 24)
        yield 1980 + 7 * day.month % 12, day.month, day.day, hour % 24 + 1, round(12 - 15 * math.cos(hour / 1394), 1)


@pytest.mark.parametrize(
    ("head", "row", "code"),
    [
        (
            '700000,"A PLACE",NC,-5.0,36.1,-79.9,273\nDate (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),Dry-bulb (C),'
            "Dry-bulb source,Dry-bulb uncert (code),Dew-point (C),Wdir (degrees)\n",
            "{1:02}/{2:02}/{0},{3:02}:00,0,{4},A,7,3.0,200\n",
            -9900,
        ),
        (
            "LOCATION,A place,-,DEU,IWEC Data,100000,52.4,13.4,1.0,49.0\nDESIGN CONDITIONS,0\nCOMMENTS 1,a text\n"
            "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n",
            "{0},{1},{2},{3},60,C9C9*0?9,{4},3.0,80,101000\n",
            99.9,
        ),
    ],
    ids=["TMY3", "EPW"],
)
def test_a_weather_file(read, caplog, head, row, code):
    hours = list(typical_year())
    expected = [hour[4] for hour in hours]
    hours[5000], expected[5000] = (*hours[5000][:4], code), expected[4999]
    profile = read(head + "".join(row.format(*hour) for hour in hours), "ambient")
    assert (list(profile.values), profile.step) == (expected, 1)
    assert len(caplog.messages) == 1 and f"the first is '{code}'" in caplog.text


def test_a_year_at_five_minute_steps(read):
    loads = [k % 97 for k in range(105_120)]
    profile = read(table("time,load (%)", stamps("2023-01-01", len(loads), 5), loads))
    assert (profile.period, profile.step, profile.values[-1]) == (8760, 5 / 60, loads[-1] / 100)


@pytest.mark.parametrize(
    "times",
    [
        [dt.datetime(2024, 2, 29, 12) + dt.timedelta(hours=6 * k) for k in range(4)],
        [dt.time(6 * k) for k in range(4)],
        [dt.timedelta(hours=6 * k + 6) for k in range(4)],
    ],
)
def test_a_workbook(tmp_path, times):
    book = openpyxl.Workbook()
    for row in [("time", "load"), *zip(times, LOADS, strict=True)]:
        book.active.append(row)
        book.active.cell(book.active.max_row, 2).number_format = "0%"
    book.save(tmp_path / "a.xlsx")
    profile = rotawatt.load_profile(tmp_path / "a.xlsx", "demand")
    assert (list(profile.values), profile.step) == (LOADS, 6)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("", {}, "is empty"),
        ("hour,load\n", {}, "has no rows of values"),
        ("load\nabout 0.3\n0.4", {"step": 1}, "row 2, column 1, 'about 0.3': must be a number"),
        ("0.3\n0.4", {}, "needs a step"),
        ("hour,load\n0,0.3\n1,0.4", {"step": 2}, "1 h apart, and step is 2 h"),
        ("hour,load\n0,30\n1,40", {}, "reaches 40, too much for a share"),
        ("hour,load (kW)\n0,3\n1,4", {}, "needs a rating"),
        ("hour,load (kVA)\n0,3\n1,4", {"rating": 5000}, "is in another unit"),
        ("hour,load (%)\n0,0.3\n1,0.4", {}, "never passes 1%"),
        ("hour,load (W)\n0,300\n1,4000", {"rating": 1000}, "row 3, column 2, '4000': comes to 4"),
        ("hour,load\n0,0.3\n1,-0.4", {}, "row 3, column 2, '-0.4'"),
        ("hour,load\n0,0.3\n1,high", {}, "row 3, column 2, 'high': must be a number"),
        ("hour,load\n0,0,3\n1,0,4", {}, "has no heading; if a decimal comma"),
        ("hours,load\n2,0.3\n6,0.4\n16,0.5", {}, "add up to 24, so head them 'duration' or 'start'"),
        ("hour,load\n0,0.3\n2,0.4\n1,0.5", {}, "row 4: its time is before that of row 3"),
        ("time,load\n8:00,0.3\n9:00,0.4\n8:30,0.5\n10:00,0.5", {}, "row 4: its time is before that of row 3"),
        ("time,load\n2024-06-01 1:00,0.3\n2024-06-01 1:00,0.4", {}, "row 3: its time is the same"),
        ("time,load\n2024-02-28,0.3\n2024-02-30,0.4", {}, "row 3, column 1, '2024-02-30': is not a date"),
        ("time,load\n01/01/2024,0.3\n02/01/2024,0.4\n03/01/2024,0.4", {}, "day/month or month/day"),
        ("hour,load\n0,0.3\n1,\n2,\n3,0.4", {}, "2 h of 4 h .*too much to fill"),
        ("hour,load A,load B\n0,0.3,0.3\n1,0.4,0.4", {}, "say with `column`.*'load A', 'load B'"),
        ("hour,load\n0,0.3\n1,0.4", {"column": "laod"}, "no such column; did you mean 'load'"),
        ("hour,temperature\n0,1\n1,2", {}, "say with `column`"),
        ("hour,temp\n0,290\n1,300", {"quantity": "ambient"}, 'say unit = "K"'),
        ("hour,temp\n0,20\n1,30", {"quantity": "ambient", "rating": 5}, "is for a demand"),
    ],
)
def test_what_is_refused(read, text, options, words):
    with pytest.raises(InputError, match=words):
        read(text, **options)


CELLS = [
    "time",
    "load",
    "temp (F)",
    "hour",
    "duration",
    "month",
    "day",
    "year",
    "",
    "0",
    "1",
    "0.5",
    "1e308",
    "-3",
    "x",
]
CELLS += ["24:00", "7:30", "2024-03-31 02:00", "9999-12-31", "1/2/24", "Jan", "99.9", "5%", "1.000", "²", "45000.5"]


@settings(max_examples=150)
@given(st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=3), max_size=5), st.sampled_from([None, 1]))
def test_any_table_gives_a_profile_or_our_error(tmp_path_factory, rows, step):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_text("\n".join(map(",".join, rows)), "utf-8")
    try:
        assert rotawatt.load_profile(path, "ambient", step=step).period > 0
    except InputError as error:
        assert "any.csv" in str(error)


def test_a_scenario_names_its_files_and_its_result_opens_without_them(cli):
    Path("site").mkdir()
    log = Path("site/log.csv")
    log.write_text("hour,power (kW),inlet (°F),outlet (°F)\n0,1,68,99\n8,1.5,,99\n16,0.5,86,99", "utf-8")
    Path("site/a.toml").write_text(
        BASIC + "[efficiency]\nrating = 1000\nload = [0.1, 1]\nefficiency = [0.9, 0.9]\n"
        '[profile.demand]\nfile = "log.csv"\n[profile.Ambient]\nFile = "log.csv"\ncolumn = "inlet"'
    )
    assert "is an input" in cli("run", "site/a.toml", "--out", log).err
    done = cli("run", "site/a.toml", "--method", "des", "--runs", 20, "--out", "saved.json", "--json")
    assert done.json["read"][0]["rating"] == 2000 and "no reading for 8 h" in done.json["notes"][0]
    log.unlink()
    profiles = rotawatt.load_result("saved.json").scenario.profile
    assert (profiles.demand.values, profiles.ambient.values, profiles.ambient.step) == (
        (0.5, 0.75, 0.25),
        (20, 20, 30),
        8,
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ('file = "none.csv"', "none.csv"),
        ("file = 3", "must be a file name"),
        ('file = "a.csv"\nvalues = [1]', "both file and values"),
        ('file = "a.csv"\ncolum = 2', "did you mean 'column'"),
        ('file = "a.csv"\nstep = -1', "step = -1"),
    ],
)
def test_a_bad_profile_table(cli, keys, words):
    Path("a.toml").write_text(f"{BASIC}[profile.demand]\n{keys}")
    done = cli("run", "a.toml")
    assert done.status == 2 and "a.toml: profile.demand: " in done.err and words in done.err
