"""Find the instance among a file's sheets."""

from collections.abc import Sequence

from ...model import InputError, Instance
from ..messages import Fault, listed
from ..source import Source
from ..unread import risk
from . import layouts, two_sheets
from .book.orders import Join, find_join
from .book.sheets import KINDS, Book
from .book.words import BOOK_ROLES, sheet_kind
from .finding import find_tables, note_tables, sheets_of
from .machine_cells import possible_names
from .roles import check_named
from .sheet import Columns, Sheet
from .shop import build_instance
from .table import Table
from .vocabulary import INSTANCE

_DATES_AND_PLACES = {"release", "due", "delivery", "factories", "factory"}
_OTHER_TERMS = {"quantity", "weight", "after", "family"}


def read(source: Source) -> Instance:
    is_chosen = (source.member or source.options.sheet) is not None
    sheets = sheets_of(source, beside=lambda name: sheet_kind(name) in (*KINDS, "orders"))
    return read_sheets(source, sheets, sheets[0] if is_chosen and sheets else None)


def read_sheets(source: Source, sheets: Sequence[Sheet], chosen: Sheet | None = None) -> Instance:
    """`chosen` is the sheet that the user named as that of the routes."""
    tables = find_tables(source, sheets)
    join = find_join([t for t in tables if _lists_operations(t) or not _is_beside(t.sheet)])
    if chosen and not join:
        tables = [t for t in tables if t.sheet is chosen or _is_beside(t.sheet)]
    used, job_tables = _used(source, tables, join, chosen)
    main = [*used, *job_tables]
    beside = [sheet for sheet in sheets if all(table.sheet is not sheet for table in main)]
    book = Book(source)
    book.read_shop(beside, main)
    is_pair = len(used) > 1 and not join
    check_named(source, INSTANCE, [*main, *book.tables], ("machine", "duration") * is_pair)
    operations, orders, routings = _columns(used, job_tables, join, beside)
    cells = [(routings or operations)["machine"], *(table["machine"] for table in book.machines)]
    if any(sheet_kind(sheet.name) == "changeovers" for sheet in beside):
        texts = {text for column in cells for text in column.texts() if text}
        book.read_changeovers(beside, {name for text in texts for name in possible_names(text)})
    check_named(source, BOOK_ROLES, [*main, *book.tables])
    read = [table for table in tables if any(table.sheet is sheet for sheet in book.sheets)]
    note_tables(source, tables, [*main, *read])
    return build_instance(book, operations, orders, routings)


def _used(
    source: Source, tables: list[Table], join: Join | None, chosen: Sheet | None
) -> tuple[list[Table], list[Table]]:
    """The tables of routes, and the further ones that speak of jobs."""
    if join:
        return [join.orders, join.routings], []
    offered = [table for table in tables if table.sheet is chosen] or tables
    routes = _routes_table(offered)
    pair = None if routes else two_sheets.find_pair(source, offered)
    used = list(
        pair or [routes or _nearest([t for t in offered if not _is_beside(t.sheet)] or offered)]
    )
    others = [t for t in offered if t not in used and not _is_beside(t.sheet)]
    return used, [table for table in others if _describes_jobs(table, used[0])]


def _columns(
    used: list[Table], job_tables: list[Table], join: Join | None, beside: Sequence[Sheet]
) -> tuple[Columns, list[Columns], Columns | None]:
    """The operations, the tables of jobs, and the routings of all products."""
    if join:
        operations, orders, routings = join.columns()
        return operations, [orders], routings
    # A product matters only as the family that changeovers go by.
    has_changeovers = any(sheet_kind(sheet.name) == "changeovers" for sheet in beside)
    vocabulary = {**INSTANCE, "product": BOOK_ROLES["product"]} if has_changeovers else INSTANCE
    if len(used) > 1:
        operations = two_sheets.operation_columns(used[0].source, *used)
    else:
        operations = layouts.operation_columns(used[0], vocabulary)
    jobs = set(operations["job"].texts()) if job_tables else set()
    return operations, [layouts.job_columns(t, jobs, vocabulary) for t in job_tables], None


def _is_beside(sheet: Sheet) -> bool:
    return sheet_kind(sheet.name) in KINDS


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


def _describes_jobs(table: Table, routes: Table) -> bool:
    is_plan = not table.roles.isdisjoint({"start", "machine"})
    if "job" not in table.roles or is_plan or table.sheet.hidden:
        return False
    if table.roles & _DATES_AND_PLACES:
        return True
    # A list of materials has items and quantities too.
    return bool(table.roles & _OTHER_TERMS and _job_names(table) & _job_names(routes))


def _job_names(table: Table) -> set[str]:
    columns = (table.column(i) for i, h in enumerate(table.headers) if h.key in INSTANCE["job"])
    return {name for column in columns for name in column.texts()} - {""}
