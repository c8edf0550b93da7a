"""What a key says of itself, on its field. Reports, remarks, studies and the manual derive their lists from this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pydantic import Field
from pydantic.fields import FieldInfo

from rotawatt.model.values import thousands, units

MORE = 1
"""More of it makes the converter more reliable."""

LESS = -1


class Kind(NamedTuple):
    """A kind of value. With `plausible`, a number such as 100.000 is settled by what `read` makes of it."""

    name: str
    unit: str = ""
    read: Callable[[object], float] = units.number
    plausible: thousands.Plausible | None = None


COUNT = Kind("count")
NUMBER = Kind("number")
SHARE = Kind("share", read=units.share)
PROBABILITY = Kind("probability", read=units.share)
RATE = Kind("rate", "/h", units.rate, thousands.RATE)
EVENT_RATE = Kind("frequency", "/h", units.rate)
TIME = Kind("time", "h", units.hours)
LIFE = Kind("time", "h", units.hours, thousands.LIFE)
LONG_TIME = Kind("time", "h", units.hours, thousands.LONG_TIME)
SHORT_TIME = Kind("time", "h", units.hours, thousands.SHORT_TIME)
TEMPERATURE = Kind("temperature", "°C", units.celsius)
WARMING = Kind("warming", "K", units.kelvin)
ACTIVATION = Kind("activation", "eV", units.electronvolts)
POWER = Kind("power", "W", units.watts, thousands.POWER)
CAPACITY = Kind("capacity", "Wh", units.watt_hours, thousands.POWER)
MONEY = Kind("money")
CHOICE = Kind("choice")
FLAG = Kind("flag")
STRUCTURE = Kind("structure")
"""A curve, a law, a timetable or a list of channels: nothing that can be scaled."""


class StandIn(NamedTuple):
    """Another key by which a field may be given, as an MTBF gives a rate."""

    name: str
    label: str
    description: str
    kind: Kind
    read: Callable[[str, Any, Mapping[str, Any]], Any]  # the field's value, from this key's name, value and table
    of: Callable[[Any, Any], Any]  # this key's value, from the field's and its table
    better: int = MORE


@dataclass(frozen=True, eq=False)
class About:
    """The description of a key.

    `better` is MORE, LESS, or 0 where it depends. `usual` is the range that real designs have. `per_channel` allows a
    list with a value per channel. `words` puts each choice in words. `basic` says that whatever method knows the key's
    table honours the key, or the choices listed, or else refuses it by itself; tests/converter/test_basic_keys.py holds
    that. Any other key, once set, must be on a method's allow-list.
    `stated` has a report state the key even at its default, where it has an effect.

    For the studies: a key is `restated` if the ambient or the demand says the same, and not `chosen` if no designer
    can change it. Where the best value may lie in between, `safer` is the way in which a requirement is met.
    """

    label: str
    kind: Kind
    better: int = 0
    usual: tuple[float, float] | None = None
    per_channel: bool = False
    basic: bool | tuple[str, ...] = False
    stated: bool = False
    restated: bool = False
    chosen: bool = True
    safer: int = 0
    words: Mapping[str, str] = field(default_factory=dict)
    stand_ins: tuple[StandIn, ...] = ()


def key(label: str, kind: Kind, description: str, default: Any = ..., **more: Any) -> Any:
    """The field of a key, which is required unless it has a `default`. `more` are the other fields of `About`."""
    info: Any = Field(default=default, description=description)
    info.metadata.append(About(label, kind, **more))
    return info


def about(info: FieldInfo) -> About | None:
    """What `key` put on a field."""
    return next((one for one in info.metadata if isinstance(one, About)), None)
