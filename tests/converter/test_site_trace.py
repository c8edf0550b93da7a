"""Modes, unseen failures, feeds and the battery on the SimPy processes. Each log is worked out from the rules."""

import math

import pytest
from scipy import stats

import rotawatt
from rotawatt import trace
from rotawatt.model.events import feed_states
from rotawatt.model.mishaps import Mishap
from rotawatt.processes.des import Histories
from support import assert_agrees, converter

NEVER = 1e-20
MAINS = {"outage_rate": NEVER, "outage_time": 1}
TWO_FEEDS = {"A": MAINS | {"channels": [1, 3]}, "B": MAINS | {"channels": [2, 4]}}


def shelf(needed=2, hot=1, cold=0, duration=100, **tables):
    return converter(needed, hot, cold, NEVER, duration, **tables)


def act(scenario, *mishaps):
    histories = Histories(scenario, 0, scenario.mission.duration)
    return histories.acted_out([one for group in mishaps for one in group], through_outages=True)


def outage(start, end, feed=1):
    return Mishap(start, "mains_lost", feed), Mishap(end, "mains_back", feed)


def failure(time, channel, *outcomes):
    return Mishap(time, "failure", channel, "random"), *(Mishap(time, what, channel) for what in outcomes)


def log(history, *events):
    rows = [row for row in history.events if row.event in events]
    return [(row.time, row.event, *filter(None, [row.channel, row.cause])) for row in rows]


def after(history, time):
    return [row for row in history.events if row.time <= time][-1]


def states(history):
    """When the converter's state changes, and to what."""
    last = {row.time: row.state for row in history.events}
    return [
        (time, state)
        for (time, state), before in zip(last.items(), ["", *last.values()], strict=False)
        if state != before
    ]


def assert_means(scenario, runs, **expected):
    """Within 4.5 standard errors, which come from the missions' own spread."""
    histories = Histories(scenario, 0, scenario.mission.duration)
    missions = [histories(run, 1).service.figures(scenario) for run in range(runs)]
    for name, truth in expected.items():
        values = [getattr(mission, name).value for mission in missions]
        assert abs(sum(values) / runs - truth) < 4.5 * stats.sem(values) < 0.6 * truth, name


def test_the_trace_names_the_mode_and_a_part_that_keeps_running_ages_in_a_spare():
    """A shape of 1e2 makes the life all but certain: 1,000 h on, or 2,000 h at half the pace."""
    modes = {"fan": {"life": 1000, "shape": 100, "while_off": 0.5}}
    rows = log(trace(shelf(1, 0, 1, 3000, modes=modes)), "failure")
    assert [row[1:] for row in rows] == [("failure", 1, "fan"), ("failure", 2, "fan")]
    assert [row[0] for row in rows] == pytest.approx([1000, 1500], rel=0.08)


def test_modes_compete_by_count_age_and_slot():
    """One channel survives with the product of its modes' conditional survivals."""
    modes = {
        "caps": {"life": 3000, "shape": 2, "count": 3},
        "fan": {"law": {"name": "lognorm", "s": 0.5, "scale": 2500}},
    }
    scenario = converter(1, 0, 0, 1e-4, 1000, modes=modes, channel={"age": 500})
    fan = stats.lognorm(0.5, scale=2500)
    survival = math.exp(-0.1 - 3 * (1500**2 - 500**2) / 3000**2) * fan.sf(1500) / fan.sf(500)
    assert_agrees(rotawatt.run(scenario, "des", runs=3000, mission_only=True).unreliability, 1 - survival)


def test_a_hot_slot_ages_faster():
    scenario = shelf(1, 1, wear={"life": 1e15, "shape": 3, "halves_every": 10}, channel={"self_heating": [0, 40]})
    assert list(trace(scenario).channels.age) == pytest.approx([100, 400])  # half the load: 20 K


def test_a_shock_counts_under_the_constant_modes_by_their_rates():
    scenario = converter(1, 1, 0, 1e-3, 1e5, modes={"board": {"failure_rate": 3e-3}}, common_cause={"beta": 1})
    causes = rotawatt.run(scenario, "des", runs=20, mission_only=True).causes
    assert (causes["random"].value, causes["board"].value) == pytest.approx((0.5, 1.5))


def test_a_repair_follows_its_law_stretched_to_the_mean():
    upkeep = {"repair_time": 10, "repair": {"name": "gamma", "a": 4}}
    history = trace(converter(1, 0, 0, 0.1, 10_000, maintenance=upkeep))
    lengths = [outage.end - outage.start for outage in history.outages if outage.restored]
    assert len(lengths) > 400 and stats.kstest(lengths, stats.gamma(4, scale=2.5).cdf).pvalue > 1e-5


def test_an_unseen_failure_stays_in_the_queue_until_too_few_are_on():
    scenario = shelf(1, 1, 1, maintenance={"detection": 0.5, "repair_time": 30}, switching={"dropout": 0.5})
    history = act(scenario, failure(10, 1, "unseen"), failure(20, 2), [Mishap(20, "dropout")])
    row = after(history, 10)
    assert (row.working, row.unseen, row.on, row.load, row.standby) == ("1 2", "1", 1, 1, "3")
    assert log(history, "found", "switch_on", "repair", "outage") == [
        (20, "found", 1, "random"),
        (20, "switch_on", 3),
        (20, "outage", "dropout"),
        (50, "repair", 2),
        (50, "switch_on", 2),
        (50, "repair", 1),
    ]
    assert list(history.channels.hours_on) == [10, 70, 80]


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"rotation": {"period": 60}}, [(60, "switch_on", 3), (60, "found", 1, "random")]),
        ({"maintenance": {"service_period": 60}}, [(60, "repair", 1, "unseen")]),
        (
            {"maintenance": {"test_period": 60}},
            [(60, "found", 1, "random"), (60, "switch_on", 3), (60, "switch_on", 3)],
        ),
    ],
)
def test_a_stop_a_visit_or_a_test_ends_an_unseen_failure(tables, expected):
    history = act(shelf(1, 1, 1, maintenance={"detection": 0.5}).replace(tables), failure(10, 1, "unseen"))
    assert log(history, "found", "switch_on", "repair") == expected
    assert (history.events[-1].on, history.events[-1].unseen) == (2, "")


def test_a_test_finds_a_hidden_failure_and_leaves_a_sound_spare_in_its_place():
    upkeep = {"test_period": 40, "hidden_standby_failures": True}
    scenario = shelf(1, 0, 3, 50, maintenance=upkeep, wear={"life": 1e15, "shape": 3, "per_start": 7})
    history = trace(scenario.replace(rotation={"period": 40, "clock": "fixed"}), fail={3: 5})
    assert [row[1:3] for row in log(history, "test", "tick", "switch_on", "switch_off", "found")] == [
        *[("test",), ("switch_on", 2), ("switch_off", 2), ("found", 3), ("switch_on", 4), ("switch_off", 4)],
        *[("tick",), ("switch_on", 2), ("switch_off", 1)],
    ]
    assert list(history.channels.age) == [40, 24, 0, 7]


def test_an_outage_calls_one_visit():
    history = trace(shelf(2, 1, maintenance={"call_out": 8}), fail=[(1, 10), (2, 20), (3, 25), (1, 50), (2, 60)])
    assert log(history, "call_out", "visit") == [(20, "call_out"), (28, "visit"), (60, "call_out"), (68, "visit")]
    assert history.hours_down == 16


def test_derating_raises_the_need_in_the_heat():
    profile = {"ambient": {"step": 50, "values": [40, 70]}}
    scenario = shelf(1, 1, converter={"demand": 0.9}, channel={"derating": [[60, 1], [70, 0.75]]}, profile=profile)
    assert trace(scenario, fail={1: 10}).failure_time == 50


def test_a_dead_feeds_channels_are_dark_and_come_back_as_spares():
    scenario = shelf(2, 0, 2, feeds=TWO_FEEDS, rotation={"period": 60}, wear={"life": 1e15, "shape": 3})
    history = act(scenario, outage(10, 30))
    assert [(row.working, row.standby, row.dark) for row in map(after, [history] * 2, [10, 30])] == [
        ("4 2", "", "1 3"),
        ("4 2", "1 3", ""),
    ]
    assert feed_states(after(history, 10)) == {"A": "dead", "B": "mains"}
    assert log(history, "tick", "outage") == [(60, "tick")]
    assert history.channels.age[0] == 50


def test_a_channel_that_is_replaced_on_a_dead_feed_is_dark():
    history = act(shelf(2, 2, feeds=TWO_FEEDS, maintenance={"repair_time": 10}), failure(5, 1), outage(10, 30))
    assert [tuple(span) for span in history.spans.query("channel == 1").iloc[:, 1:5].itertuples(index=False)] == [
        ("on", 0, 5, "random"),
        ("failed", 5, 15, "repair"),
        ("dark", 15, 30, "mains_back"),
        ("on", 30, 100, "mission_end"),
    ]


def test_the_common_mains_takes_both_feeds_before_any_spare_starts_and_overlaps_their_own():
    history = act(shelf(1, 0, 3, feeds=TWO_FEEDS, mains=MAINS), outage(10, 20, 0), outage(15, 40, 1))
    assert log(history, "switch_on") == [(20, "switch_on", 2)]
    assert history.outages == ((10, 20, "feed", True),)
    assert log(history, "mains_back") == [(20, "mains_back", "B"), (40, "mains_back", "A")]


@pytest.mark.parametrize(
    ("generator", "mishaps", "down"),
    [
        ({"start_time": 0}, [], []),
        ({"start_time": 1}, [], [(10, 11), (50, 51)]),
        ({"start_time": 30}, [], [(10, 30), (50, 55)]),
        ({"fuel": 12}, [], [(22, 30)]),
        ({}, [Mishap(10, "generator_no_start", 1)], [(10, 30)]),
        ({}, [Mishap(52, "generator_failure", 1)], [(52, 55)]),
    ],
)
def test_a_generator_has_one_try_and_a_full_tank_in_each_outage(generator, mishaps, down):
    feed = MAINS | {"generator": {"on_failure": 0.5, "mtbf": 100} | generator}
    history = act(shelf(feeds={"A": feed}), outage(10, 30), outage(50, 55), mishaps)
    assert [(outage.start, outage.end) for outage in history.outages] == down


def test_the_battery_drains_with_the_shortfall_and_recharges_from_the_surplus_while_nothing_sleeps():
    """It holds 8, and the load is 1. Three channels leave 2 an hour, but it takes only 8 in 16 h."""
    scenario = shelf(2, 0, 1, converter={"demand": 0.5}, mains=MAINS, battery={"reserve": 4, "recharge": 16}, sleep={})
    history = act(scenario, outage(10, 14, 0), outage(50, 70, 0))
    assert states(history) == [(0, "up"), (10, "on_battery"), (14, "up"), (50, "on_battery"), (58, "down"), (70, "up")]
    assert [(after(history, time).charge, after(history, time).on) for time in (14, 22, 70, 86)] == [
        *[(0.5, 3), (1, 1), (0, 3), (1, 1)]
    ]
    assert history.outages == ((58, 70, "feed", True),)


@pytest.mark.parametrize("hours", [0.1, 0.3, 0.7, 1 / 60])
@pytest.mark.parametrize("start", [10, 1234.5678, 80_000.1])
def test_a_feed_that_comes_back_just_as_the_battery_empties_leaves_no_outage(hours, start):
    feed = MAINS | {"generator": {"on_failure": 0, "mtbf": 100, "start_time": hours}}
    scenario = shelf(3, duration=87_600, feeds={"A": feed}, battery={"reserve": hours}, switching={"dropout": 1})
    assert act(scenario, outage(start, start + 5), [Mishap(start + hours, "dropout")]).outages == ()
    shorter = scenario.replace({"battery.reserve": 0.999 * hours})
    assert len(act(shorter, outage(start, start + 5)).outages) == 1


def test_a_battery_may_prove_empty_and_the_load_then_throttles():
    scenario = shelf(3, 0, battery={"reserve": 4, "on_failure": 0.5}, throttle={"minimum": 2})
    history = act(scenario, failure(10, 1), [Mishap(10, "battery")], failure(30, 2))
    assert [(row.event, row.charge) for row in history.events if row.time == 10] == [
        *[("failure", 1), ("on_battery", 1), ("battery_failure", 0), ("throttled", 0)]
    ]
    assert states(history) == [(0, "up"), (10, "throttled"), (30, "down")]


@pytest.mark.parametrize(
    ("tables", "outages"), [({}, 1), ({"battery": {"reserve": 1}}, 0), ({"throttle": {"minimum": 1}}, 0)]
)
def test_a_battery_or_throttling_rides_through_a_dropout(tables, outages):
    history = trace(shelf(2, 0, 1, switching={"dropout": 1}, **tables), fail={1: 10})
    assert len(history.outages) == outages


def test_a_dip_that_ends_throttled_is_no_dropout():
    scenario = shelf(3, 0, 1, feeds=TWO_FEEDS, throttle={"minimum": 2}, switching={"dropout": 1})
    history = act(scenario, outage(10, 20), [Mishap(10, "dropout")])
    assert (history.outages, states(history)) == ((), [(0, "up"), (10, "throttled"), (20, "up")])


def test_thresholds_wake_at_once_and_sleep_lower():
    profile = {"demand": {"step": 10, "values": [0.3, 0.6, 0.45, 0.3]}}
    history = trace(shelf(1, 0, 1, 40, profile=profile, sleep={"load": 0.5, "below": 0.2}))
    assert log(history, "wake", "sleep") == [(10, "wake"), (30, "sleep")]


@pytest.mark.parametrize(("warned", "outages"), [(False, ((10, 10, "load_step", True),)), (True, ())])
def test_a_load_that_rises_without_notice_is_a_dip(warned, outages):
    profile = {"demand": {"step": 10, "values": [0.4, 0.9]}}
    scenario = shelf(2, 0, 0, 25, profile=profile, sleep={"warned": warned}, switching={"dropout": 1})
    assert trace(scenario, through_outages=True).outages == outages


def test_downtime_on_a_battery_follows_the_outages_that_outlast_it():
    """Outages of 2 h every 100 h, on 1 h of battery that a surplus of 9 refills at once: the tail of an exponential.

    The mission's start and a refill cut short each shift these by about 0.1%.
    """
    mains = {"outage_rate": 0.01, "outage_time": 2}
    scenario = shelf(1, 0, 0, 5000, converter={"demand": 0.1}, mains=mains, battery={"reserve": 0.1})
    down = 2 * math.exp(-0.5) / 102
    assert_means(scenario, 100, unavailability=down, unserved=down, on_battery=2 / 102 - down, outages=2500 * down)


def test_two_feeds_with_two_kinds_of_outage_throttle_as_often_as_one_is_out():
    """Each feed is out for a share q = r / (1 + r), where r sums its kinds' rate times length."""
    kinds = {"outage_rate": [0.02, 0.002], "outage_time": [1, 20]}
    feeds = {"A": kinds | {"channels": [1]}, "B": kinds | {"channels": [2]}}
    scenario = shelf(2, 0, 0, 10_000, feeds=feeds, throttle={"minimum": 1})
    out = 0.06 / 1.06
    assert_means(scenario, 40, throttled=2 * out * (1 - out), unserved=out)


def test_what_is_under_way_at_a_typical_failure_goes_on_by_its_own_law():
    """The outage has lasted 4 h, so it is of the long kind 1 / (1 + 10 exp(-3.8)) = 82% of the time, and not 9%."""
    scenario = shelf(
        1, 0, duration=2000, mains={"outage_rate": [1e-9, 1e-10], "outage_time": [1, 20]}, battery={"reserve": 4}
    )
    mishaps = [Mishap(10, "mains_lost")]
    assert Histories(scenario, 0, 2000).first_outage(mishaps) == 14
    down = [
        Histories(scenario, seed, 2000).acted_out(mishaps, 14, through_outages=True).hours_down for seed in range(300)
    ]
    long = 1 / (1 + 10 * math.exp(-3.8))
    assert abs(sum(down) / 300 - (20 * long + 1 - long)) < 4.5 * stats.sem(down)


def test_channels_fail_by_chance_again_after_a_typical_failure():
    scenario = converter(1, 0, 0, 0.01, 10_000, maintenance={"repair_time": 1, "repair": "exponential"})
    history = Histories(scenario, 0, 10_000).acted_out(failure(5000, 1), 5000, through_outages=True)
    assert history.failure_time == 5000 and abs(len(history.outages) - 50) < 4.5 * 50**0.5


@pytest.mark.parametrize(("hours", "words"), [(30 / 3600, "down for 30 s of 100.0 h"), (2, "down for 2.0 of 100.0 h")])
def test_the_fate_shows_a_short_outage_in_a_unit_that_suits_it(hours, words):
    assert act(shelf(mains=MAINS), outage(10, 10 + hours, feed=0)).fate.endswith(words)


@pytest.mark.parametrize("method", ["des", "fast"])
def test_a_dead_feed_does_not_end_a_timetable(method):
    """This one never switches, so the only starts are those after an outage. Each cycle takes 100 + 1 h in the mean."""
    feeds = {"A": {"outage_rate": 0.01, "outage_time": 1}}
    scenario = shelf(1, 0, 1, 1000, feeds=feeds, rotation={"period": 10, "timetable": [[1], [1]]})
    assert_agrees(rotawatt.run(scenario, method, runs=200, mission_only=True).service.starts, 1000 / 101)
