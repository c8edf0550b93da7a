"""Random scenarios, over every key, through every engine that applies."""

import math
import random

import pytest

import rotawatt
from field_scenarios import EFFICIENCY, field_scenario, kernel_scenario
from rotawatt import Estimate, MethodError
from rotawatt.model.findings import CAUSES
from rotawatt.model.service import OUTAGE_CAUSES
from rotawatt.solvers.converter.exact.engine import obstacle
from rotawatt.solvers.converter.fast.engine import kernel_for
from support import ROUNDING, assert_agrees, plain_width, random_scenario

FIELD_SEEDS = range(24)


def figures(result):
    """Every estimate of a result by name, with the most that one history adds to it, or about that."""
    scenario, service = result.scenario, result.service
    found = {"unreliability": (result.unreliability, 1), "curve": (Estimate(*result.points[60, 1:]), 1)}
    lives = {"mttf": (result.mttf, 4), "gamma_life": (result.gamma_life, 1 / (1 - scenario.mission.gamma))}
    found |= {name: (life, factor * life.value) for name, (life, factor) in lives.items() if life}
    found |= {f"lost to {cause}": (mean, scenario.converter.channels) for cause, mean in (result.causes or {}).items()}
    if service:
        counts = {name: getattr(service, name) for name in ("outages", "replacements", "starts")}
        counts |= service.outage_causes or {}
        found |= {name: (count, max(2, count.value)) for name, count in counts.items() if count}
        found |= {"unavailability": (service.unavailability, 1)} if service.unavailability else {}
        found |= {"energy": (service.energy_lost, service.energy_lost.value)} if service.energy_lost else {}
    return found


def optional(result):
    """The figures that a run has good reason to leave out."""
    if result.method == "rare" and not result.scenario.in_service:
        return {"mttf", "gamma_life", *(f"lost to {cause}" for cause in CAUSES)}
    lives = {"mttf", "gamma_life"} if result.scenario.maintained else set()  # these runs end with the mission
    return lives | set(OUTAGE_CAUSES) if result.doubts else lives


def assert_same_figures(result, reference):
    """`reference` is exact, or plainly sampled from more histories.

    Its spread bounds the intervals of `result`: twice what plain sampling gives, and a few histories more.
    """
    ours, theirs = figures(result), figures(reference)
    assert ours.keys() - optional(result) == theirs.keys() - optional(result)
    for name in ours.keys() & theirs.keys():
        (estimate, most), (truth, _) = ours[name], theirs[name]
        if result.method == "rare" and estimate.value == truth.value == 0:
            continue  # neither saw it, and the rare engine's bound on what it never saw is wide on purpose
        widest = plain_width(truth.value, result.runs, max(most, truth.value))
        if reference.runs:
            by_reference = (truth.high - truth.low) * math.sqrt(reference.runs / result.runs) + 8 * most / result.runs
            # Weights keep their spread where nearly every history fails, while counts lose theirs.
            widest = max(widest, by_reference) if result.method == "rare" else by_reference
        try:
            assert_agrees(estimate, truth, widest=widest)
        except AssertionError as error:
            raise AssertionError(f"{name}: {error}") from None


def sampled(scenario, method, runs, seed=0):
    return rotawatt.run(scenario, method, runs=runs, seed=seed, mission_only=scenario.maintained, workers=1)


@pytest.mark.parametrize("seed", range(24))
def test_sampling_engines_agree(seed):
    scenario = random_scenario(seed)
    fast = sampled(scenario, "fast", 40_000, seed)
    assert_same_figures(sampled(scenario, "des", 500, seed), fast)
    assert_same_figures(sampled(scenario, "rare", 1500, seed), fast)


@pytest.mark.parametrize("seed", FIELD_SEEDS)
def test_sampling_engines_agree_in_service_and_under_changing_conditions(seed):
    scenario = field_scenario(seed)
    fast = sampled(scenario, "fast", 20_000, seed)
    assert_same_figures(sampled(scenario, "des", 300, seed), fast)
    assert_same_figures(sampled(scenario, "rare", 1000, seed), fast)


@pytest.mark.parametrize("seed", range(30))
def test_without_chance_simpy_and_fast_count_the_same_starts_renewals_and_energy(seed):
    """With nothing that fails, every history is the same, so the two must agree to rounding."""
    scenario = field_scenario(seed)
    sound = {"channel": {"failure_rate": 1e-20, "standby_rate": 0}, "control": {"unit_rate": 0, "central_rate": 0}}
    sound |= {"switching": {"on_failure": 0, "off_failure": 0}, "efficiency": EFFICIENCY}
    scenario = scenario.replace(sound | ({"wear.life": 1e15, "wear.shape": 5} if scenario.wear else {}))
    des, fast = (rotawatt.run(scenario, method, runs=2, mission_only=True).service for method in ("des", "fast"))
    for name in ("starts", "replacements", "energy_lost"):
        assert getattr(des, name).value == pytest.approx(getattr(fast, name).value, rel=ROUNDING), name


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kernel", ["plain", "repaired"])
def test_each_special_kernel_agrees_with_simpy(kernel, seed):
    scenario = kernel_scenario(kernel, seed)
    assert kernel_for(scenario) == kernel
    assert_same_figures(sampled(scenario, "des", 400, seed), sampled(scenario, "fast", 40_000, seed))


@pytest.mark.parametrize("seed", range(100, 140))
def test_exact_agrees_with_fast(seed):
    scenario = random_scenario(seed, wear=False, repair=False)
    try:
        exact = rotawatt.run(scenario, "exact")
    except MethodError as error:
        assert scenario.rotation.queue == "least_run" and "--method fast" in str(error)
        scenario = scenario.replace({"rotation.queue": "fifo"})
        exact = rotawatt.run(scenario, "exact")
    assert_same_figures(sampled(scenario, "fast", 100_000, seed), exact)


@pytest.mark.parametrize("seed", [seed for seed in range(300, 330) if random_scenario(seed).converter.channels <= 3])
def test_exact_agrees_with_simpy_and_fast_in_service(seed):
    scenario = field_scenario(seed, markov=True)
    assert obstacle(scenario) is None
    exact = rotawatt.run(scenario, "exact", mission_only=scenario.maintained)
    assert_same_figures(sampled(scenario, "des", 300, seed), exact)
    assert_same_figures(sampled(scenario, "fast", 40_000, seed), exact)


@pytest.mark.parametrize("seed", range(200, 204))
def test_fast_follows_a_timetable_as_simpy_does(seed):
    scenario = random_scenario(seed, wear=True).replace(
        converter={"needed": 2, "hot": 1, "cold": 2}, channel={"imbalance": [0.1, 0, -0.1, 0.05, 0]}, rotation=None
    )
    dice = random.Random(seed)
    scenario = scenario.replace(rotation={"period": 200, "timetable": [dice.sample(range(1, 6), 3) for _ in range(3)]})
    assert_same_figures(sampled(scenario, "des", 500), sampled(scenario, "fast", 40_000))
