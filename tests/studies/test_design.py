import math

import pytest
from scipy import stats

import support
from rotawatt import InputError
from rotawatt.model.variants import resized
from rotawatt.studies.converter.design import design


def converter(*layout, **tables):
    """One whose bus holds up while a spare starts."""
    return support.converter(*layout, **tables).replace({"switching.dropout": 0})


def split(study):
    return study.answer["hot"], study.answer["cold"]


@pytest.mark.parametrize(("needed", "target"), [(2, 0.5), (2, 0.999), (3, 1 - 1e-9), (12, 0.999)])
def test_cold_spares_follow_the_poisson_law(needed, target):
    assert split(design(converter(needed), target=target)) == (0, stats.poisson.ppf(target, needed * 1e-4 * 8760))


def test_a_required_life_is_met_by_the_erlang_law_and_min_hot_holds():
    spares = next(k for k in range(30) if stats.gamma.ppf(0.05, k + 1, scale=1 / 2e-4) >= 2 * 8760)
    assert split(design(converter(2), life="2 years")) == (0, spares)
    assert design(converter(2), target=0.99, min_hot=2).hot.min() == 2


def test_sampled_wear_needs_the_spares_that_the_binomial_law_does():
    """Spares that fail as they start are of no use cold, so all are hot, and then the channels are independent."""
    scenario = converter(3, channel={"failure_rate": 0}, wear={"life": 20_000, "shape": 3}, switching={"on_failure": 1})
    worn = -math.expm1(-((8760 / 20_000) ** 3))
    spares = next(k for k in range(9) if stats.binom.sf(k, 3 + k, worn) <= 2e-4)
    assert split(design(scenario, target=1 - 2e-4, runs=5000)) == (spares, 0)


def test_a_large_converter_needs_the_spares_that_the_binomial_law_does(small_samples):
    """As above. The count is doubled past the target, where plain histories see few failures."""
    tables = {"channel": {"failure_rate": 0}, "wear": {"life": 12_000, "shape": 3}, "switching": {"on_failure": 1}}
    worn = -math.expm1(-((8760 / 12_000) ** 3))
    target = math.sqrt(stats.binom.sf(16, 36, worn) * stats.binom.sf(17, 37, worn))
    study = design(converter(20, control={"unit_rate": 1e-30}, **tables), target=1 - target)
    assert split(study) == (17, 0) and set(study.method) == {"fast"} and study.spares.max() > 20


def test_repair_needs_the_spares_that_first_order_theory_does():
    """Q ≈ NλT·(Nλr)^k / k! with k cold spares: 3.5e-4 at k = 1, and 1.7e-7 at k = 2."""
    scenario = converter(2, rate=2e-5, maintenance={"repair_time": 25})
    assert split(design(scenario, target=1 - 1e-5, runs=5000)) == (0, 2)


def test_with_an_unsaid_dropout_the_layout_meets_at_both_ends():
    """With 1+1+1, two channels run until the second failure and one after it: rates of 2λ, 2λ and λ."""
    x = 1e-5 * 8760
    truth = 1 - 4 * math.exp(-x) + (3 + 2 * x) * math.exp(-2 * x)
    silent = support.converter(1, 1, 0, 1e-5)
    assert split(design(silent.replace({"switching.dropout": 0}), target=0.995)) == (0, 1)
    study = design(silent, target=0.995)
    assert split(study) == (1, 1) and study.answer["unreliability"].value == pytest.approx(truth)


def test_imbalance_batch_and_timetable_are_fitted_to_each_layout():
    rotation = {"period": 500, "batch": 2, "timetable": [[1, 2], [3, 4]]}
    scenario = converter(1, 1, 2, channel={"imbalance": [0.3, 0, 0.1, 0], "load_independent": 0.5}, rotation=rotation)
    assert resized(scenario, 1, 3).channel.imbalance == (0.3, 0, 0.1, 0, 0.1)
    assert resized(scenario, 1, 1).rotation.batch == 1 and resized(scenario, 2, 0).rotation is None
    study = design(scenario, target=0.97, runs=1000)
    assert study.answer["reachable"] and not study[study.spares < sum(split(study))].reaches.any()


@pytest.mark.parametrize(
    ("tables", "culprit"),
    [
        ({"control": {"central_rate": 1e-6, "central_failure": "outage"}}, "control.central_rate"),
        ({"control": {"unit_rate": 1e-6, "channels_per_unit": 50}}, "control.unit_rate"),
        ({"channel": {"failure_rate": 1e-3, "standby_rate": 1e-9}}, "channel.failure_rate"),
    ],
)
def test_an_unreachable_target_names_its_limit(tables, culprit):
    answer = design(converter(2, rate=1e-5, **tables), target=0.999, max_spares=5).answer
    assert (answer["reachable"], answer["hot"], answer["limited_by"]) == (False, None, culprit)
    assert culprit in answer["verdict"]


def test_the_front_holds_just_the_layouts_that_nothing_beats():
    scenario = converter(2, rate=1e-5, control={"unit_rate": 1e-6})
    study = design(scenario, target=0.99, channel_cost=10, unit_cost=4)
    rows = list(study.itertuples())
    for row in rows:
        count = 2 + row.spares
        assert row.cost == 10 * count + 4 * math.ceil(count / row.channels_per_unit)
        assert row.on_front != any(one.cost <= row.cost and one.unreliability < row.unreliability for one in rows)
    assert study[study.on_front].channels_per_unit.nunique() > 1
    assert study.answer["cheapest"]["cost"] == min(row.cost for row in rows if row.unreliability <= 0.01)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "give one requirement"),
        ({"target": 0.9, "life": 100}, "give one requirement"),
        ({"target": 99.9}, "if you mean 99.9%"),
        ({"target": 0.9, "min_hot": 3, "max_spares": 2}, "max_spares = 2"),
        ({"target": 0.9, "channel_cost": -1}, "channel_cost = -1"),
    ],
)
def test_bad_requirements_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        design(converter(), **options)
