"""The flexible job shop's formats, which fit where no operation really has a choice."""

from ...model import Instance, Time
from ..messages import Fault, machine_choice
from ..source import Source
from .routes import Route, build, within
from .rows import Block, Row
from .standard import check_row_count


def fits(block: Block) -> bool:
    """One damaged or missing row at the end does not make it another format."""
    if _is_distributed(block):
        return True
    whole = block.rows[:-1] if len(block.header) == 3 and len(block.rows) > 1 else block.rows
    return bool(whole) and all(
        (steps := _operations(row)) is not None
        and all(within(choices[::2], block.machines) for choices in steps)
        for row in whole
    )


def read(source: Source, block: Block) -> Instance:
    if _is_distributed(block):
        row = next((row for row in block.rows if len(row.numbers) > 4), None)
        if row is not None:
            raise machine_choice(row.place, "the operation")
        raise Fault(
            f"line {block.header_line}",
            "this is the distributed flexible format, which djsp does not read. Give a table "
            "with a factory column.",
        )
    routes = [_route(number, row) for number, row in enumerate(block.rows)]
    check_row_count(block, len(routes), block.jobs)
    return build(source, block, routes, block.stated.get("factories", 1), usual_first=1)


def _route(job: int, row: Row) -> Route:
    steps = _operations(row)
    if steps is None:
        raise Fault(row.place, "the counts of operations and machines do not match the line.")
    for place, choices in enumerate(steps):
        if len(choices) > 2:
            raise machine_choice(row.place, f"job {job} operation {place}")
    return Route([step[0] for step in steps], [step[1] for step in steps], row.line, row.line)


def _operations(row: Row) -> list[list[Time]] | None:
    """Each operation's machine and duration pairs, or None where the counts do not add up."""
    numbers, at = row.numbers, 1
    steps = []
    while at < len(numbers):
        count = numbers[at]
        if not isinstance(count, int) or count < 1:
            return None
        steps.append(numbers[at + 1 : at + 1 + 2 * count])
        at += 1 + 2 * count
    return steps if at == len(numbers) and len(steps) == numbers[0] else None


def _is_distributed(block: Block) -> bool:
    """After "jobs factories machines": a line "1 1 operations", then one for each operation."""
    if len(block.header) != 3 or len(block.rows) <= max(block.jobs, 1):
        return False
    job, step = block.rows[0].numbers, block.rows[1].numbers
    return len(job) == 3 and job[:2] == [1, 1] and step[1:2] == [len(step) / 2 - 1]
