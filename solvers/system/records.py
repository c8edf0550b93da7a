"""What the kernels know of a system and of a history. Times are hours, and rates are per hour."""

from typing import NamedTuple

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.solvers.records import Row
from rotawatt.solvers.system.words import Logic, Words

SOUND, HIDDEN, QUEUED, KNOWN = range(4)  # an element's health; a QUEUED one waits for a crew
SERVING, WAITING, STARTING = range(3)  # its duty
NOBODY = -1


class Part:
    """An element as the system file gives it and, from `key` on, how it stands in a history."""

    mean_life: float  # 1 / failure_rate; 0 without one
    wear_life: float  # the Weibull scale; 0 without wear
    wear_power: float  # 1 / the Weibull shape
    first_age: float  # the hours that it has run at time 0
    probability: float  # that it is failed from the start
    repair_time: float
    detection: float  # the probability that a failure is known at once
    inspection: float  # the period
    waiting_rate: float  # its rate while it rests
    shortest: float  # transfer time
    longest: float
    success: float  # the probability that a transfer succeeds
    converter: int  # its row among a history's converter times, or NOBODY
    knots_from: int  # its columns of `Plant.tables`, from this one
    knots_to: int  # to before this one
    covers_from: int  # its rows of `Standby.covers`, from this one
    covers_to: int  # to before this one
    exponential: bool  # whether `repair_time` is the mean of an exponential time
    crewed: bool  # whether its repair may have to wait for a crew
    standby: bool  # whether it is a standby source
    rests: bool  # whether its life stands still while it waits
    recovers: bool  # a converter with its own maintenance: its times are its outages' starts and ends, not lives
    plain: bool  # a constant rate, always on, and repaired without delay

    key: np.uint64  # of its draws
    drawn: int  # the number of its last draw
    taken: int  # how many of its converter's times it has used
    health: int  # SOUND, HIDDEN, QUEUED or KNOWN
    duty: int  # SERVING, WAITING or STARTING
    change: float  # the time of its next failure, inspection or repair
    arrival: float  # the time at which its transfer ends; inf if none is under way
    born: float  # the time at which its age was 0, had it never rested
    paused: float  # the time at which its rest began, or its wait for a crew
    left: float  # of its life, while it rests
    work: float  # the length of its coming repair, where that is drawn ahead; else 0
    behind: int  # the next element in the line for a crew, or NOBODY
    failures: float  # within the service life
    replacements: float  # within the service life
    blame: float  # its part in the system's failures
    untried: bool  # in the rare kernel: whether it is yet to be settled if it is failed from the start
    covered: bool  # whether something of its `standby_for` works


class Crews:
    """The repair crews in a history."""

    free: int
    head: int  # the first element in the line, or NOBODY


class Outcome:
    """What one history comes to."""

    first_failure: float  # inf if there never is one, and NaN if the history was not followed that far
    interruptions: float  # that start within the mission
    downtime: float  # within the mission
    failures: float  # interruptions that outlast the tolerated gap, and start within the mission
    fleet_failures: float  # those that start within the service life
    blamed: float  # those that start within the longer of the two
    events: int


class Clock(NamedTuple):
    """The times that the figures refer to."""

    duration: float
    service_life: float
    gap: float  # the tolerated one


class Standby(NamedTuple):
    """The standby sources, in the order in which they are called."""

    sources: Words
    covers: Words  # the rows of `System.covered`
    wanted: Words  # room for `dispatch`


class Plant(NamedTuple):
    """A whole system. A kernel changes it, so each call needs a copy of its own."""

    parts: Row[Part]
    logic: Logic
    standby: Standby
    clock: Clock
    crews: int
    tables: Floats  # side by side: the `table` of each converter's `LifeCurve` or, if it recovers, `OutageSample`
    up: Words  # room for the elements that serve
    critical: Words  # for `blame`
