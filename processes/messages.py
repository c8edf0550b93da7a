"""What the processes of a converter say to each other."""

from dataclasses import dataclass

from rotawatt.model.stress import Conditions

# The messages that need no more than their name. They are no Enum, whose members are slow to look up.
STOP = "stop"  # to any process: its time is over
RECONSIDER = "reconsider"  # to one that waits for a time: what that time rests on has changed
SWITCH_ON = "switch_on"  # to a channel
SWITCH_OFF = "switch_off"
MAINS_LOST = "mains_lost"  # to a feed
MAINS_BACK = "mains_back"
PROVES_EMPTY = "proves_empty"  # to the battery
ROTATE = "rotate"  # to the control node, as are all that follow: the scheduler's tick
TEST_SPARES = "test_spares"
NOTED = "noted"  # something is in the trace that needs no action, so the node only ends the step
SHOCK = "shock"  # a common cause has failed all the channels that were on
CENTRAL_FAILED = "central_failed"
CENTRAL_REPAIRED = "central_repaired"
FEEDS_CHANGED = "feeds_changed"
BATTERY_CHANGED = "battery_changed"  # it is empty, or full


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


Report = str | Failed | Repaired | Visit | Changed
"""Whatever the control node hears."""
