"""The JSON files that rotawatt itself saves."""

from collections.abc import Callable
from typing import Any, TypeVar

from rotawatt.model.figures.stamp import FORMAT
from rotawatt.model.values import limits
from rotawatt.model.values.errors import InputError, located
from rotawatt.readers.markup import parse_json
from rotawatt.readers.text import FileName, read_text

Saved = TypeVar("Saved")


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
