"""Choose the tables that hold a shop's steps and its orders."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ....model import InputError
from ...messages import Fault, listed
from ...source import Source
from ...unread import column_option, risk
from ..columns import Table, offered_fields
from ..columns.assigning import candidates
from ..fields import INSTANCE, ORDER_HEADERS
from ..grids.grid import Grid
from ..kinds import JOBS, ORDERS, ROUTES, ROUTINGS, SHOP_KINDS, Kind, kind_named
from .linking import Link, find_link, key_columns
from .routes import named_column, offers
from .two_sheets import find_pair


class Main(NamedTuple):
    steps: Mapping[Table, Kind]
    """One table of routes, or routings by product, or a sheet of machines and one of durations."""
    orders: Mapping[Table, Kind]
    link: Link | None = None
    """The columns that give each order its routing, unless a preset knows them."""
    is_pair: bool = False


def choose_main(
    source: Source, tables: Sequence[Table], exports: Mapping[Table, Kind], chosen: Grid | None
) -> Main:
    def is_beside(table: Table) -> bool:
        if table in exports:
            return exports[table].name not in ("routes", "routings", "orders")
        return kind_named(table.grid.name) in SHOP_KINDS

    offered = [
        t for t in tables if not is_beside(t) or (_lists_steps(source, t) and t not in exports)
    ]
    if main := _orders_and_routings(source, offered, exports):
        return main
    offered = [table for table in tables if table.grid is chosen] or list(tables)
    ours = [table for table in offered if table not in exports or not is_beside(table)] or offered
    routes = _routes_table(source, ours, exports)
    pair = None if routes else find_pair(source, offered)
    first = (
        pair[0]
        if pair
        else routes or _nearest(source, [t for t in ours if not is_beside(t)] or ours)
    )
    steps = dict.fromkeys(pair, ROUTES) if pair else {first: _as_routes(exports.get(first))}
    others = (table for table in offered if table not in steps and not is_beside(table))
    orders = {t: exports.get(t, JOBS) for t in others if _describes_jobs(source, t, first)}
    return Main(steps, orders, is_pair=pair is not None)


def _orders_and_routings(
    source: Source, tables: Sequence[Table], exports: Mapping[Table, Kind]
) -> Main | None:
    """Return None where the routes name their jobs themselves."""
    orders = [t for t in tables if _lists_orders(source, t, exports.get(t))]
    routings = [t for t in tables if _lists_routings(source, t, exports.get(t))]
    if not orders or not routings:
        return None
    book = _the_one(ORDERS, orders)
    kind = exports.get(book, ORDERS)
    if known := {table: exports[table] for table in routings if table in exports}:
        return Main(known, {book: kind})
    steps = _the_one(ROUTINGS, routings)
    link = find_link(source, book, kind, steps)
    return link and Main({steps: ROUTINGS}, {book: kind}, link)


def _the_one(kind: Kind, found: list[Table]) -> Table:
    found = [table for table in found if not table.grid.hidden] or found
    found = [table for table in found if kind_named(table.grid.name) is kind] or found
    if len(found) > 1:
        names = [table.grid.name for table in found]
        advice = f"Put them on one sheet, or leave one out, as with {column_option(names[0], '-')}"
        advice = "Choose one with --sheet NAME" if kind is ROUTINGS else advice
        raise InputError(f"{listed(names)} each hold {kind.name}. {advice}.")
    return found[0]


def _has_work(source: Source, table: Table) -> bool:
    return offers(source, table, "machine") and offers(source, table, "duration", "piece_time")


def _lists_steps(source: Source, table: Table) -> bool:
    return offers(source, table, "job") and _has_work(source, table)


def _lists_orders(source: Source, table: Table, export: Kind | None) -> bool:
    if export:
        return export.name == "orders"
    kind = kind_named(table.grid.name)
    if kind not in (None, ORDERS) or _has_work(source, table):
        return False
    # A mere "name" or "ID" is an order's only beside a quantity, or on a sheet of orders.
    is_evident = kind or offers(source, table, "quantity")
    headers = ORDERS.vocabulary["job"] if is_evident else ORDER_HEADERS
    has_names = named_column(source, table, "job") or candidates(table, headers)
    is_about_orders = kind or not offers(source, table, "machine")
    return bool(is_about_orders and has_names and key_columns(source, table, ORDERS))


def _lists_routings(source: Source, table: Table, export: Kind | None) -> bool:
    if named_column(source, table, "job") or candidates(table, ORDER_HEADERS):
        return False
    if export:
        return export.name == "routings"
    return _has_work(source, table) and bool(key_columns(source, table, ROUTINGS))


def _as_routes(export: Kind | None) -> Kind:
    """An ERP's steps may name their orders, and are then no routings."""
    if export is None or export.name == "routes":
        return export or ROUTES
    own = {name: ranks for name, ranks in export.vocabulary.items() if name in INSTANCE}
    fields = {**INSTANCE, **own, **{name: export.vocabulary[name] for name in export.own_fields}}
    return export._replace(name="routes", vocabulary=fields, needs=ROUTES.needs, parent=())


def _routes_table(
    source: Source, tables: Sequence[Table], exports: Mapping[Table, Kind]
) -> Table | None:
    found = [t for t in tables if t in exports and exports[t].name != "orders"]
    found = found or [table for table in tables if _lists_steps(source, table)]
    found = [table for table in found if not table.grid.hidden] or found
    found = [table for table in found if not offers(source, table, "start")] or found
    found = [table for table in found if not risk(table.grid.name)] or found
    if len(found) > 1 and found[0].grid is found[1].grid:
        problem = "two tables of routes stand side by side. Put one below the other."
        raise Fault(found[0].place, problem)
    if len(found) > 1:
        names = listed(table.grid.name for table in found)
        is_of_products = all(_lists_routings(source, t, exports.get(t)) for t in found)
        more = " If these are routings, add the orders as a sheet or a file." * is_of_products
        raise InputError(
            f"the sheets {names} each hold routes. Choose one with --sheet NAME.{more}"
        )
    return found[0] if found else None


def _nearest(source: Source, tables: Sequence[Table]) -> Table:
    """Return the table whose missing column is most worth naming."""
    known = {t: len(offered_fields(source, t)) for t in tables}
    table = max(tables, key=known.__getitem__)
    if sum(bool(column.header) for column in table.spare) < 3 and known[table] < 2:
        several = " Two sheets must be named for machines and for times." * (len(tables) > 1)
        raise InputError(
            "it is not an instance: found neither a header with job, machine and duration, nor "
            f"a line with the numbers of jobs and machines.{several}"
        )
    return table


def _describes_jobs(source: Source, table: Table, routes: Table) -> bool:
    is_plan = offers(source, table, "start", "machine")
    if not offers(source, table, "job") or is_plan or table.grid.hidden:
        return False
    if offers(source, table, "release", "due", "hard_deadline", "delivery", "factories", "factory"):
        return True
    # A list of materials has items and quantities too.
    has_terms = offers(source, table, "quantity", "weight", "after", "family", "status")
    return has_terms and not _job_names(table).isdisjoint(_job_names(routes))


def _job_names(table: Table) -> set[str]:
    return {name for column in candidates(table, INSTANCE["job"]) for name in column.distinct}
