"""Every key of a scenario, as its field describes it. Whatever lists keys takes them from here."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import groupby
from typing import Any, get_args, get_origin

from pydantic.fields import FieldInfo

from rotawatt.model.migration import MOVED
from rotawatt.model.tables import Tables
from rotawatt.model.values.about import About, about
from rotawatt.model.values.errors import InputError, shown, suggest
from rotawatt.model.values.named import Named
from rotawatt.model.values.spec import Spec, key_name

ANY_NAME = "NAME"
"""Stands for the user's name of a mode or a feed."""

_Names = tuple[tuple[str, ...], ...]  # those of the tables under each of `_NAMED`


@dataclass(frozen=True, kw_only=True)
class Key(About):
    """A key, with its place in a scenario and all that its field says of it."""

    path: tuple[str, ...]  # such as ("modes", "fan", "life")
    description: str
    default: Any  # None if it has none
    required: bool  # within its table
    stands_for: str | None = None  # the dotted key that holds the value of a stand-in

    @cached_property
    def name(self) -> str:
        return ".".join(self.path)

    @property
    def choices(self) -> tuple[str, ...]:
        return tuple(self.words)

    def table(self, scenario: Tables) -> Spec | None:
        """The table that holds this key, if `scenario` has it."""
        table: Any = scenario
        for part in self.path[:-1]:
            table = table and (table.get(part) if isinstance(table, Named) else getattr(table, part))
        return table or None

    def value(self, scenario: Tables) -> Any:
        """What `scenario` holds under this key; None without its table, and for a stand-in."""
        return getattr(self.table(scenario), self.path[-1], None) if self.stands_for is None else None


def keys(scenario: Tables | None = None, stand_ins: bool = False) -> dict[str, Key]:
    """Every key by its dotted name, in the manual's order.

    Those of [modes] and [feeds] are listed under the names that `scenario` gives them or, without one, under "NAME".
    With `stand_ins`, keys such as wear.b10 are among them.

    >>> keys()["converter.cold"].label
    'cold spares'
    """
    return {name: key for name, key in _walked(_names(scenario)).items() if stand_ins or key.stands_for is None}


def _names(scenario: Tables | None) -> _Names:
    return tuple(tuple(getattr(scenario, table)) if scenario else (ANY_NAME,) for table in _NAMED)


def held(scenario: Tables) -> list[tuple[Key, Any]]:
    """Each key of the tables that `scenario` has, with its value."""
    tables = ((group, vars(table)) for group in _by_table(_names(scenario)) if (table := group[0].table(scenario)))
    return [(key, values[key.path[-1]]) for group, values in tables for key in group]


def set_keys(scenario: Tables) -> list[tuple[Key, Any]]:
    """Those that it has away from their defaults."""
    return [(key, value) for key, value in held(scenario) if value is not None and value != key.default]


def given(scenario: Tables) -> dict[str, Any]:
    """Those values by dotted name. An ambient that is the reference temperature is at its default."""
    values = {key.name: value for key, value in set_keys(scenario)}
    if scenario.channel.ambient == scenario.channel.reference_temperature:
        del values["channel.ambient"]
    return values


def described(name: str) -> Key:
    """The key of this dotted `name`, whatever its mode or its feed is called."""
    known = keys(stand_ins=True)
    if name in known:
        return known[name]
    table, _, rest = name.partition(".")
    for general in sorted(known, key=len, reverse=True):
        ending = general.removeprefix(f"{table}.{ANY_NAME}")
        if ending != general and rest.endswith(ending) and (own := rest.removesuffix(ending)):
            return _walked(tuple((own,) for _ in _NAMED))[name]
    raise KeyError(name)


def full_key(key: str) -> str:
    """A scenario key as "table.key". Without its table, it is taken from the first that has it."""
    table, _, rest = key.strip().partition(".")
    if key_name(table) in _NAMED and "." in rest:
        own, _, field = rest.rpartition(".")
        return _named_key(key, f"{key_name(table)}.{own}.{key_name(field)}")
    name = ".".join(map(key_name, key.split(".")))
    name = MOVED.get(name, name)
    known = [one for one in keys(stand_ins=True) if not one.startswith(("profile.", *_NAMED))]
    for candidate in known:
        if name in (candidate, candidate.partition(".")[2]):
            return candidate
    names = known if "." in name else [candidate.partition(".")[2] for candidate in known]
    raise InputError(f"{shown(key)}: is no key of a scenario; {suggest(name, names)}")


def _named_key(typed: str, name: str) -> str:
    try:
        return described(name).name
    except KeyError:
        fields = [key.path[-1] for key in keys(stand_ins=True).values() if key.path[0] == name.partition(".")[0]]
        raise InputError(f"{shown(typed)}: is no key of a scenario; {suggest(name.split('.')[-1], fields)}") from None


def home(field: str) -> str | None:
    """The first table that takes a key of this name, as a file heads it."""
    found = (key for key in keys(stand_ins=True).values() if key.path[-1] == field)
    return next((".".join(key.path[:-1]) for key in sorted(found, key=lambda key: len(key.path))), None)


def _table_of(info: FieldInfo) -> type[Spec] | None:
    """The class of the table, or of the named tables, that a field holds."""
    options = (info.annotation, *get_args(info.annotation))
    classes = (one for one in options if get_origin(one) is None and isinstance(one, type))
    return None if about(info) else next((one for one in classes if issubclass(one, Spec)), None)


TABLES = {name: table for name, info in Tables.model_fields.items() if (table := _table_of(info))}
"""The class of each table."""

_NAMED = tuple(name for name, info in Tables.model_fields.items() if get_origin(info.annotation) is Named)


@lru_cache(maxsize=64)
def _by_table(names: _Names) -> list[list[Key]]:
    own = (key for key in _walked(names).values() if key.stands_for is None)
    return [list(group) for _, group in groupby(own, lambda key: key.path[:-1])]


@lru_cache(maxsize=64)
def _walked(names: _Names) -> dict[str, Key]:
    own = dict(zip(_NAMED, names, strict=True))
    paths = [path for name in TABLES for path in ([(name, one) for one in own[name]] if name in own else [(name,)])]
    return {key.name: key for path in paths for key in _walk(TABLES[path[0]], path, path[-1])}


def _walk(table: type[Spec], path: tuple[str, ...], name: str) -> Iterator[Key]:
    owner = table.OWNER.replace("{name}", name) + ": " if table.OWNER else ""
    for field, info in table.model_fields.items():
        if inner := _table_of(info):
            yield from _walk(inner, (*path, field), name)
            continue
        if (found := about(info)) is None:
            raise TypeError(f"{table.__name__}.{field} must describe itself with model.values.about.key")
        key = Key(
            **vars(replace(found, label=owner + found.label)),
            path=(*path, field),
            description=info.description or "",
            default=None if info.is_required() else info.default,
            required=info.is_required(),
        )
        yield key
        bare = replace(key, default=None, required=False, usual=None, stands_for=key.name)
        for other in found.stand_ins:
            named = replace(bare, path=(*path, other.name), label=owner + other.label, description=other.description)
            yield replace(named, kind=other.kind, better=other.better)


def per_channel(scenario: Tables) -> dict[str, tuple[float, ...]]:
    """The keys that hold a list with a value per channel."""
    return {key.name: value for key, value in set_keys(scenario) if key.per_channel and isinstance(value, tuple)}
