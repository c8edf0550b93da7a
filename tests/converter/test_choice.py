import json
import math
import pickle

import pytest
from scipy import stats

import rotawatt
from rotawatt.model.figures.sampling import Sampling
from rotawatt.model.values.errors import located
from rotawatt.studies.running.judge import Judge
from support import assert_agrees, converter


def wearing(duration):
    """One channel of Weibull(1000, 2) life, rotated with a spare: it fails with about (duration / 1000)^4 / 8."""
    return rotawatt.Scenario(
        converter={"needed": 1, "hot": 0, "cold": 1},
        wear={"life": 1000, "shape": 2},
        rotation={"period": 50},
        mission={"duration": duration},
    )


@pytest.mark.parametrize(
    ("duration", "for_a_run", "for_a_study"), [(100, "rare", "rare"), (500, "fast", "rare"), (2000, "fast", "fast")]
)
def test_auto_takes_the_rare_engine_sooner_for_a_study(duration, for_a_run, for_a_study):
    alone = rotawatt.run(wearing(duration), runs=2000, mission_only=True)
    (score,) = Judge("auto", Sampling(2000)).scores([wearing(duration)])
    assert [alone.method, score.result.method] == [for_a_run, for_a_study]
    assert "[wear]" in alone.notes[-1] and "--method" not in alone.notes[-1]


@pytest.mark.parametrize("method", ["fast", "des"])
def test_a_run_and_a_study_give_one_answer(method):
    scenario = wearing(1500).replace(maintenance={"repair_time": 400})
    alone = rotawatt.run(scenario, method, runs=130, seed=3, workers=1)
    (score,) = Judge(method, Sampling(130, 3)).scores([scenario], lives=True)
    assert alone.mttf and (alone.unreliability, alone.mttf) == (score.result.unreliability, score.result.mttf)
    assert alone.service == score.result.service


def test_a_refusal_keeps_its_reason_apart_from_its_advice():
    with pytest.raises(rotawatt.MethodError) as caught, located("shelf.toml"):
        rotawatt.run(wearing(100), "exact")
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.reason.startswith("shelf.toml: the exact method cannot serve [wear]")
    assert error.advice.startswith("use --method fast")
    assert str(error) == f"{error.reason}; {error.advice}"


def test_a_doubt_is_a_field_that_is_printed_and_stored():
    result = rotawatt.run(wearing(100), "rare", runs=20)
    (doubt,) = result.doubts
    assert doubt.figure == "unreliability" and result.notes.count(str(doubt)) == 1
    stored = json.loads(json.dumps(result.to_dict()))
    assert stored["doubtful"] and rotawatt.Result.from_dict(stored) == result


def test_a_warning_stored_by_the_first_release_opens_as_a_doubt():
    stored = rotawatt.run(wearing(100), "fast", runs=20).to_dict()
    del stored["doubts"], stored["doubtful"]
    stored["notes"] = ["Warning: the weights are too uneven to trust this interval. They amount to 3. Raise --runs."]
    result = rotawatt.Result.from_dict(stored)
    assert len(result.doubts) == 1 and list(result.notes) == stored["notes"]


def most_run_rests(now, channel):
    return now.hours_on[channel]


@pytest.mark.parametrize(("duration", "method"), [(100, "rare"), (2000, "fast")])
def test_a_strategy_is_compiled_and_gives_the_figure_of_the_same_rule_built_in(duration, method):
    scenario = wearing(duration).replace({"converter.needed": 2, "rotation.period": 30, "channel.age": [0, 300, 0]})
    scenario = scenario.replace({"switching.dropout": 0, "mission.duration": duration / 2})
    mine = rotawatt.Strategy(stop=most_run_rests)
    how = {"runs": 3000, "mission_only": True}
    result = rotawatt.run(scenario, policy=mine, **how)
    assert (result.method, result.policy) == (method, "stop=most_run_rests")
    built_in = rotawatt.run(scenario.replace({"rotation.retire": "most_run"}), **how)
    assert_agrees(result.unreliability, built_in.unreliability)


@pytest.mark.parametrize("method", ["fast", "rare"])
def test_a_strategy_that_never_rotates_is_obeyed_by_a_study(method):
    still = rotawatt.Strategy(period=lambda now: math.inf)
    scenario = wearing(500).replace({"converter.needed": 2, "wear.shape": 4, "switching.dropout": 0})
    (score,) = Judge(method, Sampling(100_000 if method == "fast" else 2000), policy=still).scores([scenario])
    unrotated = rotawatt.run(scenario.replace(rotation=None), "renewal").unreliability
    assert_agrees(score.result.unreliability, unrotated)
    assert unrotated.low > 2 * rotawatt.run(scenario, "rare", runs=2000, mission_only=True).unreliability.high


def test_a_strategy_that_numba_cannot_compile_runs_on_simpy_and_says_why():
    periods = {0: 50.0, 1: 80.0}
    mine = rotawatt.Strategy(period=lambda now: periods[now.out])
    result = rotawatt.run(wearing(2000), policy=mine, runs=20, workers=1)
    assert result.method == "des" and any("Numba cannot compile" in note for note in result.summary().notes)
    with pytest.raises(rotawatt.MethodError, match=r"Numba cannot compile.*use the des method"):
        rotawatt.run(wearing(2000), "fast", policy=mine)
    with pytest.raises(rotawatt.MethodError, match="cannot call a policy"):
        rotawatt.run(wearing(2000), "exact", policy=mine)


def test_a_study_takes_more_plain_histories_where_they_are_quicker_than_the_rare_engines_pilots():
    seldom, rare = Judge("auto", Sampling()).scores([wearing(400), wearing(100)], 0.05)
    assert [seldom.result.method, rare.result.method] == ["fast", "rare"]
    assert seldom.unreliability.events > 200  # the usual sample of 20,000 would see about 50
    assert_agrees(seldom.result.unreliability, rotawatt.run(wearing(400), "rare", runs=2000).unreliability)


def large(failing):
    """40+30+0 unrepaired channels that wear, and fail the mission with this chance by the binomial law."""
    worn = stats.beta.ppf(failing, 31, 40)
    wear = {"life": 8760 / (-math.log1p(-worn)) ** (1 / 3), "shape": 3}
    return converter(40, 30, 0, 1e-30, wear=wear, control={"unit_rate": 1e-30})  # which keeps convolution out


def test_a_large_converter_takes_the_rare_engine_only_where_plain_histories_tell_too_little(monkeypatch):
    def refuse(*_):
        raise NotImplementedError

    monkeypatch.setattr("rotawatt.studies.running.rare_runs.mission", refuse)
    (seen,) = Judge("auto", Sampling()).scores([large(3e-3)], 3)
    assert_agrees(seen.result.unreliability, 3e-3)
    (unseen,) = Judge("auto", Sampling(), yardstick=1e-2).scores([large(1e-9)], 0.05)
    assert unseen.result.unreliability.is_bound and unseen.result.unreliability.high < 1e-3
    with pytest.raises(NotImplementedError):
        Judge("auto", Sampling(), yardstick=1e-8).scores([large(1e-9)], 0.05)


def test_plain_histories_serve_where_the_rare_engine_is_no_tighter_for_its_work(monkeypatch):
    scenario = wearing(400).replace({"switching.dropout": 0})
    monkeypatch.setattr("rotawatt.studies.running.driver._SEEN", math.inf)
    assert Judge("auto", Sampling()).scores([scenario])[0].result.method == "rare"
    monkeypatch.setattr("rotawatt.studies.running.rare_runs._STEP", 20_000)
    monkeypatch.setattr("rotawatt.studies.running.rare_runs._FEWEST", 0)
    assert Judge("auto", Sampling()).scores([scenario])[0].result.method == "fast"


def test_a_multilevel_arm_too_large_for_the_rare_engine_gets_a_bound(monkeypatch):
    """Over forty of the 400 would have to be out at once, and less than one is on average."""
    monkeypatch.setattr("rotawatt.solvers.converter.rare.pilot._MOST_WORK", 1e6)
    tables = {"wear": {"life": 150_000, "shape": 3}, "rotation": {"period": 168}, "maintenance": {"repair_time": 72}}
    (score,) = Judge("auto", Sampling()).scores([converter(360, 20, 20, 2e-6, 87_600, **tables)])
    assert score.result.unreliability.is_bound and score.result.unreliability.high < 0.05
    assert "is under " in score.result.summary().answer[0]
