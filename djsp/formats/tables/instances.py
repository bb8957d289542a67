"""Find the instance among a file's sheets."""

from collections.abc import Sequence

from ...model import InputError, Instance
from ..messages import Fault, listed
from ..source import Source
from ..unread import risk
from . import layouts, two_sheets
from .finding import find_tables, note_tables, sheets_of
from .roles import check_named
from .sheet import Sheet
from .shop import build_instance
from .table import Table
from .vocabulary import INSTANCE


def read(source: Source) -> Instance:
    return read_sheets(source, sheets_of(source))


def read_sheets(source: Source, sheets: Sequence[Sheet]) -> Instance:
    tables = find_tables(source, sheets)
    routes = _routes_table(tables)
    pair = None if routes else two_sheets.find_pair(source, tables)
    used = list(pair or [routes or _nearest(tables)])
    job_tables = [table for table in tables if table not in used and _describes_jobs(table)]
    if pair:
        check_named(source, INSTANCE, job_tables or tables, ("machine", "duration"))
        operations = two_sheets.operation_columns(source, *pair)
    else:
        check_named(source, INSTANCE, [*used, *job_tables])
        operations = layouts.operation_columns(used[0])
    note_tables(source, tables, used + job_tables)
    jobs = set(operations["job"].texts()) if job_tables else set()
    return build_instance(source, operations, [layouts.job_columns(t, jobs) for t in job_tables])


def _routes_table(tables: list[Table]) -> Table | None:
    found = [table for table in tables if _lists_operations(table)]
    found = [table for table in found if not table.sheet.hidden] or found
    found = [table for table in found if "start" not in table.roles] or found
    found = [table for table in found if not risk(table.sheet.name)] or found
    if len(found) > 1 and found[0].sheet is found[1].sheet:
        raise Fault(
            found[0].place, "two tables of routes stand side by side. Put one below the other."
        )
    if len(found) > 1:
        names = listed(table.sheet.name for table in found)
        raise InputError(f"the sheets {names} each hold routes. Choose one with --sheet NAME.")
    return found[0] if found else None


def _lists_operations(table: Table) -> bool:
    return table.roles >= {"job", "machine"} and bool(table.roles & {"duration", "piece_time"})


def _nearest(tables: list[Table]) -> Table:
    """The table whose missing column is most worth naming."""
    table = max(tables, key=lambda table: len(table.roles))
    if sum(bool(header.text) for header in table.headers) < 3 and len(table.roles) < 2:
        several = " Two sheets must be named for machines and for times." * (len(tables) > 1)
        raise InputError(
            "it is not an instance: found neither a header with job, machine and duration, nor "
            f"a line with the numbers of jobs and machines.{several}"
        )
    return table


def _describes_jobs(table: Table) -> bool:
    is_plan = not table.roles.isdisjoint({"start", "machine"})
    has_terms = not table.roles.isdisjoint({"release", "due", "delivery", "factories", "factory"})
    return "job" in table.roles and has_terms and not is_plan and not table.sheet.hidden
