"""`design` among ratings: few large channels, or many small ones."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from rotawatt.model.figures.study import Study
from rotawatt.model.figures.summary import Rows, Summary
from rotawatt.model.figures.wording import number_text
from rotawatt.model.scenario import Scenario
from rotawatt.model.unsaid import SAY_WHICH
from rotawatt.model.values import limits, units
from rotawatt.model.values.errors import InputError, located
from rotawatt.model.values.spec import bounded, checked
from rotawatt.model.variants import layout_name, rerated, resizing_notes
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.findings import study_of
from rotawatt.studies.running.requirement import Requirement
from rotawatt.studies.searching.costs import Prices, as_price
from rotawatt.studies.searching.ranking import filled
from rotawatt.studies.searching.spare_search import Bounds, Sizing, size, spare_range

Ratings = Iterable[float | str] | Mapping[float | str, float]

_as_rating = bounded(units.watts, 1e-3, 1e12, 'a power above 0, such as 3000 or "3 kW"')


class _Offer(NamedTuple):
    """A rating with the layout that it takes. `price` is that of the whole layout, if prices were given."""

    rating: float
    sizing: Sizing
    price: float | None

    @property
    def installed(self) -> float:
        return self.rating * self.sizing.chosen.scenario.converter.channels

    def merit(self, by: str) -> tuple[bool, bool, float, int]:
        """The lower, the better."""
        chosen = self.sizing.chosen
        outlay = chosen.through(by).risk if by == "cost" else self.installed if self.price is None else self.price
        return not self.sizing.reached, not self.sizing.hold_up, outlay, chosen.scenario.converter.channels

    def counts(self) -> dict[str, Any]:
        layout = self.sizing.chosen.scenario.converter
        return {"rating": self.rating, "needed": layout.needed, "hot": layout.hot, "cold": layout.cold}


def design_rating(bench: Bench, scenario: Scenario, ratings: Ratings, bounds: Bounds, prices: Prices | None) -> Study:
    """A row per rating, with the layout that it takes. The best costs the least or else installs the least power."""
    if (own := scenario.channel.rating) is None:
        raise InputError('ratings: needs the load in watts; give converter.power and channel.rating, as in "3 kW"')
    goal, listed, offers = bench.goal, _listed(ratings), []
    own_price = scenario.cost.channel if scenario.cost else prices.channel if prices else None
    for rating, quoted in listed.items():
        each = own_price * rating / own if quoted is None and own_price is not None else quoted
        with located(f"at a rating of {_power_text(rating)}"):
            variant = rerated(scenario, rating).replace({"cost.channel": each} if scenario.cost else {})
            sizing = size(bench, variant, spare_range(variant, bounds))
        price = None if each is None else Prices(each, prices.unit if prices else 0).of(sizing.chosen.scenario)
        offers.append(_Offer(rating, sizing, price))
    best = min(offers, key=lambda offer: offer.merit(bench.by))
    chosen, found = best.sizing.chosen, best.sizing.reached or best.sizing.hold_up
    rows = [
        one.counts()
        | {"installed": one.installed, "price": one.price}
        | one.sizing.chosen.cells()
        | {"reaches": one.sizing.reached, "chosen": found and one is best}
        for one in offers
    ]
    answer = {"reachable": best.sizing.reached, **(best.counts() if found else dict.fromkeys(best.counts()))}
    answer |= chosen.record() | ({f"allowed_{goal.by}": goal.allowed} if goal else {})
    lines, notes = _verdict(best, goal)
    scaled = " A channel's price is in proportion to its rating." if own_price and None in listed.values() else ""
    notes.append(f"Every rating is given the scenario's failure rates and efficiency.{scaled}")
    table = _table(offers, bench.by == "cost", goal.by if goal else "unavailability")
    view = Summary("The layout that each rating takes", [table], notes, lines, resizing_notes(scenario))
    trials = [one.sizing.chosen for one in offers]
    return study_of(bench, "design_rating", scenario, trials, rows, view, answer, ratings=list(listed))


def _verdict(best: _Offer, goal: Requirement | None) -> tuple[list[str], list[str]]:
    """The answer and the notes."""
    chosen = best.sizing.chosen.through(goal.by if goal else "cost")
    aim = "least installed power" if best.price is None else "cheapest way"
    aim += f" to reach {goal.text}" if goal else ""
    found = f"{aim} is {layout_name(chosen.scenario)} with channels of {_power_text(best.rating)}."
    if best.sizing.reached:
        return [f"The {found}", f"It has {chosen.words()}."], chosen.dropout_notes()
    if best.sizing.hold_up:
        lines = [f"If the bus holds up while a spare starts, the {found}", "If it drops, no rating will do."]
        return lines, [SAY_WHICH]
    return [f"No layout at any of these ratings reaches {goal.text if goal else 'the target'}."], []


def _table(offers: Sequence[_Offer], by_cost: bool, by: str) -> Rows:
    outlay = "cost" if by_cost else "" if offers[0].price is None else "price"
    table = [("rating", "layout", "installed", outlay, by, "")]
    for one in offers:
        trial = one.sizing.chosen
        money = trial.through("cost").text() if by_cost else "" if one.price is None else number_text(one.price, 7)
        mark = "" if one.sizing.reached else "only if the bus holds up" if one.sizing.hold_up else "out of reach"
        sizes = _power_text(one.rating), layout_name(trial.scenario), _power_text(one.installed)
        table.append((*sizes, money, trial.through(by).text(), mark))
    return filled(table)


def _listed(ratings: Ratings) -> dict[float, float | None]:
    """The price of a channel, if it is given, by its watts."""
    if isinstance(ratings, str | int | float):
        ratings = [ratings]
    given = ratings if isinstance(ratings, Mapping) else dict.fromkeys(ratings)
    if not given:
        raise InputError("ratings: must hold at least one rating")
    limits.require(len(given), limits.DESIGN_RATINGS, "ratings")
    offers = {
        checked("ratings", rating, _as_rating): None if price is None else checked("ratings", price, as_price)
        for rating, price in given.items()
    }
    if len({price is None for price in offers.values()}) > 1:
        raise InputError("ratings: give a price for every rating, or for none")
    return dict(sorted(offers.items()))


def _power_text(watts: float) -> str:
    return f"{number_text(watts / 1000)} kW" if watts >= 1000 else f"{number_text(watts)} W"
