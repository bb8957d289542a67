"""Time the validator: in this process on large schedules, and as a whole process on a small one.

python benchmarks/validator.py [--operations 100000] [--repeats 5]
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import djsp
from djsp.instances import generate
from djsp.model import MachineOrders
from djsp.validation import find_violations

MACHINES = 20


def round_robin(instance: djsp.Instance) -> djsp.Schedule:
    """A valid schedule: jobs dealt out to the factories, and every job's first operation first."""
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
    for row in schedule.operations:
        orders[row.factory, row.machine].append(row.job)
    return MachineOrders(orders)


def show(name: str, task: Callable[[], object]) -> None:
    wall, cpu = time.perf_counter(), time.process_time()
    outcome = task()
    wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
    print(f"{name:<44}{wall:6.2f} s ({cpu:.2f} s of CPU)  {outcome}")


def large(operations: int) -> None:
    instance = generate(operations // MACHINES, MACHINES, factories=10)
    schedule = round_robin(instance)
    orders = orders_of(schedule)
    at_zero = [row._replace(start=0, end=row.end - row.start) for row in schedule.operations]

    def report(given: object) -> str:
        found = djsp.validate(instance, given)
        return f"{found!r}, lower bound {found.lower_bound}"

    print(f"{instance.operation_count:,} operations")
    show("  quick check", lambda: f"{len(find_violations(instance, schedule))} violations")
    show("  full report, with graph and bound", lambda: report(schedule))
    show("  every operation starts at 0", lambda: report(djsp.Schedule(at_zero)))
    show("  orders without times", lambda: report(orders))


def whole_process(repeats: int) -> None:
    instance = djsp.read("ta11", factories=2)
    print(f"{instance.operation_count} operations, whole process, median of {repeats}")
    with tempfile.TemporaryDirectory() as folder:
        for name in ("plan.json", "plan.csv"):
            path = Path(folder, name)
            djsp.write(round_robin(instance), path)
            command = [sys.executable, "-m", "djsp", "validate", "ta11", str(path), "-f", "2"]
            seconds = []
            for _ in range(repeats):
                began = time.perf_counter()
                subprocess.run(command, check=True, capture_output=True)
                seconds.append(time.perf_counter() - began)
            print(f"  {name:<42}{statistics.median(seconds):6.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=5, help="0 skips the whole-process runs")
    options = parser.parse_args()
    large(options.operations)
    if options.repeats:
        whole_process(options.repeats)
