"""How long a step takes for an order, on one machine.

    setup + (duration + cycles × time per piece ÷ base quantity) ÷ efficiency + cleanup

A cycle makes one piece, unless there is a number of pieces per cycle: then the last may be part
full. Setup, cleanup and efficiency may be the step's, the machine's, or both.
"""

from collections.abc import Mapping, Sequence
from math import ceil, isclose
from typing import Any

from ....model import Time
from ....model.operation import Duration
from ...messages import quoted
from ...source import Source
from ...unread import column_option
from ..columns import Table, named_columns
from ..records import Record
from ..words import measure
from .machines import Timing
from .orders import Order

# Times are kept to a millionth. Ten seconds are no whole decimal in minutes, and a quantity
# multiplies what was cut off.
_PARTS = 10**6


def duration(row: Record, pieces: Time | None, machine: Timing | None) -> Duration:
    """Return the time of a row of steps, on a machine that may add to it."""
    stated = row.duration
    if isinstance(stated, dict):
        own = machine or {}
        return {f: _total(row, t, pieces, own.get(f, own.get(None))) for f, t in stated.items()}
    if not machine:
        return _total(row, stated, pieces, None)
    times: dict[Any, Time] = {f: _total(row, stated, pieces, own) for f, own in machine.items()}
    return times if len(set(times.values())) > 1 else times.popitem()[1]


def _total(row: Record, stated: Time | None, pieces: Time | None, machine: Record | None) -> Time:
    work: Time = stated or 0
    if not (machine or row.piece_time or row.setup_time or row.cleanup_time or row.efficiency):
        return work
    if row.piece_time:
        assert pieces is not None
        if per_cycle := row.pieces_per_cycle or (machine and machine.pieces_per_cycle):
            pieces = ceil(round(pieces / per_cycle, 9))
        work += row.piece_time * pieces / (row.base_quantity or 1)
    around = 0
    for own in (row, machine) if machine else (row,):
        around += (own.setup_time or 0) + (own.cleanup_time or 0)
        work /= own.efficiency or 1
    total = around + work
    total = round(total * _PARTS) / _PARTS if total % 1 else total
    return int(total) if total % 1 == 0 else total


def pieces_by_row(order: Order) -> dict[Record, Time | None]:
    """Return what each row with a time per piece has still to make.

    A row may have a quantity of its own, since pieces may be scrapped. It holds below it too.
    """
    rows, quantity = order.routing.rows, pieces_to_make(order)
    counted = order.rows.get("quantity_unit")
    pieces: dict[Record, Time | None] = {}
    for row in rows:
        quantity = quantity if row.quantity is None else row.quantity
        if row.quantity_unit and "quantity" in row.table:
            counted = row
        if not row.piece_time:
            continue
        if (left := _left(quantity, row.quantity_made, row.quantity_left)) is None:
            raise _no_quantity(order, row)
        if row.base_quantity == 0:
            problem = "the base quantity is 0. Give the pieces that the time is for."
            raise row.fault("base_quantity", problem)
        pieces[row] = left * _conversion(counted, row) if counted else left
    return pieces


def pieces_to_make(order: Order) -> Time | None:
    """Return what is left of the order's own quantity, else the first that one of its rows has."""
    quantity = _left(*map(order.terms.get, ("quantity", "quantity_made", "quantity_left")))
    if quantity is not None or "quantity" not in order.routing.rows[0].table:
        return quantity
    return next((row.quantity for row in order.routing.rows if row.quantity is not None), None)


def _left(quantity: Time | None, made: Time | None, left: Time | None) -> Time | None:
    if left is not None or quantity is None:
        return left
    return max(quantity - made, 0) if made else quantity


def _conversion(counted: Record, row: Record) -> float:
    """Return how many of the units that `row`'s time is for make one that the order counts."""
    ours, theirs = counted.quantity_unit, None if "quantity" in row.table else row.quantity_unit
    (kind, size), (other, base) = measure(ours), measure(theirs or "piece")
    if kind != other:
        raise counted.fault(
            "quantity_unit",
            f"the quantity is in {quoted(ours)}, but the times are for {quoted(theirs or 'pieces')}"
            ". Convert it. If the times are for that unit, give --column quantity_unit=-.",
        )
    return size / base


def _no_quantity(order: Order, row: Record) -> Exception:
    stating = order.rows.get("job", row)
    if "quantity" in stating.table or "quantity" in row.table:
        owner = stating if "quantity" in stating.table else row
        return owner.fault(
            "quantity", f"job {order.name} has a time per piece, but no quantity. Give one."
        )
    header = row.table["piece_time"].header if "piece_time" in row.table else "time per piece"
    return row.fault(
        "piece_time",
        f"{quoted(header)} is a time per piece, but there is no quantity. Add a column "
        '"quantity", or name it with --column quantity=HEADER. If the time is for the whole '
        f"order, give {column_option('duration', header)}.",
    )


def check_meaning_of_times(source: Source, orders: Sequence[Order]) -> None:
    """A plain duration may be meant for one piece, or may already include the time per piece."""
    first = orders[0].routing.rows[0]
    table = first.table
    if first.kind.system:  # Its formula says what each time means.
        return
    tables = (table, orders[0].rows.get("job", first).table)
    counted = next((own["quantity"] for own in tables if "quantity" in own), None)
    # A workbook that djsp wrote has durations for the whole order.
    is_written = table.grid.literal and table.grid.kind != "records"
    if "piece_time" not in table and counted and not is_written:
        header = next(c.header for name, c in table.columns.items() if name.startswith("duration"))
        source.note(
            f"the column {counted.name} is not used, so the plan may be far too short, if the "
            f"times are for one piece. If they are, give {column_option('piece_time', header)}."
        )
    is_settled = named_columns(source, {"duration": {}})
    if "piece_time" in table and "duration" in table and not is_settled:
        _check_sums(source, orders, table)


def _check_sums(source: Source, orders: Sequence[Order], table: Table) -> None:
    """An export often has the product beside its factors."""
    rows = (entry for order in orders for entry in pieces_by_row(order).items())
    both = [
        (row, pieces)
        for row, pieces in rows
        if row.duration and not isinstance(row.duration, Mapping)
    ]
    pair = f"{table['duration'].name} and {table['piece_time'].name}"
    advice = "If the first includes the second, give --column duration=-."
    if both and all(_is_the_product(row, pieces) for row, pieces in both):
        option = column_option("duration", table["duration"].header)
        raise both[0][0].fault("duration", f"{pair} may say the same. {advice} Else give {option}.")
    if both:
        source.note(f"{pair} are added up. {advice}")


def _is_the_product(row: Record, pieces: Time | None) -> bool:
    run = row.piece_time * pieces / (row.base_quantity or 1)
    return any(isclose(row.duration, run + more, rel_tol=0.01) for more in (0, row.setup_time or 0))
