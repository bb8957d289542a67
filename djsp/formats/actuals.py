"""What really happened: a row for each operation that has begun."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Any, NamedTuple, Unpack

from ..model import InputError, Instance, Label, Schedule, Time
from .json_fields import stated_clock
from .loading import Keywords, is_frame, open_source, read_options
from .messages import Fault
from .schedules.labels import matched, matched_machines
from .schedules.numbering import places_from_machines, rows_in_time
from .schedules.plan_workbook import is_report
from .schedules.timing import read_timing, schedule_clock
from .source import Source
from .tables.columns import (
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
from .tables.fields import SCHEDULE, Vocabulary
from .tables.grids import chosen_sheet, read_grids
from .tables.grids.grid import Grid
from .tables.grids.python_values import records_grid
from .tables.records.labels import step_numbers
from .tables.words import NOTHING

_REMAINING = (
    "remaining remainingtime timeremaining remainingduration remainingwork timeleft left "
    "restzeit restdauer rest verbleibend 剩余 剩余时间 剩余工时"
)


def _real(role: str, more: str) -> dict[str, tuple[int, int]]:
    """An "actual start" wins over a "start", which may then be the plan's."""
    usual = {
        name: (1 + rank[0], 0) for name, rank in SCHEDULE[role].items() if "planned" not in name
    }
    marks = ("actual", "real", "ist", "实际")
    marked = [joined for mark in marks for name in usual for joined in (mark + name, name + mark)]
    return dict.fromkeys([*marked, *more.split()], (0, 0)) | usual


_VOCABULARY: Vocabulary = {
    **{role: SCHEDULE[role] for role in ("job", "operation", "machine", "factory")},
    "start": _real("start", "started startedat"),
    "end": _real("end", "ended finished finishedat completed completedat"),
    **{role: SCHEDULE[role] for role in ("start_time", "end_time", "written_start", "written_end")},
    # It stands in for the end, as a schedule's duration does.
    "duration": dict.fromkeys(_REMAINING.split(), (0, 0)),
}


class Actual(NamedTuple):
    """It has an `end`, or else needs `remaining` more of its machine's working time."""

    job: Label
    operation: int
    factory: Label | None
    machine: Label | None
    start: Time
    end: Time | None
    remaining: Time
    place: str

    def fault(self, problem: str) -> InputError:
        return InputError(f"{self.place}: job {self.job} operation {self.operation} {problem}")


def read_actuals(
    given: Any, instance: Instance, plan: Schedule, **keywords: Unpack[Keywords]
) -> tuple[Actual, ...]:
    """From a path, a DataFrame or dictionaries. Of `columns`, only those for `actual.` count."""
    if isinstance(given, tuple) and all(isinstance(row, Actual) for row in given):
        return given
    options = read_options(None, keywords)
    columns = {
        role.removeprefix(ACTUAL_PREFIX).replace("remaining", "duration"): header
        for name, header in (options.columns or {}).items()
        if (role := str(name).strip().lower()).startswith(ACTUAL_PREFIX)
    }
    source = open_source(given, replace(options, columns=columns, format=None, sheet=None))
    with source.reading():
        sheets, unit = _sheets(source)
        tables = _tables(source, sheets) if sheets else []
        parts = [_rows(source, table, instance, unit) for table in tables]
        rows = _placed(source, instance, plan, [row for part in parts for row in part])
    seen: dict[tuple[Label, int], Actual] = {}
    for row in rows:
        if seen.setdefault((row.job, row.operation), row) is not row:
            raise row.fault("has a row already. Keep one, from its first start to its last end.")
    return rows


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
    """The first that has starts, and those that are headed like it."""
    tables = find_tables(source, [sheet for sheet in sheets if not is_report(sheet)] or sheets)
    starts = (t for t in tables if any(column.key in _VOCABULARY["start"] for column in t.spare))
    first = next((table for table in starts if "job" in offered_fields(source, table)), tables[0])
    found = [table for table in tables if table.listed_headers == first.listed_headers]
    check_named(source, _VOCABULARY, found)
    check_unused_tables(source, [table for table in tables if table not in found], found, True)
    return found


def _rows(source: Source, table: Table, instance: Instance, unit: str | None) -> list[Actual]:
    """With the operations' numbers as they stand, or -1 where the machine is to tell."""
    if max(table.grid.filled_rows()) == table.header_row:
        table = table.take([])
    table = _with_fields(source, table)
    known = {str(job.name) for job in instance.jobs}
    labels = ["job", "operation" if "operation" in table else "start"]
    table = data_rows(source, table, labels, known=known).continuing("job")
    times = [_texts(table, field) for field in ("start", "end", "start_time", "end_time")]
    begun = list(map(any, zip(*times, strict=True)))
    if any(
        left and not began for left, began in zip(_texts(table, "duration"), begun, strict=True)
    ):
        source.note("a row that has no start has not begun, and what remains of it is not used.")
    table = with_units(source, table.take(list(compress(range(len(begun)), begun))))
    check_spare(source, table)

    given = [_texts(table, field) for field in ("end", "end_time", "duration")]
    for row in (row for row, cells in enumerate(zip(*given, strict=True)) if not any(cells)):
        problem = 'it has no end. Give one, or the time that it still needs under "remaining".'
        raise Fault(table["start"].place(row), problem)
    timing = read_timing(source, table, schedule_clock(source, instance, unit), unit, True)
    names, factories, machines = (
        table.texts("job"),
        _texts(table, "factory"),
        _texts(table, "machine"),
    )
    numbers = step_numbers(table["operation"]) if "operation" in table else [-1] * len(names)
    rows = []
    for row, (number, start, end, left) in enumerate(zip(numbers, *timing, strict=True)):
        if not isinstance(number, int) or (number < 0 and "operation" in table):
            found = "missing" if number is None else number
            problem = f"the operation is {found}. Give its number in the plan."
            raise Fault(table["operation"].place(row), problem)
        if number < 0 and not machines[row]:
            raise Fault(table["machine"].place(row), "the machine is missing. Fill it in.")
        if mistake := _mistake(start, end, left or 0):
            raise Fault(table[mistake[0]].place(row), mistake[1])
        place = f"{source.name}, {table.grid.place(table.rows[row])}"
        where = factories[row] or None, machines[row] or None
        rows.append(Actual(names[row], number, *where, start, end, left or 0, place))
    return rows


def _with_fields(source: Source, table: Table) -> Table:
    table = assign_fields(source, table, _VOCABULARY)
    for needed in (["job"], ["start"], ["operation", "machine"], ["end", "duration"]):
        if table.columns.keys().isdisjoint(needed):
            name = "end or remaining" if needed[0] == "end" else needed[0]
            raise Fault(
                table.place,
                f"found no {name} column among {table.listed_headers}. Name it with "
                f"--column {ACTUAL_PREFIX}{needed[0]}=HEADER.",
            )
    # Beside "actual start", a "start time" is the plan's.
    for field in ("start", "end"):
        if field not in table or table[field].key != field:
            table = table.without(f"{field}_time")
    return table


def _texts(table: Table, field: str) -> list[str]:
    return ["" if text.lower() in NOTHING - {"x"} else text for text in table.texts(field)]


def _mistake(start: Time, end: Time | None, remaining: Time) -> tuple[str, str] | None:
    """The role at fault, and what to say."""
    if start < 0:
        return "start", "it starts before time 0. Give 0, or an earlier --origin."
    if end is not None and end < start:
        return "end", "it ends before it starts. Correct its times."
    if remaining < 0:
        return "duration", "the remaining time is negative. Give 0 or more."
    if remaining and end is not None:
        return "duration", "it has both an end and time remaining. Empty one of the two."
    return None


def _placed(
    source: Source, instance: Instance, plan: Schedule, rows: list[Actual]
) -> tuple[Actual, ...]:
    """With the labels of the instance or else the plan, and with places in the routes."""
    names = [str(row.job) for row in rows]
    spelling = {str(row.job): row.job for row in plan.operations}
    spelling |= {str(job.name): job.name for job in instance.jobs}
    jobs = [spelling.get(str(job), job) for job in matched(source, instance, "job", names, False)]
    factories = [str(row.factory) for row in rows if row.factory]
    machines = [str(row.machine) for row in rows if row.machine]
    factory = iter(matched(source, instance, "factory", factories, False))
    machine = iter(matched_machines(source, instance, machines))
    rows = [
        row._replace(
            job=job, factory=row.factory and next(factory), machine=row.machine and next(machine)
        )
        for row, job in zip(rows, jobs, strict=True)
    ]
    places = _places(source, instance, plan, rows)
    return tuple(row._replace(operation=place) for row, place in zip(rows, places, strict=True))


def _places(source: Source, instance: Instance, plan: Schedule, rows: list[Actual]) -> list[int]:
    """A plan counts from 0, and an order book often from 1 or in tens.

    Few rows may fit either way, so their machines and their starts are asked too.
    """
    numbers = [row.operation for row in rows]
    if not rows or 0 in numbers:
        return numbers
    planned = {(str(row.job), row.operation): row for row in plan.operations}
    routes = {job.name: job.operations for job in instance.jobs}

    def evidence(places: list[int]) -> int:
        signs = 0
        for row, place in zip(rows, places, strict=True):
            if row.job in routes and not 0 <= place < len(routes[row.job]):
                return -1
            if old := planned.get((str(row.job), place)):
                signs += old.start == row.start
                signs += _stem(old.machine) == _stem(row.machine)
        return signs

    readings = {"from 0": numbers, "from 1": [number - 1 for number in numbers]}
    if all(number % 10 == 0 for number in numbers):
        readings["in tens"] = [number // 10 - 1 for number in numbers]
    machines = [row.machine for row in rows if row.machine is not None]
    if len(machines) == len(rows) and evidence(numbers) < 0:
        jobs, in_time = [row.job for row in rows], rows_in_time([row.start for row in rows], [])
        readings["by their machines"] = places_from_machines(instance, jobs, machines, in_time)
    score = {name: evidence(places) for name, places in readings.items()}
    best = max(score, key=score.__getitem__)
    if best != "from 0" and numbers[0] > 0:
        source.note(f"its operations are taken to count {best}. They are reported from 0.")
    elif best == "from 0" and score["from 1"] == score[best] >= 0:
        source.note("its operations are taken to count from 0, as a plan's do, so 1 is the second.")
    return readings[best]


def _stem(machine: Label | None) -> str:
    return str(machine).partition("#")[0]
