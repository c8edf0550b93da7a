"""A system's sampled figures: plain histories, branching ones, and the choice between them."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from rotawatt.model import effort
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.sampling import Sampling, round_count
from rotawatt.model.figures.summary import counted
from rotawatt.model.system.result import SystemResult
from rotawatt.model.system.system import Supply, horizons, over
from rotawatt.model.system.tally import SystemTally
from rotawatt.model.system.weighted import DOWNTIME, WeightedTally
from rotawatt.model.values import limits
from rotawatt.model.values.errors import LimitError
from rotawatt.solvers.chunks import Gathered, gather
from rotawatt.solvers.system.diagram import Diagram
from rotawatt.solvers.system.exact import ever_down
from rotawatt.solvers.system.fast import Histories
from rotawatt.solvers.system.rare import BranchingHistories, step_cost
from rotawatt.studies.system.combining import bunched, under
from rotawatt.studies.system.converters import SolvedConverters
from rotawatt.studies.system.outages import share_of_firsts

_ROUGH = 0.05
_TRIALS = 16  # histories that show how far off the first failure is
_TRIAL_EVENTS = 5_000_000
_TRIAL_HISTORIES = 2**62  # the number of the first, so that no trial is part of a run


class Plan(NamedTuple):
    """A job, the histories in its run and those in a chunk."""

    job: Histories
    runs: int
    chunk: int


class Scarcity(NamedTuple):
    """What plain histories show too seldom."""

    failures: bool
    downtime: bool


def plan(system: Supply, sampling: Sampling) -> Plan:
    """The plain run that `sampling` asks for. By default it takes seconds."""
    each = events(system, max(horizons(system)))
    limits.require(each, limits.SYSTEM_EVENTS_PER_HISTORY, "events in each history", "shorten the mission")
    job = Histories.of(system, sampling.seed)
    work = each * _event_cost(job) + job.converters.cost()
    runs = sampling.runs or round_count(min(1e9, 3e9 / work) if sampling.precision else min(1e6, max(100, 1e8 / work)))
    limits.require(runs * each, limits.SYSTEM_EVENTS_PER_RUN, "events in this run", "ask for fewer histories")
    return Plan(job, runs, round_count(min(2000 if job.converters.elements else 50_000, max(2e6 / work, 1))))


def events(system: Supply, horizon: float) -> float:
    """Roughly how many events a history has up to `horizon`, its elements' first draws among them."""
    count = 2.0
    for element in system.elements.values():
        wear = element.weibull
        rate = (element.failure_rate or 0) + (element.standby_rate or 0) + (1 / wear.life if wear else 0)
        if element.converter and not element.comes_back:
            rate += 1 / effort.channel_life(element.converter)
        count += 1 + (2 * horizon / (1 / rate + element.repair_time) if rate else 0)
        if element.repaired and (chance := element.failure_probability):
            count += 2 * min(horizon / element.repair_time, chance / max(1e-300, 1 - chance))
    return count


def scarcity(system: Supply) -> Scarcity:
    """What a trial of a twentieth of a default run sees too little of. It is the same for every seed."""
    job, runs, chunk = plan(system, Sampling())
    most, tally = max(runs // 20, min(runs, 200)), job(_TRIAL_HISTORIES, min(chunk, 100))
    while True:
        down, done = tally.unavailability(system), tally.lives.runs
        found = Scarcity(tally.lives.failed < min(50, 0.05 * most), down is None or down.precision > 0.3)
        if done >= most or not any(found):
            return found
        tally += job(_TRIAL_HISTORIES + done, min(chunk, 2 * done, most - done))


def plain(system: Supply, sampling: Sampling, mission_only: bool) -> SystemResult:
    """The fast method's figures."""
    job, runs, chunk = plan(system, sampling)
    timed = system.mission.duration is not None
    if timed and not mission_only:
        job = _following(job, system, runs)
    done = gather(job, sampling, runs=runs, chunk=chunk, precision=_precision, threads=True)
    result = replace(done.total.result(system, sampling.seed), partial=done.partial).noted(*done.notes)
    if result.mttf and (followed := done.total.first_failures.count) < done.total.lives.runs:
        return result.detailed(f"The mean time to first failure is from the first {counted(followed, 'history')}.")
    if timed and not result.mttf:
        if runs < 2:
            why = "There are too few histories"
        elif mission_only or any(element.comes_back for element in system.elements.values()):
            why = "Histories end with the mission"
        else:
            why = "The first failure is too far off, or may never come"
        return result.detailed(f"{why}, so there is no mean time to first failure.")
    return result


def briefly(system: Supply, sampling: Sampling) -> Sampling:
    """The settings for a plain run beside a branching one: by default a tenth of a run on its own."""
    runs = without_precision(sampling).runs or max(100, plan(system, Sampling()).runs // 10)
    return replace(sampling, runs=runs, precision=None)


def without_precision(sampling: Sampling) -> Sampling:
    """The settings for a second run, which gives other figures than the unreliability."""
    return replace(sampling, runs=None if sampling.precision else sampling.runs, precision=None)


def branching(
    system: Supply,
    end: float,
    sampling: Sampling,
    converters: SolvedConverters,
    diagram: Diagram | None,
    known: Estimate | None = None,
) -> SystemResult:
    """The rare method's figures over a mission of `end`, helped by the mean interruptions if those are `known`."""
    steps = events(system, end) * step_cost(system)
    limits.require(steps, limits.BRANCHING_STEPS, "steps in each branching history", "use --method fast")
    laws, spreads = converters.laws(end)
    stretched = over(system, end)
    job = BranchingHistories.tuned(stretched, laws, diagram, sampling.seed, max(500, sampling.runs or math.inf))
    done = _gather_branching(job, sampling, known)
    result = replace(done.total.result(stretched, sampling.seed, known), partial=done.partial)
    solved = converters.drawn_from(end)
    firsts = {name: share_of_firsts(one) for name, one in solved.items() if system.elements[name].recovers}
    result = bunched(converters.widened(result, spreads), firsts).noted(*done.notes)
    ceilings = {name: one.unreliability.high for name, one in solved.items()}
    return under(result, ever_down(stretched, diagram, ceilings)) if diagram else result


def _gather_branching(job: BranchingHistories, sampling: Sampling, known: Estimate | None) -> Gathered[WeightedTally]:
    """By default a run takes a second or two, and up to five times that while its figures are rough."""
    usual, chunk = round_count(min(1e5, max(200, 1e7 / job.work))), round_count(min(10_000, 1e6 / job.work))
    runs = sampling.runs or (round_count(min(1e8, max(1000, 2e9 / job.work))) if sampling.precision else 5 * usual)
    limits.require(runs * job.work, limits.SYSTEM_EVENTS_PER_RUN, "steps in this run", "ask for fewer histories")
    run = partial(gather, job, runs=runs, chunk=chunk, threads=True)
    if sampling.runs or sampling.precision:
        return run(sampling, precision=lambda tally: tally.precision(known))

    def roughest(tally: WeightedTally) -> float:
        if tally.columns.count < usual:
            return math.inf
        return tally.precision(known) if known else max(tally.precision(), tally.mean(DOWNTIME).precision)

    done = run(replace(sampling, precision=_ROUGH), precision=roughest)
    return done if done.partial else replace(done, notes=())


def _event_cost(job: Histories) -> float:
    """The work of one event, where that of a small system without standby sources is 1."""
    standbys = len(job.plant.standby.sources)
    cost = (3 if job.plant.logic.gates.size else 1) * (1 + standbys) + (len(job.plant.parts) / 10 if standbys else 0)
    return float(cost)


def _following(job: Histories, system: Supply, runs: int) -> Histories:
    """`job`, with as many histories followed to their first failure as a trial shows to be affordable."""
    if any(element.comes_back for element in system.elements.values()):
        return job
    try:
        cost = _event_cost(job) + job.converters.cost(endless=True)
        # Converter lives are drawn ahead, and their limit must stay far beyond what a history needs.
        mean_limit = limits.CONVERTER_RENEWALS / 10 if job.converters.elements else _TRIAL_EVENTS / cost
        needed = replace(job, followed=_TRIALS, most_events=int(8 * mean_limit)).events_to_failure(_TRIALS)
    except LimitError:
        return job
    within = events(system, max(horizons(system)))
    if needed - within > mean_limit:
        return job
    affordable = max(_TRIALS, max(5e7 / cost, runs * within) / max(1.0, needed - within))
    return replace(job, followed=min(runs, round_count(affordable)), most_events=int(10_000 + 200 * needed))


def _precision(tally: SystemTally) -> float:
    return tally.lives.unreliability().precision
