"""Store a record's schedule as a small text file: the order of the jobs on each machine.

After the first line comes a block for each factory in use, with a line for each machine.
"""

from collections import defaultdict, deque
from collections.abc import Mapping
from itertools import islice
from pathlib import Path

from ..instances.records import jobs_by_durations
from ..model import InputError, Instance, Label, Schedule, ScheduledOperation, Time
from ..model.schedule_index import ScheduleIndex
from ..validation import find_violations

_FORMAT = "djsp-record"
_VERSION = 1


def record_text(instance: Instance, schedule: Schedule, benchmark: Instance) -> str:
    """Write a valid schedule in the numbers of the `benchmark` whose data `instance` has."""
    pairs = zip(jobs_by_durations(instance), jobs_by_durations(benchmark), strict=True)
    twins = {job.name: twin for job, twin in pairs}
    factories: dict[Label, dict[Label, list[str]]] = defaultdict(lambda: defaultdict(list))
    rows = ScheduleIndex(instance, schedule.operations).rows.values()
    for row in sorted(rows, key=lambda row: row.start):
        job = twins[row.job]
        factories[row.factory][job.operations[row.operation].machine].append(str(job.name))
    blocks = [
        "\n".join(" ".join(queues[machine]) for machine in benchmark.machines)
        for queues in factories.values()
    ]
    return "\n\n".join([f"{_FORMAT} {_VERSION}", *blocks]) + "\n"


def record_schedule(text: str, benchmark: Instance, source: Path) -> Schedule:
    """Return the validated schedule in which everything starts as early as the orders allow."""
    header, *blocks = text.strip().split("\n\n")
    if header != f"{_FORMAT} {_VERSION}":
        advice = "Upgrade djsp" if header.startswith(_FORMAT) else "Restore the file"
        raise InputError(f"{source} does not begin with '{_FORMAT} {_VERSION}'. {advice}.")
    queues: dict[tuple[int, Label], deque[str]] = {
        (factory, machine): deque(line.split())
        for factory, block in enumerate(blocks)
        for machine, line in enumerate(block.splitlines())
    }
    schedule = Schedule(_earliest(benchmark, queues), instance=benchmark)
    if violations := find_violations(benchmark, schedule):
        raise InputError(f"{source}: {violations[0].message}")
    if any(queues.values()):
        raise InputError(f"{source} names more operations than there are. Restore the file.")
    return schedule


def _earliest(
    benchmark: Instance, queues: Mapping[tuple[int, Label], deque[str]]
) -> list[ScheduledOperation]:
    """Take from the queues all that can run. `validation.timed` is too slow for all the records."""
    jobs = {str(job.name): job for job in benchmark.jobs}
    home = {name: factory for (factory, _), queue in queues.items() for name in queue}
    routes: dict[str, list[ScheduledOperation]] = {name: [] for name in jobs}
    free: dict[tuple[int, Label], Time] = {}
    to_try = list(home)
    while to_try:
        name = to_try.pop()
        if name not in jobs or len(done := routes[name]) == len(jobs[name].operations):
            continue
        step = jobs[name].operations[len(done)]
        place = home[name], step.machine
        if (queue := queues.get(place)) and queue[0] == name:
            start = max(done[-1].end if done else 0, free.get(place, 0))
            end = free[place] = start + step.duration_in(place[0])
            done.append(ScheduledOperation(jobs[name].name, len(done), *place, start, end))
            to_try += [queue.popleft(), *islice(queue, 1)]
    return [operation for route in routes.values() for operation in route]
