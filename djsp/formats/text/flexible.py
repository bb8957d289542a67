"""Flexible job-shop text (.fjs): a count of operations, each a count and that many pairs."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from ...model import Instance, Time
from ...model.features import Feature
from ..messages import Fault
from ..source import Source
from . import standard
from .numbered import machine_numbers, text_bytes
from .routes import Route, build, within
from .rows import Block, Row

Parser: TypeAlias = Callable[[Sequence[Time], int, int], tuple[Route | None, int]]
"""Given numbers, a place and its line, it returns the job there and the place of the next."""

# So many counts do not add up by chance.
_OPERATIONS_BEYOND_CHANCE = 10


def fits(block: Block) -> bool:
    routes = routes_in(block, _route_at)
    return bool(routes) and len(routes) == block.jobs and all(_sound(r, block) for r in routes)


def is_evident(source: Source, block: Block) -> bool:
    """Whether it is this format even if a row is damaged, or the rows are pairs as well."""
    routes = routes_in(block, _route_at)
    sound = [route for route in routes if route and _sound(route, block)]
    if source.suffix == ".fjs" or has_mean(block):
        return bool(sound)
    distinct = {(*route.machines, *route.durations): route for route in sound}
    operations = sum(len(route.choice_counts) for route in distinct.values())
    return 2 * len(sound) > len(routes) and operations >= _OPERATIONS_BEYOND_CHANCE


def resembles(block: Block) -> bool:
    """For a file that fits no format: it has this one's header, and starts as it would."""
    starts_well = bool(block.rows) and _sound(whole_row(block.rows[0], _route_at), block)
    return has_mean(block) or (len(block.header) == 3 and starts_well)


def has_mean(block: Block) -> bool:
    """A decimal third number in the header can only be the machines to an operation."""
    return len(block.header) == 3 and isinstance(block.header[2], float)


def read(source: Source, block: Block) -> Instance:
    found = routes_in(block, _route_at)
    routes = [route for route in found if route]
    if len(routes) < len(found):
        other = " For standard text, give --format standard." if standard.fits(block) else ""
        raise Fault(
            block.rows[found.index(None)].place,
            "the counts of operations and machines do not match the line. Give a job's number of "
            "operations, and for each its number of machines and a machine and duration for each."
            + other,
        )
    standard.check_row_count(block, len(routes), block.jobs)
    _note_header(source, block, routes)
    return build(source, block, routes, block.stated.get("factories", 1), usual_first=1)


def _sound(route: Route | None, block: Block) -> bool:
    return route is not None and within(route.machines, block.machines)


def routes_in(block: Block, route_at: Parser) -> list[Route | None]:
    """None for a row whose counts do not add up."""
    if len(block.rows) != block.jobs and (routes := _rewrapped(block, route_at)):
        return [*routes]
    return [whole_row(row, route_at) for row in block.rows]


def whole_row(row: Row, route_at: Parser) -> Route | None:
    route, end = route_at(row.numbers, 0, row.line)
    return route if end == len(row.numbers) else None


def _rewrapped(block: Block, route_at: Parser) -> list[Route] | None:
    """Jobs that are wrapped over lines, or share one, where the counts use up every number."""
    numbers = [number for row in block.rows for number in row.numbers]
    lines = [row.line for row in block.rows for _ in row.numbers]
    # Behind the counts on their own line, the first number may be the header's third.
    for at in (0, 1) if lines and lines[0] == block.header_line else (0,):
        routes = []
        while at < len(numbers):
            route, at = route_at(numbers, at, lines[at])
            if route is None:
                break
            routes.append(route)
        else:
            if len(routes) == block.jobs:
                return routes
    return None


def _route_at(numbers: Sequence[Time], at: int, line: int) -> tuple[Route | None, int]:
    """The job that starts there, and where the next one does."""
    operations, at = numbers[at], at + 1
    if not isinstance(operations, int) or operations < 0:
        return None, at
    pairs: list[Time] = []
    counts = []
    for _ in range(operations):
        count = numbers[at] if at < len(numbers) else 0
        if not isinstance(count, int) or not 0 < 2 * count < len(numbers) - at:
            return None, at
        counts.append(count)
        pairs += numbers[at + 1 : (at := at + 1 + 2 * count)]
    return Route(pairs[::2], pairs[1::2], line, line, counts), at


def _note_header(source: Source, block: Block, routes: Sequence[Route]) -> None:
    """The third number is the mean count of choices, though the benchmarks round it freely."""
    if block.factory_line:
        source.note(f"the lone {block.stated['factories']} is read as the number of factories.")
    counts = [count for route in routes for count in route.choice_counts]
    if len(block.header) > 3:
        source.note("the header's numbers after the third are not used.")
    elif len(block.header) == 3 and counts and not has_mean(block):
        third = block.header[2]
        if third not in (1, source.options.factories) and abs(third - _mean(counts)) >= 1:
            source.note(
                f"the header's third number, {third}, is not the mean count of choices, and is "
                "not used. If it is the number of factories, give it with -f."
            )


def _mean(counts: Sequence[int]) -> float:
    return sum(counts) / len(counts) if counts else 1


def write(instance: Instance) -> bytes:
    number = machine_numbers(instance, "flexible text", holds={Feature.CHOICES})
    rows = []
    for job in instance.jobs:
        words = [str(len(job.operations))]
        for step in job.operations:
            words.append(str(len(step.choices)))
            words += (f"{number[machine] + 1} {duration}" for machine, duration in step.choices)
        rows.append(" ".join(words))
    mean = _mean([len(step.choices) for job in instance.jobs for step in job.operations])
    return text_bytes(instance, f"{len(instance.jobs)} {len(number)} {round(mean, 2):g}", rows)
