"""The JSON files that rotawatt itself saves."""

from collections.abc import Callable
from typing import Any, TypeVar

from rotawatt.model.figures.stamp import FORMAT
from rotawatt.model.result import Result
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, located
from rotawatt.readers.markup import parse_json
from rotawatt.readers.text import FileName, read_text

Saved = TypeVar("Saved")


def load_result(path: FileName) -> Result:
    """Read a saved result.

    Parameters
    ----------
    path
        A JSON file from ``rotawatt run --out FILE.json`` or `save`, of this release or an earlier one.

    Returns
    -------
    Result
        With its scenario and all that is needed to repeat the run, as in ``load_result("shelf.json").scenario``.
    """
    return read_saved(path, Result.from_dict, "a result saved by `rotawatt run`")


def read_saved(path: FileName, build: Callable[[dict[str, Any]], Saved], what: str) -> Saved:
    """What `build` makes of the file's record. If it cannot, the error says that the file is not `what`."""
    text = read_text(path, limits.RESULT_BYTES)
    with located(path):
        data = parse_json(text, 5 * limits.PROFILE_STEPS)
        try:
            if data["format"] > FORMAT:
                raise InputError(f"has format {data['format']}, which needs a newer rotawatt")
            return build(data)
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError) as error:
            raise InputError(f"is not {what} ({type(error).__name__}: {error})") from None
