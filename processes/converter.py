"""A converter on a SimPy environment: the processes put together."""

import logging
from collections.abc import Callable, Iterable
from typing import Any
from weakref import WeakKeyDictionary

import simpy

from rotawatt.model.events import KINDS
from rotawatt.model.figures.sampling import check_seed
from rotawatt.model.history import History
from rotawatt.model.policy import Policy, check_policy
from rotawatt.model.profile import as_demand
from rotawatt.model.scenario import Scenario
from rotawatt.model.values import units
from rotawatt.model.values.errors import InputError, expect, located, shown, suggest
from rotawatt.model.values.spec import as_celsius, bounded, checked, whole
from rotawatt.processes import outside
from rotawatt.processes.blueprint import Blueprint
from rotawatt.processes.chance import Chance
from rotawatt.processes.control import ControlNode
from rotawatt.processes.site import Site
from rotawatt.processes.surroundings import Surroundings

log = logging.getLogger("rotawatt")

_HISTORIES: WeakKeyDictionary[simpy.Environment, set[tuple[int, int]]] = WeakKeyDictionary()

_SETTABLE = ("demand", "ambient")


class Converter:
    """History number `run` of `seed`, living on your environment, whose time is in hours.

    `failed` is an event to wait on: it fires once, at the first outage, and its value is the cause. The converter
    ends there, unless it is to go on `through_outages`. It starts now, counts its own times from now, and takes no
    notice of the mission's end: run the environment for as long as you like. Converters that are to fail
    independently need a `run` each. Only `demand` and `ambient` can be assigned to.
    """

    _own: frozenset[str] = frozenset()  # the attributes that `__init__` has set, once it is over

    def __init__(
        self,
        env: simpy.Environment,
        scenario: Scenario,
        *,
        seed: int = 0,
        run: int = 0,
        policy: Policy | None = None,
        tracing: bool = True,
        through_outages: bool = False,
    ) -> None:
        expect("scenario", scenario, Scenario, "load_scenario")
        scenario.check_runnable()
        seed = check_seed(seed)
        if (seed, run) in (taken := _HISTORIES.setdefault(env, set())):
            log.warning("Two converters share seed %d and run %d, so they are not independent; vary run.", seed, run)
        taken.add((seed, run))
        self.scenario = scenario
        self.seed = seed
        self.run = run
        self.through_outages = through_outages
        self.site = Site(env, Blueprint(scenario), Chance(seed, run))
        self.control = ControlNode(self.site, check_policy(policy), through_outages)
        self.failed = self.control.watch.failed
        if tracing:
            self.site.start_trace()
            self.control.record("start")
        values = {"demand": scenario.demand_range, "ambient": scenario.ambient_range}
        self._tried = {name: (min(own), max(own)) for name, own in values.items()}  # what the scenario is known to bear
        self._own = frozenset(vars(self))

    def __setattr__(self, name: str, value: Any) -> None:
        known = name in self._own or hasattr(Converter, name)
        if name in _SETTABLE or not self._own or (type(self) is not Converter and not known):  # or a subclass's own
            super().__setattr__(name, value)
        elif known:
            raise Unassignable(f"{name}: cannot be changed on a running converter; only demand and ambient can")
        else:
            raise Unassignable(f"{name}: a converter has no such setting; {suggest(name, _SETTABLE)}")

    @property
    def working(self) -> tuple[int, ...]:
        """The working queue, head first."""
        return tuple(self.control.gear.working)

    @property
    def standby(self) -> tuple[int, ...]:
        """The standby queue, head first."""
        return tuple(self.control.gear.standby)

    @property
    def out(self) -> tuple[int, ...]:
        """The channels that are known to have failed."""
        return tuple(number for number in self.control.channels if not self.control.gear.holds(number))

    @property
    def up(self) -> bool:
        """Whether it carries the load. That is judged once all that happens in an instant is over."""
        return self.control.watch.up

    @property
    def demand(self) -> float:
        """The load, as a share of what the needed channels are rated for. Assign a value to hold it from now on.

        That overrides a profile, and assigning None gives the demand back to the scenario.
        """
        return self._surroundings().demand.value

    @demand.setter
    def demand(self, value: float | str | None) -> None:
        self._impose("demand", value, as_demand)

    @property
    def ambient(self) -> float:
        """The temperature around it in °C, which is assigned like `demand`."""
        return self._surroundings().ambient.value

    @ambient.setter
    def ambient(self, value: float | str | None) -> None:
        self._impose("ambient", value, as_celsius)

    def next(self, kind: str | Iterable[str] | None = None, channel: int | None = None) -> simpy.Event:
        """An event that fires at the converter's next event of a `kind`. Its value is that row of the trace.

        Parameters
        ----------
        kind : str or several, optional
            A value of the trace's `event` column, such as "failure", "tick" or "repair". By default, any.
        channel : int, optional
            Only an event of this channel counts.

        Notes
        -----
        It fires once the switching that the event causes is over. A process that at once waits again misses no row,
        even of the same instant. "outage" also matches the "converter_failure" that ends a converter.

        Examples
        --------
        >>> def operator(env, supply):
        ...     while True:
        ...         row = yield supply.next("failure")
        ...         supply.repair(row.channel, at=row.time + 24)
        """
        kinds = {kind} if isinstance(kind, str) or not isinstance(kind, Iterable | None) else set(kind or KINDS)
        for unknown in kinds.difference(KINDS):
            raise InputError(f"{shown(unknown)}: no such kind of event; {suggest(str(unknown), KINDS, len(KINDS))}")
        if "outage" in kinds:
            kinds.add("converter_failure")
        if channel is not None:
            channel = int(checked("the channel to wait for", channel, whole(1, self.scenario.converter.channels)))
        return (self.site.trace or self.site.start_trace(keep=False)).next(kinds, channel)

    def next_outage(self) -> simpy.Event:
        """An event that fires when the converter next goes down, or its bus drops out. Its value is the cause."""
        return self.control.watch.next("outage")

    def next_restoration(self) -> simpy.Event:
        """An event that fires when the converter next comes up. Its value is the hours that it was down."""
        if not self.through_outages:
            raise InputError("this converter ends with its first outage: build it with through_outages=True")
        return self.control.watch.next("restoration")

    def fail(self, channel: int, at: float | str | None = None) -> None:
        """Make `channel` fail now, or `at` that many hours after the converter's start, if it is sound then."""
        self.site.errand(outside.fail(self.control, *self._deed("fail", channel, at)))

    def repair(self, channel: int, at: float | str | None = None) -> None:
        """Replace `channel`, if it has failed, now or `at` that many hours after the converter's start.

        The new one needs no crew and is not from the stock. A repair that waits or is under way is called off.
        """
        if self.site.closed:
            raise InputError("this converter has ended with its first outage: build it with through_outages=True")
        self.site.errand(outside.repair(self.control, *self._deed("repair", channel, at)))

    def history(self) -> History:
        """What has happened so far."""
        return history_of(self.control, self.seed, self.run)

    def _deed(self, verb: str, channel: int, at: float | str | None) -> tuple[int, float]:
        """The checked channel, and the time on the environment's clock."""
        site = self.site
        number = int(checked(f"the channel to {verb}", channel, whole(1, self.scenario.converter.channels)))
        later = bounded(units.hours, site.time, 1e15, f"a time of {site.time:g} h or later, from the converter's start")
        return number, site.env.now if at is None else site.start + checked(f"the time to {verb}", at, later)

    def _surroundings(self) -> Surroundings:
        if self.control.surroundings is None:
            self.control.surroundings = Surroundings(self.site)
        return self.control.surroundings

    def _impose(self, name: str, given: float | str | None, check: Callable[[object], float]) -> None:
        """Hold the demand or the ambient at a value, unless the scenario would refuse that in a profile."""
        value = None if given is None else checked(name, given, check)
        low, high = self._tried[name]
        if value is not None and not low <= value <= high:
            tried = self._tried | {name: (min(low, value), max(high, value))}
            with located(f"{name} = {value:g}"):
                self.scenario.replace(profile={key: {"step": 1, "values": ends} for key, ends in tried.items()})
            self._tried.update(tried)
        self._surroundings().impose(name, value)


class Unassignable(InputError, AttributeError):
    """An assignment to a running converter that would have no effect."""


def history_of(control: ControlNode, seed: int, run: int) -> History:
    """What has happened so far to the converter of this control node."""
    site = control.site
    if site.trace is None or not site.trace.keep:
        raise InputError("this converter keeps no history: build it with tracing=True")
    events = tuple(site.trace.rows)
    end = float(events[-1].time if site.closed else site.time)
    if not site.closed:
        control.account()
    accounts = tuple(channel.summary() for channel in control.channels.values())
    kwh = control.ledger.kwh if site.scenario.efficiency else None
    return History(site.scenario, seed, run, end, events, accounts, kwh)
