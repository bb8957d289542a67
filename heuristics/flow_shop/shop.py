"""The flow shop, and a worker's job sequences, are packed here for the kernels.

A *stage* is a place in the route that all jobs share, and so one machine in each factory.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from djsp.core.problem import NO_DUE, Bools, Ints, Problem
from djsp.model.features import Feature
from djsp.model.support import JOB_SHOP

from ..arrays import Floats, Records
from ..general.calendars import Calendars, new_calendars
from ..general.objective import new_objective
from ..general.shop import JOB
from ..references import by_reference

_ACCELERATED = JOB_SHOP._replace(features=frozenset({Feature.WAITS, Feature.PERMUTATION}))

SETTINGS = np.dtype(
    [
        ("accelerated", "?"),  # Whether Taillard's acceleration holds.
        ("summed", "?"),  # Whether a factory's cost is the sum of its jobs' costs, or the largest.
        ("least_cost", "i8"),  # The cost of an empty factory.
        ("horizon", "i8"),
    ],
    align=True,
)
STAGE = np.dtype([("first_changeover", "i8"), ("families", "i8")], align=True)
FACTORY = np.dtype(
    [
        ("size", "i8"),
        ("heads", "i8"),  # So many of its first jobs have heads that are up to date,
        ("tails", "i8"),  # and so many of its last jobs have such tails.
        ("cost", "f8"),
        ("copied", "?"),  # Whether `Swaps` has its heads and tails.
    ],
    align=True,
)
COMPLETION = np.dtype([("done", "i8"), ("lag", "i8")], align=True)


@by_reference
class FlowShop(NamedTuple):
    """All workers share this, and none writes to it."""

    settings: Records
    kind: Ints
    """By factory."""
    allowed: Bools
    """By kind and job."""
    duration: Ints
    """By kind, job and stage."""
    lag: Ints
    """By kind, job and stage. The last one leads to the job's completion, less `due`."""
    due: Ints
    """By job: its due date if the largest lateness is minimised, and otherwise 0."""
    release: Ints
    """By job and stage, as are `pause` and `family`."""
    pause: Bools
    family: Ints
    calendar: Ints
    """By kind and stage."""
    calendars: Calendars
    stages: Records
    changeovers: Ints
    """These are the stages' tables, one after another."""
    costs: Records
    """By job, where they are summed."""
    objective: Records
    jobs: Records
    """These two are for `rank_of`. The jobs have their deadlines too."""


@by_reference
class Sequences(NamedTuple):
    """This is the order of the jobs in each factory, and the times that follow from it.

    Heads have a row for each job, then one for each factory as it begins, and then a spare one.
    """

    factories: Records
    order: NDArray[np.uint32]
    """By factory and position."""
    heads: Ints
    """By stage: the working time from which the machine is free, once the job has passed.
    The last column has the largest cost so far.
    """
    tails: Ints
    """By stage: the longest path from the job's start there. The last column has the longest that
    begins with the release of this job or a later one. The last row is for a factory's end.
    """
    completions: Records
    """This and the rest have the rows of the heads. The rest is not kept with the acceleration."""
    last_family: Ints
    cost_so_far: Floats
    start: Ints
    end: Ints


def is_accelerated(problem: Problem) -> bool:
    """Tell whether a factory's value is a longest path through all operations of its jobs."""
    covered = _ACCELERATED.covers(problem.features, problem.objective)
    return covered and not (problem.duration == 0).any()


def new_shop(problem: Problem, costs: Records, *, summed: bool) -> FlowShop:
    """Pack the problem. Unless the jobs' `costs` are `summed`, the objective must be a maximum."""
    route, by_job = problem.centre[problem.route(0)], (problem.jobs, -1)
    by_kind = problem.kinds, *by_job
    due = problem.due * (problem.measure.dated and not summed)
    lag = problem.lag_after.reshape(by_kind).copy()
    lag[:, :, -1] -= due
    tables = [problem.changeovers[centre] for centre in route.tolist()]
    stages = np.zeros(len(route), STAGE)
    stages["first_changeover"][1:] = np.cumsum([table.size for table in tables[:-1]])
    stages["families"] = [len(table) for table in tables]
    jobs = np.zeros(problem.jobs, JOB)
    jobs["last_op"], jobs["due"], jobs["weight"] = range(problem.jobs), problem.due, problem.weight
    jobs["deadline"] = problem.deadline
    accelerated = is_accelerated(problem) and not summed
    least_cost = 0 if summed else problem.objective_offset
    return FlowShop(
        np.array([(accelerated, summed, least_cost, problem.horizon)], SETTINGS),
        problem.kind,
        np.ascontiguousarray(problem.allowed),
        np.ascontiguousarray(problem.shortest.reshape(by_kind)),
        lag,
        due,
        problem.release.reshape(by_job),
        problem.pause.reshape(by_job),
        problem.family.reshape(by_job),
        np.ascontiguousarray(problem.calendar[:, route]),
        new_calendars(problem.calendars, problem.horizon),
        stages,
        np.concatenate([table.ravel() for table in tables]),
        costs,
        new_objective(problem),
        jobs,
    )


def new_sequences(problem: Problem, shop: FlowShop) -> Sequences:
    """Return empty factories."""
    jobs, stages, least_cost = problem.jobs, len(shop.stages), shop.settings[0]["least_cost"]
    rows = jobs + problem.factories + 1
    heads = np.zeros((rows, stages + 1), np.int64)
    heads[:, stages] = least_cost
    last_family, start, end = np.zeros((3, rows, stages), np.int64)
    route = problem.centre[problem.route(0)]
    factory, stage = np.nonzero(problem.count[problem.kind][:, route])
    machine = problem.first_machine[factory, route[stage]]
    last_family[jobs + factory, stage] = problem.last_family[machine]
    for at in np.flatnonzero(problem.ready[machine]).tolist():
        calendar = problem.calendars[problem.machine_calendar[machine[at]]]
        heads[jobs + factory[at], stage[at]] = calendar.worked(problem.ready.item(machine[at]))
    return Sequences(
        np.zeros(problem.factories, FACTORY),
        np.zeros((problem.factories, jobs), np.uint32),
        heads,
        np.full((jobs + 1, stages + 1), -NO_DUE),
        np.zeros(rows, COMPLETION),
        last_family,
        np.full(rows, float(least_cost)),
        start,
        end,
    )
