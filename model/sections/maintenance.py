"""[maintenance]: how failures become known, and how channels come back."""

import math
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, PlainSerializer, PlainValidator, WithJsonSchema, model_validator

from rotawatt.model.laws import Law
from rotawatt.model.values import distribution, units
from rotawatt.model.values.about import CHOICE, COUNT, FLAG, LESS, LONG_TIME, MORE, PROBABILITY, SHORT_TIME, key
from rotawatt.model.values.distribution import Distribution
from rotawatt.model.values.errors import InputError
from rotawatt.model.values.spec import BadValue, Flag, Probability, Spec, TimeOrNever, key_name, whole

HOW_TO_MAINTAIN = "give maintenance.repair_time, service_period or call_out"
"""The advice where a question needs failed channels to come back."""

_LAWS = ("fixed", "exponential")
_HOURS_MARGIN = 1e-9  # relative; hours on are a long sum, which may fall short of a round number by rounding


def _count_or_plenty(least: int, hint: str = "") -> Any:
    """The annotation of a whole number, or inf for as many as it takes."""
    count = whole(least, 1_000_000)

    def read(value: object) -> float:
        try:
            return math.inf if units.number(value) == math.inf else count(value)
        except InputError:
            raise BadValue(f"must be inf, or a whole number from {least} to 1,000,000{hint}") from None

    return BeforeValidator(read, json_schema_input_type=float | str)


Crews = Annotated[float, _count_or_plenty(1, "; for no repairs, leave out repair_time")]


def _repair_law(value: Any) -> str | Distribution:
    if isinstance(value, str):
        if key_name(value) not in _LAWS:
            raise BadValue("must be 'fixed' or 'exponential', or a law such as { name = \"lognorm\", s = 1 }")
        return key_name(value)
    law = distribution.read_distribution(value)
    if not 0 < law.frozen().mean() < math.inf:
        raise BadValue("has no finite mean, so it cannot be stretched to repair_time")
    return law


_RepairLaw = Annotated[
    Literal["fixed", "exponential"] | Distribution,
    PlainValidator(_repair_law),
    PlainSerializer(lambda law: law if isinstance(law, str) else law.to_dict()),
    WithJsonSchema({"anyOf": [{"enum": list(_LAWS)}, distribution.SCHEMA]}),
]


class MaintenanceSpec(Spec):
    """Repairs, visits and tests, and whether a failure is noticed."""

    HINTS: ClassVar = {"mttr": "did you mean 'repair_time'?", "spares": "did you mean 'stock'?"}

    repair_time: TimeOrNever = key(
        "repair time", SHORT_TIME, "What a repair takes once it starts.", math.inf, better=LESS, usual=(4, 720)
    )
    hidden_standby_failures: Flag = key(
        "a spare fails unnoticed", FLAG, "Whether a spare's failure stays unknown until its next start.", False
    )
    repair: _RepairLaw = key(
        "law of the repair time",
        CHOICE,
        'Or a law of `scipy.stats`, such as `{ name = "lognorm", s = 1 }`, stretched to the mean `repair_time`.',
        "fixed",
        basic=_LAWS,
        words={law: law for law in _LAWS},
    )
    crews: Crews = key("repair crews", COUNT, "Channel repairs under way at once.", math.inf, better=MORE, usual=(1, 2))
    stock: Annotated[float, _count_or_plenty(0)] = key(
        "channels in stock",
        COUNT,
        "New channels on site at time 0. It goes with `lead_time`.",
        math.inf,
        better=MORE,
        usual=(1, 3),
    )
    lead_time: TimeOrNever = key(
        "lead time of the stock",
        SHORT_TIME,
        "From taking a channel out of stock to the arrival of the next.",
        math.inf,
        better=LESS,
        usual=(168, 4000),
        basic=True,
    )
    service_period: TimeOrNever = key(
        "time between visits", LONG_TIME, "A visit comes at each multiple.", math.inf, better=LESS, usual=(730, 17_520)
    )
    replace_after: TimeOrNever = key(
        "hours on after which a visit renews a channel",
        LONG_TIME,
        "A visit also renews channels with at least these hours on.",
        math.inf,
        usual=(20_000, 90_000),
        safer=LESS,
    )
    detection: Probability = key(
        "share of failures noticed at once",
        PROBABILITY,
        "That the failure of a channel that is on becomes known at once.",
        1.0,
        better=MORE,
        usual=(0.8, 1),
    )
    call_out: TimeOrNever = key(
        "call-out time", SHORT_TIME, "From the start of an outage to a visit.", math.inf, better=LESS, usual=(4, 168)
    )
    test_period: TimeOrNever = key(
        "time between tests of the spares",
        LONG_TIME,
        "At each multiple, every spare is started and stopped.",
        math.inf,
        usual=(168, 4380),
        safer=LESS,
    )

    @property
    def missed(self) -> float:
        """The probability that the failure of a channel that is on goes unseen."""
        return 1 - self.detection

    @property
    def due_hours(self) -> float:
        """The hours on from which a visit renews a channel: `replace_after`, less a margin for rounding."""
        return self.replace_after * (1 - _HOURS_MARGIN)

    @property
    def kept_hours(self) -> float:
        """The mean hours on of a channel that the visits at set times renew."""
        return self.replace_after + self.service_period / 2

    @property
    def renews_all(self) -> bool:
        """Whether each visit at a set time renews every channel that stays on."""
        return self.replace_after <= self.service_period < math.inf

    def waits(self, hazard: float) -> list[float]:
        """The mean hours of a repair and of a delivery, and those that the repair law's tail at `hazard` suggests."""
        tail = self.repair_law.age_at(hazard) / hazard if self.repair_law else math.inf
        return [wait for wait in (self.repair_time, self.lead_time, tail) if wait < math.inf]

    @cached_property
    def repair_law(self) -> Law | None:
        """The law of a repair's length; None if it is exactly `repair_time`, or if there is no repair."""
        if self.repair == "fixed" or self.repair_time == math.inf:
            return None
        shape = self.repair.tabulated() if isinstance(self.repair, Distribution) else Law(1.0)
        return shape.with_mean(self.repair_time)

    def check_stocked(self) -> None:
        """Refuse a lead time that no stock goes with. Only the sizing of a stock can use it."""
        if max(self.repair_time, self.lead_time) < math.inf and "stock" not in self.model_fields_set:
            raise InputError(
                f"maintenance.lead_time = {self.lead_time:g}: needs a stock, the new channels on site (`rotawatt "
                "spares` sizes it). If each channel is ordered when one fails, add the lead time to repair_time instead"
            )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.stock < math.inf and self.lead_time == math.inf:
            raise InputError(
                f"stock = {self.stock:g}: needs a lead_time, after which a channel that was taken is made up for; "
                "for a stock that is never refilled, give one longer than the mission"
            )
        if self.replace_after < math.inf and self.service_period == self.call_out == math.inf:
            raise InputError(
                f"replace_after = {self.replace_after:g}: needs a service_period, as it is a visit that renews channels"
            )
        return self
