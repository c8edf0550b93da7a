import json
from pathlib import Path

import pandas as pd
import pytest

import rotawatt
from rotawatt.readers.examples import CONVERTERS
from support import BASIC


@pytest.fixture
def basic(cli):
    Path("a.toml").write_text(BASIC + "[rotation]\nperiod = 1000\n")


def test_run_prints_one_json_object_and_saves_a_result_that_loads(cli, basic):
    done = cli("run", "a.toml", "--method", "des", "--runs", "300", "--seed", "3", "--json", "--out", "r.json")
    assert (done.status, done.json["method"], done.json["runs"], done.json["seed"]) == (0, "des", 300, 3)
    assert done.json == json.loads(Path("r.json").read_text())
    assert done.json["version"] == rotawatt.__version__
    assert rotawatt.load_result("r.json") == rotawatt.run(rotawatt.load_scenario("a.toml"), "des", runs=300, seed=3)


def test_run_prints_a_table_and_saves_the_curve(cli, basic):
    done = cli("run", "a.toml", "--method", "des", "--runs", "300", "--out", "c.csv", "--plot", "c.png")
    assert all(words in done.out for words in ("unreliability at 8,760 h", "95% interval", "95% life"))
    assert pd.read_csv("c.csv").reliability.is_monotonic_decreasing
    assert Path("c.png").read_bytes().startswith(b"\x89PNG")


def test_trace_saves_the_table_and_the_timeline(cli, basic):
    done = cli("trace", "a.toml", "--fail", "2@1 d", "--out", "t.csv", "--plot", "t.svg", "--window", "0:2 d")
    frame = pd.read_csv("t.csv")
    assert done.status == 0 and "<svg" in Path("t.svg").read_text()
    assert " ".join(frame.columns[:9]) == "time source channel event cause working standby load rate"
    assert frame[frame.cause == "injected"][["time", "channel"]].to_numpy().tolist() == [[24, 2]]


def test_trace_shows_failed_and_many_histories_and_other_tables(cli, basic):
    assert cli("trace", "a.toml", "--first-failed", "--json").json["events"][-1]["event"] == "converter_failure"
    assert {row["run"] for row in cli("trace", "a.toml", "--runs", "3", "--json").json["events"]} == {0, 1, 2}
    assert "hours_on" in cli("trace", "a.toml", "--table", "channels").out
    assert "off" in cli("trace", "a.toml", "--table", "grid").out


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["trace", "a.toml", "--fail", "9@1"], "channel to fail = 9: must be a whole number from 1 to 5"),
        (["trace", "a.toml", "--fail", "2@99999"], "within the mission"),
        (["trace", "a.toml", "--fail", "2"], "CHANNEL@TIME"),
        (["trace", "a.toml", "--out", "a.toml"], "is an input"),
        (["trace", "a.toml", "--out", "t.csv", "--plot", "t.bmp"], "must end in .png"),
        (["trace", "a.toml", "--out", "t.csv", "--plot", "t.png", "--window", "9:3"], "stretch of the mission"),
        (["trace", "a.toml", "--out", "a.toml/t.csv"], "cannot be written"),
        (["run", "a.toml", "--runs", "0"], "runs = 0"),
        (["run", "a.toml", "--seed", "-1"], "seed = -1"),
        (["run", "a.toml", "--method", "dse"], "did you mean 'des'"),
        (["run", "missing.toml"], "missing.toml: cannot be read"),
        (["init", "--out", "a.toml"], "exists already"),
        (["init", "vr-module"], "did you mean 'vr-modules'"),
    ],
)
def test_bad_options_exit_2_and_write_nothing(cli, basic, args, words):
    done = cli(*args)
    assert (done.status, done.out) == (2, "") and words in done.err, done.err
    assert [file.name for file in Path().iterdir()] == ["a.toml"]


def test_the_next_command_that_init_names_can_be_pasted(cli):
    assert "rotawatt run 'my shelf.toml'" in cli("init", "--out", "my shelf.toml").out


@pytest.mark.parametrize("name", CONVERTERS)
def test_init_writes_a_scenario_that_loads(cli, name):
    assert cli("init", name).status == 0
    assert rotawatt.load_scenario(f"{name}.toml") == rotawatt.load_example(name)
