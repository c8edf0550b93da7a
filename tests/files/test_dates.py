"""Dates in many spellings. Each is 14:30 on 31 March 2024, whose hour since 1970 `datetime` gives."""

import datetime as dt

import numpy as np
import pytest

from rotawatt import InputError
from rotawatt.readers.dates import read_dates
from rotawatt.readers.tables import text_table

HOUR = dt.datetime(2024, 3, 31, 14, 30, tzinfo=dt.UTC).timestamp() / 3600


def dates(*cells, **options):
    table = text_table("".join(f"x|{cell}\n" for cell in cells), "a.csv")
    return read_dates(table, table.rows, 1, **options)


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-31 14:30",
        "2024-03-31T16:30:00.000+02:00",
        "2024/03/31 14:30:00 UTC",
        "2024-03-31_14-30-00",
        "31.03.24 14:30",
        "31.03.2024 14.30.00",
        '"3/31/24, 2:30 PM"',
        "14:30 31/03/2024",
        "31/Mar/2024:07:30:00 -0700",
        "Sun Mar 31 14:30:00 2024",
        "Sun Mar 31 02:30:00 PM UTC 2024",
        "Sun Mar 31 2024 16:30:00 GMT+0200 (Central European Summer Time)",
        "March 31st 2024 at 2:30 p.m.",
        "31 марта 2024 г. 14:30",
        "31.03.2024 14:30 - 31.03.2024 14:45",
        "202403311430",
        "20240331T143000Z",
        "20240331:1430",
        "1711895400",
        "1711895400000000000",
        "45382.6041667",
    ],
)
def test_a_spelling(cell):
    assert dates(cell, "") == pytest.approx([HOUR, np.nan], abs=1e-6, nan_ok=True)


@pytest.mark.parametrize("cell", ["Mar-24", "March 24", "03/2024", "2024-03"])
def test_a_month_of_a_year(cell):
    assert dates(cell) == dt.datetime(2024, 3, 1, tzinfo=dt.UTC).timestamp() / 3600


def test_day_or_month_first_is_settled_by_the_column_or_refused():
    assert np.diff(dates("01/02/2024", "01/13/2024")) == 11 * 24
    assert np.diff(dates("01/02/2024", "02/02/2024", day_first=True)) == 24
    with pytest.raises(InputError, match="'01/02/2024' may mean"):
        dates("01/02/2024", "02/02/2024")


@pytest.mark.parametrize("cell", ["2024-02-30", "soon", "1.5", "14:30", "12", "21-Mar"])
def test_what_is_no_date(cell):
    with pytest.raises(InputError, match=r"row 2, column 2, .*is not a date"):
        dates("2024-02-28", cell)
