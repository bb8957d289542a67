"""Each order with its routing, and with the terms that any of its rows may state."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, groupby
from operator import attrgetter
from typing import Any

from ....model import InputError, Label, Time
from ....model.limits import MAX_OPERATIONS
from ...labels import natural_key, suggestion
from ...messages import listed, past_limit, quoted
from ...source import Source
from ...unread import column_option
from ..cells import split_names
from ..records import Record, Records
from ..words import NO, NOTHING
from .every_step import with_terms_of_order
from .routings import Routing

_TERMS = (
    *("release", "due", "hard_deadline", "weight"),
    *("factories", "operation_count", "delivery", "after"),
)
_OF_ORDERS = ("family", "quantity", "quantity_made", "quantity_left", "quantity_unit", "product")
"""On a row of steps these hold for that step, and not for the whole order."""


@dataclass
class Order:
    name: str
    routing: Routing
    terms: dict[str, Any] = field(default_factory=dict)
    rows: dict[str, Record] = field(default_factory=dict)
    """The row that states each term. Under "job" is the first that names the order."""
    deliveries: dict[Label | None, Time] = field(default_factory=dict)
    """By factory, with None for all the others."""
    after: dict[str, None] = field(default_factory=dict)
    former_parts: dict[str, None] = field(default_factory=dict)
    """These parts are no longer among the orders, but the plan has them."""


def read_orders(source: Source, records: Records) -> list[Order]:
    orders = (
        _of_products(source, records)
        if "routings" in records.by_kind
        else _of_routes(source, records)
    )
    if sum(len(order.routing.rows) for order in orders.values()) > MAX_OPERATIONS:
        raise past_limit(MAX_OPERATIONS, "operations")
    made = {row.job: "done" for row in records["orders"] if _is_made(row)}
    closed = {**records.closed_jobs, **made}
    for row in records["orders"]:
        if row.job in orders:
            orders[row.job].rows.setdefault("job", row)
            _gather(source, orders[row.job], row, (*_TERMS, *_OF_ORDERS), orders, closed)
        elif row.job and row.job not in made:
            raise row.fault(
                "job", f"job {quoted(row.job)} has no route. Add one, or delete the row."
            )
    tables = {row.table for row in (*records["routes"], *records["routings"])}
    stated = {name.partition(":")[0] for table in tables for name in table.columns}
    if terms := [name for name in _TERMS if name in stated]:
        for order in orders.values():
            # Exports repeat a job's terms on each of its rows.
            for _, alike in groupby(order.routing.rows, attrgetter("factory", *terms)):
                _gather(source, order, next(alike), terms, orders, closed)
        _note_later_terms(source, orders.values())
    for row in (*records["routes"], *records["orders"]):
        for name in () if row.job else _TERMS:
            if getattr(row, name) is not None and row.text(name).lower() not in NOTHING | NO:
                raise row.fault(name, "this row has no job. Name it, or empty the cell.")
    for row in records["orders"]:
        if row.job in orders:
            orders[row.job].routing = with_terms_of_order(orders[row.job].routing, row, orders)
    if made:
        source.note(f"these orders are made in full, and are left out: {listed(made)}.")
    if not (wanted := [order for order in orders.values() if order.name not in made]):
        raise InputError("none of its orders has pieces left to make.")
    return wanted


def _is_made(row: Record) -> bool:
    return bool(row.quantity_left == 0 or (row.quantity_made or 0) >= (row.quantity or 0) > 0)


def _of_routes(source: Source, records: Records) -> dict[str, Order]:
    """Jobs keep the table's order, unless its rows are jumbled: then they go by name."""
    rows: dict[str, list[Record]] = {}
    blocks = 0
    for name, block in groupby((row for row in records["routes"] if row.job), lambda row: row.job):
        rows.setdefault(name, []).extend(block)
        blocks += 1
    if not rows:
        raise InputError("the table has a header, but no jobs below it.")
    routings = {name: Routing(source, name, own) for name, own in rows.items()}
    table, is_scattered = records["routes"][0].table, blocks > len(rows)
    if is_scattered and "operation" not in table and "factory" not in table:
        source.note(
            "a job's rows are not together, and no column numbers its operations: the order of "
            "the rows is taken as the route. Name one with --column operation=HEADER."
        )
    is_unsorted = "factory" not in table and any(
        r.in_order != r.step_rows for r in routings.values()
    )
    is_jumbled = "operation" in table and (is_scattered or is_unsorted)
    names = sorted(rows, key=natural_key) if is_jumbled else rows
    return {name: Order(name, routings[name]) for name in names}


def _of_products(source: Source, records: Records) -> dict[str, Order]:
    """An order follows the routing that it names, else that of its product."""
    groups: dict[tuple[object, str], list[Record]] = {}
    for row in records["routings"]:
        if name := row.routing or row.product:
            groups.setdefault((row.table, name), []).append(row)
    by_name: dict[str, list[tuple[object, str]]] = {}
    by_product: dict[str, list[tuple[object, str]]] = {}
    for key, (first, *_) in groups.items():
        for index, name in ((by_name, first.routing), (by_product, first.product)):
            if name:
                index.setdefault(name, []).append(key)
    routings: dict[tuple[object, str], Routing] = {}
    orders: dict[str, Order] = {}
    for row in records["orders"]:
        if _is_made(row) or not (row.job or row.routing or row.product):
            continue
        _check_name(row, orders)
        if row.routing and by_name:
            keys = by_name.get(row.routing, [])
        else:
            keys = by_product.get(row.product) or by_name.get(row.product, [])
        _check_routings(row, [name for _, name in keys], chain(by_name, by_product))
        if keys[0] not in routings:
            routings[keys[0]] = Routing(source, keys[0][1], groups[keys[0]])
        orders[row.job] = Order(row.job, routings[keys[0]], rows={"job": row})
    if not any(row.job for row in records["orders"]):
        raise InputError("the table of orders has a header, but no orders below it.")
    if spare := len(groups) - len(routings):
        source.facts["routings without orders"] = f"{spare:,}"
    return orders


def _check_name(row: Record, orders: Mapping[str, Order]) -> None:
    if not row.job:
        raise row.fault("job", "the order has no name. Give it one.")
    if row.job in orders:
        key = row.table["routing" if "routing" in row.table else "product"]
        raise row.fault(
            "job",
            f"order {row.job} is also at {orders[row.job].rows['job'].place('job')}. Give each row "
            f'its own name, or give --column "job={row.table["job"].header}+{key.header}".',
        )


def _check_routings(row: Record, found: Sequence[str], known: Iterable[str]) -> None:
    field = "routing" if row.routing else "product"
    if (name := getattr(row, field)) is None:
        problem = "the product is missing. Fill it in, or delete the order."
    elif not found:
        hint = suggestion(name, known)
        problem = f"{quoted(name)} has no routing.{hint} Add its steps, or delete the order."
    elif len(found) > 1:
        advice = 'Keep one, or name the order\'s in a column "routing"'
        problem = f"{quoted(name)} has the routings {listed(found)}. {advice}."
    else:
        return
    raise row.fault(field, f"order {row.job}: {problem}")


def _gather(
    source: Source,
    order: Order,
    row: Record,
    terms: Sequence[str],
    jobs: Collection[str],
    closed: Mapping[str, str],
) -> None:
    for name in terms:
        if (value := getattr(row, name)) is None:
            continue
        order.rows.setdefault(name, row)
        if name == "after":
            for part in _parts(source, order.name, row, jobs, closed):
                (order.after if part in jobs else order.former_parts)[part] = None
        elif name == "delivery":
            times = (
                value if isinstance(value, dict) else dict.fromkeys(row.factory or [None], value)
            )
            if any(order.deliveries.setdefault(site, time) != time for site, time in times.items()):
                raise _contradiction(order, row, name)
        elif order.terms.setdefault(name, value) != value:
            raise _contradiction(order, row, name)


def _contradiction(order: Order, row: Record, name: str) -> InputError:
    header = row.table[name].header if name in row.table else name
    own = f" If each operation has its own, give {column_option('step_release', header)}."
    return row.fault(
        name,
        f"job {order.name} already has another value of {quoted(header)}, which holds for the "
        f"whole job. Give one, or leave the column out with --column {name}=-."
        + own
        * (name == "release"),
    )


def _parts(
    source: Source, job: str, row: Record, jobs: Collection[str], closed: Mapping[str, str]
) -> list[str]:
    """Return the jobs that a cell of `after` names, but for those that are done.

    A job's name may hold a slash or a comma, so the widest cut that gives jobs is taken.
    """
    text = row.after

    def is_job(name: str) -> bool:
        return name in jobs or name in closed or name in source.planned_jobs()

    if text not in jobs and text not in closed and text.lower() in NOTHING | NO:
        return []
    marks = ("[;；\n]", "[;；\n,，、]", r"[;；,，、+&\s]| and | und ")
    cuts = [[name for part in re.split(mark, text) if (name := part.strip())] for mark in marks]
    readings = [split_names(text)] * row.table.grid.literal + [[text], *cuts, split_names(text)]
    in_the_book = (own for own in readings if own and all(n in jobs or n in closed for n in own))
    in_the_plan = (own for own in readings if own and all(map(is_job, own)))
    names = next(chain(in_the_book, in_the_plan), cuts[1] or [text])
    for name in names:
        if name == job:
            found = "itself."
        elif closed.get(name, "done") != "done":
            found = f"{quoted(name)}, which is {closed[name]}."
        elif not is_job(name):
            found = f"{quoted(name)}, which is no job.{suggestion(name, jobs)}"
        else:
            continue
        raise row.fault(
            "after",
            f"job {job} comes after {found} Name other jobs, with semicolons between them, or "
            "leave the column out with --column after=-.",
        )
    return [name for name in names if name not in closed]


def _note_later_terms(source: Source, orders: Collection[Order]) -> None:
    """On a later row, a release or a part may be meant for that operation alone."""

    def only_later(name: str) -> list[Order]:
        stating = (order for order in orders if name in order.rows)
        stating = (o for o in stating if any(getattr(row, name) for row in o.routing.step_rows))
        return [order for order in stating if not getattr(order.routing.in_order[0], name)]

    harm = "holds up the whole job, so the plan may start the earlier ones later than needed"
    if later := only_later("release"):
        option = column_option("step_release", later[0].routing.rows[0].table["release"].header)
        source.note(
            f"the release of {listed(order.name for order in later)} stands on a later operation, "
            f"but {harm}. If it is that operation's own, give {option}."
        )
    if names := [order.name for order in only_later("after") if order.after]:
        source.note(
            f"what {listed(names)} must wait for stands on a later operation, but {harm}. To let "
            "them run first, make them a job of their own."
        )
