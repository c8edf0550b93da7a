"""The bus: the channels, control units and battery on it, how they share the load, and the energy that they lose."""

from collections.abc import Sequence

import simpy

from rotawatt.model.efficiency import EfficiencySpec
from rotawatt.model.stress import Conditions
from rotawatt.processes.battery import Battery
from rotawatt.processes.blueprint import Burden
from rotawatt.processes.channel import FAILED, OFF, ON, Channel
from rotawatt.processes.hazards import CommonCause, ControlUnit
from rotawatt.processes.messages import STOP
from rotawatt.processes.site import Site


class Meter:
    """It adds up the energy that the channels lose."""

    def __init__(self, env: simpy.Environment, efficiency: EfficiencySpec) -> None:
        self._env = env
        self._efficiency = efficiency
        self._since = env.now
        self._watts = self._earlier = 0.0

    def kwh(self, time: float) -> float:
        """The reading at `time`, which is not before the last change."""
        return self._earlier + self._watts * (time - self._since) / 1000

    def follow(self, burdens: list[Burden], spares: int) -> None:
        """From now on the channels that are on have these `burdens`."""
        self._earlier = self.kwh(self._env.now)
        self._since = self._env.now
        losses = sum(self._efficiency.loss(burden.load) for burden in burdens)
        self._watts = losses + spares * self._efficiency.standby_power


class Bus:
    """Sharing is physics and not a decision, so this is no process: it acts whenever the switching is over."""

    units: Sequence[ControlUnit] = ()
    shocks: CommonCause | None = None
    battery: Battery | None = None
    meter: Meter | None = None

    def __init__(self, site: Site) -> None:
        blueprint = site.blueprint
        working, standby = blueprint.queues
        self.conditions = blueprint.conditions
        self.faults: set[int] = set()  # the channels that pull it down
        self.replacements = 0
        self._site = site
        self._burdens = blueprint.first_burdens
        self._shared_by = len(working) if blueprint.balanced else None  # while that many are on, no burden changes
        self.channels: dict[int, Channel] = {}
        for number, burden in enumerate(self._burdens, 1):
            self.channels[number] = Channel(site, number, OFF if number in standby else ON, burden)
        self._followed = blueprint.followed
        self.feels_swaps = self._followed or not blueprint.balanced  # else as many on as before change nothing
        if self._followed:
            self._attach(site)
            self._inform(working, len(standby))

    def _attach(self, site: Site) -> None:
        """Add what follows the channels that are on."""
        scenario = site.scenario
        self.units = [ControlUnit(site, *unit, self.channels) for unit in enumerate(site.blueprint.units, 1)]
        self.shocks = CommonCause(site, self.channels) if site.blueprint.shock_share else None
        self.battery = Battery(site, scenario.battery) if scenario.battery else None
        self.meter = Meter(site.env, scenario.efficiency) if scenario.efficiency else None

    @property
    def charge(self) -> float:
        return self.battery.charge if self.battery else 0.0

    def replace(self, number: int, place: str) -> None:
        """Put a new channel in the slot `number`: on, off or dark."""
        old = self.channels[number]
        old.account()
        if old.fault != FAILED:
            old.orders.put(STOP)
        self.replacements += 1
        self.faults.discard(number)
        self.channels[number] = Channel(self._site, number, place, self._burdens[number - 1], replacing=old)

    def meet(self, conditions: Conditions) -> None:
        self.conditions = conditions
        self._shared_by = None

    def share(self, on: Sequence[int], spares: int) -> None:
        """Tell all whom it concerns what they bear, now that the channels `on` carry the load."""
        if len(on) != self._shared_by:
            blueprint = self._site.blueprint
            self._burdens = blueprint.burdens(on, self.conditions)
            for channel in self.channels.values():
                if channel.fault != FAILED and channel.burden is not (burden := self._burdens[channel.number - 1]):
                    channel.bear(burden)
            self._shared_by = len(on) if blueprint.balanced else None
        if self._followed:
            self._inform(on, spares)

    def burdens(self, on: Sequence[int]) -> list[Burden]:
        """Those of the channels `on`, as of the last `share`."""
        return [self._burdens[number - 1] for number in on]

    def _inform(self, on: Sequence[int], spares: int) -> None:
        if self.units:
            rate = self._site.scenario.unit_rate_at(self.conditions.ambient)
            powered = set(on)
            for unit in self.units:
                unit.set_rate(0.0 if powered.isdisjoint(unit.served) else rate)
        if self.shocks:
            self.shocks.follow(self.burdens(on))
        if self.battery:
            self.battery.follow(len(on), self.conditions)
        if self.meter:
            self.meter.follow(self.burdens(on), spares)
