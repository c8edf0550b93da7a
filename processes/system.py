"""One history of a system on SimPy: a process per element, and one that watches the supply and calls the standbys.

The kernel in `solvers/system` has the same rules and takes the same draws, so its history number i is this one.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from itertools import count, repeat

import simpy
from simpy.events import EventPriority

from rotawatt.model.system.history import Interruption, SystemEvent, SystemHistory
from rotawatt.model.system.system import Supply, crews_of, horizons
from rotawatt.model.system.ties import TIE, after
from rotawatt.model.values import limits
from rotawatt.processes.events import FAILURE, Alarm, Mailbox, Steps

Draw = Callable[[int, int], tuple[float, float]]
"""Given an element's number and n: its n-th draw, as a uniform one and as an exponential one."""
ConverterTimes = Callable[[int], Iterator[float]]
"""Given the number of an element that is a converter: its lives or, if it recovers, its outages' starts and ends."""

_SETTLE = EventPriority(8)  # after every element's event of an instant


class _Changed:
    """The one message here: what the receiver waits for has changed, so it must look again."""


def _towards(env: simpy.Environment, time: float) -> float:
    """`time`, or a stop on the way to it. SimPy adds a delay to the clock, which is exact only from half way on."""
    return time if env.now >= time / 2 else 0.75 * time


class _Part:
    """An element. Its health is sound, hidden or failed, and its duty on, standby or starting."""

    def __init__(self, site: "_Site", number: int, name: str, draw: Draw, converter_times: ConverterTimes) -> None:
        self.site, self.number, self.name = site, number, name
        self.spec = spec = site.supply.elements[name]
        self._draws, self._converter_times = map(draw, repeat(number), count()), converter_times(number)
        self._mailbox = Mailbox(site.env, FAILURE)
        self._crewed = site.crews.few and spec.repaired
        self._left = 0.0  # of its life, while it rests
        self._renew(first=True)
        self.note("start")
        site.env.process(self._live())

    @property
    def up(self) -> bool:
        return self.health == "sound" and self.duty == "on"

    @property
    def usable(self) -> bool:
        """Whether it works, or is a standby source that nobody knows to have failed."""
        return self.health == "sound" or (self.health == "hidden" and self.duty != "on")

    def call(self) -> None:
        now, (shortest, longest) = self.site.env.now, self.spec.transfer_time or (0.0, 0.0)
        self.duty = "starting"
        self._arrival = now + (shortest + ((longest - shortest) * self._chance() if longest > shortest else 0.0))
        if self._rests:
            self._change = now + self._left
        self.note("call")
        self._mailbox.put(_Changed())

    def release(self) -> None:
        self._rest()
        self.note("release")
        self._mailbox.put(_Changed())

    def start_repair(self) -> None:
        share = self._wait() if self.spec.repair == "exponential" else 1
        self._change = self.site.env.now + self.spec.repair_time * share

    def get_crew(self, waited: bool) -> None:
        self.start_repair()
        if waited:
            self.note("repair_start")
        self._mailbox.put(_Changed())

    def _live(self) -> Steps:
        env = self.site.env
        while True:
            while env.now < (due := min(self._change, self._arrival)):
                yield self._mailbox.get(_towards(env, due))
            if after(self._change, self._arrival):
                self._come_in()
            elif self.health == "sound":
                self._fail()
            elif self.health == "hidden":
                self._report("found", "inspection")
            else:
                if self._crewed:
                    self.site.crews.free += 1
                self._renew(first=False)
                self.note("repair")
            self.site.stir()

    def _come_in(self) -> None:
        if self.health == "hidden":
            self._report("found", "call")
        elif self._happens(self.spec.transfer_probability):
            self.duty, self._arrival = "on", math.inf
            self.note("transfer")
        else:
            self._report("failure", "transfer")

    def _fail(self) -> None:
        cause = "standby" if self._rests and self.duty == "standby" else self._cause
        if self.spec.recovers:
            self._report("failure", cause)
            self._change = next(self._converter_times)
        elif self._happens(self.spec.detection):
            self._report("failure", cause)
        else:
            period = self.spec.inspection_period
            self.health, self._change = "hidden", (math.floor(self.site.env.now * (1 + TIE) / period) + 1) * period
            self.note("hidden_failure", cause)

    def _report(self, event: str, cause: str) -> None:
        """Its failure has become known."""
        self.health, self._change, self._arrival = "failed", math.inf, math.inf
        self.duty = "standby" if self.spec.standby else "on"
        self.note(event, cause)
        if self._crewed:
            self.site.crews.ask(self)
        else:
            self.start_repair()

    def _renew(self, first: bool) -> None:
        spec, lives = self.spec, [(math.inf, "")]
        if spec.converter:
            lives.append((next(self._converter_times), "converter"))
        if spec.failure_probability and self._chance() < spec.failure_probability:
            lives.append((0.0, "from_the_start"))
        if spec.failure_rate:
            lives.append((1 / spec.failure_rate * self._wait(), "random"))
        if wear := spec.weibull:
            age = wear.age if first else 0.0
            hazard = (age / wear.life) ** wear.shape + self._wait()
            lives.append((max(0.0, wear.life * hazard ** (1 / wear.shape) - age), "wear"))
        life, self._cause = min(lives)
        self.health, self.duty, self._arrival = "sound", "on", math.inf
        self._change = life if spec.recovers else self.site.env.now + life
        if spec.standby:
            self._rest()

    def _rest(self) -> None:
        now, rate = self.site.env.now, self.spec.standby_rate
        self.duty, self._arrival = "standby", math.inf
        if self._rests:
            self._left, self._change = self._change - now, now + self._wait() / rate if rate else math.inf

    @property
    def _rests(self) -> bool:
        """Whether its life stands still while it waits."""
        return self.spec.standby_rate is not None and self.health == "sound"

    def _wait(self) -> float:
        return next(self._draws)[1]

    def _chance(self) -> float:
        return next(self._draws)[0]

    def _happens(self, probability: float) -> bool:
        return probability == 1 or self._chance() < probability

    def note(self, event: str, cause: str = "") -> None:
        self.site.note(self.name, event, cause, self.duty if self.health == "sound" else self.health)


class _Crews:
    """The repair crews. They take the line in order, and the failures of one instant in the file's order."""

    def __init__(self, supply: Supply) -> None:
        crews = crews_of(supply)
        self.few, self.free = crews is not None, crews or 0
        self._line: deque[_Part] = deque()
        self._new: list[_Part] = []

    def ask(self, part: _Part) -> None:
        self._new.append(part)

    def assign(self) -> None:
        """Start the repairs that have a crew, once the events of an instant are over."""
        new, self._new = sorted(self._new, key=lambda part: part.number), []
        self._line += new
        while self.free and self._line:
            self.free -= 1
            part = self._line.popleft()
            part.get_crew(waited=part not in new)
        for part in new:
            if part in self._line:
                part.note("wait_for_crew")


class _Site:
    """The elements together: their trace, and the process that watches them."""

    def __init__(self, supply: Supply, draw: Draw, converter_times: ConverterTimes) -> None:
        self.env, self.supply = simpy.Environment(), supply
        self._mailbox, self._listening = Mailbox(self.env, _SETTLE), False
        self._stirs = 0
        self.crews = _Crews(supply)
        self.events: list[SystemEvent] = []
        self.interruptions: list[Interruption] = []
        self._parts = [_Part(self, number, name, draw, converter_times) for number, name in enumerate(supply.elements)]
        self._standbys = [part for part in self._parts if part.spec.standby]

    def note(self, element: str, event: str, cause: str, state: str) -> None:
        self.events.append(SystemEvent(self.env.now, element, event, cause, state))
        limits.require(len(self.events), limits.TRACE_ROWS, "trace rows", "shorten the mission")

    def stir(self) -> None:
        """Say that an element has changed. One message does for all the changes of an instant."""
        self._stirs += 1
        if self._listening:
            self._listening = False
            self._mailbox.put(_Changed())

    def watch(self) -> Steps:
        """Judge the supply after each instant, to the mission's end and on until an open interruption is judged."""
        duration, gap = horizons(self.supply)[0], self.supply.mission.tolerated_gap
        since, judged = None, False
        while True:
            yield from self._settle()
            now, works = self.env.now, self._works({part for part in self._parts if part.up})
            if since is None and not works:
                since, judged = now, False
                self.note("", "interruption", "", "down")
            elif since is not None and works:
                self.interruptions.append(Interruption(since, now, judged))
                self.note("", "restoration", "", "up")
                since = None
            if since is not None and not judged and not after(since + gap, now):
                judged = True
                self.note("", "system_failure", "", "down")
            deadline = since + gap if since is not None and not judged else duration
            if not after(deadline, now):
                break
            self._listening = True
            yield self._mailbox.get(_towards(self.env, deadline))
            self._listening = False
        if since is not None:
            self.interruptions.append(Interruption(since, now, judged))
        self.note("", "mission_end", "", "up" if since is None else "down")

    def _settle(self) -> Steps:
        """Wait until nothing more happens at this instant, sending out crews and standby sources meanwhile."""
        yield from self._rest_of_the_instant()
        while True:
            stirs = self._stirs
            self.crews.assign()
            self._dispatch()
            yield from self._rest_of_the_instant()
            if self._stirs == stirs:
                return

    def _rest_of_the_instant(self) -> Steps:
        yield Alarm(self.env, self.env.now, _SETTLE)
        while not after(self.env.peek(), self.env.now):
            yield Alarm(self.env, self.env.peek(), _SETTLE)

    def _dispatch(self) -> None:
        wanted = self._wanted() if self._standbys else set()
        for part in self._standbys:
            if part in wanted and part.duty == "standby":
                part.call()
        changing = any(part in wanted and part.duty == "starting" for part in self._standbys)
        for part in self._standbys:
            if part not in wanted and (part.duty == "starting" or (part.up and not changing)):
                part.release()

    def _wanted(self) -> set[_Part]:
        """The elements that work, and the standby sources that should."""
        usable = {part for part in self._parts if part.usable}
        word, covered = _word(usable), self.supply.covered
        wanted = {part for part in usable if all(path & ~word for path in covered.get(part.name, ()))}
        saveable = self._works(wanted)
        for part in reversed(self._standbys):
            spared = self._works(wanted - {part}) if saveable else part.duty == "standby"
            if spared and part.name not in covered:
                wanted.discard(part)
        return wanted

    def _works(self, up: set[_Part]) -> bool:
        return self.supply.structure.works(_word(up))


def _word(parts: set[_Part]) -> int:
    return sum(1 << part.number for part in parts)


def replay(supply: Supply, seed: int, run: int, draw: Draw, converter_times: ConverterTimes) -> SystemHistory:
    """The history that these draws make, labelled with its `seed` and `run`."""
    site = _Site(supply, draw, converter_times)
    site.env.run(site.env.process(site.watch()))
    return SystemHistory(supply, seed, run, site.env.now, site.events, site.interruptions)
