"""A control unit: a process that can fail while any of its channels is on, and takes them all with it."""

import math
from collections.abc import Mapping, Sequence

from rotawatt.processes.channel import FAILED, Channel
from rotawatt.processes.events import FAILURE, STOP, Mailbox, Steps
from rotawatt.processes.site import Report, Site


class ControlUnit:
    """It has no state but its power: it serves a repaired channel as if new."""

    def __init__(
        self, site: Site, number: int, served: Sequence[int], channels: Mapping[int, Channel], powered: bool
    ) -> None:
        self.number, self.served, self.powered = number, served, powered
        self._site, self._channels = site, channels
        self.orders = Mailbox(site.env, FAILURE)
        self.process = site.env.process(self._live())

    def power(self, powered: bool) -> None:
        """Tell it whether any of its channels is on."""
        if powered != self.powered:
            self.powered = powered
            self.orders.put("power")

    def _live(self) -> Steps:
        site, rate = self._site, self._site.scenario.unit_rate
        while True:
            order = yield self.orders.get(site.env.now + site.exponential(rate) if self.powered else math.inf)
            if order is STOP:
                return
            if order is not None:
                continue
            self.powered = False
            if site.trace:
                site.trace.note("unit", None, "unit_failure", f"unit {self.number}")
            for number in self.served:
                if self._channels[number].state != FAILED:
                    self._channels[number].strike("control_unit")
            site.inbox.put(Report("unit", self.number))
