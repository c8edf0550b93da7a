"""The keys of service and of real conditions: how they are read, what follows from them, and what is refused."""

import json
import math
import random

import numpy as np
import pytest
from scipy import stats

import rotawatt
from rotawatt import InputError, Scenario
from rotawatt.model import features, service, variants
from rotawatt.model.figures.skewed import Columns
from rotawatt.model.modes import even_pace, mode_table
from rotawatt.model.remarks import remarks
from rotawatt.reports.files import to_json
from support import SIGMAS, converter

TITANIUM = {"rating": 1000, "load": [0.1, 0.2, 0.5, 1.0], "efficiency": [0.90, 0.94, 0.96, 0.91]}
DAY = {"step": 1, "values": [0.2] * 6 + [0.9] * 12 + [0.2] * 6}
WEAR = {"life": 5e4, "shape": 3}


def test_every_new_key_survives_a_trip_through_json():
    scenario = converter(
        channel={"mtbf": [1e4, 2e4, "3 years", 4e4, 5e4], "standby_rate": [0, 0, 0, "5 FIT", 0]},
        wear={"b10": 5e4, "shape": 3, "age": [0, 0, "1 year", 0, 0], "halves_every": "10 K", "per_start": 1},
        switching={"start_time": "2 s", "hold_up": "0.02 s"},
        common_cause={"beta": "2%", "bus_fault": 0.01},
        maintenance={"repair_time": 8, "crews": 1, "stock": 2, "lead_time": "8 weeks", "service_period": "1 year"},
        profile={"demand": DAY, "ambient": {"step": [1, "2 d"], "values": [10, 30]}},
        sleep={"load": 0.6, "delay": 2},
        efficiency=TITANIUM,
        uncertainty={"mtbf": {"error_factor": 3}, "channel": {"ambient": {"low": 30, "high": "45 °C"}}},
    )
    again = Scenario.from_dict(json.loads(to_json(scenario.to_dict())))
    assert again == scenario and hash(again) == hash(scenario)
    assert scenario.dropout == 1 and scenario.failure_rates[2] == 1 / 26280
    assert [key for key, _ in scenario.uncertainty] == ["channel.mtbf", "channel.ambient"]
    assert scenario.replace({"switching.dropout": 0.5}).dropout == 0.5
    assert scenario.replace({"switching.hold_up": "3 s"}).dropout == 0


@pytest.mark.parametrize("key", ["b10", "L10"])
def test_a_tenth_wear_out_by_the_b10_life(key):
    wear = converter(wear={key: 5e4, "shape": 3}).wear
    assert stats.weibull_min(wear.shape, scale=wear.life).cdf(5e4) == pytest.approx(0.1)
    assert wear.b10 == pytest.approx(5e4)


def test_the_ten_degree_rule_gives_cosels_example():
    """Cosel: 8 h each at 45, 55 and 65 °C age a capacitor as 57.2 °C does."""
    capacitor = converter(channel={"reference_temperature": 105}, wear=WEAR | {"halves_every": 10})
    daily = capacitor.replace({"profile.ambient": {"step": 8, "values": [45, 55, 65]}})
    ageing = np.mean([even_pace(daily, mode_table(daily)[-1], 3, daily.conditions(time)) for time in (0, 8, 16)])
    assert 105 + 10 * math.log2(ageing) == pytest.approx(57.2, abs=0.05)


def test_a_run_wears_cosels_capacitor_out_as_57_degrees_would():
    daily = {"step": 8, "values": [45, 55, 65]}
    wear, runs = {"life": 2400, "shape": 4, "halves_every": 10}, 20_000
    capacitor = converter(1, 0, 0, 1e-20, 2400, wear=wear, profile={"ambient": daily})
    failing = rotawatt.run(capacitor.replace({"channel.reference_temperature": 57.2}), "fast", runs=runs).unreliability
    # It has run for exactly its life. Half a digit of 57.2 °C is worth 0.005.
    assert failing.value == pytest.approx(1 - 1 / math.e, abs=SIGMAS * 0.5 / runs**0.5 + 0.005)


def test_losses_of_titanium_supplies():
    """By hand from the 80 PLUS Titanium points: two 1 kW supplies against one, at 200 W and at 1 kW."""
    curve = converter(efficiency=TITANIUM).efficiency
    losses = [2 * curve.loss(0.1), curve.loss(0.2), 2 * curve.loss(0.5), curve.loss(1)]
    assert losses == pytest.approx([22.2, 12.8, 41.7, 98.9], abs=0.05)
    assert curve.loss(0) == pytest.approx(2 * 11.111 - 12.766, abs=1e-3)
    assert converter(efficiency={"rating": "1 kW", "load": [0.5], "efficiency": ["80%"]}).efficiency.loss(1) == 250


@pytest.mark.parametrize("seed", range(30))
def test_the_schedule_is_the_highest_wanted_over_the_delay(seed):
    dice = random.Random(seed)
    values = [dice.choice([0, 0.2, 0.4, 0.6, 0.8, 1]) for _ in range(dice.randint(1, 9))]
    delay = dice.choice([0, 0.5, 1, 2.5, 4, 30])
    scenario = converter(
        5, 1, 0, profile={"demand": {"step": 1, "values": values}}, sleep={"load": 0.7, "delay": delay}
    )
    schedule = scenario.schedule()
    for time in np.arange(0.25, 40, 0.5):
        cycle, within = divmod(time, schedule.period)
        level = [one for one in (schedule.later if cycle else schedule.first) if one.time <= within][-1]
        recent = [values[hour % len(values)] for hour in range(int(max(0, time - delay)), int(time) + 1)]
        assert level.need == max(1, round(5 * recent[-1]))
        assert level.target == min(6, max(max(1, round(5 * max(recent))) + 1, math.ceil(5 * max(recent) / 0.7)))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"maintenance": {"repair_time": 8, "stock": 1}}, "maintenance.stock = 1: needs a lead_time"),
        ({"maintenance": {"replace_after": 100}}, "replace_after = 100: needs a service_period"),
        ({"maintenance": {"crews": 0}}, "maintenance.crews = 0: must be inf, or a whole number from 1"),
        ({"maintenance": {"service_period": "1 s"}}, "maintenance.service_period .* visits or tests in the mission"),
        ({"channel": {"failure_rate": [1e-4, 2e-4]}}, "channel.failure_rate .* has 2 values.* one per channel: 5"),
        ({"channel": {"failure_rate": [0, 0, 1e-4, 0, 0]}}, "carry the load for ever"),
        ({"wear": WEAR | {"age": [0, 0, -1, 0, 0]}}, "channel.age .* value 3 is -1"),
        ({"wear": WEAR | {"age": 1e9}}, "channel 1 cannot have survived"),
        ({"wear": WEAR | {"b10": 1e4}}, "stands in for life"),
        ({"wear": WEAR | {"halves_every": 10, "activation_energy": 0.7}}, "give only one"),
        ({"switching": {"start_time": 1}}, "switching.hold_up: is required"),
        ({"profile": {"demand": {"step": 1, "values": []}}}, "profile.demand.values .* is empty"),
        ({"profile": {"demand": {"step": 1, "values": [50]}}}, 'value 1 is 50.* write 0.5 or "50%"'),
        ({"profile": {"ambient": {"step": [1], "values": [5, 6]}}}, "profile.ambient.step .* one per value: 2"),
        ({"profile": {"demand": {"step": 1, "values": [1, 2]}}, "sleep": {}, "converter": {"cold": 0}}, "value 2 is 2"),
        ({"efficiency": TITANIUM | {"efficiency": [0.9, 1.2, 0.9, 0.9]}}, "efficiency.efficiency .* value 2 is 1.2"),
        ({"efficiency": TITANIUM | {"load": [0.5, 1]}}, "one per load: 2"),
        ({"sleep": {}, "rotation": {"period": 5, "timetable": [[1, 2, 3]]}}, "does not go with \\[sleep\\]"),
        ({"uncertainty": {"channel.rate": {"error_factor": 3}}}, "uncertainty.*is no key of a scenario"),
        ({"uncertainty": {"ambient": {"low": 3}}}, "uncertainty.channel.ambient.high: is required"),
    ],
)
def test_bad_input_names_the_place_and_the_cause(tables, message):
    with pytest.raises(InputError, match=message):
        Scenario.from_dict(_merged(converter().to_dict(), tables))


def _merged(data, tables):
    return data | {name: data.get(name, {}) | table for name, table in tables.items()}


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"channel.ambient": 70}, "channel.ambient changes nothing, as temperature acts through channel.activation_e"),
        ({"channel.activation_energy": 0.5}, "the ambient is the reference temperature"),
        ({"converter.demand": 0.5}, "converter.demand changes nothing"),
        ({"profile.demand": DAY}, "profile.demand changes nothing"),
        ({"channel.imbalance": [0.1] * 5}, "only the differences"),
        ({"switching.off_failure": 0.1}, "no channel is ever switched off"),
        ({"converter.cold": 0, "channel.standby_rate": 1e-5, "switching.on_failure": 0.1}, "no channel is ever off"),
        (
            {"converter.cold": 0, "control": {"central_rate": 1e-5, "central_failure": "freeze"}},
            "a frozen node only ends the switching",
        ),
        ({"maintenance.hidden_standby_failures": True}, "channel.standby_rate is 0"),
        ({"control.channels_per_unit": 2}, "control.unit_rate is 0"),
        ({"rotation": {"period": 100, "until": 50}}, "no tick comes before"),
        ({"maintenance.crews": 1}, "there is no maintenance.repair_time"),
    ],
)
def test_an_input_that_does_nothing_gets_a_note_and_indeed_does_nothing(changes, says):
    scenario = converter().replace(changes)
    plain = converter(cold=scenario.converter.cold)
    result = rotawatt.run(scenario, "fast", runs=100_000, mission_only=True)
    assert any(says in note for note in result.notes)
    truth = rotawatt.run(plain, "exact").unreliability.value
    assert abs(result.unreliability.value - truth) < SIGMAS * math.sqrt(truth * (1 - truth) / 100_000)
    assert remarks(plain) == []


@pytest.mark.parametrize(
    ("changes", "says"),
    [
        ({"channel": {"activation_energy": 0.1, "self_heating": 200}}, "reaches 225 °C"),
        ({"maintenance": {"repair_time": 8, "stock": 0, "lead_time": 9}}, "no repair of a channel ever starts"),
        ({"maintenance": {"service_period": "2 years"}}, "No visit comes"),
        ({"maintenance": {"service_period": 100, "replace_after": 500}}, "only adds replacements"),
        ({"profile.demand": DAY, "sleep.delay": 13}, "No lull"),
        ({"profile.demand": DAY, "sleep.load": 0.05}, "No channel ever sleeps"),
        ({"converter.demand": 0.1, "efficiency": TITANIUM}, "outside efficiency.load"),
    ],
)
def test_asking_the_impossible_gets_a_note(changes, says):
    assert any(says in note for note in remarks(converter().replace(changes)))


def test_an_added_channel_is_new_and_average():
    shelf = converter(1, 1, 0, channel={"failure_rate": [1e-5, 3e-5]}, wear=WEAR | {"age": 1000})
    larger = variants.resized(shelf, 1, 1)
    assert larger.failure_rates == pytest.approx((1e-5, 3e-5, 2e-5)) and larger.ages == (1000, 1000, 0)
    assert "added ones are new" in " ".join(variants.resizing_notes(shelf))
    assert features.beyond(shelf, ["[wear]", "channel.age"]) == ["channel.failure_rate as a list"]


def test_changing_a_key_moves_the_profile_that_stands_in_for_it():
    outdoors = converter(profile={"demand": DAY, "ambient": {"step": [1, 3], "values": [0, 20]}})
    moved = variants.changed(outdoors, {"channel.ambient": 25, "converter.demand": 0.275})
    assert moved.profile.ambient.values == (10, 30) and max(moved.demands) == pytest.approx(0.45)


@pytest.mark.parametrize("expected_hits", [0.5, 3, 20, 300])
def test_the_interval_of_a_rare_amount_covers_its_mean(expected_hits):
    """Each history has an exponential amount of mean 1 with a small chance, so the mean is that chance."""
    dice, count, trials = np.random.default_rng(1), 1000, 400
    rows = dice.exponential(size=(count, trials)) * (dice.random((count, trials)) < expected_hits / count)
    columns = Columns.of(rows[:300]) + Columns.of(rows[300:])
    means = [columns.mean_amount(trial, 100) for trial in range(trials)]
    covered = np.mean([mean.low <= expected_hits / count <= mean.high for mean in means])
    assert covered > 0.95 - 3 * math.sqrt(0.05 * 0.95 / trials)
    if expected_hits == 300:
        assert means[0].precision == pytest.approx(1.96 * math.sqrt((2 - 0.3) / 300), rel=0.25)


@pytest.mark.parametrize(("down", "doubted"), [(0, False), (1, True), (9, True), (10, False)])
def test_an_unavailability_from_a_few_outages_is_in_doubt(down, doubted):
    missions = np.zeros((200, len(service.COLUMNS)))
    missions[:down, service.HOURS_DOWN] = 3
    assert [doubt.figure for doubt in service.ServiceTally.of(missions).doubts] == ["unavailability"] * doubted


def test_many_short_outages_do_not_hide_a_stock_out_that_was_not_drawn():
    """A wait of 5,000 h in one mission of 2,000 is missed by a third of such samples, and adds 2.5 h to the mean."""
    scenario = converter(1, 0, 0, maintenance={"repair_time": 1, "stock": 5, "lead_time": 5000})
    missions = np.zeros((2000, len(service.COLUMNS)))
    missions[:1200, service.HOURS_DOWN] = 1
    assert service.ServiceTally.of(missions).figures(scenario).unavailability.high * 8760 > 0.6 + 2.5


def test_histories_that_are_all_alike_allow_for_an_odd_one():
    """What happens in 3.7 of 1,000 histories stays away from one such sample in forty: Poisson's e^-3.69."""
    columns = Columns.of(np.full((1000, 1), 30.0))
    for found in (columns.mean_count(0), columns.mean_amount(0, 100)):
        assert found.low == pytest.approx(30 * (1 - 3.689 / 1000), rel=1e-6)


def test_causes_that_trade_their_hours_keep_their_own_error():
    """Every mission is down for 100 h, by one cause or the other. Each share is a binomial one."""
    scenario = converter(maintenance={"repair_time": 10}, common_cause={"beta": 0.1})
    missions = np.zeros((1000, len(service.COLUMNS)))
    missions[:, service.HOURS_DOWN] = 100
    missions[::2, service.FIRST_DOWNTIME] = missions[1::2, service.FIRST_DOWNTIME + 1] = 100
    part = service.ServiceTally.of(missions).figures(scenario).downtime_causes["shock"]
    assert part.high / part.value - 1 >= 1.9 * (1 / 1000) ** 0.5


def test_short_calls_on_the_battery_do_not_hide_a_long_one_that_was_not_drawn():
    """A generator that fails to start in one mission of 100 empties the battery: 4 h, or 0.04 h in the mean."""
    mains = {"outage_rate": 1e-4, "outage_time": 10, "generator": {"on_failure": 0.01, "mtbf": 1e6, "start_time": 0.01}}
    scenario = converter(1, 1, 0, feeds={"A": mains}, battery={"reserve": 4})
    missions = np.zeros((100, len(service.COLUMNS)))
    missions[:60, service.HOURS_ON_BATTERY] = 0.01
    assert service.ServiceTally.of(missions).figures(scenario).on_battery.high * 8760 > 0.006 + 0.04


def test_no_start_in_a_sample_allows_for_a_dead_feed_that_was_not_drawn():
    """An outage in one mission of 100 stays away from 13% of samples of 200, and then six channels start."""
    scenario = converter(6, 0, 1, feeds={"A": {"outage_rate": 0.01 / 8760, "outage_time": 1}})
    assert service.ServiceTally.of(np.zeros((200, len(service.COLUMNS)))).figures(scenario).starts.high > 0.06
