"""ERPNext, after its doctypes Work Order, BOM Operation and Workstation.

An operation's time is minutes for the BOM's quantity, or for its batch size, unless it is fixed.
"""

from collections.abc import Iterator, Sequence

from ...messages import quoted
from ...source import Source
from ...unread import column_option
from ..fields import vocabulary
from ..kinds import CLOSED, MACHINES, ORDERS, ROUTES, ROUTINGS, Kind
from ..records import Record, Records
from .preset import Export, Headers, Preset, adapted, in_sequence, with_records

_ERPNEXT = "ERPNext"
_ITEM = "itemtomanufacture|productionitem"
_TIME = "operationtime|timeinmins|operationtimeinmins|operationstimeinmins"
_NO_PART_OF_A_PLAN = (
    r".*(cost|rate|amount|warehouse|transfer|loss|uom|actual|allow|skip|inspection|items).*"
    r"|parent.*|docstatus|withoperations|(set|use|track).*|leadtime"
)

_ORDERS = adapted(
    ORDERS,
    _ERPNEXT,
    {
        "job": "id name workorder",
        "product": _ITEM,
        "routing": "bomno",
        "quantity": "qtytomanufacture qty",
        "quantity_made": "manufacturedqty producedqty",
        "quantity_unit": "",  # An order and its BOM both count the item's stock unit.
        "has_parts": ("flag", "usemultilevelbom"),
        "document": ("text", "docstatus documentstatus"),
    },
    ignored=_NO_PART_OF_A_PLAN,
)
_STEP: Headers = {
    "operation": "sequenceid",
    "step_name": "operation",
    "workstation_type": ("name", "workstationtype"),
    "machine": "workstation",
    "quantity_unit": "",
}
_BILL: Headers = {
    "product": "item",
    "base_quantity": "quantity qty bomquantity bomqty",
    "is_default": ("flag", "isdefault"),
}
_BILLS = adapted(
    Kind("bills", {}, ("routing",)),
    _ERPNEXT,
    {"routing": "id name", **_BILL},
    parent=("routing", *_BILL),
    ignored=".*",
)
_OPERATIONS = adapted(
    ROUTINGS,
    _ERPNEXT,
    {
        "routing": "parent bom id name",
        "piece_time": f"{_TIME} time",
        "batch_size": ("number", "batchsize"),
        "is_fixed": ("flag", "fixedtime"),
        "part": ("text", "bomnoitems"),
        **_BILL,
        **_STEP,
    },
    needs=(),
    unit="minutes",
    parent=("routing", "product", "base_quantity", "active", "is_default"),
    ignored=_NO_PART_OF_A_PLAN,
)
# A work order's own operations have their times worked out already.
_ORDERS_WITH_OPERATIONS = adapted(
    ROUTES,
    _ERPNEXT,
    {
        "job": "id name",
        "duration": f"{_TIME} time",
        "status": "statusoperations",
        "order_status": "status",
        **_STEP,
    },
    needs=("job",),
    unit="minutes",
    parent=("job", "due"),
    ignored=_NO_PART_OF_A_PLAN + "|batchsize|.*qty.*|planned.*",
)
_WORKSTATIONS = adapted(
    MACHINES._replace(vocabulary=vocabulary("machine")),
    _ERPNEXT,
    {
        "workstation_type": ("name", "workstationtype"),
        "machine": "workstationname id name",
        "machine_count": "productioncapacity jobcapacity",
        "shift_from": "starttime",
        "shift_to": "endtime",
        "is_worked": ("flag", "enabled"),
        "holidays": ("name", "holidaylist"),
        "state": ("text", "status"),
    },
    parent=("machine", "workstation_type", "machine_count", "holidays", "deleted"),
    ignored=_NO_PART_OF_A_PLAN + "|.*(status|working|hours).*",
)
_HOLIDAYS = adapted(
    CLOSED,
    _ERPNEXT,
    {"calendar": "holidaylistname holidaylist id name parent", "closed_from": "holidaydate date"},
    parent=("calendar",),
    ignored=r"(from|to)date|weeklyoff|total.*",
)


def _convert(source: Source, records: Records) -> Records:
    stations = [row for row in records["machines"] if row.kind.system]
    for row in (row for row in stations if str(row.state).lower() in ("problem", "maintenance")):
        raise row.fault(
            "state",
            f"{quoted(row.machine)} is out of service, and nothing says for how long. Put that on "
            f"a sheet Closed, and give {column_option(f'{row.table.grid.name}.Status', '-')}.",
        )
    records = with_records(records, routings=list(_with_their_bills(source, records)))
    steps = {
        kind: in_sequence(_steps(source, records[kind], stations))
        for kind in ("routings", "routes")
        if any(row.kind.system for row in records[kind])
    }
    for rows in steps.values():
        _note_parallel_steps(source, records[rows[0].kind.name] if rows else ())
    hours = [
        row.replace(active=True, factory=None, calendar=None)
        for row in stations
        if (row.shift_from or row.shift_to) and row.is_worked is not False
    ]
    return with_records(
        records,
        orders=list(_orders(source, records)),
        shifts=[*records["shifts"], *hours],
        closed=list(_holidays(records["closed"], stations)),
        **steps,
    )


def _with_their_bills(source: Source, records: Records) -> Iterator[Record]:
    """Operations that are exported by themselves only name their BOM, which has the quantity."""
    bills = {row.routing: row for row in records["bills"]}
    for row in records["routings"]:
        if bill := bills.get(row.routing):
            row = row.replace(**{field: getattr(bill, field) for field in _BILL})
        elif row.kind.system and row.base_quantity is None and (row.batch_size or 1) == 1:
            source.note(
                "the operation times are taken to be for one piece, so the plan may be too long. "
                'Export the BOMs with their "Quantity".'
            )
        yield row


def _steps(source: Source, rows: Sequence[Record], stations: Sequence[Record]) -> Iterator[Record]:
    of_type: dict[str, dict[str, None]] = {}
    for station in stations:
        of_type.setdefault(station.workstation_type, {})[station.machine] = None
    for row in rows:
        if row.piece_time is None and row.duration is None and not row.machine:
            continue  # A further row of the list of items.
        if not row.machine and not row.workstation_type:
            raise row.fault("machine", "the step has neither a workstation nor a type. Give one.")
        if not row.machine and row.workstation_type not in of_type:
            source.note(
                f"no workstation is known to be of the type {quoted(row.workstation_type)}, so it "
                'is planned as one machine. Export the workstations with their "Workstation Type".'
            )
        machines = row.machine or tuple(of_type.get(row.workstation_type, [row.workstation_type]))
        row = row.replace(machine=machines)
        if row.kind.name == "routes":
            yield row
        elif row.is_fixed:
            yield row.replace(duration=row.piece_time, piece_time=None)
        else:
            yield row.replace(base_quantity=_pieces_timed(source, row))


def _pieces_timed(source: Source, row: Record) -> float | None:
    """A setting of the operation, which no BOM shows, says if the batch size counts."""
    batch, quantity = row.batch_size or 1, row.base_quantity or 1
    if batch > 1 and quantity > 1 and batch != quantity:
        source.note(
            f"the time at {row.place('piece_time')} may be for the batch size or for the BOM's "
            "quantity. The smaller is taken, so the plan may be too long.",
            about="batch sizes",
        )
        return min(batch, quantity)
    return batch if batch > 1 else quantity


def _note_parallel_steps(source: Source, rows: Sequence[Record]) -> None:
    seen = set()
    for row in (row for row in rows if row.operation):
        if (step := (row.job, row.routing, row.product, row.operation)) in seen:
            source.note(
                f"steps with one Sequence ID, as at {row.place('operation')}, are planned one "
                "after the other, so the plan may be too long.",
                about="parallel steps",
            )
        seen.add(step)


def _orders(source: Source, records: Records) -> Iterator[Record]:
    """An order without a BOM has its item's default. One with parts includes their operations."""
    boms = [row for row in records["routings"] if row.kind.system]
    defaults = {row.product: row.routing for row in boms if row.is_default}
    timed = {row.routing for row in boms if row.piece_time}
    with_parts = {row.routing: row for row in boms if row.part in timed and row.part}
    for order in records["orders"]:
        if order.document in ("2", "Cancelled"):
            source.note(f"order {order.job} is cancelled, and is left out.")
            continue
        order = order.replace(routing=order.routing or defaults.get(order.product))
        if (row := with_parts.get(order.routing)) and order.has_parts is not False:
            raise row.fault(
                "part",
                f"order {order.job} may include the operations of {quoted(row.part)}, which djsp "
                'does not add. Give the part a work order of its own, and --column "BOM No '
                '(Items)=-".',
            )
        yield order


def _holidays(closed: Sequence[Record], stations: Sequence[Record]) -> Iterator[Record]:
    """A holiday closes the workstations that name its list, or all if none names any."""
    users: dict[str, dict[str, Record]] = {}
    for station in (station for station in stations if station.holidays):
        users.setdefault(station.holidays, {})[station.machine] = station
    lists = {row.calendar for row in closed if row.kind.system}
    for name, own in users.items():
        if name not in lists and not any(row.calendar is None for row in closed):
            raise next(iter(own.values())).fault(
                "holidays",
                f"the holiday list {quoted(name)} is not among the exports. Add it, or plan "
                'without it with --column "Holiday List=-".',
            )
    for row in closed:
        if not row.kind.system or row.calendar is None:
            yield row
        else:
            machines = users.get(row.calendar, {}) if users else [None]
            yield from (row.replace(calendar=None, machine=machine) for machine in machines)


PRESET = Preset(
    _ERPNEXT,
    [
        Export(
            _ORDERS_WITH_OPERATIONS, (f"id|name {_ITEM} workstation|workstationtype {_TIME}|time",)
        ),
        Export(
            _OPERATIONS,
            (f"id|name item workstation|workstationtype {_TIME}",),
            "bom( operation)?",
            f"item|id|parent workstation|workstationtype {_TIME}",
        ),
        Export(_BILLS, (), "bom", "id|name item quantity"),
        Export(_ORDERS, (f"id|name {_ITEM}", "id|name bomno")),
        Export(
            _WORKSTATIONS,
            ("workstationname starttime endtime",),
            "workstation",
            "workstationname|id",
        ),
        Export(_HOLIDAYS, (), "holiday list", "holidaylistname|id date|holidaydate"),
    ],
    _convert,
)
