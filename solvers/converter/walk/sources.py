"""From a scenario to a world's sources of chance, their exposures, and the clocks that those follow."""

import math
import zlib
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rotawatt.model import laws
from rotawatt.model.modes import Mode, loss_causes, mode_table
from rotawatt.model.scenario import Scenario
from rotawatt.model.stress import UNSTRESSED, StressLaw, heat_factor, law_of
from rotawatt.model.values import limits
from rotawatt.solvers.converter.walk import world
from rotawatt.solvers.converter.walk.tables import Tables
from rotawatt.solvers.converter.walk.world import HEAT, SHARED_STRESS, STOPPED, STRESS, TIME, Law, World
from rotawatt.solvers.draws import tabulate
from rotawatt.solvers.records import array

_FEWER = "use --method des, or fewer channels or modes"
_SELDOM = 0.2  # of the rate of a channel that is on. The strikes that are ignored then cost little.


class Pace(NamedTuple):
    """A `world.Pace`. Equal ones share a clock."""

    follows: int
    law: StressLaw = UNSTRESSED
    heating: float = 0.0
    channel: int = 0
    factor: float = 1.0


class Chance(NamedTuple):
    """A source. Its `name` picks its random numbers, so that they are common to all scenarios that have it."""

    name: str
    law: laws.Law
    strikes: int
    number: int = 0
    mode: int = 0
    ageing: bool = False
    outage_time: float = 0.0


class Sources:
    """Lays them out in a world, in the order that `world.Constants` gives."""

    def __init__(self, w: World, tables: Tables) -> None:
        self._w = w
        self._tables = tables
        self._clocks: dict[Pace, int] = {}
        self._knots: dict[tuple[float, ...], int] = {}
        self._roots: list[float] = []
        w.clocks = TIME + 1

    def clock(self, pace: Pace) -> int:
        heats = pace.law.activation or pace.law.halving
        if not heats:
            pace = pace._replace(law=pace.law._replace(reference=UNSTRESSED.reference), heating=0.0)
        if pace.follows == STRESS and pace.law == UNSTRESSED:
            pace = Pace(HEAT, factor=pace.factor)
        if pace.factor == 0:
            return STOPPED
        if pace.follows == HEAT and not heats and pace.factor == 1:
            return TIME
        if pace not in self._clocks:
            w = self._w
            limits.require(w.clocks + 1, limits.FAST_CLOCKS, "different stresses on the channels' modes", _FEWER)
            record = w.pace[w.clocks]
            record.independent, record.activation, record.halving, record.reference = pace.law
            record.follows, _, record.heating, record.channel, record.factor = pace
            self._clocks[pace] = w.clocks
            w.clocks += 1
        return self._clocks[pace]

    def set_law(self, record: Law, law: laws.Law) -> None:
        if law.knots not in self._knots:
            self._knots[law.knots] = self._tables.add(law.knots)
        record.scale = law.scale
        record.power = law.shape
        record.rate = 1 / law.scale if law.shape == 1 and not law.knots else 0.0
        record.knots = self._knots[law.knots]
        record.knots_end = record.knots + len(law.knots)
        if law.shape not in (1, *self._roots) and len(self._roots) < world.ROOTS:
            tabulate(self._w.roots[len(self._roots)], law.shape)
            self._roots.append(law.shape)
        record.root = self._roots.index(law.shape) if law.shape in self._roots else world.NONE

    def add(
        self, chances: Sequence[Chance], on: int = STOPPED, off: int = STOPPED, per_start: float = 0.0, age: float = 0.0
    ) -> int:
        """An exposure that these sources share. At time 0 it is `age`, and is off unless its channel is on."""
        w = self._w
        limits.require(max(w.sources + len(chances), w.exposures + 1), limits.FAST_SOURCES, "ways to fail", _FEWER)
        x = w.first_exposure[w.exposures]
        x.offset = age
        x.limit = math.inf
        x.on_clock = on
        x.clock = x.off_clock = off
        x.per_start = per_start
        x.sources = w.sources
        for chance in chances:
            if chance.law.scale < math.inf:
                source = w.source[w.sources]
                self.set_law(source, chance.law)
                source.stream = zlib.crc32(chance.name.encode()) // 2 << 32 ^ chance.number << 52
                source.survived = chance.law.hazard(age)
                source.exposure = w.exposures
                source.leads = w.sources == x.sources
                for field in Chance._fields[2:]:
                    setattr(source, field, getattr(chance, field))
                w.sources += 1
        x.sources_end = w.sources
        w.exposures += 1
        return int(w.exposures) - 1

    def add_trial(self, which: int, name: str, probability: float, number: int = 0) -> None:
        """A Bernoulli trial. One that is certain either way is no source."""
        self._w.risk[which] = -math.log1p(-probability) if probability < 1 else math.inf
        if 0 < probability < 1:
            self._w.trial[which] = self.add([Chance(name, laws.Law(1.0), world.TRIAL, number, which)])


def thinned_modes(scenario: Scenario) -> dict[int, float]:
    """By row, the rates of the modes that `add_spares` may take: constant, alike, of spares alone, and seldom."""
    seldom = _SELDOM * min(scenario.failure_rates)
    return {
        row: 1 / mode.laws[0].scale
        for row, mode in enumerate(mode_table(scenario))
        if (mode.ageing, mode.while_on, mode.while_off, mode.per_start, mode.stress) == (False, 0, 1, 0, UNSTRESSED)
        and len(set(mode.laws)) == 1
        and 1 / mode.laws[0].scale < seldom
    }


def add_spares(w: World, sources: Sources, thinned: Mapping[int, float]) -> None:
    """Thinning (Lewis and Shedler, 1979): one source strikes any place at random, and is ignored where no spare is.

    That saves an exposure for each channel, which every switching would have to keep up.
    """
    for row, rate in thinned.items():
        sources.add([Chance("any spare", laws.Law.constant(rate * w.channels), world.ANY_SPARE, mode=row)], off=TIME)


def add_channels(w: World, sources: Sources, scenario: Scenario, thinned: Container[int]) -> None:
    """Modes that bear the same share an exposure. Beta splits a constant mode into the channel's own and a shock."""
    modes = [_at_steady_heat(mode, scenario) for mode in mode_table(scenario)]
    limits.require(len(modes), limits.FAST_MODES, "modes", _FEWER)
    beta = scenario.common_cause.beta
    groups: dict[tuple[int, Mode], list[int]] = {}
    for row, mode in enumerate(modes):
        if row in thinned:
            continue
        shared = 0.0 if mode.ageing else beta * mode.while_on
        bare = mode._replace(name="", laws=(), ageing=False)
        groups.setdefault((STRESS, bare._replace(while_on=mode.while_on - shared)), []).append(row)
        if shared:
            groups.setdefault((SHARED_STRESS, bare._replace(while_on=shared, while_off=0.0)), []).append(row)
    w.kinds = len(groups)
    w.first_resting = sum(not alike.while_off for _, alike in groups)
    for j, age in enumerate(scenario.ages):
        for (follows, alike), rows in sorted(groups.items(), key=lambda group: group[0][1].while_off > 0):
            on = Pace(follows, alike.stress, alike.self_heatings[j], j * w.imbalanced, alike.while_on)
            off = Pace(HEAT, alike.stress._replace(independent=1.0), factor=alike.while_off)
            strikes = world.CHANNEL if follows == STRESS else world.SHOCK
            chances = [_chance(modes[row], row, strikes, j) for row in rows]
            x = w.first_exposure[sources.add(chances, sources.clock(on), sources.clock(off), alike.per_start, age)]
            x.clock = x.on_clock if w.first_channel[j].working else x.off_clock
    w.worn_by_starts = any(mode.per_start for mode in modes)
    w.causes = len(loss_causes(scenario))


def _at_steady_heat(mode: Mode, scenario: Scenario) -> Mode:
    """Where a mode's temperature never changes, its heat factor goes into its laws, so that more modes bear the same.

    A first age is in the hours of the laws as given, so it rules that out.
    """
    channel = scenario.channel
    if scenario.profile.ambient or any(mode.self_heatings) or channel.imbalance_heating or any(scenario.ages):
        return mode
    heat = heat_factor(mode.stress, channel.ambient)
    if not 1e-100 < heat < 1e100:
        return mode
    quicker = {law: replace(law, scale=law.scale / heat) for law in set(mode.laws)}
    stress = UNSTRESSED._replace(independent=mode.stress.independent)
    return mode._replace(
        laws=tuple(map(quicker.__getitem__, mode.laws)), stress=stress, per_start=mode.per_start / heat
    )


def _chance(mode: Mode, row: int, strikes: int, j: int) -> Chance:
    return Chance(f"{strikes} {mode.name}", mode.laws[j], strikes, j, row, mode.ageing)


def add_control(w: World, sources: Sources, scenario: Scenario) -> None:
    control = scenario.control
    w.first_unit = w.exposures
    w.unit_size = control.channels_per_unit
    w.units = len(scenario.units)
    for k in range(w.units):
        heat = sources.clock(Pace(HEAT, law_of(scenario.channel)._replace(independent=1.0)))
        sources.add([Chance("unit", laws.Law.constant(control.unit_rate), world.UNIT, k)], on=heat)
    w.node = sources.add([Chance("node", laws.Law.constant(control.central_rate), world.NODE)], off=TIME)
    w.node_outage = control.central_failure == "outage"


def add_feeds(w: World, sources: Sources, scenario: Scenario) -> None:
    """The kinds of outage of one mains compete, so they share an exposure. The common mains comes after the feeds."""
    feeds = list(scenario.supplies.values())
    limits.require(len(feeds), limits.FAST_FEEDS, "feeds", "use --method des")
    w.feeds = len(feeds)
    for f, mains in enumerate([*feeds, scenario.mains] if feeds else []):
        name = "mains" if f < len(feeds) else "common mains"
        outages = [
            Chance(f"{name} {kind}", laws.Law.constant(rate), world.MAINS, f, min(kind, 100), outage_time=hours)
            for kind, (rate, hours) in enumerate(mains.kinds if mains else ())
        ]
        w.supply[f].mains = sources.add(outages, off=TIME)
        w.supply[f].generator = world.NONE
    for f, feed in enumerate(feeds):
        if generator := feed.generator:
            run = Chance("generator", generator.running_law, world.GENERATOR, f)
            w.supply[f].generator = sources.add([run])
            w.supply[f].start_time = generator.start_time
            w.supply[f].fuel = generator.fuel


def add_trials(w: World, sources: Sources, scenario: Scenario) -> None:
    w.first_trial = w.exposures
    sources.add_trial(world.SWITCH_ON, "switch on", scenario.switching.on_failure)
    sources.add_trial(world.SWITCH_OFF, "switch off", scenario.switching.off_failure)
    sources.add_trial(world.BUS_FAULT, "bus fault", scenario.common_cause.bus_fault)
    sources.add_trial(world.UNSEEN, "unseen", 1 - scenario.maintenance.detection)
    sources.add_trial(world.DROPOUT, "dropout", scenario.dropout)
    sources.add_trial(world.EMPTY_BATTERY, "empty battery", scenario.battery.on_failure if scenario.battery else 0.0)
    for f, feed in enumerate(scenario.supplies.values()):
        if feed.generator:
            sources.add_trial(world.FIRST_GENERATOR + f, "generator start", feed.generator.on_failure, f)


def set_ranges(w: World) -> None:
    """For each clock, a range that holds all the exposures that may follow it."""
    timed = array(w.first_exposure)[: w.first_trial]
    for c in range(TIME, w.clocks):
        # The sources from the node on follow the time, whenever they follow any clock.
        others = (c == TIME) & (np.arange(len(timed)) >= w.node) & (timed["sources"] < timed["sources_end"])
        found = np.flatnonzero((timed["on_clock"] == c) | (timed["off_clock"] == c) | others)
        if len(found):
            w.pace[c].exposures = found[0]
            w.pace[c].exposures_end = found[-1] + 1
            w.pace[c].exposures_step = np.gcd.reduce(found - found[0]) or 1
