"""Commands that are asked to stop, or whose output has nowhere to go. Each test starts its own processes."""

import json
import signal
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path
from signal import SIGINT, SIGTERM

import psutil
import pytest

import rotawatt
from rotawatt.model.figures.sampling import Sampling
from rotawatt.solvers.workers import in_order
from rotawatt.studies.running import engines
from rotawatt.studies.running.driver import Driver
from support import BASIC, converter

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="signals are POSIX's")

PROMPT = 10  # seconds, with room for a busy machine; the work that is stopped would take minutes


@pytest.fixture
def start(tmp_path):
    started = []
    (tmp_path / "a.toml").write_text(BASIC)

    def run(*arguments, stdout=subprocess.PIPE):
        command = [sys.executable, *arguments]
        heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell's background job inherits it ignored
        streams = {"stdout": stdout, "stderr": subprocess.PIPE}
        started.append(psutil.Popen(command, cwd=tmp_path, text=True, preexec_fn=heed, **streams))
        return started[-1]

    yield run
    for process in started:
        if process.poll() is None:
            process.kill()
        process.communicate(timeout=PROMPT)


def until(holds):
    deadline = time.monotonic() + 120
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("number", [SIGINT, SIGTERM])
def test_a_sweep_of_long_runs_stops_and_saves_its_points(start, tmp_path, number):
    """The first point's histories have hardly an event, and each of the others' has thousands."""
    (tmp_path / "a.toml").write_text(BASIC + "[wear]\nlife = 5000\nshape = 2\n[maintenance]\nrepair_time = 24\n")
    sweep = [
        "sweep",
        "a.toml",
        "--set",
        "duration=1,1e6,2e6,3e6",
        "--method",
        "fast",
        "--runs",
        "1e6",
        "--workers",
        "2",
    ]
    process = start("-m", "rotawatt", *sweep, "--mission-only", "--journal", "j", "--out", "s.json")
    until(lambda: (tmp_path / "j").exists() and (tmp_path / "j").read_text().count("\n") > 1)
    process.send_signal(number)
    out, err = process.communicate(timeout=PROMPT)
    assert (process.returncode, err) == (1, "") and "Interrupted after 1 of 4 points" in out
    assert json.loads((tmp_path / "s.json").read_text())["partial"]


@pytest.mark.parametrize("end", ["terminate", "kill"])
def test_workers_end_with_their_parent(start, tmp_path, end):
    run = ["run", "a.toml", "--method", "des", "--runs", "2e6", "--workers", "2", "--out", "r.json"]
    process = start("-m", "rotawatt", *run)
    until(lambda: sum(sum(child.cpu_times()[:2]) > 2.5 for child in process.children()) == 2)
    children = process.children()
    getattr(process, end)()
    process.communicate(timeout=PROMPT)  # the workers hold its pipes too
    until(lambda: all(not one.is_running() or one.status() == psutil.STATUS_ZOMBIE for one in children))
    assert end == "kill" or json.loads((tmp_path / "r.json").read_text())["partial"]


def test_a_long_compiled_call_is_not_waited_for(start):
    code = "import hashlib; from rotawatt import stopping; stopping.start_watchdog()\nwith stopping.stoppable():\n"
    process = start("-c", code + "    print(flush=True); hashlib.pbkdf2_hmac('sha256', b'', b'', 2**31 - 1)")
    process.stdout.readline()
    spent = process.cpu_times().user
    until(lambda: process.cpu_times().user > spent + 0.05)
    process.send_signal(SIGINT)
    assert process.communicate(timeout=PROMPT)[1] == "Interrupted.\n" and process.returncode == 1


def test_ctrl_c_is_heard_beside_a_long_compiled_call(start):
    code = "import hashlib, os; from rotawatt.solvers.pools import aside\ntry:\n    print(flush=True)\n"
    code += "    aside(lambda: hashlib.pbkdf2_hmac('sha256', b'', b'', 2**31 - 1))\n"
    process = start("-c", code + "except KeyboardInterrupt:\n    os._exit(7)")
    process.stdout.readline()
    spent = process.cpu_times().user
    until(lambda: process.cpu_times().user > spent + 0.05)
    process.send_signal(SIGINT)
    assert process.wait(PROMPT) == 7


@pytest.mark.parametrize(("owner", "step"), [(engines, "if_faultless"), (Driver, "_with_plain")])
def test_a_run_keeps_its_figure_when_a_later_step_is_stopped(monkeypatch, owner, step):
    def ctrl_c(*_):
        raise KeyboardInterrupt

    scenario = converter(wear={"life": 1e6, "shape": 2})
    whole = rotawatt.run(scenario, "renewal")
    monkeypatch.setattr(owner, step, ctrl_c)
    cut = rotawatt.run(scenario, "renewal")
    assert cut.partial and cut.unreliability == whole.unreliability and "Interrupted" in " ".join(cut.notes)


def test_a_closed_pool_cancels_the_work_inside_its_tasks():
    def task(length):
        return sum(1 for _ in in_order(time.sleep, [0.01] * length, Sampling(workers=2), threads=True))

    before = threading.active_count()
    answers = in_order(task, [1, 100_000, 100_000], Sampling(workers=2), threads=True)
    assert next(answers) == 1
    answers.close()
    until(lambda: threading.active_count() <= before)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="this system has no device that is always full")
@pytest.mark.parametrize(
    ("command", "saved"),
    [("-m rotawatt run a.toml --out r.csv", "r.csv"), ("-m rotawatt.experiments.fit --out .", "vr-points-fit.csv")],
)
def test_a_full_standard_output_is_one_line_and_loses_no_file(start, tmp_path, command, saved):
    with Path("/dev/full").open("w") as full:
        process = start(*command.split(), stdout=full)
    assert process.communicate()[1] == "error: standard output cannot be written: No space left on device\n"
    assert process.returncode == 1 and (tmp_path / saved).exists()
