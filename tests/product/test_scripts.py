"""The experiment scripts: they run, save their files, and use public names only."""

import ast
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pandas as pd
import pytest
from refresh import experiment

import rotawatt
from rotawatt import experiments

FOLDER = Path(experiments.__file__).parent
SCRIPTS = sorted(file.stem for file in FOLDER.glob("[a-z]*.py"))

QUICKER = {"does_rotation_help": "wearing-shelf", "sensitivity": "vr-modules"}

# Three channels that all but never fail, two of them on, for twelve turns of a month.
STEADY = """
converter = { needed = 2, hot = 0, cold = 1 }
channel = { failure_rate = 1e-20 }
rotation = { period = 730 }
mission = { duration = 8760 }
"""
EFFICIENT = "efficiency = { rating = 100, load = [0.2, 1], efficiency = [0.8, 0.9] }"


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_runs_and_saves_its_files(name, tmp_path, tmp_path_factory, capsys):
    own = [str(rotawatt.example_path(QUICKER[name]))] if name in QUICKER else []
    if name == "rack_shelf":
        own = [str(tmp_path_factory.mktemp("input") / "dozing.toml")]
        Path(own[0]).write_text(STEADY.replace("cold = 1", "cold = 1, demand = 0.2") + EFFICIENT)
    experiment(name, *own, "--out", tmp_path, "--runs", "200")
    saved = {file.name for file in tmp_path.iterdir() if file.stat().st_size}
    assert saved and capsys.readouterr().out.count("Saved") == len(saved)


@pytest.mark.parametrize("name", SCRIPTS)
def test_a_script_imports_what_a_user_can_and_runs_nothing_on_import(name, tmp_path, monkeypatch, capsys):
    for node in ast.walk(ast.parse((FOLDER / f"{name}.py").read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module == "rotawatt":
            assert {alias.name for alias in node.names} <= set(rotawatt.__all__)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            modules = [node.module or ""] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
            allowed = {"pandas", "matplotlib", "numpy", "simpy", *sys.stdlib_module_names}
            assert {module.split(".")[0] for module in modules} <= allowed
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(FOLDER / f"{name}.py"))
    assert not list(tmp_path.iterdir()) and not capsys.readouterr().out


def test_the_readme_lists_every_script_and_its_example_runs(tmp_path, monkeypatch):
    text = (FOLDER / "README.md").read_text("utf-8")
    assert sorted(re.findall(r"^\| `(\w+)\.py`", text, re.MULTILINE)) == SCRIPTS
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["mine.py", "--runs", "1000"])
    exec(re.search(r"```python\n(.*?)```", text, re.DOTALL)[1], {})
    assert Path("out/curve.png").exists()


def test_a_copied_script_runs_on_a_users_scenario(tmp_path):
    shutil.copy(FOLDER / "many_traces.py", tmp_path / "mine.py")
    (tmp_path / "steady.toml").write_text(STEADY)
    subprocess.run([sys.executable, "mine.py", "steady.toml", "--runs", "3"], cwd=tmp_path, check=True)
    # Unrotated, two channels work the whole year and one never. Rotated, each works eight months.
    spread, bare = pd.read_csv(tmp_path / "out/many-traces.csv").iloc[:, 2:].to_numpy().T
    assert spread == pytest.approx([1, 1, 1, 0, 0, 0]) and not bare.any()


def test_the_years_without_a_spare_are_the_lone_channels(tmp_path):
    # After the first of two hot channels fails, the other lasts 1/rate on average: a year here.
    (tmp_path / "pair.toml").write_text("converter.needed = 1\nchannel.mtbf = 8760\nmission.duration = 1e6")
    experiment("many_traces", tmp_path / "pair.toml", "--out", tmp_path, "--runs", "400")
    years = pd.read_csv(tmp_path / "many-traces.csv")["years without a spare"]
    assert years.mean() == pytest.approx(1, abs=4 / 400**0.5)


def test_a_strategy_beats_the_best_fixed_period_only_where_channels_differ(tmp_path, capsys):
    experiment("own_strategy", "--out", tmp_path)
    assert '"rest the worn and hot" beats' in capsys.readouterr().out
    # At a constant rate like channels have no memory, so no rule can matter.
    (tmp_path / "alike.toml").write_text(STEADY.replace("1e-20", "1e-4"))
    experiment("own_strategy", tmp_path / "alike.toml", "--out", tmp_path, "--runs", "20000")
    assert "is not shown to beat" in capsys.readouterr().out


def test_the_notebook_runs_and_shows_tables_and_a_picture(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(FOLDER / "own_strategy.ipynb", as_version=4)
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    assert set(re.findall(r"\brotawatt\.(\w+)", code)) <= set(rotawatt.__all__) and "from rotawatt" not in code
    nbclient.execute(notebook, cwd=tmp_path, timeout=600)
    shown = [cell.outputs[-1].data for cell in notebook.cells if cell.cell_type == "code"]
    assert all(1 < data["text/html"].count("<tr") < 30 for data in shown[:-1])
    assert "image/png" in shown[-1]


def test_bad_input_ends_a_script_with_its_cause(tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        experiment("tune", tmp_path / "absent.toml")
    assert re.match(r"error: .*absent\.toml", capsys.readouterr().err)


def test_a_script_never_overwrites_its_input(tmp_path, capsys):
    limits = shutil.copy(rotawatt.example_path("rectifier-limits"), tmp_path / "bridge-out.csv")
    with pytest.raises(SystemExit, match="2"):
        experiment("bridge_out", "--limits", limits, "--out", tmp_path)
    assert "is an input" in capsys.readouterr().err
    assert limits.read_bytes() == rotawatt.example_path("rectifier-limits").read_bytes()
