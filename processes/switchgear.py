"""The control node's queues, and the switching orders that move channels between them."""

from collections.abc import Iterable, Sequence

from rotawatt.model.choices import Now
from rotawatt.model.policy import Policy
from rotawatt.model.queues import Queues
from rotawatt.processes.bus import Bus
from rotawatt.processes.chooser import Chooser, observe
from rotawatt.processes.events import Steps
from rotawatt.processes.maintenance import Maintenance
from rotawatt.processes.messages import SWITCH_OFF, SWITCH_ON
from rotawatt.processes.site import Site


class Switchgear:
    """A channel is in the `working` queue, in the `standby` queue, `dark`, or known to be out. Heads are first."""

    def __init__(self, site: Site, bus: Bus, maintenance: Maintenance | None, policy: Policy | None) -> None:
        self.working = list(site.blueprint.queues.working)
        self.standby = list(site.blueprint.queues.standby)
        self.dark: set[int] = set()
        self.unseen: set[int] = set()  # in the working queue, and failed
        self.lost = False  # whether a failure has become known in this step
        self.chooser = Chooser(site, bus.channels, policy)
        self._site = site
        self._bus = bus
        self._channels = bus.channels
        self._maintenance = maintenance

    @property
    def on(self) -> list[int]:
        """The channels that carry the load."""
        return [number for number in self.working if number not in self.unseen] if self.unseen else self.working

    @property
    def out(self) -> int:
        """The number of channels known to be out."""
        return len(self._channels) - len(self.working) - len(self.standby) - len(self.dark)

    @property
    def queues(self) -> Queues:
        return Queues(tuple(self.working), tuple(self.standby))

    def holds(self, number: int) -> bool:
        """Whether the channel is not known to be out."""
        return number in self.working or number in self.standby or number in self.dark

    def now(self) -> Now:
        """The state, as a rule of rotation sees it."""
        counts = len(self.working), len(self.standby), self.out
        return observe(self._site, self._bus.conditions, counts, self._channels)

    def lose(self, number: int) -> None:
        """This channel is known to have failed."""
        self._take_out(number)
        self.lost = True
        if self._maintenance:
            self._maintenance.channel_lost(number)

    def lose_all(self, numbers: Iterable[int]) -> None:
        for number in sorted(numbers):
            self.lose(number)

    def find_unseen(self) -> None:
        for number in sorted(self.unseen):
            self._channels[number].be_found()
        self.lose_all(self.unseen)

    def follow_feeds(self, unpowered: set[int]) -> None:
        """Channels without power leave the queues, and those that have it again join the spares, by number."""
        for number in sorted(unpowered - self.dark):
            if self.holds(number):
                self._take_out(number)
                self.dark.add(number)
                self._channels[number].set_power(live=False)
        for number in sorted(self.dark - unpowered):
            self.dark.remove(number)
            self.standby.append(number)
            self._channels[number].set_power(live=True)

    def bring_to(self, target: int, waking: bool) -> Steps:
        """Start or stop channels until `target` are in the working queue. Only one that is woken joins its tail."""
        while len(self.working) < target and self.standby:
            spare = self.chooser.spare(self.standby, self.now) if self.chooser.scores_spares else self.standby[0]
            yield self._channels[spare].orders.put(SWITCH_ON)
            self._settle_start(spare, len(self.working) if waking else 0)
        while len(self.working) > target:
            number = self.chooser.leaver(self.working, self.now) if self.chooser.scores_leavers else self.working[0]
            yield self._channels[number].orders.put(SWITCH_OFF)
            self._settle_stop(number)

    def swap(self, count: int, starting: Sequence[int] = (), stopping: Sequence[int] = ()) -> Steps:
        """Start `count` spares, then stop as many: those named or, once a start has failed, the rule's own."""
        chooser = self.chooser
        started = 0
        while started < count and self.standby:
            if starting and not self.lost:
                spare = starting[started]
            else:
                spare = chooser.spare(self.standby, self.now) if chooser.scores_spares else self.standby[0]
            yield self._channels[spare].orders.put(SWITCH_ON)
            started += self._settle_start(spare, len(self.working))
        if self.lost:
            stopping = ()
        while started:
            if stopping:
                number, *stopping = stopping
            else:
                number = chooser.leaver(self.working, self.now) if chooser.scores_leavers else self.working[0]
            yield self._channels[number].orders.put(SWITCH_OFF)
            self._settle_stop(number)
            started -= 1

    def shift(self, count: int) -> None:
        """As `swap`, where the queues alone choose and no switching can fail, so that no order needs an answer."""
        working = self.working
        standby = self.standby
        for spare in standby[:count]:
            self._channels[spare].orders.put(SWITCH_ON)
            working.append(standby.pop(0))
            self._channels[working[0]].orders.put(SWITCH_OFF)
            standby.append(working.pop(0))

    def follow(self, wanted: Sequence[int]) -> Steps:
        """Switch to a timetable's period."""
        starting = [number for number in self.standby if number in wanted]
        return self.swap(len(starting), starting, [number for number in self.working if number not in wanted])

    def test(self) -> Steps:
        """Start and stop each spare in turn. One that passes keeps its place."""
        self.find_unseen()
        for spare in self.standby.copy():
            channel = self._channels[spare]
            yield channel.orders.put(SWITCH_ON)
            if not channel.fault:
                yield channel.orders.put(SWITCH_OFF)
            if channel.fault:
                self.lose(spare)

    def _settle_start(self, spare: int, place: int) -> bool:
        if self._channels[spare].fault:
            self.lose(spare)
            return False
        self.standby.remove(spare)
        self.working.insert(place, spare)
        return True

    def _settle_stop(self, number: int) -> None:
        if self._channels[number].fault:
            self.lose(number)
        else:
            self.working.remove(number)
            self.standby.append(number)

    def _take_out(self, number: int) -> None:
        if number in self.dark:
            self.dark.remove(number)
        else:
            (self.standby if number in self.standby else self.working).remove(number)
            self.unseen.discard(number)
