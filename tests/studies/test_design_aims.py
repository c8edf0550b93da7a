"""design of one key, among ratings, and by cost, against closed forms."""

import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rotawatt import InputError, Scenario, advise, design, plot_study
from rotawatt.model.variants import rerated
from rotawatt.studies.searching.levers import first_that
from support import BASIC, converter

HOURS = 8760


@given(st.integers(1, 60), st.integers(0, 60), st.integers(-3, 70))
def test_the_search_finds_the_first_place_from_any_start(count, first, start):
    asked = []
    assert first_that(lambda place: asked.append(place) or place >= first, count, start) == min(first, count)
    assert len(asked) <= 14 and all(0 <= place < count for place in asked)


def test_the_least_mtbf_is_that_of_the_exponential_law():
    least = -HOURS / math.log(0.99)  # 871,613 h
    study = design(converter(1, 0, 0), target=0.99, vary="mtbf")
    assert least < study.answer["value"] == 880_000 and "at least 880,000 h" in study.answer["verdict"]
    assert study[study.chosen].value.item() == 880_000 and plot_study(study).get_xlabel() == "MTBF, h"


def test_the_longest_repair_is_that_of_a_two_state_chain():
    """Down for r in each 1/λ + r hours, so 1e-3 allows 10.01 h."""
    lone = converter(1, 0, 0, maintenance={"repair_time": 72, "repair": "exponential"})
    answer = design(lone, availability=0.999, vary="repair_time").answer
    assert (answer["value"], answer["change"]) == (10, '[maintenance]\nrepair_time = "10 h"')


def test_a_count_and_a_key_that_the_scenario_lacks():
    cold = converter(2, 0, 0, switching={"dropout": 0})
    assert design(cold, target=0.99, vary="cold").answer["value"] == stats.poisson.ppf(0.99, 2e-4 * HOURS)
    period = design(converter(1, 1, 0, 1e-5), target=0.999, vary="service_period").answer["value"]

    def failing(hours):
        visits, rest = divmod(HOURS, hours)
        return 1 - (1 - math.expm1(-1e-5 * hours) ** 2) ** visits * (1 - math.expm1(-1e-5 * rest) ** 2)

    assert failing(period) <= 1e-3 < failing(period + 100)


def test_a_sampled_value_is_on_the_safe_side():
    """The truth is 1 - exp(-(8760 / life)^2) = 0.1, at a life of 26,988 h. One interval in forty is too low."""
    worn = converter(1, 0, 0, channel={"failure_rate": 0}, wear={"life": 10_000, "shape": 2})
    lives = [design(worn, "fast", target=0.9, vary="life", runs=1000, seed=seed).answer["value"] for seed in range(8)]
    assert sum(life < 26_988 for life in lives) <= 1 and max(lives) <= 36_000


def test_a_key_that_cannot_reach_the_target_names_the_limit():
    answer = design(converter(1, 0, 0, control={"central_rate": 1e-5}), target=0.99, vary="failure_rate").answer
    assert (answer["reachable"], answer["value"], answer["limited_by"]) == (False, None, "control.central_rate")


RATED = Scenario(
    converter={"power": "6 kW"},
    channel={"rating": "3 kW", "mtbf": 1e5},
    switching={"dropout": 0},
    mission={"duration": HOURS},
)


def channels(kw):
    needed = math.ceil(6 / kw)
    return needed + stats.poisson.ppf(0.999, needed * 1e-5 * HOURS)


def test_the_best_rating_installs_the_least_power_or_costs_the_least():
    study = design(RATED, target=0.999, ratings=["1 kW", "2 kW", "6 kW"])
    assert list(study.installed) == [1000 * kw * channels(kw) for kw in (1, 2, 6)]
    assert (study.answer["rating"], study.answer["needed"]) == (1000, 6) and plot_study(study)
    priced = design(RATED, target=0.999, ratings={"1 kW": 200, "2 kW": 250, "6 kW": 900})
    assert list(priced.price) == [200 * channels(1), 250 * channels(2), 900 * channels(6)]
    assert priced.answer["rating"] == 2000


def test_another_rating_keeps_the_watts_of_the_load_and_of_the_battery():
    site = RATED.replace(
        profile={"demand": {"step": 12, "values": [0.5, 1]}}, battery={"reserve": 4}, throttle={"minimum": 1}
    )
    other = rerated(site, 2500)
    assert other.converter.needed == 3 and [7500 * share for share in other.demands] == pytest.approx([3000, 6000])
    assert 7500 * other.reserve == pytest.approx(24_000) and other.throttle.minimum == 2


def priced(downtime):
    upkeep, prices = {"repair_time": 100, "repair": "exponential"}, {"channel": 1000, "downtime": downtime}
    return converter(1, 0, 0, maintenance=upkeep, cost=prices, switching={"dropout": 0})


def test_the_lowest_cost_weighs_spares_against_downtime():
    """With k cold spares it is down about 8760 · 0.01^(k+1) / (k+1)! hours: 86, 0.43 and 0.0014."""
    assert [design(priced(price)).answer["cold"] for price in (1, 100, 10_000)] == [0, 1, 2]
    study = design(priced(1), availability=0.9999, by="cost")
    assert study.answer["cold"] == 1 and study.answer["cost"].value == pytest.approx(2000 + 876, rel=0.01)
    assert plot_study(study).get_ylabel().startswith("cost")


def test_advice_by_cost_rests_a_spare_unless_the_target_forbids():
    """A hot spare doubles the replacements. A cold one leaves a dropout at each failure."""
    hot = priced(0).replace({"converter.hot": 1, "switching.dropout": 0})
    cheap = advise(hot, by="cost").answer
    assert (cheap["hot"], cheap["reasons"]) == (0, ["cost"]) and "under cost.channel" in cheap["verdict"]
    risky = hot.replace({"switching.on_failure": 0.3, "converter.hot": 0, "converter.cold": 1})
    assert advise(risky, by="cost").answer["hot"] == 0
    safe = advise(risky, by="cost", target=0.95).answer
    assert (safe["hot"], safe["meets"]) == (1, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--vary", "period"], "neither more nor less"),
        (["--vary", "queue"], "is no number"),
        (["--vary", "modes.fan.life"], "has no [modes.fan]"),
        (["--vary", "reserv"], "did you mean 'reserve'"),
        (["--vary", "mtbf", "--min-hot", "1"], "goes with no option on spares"),
        (["--ratings", "1 kW,2 kW"], "give converter.power and channel.rating"),
        (["--ratings", "1,2 kW"], "give each value its unit"),
        (["--by", "cost"], "without a [cost] table"),
    ],
)
def test_an_aim_that_cannot_be_served_is_refused_with_its_cause(cli, options, words):
    Path("a.toml").write_text(BASIC)
    done = cli("design", "a.toml", "--target", "0.99", *options)
    assert done.status == 2 and words in done.err, done.err


def test_a_price_for_only_some_ratings_is_refused():
    with pytest.raises(InputError, match="for every rating, or for none"):
        design(RATED, target=0.99, ratings={"1 kW": 100, "2 kW": None})


def test_the_end_of_a_feeds_key_is_enough_if_only_one_feed_has_it():
    """With a generator that never fails, the converter is down for the part of each outage that outlasts the fuel."""
    feed = {"outage_rate": 1e-3, "outage_time": 5, "generator": {"on_failure": 0, "failure_rate": 1e-12, "fuel": 1}}
    site = converter(1, 0, 0, 1e-12, feeds={"A": feed})
    assert "raise --runs" in design(site, "fast", availability=0.999, vary="fuel", runs=200).answer["notes"][0]
    answer = design(site, "fast", availability=0.999, vary="fuel", runs=50_000).answer
    assert answer["key"] == "feeds.A.generator.fuel"
    assert 5 * math.log(5 / 1.005) < answer["value"] < 9  # 8.02 h; the safe side of the interval takes a little more
    feeds = {"A": feed | {"channels": [1]}, "B": feed | {"channels": [2]}}
    with pytest.raises(InputError, match=r"one of feeds.A.generator.fuel and feeds.B.generator.fuel"):
        design(converter(1, 1, 0, feeds=feeds), availability=0.999, vary="fuel")


def test_a_layout_without_a_hot_spare_is_marked_where_the_bus_is_not_described():
    study = design(converter(2, 0, 0, 1e-5), target=0.999)
    assert list(study.needs_hold_up) == list((study.hot == 0) & (study.cold > 0))
    assert "only if the bus holds up" in plot_study(study).get_legend_handles_labels()[1]
