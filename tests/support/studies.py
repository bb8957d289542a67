"""Quick solver functions and small shops for studies."""

import csv
import random
import time

from djsp import Instance, Job, Schedule, ScheduledOperation
from djsp.core.encoding import Encoding
from djsp.heuristics.general.dispatch import first_solution

SHOP = Instance.from_routes(
    [[(0, 3), (1, 2)], [(1, 4), (0, 1)], [(0, 2), (1, 5)], [(1, 1), (0, 6)]], name="shop"
)
ORDERS = Instance(
    [
        Job("A", [("saw", 4)], due=4),
        Job("B", [("saw", 3)], due=9),
        Job("C", [("saw", 2)], due=3, weight=3),
    ],
    name="orders",
)


def in_a_row(instance, names):
    """The jobs of a shop with one machine, in the order given."""
    jobs = {job.name: job for job in instance.jobs}
    return appended_in_order(instance, [jobs[name] for name in names])


def dispatched(instance, objective):
    """A valid schedule of any shop, with no search."""
    encoding = Encoding(instance, objective)
    return encoding.schedule(first_solution(encoding.problem))


def appended(instance, seed=0):
    """A valid, poor schedule: the jobs in a random order, each appended to a factory in turn."""
    return appended_in_order(
        instance, random.Random(seed).sample(instance.jobs, len(instance.jobs))
    )


def appended_in_order(instance, jobs):
    free, operations = {}, []
    for number, job in enumerate(jobs):
        factory, end = instance.factories[number % len(instance.factories)], job.release
        for place, step in enumerate(job.operations):
            start = max(end, free.get((factory, step.machine), 0))
            end = free[factory, step.machine] = start + step.duration_in(factory)
            operations.append(
                ScheduledOperation(job.name, place, factory, step.machine, start, end)
            )
    return Schedule(operations)


def relabelled(instance):
    """The same shop under other names, with its jobs in reverse."""
    jobs = [
        Job(f"J{job.name}", [(f"M{99 - machine}", time) for machine, time in job.operations])
        for job in reversed(instance.jobs)
    ]
    return Instance(jobs, [f"F{factory}" for factory in instance.factories], "mine")


def rows(folder):
    with (folder / "results.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found
