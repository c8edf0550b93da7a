"""A system as the records that the kernels take."""

import numpy as np

from rotawatt.model.system.outages import Solved
from rotawatt.model.system.sections import Element
from rotawatt.model.system.system import Supply, crews_of, horizons
from rotawatt.solvers import records
from rotawatt.solvers.system.records import NOBODY, Clock, Part, Plant, Standby
from rotawatt.solvers.system.words import logic_of, matrix_of


def plant_of(supply: Supply, solved: Solved | None = None) -> Plant:
    """A converter follows its entry in `solved`, and never fails if it has none there.

    Without `solved`, the times of its own histories are handed to the kernel.
    """
    parts = records.zeros(Part, len(supply.elements))
    crews = crews_of(supply)
    covers: list[int] = []
    tables = [np.zeros((3, 0))]
    knots = 0
    converters = 0
    for number, (name, element) in enumerate(supply.elements.items()):
        part = parts[number]
        _describe(part, element, crews is not None)
        part.converter = NOBODY
        if solved and name in solved:
            tables.append(solved[name].table)
            part.knots_from = knots
            part.knots_to = knots = knots + tables[-1].shape[1]
        elif element.converter and solved is None:
            part.converter = converters
            converters += 1
        part.covers_from = len(covers)
        covers += supply.covered.get(name, ())
        part.covers_to = len(covers)
    sources = np.flatnonzero([element.standby for element in supply.elements.values()]).astype(np.int64)
    wanted, up = matrix_of([0, 0], len(parts))
    standby = Standby(sources, matrix_of(covers, len(parts)), wanted)
    clock = Clock(*horizons(supply), supply.mission.tolerated_gap)
    critical = np.zeros(len(parts), np.int64)
    return Plant(parts, logic_of(supply.structure), standby, clock, crews or 0, np.hstack(tables), up, critical)


def _describe(part: Part, element: Element, few_crews: bool) -> None:
    part.mean_life = 1 / element.failure_rate if element.failure_rate else 0
    if weibull := element.weibull:
        part.wear_life = weibull.life
        part.wear_power = 1 / weibull.shape
        part.first_age = weibull.age
    part.probability = element.failure_probability or 0
    part.recovers = element.recovers
    part.repair_time = element.repair_time
    part.exponential = element.repair == "exponential"
    part.crewed = few_crews and element.repaired
    part.detection = 1 if element.recovers else element.detection
    part.inspection = element.inspection_period
    part.standby = element.standby
    part.success = element.transfer_probability
    part.rests = element.standby_rate is not None
    part.waiting_rate = element.standby_rate or 0
    part.shortest, part.longest = element.transfer_time or (0.0, 0.0)
    delayed = part.crewed or element.detection < 1
    part.plain = bool(element.failure_rate) and not (element.wear or element.standby or delayed)
