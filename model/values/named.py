"""Tables that the user names, such as [modes.fan] and [feeds.A]."""

import re
from collections.abc import ItemsView, Iterator, Mapping, ValuesView
from typing import Any, TypeVar, get_args

from pydantic import GetCoreSchemaHandler
from pydantic_core import core_schema

from rotawatt.model.values.errors import InputError, shown
from rotawatt.model.values.spec import BadValue, Spec, inside

Table = TypeVar("Table", bound=Spec)

_LONGEST_NAME = 60


class Named(Mapping[str, Table]):
    """Tables by name, in the order given; frozen and hashable. A name keeps its letter case."""

    def __init__(self, tables: Mapping[str, Table] | None = None) -> None:
        self._tables = dict(tables or {})

    def __getitem__(self, name: str) -> Table:
        return self._tables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def items(self) -> ItemsView[str, Table]:
        return self._tables.items()  # Mapping's own views are slow

    def values(self) -> ValuesView[Table]:
        return self._tables.values()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Mapping) and list(self.items()) == list(other.items())

    def __hash__(self) -> int:
        return hash(tuple(self.items()))

    def __repr__(self) -> str:
        return repr(self._tables)

    def _split(self, path: str, value: object) -> tuple[str, str]:
        """The name with which a dotted `path` begins, and the rest. A name may hold a dot itself, as "10.5 µF" does."""
        parts = path.split(".")
        for count in range(len(parts), 0, -1):
            if (name := ".".join(parts[:count])) in self._tables:
                return name, ".".join(parts[count:])
        name, *rest = [path] if isinstance(value, Spec) else re.split(r"\.(?=[a-z])", path, maxsplit=1)
        return name, "".join(rest)

    def replace(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """The tables with `changes` merged in, to be validated again. None removes a table."""
        tables: dict[str, Any] = dict(self)
        inner: dict[str, dict[str, Any]] = {}
        for path, value in changes.items():
            name, rest = self._split(path, value)
            if rest or isinstance(value, Mapping):
                inner.setdefault(name, {}).update({rest: value} if rest else value)
            else:
                tables[name] = value
        for name, values in inner.items():
            try:
                tables[name] = self[name].replace(values) if name in self else values
            except InputError as error:
                raise InputError(inside(name, str(error))) from None
        return {name: table for name, table in tables.items() if table is not None}

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        tables = core_schema.dict_schema(core_schema.str_schema(), handler.generate_schema(get_args(source)[0]))

        def read(value: object, validate: core_schema.ValidatorFunctionWrapHandler) -> "Named[Table]":
            return cls(validate(_by_name(value)))

        written = core_schema.wrap_serializer_function_ser_schema(lambda one, write: write(dict(one)), schema=tables)
        return core_schema.no_info_wrap_validator_function(read, tables, serialization=written)


def _by_name(value: object) -> dict[str, object]:
    if value is None:
        return {}
    if not isinstance(value, Mapping):
        raise BadValue("must hold tables, each under a name of your own")
    tables: dict[str, object] = {}
    for given, table in value.items():
        name = " ".join(str(given).split())
        if not isinstance(table, Mapping | Spec):
            raise InputError(f"{name} = {shown(table)}: must be in a table with a name, as in [modes.fan] or [feeds.A]")
        if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
            raise InputError(f"{shown(given)}: a name must have from 1 to {_LONGEST_NAME} printable characters")
        if name in tables:
            raise InputError(f"{name}: is given twice")
        tables[name] = table
    return tables
