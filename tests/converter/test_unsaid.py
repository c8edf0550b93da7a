"""Where the other end of an unsaid dropout is not tried, the exact chain shows that it changes nothing."""

import pytest

from rotawatt import Scenario, run
from rotawatt.model.unsaid import other_end
from support import converter

REPAIRED = {"maintenance": {"repair_time": 500, "repair": "exponential"}}


@pytest.mark.parametrize(
    ("hot", "cold", "tables", "matters"),
    [
        (1, 2, {}, False),
        (2, 0, {"common_cause": {"beta": 0.1}}, False),
        (1, 1, {"switching": {"on_failure": 0.1}, "control": {"unit_rate": 1e-5}, **REPAIRED}, False),
        (1, 1, {"control": {"central_rate": 1e-4, "central_failure": "freeze"}, **REPAIRED}, False),
        (0, 2, {}, True),
        (1, 2, {"common_cause": {"beta": 0.1}}, True),
        (1, 2, {"control": {"unit_rate": 1e-5, "channels_per_unit": 2}}, True),
    ],
)
def test_the_other_end_is_tried_just_where_it_matters(hot, cold, tables, matters):
    scenario = converter(2, hot, cold, **tables)
    holds, drops = (run(scenario.replace({"switching.dropout": end}), "exact").unreliability.value for end in (0, 1))
    assert (drops > 1.001 * holds) == (other_end(scenario) is not None) == matters
    assert other_end(scenario.replace({"switching.dropout": 0})) is None


@pytest.mark.parametrize(("peak", "matters"), [(0.5, False), (1.0, True)])
def test_under_sleep_it_is_tried_just_where_a_step_of_the_load_outruns_the_channels_on(peak, matters):
    scenario = Scenario(
        converter={"needed": 4, "hot": 1},
        channel={"mtbf": 20_000},
        sleep={"load": 1},
        profile={"demand": {"step": 12, "values": [0.25, peak]}},
        mission={"duration": 8760},
    )
    holds, drops = (
        run(scenario.replace({"switching.dropout": end}), "fast", runs=2000, mission_only=True) for end in (0, 1)
    )
    assert (drops.unreliability.low > holds.unreliability.high) == (other_end(scenario) is not None) == matters
