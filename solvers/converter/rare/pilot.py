"""The pilot: rounds of trees from which the weight windows are learned. None of them is counted in a figure."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rotawatt.model import effort
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.modes import mode_table
from rotawatt.model.policy import Strategy
from rotawatt.model.scenario import Scenario
from rotawatt.model.service import FIRST_CAUSE, FIRST_DOWNTIME, HOURS_DOWN, HOURS_ON_BATTERY, HOURS_THROTTLED
from rotawatt.model.values.errors import LimitError
from rotawatt.solvers import records
from rotawatt.solvers.converter.rare.pool import pool_for
from rotawatt.solvers.converter.rare.record import AIMS, BATTERY_TIME, CURVE_STEPS, FAILURES, FIRST_STEP, SCORES, Tree
from rotawatt.solvers.converter.rare.scoring import OUTAGE_ROW
from rotawatt.solvers.converter.rare.tree import grow
from rotawatt.solvers.converter.rare.windows import CELLS, FAMILIES, Windows
from rotawatt.solvers.converter.walk.setup import build
from rotawatt.solvers.converter.walk.strategies import check_answers
from rotawatt.solvers.records import Row, array

GROWTH = 4.0  # branches through a cell that all of a figure passes, in a history; fewer take more work for a precision

_FIRST = 2**60  # the pilot's first history, far from those that are counted
_LEAST_FIRST, _MOST_FIRST = 4e3, 2e4  # work of the first round; each later one has half as much again
_LEAST_ROUNDS = 5
_MOST_HISTORIES = 20_000  # of a round
_SURVEYED = 64  # plain histories, at most
_MOST_PARTS = 24  # steps to a mission
_MOST_CHARGES = 40  # that cells tell apart
_ALLOWANCE = 40  # usual trees, past whose work a tree is thinned
_LARGEST_TREE = 3e6  # work, likewise; so a call of the kernel ends within a second or two
_MOST_WORK = 3e7  # of a pilot, however little it has found
_FIRST_QUOTA = 0.05  # of every cell, until a branch has reached an outage
_MOST_EQUAL = 40.0  # those quotas together
_MOST_BRANCH_WORK = 5000  # of a usual tree, beside four times that of its trunk
_MOST_GROWTH = 100.0  # beyond it, the scatter between long trunks outweighs that of their branches
_RESERVE = 0.4  # branches spread evenly over all cells, for each that goes where the pilot saw it pay
_DEEPER, _LIGHTEST = 1e-7, 1e-250  # the heavy paths are tried first, and lighter ones only while no outage is found
_BESIDE = 1e-2  # how much lighter than those to an outage the paths to a mere shortage may be
_FADED = 10  # histories
_HEAD = 20  # about so many of the heaviest cells get the largest reserve
_FEW = 30  # branches, with which a cell's own gains count as much as those of its family


class Grown(NamedTuple):
    scores: Floats  # a column for each history
    tree: Tree
    outages: Floats  # rows of `scoring.OUTAGE_ROW`


@dataclass(frozen=True)
class Plan:
    """How the trees of a scenario are grown.

    With `through` they go on through outages. With `late`, the failures in the mission's second half matter too.
    """

    scenario: Scenario
    through: bool
    late: bool
    windows: Row[Windows]
    strategy: Strategy | None = None
    work: float = 1.0  # of a tree, in steps of some 100 ns
    trunk_work: float = 0.0  # of its trunk, in the kernel's steps

    @property
    def size(self) -> float:
        """The work of one of the kernel's steps."""
        return max(1.0, (self.scenario.converter.channels + 4) / 12)

    @property
    def has_trunk(self) -> bool:
        return self.scenario.maintained or bool(self.scenario.supplies)

    def grow(
        self,
        seed: int,
        first: int,
        count: int,
        most: float = math.inf,
        *,
        telling: bool = False,
        outages: int = 0,
        survey: bool = False,
    ) -> Grown:
        """The histories, until their work has passed `most`. `outages` is the room for their rows."""
        setup = build(self.scenario, self.scenario.mission.duration, self.strategy, thins=False)
        w = setup.worlds[0]
        w.telling = telling
        w.watching = True
        w.most_steps = min(w.most_steps, int(_LARGEST_TREE / self.size / 20))  # a tree may take twenty times as many
        w.pausing = w.worn_by_starts or any(0 < risk < math.inf for risk in array(w.risk).tolist())
        trees = records.zeros(Tree)
        self._prepare(trees[0], w.sources)
        scores = np.empty((SCORES, count))
        rows = np.empty((outages, len(OUTAGE_ROW)))
        pool = pool_for(w)
        most /= self.size
        done = grow(*setup, trees, self.windows, pool, np.uint64(seed), first, scores, rows, most, survey)
        check_answers(self.strategy, w)
        if done < 0:
            raise LimitError("a history of the rare method takes too many steps; shorten the mission")
        return Grown(scores[:, :done], trees[0], rows[: trees[0].outages])

    def _prepare(self, tree: Tree, sources: int) -> None:
        scenario = self.scenario
        layout = scenario.converter
        upkeep = scenario.maintenance
        duration = scenario.mission.duration
        schedule = scenario.schedule()
        modes = mode_table(scenario)
        tree.through = self.through
        tree.late = duration / 2 if self.late else math.inf
        tree.has_trunk = self.has_trunk
        usual = min(self.work / self.size, _MOST_BRANCH_WORK + 4 * self.trunk_work)
        usual = max(usual, effort.steps(scenario, duration), 500)
        tree.allowance = min(_ALLOWANCE * usual, _LARGEST_TREE / self.size)
        need = max(level.need for level in (*schedule.first, *schedule.later))
        tree.fewest = int(min(need, scenario.fewest_throttled))
        spares = max(layout.channels - int(tree.fewest), 0)
        steepest = max((8 if law.knots else law.shape for mode in modes for law in mode.laws), default=1)
        parts = round(min(3 + 1.5 * spares * max(steepest, 1), _MOST_PARTS))  # by the power of the time left
        tree.step = tree.era = min(duration, upkeep.service_period) / parts
        if scenario.repaired:
            tree.era = math.inf
        spares_die_young = layout.cold and all(mode.ageing or not mode.while_on for mode in modes)
        tree.repair_step = scenario.usual_wait / (parts if spares_die_young else min(2 + spares // 2, 12))
        tree.order_step = upkeep.lead_time / min(2 + spares + upkeep.stock, 16)
        capacity = scenario.full_charge
        tree.charge_step = min(max(min(tree.repair_step, tree.step), capacity / _MOST_CHARGES), capacity / 4)
        tree.balanced_share = 1 / max(parts * sources, 1)

    def aims(self, scores: Floats) -> Floats:
        """Rows of what each history gave for each of `record.AIMS`."""
        late = scores[FIRST_STEP + CURVE_STEPS // 2 :].sum(axis=0) * self.late
        outages = scores[FIRST_CAUSE:FIRST_DOWNTIME].sum(axis=0)
        hours = scores[[HOURS_DOWN, HOURS_ON_BATTERY, HOURS_THROTTLED]] * self.through
        return np.array([scores[FIRST_STEP:].sum(axis=0), late, outages, *hours])


def learn(
    scenario: Scenario,
    seed: int,
    work: float,
    *,
    through: bool,
    late: bool = False,
    balanced: bool = False,
    strategy: Strategy | None = None,
    least_growth: float = GROWTH,
) -> Plan:
    """A plan, from a pilot that takes about this `work`: less if the windows are soon good, and more if they are not.

    At first every cell gets the same few branches, so that each way to an outage is found, however unlikely it is.
    Later rounds give each cell its share of what was scored, and keep an equal reserve for all: a defensive mixture.
    A `balanced` plan has the equal shares alone. A smaller `least_growth` makes smaller trees.
    """
    first = _FIRST * (1 + balanced)
    plan = _surveyed(Plan(scenario, through, late, records.zeros(Windows), strategy), seed, work, _DEEPER)
    windows = plan.windows[0]
    deepest = _DEEPER
    totals = np.zeros(AIMS)
    growth = least_growth
    spent = searched = 0.0
    first_work = min(max(work / 12.5, _LEAST_FIRST), _MOST_FIRST)  # so that the least rounds take about the `work`
    rounds = 0  # without those that only led deeper
    for attempt in range(200):
        if windows.used > CELLS / 4 and windows.lightest > 1e6 * deepest and spent < 2 * work:
            # The cells are mostly of paths that have since proved far too light to matter.
            deepest = windows.lightest
            plan = _surveyed(replace(plan, windows=records.zeros(Windows)), seed, work, deepest)
            windows = plan.windows[0]
            totals[:] = 0
        deepest = min(deepest, windows.lightest)
        most = first_work * plan.size * 1.5**rounds
        scores, tree, _ = plan.grow(seed, first + attempt * _MOST_HISTORIES, _MOST_HISTORIES, most)
        rounds += 1
        spent += tree.work * math.sqrt(plan.size)
        aims = plan.aims(scores)
        totals += aims.sum(axis=1)
        # The branches are to take twice the work of the trunk.
        branch_work = max(tree.work - tree.trunk_work, 1)
        wanted = growth * np.clip(2 * tree.trunk_work / branch_work, 1 / 4, 8)
        change = float(np.clip(wanted, least_growth, _MOST_GROWTH)) / growth
        plan = replace(plan, work=plan.size * (tree.trunk_work + change * branch_work) / scores.shape[1])
        plan = replace(plan, trunk_work=tree.trunk_work / scores.shape[1])
        growth *= change
        found = totals[FAILURES] > 0
        if found:
            windows.lightest = _lightest(totals / windows.histories, scenario.mission.duration) / growth
        else:
            rounds -= windows.lightest > _DEEPER**7 or attempt % 2
            windows.lightest = max(windows.lightest * _DEEPER, _LIGHTEST)
            totals *= _fade(windows)
            searched = spent
        if found and not balanced:
            _share_out(windows, totals, growth)
        else:
            _share_evenly(windows, growth)
        # The longer the pilot has run, the fewer failed histories its last round must be worth.
        good = found and _effective(aims[:BATTERY_TIME]) > work / (5e3 if spent < work else 4e4)
        enough = rounds >= _LEAST_ROUNDS and (good or spent - searched > 4 * work or searched > 8 * work)
        if enough or spent * math.sqrt(plan.size) > _MOST_WORK:
            break
    windows.learning = False
    # The last round has changed the quotas, and with them the size of a tree.
    scores, tree, _ = plan.grow(seed, first - 2 * _MOST_HISTORIES, _MOST_HISTORIES, min(spent, work) / 10)
    return replace(plan, work=plan.size * tree.work / scores.shape[1])


def _surveyed(plan: Plan, seed: int, work: float, lightest: float) -> Plan:
    """With empty windows that are ready to learn, and know which situations are common."""
    windows = plan.windows[0]
    windows.learning = True
    windows.quota = _FIRST_QUOTA
    windows.lightest = lightest
    if plan.has_trunk:
        plan.grow(seed, _FIRST - _SURVEYED, _SURVEYED, work / 4, survey=True)
    return plan


def _fade(windows: Windows) -> float:
    """Let all that was learned count as a few histories, so that cells which come within reach now catch up."""
    factor = min(1.0, _FADED / float(windows.histories))
    cells = array(windows.cell)
    used = np.flatnonzero(cells["flux"])
    for name in ("flux", "weight", "danger", "gain"):
        cells[name][used] *= factor
    windows.histories *= factor
    return factor


def _lightest(means: Floats, duration: float) -> float:
    """A weight that hardly shows in any of these aims, even if its branch were down for the whole mission."""
    shares = means / np.array([1, 1, 1, duration, duration, duration])
    shares[shares == 0] = math.inf
    outages = shares[:BATTERY_TIME].min()
    return 0.03 * float(np.clip(shares.min(), _BESIDE * outages, outages))


def _reserves(flux: Floats) -> Floats:
    """Shares that add up to 1: half of it evenly, and half by Zipf's law, so that heavy paths are never crowded out."""
    by_rank = 1 / (np.argsort(np.argsort(-flux)) + _HEAD)
    shares: Floats = (by_rank / by_rank.sum() + 1 / max(len(flux), 1)) / 2
    return shares


def _effective(aims: Floats) -> float:
    """The number of equal scores that would tell as much, for the aim that has the fewest."""
    scaled = [row / row.max() for row in aims if row.any()]
    return min((float(row.sum() ** 2 / (row @ row)) for row in scaled), default=0.0)


def _set_families(windows: Windows, families: NDArray[np.uint64], worth: Floats) -> None:
    windows.families = min(len(families), FAMILIES)
    array(windows.family)[: windows.families] = families[:FAMILIES]
    array(windows.worth)[: windows.families] = worth[:FAMILIES]


def _share_evenly(windows: Windows, growth: float) -> None:
    """Set quotas that no score enters: the same for each cell, and for each family, where it goes by the danger."""
    table = array(windows.cell)
    used = np.flatnonzero(table["flux"])
    cells = table[used]
    families, family = np.unique(cells["family"], return_inverse=True)
    each = growth * min(0.5, _MOST_EQUAL / max(len(families), 1))
    risk = cells["flux"] * (cells["danger"] / np.maximum(cells["weight"], 1e-300))
    family_risk = np.maximum(np.bincount(family, risk), 1e-290)
    _set_families(windows, families, each * windows.histories / family_risk)
    windows.quota = growth * min(_FIRST_QUOTA, _MOST_EQUAL / max(len(used), 1))
    table["quota"][used] = each * risk / family_risk[family] + windows.quota * len(used) * _reserves(cells["flux"])


def _share_out(windows: Windows, totals: Floats, growth: float) -> None:
    """Set the quotas: a cell through which all of a figure passes gets `growth` branches in a history."""
    table = array(windows.cell)
    used = np.flatnonzero(table["flux"])
    cells = table[used]
    part = (cells["gain"][:, totals > 0] / totals[totals > 0]).max(axis=1)
    weight = np.maximum(cells["weight"], 1e-300)
    own = np.minimum(part / weight * cells["flux"], 100)
    # A cell that had few branches may have missed what its family has found, in proportion to its danger.
    families, family = np.unique(cells["family"], return_inverse=True)
    family_part = np.bincount(family, part)
    family_danger = np.maximum(np.bincount(family, cells["danger"]), 1e-300)
    by_family = family_part[family] * (cells["danger"] / family_danger[family]) * (cells["flux"] / weight)
    _set_families(windows, families, np.minimum(growth * windows.histories * family_part, 1e7) / family_danger)
    shares = own + np.maximum(np.minimum(by_family, 1) - own, 0) * _FEW / (_FEW + cells["branches"])
    shares *= min(1, 1.5 * part.sum() / (shares.sum() or 1))  # the parts add up to the cells on a way to an outage
    heavy = cells["flux"] / windows.histories > windows.lightest / 100
    windows.quota = growth * _RESERVE * max(shares.sum(), 1) / max(int(np.count_nonzero(heavy)), 10)
    reserves = np.full(len(used), windows.quota)
    reserves[heavy] *= 1.5 * np.count_nonzero(heavy) * _reserves(cells["flux"][heavy])
    table["quota"][used] = growth * shares + reserves
