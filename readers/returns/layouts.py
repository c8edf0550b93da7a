"""The layouts that have a row for each channel, group or age, brought down to one record."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, repeat

from rotawatt.model.returns import FieldRecord
from rotawatt.model.values import units
from rotawatt.model.values.errors import InputError, shown
from rotawatt.readers.headings import role_of
from rotawatt.readers.returns import words
from rotawatt.readers.returns.sheet import ReturnsSheet, is_nothing
from rotawatt.readers.returns.words import Status, keyword
from rotawatt.readers.sheet import IGNORE

_MOST_CAUSES = 30
_DAY = 24.0


@dataclass(slots=True)
class _Group:
    """Channels of the row `at`. `after` is NaN where the age at a failure is known."""

    at: int
    hours: float
    status: Status
    count: int = 1
    after: float = math.nan
    entered: float = 0.0


def records_in(sheet: ReturnsSheet) -> list[FieldRecord]:
    """Like groups become one record."""
    _settle_roles(sheet)
    groups = _side_by_side(sheet) if sheet.has("failure_hours") else _by_row(sheet)
    if (column := sheet.column("entered")) is not None:
        entries = sheet.ages(column, needed=False)
        for group in groups:
            group.entered = 0.0 if math.isnan(entries[group.at]) else entries[group.at]
    if (column := sheet.column("serial")) is not None:
        groups = list(_one_per_serial(sheet, column, groups))
    causes, temperatures = _causes(sheet, groups), _temperatures(sheet)
    records: dict[tuple[object, ...], FieldRecord] = {}
    for group in groups:
        failed = group.status.failed
        after = group.after if failed and group.after != group.hours and not math.isnan(group.after) else None
        cause = causes[group.at] if failed else None
        rest = (group.entered, after, cause, temperatures[group.at], group.status is Status.RETIRED)
        if known := records.get(key := (group.hours, failed, *rest)):
            known.count += group.count
        elif group.count:
            try:
                records[key] = FieldRecord(group.hours, failed, group.count, *rest)
            except InputError as error:
                raise sheet.table.error(sheet.rows[group.at], str(error)) from None
    return list(records.values())


def _settle_roles(sheet: ReturnsSheet) -> None:
    """Headings such as "failures", "start" and "id" mean what the other columns leave them to mean."""
    has = sheet.has
    if has("failed") and has("running", "running_hours") and not has("hours", "end", "failure_hours", "installed"):
        sheet.rename("failed", "failure_hours")
    if has("failure_hours") and not has("running_hours") and not all(map(sheet.is_flags, sheet.places["running"])):
        sheet.rename("running", "running_hours")
    if sheet.has("status", "failed", "running", "hours", "end", "cause") and not sheet.has("running_hours"):
        sheet.rename("failure_hours", "hours")
    if not sheet.has("failure_hours"):
        sheet.rename("failed_count", "failed")
        sheet.rename("running_count", "running")
        sheet.rename("running_hours", "hours")
    sheet.rename("end", "hours")
    if sheet.has("start"):
        sheet.rename("start", "entered" if _starts_are_entries(sheet) else "failed_after")
    if has("date", "entered") and not has("serial", "count"):
        sheet.places["serial"] += [at for at in sheet.places["label"] if len(set(sheet.cells(at))) < len(sheet.rows)][
            :1
        ]


def _starts_are_entries(sheet: ReturnsSheet) -> bool:
    """An interval's start is a survivor's age, or is left out. Where survivors have two ages, it is the watching's."""
    told = [role for role in ("status", "failed", "running") if sheet.has(role)]
    if len(told) != 1 or not sheet.has("hours") or sheet.has("entered"):
        return False
    if sheet.has("failed_after"):
        return True
    starts, ends = (sheet.ages(sheet.places[role][0], needed=False) for role in ("start", "hours"))
    statuses = sheet.statuses(sheet.places[told[0]][0], told[0])
    survivors = [(start, end) for start, end, one in zip(starts, ends, statuses, strict=True) if not one.failed]
    if survivors and not any(start < end for start, end in survivors):
        return False
    chained = set(starts) <= {0, *ends}  # as are the intervals between inspections
    repeated = any(len(set(sheet.cells(at))) < len(starts) for role in ("serial", "label") for at in sheet.places[role])
    if repeated or (survivors and (not chained or not any(starts))):
        return True
    raise sheet.not_understood(sheet.places["start"][0], "entered or failed_after")


def _side_by_side(sheet: ReturnsSheet) -> list[_Group]:
    """A list of failures' ages and one of survivors', each perhaps with its counts."""
    groups, listed = [], {}
    if not sheet.has("running_hours", "failed_count"):
        sheet.rename("count", "failed_count")
    lists = ("failure_hours", "failed_count", Status.FAILED), ("running_hours", "running_count", Status.RUNNING)
    for ages_role, counts_role, status in lists:
        if (column := sheet.column(ages_role)) is not None:
            ages, counted = sheet.ages(column, needed=not sheet.has("running_hours")), sheet.column(counts_role)
            counts = [1] * len(ages) if counted is None else sheet.counts(counted, needed=False)
            for at, hours in enumerate(ages):
                lopsided = counted is not None and math.isnan(hours) != is_nothing(sheet.rows[at].cells[counted])
                if lopsided and (counts[at] or hours > 0):
                    raise sheet.table.error(sheet.rows[at], "needs both an age and a count, or neither", counted)
                if not math.isnan(hours):
                    groups.append(_Group(at, hours, status, counts[at]))
            listed[column] = {at for at, hours in enumerate(ages) if not math.isnan(hours)}
    if len(listed) == 2 and set.intersection(*listed.values()):  # two lists, and not a row for each channel
        for column, rows in listed.items():
            if gaps := set(range(len(rows))) - rows:
                raise sheet.table.error(sheet.rows[min(gaps)], "is a gap in a list of ages", column)
    return groups


def _by_row(sheet: ReturnsSheet) -> list[_Group]:
    """Each row has one age, or the two ends of an interval."""
    column = sheet.column("failed_after")
    afters = [math.nan] * len(sheet.rows) if column is None else sheet.ages(column, needed=False)
    ages = _ages(sheet, needed=column is None) if sheet.has("hours") else _ages_from_dates(sheet)
    if sheet.has("failed") and sheet.has("running", "remaining", "at_risk"):
        return _numbers_by_age(sheet, ages, afters)
    statuses, counted = _statuses(sheet, ages), sheet.column("count")
    counts = repeat(1) if counted is None else sheet.counts(counted)
    groups = []
    for at, (hours, status, count, after) in enumerate(zip(ages, statuses, counts, afters, strict=False)):
        if math.isnan(hours):
            if math.isnan(after) or status.failed:
                raise sheet.table.error(sheet.rows[at], "has no age")
            hours = after
        elif status is Status.FAILED_BY:
            after = 0.0
        elif status is Status.FAILED_BETWEEN and math.isnan(after):
            raise sheet.table.error(sheet.rows[at], "failed in an interval, whose start is not given")
        groups.append(_Group(at, hours, status, count, after))
    return groups


def _ages(sheet: ReturnsSheet, *, needed: bool) -> list[float]:
    """One age may be given in several units. The finest counts."""
    sizes = {column: sheet.size(column, units.HOURS) or 1.0 for column in sheet.places["hours"]}
    finest, *others = sorted(sizes, key=sizes.__getitem__)
    sheet.used[finest] = "hours"
    ages = sheet.ages(finest, needed=needed)
    for column in others:
        for row, age, same in zip(sheet.rows, ages, sheet.ages(column, needed=False), strict=True):
            if abs(age - same) > 0.01 * age + sizes[column]:
                problem = f"is another age than that under {shown(sheet.header.cells[finest])}"
                raise sheet.table.error(row, f"{problem}; {sheet.leave_out(column)}", column)
        sheet.places[IGNORE].append(column)
    return ages


def _ages_from_dates(sheet: ReturnsSheet) -> list[float]:
    """From the day of installation to that of the failure, the last sighting, or the list itself."""
    if (start := sheet.column("installed")) is None:
        problem = f"expected a header with hours, or with dates in and out; found {shown(sheet.header.cells)}"
        raise sheet.error(f'{problem}; name the ages\' column with --column "NAME=hours"')
    if not sheet.has("ended"):
        sheet.rename("date", "ended")
    ends = [sheet.dates(column) for role in ("failed_on", "ended") if (column := sheet.column(role)) is not None]
    ages = []
    for row, begun, *dates in zip(sheet.rows, sheet.dates(start), *ends, strict=True):
        end = next((date for date in dates if not math.isnan(date)), sheet.told.as_of)
        if math.isnan(begun):
            raise sheet.table.error(row, "is empty", start)
        if end is None:
            raise sheet.table.error(row, "has no last date; give the day of this list, as in --as-of 2025-03-31")
        if end < begun:
            raise sheet.table.error(row, "is after the channel's last date", start)
        ages.append(end - begun)
    return ages


def _statuses(sheet: ReturnsSheet, ages: list[float]) -> list[Status]:
    """From a column of them, or else from whatever only a failure has: an interval's end, a date or a cause."""
    told = [(role, column) for role in ("status", "failed", "running") if (column := sheet.column(role)) is not None]
    if told:
        first, *others = (sheet.statuses(column, role) for role, column in told)
        for (_, column), other in zip(told[1:], others, strict=True):
            if any(one.failed != two.failed for one, two in zip(first, other, strict=True)):
                raise sheet.error(f"tells twice which have failed, and differs; {sheet.leave_out(column)}", column)
        if (column := next(iter(sheet.places["failed_on"]), None)) in sheet.used and not sheet.has("ended"):
            for row, status in zip(sheet.rows, first, strict=True):
                if status.failed and is_nothing(row.cells[column]):
                    raise sheet.table.error(row, "is empty, and the channel has failed", column)
        return first
    if (column := sheet.column("failed_after")) is not None:
        starts = [Status.FAILED_BY if is_nothing(cell) else Status.FAILED for cell in sheet.cells(column)]
        return [Status.RUNNING if math.isnan(age) else status for age, status in zip(ages, starts, strict=True)]
    for role in ("failed_on", "cause"):
        if (column := sheet.column(role)) is not None:
            cells = sheet.cells(column)
            kinds = {cell: Status.RUNNING if is_nothing(cell) else words.status_of(cell) for cell in set(cells)}
            found = [kinds[cell] or Status.FAILED for cell in cells]
            if Status.RUNNING in found or role == "failed_on":
                return found
    if named := next(filter(None, map(words.status_of, [sheet.table.sheet, *sheet.table.sheet.split()])), None):
        return [named] * len(ages)
    if any(role_of(sheet.header.cells[at], words.HEADINGS) == "failure_hours" for at in sheet.places["hours"]):
        return [Status.FAILED] * len(ages)
    problem = 'needs a status column, with F for failed and S for still running; name it with --column "NAME=status"'
    raise sheet.error(f"{problem}, or, if all have failed, head the hours 'time to failure'")


def _numbers_by_age(sheet: ReturnsSheet, ages: list[float], afters: list[float]) -> list[_Group]:
    """How many failed at each age, beside how many more still run at it, are left of all, or were at risk."""
    role = next(role for role in ("at_risk", "remaining", "running") if sheet.has(role))
    failed, column = (sheet.column(name) or 0 for name in ("failed", role))
    failures, others = sheet.counts(failed, needed=False), sheet.counts(column, needed=role != "running")
    order = sorted(range(len(ages)), key=ages.__getitem__)
    if role == "running" and not _is_life_table(sheet, column, [(failures[at], others[at]) for at in order]):
        leaving = others
    else:
        for same in sheet.places["running"]:  # those that leave follow from the numbers left
            sheet.places[IGNORE].append(same)
        left = [others[at] - failures[at] * (role == "at_risk") for at in order]
        before = [others[at] + failures[at] * (role != "at_risk") for at in order]
        leaving = [0] * len(ages)
        for at, these, following in zip(order, left, [*before[1:], 0], strict=True):
            leaving[at] = these - following
            if leaving[at] < 0:
                raise sheet.table.error(sheet.rows[at], "is too few for the failures and channels that follow", column)
        if role != "at_risk" and not sheet.has("failed_after"):  # they were counted at inspections
            afters[order[0]] = 0.0
            for earlier, at in pairwise(order):
                afters[at] = ages[earlier]
    groups = []
    for at, hours in enumerate(ages):
        if math.isnan(hours) and (failures[at] or math.isnan(afters[at])):
            raise sheet.table.error(sheet.rows[at], "has no age")
        groups.append(_Group(at, hours, Status.FAILED, failures[at], afters[at]))
        groups.append(_Group(at, afters[at] if math.isnan(hours) else hours, Status.RUNNING, leaving[at]))
    return groups


def _is_life_table(sheet: ReturnsSheet, column: int, rows: list[tuple[int, int]]) -> bool:
    """Whether the survivors are those left of one group. `rows` hold the failures and the survivors by rising age."""
    title = sheet.header.cells[column]
    if sheet.stated(column) or re.search("censor|susp|withdr", title.lower()) or len(rows) < 2 or not rows[-2][1]:
        return False
    lost = [earlier - failures - left for (_, earlier), (failures, left) in pairwise(rows)]
    if min(lost) < 0:
        return False
    if max(lost) > 0:
        problem = "may be the survivors left of one group, or more channels at each age"
        raise sheet.error(
            f"{problem}; say {sheet.flag(column, 'remaining')} or {sheet.flag(column, 'running')}", column
        )
    return True


def _one_per_serial(sheet: ReturnsSheet, column: int, groups: list[_Group]) -> Iterator[_Group]:
    """A channel with many rows counts once: at its failure, or at its last. A log by date watches it from its first."""
    serials = sheet.cells(column)
    if len(set(serials)) == len(serials) or len(groups) != len(serials):
        yield from groups
        return
    by_serial = defaultdict(list)
    for group in groups:
        if group.count == 1 and not is_nothing(serials[group.at]):
            by_serial[serials[group.at]].append(group)
        else:
            yield group
    is_log = sheet.has("hours") and not sheet.has("entered") and len(sheet.places["date"]) == 1
    dates = sheet.dates(sheet.column("date") or 0) if is_log else [0.0] * len(serials)
    days = sorted({date for date in dates if not math.isnan(date)})
    unwatched = {day: day - earlier for earlier, day in pairwise(days)}
    advice = f"if these are different channels, {sheet.leave_out(column)}"
    for same in by_serial.values():
        same.sort(key=lambda group: (dates[group.at], group.hours, group.status.failed))
        last = next((group for group in same if group.status.failed), same[-1])
        if wrong := next((group for group in same if group.hours > last.hours + _DAY), None):
            problem = f"has the same serial as row {sheet.rows[last.at].line}, whose life ends at fewer hours"
            raise sheet.table.error(sheet.rows[wrong.at], f"{problem}; {advice}", column)
        first = same[0]
        if is_log:
            margin = max(unwatched.get(dates[first.at], 0.0), _DAY * first.status.failed)
            first.entered = max(0.0, first.hours - margin)
        last.entered = min(first.entered, last.hours)
        yield last


def _causes(sheet: ReturnsSheet, groups: list[_Group]) -> list[str | None]:
    """By row. Spellings that differ only in case, spacing or punctuation are one cause."""
    if (column := sheet.column("cause")) is None:
        return [None] * len(sheet.rows)
    causes = sheet.each(column, lambda row: None if is_nothing(cell := row.cells[column]) else keyword(cell) or None)
    if len(kinds := {causes[group.at] for group in groups if group.status.failed}) > _MOST_CAUSES:
        advice = f"sort them into at most {_MOST_CAUSES}, or {sheet.leave_out(column)}"
        raise sheet.error(f"names {len(kinds):,} causes; {advice}", column)
    return causes


def _temperatures(sheet: ReturnsSheet) -> list[float] | list[None]:
    if (column := sheet.column("temperature")) is None or all(map(is_nothing, sheet.cells(column))):
        return [None] * len(sheet.rows)
    return sheet.each(column, lambda row: sheet.celsius(row, column))
