"""Any instance as the sheets of a workbook."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from typing import cast

from ....model import Clock, InputError, Instance, Label, Resource, Time
from ...instance_json.writing import time_of_day
from ..kinds import OWN_FORMAT
from ..output import Rows, Value, workbook_bytes
from ..records.shifts import written_days
from ..words import ALWAYS
from .routings import routing_rows
from .table import (
    Cells,
    as_rows,
    instance_rows,
    is_described,
    job_columns,
    joined_names,
    listed_factories,
)

_NEAR = timedelta(days=900)


def write_workbook(instance: Instance) -> bytes:
    """What needs nothing but routes and dates stays one table."""
    if not instance.features and not is_described(instance):
        return workbook_bytes({"Routes": instance_rows(instance)})
    return workbook_bytes(book_sheets(instance))


def book_sheets(instance: Instance) -> dict[str, Rows]:
    """Each order gets a routing of its own name, since its durations are for its own quantity."""
    has_products = any(job.product not in (None, job.name) for job in instance.jobs)
    changeovers = [
        (machine.name, *pair, time)
        for machine in instance.machine_details
        for pair, time in machine.changeovers.items()
    ]
    closed = [
        (name, _moment(start, instance.clock, end), _moment(end, instance.clock, start))
        for name, calendar in instance.calendars.items()
        for start, end in cast(Sequence[tuple[Time, Time]], calendar.closed)
    ]
    machines = _listed(instance, "machine", map(instance.machine, instance.machines))
    resources = _listed(instance, "resource", instance.resources)
    return {
        "Orders": _orders(instance, has_products),
        "Routings": routing_rows(instance, "routing" if has_products else "product"),
        "Machines": list(machines),
        **({"Resources": list(resources)} if instance.resources else {}),
        "Shifts": [("calendar", "days", "from", "to"), *_shifts(instance)],
        "Closed": [("calendar", "from", "to"), *closed],
        "Changeovers": [("machine", "from", "to", "time"), *changeovers],
        "Settings": _settings(instance),
    }


def _orders(instance: Instance, has_products: bool) -> Rows:
    jobs, clock = instance.jobs, instance.clock
    names = [job.name for job in jobs]
    products = [job.name if job.product is None else job.product for job in jobs]
    columns: Cells = {
        "order": names,
        "product": products,
        "routing": names if has_products else (),
        "quantity": [job.quantity for job in jobs],
        # An empty family would be read as the product.
        "family": [
            job.name if job.family is None and product != job.name else job.family
            for job, product in zip(jobs, products, strict=True)
        ],
    }
    columns |= job_columns(instance, jobs)
    columns["release"] = [_moment(job.release, clock) if job.release else None for job in jobs]
    columns["due"] = [None if job.due is None else _moment(job.due, clock) for job in jobs]
    deadlines = (job.deadline for job in jobs)
    columns["hard_deadline"] = [None if at is None else _moment(at, clock) for at in deadlines]
    return as_rows(columns, ("order", "product", "release", "due"))


def _listed(
    instance: Instance, header: str, resources: Iterable[Resource]
) -> Iterator[tuple[Value, ...]]:
    """Yield the sheet of the machines, or of the other resources."""
    yield header, "factory", "count", "calendar"
    for one in resources:
        for factory in instance.factories if one.names_factories else instance.factories[:1]:
            site = joined_names([factory]) if one.names_factories else None
            name = one.calendar.get(factory) if isinstance(one.calendar, Mapping) else one.calendar
            yield one.name, site, one.count_in(factory), name


def _shifts(instance: Instance) -> Iterator[tuple[Value, ...]]:
    for name, calendar in instance.calendars.items():
        if calendar.shifts is None:
            yield name, ALWAYS, None, None
        for shift in calendar.shifts or ():
            yield name, written_days(shift.days), time_of_day(shift.start), time_of_day(shift.end)


def _settings(instance: Instance) -> Rows:
    clock, usual = instance.clock, instance.calendar
    rows: list[list[Value]] = [["setting", "value"], ["format", OWN_FORMAT]]
    if clock:
        rows.append(["time unit", clock.unit])
    if clock and clock.origin:
        origin = clock.shown(0)
        rows.append(["origin", origin.isoformat() if origin.microsecond else origin])
    if clock and clock.zone:
        rows.append(["time zone", clock.zone])
    if instance.objective:
        rows.append(["objective", instance.objective])
    if instance.permutation:
        rows.append(["permutation", "yes"])
    if factories := listed_factories(instance):
        rows.append(["all factories", *factories])
    by_factory: Mapping[Label, str] = usual if isinstance(usual, Mapping) else {}
    rows += [["calendar", name, joined_names([factory])] for factory, name in by_factory.items()]
    if isinstance(usual, str):
        rows.append(["calendar", usual])
    width = max(map(len, rows))
    return [[*row, *["" if row is rows[0] else None] * (width - len(row))] for row in rows]


def _moment(time: Time, clock: Clock | None, other: Time | None = None) -> Value:
    """A date where that is exact. A period from a date to the same date would close that day."""
    if clock is None or clock.origin is None or time == other:
        return time
    try:
        moment, shown = clock.moment(time), clock.shown(time)
    except InputError:
        return time
    is_plain = not moment.microsecond and abs(moment - clock.origin) < _NEAR
    return shown if is_plain and clock.time(shown) == time else time
