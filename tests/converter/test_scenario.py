import math
import pickle

import pytest

from rotawatt import InputError, Rotation, Scenario, load_example, load_scenario
from rotawatt.model import stress
from rotawatt.model.modes import even_pace, own_stress
from rotawatt.model.values import units
from support import BASIC, converter


@pytest.mark.parametrize(
    ("read", "text", "value"),
    [
        (units.hours, "7 d", 168),
        (units.hours, "1 year", 8760),
        (units.hours, "1.5e3h", 1500),
        (units.hours, "50\u00a0000 ч", 50000),
        (units.hours, "90 min", 1.5),
        (units.rate, "120 FIT", 1.2e-7),
        (units.rate, "8.76 /year", 1e-3),
        (units.rate, "2e-5 1/h", 2e-5),
        (units.rate, "2,5E-05", 2.5e-5),
        (units.share, "97,5 %", 0.975),
        (units.number, "0,001", 0.001),
        (units.number, "1,234,567.5", 1234567.5),
        (units.number, "1.234,5", 1234.5),
        (units.number, "\u22120.2", -0.2),
    ],
)
def test_quantities_are_read_as_people_write_them(read, text, value):
    assert read(text) == pytest.approx(value, rel=1e-14)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("failure_rate = 1e-4", "failure_rat = 1e-4", ["channel.failure_rat", "did you mean 'failure_rate'"]),
        ("[channel]", "[chanel]", ["chanel", "did you mean 'channel'"]),
        ("[converter]\n", "", ["needed = 2", "belongs under [converter]"]),
        ("needed = 2", 'needed = "two"', ["converter.needed = 'two'", "whole number"]),
        ("needed = 2", "needed = 2.5", ["converter.needed = 2.5", "whole number"]),
        ("needed = 2", "needed = true", ["converter.needed = True", "number"]),
        ("needed = 2", "", ["converter.needed: is required"]),
        ("needed = 2", "needed = 999", ["1,002 channels", "1,000"]),
        ("1e-4", "nan", ["channel.failure_rate = nan", "not a number"]),
        ("1e-4", "-1e-4", ["channel.failure_rate = -0.0001", "rate of 0"]),
        ("1e-4", "120", ['write "120 FIT"']),
        ("1e-4", "2,5e-5", ["line 8", "write 2.5e-5"]),
        ("1e-4", "0", ["failure_rate = 0", "can never fail"]),
        ("1e-4", "1e-4\nmtbf = 1e4", ["channel.mtbf", "only one"]),
        ("1e-4", "1e-4\nimbalance = [0.1, 0]", ["imbalance = [0.1, 0.0]", "has 2 values", "per channel: 5"]),
        ("1e-4", "1e-4\nload_independent = 0\nimbalance = [1, 1, -1, 0, 0]", ["imbalance", "stress above 0"]),
        ("8760", '"1.500"', ["duration = '1.500'", "ambiguous", "1500"]),
        ("8760", '"3 fortnights"', ["unknown unit 'fortnights'"]),
        ("8760", "7 d", ['needs quotes: "7 d"']),
        ("8760", "8760\ngamma = 95", ["mission.gamma = 95", "write 0.95"]),
        ("8760", "8760\n[switching]\non_failure = 1.5", ["switching.on_failure = 1.5", "from 0 to 1"]),
        ("8760", "8760\n[rotation]\nperiod = 5\nbatch = 3", ["rotation.batch = 3", "from 1 to 2"]),
        ("8760", '8760\n[rotation]\nperiod = [5, 6]\nclock = "fixed"', ["rotation.period", "one period"]),
        ("8760", '8760\n[rotation]\nperiod = 5\nqueue = "lifo"', ["rotation.queue = 'lifo'", "'least_run'"]),
        ("8760", "8760\n[rotation]\nperiod = []", ["rotation.period = []", "at least one"]),
        ("8760", "8760\n[wear]\nlife = 5", ["wear.shape: is required"]),
        ("[converter]", "format = 2\n[converter]", ["format = 2", "newer"]),
        ("[converter]", "a = " + "[" * 500, ["nesting"]),
    ],
)
def test_bad_input_names_file_key_value_and_what_is_allowed(cli, tmp_path, old, new, words):
    (tmp_path / "bad.toml").write_text(BASIC.replace(old, new))
    done = cli("run", "bad.toml", "--out", "result.json")
    assert (done.status, done.out) == (2, "")
    assert all(word in done.err for word in ["bad.toml", *words]), done.err
    assert [file.name for file in tmp_path.iterdir()] == ["bad.toml"]


def test_python_and_toml_give_the_same_frozen_scenario(tmp_path):
    (tmp_path / "a.toml").write_text(BASIC)
    built = Scenario(converter={"needed": 2, "cold": 2}, channel={"mtbf": 1e4}, mission={"duration": "1 year"})
    assert load_scenario(tmp_path / "a.toml") == built == pickle.loads(pickle.dumps(built))
    assert hash(built) == hash(Scenario.from_dict(built.to_dict()))
    with pytest.raises(ValueError, match="frozen"):
        built.converter.needed = 3


def test_replace_merges_and_validates():
    base = converter(rotation=Rotation(period=5, batch=2))
    assert base.replace({"rotation.period": "1 d"}).rotation == Rotation(period=24, batch=2)
    assert base.replace(channel={"mtbf": 10}).channel.failure_rate == 0.1
    assert base.replace(rotation=None).rotation is None
    with pytest.raises(InputError, match=r"rotation\.perod = 1: unknown key; did you mean 'period'"):
        base.replace({"rotation.perod": 1})
    with pytest.raises(InputError, match=r"rotation\.batch = 2"):
        base.replace({"converter.cold": 1})


def test_stress_follows_the_law_worked_by_hand():
    channel = {"load_independent": 0.3, "activation_energy": 0.5, "ambient": 30, "self_heating": 15}
    scenario = converter(channel=channel | {"imbalance": [0.2, 0.1, 0, 0, 0], "imbalance_heating": 60})
    load = 2 / 3 + 0.1
    kelvin = 273.15 + 30 + 15 * load + 60 * 0.1
    expected = (0.7 * load + 0.3) * math.exp(0.5 / 8.617333262e-5 * (1 / 298.15 - 1 / kelvin))
    offset = stress.offsets(scenario.channel, [1, 2, 3])[0]
    assert scenario.channel_load(3, scenario.conditions(), offset) == pytest.approx(load)
    assert own_stress(scenario).pace(0, 30, load, 60, offset) == pytest.approx(expected)


@pytest.mark.parametrize(("on", "life"), [(2, 50_000), (4, 80_000)])
def test_the_shipped_module_meets_both_points_of_its_specification(on, life):
    """Zhadnov, figure 3: the 97.5% life at full and at half load."""
    scenario = load_example("vr-modules")
    rate = scenario.channel.failure_rate * even_pace(scenario, own_stress(scenario), on)
    assert -math.log(0.975) / rate == pytest.approx(life, rel=1e-3)
