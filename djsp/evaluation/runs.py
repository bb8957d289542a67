"""Make the runs that `gap` compares: a method's, a function's, or one given schedule."""

import inspect
import random
import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..model import InputError, Instance, Objective, Result, Schedule, Time
from ..solving.settings import Settings
from ..validation import InvalidScheduleError
from ..validation.objectives import objective_values
from ..validation.rules import inspect as inspect_schedule
from ..validation.tolerance import Tolerance
from ..validation.validator import compacted
from .command import Command, is_command
from .file_function import FileFunction
from .schedule import validate

Heuristic = Callable[..., Any]


class Run(NamedTuple):
    makespan: Time
    value: Time
    """Both are as stated, which is more than the schedule's own where idle time was taken out."""
    schedule: Schedule
    schedule_value: Time
    lower_bound: Time | None = None


def resolve_method(method: str | Heuristic) -> str | Heuristic:
    """Turn FILE.py:FUNCTION or a command line into a function. A method's name stays as it is."""
    if not isinstance(method, str):
        return method
    if is_command(method):
        return Command(method)
    if named := re.fullmatch(r"(.+\.py):(\w+)", method):
        return FileFunction(named[1], named[2])
    if re.search(r"\.py|[ /:]", method.strip()):
        raise InputError(
            f"method {method!r} is unknown. Give a function as FILE.py:FUNCTION, or a command with "
            "{instance} in the place of the instance's file."
        )
    return method


def seed_generators(seed: int) -> None:
    """Seed the generators that a user's function is likely to draw from."""
    random.seed(seed)
    np.random.seed(seed % 2**32)


def stated_value(
    instance: Instance, schedule: Schedule, objective: Objective, tolerance: float | None = None
) -> Time:
    """Return a valid schedule's value as the validator counts it, so noise makes no job late."""
    if objective == "makespan":
        return schedule.makespan
    inspection = inspect_schedule(instance, schedule, Tolerance(instance, tolerance))
    return objective_values(inspection, objective)[objective]


def solver_run(result: Result, objective: Objective) -> Run:
    if result.objective == objective:
        return Run(result.makespan, result.value, result.schedule, result.value, result.lower_bound)
    value = stated_value(result.instance, result.schedule, objective)
    return Run(result.makespan, value, result.schedule, value)


def given_run(
    subject: str, instance: Instance, answer: Any, objective: Objective, tolerance: float | None
) -> Run:
    """Validate another program's answer, of which only the sequences and the value count."""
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
    name, offered = function_name(function), offered_keywords(settings, objective)
    keywords = {key: offered[key] for key in taken_keywords(name, function, offered)}
    if isinstance(function, FileFunction):  # A function from Python has a caller who can do so.
        seed_generators(settings.seed)
    answer = function(instance, **keywords)
    subject = f"what {name} returned for seed {settings.seed}"
    if answer is None:
        raise InputError(f"{subject} is None. Return a Schedule or a Result.")
    return given_run(subject, instance, answer, objective, tolerance)


def offered_keywords(settings: Settings, objective: Objective) -> dict[str, Any]:
    """Return what `solve` and a user's function are told of a run."""
    return {
        "seed": settings.seed,
        "time_limit": settings.seconds,
        "iterations": settings.iterations,
        "workers": settings.threads,
        "objective": objective,
    }


def taken_keywords(name: str, function: Heuristic, offered: Mapping[str, object]) -> list[str]:
    """Return the keywords that a user's function takes, or refuse one that needs others.

    A budget that is not set is left out, so that the function's own default holds.
    """
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # A compiled function may have none.
        return []
    takes_all = any(one.kind is one.VAR_KEYWORD for one in signature.parameters.values())
    fixed = function.keywords if isinstance(function, partial) else {}
    given = [key for key, value in offered.items() if value is not None]
    taken = [k for k in given if (takes_all or k in signature.parameters) and k not in fixed]
    try:
        signature.bind(None, **dict.fromkeys(taken))
    except TypeError as failure:
        raise InputError(
            f"{name} cannot be called: {failure}. It is given the instance, and by name any of "
            f"{', '.join(given)}."
        ) from None
    return taken


def unwrapped(function: Heuristic) -> Heuristic:
    return unwrapped(function.func) if isinstance(function, partial) else function


def function_name(function: Heuristic) -> str:
    inner = unwrapped(function)
    return str(getattr(inner, "__name__", type(inner).__name__)).strip("<>")
