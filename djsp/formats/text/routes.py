"""Turn the routes of a numbered format into an instance."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from ...model import Instance, Job, Label, Operation, Time
from ...model.limits import MAX_OPERATIONS
from ..dates import CLOCK_UNITS
from ..messages import Fault, past_limit
from ..source import Source
from .rows import Block, Row


class Route(NamedTuple):
    machines: Sequence[Time]
    durations: Sequence[Time]
    machines_line: int
    durations_line: int
    choice_counts: Sequence[int] = ()
    """How many of the pairs belong to each operation, where that may be more than one."""
    workers: Sequence[Time] = ()
    """The worker beside each machine, where operations need one."""


def within(machines: Sequence[Time], count: int) -> bool:
    """Whether these can be machine numbers, counted from 0 or from 1."""
    return all(type(machine) is int and 0 <= machine <= count for machine in machines)


def visits_each_once(machines: Sequence[Time], count: int) -> bool:
    return len(set(machines)) == len(machines) == count and within(machines, count)


def build(
    source: Source, block: Block, routes: Sequence[Route], factories: int, usual_first: int
) -> Instance:
    """Machines end up numbered from 0. `usual_first` is where the format's own numbers start."""
    first = first_machine(source, routes, block.machines, usual_first)
    jobs = (Job(number, _operations(source, route, first)) for number, route in enumerate(routes))
    return instance_of(source, block, jobs, factories)


def instance_of(
    source: Source,
    block: Block,
    jobs: Iterable[Job],
    factories: int,
    resources: Iterable[Label] = (),
) -> Instance:
    clock = source.clock(CLOCK_UNITS.get(block.unit or ""))
    if block.due_dates is not None:
        jobs = _with_due_dates(list(jobs), block.due_dates)
    return Instance(jobs, factories, source.stem, range(block.machines), clock, resources=resources)


def _with_due_dates(jobs: list[Job], dates: Row) -> list[Job]:
    if len(dates.numbers) != len(jobs):
        found = f"{len(jobs):,} jobs need as many due dates, but {len(dates.numbers):,} follow"
        raise Fault(dates.place, f"{found}. Give each job one.")
    return [replace(job, due=due) for job, due in zip(jobs, dates.numbers, strict=True)]


def first_machine(source: Source, routes: Sequence[Route], count: int, usual_first: int) -> int:
    """Checks the routes, and finds whether their machines count from 0 or from 1."""
    if sum(len(route.choice_counts or route.machines) for route in routes) > MAX_OPERATIONS:
        raise past_limit(MAX_OPERATIONS, "operations")
    for route in routes:
        _check(route, count)
    first = _evident_first(routes, count, usual_first)
    if first:
        source.facts["machine numbers"] = "from 1 in the file, from 0 here"
        if not usual_first:
            source.note("its machines count from 1. Schedules will number them from 0.")
    return first


def choices_of(source: Source, route: Route, first: int) -> Iterator[dict[Label, Time]]:
    """For each operation, the duration on each of its machines."""
    pairs = zip(route.machines, route.durations, strict=True)
    for count in route.choice_counts:
        choices: dict[Label, Time] = {}
        for machine, duration in islice(pairs, count):
            number = int(machine) - first
            if number in choices:
                source.note("an operation lists one machine twice. The shorter duration counts.")
            choices[number] = min(duration, choices.get(number, duration))
        yield choices


def _operations(source: Source, route: Route, first: int) -> list[Operation]:
    if route.choice_counts:
        return [Operation(choices=choices) for choices in choices_of(source, route, first)]
    return [Operation(int(m) - first, d) for m, d in zip(*route[:2], strict=True)]


def _check(route: Route, count: int) -> None:
    if not within(route.machines, count):
        wrong = next(machine for machine in route.machines if not within([machine], count))
        raise Fault(
            f"line {route.machines_line}",
            f"there is no machine {wrong} among the {count} of the header. Check the header, "
            "and that machines and durations are not swapped.",
        )
    if (least := min(route.durations, default=0)) < 0:
        raise Fault(
            f"line {route.durations_line}", f"the duration {least} is negative. Give 0 or more."
        )


def _evident_first(routes: Sequence[Route], count: int, usual_first: int) -> int:
    zero = next((route for route in routes if 0 in route.machines), None)
    last = next((route for route in routes if count in route.machines), None)
    if zero and last:
        raise Fault(
            f"line {last.machines_line}",
            f"there is a machine {count} here and a machine 0 on line {zero.machines_line}, but "
            f"the header says {count} machines. Number them from 0 or from 1 throughout.",
        )
    return 0 if zero else 1 if last else usual_first
