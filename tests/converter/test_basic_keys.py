"""A key marked `basic` passes every allow-list, so each shortcut must either honour it or step aside by itself.

The keys come from their fields: a new one is tried here as soon as it is marked. The walk, without any shortcut, gives
the expected figures.
"""

import pytest

from rotawatt import run
from rotawatt.model import unsaid
from rotawatt.model.figures.estimate import bounded_by
from rotawatt.model.keys import keys
from rotawatt.model.service import COLUMNS, TIMELESS_CAUSES
from rotawatt.model.values import lists
from rotawatt.model.variants import changed
from rotawatt.solvers.converter import long_run, renewal
from rotawatt.solvers.converter.exact import engine as exact
from rotawatt.solvers.converter.fast import engine
from rotawatt.solvers.converter.walk import setup, skippable
from support import assert_agrees, converter

RUNS = 20_000

STRESS = {"load_independent": 0.5, "activation_energy": 0.4, "ambient": 35, "self_heating": 10, "rating": 1000}
SHELF = converter(2, 1, 1, 1.5e-4, 3000, channel=STRESS).replace({"converter.demand": 0.8})
WEAR = {"life": 6000, "shape": 2}
CONTROL = {"unit_rate": 5e-5, "central_rate": 5e-5}
OUTAGES = {"outage_rate": 3e-4, "outage_time": 100}
BESIDE = {
    "control": CONTROL,
    "modes.board": {"failure_rate": 5e-5},
    "channel.imbalance": [0.2, 0, -0.1, -0.1],
    "switching.on_failure": 0.05,
}
SITE = {
    "maintenance": {"repair_time": 600, "repair": "exponential"},
    "mains": OUTAGES,
    "feeds.A": OUTAGES | {"generator": {"on_failure": 0.2, "failure_rate": 5e-3}},
    "throttle.minimum": 1,
    "sleep.load": 0.6,
    "efficiency": {"load": [0.2, 1], "efficiency": [0.6, 0.65]},
    "cost.outage": 100,
}
SELDOM = {"maintenance": {"repair_time": 10, "repair": "exponential"}, "control.central_rate": 1e-9}
IN_CYCLES = {
    "channel.failure_rate": 2e-5,
    "wear": {"life": 20_000, "shape": 2},
    "rotation.period": 6,
    "profile.demand": {"step": 6, "values": [0.2, 0.9]},
    "battery.reserve": 20,
    "mission.duration": 3001,
}

# For the keys whose value cannot simply be doubled, or set to the top of its usual range.
CHANGES = {
    "converter.demand": {"converter.demand": 0.5},
    "converter.power": {"converter.power": 1100},
    "channel.load_independent": {"channel.load_independent": 0.2},
    "channel.ambient": {"channel.ambient": 45},
    "channel.reference_temperature": {"channel.reference_temperature": 35},
    "switching.start_time": {"switching": {"start_time": "2 s", "hold_up": "1 s"}},
    "switching.hold_up": {"switching": {"start_time": "1 s", "hold_up": "2 s"}},
    "rotation.batch": {"converter.cold": 2, "rotation.batch": 2},
    "rotation.until": {"rotation.until": 1000},
    "rotation.timetable": {"sleep": None, "rotation.timetable": [[1, 2, 3], [1, 2, 4], [2, 3, 4]]},
    "maintenance.lead_time": {"maintenance": {"stock": 1, "lead_time": 500}},
    "sleep.load": {"sleep.load": 1},
    "sleep.warned": {"sleep.warned": True, "switching.dropout": 0.5},
    "efficiency.load": {"efficiency.load": [0.5, 0.6]},
    "efficiency.efficiency": {"efficiency.efficiency": [0.9, 0.7]},
    "feeds.A.channels": {"converter.cold": 0, "feeds.A.channels": [1, 2], "feeds.B": OUTAGES | {"channels": [3]}},
    "battery.capacity": {"battery.capacity": 9000},
    "mission.gamma": {"mission.gamma": 0.8},
    "mission.target": {"mission.target": 0.9},
    "mission.target_availability": {"mission.target_availability": 0.9},
}


def variants(host):
    """`host` with each basic key of its tables changed in turn."""
    for name, key in keys(host).items():
        table = key.table(host)
        if not key.basic or table is None or (key.path[0] == "modes" and _is_of_another_law(key.path[-1], table)):
            continue
        if name in CHANGES:
            yield name, changed(host, CHANGES[name])
        elif key.choices:
            choices = key.choices if key.basic is True else key.basic
            yield from ((name, changed(host, {name: one})) for one in choices if one != key.value(host))
        elif key.value(host) in (None, 0, key.default):
            yield name, changed(host, {name: key.usual[1]})
        else:
            yield name, changed(host, {name: lists.mapped(key.value(host), lambda value: 2 * value)})


def _is_of_another_law(field, mode):
    return field == ("failure_rate" if mode.ages else "shape")


def in_a_kernel(scenario):
    return engine.kernel_for(scenario) != "general"


def renews(scenario):
    return renewal.obstacle(scenario) is None


def is_markov(scenario):
    return exact.obstacle(scenario) is None


SHORTCUTS = {
    "plain, rotated": ("fast", in_a_kernel, {"rotation.period": 400}),
    "plain, wearing": ("fast", in_a_kernel, {"wear": WEAR}),
    "repaired": ("fast", in_a_kernel, {"maintenance.repair_time": 900}),
    "renewal": ("renewal", renews, {"converter.hot": 0, "wear": WEAR, "modes.fan": WEAR}),
    "exact, rotated": ("exact", is_markov, BESIDE | {"rotation.period": 400}),
    "exact, at a site": ("exact", is_markov, SITE | {"converter.cold": 0}),
}


@pytest.mark.parametrize("shortcut", SHORTCUTS)
def test_a_shortcut_honours_each_basic_key_or_steps_aside(shortcut, monkeypatch):
    method, serves, tables = SHORTCUTS[shortcut]
    host = SHELF.replace(tables)
    served = [(name, scenario) for name, scenario in variants(host) if serves(scenario)]
    assert serves(host) and len(served) > 15
    for name, scenario in served:
        short = run(scenario, method, runs=RUNS, seed=1, workers=1, mission_only=True)
        with monkeypatch.context() as patch:
            patch.setattr(engine, "kernel_for", lambda _: "general")
            walked = run(scenario, "fast", runs=RUNS, seed=2, workers=1, mission_only=True)
        for figure in ("unreliability", "unavailability", "energy_lost", "cost"):
            if getattr(walked, figure):
                print(name, figure)  # shown on a failure
                assert_agrees(getattr(short, figure), getattr(walked, figure))


@pytest.mark.parametrize("tables", [{}, SITE | {"control": CONTROL}], ids=["in a ring", "in cycles"])
def test_skipping_honours_each_basic_key(tables, monkeypatch):
    host = SHELF.replace(tables).replace(IN_CYCLES | {"modes.fan": IN_CYCLES["wear"]})
    host = host if tables else host.replace({"battery": None, "maintenance.repair_time": 600})
    monkeypatch.setattr(setup, "_build", setup._build.__wrapped__)
    saved = 0
    for name, scenario in variants(host):
        skipped = engine.simulate(scenario, 0, 0, 20, 9000, through=True)
        with monkeypatch.context() as patch:
            patch.setattr(skippable, "follows_plans", lambda *_: False)
            walked = engine.simulate(scenario, 0, 0, 20, 9000, through=True)
        assert skipped.times == pytest.approx(walked.times, rel=1e-6), name
        assert skipped.missions == pytest.approx(walked.missions, rel=1e-6), name
        saved += skipped.steps < walked.steps
    assert saved > 15


@pytest.mark.parametrize("tables", [{}, {"sleep.load": 0.6, "profile.demand": {"step": 60, "values": [0.5, 0.9]}}])
def test_a_dropout_is_only_said_not_to_matter_where_it_does_not(tables):
    host = SHELF.replace({"wear": WEAR, "control": CONTROL, "rotation.period": 400, "maintenance.repair_time": 900})
    unstated = [pair for pair in variants(host.replace(tables)) if pair[1].switching.stated_dropout is None]
    harmless = [(name, scenario) for name, scenario in unstated if unsaid.other_end(scenario) is None]
    assert len(harmless) > 15
    for name, scenario in harmless:
        missions = engine.simulate(scenario.replace({unsaid.KEY: 1}), 0, 0, 500, 3000, through=True).missions
        assert not missions[:, [COLUMNS.index(cause) for cause in TIMELESS_CAUSES]].any(), name


@pytest.mark.parametrize(
    "tables",
    [
        {"converter.needed": 1, "control": CONTROL | {"channels_per_unit": 2}},
        SITE | {"converter.cold": 0, "mains": None},
    ],
    ids=["unlike", "at a site"],
)
def test_the_long_run_gives_the_exact_mean_life_under_each_basic_key(tables):
    """The exact engine gives both the curve that is carried on, and the expected life."""
    host = SHELF.replace(tables).replace(SELDOM)
    lives = 0
    for name, scenario in variants(host):
        if not is_markov(scenario):
            continue
        end = 2 * long_run.settling_time(scenario)
        result = exact.solve(scenario.replace({"mission.duration": end}))
        curve = result.points[result.points[:, 0] <= end]
        late = bounded_by(curve[-1, 1] - curve[len(curve) // 2, 1], 1e-6)
        if life := long_run.life_figures(curve, late, scenario.mission.gamma)[0]:
            assert life.low <= result.mttf.value <= life.high, name
            lives += 1
    assert lives > 15


def test_every_basic_key_is_tried():
    everything = SHELF.replace(SITE | BESIDE).replace(IN_CYCLES | {"modes.fan": WEAR})
    tried = {name.replace("board", "fan") for name, _ in variants(everything)}
    assert tried == {name for name, key in keys(everything).items() if key.basic and "board" not in name}
