"""A scenario's reliability, by the engine that is asked for or the best that applies."""

import os
from dataclasses import replace
from typing import Unpack

from rotawatt.model import effort, unsaid
from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.sampling import Progress, Sampling, SamplingOptions
from rotawatt.model.findings import Dependence
from rotawatt.model.policy import Policy, Strategy
from rotawatt.model.remarks import remarks
from rotawatt.model.result import Result
from rotawatt.model.scenario import Scenario
from rotawatt.model.values.errors import STOPS, InputError, MethodError, expect, why_stopped
from rotawatt.model.variants import feeds_alone
from rotawatt.readers.saved import load_result
from rotawatt.studies.running.budget import FAIR, Budget
from rotawatt.studies.running.driver import Driver, check_method

_OTHER_END = (0.1, 1)  # efforts: of a look at whether an unsaid key matters, and of its figure if it may
_ON_SIMPY = 4  # times those, since an effort of 1 pays for only a few hundred of its histories


def run(
    scenario: Scenario,
    method: str = "auto",
    *,
    mission_only: bool = False,
    policy: Policy | None = None,
    **sampling: Unpack[SamplingOptions],
) -> Result:
    """Find a converter's unreliability, MTTF and gamma-percent life and, in service, its availability.

    Parameters
    ----------
    scenario : Scenario
        The converter and its mission.
    method : {"auto", "exact", "renewal", "fast", "rare", "des"}
        "auto" solves exactly where it can, and else samples with the engine that suits how rare failures are.
    mission_only : bool
        End each history with the mission, and so leave out the MTTF.
    policy : Strategy or callable, optional
        A rule of rotation of one's own. A `Strategy` is compiled; a function that replans runs on "des".
    **sampling
        `runs`, `seed`, `precision`, `workers`, `scheduler` and `progress`. With a `precision` such as "1%", sampling
        goes on until the unreliability and any unavailability are that tight, and `runs` is the cap. One `seed` gives
        one result, whatever the `workers` (0 for all cores) or the Dask `scheduler`.

    Returns
    -------
    Result
        Each figure with its 95% interval or its error bound; times are in hours. After Ctrl-C it is `partial`.

    Notes
    -----
    docs/engines.md gives each method with its assumptions and its source.

    Examples
    --------
    >>> pair = Scenario(converter={"needed": 1, "hot": 1}, channel={"failure_rate": 1e-5}, mission={"duration": 8760})
    >>> round(run(pair).unreliability.value, 6)
    0.007035
    """
    how = Sampling.of(interruptible=True, **sampling)
    if policy and not isinstance(policy, Strategy) and how.workers is None:
        how = replace(how, workers=1)  # what it keeps between calls would be lost in another process
    expect("scenario", scenario, Scenario, "load_scenario")
    method = check_method(method)
    score = Driver(method, Budget(how), not mission_only, policy)(scenario)
    asked = {"asked": (method, how.runs), "mission_only": mission_only, "precision": how.precision}
    result = score.changed(*_notes(score.result, policy), **asked).result
    if result.partial:
        return result
    try:
        return replace(result, depends_on=_depends_on(result, how, policy), if_faultless=if_faultless(scenario, how))
    except STOPS as stop:
        note = f"{why_stopped(stop)}: the figures are whole, but what they depend on was not looked into."
        return replace(result, partial=True, notes=(*result.notes, note))


def repeat(
    result: Result | str | os.PathLike[str],
    *,
    policy: Policy | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run again what gave a result, with its scenario, method, seed and all else that was asked for.

    Parameters
    ----------
    result : Result or file name
        A result, or the JSON file that it was saved to.
    policy : Strategy or callable, optional
        The policy that it was made under. A file holds only the policy's name, since it holds no code.
    workers, progress
        As for `run`. They change no figure.

    Returns
    -------
    Result
        The same figures to the last digit, if the release is the same and the first run was not interrupted.

    Examples
    --------
    >>> pair = Scenario(converter={"needed": 1, "hot": 1}, channel={"failure_rate": 1e-5}, mission={"duration": 8760})
    >>> first = run(pair)
    >>> repeat(first) == first
    True
    """
    saved = result if isinstance(result, Result) else load_result(result)
    if saved.policy and not policy:
        raise InputError(f"policy: is required, as the result was made under the policy {saved.policy}")
    if policy and not saved.policy:
        raise InputError("policy: the result was made without one; to try a policy, use run")
    method, runs = saved.asked or (saved.method, saved.runs)
    how: SamplingOptions = {"runs": runs, "seed": saved.seed or 0, "precision": saved.precision}
    how |= {"workers": workers, "progress": progress}
    return run(saved.scenario, method, mission_only=saved.mission_only, policy=policy, **how)


def _notes(result: Result, policy: Policy | None) -> list[str]:
    scenario = result.scenario
    notes = list(remarks(scenario))
    if result.unreliability.value > 0.99 and 5 * (life := effort.channel_life(scenario)) < scenario.mission.duration:
        notes.append(f"A channel lasts only about {life:.3g} h. Check the units: a bare rate or life is in hours.")
    if isinstance(policy, Strategy) and policy.stop and not (policy.period or scenario.rotation or scenario.sleep):
        notes.append("The strategy's stop is never asked, as no tick comes: give it a period, or give rotation.period.")
    return notes


def if_faultless(scenario: Scenario, sampling: Sampling) -> Estimate | None:
    """The unavailability that several feeds cause by themselves. An outage of one may also need a failed channel."""
    if len(scenario.feeds) < 2:
        return None
    budget = Budget(Sampling(seed=sampling.seed, workers=sampling.workers), 1)
    return Driver("auto", budget, False)(feeds_alone(scenario)).result.unavailability


def _depends_on(result: Result, sampling: Sampling, policy: Policy | None) -> tuple[Dependence, ...]:
    """The other end of an unsaid key, where that is significantly and more than twice as bad."""
    figure, other = result.unreliability, unsaid.other_end(result.scenario)
    if other is None or figure.value >= 0.5:
        return ()
    method = "des" if result.method == "des" else "auto"
    sampling = replace(sampling, runs=None, precision=None, interruptible=False)
    for share in _OTHER_END:
        budget = Budget(sampling, share * (_ON_SIMPY if method == "des" else 1))
        try:
            end = Driver(method, budget, False, policy, result.method == "exact")(other).result
        except MethodError:
            return ()
        if end.unreliability.high <= 2 * figure.value or end.unreliability.precision <= FAIR or end.runs is None:
            break
    if end.unreliability.low <= figure.high:
        return ()
    return unsaid.dependences(result, replace(end, service=result.service))
