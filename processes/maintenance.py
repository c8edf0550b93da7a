"""Maintenance: the crews are a resource, the stock is a container, and each repair, delivery and visit a process."""

import math
from itertools import count

import simpy

from rotawatt.processes.events import DELIVERY, REPAIR, TEST, VISIT, Steps
from rotawatt.processes.messages import CENTRAL_REPAIRED, TEST_SPARES, Repaired, Visit
from rotawatt.processes.site import Site
from rotawatt.processes.watch import Watch


class Maintenance:
    """Failed channels wait in line for a crew and a part, or for a visit. The control node hears when one is new."""

    def __init__(self, site: Site, watch: Watch) -> None:
        self.visits = 0
        self._site = site
        self._plan = site.scenario.maintenance
        self._repaired = site.blueprint.repaired
        self.crews = simpy.Resource(site.env, int(self._plan.crews)) if self._plan.crews < math.inf else None
        self.stock = simpy.Container(site.env, init=self._plan.stock) if self._plan.stock < math.inf else None
        self._line: set[int] = set()  # their order is that of the crews' and the stock's own queues
        self._jobs: dict[int, simpy.Process] = {}  # by channel, waiting or under way
        self._central_waits = False
        if site.blueprint.visited:
            site.errand(self._rounds())
        if site.blueprint.called_out:
            site.errand(self._call_outs(watch))

    def channel_lost(self, number: int) -> None:
        self._line.add(number)
        if self._repaired:
            job = self._job(number, self.crews) if self.crews else self._repair(number, waited=False)
            self._jobs[number] = self._site.errand(job)

    def central_lost(self) -> None:
        """The node needs neither crew nor stock."""
        if self._repaired:
            self._site.errand(self._central_job())
        else:
            self._central_waits = True

    def call_off(self, number: int) -> None:
        """Someone else renews this channel. Its crew is free at once; a part that was taken stays taken."""
        self._line.discard(number)
        if job := self._jobs.pop(number, None):
            job.interrupt()

    def _job(self, number: int, crews: simpy.Resource) -> Steps:
        with crews.request() as crew:
            if waited := not crew.triggered:
                self._site.note_aside("repair", "wait", "crew", number)
            yield crew
            yield from self._repair(number, waited)

    def _repair(self, number: int, waited: bool) -> Steps:
        site = self._site
        if self.stock is not None:
            with self.stock.get(1) as part:
                if not part.triggered:
                    waited = True
                    site.note_aside("repair", "wait", "part", number)
                yield part
            site.errand(self._delivery(self.stock))
        self._line.remove(number)
        if waited:
            site.note_aside("repair", "repair_start", channel=number)
        yield from self._work(number)
        del self._jobs[number]
        site.inbox.put(Repaired(number))

    def _central_job(self) -> Steps:
        yield from self._work(0)
        self._site.inbox.put(CENTRAL_REPAIRED)

    def _work(self, number: int) -> Steps:
        site = self._site
        law = site.blueprint.repair_law
        end = (
            site.start + site.chance.repair_end(law, site.time, number)
            if law
            else site.past_the_end(site.env.now + self._plan.repair_time)
        )
        yield from site.appointment(end, REPAIR)

    def _delivery(self, stock: simpy.Container) -> Steps:
        site = self._site
        yield from site.appointment(site.past_the_end(site.env.now + self._plan.lead_time), DELIVERY)
        site.note_aside("repair", "delivery")
        yield stock.put(1)

    def _rounds(self) -> Steps:
        for number in count(1):
            yield from self._visit(self._site.start + number * self._plan.service_period)

    def _call_outs(self, watch: Watch) -> Steps:
        """An outage brings a visit, unless one has been called already."""
        site = self._site
        while True:
            yield watch.next("outage")
            site.note_aside("repair", "call_out")
            yield from self._visit(site.env.now + self._plan.call_out)

    def _visit(self, time: float) -> Steps:
        site = self._site
        yield from site.appointment(site.past_the_end(time), VISIT)
        self.visits += 1
        line = sorted(self._line)
        for channel in line:
            self.call_off(channel)
        site.inbox.put(Visit(line, self._central_waits))
        self._central_waits = False


def tests(site: Site) -> Steps:
    """Ask the control node for a test of the spares at each multiple of the test period."""
    for number in count(1):
        yield from site.appointment(site.start + number * site.scenario.maintenance.test_period, TEST)
        site.inbox.put(TEST_SPARES)
