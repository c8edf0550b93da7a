"""A scenario's Markov chain for an outside solver."""

from rotawatt.model.scenario import Scenario
from rotawatt.model.values.errors import LimitError, MethodError, expect
from rotawatt.reports.prism import prism_model
from rotawatt.solvers.converter.exact.engine import obstacle
from rotawatt.solvers.converter.exact.states import state_space

_INSTEAD = "solve the scenario with `rotawatt run`"


def export_prism(scenario: Scenario) -> str:
    """The continuous-time Markov chain of a scenario without rotation or visits, in the language of PRISM and Storm.

    That of a converter in service goes on through outages, and has a reward for each of its figures.
    """
    expect("scenario", scenario, Scenario, "load_scenario")
    if clocks := [*["[rotation]"] * bool(scenario.rotation), *scenario.routines]:
        raise MethodError(
            f"{clocks[0]} cannot be exported, as a continuous-time Markov chain has no clock",
            f"remove it, or {_INSTEAD}",
        )
    if reason := obstacle(scenario):
        raise MethodError(f"the exported Markov chain cannot hold {reason}", _INSTEAD)
    try:
        space = state_space(scenario, through_outages=scenario.in_service)
    except LimitError as error:
        raise LimitError(f"the Markov chain is too large to export: {error}", _INSTEAD) from None
    return prism_model(space, scenario.mission.duration, through_outages=scenario.in_service)
