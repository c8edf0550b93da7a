"""[switching], [common_cause] and [control]: what can go wrong beside the channels' own failures."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import model_validator

from rotawatt.model.sections.stand_ins import mtbf
from rotawatt.model.values import limits, units
from rotawatt.model.values.about import CHOICE, COUNT, LESS, MORE, PROBABILITY, RATE, TIME, key
from rotawatt.model.values.errors import InputError, shown
from rotawatt.model.values.spec import Choice, Probability, Rate, Span, Spec, counted, key_name

_GAP = ("start_time", "hold_up")
_RISK: dict[str, Any] = {"better": LESS, "usual": (1e-5, 1e-2)}


class SwitchingSpec(Spec):
    """Failures on switching, and the gap that the start of a spare may leave."""

    RIVALS: ClassVar = ((("dropout",), _GAP),)

    on_failure: Probability = key(
        "risk in switching on", PROBABILITY, "That a channel fails as it is switched on.", 0.0, **_RISK
    )
    off_failure: Probability = key(
        "risk in switching off", PROBABILITY, "That a channel fails as it is switched off.", 0.0, **_RISK
    )
    dropout: Probability | None = key(
        "chance of a dropout while a spare starts",
        PROBABILITY,
        "That the bus drops while a spare starts. Unset, it acts as 0, and `run` also gives the figure for 1.",
        None,
        better=LESS,
        usual=(0, 1),
    )
    start_time: Span | None = key(
        "start time of a spare",
        TIME,
        "With `hold_up`, in place of `dropout`: 1 if it is the longer, else 0.",
        None,
        better=LESS,
        basic=True,
    )
    hold_up: Span | None = key(
        "hold-up time of the bus", TIME, "For how long the bus holds without the spare.", None, better=MORE, basic=True
    )

    @property
    def risks(self) -> dict[str, float]:
        """The probability of a failure in switching, by the cause that the loss is counted under."""
        return {"switch_on": self.on_failure, "switch_off": self.off_failure}

    @property
    def risk(self) -> float:
        """About the probability that a start and a stop cost a channel."""
        return self.on_failure + self.off_failure

    @property
    def stated_dropout(self) -> float | None:
        """The dropout as it is given or as the two times imply it; None if the scenario does not say."""
        if self.start_time is None or self.hold_up is None:
            return self.dropout
        return float(self.start_time > self.hold_up * (1 + units.SAME_TIME))

    @classmethod
    def check_units(cls, typed: Mapping[str, Any]) -> None:
        """Refuse one bare time beside one with a unit, in a table as it was typed: 20 beside "500 ms" is not hours."""
        times = {key_name(name): value for name, value in typed.items() if key_name(name) in _GAP}
        bare = {}
        for name, value in times.items():
            with suppress(InputError):
                bare[name] = units.number(value)
        if len(times) == 2 and len(bare) == 1 and any(bare.values()):
            ((name, number),) = bare.items()
            (other,) = times.keys() - bare.keys()
            if isinstance(times[other], str):
                raise InputError(
                    f"switching.{name} = {shown(times[name])}: has no unit, beside {other} = {shown(times[other])}, "
                    f'and would be hours; write "{number:g} ms", "{number:g} s" or "{number:g} h"'
                )

    @model_validator(mode="after")
    def _one_way_to_state_it(self) -> Self:
        if (self.start_time is None) != (self.hold_up is None):
            given, missing = _GAP if self.hold_up is None else reversed(_GAP)
            raise InputError(f"{missing}: is required with {given}, as the longer of the two decides the dropout")
        if self.dropout is not None and self.start_time is not None:
            raise InputError(f"dropout = {self.dropout:g}: start_time and hold_up stand in for it; give it or them")
        return self


class CommonCauseSpec(Spec):
    """Failures that redundancy does not mask."""

    beta: Probability = key(
        "share of failures with a common cause",
        PROBABILITY,
        "The share of the constant rates that takes all channels that are on at once.",
        0.0,
        better=LESS,
        usual=(0.005, 0.1),
    )
    bus_fault: Probability = key(
        "share of failures that short the bus",
        PROBABILITY,
        "That a failing channel is not isolated, and pulls the bus down until it is replaced.",
        0.0,
        better=LESS,
        usual=(0.001, 0.05),
    )


class ControlSpec(Spec):
    """The control units and the central control node."""

    unit_rate: Rate = key(
        "failure rate of a control unit",
        RATE,
        "Of each control unit, at the channel's reference temperature.",
        0.0,
        better=LESS,
        usual=(1e-8, 2e-6),
    )
    channels_per_unit: Annotated[int, counted(1, limits.CHANNELS)] = key(
        "channels per control unit",
        COUNT,
        "S: unit 1 serves channels 1 to S, unit 2 the next S.",
        1,
        usual=(1, 3),
        basic=True,
        stated=True,
    )
    central_rate: Rate = key(
        "failure rate of the central node",
        RATE,
        "Of the central control node.",
        0.0,
        better=LESS,
        usual=(1e-8, 2e-6),
        stand_ins=mtbf("central_rate", "central_mtbf", "MTBF of the central node"),
    )
    central_failure: Annotated[Literal["outage", "freeze"], Choice] = key(
        "a failed central node",
        CHOICE,
        "Whether its failure takes the converter down, or only ends all switching.",
        "outage",
        basic=True,
        stated=True,
        words={"outage": "is an outage", "freeze": "ends the switching"},
    )
