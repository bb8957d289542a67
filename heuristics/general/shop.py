"""The problem is packed here for the kernels. All workers share it, and none writes to it."""

from typing import NamedTuple

import numpy as np

from djsp.core.problem import Ints, Problem

from ..arrays import Ops, Records
from ..references import by_reference
from .calendars import WorkingHours, new_hours

OPERATION = np.dtype(
    [
        ("first_mode", "i8"),
        ("modes", "i8"),
        ("machines", "i8"),  # The most that could do it in one factory.
        ("wait", "i8"),
        ("job", "i8"),
    ],
    align=True,
)
MODE = np.dtype([("duration", "i8"), ("centre", "u4"), ("family", "u4")], align=True)
CENTRE = np.dtype([("first_machine", "i8"), ("count", "i8")], align=True)
MACHINE = np.dtype(
    [
        ("factory", "i8"),
        ("kind", "i8"),
        ("centre", "i8"),
        ("calendar", "i8"),  # 0 is always open.
        ("table", "i8"),  # Where its work centre's changeovers begin.
        ("families", "i8"),  # The length of their rows.
        ("beyond", "i8"),  # The horizon, in its working time.
        ("stretch", "f8"),  # The ticks that pass for each working one, on average.
        ("changes_over", "?"),
    ],
    align=True,
)
JOB = np.dtype(
    [
        ("first_op", "i8"),
        ("last_op", "i8"),
        ("arcs", "i8"),  # Where its parts' last operations begin in `Shop.arcs`.
        ("successors", "i8"),  # Where the first operations of the jobs that need it begin.
        ("stop", "i8"),  # Where those end.
        ("due", "i8"),
        ("weight", "i8"),
    ],
    align=True,
)


@by_reference
class Shop(NamedTuple):
    """This is any shop as the kernels read it."""

    jobs: Records
    operations: Records
    modes: Records
    """By kind and mode."""
    delivery: Ints
    """By kind and job, or -1 where the job is not allowed."""
    kind: Ints
    """By factory."""
    centres: Records
    """By factory and work centre."""
    machines: Records
    changeovers: Ints
    arcs: Ops
    hours: WorkingHours


def new_shop(problem: Problem, length: int) -> Shop:
    """Pack the problem. `length` is about that of a solution."""
    operations = np.zeros(problem.operations, OPERATION)
    operations["first_mode"], operations["modes"] = (
        problem.first_mode[:-1],
        np.diff(problem.first_mode),
    )
    operations["wait"], operations["job"] = problem.lag_after[0], problem.job
    operations["wait"][problem.last_op] = 0  # That lag depends on the factory.
    counts = problem.count.max(axis=0)[problem.centre]
    operations["machines"] = np.add.reduceat(counts, operations["first_mode"])
    modes = np.zeros(problem.duration.shape, MODE)
    modes["duration"], modes["centre"] = problem.duration, problem.centre
    modes["family"] = problem.family
    centres = np.zeros(problem.first_machine.shape, CENTRE)
    centres["first_machine"], centres["count"] = problem.first_machine, problem.count[problem.kind]
    jobs, arcs = _jobs(problem)
    return Shop(
        jobs,
        operations,
        modes,
        np.ascontiguousarray(np.where(problem.allowed, problem.delivery, -1)),
        problem.kind,
        centres,
        _machines(problem, length),
        np.concatenate([table.ravel() for table in problem.changeovers]),
        arcs,
        new_hours(problem.calendars),
    )


def _machines(problem: Problem, length: int) -> Records:
    factory, centre = problem.machine_location
    widths = np.array([len(table) for table in problem.changeovers])
    beyond = np.array([hours.worked(problem.horizon) for hours in problem.calendars])
    stretch = np.array([length / max(hours.worked(length), 1) for hours in problem.calendars])
    machines = np.zeros(len(factory), MACHINE)
    machines["factory"] = factory
    machines["kind"] = problem.kind[factory]
    machines["centre"] = centre
    machines["table"] = (np.cumsum(widths**2) - widths**2)[centre]
    machines["families"] = widths[centre]
    machines["changes_over"] = np.array([table.any() for table in problem.changeovers])[centre]
    machines["calendar"] = calendar = problem.machine_calendar
    machines["beyond"], machines["stretch"] = beyond[calendar], np.clip(stretch, 1, 20)[calendar]
    return machines


def _jobs(problem: Problem) -> tuple[Records, Ops]:
    first, last = problem.first_op[:-1].tolist(), (problem.last_op).tolist()
    successors: list[list[int]] = [[] for _ in first]
    for job, parts in sorted(problem.parts.items()):
        for part in parts:
            successors[part].append(first[job])
    arcs: list[int] = []
    marks = []
    for job, needing in enumerate(successors):
        parts = problem.parts.get(job, [])
        marks.append((len(arcs), len(arcs) + len(parts), len(arcs) + len(parts) + len(needing)))
        arcs += [last[part] for part in parts] + needing
    jobs = np.zeros(problem.jobs, JOB)
    jobs["first_op"], jobs["last_op"] = first, last
    jobs["arcs"], jobs["successors"], jobs["stop"] = np.array(marks).T
    jobs["due"], jobs["weight"] = problem.due, problem.weight
    return jobs, np.array(arcs, np.uint32)
