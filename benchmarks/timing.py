"""Side-by-side timing for the benchmarks. Every target is a ratio of two times from the same run."""

import time
from collections.abc import Callable


def side_by_side(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """The least seconds of each work, after a warm-up. The works take turns, so that a slow spell hits them alike."""
    best = [float("inf")] * len(works)
    for turn in range(repeats + 1):
        for index, work in enumerate(works):
            start = time.perf_counter()
            work()
            if turn:
                best[index] = min(best[index], time.perf_counter() - start)
    return best


def report(
    what: str, ratio: float, *, at_least: float | None = None, at_most: float | None = None, note: str = ""
) -> None:
    """Print a ratio beside its target."""
    holds = (at_least is None or ratio >= at_least) and (at_most is None or ratio <= at_most)
    target = f">= {at_least:g}" if at_least is not None else f"<= {at_most:g}" if at_most is not None else ""
    print(f"{'ok' if holds else 'SHORT':6}{what:66}{ratio:10,.2f}  {target:9}{note}", flush=True)
