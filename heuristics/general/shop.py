"""The problem is packed here for the kernels. All workers share it, and none writes to it."""

from typing import NamedTuple

import numpy as np

from djsp.core.problem import Bools, Ints, Problem

from ..arrays import Records
from ..references import by_reference
from .calendars import Calendars, new_calendars
from .objective import new_objective
from .precedence import Precedence, new_precedence

OPERATION = np.dtype(
    [
        ("first_mode", "i8"),
        ("modes", "i8"),
        ("machines", "i8"),  # The most that could do it in one factory.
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
        ("stretch", "f8"),  # The ticks that pass for each working one, on average.
        ("changes_over", "?"),
    ],
    align=True,
)
JOB = np.dtype(
    [("first_op", "i8"), ("last_op", "i8"), ("due", "i8"), ("deadline", "i8"), ("weight", "i8")],
    align=True,
)


@by_reference
class Shop(NamedTuple):
    """This is any shop as the kernels read it."""

    jobs: Records
    operations: Records
    modes: Records
    """By kind and mode."""
    allowed: Bools
    """By kind and job."""
    kind: Ints
    """By factory."""
    centres: Records
    """By factory and work centre."""
    machines: Records
    changeovers: Ints
    precedence: Precedence
    calendars: Calendars
    objective: Records


def new_shop(problem: Problem, length: int) -> Shop:
    """Pack the problem. `length` is about that of a solution."""
    operations = np.zeros(problem.operations, OPERATION)
    operations["first_mode"] = problem.first_mode[:-1]
    operations["modes"], operations["job"] = np.diff(problem.first_mode), problem.job
    counts = problem.count.max(axis=0)[problem.centre]
    operations["machines"] = np.add.reduceat(counts, operations["first_mode"])
    modes = np.zeros(problem.duration.shape, MODE)
    modes["duration"], modes["centre"] = problem.duration, problem.centre
    modes["family"] = problem.family
    centres = np.zeros(problem.first_machine.shape, CENTRE)
    centres["first_machine"], centres["count"] = problem.first_machine, problem.count[problem.kind]
    jobs = np.zeros(problem.jobs, JOB)
    jobs["first_op"], jobs["last_op"] = problem.first_op[:-1], problem.last_op
    jobs["due"], jobs["weight"] = problem.due, problem.weight
    jobs["deadline"] = problem.deadline
    return Shop(
        jobs,
        operations,
        modes,
        np.ascontiguousarray(problem.allowed),
        problem.kind,
        centres,
        _machines(problem, length),
        np.concatenate([table.ravel() for table in problem.changeovers]),
        new_precedence(problem),
        new_calendars(problem.calendars, problem.horizon),
        new_objective(problem),
    )


def _machines(problem: Problem, length: int) -> Records:
    factory, centre = problem.machine_location
    widths = np.array([len(table) for table in problem.changeovers])
    machines = np.zeros(len(factory), MACHINE)
    machines["factory"] = factory
    machines["kind"] = problem.kind[factory]
    machines["centre"] = centre
    machines["table"] = (np.cumsum(widths**2) - widths**2)[centre]
    machines["families"] = widths[centre]
    machines["changes_over"] = np.array([table.any() for table in problem.changeovers])[centre]
    machines["calendar"] = calendar = problem.machine_calendar
    machines["stretch"] = problem.stretch(length)[calendar]
    return machines
