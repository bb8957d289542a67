"""SAP's tables AFKO and PLPO or AFVC, by their published lists of fields. No source is open."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from ...messages import listed, quoted
from ...source import Source
from ..kinds import ORDERS, ROUTINGS
from ..records import Record, Records
from .preset import Export, Preset, adapted, with_records

_SAP = "SAP"

_ORDERS = adapted(
    ORDERS,
    _SAP,
    {
        "product": "plnbez matnr",
        "counter": ("text", "plnal"),
        "quantity_made": "igmng",
        "quantity_unit": "gmein",
    },
)
_OPERATIONS = adapted(
    ROUTINGS,
    _SAP,
    {
        "counter": ("text", "plnal"),
        "setup_time": "vgw01",
        "piece_time": "vgw02",
        "quantity_unit": "meinh",
    },
    unplanned={
        r"vgw0[3-6]": "be too short, if that time comes on top",
        r"plnfl": "put parallel or alternative sequences one after the other",
    },
)


class _TaskList(NamedTuple):
    """What tells one routing from another, as far as an export has it."""

    group: str | None
    material: str | None
    counter: str | None

    @classmethod
    def of(cls, row: Record) -> "_TaskList":
        return cls(*map(_plain_key, (row.routing, row.product, row.counter)))

    def __str__(self) -> str:
        return "/".join(filter(None, self))

    def suits(self, order: "_TaskList") -> bool:
        if self.counter and order.counter and self.counter != order.counter:
            return False
        if self.group and order.group:
            return self.group == order.group
        return (self.material or self.group) == order.material


def _plain_key(key: str | None) -> str | None:
    """A spreadsheet drops the zeros that lead SAP's numbers, and may write 4711 as 4711.0."""
    is_number = key and re.fullmatch(r"\d{1,40}(?:\.0+)?|\d\.\d{1,15}[Ee]\+\d\d", key)
    return str(int(Decimal(key))) if key and is_number else key


def _convert(source: Source, records: Records) -> Records:
    for kind in ("routings", "routes"):
        _refuse_repeats([row for row in records[kind] if row.kind.system])
    steps = records["routings"]
    if not any(row.kind.system for row in steps):
        return records
    lists: dict[str | None, set[_TaskList]] = {}
    for own in set(map(_TaskList.of, steps)):
        for key in (own.group, own.material):
            lists.setdefault(key, set()).add(own)
    orders = []
    for order in records["orders"]:
        wanted = _TaskList.of(order)
        near = lists.get(wanted.group or "", set()) | lists.get(wanted.material or "", set())
        found = sorted(str(own) for own in near if own.suits(wanted))
        if len(found) > 1:
            raise order.fault(
                "routing",
                f"order {order.job} may follow any of the routings {listed(found)}. Export the "
                "orders with PLNNR and PLNAL, or keep one routing.",
            )
        orders.append(order.replace(routing=found[0] if found else str(wanted) or None))
    routings = [row.replace(routing=str(_TaskList.of(row)), product=None) for row in steps]
    return with_records(records, orders=orders, routings=routings)


def _refuse_repeats(steps: Sequence[Record]) -> None:
    """In SAP two rows with one number are no choice, but belong to different routings."""
    seen = set()
    for row in (row for row in steps if row.operation is not None and not row.alternative):
        if (step := (row.job, _TaskList.of(row), row.factory, row.operation)) in seen:
            raise row.fault(
                "operation",
                f"the operation {quoted(row.text('operation'))} is listed twice, and nothing tells "
                "its routings apart. Export PLNNR and PLNAL too, or keep one routing.",
            )
        seen.add(step)


PRESET = Preset(
    _SAP,
    [
        Export(_OPERATIONS, ("vornr arbpl", "vgw01|vgw02")),
        Export(_ORDERS, ("aufnr gamng|gltrp|plnbez|plnnr",)),
    ],
    _convert,
)
