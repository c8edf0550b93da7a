"""The fast engine in service and under real conditions, against closed forms and published figures."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

import rotawatt
from rotawatt.solvers.converter.fast import engine
from support import assert_agrees, converter


def missions(scenario, runs=50_000):
    return rotawatt.run(scenario, "fast", runs=runs, workers=1, mission_only=True)


def pair_mttf(rate, repair):
    """A cycle of a hot pair is a wait for either channel, then a fixed repair that the other may not outlast."""
    fatal = -math.expm1(-rate * repair)
    return (1 / (2 * rate) + fatal / rate) / fatal


@pytest.mark.parametrize(("method", "runs"), [("fast", 50_000), ("des", 300)])
def test_a_repaired_pair_has_the_mttf_of_the_renewal_formula(method, runs):
    scenario = converter(1, 1, 0, 1e-3, 1000, maintenance={"repair_time": 100})
    result = rotawatt.run(scenario, method, runs=runs, workers=1)
    assert_agrees(result.mttf, pair_mttf(1e-3, 100))
    assert result.points[-1, 0] > 2 * result.mttf.value and (np.diff(result.points[:, 1]) >= 0).all()
    alone = rotawatt.run(scenario, method, runs=runs, workers=1, mission_only=True)
    assert alone.mttf is None and (alone.unreliability, alone.service) == (result.unreliability, result.service)


def test_long_lives_are_sampled_fewer_times_and_that_is_said(monkeypatch):
    monkeypatch.setattr("rotawatt.studies.running.budget.STEPS", 5e4)
    result = rotawatt.run(converter(1, 1, 0, 1e-5, maintenance={"repair_time": 50}), "fast", runs=50_000)
    assert_agrees(result.mttf, pair_mttf(1e-5, 50))
    assert result.runs == 50_000 and any("the MTTF rests on" in note for note in result.notes)


@pytest.mark.parametrize("method", ["fast", "des"])
def test_lives_out_of_reach_give_no_mttf_and_a_note(method, monkeypatch):
    monkeypatch.setattr("rotawatt.studies.running.budget.STEPS", 1e4)
    result = rotawatt.run(converter(1, 3, 0, 1e-5, maintenance={"repair_time": 4}), method, runs=50)
    assert result.mttf is None and result.unavailability and any("too long" in note for note in result.notes)


@pytest.mark.parametrize("common", [False, True])
def test_channels_that_are_repaired_apart_are_down_as_a_binomial(common):
    """One channel with exponential repair is out at t with λ / (λ + μ) · (1 - exp(-(λ + μ) t))."""
    scenario = converter(3, 1, 0, 1e-3, 2000, maintenance={"repair_time": 200, "repair": "exponential"})

    def mean(of):
        return integrate.quad(lambda t: of(-math.expm1(-6e-3 * t) / 6), 0, 2000)[0]

    service = engine.Histories(scenario, 0, 2000, common)(0, 50_000).service.figures(scenario)
    assert_agrees(service.unavailability, mean(lambda out: stats.binom.sf(1, 4, out)) / 2000)
    assert_agrees(service.outages, mean(lambda out: stats.binom.pmf(1, 4, out) * 3e-3))
    assert_agrees(service.replacements, mean(lambda out: 4 * out / 200))


def test_yearly_visits_with_a_common_cause_against_quadrature():
    """IEC 61508-6, table B.3, prints 2.7e-3 for this 1oo2. The shock takes a lone survivor too."""
    scenario = converter(1, 1, 0, 5e-6, 87_600, common_cause={"beta": 0.1}, maintenance={"service_period": 8760})
    up = integrate.quad(lambda t: math.exp(-5e-7 * t) * (1 - math.expm1(-4.5e-6 * t) ** 2), 0, 8760)[0]
    assert round(1 - up / 8760, 4) == 2.7e-3
    assert_agrees(missions(scenario, 200_000).unavailability, 1 - up / 8760)


def test_dropouts_and_bus_faults_are_thinned_failures():
    """With repairs of no length to speak of, two channels are always on, and fail as a Poisson stream."""
    scenario = converter(2, 0, 2, switching={"dropout": 0.3}, common_cause={"bus_fault": 0.2})
    causes = missions(scenario.replace(maintenance={"repair_time": 0.01})).service.outage_causes
    assert_agrees(causes["bus_fault"], 2e-4 * 8760 * 0.2)
    assert_agrees(causes["dropout"], 2e-4 * 8760 * 0.8 * 0.3)


def test_a_stock_that_is_never_refilled_caps_the_replacements():
    """One channel and two in stock: the failures are Poisson until the third."""
    scenario = converter(1, 0, 0, 3e-4, maintenance={"repair_time": 0.01, "stock": 2, "lead_time": 1e6})
    assert_agrees(missions(scenario).replacements, stats.poisson.sf([0, 1], 3e-4 * 8760).sum())


def test_an_aged_channel_lives_on_the_condition_of_its_age():
    scenario = converter(2, 0, 0, wear={"life": 30_000, "shape": 3, "age": [20_000, 0]}, channel={"failure_rate": 0})
    life = stats.weibull_min(3, scale=30_000)
    assert_agrees(missions(scenario).unreliability, 1 - life.sf(28_760) / life.sf(20_000) * life.sf(8760))


@pytest.mark.parametrize("common", [False, True])
def test_a_year_at_five_minute_steps_ages_a_channel_by_the_sum_of_its_steps(common):
    celsius = 40 + 15 * np.sin(np.arange(105_120) * 2 * np.pi / 105_120) + 8 * np.sin(np.arange(105_120) / 46)
    wear, ambient = {"life": 60_000, "shape": 3, "halves_every": 10}, {"step": "5 min", "values": celsius.tolist()}
    scenario = converter(1, 0, 0, duration=13_140, wear=wear, channel={"failure_rate": 0}, profile={"ambient": ambient})
    age = (2 ** ((np.concatenate([celsius, celsius[:52_560]]) - 25) / 10)).sum() / 12
    found = engine.Histories(scenario, 0, math.inf, common)(0, 50_000).lives.unreliability()
    assert_agrees(found, stats.weibull_min.cdf(age, 3, scale=60_000))


def test_sleeping_channels_start_and_lose_energy_by_the_load():
    """Two 1 kW Titanium supplies: one carries 200 W for 16 h and loses 12.8 W; both carry 1 kW and lose 41.7 W."""
    scenario = converter(1, 0, 1, 1e-15, 240).replace(
        sleep={"load": 0.6},
        profile={"demand": {"step": [16, 8], "values": [0.2, 1.0]}},
        efficiency={"rating": 1000, "load": [0.1, 0.2, 0.5, 1.0], "efficiency": [0.90, 0.94, 0.96, 0.91]},
    )
    service = missions(scenario, 10).service
    assert service.energy_lost.value == pytest.approx((160 * 200 * (1 / 0.94 - 1) + 80 * 1000 * (1 / 0.96 - 1)) / 1000)
    assert service.starts.value == 10


@pytest.mark.parametrize("method", ["fast", "rare"])
def test_a_battery_without_feeds_delays_the_outage_by_its_reserve(method):
    """One channel fails at its rate, and the load then has 2,000 h of battery."""
    scenario = converter(1, 0, 0, 1e-5, 8760, battery={"reserve": 2000})
    found = rotawatt.run(scenario, method, runs=50_000 if method == "fast" else 2000, mission_only=True)
    assert_agrees(found.unreliability, -math.expm1(-1e-5 * 6760))


@pytest.mark.parametrize(
    "tables",
    [
        {"feeds": {"A": {"channels": [1], "outage_rate": 0.05, "outage_time": 1e-3}, "B": {"channels": [2]}}},
        {"converter": {"need": "load"}, "profile": {"demand": {"step": 10, "values": [1, 2]}}},
    ],
    ids=["feed", "load"],
)
def test_a_few_missions_allow_for_a_bunch_of_outages_that_none_had(tables):
    """Once channel 2 has failed, on average at mid-mission, an outage comes every 20 h."""
    scenario = converter(1, 1, 0, [1e-15, 1e-8], 10_000, cost={"outage": 100}).replace(tables)
    outages = missions(scenario, 1000).outages
    assert outages.low <= 1e-4 * 5000 / 20 <= outages.high


def test_a_few_missions_allow_for_a_long_outage_that_none_had():
    """The generator covers all but its start, unless it fails to: 0.002 of the calls then cost 20 h each."""
    generator = {"start_time": 0.02, "on_failure": 0.002, "failure_rate": 1e-9}
    feeds = {"A": {"outage_rate": 2.5e-4, "outage_time": 20, "generator": generator}}
    scenario = converter(1, 0, 0, 1e-12, 87_600, feeds=feeds, maintenance={"repair_time": 1})
    truth = (0.02 + 0.002 * 20) / (4000 + 20)
    found = [engine.Histories(scenario, seed, 87_600)(0, 30).service.figures(scenario) for seed in range(100)]
    assert sum(one.unavailability.low <= truth <= one.unavailability.high for one in found) >= 90


@pytest.mark.parametrize("method", ["des", "fast"])
def test_a_repair_that_ends_with_the_mission_is_not_counted(method):
    """The spare fails its test at 100 h, for certain, and its repair takes 20 h."""
    upkeep = {"test_period": 100, "repair_time": 20}
    for duration, replaced in ((120, 0), (121, 1)):
        scenario = converter(1, 0, 1, 1e-15, duration, maintenance=upkeep, switching={"off_failure": 1, "dropout": 0})
        assert rotawatt.run(scenario, method, runs=2, mission_only=True).replacements.value == replaced
