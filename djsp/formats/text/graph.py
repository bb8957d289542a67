"""ScheduleOpt's fajsp text: machine choices, and precedences in place of routes.

After "operations precedences machines" come a line "before after job" for each precedence, and a
line "choices machine duration ..." for each operation. All count from 0.
"""

from ...model import Instance, Operation
from ..messages import Fault
from ..precedence_graph import Precedence, jobs_of
from ..source import Source
from .routes import Route, choices_of, first_machine, instance_of
from .rows import Block, Row, check_machine_count


def fits(block: Block) -> bool:
    """Rows that are missing or damaged after the first operation do not make it another format."""
    if not _has_header(block):
        return False
    count = int(block.header[1])
    if count == 0:
        return len(block.rows) == block.header[0] > 0 and all(map(_is_operation, block.rows))
    precedences, operations = block.rows[:count], block.rows[count:]
    return (
        len(block.rows) != block.jobs
        and bool(operations)
        and _is_operation(operations[0])
        and all(_is_precedence(row) and max(row.numbers[:2]) <= block.jobs for row in precedences)
    )


def read(source: Source, block: Block) -> Instance:
    header = f"line {block.header_line}"
    if not _has_header(block):
        raise Fault(header, "expected the numbers of operations, precedences and machines.")
    count = int(block.header.pop(1))
    check_machine_count(block)
    if len(block.rows) != (needed := count + int(block.header[0])):
        advice = "The file may be cut short" if len(block.rows) < needed else "Correct the header"
        raise Fault(header, f"it needs {needed:,} rows, but {len(block.rows):,} follow. {advice}.")
    precedences = [_precedence(row) for row in block.rows[:count]]
    lines = [_operation(row) for row in block.rows[count:]]
    first = first_machine(source, lines, block.machines, usual_first=0)
    operations = {
        number: Operation(choices=next(choices_of(source, line, first)))
        for number, line in enumerate(lines)
    }
    jobs = jobs_of(source, operations, precedences)
    return instance_of(source, block, jobs, block.stated.get("factories", 1))


def _has_header(block: Block) -> bool:
    return len(block.header) == 3 and all(type(n) is int and n >= 0 for n in block.header)


def _is_precedence(row: Row) -> bool:
    return len(row.numbers) in (2, 3) and all(type(number) is int for number in row.numbers)


def _is_operation(row: Row) -> bool:
    return len(row.numbers) == 1 + 2 * row.numbers[0] > 1 and type(row.numbers[0]) is int


def _precedence(row: Row) -> Precedence:
    if not _is_precedence(row):
        raise Fault(row.place, "expected a precedence: two operations' numbers, and their job's.")
    return Precedence(int(row.numbers[0]), int(row.numbers[1]), row.place)


def _operation(row: Row) -> Route:
    if not _is_operation(row):
        raise Fault(
            row.place, "expected a number of machines, and a machine and duration for each."
        )
    return Route(row.numbers[1::2], row.numbers[2::2], row.line, row.line, [int(row.numbers[0])])
