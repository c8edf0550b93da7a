"""Running converter histories on SimPy: one with its trace, or many without."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import simpy
from simpy.core import StopSimulation

from rotawatt.model import service, supply
from rotawatt.model.figures.lifetimes import Lifetimes
from rotawatt.model.history import History
from rotawatt.model.mishaps import Mishap
from rotawatt.model.modes import loss_causes
from rotawatt.model.policy import Policy, check_policy
from rotawatt.model.scenario import Scenario
from rotawatt.model.service import COLUMNS, OUTAGE_CAUSES, ServiceTally
from rotawatt.model.tally import Tally
from rotawatt.model.values.errors import InputError
from rotawatt.processes import outside
from rotawatt.processes.blueprint import Blueprint
from rotawatt.processes.chance import Chance, Scripted
from rotawatt.processes.control import ControlNode
from rotawatt.processes.converter import history_of
from rotawatt.processes.events import ANNOUNCEMENT, LAST, Alarm, Clock, Steps
from rotawatt.processes.site import Site


class EndedEarly(InputError):
    """A history is over before its trace starts."""


@dataclass(frozen=True)
class Histories:
    """The histories of a `seed`, which are numbered from 0.

    As a job for `solvers.chunks` it simulates `count` of them from the `first`, without traces. Each then ends with
    its first outage or at `horizon`; but a converter in service lives through its whole mission.
    """

    scenario: Scenario
    seed: int
    horizon: float
    policy: Policy | None = None

    def __post_init__(self) -> None:
        check_policy(self.policy)

    @cached_property
    def _blueprint(self) -> Blueprint:
        return Blueprint(self.scenario)

    def __reduce__(self) -> tuple[type["Histories"], tuple[object, ...]]:
        return Histories, (self.scenario, self.seed, self.horizon, self.policy)

    def one(self, run: int, env: simpy.Environment | None = None) -> tuple[float, ControlNode]:
        """The time of a history's first outage, or inf if there is none by the horizon; and its control node."""
        control = self._start(Chance(self.seed, run), through_outages=False, env=env)
        _run(control, self.horizon, to_failure=True)
        return control.watch.first_outage, control

    def traced(
        self, run: int, fail: Iterable[tuple[int, float]] = (), *, through_outages: bool = False, since: float = 0.0
    ) -> History:
        """A history to the horizon, with its trace from the time `since`. `fail` holds (channel, time) pairs."""
        control = self._start(Chance(self.seed, run), through_outages)
        for channel, time in fail:
            control.site.errand(outside.fail(control, channel, time))
        return self._record(control, run, since)

    def first_outage(self, mishaps: Sequence[Mishap]) -> float:
        """Its time, if the `mishaps` happen and nothing else does; inf if there is none by the horizon."""
        control = self._staged(mishaps, math.inf, through_outages=False)
        _run(control, self.horizon, to_failure=True)
        return control.watch.first_outage

    def acted_out(
        self, mishaps: Sequence[Mishap], until: float = math.inf, *, through_outages: bool = False, since: float = 0.0
    ) -> History:
        """As `traced`, of a history in which only the `mishaps` happen `until` a time, and then whatever is drawn."""
        return replace(self._record(self._staged(mishaps, until, through_outages), 0, since), drawn=True)

    def __call__(self, first: int, count: int) -> Tally:
        in_service = self.scenario.in_service
        lives, losses, missions = zip(*(self._outcome(first + run, in_service) for run in range(count)), strict=True)
        lost = np.array([[one.get(cause, 0) for one in losses] for cause in loss_causes(self.scenario)], float)
        return Tally(
            Lifetimes.of(np.array(lives, float), self.scenario.mission.duration),
            np.column_stack([lost.sum(axis=1), np.square(lost).sum(axis=1)]),
            ServiceTally.of(np.array(missions, float)) if in_service else None,
        )

    def _start(self, chance: Chance, through_outages: bool, env: simpy.Environment | None = None) -> ControlNode:
        never = max(self.horizon, self._blueprint.duration) * 1.001
        site = Site(env or Clock(), self._blueprint, chance, never)
        return ControlNode(site, self.policy, through_outages)

    def _staged(self, mishaps: Sequence[Mishap], until: float, through_outages: bool) -> ControlNode:
        script = Scripted(self.seed, mishaps, until)
        control = self._start(script, through_outages)
        for mishap in mishaps:
            if mishap.what == "failure":
                control.site.errand(outside.fail(control, mishap.number, mishap.time, mishap.mode))
        control.site.errand(_release(control, script))
        return control

    def _record(self, control: ControlNode, run: int, since: float) -> History:
        site = control.site
        site.errand(_open_trace(control, since))
        _run(control, self.horizon, to_failure=control.watch.ends_with_outage)
        if site.trace is None:
            raise EndedEarly(f"the converter fails at {site.time:,.1f} h, and its history ends before the window")
        if not site.closed:
            control.record("mission_end" if self.horizon >= self.scenario.mission.duration else "window_end")
        return history_of(control, self.seed, run)

    def _outcome(self, run: int, in_service: bool) -> tuple[float, dict[str, float], list[float]]:
        """A history's first outage, the channels lost by then and, in service, its row of `service.COLUMNS`."""
        control = self._start(Chance(self.seed, run), through_outages=in_service)
        mission = []
        if in_service:
            _run(control, self._blueprint.duration, to_failure=False)
            mission = _mission(control)
        if not in_service or (self.horizon > self._blueprint.duration and not control.watch.failed.triggered):
            _run(control, self.horizon, to_failure=True)
        life = control.watch.first_outage
        control.dismantle()
        return life, control.site.losses, mission


def _run(control: ControlNode, horizon: float, *, to_failure: bool) -> None:
    """Run a converter that is alone on its environment to `horizon`, or to its first outage if that comes sooner."""
    env = control.site.env
    if to_failure:
        control.watch.failed.callbacks.append(StopSimulation.callback)
    if horizon < math.inf:
        Alarm(env, horizon, LAST, StopSimulation.callback)
    env.run()


def _open_trace(control: ControlNode, time: float) -> Steps:
    """Start the trace ahead of all that happens at `time`. Its first row names the cause of an outage that lasts."""
    yield Alarm(control.site.env, time, ANNOUNCEMENT)
    control.site.start_trace()
    control.record("start", "" if control.watch.up else control.watch.cause)


def _release(control: ControlNode, script: Scripted) -> Steps:
    yield Alarm(control.site.env, script.until, LAST)
    script.released = True
    for channel in control.channels.values():
        channel.draw_again()


def _mission(control: ControlNode) -> list[float]:
    """The sums of `service.COLUMNS` so far."""
    ledger = control.ledger
    watch = control.watch
    ledger.account()
    sums = [0.0] * len(COLUMNS)
    sums[service.HOURS_DOWN] = ledger.hours[supply.DOWN]
    sums[service.REPLACEMENTS] = control.bus.replacements
    sums[service.STARTS] = sum(channel.all_starts for channel in control.channels.values())
    sums[service.ENERGY_LOST] = ledger.kwh
    sums[service.HOURS_ON_BATTERY] = ledger.hours[supply.ON_BATTERY]
    sums[service.HOURS_THROTTLED] = ledger.hours[supply.THROTTLED]
    sums[service.UNSERVED] = ledger.unserved
    sums[service.VISITS] = control.maintenance.visits if control.maintenance else 0
    for cause, count in watch.outages.items():
        sums[service.FIRST_CAUSE + OUTAGE_CAUSES.index(cause)] = count
        sums[service.FIRST_DOWNTIME + OUTAGE_CAUSES.index(cause)] = watch.hours_down(cause)
    return sums
