"""The control node's part in rotation: the settings that hold, what a tick does, and when the clock restarts."""

import math
from collections.abc import Iterable
from functools import partial

import simpy

from rotawatt.model.choices import SCORES
from rotawatt.model.policy import Policy, Reason, Situation, Strategy, replanned
from rotawatt.model.sections.rotation import Rotation
from rotawatt.model.values.errors import located
from rotawatt.processes.bus import Bus
from rotawatt.processes.scheduler import Scheduler
from rotawatt.processes.site import Site
from rotawatt.processes.switchgear import Switchgear

_OWN_PERIOD = Rotation(period=1)  # the other settings, where only a strategy gives a period
_NO_STRATEGY = Strategy()


class Rotator:
    """A `Strategy` may give the period, and a replanning policy may change the settings."""

    def __init__(self, site: Site, gear: Switchgear, bus: Bus, policy: Policy | None) -> None:
        self.replanner = None if isinstance(policy, Strategy) else policy
        self.scheduler = Scheduler(site)
        self._site = site
        self._gear = gear
        self._bus = bus
        self._own = policy if isinstance(policy, Strategy) else _NO_STRATEGY
        self._adopt(site.scenario.rotation or (_OWN_PERIOD if self._own.period else None))
        self.follow_stress()

    def tick(self, frozen: bool) -> Iterable[simpy.Event]:
        """The switching that a tick calls for."""
        site = self._site
        gear = self._gear
        if frozen or not gear.standby:
            self._rotated = False
            if not (site.blueprint.maintained or site.scenario.sleep or site.blueprint.feeds):
                self.scheduler.pause()  # no spare will come back, unless from outside
            return ()
        self._rotated = True
        self._clean_ticks += 1
        if self._foreseeable and not site.trace:
            gear.shift(self._batch)
            return ()
        site.note("scheduler", "tick", "timetable" if self._timetable else "")
        if self._timetable:
            return gear.follow(self._timetable.periods[self._clean_ticks % len(self._timetable.periods)])
        return gear.swap(self._batch)

    def after_tick(self) -> bool:
        """Take up another period if one is due. Says whether the policy is to hear of a full rotation."""
        if self._gear.lost or self._rotation is None:
            return False
        if self._rotation.clock == "restart" and (period := self._period(self._rotation)) != self.scheduler.period:
            self.scheduler.restart(self._rotation, period)
        if not (self.replanner and self._rotated):
            return False
        if self._timetable:
            return self._clean_ticks % len(self._timetable.periods) == 0
        spares = len(self._gear.standby)
        return self._clean_ticks * min(self._batch, spares) % (len(self._gear.working) + spares) == 0

    def after_loss(self) -> None:
        """A failure has become known, which ends a timetable."""
        self._timetable = None
        self._clean_ticks = 0
        if self._rotation and self._rotation.clock == "restart":
            self.scheduler.restart(self._rotation, self._period(self._rotation))

    def after_renewal(self) -> None:
        """A channel that was out is back."""
        self._clean_ticks = 0
        self.scheduler.resume()

    def follow_stress(self) -> None:
        """Set the clock's pace, once the load is shared."""
        pace = 1.0
        if self.by_stress:
            burdens = self._bus.burdens(self._gear.on)
            pace = math.fsum(burden.stress for burden in burdens) / len(burdens) if burdens else 0.0
        self.scheduler.set_pace(pace)

    def consult(self, reason: Reason) -> bool:
        """Ask the replanning policy. Says whether it has changed the settings."""
        if self.replanner is None:
            return False
        gear = self._gear
        channels = self._bus.channels
        for channel in channels.values():
            channel.account()
        present = self._rotation and self._rotation.model_copy(update={"timetable": self._timetable})
        failed = tuple(number for number in channels if not gear.holds(number))
        hours = {number: channel.hours_on + channel.hours_unseen for number, channel in channels.items()}
        time = self._site.time
        answer = self.replanner(
            Situation(time, reason, tuple(gear.working), tuple(gear.standby), failed, hours, present)
        )
        if answer is None or answer == present:
            return False
        with located(f"the policy's answer at {time:g} h"):
            rotation = replanned(answer, present, self._site.scenario, gear.working + gear.standby)
        self._adopt(rotation)
        return True

    def begin_timetable(self) -> Iterable[simpy.Event]:
        """The switching to the first period of a new timetable."""
        return self._gear.follow(self._timetable.periods[0]) if self._timetable else ()

    def _adopt(self, rotation: Rotation | None) -> None:
        gear = self._gear
        queue, retire = (rotation.queue, rotation.retire) if rotation else ("", "")
        gear.scores_spares = partial(self._own.score, "start") if self._own.start else SCORES.get(queue)
        gear.scores_leavers = partial(self._own.score, "stop") if self._own.stop else SCORES.get(retire)
        self._rotation = rotation
        self._timetable = rotation.timetable if rotation else None
        self._batch = rotation.batch if rotation else 0
        self._clean_ticks = 0  # since the last known failure, repair or new settings
        self._rotated = False  # whether the last tick did anything
        self.by_stress = rotation is not None and rotation.follows == "stress"
        self.reviews_ticks = bool(self.replanner or self._own.period or (rotation and len(rotation.periods) > 1))
        chosen = self._timetable or gear.scores_spares or gear.scores_leavers
        self._foreseeable = not (chosen or self.replanner or self._own.period or self._site.blueprint.risky_switching)
        if not self.by_stress:
            self.scheduler.set_pace(1.0)
        if rotation:
            self.scheduler.restart(rotation, self._period(rotation))

    def _period(self, rotation: Rotation) -> float:
        return self._own.hours(self._gear.now()) if self._own.period else rotation.period_with(self._gear.out)
