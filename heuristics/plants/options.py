"""The choices as they stand once each job has its factory. A *pool* is a machine in a factory."""

import numpy as np

from djsp.model.plant import ABSENT, Plan, Plant
from djsp.model.problem import Ints

from ..records import Records

OPTION = np.dtype(
    [
        ("duration", "i8"),
        ("release", "i8"),
        ("after", "i8"),  # The wait, and the delivery if it ends the job.
        ("first_unit", "u4"),
        ("copies", "u4"),  # 0 if it cannot be used.
        ("family", "u4"),
        ("pool", "u4"),
        ("calendar", "u4"),
        ("pause", "?"),
    ],
    align=True,
)
POOL = np.dtype(
    [
        ("first_unit", "i8"),
        ("copies", "i8"),
        ("calendar", "i8"),
        ("yielding", "f8"),  # The share of its busy time that is not spent changing over.
    ],
    align=True,
)


def new_options(plant: Plant, like: Plan, changeover: Ints) -> tuple[Records, Records]:
    """By choice and by pool, for the factories of a plan and the changeovers that it has."""
    op, machine = plant.operation, plant.machine
    job = plant.job[op]
    factory = like.factory[job]
    kind = plant.kind[factory]
    duration = plant.duration[kind, np.arange(len(op))]
    options = np.zeros(len(op), OPTION)
    options["duration"], options["family"] = np.maximum(duration, 0), plant.family
    options["release"], options["pause"] = plant.release[op], plant.pause[op]
    ends_job = op == plant.first_op[job + 1] - 1
    options["after"] = plant.wait[op] + ends_job * plant.delivery[kind, job]
    options["first_unit"] = plant.first_unit[factory, machine]
    options["copies"] = (duration != ABSENT) * plant.count[kind, machine]
    options["calendar"] = (duration > 0) * plant.calendar[kind, machine]
    usable = options["copies"] > 0
    first_units, one_choice, options["pool"][usable] = np.unique(
        options["first_unit"][usable], return_index=True, return_inverse=True
    )
    pools = np.zeros(len(first_units), POOL)
    pools["first_unit"], pools["calendar"] = first_units, plant.unit_calendar[first_units]
    pools["copies"] = options["copies"][usable][one_choice]
    working, changing = (
        np.bincount(options["pool"][like.choice], times, len(pools))
        for times in (duration[like.choice], changeover)
    )
    pools["yielding"] = (working + 1) / (working + changing + 1)
    return options, pools
