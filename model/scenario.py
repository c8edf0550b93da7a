"""A converter and its mission, checked as a whole."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, PlainSerializer, PlainValidator, model_validator

from rotawatt.model import checks, keys
from rotawatt.model.keys import full_key, home
from rotawatt.model.migration import migrated
from rotawatt.model.sections.site import GENERATOR_HOME
from rotawatt.model.sections.switching import SwitchingSpec
from rotawatt.model.tables import Tables
from rotawatt.model.uncertainty import Spread, Spreads, dotted
from rotawatt.model.values import lists
from rotawatt.model.values.errors import InputError, shown
from rotawatt.model.values.spec import BadValue, key_name


def _spreads(table: object) -> Spreads:
    if not isinstance(table, Mapping | tuple):
        raise BadValue('must be a table of keys, as in "channel.mtbf" = { error_factor = 3 }')
    spreads: dict[str, Spread] = {}
    for key, law in dotted(dict(table)):
        if (name := full_key(key)) in spreads:
            raise InputError(f"{name}: is given twice")
        if not isinstance(law, Mapping | Spread):
            raise InputError(f"{name} = {shown(law)}: must be {{ error_factor = 3 }} or {{ low = ..., high = ... }}")
        try:
            spreads[name] = law if isinstance(law, Spread) else Spread.from_dict(law)
        except InputError as error:
            raise InputError(f"{name}.{error}") from None
    return tuple(spreads.items())


_Uncertainty = Annotated[
    Spreads,
    PlainValidator(_spreads, json_schema_input_type=dict[str, Spread]),
    PlainSerializer(lambda spreads: {key: spread.to_dict() for key, spread in spreads}),
]


class Scenario(Tables):
    """A redundant converter and its mission, frozen and validated. Each table is a dict with the file's keys.

    >>> base = Scenario(converter={"needed": 4, "cold": 2}, channel={"mtbf": 5e4}, mission={"duration": "1 year"})
    >>> base.replace({"rotation.period": "7 d"}).rotation.period
    168.0
    """

    HINTS: ClassVar = {
        "system elements": "this looks like a system file, which `rotawatt system` and load_system take",
        "generator": GENERATOR_HOME,
    }

    uncertainty: _Uncertainty | None = Field(default=None, description="The spread of inputs, by key.")

    @property
    def per_channel(self) -> dict[str, tuple[float, ...]]:
        """The keys that hold a list with a value per channel."""
        return keys.per_channel(self)

    @property
    def alike(self) -> bool:
        """Whether channel numbers do not matter: no list, feed or shared unit that can fail tells channels apart."""
        equal = not any(map(lists.varies, self.per_channel.values())) and len(self.feeds) < 2
        return equal and not self.shares_units

    @property
    def drifts(self) -> bool:
        """Whether it matters which channels are the cold spares. Failures change that, over several lives."""
        return self.converter.cold > 0 and not self.alike

    def check_runnable(self) -> None:
        """Refuse what opens, but cannot be run as it stands, such as a lead time that no stock goes with."""
        if "_unchecked" in vars(self):
            checks.consistent(self)
        self.maintenance.check_stocked()

    def replace(self, changes: Mapping[str, Any] | None = None, /, **more: Any) -> Self:
        """A validated copy with some keys changed.

        A key may be dotted, as in `{"modes.fan.b10": 50000}`. A dict is merged into its table, and None removes one.
        """
        return self._changed(migrated(self._by_name(changes, more)))

    def to_dict(self) -> dict[str, Any]:
        return {name: table for name, table in super().to_dict().items() if table != {} or name == "profile"}

    @classmethod
    def as_stored(cls, data: Mapping[str, Any]) -> Self:
        """The scenario of a saved result. It has been run, so checks that a later release added do not refuse it."""
        stored = _Stored.from_dict(data)
        scenario = cls.model_construct(stored.model_fields_set, **dict(stored))
        vars(scenario)["_unchecked"] = True
        return scenario

    @classmethod
    def _rewrite(cls, data: dict[str, Any]) -> dict[str, Any]:
        data = migrated(data)
        for name, table in data.items():
            if isinstance(table, dict):
                _refuse_misplaced(name, table)
        if isinstance(switching := data.get("switching"), Mapping):
            SwitchingSpec.check_units(switching)
        return {"converter": {}, "mission": {}} | data  # so that an error names the missing key, not only its table

    @classmethod
    def _unknown(cls, key: str) -> str:
        return f"it belongs under [{home(key)}]" if home(key) else super()._unknown(key)

    @model_validator(mode="after")
    def _check(self) -> Self:
        checks.consistent(self)
        return self


class _Stored(Scenario):
    @model_validator(mode="after")
    def _check(self) -> Self:
        return self


def _refuse_misplaced(name: str, table: Mapping[str, Any]) -> None:
    own = {key.path[1] for key in keys.keys(stand_ins=True).values() if key.path[0] == name}
    if not own or keys.ANY_NAME in own:
        return
    for key in map(key_name, table):
        if key not in own and home(key) and (name, key) != ("wear", "beta"):  # the trade's name for a Weibull shape
            raise InputError(f"{name}.{key}: unknown key; it belongs under [{home(key)}]")
