"""The watch on the supply: it judges whether the converter is up, once all that happens in an instant is over."""

import math
from collections.abc import Callable

import simpy

from rotawatt.model import supply
from rotawatt.model.service import OUTAGE_CAUSES, TIMELESS_CAUSES
from rotawatt.model.stress import Conditions
from rotawatt.processes.events import VERDICT, Alarm, Steps
from rotawatt.processes.site import Site


class Ledger:
    """It adds up the hours in each of `supply.STATES`, the kWh lost, and the hours of one rating that go unserved."""

    def __init__(self, site: Site) -> None:
        self.state = supply.UP
        self.hours = [0.0] * len(supply.STATES)
        self.unserved = self.kwh = 0.0
        self._site = site
        self._since = site.env.now
        self._lacking = self._watts = 0.0

    def account(self) -> None:
        """Bring the sums up to the present."""
        now = self._site.env.now
        elapsed = now - self._since
        self._since = now
        self.hours[self.state] += elapsed
        self.unserved += self._lacking * elapsed
        self.kwh += self._watts * elapsed / 1000

    def lose(self, watts: float) -> None:
        """From now on the channels lose this much."""
        self.account()
        self._watts = watts

    def follow(self, state: int, on: int, conditions: Conditions) -> None:
        """From now on the converter is in `state`, with `on` channels on."""
        self.account()
        load = self._site.scenario.load(conditions.demand)
        self.state = state
        if state == supply.THROTTLED:
            self._lacking = supply.shortfall(on, load, self._site.blueprint.usable(conditions.ambient))
        else:
            self._lacking = load if state == supply.DOWN else 0.0


class Watch:
    """It keeps the account of outages, and fires the events that others wait for.

    `record` writes a row of the trace. `end` ends the history at its first outage; without it the history goes on.
    """

    def __init__(self, site: Site, record: Callable[[str, str], None], end: Callable[[], None] | None) -> None:
        self.up = self.calm = True  # calm: up, and with no verdict to come
        self.failed = simpy.Event(site.env)
        self.first_outage = math.inf
        self.ends_with_outage = end is not None
        self.final = self.ends_with_outage and site.blueprint.steady  # no later event of an instant can undo an outage
        self.outages: dict[str, int] = {}  # by cause
        self.cause = ""  # of the last outage
        self._site = site
        self._record = record
        self._end = end
        self._heard: list[str] = []
        self._down_since = 0.0
        self._downtime: dict[str, float] = {}  # of the outages that are over, by cause
        self._awaited: dict[str, simpy.Event] = {}

    def hours_down(self, cause: str) -> float:
        """So far, in the outages that began with `cause`."""
        lasting = not self.up and cause == self.cause
        return self._downtime.get(cause, 0.0) + (self._site.time - self._down_since if lasting else 0.0)

    def next(self, change: str) -> simpy.Event:
        """The event of the next "outage" or "restoration"."""
        return self._awaited.setdefault(change, self._site.env.event())

    def hear(self, trouble: str) -> None:
        """The control node's switching has left the converter down with this cause or, with none, up."""
        if self.final:
            self._go_down(trouble)
            return
        if not self._heard:
            self._site.errand(self._judge())
        self._heard.append(trouble)
        self.calm = False

    def _judge(self) -> Steps:
        site = self._site
        yield from site.appointment(site.env.now, VERDICT)
        heard, self._heard = self._heard, []
        down = heard[-1] not in ("", *TIMELESS_CAUSES)
        if self.up and down:
            self._go_down(max(set(heard) - {"", *TIMELESS_CAUSES}, key=OUTAGE_CAUSES.index))
        elif self.up and (dips := [dip for dip in TIMELESS_CAUSES if dip in heard]):
            self._go_down(dips[-1])
            yield Alarm(site.env, site.env.now, VERDICT)  # who waited for the outage can now wait for its end
        if not (self.up or down or site.closed or self._heard):
            self._come_up()
        self.calm = self.up and not self._heard

    def _go_down(self, cause: str) -> None:
        site = self._site
        self.up = self.calm = False
        self.cause = cause
        self._down_since = site.time
        self.outages[cause] = self.outages.get(cause, 0) + 1
        self._record("converter_failure" if self._end else "outage", cause)
        if self._end:
            self._end()
        if not self.failed.triggered:
            self.first_outage = site.time
            site.counts_losses_until = -math.inf
            self.failed.succeed(cause)
        self._announce("outage", cause)

    def _come_up(self) -> None:
        self._downtime[self.cause] = self.hours_down(self.cause)
        self.up = True
        self._record("restoration", "")
        self._announce("restoration", self._site.time - self._down_since)

    def _announce(self, change: str, value: str | float) -> None:
        if (event := self._awaited.pop(change, None)) is not None:
            event.succeed(value)
