"""The battery on the bus: a process that wakes when it runs empty or is full again."""

import math

from rotawatt.model import supply
from rotawatt.model.sections.site import BatterySpec
from rotawatt.model.stress import Conditions
from rotawatt.processes.events import BATTERY, Mailbox, Steps
from rotawatt.processes.messages import BATTERY_CHANGED, PROVES_EMPTY, RECONSIDER, STOP
from rotawatt.processes.site import Site


class Battery:
    """Its charge is in hours of one channel's rating, and changes at a steady flow between events."""

    def __init__(self, site: Site, spec: BatterySpec) -> None:
        self.capacity = site.scenario.full_charge
        self._site = site
        self._on_failure = spec.on_failure
        self._fastest = site.scenario.fastest_charging
        self._charge = self.capacity  # at the time `_since`
        self._since = site.env.now
        self._flow = 0.0
        self._called_on = False
        self._orders = Mailbox(site.env, BATTERY)
        site.launch(self._run(), self._orders)

    @property
    def charge(self) -> float:
        charge = self._charge + self._flow * (self._site.env.now - self._since)
        return self.capacity if charge >= self.capacity * (1 - supply.FORGIVEN) else max(charge, 0.0)

    @property
    def full(self) -> bool:
        return self.charge == self.capacity

    def follow(self, on: int, conditions: Conditions) -> None:
        """Give what `on` channels lack under these conditions, or take what they have to spare."""
        load = self._site.scenario.load(conditions.demand)
        usable = self._site.blueprint.usable(conditions.ambient)
        flow = supply.battery_flow(on, conditions.need, load, usable, self._fastest)
        if flow > 0 and self.full:
            flow = 0.0
        if flow != self._flow:
            self._set(self.charge, flow)
            self._orders.put(RECONSIDER)
        called_on = on < conditions.need
        if called_on and not self._called_on and self.charge > 0 and self._site.happens(self._on_failure, "battery"):
            self._orders.put(PROVES_EMPTY)
        self._called_on = called_on

    def _set(self, charge: float, flow: float) -> None:
        self._charge = charge
        self._flow = flow
        self._since = self._site.env.now

    def _run(self) -> Steps:
        site = self._site
        while True:
            limit = self.capacity if self._flow > 0 else 0.0
            moving = self._flow and self._charge != limit
            due = self._since + (limit - self._charge) / self._flow if moving else math.inf
            order = yield self._orders.get(due)
            while order is None and (later := site.ahead_of(due, BATTERY)) is not None:
                order = yield self._orders.get(later)  # a feed that comes back just then leaves no outage
            if order is None:
                self._reach(limit, "battery_full" if limit else "battery_empty")
            elif order is PROVES_EMPTY:
                self._reach(0.0, "battery_failure")
            elif order is STOP:
                return

    def _reach(self, charge: float, event: str) -> None:
        self._set(charge, 0.0)
        self._site.note("battery", event)
        self._site.inbox.put(BATTERY_CHANGED)
