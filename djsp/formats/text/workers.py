"""Flexible job shops with workers (.fjsw), as in Hutter, Steinberger and Hellwig's benchmarks.

The header is `jobs machines workers`. Each pair of a machine and a worker becomes a choice.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from ...model import Instance, Job, Operation, Time
from ...model.limits import MAX_RESOURCES
from ..messages import Fault
from ..source import Source
from .flexible import routes_in, whole_row
from .routes import Route, first_machine, instance_of, within
from .rows import Block
from .standard import check_row_count

# So many counts do not add up by chance.
_CHOICES_BEYOND_CHANCE = 10
_ROWS_SAMPLED = 3


def fits(block: Block) -> bool:
    routes = routes_in(block, _route_at) if len(block.header) == 3 else []
    return len(routes) == block.jobs > 0 and all(_sound(route, block) for route in routes)


def is_evident(source: Source, block: Block) -> bool:
    """Whether it is this format even if a row is damaged, or the rows fit another one as well."""
    if len(block.header) != 3:
        return False
    routes = (whole_row(row, _route_at) for row in block.rows[:_ROWS_SAMPLED])
    sound = [route for route in routes if route and _sound(route, block)]
    least = 1 if source.suffix == ".fjsw" else _CHOICES_BEYOND_CHANCE
    return sum(len(route.workers) for route in sound) >= least


def read(source: Source, block: Block) -> Instance:
    count = block.header[2] if len(block.header) == 3 else None
    if not isinstance(count, int) or not 0 < count <= MAX_RESOURCES:
        raise Fault(
            f"line {block.header_line}",
            "expected the numbers of jobs, machines and workers, such as 10 6 9. There may be 1 to "
            f"{MAX_RESOURCES:,} workers.",
        )
    found = routes_in(block, _route_at)
    routes = [route for route in found if route]
    if len(routes) < len(found):
        raise Fault(
            block.rows[found.index(None)].place,
            "the counts do not match the line. Give a job's number of operations, for each its "
            "number of machines, and for each machine its own number, its number of workers and "
            "a worker and duration for each.",
        )
    check_row_count(block, len(routes), block.jobs)
    names = _worker_names(routes, count)
    first = first_machine(source, routes, block.machines, usual_first=1)
    jobs = (
        Job(number, list(_operations(source, route, first, names)))
        for number, route in enumerate(routes)
    )
    return instance_of(source, block, jobs, block.stated.get("factories", 1), names.values())


def _sound(route: Route | None, block: Block) -> bool:
    if route is None:
        return False
    return within(route.machines, block.machines) and within(route.workers, int(block.header[2]))


def _route_at(numbers: Sequence[Time], at: int, line: int) -> tuple[Route | None, int]:
    def count_at(place: int) -> int:
        """Return the count there, or 0 if there is none."""
        count = numbers[place] if place < len(numbers) else 0
        return count if isinstance(count, int) and 0 < count < len(numbers) - place else 0

    operations, at = numbers[at], at + 1
    if not isinstance(operations, int) or operations < 0:
        return None, at
    machines: list[Time] = []
    pairs: list[Time] = []
    counts = []
    for _ in range(operations):
        before, options, at = len(machines), count_at(at), at + 1
        if not options:
            return None, at
        for _ in range(options):
            workers = count_at(at + 1)
            if not workers or (end := at + 2 + 2 * workers) > len(numbers):
                return None, at
            machines += [numbers[at]] * workers
            pairs += numbers[at + 2 : (at := end)]
        counts.append(len(machines) - before)
    return Route(machines, pairs[1::2], line, line, counts, pairs[::2]), at


def _worker_names(routes: Sequence[Route], count: int) -> dict[Time, str]:
    """Workers keep the file's numbers, which count from 1 unless there is a worker 0."""
    first = int(not any(0 in route.workers for route in routes))
    names: dict[Time, str] = {n: f"worker {n}" for n in range(first, first + count)}
    for route in routes:
        for worker in (worker for worker in route.workers if worker not in names):
            raise Fault(
                f"line {route.machines_line}",
                f"there is no worker {worker} among the {count} of the header, which count from "
                f"{first}. Correct the line or the header.",
            )
    return names


def _operations(
    source: Source, route: Route, first: int, names: dict[Time, str]
) -> Iterator[Operation]:
    choices = zip(route.machines, route.workers, route.durations, strict=True)
    for count in route.choice_counts:
        times: dict[tuple[int, str], Time] = {}
        for machine, worker, duration in islice(choices, count):
            pair = int(machine) - first, names[worker]
            if pair in times:
                source.note("an operation lists a worker twice on one machine. The shorter counts.")
            times[pair] = min(duration, times.get(pair, duration))
        yield Operation(choices=[(m, time, {worker: 1}) for (m, worker), time in times.items()])
