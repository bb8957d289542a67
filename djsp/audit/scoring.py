"""What another program's schedule is worth."""

from fractions import Fraction

from ..model import Instance, Objective, Schedule, Time
from ..model.completion import completions
from ..model.objectives import OBJECTIVES
from ..model.values import tidy
from ..validation.tolerance import Tolerance


def stated_value(
    instance: Instance, schedule: Schedule, objective: Objective, tolerance: float | None = None
) -> Time:
    """A valid schedule's value, in which noise that the validator forgives makes no job late.

    The sum is exact in decimals, so that a schedule as good as a solver's gets the same number.
    """
    measure, complete = OBJECTIVES[objective], completions(instance, schedule)
    if not measure.dated:
        return max(complete.values(), default=0)
    noise, costs = Tolerance(instance, tolerance), []
    for job in instance.jobs:
        if job.due is not None and (end := complete.get(job.name)) is not None:
            end = noise.without_noise(end) if noise.differ(end, job.due) else job.due
            costs.append(measure.cost(_exact(end) - _exact(job.due), _exact(job.weight)))
    value = sum(costs) if measure.summed else max(costs)
    return int(value) if value.denominator == 1 else tidy(float(value))


def _exact(number: Time) -> int | Fraction:
    return number if isinstance(number, int) else Fraction(str(number))
