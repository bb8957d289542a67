"""Lower bounds that need no search."""

import numpy as np

from .model import Instance, Objective, Time
from .model.encoding import Encoding
from .model.problem import Problem


def lower_bound(instance: Instance, objective: Objective = "makespan") -> Time:
    """No schedule of the instance has a smaller value."""
    encoding = Encoding(instance, objective)
    return encoding.value(problem_bound(encoding.problem))


def problem_bound(problem: Problem) -> int:
    if problem.jobs == 0:
        return problem.floor
    alone = problem.release + problem.work + problem.delivery
    longest = np.where(problem.allowed, alone, alone.max()).min(axis=0).max()
    return max(problem.floor, int(longest))
