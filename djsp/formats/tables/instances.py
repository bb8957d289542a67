"""Find the instance among a file's sheets."""

from collections.abc import Sequence

from ...model import InputError, Instance
from ..messages import listed
from ..source import Source
from . import delimited, layouts, two_sheets, workbook
from .roles import check_named
from .sheet import Sheet, frame_sheet
from .shop import build_instance
from .table import Table, find_table, note_sheets
from .vocabulary import INSTANCE


def read_text(source: Source) -> Instance:
    return read_sheets(source, [delimited.read_sheet(source)])


def read_workbook(source: Source) -> Instance:
    return read_sheets(source, workbook.read_sheets(source))


def read_frame(source: Source) -> Instance:
    return read_sheets(source, [frame_sheet(source.document)])


def read_sheets(source: Source, sheets: Sequence[Sheet]) -> Instance:
    tables = [table for sheet in sheets if (table := find_table(source, sheet)) is not None]
    if not tables:
        raise InputError("it has no cells.")
    routes = _routes_table(tables)
    pair = None if routes else two_sheets.find_pair([table.sheet for table in tables])
    if pair is None:
        routes = routes or _nearest(tables)
    used = list(pair or ()) if routes is None else [routes.sheet]
    others = [table for table in tables if not any(table.sheet is sheet for sheet in used)]
    job_tables = [table for table in others if _describes_jobs(table)]
    used += [table.sheet for table in job_tables]
    check_named(source, INSTANCE, [*filter(None, [routes]), *job_tables] or tables)
    if routes is not None:
        operations = layouts.operation_columns(routes)
    else:
        operations = two_sheets.operation_columns(source, *used[:2])
    note_sheets(source, [table.sheet for table in tables], used)
    return build_instance(source, operations, [layouts.job_columns(t) for t in job_tables])


def _routes_table(tables: list[Table]) -> Table | None:
    found = [table for table in tables if table.roles >= {"job", "machine", "duration"}]
    found = [table for table in found if not table.sheet.hidden] or found
    found = [table for table in found if "start" not in table.roles] or found
    if len(found) > 1:
        names = listed(table.sheet.name for table in found)
        raise InputError(f"the sheets {names} each hold routes. Choose one with --sheet NAME.")
    return found[0] if found else None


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
    has_terms = not table.roles.isdisjoint(layouts.JOB_ROLES)
    return "job" in table.roles and has_terms and not is_plan and not table.sheet.hidden
