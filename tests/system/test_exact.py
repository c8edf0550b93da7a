"""The decision diagram, against closed forms and against sums over every state."""

import itertools
import math
import os
import random
import subprocess
import sys
from fractions import Fraction

import pytest
from system_support import BRIDGE, alike, bridge, make, refs, tree_text

from rotawatt import LimitError, MethodError, run
from rotawatt.model.system.system import System
from rotawatt.model.values import limits
from rotawatt.readers.system import load_system
from rotawatt.studies.system.run import run_system
from support import assert_agrees, converter


def close(expected, rel=1e-12):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.fixture
def tree(tmp_path):
    def load(*parts, **options):
        (tmp_path / "tree.xml").write_text(tree_text(*parts))
        return load_system(tmp_path / "tree.xml", **options)

    return load


@pytest.mark.parametrize(
    "logic",
    [
        {"paths": BRIDGE},
        {"cut_sets": [["a", "b"], ["d", "e"], ["a", "c", "e"], ["b", "c", "d"]]},
        {"works": "a and (d or c and e) OR b and (e or c and d)"},
    ],
)
def test_the_bridge_in_every_form(logic):
    """R = 2p² + 2p³ − 5p⁴ + 2p⁵; with c sound and failed it is (1 − q²)² and 1 − (1 − p²)²."""
    result = run_system(bridge(reliability=0.9).replace(system=logic), cut_sets=True)
    assert result.reliability.value == close(0.97848)
    assert sorted(map(list, result.path_sets.sets)) == sorted(BRIDGE)
    assert result.cut_sets.count == 4
    assert result.cut_sets.probabilities == close([0.01, 0.01, 0.001, 0.001])
    last = result.ranking[-1]
    assert (last.element, last.birnbaum) == ("c", close(0.99**2 - (1 - 0.19**2)))
    assert last.fussell_vesely == close((0.02152 - (1 - 0.99**2)) / 0.02152)


def random_formula(dice, names, depth, coherent):
    """XML, and the same thing as a function of the set of failed events."""
    if depth == 0 or dice.random() < 0.15:
        name = dice.choice(names)
        return refs(name), lambda failed: name in failed
    kind = dice.choice(["and", "or", "atleast"] + ([] if coherent else ["not", "xor"]))
    parts = [
        random_formula(dice, names, depth - 1, coherent) for _ in range(1 if kind == "not" else dice.randint(2, 4))
    ]
    least = dice.randint(1, len(parts))
    rule = {"and": all, "or": any, "not": lambda v: not v[0], "xor": lambda v: sum(v) % 2 == 1}
    test = rule.get(kind, lambda values: sum(values) >= least)
    opening = f'atleast min="{least}"' if kind == "atleast" else kind
    return f"<{opening}>{''.join(xml for xml, _ in parts)}</{kind}>", lambda failed: test([f(failed) for _, f in parts])


@pytest.mark.parametrize("seed", range(40))
def test_random_trees_against_every_state(seed, tree):
    dice = random.Random(seed)
    chances = {f"e{k}": dice.choice([0.5, dice.random(), 1e-6 * dice.random()]) for k in range(7)}
    xml, down = random_formula(dice, list(chances), 3, coherent=seed % 2)
    result = run_system(tree({"top": xml}, chances), cut_sets=True)
    names = frozenset(result.system.elements)
    states = [frozenset(some) for size in range(len(names) + 1) for some in itertools.combinations(names, size)]
    cuts, paths = [state for state in states if down(state)], [names - state for state in states if not down(state)]

    def probability(**given):
        each = {name: Fraction(given.get(name, chances[name])) for name in names}
        return sum(math.prod(each[name] if name in state else 1 - each[name] for name in names) for state in cuts)

    assert result.unreliability.value == close(float(probability()))
    assert result.unreliability.low <= probability() <= result.unreliability.high
    for row in result.ranking:
        truth = float(probability(**{row.element: 1}) - probability(**{row.element: 0}))
        assert row.birnbaum == pytest.approx(truth, rel=1e-9, abs=1e-30 if seed % 2 else 1e-15)
    for found, every in ((result.cut_sets, cuts), (result.path_sets, paths)):
        minimal = {some for some in every if not any(other < some for other in every)}
        assert (found.count, set(map(frozenset, found.sets))) == (len(minimal), minimal)
        assert all(first >= second * (1 - 1e-9) for first, second in itertools.pairwise(found.probabilities))


def test_tiny_probabilities_keep_their_digits():
    result = run_system(make("a or b or c", duration=1, **alike("abc", {"failure_rate": 1e-30})))
    assert result.unreliability.value == close(1e-90)
    assert run_system(make("a", a={"reliability": 0.999999999999})).unreliability.value == close(1e-12)


def test_birnbaum_of_an_element_that_hardly_matters():
    """For (a or b) and c, a's importance is q_b · p_c, twenty digits below the unreliability."""
    elements = {"a": {"reliability": 0.5}, "b": {"failure_probability": 1e-20}, "c": {"reliability": 0.7}}
    ranking = run_system(make("(a or b) and c", **elements)).elements.set_index("element")
    assert ranking.birnbaum["a"] == close(0.7e-20, 1e-9)


@pytest.mark.parametrize(
    ("system", "mttf"),
    [
        (bridge(1000, failure_rate=1e-3), 49 / 60 * 1000),  # the integral of the bridge's polynomial
        (make("2 of 3 (a, b, c)", **alike("abc", {"mtbf": 600})), 500),  # 1/(3λ) + 1/(2λ)
        (make("a or b", a={"mtbf": 1e12}, b={"mtbf": 1}), 1e12 + 1 - 1 / (1 + 1e-12)),
        *((make("a", a={"wear": {"life": 50, "shape": k}}), 50 * math.gamma(1 + 1 / k)) for k in (0.1, 1, 4, 100)),
    ],
)
def test_mean_time_to_failure(system, mttf):
    found = run_system(system).mttf
    assert found.low <= mttf <= found.high
    assert found.precision < 1e-6


def test_availability_and_fleet_without_repair():
    system = make("a", a={"failure_rate": 1e-3}).replace(fleet={"size": 50, "service_life": 2000})
    result = run_system(system)
    assert result.availability.value == close(1 - math.exp(-1), 1e-9)  # ∫exp(−λt) dt / T
    assert result.fleet_failures.value == result.ranking[0].failures.value == close(50 * (1 - math.exp(-2)))


def test_a_system_that_may_never_fail_has_no_mean_life():
    result = run_system(make("a or b", a={"mtbf": 100}, b={"reliability": 0.1}))
    assert result.mttf is None and "may never fail" in result.details[0]


def test_cut_sets_are_counted_without_being_listed():
    names = [f"e{k}" for k in range(100)]
    system = make(f"51 of ({', '.join(names)})", **alike(names, {"reliability": 0.5}))
    result = run_system(system, cut_sets=True, listed=3)
    assert (result.cut_sets.count, result.path_sets.count) == (math.comb(100, 50), math.comb(100, 51))
    assert [len(names) for names in result.cut_sets.sets] == [50] * 3
    assert result.reliability.value == close(sum(math.comb(100, k) for k in range(51, 101)) / 2**100)


def test_a_long_chain_of_gates(tree):
    """Written deepest input first, which is the slow order."""
    count = 3000
    gates = {f"g{k}": f"<or>{refs(f'g{k + 1}', f'e{k}')}</or>" for k in range(count)} | {f"g{count}": refs("e0")}
    result = run_system(tree(gates, {f"e{k}": 1e-5 for k in range(count)}), cut_sets=True)
    assert result.unreliability.value == close(1 - (1 - 1e-5) ** count, 1e-9)
    assert (result.cut_sets.count, result.path_sets.count) == (count, 1)


def test_another_order_is_tried_where_the_written_one_explodes(tree):
    """With all of x before any of y, the pairs take 2^40 nodes."""
    xs, ys = ([f"{letter}{k}" for k in range(40)] for letter in "xy")
    pairs = "".join(f"<and>{refs(x, y)}</and>" for x, y in zip(xs, ys, strict=True))
    top = f"<and><or>{refs(*xs)}</or><or>{pairs}</or></and>"
    result = run_system(tree({"top": top}, dict.fromkeys(xs + ys, 0.1)))
    assert result.unreliability.value == close(1 - 0.99**40)


def test_a_diagram_past_the_limit_is_refused(monkeypatch):
    dice, names = random.Random(0), [f"e{k}" for k in range(60)]
    paths = [*(dice.sample(names, 3) for _ in range(150)), names]
    system = System(system={"paths": paths}, elements=alike(names, {"reliability": 0.2}))
    monkeypatch.setattr(limits, "DIAGRAM_NODES", 20_000)
    with pytest.raises(LimitError, match=r"limit of 20,000 nodes; --method fast"):
        run_system(system)


def test_house_events_exponentials_and_pass_through_gates(tree):
    houses = (
        '<define-house-event name="on"><constant value="true"/></define-house-event><define-house-event name="off"/>'
    )
    gates = {
        "top": f"<label>lost</label><or><and>{refs('on', 'g')}</and><and>{refs('off', 'c')}</and>{refs('b')}</or>",
        "g": '<basic-event name="t.a"/>',
    }
    events = {
        "t.a": '<exponential><float value="1e-4"/><system-mission-time/></exponential>',
        "b": '<exponential><float value="1e-3"/><int value="50"/></exponential>',
        "c": 0.9,
    }
    assert run_system(tree(gates, events, houses)).reliability.value == close(math.exp(-0.876 - 0.05))
    assert run_system(tree(gates, events, houses, duration=100)).reliability.value == close(math.exp(-0.06))
    assert run_system(tree(gates, events, houses, top="g")).reliability.value == close(math.exp(-0.876))


@pytest.mark.parametrize(("value", "count"), [("true", 1), ("false", 0)])
def test_a_tree_that_is_constant(tree, value, count):
    result = run_system(tree({"top": f'<constant value="{value}"/>'}, {}), cut_sets=True)
    assert (result.unreliability.value, result.cut_sets.count, result.path_sets.count) == (count, count, 1 - count)
    assert "unreliability" in repr(result) and result.elements.empty


def test_converters_take_the_systems_mission():
    shelf = converter(duration=10)
    alone = run(shelf.replace({"mission.duration": 9000}), "exact").unreliability.value
    result = run_system(make("a or b", duration=9000, a={"converter": shelf}, b={"converter": shelf}))
    assert result.unreliability.value == close(alone**2, 1e-9) and result.seed is None


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"elements.b.transfer_time": 0}, "'b' is a standby source"),
        ({"elements.b.wear": {"life": 9, "shape": 2}}, "'b' wears and is repaired"),
        ({"elements.b.detection": 0.5}, "'b' has failures that stay hidden"),
        ({"maintenance.crews": 4}, "repairs wait for a crew"),
    ],
)
def test_the_exact_method_says_what_it_cannot_serve(changes, reason):
    with pytest.raises(MethodError, match=f"{reason}.*; use --method auto"):
        run_system(bridge(10, mtbf=100, repair_time=1).replace(changes), "exact")


def test_one_element_with_exponential_repair():
    """It is out with λ/(λ+μ) · (1 − exp(−(λ+μ)t)), and fails at λ while it is not."""
    result = run_system(make("a", 50, a={"mtbf": 200, "repair_rate": 0.05}), "exact")
    down = (1 + math.expm1(-0.055 * 50) / (0.055 * 50)) / 11
    assert result.unavailability.value == close(down, 1e-9)
    assert result.interruptions.value == close(50 / 200 * (1 - down), 1e-9)
    assert result.unreliability is None and "of 1 element" in repr(result)


def test_two_n_and_n_plus_two_are_told_apart():
    """With q = λτ/(1 + λτ), 2 of 4 is down for 4q³ and two strings of two for 4q², less a start of under τ."""
    elements, q = alike("abcd", {"mtbf": 125_000, "repair_time": 6}), 6 / 125_006
    spares, strings = (
        run_system(make(works, 8760, **elements), "exact") for works in ("2 of (a, b, c, d)", "(a and b) or (c and d)")
    )
    assert spares.unavailability.value == close(4 * q**3 * (1 - 3 / 4 * 6 / 8760), 1e-4)
    assert strings.unavailability.value == close(4 * q**2 * (1 - 2 / 3 * 6 / 8760), 1e-4)
    assert spares.interruption_length.value == close(6 / 3, 1e-3)


@pytest.mark.parametrize("key", ["b10", "l10"])
def test_a_tenth_wear_out_by_the_b10_life(key):
    system = make("a", 20_000, a={"wear": {key: "20000 h", "shape": 3}})
    assert run_system(system).unreliability.value == close(0.1)


def test_an_element_has_survived_its_age():
    system = make("a", 100, a={"wear": {"life": 500, "shape": 2, "age": 300}})
    assert run_system(system).reliability.value == close(math.exp(0.6**2 - 0.8**2))


def test_equal_elements_are_ties():
    result = run_system(bridge(reliability=0.9))
    assert [(row.element, row.rank) for row in result.ranking] == [("a", 1), ("b", 1), ("d", 1), ("e", 1), ("c", 5)]
    assert repr(result).count("=1 ") == 4


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on the address space")
def test_the_diagram_needs_little_address_space():
    script = (
        "import resource, rotawatt; resource.setrlimit(resource.RLIMIT_AS, (1_200_000 << 10,) * 2);"
        "system = rotawatt.System(system={'works': 'a'}, elements={'a': {'reliability': 0.75}});"
        "print(rotawatt.run_system(system).unreliability.value)"
    )
    quiet = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=quiet).stdout == "0.25\n"


@pytest.mark.parametrize("method", ["exact", "fast"])
@pytest.mark.parametrize("repair", ["fixed", "exponential"])
def test_a_replacement_is_as_unreliable_as_the_first(method, repair):
    """It takes a geometric number of repairs, with a mean of q / (1 − q), to get one that works."""
    system = make("a", 10_000, a={"failure_probability": 0.6, "repair_time": 10, "repair": repair})
    result = run_system(system, method, runs=20_000, mission_only=True)
    assert_agrees(result.unavailability, 1.5 * 10 / 10_000)
    assert_agrees(result.ranking[0].failures, 1.5)


def test_whoever_inspects_has_failures_that_wait_for_it():
    """Each quarter starts as new, and the pair fails in it if both do."""
    plain = make("a or b", 8760, **alike("ab", {"failure_rate": 2e-4, "repair_time": 1e-3}))
    inspected = plain.replace({f"elements.{name}.inspection_period": 2190 for name in "ab"})
    found = run_system(inspected, runs=20_000, mission_only=True).unreliability
    assert_agrees(found, 1 - (1 - math.expm1(-0.438) ** 2) ** 4)
    assert inspected.replace({"elements.a.inspection_period": "inf"}).elements["a"].detection == 1
    assert inspected.replace({"elements.a.detection": 1}).elements["a"].detection == 1
