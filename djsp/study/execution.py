"""What happens inside a worker process: warming up, and making one run."""

import random
import sys
import time
import traceback
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from importlib import import_module
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..bounds import lower_bound
from ..evaluation.runs import offered_keywords, stated_value
from ..files.read import read_schedule
from ..formats.registry import SCHEDULE_WRITERS
from ..model import (
    DjspError,
    DjspWarning,
    Instance,
    Result,
    Schedule,
    ScheduledOperation,
    SolverError,
)
from ..model.completion import completions
from ..model.schedule_index import ScheduleIndex
from ..model.values import tidy
from ..solving.methods import find_method
from ..solving.run import solve
from ..validation.rules import dealt, find_violations
from .design import Entrant, Task
from .environment import describe_environment
from .functions import PackedFunction
from .practice import Practice
from .results import Run

_MOST_WARM_UPS = 5
_LONGEST_ERROR = 1000
# A run as short as the warm-up may end before these turn to CP-SAT.
_LATE_USERS_OF_CP_SAT = ("auto", "exact")

_load = cache(PackedFunction.load)


class Outcome(NamedTuple):
    run: Run
    schedule: bytes | None = None
    """The schedule's JSON document."""
    environment: Mapping[str, Any] | None = None


def load_methods(entrants: Sequence[Entrant]) -> None:
    for entrant in entrants:
        if entrant.function is None:
            with suppress(Exception):  # Each of its runs will say what is wrong.
                find_method(entrant.settings.method).load()
                if entrant.settings.method in _LATE_USERS_OF_CP_SAT:
                    import_module("djsp.exact.cpsat")


def warm_up(entrants: Sequence[Entrant], practice: Sequence[Practice]) -> None:
    """Compile or load all that our methods use, so that no timed run pays for it."""
    for entrant, (instance, objective, seconds, iterations) in product(entrants, practice):
        if entrant.function is None:
            brief = replace(entrant.settings, time_limit=seconds, iterations=iterations)
            with suppress(Exception), warnings.catch_warnings(action="ignore"):
                _solve_until_warm(instance, replace(entrant, settings=brief, objective=objective))


def _solve_until_warm(instance: Instance, entrant: Entrant) -> None:
    # Loading can use up a short limit before the method gets to its later parts.
    for _ in range(_MOST_WARM_UPS):
        modules = len(sys.modules)
        _solve(instance, entrant, seed=0)
        if len(sys.modules) == modules:
            return


def execute(task: Task) -> Outcome:
    began = time.monotonic()
    schedule = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DjspWarning)
        try:
            if task.entrant.function is None:
                result = _solve(task.instance, task.entrant, task.seed)
            else:
                result = _call(task, task.entrant.function)
            schedule = SCHEDULE_WRITERS[".json"](result)
            run = _finished(task, result)
        except BaseException as failure:  # A user's function may well call sys.exit.
            run = failed(task, _explain(failure), time.monotonic() - began)
    notes = dict.fromkeys(str(w.message) for w in caught if issubclass(w.category, DjspWarning))
    return Outcome(replace(run, notes=" ".join(notes) or None), schedule, describe_environment())


def failed(task: Task, error: str | None, seconds: float | None = None) -> Run:
    return Run(
        instance=task.case.name,
        factories=task.case.factories,
        method=task.entrant.label,
        seed=task.seed,
        jobs=task.case.jobs,
        machines=task.case.machines,
        seconds=None if seconds is None else round(seconds, 4),
        error=error and " ".join(error.split())[:_LONGEST_ERROR],
    )


def _solve(instance: Instance, entrant: Entrant, seed: int) -> Result:
    settings = replace(entrant.settings, seed=seed)
    keywords = offered_keywords(settings, entrant.objective)
    return solve(instance, settings.method, parameters=settings.parameters, **keywords)


def _call(task: Task, packed: PackedFunction) -> Result:
    """Run a user's function. Of its answer only the schedule is believed, once validated."""
    instance, entrant = task.instance, task.entrant
    function = _load(packed)
    offered = offered_keywords(replace(entrant.settings, seed=task.seed), entrant.objective)
    random.seed(task.seed)
    np.random.seed(task.seed % 2**32)
    began = time.monotonic()
    answer = function(instance, **packed.arguments(offered))
    seconds = time.monotonic() - began
    schedule = _valid_schedule(instance, answer)
    value = stated_value(instance, schedule, entrant.objective)
    return Result(
        instance=instance,
        schedule=schedule,
        objective=entrant.objective,
        value=value,
        # The validator forgives noise, which can put a value a hair below the bound.
        lower_bound=min(value, lower_bound(instance, entrant.objective)),
        method=entrant.label,
        seed=task.seed,
        seconds=seconds,
    )


def _valid_schedule(instance: Instance, answer: Any) -> Schedule:
    if answer is None:
        raise SolverError("the function returned None. Return a Schedule or a Result.")
    given = answer.schedule if isinstance(answer, Result) else answer
    schedule = given if isinstance(given, Schedule) else read_schedule(given, instance)
    if violations := find_violations(instance, schedule):
        more = f" (and {len(violations) - 1:,} more)" if len(violations) > 1 else ""
        raise SolverError(f"invalid schedule: {violations[0].message}{more}")
    operations = _in_own_terms(instance, dealt(instance, schedule))
    makespan = max(completions(instance, Schedule(operations)).values(), default=0)
    return Schedule(operations, makespan, instance)


def _in_own_terms(instance: Instance, schedule: Schedule) -> list[ScheduledOperation]:
    """With the instance's labels and Python's numbers: JSON cannot hold numpy's."""
    rows = ScheduleIndex(instance, schedule.operations).rows.values()
    return [
        ScheduledOperation(job, int(place), factory, machine, tidy(float(start)), tidy(float(end)))
        for job, place, factory, machine, start, end in rows
    ]


def _finished(task: Task, result: Result) -> Run:
    found_at = (round(step.seconds, 4) for step in result.history if step.best == result.value)
    evaluations = result.details.get("evaluations")
    return replace(
        failed(task, None, result.seconds),
        makespan=result.makespan,
        lower_bound=result.lower_bound,
        status=result.status,
        value=result.value,
        seconds_to_best=next(found_at, None),
        evaluations=None if evaluations is None else int(evaluations),
    )


def _explain(failure: BaseException) -> str:
    if isinstance(failure, DjspError):
        return str(failure)
    frame = traceback.extract_tb(failure.__traceback__)[-1]
    return f"{type(failure).__name__}: {failure} (in {frame.name}, line {frame.lineno})"
