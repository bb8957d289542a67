"""Make one run of a study, inside a worker process."""

import time
import traceback
import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from ..bounds import lower_bound
from ..evaluation.runs import offered_keywords, seed_generators, stated_value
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
    Time,
)
from ..model.completion import completions
from ..model.schedule_index import ScheduleIndex
from ..model.values import tidy
from ..solving.run import solve
from ..validation.rules import find_violations, with_machines_named
from .design import Configuration, Task
from .environment import describe_environment
from .functions import PackedFunction
from .results import Run

_LONGEST_ERROR = 1000

_load = cache(PackedFunction.load)


class Outcome(NamedTuple):
    """This is what a worker sends back from a run."""

    run: Run
    schedule: bytes | None = None
    """This is the schedule's JSON document."""
    environment: Mapping[str, Any] | None = None


def execute(task: Task) -> Outcome:
    """Make the run. Whatever goes wrong in it becomes a failed run, and is not raised."""
    began = time.monotonic()
    schedule = None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DjspWarning)
        try:
            if task.configuration.function is None:
                result = solve_with(task.instance, task.configuration, task.seed)
            else:
                result = _call(task, task.configuration.function)
            schedule = SCHEDULE_WRITERS[".json"](result)
            run = _finished(task, result)
        except BaseException as failure:  # A user's function may well call sys.exit.
            run = failed(task, _explain(failure), time.monotonic() - began)
    notes = dict.fromkeys(str(w.message) for w in caught if issubclass(w.category, DjspWarning))
    return Outcome(replace(run, notes=" ".join(notes) or None), schedule, describe_environment())


def failed(task: Task, error: str | None, seconds: float | None = None) -> Run:
    """Return the task's row without a result."""
    return Run(
        instance=task.case.name,
        factories=task.case.factories,
        method=task.configuration.label,
        seed=task.seed,
        jobs=task.case.jobs,
        machines=task.case.machines,
        seconds=None if seconds is None else round(seconds, 4),
        error=error and " ".join(error.split())[:_LONGEST_ERROR],
    )


def solve_with(instance: Instance, configuration: Configuration, seed: int) -> Result:
    """Run one of our own methods."""
    settings = replace(configuration.settings, seed=seed)
    keywords = offered_keywords(settings, configuration.objective)
    return solve(instance, settings.method, parameters=settings.parameters, **keywords)


def _call(task: Task, packed: PackedFunction) -> Result:
    """Run a user's function. Of its answer only the schedule is believed, once validated."""
    instance, configuration = task.instance, task.configuration
    function = _load(packed)
    offered = offered_keywords(
        replace(configuration.settings, seed=task.seed), configuration.objective
    )
    seed_generators(task.seed)
    began = time.monotonic()
    answer = function(instance, **packed.arguments(offered))
    seconds = time.monotonic() - began
    schedule = _valid_schedule(instance, answer)
    value = stated_value(instance, schedule, configuration.objective)
    return Result(
        instance=instance,
        schedule=schedule,
        objective=configuration.objective,
        value=value,
        # The validator forgives noise, which can put a value a hair below the bound.
        lower_bound=min(value, lower_bound(instance, configuration.objective)),
        method=configuration.label,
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
    operations = _in_own_terms(instance, with_machines_named(instance, schedule))
    makespan = max(completions(instance, Schedule(operations)).values(), default=0)
    return Schedule(operations, makespan, instance)


def _in_own_terms(instance: Instance, schedule: Schedule) -> list[ScheduledOperation]:
    """Give the rows the instance's labels and Python's numbers, since JSON cannot hold numpy's."""
    rows = ScheduleIndex(instance, schedule.operations).rows.values()
    return [
        row._replace(operation=int(row.operation), start=_plain(row.start), end=_plain(row.end))
        for row in rows
    ]


def _plain(moment: Time) -> Time:
    return tidy(float(moment))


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
