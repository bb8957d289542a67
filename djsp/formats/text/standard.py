"""Standard job-shop text: the counts, then a line of machine and duration pairs for each job."""

from ...model import Instance, Time
from ..messages import Fault
from ..source import Source
from .numbered import machine_numbers, text_bytes
from .routes import Route, build, visits_each_once, within
from .rows import Block, Row

_END_OF_ROW = [-1, -1]
_ROWS_THAT_SET_A_PATTERN = 4


def fits(block: Block) -> bool:
    return len(block.rows) == block.jobs and all(
        len(pairs) % 2 == 0 and within(pairs[::2], block.machines)
        for pairs in map(_pairs, block.rows)
    )


def is_classic(block: Block) -> bool:
    """Whether every job visits every machine once, which no other format's rows do by chance."""
    rows = rewrapped(block) or block.rows
    return len(rows) == block.jobs and all(
        len(pairs) % 2 == 0 and visits_each_once(pairs[::2], block.machines)
        for pairs in map(_pairs, rows)
    )


def read(source: Source, block: Block) -> Instance:
    rows = rewrapped(block) or block.rows
    check_row_count(block, len(rows), block.jobs)
    routes = [_route(row) for row in rows]
    if not block.ends_in_newline and rows and rows[-1].numbers[-2:] != _END_OF_ROW:
        _check_last_route(source, routes, block.machines)
    return build(source, block, routes, stated_factories(source, block, routes), usual_first=0)


def check_row_count(block: Block, found: int, expected: int) -> None:
    if found != expected:
        advice = "The file may be cut short" if found < expected else "Correct the header"
        raise Fault(
            f"line {block.header_line}",
            f"the header's {block.jobs:,} jobs need {expected:,} rows, but {found:,} follow. "
            f"{advice}.",
        )


def stated_factories(source: Source, block: Block, routes: list[Route]) -> int:
    if len(block.header) == 3 and block.header[2] != source.options.factories:
        source.note(
            f"the header's third number, {block.header[2]}, is not used. If it is the number of "
            "factories, give it with -f."
        )
    if block.factory_line:
        _note_factory_line(source, block, routes)
    return block.stated.get("factories", 1)


def _note_factory_line(source: Source, block: Block, routes: list[Route]) -> None:
    """With that line and one route for all jobs, the layout is Naderi and Ruiz's (2010)."""
    route = routes[0].machines
    if not visits_each_once(route, block.machines) or any(r.machines != route for r in routes):
        source.note(f"the lone {block.stated['factories']} is read as the number of factories.")
    elif not source.options.permutation:
        source.note(
            "it is read as a distributed flow shop in which jobs may overtake each other. The "
            "published values for this layout forbid that: give --permutation to compare with them."
        )


def _pairs(row: Row) -> list[Time]:
    return row.numbers[:-2] if row.numbers[-2:] == _END_OF_ROW else row.numbers


def _route(row: Row) -> Route:
    pairs = _pairs(row)
    if len(pairs) % 2:
        raise Fault(
            row.place,
            f"found {len(pairs)} numbers, where each machine needs a duration. The line may be "
            "cut short.",
        )
    return Route(pairs[::2], pairs[1::2], row.line, row.line)


def rewrapped(block: Block) -> list[Row] | None:
    """Routes that were wrapped over lines, where each turns out to visit every machine once."""
    width = 2 * block.machines
    if len(block.rows) == block.jobs or not width:
        return None
    if sum(len(row.numbers) for row in block.rows) != block.jobs * width:
        return None
    numbers = [number for row in block.rows for number in row.numbers]
    lines = [row.line for row in block.rows for _ in row.numbers]
    rows = [Row(lines[at], numbers[at : at + width]) for at in range(0, len(numbers), width)]
    return rows if all(visits_each_once(row.numbers[::2], block.machines) for row in rows) else None


def _check_last_route(source: Source, routes: list[Route], machines: int) -> None:
    """A file cut between two pairs still parses, but breaks the pattern of full routes."""
    *others, last = routes
    if not others or len(last.machines) >= machines:
        return
    if all(visits_each_once(route.machines, machines) for route in others):
        problem = (
            f"the last job stops after {len(last.machines)} of {machines} operations, with no "
            "line end, so the file may be cut short. If it is whole, end the line with -1 -1."
        )
        if len(others) >= _ROWS_THAT_SET_A_PATTERN:
            raise Fault(f"line {last.machines_line}", problem)
        source.note(problem)


def write(instance: Instance) -> bytes:
    number = machine_numbers(instance, "standard text")
    rows = (" ".join(f"{number[m]} {d}" for m, d in job.operations) for job in instance.jobs)
    header = f"{len(instance.jobs)} {len(number)}"
    return text_bytes(instance, header, (row or "-1 -1" for row in rows))
