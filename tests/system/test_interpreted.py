"""The kernels give the same figures as plain Python, where a debugger can step through them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

FIGURES = """
import networkx as nx
from system_support import alike, bridge, make, random_system
from rotawatt import run_system, survivability
from rotawatt.solvers.system.build import build
from rotawatt.solvers.system.fast import Histories
from rotawatt.solvers.system.guide import Planner
from rotawatt.solvers.system.plant import plant_of
from rotawatt.solvers.system.rare import BranchingHistories

names = [f"e{number}" for number in range(70)]
wide = make(f"68 of ({', '.join(names)})", 100, **alike(names, {"mtbf": 3000, "repair_time": 50}))
figures = [run_system(bridge(reliability=0.9), cut_sets=True).cut_sets.count]
for system in (wide, *(random_system(seed, maintained=True) for seed in range(8))):
    figures += Histories.of(system, 1)(0, 5).totals.tolist()
    job = BranchingHistories(plant_of(system, {}), Planner(system, {}, build(system.structure)).guide(1.0), 1)
    figures += job.run(0, 3).rows.ravel().tolist()
for method in ("exact", "fast"):
    found = survivability(nx.path_graph(4), 0, 2, method=method, runs=50, require=0.5)
    figures += [found.connected_share.value, found.final_index.value]
"""


def test_the_system_and_the_network_without_numba():
    compiled = {}
    exec(FIGURES, compiled)
    command = [sys.executable, "-c", FIGURES + "print(figures)"]
    settings = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, env=settings, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == pytest.approx(compiled["figures"], rel=1e-9, abs=0)
