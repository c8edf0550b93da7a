"""The kernel, against closed forms, against the exact method and against SimPy."""

import math

import numpy as np
import pytest
from scipy.linalg import expm
from system_support import alike, bridge, make, random_system

from rotawatt import LimitError, run
from rotawatt.solvers.system.fast import Histories
from rotawatt.studies.system.run import run_system
from rotawatt.studies.system.trace import first_failed_system, trace_system
from support import assert_agrees, converter, plain_width

WORN_OUT = {"wear": {"life": 2**20, "shape": 64, "age": 2**21}}  # it fails at once, and its replacement lasts
NEVER = {"failure_rate": 0}


def simulated(system, runs=20_000, **options):
    return run_system(system, "fast", runs=runs, **options)


def by_name(result):
    return {row.element: row for row in result.ranking}


@pytest.mark.parametrize(("seed", "size"), [*((seed, None) for seed in range(20)), (20, 64), (21, 65), (22, 150)])
def test_random_systems_agree_with_the_exact_method(seed, size):
    system = random_system(seed, size=size).replace(fleet={"size": 7, "service_life": 600})
    sampled, truth = simulated(system, 5000), run_system(system, "exact")
    for name in ("unreliability", "fleet_failures", "unavailability", "mttf"):
        if (getattr(truth, name) and getattr(truth, name).value < 1 - 1e-3) or (name == "mttf" and truth.mttf):
            most = 7 if name == "fleet_failures" else 1
            widest = None if name == "mttf" else plain_width(getattr(truth, name).value, 5000, most)
            assert_agrees(getattr(sampled, name), getattr(truth, name), widest=widest)


@pytest.mark.parametrize("seed", range(60))
def test_simpy_and_the_kernel_give_the_same_history(seed):
    system = random_system(seed, size=70 if seed == 0 else None, maintained=True)
    rows, sums = Histories.of(system, seed).run(0, 4)
    counts = np.zeros((len(system.elements), 2))
    for number, row in enumerate(rows):
        history = trace_system(system, seed=seed, run=number)
        gaps = [gap for gap in history.interruptions if gap.start <= 3000]
        assert row["interruptions"] == len(gaps)
        assert row["failures"] == sum(gap.failure for gap in gaps)
        assert row["downtime"] == pytest.approx(sum(min(gap.end, 3000) - gap.start for gap in gaps), abs=1e-8)
        if history.failure_time is not None:
            assert row["first_failure"] == pytest.approx(history.failure_time, rel=1e-12)
        within = history.trace.query("time <= 3000")
        for column, events in enumerate((["failure", "hidden_failure"], ["repair"])):
            found = within[within.event.isin(events)].element.value_counts()
            counts[:, column] += found.reindex(list(system.elements), fill_value=0)
    assert (sums[:, [3, 5]] == counts).all()


def test_a_pair_with_exponential_repair():
    """MTTF = (3λ + μ) / (2λ²), and the unreliability is that of the three-state Markov process."""
    rate, repair = 1e-3, 0.02
    result = simulated(make("a or b", 5000, **alike("ab", {"failure_rate": rate, "repair_rate": repair})))
    assert_agrees(result.mttf, (3 * rate + repair) / (2 * rate**2))
    generator = np.array([[-2 * rate, 2 * rate, 0], [repair, -repair - rate, rate], [0, 0, 0]])
    assert_agrees(result.unreliability, expm(generator * 5000)[0, 2])
    assert_agrees(by_name(result)["a"].share, 0.5)


def test_one_repaired_element():
    """Its unavailability at t is λ/(λ+μ) · (1 − exp(−(λ+μ)t)). It fails at λ while up, and repair is memoryless."""
    system = make("a", 5000, 30, a={"mtbf": 200, "repair_time": 20, "repair": "exponential"})
    result = simulated(system.replace(fleet={"size": 30, "service_life": 10_000}))

    def down(time):
        return (1 - -math.expm1(-0.055 * time) / (0.055 * time)) / 11

    assert_agrees(result.unavailability, down(5000))
    assert_agrees(result.interruptions, 25 * (1 - down(5000)))
    assert_agrees(result.failures, 25 * (1 - down(5000)) * math.exp(-1.5))
    assert_agrees(result.interruption_length, 5000 * down(5000) / (25 * (1 - down(5000))))
    assert_agrees(result.fleet_failures, 30 * 50 * (1 - down(10_000)) * math.exp(-1.5))
    assert_agrees(result.ranking[0].replacements, 30 * 10_000 * down(10_000) / 20)


@pytest.mark.parametrize("seed", range(8))
def test_repaired_elements_agree_with_the_diagram(seed):
    system = random_system(seed).replace(fleet={"size": 3, "service_life": 1500})
    laws = ("fixed", "exponential")
    repairs = {
        f"elements.{name}": {"repair_time": 40 + 90 * place, "repair": laws[(seed + place) % 2]}
        for place, (name, element) in enumerate(system.elements.items())
        if not element.wear
    }
    system = system.replace(repairs)
    sampled, truth = simulated(system, mission_only=True), run_system(system, "exact")
    pairs = [
        (getattr(sampled, name), getattr(truth, name)) for name in ("unavailability", "interruptions", "fleet_failures")
    ]
    pairs += [(by_name(sampled)[name].replacements, row.replacements) for name, row in by_name(truth).items()]
    for ours, exact in pairs:
        assert_agrees(ours, exact, widest=plain_width(exact.value, 20_000, most=3 + exact.value))


def test_one_crew_for_a_pair():
    """A birth-death chain with λ/μ = 1/2 has the long-run shares 1 : 1 : 1/2. With two crews it is 1/9 down."""
    system = make("a or b", 1e6, **alike("ab", {"mtbf": 1000, "repair_rate": 1 / 500}))
    result = simulated(system.replace({"maintenance.crews": 1}), 100, mission_only=True)
    assert_agrees(result.unavailability, 0.2)
    assert result.unavailability.precision < 0.02 and [row.rank for row in result.ranking] == [1, 1]


def test_the_line_for_a_crew():
    system = make("a or b", 20, **alike("ab", WORN_OUT | {"repair_time": 4})).replace({"maintenance.crews": 1})
    assert [(time, name, event) for time, name, event, *_ in log(system) if name] == [
        *((0, "a", "failure"), (0, "b", "failure"), (0, "b", "wait_for_crew")),
        *((4, "a", "repair"), (4, "b", "repair_start"), (8, "b", "repair")),
    ]


@pytest.mark.parametrize(
    ("first", "second", "gap"), [("30 s", "30 s", "1 min"), (0.1, 0.2, 0.3), ("20 s", "40 s", "60 s")]
)
def test_transfers_that_sum_to_the_tolerated_gap_are_no_failure(first, second, gap, monkeypatch):
    monkeypatch.setattr("rotawatt.solvers.system.rare._TRIAL_WORK", 2e4)
    diesel = NEVER | {"transfer_time": first, "transfer_probability": 0.5}
    elements = {"mains": {"mtbf": 4000, "repair_time": 4}, "a": diesel, "b": NEVER | {"transfer_time": second}}
    system = make("mains or a or b", 87_600, gap, **elements)
    for method in ("fast", "rare"):
        result = run_system(system, method, runs=200, mission_only=True)
        assert result.unreliability.value == 0 and result.interruptions.value > 20
    assert all(trace_system(system, run=number).failure_time is None for number in range(5))
    assert (
        simulated(system.replace({"mission.tolerated_gap": 0.999 * system.mission.tolerated_gap}), 200).failures.low
        > 0.5
    )


def test_shares_in_a_series_follow_the_rates():
    result = simulated(make("a and b and (c or d)", a={"mtbf": 3000}, b={"mtbf": 1000}, c={"mtbf": 10}, d=NEVER))
    assert [row.element for row in result.ranking] == ["b", "a", "c", "d"]
    assert_agrees(by_name(result)["b"].share, 0.75)
    assert by_name(result)["c"].share.value == 0 < by_name(result)["c"].share.high


@pytest.mark.parametrize("detection", [0, 0.8])
def test_undetected_failures_wait_for_the_inspection(detection):
    """With instant repair, each period starts new and is lost from the first undetected failure, at rate λ(1 − d)."""
    element = {"mtbf": 100, "repair_time": 1e-9, "detection": detection, "inspection_period": 50}
    exposure = 0.5 * (1 - detection)
    assert_agrees(simulated(make("a", a=element)).availability, -math.expm1(-exposure) / exposure)


@pytest.mark.parametrize(("standby_rate", "second_life"), [(0, 1000), (1e-3, 500), (None, 500), (3e-3, 250)])
def test_cold_warm_and_hot_standby(standby_rate, second_life):
    """MTTF = 1/λ + p · λ/(λ + λs) / λ."""
    spare = {"mtbf": 1000, "transfer_time": 0, "transfer_probability": 0.8, "standby_rate": standby_rate}
    assert_agrees(simulated(make("a or b", a={"mtbf": 1000}, b=spare)).mttf, 1000 + 0.8 * second_life)


def test_transfer_gaps_against_the_tolerated_one():
    """A gap that is uniform on 2 to 20 s lasts 11 s on average, and is over 15 s in 5 cases of 18."""
    system = make("a or b", 10_000, "15 s", a={"mtbf": 1000}, b=NEVER | {"transfer_time": ["2 s", "20 s"]})
    result = simulated(system, mission_only=True)
    assert_agrees(result.interruptions, 1 - math.exp(-10))
    assert_agrees(result.unreliability, (1 - math.exp(-10)) * 5 / 18)
    assert_agrees(result.interruption_length, 11 / 3600)
    just_in_time = simulated(system.replace({"elements.b.transfer_time": "15 s"}), 1000)
    assert just_in_time.failures.value == 0 and just_in_time.mttf is None


def log(system):
    return [tuple(row) for row in trace_system(system).events if row.event != "start"]


def test_the_events_of_a_transfer():
    """The first spare has a hidden failure, so the second is called; it goes back once the mains are repaired."""
    dead = {"reliability": 0}
    first = dead | {"transfer_time": 1, "detection": 0}
    system = make(
        "mains or first or second",
        20,
        2,
        mains=WORN_OUT | {"repair_time": 9},
        first=first,
        second=NEVER | {"transfer_time": 3},
    )
    assert log(system) == [
        (0, "mains", "failure", "wear", "failed"),
        (0, "first", "hidden_failure", "from_the_start", "hidden"),
        (0, "first", "call", "", "hidden"),
        (0, "", "interruption", "", "down"),
        (1, "first", "found", "call", "failed"),
        (1, "second", "call", "", "starting"),
        (2, "", "system_failure", "", "down"),
        (4, "second", "transfer", "", "on"),
        (4, "", "restoration", "", "up"),
        (9, "mains", "repair", "", "on"),
        (9, "second", "release", "", "standby"),
        (20, "", "mission_end", "", "up"),
    ]


def test_standby_for_calls_a_source_while_another_carries_the_load():
    elements = {"a": {"reliability": 0}, "b": NEVER, "battery": NEVER, "apu": NEVER | {"transfer_time": 1}}
    system = make("(a and b) or battery or apu", 5, **elements)
    assert [row[2] for row in log(system)] == ["failure", "mission_end"]
    watching = system.replace({"groups.channel": "a and b", "elements.apu.standby_for": "channel"})
    assert [row[2] for row in log(watching)] == ["failure", "call", "transfer", "mission_end"]


def test_converters_as_elements():
    shelf = converter(rate=1e-3, duration=2000)
    alone, system = run(shelf, "exact"), make("a or b", 2000, a={"converter": shelf}, b={"converter": shelf})
    assert_agrees(simulated(system).unreliability, alone.unreliability.value**2)
    cold = system.replace({"elements.b": {"transfer_time": 0, "standby_rate": 0}})
    assert_agrees(simulated(cold).mttf, 2 * alone.mttf.value)


def test_a_replaced_converter_starts_a_new_life():
    """One channel is an exponential life, so replacements are a Poisson process."""
    single = converter(needed=1, hot=0, cold=0, rate=1e-2)
    system = make("a", a={"converter": single, "repair_time": 1e-6})
    assert_agrees(simulated(system, 4000).ranking[0].replacements, 10)
    assert simulated(system, 1, seed=3).interruptions is None
    two = sum(len(trace_system(system, seed=3, run=number).interruptions) for number in range(2))
    assert simulated(system, 2, seed=3).interruptions.value == two / 2


def test_workers_change_nothing_and_precision_is_reached():
    system = bridge(8760, failure_rate=1e-3, repair_rate=0.1)
    one, two = (simulated(system, 45_000, seed=5, workers=workers, mission_only=True) for workers in (1, 2))
    assert one.to_dict() == two.to_dict() and one.mttf is None
    result = run_system(system, precision="2%", mission_only=True)
    assert result.unreliability.precision <= 0.02 and result.runs < 100_000


def test_a_far_off_first_failure_gives_no_mean():
    result = simulated(make("a or b or c", **alike("abc", {"mtbf": 1e6, "repair_time": 1})), 100)
    assert result.mttf is None and "too far off" in result.details[-1]
    assert result.unavailability.value == 0 < result.unavailability.high


def test_the_first_failed_history():
    system = bridge(1000, failure_rate=1e-3, repair_rate=0.1)
    history = first_failed_system(system)
    assert history.failure_time <= 1000
    assert all(trace_system(system, run=number).failure_time is None for number in range(history.run))


def test_endless_histories_are_refused():
    system = make("a", 1e12, a={"mtbf": 1, "repair_time": 1})
    with pytest.raises(LimitError, match="events in each history"):
        run_system(system)
    with pytest.raises(LimitError, match="trace rows"):
        trace_system(system)


def test_ctrl_c_gives_the_estimate_so_far():
    def interrupt(done, total):
        raise KeyboardInterrupt

    system = random_system(1, maintained=True)
    result = simulated(system, 10**7, progress=interrupt)
    assert result.partial and 0 < result.runs < 10**7
    assert result.unreliability == simulated(system, result.runs).unreliability
