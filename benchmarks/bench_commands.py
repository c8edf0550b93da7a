"""The time of every command and public function, on every shipped example and on inputs ten times as large.

usage: python benchmarks/bench_commands.py [PATTERN]

A regular expression such as "advise|rack" picks some lines. Each runs with its default options, on two cores, in a fork
of a process that has loaded the libraries and the kernels. So add the start, which the last lines give. A command calls
the public functions, so one run times both. The slowest come first.
"""

import contextlib
import inspect
import io
import json
import os
import re
import resource
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Any

import numpy as np
from timing import apart

import rotawatt
from rotawatt.cli import execute
from rotawatt.model.values.memory import forget
from rotawatt.readers import examples
from rotawatt.reports.scenario_file import scenario_toml

ON_EVERY_CONVERTER = """
run {}.toml
trace {}.toml --plot timeline.png
report {}.toml
advise {}.toml --target 0.999
compare {}.toml
tune {}.toml
design {}.toml --target 0.999
sensitivity {}.toml
sweep {}.toml --set ambient=20,30,40
spares {}.toml --fleet 500 --lead-time 1000
control {}.toml
uncertainty {}.toml
sleep {}.toml
export {}.toml
death-scheme {}.toml
periods {}.toml
"""
ON_TEN_TIMES = {  # the examples of which these keys grow tenfold, and the commands
    "mission.duration": ("telecom-shelf rack-shelf gpu-server", "run trace advise"),
    "converter.needed converter.hot converter.cold": (
        "wearing-shelf",
        "run trace report compare tune design sensitivity sweep spares",
    ),
}
OTHERS = """
demo
init vr-modules --out again.toml
schema
advise rack-shelf.toml
design remote-cabinet.toml --availability 99.99% --vary battery.reserve
delta-chart vr-modules.toml --plot study.png
export plain.toml
control plain.toml
uncertainty plain.toml
compare wearing-shelf.toml plain-15y.toml
trace telecom-shelf.toml --typical-failure --plot timeline.html
trace wearing-shelf.toml --first-failed
trace wearing-shelf.toml --runs 100 --out traces.csv
fit qm7-points.csv
fit vr-points.csv --fix activation_energy=0.15
fit returns-2000.csv
fit returns-20000.csv
spares returns-2000.csv --horizon "2 y"
spares returns-20000.csv --horizon "2 y"
system aircraft.toml
system aircraft.toml --trace --plot timeline.png
system airfield.toml --plot system.png
system airfield.toml --duration "10 y"
system airfield.toml --first-failed
chain airfield-chain.csv --steps 4 --plot chain.png
chain airfield-chain.csv --steps 40
network nine-nodes.csv --source A1 --hits 2 --plot network.png
network ring-90.csv --source 0 --hits 2
harmonics --pulses 12 --limits rectifier-limits.csv --shortcut-error --plot harmonics.png
harmonics --pulses 120
harmonics-shortcut --pulses 12 --order 8 --amplitude 14.5 --phase 225
"""
IN_PYTHON = """
rotawatt.plot_reliability(rotawatt.repeat(rotawatt.run(rotawatt.load_example("vr-modules"))))
rotawatt.plot_unreliability(rotawatt.run(rotawatt.load_example("vr-modules")))
rotawatt.channel_life(rotawatt.load_example("three-parts"))
rotawatt.airfield_chain([0.9, 0.9, 0.9])
rotawatt.plot_weakest(rotawatt.run_system(rotawatt.load_system("aircraft.toml")))
[draw(rotawatt.harmonics(12)) for draw in (rotawatt.plot_waveform, rotawatt.plot_spectrum)]
rotawatt.plot_network(rotawatt.survivability(rotawatt.load_network("nine-nodes.csv"), ["A1"], 2))
rotawatt.plot_survivability(rotawatt.survivability(rotawatt.load_network("nine-nodes.csv"), ["A1"], 2))
"""
"""For the public functions that no command calls. bench_reading.py times the readers."""

WARM_UP = """
run vr-modules.toml --method rare --runs 200
run plain.toml --method fast --runs 200
run outdoor-cabinet.toml --runs 200
run repaired.toml --method fast --runs 200
report plain.toml --runs 200
fit returns-2000.csv
system aircraft.toml --runs 200
system airfield.toml --runs 200
network nine-nodes.csv --source A1 --hits 2
"""
STARTS = ("--help", "run plain.toml", "run wearing-shelf.toml --method fast --runs 200", "report plain.toml")
PLAIN = """
converter = { needed = 4, hot = 1, cold = 1 }
channel = { mtbf = 50000 }
control = { unit_rate = 1e-6 }
mission = { duration = 8760 }
uncertainty = { "channel.failure_rate" = { error_factor = 3 } }
"""

SECONDS = 10  # the target, but for these:
TARGETS = {"run remote-cabinet.toml": 5, "run gpu-server.toml": 5, "--vary battery.reserve": 20}
GIVE_UP = 40  # seconds of processor time
NO_WORK = ("load_", "example_path", "file_encoding", "figure_text", "percent_text")
CALLS = Path("calls.json")


def write_inputs() -> list[str]:
    """Into the working folder. Returns the lines to time."""
    for file in examples.shipped().values():
        shutil.copy(file, file.name)
    Path("plain.toml").write_text(PLAIN, "utf-8")
    mission = {"mission.duration": rotawatt.load_example("wearing-shelf").mission.duration}
    write_scenario("plain-15y", rotawatt.load_scenario("plain.toml").replace(mission))
    write_scenario("repaired", rotawatt.load_example("telecom-shelf").replace({"common_cause.beta": 0}))
    ring = (f"{node},{(node + step) % 90}\n" for node in range(90) for step in (1, 9) if step == 1 or node % 3 == 0)
    Path("ring-90.csv").write_text("from,to\n" + "".join(ring), "utf-8")
    for count in (2000, 20_000):
        lives = 90_000 * np.random.default_rng(0).weibull(2, count)
        rows = (f"{min(life, 40_000):.1f},{'failed' if life < 40_000 else 'running'}\n" for life in lives)
        Path(f"returns-{count}.csv").write_text("hours,status\n" + "".join(rows), "utf-8")
    forms = {form.split()[0]: form for form in ON_EVERY_CONVERTER.strip().splitlines()}
    lines = [form.format(name) for name in examples.CONVERTERS for form in forms.values()]
    for keys, (names, commands) in ON_TEN_TIMES.items():
        for name in names.split():
            scenario = rotawatt.load_example(name)
            tables = scenario.to_dict()
            grown = {f"{table}.{key}": 10 * tables[table][key] for table, key in (k.split(".") for k in keys.split())}
            write_scenario(larger := f"{name}-10x-{keys.partition('.')[0]}", scenario.replace(grown))
            lines += [forms[command].format(larger) for command in commands.split()]
    return lines + OTHERS.strip().splitlines() + IN_PYTHON.strip().splitlines()


def write_scenario(name: str, scenario: rotawatt.Scenario) -> None:
    Path(f"{name}.toml").write_text(scenario_toml(scenario), "utf-8")


def public_functions() -> dict[str, Callable[..., Any]]:
    found = {name: getattr(rotawatt, name) for name in rotawatt.__all__ if not name.startswith(NO_WORK)}
    return {name: one for name, one in found.items() if callable(one) and not inspect.isclass(one)}


def quietly(line: str) -> int:
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        if "rotawatt." not in line:
            return execute(shlex.split(line))
        exec(line, {"rotawatt": rotawatt})
        return 0


def timed(line: str) -> int:
    """In a fork: run `line`, and leave in `CALLS` the seconds of each public function that it called."""
    calls: dict[str, float] = {}

    def clocked(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            start = time.perf_counter()
            answer = function(*arguments, **keywords)
            calls[name] = time.perf_counter() - start
            return answer

        return call

    resource.setrlimit(resource.RLIMIT_CPU, (GIVE_UP, GIVE_UP))
    for name, function in public_functions().items():
        setattr(rotawatt, name, clocked(name, function))
    status = quietly(line)
    CALLS.write_text(json.dumps(calls), "utf-8")
    return status


def started(line: str) -> int:
    return subprocess.run([sys.executable, "-m", "rotawatt", *shlex.split(line)], capture_output=True).returncode


def row(line: str, how: Callable[[str], int]) -> tuple[float, str, str]:
    """The seconds, the state and the text. A line is "unfit" if the scenario lacks what the command asks about."""
    used = apart(partial(how, line))
    target = next((limit for words, limit in TARGETS.items() if words in line), SECONDS)
    state = {0: "ok" if used.wall <= target else "SLOW", 2: "unfit"}.get(used.status, "FAILED")
    return used.wall, state, f"{state:7}{used.wall:7.1f}{used.processor:11.1f}{used.megabytes:6.0f}  {line}"


def main(pattern: str = "") -> None:
    os.environ["MPLBACKEND"] = "agg"
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        lines = [line for line in write_inputs() if re.search(pattern, line)]
        slowest = dict.fromkeys(public_functions(), (-1.0, "NOT TIMED"))
        for line in WARM_UP.strip().splitlines():
            assert quietly(line if line.startswith("fit") else f"{line} --workers 1") == 0, line
        forget()
        rows = []
        for line in lines:
            CALLS.write_text("{}", "utf-8")
            rows.append(row(line, timed))
            for name, seconds in json.loads(CALLS.read_text("utf-8")).items():
                slowest[name] = max(slowest[name], (seconds, line))
            print(f"{len(rows)} of {len(lines)}: {rows[-1][2]}", file=sys.stderr)
        print(f"{'':7}{'wall, s':7}{'processor':>11}{'MB':>6}  command")
        print(*(text for _, state, text in sorted(rows, reverse=True) if state != "unfit"), sep="\n")
        unfit = [line for line, (_, state, _) in zip(lines, rows, strict=True) if state == "unfit"]
        print(f"\nRefused, as the input lacks what they ask about: {'; '.join(unfit) or 'none'}")
        print("\nThe public functions, each at its slowest:")
        for name, (seconds, line) in sorted(slowest.items(), key=lambda item: item[1], reverse=True):
            if seconds >= 0 or not pattern:
                print(f"{name:22}{max(seconds, 0):6.1f}  {line[:80]}")
        if not pattern:
            print("\nWhole processes, which are mostly their start:")
            print(*(row(line, started)[2] for line in STARTS), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
