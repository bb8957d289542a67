"""Read a report of what really happened: a table, a filled-in work list, or a plan's own record."""

import os
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, Unpack

from ..model import DjspWarning, InputError, Instance, Label, Result, Schedule
from ..model.actual import Actual, as_reported, recalled
from ..model.schedule import PlanState
from ..model.schedule_index import ScheduleIndex
from .actual_steps import Entry, placed
from .json_fields import stated_clock
from .loading import Keywords, is_frame, load_schedule, open_source, read_options
from .messages import Fault, listed, quoted
from .schedules import held
from .schedules.plan_workbook import WORK_LIST_HEADERS, WORK_LISTS, is_report
from .schedules.timing import schedule_clock, stated_times
from .source import Source
from .tables.columns import (
    Column,
    Table,
    assign_fields,
    check_named,
    check_spare,
    check_unused_tables,
    data_rows,
    find_tables,
    offered_fields,
    with_units,
)
from .tables.columns.assigning import ACTUAL_PREFIX
from .tables.fields import FIELDS, SCHEDULE, Vocabulary, tiers
from .tables.grids import chosen_sheet, read_grids
from .tables.grids.grid import Grid
from .tables.grids.python_values import records_grid
from .tables.headers import header_key
from .tables.records.times import Times
from .tables.words import NO, NOTHING, STATUSES, YES

_REMAINING = (
    "remaining remainingtime timeremaining remainingduration remainingwork timeleft left "
    "restzeit restdauer rest verbleibend 剩余 剩余时间 剩余工时"
)
_FIELD_OF_ROLE = {"remaining": "duration", "piecesdone": "quantity_made"}
_TICKS = {*YES, "×", "✔", "☑", "ok", *(word for word, kind in STATUSES.items() if kind == "done")}
_OF_A_WORK_LIST = set(map(header_key, WORK_LIST_HEADERS))


def _real(role: str, more: str) -> dict[str, tuple[int, int]]:
    """An "actual start" wins over a "start", which may then be the plan's."""
    usual = {
        name: (1 + rank[0], 0) for name, rank in SCHEDULE[role].items() if "planned" not in name
    }
    marks = ("actual", "real", "ist", "实际")
    marked = [joined for mark in marks for name in usual for joined in (mark + name, name + mark)]
    return dict.fromkeys([*marked, *more.split()], (0, 0)) | usual


_VOCABULARY: Vocabulary = {
    "job": SCHEDULE["job"],
    "step": FIELDS["step"].headers,
    "step_name": tiers("stepname"),
    **{role: SCHEDULE[role] for role in ("operation", "machine", "factory", held.HEADER)},
    "start": _real("start", "started startedat"),
    "end": _real("end", "ended finished finishedat completed completedat"),
    **{role: SCHEDULE[role] for role in ("start_time", "end_time", "written_start", "written_end")},
    # It stands in for the end, as a schedule's duration does.
    "duration": tiers(_REMAINING),
    **{role: FIELDS[role].headers for role in ("done", "quantity_made")},
}
_NEWS = ("start", "end", "duration", "done", "quantity_made")
_ONLY_NEWS = {
    key
    for role in _NEWS
    for key, rank in _VOCABULARY[role].items()
    if role in ("done", "quantity_made") or not rank[0]
}
"""No plan has a column with one of these headers."""


def read_actuals(
    given: Any, instance: Instance, plan: Schedule, **keywords: Unpack[Keywords]
) -> tuple[Actual, ...]:
    """Read a report on a plan from a path, a DataFrame, dictionaries or a replanned schedule.

    Of `columns`, only those for `actual.` count. A plan's own record comes before the news.
    """
    return read_report(given, instance, plan, **keywords)[0]


def read_report(
    given: Any, instance: Instance, plan: Schedule, **keywords: Unpack[Keywords]
) -> tuple[tuple[Actual, ...], PlanState | None]:
    """Return a report's rows, and its state if it is a replanned schedule."""
    if isinstance(given, tuple) and all(isinstance(row, Actual) for row in given):
        return given, None
    if isinstance(given, (Result, Schedule)):
        own = given.schedule if isinstance(given, Result) else given
        rows = (as_reported(row, "the plan") for row in own.operations)
        return tuple(recalled(own, "the plan") if own.state else rows), own.state
    options = read_options(None, keywords)
    columns = {
        _FIELD_OF_ROLE.get(header_key(role), role): header
        for name, header in (options.columns or {}).items()
        for before, prefix, role in [str(name).strip().lower().partition(ACTUAL_PREFIX)]
        if prefix and not before
    }
    source = open_source(given, replace(options, columns=columns, format=None, sheet=None))
    with source.reading():
        sheets, unit = _sheets(source)
        tables = _tables(source, sheets) if sheets else []
        has_record = _has_record(source, tables)
        news = _filled_work_list(source, sheets, instance)
        if not news and not (has_record and _is_only_a_plan(source, tables[0])):
            news = [entry for table in tables for entry in _entries(source, table, instance, unit)]
        actuals = placed(source, instance, plan, news)
    if not has_record:
        return tuple(actuals), None
    shared: Keywords = {**keywords, "format": None, "sheet": None}
    stored = load_schedule(given, instance, **shared)
    if not isinstance(stored, Schedule):
        return tuple(actuals), None
    return (*recalled(stored, source.name), *actuals), stored.state


def read_news(
    report: Any, plan_file: Any, instance: Instance, plan: Schedule, **keywords: Unpack[Keywords]
) -> tuple[Actual, ...] | None:
    """Read the report for a replan. Without one, it is the plan's own work lists, if filled in."""
    is_own = (
        isinstance(report, (str, os.PathLike))
        and isinstance(plan_file, (str, os.PathLike))
        and os.path.realpath(report) == os.path.realpath(plan_file)
    )
    if not is_own and _has_filled_work_list(plan_file, keywords):
        if report is None:
            report = plan_file
        else:
            text = f"{plan_file}: its work lists are filled in, but only the other report is used."
            warnings.warn(text, DjspWarning, stacklevel=3)
    return None if report is None else read_actuals(report, instance, plan, **keywords)


def _has_filled_work_list(plan_file: Any, keywords: Keywords) -> bool:
    if not isinstance(plan_file, (str, os.PathLike)) or not os.path.isfile(plan_file):
        return False
    source = open_source(plan_file, replace(read_options(None, keywords), sheet=None))
    tables = _work_lists(source, _sheets(source)[0] if source.is_workbook else [])
    return any(c.distinct for table in tables for c in table.spare if c.key in _ONLY_NEWS)


def _sheets(source: Source) -> tuple[list[Grid], str | None]:
    if not source.data and is_frame(source.document):
        return read_grids(source), None
    if source.is_workbook or not source.is_json:
        source.facts["format"] = "workbook" if source.is_workbook else "csv"
        sheets = read_grids(source)
        return [chosen] if (chosen := chosen_sheet(source, sheets)) else sheets, None
    records, unit = source.document, None
    if isinstance(records, dict):
        unit, _ = stated_clock(source, records)
        records = records.get("operations")
    if not isinstance(records, (list, tuple)):
        raise InputError("give what really happened as a table, or as a list of objects.")
    return [records_grid(records, "operations")] if records else [], unit


def _tables(source: Source, sheets: Sequence[Grid]) -> list[Table]:
    """Return the first table that has news of jobs, and those that are headed like it."""
    tables = find_tables(source, [sheet for sheet in sheets if not is_report(sheet)] or sheets)
    news = {key for role in _NEWS for key in _VOCABULARY[role]}
    telling = (table for table in tables if any(column.key in news for column in table.spare))
    first = next((table for table in telling if "job" in offered_fields(source, table)), tables[0])
    found = [table for table in tables if table.listed_headers == first.listed_headers]
    check_named(source, _VOCABULARY, found)
    check_unused_tables(source, [table for table in tables if table not in found], found, True)
    return found


def _has_record(source: Source, tables: Sequence[Table]) -> bool:
    """Tell whether the file is a plan that `replan` wrote."""
    if tables and tables[0].grid.kind == "records":
        return isinstance(source.document, dict) and "state" in source.document
    return bool(tables) and {"begun", "start", "end"} <= {c.header for c in tables[0].spare}


def _is_only_a_plan(source: Source, table: Table) -> bool:
    """A planner may have added columns for the news to it."""
    return not source.options.columns and _ONLY_NEWS.isdisjoint(c.key for c in table.spare)


def _filled_work_list(source: Source, sheets: Sequence[Grid], instance: Instance) -> list[Entry]:
    """Return the rows of a plan's workbook's work lists, if any of them is filled in."""
    tables = _work_lists(source, sheets)
    entries = [entry for table in tables for entry in _entries(source, table, instance, None)]
    return entries if any(entry.actual.has_begun for entry in entries) else []


def _work_lists(source: Source, sheets: Sequence[Grid]) -> Iterator[Table]:
    lists = [sheet for sheet in sheets if sheet.name == WORK_LISTS.title and is_report(sheet)]
    return filter(_is_work_list, find_tables(source, lists) if lists and sheets[1:] else ())


def _is_work_list(table: Table) -> bool:
    return {"order", "work", "done"} <= {column.key for column in table.spare}


def _entries(source: Source, table: Table, instance: Instance, unit: str | None) -> Iterator[Entry]:
    """Yield the rows with their names and numbers as they stand."""
    if max(table.grid.filled_rows()) == table.header_row:
        table = table.take([])
    keys = {column.key for column in table.spare}
    is_listed = _is_work_list(table) or "begun" in keys
    is_plan = {"start", "starttime"} <= keys
    table = _with_fields(source, table, instance, is_listed)
    known = {str(job.name) for job in instance.jobs}
    key = next((field for field in ("operation", "step", "machine") if field in table), "job")
    labels = ["job", "machine" if is_listed and "machine" in table else key]
    table = with_units(source, data_rows(source, table, labels, known=known).continuing("job"))
    check_spare(source, table)

    clock, level = schedule_clock(source, instance, unit), "plan" if is_plan else "report"
    times = stated_times(source, table, clock, unit, has_instance=True, level=level)
    if "quantity_made" in table:
        counts = table["quantity_made"]
        times["pieces"] = Times(source, {counts: FIELDS["quantity_made"]}, None).numbers(counts)
    nothing = [None] * len(table.rows)
    news = (times.get(field, nothing) for field in ("start", "end", "duration", "pieces"))
    ticks = _ticks(table["done"]) if "done" in table else nothing
    names = (_texts(table, field) for field in ("factory", "machine"))
    steps = zip(*(_texts(table, name) for name in ("step", "operation", "step_name")), strict=True)
    rows = zip(table.texts("job"), zip(*names, *news, ticks, strict=True), steps, strict=True)
    resources = _resources(source, table, instance)
    needs_starts = "start" in table and not is_listed
    for row, (job, stated, step) in enumerate(rows):
        place = f"{source.name}, {table.grid.place(table.rows[row])}"
        actual = Actual(job, -1, place, *stated)._replace(resources=resources[row])
        is_running = actual.remaining is not None and not needs_starts
        if mistake := _mistake(actual, has_origin=bool(clock and clock.origin)):
            raise Fault(table[mistake[0]].place(row), mistake[1])
        yield Entry(actual._replace(is_running=is_running, is_listed=is_listed), *step)


def _resources(source: Source, table: Table, instance: Instance) -> list[tuple[Label, ...]]:
    """A name that the shop lacks may be a slip for one that it has, which must not be set free."""
    index, stated = ScheduleIndex(instance), held.stated_resources(source, [table], instance)
    if unknown := [*{name: None for some in stated for name in some if not index.resource(name)}]:
        source.note(
            f"the instance has no resource {listed(map(str, unknown))}. That work is "
            "taken to have held what was planned."
        )
    return [tuple(filter(index.resource, some)) for some in stated]


def _with_fields(source: Source, table: Table, instance: Instance, is_listed: bool) -> Table:
    if is_listed:  # Its starts and ends are the plan's.
        planned = {"start", "end", "starttime", "endtime"}
        spare = [column for column in table.spare if column.key not in planned]
        table = replace(table, spare=spare)
    table = held.with_resource_columns(assign_fields(source, table, _VOCABULARY), instance)
    for needed, name in (["job"], "job"), (["operation", "step", "machine"], "step"):
        if table.columns.keys().isdisjoint(needed):
            raise _missing(table, name, name)
    if table.columns.keys().isdisjoint(_NEWS[1:]):
        raise _missing(table, "end or remaining", "end", ', or add "done" or "pieces done"')
    # Beside "actual start", a "start time" is the plan's.
    for field in ("start", "end"):
        if field not in table or table[field].key != field:
            table = table.without(f"{field}_time")
    own = {*_OF_A_WORK_LIST, *(key for headers in SCHEDULE.values() for key in headers)}
    return replace(table, spare=[c for c in table.spare if not (is_listed and c.key in own)])


def _missing(table: Table, name: str, role: str, more: str = "") -> Fault:
    return Fault(
        table.place,
        f"found no {name} column among {table.listed_headers}. Name it with "
        f"--column {ACTUAL_PREFIX}{role}=HEADER{more}.",
    )


def _texts(table: Table, field: str) -> list[str | None]:
    nothing = {""} if table.grid.literal else NOTHING - {"x"}
    return [None if text.lower() in nothing else text for text in table.texts(field)]


def _ticks(column: Column) -> list[bool | None]:
    meaning: dict[str, bool | None] = {"": None}
    for text in column.distinct:
        word = text.lower().removesuffix(".0")
        if word not in _TICKS | NO | NOTHING:
            raise column.fault(text, f"done is {quoted(text)}. Give yes, or leave it empty.")
        meaning[text] = True if word in _TICKS else False if word in NO else None
    return list(map(meaning.__getitem__, column.texts))


def _mistake(actual: Actual, has_origin: bool) -> tuple[str, str] | None:
    """Return the field at fault, and what to say."""
    start, end, remaining = actual.start, actual.end, actual.remaining or 0
    if not has_origin and (start or 0) < 0:
        return "start", "it starts before time 0. Give 0, or an --origin."
    if end is not None and (end < 0 and not has_origin if start is None else end < start):
        return "end", "it ends before it starts. Correct its times."
    if remaining < 0:
        return "duration", "the remaining time is negative. Give 0 or more."
    if remaining and end is not None:
        return "duration", "it has both an end and time remaining. Empty one of the two."
    if remaining and actual.done:
        return "duration", "it is done, but has time remaining. Empty one of the two."
    return None
