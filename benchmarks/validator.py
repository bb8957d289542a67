"""Time the validator: in this process on large and small schedules, and as a whole process.

python benchmarks/validator.py [--operations 100000] [--against OTHER/.venv/bin/python]
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import datetime
from functools import partial
from pathlib import Path

import djsp
from djsp.instances import generate
from djsp.model import MachineOrders
from djsp.testing import assert_valid
from djsp.validation import Report, find_violations

MACHINES, FACTORIES = 20, 10
SHIFTS = ("06:00", "13:00"), ("14:00", "21:00")


def round_robin(instance: djsp.Instance) -> djsp.Schedule:
    """A valid schedule: jobs spread over the factories, and every job's first operation first."""
    job_free: dict[object, float] = defaultdict(int)
    machine_free: dict[object, float] = defaultdict(int)
    rows = []
    for place in range(len(instance.machines)):
        for number, job in enumerate(instance.jobs):
            factory, step = number % len(instance.factories), job.operations[place]
            start = max(job_free[number], machine_free[factory, step.machine])
            end = job_free[number] = start + step.duration_in(factory)
            machine_free[factory, step.machine] = end
            rows.append(djsp.ScheduledOperation(job.name, place, factory, step.machine, start, end))
    return djsp.Schedule(rows, instance=instance)


def orders_of(schedule: djsp.Schedule) -> MachineOrders:
    orders = defaultdict(list)
    for row in sorted(schedule.operations, key=lambda row: row.start):
        orders[row.factory, row.machine].append(row.job)
    return MachineOrders(orders)


def tasks(instance: djsp.Instance, schedule: djsp.Schedule) -> dict[str, Callable[[], object]]:
    orders = orders_of(schedule)
    at_zero = [row._replace(start=0, end=row.end - row.start) for row in schedule.operations]

    def report(given: object) -> Report:
        found = djsp.validate(instance, given)
        assert found.valid == (given is schedule or given is orders), found
        return found

    return {
        "quick check": lambda: find_violations(instance, schedule),
        "report, with graph": lambda: report(schedule).critical_path,
        "report, with graph and bound": lambda: report(schedule).to_dict(),
        "every operation starts at 0": lambda: report(djsp.Schedule(at_zero)),
        "orders without times": lambda: report(orders),
    }


def critical_path(instance: djsp.Instance, schedule: djsp.Schedule) -> object:
    return djsp.validate(instance, schedule).critical_path


def seconds(task: Callable[[], object], rounds: int) -> float:
    return min(timeit.repeat(task, "gc.enable()", time.process_time, rounds, number=1))


def plain(operations: int) -> dict[str, Callable[[], object]]:
    instance = generate(operations // MACHINES, MACHINES, FACTORIES)
    return tasks(instance, round_robin(instance))


def small() -> dict[str, Callable[[], object]]:
    """Each task is as many calls as make its seconds read as milliseconds a call."""
    found = {}
    for size in 6, 15:
        instance = generate(size, size, 2)
        schedule = round_robin(instance)
        for check in find_violations, djsp.validate, assert_valid:
            call = partial(check, instance, schedule)
            found[f"{check.__name__}, {size * size}"] = partial(
                timeit.timeit, call, "gc.enable()", number=1000
            )
    return found


def serve(operations: int) -> None:
    """Time each task that standard input names, so that two checkouts can take turns."""
    known = plain(operations) | small()
    for line in sys.stdin:
        print(seconds(known[line.strip()], 1), flush=True)


def served(python: str, operations: int) -> Callable[[str], float]:
    command = [python, __file__, "--serve", f"--operations={operations}"]
    other = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def timed(name: str) -> float:
        print(name, file=other.stdin, flush=True)
        return float(other.stdout.readline())

    return timed


def dispatched(instance: djsp.Instance) -> djsp.Schedule:
    from djsp.core.encoding import Encoding
    from djsp.solving.heuristics import first_solution

    encoding = Encoding(instance)
    return encoding.schedule(first_solution(encoding.problem))


def without_numbers(row: djsp.ScheduledOperation) -> djsp.ScheduledOperation:
    machine, *units = (str(label).partition("#")[0] for label in (row.machine, *row.resources))
    return row._replace(machine=machine, resources=units)


def compare(columns: dict[str, Callable[[str], float]], names: Iterable[str], rounds: int) -> None:
    print(" " * 32 + "".join(f"{name:>22}" for name in columns))
    for name in names:
        turns = [[timed(name) for timed in columns.values()] for _ in range(rounds)]
        least = list(map(min, zip(*turns, strict=True)))
        cells = (f"{taken:.3f} ({taken / least[0]:.2f})" for taken in least)
        print(f"  {name:<30}" + "".join(f"{cell:>22}" for cell in cells), flush=True)


def large(operations: int, rounds: int, other: str | None) -> None:
    size = operations // MACHINES, MACHINES, FACTORIES
    instance = generate(*size, shifts=True, changeovers=True)
    real = tasks(instance, dispatched(instance))
    columns = {"other, plain": served(other, operations)} if other else {}
    columns["plain"] = served(sys.executable, operations)
    columns["shifts, changeovers"] = lambda name: seconds(real[name], 1)
    print(f"{instance.operation_count:,} operations, seconds of CPU and ratio to the first column")
    compare(columns, real, rounds)
    del columns["shifts, changeovers"]
    print("36 and 225 operations, milliseconds a call")
    compare(columns, small(), rounds)
    plant = generate(*size, plant=True)
    staffed = generate(*size, plant=True, operators=True, tools=True, max_waits=True)
    for name, instance, rows in (
        ("a real shop", plant, named := dispatched(plant).operations),
        ("the same, no copy named", plant, map(without_numbers, named)),
        ("with resources and waits", staffed, named := dispatched(staffed).operations),
        ("the same, no unit named", staffed, map(without_numbers, named)),
    ):
        schedule = djsp.Schedule(list(rows))
        assert not find_violations(instance, schedule)
        report = partial(critical_path, instance, schedule)
        print(f"  {name + ', report with graph':<46}{seconds(report, rounds):6.2f}")


def year_of_shifts(rounds: int) -> None:
    print("a year of two shifts a day, report with graph")
    shifts = [djsp.Shift(["mon", "tue", "wed", "thu", "fri"], *hours) for hours in SHIFTS]
    for unit, hour in ("hours", 1), ("seconds", 3600):
        instance = djsp.Instance(
            [
                djsp.Job(job, [djsp.Operation(m, hour * (1 + (job + m) % 7)) for m in range(10)])
                for job in range(620)
            ],
            clock=djsp.Clock(unit, datetime(2027, 1, 4)),
            calendars={"week": djsp.Calendar(shifts)},
            calendar="week",
        )
        schedule = dispatched(instance)
        taken = seconds(partial(critical_path, instance, schedule), 3 * rounds)
        print(f"  {schedule.makespan / hour / 24:.0f} days in {unit:<34}{taken:6.3f}")


def whole_process(repeats: int) -> None:
    instance = djsp.read("ta11", factories=2)
    print(f"{instance.operation_count} operations, whole process, median of {repeats}")
    with tempfile.TemporaryDirectory() as folder:
        for name in ("plan.json", "plan.csv"):
            path = Path(folder, name)
            djsp.write(round_robin(instance), path)
            command = [sys.executable, "-m", "djsp", "validate", "ta11", str(path), "-f", "2"]
            taken = []
            for _ in range(repeats):
                began = time.perf_counter()
                subprocess.run(command, check=True, capture_output=True)
                taken.append(time.perf_counter() - began)
            print(f"  {name:<46}{statistics.median(taken):6.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=5, help="0 skips the whole-process runs")
    parser.add_argument("--rounds", type=int, default=3, help="the quickest of so many counts")
    parser.add_argument("--against", metavar="PYTHON", help="an interpreter with another djsp")
    parser.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serve:
        serve(options.operations)
    else:
        large(options.operations, options.rounds, options.against)
        year_of_shifts(options.rounds)
        if options.repeats:
            whole_process(options.repeats)
