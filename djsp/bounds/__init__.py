"""Lower bounds that need no search."""

import warnings

from ..model import DjspWarning, Instance, Objective, Time
from ..model.plant import INFEASIBLE
from ..model.plant_encoding import encode
from ..model.problem import Problem
from .loads import load_bound
from .machines import machine_bound
from .plants import plant_bound
from .windows import Windows

__all__ = ["lower_bound"]

_NO_SCHEDULE = "no schedule fits into the machines' open time. Add shifts."


def lower_bound(instance: Instance, objective: Objective | None = None) -> Time:
    """No schedule of the instance has a smaller value."""
    encoding = encode(instance, instance.choose_objective(objective))
    view = encoding.problem
    bound = problem_bound(view) if isinstance(view, Problem) else plant_bound(view)
    if bound == INFEASIBLE:
        warnings.warn(_NO_SCHEDULE, DjspWarning, stacklevel=2)
        return encoding.value(view.floor)
    return encoding.value(bound)


def problem_bound(problem: Problem) -> int:
    """The best of three arguments: the longest job, one machine, and unlike factories' loads."""
    if problem.jobs == 0:
        return problem.floor
    windows = Windows.of(problem)
    bound = max(problem.floor, int(windows.alone.min(axis=0).max()))
    bound = machine_bound(problem, windows, bound)
    return bound if problem.kinds == 1 else load_bound(problem, windows, bound)
