"""A user's strategy in the compiled engines: against the same rule built in, and against SimPy."""

import math
from functools import partial

import numpy as np
import pytest

import rotawatt
from rotawatt import InputError, Strategy
from rotawatt.solvers.converter.fast import engine
from rotawatt.solvers.converter.walk.strategies import obstacle, reads
from support import SIGMAS, converter, standard_error

SHELF = converter(3, 1, 2, 1e-6, 43_800, rotation={"period": 1000}).replace(
    wear={"life": 50_000, "shape": 5, "halves_every": 10}, channel={"self_heating": [0, 4, 16, 16, 4, 0]}
)
PERIOD = 1000.0


def wear(now, channel):
    return now.wear[channel]


def lives(scenario, strategy=None):
    return engine.lifetimes(scenario, 0, 0, 300, math.inf, strategy)


def test_the_rule_built_in_and_as_a_strategy_give_the_same_histories():
    built_in = SHELF.replace(rotation={"queue": "least_worn", "retire": "most_worn", "period": [700, 350]})
    mine = Strategy(start=wear, stop=wear, period=lambda now: 700 / min(1 + now.out, 2))
    assert lives(SHELF, mine) == pytest.approx(lives(built_in), rel=1e-9)
    assert not np.allclose(lives(SHELF), lives(built_in))


@pytest.mark.parametrize(("method", "runs"), [("fast", 20_000), ("rare", 2000)])
def test_a_strategy_that_reads_the_weather_agrees_with_simpy(method, runs):
    scenario = SHELF.replace(profile={"ambient": {"step": 4380, "values": [15, 35]}})
    mine = Strategy(
        stop=lambda now, channel: now.self_heating[channel] * (now.ambient > 20) + now.hours_on[channel] / 1e4
    )
    ours = rotawatt.run(scenario, method, runs=runs, policy=mine, mission_only=True)
    simpy = rotawatt.run(scenario, "des", runs=400, policy=mine, mission_only=True).unreliability
    error = math.hypot(standard_error(ours.unreliability), standard_error(simpy))
    assert ours.method == method and abs(ours.unreliability.value - simpy.value) < SIGMAS * error < 0.15


def test_a_changed_value_is_compiled_anew(monkeypatch):
    mine = Strategy(period=lambda now: PERIOD)
    assert lives(SHELF, mine) == pytest.approx(lives(SHELF), rel=1e-9)
    monkeypatch.setitem(globals(), "PERIOD", 3000.0)
    assert lives(SHELF, mine) == pytest.approx(lives(SHELF.replace({"rotation.period": 3000})), rel=1e-9)


@pytest.mark.parametrize(
    ("strategy", "message"),
    [
        (Strategy(start=lambda now, channel: 1 / now.out), r"start function <lambda>.*ZeroDivisionError.*at 1000 h"),
        (Strategy(stop=lambda now, channel: now.wear[channel + 6]), r"stop function.*IndexError.*for channel 1"),
        (Strategy(start=lambda now, channel: math.nan), r"returned nan.*channel 5"),
        (Strategy(period=lambda now: 1000.0 - now.time), r"period function.*returned 0.*at 1000 h"),
    ],
)
def test_a_failing_function_is_named_with_the_state(strategy, message):
    with pytest.raises(InputError, match=message):
        lives(SHELF, strategy)


@pytest.mark.parametrize("above", [0.0, 1.0])
def test_a_division_by_zero_is_refused_alike_by_run_and_trace(above):
    """The spares have had no start at the first tick."""
    strategy = Strategy(start=lambda now, channel: above / now.starts[channel])
    for ask in (partial(rotawatt.run, method="fast", runs=10), rotawatt.trace):
        with pytest.raises(InputError, match=r"start function.*ZeroDivisionError.*channel 5 at 1000 h"):
            ask(SHELF, policy=strategy)


def test_a_logarithm_of_zero_is_a_score_in_a_trace_as_when_compiled():
    strategy = Strategy(start=lambda now, channel: np.log(now.starts[channel]))
    assert rotawatt.trace(SHELF, policy=strategy, window=(0, 1500)).end == 1500


def test_what_a_function_reads():
    def by_name(now, channel):
        return now.starts[channel] + now.time

    def handed_on(now, channel):
        return wear(now, channel)

    assert reads(Strategy(start=by_name)) == {"starts", "time"}
    assert {"wear", "ambient"} <= reads(Strategy(start=handed_on))
    assert "wear" in obstacle(Strategy(start=handed_on))


def test_a_score_passed_as_the_policy_is_shown_its_place():
    with pytest.raises(InputError, match=r"Strategy\(start=wear\)"):
        rotawatt.trace(SHELF, policy=wear)


@pytest.mark.parametrize("period", [None, lambda now: 10_000])
def test_a_stop_that_is_never_asked_is_pointed_out(period):
    mine = Strategy(stop=wear, period=period)
    notes = rotawatt.run(SHELF.replace(rotation=None), "des", runs=5, mission_only=True, policy=mine).notes
    assert any("never asked" in note for note in notes) == (period is None)
