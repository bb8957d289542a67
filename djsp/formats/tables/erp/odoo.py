"""Odoo, after its models in addons/mrp and addons/resource.

An operation takes the work centre's setup and cleanup time, and ⌈quantity ÷ capacity⌉ cycles of
its duration at the work centre's efficiency. All these times are minutes.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import date, timedelta

from ....model import Clock
from ....model.calendars import WEEKDAYS
from ...messages import quoted
from ...source import Source
from ..kinds import MACHINES, ORDERS, ROUTINGS, SHIFTS
from ..records import Record, Records
from ..records.shifts import weekday_in
from ..words import measure
from .preset import Export, Preset, adapted, in_sequence, with_records

_ODOO = "Odoo"
_USUAL_CALENDAR = "Standard 40 hours/week"
_REFERENCE_UNITS = ("kg", "m", "l", "m²", "m³")
_DAYS_LISTED = 730
"""For so long, hours that do not repeat each week are listed day by day."""
_WORK_CENTRE = "workcenter|workcenterid|arbeitsplatz"
_BILL = "billofmaterial|billofmaterials|bomid|billofmaterialid|stückliste|stücklisteid"

_ORDERS = adapted(
    ORDERS,
    _ODOO,
    {
        "job": "reference referenz name",
        "product": "product productid produkt",
        "routing": _BILL,
        "quantity": "quantitytoproduce productqty zuproduzierendemenge",
        "quantity_unit": "unitofmeasure productunitofmeasure productuomid",
    },
    ignored=r"(quantity|qty)producing|totalquantity|datefinished"
    r"|.*(activity|scrap|component|backorder|availability|readiness).*",
)
_OPERATIONS = adapted(
    ROUTINGS,
    _ODOO,
    {
        "routing": f"{_BILL} arbeitsplan routing reference referenz code",
        "product": "productvariant product producttmplid produkt",
        "operation": "operationssequence operationidssequence vorgängereihenfolge sequence "
        "reihenfolge sequenz",
        "step_name": "operation vorgang name",
        "piece_time": "timecycle duration dauer durationminutes manualduration defaultduration "
        "timecyclemanual manuelledauer standarddauer",
        "duration": "",
        "bom_quantity": ("number", "quantity productqty menge"),
        "bom_unit": ("name", "unitofmeasure productuomid mengeneinheit masseinheit"),
        "blocked_by": ("text", "blockedby blockedbyoperationids blockiertvon"),
        "variants": ("text", "applyonvariants bomproducttemplateattributevalueids"),
    },
    unit="minutes",
    parent=("routing", "product", "bom_quantity", "bom_unit"),
    ignored=r"(manual|default)duration|timecyclemanual|manuelledauer|standarddauer|timemode.*"
    r"|durationcomputation|berechnungderdauer|blocks|operationdependencies|(bomline|component).*"
    r"|.*(cost|leadtime|prepare|readiness).*",
)
_WORK_CENTRES = adapted(
    MACHINES,
    _ODOO,
    {
        "machine": "workcenter arbeitsplatz name",
        "pieces_per_cycle": "capacity defaultcapacity kapazität",
        "setup_time": "setuptime timestart timebeforeprod einrichtungszeit",
        "cleanup_time": "cleanuptime timestop timeafterprod",
        "calendar": "workinghours resourcecalendarid arbeitszeit arbeitszeiten arbeitsstunden",
        "alternatives": ("text", "alternativeworkcenters alternativeworkcenterids "
                         "alternativearbeitsplätze"),
    },
    unit="minutes",
    parent=("machine", "pieces_per_cycle", "setup_time", "cleanup_time", "efficiency", "active"),
    unplanned={
        r"(productcapacities|capacityids|produktkapazitäten).*": "take the wrong number of cycles",
        r"workcenterstatus|workingstate": "put work on a machine that is out of service",
    },
    ignored=r".*(oee|performance|cost|employee|blockedtime|productivetime|load).*",
)  # fmt: skip
_WORKING_TIMES = adapted(
    SHIFTS,
    _ODOO,
    {
        "calendar": "resourcescalendar calendarid calendar workinghours name",
        "attendance": ("text", "workingtimename attendanceidsname workingtime arbeitszeit name"),
        "shift_from": ("hour", "workfrom hourfrom arbeitszeitvon arbeitvon"),
        "shift_to": ("hour", "workto hourto arbeitszeitbis arbeitbis"),
        "period": ("text", "dayperiod tageszeit tagesabschnitt"),
        "week": ("text", "weeknumber weektype wochennummer"),
        "first_day": ("date", "startingdate datefrom startdatum"),
        "last_day": ("date", "enddate dateto enddatum"),
    },
    parent=("calendar",),
    unplanned={r".*(timeoff|leave|abwesen).*": "put work where a machine is closed"},
    ignored=r"displaytype|calendarin2weeksmode|twoweekscalendar|.*(average|duration).*",
)


def _convert(source: Source, records: Records) -> Records:
    centres = [row for row in records["machines"] if row.kind.system]
    steps = {
        kind: _steps(source, records[kind], centres)
        for kind in ("routings", "routes")
        if any(row.kind.system for row in records[kind])
    }
    machines = [
        row.replace(pieces_per_cycle=row.pieces_per_cycle or 1) if row.kind.system else row
        for row in records["machines"]
    ]
    orders = list(_orders(source, records["orders"], steps.get("routings", [])))
    return _with_calendars(source, with_records(records, orders=orders, machines=machines, **steps))


def _orders(source: Source, orders: Sequence[Record], steps: Sequence[Record]) -> Iterator[Record]:
    """An order names a variant as "[B1-R] bolt (red)", and its bill may be for every "bolt"."""
    products = {row.product for row in steps}
    has_units = any(row.quantity_unit for row in steps)
    for order in orders:
        if order.product and order.product not in products:
            name = re.sub(r"^\[.*?\] ", "", order.product)
            known = products & {name, re.sub(r" \([^()]*\)$", "", name)}
            order = order.replace(product=max(known, key=len, default=order.product))
        if (order.quantity_unit or "").lower() in _REFERENCE_UNITS and not has_units:
            source.note(
                f"a cycle is taken to make one {order.quantity_unit}. If the product's own unit is "
                'another, export the bills of materials with their "Unit of Measure".'
            )
            order = order.replace(quantity_unit=None)
        yield order


def _steps(source: Source, rows: Sequence[Record], centres: Sequence[Record]) -> list[Record]:
    names = {row.machine for row in centres}
    alternatives: dict[str, list[str]] = {}
    for row in (row for row in centres if row.alternatives):
        own = [row.alternatives] if row.alternatives in names else row.alternatives.split(",")
        alternatives.setdefault(row.machine, []).extend(name.strip() for name in own)
    steps = []
    for row in (row for row in rows if row.machine or row.piece_time):
        if not row.machine:
            raise row.fault("machine", "the work centre is missing. Fill it in.")
        if row.variants:
            source.note(
                f"the step at {row.place()} is for some variants only, and is planned for all, so "
                "the plan may be too long.",
                about="variants",
            )
        others = (name for machine in row.machine for name in alternatives.get(machine, ()))
        # A bill of materials is called "Reference: Product", or just by its product.
        has_both = row.routing and row.product and row.product not in row.routing
        steps.append(
            row.replace(
                machine=tuple(dict.fromkeys([*row.machine, *others])),
                routing=f"{row.routing}: {row.product}" if has_both else row.routing or row.product,
                product=row.product or (row.routing and row.routing.rpartition(": ")[2]),
                pieces_per_cycle=row.pieces_per_cycle or (None if centres else 1),
                # The time is for the product's own unit, which no dozen is.
                quantity_unit=row.bom_unit
                if row.bom_unit and measure(row.bom_unit)[0] != "piece"
                else None,
            )
        )
    steps = in_sequence(steps)
    _check_dependencies(steps)
    return steps


def _check_dependencies(steps: Sequence[Record]) -> None:
    """One step after another is right as long as each is blocked only by earlier ones."""
    earlier: dict[object, set[str]] = {}
    for row in steps:
        done = earlier.setdefault((row.job, row.routing), set())
        blockers = {name.strip() for name in (row.blocked_by or "").split(",")} - {""}
        if row.blocked_by not in done and not blockers <= done:
            problem = f"the step is blocked by {quoted(row.blocked_by)}, which is not before it."
            raise row.fault("blocked_by", f"{problem} Give the steps a Sequence that has it so.")
        done.add(row.step_name)


def _with_calendars(source: Source, records: Records) -> Records:
    """An export holds the calendars of people too, which no work centre uses."""
    rows = [row for row in records["shifts"] if row.kind.system]
    names = {row.calendar for row in rows}
    used = {row.calendar for row in (*records["machines"], *records["settings"])} - {None}
    settings = list(records["settings"])
    if not used and len(names) > 1 and _USUAL_CALENDAR in names:
        source.note(
            f"no work centre names its calendar, so each is taken to work {quoted(_USUAL_CALENDAR)}"
            '. Export the work centres with their "Working Hours".'
        )
        used = {_USUAL_CALENDAR}
        settings.append(rows[0].replace(calendar=_USUAL_CALENDAR, machine=None, factory=None))
    spare = names - used - {None} if used else set()
    shifts = [row for row in records["shifts"] if not row.kind.system]
    shifts += _shifts([row for row in rows if row.calendar not in spare], records.clock)
    closed = [row for row in records["closed"] if row.calendar not in spare]
    return with_records(records, shifts=shifts, closed=closed, settings=settings)


def _shifts(rows: Sequence[Record], clock: Clock | None) -> Iterator[Record]:
    for row in rows:
        if row.shift_from == row.shift_to and row.text("shift_from") == row.text("shift_to"):
            # A calendar of two weeks heads each with a row from 0 to 0.
            if row.shift_from is not None and "week" not in row.table:
                problem = 'this calendar has two weeks. Export it with each row\'s "Week Number".'
                raise row.fault("calendar", problem)
            yield row.replace(active=False)
        elif (row.period or "").lower() in ("break", "lunch", "pause", "mittagspause"):
            yield row.replace(active=False)
        elif not (days := row.days or [day for day in [weekday_in(row.attendance or "")] if day]):
            raise row.fault("days", 'the day is missing. Export each row\'s "Day of Week".')
        elif (row.week or row.first_day or row.last_day) and clock and clock.origin:
            yield row.replace(days=list(_dates(row, days, clock.origin.date())))
        else:
            yield row.replace(days=days)


def _dates(row: Record, weekdays: Sequence[object], origin: date) -> Iterator[date]:
    """Odoo counts the weeks since the year 1, and calls the even ones the first."""
    weeks = {"0": 0, "first": 0, "erste": 0, "1": 1, "second": 1, "zweite": 1}
    if row.week and row.week.lower() not in weeks:
        raise row.fault("week", f"the week {quoted(row.week)} is unknown. Give First or Second.")
    first, last = (d.toordinal() if d else None for d in (row.first_day, row.last_day))
    for day in (origin + timedelta(days=count) for count in range(_DAYS_LISTED)):
        number = day.toordinal()
        is_its_week = not row.week or (number - 1) // 7 % 2 == weeks[row.week.lower()]
        is_in_range = (first or number) <= number <= (last or number)
        if WEEKDAYS[day.weekday()] in weekdays and is_its_week and is_in_range:
            yield day


PRESET = Preset(
    _ODOO,
    [
        Export(
            _OPERATIONS,
            (
                f"{_WORK_CENTRE} manualduration|defaultduration|timecyclemanual|manuelledauer",
                f"{_WORK_CENTRE} durationcomputation|berechnungderdauer|timecycle",
                "workcenter billofmaterial|billofmaterials duration",
            ),
            "mrp routing( workcenter)?",
            f"{_WORK_CENTRE} duration|dauer {_BILL}|reference|referenz",
        ),
        Export(
            _ORDERS,
            (
                "reference|referenz quantitytoproduce|zuproduzierendemenge",
                "name productid productqty",
            ),
            "mrp production",
            "reference|referenz",
        ),
        Export(_WORK_CENTRES, (), "mrp workcenter", "workcenter|arbeitsplatz|name"),
        Export(
            _WORKING_TIMES, ("workfrom workto", "hourfrom hourto", "arbeitszeitvon arbeitszeitbis")
        ),
    ],
    _convert,
    {"mrp bom|bills? of materials?": "the components of a bill of materials"},
)
