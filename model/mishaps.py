"""A history told by its chance events alone. All that is planned, such as ticks and visits, follows from them."""

from typing import NamedTuple


class Mishap(NamedTuple):
    """At `time`, `what` befalls the channel, the control unit or the feed `number`, which counts from 1.

    These come by themselves:

    - "failure": the `mode` of that name fails the channel.
    - "unit", "central", "shock": a control unit or the central node fails, or a shock comes.
    - "repair": a repair of random length ends; number 0 is the central node.
    - "mains_lost", "mains_back": an outage of the feed's own mains begins or ends; number 0 is `[mains]`.
    - "generator_failure": the feed's generator fails while it runs.

    These are the outcome of something else that happens at that time:

    - "switch_on", "switch_off": the channel fails as it is switched.
    - "worn_at_start": the age that a start adds to the `mode` wears the channel out.
    - `service.BUS_FAULT`, "unseen": the channel's failure pulls the bus down, or goes unseen.
    - `service.DROPOUT`: the bus drops while spares start, after a failure, a feed's death or a step of the load.
    - "generator_no_start": the feed's generator does not take over when its start time is up.
    - "battery": the battery proves empty as it is called on.
    """

    time: float
    what: str
    number: int = 0
    mode: str = ""
