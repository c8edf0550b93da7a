import math

import pytest
from scipy import stats

import rotawatt
from rotawatt.processes.des import Histories
from support import assert_agrees, converter


def test_cold_standby_is_erlang():
    """Two needed and two cold at 1e-4: the life is the sum of three exponentials of rate 2e-4."""
    result, law = rotawatt.run(converter(2, 0, 2), "des", runs=4000), stats.gamma(3, scale=5000)
    assert_agrees(result.unreliability, law.cdf(8760))
    assert_agrees(result.mttf, law.mean())
    assert_agrees(result.gamma_life, law.ppf(0.05))
    row = result.curve.iloc[50]
    assert_agrees(rotawatt.Estimate(row.unreliability, row.low, row.high), law.cdf(row.time))


def test_worn_hot_channels_follow_the_binomial_of_a_weibull_law():
    scenario = converter(2, 2, 0, wear={"life": 9000, "shape": 3}, channel={"failure_rate": 0})
    result = rotawatt.run(scenario, "des", runs=4000, mission_only=True)
    assert_agrees(result.unreliability, stats.binom.sf(2, 4, 1 - math.exp(-((8760 / 9000) ** 3))))
    assert result.mttf is None
    assert result.causes["wear"].value > 0 == result.causes["random"].value


def test_load_sharing_sets_the_rate_of_each_stage():
    """With a rate in proportion to load, the channels together always fail at N times the full-load rate."""
    result = rotawatt.run(converter(2, 2, 0, channel={"load_independent": 0}), "des", runs=4000)
    assert_agrees(result.mttf, 3 / 2e-4)


def test_a_frozen_node_starts_no_spare():
    """One channel and one spare: the second life is had only if the channel fails before the node."""
    result = rotawatt.run(
        converter(1, 0, 1, control={"central_rate": 3e-4, "central_failure": "freeze"}), "des", runs=4000
    )
    assert_agrees(result.mttf, 1e4 * (1 + 1 / 4))


@pytest.mark.parametrize(("needed", "cold", "batch"), [(4, 2, 1), (3, 3, 2), (2, 5, 2)])
def test_a_history_is_the_same_with_and_without_its_trace(needed, cold, batch):
    """Without a trace, the control node does not wait for the answers to orders that cannot fail."""
    scenario = converter(needed, 0, cold, wear={"life": 9000, "shape": 3}, rotation={"period": 168, "batch": batch})
    histories = Histories(scenario, 0, math.inf)
    assert [histories.one(run)[0] for run in range(10)] == [histories.traced(run).end for run in range(10)]


def test_when_no_history_fails_the_interval_still_says_something():
    """The Clopper-Pearson bound for none in n is 1 - 0.025^(1/n)."""
    result = rotawatt.run(converter(rate=1e-9), "des", runs=200, mission_only=True)
    assert (result.unreliability.value, result.unreliability.low) == (0, 0)
    assert math.isclose(result.unreliability.high, 1 - 0.025 ** (1 / 200))
    assert result.mttf is result.gamma_life is None


def test_ctrl_c_gives_the_estimate_so_far():
    def interrupt(done, total):
        raise KeyboardInterrupt

    result = rotawatt.run(converter(), "des", runs=100_000, progress=interrupt)
    assert result.partial and 0 < result.runs < 100_000
    assert "PARTIAL" in repr(result)
    assert result.mttf == rotawatt.run(converter(), "des", runs=result.runs).mttf


def test_workers_change_nothing_even_with_a_policy():
    scenario = converter(rotation={"period": 2000})
    options = {"runs": 700, "policy": lambda now: now.rotation.replace(period=1000)}
    assert rotawatt.run(scenario, "des", workers=2, **options) == rotawatt.run(scenario, "des", **options)
