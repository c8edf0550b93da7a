import math

import pytest
from scipy import integrate, stats

import rotawatt
from rotawatt.model.figures.sampling import Sampling
from rotawatt.studies.running.judge import Judge
from support import SIGMAS, assert_agrees, converter

WEAR = {"life": 60000, "shape": 4}


def wearing(needed, hot, cold, duration=8760, **tables):
    return converter(needed, hot, cold, duration=duration, channel={"failure_rate": 0}, **tables)


def rare_cases():
    constant = converter(4, 1, 2, 3e-7, switching={"on_failure": 1e-5}, rotation={"period": 168, "clock": "fixed"})
    frozen = converter(
        3,
        1,
        3,
        1e-7,
        control={"central_rate": 1e-9, "central_failure": "freeze", "unit_rate": 1e-8, "channels_per_unit": 2},
    )
    hidden = converter(2, 0, 3, 1e-7, channel={"standby_rate": 1e-6}, maintenance={"hidden_standby_failures": True})
    for scenario in (constant, frozen, hidden.replace(rotation={"period": 500}), converter(8, 2, 5, 1e-6)):
        yield scenario, rotawatt.run(scenario, "exact", mission_only=True).unreliability.value
    aged = converter(4, 2, 0, wear=WEAR, channel={"failure_rate": 0})
    yield aged, stats.binom.sf(2, 6, -math.expm1(-((8760 / 60000) ** 4)))


@pytest.mark.parametrize("case", range(5))
def test_rare_failures_are_found_to_a_few_percent(case):
    """Against the exact engine, and the binomial of a Weibull law."""
    scenario, truth = list(rare_cases())[case]
    result = rotawatt.run(scenario, "rare", runs=5000)
    assert truth < 1e-7 and result.unreliability.precision < 0.05
    assert_agrees(result.unreliability, truth)
    assert not any("uneven" in note for note in result.notes)


def test_rare_with_repair_against_the_first_order_formula():
    """A hot pair fails at about 2 λ² r, from half a repair time on; the terms left out are of relative size λ r."""
    result = rotawatt.run(converter(1, 1, 0, 1e-7, maintenance={"repair_time": 10}), "rare", runs=5000)
    assert_agrees(result.unreliability, 2 * 1e-14 * 10 * (8760 - 10 / 2))


def test_rare_wear_of_cold_spares_against_a_convolution():
    """One channel and two cold spares last the sum of three Weibull lives; SciPy integrates its law."""
    life = stats.weibull_min(3, scale=60000)
    truth = integrate.dblquad(
        lambda second, first: life.pdf(first) * life.pdf(second) * life.cdf(20000 - first - second),
        *(0, 20000, 0, lambda first: 20000 - first),
        epsabs=0,
        epsrel=1e-6,
    )[0]
    scenario = converter(1, 0, 2, duration=20000, wear={"life": 60000, "shape": 3}, channel={"failure_rate": 0})
    assert_agrees(rotawatt.run(scenario, "rare", runs=5000).unreliability, truth)


def worn(needed, cold, life, shape=8, **tables):
    return wearing(needed, 0, cold, 87600, wear={"life": life, "shape": shape}, **tables)


@pytest.mark.parametrize(
    ("scenario", "truth"),
    [
        (worn(1, 3, 61100), 1.0143e-12),
        (worn(2, 5, 51600), 1.0384e-9),
        (converter(1, 0, 3, wear={"life": 10000, "shape": 2}, switching={"on_failure": 0.95}), 0.74584),
    ],
)
def test_spares_that_die_young_or_do_not_start(scenario, truth):
    """Release 0.1 put a tight interval around 9.0e-13, 7.0e-10 and 0.7360. The right values are convolutions."""
    assert_agrees(rotawatt.run(scenario, "rare", runs=10_000).unreliability, truth, widest=0.04 * truth)


def test_a_loose_precision_does_not_stop_before_the_interval_holds():
    result = rotawatt.run(worn(2, 5, 51600), "rare", precision="10%")
    assert not result.doubts
    assert_agrees(result.unreliability, 1.0384e-9, widest=1.04e-10)


def test_the_whole_curve_agrees_with_convolution():
    scenario = worn(2, 2, 150_000, shape=3, switching={"on_failure": 1e-3})
    sampled, solved = rotawatt.run(scenario, "rare", runs=10_000).points, rotawatt.run(scenario, "renewal").points
    for step in (50, 75, 100):
        assert_agrees(rotawatt.Estimate(*sampled[step, 1:]), solved[step, 1])


def test_two_spares_that_their_starts_wear_out():
    """In an hour nothing ages, so each start fails with (per_start / life)^shape = 1e-4."""
    scenario = converter(1, 0, 2, 1e-9, 1, wear={"life": 1e6, "shape": 4, "per_start": 1e5})
    assert_agrees(rotawatt.run(scenario, "rare", runs=2000).unreliability, 1e-9 * 1e-4**2, widest=5e-19)


@pytest.mark.parametrize(
    "upkeep",
    [
        {"repair": "exponential", "repair_time": 24, "crews": 1},
        {"service_period": 2190, "hidden_standby_failures": True},
    ],
)
def test_rare_outages_of_every_cause_agree_with_the_exact_engine(upkeep):
    share = 1e-7 if "repair" in upkeep else 1e-4  # so that no cause hides the others
    scenario = converter(
        *(2, 0, 2, 3e-6, 43800),
        channel={"standby_rate": 1e-6},
        switching={"on_failure": 1e-4, "dropout": share},
        common_cause={"beta": 1e-4, "bus_fault": share},
        control={"central_rate": share * 1e-5, "central_failure": "outage"},
        maintenance=upkeep,
    )
    sampled, exact = rotawatt.run(scenario, "rare", runs=3000), rotawatt.run(scenario, "exact")
    for name in ("unreliability", "unavailability", "outages", "replacements", "mttf"):
        assert_agrees(getattr(sampled, name), getattr(exact, name).value)
    for cause in ("too_few_channels", "bus_fault", "dropout", "central_node"):
        assert_agrees(sampled.service.outage_causes[cause], exact.service.outage_causes[cause].value)


def test_auto_gives_a_repaired_shelf_to_two_percent():
    """Independent channels are each out for the share q = λr / (1 + λr), and a third failure begins an outage."""
    rate, duration = 1 / 300_000, 87600
    result = rotawatt.run(converter(4, 2, 0, rate, duration, maintenance={"repair_time": 24}))
    out = 24 * rate / (1 + 24 * rate)
    often = stats.binom.pmf(2, 6, out) * 4 * rate
    truths = {"unavailability": stats.binom.sf(2, 6, out), "outages": often * duration, "mttf": 1 / often}
    for name, truth in (truths | {"gamma_life": -math.log(0.95) / often}).items():
        assert_agrees(getattr(result, name), truth, widest=0.02 * truth)
    assert result.method == "rare" and not any("give no" in note for note in result.notes)


def test_many_short_outages_do_not_hide_the_rare_wait_for_a_part():
    """With one part in stock, a second failure within the lead time L waits: λ² ((T - L) L² / 2 + L³ / 6) hours."""
    scenario = converter(1, 0, 0, 1e-7, maintenance={"repair_time": 0.001, "stock": 1, "lead_time": 1000})
    truth = 1e-7 * 0.001 + 1e-14 * (7760 * 1000**2 / 2 + 1000**3 / 6) / 8760
    result = rotawatt.run(scenario, "rare", runs=5000, mission_only=True)
    assert_agrees(result.unavailability, truth, widest=0.05 * truth)


@pytest.mark.parametrize("shape", [0.7, 6])
def test_the_mttf_of_a_repaired_pair_that_wears(shape):
    """In the long run each channel fails once in a mean life m, and finds the other out for the share r / m."""
    scenario = wearing(1, 1, 0, wear={"life": 50_000, "shape": shape}, maintenance={"repair_time": 1})
    truth = (50_000 * math.gamma(1 + 1 / shape)) ** 2 / 2
    assert_agrees(rotawatt.run(scenario, "rare", runs=2000).mttf, truth, widest=0.05 * truth)


def test_a_converter_that_never_settles_has_no_mttf():
    """Visits renew the channels long before they wear out, and only failures would bring their ages out of step."""
    upkeep = {"repair_time": 24, "service_period": 8760, "replace_after": 17000}
    result = rotawatt.run(wearing(2, 1, 0, wear={"life": 2e5, "shape": 6}, maintenance=upkeep), "rare", runs=200)
    assert result.mttf is None and any("There is no MTTF" in note for note in result.notes)


def test_the_workers_change_no_digit():
    scenario = converter(2, 1, 1, 1e-6, maintenance={"repair_time": 24})
    one, two = (rotawatt.run(scenario, "rare", runs=12_000, workers=count, mission_only=True) for count in (1, 2))
    assert one.to_dict() == two.to_dict()


def test_a_study_samples_until_the_figure_that_it_ranks_by_is_precise():
    """The unavailability of a hot pair is (λr)², and so four times as large with twice the repair time."""
    pairs = [converter(1, 1, 0, 1e-6, 87600, maintenance={"repair_time": hours}) for hours in (10, 20)]
    quick, slow = Judge("auto", Sampling(precision=0.01), by="unavailability").scores(pairs, effort=0.01)
    assert_agrees(quick.unavailability.estimate, 1e-10, widest=1.02e-12)
    assert_agrees(slow.unavailability.change_from(quick.unavailability), 3, widest=0.1)
    assert quick.result.replacements.value > 0


def test_a_sweep_of_the_stock_stays_above_the_floor_that_shocks_set():
    """A shock takes every running channel, and one cold spare cannot carry three: so Q ≥ 1 - exp(-βλT) = 0.005242."""
    tables = {
        "wear": {"b10": "6 years", "shape": 4},
        "switching": {"on_failure": 1e-4, "dropout": 0.1},
        "rotation": {"period": "2 weeks"},
        "common_cause": {"beta": 0.01},
        "maintenance": {"repair_time": 48, "crews": 1, "stock": 1, "lead_time": "12 weeks"},
    }
    study = rotawatt.sweep(converter(3, 1, 1, 4e-6, "15 years", **tables), {"stock": [2, 3]}, runs=1000, workers=1)
    floor = -math.expm1(-0.01 * 4e-6 * 131_400)
    assert list(study.method) == ["rare", "rare"]
    for row in study.itertuples():
        error = (row.unreliability_high - row.unreliability_low) / 2 / 1.96
        assert error < 0.025 * floor and row.unreliability > floor - SIGMAS * error, row


def test_uneven_weights_get_a_warning():
    scenario, _ = next(rare_cases())
    assert "too uneven to trust" in rotawatt.run(scenario, "rare", runs=20).notes[0]


def test_auto_takes_rare_failures_to_the_rare_engine_and_still_gives_the_lives():
    result = rotawatt.run(wearing(4, 1, 1, wear=WEAR, rotation={"period": 720}), runs=2000)
    assert result.method == "rare" and result.mttf and result.gamma_life


@pytest.mark.parametrize("on_failure", [0, 1e-5])
def test_a_generator_that_fails_while_it_runs(on_failure):
    """Outages of the mains are common. Each reaches the load if the generator does not start or does not last."""
    generator = {"on_failure": on_failure, "failure_rate": 3e-7}
    feeds = {"A": {"outage_rate": 3e-4, "outage_time": 8, "generator": generator}}
    scenario = converter(1, 0, 0, 1e-14, 20_000, feeds=feeds)
    calls = 20_000 / (1 / 3e-4 + 8)
    truth = calls * (on_failure + 3e-7 / (3e-7 + 1 / 8))
    assert_agrees(rotawatt.run(scenario, "rare", runs=3000, mission_only=True).outages, truth, widest=0.05 * truth)


@pytest.mark.parametrize("seed", range(4))
def test_many_light_ways_to_fail_do_not_crowd_out_a_heavy_one(seed):
    """Twelve repaired channels have countless ways, all under 1e-15. Both generators fail far more often.

    One lasts through an outage of length t with (1 - p) exp(-t / 1100), and the lengths are exponential.
    """
    feeds = {"A": {"channels": [1, 3, 5, 7, 9, 11]}, "B": {"channels": [2, 4, 6, 8, 10, 12]}}
    scenario = rotawatt.load_example("gpu-server").replace(converter={"hot": 6, "cold": 2}, feeds=feeds)
    starts = 1 - 0.0094
    truth = sum(
        count * (1 - 2 * starts / (1 + hours / 1100) + starts**2 / (1 + 2 * hours / 1100))
        for count, hours in ((5, 2), (2, 14.6))
    )
    assert_agrees(Judge("rare", Sampling(seed=seed)).scores([scenario])[0].result.outages, truth)


def test_an_outage_that_is_far_rarer_than_throttling():
    """The converter is down once seven of its eight channels have failed: a binomial tail."""
    scenario = converter(6, 2, 0, 1e-8, throttle={"minimum": 2})
    result = Judge("rare", Sampling(seed=0)).scores([scenario])[0].result
    assert_agrees(result.unreliability, stats.binom.sf(6, 8, -math.expm1(-1e-8 * 8760)))


@pytest.mark.parametrize("seed", range(3))
def test_the_early_curve_allows_for_what_the_end_cannot_show(seed):
    """Wear ends nearly every mission, so few branches go to the early failures. Plain histories count them."""
    scenario = converter(3, 1, 0, 1e-9, 87_600, wear={"life": 66_000, "shape": 20}, maintenance={"repair_time": 570})
    scenario = scenario.replace(mains={"outage_rate": 1.7e-5, "outage_time": 1.2}, battery={"reserve": 6})
    scenario = scenario.replace(feeds={"A": {"generator": {"on_failure": 0.025, "mtbf": 5600}}})
    early = Judge("rare", Sampling(seed=seed)).scores([scenario], 0.25)[0].result.points[50]
    plain = rotawatt.run(scenario, "fast", runs=200_000, mission_only=True).points[50]
    assert early[3] >= plain[2] > 0


@pytest.mark.parametrize("seed", range(4))
def test_a_harmless_looking_state_that_ends_in_a_dropout(seed):
    """The poor spare is on only after the good channel has failed. Far from a shortage, it then fails within weeks.

    Either failure is a dropout with 0.1. The poor one may also fail within the 10 h of the first one's repair.
    """
    tables = {"switching": {"dropout": 0.1}, "maintenance": {"repair_time": 10}}
    scenario = converter(1, 0, 1, [1e-9, 1e-3], **tables)
    early = -math.expm1(-1e-3 * 10)
    later = 1 - early - 1000 / 8760 * -math.expm1(-8.76)
    truth = 1e-9 * 8760 * (0.1 + 0.9 * (early + 0.1 * later))
    found = Judge("rare", Sampling(seed=seed)).scores([scenario])[0].result.unreliability
    assert_agrees(found, truth, widest=0.05 * truth)


def test_one_failure_and_then_every_start_fails():
    """An outage takes a failure and three failed starts, of which the last of 260 ticks may have brought some."""
    tables = {"switching": {"on_failure": 0.01}, "rotation": {"period": 168, "clock": "fixed"}}
    scenario = converter(1, 0, 3, 1e-9, 43_800, maintenance={"repair_time": 8}, **tables)
    # A tick loses k spares with 0.01^k, and a failure within the next 8 h then needs 3 - k failed starts.
    truth = 1e-9 * (43_800 + 260 * 8 * (0.99 + 0.99 + 1 - (1 - 0.99))) * 0.01**3
    assert_agrees(
        Judge("rare", Sampling(seed=0)).scores([scenario])[0].result.unreliability, truth, widest=0.05 * truth
    )


def test_an_old_spare_beside_two_new_channels():
    """A new channel wears out, and the spare fails to start or, at its age, within the 24 h of the repair.

    Or the old one wears out later, and the repaired one fails to start.
    """
    tables = {"switching": {"on_failure": 0.01}, "maintenance": {"repair_time": 24}}
    scenario = wearing(2, 0, 1, wear={"life": 1e5, "shape": 6}, **tables).replace({"channel.age": [0, 0, 110_000]})
    life = stats.weibull_min(6, scale=1e5)

    def density(time):
        repair, rest = (life.sf(110_000 + min(hours, 8760 - time)) / life.sf(110_000) for hours in (24, 8760))
        return 2 * life.pdf(time) * (1 - 0.99 * repair + 0.99 * (repair - rest) * 0.01)

    truth = integrate.quad(density, 0, 8760, points=[8736], epsabs=0)[0]
    assert_agrees(rotawatt.run(scenario, mission_only=True).unreliability, truth, widest=0.05 * truth)
