"""What fails at a rate and has no memory: a control unit, the central node's hardware, and a common cause."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

from rotawatt.processes.blueprint import Burden
from rotawatt.processes.channel import FAILED, ON, Channel
from rotawatt.processes.events import FAILURE, Mailbox, Steps
from rotawatt.processes.messages import CENTRAL_FAILED, SHOCK, Failed, Strike
from rotawatt.processes.site import Site


class Hazard(ABC):
    """A process that strikes once at its rate, and then rests until it is given a rate again."""

    def __init__(self, site: Site, what: str, number: int = 0) -> None:
        self._site = site
        self._what = what
        self._number = number
        self._rate = 0.0
        self._due = math.inf
        self._orders = Mailbox(site.env, FAILURE, site.never)
        site.launch(self._live(), self._orders)

    def set_rate(self, rate: float) -> None:
        if rate != self._rate:
            site = self._site
            self._rate = rate
            self._due = site.start + site.chance.arrival(rate, site.time, self._what, self._number)
            self._orders.move_deadline(self._due)

    @abstractmethod
    def _harm(self) -> None:
        """Do the damage, and tell the control node."""

    def _live(self) -> Steps:
        while (yield self._orders.get(self._due)) is None:
            self.set_rate(0.0)
            self._harm()


class CentralHardware(Hazard):
    """It only says that it has failed. What that means, a freeze or an outage, is the control node's matter."""

    def __init__(self, site: Site) -> None:
        super().__init__(site, "central")
        self.renew()

    def renew(self) -> None:
        self.set_rate(self._site.scenario.control.central_rate)

    def _harm(self) -> None:
        self._site.inbox.put(CENTRAL_FAILED)


class ControlUnit(Hazard):
    """It can fail while any of its channels is on, and takes them all with it. It serves a new channel as if new."""

    def __init__(self, site: Site, number: int, served: tuple[int, ...], channels: Mapping[int, Channel]) -> None:
        super().__init__(site, "unit", number)
        self.served = served
        self._channels = channels

    def _harm(self) -> None:
        self._site.note("unit", "unit_failure", f"unit {self._number}")
        for number in self.served:
            if self._channels[number].fault != FAILED:
                self._channels[number].orders.put(Strike("control_unit", in_group=True))
        self._site.inbox.put(Failed(self.served))


class CommonCause(Hazard):
    """Shocks, which fail every channel that is on. Spares that are off survive them."""

    def __init__(self, site: Site, channels: Mapping[int, Channel]) -> None:
        super().__init__(site, "shock")
        self._channels = channels
        self._burdens: list[Burden] = []

    def follow(self, burdens: list[Burden]) -> None:
        """From now on the channels that are on have these `burdens`."""
        self._burdens = burdens
        mean = math.fsum(sum(burden.rates) for burden in burdens) / len(burdens) if burdens else 0.0
        self.set_rate(self._site.blueprint.shock_share * mean)

    def _harm(self) -> None:
        site = self._site
        site.note("bus", "shock")
        for channel in self._channels.values():
            if channel.state == ON:
                channel.orders.put(Strike("shock", in_group=True))
        rates = [sum(by_channel) for by_channel in zip(*(burden.rates for burden in self._burdens), strict=True)]
        for mode, rate in zip(site.blueprint.modes, rates, strict=True):  # a shock is a share of the constant modes
            site.count_loss(mode.name, len(self._burdens) * rate / sum(rates))
        site.inbox.put(SHOCK)
