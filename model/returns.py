"""Field returns: what is known of the life of some like channels. Every layout of a table comes down to this record."""

import math
from collections.abc import Callable, Mapping
from dataclasses import MISSING, dataclass, fields
from typing import Any, Self

from rotawatt.model.values.errors import InputError, shown, suggest
from rotawatt.model.values.spec import as_celsius, as_flag, as_span, checked, key_name, whole

_READERS: dict[str, Callable[[object], Any]] = {
    "hours": as_span,
    "failed": as_flag,
    "count": whole(0, 10**9),
    "entered": as_span,
    "failed_after": as_span,
    "cause": str,
    "temperature": as_celsius,
    "retired": as_flag,
}


@dataclass(slots=True)
class FieldRecord:
    """`count` channels that had failed by the age of `hours`, or were still sound at it. Ages are hours run."""

    hours: float
    failed: bool
    count: int = 1
    entered: float = 0.0  # the age from which they were watched; those that failed sooner are in no record
    failed_after: float | None = None  # the age at which they were last seen sound, if the failure's own is unknown
    cause: str | None = None
    temperature: float | None = None  # °C
    retired: bool = False  # taken out sound, so that they bring no more returns

    def __post_init__(self) -> None:
        if self.entered > self.hours:
            raise InputError(f"was first watched at {self.entered:g} h, which is after its end at {self.hours:g} h")
        if not (self.failed and self.count):
            return
        if self.hours == 0:
            raise InputError(
                "hours = 0: a channel that is dead on arrival has no life to fit; "
                "leave it out, and count the share of such channels as switching.on_failure"
            )
        if self.failed_after is not None and self.failed_after > self.hours:
            raise InputError(f"was last seen sound at {self.failed_after:g} h, after its failure by {self.hours:g} h")

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """From a row of a frame, or a dict. Values may be written as in a scenario; None and NaN are left out."""
        if not isinstance(data, Mapping):
            raise InputError(f"{shown(data)}: must be a dict, with keys such as hours, failed and count")
        values = {}
        for key, value in data.items():
            name = key if key in _READERS else key_name(key)
            if name not in _READERS:
                raise InputError(f"{shown(key)}: unknown key; {suggest(name, _READERS)}")
            if not (value is None or (isinstance(value, float) and math.isnan(value))):
                values[name] = checked(name, value, _READERS[name])
        for name in ("hours", "failed"):
            if name not in values:
                raise InputError(f"{name}: is required")
        return cls(**values)

    def to_dict(self) -> dict[str, Any]:
        """What `from_dict` takes back."""
        return {name: value for name, unsaid in _UNSAID if (value := getattr(self, name)) != unsaid}


_UNSAID = [(field.name, MISSING if field.name == "count" else field.default) for field in fields(FieldRecord)]
