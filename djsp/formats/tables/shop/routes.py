"""An order's operations. A step without a machine becomes a wait after the one before it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from typing import Any, NamedTuple

from ....model import Label, Operation, Time
from ....model.job import RoutingStep
from ....model.operation import Duration, Needs
from ....model.values import Frozen, tidy
from ...messages import quoted
from ..records import Record
from .durations import duration, pieces_by_row
from .machines import Machines
from .orders import Order
from .resources import Resources
from .routings import Step

_plain_fields = attrgetter("operation", "step_name", "machine", "duration")


class Route(NamedTuple):
    operations: Sequence[Operation]
    steps: Sequence[RoutingStep]
    """The routing's own steps. There are none where they say no more than their places do."""
    delay: Time = 0
    """The wait before the first operation, which puts off the job's release."""


def plain_route(order: Order, machines: Machines) -> Route | None:
    """Return a route that only has machines and durations, unless it has a choice or a wait."""
    if not (rows := order.routing.in_order):
        return None
    numbers, names, cells, durations = zip(*map(_plain_fields, rows), strict=True)
    if order.routing.is_numbered and len(set(numbers)) < len(rows):
        return None
    if None in cells or max(map(len, cells)) > 1:
        return None
    labels = [machines.labels[machine] for (machine,) in cells]
    return Route(list(map(Operation, labels, durations)), _plain_steps(numbers, names))


def full_route(order: Order, family: str, machines: Machines, resources: Resources) -> Route:
    """`family` is the job's own, which its operations need not repeat."""
    steps, pieces = order.routing.steps, pieces_by_row(order)
    operations: list[Operation] = []
    named: list[RoutingStep] = []
    delay: Time = 0
    for step in steps:
        times, terms = _durations(step, pieces, machines, resources), step.terms
        wait, release = terms.wait or 0, terms.step_release or 0
        limit = _longest_wait(terms, wait) if terms.no_wait or terms.max_wait is not None else None
        if terms.machine:
            own = None if terms.family == family else terms.family
            pause = terms.pause is not False
            choices = [
                (machine, time) if needs is None else (machine, time, needs)
                for (machine, needs), time in times.items()
            ]
            operations.append(
                Operation(
                    choices=choices,
                    wait=wait,
                    max_wait=limit,
                    release=release,
                    family=own,
                    pause=pause,
                )
            )
            outside, setups = None, _setups(step, machines)
        else:
            outside, setups = tidy(wait + _one_length(order, step, times[None, None])), ()
            limit = None if limit is None else tidy(outside - wait + limit)
            if release or (order.after and not operations):
                # Only an operation can wait for a moment or a part. At length 0 it takes no time.
                anywhere = next(other for other in steps if other.terms.machine)
                idle = {
                    machine: 0 for machine, _ in _durations(anywhere, pieces, machines, resources)
                }
                operations.append(
                    Operation(choices=idle, wait=outside, max_wait=limit, release=release)
                )
            elif operations:
                operations[-1] = _with_outside_step(operations[-1], outside, limit, terms)
            else:
                delay = tidy(delay + outside)
        named.append(_step(terms.operation, terms.step_name, len(operations) - 1, outside, setups))
    return Route(operations, _worth_keeping(named), delay)


def _longest_wait(row: Record, wait: Time) -> Time:
    field, limit = ("no_wait", 0) if row.no_wait else ("max_wait", row.max_wait)
    if limit < wait:
        raise row.fault(
            field,
            f"the longest wait is {limit:g}, below the wait of {wait:g}. Both count from the "
            "step's end, so raise the first or lower the second.",
        )
    return limit


def _with_outside_step(
    before: Operation, length: Time, limit: Time | None, row: Record
) -> Operation:
    """Both longest waits run until the next machine. `limit` counts from the step's start."""
    wait = tidy(before.wait + length)
    if before.max_wait is not None and before.max_wait < wait:
        raise row.fault(
            "",
            "this step has no machine, and outlasts the longest wait before it, which runs until "
            "the next machine. Raise that wait, or empty its cell.",
        )
    limits = [before.max_wait, None if limit is None else tidy(before.wait + limit)]
    least = min((one for one in limits if one is not None), default=None)
    return replace(before, wait=wait, max_wait=least)


def _durations(
    step: Step, pieces: Mapping[Record, Time | None], machines: Machines, resources: Resources
) -> dict[tuple[Any, Needs | None], Duration]:
    """Return the duration on each machine that is in service, with each set of resources.

    A wait has None as its machine.
    """
    found: dict[tuple[Label | None, Needs | None], Any] = {}
    for row, machine, factory in step.modes:
        if machine in machines.out_of_service:
            continue
        label = machine and machines.labels[machine]
        time = duration(row, pieces.get(row), machines.timings.get(machine))
        for needs in resources.ways(row) if resources.names else (None,):
            if factory is None:
                if found.setdefault((label, needs), time) != time:
                    raise _listed_twice(row)
            elif not isinstance(time, dict) or factory in time:
                own = time[factory] if isinstance(time, dict) else time
                times = found.setdefault((label, needs), {})
                if not isinstance(times, dict) or times.setdefault(factory, own) != own:
                    raise _listed_twice(row)
    if not found:
        row, machine, _ = step.modes[0]
        problem = f"the machine {quoted(machine)} is out of service, or is not in this factory."
        raise row.fault("machine", f"{problem} Name another one.")
    return found


def _listed_twice(row: Record) -> Exception:
    problem = "another row gives this step another time on that machine, with the same resources."
    return row.fault("machine", f"{problem} Keep one.")


def _one_length(order: Order, step: Step, wait: Duration) -> Time:
    lengths = set(wait.values()) if isinstance(wait, Mapping) else {wait}
    if len(lengths) > 1:
        raise step.terms.fault(
            "machine",
            f"job {order.name} has a wait here, without a machine, that differs by factory. Give "
            "it one length.",
        )
    return lengths.pop()


def _setups(step: Step, machines: Machines) -> tuple[tuple[str, Time], ...]:
    """Return how much of the duration on each machine comes before the first piece."""
    setups = []
    for row, machine, _ in step.modes:
        setup = row.setup_time or 0
        if timing := machines.timings.get(machine):
            setup += next(iter(timing.values())).setup_time or 0
        if setup and machine in machines.labels:
            setups.append((str(machines.labels[machine]), setup))
    return tuple(setups)


@lru_cache(maxsize=10_000)
def _step(
    number: Time | None,
    name: str | None,
    place: int,
    outside: Time | None = None,
    setups: tuple[tuple[str, Time], ...] = (),
) -> RoutingStep:
    """Many orders follow one routing, and share its steps."""
    return RoutingStep(number, name, place, outside, Frozen(setups))


@lru_cache(maxsize=10_000)
def _plain_steps(
    numbers: tuple[Time | None, ...], names: tuple[str | None, ...]
) -> Sequence[RoutingStep]:
    return _worth_keeping(list(map(RoutingStep, numbers, names, range(len(numbers)))))


def _worth_keeping(steps: Sequence[RoutingStep]) -> Sequence[RoutingStep]:
    are_bare = all(step == RoutingStep(None, None, step.operation) for step in steps)
    return () if are_bare else tuple(steps)
