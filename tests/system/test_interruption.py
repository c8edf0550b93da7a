"""Ctrl-C at each stage of the work on a system keeps the figures that are known by then."""

import pytest
from system_support import alike, bridge, make, refs, tree_text

from rotawatt import load_system, run_system
from rotawatt.solvers.system import repaired, sets
from rotawatt.studies.system import sampled
from support import converter

RARE = bridge(1000, mtbf=1e6, repair_time=10)


def ctrl_c(*_, **__):
    raise KeyboardInterrupt


def test_the_figures_outlast_the_count_of_cut_sets(monkeypatch):
    monkeypatch.setattr(sets, "minimal_sets", ctrl_c)
    cut = run_system(bridge(reliability=0.9), cut_sets=True)
    assert cut.partial and cut.cut_sets is None and "Interrupted" in cut.notes[0]
    assert cut.reliability.value == pytest.approx(2 * 0.9**2 + 2 * 0.9**3 - 5 * 0.9**4 + 2 * 0.9**5)  # the bridge's


def test_the_exact_means_outlast_the_tuning_of_the_histories(monkeypatch):
    monkeypatch.setattr(sampled.BranchingHistories, "tuned", ctrl_c)
    cut = run_system(RARE)
    assert cut.partial and cut.unreliability is None
    assert cut.unavailability == run_system(RARE, "exact").unavailability
    with pytest.raises(KeyboardInterrupt):
        run_system(RARE, "rare")


def test_the_mission_outlasts_the_run_for_the_service_life(monkeypatch):
    whole, branching = run_system(RARE, "rare", runs=500), sampled.branching
    monkeypatch.setattr(
        sampled, "branching", lambda system, end, *more: branching(system, end, *more) if end == 1000 else ctrl_c()
    )
    cut = run_system(RARE.replace({"fleet.service_life": 5000}), "rare", runs=500)
    assert cut.partial and cut.unreliability == whole.unreliability and cut.fleet_failures is None


def test_a_trees_probability_outlasts_its_histories(monkeypatch, tmp_path):
    law = '<GLM><float value="0"/><float value="1e-3"/><float value="0.099"/><system-mission-time/></GLM>'
    (tmp_path / "a.xml").write_text(tree_text({"top": f"<and>{refs('a', 'b')}</and>"}, alike("ab", law)))
    monkeypatch.setattr(sampled, "scarcity", ctrl_c)
    cut = run_system(load_system(tmp_path / "a.xml"))
    assert cut.partial and cut.probability.value == pytest.approx(0.01**2)  # λ / (λ + μ), squared


def test_no_work_follows_a_converter_that_was_cut_short(monkeypatch):
    monkeypatch.setattr(repaired, "solve", lambda *_: pytest.fail("the means were worked out after Ctrl-C"))
    shelf = converter(1, 1, 0, 1e-4, maintenance={"repair_time": 100})
    assert run_system(make("a", 8760, a={"converter": shelf}), progress=ctrl_c).partial
