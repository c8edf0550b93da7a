"""The shipped sites against closed forms. An outage of the mains lasts an exponential time, of 2 h or of 14.6 h."""

import math

import pytest

from rotawatt import Result, compare, design, load_example, run
from rotawatt.model.variants import site_alone
from rotawatt.reports.drawing import drawing

KINDS = ((1.0, 2.0), (0.4, 14.6))  # outages a year, and their mean hours
YEAR = 8760


def test_the_cabinet_is_down_for_what_outlasts_its_battery():
    # The battery lasts 4 h / 0.8. Rectifiers add under 3 min a year, under other causes.
    hours = sum(count * mean * math.exp(-5 / mean) for count, mean in KINDS)
    result = run(load_example("remote-cabinet"), "fast", runs=40_000, mission_only=True)
    error = math.sqrt(10 * sum(2 * count * mean**2 * math.exp(-5 / mean) for count, mean in KINDS) / 40_000) / 10
    assert result.downtime_causes["feed"].value * YEAR == pytest.approx(hours, abs=4 * error)


def running(generators, mean):
    """The mean hours of an outage in which so many given generators all run."""
    return (1 - 0.0094) ** generators / (1 / mean + generators / 1100)


def test_the_server_is_throttled_while_just_one_generator_runs():
    hours = sum(count * 2 * (running(1, mean) - running(2, mean)) for count, mean in KINDS)
    result = run(load_example("gpu-server"), "fast", runs=100_000, mission_only=True)
    # A throttled spell is what is left of its outage: exponential, with a second moment under 2 · 14.6 times its mean.
    error = math.sqrt(5 * hours * 2 * 14.6 / 100_000) / 5
    assert result.throttled.value * YEAR == pytest.approx(hours, abs=4 * error)


def both_generators_out():
    """Hours a year: those of an outage, less those in which one given generator runs twice, plus those with both."""
    return sum(count * (mean - 2 * running(1, mean) + running(2, mean)) for count, mean in KINDS)


def test_the_feeds_own_share_leaves_out_what_takes_a_failed_channel():
    frail = load_example("gpu-server").replace({"channel.mtbf": 5000, "maintenance.repair_time": "2 weeks"})
    result = run(frail, "fast", runs=20_000, mission_only=True)
    assert result.if_faultless.value * YEAR == pytest.approx(both_generators_out(), rel=0.02)  # outages seldom overlap
    assert result.downtime_causes["feed"].low > 3 * result.if_faultless.high
    assert Result.from_dict(result.to_dict()).if_faultless == result.if_faultless


def test_design_stops_adding_spares_at_what_the_feeds_allow():
    study = design(load_example("gpu-server"), "fast", target=0.999)
    assert not study.answer["reachable"] and study["spares"].max() == 2
    assert study.summary().answer[0].startswith("No number of spares reaches")


def test_the_site_alone_is_no_worse_than_any_design_on_it():
    cabinet = load_example("remote-cabinet").replace({"battery.recharge": 0, "converter.power": "4 kW"})
    site, whole = (run(one, "fast", runs=20_000, mission_only=True) for one in (site_alone(cabinet), cabinet))
    hours = sum(count * mean * math.exp(-4 / mean) for count, mean in KINDS)
    assert site.unavailability.value * YEAR == pytest.approx(hours, rel=0.03)  # four standard errors
    assert site.unavailability.low < whole.unavailability.high


@pytest.mark.parametrize(
    ("rating", "hot", "cold", "kept"), [("3.3 kW", 2, 0, 2), ("3.4 kW", 3, 0, 3), ("5.1 kW", 3, 1, 3)]
)
def test_compare_keeps_the_hot_spares_that_cover_a_dead_feed(rating, hot, cold, kept):
    layout = {"channel.rating": rating, "converter.hot": hot, "converter.cold": cold}
    server = load_example("gpu-server").replace(layout, throttle={"minimum": 3} if kept == 2 else None)
    study = compare(server, "fast", runs=200)
    assert study.set_index("scheme")["hot"][study.answer["advised"]] >= kept and kept in set(study["hot"])


def test_the_report_draws_each_channel_on_its_own_feed():
    shown = drawing(load_example("gpu-server"), "")
    assert [shown.inputs[box.feeds[0]] for box in shown.boxes] == ["feed A", "feed B"] * 3


def test_three_and_three_beside_four_and_two_shows_the_time_throttled():
    server = load_example("gpu-server")
    designs = {"4+2": server, "3+3": server.replace({"channel.rating": "3.4 kW", "converter.hot": 3}, throttle=None)}
    heading, *rows = compare(designs, "fast", runs=200).summary().tables[1]
    assert [bool(row[heading.index("minutes throttled a year")]) for row in rows] == [True, False]
