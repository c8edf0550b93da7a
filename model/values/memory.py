"""Caches that are keyed by a scenario, and so keep its profiles alive."""

from collections.abc import Callable
from functools import lru_cache
from typing import ParamSpec, TypeVar, cast

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_clearers: list[Callable[[], None]] = []


def remembered(function: Callable[Arguments, Answer], size: int = 64) -> Callable[Arguments, Answer]:
    """`function`, with its latest answers kept until `forget`."""
    cached = lru_cache(maxsize=size)(function)
    _clearers.append(cached.cache_clear)
    return cast(Callable[Arguments, Answer], cached)


def forget() -> None:
    """Let go of all that is `remembered`: for work that goes through many large scenarios, each once."""
    for clear in _clearers:
        clear()
