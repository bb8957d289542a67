"""Read a schedule with a row for each operation, on one sheet or on a sheet for each factory."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, compress

from ...model import Clock, Instance, Label, Schedule, ScheduledOperation, Time
from ...model.objectives import OBJECTIVES
from ...model.schedule import OperationKey
from ...model.values import tidy
from ..dates import unit_of
from ..messages import Fault, quoted
from ..options import as_origin
from ..source import Source
from ..tables.cells import cell_text, failure, unescaped
from ..tables.columns import (
    Table,
    assign_fields,
    check_named,
    check_spare,
    check_unused_tables,
    data_rows,
    find_tables,
    missing_column,
    offered_fields,
    with_units,
)
from ..tables.fields import INSTANCE, SCHEDULE
from ..tables.grids import chosen_sheet, read_grids
from ..tables.grids.grid import Grid
from ..tables.records.labels import step_numbers
from .filling import Filler, Work
from .held import HEADER as RESOURCES
from .held import resource_fields, stated_resources, with_resource_columns
from .labels import known_labels, matched, matched_machines
from .numbering import places_from_machines, places_from_numbers, places_from_times, rows_in_time
from .plan_workbook import SUMMARY, is_report, marks, stale_ends
from .state import HEADER as STATE_HEADER
from .state import StoredState, read_state_cells
from .timing import NOISE, Timing, note_mistaken_unit, on_own_origin, read_timing, schedule_clock

_LABELS = {"job", "machine", "factory"}
_OPTIONAL = {"pinned", "written_start", "written_end", "begun", "family", "objective", "plan_state"}


def read(source: Source, instance: Instance | None) -> Schedule:
    sheets = read_grids(source)
    summary = _summary(sheets)
    sheets = [chosen] if (chosen := chosen_sheet(source, sheets)) else sheets
    # --decimal comma may be meant for the instance, and djsp writes 1.125 between commas.
    if any(sheet.delimiter == source.options.decimal for sheet in sheets) and (
        '"' not in source.text or STATE_HEADER in sheets[0].rows[0]
    ):
        source.options = replace(source.options, decimal=None)
    tables = schedule_tables(source, sheets, instance)
    cells = [*summary[STATE_HEADER], *_distinct(tables, "plan_state")]
    stored = read_state_cells(cells) if cells or "plan_state" in tables[0] else None
    unit = next(map(unit_of, summary["time unit"]), None)
    origin = next(map(as_origin, summary["origin"]), None)
    if stored and stored.clock:
        unit, origin = stored.clock.unit, stored.clock.origin
    objectives = [*summary["objective"], *_distinct(tables, "objective")]
    objective = next((name for name in OBJECTIVES if name in objectives), None)

    def on(clock: Clock | None) -> Schedule:
        return read_tables(source, tables, instance, clock, unit, stored)

    clock = schedule_clock(source, instance, unit)
    return replace(on_own_origin(source, on, clock, origin), objective=objective)


def schedule_tables(
    source: Source, sheets: Sequence[Grid], instance: Instance | None
) -> list[Table]:
    """Return the tables that hold the schedule, with their columns' fields."""
    return [_with_fields(source, table, instance) for table in _schedule_tables(source, sheets)]


def read_tables(
    source: Source,
    tables: list[Table],
    instance: Instance | None,
    clock: Clock | None,
    unit: str | None,
    stored: StoredState | None,
) -> Schedule:
    """The times come back on `clock`. `unit` and `stored` are what the file states."""
    for table in tables:
        if _needed(table) != _needed(tables[0]) and table.rows:
            first = quoted(tables[0].grid.name)
            raise Fault(table.place, f"the columns differ from those of sheet {first}.")
    timings = [read_timing(source, table, clock, unit, instance is not None) for table in tables]
    timing = Timing(
        *([time for part in role for time in part] for role in zip(*timings, strict=True))
    )
    starts, ends = timing.starts, _stated_ends(timing)
    jobs = matched(source, instance, "job", _names(tables, "job"))
    factories = _stated_factories(source, tables, instance)
    machines = None
    if instance is None or _has_machines(tables):
        machines = matched_machines(source, instance, _names(tables, "machine"))
    filler = None if instance is None else Filler(instance)
    if factories is None:
        factories = _only_factories(source, tables[0], instance, jobs, machines)
    if "operation" in tables[0]:
        places = places_from_numbers(source, instance, jobs, _numbers(tables))
    elif instance is not None and machines is not None:
        places = places_from_machines(instance, jobs, machines, rows_in_time(starts, ends))
    else:
        if machines is None and jobs:
            source.note("it names no operations or machines. Each job's rows go by their times.")
        places = places_from_times(jobs, rows_in_time(starts, ends))
    held = stated_resources(source, tables, instance)
    if machines is None:
        assert filler is not None
        known = ends or timing.ends
        machines = list(map(filler.machine, jobs, places, factories, starts, known, held))
    elif (
        filler
        and clock
        and ends
        and (own := tables[0]["start"].unit or unit) not in (None, clock.unit)
    ):
        works = map(filler.works, jobs, places, factories, machines, held)
        durations = (first.duration for first, *_ in works)
        note_mistaken_unit(source, own, clock, zip(starts, ends, durations, strict=True))
    where = jobs, places, factories, machines
    if filler and any(resource_fields(table) and RESOURCES not in table for table in tables):
        held = list(map(filler.completed, *where, held))
    if filler and not ends:
        ends = list(map(Work.end, map(filler.work, *where, held), starts))
    elif "duration" in tables[0]:
        rows = list(map(ScheduledOperation, *where, starts, ends, held))
        ends = list(_ends_by_durations(source, tables[0]["duration"].header, filler, rows, timing))
    elif filler and "end" in tables[0] and "written_end" in tables[0]:
        for row in stale_ends(tables, starts, ends, NOISE):
            source.note("where only a row's start was moved, its end follows from its duration.")
            work = filler.work(jobs[row], places[row], factories[row], machines[row], held[row])
            ends[row] = work.end(starts[row])
    operations = map(ScheduledOperation, *where, starts, ends, held)
    lines = [table.grid.line(row) for table in tables for row in table.rows]
    in_a_file = tables[0].grid.kind in ("text", "workbook")

    def marked(field: str) -> frozenset[OperationKey]:
        flags = chain.from_iterable(marks(table, field) for table in tables)
        return frozenset(compress(zip(jobs, places, strict=True), flags))

    named = chain.from_iterable(table.texts("family") for table in tables)
    families = {(job, at): text for job, at, text in zip(jobs, places, named, strict=True) if text}
    state = None
    if stored:
        state = replace(stored.in_unit_of(clock), begun=marked("begun"))
        families |= stored.families
    elif "begun" in tables[0]:
        source.note(f'it has no "{STATE_HEADER}", so its marks of what has begun are not used.')
    return Schedule(
        tuple(operations),
        instance=instance,
        lines=lines if in_a_file else None,
        pinned=marked("pinned"),
        state=state,
        families=families,
    )


def _distinct(tables: Sequence[Table], field: str) -> list[str]:
    return [text for table in tables if field in table for text in table[field].distinct]


def _stated_ends(timing: Timing) -> list[Time]:
    """Return each row's end. The list is empty where the table has neither ends nor durations."""
    return [
        tidy(start + (length or 0)) if end is None else end
        for start, end, length in zip(*timing, strict=True)
        if end is not None or length is not None
    ]


def _ends_by_durations(
    source: Source,
    header: str,
    filler: Filler | None,
    rows: Sequence[ScheduledOperation],
    timing: Timing,
) -> Iterator[Time]:
    """A duration counts working time if it is the operation's own, and otherwise elapsed time."""
    for row, stated, length in zip(rows, timing.ends, timing.lengths, strict=True):
        start, end = row.start, row.end
        if length is None or (stated is not None and abs(start + length - end) <= NOISE):
            yield end
            continue
        works = filler.works(*row[:4], row.resources) if filler else []
        if stated is None:
            if own := [work for work in works if length and abs(work.duration - length) <= NOISE]:
                end = own[0].end(start)
            if abs(end - row.end) > NOISE:
                source.note(f"{quoted(header)} is read as working time, without closed time.")
        elif not any(Work(length, work.hours).lasts(start, end) for work in works):
            source.note(f"{quoted(header)} is not always end minus start. The ends are used.")
        yield end


def _summary(sheets: Sequence[Grid]) -> defaultdict[str, list[str]]:
    """Return what a plan's workbook says of itself, by the names in its sheet Summary."""
    summary = defaultdict(list)
    for sheet in (sheet for sheet in sheets if sheet.name == SUMMARY.title):
        for name, value, *_ in (row for row in sheet.rows if len(row) > 1):
            if is_report(sheet) or name != "origin":
                summary[str(name)].append(unescaped(cell_text(value)))
    return summary


def _schedule_tables(source: Source, sheets: Sequence[Grid]) -> list[Table]:
    tables = find_tables(source, [sheet for sheet in sheets if not is_report(sheet)] or sheets)
    found = [table for table in tables if offered_fields(source, table) >= {"job", "start"}]
    found = [table for table in found if not table.grid.hidden] or found
    found = found or [max(tables, key=lambda table: len(offered_fields(source, table)))]
    check_named(source, SCHEDULE, found, but=INSTANCE)  # The instance's headers need not be here.
    check_unused_tables(source, [table for table in tables if table not in found], found, True)
    return sorted(found, key=lambda table: not table.rows)


def _with_fields(source: Source, table: Table, instance: Instance | None) -> Table:
    table = with_resource_columns(assign_fields(source, table, SCHEDULE), instance)
    if not OBJECTIVES.keys() >= {*table.texts("objective")} - {""}:  # It may hold a value.
        table = table.without("objective")
    needed = ["job", "start"]
    if instance is None or table.columns.keys().isdisjoint({"operation", "end", "duration"}):
        needed.append("machine")
    if instance is None and "duration" not in table:
        needed.append("end")
    for field in needed:
        if field not in table:
            raise missing_column(table, field)
    labels = ["job", "machine" if "machine" in table else "start"]
    labels += ["operation"] * ("operation" in table)
    known = {str(label) for field in _LABELS for label in known_labels(instance, field)}
    table = data_rows(source, table, labels, known=known, needed=_needed(table))
    table = with_units(source, table)
    check_spare(source, table)
    for field in table.columns.keys() & _LABELS if instance and not table.grid.literal else ():
        for text in table[field].distinct:
            if text not in known and (problem := failure(text)):
                raise table[field].fault(text, f"the {field} {problem}")
    return table


def _needed(table: Table) -> set[str]:
    return table.columns.keys() - _OPTIONAL - set(resource_fields(table))


def _has_machines(tables: list[Table]) -> bool:
    """A column that is left empty throughout is as good as none."""
    return any(any(table.texts("machine")) for table in tables)


def _names(tables: list[Table], field: str) -> list[str]:
    names: list[str] = []
    for table in (table for table in tables if field in table):
        if field == "machine" and not all(table.texts(field)):
            raise table[field].fault("", "the machine is missing. Fill it in.")
        names += table.continuing(field).texts(field)
    return names


def _numbers(tables: list[Table]) -> list[int]:
    numbers = []
    for column in (table["operation"] for table in tables if "operation" in table):
        for row, number in enumerate(step_numbers(column)):
            if not isinstance(number, int):
                found = "missing" if number is None else number
                raise Fault(column.place(row), f"the operation is {found}. Give a whole number.")
            numbers.append(number)
    return numbers


def _stated_factories(
    source: Source, tables: list[Table], instance: Instance | None
) -> list[Label] | None:
    """Take the factories from their column, else from the sheets' names, else the only one."""
    count = sum(len(table.rows) for table in tables)
    known = instance.factories if instance else (0,)
    column = tables[0].columns.get("factory")
    if column is not None and (len(known) > 1 or any(column.texts)):
        names = _names(tables, "factory")
        return matched(source, instance, "factory", names, not _may_be_a_slip(tables, names, known))
    if len(tables) > 1 and (len(known) > 1 or instance is None):
        titles = [table.grid.name.strip() for table in tables for _ in table.rows]
        return matched(source, instance, "factory", titles)
    return None if len(known) > 1 and count else [known[0]] * count


def _only_factories(
    source: Source,
    table: Table,
    instance: Instance | None,
    jobs: list[Label],
    machines: list[Label] | None,
) -> list[Label]:
    assert instance is not None
    if (factories := Filler(instance).factories(jobs, machines)) is None:
        raise Fault(
            table.place,
            f"the instance has {len(instance.factories)} factories, but no column says which is "
            "used. Name it with --column factory=HEADER.",
        )
    source.note("it names no factories. Each job is taken to be in the only one that it can be in.")
    return factories


def _may_be_a_slip(tables: list[Table], factories: list[str], known: Sequence[Label]) -> bool:
    """One job in a factory too many is no proof of counting from 1, where operations do not."""
    beyond = str(len(known))
    if beyond not in factories or 0 not in _numbers(tables):
        return False
    rows = zip(_names(tables, "job"), factories, strict=True)
    return len({job for job, factory in rows if factory == beyond}) == 1
