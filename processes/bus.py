"""The bus: the channels, control units and battery on it, how they share the load, and the energy that they lose."""

from collections.abc import Sequence

from rotawatt.model.stress import Conditions
from rotawatt.processes.battery import Battery
from rotawatt.processes.blueprint import Burden
from rotawatt.processes.channel import FAILED, OFF, ON, Channel
from rotawatt.processes.hazards import CommonCause, ControlUnit
from rotawatt.processes.messages import STOP
from rotawatt.processes.site import Site
from rotawatt.processes.watch import Ledger


class Bus:
    """Sharing is physics and not a decision, so this is no process: it acts whenever the switching is over."""

    units: Sequence[ControlUnit] = ()
    shocks: CommonCause | None = None
    battery: Battery | None = None

    def __init__(self, site: Site) -> None:
        blueprint = site.blueprint
        working, standby = blueprint.queues
        self.conditions = blueprint.conditions
        self.faults: set[int] = set()  # the channels that pull it down
        self.replacements = 0
        self.ledger = Ledger(site)
        self._site = site
        self._burdens = blueprint.first_burdens
        self._shared_by = len(working) if blueprint.balanced else None  # while that many are on, no burden changes
        self.channels: dict[int, Channel] = {}
        for number, burden in enumerate(self._burdens, 1):
            self.channels[number] = Channel(site, number, OFF if number in standby else ON, burden)
        self._followed = blueprint.followed  # whether anything follows the channels that are on
        self.feels_swaps = self._followed or not blueprint.balanced  # else as many on as before change nothing
        if self._followed:
            self.units = [ControlUnit(site, *unit, self.channels) for unit in enumerate(blueprint.units, 1)]
            self.shocks = CommonCause(site, self.channels) if blueprint.shock_share else None
            self.battery = Battery(site, site.scenario.battery) if site.scenario.battery else None
            self._inform(working, len(standby))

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
        if efficiency := self._site.scenario.efficiency:
            losses = sum(efficiency.loss(burden.load) for burden in self.burdens(on))
            self.ledger.lose(losses + spares * efficiency.standby_power)
