"""A study of a Weibull shape holds the life that the user typed. The expected figures are Weibull's own law."""

import math
import tomllib

import pytest

from rotawatt import Scenario, sensitivity, sweep, uncertainty
from rotawatt.reports.scenario_file import scenario_toml


def channel(table, typed, **more):
    """One channel, on a mission as long as the life that is typed."""
    law = {typed: 20_000, "shape": 3}
    tables = {"wear": law} if table == "wear" else {"modes": {"fan": law}}
    return Scenario(converter={"needed": 1, "hot": 0}, mission={"duration": 20_000}, **tables, **more)


@pytest.mark.parametrize("table", ["wear", "modes.fan"])
@pytest.mark.parametrize(("typed", "failed"), [("b10", 0.1), ("l10", 0.1), ("life", 1 - math.exp(-1))])
def test_the_share_that_fails_by_the_typed_life_is_the_same_at_every_shape(table, typed, failed):
    given = channel(table, typed)
    for scenario in (given, Scenario.from_dict(tomllib.loads(scenario_toml(given)))):
        points = sweep(scenario, {f"{table}.shape": [1.5, 6]}, "fast", runs=20_000, mission_only=True)
        assert list(points["unreliability"]) == pytest.approx([failed] * 2, abs=4 * math.sqrt(failed / 20_000))


def test_sensitivity_and_uncertainty_hold_it_too():
    scenario = channel("wear", "b10", uncertainty={"wear.shape": {"low": 2, "high": 5}})
    assert not sensitivity(scenario, {"wear.shape": [2, 4]})["significant"].any()
    spread = uncertainty(scenario, points=32, mean=False, runs=20_000).answer
    assert (spread["p5"], spread["p95"]) == pytest.approx((0.1, 0.1), abs=0.01)


def test_a_life_that_is_changed_with_the_shape_is_taken_as_given():
    assert channel("wear", "b10").replace(wear={"life": 50_000, "shape": 2}).wear.life == 50_000
