"""The kernel: a history as a tree of forced transitions, kept in size by splitting and Russian roulette.

A branch is walked in steps with nothing failing. The hazard that each source gathers in a step gives the probability
of an offshoot in which that source does strike, and the branch keeps the probability that none did. The weight windows
say how many offshoots are grown, and the likelihood ratios make up for that, so the scores are unbiased.

Where failed things come back, a trunk runs under the true laws. Each of its steps from a common situation is the root
of a tree, which stands for all that follows up to the next such situation.
"""

import math

import numpy as np

from rotawatt.model.figures.lifetimes import Floats
from rotawatt.solvers.converter.rare.pool import BEFORE, FIRST_WAITING, TRUNK, Pool, fetch, store
from rotawatt.solvers.converter.rare.record import SCORES, Tree
from rotawatt.solvers.converter.rare.scoring import is_over, score
from rotawatt.solvers.converter.rare.situation import assess, grade
from rotawatt.solvers.converter.rare.windows import Windows, cell_for, copies, credit_cells, find, is_common, new_node
from rotawatt.solvers.converter.walk.chance import age_with, follow, hazard, value
from rotawatt.solvers.converter.walk.choosing import Rule
from rotawatt.solvers.converter.walk.history import GIVEN_UP, begin, walk
from rotawatt.solvers.converter.walk.maintenance import repair_end, sort_repair, start_repairs
from rotawatt.solvers.converter.walk.site import draw_return, plan_site
from rotawatt.solvers.converter.walk.switching import sound
from rotawatt.solvers.converter.walk.world import CHANNEL, NONE, World
from rotawatt.solvers.draws import branch, history_key, next_uniform
from rotawatt.solvers.jit import helper, inlined, kernel, merged
from rotawatt.solvers.records import Row

# A window, in copies that a weight is worth. Under the first comes roulette, for the second; over the last, a split.
_LIGHT, _SURVIVING, _HEAVY = 0.1, 1 / 3, 4.0
_STEP_WORK = 4  # events of the walk that a step's own bookkeeping is worth


@kernel
def grow(
    worlds: Row[World],
    tables: Floats,
    rule: Rule,
    trees: Row[Tree],
    guides: Row[Windows],
    pool: Pool,
    seed: np.uint64,
    first: int,
    scores: Floats,
    outages: Floats,
    most: float,
    survey: bool,
) -> int:
    """Fill a column of `scores` for each of the histories `first`, `first + 1`, ..., and return how many were done.

    It stops early once the work has passed `most`, and returns -1 on giving up a history that is too large. Each
    outage goes into `outages` while that has room. A `survey` walks the trunks alone, and notes where they come.
    """
    w = worlds[0]
    tree = trees[0]
    windows = guides[0]
    for index in range(scores.shape[1]):
        key = history_key(seed, first + index)
        begin(w, tables, key)
        w.entries = 0
        tree.key = branch(key, -1)
        tree.drawn = 0
        tree.history = index
        tree.earlier_work = tree.work - tree.trunk_work
        for column in range(SCORES):
            tree.score[column] = 0.0
        if survey:
            windows.surveyed += 1
        elif windows.learning:
            windows.histories += 1
        if not _history(w, tables, rule, tree, windows, pool, outages, survey):
            return -1
        for column in range(SCORES):
            scores[column, index] = tree.score[column]
        if tree.work > most:
            return index + 1
    return int(scores.shape[1])


@merged
def _history(
    w: World, tables: Floats, rule: Rule, tree: Tree, windows: Windows, pool: Pool, outages: Floats, survey: bool
) -> bool:
    w.last_step = w.steps + 20 * w.most_steps
    credit = next_uniform(tree)
    end = 0.0
    while _walk(w, tables, rule, tree, end) and not is_over(w, tree):
        at_start = end == 0
        assess(w, tables, tree)
        end = tree.situation.end
        tree.trunk_work += _STEP_WORK + 1
        if survey:
            cell = windows.cell[find(windows, tree.situation.key, tree.situation.key, 1.0)]
            cell.visitors += cell.last_visitor != windows.surveyed and cell.key != 0
            cell.last_visitor = windows.surveyed
        elif at_start or _is_trunks(w, tree, windows):
            store(pool, TRUNK, w)
            entries = w.entries
            credit = _grow_root(w, tables, rule, tree, windows, pool, outages, credit)
            if not tree.has_trunk:
                break
            fetch(pool, TRUNK, w)
            w.entries = entries
    return w.steps <= w.last_step


@inlined
def _is_trunks(w: World, tree: Tree, windows: Windows) -> bool:
    """Whether the trunk stands for this state. Never in mid-instant, when a failure has yet to show what it does."""
    return not w.s.busy and is_common(windows, tree.situation.key)


@merged
def _walk(w: World, tables: Floats, rule: Rule, tree: Tree, end: float) -> bool:
    steps = w.steps
    status = walk(w, tables, rule, end)
    w.steps += 1
    tree.work += w.steps - steps + _STEP_WORK
    return status != GIVEN_UP


@merged
def _grow_root(
    w: World, tables: Floats, rule: Rule, tree: Tree, windows: Windows, pool: Pool, outages: Floats, credit: float
) -> float:
    """Grow the tree from the trunk's present state, depth first. Returns the credit that the next root takes on."""
    w.s.held = True
    for e in range(w.exposures):
        w.exposure[e].limit = math.inf
    for c in range(w.clocks):
        w.clock[c].soonest = math.inf
    tree.waiting = FIRST_WAITING
    pool.branch[BEFORE].weight = pool.branch[BEFORE].thinning = 1.0
    pool.branch[BEFORE].credit = credit
    pool.branch[BEFORE].node = NONE
    pool.branch[BEFORE].is_root = True
    pool.branch[BEFORE].windowed = False
    tree.trunk_work += _STEP_WORK + 1
    at_root = True
    while True:
        if _survives_window(w, tree, windows, pool):
            _step(w, tables, rule, tree, windows, pool, outages)
        if at_root:
            credit = pool.branch[BEFORE].credit
            at_root = False
        if tree.waiting == FIRST_WAITING or w.steps > w.last_step:
            credit_cells(tree, windows)
            return credit
        tree.waiting -= 1
        pool.branch[BEFORE] = pool.branch[tree.waiting]
        fetch(pool, tree.waiting, w)
        assess(w, tables, tree)


@inlined
def _cell_key(w: World, tree: Tree) -> np.uint64:
    era = int(w.s.now % w.service_period / tree.era + 1e-6) if w.service_period < w.duration else 0
    era = era * 1024 + int(w.s.now / tree.era + 1e-6) * (w.service_period >= w.duration)
    return branch(tree.situation.key, (2 * era + (w.s.now > tree.late)) * 2 + (w.s.first_outage < math.inf))


@inlined
def _survives_window(w: World, tree: Tree, windows: Windows, pool: Pool) -> bool:
    """End the branch in hand if the trunk takes over, or by roulette if it is too light; split it if too heavy."""
    mine = pool.branch[BEFORE]
    found = tree.situation
    if mine.windowed:
        return True
    if not mine.is_root and _is_trunks(w, tree, windows):
        return False
    place = cell_for(windows, tree, _cell_key(w, tree), found.damage, mine.weight, found.danger)
    wanted = copies(windows, place, found.damage, mine.weight, found.danger, 1.0)
    if wanted < _LIGHT and not (mine.is_root and w.s.now == 0):
        if next_uniform(tree) >= wanted / _SURVIVING:
            return False
        mine.weight /= wanted / _SURVIVING
    mine.node = new_node(tree, windows, mine.node, place, mine.weight, found.danger)
    wanted *= mine.thinning
    if wanted > _HEAVY and 2 * tree.waiting < len(pool.branch):
        mine.weight /= int(wanted)
        for _ in range(int(wanted) - 1):
            _keep(w, tree, pool, mine.weight, mine.node)
            pool.branch[tree.waiting - 1].windowed = True
    return True


@helper
def _keep(w: World, tree: Tree, pool: Pool, weight: float, node: int) -> None:
    """Put the state of `w` into the pool, as a new branch. It is thinned if the pool or the history is overgrown."""
    if tree.waiting == len(pool.branch):
        w.last_step = NONE
        return
    store(pool, tree.waiting, w)
    kept = pool.branch[tree.waiting]
    kept.weight = weight
    kept.node = node
    kept.credit = next_uniform(tree)
    kept.is_root = kept.windowed = False
    over = max((tree.work - tree.trunk_work - tree.earlier_work) / tree.allowance, 4 * tree.waiting / len(pool.branch))
    kept.thinning = 1 / max(over, 1.0) ** 4
    tree.waiting += 1


@inlined
def _redraw_restorations(w: World, tables: Floats, tree: Tree) -> None:
    """Give a branch random numbers of its own, and its own ends of the repairs and outages that are under way."""
    s = w.s
    tree.drawn += 1
    s.key = branch(tree.key, -tree.drawn)
    if w.repair.scale and not s.busy and (s.repairs or s.node_back < math.inf):
        for head in range(sound(w), sound(w) + s.repairs):
            j = int(w.queue[head])
            w.channel[j].back = repair_end(w, tables, w.channel[j].since, j, 0)
            sort_repair(w, head)
        if s.node_back < math.inf:
            s.node_back = repair_end(w, tables, s.node_since, NONE, 0)
        start_repairs(w, tables)
    if w.feeds and not s.busy:
        for f in range(w.feeds + 1):
            if w.feed[f].out:
                draw_return(w, f)
        plan_site(w)


@inlined
def _gathered(w: World, tables: Floats, tree: Tree, pool: Pool, index: int) -> float:
    """The hazard that a source has gathered since the step began."""
    source = w.source[index]
    x = w.exposure[source.exposure]
    old = pool.exposure[BEFORE, source.exposure]
    age = value(w, x) if x.last_value < 0 else x.last_value
    if age - (old.offset + pool.clock[BEFORE, old.clock].reading) <= 1e-13 * (age + w.clock[x.clock].reading):
        return 0.0
    if source.exposure < w.first_unit and pool.channel[BEFORE, source.number].hidden:
        return 0.0
    return max(hazard(tables, source, age) - tree.situation.hazard[index], 0.0)


@merged
def _step(w: World, tables: Floats, rule: Rule, tree: Tree, windows: Windows, pool: Pool, outages: Floats) -> None:
    """Take a step along the branch in hand, keep what is left of it, and grow its offshoots."""
    mine = pool.branch[BEFORE]
    found = tree.situation
    key = _cell_key(w, tree)
    _redraw_restorations(w, tables, tree)
    store(pool, BEFORE, w)
    _walk(w, tables, rule, tree, found.end)
    total = 0.0
    for index in range(w.sources):
        tree.gathered[index] = _gathered(w, tables, tree, pool, index)
        total += tree.gathered[index]
    rest = mine.weight * math.exp(-total)
    score(w, pool.state[BEFORE], tree, rest, mine.node, outages)
    onward = tree.waiting
    if rest > 0 and not is_over(w, tree):
        _keep(w, tree, pool, rest, mine.node)
    goes_on = tree.waiting > onward
    for index in range(w.sources):
        if tree.gathered[index] > 0:
            _offshoots(w, tables, rule, tree, windows, pool, outages, key, index)
    if goes_on and not (mine.is_root and tree.has_trunk) and pool.branch[onward].thinning == mine.thinning == 1:
        pool.branch[onward].credit = mine.credit


@merged
def _offshoots(
    w: World,
    tables: Floats,
    rule: Rule,
    tree: Tree,
    windows: Windows,
    pool: Pool,
    outages: Floats,
    key: np.uint64,
    index: int,
) -> None:
    """Take the step again for each offshoot of one source, up to a strike of that source which is the step's first."""
    mine = pool.branch[BEFORE]
    found = tree.situation
    source = w.source[index]
    probability = -math.expm1(-tree.gathered[index])
    weight = mine.weight * probability
    danger = found.after_a_loss
    kind = int(source.strikes) * 256 + int(source.mode)
    if source.strikes == CHANNEL:
        danger = min(danger, found.danger / max(found.chance[source.number], found.danger))
        kind += 128 if pool.channel[BEFORE, source.number].working else 0
    if not weight > 1e-300:
        return
    key = branch(key, (grade(danger, 2) * 1024 + grade(probability, 4)) * 4096 + kind)
    family = branch(found.damage, kind)
    place = cell_for(windows, tree, key, family, weight, danger)
    mean = copies(windows, place, family, weight, danger, max(tree.balanced_share, probability)) * mine.thinning
    count = int(mine.credit + mean)
    mine.credit += mean - count
    for _ in range(count):
        fetch(pool, BEFORE, w)
        x = w.exposure[source.exposure]
        x.limit = age_with(tables, source, found.hazard[index] - math.log1p(-next_uniform(tree) * probability))
        x.striker = index
        follow(w, source.exposure, x.clock, value(w, x))
        _walk(w, tables, rule, tree, found.end)
        if w.s.strikes == pool.state[BEFORE].strikes:  # rounding has put the strike past the step
            continue
        others = 0.0
        for other in range(w.sources):
            if other != index and tree.gathered[other] > 1e-12:
                others += _gathered(w, tables, tree, pool, other)
        node = new_node(tree, windows, mine.node, place, weight / mean, danger)
        survived = weight / mean * math.exp(-others)
        score(w, pool.state[BEFORE], tree, survived, node, outages)
        if survived > 0 and not is_over(w, tree):
            _keep(w, tree, pool, survived, node)
