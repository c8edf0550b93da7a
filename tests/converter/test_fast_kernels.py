"""The fast engine against the long way: special kernels, skipping, summed profiles, and the journal."""

import math
import random

import numpy as np
import pytest
from scipy import stats

from rotawatt import run
from rotawatt.model.service import FIRST_CAUSE, FIRST_DOWNTIME, HOURS_DOWN, REPLACEMENTS
from rotawatt.model.values import limits
from rotawatt.solvers.converter.fast import engine
from rotawatt.solvers.converter.walk import setup, skippable, sources
from support import SIGMAS, assert_agrees, converter

RUNS = 20_000
LEVEL = 2 * stats.norm.sf(SIGMAS)


def profiles(dice):
    """Even or uneven steps, in cycles that are shorter or longer than a rotation or a life."""

    def profile(low, high):
        count, step = dice.choice([2, 5, 24]), dice.choice([1, 7.5, 100, 1100])
        steps = step if dice.random() < 0.6 else [step * dice.choice([1, 2, 9]) for _ in range(count)]
        return {"step": steps, "values": [dice.uniform(low, high) for _ in range(count)]}

    both = {"demand": profile(0.2, 1), "ambient": profile(0, 60)}
    return dice.choice([both, {"demand": both["demand"]}, {"ambient": both["ambient"]}])


def served_by(kernel, seed):
    """A random scenario with the keys that `kernel` knows."""
    dice = random.Random(f"{kernel} {seed}")

    def maybe(value, otherwise=0.0):
        return dice.choice([value, otherwise])

    stress = {"activation_energy": 0.4, "load_independent": maybe(0.3, 1), "self_heating": maybe(15)}
    scenario = converter(dice.randint(1, 4), dice.randint(0, 2), dice.randint(1, 3), 1e-4, 4000, channel=stress)
    wear = {"life": 4000, "shape": dice.choice([0.7, 2, 5])}
    period, clock = dice.choice([7, 100, 450]), dice.choice(["fixed", "restart"])
    rotation = {"period": period if clock == "fixed" else maybe([period, 150], period), "clock": clock}
    switching = {"on_failure": dice.uniform(0, 5e-4) * period, "off_failure": maybe(1e-4 * period)}
    standby = {"standby_rate": maybe(1e-4)}
    others = {"channel": standby, "switching": switching}
    upkeep = {"repair_time": 900, "repair": maybe("fixed", "exponential"), "crews": dice.choice([1, 2, "inf"])}
    choices = {
        "plain": [
            {"rotation": rotation},
            {"wear": wear},
            {"wear": wear | {"halves_every": 10}, "channel": {"failure_rate": 0}},
        ],
        "rotated": [others | {"rotation": rotation, "wear": wear | {"activation_energy": maybe(0.7, 0.4)}}],
        "repaired": [
            {"channel": {"failure_rate": 4e-4}, "maintenance": upkeep},
            {"channel": {"failure_rate": 4e-4}, "maintenance": upkeep | {"repair": "fixed", "repair_time": 300}},
        ],
    }[kernel]
    return scenario.replace(choices[seed % len(choices)])


def assert_same_means(sums, squares, other_sums, other_squares):
    variance = (squares - sums**2 / RUNS) + (other_squares - other_sums**2 / RUNS)
    assert (abs(sums - other_sums) <= SIGMAS * np.sqrt(variance)).all(), (sums, other_sums)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kernel", ["plain", "repaired"])
def test_a_special_kernel_agrees_with_the_general_one(kernel, seed):
    scenario = served_by(kernel, seed)
    horizon, through = 4000 if seed % 5 == 0 else 12_000 if kernel == "repaired" else math.inf, scenario.in_service
    assert engine.kernel_for(scenario) == kernel
    pair = [engine.simulate(scenario, seed + c, 0, RUNS, horizon, through=through, common=c) for c in (False, True)]
    assert stats.ks_2samp(*(batch.times for batch in pair), method="asymp").pvalue > LEVEL
    assert_same_means(*(sums for batch in pair for sums in batch.losses.T))
    assert_same_means(*((batch.missions**power).sum(axis=0) for batch in pair for power in (1, 2)))


@pytest.mark.parametrize("kernel", ["plain", "repaired"])
@pytest.mark.parametrize("seed", [2, 3])
def test_a_history_does_not_depend_on_its_batch(kernel, seed):
    scenario = served_by(kernel, seed)
    whole, part = (engine.simulate(scenario, 0, first, 500 - first, 4000, common=False) for first in (0, 333))
    assert np.array_equal(whole.times[333:], part.times) and np.isfinite(part.times).any()


def in_service(seed):
    dice = random.Random(seed)
    scenario = served_by("rotated", seed).replace(
        profile=profiles(dice),
        wear={"per_start": 3, "age": 500},
        switching={"dropout": 0.3},
        common_cause={"beta": 0.1, "bus_fault": 0.05},
        control={"unit_rate": dice.choice([0, 3e-5]), "channels_per_unit": 2, "central_rate": 3e-5},
        maintenance={"repair_time": 300, "crews": 1, "stock": 1, "lead_time": 700, "service_period": 1500},
        efficiency={"rating": 1000, "load": [0.1, 0.5, 1], "efficiency": [0.9, 0.96, 0.91], "standby_power": 2},
    )
    layout = scenario.converter
    scenario = scenario.replace({"rotation.batch": dice.randint(1, min(layout.cold, layout.on))})
    return scenario.replace(sleep={"load": 0.6, "delay": 3}) if seed % 3 == 0 else scenario


@pytest.mark.parametrize("seed", range(24))
def test_summed_profiles_give_the_very_histories_that_walked_ones_do(seed, monkeypatch):
    scenario = in_service(seed)
    summed = engine.simulate(scenario, seed, 0, 30, 9000, through=True)
    assert setup.template(scenario, 9000).worlds[0].summed
    monkeypatch.setattr(limits, "FAST_TABLE_ROWS", 0)
    monkeypatch.setattr(setup, "_build", setup._build.__wrapped__)
    walked = engine.simulate(scenario, seed, 0, 30, 9000, through=True)
    assert not setup.template(scenario, 9000).worlds[0].summed
    assert summed.times == pytest.approx(walked.times, rel=1e-8)
    assert summed.missions == pytest.approx(walked.missions, rel=1e-7)


def periodic(kind, seed):
    """Scenarios whose ticks are skipped in closed form, or whose plans repeat together."""
    dice = random.Random(f"{kind} {seed}")
    scenario = in_service(seed).replace(sleep=None, rotation={"period": dice.choice([6, 24, 50]), "clock": "restart"})
    day = {"demand": {"step": 3, "values": [dice.uniform(0.1, 1) for _ in range(8)]}, "ambient": None}
    ring = {"rotation.batch": 1, "control.unit_rate": 0, "rotation.until": dice.choice(["inf", 3000])}
    offsets = np.linspace(-0.05, 0.05, scenario.converter.channels).tolist()
    changes = {
        "ring": ring | {"profile": {"demand": None, "ambient": None}},
        "ring under profiles": ring,
        "sleep": {
            "profile": day,
            "sleep": {"load": 0.6, "delay": 4, "warned": True},
            "rotation.until": ring["rotation.until"],
        },
        "imbalance": {"profile": day, "channel.imbalance": offsets, "channel.load_independent": 0.5},
    }
    return scenario.replace(changes[kind])


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("kind", ["ring", "ring under profiles", "sleep", "imbalance"])
def test_skipping_gives_the_very_histories_that_walking_does(kind, seed, monkeypatch):
    scenario = periodic(kind, seed).replace(
        channel={"failure_rate": 2e-5, "standby_rate": 1e-5},
        switching={"on_failure": 1e-4, "off_failure": 1e-4},
        wear={"life": 30_000},
        maintenance={"service_period": 9000},
        mission={"duration": 30_001},
    )
    skipped = engine.simulate(scenario, seed, 0, 20, 40_000, through=True)
    monkeypatch.setattr(skippable, "follows_plans", lambda *_: False)
    monkeypatch.setattr(setup, "_build", setup._build.__wrapped__)
    walked = engine.simulate(scenario, seed, 0, 20, 40_000, through=True)
    # A failure restarts the clock, so its rounding error moves each of up to a thousand later ticks.
    assert skipped.times == pytest.approx(walked.times, rel=1e-6)
    assert skipped.missions == pytest.approx(walked.missions, rel=1e-6)
    assert skipped.steps < walked.steps


def test_the_work_does_not_grow_with_a_profiles_steps():
    def steps(count):
        ambient = {"step": 8760 / count, "values": (30 + 20 * np.sin(np.arange(count) * 2 * np.pi / count)).tolist()}
        return engine.cost(served_by("rotated", 0).replace(profile={"ambient": ambient}), math.inf, common=True)

    assert steps(8760) < 1.2 * steps(12)


def test_the_outages_and_the_journal_add_up_to_the_missions():
    scenario = in_service(1)
    missions = engine.simulate(scenario, 5, 0, 200, 4000, through=True).missions
    ends, spans = engine.outages(scenario, 5, 0, 200)
    assert np.array_equal(np.diff(ends, prepend=0), missions[:, FIRST_CAUSE:FIRST_DOWNTIME].sum(axis=1))
    hours = [np.diff(np.minimum(part, 4000)).sum() for part in np.split(spans, ends[:-1])]
    assert hours == pytest.approx(missions[:, HOURS_DOWN]) and np.isinf(spans).any()
    assert engine.journal(scenario, 5, 0, 200)[:, 2].sum() == missions[:, REPLACEMENTS].sum()


@pytest.mark.parametrize("hidden", [False, True])
def test_thinned_failures_of_spares_against_the_exact_chain(hidden):
    """Six spares to one channel that is on, so that half of the losses are theirs."""
    upkeep = {"hidden_standby_failures": hidden}
    scenario = converter(1, 0, 6, 1e-3, 4000, channel={"standby_rate": 1.9e-4}, maintenance=upkeep)
    assert sources.thinned_modes(scenario)
    assert_agrees(run(scenario, "fast", runs=RUNS).mttf, run(scenario, "exact").mttf.value)


@pytest.mark.parametrize("seed", range(4))
def test_modes_that_share_an_exposure_give_the_very_histories(seed):
    """A profile of the ambient gives each mode an exposure of its own, even if it never changes."""
    modes = {
        "fan": {"life": 9000, "shape": 2, "halves_every": 15, "while_off": 0.5, "per_start": 20},
        "capacitor": {"law": {"name": "lognorm", "s": 0.5, "scale": 20_000}, "activation_energy": 0.8},
    }
    scenario = served_by("rotated", seed).replace(modes=modes, channel={"self_heating": 0, "ambient": 45})
    profiled = scenario.replace(profile={"ambient": {"step": 1000, "values": [45, 45]}})
    shared, own = (engine.simulate(one, seed, 0, 200, math.inf) for one in (scenario, profiled))
    assert setup.template(scenario, math.inf).worlds[0].clocks < setup.template(profiled, math.inf).worlds[0].clocks
    assert shared.times == pytest.approx(own.times, rel=1e-8)


@pytest.mark.parametrize("heat", [{"halves_every": 10}, {"activation_energy": 0.7}])
def test_wear_with_a_law_of_heat_of_its_own_leaves_the_constant_rate_alone(heat):
    """Wear takes a million times as long as the constant rate does, so a pair lasts 1.5 / rate."""
    channel = {"reference_temperature": 50, "ambient": 25}
    scenario = converter(1, 1, 0, 1e-3, channel=channel, wear={"life": 1e9, "shape": 3} | heat)
    assert_agrees(run(scenario, "fast", runs=RUNS).mttf, 1500)
