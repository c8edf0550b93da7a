"""Converters as elements: their outages, their intervals and their doubts reach the system's figures."""

import math
from dataclasses import replace

import pytest
from system_support import alike, make

from rotawatt import Estimate, MethodError, run, run_system, trace_system
from rotawatt.model.figures.doubt import Doubt
from rotawatt.solvers.system.fast import Histories
from rotawatt.studies.system import curves as system_curves
from support import assert_agrees, converter


def pair(rate, duration=20_000, **tables):
    """Two hot channels with exponential repair in 100 h: they are independent, and each is out for λτ/(1 + λτ)."""
    upkeep = {"repair_time": 100, "repair": "exponential"}
    return converter(needed=1, hot=1, cold=0, rate=rate, duration=duration, maintenance=upkeep, **tables)


def four_channels(rate):
    return make("a or b or c or d", 20_000, **alike("abcd", {"failure_rate": rate, "repair_rate": 0.01}))


def test_a_repaired_converter_passes_on_its_outages():
    shelf = {"converter": pair(2e-3)}
    found = run_system(make("a or b", 20_000, a=shelf, b=shelf), "fast", runs=2000)
    truth = run_system(four_channels(2e-3), "exact")
    for name in ("unavailability", "interruptions"):
        assert_agrees(getattr(found, name), getattr(truth, name))
        assert getattr(found, name).precision < 0.1


def test_rare_outages_of_repaired_converters():
    shelf = {"converter": pair(1e-5)}
    found = run_system(make("a or b", 20_000, a=shelf, b=shelf), runs=4000, mission_only=True)
    truth = run_system(four_channels(1e-5), "exact")
    assert found.method == "rare" and not found.doubts
    for figure, value in [(found.unavailability, truth.unavailability), (found.unreliability, truth.interruptions)]:
        assert figure.low <= value.value <= figure.high and figure.precision < 0.1


def assert_within_a_tenth(figure, truth):
    assert figure.value == pytest.approx(truth, rel=0.1, abs=0)
    assert figure.precision < 0.2


@pytest.mark.parametrize(("rate", "off"), [(1e-5, 0.01), (1e-9, 1e-4)])
def test_two_converters_lose_a_spare_at_the_same_tick(rate, off):
    """Each has no spare for a repair after a share q of the 12 ticks, and after each failure of its own."""
    repair = 8
    tables = {"switching": {"off_failure": off, "dropout": 0}, "rotation": {"period": 720, "clock": "fixed"}}
    shelf = {"converter": converter(1, 0, 1, rate, maintenance={"repair_time": repair}, **tables)}
    result = run_system(make("a or b", 8760, a=shelf, b=shelf), runs=20_000, mission_only=True)
    after_ticks = 12 * (off * rate * repair) ** 2
    one_after_a_tick = 2 * 12 * off * rate**3 * repair**3 * 5 / 6
    assert_within_a_tenth(result.unreliability, after_ticks + one_after_a_tick + 8760 * rate**4 * repair**3)
    assert not result.doubts


def test_rare_long_outages_among_many_dropouts():
    """Each failure is a dropout, and after it the converter is out for λτ²/2 on average. One fails the pair if it
    comes while the other is out."""
    rate, repair = 1e-5, 2
    tables = {"switching": {"dropout": 1}, "rotation": {"period": 720}, "maintenance": {"repair_time": repair}}
    shelf = {"converter": converter(1, 0, 1, rate, **tables)}
    result = run_system(make("a or b", 8760, a=shelf, b=shelf), runs=20_000, mission_only=True)
    assert_within_a_tenth(result.unreliability, 2 * 8760 * rate * (rate * repair) ** 2 / 2)


def test_outages_crowd_before_the_same_visit():
    """Channels and the inspected element start each of ten periods as new, and are out with λt by a time t in it."""
    shelf = {"converter": converter(1, 1, 0, 1e-6, maintenance={"service_period": 2000})}
    tested = {"failure_rate": 1e-6, "detection": 0, "inspection_period": 2000, "repair_time": 1e-3}
    for other, order in ((shelf, 4), (tested, 3)):
        result = run_system(make("a or b", 20_000, a=shelf, b=other), runs=20_000, mission_only=True)
        assert_within_a_tenth(result.unreliability, 10 * 2e-3**order)
        assert_within_a_tenth(result.unavailability, 2e-3**order / (order + 1))


def test_outages_crowd_while_the_worse_channel_is_on():
    """The first channel is on until it fails, and then the second for good. Each converter is out with
    q·exp(-λt), where q is λτ times the share of failures that short the bus."""
    rate, repair, duration = 1e-4, 24, 87_600
    tables = {"common_cause": {"bus_fault": 0.1}, "maintenance": {"repair_time": repair}, "switching": {"dropout": 0}}
    shelf = {"converter": converter(1, 0, 1, [rate, 1e-9], **tables)}
    result = run_system(make("a or b", duration, a=shelf, b=shelf), runs=20_000, mission_only=True)
    assert_within_a_tenth(result.unavailability, (0.1 * rate * repair) ** 2 / (2 * rate * duration))


def test_outages_crowd_in_the_same_hot_spell():
    """Two single channels are independent, and each is out with λτ·h(t), where h is 30 for a tenth of the time."""
    hot = 1 / (1 / 298.15 - 8.617333262e-5 * math.log(30)) - 273.15
    tables = {"profile": {"ambient": {"step": 876, "values": [25] * 4 + [hot] + [25] * 5}}}
    one = converter(1, 0, 0, channel={"failure_rate": 1e-7, "activation_energy": 1}, maintenance={"repair_time": 2})
    shelf = {"converter": one.replace(tables)}
    result = run_system(make("a or b", 8760, a=shelf, b=shelf), runs=20_000, mission_only=True)
    assert_within_a_tenth(result.unavailability, 2e-7**2 * (0.9 + 0.1 * 30**2))


def test_outages_that_come_back_at_each_peak_of_one_repair():
    """Both channels are needed for one hour in twelve, and one is missing with q = 2λτ. Two converters' repairs overlap
    at the rate 2q²/τ, for an even share of τ, which misses every peak with (11²/24)/τ."""
    rate, repair = 1e-7, 48
    profile = {"demand": {"step": 1, "values": [0.4] * 11 + [1]}}
    tables = {"maintenance": {"repair_time": repair}, "profile": profile, "sleep": {"load": 0.1}}
    shelf = {"converter": converter(2, 0, 0, rate, **tables)}
    result = run_system(make("a or b", 8760, a=shelf, b=shelf), mission_only=True)
    missing = 2 * rate * repair
    assert_within_a_tenth(result.unavailability, missing**2 / 12)
    failed = 8760 * 2 * missing**2 / repair * (1 - 121 / 24 / repair)
    assert result.unreliability.low < failed < result.unreliability.high < 3 * failed
    assert result.unreliability.value == pytest.approx(failed, rel=0.25, abs=0)


def test_bunches_of_outages_in_converters_that_nearly_always_have_some():
    """As above, with two repairs in a mission. Plain histories take the converters' own outages, and judge."""
    profile = {"demand": {"step": 1, "values": [0.4] * 11 + [1]}}
    tables = {"maintenance": {"repair_time": 48}, "profile": profile, "sleep": {"load": 0.1}}
    shelf = {"converter": converter(2, 0, 0, 5e-4, 2000, **tables)}
    system = make("a or b", 2000, a=shelf, b=shelf)
    plain, rare = (run_system(system, method, runs=2000, mission_only=True) for method in ("fast", "rare"))
    assert rare.unreliability.low < plain.unreliability.value < rare.unreliability.high


@pytest.mark.parametrize("method", ["fast", "rare"])
def test_a_slow_start_lengthens_dropouts_alone(method):
    """A single channel has no spare to start. It is out for λτ / (1 + λτ) of the time."""
    tables = {"maintenance": {"repair_time": 2}, "switching": {"start_time": "20 h", "hold_up": "1 h"}}
    system = make("a", 8760, a={"converter": converter(1, 0, 0, 1e-3, **tables)})
    assert_agrees(run_system(system, method, runs=1000, mission_only=True).unavailability, 2e-3 / 1.002)


def test_the_tolerated_gap_meets_the_true_lengths_of_outages():
    """The second failure leaves an even share of the first one's fixed repair, so a quarter outlast 3/4 of it."""
    shelf = {"converter": converter(1, 1, 0, 1e-6, maintenance={"repair_time": 8})}
    result = run_system(make("a", 8760, 6, a=shelf), runs=5000, mission_only=True)
    assert_within_a_tenth(result.unreliability, 8760 * 2e-12 * 8 / 4)


def test_the_exact_method_refuses_a_stand_in_that_may_crowd():
    shelf = {"converter": converter(1, 1, 0, 1e-6, maintenance={"service_period": 2000})}
    elements = {"a": shelf, "b": shelf, "bus": {"mtbf": 1e9, "repair_time": 4}}
    with pytest.raises(MethodError, match="'a' may crowd"):
        run_system(make("(a or b) and bus", 20_000, **elements), "exact")


def test_a_converter_that_the_system_needs_gives_its_own_first_failure():
    shelf = pair(1e-4)
    result, alone = run_system(make("a and b", 20_000, a={"converter": shelf}, b={"mtbf": 1e6}), "exact"), run(shelf)
    assert result.reliability.value == pytest.approx(alone.reliability.value * math.exp(-0.02), rel=1e-9)
    down = run_system(make("a", 20_000, a={"converter": shelf})).unavailability
    assert down.low <= alone.unavailability.value <= down.high and down.precision < 0.02


@pytest.mark.parametrize("gap", [0, "1 s"])
def test_simpy_and_the_kernel_see_the_same_outages_and_dropouts(gap):
    upkeep = {"repair_time": 100}
    shelf = converter(needed=1, hot=0, cold=1, rate=2e-3, maintenance=upkeep, switching={"dropout": 0.5})
    system = make("a and b", 5000, gap, a={"converter": shelf}, b={"mtbf": 2000, "repair_time": 5})
    rows = Histories.of(system, 1).run(0, 4)[0]
    for number, row in enumerate(rows):
        gaps = trace_system(system, seed=1, run=number).interruptions
        assert (row["interruptions"], row["failures"]) == (len(gaps), sum(one.failure for one in gaps))
    assert (rows["failures"].sum() < rows["interruptions"].sum()) == bool(gap)


def test_steep_wear_in_a_converter():
    """Six lives of Weibull(27,000 h, 8) in turn end within 87,600 h with 9.136e-10, by convolution."""
    shelf = converter(needed=1, hot=0, cold=5, wear={"life": 27_000, "shape": 8}, channel={"failure_rate": 0})
    found = run_system(make("a", 87_600, a={"converter": shelf})).unreliability
    assert found.value == pytest.approx(9.136e-10, rel=0.01, abs=0)


@pytest.mark.parametrize(("method", "label"), [("auto", "diagram"), ("rare", "rare")])
def test_a_sampled_converters_interval_and_doubt_travel(monkeypatch, method, label):
    shelf = converter(rate=1e-5)
    exact = run(shelf, "exact")
    chance, points = exact.unreliability.value, exact.points[:, [0, 1, 1, 1]] * [1, 1, 0.5, 2]
    shaky = replace(exact, method="rare", runs=1000, points=points, doubts=(Doubt("unreliability", "it is shaky"),))
    shaky = replace(shaky, unreliability=Estimate(chance, chance / 2, chance * 2))
    monkeypatch.setattr(system_curves, "evaluate", lambda *_, **__: shaky)
    result = run_system(make("a or b", 8760, a={"converter": shelf}, b={"converter": shelf}), method, runs=2000)
    assert result.method == label and "exact" not in result.summary().title
    assert result.unreliability.low < chance**2 / 3.5 and result.unreliability.high > chance**2 * 3.5
    assert "Warning: the converter 'a': it is shaky" in repr(result)
    assert result.to_dict()["doubtful"]


def test_the_largest_seed_serves_several_converters():
    """Each is down for the share λ / (λ + μ) of the time, and they are independent."""
    rates = {"a": 1e-4, "b": 2e-4}
    upkeep = {"repair_time": 10, "repair": "exponential"}
    shelves = {name: {"converter": converter(1, 0, 0, rate, maintenance=upkeep)} for name, rate in rates.items()}
    found = run_system(make("a or b", 20_000, **shelves), "rare", runs=500, seed=2**64 - 1)
    assert_agrees(found.unavailability, math.prod(rate / (rate + 0.1) for rate in rates.values()))


def solved_in(monkeypatch, system, **how):
    """The scenario and the effort of each converter that is solved."""
    calls, solve = [], system_curves.solve

    def noting(scenario, budget, standby):
        calls.append((scenario, budget.effort))
        return solve(scenario, budget, standby)

    monkeypatch.setattr(system_curves, "solve", noting)
    run_system(system, **how)
    return calls


def test_equal_converters_are_solved_once_and_different_ones_share_the_effort(monkeypatch):
    def three(*rates):
        return make("a and b and c", 20_000, **{n: {"converter": pair(r)} for n, r in zip("abc", rates, strict=True)})

    ((_, whole),) = solved_in(monkeypatch, three(1e-5, 1e-5, 1e-5))
    efforts = [effort for _, effort in solved_in(monkeypatch, three(1e-5, 2e-5, 3e-5))]
    assert efforts == pytest.approx([whole / 3] * 3)


def test_ctrl_c_in_a_converter_starts_no_further_work():
    def interrupt(done, total):
        raise KeyboardInterrupt

    shelf = converter(1, 1, 0, 1e-4, maintenance={"repair_time": 100})
    assert run_system(make("a", 8760, a={"converter": shelf}), progress=interrupt).partial
    with pytest.raises(KeyboardInterrupt):
        run_system(make("a or b", 8760, **alike("ab", {"converter": shelf})), "rare", progress=interrupt)


def test_a_converter_comes_back_with_its_mains():
    """Its channel never fails, so it is out as the mains are: for λτ/(1 + λτ), less a start of a thousandth."""
    shelf = converter(1, 0, 0, 1e-30, mains={"outage_rate": 1e-3, "outage_time": 10})
    result = run_system(make("a", 10_000, a={"converter": shelf}), runs=4000)
    assert result.unavailability.value == pytest.approx(0.01 / 1.01, rel=0.03)


def test_a_dropout_that_was_not_said_is_given_at_both_ends():
    """Two lives in turn, or with a dropout only the first."""
    shelf = converter(1, 0, 1, 1e-6)
    result = run_system(make("a", 10_000, a={"converter": shelf}))
    assert result.unreliability.value == pytest.approx(1 - 1.01 * math.exp(-0.01), rel=1e-6)
    assert result.depends_on[0].unreliability.value == pytest.approx(-math.expm1(-0.01), rel=1e-6)
    assert not run_system(make("a", 10_000, a={"converter": shelf.replace({"switching.dropout": 0})})).depends_on
