"""Build an instance from columns that have their roles."""

from collections.abc import Sequence

from ...model import Instance, Machine
from ..labels import typed
from .book.calendars import Calendars
from .book.changeovers import Changeovers
from .book.machines import Machines
from .book.sheets import Book
from .cell_reader import CellReader
from .job_list import read_jobs
from .routes import RouteRows
from .sheet import Columns
from .work import Work


def build_instance(
    book: Book, operations: Columns, job_tables: Sequence[Columns], routings: Columns | None = None
) -> Instance:
    """`routings` are all the products', where `operations` has those of the orders."""
    source, tables = book.source, [operations, *job_tables, *book.settings, *book.machines]
    cells = CellReader(source, tables, [*book.shifts, *book.closed, *book.changeovers])
    vouched = _texts(tables, "all_machines")
    spare = [routings] if routings else []
    column = operations["machine"]
    machines = Machines(cells, book.machines, vouched, column, _texts(spare, "machine"))
    work = Work(cells, operations)
    rows = RouteRows(cells, operations, machines.used, work)
    jobs = read_jobs(cells, rows, work, job_tables, keep_order=routings is not None)
    objective = cells.objective
    is_written_by_us = any("format" in table for table in book.settings)
    if routings and not is_written_by_us and any(job.due is not None for job in jobs):
        objective = objective or "tardiness"
    if "machine_count" in operations:
        machines.counts.gather(operations, rows.machines, is_list=False)
    elif not book.tables and not book.changeovers and not book.settings:
        names = typed(vouched).values()
        return Instance(
            jobs, cells.factories.labels, source.stem, names, cells.clock, objective=objective
        )
    calendars = Calendars(cells, machines, book)
    products = [*_texts(spare, "job"), *_texts(spare, "family")]
    changeovers = Changeovers(cells, machines, jobs, book.changeovers, products)
    shop = [
        Machine(label, machines.counts.of(name), calendars.own[name], changeovers.of(name))
        for name, label in typed(machines.names).items()
    ]
    with source.noting():
        instance = Instance(
            jobs,
            cells.factories.labels,
            source.stem,
            shop,
            cells.clock,
            calendars=calendars.by_name,
            calendar=calendars.usual,
            objective=objective,
        )
    if any(calendar.shifts for calendar in instance.calendars.values()):
        cells.check_offsets()
        if not is_written_by_us:
            calendars.note_always_open(instance)
    return instance


def _texts(tables: Sequence[Columns], role: str) -> list[str]:
    texts = (text for table in tables if role in table for text in table[role].texts())
    return list(dict.fromkeys(filter(None, texts)))
