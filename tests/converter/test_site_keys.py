"""The keys of modes, site and rules: what they resolve to, what is refused, and what describes them."""

import json
import math
import pickle
import random
import tomllib

import pytest
from scipy import integrate, optimize, stats

import rotawatt
from rotawatt import InputError, Scenario
from rotawatt.model import features, variants
from rotawatt.model.channel_life import channel_life
from rotawatt.model.idle import idle_keys
from rotawatt.model.keys import described, full_key, keys
from rotawatt.model.remarks import cautions
from rotawatt.reports.inputs import input_table
from rotawatt.reports.scenario_file import scenario_toml

BASE = Scenario(converter={"needed": 2, "hot": 1, "cold": 1}, channel={"mtbf": 1e5}, mission={"duration": 8760})
OUTAGES = {"outage_rate": "2 /year", "outage_time": "4 h"}
FEEDS = {"A": {"channels": [1, 3], **OUTAGES}, "B": {"channels": [2, 4], **OUTAGES}}
GENERATOR = {"on_failure": 0.01, "mtbf": 1100}
CURVE = {"load": [0.5], "efficiency": [0.8]}
FAN = {"b10": 70000, "shape": 3}
EVERYTHING = {
    "converter.power": "5 kW",
    "channel": {
        "rating": "3 kW",
        "age": [0, 10, 0, 0],
        "derating": [[60, 1], [70, 0.75]],
        "self_heating": [1, 2, 3, 4],
    },
    "modes": {"Fan 1.5": FAN | {"while_off": 1}, "solder": {"law": {"name": "lognorm", "s": 0.5, "scale": "7 years"}}},
    "rotation": {"period": 100, "queue": "least_worn", "retire": "most_run", "follows": "stress"},
    "mains": {"outage_rate": ["1 /year", "0.1 /year"], "outage_time": [1, 20]},
    "feeds": FEEDS | {"A": FEEDS["A"] | {"generator": GENERATOR}},
    "battery": {"capacity": "12 kWh", "recharge": 10},
    "throttle.minimum": 1,
    "sleep": {"load": [0.4, 0.62], "below": [0.18, 0.376], "warned": True},
    "maintenance": {
        "repair_time": 8,
        "repair": stats.lognorm(1.0),
        "detection": 0.9,
        "call_out": 48,
        "test_period": 99,
    },
    "efficiency": CURVE,
    "cost": {"channel": 400, "energy": 0.2},
    "control.central_mtbf": 5e5,
    "mission": {"target": "99%", "target_availability": 0.99999},
}


def test_a_scenario_with_every_table_survives_pickle_json_and_toml():
    full = BASE.replace(EVERYTHING)
    for copy in (
        pickle.loads(pickle.dumps(full)),
        Scenario.from_dict(json.loads(json.dumps(full.to_dict()))),
        Scenario.from_dict(tomllib.loads(scenario_toml(full))),
    ):
        assert copy == full
        assert hash(copy) == hash(full)
    assert full.reserve == 2  # 12 kWh over 2 × 3 kW
    assert full.efficiency.loss(0.5) == pytest.approx(375)
    assert full.control.central_rate == 2e-6
    assert full.feed_of == (0, 1, 0, 1)
    assert full.maintenance.repair_law.mean == pytest.approx(8)
    assert ("generator of feed A: risk in starting", "1%") in input_table(full)
    assert full.replace({"modes.Fan 1.5.shape": 2, "modes.solder": None}).modes.keys() == {"Fan 1.5"}
    assert full.replace({"modes.solder.law.s": 1}).modes["solder"].law.frozen().median() == pytest.approx(7 * 8760)


def test_n_follows_from_the_power_and_the_rating():
    shelf = BASE.replace({"converter.power": "10.2 kW", "channel.rating": "3.3 kW"})
    assert (shelf.converter.needed, shelf.converter.demand) == (4, pytest.approx(10.2 / 13.2))
    assert shelf.replace({"channel.rating": 5100}).converter.needed == 2
    assert shelf.replace({"converter.hot": 2}).converter.channels == 7
    fixed = shelf.replace({"converter.needed": 5}).converter
    assert (fixed.power, fixed.demand) == (None, shelf.converter.demand)
    fed = shelf.replace(feeds={"A": {"channels": [1, 2, 3]}, "B": {"channels": [4, 5, 6]}})
    assert variants.changed(fed, {"channel.rating": "2 kW"}).feed_of == (0, 0, 0, 1, 1, 1, 0, 1)


@pytest.mark.parametrize(
    ("changes", "demand", "ambient", "need"),
    [
        ({}, 0.3, 25, 2),
        ({}, 1.2, 25, 3),
        ({"converter.need": "load"}, 0.3, 25, 1),
        ({"battery.reserve": 1}, 0.5, 25, 1),
        ({"channel.derating": [[60, 1], [70, 0.75]]}, 0.9, 50, 2),
        ({"channel.derating": [[60, 1], [70, 0.75]]}, 0.875, 65, 2),
        ({"channel.derating": [[60, 1], [70, 0.75]]}, 0.88, 65, 3),
    ],
)
def test_the_channels_that_must_be_on(changes, demand, ambient, need):
    assert BASE.replace(changes).need(demand, ambient) == need


def test_thresholds_give_a_hysteresis():
    """By hand, with loads of 0.4, 0.3, 0.7, 1.9, 1.1 and 0.6 channels."""
    day = {"step": 1, "values": [0.2, 0.15, 0.35, 0.95, 0.55, 0.3]}
    sleep = {"load": [0.4, 0.62, 0.84], "below": [0.18, 0.376, 0.565]}
    levels = BASE.replace({"converter.hot": 0, "converter.cold": 2, "profile.demand": day, "sleep": sleep}).schedule()
    assert levels.first == ((0, 1, 1), (2, 1, 2), (3, 2, 3), (4, 2, 2), (5, 1, 2))
    assert levels.later[:2] == ((0, 1, 2), (1, 1, 1))


def test_derating_wakes_a_channel_in_the_heat():
    heat = {"profile.ambient": {"step": 12, "values": [40, 70]}, "channel.derating": [[60, 1], [70, 0.5]]}
    levels = BASE.replace(heat | {"converter.demand": 0.4, "sleep": {}}).schedule()
    assert levels == (24, ((0, 1, 2), (12, 2, 3)), ((0, 1, 2), (12, 2, 3)))


def test_the_defaults_do_not_flatter():
    rated = BASE.replace({"channel.reference_temperature": 40})
    assert (rated.channel.ambient, rated.replace({"channel.reference_temperature": 50}).channel.ambient) == (40, 50)
    assert rated.replace({"channel.ambient": 25, "channel.reference_temperature": 50}).channel.ambient == 25
    assert BASE.control.central_failure == "outage"
    waiting = BASE.replace(maintenance={"repair_time": 8, "lead_time": 900})
    with pytest.raises(InputError, match="lead_time = 900: needs a stock"):
        rotawatt.run(waiting)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"feeds": FEEDS | {"B": {"channels": [2, 3, 4]}}}, r"feeds.B.channels .* channel 3 is on feed A too"),
        ({"feeds": FEEDS | {"B": {"channels": [2]}}}, r"feeds.B.channels: channel 4 is on no feed"),
        ({"feeds": FEEDS | {"B": OUTAGES}}, "feeds.B.channels: is required"),
        ({"feeds": {"A": {"channels": [1, 9]}}}, "there is no channel 9"),
        ({"feeds": OUTAGES}, "feeds.outage_rate .* must be in a table with a name"),
        ({"feeds": {"A": {"generator": {"mtbf": 1100}}}}, "feeds.A.generator.on_failure: is required"),
        ({"feeds": {"A": {"generator": {"on_failure": 0}}}}, "feeds.A.generator.mtbf: is required"),
        ({"mains": {"outage_rate": [1e-4, 1e-5], "outage_time": [1]}}, "mains.outage_time .* for each outage_rate"),
        ({"mains": {"outage_rate": 1e-4}}, "mains.outage_time: is required"),
        ({"battery": {}}, "battery.reserve: is required"),
        ({"battery": {"capacity": "12 kWh"}}, "channel.rating: is required with battery.capacity"),
        ({"battery": {"reserve": 1}, "profile": {"demand": {"step": 1, "values": [0]}}}, "battery: has no load"),
        ({"converter": {"power": 900}}, "channel.rating: is required with converter.power"),
        ({"converter": {"power": 900, "needed": 1}}, "converter.needed = 1: follows from power"),
        ({"converter": {"needed": 4, "hot": 0, "demand": 1.2}}, "converter.demand = 1.2: that load needs 5 channels"),
        ({"channel": {"mtbf": 1e5, "ambient": 71, "derating": [[70, 1]]}}, "channel.derating: ends at 70 °C"),
        ({"channel": {"mtbf": 1e5, "derating": [[70, 0.7], [60, 1]]}}, "channel.derating .* must rise"),
        ({"throttle": {"minimum": 5}}, "throttle.minimum = 5"),
        ({"cost": {"energy": 0.2}}, r"cost.energy .* needs \[efficiency\]"),
        ({"switching": {"start_time": "500 ms", "hold_up": 20}}, "switching.hold_up = 20: has no unit"),
        ({"switching": {"start_time": "500", "hold_up": "20 ms"}}, "switching.start_time = '500': has no unit"),
        ({"rotation": {"period": 9, "clock": "fixed", "follows": "stress"}}, "rotation.follows"),
        ({"modes": {"fan": {"shape": 3}}}, "modes.fan.life: is required"),
        ({"modes": {"fan": FAN | {"mtbf": 1e5}}}, "modes.fan.life: does not go with failure_rate"),
        ({"modes": {"fan": {"mtbf": 1e5, "per_start": 1}}}, "modes.fan.per_start"),
        ({"modes": {"fan": {"life": [1e4, 1e5], "shape": 2}}}, "modes.fan.life .* one per channel"),
        ({"modes": {"fan": FAN | {"halves_every": 1, "self_heating": 90}}}, "modes.fan.halves_every = 1"),
        ({"modes": {"random": FAN}}, "modes.random: losses are already counted"),
        ({"modes": {"x": {"law": {"name": "lognormal"}}}}, "modes.x.law .* did you mean 'lognorm'"),
        ({"modes": {"x": {"law": {"name": "lognorm", "s": -1, "scale": 9}}}}, "does not allow these parameters"),
        ({"modes": {"x": {"law": stats.norm(5e4, 1e4)}}}, "can give a time below 0"),
        ({"modes": {"x": {"law": stats.lognorm(1)}}}, "needs its scale"),
        ({"maintenance": {"repair_time": 1, "repair": stats.pareto(0.5)}}, "maintenance.repair .* no finite mean"),
        ({"mission": {"duration": 1, "target": 1e-4}}, "mission.target .* write 0.9999"),
    ],
)
def test_bad_input_names_the_key(tables, message):
    with pytest.raises(InputError, match=message):
        Scenario.from_dict(BASE.to_dict() | tables)


def test_keys_that_moved_are_taken_at_their_old_place():
    new = BASE.replace({"wear": FAN, "channel.age": 5, "channel.rating": 900, "efficiency": CURVE})
    old = {"wear": FAN | {"Age": 5}, "efficiency": CURVE | {"rating": 900}}
    assert Scenario.from_dict(BASE.to_dict() | old) == BASE.replace(old) == new
    assert new.replace({"wear.age": 7}).ages == (7,) * 4
    assert full_key("efficiency.rating") == "channel.rating"


def test_a_channels_life_is_that_of_its_parts_in_series():
    """Against SciPy's quadrature of the laws as they are stated."""
    fan = FAN | {"count": 2, "halves_every": 15, "reference_temperature": 40}
    solder = stats.lognorm(0.5, scale=2e5)
    life = channel_life(BASE.replace({"channel.ambient": 55, "modes": {"fan": fan, "solder": {"law": solder}}}))

    def alive(time):
        return math.exp(-time / 1e5) * 0.9 ** (2 * (2 * time / 70000) ** 3) * solder.sf(time)

    assert life.b10 == pytest.approx(optimize.brentq(lambda time: alive(time) - 0.9, 1, 1e5), rel=1e-5)
    assert life.mean == pytest.approx(integrate.quad(alive, 0, 4e5)[0], rel=1e-5)
    assert life.shares["random"] == pytest.approx(life.mean / 1e5, rel=1e-4)


def test_an_early_failure_law_has_its_mean():
    infant = BASE.replace({"channel.failure_rate": 0, "modes.early": {"life": 1000, "shape": 0.4}})
    assert channel_life(infant).mean == pytest.approx(1000 * math.gamma(3.5), rel=1e-5)


def test_any_key_away_from_its_default_fails_an_empty_allow_list():
    used = features.in_use(BASE.replace(EVERYTHING))
    assert set(used) >= {
        *("[modes]", "modes.law", "modes.while_off", "channel.self_heating as a list", "rotation.queue"),
        *("rotation.retire", "rotation.follows", "[mains]", "[feeds]", "[feeds.generator]", "[battery]", "[throttle]"),
        *("maintenance.repair", "maintenance.detection", "maintenance.call_out", "maintenance.test_period", "[cost]"),
    }
    assert features.in_use(BASE) == []
    assert features.in_use(BASE.replace({"converter.demand": 1.2})) == [features.OVERLOAD]


@pytest.mark.parametrize(
    ("changes", "key", "revived_by"),
    [
        ({"channel.ambient": 50}, "channel.ambient", {"modes.fan": FAN | {"halves_every": 10}}),
        ({"channel.ambient": 50}, "channel.ambient", {"channel.derating": [[40, 1], [60, 0.5]]}),
        ({"converter.demand": 0.4}, "converter.demand", {"converter.need": "load"}),
        ({"converter.demand": 0.4}, "converter.demand", {"mains": OUTAGES}),
        ({"channel.age": 100}, "channel.age", {"modes.fan": FAN}),
        ({"switching.off_failure": 0.1}, "switching.off_failure", {"maintenance.test_period": 100}),
        ({"converter.cold": 0, "switching.on_failure": 0.1}, "switching.on_failure", {"mains": OUTAGES}),
        ({"rotation": {"period": 9, "queue": "least_worn"}}, "rotation.queue", {"wear": FAN}),
        (
            {"maintenance.hidden_standby_failures": True},
            "maintenance.hidden_standby_failures",
            {"modes.fan": FAN | {"while_off": 1}},
        ),
    ],
)
def test_a_key_is_idle_only_while_nothing_gives_it_an_effect(changes, key, revived_by):
    assert key in idle_keys(BASE.replace(changes))
    assert key not in idle_keys(BASE.replace(changes).replace(revived_by))


def test_a_part_rated_in_the_heat_does_not_get_a_cool_room_in_silence():
    hot = BASE.replace({"modes.cap": FAN | {"halves_every": 10, "reference_temperature": 105}})
    assert "No channel.ambient is given" in cautions(hot)[0]
    assert cautions(hot.replace({"channel.ambient": 25})) == []


RATED = BASE.replace({"channel.rating": "3 kW", "mains": OUTAGES})


@pytest.mark.parametrize(
    ("key", "bare", "meant", "words"),
    [
        ("mains.outage_rate", 2, "2 /year", "17,520 outages a year"),
        ("feeds.B.outage_rate", 0.5, "0.5 /year", "4,380 outages a year"),
        ("feeds.A.generator.start_time", 30, "30 s", "30 hours"),
        ("battery.capacity", 12, "12 kWh", "lasts 7.2 s"),  # 12 Wh / 6 kW
        ("converter.power", 5, "5 kW", "only 5 W"),
    ],
)
def test_a_number_that_lacks_its_unit_is_pointed_out(key, bare, meant, words):
    site = RATED
    if key.startswith("feeds"):
        site = site.replace({"feeds": FEEDS | {"A": FEEDS["A"] | {"generator": GENERATOR}}})
    (caution,) = cautions(site.replace({key: bare}))
    assert caution.startswith(key)
    assert words in caution
    assert f'"{meant}"' in caution
    assert cautions(site.replace({key: meant})) == []


def test_a_battery_without_a_mains_does_not_flatter_in_silence():
    assert "the input never fails" in cautions(BASE.replace({"battery.reserve": 4}))[0]
    assert cautions(RATED.replace({"battery.reserve": 4})) == []


def test_a_generator_on_its_own_is_shown_its_place():
    with pytest.raises(InputError, match=r"\[feeds.NAME.generator\]"):
        Scenario(**BASE.model_dump(exclude_unset=True), generator=GENERATOR)


@pytest.mark.parametrize("size", [{"battery.reserve": 4}, {"battery.capacity": "24 kWh"}])
def test_a_study_knows_the_battery_and_the_load_in_either_terms(size):
    site = RATED.replace({"converter.demand": 0.5, **size})
    values = [variants.value_of(site, key) for key in ("battery.reserve", "battery.capacity", "converter.power")]
    assert values == [4, 24_000, 3000]  # two channels of 3 kW


def test_every_key_describes_itself_and_its_usual_values_are_allowed():
    full = BASE.replace(EVERYTHING | {"wear": FAN, "converter.power": None, "maintenance.lead_time": 99})
    for name, key in keys(full).items():
        assert key.label
        assert key.description
        assert described(name) == key
        if key.usual and isinstance(key.value(full), int | float) and not name.startswith("converter."):
            for value in key.usual:
                changed = key.table(full).replace({key.path[-1]: value})
                assert getattr(changed, key.path[-1]) == value, name


def test_a_change_is_given_in_the_terms_that_the_scenario_was_written_in():
    shelf = BASE.replace(EVERYTHING).replace({"channel.ambient": 30})
    assert variants.as_written(shelf, "channel.failure_rate", 4e-6) == ("channel.mtbf", pytest.approx(250_000))
    fan = shelf.modes["Fan 1.5"].life
    assert variants.as_written(shelf, "modes.Fan 1.5.life", 2 * fan) == ("modes.Fan 1.5.b10", pytest.approx(140_000))
    assert variants.as_written(shelf, "battery.reserve", 4) == ("battery.capacity", 24_000)
    assert variants.as_written(shelf, "maintenance.repair_time", 4) == ("maintenance.repair_time", 4)


PARTS = {
    "plain": "name,b10,shape,count,failure_rate,while_off\nfan,70000,3,2,,1\nboard,,,,2.5e-7,\n",
    "units in headings": "Part;Qty;L10 (kh);Shape;FIT;While off, %;Source\nfan;2;70;3,0;-;100;p. 4\nboard;1;;;250;;\n",
    "units in cells": "Parts list\nMode,count,b10,beta,MTBF,while off\nfan,2,70 kh,3,,100%\nboard,,,,4 Mh,\nTotal,3\n",
}


@pytest.mark.parametrize("text", PARTS.values(), ids=PARTS)
def test_a_parts_table_gives_the_same_modes_as_the_keys(tmp_path, text):
    (tmp_path / "parts.csv").write_text(text)
    (tmp_path / "a.toml").write_text(scenario_toml(BASE).replace("[channel]", '[channel]\nparts = "parts.csv"'))
    expected = BASE.replace(modes={"fan": FAN | {"count": 2, "while_off": 1}, "board": {"failure_rate": 2.5e-7}})
    found = rotawatt.load_scenario(tmp_path / "a.toml").modes
    assert list(found) == ["fan", "board"]
    for name, mode in found.items():
        assert mode.to_dict() == pytest.approx(expected.modes[name].to_dict(), rel=1e-12, abs=0)


def test_a_part_may_have_a_rate_beside_a_law(tmp_path):
    (tmp_path / "parts.csv").write_text('name,fit,law\njoint,10,"lognorm(s=0.5, scale=7 years)"\n')
    modes = rotawatt.load_parts(tmp_path / "parts.csv")
    assert modes["joint, random"].failure_rate == pytest.approx(1e-8, rel=1e-12, abs=0)
    assert modes["joint"].law.frozen().median() == pytest.approx(7 * 8760)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,fit,duty\nfan,10,0.5\n", "column 3, 'duty': is no key"),
        ("name,fit\nfan,10\nfan,20\n", "row 3.* earlier row"),
        ("name,fit,count\nfan,10,1\nfuse,,2\n", "row 3: fuse: life: is required"),
        ("name,life,shape\nfan,8 years,3\ncap,10,3\n", "row 3, column 2.* has no unit, and others are in years"),
        ("name,life (cycles),shape\nrelay,100000,2\n", "row 2, column 2.* unknown unit"),
    ],
)
def test_a_parts_table_that_is_not_understood_is_refused(tmp_path, text, message):
    (tmp_path / "parts.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        rotawatt.load_parts(tmp_path / "parts.csv")


@pytest.mark.parametrize("seed", range(20))
def test_the_schedule_is_what_the_rules_give_hour_by_hour(seed):
    """The rules as docs/model.md states them, walked over a dozen joint periods of whole hours."""
    dice = random.Random(seed)
    demands, ambients = [dice.random() for _ in range(6)], [dice.choice([40, 70]) if seed % 2 else 40 for _ in range(4)]
    delay, loads, belows = dice.choice([0, 1, 4, 30]), [0.4, 0.62, 0.84], [dice.uniform(0.1, 0.6) for _ in range(3)]
    tables = {
        "converter": {"hot": 0, "cold": 3},
        "channel.derating": [[60, 1], [70, 0.6]],
        "profile": {"demand": {"step": 1, "values": demands}, "ambient": {"step": 1, "values": ambients}},
        "sleep": {"load": loads, "below": belows, "delay": delay},
    }
    levels, target = BASE.replace(tables).schedule(), 0
    for hour in range(144):
        left = 1 if ambients[hour % 4] == 40 else 0.6
        load = 2 * max(demands[past % 6] for past in range(max(0, hour - delay), hour + 1))
        wanted = next((on for on in range(math.ceil(load / left), 5) if load / on <= loads[min(on, 3) - 1]), 5)
        while target > wanted and load / target < belows[min(target - 2, 2)]:
            target -= 1
        target = max(target, wanted)
        stated = levels.first if hour < levels.period else levels.later
        level = [one for one in stated if one.time <= hour % levels.period][-1]
        assert level[1:] == (math.ceil(2 * demands[hour % 6] / left), target), hour


def test_the_energy_demanded_counts_a_period_that_the_mission_cuts_short():
    """Two channels' worth of: two days of 8 h at 0.25 and 16 h at 1, then 8 h at 0.25 and 2 h at 1."""
    daily = BASE.replace({"profile.demand": {"step": [8, 16], "values": [0.25, 1]}, "mission.duration": 58})
    assert daily.demanded == 2 * (2 * 18 + 2 + 2)
