"""Formats that keep durations in a matrix: with a matrix of machines, or as a flow shop."""

from ...model import Instance
from ..messages import Fault
from ..source import Source
from .routes import Route, build, visits_each_once, within
from .rows import Block, Row
from .standard import check_row_count, stated_factories


def fits_two(block: Block) -> bool:
    if block.captions:
        return True
    if not (block.jobs and len(block.rows) == 2 * block.jobs and _is_rectangular(block)):
        return False
    halves = block.rows[: block.jobs], block.rows[block.jobs :]
    return any(_can_be_machines(half, block) for half in halves)


def read_two(source: Source, block: Block) -> Instance:
    check_row_count(block, len(block.rows), 2 * block.jobs)
    _check_widths(block)
    times, machines = block.rows[: block.jobs], block.rows[block.jobs :]
    if _machines_come_first(source, block, times, machines):
        times, machines = machines, times
        source.facts["matrices"] = "machines, then durations"
    routes = [
        Route(route.numbers, row.numbers, route.line, row.line)
        for route, row in zip(machines, times, strict=True)
    ]
    return build(source, block, routes, stated_factories(source, block, routes), usual_first=1)


def fits_flow_shop(block: Block) -> bool:
    """Without the line of factories, such a file may as well be the first half of two matrices."""
    return block.factory_line and len(block.rows) == block.jobs and _is_rectangular(block)


def read_flow_shop(source: Source, block: Block) -> Instance:
    check_row_count(block, len(block.rows), block.jobs)
    _check_widths(block)
    if not (block.factory_line or source.options.permutation):
        source.note(
            "it is read as a flow shop: every job visits the machines in order. Jobs may overtake "
            "each other, unless you give --permutation."
        )
    routes = [Route(range(block.machines), row.numbers, row.line, row.line) for row in block.rows]
    return build(source, block, routes, stated_factories(source, block, routes), usual_first=0)


def _machines_come_first(source: Source, block: Block, first: list[Row], second: list[Row]) -> bool:
    if block.captions:
        return block.captions[0].startswith("machine") and len(block.captions) > 1
    evidence = [
        (
            all(visits_each_once(row.numbers, block.machines) for row in half),
            _can_be_machines(half, block),
        )
        for half in (first, second)
    ]
    if evidence[0] == evidence[1]:
        source.note(
            'either matrix could be the machines; the second is. Lines "Times" and "Machines" '
            "above them would settle it."
        )
    return evidence[0] > evidence[1]


def _can_be_machines(rows: list[Row], block: Block) -> bool:
    return all(within(row.numbers, block.machines) for row in rows)


def _is_rectangular(block: Block) -> bool:
    return all(len(row.numbers) == block.machines for row in block.rows)


def _check_widths(block: Block) -> None:
    for row in block.rows:
        if len(row.numbers) != block.machines:
            raise Fault(
                row.place,
                f"found {len(row.numbers)} numbers. Give one for each of the header's "
                f"{block.machines} machines.",
            )
