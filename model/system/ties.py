"""When two times are the same."""

TIE = 2.0**-46
"""Times that differ by less than this share are one instant: some hundred roundings, or 50 ms in 100,000 years."""


def after(time: float, other: float) -> bool:
    """Whether `time` is a later instant than `other`, and not one that only rounding has moved."""
    return time > other * (1 + TIE)
