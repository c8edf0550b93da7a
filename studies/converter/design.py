"""What does the target take? The fewest spares, the best rating, or the mildest value of one key."""

from collections.abc import Iterable, Mapping
from typing import Unpack

from rotawatt.model.figures.sampling import SamplingOptions
from rotawatt.model.figures.study import Study
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.errors import InputError, expect
from rotawatt.studies.converter.design_rating import design_rating
from rotawatt.studies.converter.design_spares import design_spares
from rotawatt.studies.converter.design_value import design_value
from rotawatt.studies.running.bench import Bench
from rotawatt.studies.running.trial import AIMS
from rotawatt.studies.searching.costs import Prices
from rotawatt.studies.searching.requirement import CHOICES, measure_for, read_requirement


def design(
    scenario: Scenario,
    method: str = "auto",
    *,
    target: float | str | None = None,
    life: float | str | None = None,
    availability: float | str | None = None,
    downtime: float | str | None = None,
    vary: str | None = None,
    ratings: Iterable[float | str] | Mapping[float | str, float] | None = None,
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
    scenario : Scenario
    method : str, default "auto"
        The engine, as for `run`.
    target : float or str, optional
        The mission reliability to reach, such as 0.999. By default, the scenario's own target.
    life : float or str, optional
        In place of `target`: the gamma-percent life, in hours or as "10 y".
    availability : float or str, optional
        In place of `target`: the availability to reach.
    downtime : float or str, optional
        In place of `target`: the most time down a year, in hours or as "5 min".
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
    **sampling
        `runs`, `seed`, `precision`, `workers`, `scheduler` and `progress`, as for `run`.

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
    goal = read_requirement(scenario, target, availability, downtime, life, by)
    aim = measure_for(goal, by or ("cost" if scenario.cost and not (goal or vary) else None), AIMS)
    if goal is None and (vary or aim != "cost"):
        raise InputError(CHOICES)
    bench = Bench(method, aim, **sampling)
    asked = scenario if life is None else scenario.replace({"mission.duration": life})
    inputs = {"target": target, "life": life, "availability": availability, "downtime": downtime}
    prices = Prices.of_options(scenario, channel_cost, unit_cost)
    if vary and goal:
        if ratings is not None or prices or min_hot or max_spares is not None or aim == "cost":
            raise InputError(
                "vary: searches one key at the scenario's layout, so it goes with no option on spares or costs"
            )
        return design_value(bench, asked, goal, vary, inputs)
    if ratings is not None:
        return design_rating(bench, asked, goal, ratings, (min_hot, max_spares), prices, inputs)
    inputs |= {"channel_cost": channel_cost, "unit_cost": unit_cost}
    return design_spares(bench, asked, goal, (min_hot, max_spares), prices, inputs)
