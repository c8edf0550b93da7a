"""A table whose columns have roles: its header, the columns of each role, and their cells in our units."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import TypeVar

from rotawatt.model.values import thousands, units
from rotawatt.model.values.errors import InputError, shown, suggest
from rotawatt.model.values.spec import key_name
from rotawatt.readers.cells import NOTHING, is_number, is_total
from rotawatt.readers.headings import NUMBERING, REMARKS, heading, heading_unit, is_unit, role_of, title_of
from rotawatt.readers.scales import CELSIUS, OWN_UNIT, unit_in
from rotawatt.readers.tables import Row, Table

Value = TypeVar("Value")

IGNORE = "ignore"

_MULTIPLE = re.compile(r"\b(x ?10|10(00|\^|e)|[km] |kilo|mega|thous|mill?ion|mio|тыс|млн).*")
_NO_UNIT_ALONE = ("s", "y", "w", "с", "min", "second")  # among the words of a heading


class Sheet:
    """The rows below a table's header, which is the early row with the most known headings.

    `headings` has a pattern for each role. `stated` has the roles that the user gave by heading or by number, where a
    command takes them. Asking for a role's `column` marks it as `used`.
    """

    def __init__(self, table: Table, headings: Mapping[str, str], stated: Mapping[str, str] | None = None) -> None:
        self.table = table
        self.used: dict[int, str] = {}
        self._headings = headings
        self._stated = stated
        self._sizes: dict[int, float | None] = {}
        self.header, self.rows = table.below(max(range(min(20, len(table.rows))), key=self._known))
        self.places: dict[str | None, list[int]] = defaultdict(list)
        for column in range(len(self.header.cells)):
            self.places[self.stated(column) or self._role(column)].append(column)

    def _known(self, index: int) -> int:
        cells = self.table.rows[index].cells
        known = (_named(self._stated or {}, cell) or role_of(cell, self._headings) for cell in filter(None, cells))
        return sum(map(bool, known)) - sum(map(is_number, cells))

    def _role(self, column: int) -> str | None:
        return role_of(self.header.cells[column], {**self._headings, "remark": REMARKS, "numbering": NUMBERING})

    def drop_totals(self) -> None:
        """Leave out the last rows, if they only sum up the others."""
        while self.rows and any(map(is_total, self.rows[-1].cells)):
            self.rows.pop()

    def stated(self, column: int) -> str | None:
        """The role that the user gave."""
        return _named(self._stated or {}, self.header.cells[column], column)

    def has(self, *roles: str) -> bool:
        """Whether there is a column for any of `roles`."""
        return any(self.places[role] for role in roles)

    def column(self, role: str) -> int | None:
        """The one column of a role, if there is one."""
        return self.require(role)[0] if self.has(role) else None

    def require(self, *roles: str) -> list[int]:
        """The one column of each role, with at least one row below it."""
        if not all(map(self.has, roles)):
            raise self.error(f"expected a header with {', '.join(roles)}; found {shown(self.header.cells)}")
        if not self.rows:
            raise self.error("there are no rows below this header")
        for role in roles:
            first, *others = self.places[role]
            if others:
                problem = f"is a second column for {role}, beside {shown(self.header.cells[first])}"
                raise self.error(f"{problem}; {self.leave_out(others[0])}", others[0])
            self.used[first] = role
        return [self.places[role][0] for role in roles]

    def error(self, problem: str, column: int | None = None) -> InputError:
        """An error at the header."""
        return self.table.error(self.header, problem, column)

    def flag(self, column: int, role: str) -> str:
        """The option that gives a column a `role`."""
        return f'--column "{self.header.cells[column] or column + 1}={role}"'

    def leave_out(self, column: int) -> str:
        return "remove it" if self._stated is None else f"leave it out with {self.flag(column, IGNORE)}"

    def not_understood(self, column: int, roles: str) -> InputError:
        """The error for a column that could change the fit. `roles` are the likely ones."""
        advice = f"say what it is with {self.flag(column, 'ROLE')} ({roles}), or {self.leave_out(column)}"
        return self.error(f"is not understood, and could change the fit; {advice}", column)

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def sample(self, column: int) -> list[str]:
        """Some of a column's cells that hold something, from all through it."""
        cells = (row.cells[column] for row in self.rows[:: 1 + len(self.rows) // 500])
        return [cell for cell in cells if cell.lower() not in NOTHING]

    def each(self, column: int, read: Callable[[Row], Value]) -> list[Value]:
        """`read` of every row, which is asked once for each distinct cell of `column`."""
        cells = self.cells(column)
        firsts = dict(zip(reversed(cells), reversed(self.rows), strict=True))
        values = {cell: read(firsts[cell]) for cell in dict.fromkeys(cells)}
        return [values[cell] for cell in cells]

    def unread(self) -> list[int]:
        """The columns that were not used, and hold something."""
        return [at for at in range(len(self.header.cells)) if at not in self.used and any(self.cells(at))]

    def doubtful(self, *harmless: str) -> list[int]:
        """The unread columns that could change the answer: not remarks, row numbers, or those of `harmless` roles."""
        aside = {column for role in (IGNORE, "remark", *harmless) for column in self.places[role]}
        aside |= {column for column in self.places["numbering"] if self.names_rows(column)}
        self.table.check_width(self.header, self.rows, self.places[IGNORE])
        return [column for column in self.unread() if column not in aside]

    def names_rows(self, column: int) -> bool:
        """Whether each row has a cell of its own."""
        return len(set(self.cells(column)) - {""}) == len(self.rows)

    def has_numbers(self, column: int) -> bool:
        """Whether some cell is a number, with or without a unit. A code such as 2U is none."""
        cells = self.sample(column)
        owns = filter(None, map(OWN_UNIT.fullmatch, cells))
        return any(is_number(re.split(r"(?<=\d)[-–]| ", cell)[0]) for cell in cells) or any(
            is_unit(own[2]) for own in owns
        )

    def size(self, column: int, known: dict[str, float]) -> float | None:
        """What the unit in a column's heading stands for among the `known`; None if it names none."""
        title = self.header.cells[column]
        unit = heading_unit(title).removeprefix("in ")
        if not unit and (multiple := _MULTIPLE.search(heading(title))):
            unit = multiple[0]
        if unit and units.factor(unit, known) is None and not self.stated(column):
            raise self.error(units.unknown(unit, known), column)
        words = [unit] if unit else [word for word in title_of(title).split() if word not in _NO_UNIT_ALONE]
        return next(filter(None, (units.factor(word, known) for word in reversed(words))), None)

    def amount(
        self, row: Row, column: int, known: dict[str, float], plausible: thousands.Plausible | None, bare: float = 1.0
    ) -> float:
        """A cell in its own unit, or else in that of its heading, or else in units of `bare`."""
        if not is_number(cell := row.cells[column]) or cell.endswith("%"):
            return self.table.number(row, column, lambda text, mark: units.quantity(text, known, mark), plausible)
        if column not in self._sizes:
            self._sizes[column] = self.size(column, known)
            self.check_bare(row, column, known, bare)
        if self._sizes[column] is None and (label := getattr(cell, "label", "")):
            raise self.table.error(row, f"its format {units.unknown(label, known)}, or a unit in the heading", column)
        size = self._sizes[column] or bare
        return self.table.number(row, column, plausible=plausible and plausible.per(size)) * size

    def check_bare(self, row: Row, column: int, known: dict[str, float], bare: float = 1.0) -> None:
        """Refuse a number that may have lost its unit: the others in its column have one, and the heading has none."""
        beside = {own[2] for other in self.sample(column) if (own := OWN_UNIT.fullmatch(other))} - {"%"}
        sizes = {units.factor(unit.lower(), known) or bare for unit in beside}
        if len(sizes) == 1 and bare not in sizes and is_number(row.cells[column]) and not self.size(column, known):
            raise self.table.error(row, f"has no unit, and others are in {min(beside)}; give it its own", column)

    def celsius(self, row: Row, column: int) -> float:
        """A cell in °C. It or its heading may say °F or K."""
        title = self.header.cells[column]
        unit = unit_in(title, "ambient")
        if unit is None and not re.fullmatch(r"°?|deg\w*", heading_unit(title)):
            raise self.error(f"has the unknown unit {heading_unit(title)!r}; expected °C, °F or K", column)
        number = self.table.text(row, column).removesuffix("°")
        if (own := OWN_UNIT.fullmatch(number)) and unit_in(own[2], "ambient"):
            number = own[1]
            unit = unit_in(own[2], "ambient")
        unit = unit or CELSIUS
        value = self.table.number(row, column, lambda _, mark: units.number(number, mark))
        degrees = round(value * unit.size + unit.zero, 9)
        if degrees > 220:
            raise self.table.error(row, "is too hot for °C; if it is in kelvin, head it 'temperature, K'", column)
        if degrees < -200:
            raise self.table.error(row, "is colder than -200 °C", column)
        return degrees


def _named(stated: Mapping[str, str], cell: str, column: int = -1) -> str | None:
    return next((stated[name] for name in (heading(cell), title_of(cell), str(column + 1)) if name in stated), None)


def checked_roles(columns: Mapping[str, str] | None, roles: Collection[str]) -> dict[str, str]:
    """A user's headings, each with one of `roles` or "ignore"."""
    known = [*roles, IGNORE]
    for name, role in (columns or {}).items():
        if key_name(role) not in known:
            raise InputError(f"--column {shown(f'{name}={role}')}: unknown role; {suggest(str(role), known, most=30)}")
    return {heading(str(name)): key_name(role) for name, role in (columns or {}).items()}


def check_named(stated: Mapping[str, str], sheets: Sequence[Sheet]) -> None:
    """Refuse a role for a column that none of the `sheets` has."""
    titles = [(cell, column) for sheet in sheets for column, cell in enumerate(sheet.header.cells)]
    for name, role in stated.items():
        if not any(_named({name: role}, *title) for title in titles):
            known = suggest(name, [cell for cell, _ in titles if cell])
            raise InputError(f"{sheets[0].table.source}: --column {shown(name)}: there is no such column; {known}")


def chosen_sheets(tables: Sequence[Table], names: Sequence[str]) -> list[Table]:
    """The sheets that the user named, or else all."""
    by_name = {table.sheet.casefold(): table for table in tables}
    if not tables[0].sheet or not names:
        return list(tables)
    for name in names:
        if name.casefold() not in by_name:
            known = suggest(name, [table.sheet for table in tables])
            raise InputError(f"{tables[0].source}: --sheet {shown(name)}: there is no such sheet; {known}")
    return [by_name[name] for name in dict.fromkeys(map(str.casefold, names))]


def which_sheets(sheets: Sequence[Sheet], what: str, doubt: str) -> InputError:
    """The error for several sheets that each hold `what`."""
    flags = " ".join(f'--sheet "{sheet.table.sheet}"' for sheet in sheets)
    problem = f"has {what} on {len(sheets)} sheets, which {doubt}"
    return InputError(f"{sheets[0].table.source}: {problem}; name one, or read them together with {flags}")


def columns_read(sheets: Sequence[Sheet]) -> tuple[dict[str, str], list[str]]:
    """The role of each heading that was read, and the headings that were left out."""
    roles = {sheet.header.cells[column]: role for sheet in sheets for column, role in sorted(sheet.used.items())}
    return roles, list(filter(None, (sheet.header.cells[column] for sheet in sheets for column in sheet.unread())))
