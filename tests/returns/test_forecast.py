"""The forecast of a fleet in the field, against closed forms and against fleets whose future is known."""

from pathlib import Path

import numpy as np
import pytest
from bench_returns import back_test
from scipy import stats

from rotawatt import InputError, forecast_returns

ONE_FAILURE = [{"hours": 5000, "failed": True, "count": 30}, {"hours": 10_000, "failed": False, "count": 1000}]


def test_a_constant_rate_gives_the_negative_binomial_law():
    """Failures at one age give a gamma law of the rate, and so a negative binomial one of the returns."""
    law = stats.nbinom(30.5, 1 / (1 + 1000 * 8760 / 10_150_000))
    answer = forecast_returns(ONE_FAILURE, "1 year", runs=10_000).answer
    assert answer["returns"].value == pytest.approx(law.mean(), abs=4 * law.std() / 100)
    found = answer["returns"].low, answer["returns"].high, answer["stock"]
    assert found == pytest.approx(law.ppf([0.05, 0.95, 0.95]), abs=1)


def test_the_stock_for_a_lead_time_and_the_requests_that_wait():
    """The same law over one lead time. A request is likelier under a high rate, which adds one to the gamma's shape."""
    odds = 1 / (1 + 1000 * 1000 / 10_150_000)
    answer = forecast_returns(ONE_FAILURE, 100_000, lead_time=1000, runs=4000).answer
    assert answer["stock"] == stats.nbinom.ppf(0.95, 30.5, odds)
    assert answer["waiting"].value == pytest.approx(stats.nbinom.sf(answer["stock"] - 1, 31.5, odds), rel=0.06)


def test_the_present_ages_set_the_forecast():
    """So many failures leave the law no doubt. Retired channels bring no returns."""
    law, dice = stats.weibull_min(4, scale=50_000), np.random.default_rng(0)
    ages, counts = np.unique(np.round(law.rvs(200_000, dice), -2).clip(100), return_counts=True)
    known = [{"hours": age, "failed": True, "count": count} for age, count in zip(ages, counts, strict=True)]
    known.append({"hours": 10, "failed": False, "count": 5000, "retired": True})
    fleet = [{"hours": 10_000, "failed": False, "count": 200}, {"hours": 40_000, "failed": False, "count": 100}]
    answer = forecast_returns(known + fleet, 8760, runs=500).answer
    mean = 200 * (1 - law.sf(18_760) / law.sf(10_000)) + 100 * (1 - law.sf(48_760) / law.sf(40_000))
    assert answer["returns"].value == pytest.approx(mean, rel=0.015) and answer["in_service"] == 300


def test_the_interval_for_years_4_and_5_covers_nine_times_in_ten():
    """Three standard errors of 100 fleets. The benchmark takes more."""
    assert back_test("wear, some 25 failures", fleets=100, runs=200) == pytest.approx(0.9, abs=0.09)


def test_the_command_says_how_far_it_reaches(cli):
    Path("r.csv").write_text("hours,status,count\n5000,F,1\n8000,F,2\n9000,F,3\n10000,S,200\n")
    assert "need --horizon" in cli("spares", "r.csv").err
    done = cli("spares", "r.csv", "--horizon", "20000 h", "--runs", "200", "--plot", "r.png")
    assert "30,000 h, 3 times the oldest" in done.out and "Read r.csv: 206 channels" in done.out
    with pytest.raises(InputError, match="runs = 0"):
        forecast_returns(ONE_FAILURE, 100, runs=0)
    with pytest.raises(InputError, match="no channel still runs"):
        forecast_returns([{"hours": 10, "failed": True}], 100)
