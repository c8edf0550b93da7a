"""The exact engine with modes, feeds, throttling, unseen failures, tests and cost, against closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate, linalg, stats

import rotawatt
from rotawatt import MethodError
from rotawatt.solvers.converter import renewal
from support import converter

REPAIR = {"repair_time": 24, "repair": "exponential"}
OUTAGES = {"outage_rate": 1e-3, "outage_time": 8}
TWO_FEEDS = {"A": {"channels": [1, 2, 3], **OUTAGES}, "B": {"channels": [4, 5, 6], **OUTAGES}}
NEVER = 1e-30


def exact(scenario):
    return rotawatt.run(scenario, "exact", mission_only=True)


def close(value):
    return pytest.approx(value, rel=1e-8, abs=0)


def out(time, rate=1e-3, length=8):
    """The chance that a source which was up at time 0 is out."""
    return rate / (rate + 1 / length) * -math.expm1(-(rate + 1 / length) * time)


def mean(function, duration=8760):
    return integrate.quad(function, 0, duration, points=[50, 500], epsabs=0, epsrel=1e-12)[0] / duration


def test_two_feeds_throttle_while_one_is_out_and_go_down_with_both():
    tables = {"converter": {"power": "10.2 kW"}, "channel.rating": "3.3 kW", "feeds": TWO_FEEDS, "throttle.minimum": 3}
    result = exact(converter(4, 2, 0, NEVER, 8760).replace(tables))
    down, throttled = mean(lambda t: out(t) ** 2), mean(lambda t: 2 * out(t) * (1 - out(t)))
    assert (result.unavailability.value, result.throttled.value) == (close(down), close(throttled))
    assert result.energy_not_served.value == close(8760 * (10.2 * down + 0.3 * throttled))
    assert result.unserved.value == close(down + throttled * 0.3 / 10.2)
    assert result.downtime_causes["feed"].value == close(down)
    assert result.summary().answer[-1].startswith("Of the downtime, 100% begins while a feed is dead.")


def test_one_utility_behind_both_feeds_with_two_kinds_of_outage():
    mains = {"outage_rate": [4e-4, 1e-4], "outage_time": [2, 2]}
    result = exact(converter(3, 3, 0, NEVER, 8760, feeds=TWO_FEEDS, mains=mains))
    assert result.unavailability.value == close(mean(lambda t: 1 - (1 - out(t, 5e-4, 2)) * (1 - out(t) ** 2)))


def test_a_generator_that_starts_at_once_is_a_chain_of_three_states():
    feed = OUTAGES | {"generator": {"on_failure": 0.05, "mtbf": 200}}
    result = exact(converter(1, 0, 0, NEVER, 8760, feeds={"A": feed}))
    rates = np.array([[-1e-3, 0.95e-3, 0.05e-3], [1 / 8, -1 / 8 - 1 / 200, 1 / 200], [1 / 8, 0, -1 / 8]])
    assert result.unavailability.value == close(mean(lambda t: linalg.expm(rates * t)[0, 2]))


def test_a_dark_channel_does_not_fail():
    """With the mains out half the time, in spells of a minute, a lone channel lasts twice as long."""
    result = exact(converter(1, 0, 0, 1e-4, 8760, mains={"outage_rate": 10, "outage_time": 0.1}))
    assert result.unavailability.value == pytest.approx(1 - mean(lambda t: math.exp(-0.5e-4 * t)) / 2, rel=1e-4)


def test_modes_with_their_own_heat_by_slot():
    modes = {
        "fan": {"failure_rate": 1e-5, "count": 2},
        "hours": {"mtbf": 1e5, "halves_every": 10, "self_heating": [0, 20], "load_independent": 0},
    }
    result = exact(converter(2, 0, 0, NEVER, 8760, modes=modes))
    failed = -math.expm1(-9e-5 * 8760)  # 2 · 2e-5, and 1e-5 · (1 + 4)
    assert result.unreliability.value == close(failed)
    assert (result.causes["fan"].value, result.causes["hours"].value) == (close(failed * 4 / 9), close(failed * 5 / 9))
    assert "limiting mode is hours, with 56%" in result.summary().answer[-1]


def test_a_mode_that_runs_on_while_off_makes_a_warm_spare():
    result = exact(converter(1, 0, 1, NEVER, 8760, modes={"fan": {"failure_rate": 1e-4, "while_off": 0.25}}))
    assert result.reliability.value == close(math.exp(-0.876) * (1 - math.expm1(-0.25 * 0.876) / 0.25))


@pytest.mark.parametrize(
    ("changes", "need"),
    [
        ({"converter.demand": 1.2}, 5),
        ({"converter": {"demand": 0.5, "need": "load"}}, 2),
        ({"converter.demand": 0.9, "channel": {"ambient": 70, "derating": [[60, 1], [70, 0.75]]}}, 5),
    ],
)
def test_the_need_decides_how_many_may_fail(changes, need):
    result = exact(converter(4, 2, 0, 1e-5, 8760).replace(changes))
    assert result.unreliability.value == close(stats.binom.sf(6 - need, 6, -math.expm1(-0.0876)))


def test_an_unseen_failure_waits_for_the_visit():
    """A pair that nobody watches is as good as new after each of four quarters."""
    upkeep = REPAIR | {"detection": 0, "service_period": 2190}
    result = exact(converter(1, 1, 0, 1e-4, 8760, maintenance=upkeep))
    assert result.reliability.value == close((1 - math.expm1(-0.219) ** 2) ** 4)


def test_an_unseen_failure_starts_no_spare_until_the_load_is_short():
    """So the second failure is a dip, which with a dropout of 1 is an outage: a 1+1+1 is a 1+1."""
    result = exact(converter(1, 1, 1, 1e-4, 8760, maintenance={"detection": 0}, switching={"dropout": 1}))
    assert result.unreliability.value == close(math.expm1(-0.876) ** 2)


def test_each_test_puts_the_spare_at_both_switching_risks():
    risks = {"on_failure": 0.01, "off_failure": 0.02}
    result = exact(converter(1, 0, 1, NEVER, 1000, switching=risks, maintenance={"test_period": 100}))
    lost = 1 - (0.99 * 0.98) ** 10
    assert result.causes["switch_on"].value == close(lost * 0.01 / (1 - 0.99 * 0.98))
    assert result.causes["switch_off"].value == close(lost * 0.99 * 0.02 / (1 - 0.99 * 0.98))


def test_an_outages_hours_go_to_the_cause_that_it_began_with():
    """A lone channel's bus fault takes as long to mend as any other failure, and a quarter of them are one."""
    result = exact(converter(1, 0, 0, 1e-3, 8760, maintenance=REPAIR, common_cause={"bus_fault": 0.25}))
    down = mean(lambda t: out(t, 1e-3, 24))
    assert result.downtime_causes["bus_fault"].value == close(down / 4)
    assert result.downtime_causes["too_few_channels"].value == close(down * 3 / 4)


def test_the_cost_of_a_lone_repaired_channel():
    prices = {"channel": 400, "replacement": 300, "visit": 50, "outage": 1000, "downtime": 5}
    result = exact(converter(1, 0, 0, 1e-3, 8760, maintenance=REPAIR | {"service_period": 2190}, cost=prices))
    hours = 8760 * mean(lambda t: out(t, 1e-3, 24))
    parts = {"channel": 400 * (1 + hours / 24), "replacement": 300 * hours / 24, "visit": 150, "energy": 0}
    parts |= {"outage": 1000 * 1e-3 * (8760 - hours), "downtime": 5 * hours}
    assert {name: part.value for name, part in result.cost_parts.items()} == close(parts)
    assert result.cost.low <= sum(parts.values()) <= result.cost.high
    assert rotawatt.Result.from_dict(result.to_dict()) == result


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"modes.fan": {"b10": 7e4, "shape": 3}}, r"\[modes.fan\]"),
        ({"battery.reserve": 4}, r"\[battery\]"),
        ({"maintenance.call_out": 48}, "call_out"),
        ({"maintenance": {"repair_time": 8, "repair": stats.lognorm(1)}}, "maintenance.repair"),
        ({"feeds.A": OUTAGES | {"generator": {"on_failure": 0, "mtbf": 1e3, "fuel": 9}}}, "fuel of feeds.A"),
        ({"rotation": {"period": 9, "follows": "stress"}}, "rotation.follows"),
        ({"maintenance": {"test_period": 100, "service_period": 1000}}, "together with"),
        ({"mains": OUTAGES, "rotation.period": 9, "switching.on_failure": 0.1}, "together with feeds"),
        ({"channel.age": [0, 9, 0], "rotation": {"period": 9, "retire": "most_run"}}, "rotation.retire"),
    ],
)
def test_what_is_no_markov_chain_is_refused_by_name(changes, words):
    with pytest.raises(MethodError, match=words):
        exact(converter(1, 1, 1).replace(changes))


def test_the_renewal_method_takes_any_law():
    law = stats.lognorm(0.5, scale=60000)
    found = renewal.solve(converter(1, 0, 1, NEVER, 40000, modes={"solder": {"law": law}})).unreliability
    assert found.value == pytest.approx(integrate.quad(lambda t: law.pdf(t) * law.cdf(40000 - t), 0, 4e4)[0], rel=1e-3)
    for changes in (
        {"modes.solder.while_off": 1},
        {"modes.solder.per_start": 1},
        {"converter.demand": 0.5, "sleep": {}},
    ):
        assert renewal.obstacle(converter(1, 0, 1, modes={"solder": {"law": law}}).replace(changes))


@pytest.mark.parametrize("method", ["exact", "des", "fast"])
def test_a_shortage_keeps_its_cause_until_a_throttled_load_goes_down(method):
    """A shock takes the two that are on, and the spare carries the load, throttled, until it fails in its turn.

    Own failures are as frequent as shocks. Of the paths to an outage, only own, own, own has no shock in its shortage:
    (2/3) · (2/3) · (1/2), as two channels on have two own failures to one shock, and one channel has one to one.
    """
    scenario = converter(2, 0, 1, 1e-2, 8760, common_cause={"beta": 0.5}, throttle={"minimum": 1})
    runs = 1000
    found = rotawatt.run(scenario, method, runs=runs, mission_only=True).service.outage_causes["too_few_channels"]
    assert found.value == pytest.approx(2 / 9, abs=1e-9 if method == "exact" else 4 * math.sqrt(2 / 9 * 7 / 9 / runs))
