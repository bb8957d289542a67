"""A record's schedule as a small text file: the order of the jobs on each machine.

After the first line comes a block for each factory in use, with a line for each machine.
"""

from collections import defaultdict
from pathlib import Path

from .. import validation
from ..instances.records import jobs_by_durations
from ..model import InputError, Instance, Label, MachineOrders, Schedule

_FORMAT = "djsp-record"
_VERSION = 1


def record_text(instance: Instance, schedule: Schedule, benchmark: Instance) -> str:
    """A valid schedule of `instance`, in the numbers of the `benchmark` whose data it has."""
    pairs = zip(jobs_by_durations(instance), jobs_by_durations(benchmark), strict=True)
    twins = {str(job.name): twin for job, twin in pairs}
    factories: dict[str, dict[Label, list[str]]] = defaultdict(lambda: defaultdict(list))
    for operation in sorted(schedule.operations, key=lambda operation: operation.start):
        job = twins[str(operation.job)]
        machine = job.operations[operation.operation].machine
        factories[str(operation.factory)][machine].append(str(job.name))
    blocks = [
        "\n".join(" ".join(queues[machine]) for machine in benchmark.machines)
        for queues in factories.values()
    ]
    return "\n\n".join([f"{_FORMAT} {_VERSION}", *blocks]) + "\n"


def record_schedule(text: str, benchmark: Instance, source: Path) -> Schedule:
    """The validated schedule in which everything starts as early as the orders allow."""
    header, *blocks = text.strip().split("\n\n")
    if header != f"{_FORMAT} {_VERSION}":
        advice = "Upgrade djsp" if header.startswith(_FORMAT) else "Restore the file"
        raise InputError(f"{source} does not begin with '{_FORMAT} {_VERSION}'. {advice}.")
    orders: dict[tuple[Label, Label], list[str]] = {
        (factory, machine): line.split()
        for factory, block in enumerate(blocks)
        for machine, line in enumerate(block.splitlines())
    }
    try:
        schedule = validation.timed(benchmark, MachineOrders(orders))
    except InputError as failure:
        raise InputError(f"{source}: {failure}") from None
    if violations := validation.find_violations(benchmark, schedule):
        raise InputError(f"{source}: {violations[0].message}")
    return schedule
