"""The exact engine with repairs, visits, common causes and unequal channels."""

import math
from fractions import Fraction

import pytest
from scipy import integrate, stats

import rotawatt
from rotawatt import MethodError
from support import BASIC, converter

REPAIR = {"repair_time": 24, "repair": "exponential"}


def exact(scenario):
    return rotawatt.run(scenario, "exact")


def assert_within_bound(estimate, truth):
    assert estimate.low <= truth <= estimate.high, f"{estimate.value} against {truth}"
    assert estimate.precision < 1e-9


def over_mission(function, duration, knee):
    pieces = (0, knee), (knee, duration)
    return sum(integrate.quad(function, *piece, epsabs=0, epsrel=1e-13)[0] for piece in pieces)


@pytest.mark.parametrize(("rate", "repair_time"), [(1e-4, 240), (3e-6, 24), (1e-7, 0.5), (1e-9, 0.01)])
def test_independent_repairs_against_the_binomial_law_down_to_1e_32(rate, repair_time):
    """With crews for all, each of six hot channels is a two-state chain of its own."""
    scenario = converter(4, 2, 0, rate, 87600, maintenance=REPAIR | {"repair_time": repair_time})
    result, total = exact(scenario), rate + 1 / repair_time

    def mean(figure):
        return over_mission(lambda t: figure(rate / total * -math.expm1(-total * t)), 87600, 50 * repair_time)

    assert_within_bound(result.unavailability, mean(lambda out: stats.binom.sf(2, 6, out)) / 87600)
    assert_within_bound(result.outages, mean(lambda out: 4 * rate * stats.binom.pmf(2, 6, out)))
    assert_within_bound(result.replacements, mean(lambda out: 6 * out / repair_time))


@pytest.mark.parametrize("crews", [1, 2, 9])
@pytest.mark.parametrize("rate", [1e-3, 1e-8])
def test_the_mean_life_with_crews_against_the_birth_death_sum(rate, crews):
    """The mean time from k channels out to k + 1, in exact fractions. At the low rate the life is 1e26 hours."""
    step = mean = Fraction(0)
    for out, on in enumerate([5, 5, 5, 4]):
        step = (1 + Fraction(min(out, crews), 24) * step) / (on * Fraction(rate))
        mean += step
    result = exact(converter(4, 1, 2, rate, maintenance=REPAIR | {"crews": crews}))
    assert_within_bound(result.mttf, float(mean))
    if rate < 1e-6:  # repairs are so quick that the life is exponential
        assert_within_bound(result.gamma_life, -math.log(0.95) * float(mean))


@pytest.mark.parametrize(
    ("needed", "rate", "beta", "printed"),
    [(1, 5e-7, 0.02, "5.0e-05"), (1, 5e-6, 0.1, "2.7e-03"), (2, 5e-7, 0.02, "6.2e-05"), (2, 2.5e-5, 0.02, "3.8e-02")],
)
def test_iec_61508_6_table_b3(needed, rate, beta, printed):
    """1oo2 and 2oo3, tested yearly. For the last, the table's first-order formula prints 4.8e-2.

    The closed form lets a shock strike whatever is still on, as the model does.
    """
    scenario = converter(needed, 1, 0, rate, 87600, common_cause={"beta": beta}, maintenance={"service_period": 8760})

    def down(t):
        few = stats.binom.sf(1, needed + 1, -math.expm1(-(1 - beta) * rate * t))
        return few - (1 - few) * math.expm1(-beta * rate * t)

    found = exact(scenario).unavailability
    assert_within_bound(found, over_mission(down, 8760, 100) / 8760)
    assert f"{found.value:.1e}" == printed


@pytest.mark.parametrize("rate", [1e-5, 1e-12])
def test_a_visited_pair_lives_the_area_under_one_period_over_its_risk(rate):
    result = exact(converter(1, 1, 0, rate, 87600, maintenance={"service_period": 8760}))
    lost = -math.expm1(-rate * 8760)
    assert_within_bound(result.mttf, over_mission(lambda t: 1 - math.expm1(-rate * t) ** 2, 8760, 100) / lost**2)
    assert_within_bound(result.unreliability, -math.expm1(10 * math.log1p(-(lost**2))))
    assert_within_bound(result.replacements, 9 * 2 * lost)  # the visit at the mission's very end is not counted


def test_a_hidden_failure_waits_for_the_visit_and_a_known_one_for_the_crew():
    """The channel that is on all but never fails, so the spare is a two-state chain."""
    pair = converter(1, 0, 1, 1e-30, channel={"standby_rate": 1e-4}, maintenance=REPAIR | {"service_period": 2190})
    hidden = exact(pair.replace({"maintenance.hidden_standby_failures": True}))
    assert_within_bound(hidden.replacements, 3 * -math.expm1(-0.219))
    total = 1e-4 + 1 / 24
    assert_within_bound(exact(pair).replacements, 1e-4 / total / 24 * (8760 + math.expm1(-total * 8760) / total))


def test_ebelings_unequal_standby_pair():
    """An Introduction to Reliability and Maintainability Engineering, example 6.2, prints R = 0.8160."""
    result = exact(converter(1, 0, 1, [0.01, 0.1], 30, channel={"standby_rate": [0, 0.001]}))
    assert result.reliability.value == pytest.approx(0.8160, abs=5e-5)
    assert_within_bound(result.mttf, 1 / 0.01 + 0.01 / 0.1 / 0.011)


def test_dropouts_bus_faults_and_the_central_node_are_poisson_streams():
    """With repairs a billion times quicker than failures, each cause comes at its own plain rate."""
    tables = {
        "switching": {"dropout": 0.3},
        "common_cause": {"bus_fault": 0.1},
        "control": {"central_rate": 2e-7, "central_failure": "outage"},
        "maintenance": REPAIR | {"repair_time": 1e-3, "crews": 1},
    }
    service = exact(converter(2, 0, 2, 1e-6, 1e4, **tables)).service
    causes = {cause: count.value for cause, count in service.outage_causes.items()}
    plain = {"too_few_channels": 0, "shock": 0, "bus_fault": 0.002, "dropout": 0.018 * 0.3, "central_node": 0.002}
    assert causes == pytest.approx(plain | {"feed": 0, "load_step": 0}, rel=1e-6, abs=1e-15)
    assert service.unavailability.value == pytest.approx(0.004 * 1e-3 / 1e4, rel=1e-6, abs=0)
    assert service.starts.value == pytest.approx(0.02, rel=1e-6)


def test_energy_follows_the_channels_that_are_left():
    """A pair loses 2 × 25 W at half load, and the survivor 250 W. Neither is repaired."""
    curve = {"rating": 1000, "load": [0.5, 1], "efficiency": [500 / 525, 0.8]}
    both, one = (-math.expm1(-on * 0.876) / (on * 1e-4) for on in (2, 1))
    assert_within_bound(exact(converter(1, 1, 0, efficiency=curve)).energy_lost, 0.05 * both + 0.25 * 2 * (one - both))


IN_SERVICE = {
    "switching": {"on_failure": 0.05, "dropout": 0.2},
    "common_cause": {"beta": 0.1, "bus_fault": 0.1},
    "channel.standby_rate": 1e-4,
    "maintenance.hidden_standby_failures": True,
}


@pytest.mark.parametrize(
    "more",
    [
        {"maintenance.crews": 1},
        {"maintenance.crews": 2, "maintenance.service_period": 900},
        {"maintenance.crews": 1, "maintenance.service_period": 900, "control.central_rate": 1e-4},
        {"rotation": {"period": 500, "clock": "fixed"}, "switching.off_failure": 0.02},
        {"rotation": {"period": 500, "clock": "fixed", "until": 2000}},
    ],
)
def test_lumping_like_channels_loses_nothing(more):
    """Rates that differ in the thirteenth digit keep every channel apart."""
    like = converter(1, 0, 2, 3e-4, maintenance=REPAIR | {"repair_time": 700}).replace(IN_SERVICE).replace(more)
    unlike = like.replace({"channel.failure_rate": [3e-4 * (1 + k * 1e-13) for k in range(3)]})
    lumped, listed = exact(like), exact(unlike)
    for name in ("unreliability", "mttf", "unavailability", "outages", "replacements"):
        assert_within_bound(getattr(lumped, name), getattr(listed, name).value)


TICKS = {"switching.off_failure": 0.01, "rotation.period": 100}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"maintenance.repair_time": 5}, '"fixed" .it needs repair = "exponential"'),
        ({"maintenance": REPAIR | {"stock": 2, "lead_time": 100}}, "maintenance.stock"),
        ({"maintenance": {"service_period": 100, "replace_after": 300}}, "maintenance.replace_after"),
        ({"profile.demand": {"step": 1, "values": [0.3, 0.9]}}, "profile.demand"),
        ({"profile.ambient": {"step": 1, "values": [20, 30]}}, "profile.ambient"),
        (TICKS | {"maintenance.service_period": 1000}, "rotation. together with maintenance.service_period"),
        (TICKS | {"maintenance": REPAIR}, "restart"),
    ],
)
def test_what_is_no_markov_chain_is_refused_by_name(changes, words):
    with pytest.raises(MethodError, match=words):
        exact(converter().replace(changes))


@pytest.mark.parametrize("seed", range(4))
def test_storm_solves_the_export_of_a_converter_in_service(seed, tmp_path):
    stormpy = pytest.importorskip("stormpy")
    scenario = converter(2, seed % 2, 2, 2e-4, 3000, control={"central_rate": 1e-4}).replace(IN_SERVICE)
    scenario = scenario.replace(maintenance=REPAIR | {"repair_time": 400, "crews": seed + 1})
    (tmp_path / "a.pm").write_text(rotawatt.export_prism(scenario))
    program = stormpy.parse_prism_program(str(tmp_path / "a.pm"), prism_compatibility=True)
    sums = "".join(f'; R{{"{name}"}}=? [ C<=3000 ]' for name in ("hours_down", "outages", "replacements"))
    asked = stormpy.parse_properties('P=? [ F<=3000 "failed" ]; R{"hours"}=? [ F "failed" ]' + sums, program)
    model = stormpy.build_model(program, asked)
    answers = [stormpy.model_checking(model, one)[model.initial_states[0]] for one in asked]
    result = exact(scenario)
    ours = result.unreliability, result.mttf, result.unavailability.scaled(3000), result.outages, result.replacements
    assert answers == pytest.approx([figure.value for figure in ours], rel=1e-5)  # Storm's own precision


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("[maintenance]\nservice_period = 100", "maintenance.service_period cannot be exported"),
        ("[maintenance]\nrepair_time = 100", 'repair = "exponential"'),
        ("[wear]\nlife = 1e4\nshape = 2", "[wear]"),
    ],
)
def test_export_refuses_by_name_and_advises_only_what_it_has(cli, tmp_path, table, words):
    (tmp_path / "a.toml").write_text(BASIC + table)
    refused = cli("export", "a.toml")
    assert refused.status == 2 and words in refused.err and "--method" not in refused.err
