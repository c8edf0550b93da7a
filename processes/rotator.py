"""The control node's part in rotation: the settings that hold, what a tick does, and when the clock restarts."""

import math
from collections.abc import Iterable

import simpy

from rotawatt.model.policy import Policy, Strategy
from rotawatt.model.sections import Rotation
from rotawatt.processes.adviser import Reason, replan
from rotawatt.processes.bus import Bus
from rotawatt.processes.scheduler import Scheduler
from rotawatt.processes.site import Site
from rotawatt.processes.switchgear import Switchgear

_OWN_PERIOD = Rotation(period=1)  # the other settings, where only a strategy gives a period


class Rotator:
    """A `Strategy` may give the period, and a replanning policy may change the settings."""

    def __init__(self, site: Site, gear: Switchgear, bus: Bus, policy: Policy | None) -> None:
        self.replanner = None if isinstance(policy, Strategy) else policy
        self.scheduler = Scheduler(site)
        self._site = site
        self._gear = gear
        self._bus = bus
        self._strategy = policy if isinstance(policy, Strategy) and policy.period else None
        self._adopt(site.scenario.rotation or (_OWN_PERIOD if self._strategy else None))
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
        cycle = len(self._timetable.periods) if self._timetable else self._gear.queues.full_rotation(self._batch)
        return self._clean_ticks % cycle == 0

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
        present = self._rotation and self._rotation.model_copy(update={"timetable": self._timetable})
        rotation = replan(self.replanner, reason, self._site, self._gear, self._bus.channels, present)
        if rotation:
            self._adopt(rotation)
        return rotation is not None

    def begin_timetable(self) -> Iterable[simpy.Event]:
        """The switching to the first period of a new timetable."""
        return self._gear.follow(self._timetable.periods[0]) if self._timetable else ()

    def _adopt(self, rotation: Rotation | None) -> None:
        self._gear.chooser.obey(rotation)
        self._rotation = rotation
        self._timetable = rotation.timetable if rotation else None
        self._batch = rotation.batch if rotation else 0
        self._clean_ticks = 0  # since the last known failure, repair or new settings
        self._rotated = False  # whether the last tick did anything
        self.by_stress = rotation is not None and rotation.follows == "stress"
        self.reviews_ticks = bool(self.replanner or self._strategy or (rotation and len(rotation.periods) > 1))
        chosen = self._timetable or self._gear.chooser.scores_spares or self._gear.chooser.scores_leavers
        self._foreseeable = not (chosen or self.replanner or self._strategy or self._site.blueprint.risky_switching)
        if not self.by_stress:
            self.scheduler.set_pace(1.0)
        if rotation:
            self.scheduler.restart(rotation, self._period(rotation))

    def _period(self, rotation: Rotation) -> float:
        return self._strategy.hours(self._gear.now()) if self._strategy else rotation.period_with(self._gear.out)
