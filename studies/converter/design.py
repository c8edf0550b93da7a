"""What does the target take? The fewest spares, the best rating, or the mildest value of one key."""

from typing import Unpack

from rotawatt.model.figures.sampling import SamplingOptions
from rotawatt.model.figures.study import Study
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.errors import InputError, expect
from rotawatt.studies.converter.design_rating import Ratings, design_rating
from rotawatt.studies.converter.design_spares import design_spares
from rotawatt.studies.converter.design_value import design_value
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.requirement import CHOICES
from rotawatt.studies.searching.costs import Prices


def design(
    scenario: Scenario,
    method: str = "auto",
    *,
    target: float | str | None = None,
    life: float | str | None = None,
    availability: float | str | None = None,
    downtime: float | str | None = None,
    vary: str | None = None,
    ratings: Ratings | None = None,
    min_hot: int = 0,
    max_spares: int | None = None,
    channel_cost: float | None = None,
    unit_cost: float | None = None,
    by: str | None = None,
    **sampling: Unpack[SamplingOptions],
) -> Study:
    """The least that meets a target: the fewest spares, the best rating, or the mildest value of any one key.

    Parameters
    ----------
    scenario, method, **sampling
        As for `run`.
    target, availability, downtime : float or str, optional
        As for `advise`.
    life : float or str, optional
        In place of those: the gamma-percent life, in hours or as "10 y".
    vary : str, optional
        A key to search in place of the spares, such as "battery.reserve" or "maintenance.stock".
    ratings : list, or dict of prices, optional
        Channel ratings to choose among, in watts or as "3 kW"; with the price of a channel of each, if it is a dict.
    min_hot, max_spares : int, optional
        The fewest hot spares to allow, and the most spares to try: by default 48 more, or 2N if that is larger.
    channel_cost, unit_cost : float, optional
        The price or the mass of a channel and of a control unit, for a scenario without `[cost]`. They add the Pareto
        front of that sum and the risk.
    by : str, optional
        "cost" asks for the layout with the lowest `[cost]` over the mission, of those that meet the target if there is
        one. That is the default for a scenario with `[cost]` and no target.

    Returns
    -------
    Study
        A row per layout or value tried. `answer` has `reachable`, and `hot` and `cold`, with the `rating`; or the `key`
        and its `value`. If the target is out of reach, `limited_by` names the input that holds the design back.

    Notes
    -----
    A target is met only if the whole 95% interval meets it, at both ends of what the scenario leaves unsaid.

    Examples
    --------
    >>> four = Scenario(converter={"needed": 4}, channel={"mtbf": 1e5}, mission={"duration": "1 year"})
    >>> answer = design(four, target=0.999).answer
    >>> answer["hot"], answer["cold"]
    (1, 2)
    """
    expect("scenario", scenario, Scenario, "load_scenario")
    usual = "cost" if scenario.cost and not vary else ""
    wanted = {"target": target, "life": life, "availability": availability, "downtime": downtime}
    bench = Bench.of(scenario, method, by, sampling, usual, **wanted)
    if bench.goal is None and (vary or bench.by != "cost"):
        raise InputError(CHOICES)
    asked = scenario if life is None else scenario.replace({"mission.duration": life})
    prices = Prices.of_options(scenario, channel_cost, unit_cost)
    if vary and bench.goal:
        if ratings is not None or prices or min_hot or max_spares is not None or bench.by == "cost":
            raise InputError("vary: keeps the scenario's layout, so it goes with no option on spares or costs")
        return design_value(bench, asked, bench.goal, vary)
    if ratings is not None:
        return design_rating(bench, asked, ratings, (min_hot, max_spares), prices)
    bench.asked.update(channel_cost=channel_cost, unit_cost=unit_cost)
    return design_spares(bench, asked, (min_hot, max_spares), prices)
