"""The record of a saved result: what heads it, and its figures as plain values."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

from rotawatt.model.figures.estimate import Estimate

FORMAT = 1
"""The version of the file formats: scenarios, systems and saved results."""


def stamped(record: Mapping[str, Any]) -> dict[str, Any]:
    """A result's record, headed by the version of its format and of the product."""
    return {"format": FORMAT, "version": _version(), **record}


def recorded(value: Any) -> Any:
    """`value` with each estimate and named tuple in it as a dict, and each array as a list."""
    if isinstance(value, Estimate):
        return value.to_dict()
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: recorded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [recorded(item) for item in value]
    return value.tolist() if hasattr(value, "tolist") else value


def revived(value: Any) -> Any:
    """`value` with its estimates and infinities, which JSON holds as tables and as text."""
    if isinstance(value, list):
        return [revived(item) for item in value]
    if isinstance(value, dict):
        if value.keys() == {"value", "low", "high"}:
            return Estimate(**{end: math.nan if number is None else float(number) for end, number in value.items()})
        return {key: revived(item) for key, item in value.items()}
    return float(value) if value in ("inf", "-inf") else value


@cache
def _version() -> str:
    from importlib.metadata import version

    return version("rotawatt")
