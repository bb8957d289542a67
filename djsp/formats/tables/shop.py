"""Build an instance from columns that have their roles."""

from collections.abc import Sequence

from ...model import Instance, Machine
from ..labels import typed
from ..source import Source
from .cell_reader import CellReader
from .job_list import read_jobs
from .machine_cells import MachineCells
from .machine_counts import MachineCounts
from .routes import RouteRows
from .sheet import Columns
from .work import Work


def build_instance(source: Source, operations: Columns, job_tables: Sequence[Columns]) -> Instance:
    tables = [operations, *job_tables]
    cells = CellReader(source, tables)
    listed = [name for t in tables if "all_machines" in t for name in t["all_machines"].texts()]
    listed = list(filter(None, listed))
    machines = MachineCells(source, operations["machine"], listed, ())
    work = Work(cells, operations)
    rows = RouteRows(cells, operations, machines, work)
    jobs = read_jobs(cells, rows, work, job_tables, keep_order=False)
    counts = MachineCounts(cells)
    if "machine_count" in operations:
        counts.gather(operations, rows.machines, is_list=False)
        listed += machines.first_cells
    shop = [Machine(label, counts.of(name)) for name, label in typed(listed).items()]
    return Instance(jobs, cells.factories.labels, source.stem, shop, cells.clock)
