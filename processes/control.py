"""The central control node: a process that hears of all that happens, and orders the switching that follows."""

import math
from itertools import repeat

from rotawatt.model import supply
from rotawatt.model.policy import Policy, Reason
from rotawatt.model.service import BUS_FAULT, CENTRAL_NODE, DROPOUT, LOAD_STEP, shortage_cause
from rotawatt.model.values import limits
from rotawatt.model.values.errors import LimitError
from rotawatt.processes import messages
from rotawatt.processes.bus import Bus
from rotawatt.processes.channel import DARK, HIDDEN, OFF, UNSEEN
from rotawatt.processes.events import Steps
from rotawatt.processes.feeds import DEAD, start_feeds
from rotawatt.processes.hazards import CentralHardware
from rotawatt.processes.maintenance import Maintenance, tests
from rotawatt.processes.messages import NOTED, ROTATE, STOP, Changed, Failed, Repaired, Report, Visit
from rotawatt.processes.rotator import Rotator
from rotawatt.processes.site import Site
from rotawatt.processes.snapshot import snapshot
from rotawatt.processes.surroundings import Surroundings
from rotawatt.processes.switchgear import Switchgear
from rotawatt.processes.watch import Watch


class ControlNode:
    """It deals with one report at a time, to the end, before the clock moves on. It starts the other actors."""

    def __init__(self, site: Site, policy: Policy | None, through_outages: bool) -> None:
        scenario = site.scenario
        blueprint = site.blueprint
        self.site = site
        self.bus = Bus(site)
        self.channels = self.bus.channels
        self.watch = Watch(site, self.record, None if through_outages else self._end)
        self.ledger = self.bus.ledger
        self.maintenance = Maintenance(site, self.watch) if blueprint.maintained else None
        self.gear = Switchgear(site, self.bus, self.maintenance)
        self.feeds = start_feeds(site) if blueprint.feeds else []
        self.surroundings = Surroundings(site) if blueprint.changing else None
        self._rotator = Rotator(site, self.gear, self.bus, policy) if scenario.rotation or policy else None
        self._hardware = CentralHardware(site) if scenario.control.central_rate else None
        self._wanted = len(self.gear.working)
        self._unpowered: set[int] = set()  # the channels of the feeds that are dead
        self._shortage = ""  # the cause, while fewer channels are on than the load needs
        self._frozen = False
        if blueprint.tested:
            site.errand(tests(site))
        site.launch(self._run(), site.inbox)

    @property
    def target(self) -> int:
        """The channels wanted on. Nothing sleeps while the battery is not full."""
        if self.bus.battery and self.site.scenario.sleep and not self.bus.battery.full:
            return len(self.channels)
        return self._wanted

    def record(self, event: str = "", cause: str = "") -> None:
        """End a step of the trace, after a last row for `event`."""
        if trace := self.site.trace:
            if event:
                self.site.note("control", event, cause)
            if trace.noted:
                state = supply.DOWN if event in ("outage", "converter_failure") else self.ledger.state
                ends = event == "converter_failure"
                trace.settle(snapshot(self.site, self.gear, self.bus, self.feeds, self.target, state, ends))

    def account(self) -> None:
        """Bring the ledger and the channels' accounts up to the present."""
        self.ledger.account()
        for channel in self.channels.values():
            channel.account()

    def dismantle(self) -> None:
        """Cut the loops among the parts of a history that is over, as the garbage collector is slow to find them."""
        self.site.abandon()
        del self.watch

    def _run(self) -> Steps:
        site = self.site
        gear = self.gear
        rotator = self._rotator
        for _ in repeat(None, 10 * limits.DES_STEPS_PER_HISTORY):  # a forecast cannot foresee what a policy does
            report = yield site.inbox.get()
            if report is ROTATE and rotator:
                yield from rotator.tick(self._frozen)
                if rotator.reviews_ticks and rotator.after_tick():
                    yield from self._consult(rotator, "full_rotation")
                elif not (gear.lost or self.bus.feels_swaps or rotator.by_stress or site.trace):
                    continue
            elif report is STOP or site.closed:
                return
            elif report is not NOTED:
                yield from self._respond(report)
                if site.closed:
                    return
            while gear.lost:
                gear.lost = False
                if rotator:
                    rotator.after_loss()
                    yield from self._consult(rotator, "failure")
            self.bus.share(gear.on, len(gear.standby))
            if rotator and rotator.by_stress:
                rotator.follow_stress()
            if site.trace:
                self.record()
        raise LimitError("this history has too many ticks and failures to end; shorten it or lengthen the period")

    def _respond(self, report: Report) -> Steps:
        """Take in the news, bring the number on to the target, and tell the watch where that leaves the converter.

        A dip can drop the bus if the converter was up before it, and the spares bring it up again.
        """
        gear = self.gear
        was_up = self.ledger.state == supply.UP
        stepped = isinstance(report, Changed)
        blow = self._step_blow(report) if isinstance(report, Changed) else DROPOUT
        self._hear(report)
        if report is messages.TEST_SPARES and not self._frozen:
            self.site.note("control", "test")
            yield from gear.test()
        dip = self._feel(blow) if blow and (gear.standby or gear.unseen) and self._short() else ""
        if (target := self.target) != len(gear.working) and not self._frozen:
            yield from gear.bring_to(target, stepped and not gear.lost)
        if gear.unseen and self._short():
            dip = self._feel(dip or DROPOUT)
            if not self._frozen:
                yield from gear.bring_to(self.target, waking=False)
        short = self._short()
        shock = report is messages.SHOCK
        self._shortage = shortage_cause(self._shortage, bool(self._unpowered), shock) if short else ""
        state = self._supply() if short else supply.UP
        trouble = self._trouble(state)
        if trouble or short or not was_up:
            if not self.watch.final:
                self._keep_ledger(supply.DOWN if trouble else state)
        elif dip and self.watch.calm:
            trouble = dip if self.site.happens(self.site.blueprint.gap_risk, DROPOUT) else ""
        if trouble or not self.watch.calm:
            self.watch.hear(trouble)

    def _step_blow(self, report: Changed) -> str:
        """The cause of the dip that this step could bring; nothing if the spares can start in good time."""
        sleep = self.site.scenario.sleep
        rises = report.conditions.demand > self.bus.conditions.demand
        return LOAD_STEP if rises and not (sleep and sleep.warned) else ""

    def _feel(self, blow: str) -> str:
        """A shortage shows up the unseen failures. Gives `blow` back if nothing carries the load while spares start."""
        if self.gear.unseen:
            self.gear.find_unseen()
        return blow if self._supply() == supply.DOWN else ""

    def _short(self) -> bool:
        return len(self.gear.working) - len(self.gear.unseen) < self.bus.conditions.need

    def _supply(self) -> int:
        return supply.state(len(self.gear.on), self.bus.conditions.need, self.site.blueprint.minimum, self.bus.charge)

    def _trouble(self, state: int) -> str:
        """Why the converter is down, where its channels and battery would leave it in `state`; or nothing."""
        if self._frozen and self.site.scenario.node_outage_rate:
            return CENTRAL_NODE
        if self.bus.faults:
            return BUS_FAULT
        return self._shortage if state == supply.DOWN else ""

    def _keep_ledger(self, state: int) -> None:
        if state != self.ledger.state and state in (supply.ON_BATTERY, supply.THROTTLED):
            self.site.note("bus", supply.STATES[state])
        self.ledger.follow(state, len(self.gear.on), self.bus.conditions)

    def _hear(self, report: Report) -> None:
        gear = self.gear
        match report:
            case Failed():
                for number in report.numbers:
                    if report.unseen:
                        gear.unseen.add(number)
                    elif gear.holds(number):
                        gear.lose(number)
                if report.shorted:
                    self.bus.faults.update(report.numbers)
            case Changed():
                self.bus.meet(report.conditions)
                self._wanted = report.target
            case Repaired():
                self._renew(report.number, report.cause)
            case messages.FEEDS_CHANGED:
                self._unpowered = {number for feed in self.feeds if feed.state == DEAD for number in feed.channels}
                gear.follow_feeds(self._unpowered)
            case messages.SHOCK:
                gear.lose_all(gear.on)
            case Visit():
                self._receive(report)
            case messages.CENTRAL_FAILED:
                self._frozen = True
                self.site.note("control", "central_failure", self.site.scenario.control.central_failure)
                if self.maintenance:
                    self.maintenance.central_lost()
            case messages.CENTRAL_REPAIRED:
                self._resume("")

    def _renew(self, number: int, cause: str) -> None:
        """A new channel takes the old one's place or, if that was out, the tail of the standby queue."""
        gear = self.gear
        self.site.note("repair", "repair", cause, number)
        if gear.holds(number):
            gear.unseen.discard(number)
            self.bus.replace(number, self.channels[number].place)
            return
        if number in self._unpowered:
            gear.dark.add(number)
            self.bus.replace(number, DARK)
        else:
            gear.standby.append(number)
            self.bus.replace(number, OFF)
        if self._rotator:
            self._rotator.after_renewal()

    def _resume(self, cause: str) -> None:
        self._frozen = False
        self.site.note("repair", "central_repair", cause)
        if self._hardware:
            self._hardware.renew()

    def _receive(self, visit: Visit) -> None:
        self.site.note("repair", "visit")
        due = self.site.blueprint.due_hours
        for number, channel in self.channels.items():
            if channel.fault in (HIDDEN, UNSEEN):
                self._renew(number, channel.fault)
            elif due < math.inf and not channel.fault:
                channel.account()
                if channel.hours_run >= due:
                    self._renew(number, "replace_after")
        for number in visit.line:
            self._renew(number, "visit")
        if visit.central:
            self._resume("visit")

    def _consult(self, rotator: Rotator, reason: Reason) -> Steps:
        if rotator.consult(reason):
            self.record()
            self.site.note("control", "policy", reason)
            if not self._frozen:
                yield from rotator.begin_timetable()

    def _end(self) -> None:
        if self.site.trace:
            self.account()
        self.site.close()
