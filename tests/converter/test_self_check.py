"""An answer checks itself. Each test spoils one estimator, and the answer must come out right or as a bound."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import rotawatt
from rotawatt import Estimate
from rotawatt.model.figures.lifetimes import Lifetimes
from rotawatt.model.figures.sampling import Sampling
from rotawatt.model.figures.skewed import Columns
from rotawatt.solvers.converter import long_run
from rotawatt.solvers.converter.rare.engine import Scores
from rotawatt.studies.running import rare_runs, self_check
from rotawatt.studies.running.judge import Judge
from support import assert_agrees, converter


def pair(rate):
    return converter(1, 1, 0, rate, maintenance={"repair_time": 10})


def pair_fails(rate):
    """A hot pair fails at about 2 λ² r, from half a repair time on; the terms left out are of relative size λ r."""
    return -math.expm1(-2 * rate**2 * 10 * (8760 - 10 / 2))


def blind(monkeypatch, *kinds):
    """The plans of these kinds (balanced or not) follow a converter that fails a hundred times less often."""
    sound = rare_runs._plan

    def plan(question, *args):
        better = question.scenario.replace({"channel.failure_rate": question.scenario.failure_rates[0] / 10})
        return sound(question._replace(scenario=better) if args[-1] in kinds else question, *args)

    monkeypatch.setattr(rare_runs, "_plan", plan)


def test_the_second_estimator_takes_over_from_one_that_misses_a_way_to_fail(monkeypatch):
    blind(monkeypatch, False)
    result = rotawatt.run(pair(1e-7), runs=4000, mission_only=True)
    assert not result.doubts
    assert_agrees(result.unreliability, pair_fails(1e-7))


def test_plain_histories_take_over_where_both_estimators_miss(monkeypatch):
    blind(monkeypatch, False, True)
    result = rotawatt.run(pair(2e-4), runs=20_000, mission_only=True)
    assert result.method == "fast" and not result.doubts
    assert_agrees(result.unreliability, pair_fails(2e-4))


def test_a_figure_in_doubt_is_printed_as_a_bound_that_holds():
    result = rotawatt.run(pair(1e-7), "rare", runs=10, mission_only=True)
    figure = result.unreliability
    assert result.doubts and figure.is_bound and figure.low <= pair_fails(1e-7) <= figure.high
    assert f"under {figure.digits(figure.high)}" in repr(result) and figure.digits(figure.value) not in repr(result)
    assert result.unavailability.is_bound and tuple(result.points[100, 1:]) == (figure.value, figure.low, figure.high)


def test_a_figure_in_doubt_ranks_no_design():
    better, worse = Judge("rare", Sampling(10)).scores([pair(1e-8), pair(1e-7)])
    assert better.doubtful and not better.unreliability.differs_from(worse.unreliability)


@pytest.mark.parametrize(
    ("figure", "factor"), [("mttf", 0.8), ("gamma_life", 0.7), ("gamma_life", 1.5), ("unreliability", 1e-4)]
)
def test_figures_that_contradict_each_other_are_found(figure, factor):
    result = rotawatt.run(converter(1, 1, 0, 1e-3, maintenance={"repair_time": 100, "repair": "exponential"}))
    assert self_check.contradictions(result) == ()
    spoilt = replace(result, **{figure: getattr(result, figure).scaled(factor)})
    assert [doubt.figure for doubt in self_check.contradictions(spoilt)] == [figure]


def wearing(needed, hot, life, shape, repair, duration):
    tables = {"wear": {"life": life, "shape": shape}, "maintenance": {"repair_time": repair}}
    return converter(needed, hot, 0, duration=duration, channel={"failure_rate": 0}, **tables)


def test_a_gamma_life_in_the_first_wave_of_steep_wear():
    """48,411 h is the project's reference value, from 200,000 plain lives."""
    (score,) = Judge("auto", Sampling()).scores([wearing(22, 2, 50_000, 20, 60, 26_280)], 3, lives=True)
    assert_agrees(score.result.gamma_life, 48_411, widest=1000)


def test_infant_mortality_settles_only_after_its_long_tail():
    """The renewal density of a Weibull law of shape 1/2 is above its limit by (1 + s) exp(-s), with s² = t / life."""
    root = math.sqrt(long_run.settling_time(wearing(2, 2, 1e5, 0.5, 24, 43_800)) / 1e5)
    assert 1e-4 < 3 * (1 + root) * math.exp(-root) < 0.003


def test_the_mttf_under_infant_mortality():
    """Each channel is out for the share r / (m + r) of the time, and a third failure begins an outage."""
    mean = 1e5 * math.gamma(3)
    truth = 1 / (stats.binom.pmf(2, 4, 24 / (mean + 24)) * 2 / mean)
    (score,) = Judge("auto", Sampling()).scores([wearing(2, 2, 1e5, 0.5, 24, 43_800)], 5, lives=True)
    assert_agrees(score.result.mttf, truth, widest=0.1 * truth)


@pytest.mark.parametrize(("duration", "after"), [(8760, "4,380 h"), (500, "300 h")])
def test_a_mission_gives_the_mttf_if_it_has_settled_by_its_middle(duration, after):
    """A cycle of a hot pair is a wait for either channel, then a fixed repair that the other may not outlast."""
    fatal = -math.expm1(-1e-6 * 10)
    mttf = (0.5 + fatal) / 1e-6 / fatal
    found = rotawatt.run(pair(1e-6).replace({"mission.duration": duration}), workers=1)
    assert f"The MTTF is from the steady rate of failure after {after}." in found.details
    assert_agrees(found.mttf, mttf)
    assert_agrees(found.gamma_life, -mttf * math.log(found.scenario.mission.gamma))
    assert not any("no MTTF" in note for note in found.notes)


def test_the_long_run_steps_aside_for_a_rule_that_it_does_not_list():
    scenario = converter(1, 0, 1, rotation={"period": 100}, maintenance={"repair_time": 24})
    assert long_run.settling_time(scenario) < math.inf
    assert long_run.settling_time(scenario.replace({"rotation.timetable": [[1], [2]]})) == math.inf


@pytest.mark.parametrize(("power", "steady"), [(1, True), (1.2, False), (0.8, False)])
def test_the_long_run_steps_aside_for_a_rate_that_still_changes(power, steady):
    times = np.linspace(0, 1000, 101)
    failed = -np.expm1(-((times / 1e9) ** power))
    late = failed[100] - failed[50]
    curve = np.column_stack([times, failed, failed, failed])
    mttf, life = long_run.life_figures(curve, Estimate(late, 0.995 * late, 1.005 * late), 0.95)
    assert bool(mttf) == bool(life) == steady
    if steady:
        assert (mttf.value, life.value) == pytest.approx((1e9, -1e9 * math.log(0.95)), rel=1e-6)


def test_the_blocks_of_a_sample_do_not_depend_on_its_chunks():
    times = np.random.default_rng(0).exponential(size=1003)
    whole, parts = Lifetimes.of(times, 0.5), [Lifetimes.of(part, 0.5) for part in np.split(times, [7, 400])]
    assert whole.failures.tolist() == [np.count_nonzero(times[block::50] <= 0.5) for block in range(50)]
    assert (parts[0] + parts[1] + parts[2]).paired_quantile(0.1) == whole.paired_quantile(0.1)
    assert (parts[0] + parts[1] + parts[2]).paired_unreliability() == whole.paired_unreliability()


def test_a_gamma_life_within_the_settling_is_bracketed_by_the_times_of_the_curve():
    """A fifth of the converters fail at once at 33 h, and the others at a steady rate."""
    times = np.linspace(0, 1000, 101)
    failed = 1 - np.where(times > 33, 0.8, 1) * np.exp(-1e-7 * times)
    late = failed[100] - failed[50]
    mttf, life = long_run.life_figures(np.column_stack([times, *[failed] * 3]), Estimate(late, late, late), 0.95)
    assert (life.low, life.high) == (30, 40) and mttf.value == pytest.approx(0.8e7, rel=1e-5)


def test_weights_that_sum_to_over_certainty_keep_their_interval():
    scores = Scores(Columns.of(np.random.default_rng(0).normal(1.02, 0.1, (400, 1)) * 1e100))
    found = scores.mean(0, ceiling=1.0)
    assert found.value == found.high == 1 and found.low == pytest.approx(1 - 1.96 * 0.1 / 20, abs=0.002)
