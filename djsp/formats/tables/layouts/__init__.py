"""Stage 3: which table is which, with every layout as long rows.

`lay_out` is the way in. After it a row is one order, step, machine, resource, shift, closed
period or changeover. Each names its owner, and rows that no open order needs are gone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...source import Source
from ..columns import Column, Table, check_named, check_unused_tables
from ..fields import FIELDS, NEEDS, SCHEDULE
from ..grids.grid import Grid
from ..kinds import (
    CHANGEOVERS,
    FOR_EVERY_STEP,
    MACHINES,
    ROUTES,
    SETTINGS,
    SHOP_KINDS,
    Kind,
    kind_named,
    may_list_resources,
)
from . import linking, routes, shop_sheets, statuses, two_sheets
from .choosing import Main, choose_main

_OF_A_SHOP = {n: f.headers for n, f in FIELDS.items() if f.levels != "plan" or n not in SCHEDULE}


@dataclass(frozen=True)
class Book:
    """All the tables of one shop."""

    tables: Sequence[tuple[Kind, Table]]
    closed_jobs: Mapping[str, str]
    """The status of each job that was left out for it."""
    routings: Sequence[Table]
    """With those that no order needs, whose machines and products other sheets may still name."""
    needs: Sequence[Column]
    """The columns of operators, tools and other needs, with the rows that no open order has."""


def lay_out(
    source: Source, tables: Sequence[Table], exports: Mapping[Table, Kind], chosen: Grid | None
) -> Book:
    """`exports` are the tables that a preset knows, and `chosen` is the sheet asked for."""
    kinds = {table: exports.get(table) or kind_named(table.grid.name) for table in tables}
    main = choose_main(source, tables, exports, chosen)
    taken = [*main.steps, *main.orders]
    beside = {
        table: kind
        for table, kind in kinds.items()
        if kind
        and (kind in SHOP_KINDS or (kind.system and kind.name not in ("orders", "routings")))
        if all(table.grid is not other.grid for other in taken)
    }
    check_named(source, _OF_A_SHOP, [*taken, *beside], ("machine", "duration") * main.is_pair)

    changeovers = [table for table, kind in beside.items() if kind is CHANGEOVERS]
    shop = {
        table: shop_sheets.read_machines_or_resources(source, table, taken)
        if kind is MACHINES and may_list_resources(table.grid.name)
        else shop_sheets.read_sheet(source, table, kind)
        for table, kind in beside.items()
        if table not in changeovers
    }
    factories = _named_factories([entry for found in shop.values() for entry in found])
    steps, orders = _steps_and_orders(source, main, factories, needs_products=bool(changeovers))
    needs = [table[name] for _, table in (*steps, *orders) for name in NEEDS if name in table]
    every_routing = [table for kind, table in steps if kind.name == "routings"]
    steps, orders, closed = statuses.open_work(source, steps, orders)
    if main.link:
        steps = [(kind, linking.needed_rows(source, table, orders[0][1])) for kind, table in steps]

    named = [*every_routing, *(table for _, table in steps)]
    named += [t for found in shop.values() for kind, t in found if kind.name == MACHINES.name]
    for table in changeovers:
        shop[table] = shop_sheets.read_changeovers(source, table, named, main.is_pair)
    used = [*taken, *(table for table in tables if shop.get(table))]
    check_unused_tables(source, [table for table in tables if table not in used], used)
    others = [entry for found in shop.values() for entry in found]
    return Book([*steps, *orders, *others], closed, every_routing, needs)


def _steps_and_orders(
    source: Source, main: Main, factories: Sequence[str], needs_products: bool
) -> tuple[list[tuple[Kind, Table]], list[tuple[Kind, Table]]]:
    """Outside a book of orders, a product matters only as the family that changeovers go by."""
    product = {"product": FIELDS["product"].headers} if needs_products else {}
    if main.is_pair:
        steps = [(ROUTES, two_sheets.read_pair(source, *main.steps))]
    else:
        has_quantities = any(routes.offers(source, table, "quantity") for table in main.orders)
        steps = []
        for table, kind in main.steps.items():
            vocabulary = (
                {**kind.vocabulary, **product} if kind.name == "routes" else kind.vocabulary
            )
            if kind.name == "routings" and has_quantities:  # Its own is then the size of a batch.
                vocabulary = {
                    name: ranks for name, ranks in vocabulary.items() if name != "quantity"
                }
            kind = kind._replace(vocabulary=vocabulary)
            keyed = table.assign({"routing": main.link.routings}) if main.link else table
            steps.append((kind, routes.read_steps(source, keyed, kind, factories)))
    jobs = {name for _, table in steps if "job" in table for name in table["job"].distinct}
    orders = []
    for table, kind in main.orders.items():
        of_steps = {} if kind.system else FOR_EVERY_STEP
        kind = kind._replace(vocabulary={**product, **kind.vocabulary, **of_steps})
        keyed = table.assign(main.link.of_orders) if main.link else table
        orders.append((kind, routes.read_orders(source, keyed, kind, factories, jobs)))
    return steps, orders


def _named_factories(tables: Sequence[tuple[Kind, Table]]) -> list[str]:
    """Return those of the settings, else those of the machines."""
    for wanted, field in ((SETTINGS, "all_factories"), (MACHINES, "factory")):
        columns = [t[field] for kind, t in tables if kind.name == wanted.name and field in t]
        if columns:
            return [name for column in columns for name in column.distinct]
    return []
