"""The rotation scheduler: a process that keeps the clock, and only ever asks for a rotation."""

import math

from rotawatt.model.sections.rotation import Rotation
from rotawatt.model.values.units import SAME_TIME
from rotawatt.processes.events import TICK, Steps, Timer
from rotawatt.processes.messages import RECONSIDER, ROTATE, STOP
from rotawatt.processes.site import Site


class Scheduler:
    """Ticks are counted from an anchor and not added up, so that the thousandth is as exact as the first.

    The clock runs at a pace, which is 1 unless it follows the stress.
    """

    def __init__(self, site: Site) -> None:
        self.period = math.inf
        self._site = site
        self._pace = 1.0
        self._step = math.inf  # the hours that a period takes at this pace
        self._anchor = 0.0
        self._count = 1  # the next tick comes this many steps after the anchor
        self._left = math.inf  # of the period, while the clock stands
        self._end = math.inf
        self._paused = False
        self._orders = Timer(site.env, TICK)
        site.launch(self._run(), self._orders)

    def restart(self, rotation: Rotation, period: float) -> None:
        """Start the clock anew. A fixed clock keeps to the multiples of its period."""
        self.period = self._left = period
        self._step = period / self._pace if self._pace else math.inf
        self._end = rotation.end
        self._paused = False
        if rotation.clock == "fixed":
            self._anchor = 0.0
            self._count = math.floor(self._site.time / period * (1 + SAME_TIME)) + 1
        else:
            self._anchor = self._site.time
            self._count = 1
        self._reconsider()

    def set_pace(self, pace: float) -> None:
        """From now on an hour counts as `pace` hours of the period."""
        if pace == self._pace:
            return
        now = self._site.time
        self._skip_idle_ticks()
        if self._pace:
            self._left = max(self._anchor + self._count * self._step - now, 0.0) * self._pace
        self._pace = pace
        self._step = self.period / pace if pace else math.inf
        self._anchor = now + self._left / pace if pace else math.inf
        self._count = 0 if self._step < math.inf else 1
        self._reconsider()

    def pause(self) -> None:
        """Ask for no more ticks, as they would do nothing. The clock runs on."""
        self._paused = True
        self._reconsider()

    def resume(self) -> None:
        if self._paused:
            self._skip_idle_ticks()
            self._paused = False
            self._reconsider()

    def _skip_idle_ticks(self) -> None:
        if self._paused and self._step < math.inf:
            passed = (self._site.time * (1 - SAME_TIME) - self._anchor) / self._step
            self._count = max(self._count, math.ceil(passed))

    def _reconsider(self) -> None:
        self._orders.put(RECONSIDER)

    def _run(self) -> Steps:
        site = self._site
        while True:
            time = self._anchor + self._count * self._step
            due = site.start + time if time < self._end and not self._paused else math.inf
            order = yield self._orders.get(due)
            while site.appointments and order is None and (later := site.ahead_of(due, TICK)) is not None:
                order = yield self._orders.get(later)
            if order is None:
                site.inbox.put(ROTATE)
                self._count += 1
            elif order is STOP:
                return
