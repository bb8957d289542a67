"""Orders as jobs. A step without a machine becomes a wait after the operation before it."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

from ....model import InputError, Job, Label, Operation, Time
from ....model.job import RoutingStep
from ....model.operation import Duration
from ....model.values import tidy
from ...labels import typed
from ...messages import listed, quoted
from ...source import Source
from ..records import Record, Records
from .durations import check_meaning_of_times, duration, pieces_by_row, pieces_to_make
from .machines import Machines
from .orders import Order
from .routings import Step, split_job
from .step_names import plain_steps, routing_step, worth_keeping

_PLAIN_FIELDS = {"job", "operation", "machine", "duration", "step_name", "release", "due"}
"""A table with no others is read by a shorter way, since it may have millions of rows."""


def build_jobs(
    source: Source, records: Records, orders: Sequence[Order], machines: Machines
) -> list[Job]:
    check_meaning_of_times(source, orders)
    names, labels = typed(order.name for order in orders), typed(machines.names)
    fields = orders[0].routing.rows[0].table.columns.keys()
    is_plain = fields <= _PLAIN_FIELDS and not records["machines"] and not records["routings"]
    jobs = []
    shared: dict[Sequence[RoutingStep], Sequence[RoutingStep]] = {}
    for order in orders:
        family = _family(order)
        route, delay = _plain_route(order, labels) if is_plain else None, 0.0
        if route is None:
            route, delay, steps = _route(order, family, machines, labels)
            steps = shared.setdefault(steps, steps)
        else:
            steps = plain_steps(order.routing.in_order())
        jobs.append(_job(order, names[order.name], route, steps, delay, family, records.factories))
    if idle := [job.name for job in jobs if not job.operations]:
        source.note(f"these jobs have no operations: {listed(idle)}.")
    if len(records.factories) > 1:
        _check_factories(source, jobs, machines, records.factories)
    return jobs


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
    order: Order,
    name: Label,
    route: list[Operation],
    steps: Sequence[RoutingStep],
    delay: Time,
    family: str | None,
    factories: Sequence[Label],
) -> Job:
    terms, tied_to = order.terms, order.routing.tied_to
    count = terms.get("operation_count")
    if count not in (None, str(len(route)), str(len(order.routing.step_rows))):
        raise InputError(
            f"job {name} is said to have {count} operations, but {len(route)} are listed. Add the "
            "rows, or correct the count."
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
        *(name, route, release, due, allowed, delivery or 0, family, weight, tuple(order.after)),
        product=terms.get("product") or order.routing.rows[0].product,
        quantity=pieces_to_make(order),
        steps=steps,
        former_parts=tuple(order.former_parts),
    )


def _plain_route(order: Order, labels: Mapping[str, Label]) -> list[Operation] | None:
    """Return None unless each row is a step of its own on one machine."""
    rows = order.routing.in_order()
    if order.routing.is_numbered and len({row.operation for row in rows}) < len(rows):
        return None
    if not all(row.machine and len(row.machine) == 1 for row in rows):
        return None
    return [Operation(labels[row.machine[0]], row.duration) for row in rows]


def _route(
    order: Order, family: str | None, machines: Machines, labels: Mapping[str, Label]
) -> tuple[list[Operation], Time, Sequence[RoutingStep]]:
    """Return the operations, the wait before the first, and the routing's own steps.

    That wait puts off the job's release.
    """
    steps, pieces = order.routing.steps, pieces_by_row(order)
    route: list[dict[str, Any]] = []
    delay: Time = 0
    named: list[RoutingStep] = []
    for step in steps:
        times, terms = _durations(step, pieces, machines), step.terms
        wait, release = terms.get("wait", 0), terms.get("step_release", 0)
        if None not in times:
            own = None if terms.get("family") == (family or order.name) else terms.get("family")
            choices = [(labels[str(machine)], time) for machine, time in times.items()]
            pause = terms.get("pause", True)
            route.append(
                {
                    "choices": choices,
                    "wait": wait,
                    "release": release,
                    "family": own,
                    "pause": pause,
                }
            )
            named.append(routing_step(step, len(route) - 1, None, machines, labels))
            continue
        wait = tidy(wait + _one_length(order, step, times[None]))
        if release or (order.after and not route):
            # Only an operation can wait for a moment or a part. At length 0 it takes no time.
            anywhere = next(other for other in steps if other.modes[0].machine)
            choices = [(labels[str(name)], 0) for name in _durations(anywhere, pieces, machines)]
            route.append({"choices": choices, "wait": wait, "release": release})
        elif route:
            route[-1]["wait"] = tidy(route[-1]["wait"] + wait)
        else:
            delay = tidy(delay + wait)
        named.append(routing_step(step, len(route) - 1, wait, machines, labels))
    return [Operation(**operation) for operation in route], delay, worth_keeping(named)


def _durations(
    step: Step, pieces: Mapping[Record, Time | None], machines: Machines
) -> dict[str | None, Duration]:
    """Return the duration on each machine that is in service. That of a wait is under None."""
    found: dict[str | None, Any] = {}
    for row, machine, factory in step.modes:
        if machine in machines.out_of_service:
            continue
        time = duration(row, pieces.get(row), machines.timings.get(machine, {}))
        if factory is None:
            found[machine] = time
        elif not isinstance(time, Mapping) or factory in time:
            found.setdefault(machine, {})[factory] = (
                time[factory] if isinstance(time, Mapping) else time
            )
    if not found:
        row, machine, _ = step.modes[0]
        problem = f"the machine {quoted(machine)} is out of service, or is not in this factory."
        raise row.fault("machine", f"{problem} Name another one.")
    return found


def _one_length(order: Order, step: Step, wait: Duration) -> Time:
    lengths = set(wait.values()) if isinstance(wait, Mapping) else {wait}
    if len(lengths) > 1:
        raise step.modes[0].row.fault(
            "machine",
            f"job {order.name} has a wait here, without a machine, that differs by factory. Give "
            "it one length.",
        )
    return lengths.pop()


def _check_factories(
    source: Source, jobs: Sequence[Job], machines: Machines, factories: Sequence[Label]
) -> None:
    """One empty cell bars a job from a factory, and is more often a slip than meant."""
    everywhere = frozenset(factories)
    homes = {name: frozenset(machines.factories_of(name)) for name in machines.names}
    are_everywhere = all(own == everywhere for own in homes.values())

    def timed(choice: Operation) -> frozenset[Label]:
        return frozenset(choice.duration) if isinstance(choice.duration, dict) else everywhere

    partial = []
    for job in jobs:
        stated = [step for step in job.operations if isinstance(step.duration, dict)]
        if len({frozenset(chain(*map(timed, step.choices))) for step in stated}) > 1:
            partial.append(job.name)
        sites = [
            set(chain(*(timed(choice) & homes[str(choice.machine)] for choice in step.choices)))
            for step in (stated if are_everywhere else job.operations)
        ]
        if sites and all(sites) and not set.intersection(*sites):
            narrow = (own for own in sites if own != everywhere)
            raise InputError(f"job {job.name}: no factory may take it. {split_job(chain(*narrow))}")
    if partial:
        source.note(
            "these jobs have durations in a factory for only part of their route, which bars "
            f"them from it: {listed(partial)}."
        )
