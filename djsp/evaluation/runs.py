"""The runs that `gap` compares: a method's, a function's, or one given schedule."""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

from ..model import InputError, Instance, Objective, Result, Schedule, Time
from ..solving.settings import Settings
from ..validation import InvalidScheduleError
from ..validation.due_dates import judged
from ..validation.full_check import compacted
from ..validation.rules import inspect as inspect_schedule
from ..validation.tolerance import Tolerance
from .schedule import validate

Heuristic = Callable[..., Any]


class Run(NamedTuple):
    makespan: Time
    value: Time
    """Both as stated, which is more than the schedule's own where idle time was taken out."""
    schedule: Schedule
    schedule_value: Time
    lower_bound: Time | None = None


def stated_value(
    instance: Instance, schedule: Schedule, objective: Objective, tolerance: float | None = None
) -> Time:
    """Of a valid schedule, as the validator counts it: noise that it forgives makes no job late."""
    if objective == "makespan":
        return schedule.makespan
    _, values = judged(inspect_schedule(instance, schedule, Tolerance(instance, tolerance)))
    return values[objective]


def solver_run(result: Result, objective: Objective) -> Run:
    if result.objective == objective:
        return Run(result.makespan, result.value, result.schedule, result.value, result.lower_bound)
    value = stated_value(result.instance, result.schedule, objective)
    return Run(result.makespan, value, result.schedule, value)


def given_run(
    subject: str, instance: Instance, answer: Any, objective: Objective, tolerance: float | None
) -> Run:
    """Of another program's answer only the orders and the value count, once validated."""
    report = validate(instance, answer, tolerance=tolerance, objective=objective)
    if report.value is None or report.makespan is None:
        raise InvalidScheduleError(subject, report)
    tight = compacted(report, tolerance)
    tight_value = stated_value(instance, tight, objective, tolerance)
    return Run(report.makespan, report.value, tight, tight_value)


def function_run(
    instance: Instance,
    function: Heuristic,
    settings: Settings,
    objective: Objective,
    tolerance: float | None,
) -> Run:
    answer = function(instance, **_keywords(function, settings, objective))
    subject = f"what {function_name(function)} returned for seed {settings.seed}"
    if answer is None:
        raise InputError(f"{subject} is None. Return a Schedule or a Result.")
    return given_run(subject, instance, answer, objective, tolerance)


def _keywords(function: Heuristic, settings: Settings, objective: Objective) -> dict[str, object]:
    offered = {
        "seed": settings.seed,
        "time_limit": settings.seconds,
        "iterations": settings.iterations,
        "workers": settings.threads,
        "objective": objective,
    }
    signature = inspect.signature(function)
    taken = signature.parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in taken.values())
    bound_already = getattr(function, "keywords", {})
    keywords: dict[str, object] = {
        name: value
        for name, value in offered.items()
        if value is not None and (takes_all or name in taken) and name not in bound_already
    }
    try:
        signature.bind(None, **keywords)
    except TypeError as failure:
        raise InputError(
            f"{function_name(function)} cannot be called: {failure}. It is given the instance, "
            f"and by name any of {', '.join(n for n, v in offered.items() if v is not None)}."
        ) from None
    return keywords


def function_name(function: Heuristic) -> str:
    inner = getattr(function, "func", function)
    return str(getattr(inner, "__name__", type(inner).__name__)).strip("<>")
