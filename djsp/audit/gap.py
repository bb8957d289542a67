"""Run a heuristic, search for the optimum, and compare the two."""

import inspect
import math
import os
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, NamedTuple

from ..bounds import lower_bound
from ..exact.size import can_prove, worth_trying
from ..instances import best_known
from ..model import (
    DjspWarning,
    InputError,
    Instance,
    Interrupted,
    MachineOrders,
    Result,
    Schedule,
    Time,
)
from ..model.encoding import Encoding
from ..model.search import BEATEN_BOUND
from ..solving.run import ProgressCallback, check_places, solve
from ..solving.settings import Settings
from ..validation import Comparison, InvalidScheduleError
from ..validation.full_check import compacted
from .schedule import as_instance, validate

DEFAULT_METHOD = "mbga"
DEFAULT_EXACT_TIME_LIMIT = 60.0
MAX_RUNS = 100_000
# Solvers may round each time to six decimals, and their bounds are for the rounded times.
_ROUNDING = 1e-6

Heuristic = Callable[..., Any]


class GapInterrupted(KeyboardInterrupt):
    """Ctrl-C stopped `gap`. `comparison` holds what was known by then."""

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(comparison)
        self.comparison = comparison


class _Run(NamedTuple):
    schedule: Schedule
    makespan: Time
    """As stated, which is more than the schedule's own where idle time was taken out."""
    lower_bound: Time = 0


def gap(
    instance: Instance | Any,
    method: str | Heuristic | None = None,
    *,
    schedule: Schedule | Result | MachineOrders | Any = None,
    factories: int | None = None,
    runs: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    exact_time_limit: float = DEFAULT_EXACT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    parameters: object | None = None,
    tolerance: float | None = None,
    progress: ProgressCallback | None = None,
    proof: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
) -> Comparison:
    """Compare `runs` runs of `method` (default mbga), or one `schedule`, with the optimum.

    `method` may be your own function. It gets the instance, and by name any of `seed`,
    `time_limit`, `iterations`, `workers` and `objective` that it takes, and returns whatever
    `validate` takes. An invalid schedule raises `InvalidScheduleError`. Ctrl-C raises
    `GapInterrupted`, once there is a run to report. `proof` and `scheduler` are as in `solve`.
    """
    settings = Settings(
        method=method if isinstance(method, str) else DEFAULT_METHOD,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        workers=workers,
        parameters=parameters,
    )
    check_options(settings, method, schedule is not None, runs, exact_time_limit)
    shop = as_instance(instance, factories)
    # Where no proof can be had, the time is better spent on a schedule to compare with.
    with warnings.catch_warnings(action="ignore"):  # Each solve gives its own.
        problem = Encoding(shop).problem
    provable = can_prove(problem) and worth_trying(problem)
    exact = Settings(
        method="exact" if provable else "auto",
        time_limit=exact_time_limit,
        seed=seed,
        workers=workers,
        proof=proof,
        scheduler=scheduler,
    )
    check_places(exact)
    if schedule is not None:
        if time_limit is not None or iterations is not None:
            text = "a given schedule needs no run, so only the exact time limit applies."
            warnings.warn(text, DjspWarning, stacklevel=2)
        subject = schedule if isinstance(schedule, (str, os.PathLike)) else "the schedule"
        given = _believed(str(subject), shop, schedule, tolerance)
        name, heuristic = "schedule", iter([given])
    elif callable(method):
        name = _function_name(method)
        heuristic = _function_runs(shop, method, _each_seed(settings, runs), tolerance)
    else:
        name, heuristic = settings.method, _method_runs(shop, _each_seed(settings, runs), progress)
    return _compare(_Tally(shop, name), heuristic, exact, progress)


def check_options(
    settings: Settings, method: object, has_schedule: bool, runs: int, exact_time_limit: float
) -> None:
    """Refuse what would fail or be ignored, before any time is spent."""
    if not (method is None or isinstance(method, str) or callable(method)):
        raise InputError("the method must be a name or a function. Give a schedule as schedule=.")
    if not isinstance(runs, Integral) or not 1 <= runs <= MAX_RUNS:
        raise InputError(f"the number of runs is {runs!r}. Give 1 to {MAX_RUNS:,}.")
    if has_schedule and (method is not None or runs > 1 or settings.parameters is not None):
        raise InputError("a given schedule takes the place of a method's runs. Give only one.")
    if callable(method) and settings.parameters is not None:
        raise InputError("parameters are for built-in methods. Bind yours with functools.partial.")
    if not (isinstance(exact_time_limit, Real) and 0 <= exact_time_limit < math.inf):
        raise InputError(
            f"the exact time limit is {exact_time_limit!r}. Give a number of seconds, 0 or more."
        )
    replace(settings, seed=settings.seed + runs - 1)  # The last run's seed must be in range too.


class _Tally:
    """What is known so far. Only the best schedule is kept, however many runs there are."""

    def __init__(self, instance: Instance, method: str) -> None:
        self.instance, self.method = instance, method
        self.makespans: list[Time] = []
        self.best: Schedule | None = None
        self.bound = self.formula_bound = lower_bound(instance)
        self.doubts_solvers = False
        self.record = best_known(instance)

    def add(self, run: _Run, *, counts: bool) -> None:
        if self.best is None or run.schedule.makespan < self.best.makespan:
            self.best = run.schedule
        if not self.doubts_solvers:
            self.bound = max(self.bound, run.lower_bound)
        rounding = _ROUNDING * self.instance.operation_count
        if self.bound > max(self.formula_bound, self.best.makespan + rounding):
            self.bound, self.doubts_solvers = self.formula_bound, True
            warnings.warn(BEATEN_BOUND, DjspWarning, stacklevel=2)
        if counts:
            self.makespans.append(run.makespan)

    def comparison(self, *, interrupted: bool = False) -> Comparison:
        assert self.best is not None
        return Comparison(
            instance=self.instance,
            method=self.method,
            makespans=tuple(self.makespans),
            # Noise that the validator forgives can put a makespan a hair below the bound.
            lower_bound=min(self.bound, self.best.makespan),
            best_makespan=self.best.makespan,
            best_schedule=self.best,
            recorded_makespan=None if self.record is None else self.record.makespan,
            recorded_lower_bound=None if self.record is None else self.record.lower_bound,
            interrupted=interrupted,
        )


def _compare(
    tally: _Tally, runs: Iterator[_Run], exact: Settings, progress: ProgressCallback | None
) -> Comparison:
    proving = False
    try:
        for run in runs:
            tally.add(run, counts=True)
        proving, so_far = True, tally.comparison()
        if so_far.optimum is None:
            tally.add(_solved(tally.instance, exact, progress, so_far.best_schedule), counts=False)
        return tally.comparison()
    except KeyboardInterrupt as interruption:
        if isinstance(interruption, Interrupted) and interruption.result.instance is tally.instance:
            tally.add(_run_of(interruption.result), counts=not proving)
        if not tally.makespans:
            raise
        raise GapInterrupted(tally.comparison(interrupted=True)) from None


def _each_seed(settings: Settings, runs: int) -> Iterator[Settings]:
    return (replace(settings, seed=settings.seed + run) for run in range(runs))


def _method_runs(
    instance: Instance, each: Iterator[Settings], progress: ProgressCallback | None
) -> Iterator[_Run]:
    return (_solved(instance, settings, progress) for settings in each)


def _solved(
    instance: Instance,
    settings: Settings,
    progress: ProgressCallback | None,
    start_from: Schedule | None = None,
) -> _Run:
    result = solve(
        instance,
        settings.method,
        settings.time_limit,
        settings.seed,
        iterations=settings.iterations,
        workers=settings.workers,
        start_from=start_from,
        parameters=settings.parameters,
        progress=progress,
        proof=settings.proof,
        scheduler=settings.scheduler,
    )
    return _run_of(result)


def _run_of(result: Result) -> _Run:
    bound = result.lower_bound if result.objective == "makespan" else 0
    return _Run(result.schedule, result.makespan, bound)


def _function_runs(
    instance: Instance, function: Heuristic, each: Iterator[Settings], tolerance: float | None
) -> Iterator[_Run]:
    for settings in each:
        answer = function(instance, **_keywords(function, settings))
        subject = f"what {_function_name(function)} returned for seed {settings.seed}"
        if answer is None:
            raise InputError(f"{subject} is None. Return a Schedule or a Result.")
        yield _believed(subject, instance, answer, tolerance)


def _keywords(function: Heuristic, settings: Settings) -> dict[str, object]:
    offered = {
        "seed": settings.seed,
        "time_limit": settings.seconds,
        "iterations": settings.iterations,
        "workers": settings.threads,
        "objective": "makespan",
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
            f"{_function_name(function)} cannot be called: {failure}. It is given the instance, "
            f"and by name any of {', '.join(n for n, v in offered.items() if v is not None)}."
        ) from None
    return keywords


def _function_name(function: Heuristic) -> str:
    inner = getattr(function, "func", function)
    return str(getattr(inner, "__name__", type(inner).__name__)).strip("<>")


def _believed(subject: str, instance: Instance, answer: Any, tolerance: float | None) -> _Run:
    """Of another program's answer only the orders and the makespan count, once validated."""
    report = validate(instance, answer, tolerance=tolerance)
    if not report.valid or report.makespan is None:
        raise InvalidScheduleError(subject, report)
    return _Run(compacted(report, tolerance), report.makespan)
