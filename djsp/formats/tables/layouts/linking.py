"""The columns by which orders name their routings, and the routings that they need."""

from collections.abc import Mapping
from itertools import pairwise, product
from typing import NamedTuple

from ...labels import loosely, suggestion
from ...messages import quoted
from ...source import Source
from ..columns import Column, Table
from ..columns.assigning import candidates
from ..fields import FIELDS
from ..kinds import ROUTINGS, Kind
from .doubts import refuse_second_routing
from .routes import named_column

_ROUTING_OR_ID = {**FIELDS["routing"].headers, "id": (100, 0)}


class Link(NamedTuple):
    of_orders: Mapping[str, Column]
    """The orders' "routing" and "product", which may be one column."""
    routings: Column


def key_columns(source: Source, table: Table, kind: Kind) -> list[Column]:
    """Return the columns that could name a routing, with the likeliest first."""
    products, names = (_columns(source, table, kind, field) for field in ("product", "routing"))
    return [*products, *names] if kind is ROUTINGS else [*names, *products]


def _columns(source: Source, table: Table, kind: Kind, field: str) -> list[Column]:
    ranks = _ROUTING_OR_ID if (kind, field) == (ROUTINGS, "routing") else kind.vocabulary[field]
    return named_column(source, table, field) or candidates(table, ranks)


def find_link(source: Source, orders: Table, kind: Kind, routings: Table) -> Link | None:
    """Return the two columns that agree most, or None if the routings name the orders instead."""
    ours, theirs = key_columns(source, orders, kind), key_columns(source, routings, ROUTINGS)
    offered = {column: set(column.distinct) for column in theirs}

    def matches(pair: tuple[Column, Column]) -> int:
        return sum(text in offered[pair[1]] for text in pair[0].texts)

    if not ours:
        return None
    key, other = max(product(ours, theirs), key=matches)
    names = {
        name for column in _columns(source, orders, kind, "job")[:1] for name in column.distinct
    }
    if not matches((key, other)) and any(names & texts for texts in offered.values()):
        return None
    for column in candidates(routings, _ROUTING_OR_ID):
        numbers_the_rows = column.key == "id" and len(column.distinct) == len(column.cells)
        if column is not other and not numbers_the_rows:
            refuse_second_routing(other, column, 'Or name each order\'s in a column "routing"')
    return Link(
        {"product": [*_columns(source, orders, kind, "product"), key][0], "routing": key}, other
    )


def needed_rows(source: Source, routings: Table, orders: Table) -> Table:
    """Return the routings that an order names. The others may be unfinished, and do no harm."""
    keys = routings["routing"]
    rows: dict[str, list[int]] = {}
    for row, key in enumerate(keys.texts):
        rows.setdefault(key, []).append(row)
    wanted = set(orders["routing"].distinct)
    stating = zip(orders.texts("job"), orders["routing"].texts, strict=True)
    if any(job and key not in rows for job, key in stating if key):
        return routings  # The error on that order is to offer the nearest name.
    unnamed = zip(orders["product"].texts, orders["routing"].texts, strict=True)
    products = {name for name, key in unnamed if name and not key}
    wanted |= {
        k for k, p in zip(keys.texts, routings.texts("product"), strict=True) if p in products
    }
    rows.pop("", None)
    _check_strays(source, routings, rows, wanted)
    if spare := len(rows.keys() - wanted):
        source.facts["routings without orders"] = f"{spare:,}"
    return routings.take([row for row, key in enumerate(keys.texts) if key in wanted or not key])


def _check_strays(
    source: Source, routings: Table, rows: Mapping[str, list[int]], wanted: set[str]
) -> None:
    """A step whose product is mistyped would pass for a routing that no order needs."""
    column, spelt = routings["routing"], {loosely(key): key for key in wanted}
    for key in () if column.grid.literal else rows:
        if key not in wanted and (twin := spelt.get(loosely(key))):
            problem = (
                f"the product {quoted(key)} is spelt {quoted(twin)} at {column.place_of(twin)}."
            )
            raise column.fault(key, f"{problem} Spell it one way.")
    numbers = routings.texts("operation")
    for pair in pairwise(rows):
        stray, key = sorted(pair, key=wanted.__contains__)
        if stray in wanted or key not in wanted or len(rows[stray]) > 1:
            continue
        row, others = rows[stray][0], rows[key]
        is_missing_there = numbers[row] not in map(numbers.__getitem__, others)
        fits = is_missing_there if "operation" in routings else others[0] < row < others[-1]
        if fits and suggestion(stray, [key]):
            question = f"Is it a step of {quoted(key)}?"
            source.note(f"{column.place(row)}: no order needs {quoted(stray)}. {question}")
