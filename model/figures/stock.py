"""What a stock of spare channels is judged by: the share of requests that find it empty."""

import numpy as np

from rotawatt.model.figures.estimate import Estimate
from rotawatt.model.figures.lifetimes import Floats
from rotawatt.model.figures.skewed import gamma_interval
from rotawatt.model.values import units
from rotawatt.model.values.spec import bounded

as_confidence = bounded(units.share, 0.5, 0.999999, 'from 0.5 to 0.999999, such as 0.95 or "95%"')


def waiting_share(waits: Floats, requests: Floats) -> Estimate | None:
    """From the numbers in independent fleets; None without a request.

    Waits come in rare clusters. So their sum gets the interval of a gamma law with its variance, and the upper end
    allows for one more cluster as large as the largest.
    """
    total, waited = float(requests.sum()), float(waits.sum())
    if not total:
        return None
    variance = float(np.sum((waits - waited / total * requests) ** 2))
    found = gamma_interval(waited, variance, max(1.0, float(waits.max())))
    return Estimate(waited / total, found.low / total, min(1.0, found.high / total))


def waiting_text(waiting: Estimate | None) -> str:
    """Such as "0.4% of the requests wait"."""
    if waiting is None:
        return "no request came"
    share = percent(waiting.value) if waiting.value else f"under {percent(waiting.high)}"
    return f"{share} of the requests wait"


def share_row(name: str, share: Estimate | None) -> tuple[str, str, str]:
    """A row of a table: the name, the value and the interval."""
    if share is None:
        return name, "not available", ""
    return name, percent(share.value), f"{percent(share.low)} to {percent(share.high)}"


def percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}%"
