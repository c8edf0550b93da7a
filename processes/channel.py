"""A power channel: a process that owns its exposure, obeys switching orders and times its own failure."""

import math

from rotawatt.model.history import Account
from rotawatt.model.laws import Law, age_at
from rotawatt.model.service import BUS_FAULT
from rotawatt.processes.blueprint import Burden
from rotawatt.processes.events import FAILURE, Mailbox, Steps
from rotawatt.processes.messages import NOTED, STOP, SWITCH_OFF, SWITCH_ON, Failed
from rotawatt.processes.site import Site

ON, OFF, DARK = "on", "off", "dark"  # where the control node has it
HIDDEN, UNSEEN, FAILED = "hidden", "unseen", "failed"  # a fault: unknown in a spare, unknown while on, and known


class Channel:
    """One physical channel, until its failure is known or it is replaced.

    At birth it draws, for each mode, the exposure at which that mode strikes. After each order it settles its
    account and works out anew when it will fail. A fault that nobody knows of stops no account, as the control node
    must not see it there.
    """

    def __init__(self, site: Site, number: int, place: str, burden: Burden, replacing: "Channel | None" = None) -> None:
        self.number = number
        self.place = place
        self.fault = self._cause = ""
        self.burden = burden
        self.starts = self._stops = 0
        self.started = -math.inf  # when it was last switched on
        self.hours_on = self.hours_unseen = self._stress_hours = 0.0
        self._site = site
        self._env = site.env
        self._laws = site.blueprint.laws[number - 1]
        self._before = replacing.summary() if replacing else None
        self._earlier_starts = replacing.all_starts if replacing else 0
        self._first_age = 0.0 if replacing else site.blueprint.ages[number - 1]
        self._exposures = [self._first_age] * len(self._laws)
        self._lives = self._drawn_lives(site.blueprint.survived[0 if replacing else number])
        self._paces = burden.on if place == ON else burden.off if place == OFF else ()
        self._since = site.env.now
        self.orders = Mailbox(site.env, FAILURE, site.never)
        site.launch(self._live(), self.orders)

    @property
    def state(self) -> str:
        return self.fault or self.place

    @property
    def all_starts(self) -> int:
        """With those of the channels that had its number before."""
        return self._earlier_starts + self.starts

    @property
    def hours_run(self) -> float:
        """The hours in the working queue, with those from before time 0, as of the last `account`."""
        return self._first_age + self.hours_on + self.hours_unseen

    @property
    def wear(self) -> float:
        """The sum of the cumulative hazards of its ageing modes, as of the last `account`."""
        return sum(self._laws[row].hazard(self._exposures[row]) for row in self._site.blueprint.ageing)

    def summary(self) -> Account:
        """What the channels of this number have been through, as of the last `account`."""
        ageing = self._site.blueprint.ageing
        before = self._before or Account(self.number, "", 0.0, 0, 0.0, 0, "")
        return Account(
            channel=self.number,
            state=self.state,
            hours_on=before.hours_on + self.hours_on,
            switchings=before.switchings + self.starts + self._stops,
            age=self._exposures[ageing[0]] if ageing else self._first_age + self._stress_hours,
            failures=before.failures + bool(self.fault),
            cause=self._cause or before.cause,
        )

    def account(self) -> None:
        """Bring the exposures and the hours up to the present."""
        now = self._env.now
        elapsed = now - self._since
        self._since = now
        for row, pace in self._paces:
            self._exposures[row] += elapsed * pace
        if self.place == ON:
            if not self.fault:
                self.hours_on += elapsed
                self._stress_hours += elapsed * self.burden.stress
            elif self.fault == UNSEEN:
                self.hours_unseen += elapsed

    def bear(self, burden: Burden) -> None:
        """Its load or its temperature has changed."""
        if self.place == ON:
            felt = burden.on != self._paces or burden.stress != self.burden.stress
        else:
            felt = self.place == OFF and burden.off != self._paces
        if felt:
            self.account()
        self.burden = burden
        if felt:
            self._reconsider()

    def set_power(self, live: bool) -> None:
        """Its feed has died, and it is dark; or is live again, and it is a spare."""
        self.account()
        self.place = OFF if live else DARK
        if self.fault == UNSEEN:
            self.fault = HIDDEN
        self._reconsider()
        self._site.note("channel", "powered" if live else "dark", channel=self.number)

    def draw_again(self) -> None:
        """Draw its lives anew, given that it has survived so far."""
        self.account()
        self._lives = self._drawn_lives(list(map(Law.hazard, self._laws, self._exposures)))
        self._reconsider()

    def be_found(self) -> None:
        """Its fault becomes known."""
        self.account()
        self.fault = FAILED
        self._paces = ()
        self._site.note("channel", "found", self._cause, self.number)

    def _drawn_lives(self, survived: list[float]) -> list[float]:
        """Given the cumulative hazard that it has `survived` under each mode."""
        lives: list[float] = []
        for law in self._laws:
            lives.append(age_at(self._site.chance.hazard() + survived[len(lives)], law.scale, law.shape, law.knots))
        return lives

    def _reconsider(self) -> None:
        if self.place == DARK or self.fault == FAILED:
            self._paces = ()
        else:
            self._paces = self.burden.on if self.place == ON else self.burden.off
        self.orders.move_deadline(self._failure_time())

    def _failure_time(self) -> float:
        """When the first mode strikes, if all stays as it is."""
        soonest = math.inf
        if not self.fault:
            for row, pace in self._paces:
                if (left := (self._lives[row] - self._exposures[row]) / pace) < soonest:
                    soonest = left
                    self._next_mode = row
        return self._since + soonest

    def _live(self) -> Steps:
        site = self._site
        risky = site.blueprint.risky_switching
        while self.fault != FAILED:
            order = yield self.orders.get(self._failure_time() if self._paces else math.inf)
            self.account()
            if order is SWITCH_ON:
                self.starts += 1
                if not (risky and self._fails_to("switch_on")):
                    self.place = ON
                    self.started = self._since
                    self._paces = self.burden.on
                    if site.trace:
                        site.note("channel", "switch_on", channel=self.number)
            elif order is SWITCH_OFF:
                self._stops += 1
                if not (risky and self._fails_to("switch_off")):
                    self.place = OFF
                    self._paces = self.burden.off
                    if site.trace:
                        site.note("channel", "switch_off", channel=self.number)
            elif order is None:
                self._fail(site.blueprint.modes[self._next_mode].name, own=True)
            elif order is STOP:
                break
            elif order.in_group and not self.fault:
                self._die(order.cause, FAILED)
            else:
                self._fail(order.cause, order.own)
        del site.mailboxes[self.orders]

    def _fails_to(self, switch: str) -> bool:
        site = self._site
        if self.fault:
            self.be_found()
        elif site.blueprint.start_ages and switch == "switch_on" and (mode := self._age_by_a_start()):
            self._die(mode, FAILED)
        elif (risk := site.blueprint.switching_risks[switch]) and site.happens(risk, switch, self.number):
            self._die(switch, FAILED)
        return self.fault == FAILED

    def _age_by_a_start(self) -> str:
        """The name of the mode that this wears out, if any."""
        site = self._site
        worn = ""
        for row, hours in site.blueprint.start_ages:
            self._exposures[row] += hours
            if self._exposures[row] >= self._lives[row] and not worn:
                worn = site.blueprint.modes[row].name
        return site.chance.worn_at_start(worn, site.time, self.number)

    def _fail(self, cause: str, own: bool) -> None:
        """Fail alone, by a mode of its `own` or from outside, and tell the control node what it can see of that."""
        site = self._site
        blueprint = site.blueprint
        own_while_on = own and self.place == ON
        if self.fault:
            self.be_found()
        elif self.place == OFF and blueprint.hides:
            self._die(cause, HIDDEN)
            site.inbox.put(NOTED)
        elif own_while_on and blueprint.short_risk and site.happens(blueprint.short_risk, BUS_FAULT, self.number):
            self._die(cause, FAILED)
            site.note("channel", BUS_FAULT, channel=self.number)
            site.inbox.put(Failed((self.number,), shorted=True))
        elif own_while_on and blueprint.missed and site.happens(blueprint.missed, "unseen", self.number):
            self._die(cause, UNSEEN)
            site.inbox.put(Failed((self.number,), unseen=True))
        else:
            self._die(cause, FAILED)
            site.inbox.put(Failed((self.number,)))

    def _die(self, cause: str, fault: str) -> None:
        self.fault = fault
        self._cause = cause
        if fault == FAILED:
            self._paces = ()
        self._site.count_loss(cause)
        if self._site.trace:
            self._site.note("channel", "failure" if fault == FAILED else f"{fault}_failure", cause, self.number)
