"""Branching histories, against plain ones where failures are common and against known answers where they are not."""

import math

import pytest
from system_support import alike, make, random_system

from rotawatt import LimitError, run_system
from rotawatt.model.values import limits
from support import assert_agrees

FOUR = make("2 of (a, b, c, d)", 8760, **alike("abcd", {"mtbf": 125_000, "repair_time": 6}))


@pytest.fixture(autouse=True)
def short_trials(monkeypatch):
    monkeypatch.setattr("rotawatt.solvers.system.rare._TRIAL_WORK", 1e5)


@pytest.mark.parametrize("seed", range(16))
def test_random_systems_agree_with_plain_histories(seed):
    system = random_system(seed, maintained=True).replace({"mission.duration": 500})
    rare, plain = run_system(system, "rare", runs=2000), run_system(system, "fast", runs=20_000, mission_only=True)
    for name in ("unreliability", "unavailability", "interruptions", "failures"):
        assert_agrees(getattr(rare, name), getattr(plain, name))


def test_auto_gives_a_rare_failure_and_the_exact_availability():
    """Three of four are out for 4q³ of the time, and go out at 12λq² an hour; q = λτ, less a start of under τ."""
    result, q = run_system(FOUR, runs=5000, mission_only=True), 6 / 125_006
    assert result.method == "rare" and "unavailability" in result.exact_figures and not result.doubts
    assert result.unavailability.value == pytest.approx(4.4206e-13, rel=1e-4, abs=0)
    assert_agrees(result.unreliability, 12 / 125_000 * q**2 * (8760 - 4))
    assert result.unreliability.precision < 0.05 and result.unreliability.high <= result.interruptions.high
    assert {row.rank for row in result.ranking} == {1}


def test_the_fleet_has_its_own_service_life():
    system = FOUR.replace(fleet={"size": 10, "service_life": 87_600})
    found = run_system(system, "rare", runs=5000).fleet_failures
    assert_agrees(found, run_system(system, "exact").fleet_failures)
    assert found.precision < 0.05


@pytest.mark.parametrize("gap", ["0.02 s", 0])
def test_short_gaps_do_not_hide_rare_long_outages(gap):
    """The pair is down for q² of the time, less its start, and two mains failures a year make gaps of 4 ms."""
    elements = alike(["t1", "t2"], {"mtbf": 2e6, "repair_time": 72})
    elements |= {"mains": {"failure_rate": 2 / 8760, "repair_time": 4}}
    elements |= {"ups": {"failure_rate": 1e-15, "transfer_time": "0.004 s"}}
    system = make("(t1 or t2) and (mains or ups)", 8760, gap, **elements)
    truth = (72 / 2e6) ** 2 * (1 - 48 / 8760) + 2 * 0.004 / 3600 / 8760
    found = run_system(system, runs=2000, mission_only=True).unavailability
    assert_agrees(found, truth)
    assert found.precision < 0.05
    plain = run_system(system, "fast", runs=20_000, mission_only=True).unavailability
    assert plain.value < truth / 5 and plain.high > truth


def test_one_crew_and_three_spares():
    """In the long run the birth-death chain is down for 5·4·3·2·(λτ)⁴; the start is a thousandth of the mission."""
    system = make("2 of (a, b, c, d, e)", 87_600, **alike("abcde", {"mtbf": 240_000, "repair_rate": 1 / 24}))
    found = run_system(system.replace({"maintenance.crews": 1}), "rare", runs=4000).unavailability
    assert_agrees(found, 120e-16)
    assert found.precision < 0.1


def test_a_cold_spare_that_must_die_young():
    """Two Weibull lives of shape k sum to less than a small t with Γ(1+k)²/Γ(1+2k) · (t/life)^2k."""
    wear = {"wear": {"life": 20_000, "shape": 4}}
    system = make("a or b", 1000, a=wear, b=wear | {"transfer_time": 0, "standby_rate": 0})
    found = run_system(system, "rare", precision="5%").unreliability
    assert_agrees(found, math.gamma(5) ** 2 / math.gamma(9) * 0.05**8)
    assert found.precision <= 0.05


def resting(life, shape):
    return {"wear": {"life": life, "shape": shape}, "transfer_time": 0, "standby_rate": 0}


def test_a_source_that_wears_out_only_in_its_second_call():
    """It runs for 10 h at each of a Poisson number of calls, and nature has two in under one history of 1e10."""
    calls = 1e-9 * 8760
    system = make("a or b", 8760, a={"failure_rate": 1e-9, "repair_time": 10}, b=resting(22, 25))
    truth = sum(calls**k / math.factorial(k) * -math.expm1(-((10 * k / 22) ** 25)) for k in (1, 2, 3))
    found = run_system(system, "rare", runs=40_000).unreliability
    assert found.value == pytest.approx(truth, rel=0.2, abs=0) and found.precision < 0.2


def test_a_source_that_wears_out_only_in_a_very_long_repair():
    """The mean of (R / life)^20 over an exponential R is 20! (mean / life)^20, from repairs of 20 times the mean."""
    system = make("a or b", 87_600, a={"failure_rate": 1e-9, "repair_rate": 0.1}, b=resting(1000, 20))
    found = run_system(system, "rare", runs=40_000).unreliability
    assert found.value == pytest.approx(8.76e-5 * math.factorial(20) * 0.01**20, rel=0.2, abs=0)
    assert found.precision < 0.2


def test_a_gap_that_only_a_run_of_failed_replacements_outlasts():
    """Three in a row are failed from the start with q³, and only those are out for longer than the gap."""
    system = make("a", 100, 25, a={"failure_probability": 1e-4, "repair_time": 10})
    found = run_system(system, "rare", runs=20_000).unreliability
    assert found.value == pytest.approx(1e-12, rel=0.2, abs=0) and found.precision < 0.2


def test_too_few_histories_are_in_doubt():
    record = run_system(FOUR, "rare", runs=10).to_dict()
    assert record["doubtful"] and "unreliability" in {doubt["figure"] for doubt in record["doubts"]}
    assert "with a probability of under" in record["verdict"]
    failed = -math.expm1(-8760 / 125_000)  # it takes three that fail at some time
    assert record["unreliability"]["high"] == pytest.approx(4 * failed**3 * (1 - failed) + failed**4)
    assert any(note.startswith("Warning") for note in record["notes"])


def test_one_history_gives_no_lower_end():
    assert run_system(FOUR, runs=1, mission_only=True).unreliability.low == 0


def test_ctrl_c_gives_the_estimate_so_far():
    def interrupt(done, total):
        raise KeyboardInterrupt

    result = run_system(FOUR, runs=10**6, progress=interrupt)
    assert result.partial and result.method == "rare" and 0 < result.runs < 10**6


def test_workers_change_nothing():
    one, two = (run_system(FOUR, "rare", runs=25_000, seed=4, workers=workers) for workers in (1, 2))
    assert one.to_dict() == two.to_dict()


def test_auto_keeps_to_plain_histories_past_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "BRANCHING_STEPS", 5)
    with pytest.raises(LimitError, match="use --method fast"):
        run_system(FOUR, "rare")
    result = run_system(FOUR, runs=100, mission_only=True)
    assert result.method == "fast" and result.unreliability.high <= result.interruptions.high < 2e-9
