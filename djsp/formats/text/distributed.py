"""The DHFJSP benchmark's text: machine choices in unequal factories.

After "jobs factories machines", each job has in each factory a line "factory job operations",
and then a line "operation choices machine duration ..." for each operation. All count from 1.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from ...model import Instance, Job, Label, Operation, Time
from ...model.limits import MAX_FACTORIES
from ..messages import Fault
from ..source import Source
from .routes import Route, choices_of, first_machine, instance_of
from .rows import Block, Row, check_machine_count

_Steps = Sequence[Route]
"""A job in one factory: each operation's line, with its choices."""


def fits(block: Block) -> bool:
    if len(block.header) != 3 or len(block.rows) <= max(block.jobs, 1):
        return False
    job, step = block.rows[0].numbers, block.rows[1].numbers
    return len(job) == 3 and job[0] == job[1] in (0, 1) and step[1:2] == [len(step) / 2 - 1]


def read(source: Source, block: Block) -> Instance:
    factories = _take_factories(block)
    found = _jobs_by_factory(block, factories)
    lines = [step for steps in found.values() for step in steps]
    first = first_machine(source, lines, block.machines, usual_first=1)
    jobs = (
        _job(source, number, [found[factory, number] for factory in range(factories)], first)
        for number in range(block.jobs)
    )
    return instance_of(source, block, jobs, factories)


def _take_factories(block: Block) -> int:
    """Leaves the header as the other formats have it."""
    place = f"line {block.header_line}"
    if len(block.header) != 3 or not all(type(n) is int and n > 0 for n in block.header):
        raise Fault(place, "expected the numbers of jobs, factories and machines, such as 10 2 5.")
    factories = int(block.header.pop(1))
    if factories > MAX_FACTORIES:
        raise Fault(place, f"{factories:,} factories is past the limit of {MAX_FACTORIES:,}.")
    check_machine_count(block)
    return factories


def _jobs_by_factory(block: Block, factories: int) -> dict[tuple[int, int], _Steps]:
    found: dict[tuple[int, int], _Steps] = {}
    first = 0 if block.rows and block.rows[0].numbers[:2] == [0, 0] else 1
    lengths: dict[int, int] = {}
    rows = iter(block.rows)
    for row in rows:
        if len(row.numbers) != 3 or not all(type(n) is int and n >= 0 for n in row.numbers):
            raise Fault(row.place, "expected a factory, a job and its number of operations.")
        factory, job, count = map(int, row.numbers)
        key, name = (factory - first, job - first), f"job {job} in factory {factory}"
        if not (0 <= key[0] < factories and 0 <= key[1] < block.jobs):
            sizes = f"{block.jobs:,} jobs and {factories:,} factories"
            raise Fault(row.place, f"found {name}, but the header has {sizes}. Correct one.")
        if key in found:
            raise Fault(row.place, f"{name} comes twice. Keep one.")
        found[key] = list(_steps(islice(rows, min(count, len(block.rows))), first))
        if len(found[key]) < count:
            problem = f"{name} has {count:,} operations, but {len(found[key]):,} follow"
            raise Fault(row.place, f"{problem}. The file may be cut short.")
        if lengths.setdefault(job, count) != count:
            problem = f"{name} has {count:,} operations, but {lengths[job]:,} in another"
            raise Fault(row.place, f"{problem}. Give it the same steps in each.")
    if len(found) < block.jobs * factories:
        raise Fault(
            f"line {block.header_line}",
            f"the header's {block.jobs:,} jobs in {factories:,} factories need "
            f"{block.jobs * factories:,} routes, but {len(found):,} follow. The file may be cut "
            "short.",
        )
    return found


def _steps(rows: Iterator[Row], first: int) -> Iterator[Route]:
    for number, row in enumerate(rows, first):
        pairs = row.numbers[2:]
        if not pairs or row.numbers[:2] != [number, len(pairs) / 2]:
            raise Fault(
                row.place,
                f"expected operation {number}, its number of machines, and a machine and a "
                "duration for each.",
            )
        yield Route(pairs[::2], pairs[1::2], row.line, row.line, [len(pairs) // 2])


def _job(source: Source, number: int, by_factory: Sequence[_Steps], first: int) -> Job:
    operations = []
    for lines in zip(*by_factory, strict=True):
        times: dict[Label, dict[Label, Time]] = {}
        for factory, line in enumerate(lines):
            for machine, duration in next(choices_of(source, line, first)).items():
                times.setdefault(machine, {})[factory] = duration
        choices = {machine: _shared(one, len(lines)) for machine, one in times.items()}
        operations.append(Operation(choices=choices))
    return Job(number, operations)


def _shared(times: dict[Label, Time], factories: int) -> Time | dict[Label, Time]:
    """Factories that turn out to be alike can be given another number."""
    return times[0] if len(times) == factories and len({*times.values()}) == 1 else times
