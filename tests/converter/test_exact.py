import math

import numpy as np
import pytest
from scipy import integrate, stats

import rotawatt
from rotawatt import LimitError, MethodError
from rotawatt.solvers.converter.exact.states import state_space
from support import BASIC, converter, random_scenario

MIXED = converter(4, 1, 2, 4e-5, channel={"standby_rate": 2e-6, "load_independent": 0.3})


def exact(scenario):
    return rotawatt.run(scenario, "exact")


def assert_within_bound(estimate, truth):
    assert estimate.low <= truth <= estimate.high, f"{estimate.value} against {truth}"


@pytest.mark.parametrize("rate", [1e-3, 1e-5, 1e-7, 1e-9])
def test_coinciding_rates_keep_their_digits_down_to_1e_19(rate):
    """Cold standby is an Erlang law, from SciPy."""
    result, law = exact(converter(4, 0, 3, rate)), stats.gamma(4, scale=1 / (4 * rate))
    assert_within_bound(result.unreliability, law.cdf(8760))
    assert_within_bound(result.mttf, law.mean())
    assert_within_bound(result.gamma_life, law.ppf(0.05))
    assert result.unreliability.precision < 1e-9
    assert result.curve.unreliability.to_numpy() == pytest.approx(law.cdf(result.curve.time), rel=1e-10, abs=0)


def test_64_like_channels_are_lumped():
    """All hot and independent: a binomial law, from SciPy."""
    scenario = converter(48, 16, 0, 1e-5)
    result, lost = exact(scenario), stats.binom(64, -math.expm1(-0.0876))
    assert state_space(scenario).size == 17
    assert_within_bound(result.unreliability, lost.sf(16))
    assert result.states.loc[8760, "61 on, 0 off"] == pytest.approx(lost.pmf(3), rel=1e-10)
    assert result.states.sum(axis=1).to_numpy() == pytest.approx(1)


def test_like_control_units_are_lumped():
    """Only units fail, each taking four of 64 hot channels: the converter survives three of the 16."""
    scenario = converter(50, 14, 0, control={"unit_rate": 1e-5, "channels_per_unit": 4}, channel={"failure_rate": 0})
    assert state_space(scenario).size == 4
    assert_within_bound(exact(scenario).unreliability, stats.binom.sf(3, 16, -math.expm1(-0.0876)))


def test_published_figures():
    """Storm 2.0 on the 4+1+2 fault tree; and tutorial 5 of kimmery.com, which prints R = 0.9050 for warm standby."""
    result = exact(converter(4, 1, 2, 2e-5))
    assert (result.unreliability.value, result.mttf.value) == pytest.approx((0.010188818466764, 42500), rel=1e-11)
    warm = exact(converter(4, 0, 2, 2e-6, 131400, channel={"standby_rate": 2e-7}))
    assert warm.reliability.value == pytest.approx(0.9050, abs=5e-5)


def pair_unreliability(rate, off_risk, duration, ticks):
    """One channel and one spare, which is lost at each tick with `off_risk`: worked by hand.

    The converter outlives one failure only if the spare was there for it.
    """
    edges = [0, *ticks, duration]
    saved = sum((1 - off_risk) ** k * rate * (edges[k + 1] - edges[k]) for k in range(len(edges) - 1))
    return 1 - math.exp(-rate * duration) * (1 + saved)


@pytest.mark.parametrize("clock", ["fixed", "restart"])
@pytest.mark.parametrize(("until", "last"), [("inf", 8), (3000, 2), (3000.5, 3)])
def test_ticks_and_until_against_a_closed_form(clock, until, last):
    rotation = {"period": 1000, "clock": clock, "until": until}
    result = exact(converter(1, 0, 1, switching={"off_failure": 0.1}, rotation=rotation))
    assert_within_bound(result.unreliability, pair_unreliability(1e-4, 0.1, 8760, range(1000, 1000 * last + 1, 1000)))


@pytest.mark.parametrize(
    ("periods", "until"), [((1000, 1000), math.inf), ((1000, 707.1), math.inf), ((900, 370), 3280)]
)
def test_the_restart_clock_against_quadrature(periods, until):
    """One channel and two spares. The first loss, by failure or at a tick, leaves the pair above on a new clock."""
    rate, risk, duration, (first, second) = 1e-4, 0.1, 5500, periods

    def after(start):
        ticks = [tick for tick in np.arange(1, 40) * second if start + tick < min(duration, until)]
        return pair_unreliability(rate, risk, duration - start, ticks)

    ticks = [tick for tick in np.arange(1, 10) * first if tick < min(duration, until)]
    kinks = [end - k * second for end in (duration, until) for k in range(40) if 0 < end - k * second < duration]
    truth = sum((1 - risk) ** k * risk * math.exp(-rate * tick) * after(tick) for k, tick in enumerate(ticks))
    truth += integrate.quad(
        lambda t: (1 - risk) ** sum(tick < t for tick in ticks) * rate * math.exp(-rate * t) * after(t),
        *(0, duration),
        points=ticks + kinks,
        limit=200,
    )[0]
    rotation = {"period": periods, "until": until}
    found = exact(converter(1, 0, 2, rate, duration, switching={"off_failure": risk}, rotation=rotation)).unreliability
    assert_within_bound(found, truth)
    assert found.precision <= 1e-4


def test_perfect_rotation_of_like_channels_changes_nothing_and_switching_failures_only_harm():
    still = exact(MIXED).unreliability.value
    assert exact(MIXED.replace(rotation={"period": 720})).unreliability.value == pytest.approx(still, rel=1e-12)
    assert exact(MIXED.replace(rotation={"period": 720}, switching={"off_failure": 1e-3})).unreliability.low > still


def test_a_billion_ticks_act_like_a_rate():
    """At a very short period, losing the spare on switching is a standby failure at rate risk / period."""
    rotation = {"period": 1e-5, "clock": "fixed"}
    ticking = exact(converter(1, 0, 1, rotation=rotation, switching={"off_failure": 1e-10}))
    smooth = exact(converter(1, 0, 1, channel={"standby_rate": 1e-5}))
    assert ticking.unreliability.value == pytest.approx(smooth.unreliability.value, rel=1e-8)
    assert ticking.mttf.value == pytest.approx(smooth.mttf.value, rel=1e-8)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"wear": {"life": 1e4, "shape": 2}}, "wear"),
        ({"maintenance.repair_time": 5}, "maintenance.repair"),
        ({"rotation": {"period": 5, "timetable": [[1, 2, 3, 4, 5]]}}, "timetable"),
    ],
)
def test_it_refuses_what_it_cannot_serve_and_auto_says_why(changes, words):
    with pytest.raises(MethodError, match=f"{words}.*--method fast"):
        exact(MIXED.replace(changes))
    chosen = rotawatt.run(MIXED.replace(changes), runs=1000)
    assert chosen.method in ("fast", "rare") and words in chosen.notes[-1]


def test_it_refuses_too_many_states():
    with pytest.raises(LimitError, match=r"limit is .*--method fast"):
        exact(converter(20, 10, 0, channel={"imbalance": list(np.linspace(-0.1, 0.1, 30))}))


@pytest.mark.parametrize("seed", range(6))
def test_storm_solves_the_export_to_the_same_figures(seed, tmp_path):
    stormpy = pytest.importorskip("stormpy")
    scenario = random_scenario(seed, wear=False, repair=False).replace(rotation=None)
    (tmp_path / "a.pm").write_text(rotawatt.export_prism(scenario))
    program = stormpy.parse_prism_program(str(tmp_path / "a.pm"), prism_compatibility=True)
    asked = stormpy.parse_properties('P=? [ F<=3000 "failed" ]; R{"hours"}=? [ F "failed" ]', program)
    model = stormpy.build_model(program, asked)
    answers = [stormpy.model_checking(model, one)[model.initial_states[0]] for one in asked]
    result = exact(scenario)
    assert answers == pytest.approx([result.unreliability.value, result.mttf.value], rel=1e-6)  # Storm's own precision


def test_the_export_command(cli, tmp_path):
    (tmp_path / "a.toml").write_text(BASIC)
    assert "[] s=0 -> 0.0003" in cli("export", "a.toml", "--format", "prism").out
    (tmp_path / "a.toml").write_text(BASIC + "[rotation]\nperiod = 5")
    refused = cli("export", "a.toml")
    assert refused.status == 2 and "a.toml: [rotation] cannot be exported" in refused.err
