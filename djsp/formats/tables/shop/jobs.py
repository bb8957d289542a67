"""Orders as jobs."""

from collections.abc import Sequence
from itertools import chain

from ....model import InputError, Job, Label, Operation
from ....model.values import tidy
from ...labels import typed
from ...messages import listed
from ...source import Source
from ..fields import FIELDS
from ..kinds import FOR_EVERY_STEP
from ..records import Records
from .durations import check_meaning_of_times, pieces_to_make
from .machines import Machines
from .orders import Order
from .resources import Resources
from .routes import Route, full_route, plain_route
from .routings import split_job

_BEYOND_PLAIN = {name for name, field in FIELDS.items() if "step" in field.levels.split()} - {
    *("operation", "machine", "duration", "status", "quantity")
}
"""A table of routes without these is read by a shorter way, since it may have millions of rows."""


def build_jobs(
    source: Source,
    records: Records,
    orders: Sequence[Order],
    machines: Machines,
    resources: Resources,
) -> list[Job]:
    check_meaning_of_times(source, orders)
    names = typed(order.name for order in orders)
    is_plain = _BEYOND_PLAIN.isdisjoint(orders[0].routing.rows[0].table.columns)
    is_plain &= not (records["machines"] or records["routings"])
    is_plain &= not any(name in row.table for row in records["orders"] for name in FOR_EVERY_STEP)
    jobs = []
    for order in orders:
        family = _family(order)
        route = plain_route(order, machines) if is_plain else None
        route = route or full_route(order, family or order.name, machines, resources)
        jobs.append(_job(order, names[order.name], route, family, records.factories))
    if idle := [job.name for job in jobs if not job.operations]:
        source.note(f"these jobs have no operations: {listed(idle)}.")
    if not (is_plain or records.is_ours):
        _note_last_limits(source, jobs)
    if len(records.factories) > 1:
        _check_factories(source, jobs, machines, records.factories)
    return jobs


def _note_last_limits(source: Source, jobs: Sequence[Job]) -> None:
    """On the last row but not the first, a longest wait may be meant as that before its step."""
    routes = ((job.name, job.operations) for job in jobs if job.operations)
    if names := [
        n for n, own in routes if own[0].max_wait is None and own[-1].max_wait is not None
    ]:
        source.note(
            f"the last step of {listed(names)} has a longest wait, which has no effect. It counts "
            "after its step: if it is meant before, move each up by a row."
        )


def _family(order: Order) -> str | None:
    """Return the order's own, else its product, else the first that one of its steps has."""
    rows = order.routing.rows
    fields = [name for name in ("family", "product") if name in rows[0].table]
    of_rows = (getattr(row, name) for name in fields for row in rows)
    family = (
        order.terms.get("family") or order.terms.get("product") or next(filter(None, of_rows), None)
    )
    return None if family == order.name else family


def _job(
    order: Order, name: Label, route: Route, family: str | None, factories: Sequence[Label]
) -> Job:
    operations, steps, delay = route
    terms, tied_to = order.terms, order.routing.tied_to
    count = terms.get("operation_count")
    if count not in (None, str(len(operations)), str(len(order.routing.step_rows))):
        raise InputError(
            f"job {name} is said to have {count} operations, but {len(operations)} are listed. "
            "Add the rows, or correct the count."
        )
    allowed = terms.get("factories", tied_to)
    if allowed is not None and tied_to is not None:
        allowed = [factory for factory in allowed if factory in tied_to]
    usual = order.deliveries.get(None)
    own = {factory: time for factory, time in order.deliveries.items() if factory is not None}
    delivery = own if usual is None else dict.fromkeys(factories, usual) | own if own else usual
    release = tidy(terms.get("release", 0) + delay) if delay else terms.get("release", 0)
    due, weight = terms.get("due"), terms.get("weight", 1)
    return Job(
        *(
            name,
            operations,
            release,
            due,
            allowed,
            delivery or 0,
            family,
            weight,
            tuple(order.after),
        ),
        deadline=terms.get("hard_deadline"),
        product=terms.get("product") or order.routing.rows[0].product,
        quantity=pieces_to_make(order),
        steps=steps,
        former_parts=tuple(order.former_parts),
    )


def _check_factories(
    source: Source, jobs: Sequence[Job], machines: Machines, factories: Sequence[Label]
) -> None:
    """One empty cell bars a job from a factory, and is more often a slip than meant."""
    everywhere = frozenset(factories)
    homes = {
        label: frozenset(machines.counts.factories_of(name))
        for name, label in machines.labels.items()
    }
    are_everywhere = all(own == everywhere for own in homes.values())

    def timed(choice: Operation) -> frozenset[Label]:
        return frozenset(choice.duration) if isinstance(choice.duration, dict) else everywhere

    def possible(step: Operation) -> frozenset[Label]:
        sites: frozenset[Label] = frozenset()
        for choice in step.choices:
            sites |= timed(choice) & homes[choice.machine]
        return sites

    partial = []
    for job in jobs:
        stated = [step for step in job.operations if isinstance(step.duration, dict)]
        if len({frozenset(chain(*map(timed, step.choices))) for step in stated}) > 1:
            partial.append(job.name)
        sites = {possible(step) for step in (stated if are_everywhere else job.operations)}
        if sites and all(sites) and not frozenset.intersection(*sites):
            narrow = (own for own in sites if own != everywhere)
            raise InputError(f"job {job.name}: no factory may take it. {split_job(chain(*narrow))}")
    if partial:
        source.note(
            "these jobs have durations in a factory for only part of their route, which bars "
            f"them from it: {listed(partial)}."
        )
