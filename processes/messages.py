"""What the processes of a converter say to each other."""

from dataclasses import dataclass
from enum import Enum, auto

from rotawatt.model.stress import Conditions


class Signal(Enum):
    """The messages that need no more than their name."""

    STOP = auto()  # to any process: its time is over
    RECONSIDER = auto()  # to one that waits for a time: what that time rests on has changed
    SWITCH_ON = auto()  # to a channel
    SWITCH_OFF = auto()
    MAINS_LOST = auto()  # to a feed
    MAINS_BACK = auto()
    PROVES_EMPTY = auto()  # to the battery
    ROTATE = auto()  # to the control node, as are all that follow: the scheduler's tick
    TEST_SPARES = auto()
    NOTED = auto()  # something is in the trace that needs no action, so the node only ends the step
    SHOCK = auto()  # a common cause has failed all the channels that were on
    CENTRAL_FAILED = auto()
    CENTRAL_REPAIRED = auto()
    FEEDS_CHANGED = auto()
    BATTERY_CHANGED = auto()  # it is empty, or full


# The frequent ones, as a member of an Enum is slow to look up
STOP = Signal.STOP
SWITCH_ON = Signal.SWITCH_ON
SWITCH_OFF = Signal.SWITCH_OFF
ROTATE = Signal.ROTATE
NOTED = Signal.NOTED
SHOCK = Signal.SHOCK
TEST_SPARES = Signal.TEST_SPARES


@dataclass(slots=True)
class Strike:
    """To a channel: fail now, by a mode of its `own` or otherwise. Whoever strikes a group reports it too."""

    cause: str
    own: bool = False
    in_group: bool = False


@dataclass(slots=True)
class Failed:
    """These channels have failed. One that has `shorted` pulls the bus down until it is replaced.

    One that is `unseen` stays in the working queue and carries no load. The node acts only if too few are left.
    """

    numbers: tuple[int, ...]
    shorted: bool = False
    unseen: bool = False


@dataclass(slots=True)
class Repaired:
    """A new channel is there to take the place `number`. `cause` says who brought it, if not a crew."""

    number: int
    cause: str = ""


@dataclass(slots=True)
class Visit:
    """A visit brings channels for those in the `line`, and a `central` node if that one waits too."""

    line: list[int]
    central: bool


@dataclass(slots=True)
class Changed:
    """The demand, the ambient or the `target`, the number of channels that the load wants on, has changed."""

    conditions: Conditions
    target: int


Report = Signal | Failed | Repaired | Visit | Changed
"""Whatever the control node hears."""
