"""An order's row may name an operator, a tool or a longest wait for all the order's steps."""

from collections.abc import Collection
from operator import attrgetter
from typing import Any

from ...messages import listed, quoted
from ..kinds import FOR_EVERY_STEP
from ..records import Record
from .routings import Routing

_stated_by = attrgetter(*FOR_EVERY_STEP)
_NOTHING = (None,) * len(FOR_EVERY_STEP)


def with_terms_of_order(routing: Routing, order: Record, jobs: Collection[str]) -> Routing:
    """Return the routing as this order follows it. A step's own longest wait wins."""
    if _stated_by(order) == _NOTHING or not routing.step_rows:
        return routing
    for name in (need.name for group in order.needs or () for need in group if need.name in jobs):
        raise order.fault(
            "needs", f'{quoted(name)} is an order. If it comes first, name it in a column "after".'
        )
    headers = (order.table[field].header for field in FOR_EVERY_STEP if field in order.table)
    routing.source.note(
        f"what an order has under {listed(headers)} holds for each of its steps. If it is meant "
        "for some, put it beside those.",
        about="terms for every step",
    )
    limited = (s for s in routing.steps if (s.terms.max_wait, s.terms.no_wait) != (None, None))
    with_limit = {row for step in limited for row, *_ in step.modes}
    rows = [
        _step_row(row, order, row in with_limit) if row.machine else row for row in routing.rows
    ]
    return Routing(routing.source, routing.name, rows)


def _step_row(row: Record, order: Record, has_limit: bool) -> Record:
    if order.operator and row.operator not in (None, order.operator):
        raise order.fault(
            "operator", f"{row.place('operator')} names an operator too. Name them in one place."
        )
    values: dict[str, Any] = {}
    for field in ("operator", "tool", "needs"):
        own = getattr(row, field) or ()
        added = (group for group in getattr(order, field) or () if group not in own)
        values[field] = (*own, *added) or None
    if not has_limit:
        values |= {"max_wait": order.max_wait, "no_wait": order.no_wait}
    return row.replace(**values)
