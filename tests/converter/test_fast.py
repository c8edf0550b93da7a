import math

import pytest
from scipy import stats

import rotawatt
from rotawatt import LimitError, MethodError
from rotawatt.solvers.converter.fast import engine
from support import assert_agrees, converter

WEAR = {"life": 60000, "shape": 4}


def test_the_work_does_not_grow_with_the_ticks():
    costs = [engine.cost(converter(4, 1, 2, wear=WEAR, rotation={"period": period}), math.inf) for period in (10, 1e-4)]
    assert costs[1] < 1.5 * costs[0]


def test_random_numbers_are_common_to_scenarios():
    """A second hot spare can only lengthen a history, if the channels have the same lives in both."""
    fewer, more = (engine.lifetimes(converter(2, hot, 0), 0, 0, 1000, math.inf) for hot in (1, 2))
    assert (more >= fewer * (1 - 1e-12)).all() and (more > fewer).any()


def test_plain_wear_against_the_binomial_of_a_weibull_law():
    scenario = converter(4, 2, 0, 1e-6, 40000, wear=WEAR)
    truth = stats.binom.sf(2, 6, -math.expm1(-0.04 - (40000 / 60000) ** 4))
    assert_agrees(rotawatt.run(scenario, "fast", runs=500_000).unreliability, truth)


@pytest.mark.parametrize(("method", "precision"), [("fast", 0.005), ("rare", 0.02)])
def test_one_seed_gives_one_result_whatever_the_workers(method, precision):
    scenario = converter(rotation={"period": 100}, switching={"on_failure": 1e-3})
    alone, shared = (rotawatt.run(scenario, method, precision=precision, seed=4, workers=count) for count in (1, 3))
    assert alone.to_dict() == shared.to_dict()
    assert precision / 3 < alone.unreliability.precision <= precision


def test_a_precision_that_the_cap_does_not_allow_is_said():
    result = rotawatt.run(converter(), "fast", precision=1e-4, runs=1000)
    assert result.runs == 1000 and "not reached within the cap of 1,000" in result.notes[0]


def test_endless_histories_are_refused():
    scenario = converter(rate=1e-12, wear={"life": 1e12, "shape": 2}, rotation={"period": 1, "queue": "least_run"})
    for method in ("des", "fast"):
        with pytest.raises(LimitError, match="--mission-only"):
            rotawatt.run(scenario, method)


def test_only_simpy_takes_a_policy():
    assert rotawatt.run(converter(), policy=lambda now: None, runs=10).method == "des"
    with pytest.raises(MethodError, match="use the des method"):
        rotawatt.run(converter(), "fast", policy=lambda now: None)


def test_a_tick_that_comes_only_after_a_failure_has_shortened_the_period():
    """The first period ends after `until`, and the second does not. The exact engine is the judge."""
    tables = {
        "switching": {"on_failure": 0.02, "off_failure": 0.02},
        "rotation": {"period": [5000, 100], "until": 4000},
    }
    scenario = converter(duration=5000, **tables)
    sampled, solved = (rotawatt.run(scenario, method, runs=20_000, mission_only=True) for method in ("fast", "exact"))
    assert_agrees(sampled.unreliability, solved.unreliability.value)
