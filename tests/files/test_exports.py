"""Logs in the layouts of the programs that write them. Each file holds the same two days of load or of heat."""
# ruff: noqa: E501

import datetime as dt
import json
import math
import pickle
from pathlib import Path

import pytest

import rotawatt
from rotawatt import InputError
from rotawatt.model.values import limits
from support import BASIC, converter

FIRST = dt.datetime(2025, 5, 13, tzinfo=dt.UTC)
TIMES = [FIRST + dt.timedelta(hours=hour) for hour in range(48)]
WATTS = [round(500 - 300 * math.cos(hour * math.pi / 12)) for hour in range(48)]
DEGREES = [round(22 - 8 * math.cos(hour * math.pi / 12), 1) for hour in range(48)]


def log(head, row, foot="", hours=range(48)):
    """`row` is a format of the time t, the Unix time u, the hour h from 1, and the values in several units."""
    rows = []
    for hour in hours:
        t, w, c = TIMES[hour], WATTS[hour], DEGREES[hour]
        fields = {"t": t, "u": int(t.timestamp()), "h": t.hour + 1, "w": w, "kw": w / 1000, "pct": w / 10, "n": hour}
        fields |= {"half": w / 2, "total": 8000 + sum(WATTS[:hour]) / 1000, "c": c, "f": 32 + 1.8 * c}
        rows.append(row.format(**fields, tenths=round(10 * c), kelvin=c + 273.15, odd=hour % 3))
    return "\n".join([head, *rows, foot]).lstrip("\n")


@pytest.fixture
def read(tmp_path):
    def load(text, quantity="demand", **options):
        (tmp_path / "a.csv").write_text(text, "utf-8")
        return rotawatt.load_profile(tmp_path / "a.csv", quantity, **options)

    return load


def prometheus(*series):
    pairs = [[time.timestamp(), str(watts / len(series))] for time, watts in zip(TIMES, WATTS, strict=True)]
    result = [{"metric": {"__name__": "node_hwmon_power_watts", "instance": name}, "values": pairs} for name in series]
    return json.dumps({"status": "success", "data": {"resultType": "matrix", "result": result}})


ISO = "{t:%Y-%m-%d %H:%M:%S}"
KW = {"rating": "1 kW"}
GPUS = log(
    "timestamp, index, power.draw [W]", "{t:%Y/%m/%d %H:%M:%S}.120, 0, {half} W\n{t:%Y/%m/%d %H:%M:%S}.123, 1, {half} W"
)
ENTITIES = log("entity_id,state,last_changed", "sensor.rack_temperature,{c},{t:%FT%T}.000Z") + log(
    "", "sensor.rack_power,{w},{t:%FT%T}.000Z"
)
FLUX = "#group,false,false,true,true,false,false,true\n#datatype,string,long,dateTime:RFC3339,dateTime:RFC3339,dateTime:RFC3339,double,string\n#default,_result,,,,,,\n,result,table,_start,_stop,_time,_value,_field"
FLUX_ROW = ",,%s,2025-05-13T00:00:00Z,2025-05-15T00:00:00Z,{t:%%FT%%TZ},%s"
BY_DAY = "Date," + ",".join(f"{hour}:00" for hour in range(24)) + ",Total (kWh)"
BY_DAY += "".join(f"\n2025-05-{day}," + ",".join(str(watts / 1000) for watts in WATTS[:24]) + ",12" for day in (13, 14))

DEMANDS = {
    "nanoseconds": (log("name,time,power (W)", "rack,{u}000000000,{w}"), KW),
    "microseconds without headings": (log("", "{u}000000,{w}"), KW),
    "newest first": (log("Time,Power (W)", "{u}000,{w}", hours=range(47, -1, -1)), KW),
    "out of order and twice": (log("time,power (W)", ISO + ",{w}", hours=[*range(20, 48), *range(24)]), KW),
    "Grafana": (log('sep=,\n"Time","10.0.0.7:9100"', ISO + ",{kw} kW"), KW),
    "Grafana, a column each": (log("Time,PSU1 (W),PSU2 (W)", ISO + ",{half},{half}"), KW | {"column": [2, 3], "series": "sum"}),
    "Grafana, a row each": (log("Time,Metric,Value", ISO + ",a,{w}\n" + ISO + ",b,7"), KW | {"series": "A"}),
    "Home Assistant": (ENTITIES, KW),
    "nvidia-smi": (GPUS, KW | {"series": "sum"}),
    "nvidia-smi, one": (GPUS, {"rating": 500, "series": 1}),
    "Prometheus": (prometheus("a"), KW),
    "Prometheus, two": (prometheus("a", "b"), {"rating": 500, "series": "mean"}),
    "InfluxDB": (log(FLUX, FLUX_ROW % (0, "{w},power")) + "\n" + log(FLUX, FLUX_ROW % (1, "{c},temp")), KW),
    "Zabbix": (log("itemid,clock,value,ns", "40217,{u},{w}.0000,{w}599720"), KW),
    "upslog": (log("", "{t:%Y%m%d %H%M%S} 100 230.0 {pct} [OL] NA 50.0"), {"column": 5, "unit": "%"}),
    "NUT": (log("time,battery.charge,ups.load,ups.status", ISO + ",9{odd},{pct},OL"), {"unit": "percent", "rating": 900}),
    "IPMI": (log("IPMI timestamp,Instantaneous power reading", "{t:%a %b %d %H:%M:%S %Y},{w} Watts"), KW),
    "APC": (log("Network Management Card\tAOS\nName\tContact\nups7\tx\n\nDate\tTime\tVmin\t%Wout\tTupsC", "{t:%m/%d/%Y\t%T}\t229.{odd}\t{pct}\t{c}"), {}),
    "Green Button": (log("Name,Site 1\nAccount,0000\n\nTYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST", "Electric usage,{t:%F,%H:00,%H:59},{kw},kWh,$0.07"), KW),
    "Octopus": (log("Consumption (kWh), Estimated Cost (p), Start, End", "{kw}, 3.{odd}, {t:%FT%H}:00:00+01:00, {t:%FT%H}:59:59+01:00"), KW),
    "a meter's total": (log("time,meter (kWh)", ISO + ",{total:.3f}", "2025-05-15 00:00:00,8024.000"), KW),
    "a row for each day": (BY_DAY, KW | {"unit": "kWh"}),
    "hours that end": (log("Date,Hour Ending,Load (MW)", "{t:%m/%d/%Y},{h},{kw}"), {"rating": 1e6}),
    "a commented header": (log("# made by a script\n# time,load (%)", "{u},{pct}"), {}),
    "a header on each page": (log("time,load (%)", ISO + ",{pct}", hours=range(9)) + log("time,load (%)", ISO + ",{pct}", "Logger stopped", range(9, 48)), {}),
    "an event among the rows": (log("time,load (%)", ISO + ",{pct}", "Power failure", range(40)) + log("", ISO + ",{pct}", "Mean,50\nMax,80", range(40, 48)), {}),
    "a date beside hours": (log("date,time,load", "{t:%F},{h},{kw:.2E}"), {}),
    "a date beside HHMM": (log("date,time,load,tariff", "{t:%F,%H%M},{kw},peak"), {}),
    "OpenWeather's states": (log("dt,city_name,load (%),energy (kWh),weather_id", "{u},Bonn,{pct},1,80{odd}"), {}),
    "numbered parts of a day": (log("Settlement Date,Period,kWh", "{t:%d/%m/%Y},{h},{kw}"), KW),
    "ipmitool": (log("", ISO + ",PS1 Power,{half},Watts,ok\n" + ISO + ",PS2 Power,{half},Watts,ok"), KW | {"series": "sum"}),
    "a row of units": (log("Time,Power\n,W", "{u}000,{w}"), KW),
    "RRDtool": (log("        power", "{u}: {w:.4e}"), KW),
    "milliseconds since a start": ("time (ms),W\n" + "".join(f"{(100 + hour) * 3_600_000},{watts}\n" for hour, watts in enumerate(WATTS)), KW),
    "a time and a unit as headings": (log("ts,watts", "{u}000000,{w}"), KW),
    "a German time stamp": (log("Zeitstempel;Leistung (W)", "{t:%d.%m.%Y %H.%M};{w}"), KW),
    "hours without minutes": (log("period,MW", "{t:%FT%H},{kw}"), {"rating": 1e6}),
    "sadf": (log("# hostname;interval;timestamp;watts", "srv;3600;" + ISO + " UTC;{w}"), KW),
    "apcupsd": (log("DATE,LINEV,LOADPCT", ISO + " +0000,230,{pct}"), {}),
    "a total after each day": (log("date,time,kilowatt-hours", "{t:%F,%H:%M},{kw}", "2025-05-14,Total,12").replace("\n2025-05-14,00", "\n2025-05-13,Total,12\n2025-05-14,00"), KW),
    "a meter's constant": (log("time,kWh,multiplier", ISO + ",{half},0.002"), KW | {"unit": "0.002 kWh"}),
    "series without names": (GPUS.replace(" index,", "").replace(" 0,", "").replace(" 1,", ""), KW | {"series": "sum"}),
    "a time that is named": (log("stamp,x,load (%)", "{n},{odd},{pct}"), {"time": "stamp"}),
    "seconds without a unit": (log("time,load (%)", "{n}00,{pct}"), {"step": 1}),
}  # fmt: skip

AMBIENTS = {
    "NOAA LCD": (log("STATION,DATE,REPORT_TYPE,HourlyDryBulbTemperature,DailyAverageDryBulbTemperature", "U1,{t:%FT%T},FM-15,{c},\nU1,{t:%FT%T},SOD,,21"), {"column": "HourlyDryBulbTemperature"}),
    "Open-Meteo": (log("latitude,timezone\n37.5,GMT\n\ntime,temperature_2m (°C)", "{t:%FT%H:%M},{c}", "\ntime,temperature_2m_max (°C)\n2025-05-13,30\n2025-05-14,30"), {}),
    "DWD": (log("STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor", "    433;{t:%Y%m%d%H};    3;  {c};  8{odd}.0;eor"), {}),
    "KNMI": (log("# T : in 0.1 degrees\n# STN,YYYYMMDD,   HH,    T\n", "  260,{t:%Y%m%d},  {h},  {tenths}"), {"unit": "0.1 °C"}),
    "NASA POWER": (log("-BEGIN HEADER-\nDates (month/day/year): 05/13/2025\n-END HEADER-\nYEAR,MO,DY,HR,T2M", "{t:%Y,%m,%d,%H},{c}"), {}),
    "Iowa ASOS": (log("station,valid,tmpf", "DSM,{t:%F %H}:54,{f:.2f}"), {}),
    "Campbell TOA5": (log('"TOA5","CR1000","1234"\n"TIMESTAMP","RECORD","AirTemp_Avg"\n"TS","RN","Deg F"\n"","","Avg"', '"' + ISO + '",{n},{f:.2f}'), {}),
    "HOBO": (log('"Plot Title: 7"\n"#","Date Time, GMT-05:00","Temp, °F (LGR S/N: 204)","Stopped"', "{n},{t:%m/%d/%y %I:%M:%S %p},{f:.2f},"), {}),
    "Home Assistant": (ENTITIES, {}),
    "hwmon": (log("time,temp1_input", "{u},{tenths}00"), {"unit": "m°C"}),
    "ERA5": (log("valid_time,t2m", ISO + ",{kelvin:.2f}"), {"unit": "K"}),
    "tenths in the heading": (log("date,temperature (0.1 °C)", ISO + ",{tenths}"), {}),
    "ten times in the heading": (log("date,temperature (°C x10)", ISO + ",{tenths}"), {}),
    "a height in the heading": (log("date,air 0.1 m above ground (°C)", ISO + ",{c}"), {}),
    "a column of units": (log("date,value,unit", ISO + ",{f:.2f},°F"), {}),
    "a column of its own units": (log("date,temp,temp_unit,wind_unit", ISO + ",{f:.2f},F,K"), {}),
    "an ordinal sign for degrees": (log("date,Temp (ºF)", ISO + ",{f:.2f}"), {}),
    "a set point beside it": (log("date,Temp Setpoint (°C),Room (°C)", ISO + ",21,{c}"), {}),
    "a year of two digits": (log("year,month,day,hour,temp", "{t:%y,%m,%d,%H},{c}"), {}),
    "a year of two digits, first": (log("time,temp", "{t:%y-%m-%d %H:%M},{c}"), {}),
    "TMY2": (log(" 99990 A PLACE                TX  -6 N 27 10 W  97 20    12", " {t:%y%m%d}{h:02}" + "0" * 58 + "{tenths:04}" + "A7" * 35 + "7"), {}),
    "EPW of year 0": (log("LOCATION,A,-,DEU,IWEC,1,52.4,13.4,1.0,49.0\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31", "0,{t:%m,%d},{h},0,?9,{c},3.0,80"), {}),
}  # fmt: skip


@pytest.mark.parametrize("name", DEMANDS)
def test_a_log_of_the_load(read, name):
    text, options = DEMANDS[name]
    profile = read(text, **options)
    assert profile.step == 1
    assert profile.values == pytest.approx([watts / 1000 for watts in WATTS])


@pytest.mark.parametrize("name", AMBIENTS)
def test_a_log_of_the_heat(read, name):
    text, options = AMBIENTS[name]
    profile = read(text, "ambient", **options)
    assert profile.step == 1
    assert profile.values == pytest.approx(DEGREES, abs=1e-9)
    assert profile.start[5:13] == "05-13T00"


HEAT = {"quantity": "ambient"}
PROBE = log("time,cabinet (°C)", ISO + ",{c}")
STOPS = {
    "°F": (log("DATE,temperature", ISO + ",{f:.1f}"), HEAT, 'say unit = "°C" or "°F"'),
    "a cold place's °F": (log("DATE,TAVG", ISO + ",{c:.0f}"), HEAT, 'say unit = "°C" or "°F"'),
    "a winter's °F": (log("time,temp", "{t:%Y-01-%d %H:%M},{c}"), HEAT, 'say unit = "°C" or "°F"'),
    "an arctic year's °F": ("month,temp\nJan,-12\nApr,4\nJul,41\nOct,20", HEAT, 'say unit = "°C" or "°F"'),
    "tenths": (log("date,value", ISO + ",{tenths}"), HEAT, "tenths"),
    "tenths headed °C": (log("date,T (°C)", ISO + ",{tenths}"), HEAT, "which no room has.*tenths"),
    "a spike": (PROBE.replace("12:00:00,30.0", "12:00:00,70", 1), HEAT, r"row 14.*missing = \[70\]"),
    "% or W": (log("time,ups.load", ISO + ",{pct}"), {"rating": 900}, 'say unit = "W" or "%"'),
    "% with a rating": (log("time,load (%)", ISO + ",{pct}"), KW, "`rating` cannot apply"),
    "shares with a rating": (log("time,load", ISO + ",{kw}"), {"rating": "50 kW"}, "`rating` cannot apply"),
    "shares or kW": (log("time,load", ISO + ",{kw}"), {"rating": "2 kW"}, 'say unit = "kW" or "share"'),
    "kW headed W": (log("time,load (W)", ISO + ",{kw}"), KW, "never passes 0.08% of the rating"),
    "an overload or a code": ("hour,load (W)\n0,300\n1,999\n2,300", {"rating": 600}, r"missing = \[999\]"),
    "series": (GPUS, KW, "2 series, by 'index': '0', '1'; choose one with `series`"),
    "series that are not named": (GPUS.replace("index", "x"), KW, "2 series, by 'x'"),
    "series at their own times": (
        log("time,where,W", "{t:%F %H}:00,left,{w}\n{t:%F %H}:3{odd},right,9"),
        KW,
        "2 series, by 'where'",
    ),
    "series one after the other": (
        log("time,where,W", ISO + ",left,{w}") + log("", "{t:%F %H}:30:00,right,{w}"),
        KW,
        "2 series, by 'where'",
    ),
    "°F in a title": (log("Units,Fahrenheit\nSerial,7\n\ntime,temp", ISO + ",{c}"), HEAT, 'say unit = "°C" or "°F"'),
    "°F in a comment": (log("# all in °F\ntime,temp", ISO + ",{c}"), HEAT, 'say unit = "°C" or "°F"'),
    "a winter's tenths headed °C": (
        "date,T (°C)\n2025-01-01,-30\n2025-01-02,40\n2025-01-03,95",
        HEAT,
        "as no room.*tenths",
    ),
    "two temperatures": (log("time,air (°C),cpu temp (°C)", ISO + ",{c},50"), HEAT, "say with `column`"),
    "series without names": (DEMANDS["series without names"][0], KW, "2 rows for each time"),
    "a multiplier": (DEMANDS["a meter's constant"][0], KW, "'multiplier' may scale the values"),
    "a scale that is not known": (PROBE, HEAT | {"unit": "1/16 °C"}, "must be one such as"),
    "a bare load beside watts": (log("time,watts,cpu load", ISO + ",{w},0.3"), KW, "say with `column`"),
    "some other percentage": (log("time,battery (%),output", ISO + ",100,{pct}"), {}, "say with `column`"),
    "a ramp or a total": (log("time,kWh", ISO + ",{kw}", hours=range(12)), KW, '"total" or "per interval"'),
    "a probe's 0": (PROBE.replace("06:00:00,22.0", "06:00:00,0", 1), HEAT, r"missing = \[0\]"),
    "ten seconds or hours": (log("time,load", "{n}0,{kw}"), {}, "10 apart.*`step`"),
    "JSON lines": ('{"time": 1}\n{"time": 2}', {}, "JSON of a kind that is not read"),
    "kW or kWh": (log("time,consumption", ISO + ",{kw}"), KW, "may be an energy"),
    "series in a query": (prometheus("a", "b"), KW, "2 series, by 'label instance'"),
    "no such series": (GPUS, KW | {"series": "gpu9"}, "no row has this name"),
    "several units": (log("time,value,unit", ISO + ",{w},W", "2025-05-15 00:00:00,1,kW"), KW, "several units"),
    "most rows lost": ("time,load\n0:00,0.1\n1:00,0.1\n2:00,0.1\n" + "late,0.9\n" * 6, {}, "row 5, column 1, 'late'"),
    "mostly filled": (log("time,load", ISO + ",{kw}", "2025-12-01 00:00:00,0.1"), {}, "too much to fill; say gaps"),
    "seconds or hours": ("time,load\n0,0.1\n300,0.2\n600,0.3\n900,0.2", {}, "300 apart.*`step`"),
    "other JSON": ('{"hourly": {"time": [1, 2]}}', {}, "JSON of a kind that is not read.*EPW, TMY2"),
    "XML": ('<?xml version="1.0"?>\n<feed/>', {}, "is XML or HTML.*EPW, TMY2"),
    "a unit of the other quantity": (PROBE, HEAT | {"unit": "kW"}, "unit = 'kW': must be one such as °C"),
}


@pytest.mark.parametrize("name", STOPS)
def test_two_readings_stop_with_the_key_that_settles_them(read, name):
    text, options, words = STOPS[name]
    with pytest.raises(InputError, match=words):
        read(text, **options)


def test_the_keys_settle_them(read):
    days = "date,load\n01/01/2024,0.3\n02/01/2024,0.4\n03/01/2024,0.4"
    assert (read(days, day_first=True).period, read(days, day_first=False).period) == (72, 91 * 24)
    silent = STOPS["mostly filled"][0]
    assert (read(silent, gaps="skip").period, read(silent, gaps="hold").period) == (49, 202 * 24 + 1)
    spiked = STOPS["a spike"][0]
    assert [read(spiked, "ambient", missing=codes).values[12] for codes in ([70], [])] == [DEGREES[11], 70]


def test_an_energy_is_spread_over_its_own_interval(read):
    assert read("duration,energy (kWh)\n2,1\n10,5\n4,2", rating=1000).values == (0.5,) * 3
    assert read("month,energy (kWh)\n2023-01,372\n2023-02,336\n2023-03,372", rating=1000).values == (0.5,) * 3
    assert set(read(log("time,kWh", ISO + ",0.5", hours=[*range(20), *range(23, 48)]), rating=1000).values) == {0.5}


def test_energies_that_only_rise_are_what_the_unit_says(read):
    ramp = "hour,energy\n" + "\n".join(f"{hour},{hour / 10}" for hour in range(6))
    assert read(ramp, rating=1000, unit="kWh total").values == (0.1,) * 5
    assert read(ramp, rating=1000, unit="kWh per interval").values == (0, 0.1, 0.2, 0.3, 0.4, 0.5)


@pytest.mark.parametrize(("title", "tail"), [("time (mm:ss)", ""), ("time", ".0")])
def test_minutes_and_seconds(read, title, tail):
    rows = [f"{clock}{tail},0.5" for clock in ("10:00", "10:30", "11:00", "11:30")]
    assert 3600 * read("\n".join([f"{title},load", *rows])).period == pytest.approx(120)


def test_a_log_past_the_limit_is_refused_with_what_to_do(read):
    with pytest.raises(rotawatt.LimitError, match=r"rows in .*; export means over a longer step"):
        read("1\n" * (limits.PROFILE_STEPS + 1), step=1)


def test_a_hot_day_is_no_code_and_a_late_thousands_point_is_no_decimal(read):
    assert read("hour,temp (°F)\n0,59\n8,99\n16,68", "ambient").values[1] == pytest.approx(335 / 9)
    rows = [f"{hour};{300 + hour}" for hour in range(500)]
    assert read("\n".join(["hour;load (W)", *rows, "500;1.350"]), rating=1500).values[-1] == 0.9


def test_a_probes_reset_is_no_reading(read):
    values = read(PROBE.replace("12:00:00,30.0", "12:00:00,85").replace(",14.0", ",85.0", 1), "ambient").values
    assert (max(values), values[0], values[12]) == (DEGREES[11], DEGREES[1], DEGREES[11])


@pytest.mark.parametrize("odd", ["85,good", "0,bad", "30s,good"])
def test_a_false_reading_in_a_daily_log_is_none(read, odd):
    cells = ["20,good", "21,good", odd, "22,good"]
    rows = [f"2025-07-0{day},{cell}" for day, cell in enumerate(cells, 1)]
    assert read("\n".join(["date,temp (°C),quality", *rows]), "ambient").values == (20, 21, 21, 22)


def test_the_two_corners_of_a_step_are_one_series(read):
    rows = [f"2025-07-01 0{hour}:00:00,{hour}0\n2025-07-01 0{hour}:59:59,{hour}0" for hour in range(1, 7)]
    assert read("\n".join(["time,load (%)", *rows[:-1], "2025-07-01 06:00:00,"])).mean == pytest.approx(0.3)


def test_a_short_log_of_changes_does_not_last_all_day(read):
    seconds = [0, 70, 79, 104, 136, 160, 300]
    for form in ("%FT%TZ", "%T"):
        rows = [f"{FIRST + dt.timedelta(seconds=second):{form}},0.5" for second in seconds]
        assert 300 < 3600 * read("\n".join(["time,load", *rows])).period < 400


def test_a_typical_year_whose_midnight_is_the_next_days(read):
    ends = [dt.datetime(2001, 1, 1, 1) + dt.timedelta(hours=hour) for hour in range(8760)]
    years = [1980 + 7 * (end - dt.timedelta(hours=1)).month % 12 for end in ends]
    rows = [f"{end:%m/%d}/{year + (end.year - 2001)},{end:%H:%M},10.5" for end, year in zip(ends, years, strict=True)]
    profile = read("\n".join(["Date (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C)", *rows]), "ambient")
    assert (profile.step, profile.period) == (1, 8760)


def lined_up(demand, ambient):
    return converter().replace({"profile.demand": demand, "profile.ambient": ambient})


@pytest.mark.parametrize(
    ("start", "other", "hours", "first"),
    [
        ("2024-07-01 20:00", "2024-07-01 08:00", 24, 12),
        ("2024-07-01 20:00", "1999-02-11 08:00", 48, 12),
        ("20:00", "2024-07-01 08:00", 24, 12),
        ("2024-07-01 20:00+02:00", "2024-07-01 08:00Z", 24, 10),
        ("2024-07-01 20:00", "2001-01-01 00:00", 8760, 181 * 24 + 20),
        ("2024-01-02 00:00", "2001-07-01 00:00", 8760, 185 * 24),
        (None, "2024-07-01 08:00", 24, 0),
    ],
)
def test_logs_line_up_by_time_of_day_and_year(start, other, hours, first):
    """The ambient counts its own hours, in hundredths of a degree."""
    ambient = {"step": 1, "values": [hour / 100 for hour in range(hours)], "start": other}
    scenario = lined_up({"step": 12, "values": [0.2, 1], "start": start}, ambient)
    assert [scenario.conditions(time).ambient for time in (0, 1, hours)] == [
        first / 100,
        (first + 1) / 100,
        first / 100,
    ]
    assert rotawatt.Scenario.from_dict(scenario.to_dict()) == scenario


def test_lining_up_splits_a_step_and_ends_with_a_whole_day():
    ambient = {"step": 6, "values": [10, 20, 30, 40, 50], "start": "00:00"}
    profile = lined_up({"step": 12, "values": [0.2, 1], "start": "08:00"}, ambient).profile.ambient
    assert (profile.step, profile.values) == ((4, 6, 6, 6, 2), (20, 30, 40, 10, 20))


def test_an_answer_says_what_was_read(cli):
    Path("a.csv").write_text(ENTITIES)
    Path("a.toml").write_text(f'{BASIC}[profile.demand]\nfile = "a.csv"\nrating = "1 kW"')
    line = "Read a.csv: demand from 'state' of 'sensor.rack_power' in W, of 1000 W; 2 d from 2025-05-13 00:00 UTC in steps of 1 h; 20% to 80%, mean 50%; 48 rows, 48 left out."
    command = ("run", "a.toml", "--method", "des", "--runs", 2, "--mission-only")
    assert line in cli(*command).out
    (facts,) = cli(*command, "--json").json["read"]
    assert facts | {"text": line, "column": ["state"], "unit": "W", "span": 48, "step": 1, "range": [0.2, 0.8]} == facts
    assert (facts["mean"], facts["rows_left_out"]) == (pytest.approx(0.5), 48)


def test_a_long_profile_is_shared_by_variants_and_pickled_without_its_edges():
    scenario = converter().replace({"profile.demand": {"step": 1, "values": [hour / 1e4 for hour in range(10_000)]}})
    profile = scenario.profile.demand
    assert scenario.replace({"mission.duration": 5}).profile.demand is profile
    assert profile.edges[-1] == 10_000
    assert len(pickle.dumps(profile)) < 10 * 10_000
    assert {pickle.loads(pickle.dumps(profile))} == {profile}
    with pytest.raises(InputError, match="value 201 is nan"):
        profile.replace(values=[0.5] * 200 + [math.nan, 0.5])
