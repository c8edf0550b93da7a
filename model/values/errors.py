"""The errors that users see. SimPy and worker processes rebuild an error from `.args`, so those hold all of it."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the place and the cause; the command line prints it and exits with 2."""


class MethodError(InputError):
    """A method cannot serve this input. The `reason` says why, and the `advice` names a method that can."""

    def __init__(self, reason: str, advice: str = "") -> None:
        super().__init__(reason, *filter(None, [advice]))
        self.reason, self.advice = reason, advice

    def __str__(self) -> str:
        return "; ".join(self.args)


class LimitError(MethodError):
    """The input is past one of the limits in `model.values.limits`."""


class WorkersLost(ConnectionError):
    """The processes or the cluster that did the work are gone. The command line says so and exits with 1."""


STOPS = KeyboardInterrupt, WorkersLost
"""What cuts work short, and leaves a partial result."""


def why_stopped(stop: BaseException) -> str:
    """How a note on one of the `STOPS` begins."""
    return "Interrupted" if isinstance(stop, KeyboardInterrupt) else f"Stopped, as {stop}"


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place`, such as a file name, in front of every line of an `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        message, *rest = error.args
        raise type(error)("\n".join(f"{place}: {line}" for line in str(message).splitlines()), *rest) from None


def expect(name: str, value: object, kind: type, maker: str) -> None:
    """Refuse an argument that is not of `kind`, which the function `maker` gives."""
    if not isinstance(value, kind):
        raise InputError(f"{name}: must be a {kind.__name__}, not a {type(value).__name__}; {maker} gives one")


def shown(value: object, width: int = 60) -> str:
    """A user's value as a message quotes it: escaped, on one line, and short."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    text = repr(list(value) if isinstance(value, tuple) else value)
    return text if len(text) <= width else text[: width - 3] + "..."


def choice(what: str, value: object, known: Iterable[str]) -> str:
    """The one of the `known` names that `value` spells, in any letter case and with "-" or "_"."""
    spellings = {name.replace("_", "-"): name for name in known}
    if (spelled := str(value).strip().lower().replace("_", "-")) not in spellings:
        raise InputError(f"{what} = {shown(value)}: unknown; {suggest(spelled, spellings.values())}")
    return spellings[spelled]


def suggest(name: str, known: Iterable[str], most: int = 12) -> str:
    """The end of a message about an unknown name: the nearest known one, or else the known ones."""
    names = list(known)
    folded = {candidate.casefold(): candidate for candidate in names}
    if nearest := difflib.get_close_matches(name.casefold()[:100], folded, n=1):
        return f"did you mean {folded[nearest[0]]!r}?"
    return "expected one of " + ", ".join(names[:most]) + (", ..." if len(names) > most else "")
