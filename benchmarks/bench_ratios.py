"""The converter's speed targets, on one core: beside release 0.2, RePyability, bare SimPy, and itself.

usage: python benchmarks/bench_ratios.py [PART ...]

The parts are the functions in `PARTS`; by default all run. `repyability` needs the `peers` extra.
"""

import math
import os
import sys
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ[variable] = "1"  # one core for everyone; this must come before NumPy

import released  # noqa: E402
import simpy  # noqa: E402
from timing import report, seconds, side_by_side  # noqa: E402

import rotawatt  # noqa: E402
from rotawatt import Estimate, Scenario, Strategy, load_example  # noqa: E402
from rotawatt.processes import des  # noqa: E402
from rotawatt.solvers.converter.fast import engine  # noqa: E402

BASE = {"converter": {"needed": 4, "cold": 2}, "channel": {"failure_rate": 2e-5}, "mission": {"duration": 8760}}
WEEKLY = BASE | {"rotation": {"period": 168}}
REPAIRED = Scenario(
    converter={"needed": 5, "hot": 1},
    channel={"mtbf": 20_000},
    maintenance={"repair_time": 240},
    mission={"duration": 87_600},
)
fast = partial(rotawatt.run, method="fast", workers=1)


def speeds(runs: int, *times: float) -> str:
    return " and ".join(f"{runs / one:,.0f}" for one in times) + " histories/s"


@contextmanager
def both_releases() -> Iterator[tuple[Callable[[str], object], ...]]:
    """Functions that run a line of Python: today's, and that of release 0.2."""
    names = {"rotawatt": rotawatt}
    with released.session() as theirs:
        yield (lambda line: exec(line, names)), theirs


def use(works: Sequence[Callable[[str], object]], scenario: str) -> None:
    """Each release reads its own copy of an example."""
    for work in works:
        work(f"scenario = rotawatt.{scenario}")


def release() -> None:
    with both_releases() as works:
        for name, example, method, runs, target in (
            ("rack-shelf", "load_example('rack-shelf')", "fast", 2000, 10),
            ("wearing-shelf", "load_example('wearing-shelf')", "fast", 1_000_000, 1),
            ("4+1+2, weekly rotation", f"Scenario.from_dict({WEEKLY})", "des", 300, 1.25),
            ("4+1+2, no rotation", f"Scenario.from_dict({BASE})", "des", 2000, 1),
        ):
            use(works, f"{example}.replace({{'switching.dropout': 0}})")  # or `run` would also try a dropout of 1
            line = f"rotawatt.run(scenario, '{method}', runs={runs}, workers=1, mission_only=scenario.maintained)"
            now, before = side_by_side(*(partial(work, line) for work in works), repeats=2)
            report(f"{method} over 0.2, {name}", before / now, at_least=target, note=speeds(runs, now, before))


def studies() -> None:
    with both_releases() as works:
        use(works, "load_example('wearing-shelf').replace({'mission.duration': 43_800})")
        for work in works:
            work("rotawatt.report(scenario, runs=100, workers=1)")  # for the imports and the kernels
        for study, example, target in (("report", "wearing-shelf", 2), ("advise", "rack-shelf", 10)):
            use(works, f"load_example('{example}')")
            now, before = (seconds(partial(work, f"rotawatt.{study}(scenario, workers=1)")) for work in works)
            report(f"{study} over 0.2, {example}", before / now, at_least=target, note=f"{now:.1f} and {before:.1f} s")


class Counting(simpy.Environment):
    steps = 0

    def step(self) -> None:
        self.steps += 1
        super().step()


def bare_simpy(runs: int = 300) -> None:
    """The bare loop has a fresh environment per history, with as many processes and events, all of them timeouts."""
    scenario = Scenario.from_dict(WEEKLY)
    job = des.Histories(scenario, 0, math.inf)
    processes = scenario.converter.channels + 2  # the control node and the scheduler
    counted = [Counting() for _ in range(runs)]
    for run, env in enumerate(counted):
        job.one(run, env)

    def loop(env: simpy.Environment, events: int) -> Generator[simpy.Event, None, None]:
        for _ in range(events - 2):  # its start and its end are events too
            yield env.timeout(1)

    def bare() -> None:
        for history in counted:
            env = simpy.Environment()
            for index in range(processes):
                env.process(loop(env, (history.steps + index) // processes))
            env.run()

    ours, theirs = side_by_side(partial(job, 0, runs), bare, repeats=8)
    report("time of des / of a bare SimPy loop, weekly rotation", ours / theirs, at_most=2, note=speeds(runs, ours))


def check_same(ours: Estimate, theirs: float) -> None:
    """For figures from equally many histories."""
    assert abs(ours.value - theirs) < 2 * (ours.high - ours.low), f"the models differ: {ours} and {theirs}"


def repyability(runs: int = 2_000_000, missions: int = 100_000) -> None:
    """The peer has no dropout. For the availability it is told to simulate, with a curve as coarse as ours."""
    import surpyval
    from repyability import RepairableRBD, StandbyModel

    cold = Scenario.from_dict(BASE).replace(converter={"hot": 0, "cold": 3}, switching={"dropout": 0})
    worn = cold.replace(wear={"life": 5e4, "shape": 2}, channel={"failure_rate": 0})
    for name, scenario, life, target in (
        ("constant rate", cold, surpyval.Exponential.from_params([2e-5]), 10),
        ("Weibull", worn, surpyval.Weibull.from_params([5e4, 2]), 6),
    ):
        peer = StandbyModel([life] * 7, k=4)
        check_same(fast(scenario, runs=runs).mttf, peer.random(runs, seed=0).mean())
        ours, theirs = side_by_side(partial(fast, scenario, runs=runs), partial(peer.random, runs), repeats=2)
        note = speeds(runs, ours, theirs)
        report(f"over RePyability, 4+0+3 lifetimes, {name}", theirs / ours, at_least=target, note=note)

    channel = {
        "reliability": surpyval.Exponential.from_params([1 / 20_000]),
        "repairability": surpyval.ExactEventTime.from_params(240),
    }
    edges = [edge for number in range(6) for edge in (("in", number), (number, "out"))]
    shelf = RepairableRBD(edges, dict.fromkeys(range(6), channel), k={"out": 5})
    settings = {"engine": "numba", "curve_points": 100, "control_variate": False, "conditional": False}
    peer = partial(shelf.availability, 87_600, mc_samples=missions, seed=0, **settings)
    served = partial(fast, REPAIRED, runs=missions, mission_only=True)
    check_same(served().availability, peer().mean_availability)
    ours, theirs = side_by_side(served, peer, repeats=1)
    report("over RePyability, availability of 5+1", theirs / ours, at_least=10, note=speeds(missions, ours, theirs))


def channels(runs: int = 10_000) -> None:
    """Ten times the channels have ten times the failures and repairs."""
    shelf = REPAIRED.replace({"channel.mtbf": 50_000, "maintenance.repair_time": 24})
    for name, small in (
        ("wear and repair", shelf.replace(wear={"life": 100_000, "shape": 3})),
        ("beta and repair", shelf.replace(common_cause={"beta": 0.02})),
    ):
        pair = small, small.replace({"converter.needed": 59})
        six, sixty = side_by_side(*(partial(fast, one, runs=runs, mission_only=True) for one in pair), repeats=2)
        report(f"time of 60 channels / of 6, {name}", sixty / six, at_most=12, note=speeds(runs, sixty, six))


def strategy(runs: int = 30_000, des_runs: int = 100) -> None:
    shelf = load_example("uneven-shelf")
    rule = Strategy(start=lambda now, channel: now.wear[channel], stop=lambda now, channel: now.wear[channel])
    built_in = shelf.replace({"rotation.queue": "least_worn", "rotation.retire": "most_worn"})
    own, ours, simpy = side_by_side(
        partial(fast, shelf, runs=runs, policy=rule),
        partial(fast, built_in, runs=runs),
        partial(fast, shelf, method="des", runs=des_runs, policy=rule),
        repeats=2,
    )
    report("a compiled Strategy over des", simpy / des_runs / (own / runs), at_least=200, note=speeds(runs, own))
    report("time of a Strategy / of the same rule built in", own / ours, at_most=1.5)


def modes(runs: int = 200_000) -> None:
    """Ten modes with laws and stresses of their own, which together give about the life that the one does."""

    def with_modes(count: int) -> Scenario:
        shapes = [3 + number / 4 for number in range(count)]
        table = {
            f"part{number}": {"life": 137_400 * count ** (1 / shape), "shape": shape, "activation_energy": shape / 8}
            for number, shape in enumerate(shapes)
        }
        return load_example("wearing-shelf").replace(wear=None, modes=table)

    one, ten = side_by_side(*(partial(fast, with_modes(count), runs=runs) for count in (1, 10)), repeats=2)
    report("time of ten modes / of one, wearing-shelf", ten / one, at_most=2, note=speeds(runs, ten, one))


def kernels(runs: int = 100_000) -> None:
    for scenario, horizon in ((Scenario.from_dict(BASE), math.inf), (REPAIRED, REPAIRED.mission.duration)):
        jobs = (engine.Histories(scenario, 0, horizon, common) for common in (False, True))
        special, walk = side_by_side(*(partial(job, 0, runs) for job in jobs), repeats=2)
        note = speeds(runs, special, walk)
        report(f"the {engine.kernel_for(scenario)} kernel over the walk", walk / special, at_least=5, note=note)


PARTS = {
    part.__name__: part for part in (bare_simpy, repyability, channels, strategy, modes, kernels, release, studies)
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        PARTS[name]()
