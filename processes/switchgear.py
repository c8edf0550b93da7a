"""The control node's queues, and the switching orders that move channels between them."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property

import numpy as np

from rotawatt.model.choices import Now, Score, by_hours, by_wear, first_lowest
from rotawatt.model.values.units import SAME_TIME
from rotawatt.processes.bus import Bus
from rotawatt.processes.channel import Channel
from rotawatt.processes.events import Steps
from rotawatt.processes.maintenance import Maintenance
from rotawatt.processes.messages import SWITCH_OFF, SWITCH_ON
from rotawatt.processes.site import Site


class _Column:
    """One of the figures that `Now` has by channel, worked out only for the channels that are asked about."""

    def __init__(self, channels: Mapping[int, Channel], name: str) -> None:
        self._channels = channels
        self._name = name

    def __getitem__(self, number: int) -> float:
        self._channels[number].account()
        return float(getattr(self._channels[number], self._name))


class Switchgear:
    """A channel is in the `working` queue, in the `standby` queue, `dark`, or known to be out. Heads are first."""

    def __init__(self, site: Site, bus: Bus, maintenance: Maintenance | None) -> None:
        self.working = list(site.blueprint.queues.working)
        self.standby = list(site.blueprint.queues.standby)
        self.dark: set[int] = set()
        self.unseen: set[int] = set()  # in the working queue, and failed
        self.lost = False  # whether a failure has become known in this step
        self.scores_spares: Score | None = None  # without a score, the head of the queue is taken
        self.scores_leavers: Score | None = None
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

    def holds(self, number: int) -> bool:
        """Whether the channel is not known to be out."""
        return number in self.working or number in self.standby or number in self.dark

    def now(self) -> Now:
        """The state, as a rule of rotation sees it. The arrays have a 0 in front, so that numbers index them."""
        rows = [(0.0, 0.0, 0.0, 0.0)]
        for channel, heating in zip(self._channels.values(), self._site.blueprint.self_heatings, strict=True):
            channel.account()
            rows.append((channel.hours_run, channel.starts, channel.wear, heating))
        demand, ambient, _ = self._bus.conditions
        return Now(self._site.time, demand, ambient, len(self.working), len(self.standby), self.out, *np.array(rows).T)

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
            spare = self._spare()
            yield self._channels[spare].orders.put(SWITCH_ON)
            self._settle_start(spare, len(self.working) if waking else 0)
        while len(self.working) > target:
            number = self._leaver()
            yield self._channels[number].orders.put(SWITCH_OFF)
            self._settle_stop(number)

    def swap(self, count: int, starting: Sequence[int] = (), stopping: Sequence[int] = ()) -> Steps:
        """Start `count` spares, then stop as many: those named or, once a start has failed, the rule's own."""
        started = 0
        while started < count and self.standby:
            spare = starting[started] if starting and not self.lost else self._spare()
            yield self._channels[spare].orders.put(SWITCH_ON)
            started += self._settle_start(spare, len(self.working))
        named = () if self.lost else stopping
        for place in range(started):
            number = named[place] if place < len(named) else self._leaver()
            yield self._channels[number].orders.put(SWITCH_OFF)
            self._settle_stop(number)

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

    def _spare(self) -> int:
        """The one with the lowest score."""
        return self._first_best(self.standby, self.scores_spares, 1) if self.scores_spares else self.standby[0]

    def _leaver(self) -> int:
        """The one with the highest score, among those that were on before this instant if any was."""
        if self.scores_leavers is None:
            return self.working[0]
        instant = self._site.env.now * (1 - SAME_TIME)
        earlier = [number for number in self.working if self._channels[number].started < instant]
        return self._first_best(earlier or self.working, self.scores_leavers, -1)

    @cached_property
    def _columns(self) -> Now:
        """All that the built-in scores read."""
        return self.now()._replace(hours_on=_Column(self._channels, "hours_run"), wear=_Column(self._channels, "wear"))

    def _first_best(self, numbers: Sequence[int], score: Score, sign: int) -> int:
        now = self._columns if score in (by_hours, by_wear) else self.now()
        scores = [sign * score(now, number) for number in numbers]
        return numbers[first_lowest(scores, len(scores), score is by_hours)]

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
