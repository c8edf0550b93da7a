import math

import pytest
from scipy import optimize

from rotawatt import run
from rotawatt.studies.converter.tune import AS_WELL, tune
from support import assert_agrees, converter

WEARING = converter(4, 1, 2, 1e-6, 61320, wear={"life": 60000, "shape": 6}, switching={"on_failure": 1e-4})


def test_constant_rates_gain_nothing_whatever_the_sample():
    exact = tune(converter(switching={"on_failure": 0.01}, rotation={"period": 720})).answer
    assert (exact["rotate"], exact["period"], exact["reason"]) == (False, None, "nothing_to_gain")
    assert exact["gain"].high < 0 and "switching only adds failures" in exact["verdict"]
    assert not tune(converter(maintenance={"repair_time": 2000}), runs=200).answer["rotate"]
    assert "no cold spare" in tune(converter(cold=0)).answer["verdict"]


def test_wear_is_spread_and_simpy_confirms_the_gain():
    answer = tune(WEARING, runs=5000).answer
    assert answer["rotate"] and answer["reason"] == "wear" and "wear is spread" in answer["verdict"]
    assert answer["period_range"][0] <= answer["period"] <= answer["period_range"][1]
    rotated = WEARING.replace(rotation={"period": answer["period"]})
    assert_agrees(answer["unreliability"], run(rotated, "des", runs=400, mission_only=True).unreliability)
    assert answer["gain"].value == pytest.approx(
        1 - answer["unreliability"].value / answer["unreliability_without_rotation"].value
    )
    for risk, pays in ((answer["break_even"].low / 2, True), (min(1, 2 * answer["break_even"].high), False)):
        pair = (one.replace({"switching.on_failure": risk}) for one in (rotated, WEARING))
        turning, still = (run(one, "fast", runs=20_000, mission_only=True).unreliability.value for one in pair)
        assert (turning < still) == pays


def test_a_rare_hidden_failure_has_the_period_of_first_order_theory():
    """With one cold spare, Q ≈ Nλ·T·(the share of time without a sound spare, plus the risk of starting it)."""
    rate, standby, risk, repair, duration = 1e-8, 5e-9, 1e-6, 72, 43800
    scenario = converter(2, 0, 1, rate, duration, channel={"standby_rate": standby}, switching={"on_failure": risk})
    scenario = scenario.replace(maintenance={"repair_time": repair, "hidden_standby_failures": True})

    def theory(period):
        return 2 * rate * duration * (standby * period / 2 + (risk / period + 2 * rate + standby) * repair + risk)

    answer = tune(scenario, runs=5000).answer
    best = optimize.minimize_scalar(theory, bounds=(1, 1e4))
    assert answer["reason"] == "hidden_failures" and best.fun < 4e-9
    assert theory(answer["period"]) < (1 + AS_WELL) * best.fun
    assert answer["period_range"][0] < math.sqrt(2 * risk * repair / standby) < answer["period_range"][1]


def test_heavy_switching_failures_end_the_gain_from_wear():
    answer = tune(WEARING.replace({"switching.off_failure": 0.9}), runs=2000).answer
    assert not answer["rotate"] and answer["break_even"] is None


def test_the_reason_is_the_cause_that_carries_the_gain():
    scenario = converter(2, 0, 1, 2e-5, 43800, channel={"standby_rate": 1e-5}, wear={"life": 1e7, "shape": 2})
    scenario = scenario.replace(maintenance={"repair_time": 72, "hidden_standby_failures": True})
    assert (
        tune(scenario.replace({"switching.on_failure": 0.01}), "fast", runs=2000).answer["reason"] == "hidden_failures"
    )


def test_a_list_of_periods_does_not_stand_for_its_first():
    """Only the first is the best period. With the second, rotation ends at the first failure."""
    best = tune(WEARING, runs=5000).answer
    listed = tune(WEARING.replace(rotation={"period": [best["period"], 1e6]}), runs=5000).answer
    assert listed["period"] == best["period"] and listed["unreliability"] == best["unreliability"]
