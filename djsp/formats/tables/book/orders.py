"""Give each order the rows of its product's routing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from ....model import InputError
from ....model.limits import MAX_OPERATIONS
from ...labels import loosely
from ...messages import Fault, listed, past_limit, quoted
from ...source import Source
from .. import layouts
from ..names import filled_down, suggestion
from ..roles import find_named, named_columns
from ..sheet import Column, Columns, gathered
from ..table import Table
from ..vocabulary import INSTANCE, ORDER_NAMES
from .words import BOOK_ROLES, ORDERS, PRODUCT, ROUTING, sheet_kind

_ROUTING_OR_ID = {**ROUTING, "id": (100, 0)}


@dataclass
class Join:
    """A table of orders and one of routings, each with the column that links them."""

    orders: Table
    routings: Table
    order_key: int
    routing_key: int

    def columns(self) -> tuple[Columns, Columns, Columns]:
        """The orders' operations, the orders, and the routings as they stand."""
        source = self.orders.source
        orders, keys = self._orders()
        # A routing's own quantity is the size of a batch, and its weight a mass.
        unfit = {"due", "weight"} | ({"quantity"} & orders.keys())
        vocabulary = {role: names for role, names in INSTANCE.items() if role not in unfit}
        routings = layouts.operation_columns(self.routings, vocabulary, self.routing_key)
        source.columns["routings product"] = routings["job"].header
        routes = self._routes(routings)
        wanted = _wanted(orders["job"], keys, routes)
        if sum(len(routes[key]) for key in wanted.values()) > MAX_OPERATIONS:
            raise past_limit(MAX_OPERATIONS, "operations")
        _check_strays(source, routings, routes, set(wanted.values()))
        if spare := len(routes.keys() - wanted.values()):
            source.facts["routings without orders"] = f"{spare:,}"
        steps = [(row, 0) for key in wanted.values() for row in routes[key]]
        operations = {role: gathered([column], steps) for role, column in routings.items()}
        owners = [(order, 0) for order, key in wanted.items() for _ in routes[key]]
        return operations | {"job": gathered([orders["job"]], owners)}, orders, routings

    def _orders(self) -> tuple[Columns, Column]:
        table, key = self.orders, self.order_key
        fixed = {"product": next(iter(product_columns(table)), key)}
        if key != fixed["product"]:
            fixed["routing"] = key
        names = table.column(_order_columns(table)[0]).texts()
        known = {name for name, text in zip(names, table.column(key).texts(), strict=True) if text}
        columns = layouts.job_columns(table, known, ORDERS, fixed)
        return columns, columns.get("routing", columns["product"])

    def _routes(self, routings: Columns) -> dict[str, list[int]]:
        column = routings["job"]
        filled = [any(row) for row in zip(*(c.texts() for c in routings.values()), strict=True)]
        keys = filled_down(column, column.texts(), "product", filled)
        routes: dict[str, list[int]] = {}
        for row, key in enumerate(keys):
            if key:
                routes.setdefault(key, []).append(row)
        self._refuse_versions(column, keys)
        return routes

    def _refuse_versions(self, products: Column, keys: list[str]) -> None:
        """Two routings of one product must not be read as one long one."""
        for index in set(_columns_of(self.routings, _ROUTING_OR_ID)) - {self.routing_key}:
            column = self.routings.column(index)
            names = column.texts()
            if self.routings.headers[index].key == "id" and len(set(names)) == len(names):
                continue  # It numbers the rows.
            first: dict[str, str] = {}
            for row, (key, name) in enumerate(zip(keys, names, strict=True)):
                if name and first.setdefault(key, name) != name:
                    raise Fault(
                        products.place(row),
                        f"{quoted(key)} has the routings {listed([first[key], name])}. Keep one, "
                        'or name each order\'s in a column "routing".',
                    )


def find_join(tables: Sequence[Table]) -> Join | None:
    """None where the routes name their jobs themselves."""
    orders = _the_one("orders", [table for table in tables if _lists_orders(table)], tables)
    if orders is None:
        return None
    routings = _the_one("routings", [table for table in tables if _lists_routings(table)], tables)
    if routings is None:
        return None
    ours = [*_columns_of(orders, ROUTING), *product_columns(orders)]
    theirs = [*product_columns(routings), *_columns_of(routings, _ROUTING_OR_ID)]
    wanted = {index: orders.column(index).texts() for index in ours}
    offered = {index: {*routings.column(index).texts()} - {""} for index in theirs}

    def matches(pair: tuple[int, int]) -> int:
        return sum(text in offered[pair[1]] for text in wanted[pair[0]])

    best = max(product(ours, theirs), key=matches)
    names = orders.column(_order_columns(orders)[0]).texts()
    if not matches(best) and any(not texts.isdisjoint(names) for texts in offered.values()):
        return None
    return Join(orders, routings, *best)


def product_columns(table: Table) -> list[int]:
    return _named(table, "product") or _columns_of(table, PRODUCT)


def _wanted(jobs: Column, keys: Column, routes: Mapping[str, list[int]]) -> dict[int, str]:
    """For the row of each order, its routing."""
    wanted: dict[int, str] = {}
    rows: dict[str, int] = {}
    for row, (job, key) in enumerate(zip(jobs.texts(), keys.texts(), strict=True)):
        if not job and not key:
            continue
        if not job:
            raise Fault(jobs.place(row), "the order has no name. Give it one.")
        if rows.setdefault(job, row) != row:
            raise Fault(
                jobs.place(row),
                f"order {job} is also at {jobs.place(rows[job])}. Give each row its own name, or "
                f'give --column "job={jobs.header}+{keys.header}".',
            )
        if key not in routes:
            problem = f"{quoted(key)} has no routing.{suggestion(key, routes)} Add its steps"
            raise Fault(
                keys.place(row),
                f"order {job}: {problem if key else 'the product is missing. Fill it in'}, or "
                "delete the order.",
            )
        wanted[row] = key
    if not wanted:
        raise InputError(f"{jobs.sheet.title} has a header, but no orders below it.")
    return wanted


def _check_strays(
    source: Source, routings: Columns, routes: Mapping[str, list[int]], wanted: set[str]
) -> None:
    """A step whose product is mistyped would pass for a routing that no order needs."""
    column, spelt = routings["job"], {loosely(key): key for key in wanted}
    for key in () if column.sheet.literal else routes:
        if key not in wanted and (twin := spelt.get(loosely(key))):
            raise Fault(
                column.place(routes[key][0]),
                f"the product {quoted(key)} is spelt {quoted(twin)} at "
                f"{column.place(routes[twin][0])}. Spell it one way.",
            )
    numbers = routings["operation"].texts() if "operation" in routings else None
    for pair in pairwise(routes):
        stray, key = sorted(pair, key=wanted.__contains__)
        if stray in wanted or key not in wanted or len(routes[stray]) > 1:
            continue
        row, rows = routes[stray][0], routes[key]
        fits = (
            numbers[row] not in map(numbers.__getitem__, rows)
            if numbers
            else rows[0] < row < rows[-1]
        )
        if fits and suggestion(stray, [key]):
            source.note(
                f"{column.place(row)}: no order needs {quoted(stray)}. "
                f"Is it a step of {quoted(key)}?"
            )


def _the_one(kind: str, found: list[Table], tables: Sequence[Table]) -> Table | None:
    found = [table for table in found if not table.sheet.hidden] or found
    found = [table for table in found if sheet_kind(table.sheet.name) == kind] or found
    if len(found) > 1 and any(map(_lists_routings, tables)) and any(map(_lists_orders, tables)):
        advice = "Choose one with --sheet NAME" if kind == "routings" else "Put them on one sheet"
        raise InputError(f"{listed(t.sheet.name for t in found)} each hold {kind}. {advice}.")
    return found[0] if found else None


def _lists_orders(table: Table) -> bool:
    kind = sheet_kind(table.sheet.name)
    if kind not in (None, "orders") or _has_work(table):
        return False
    is_about_orders = kind or "machine" not in table.roles
    has_key = product_columns(table) or _columns_of(table, ROUTING)
    return bool(is_about_orders and has_key and _order_columns(table))


def _lists_routings(table: Table) -> bool:
    has_key = product_columns(table) or _columns_of(table, _ROUTING_OR_ID)
    names_jobs = _named(table, "job") or _columns_of(table, ORDER_NAMES)
    return bool(has_key and _has_work(table) and not names_jobs)


def _has_work(table: Table) -> bool:
    return "machine" in table.roles and not table.roles.isdisjoint({"duration", "piece_time"})


def _order_columns(table: Table) -> list[int]:
    """A mere "name" or "ID" is an order's only beside a quantity, or on a sheet of orders."""
    is_evident = "quantity" in table.roles or sheet_kind(table.sheet.name) == "orders"
    return _named(table, "job") or _columns_of(table, ORDERS["job"] if is_evident else ORDER_NAMES)


def _named(table: Table, role: str) -> list[int]:
    text = named_columns(table.source, {**INSTANCE, **BOOK_ROLES}).get(role)
    index = None if text is None else find_named(table, text)
    return [] if index is None else [index]


def _columns_of(table: Table, ranks: Mapping[str, tuple[int, int]]) -> list[int]:
    found = ((ranks[h.key], index) for index, h in enumerate(table.headers) if h.key in ranks)
    return [index for _, index in sorted(found)]
