"""The search for the spares that a requirement takes, over every split: the fewest, or the cheapest."""

from bisect import bisect_left
from functools import cache, partial
from typing import NamedTuple

from rotawatt.model.figures.paired import SAME
from rotawatt.model.scenario import Scenario
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError
from rotawatt.model.values.spec import checked, whole
from rotawatt.model.variants import layout_name
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.requirement import Requirement
from rotawatt.studies.running.trial import DOUBT_MARGIN, Trial
from rotawatt.studies.searching.culprits import site_limit
from rotawatt.studies.searching.split_search import climbed, fewest_hot, hot_to_keep, splits

Bounds = tuple[int, int | None]
"""The options `min_hot` and `max_spares`."""

ONE_BY_ONE = 12
"""Past this many spares, or while failure is all but certain, the count is doubled and then bisected."""

_USUAL_SPARES = 48
_ENOUGH_TO_TELL = 6  # spares
_CERTAIN = 0.99
_COSTING = 0.2  # an effort
_LEVEL = 0.9  # of a figure
_NEAR_THE_SITE = 0.75  # its share of a figure
_FAR_FROM_CERTAIN = 0.3  # near 1, a figure stays level until there are nearly enough spares


class SpareSearch:
    """`levels` holds the splits of each number of spares tried so far, and `best` the best one of each.

    A split is judged at both ends of the unsaid key, unless the bus is taken to `hold_up`.
    """

    def __init__(self, bench: Bench, scenario: Scenario, allowed: float, min_hot: int, hold_up: bool = False) -> None:
        self._bench = bench
        self._scenario = scenario
        self._allowed = allowed
        self._min_hot = min_hot
        self._hold_up = hold_up or bench.by == "unavailability"  # to which a dip adds nothing
        self.levels: dict[int, list[Trial]] = {}
        self.best: dict[int, Trial] = {}
        self.skipped: list[str] = []
        self._settled = cache(self._settle)
        self.most = min_hot  # the most spares that the last search could take

    def trials(self) -> list[Trial]:
        return [trial for spares in sorted(self.levels) for trial in self.levels[spares]]

    def fewest(self, most: int) -> int | None:
        """The fewest spares that reach the target, if `most` are enough."""
        self.most = most
        short, spares = self._min_hot - 1, self._min_hot
        while not self._seems_enough(spares):
            if spares == most or self._levelled_off(spares):
                return None
            far = spares >= ONE_BY_ONE or (spares in self.best and self.best[spares].misses(_CERTAIN))
            short, spares = spares, min(most, max(spares + 1, 2 * spares * far))
        spares = bisect_left(range(spares), True, short + 1, key=self._seems_enough)
        return next(filter(self.reaches, range(spares, most + 1)), None)

    def _seems_enough(self, spares: int) -> bool:
        """As `reaches`, but a count that was doubled past the target takes no more than its screening."""
        return (self._screen(spares) and self.best[spares].meets(self._allowed)) or self.reaches(spares)

    def reaches(self, spares: int) -> bool:
        """Whether the best split safely meets the target."""
        return self._screen(spares) and self._settled(spares).meets(self._allowed)

    def _levelled_off(self, spares: int) -> bool:
        """Whether more spares are of no use.

        They are not if the site alone misses the target, and the figure is near that of the site. Nor are they if twice
        the spares that could take the whole load do no better than those, and are far from enough.
        """
        site = site_limit(self._bench, self._scenario, self._allowed)
        if site and spares in self.best and _NEAR_THE_SITE * self.best[spares].risk < site.ceiling:
            return True
        whole_load = self._scenario.converter.needed + self._min_hot
        fewer = [count for count in self.best if whole_load <= count <= spares // 2]
        if not fewer or spares not in self.best or spares < _ENOUGH_TO_TELL:
            return False
        now, then = self.best[spares].worst, self.best[max(fewer)].worst
        return now.misses(DOUBT_MARGIN * self._allowed) and _LEVEL * then.risk < now.risk < _FAR_FROM_CERTAIN

    def doubts(self, spares: int) -> list[str]:
        """Where sampling could not settle the answer."""
        best, notes = self.best[spares], []
        if ties := [one for one in self.levels[spares] if one is not best and not best.worst.beats(one.worst)]:
            notes.append(f"There is {SAME} from {', '.join(layout_name(one.scenario) for one in ties)}.")
        if best.doubtful:
            name = layout_name(best.scenario)
            notes.append(f"The figure of {name} is in doubt, but it meets the target even at {DOUBT_MARGIN} times it.")
        return notes + self.close_call(spares - 1)

    def close_call(self, spares: int) -> list[str]:
        """A note, if `spares` were turned down only to be safe."""
        short = self.best.get(spares)
        if short is None or short.worst.misses(self._allowed):
            return []
        why = "its figure is in doubt" if short.doubtful else "its interval holds the target itself"
        name = layout_name(short.scenario)
        return [f"{name} may be enough, but {why}. That is too close to call, so the answer takes the safe side."]

    def _screen(self, spares: int) -> bool:
        """Whether the scenario takes so many spares. If so, they have their place in `levels` and `best`."""
        if spares in self.levels:
            return True
        variants, skipped = splits(self._scenario, spares, self._min_hot)
        self.skipped += skipped
        if not variants:
            if not self.levels:
                raise InputError(self.skipped[0])
            return False
        screen = partial(self._screened, effort=min(0.05, 0.4 / len(variants)))
        before = self.best.get(max((count for count in self.best if count < spares), default=-1))
        sampled = before and before.score.sampled
        found = climbed(variants, before.scenario.converter.hot, screen) if before and sampled else screen(variants)
        self.levels[spares] = sorted(found, key=lambda trial: trial.scenario.converter.hot)
        self.best[spares] = min(found, key=lambda trial: trial.worst.risk)
        return True

    def _settle(self, spares: int) -> Trial:
        """The best split, after more histories for those on which the decision hangs."""
        level = {trial.scenario: trial for trial in self.levels[spares]}
        for effort, most in ((0.4, 6), (2, 3)):
            first, *others = sorted(level.values(), key=lambda trial: trial.worst.risk)
            close = [trial.scenario for trial in others if not first.worst.beats(trial.worst)]
            if first.worst.misses(self._allowed) or not close:
                break
            level |= {one.scenario: one for one in self._screened([first.scenario, *close][:most], effort)}
        lowest = min(trial.worst.risk for trial in level.values())
        best = next(one for one in level.values() if one.worst.risk <= lowest * (1 + 1e-9))  # rounding breaks no tie
        close_call = best.worst.estimate.low <= DOUBT_MARGIN * self._allowed  # screening decides only a wide miss
        if close_call and not site_limit(self._bench, self._scenario, self._allowed):
            best = level[best.scenario] = self._bench.settled(best.scenario, self._allowed, self._hold_up)
        self.levels[spares] = list(level.values())
        self.best[spares] = best
        return best

    def _screened(self, variants: list[Scenario], effort: float) -> list[Trial]:
        screen = partial(self._bench.screen, effort=effort)
        return screen(variants) if self._hold_up else self._bench.at_both_ends(variants, screen)


def _cheapest(bench: Bench, scenario: Scenario, min_hot: int, spares: range) -> tuple[Trial | None, list[Trial]]:
    """The layout with the lowest cost of those that meet the bench's goal, and all that were tried.

    Spares are added until their price alone is more than the outages cost, or they could take the whole load.
    """
    best, tried = None, []
    for count in spares:
        variants = splits(scenario, count, min_hot)[0]
        floor = hot_to_keep(variants[-1], "cost") if variants and min_hot else 0  # the last has the most hot spares
        variants = [one for one in variants if one.converter.hot >= floor]
        level = sorted(bench.screen(variants, _COSTING), key=lambda trial: trial.risk)
        found = next((one for one in level if _meets(bench, one)), None)
        if found and (best is None or not best.beats(found)):
            (final,) = bench.finals([found.scenario])
            level[level.index(found)] = final
            best = final if best is None or final.beats(best) else best
        tried += level
        if best and (more := count - best.scenario.converter.spares) >= 2:
            parts, price = best.result.cost_parts or {}, scenario.cost.channel if scenario.cost else 0
            if more * price >= parts["outage"].high + parts["downtime"].high or more > scenario.converter.needed:
                break
    return best, tried


def _meets(bench: Bench, rough: Trial) -> bool:
    if (goal := bench.goal) is None:
        return True
    return goal.standing(rough) != "misses" and bench.ranking_by(goal.by).meets(rough.scenario, goal.allowed)


class Sizing(NamedTuple):
    """`chosen` meets the requirement, if it is `reached`.

    If not, it is the layout that would if the bus were known to `hold_up`, or else the best that was tried. `search` is
    that for the fewest spares, and `costed` has the layouts that were tried for their cost.
    """

    chosen: Trial
    reached: bool
    hold_up: bool
    search: SpareSearch | None
    costed: list[Trial]


def spare_range(scenario: Scenario, bounds: Bounds) -> range:
    """The numbers of spares to try."""
    room = min(limits.DESIGN_SPARES, limits.CHANNELS - scenario.converter.needed)
    least = int(checked("min_hot", bounds[0], whole(0, room)))
    usual = min(room, least + max(_USUAL_SPARES, 2 * scenario.converter.needed))
    return range(least, int(checked("max_spares", usual if bounds[1] is None else bounds[1], whole(least, room))) + 1)


def size(bench: Bench, scenario: Scenario, spares: range) -> Sizing:
    """Search `spares`, whose first is also the fewest hot ones. A bench without a goal must rank by cost."""
    goal = bench.goal
    found = goal and _fewest(bench.ranking_by(goal.by), scenario, goal, spares)
    if found and not (found.reached and bench.by == "cost"):
        return found
    kept = 0 if goal and goal.by == "unreliability" else fewest_hot(scenario, "cost")
    min_hot = min(max(spares.start, kept), spares[-1])
    first = max(min_hot, found.chosen.scenario.converter.spares if found else 0)
    cheapest, costed = _cheapest(bench, scenario, min_hot, range(first, spares.stop))
    chosen = cheapest.scenario if cheapest else found.chosen.scenario if found else scenario
    return Sizing(bench.at_both_ends([chosen])[0], True, False, found.search if found else None, costed)


def _fewest(bench: Bench, scenario: Scenario, goal: Requirement, spares: range) -> Sizing:
    search = SpareSearch(bench, scenario, goal.allowed, spares.start)
    if (count := search.fewest(spares[-1])) is not None:
        return Sizing(bench.at_both_ends([search.best[count].scenario])[0], True, False, search, [])
    if any(trial.worst is not trial for trial in search.best.values()):
        min_hot = min(max(spares.start, fewest_hot(scenario, bench.by)), spares[-1])
        holding = SpareSearch(bench, scenario, goal.allowed, min_hot, hold_up=True)
        if (count := holding.fewest(spares[-1])) is not None:
            return Sizing(bench.at_both_ends([holding.best[count].scenario])[0], False, True, holding, [])
    bests = [search.best[count] for count in sorted(search.best, reverse=True)]
    return Sizing(min(bests, key=lambda trial: trial.worst.risk), False, False, search, [])
