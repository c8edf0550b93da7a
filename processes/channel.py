"""A power channel: a process that owns its exposure, obeys switching orders and times its own failure."""

import math

import simpy

from rotawatt.processes.events import FAILURE, STOP, Mailbox, Steps
from rotawatt.processes.site import Report, Site

ON, OFF, HIDDEN, FAILED = "on", "off", "hidden", "failed"


class Channel:
    """One physical channel, from new until its failure is known. A repair puts a new one in its place.

    At birth it draws the age at which it fails while on, and the hours of rest that it survives. After each order
    it settles its account and works out anew when it will fail.
    """

    def __init__(self, site: Site, number: int, state: str, stress: float) -> None:
        self.number, self.state, self.stress = number, state, stress
        self.age = self.rest = self.hours_on = 0.0
        self.switchings = 0
        self.cause = ""
        self._site, self._env, self._switching = site, site.env, site.scenario.switching
        self._since = site.env.now
        channel, wear = site.scenario.channel, site.scenario.wear
        self._age_limit, self._mode = site.exponential(channel.failure_rate), "random"
        self._rest_limit = site.exponential(channel.standby_rate)
        if wear and (worn := wear.life * site.exponential(1) ** (1 / wear.shape)) < self._age_limit:
            self._age_limit, self._mode = worn, "wear"
        self.orders = Mailbox(site.env, FAILURE)
        self.process = site.env.process(self._live())

    def switch(self, state: str) -> simpy.Event:
        """Order it on or off. The reply says whether it survived."""
        reply = simpy.Event(self._env)
        self.orders.put(("switch", state, reply))
        return reply

    def bear(self, stress: float) -> None:
        """Tell it that its load has changed."""
        self.orders.put(("bear", stress))

    def strike(self, cause: str) -> None:
        """Fail it from outside."""
        self.orders.put(("fail", cause))

    def account(self) -> None:
        """Bring age, rest and hours on up to the present."""
        now = self._env.now
        elapsed, self._since = now - self._since, now
        if self.state == ON:
            self.hours_on += elapsed
            self.age += elapsed * self.stress
        elif self.state == OFF:
            self.rest += elapsed

    def _live(self) -> Steps:
        while self.state != FAILED:
            if self.state == ON:
                left = (self._age_limit - self.age) / self.stress
            else:
                left = self._rest_limit - self.rest if self.state == OFF else math.inf
            order = yield self.orders.get(self._since + left)
            self.account()
            if order is None:
                self._fail(self._mode if self.state == ON else "standby")
            elif order is STOP:
                return
            elif order[0] == "switch":
                self._switch(order[1], order[2])
            elif order[0] == "bear":
                self.stress = order[1]
            else:
                self._fail(order[1])

    def _switch(self, state: str, reply: simpy.Event) -> None:
        risk = self._switching.on_failure if state == ON else self._switching.off_failure
        self.switchings += 1
        if self.state == HIDDEN:
            self.state = FAILED
            self._note("found", self.cause)
        elif risk and self._site.uniform() < risk:
            self._die(f"switch_{state}", FAILED)
        else:
            self.state = state
            if self._site.trace:
                self._note(f"switch_{state}", "")
        reply.succeed(self.state != FAILED)

    def _fail(self, cause: str) -> None:
        with_unit = cause == "control_unit"  # the unit reports for all its channels
        if self.state == HIDDEN:
            if with_unit:
                self.state = FAILED
                self._note("found", self.cause)
            return
        unseen = self.state == OFF and not with_unit and self._site.scenario.maintenance.hidden_standby_failures
        self._die(cause, HIDDEN if unseen else FAILED)
        if not with_unit:  # the control node does not act on "hidden": it only writes the trace's row
            self._site.inbox.put(Report("hidden" if unseen else "channel", self.number))

    def _die(self, cause: str, state: str) -> None:
        self.state, self.cause = state, cause
        self._site.count_loss(cause)
        self._note("failure" if state == FAILED else "hidden_failure", cause)

    def _note(self, event: str, cause: str) -> None:
        if self._site.trace:
            self._site.trace.note("channel", self.number, event, cause)
