"""Run a heuristic, search for the optimum, and compare the two."""

import math
import os
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from numbers import Integral, Real
from typing import Any

from ..bounds import formula_bound
from ..core.encoding import Encoding
from ..core.problem import Solution
from ..core.search import BEATEN_BOUND
from ..exact.size import can_prove, worth_trying
from ..instances import best_known
from ..model import (
    DjspWarning,
    InputError,
    Instance,
    Interrupted,
    MachineOrders,
    Objective,
    Result,
    Schedule,
    Time,
)
from ..model.objectives import OBJECTIVES
from ..model.support import JOB_SHOP
from ..solving.deadlines import first_solution
from ..solving.methods import check_takes
from ..solving.run import ProgressCallback, check_places, solve_encoded
from ..solving.settings import Settings
from ..validation import Comparison
from ..validation.rules import with_machines_named
from .runs import Heuristic, Run, function_name, function_run, given_run, resolve_method, solver_run
from .schedule import as_instance

DEFAULT_EXACT_TIME_LIMIT = 60.0
MAX_RUNS = 100_000
# Solvers may round each time and weight to six decimals, and their bounds are for those.
_ROUNDING = 1e-6


class GapInterrupted(KeyboardInterrupt):
    """Ctrl-C stopped `gap`. `comparison` holds what was known by then."""

    def __init__(self, comparison: Comparison) -> None:
        super().__init__(comparison)
        self.comparison = comparison


def gap(
    instance: Instance | Any,
    method: str | Heuristic | None = None,
    *,
    schedule: Schedule | Result | MachineOrders | Any = None,
    factories: int | None = None,
    objective: Objective | None = None,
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
    """Compare `runs` runs of `method`, or one `schedule`, with the optimum of `objective`.

    The default method is mbga, or hybrid for a shop or an objective that mbga does not take.
    `method` may be a command line, "FILE.py:FUNCTION" or your own function. A function gets the
    instance, and by name any of `seed`, `time_limit`, `iterations`, `workers` and `objective` that
    it takes, and returns whatever `validate` takes. An invalid schedule raises
    `InvalidScheduleError`. Ctrl-C raises `GapInterrupted`, once there is a run to report. `proof`
    and `scheduler` are as in `solve`.
    """
    shop = as_instance(instance, factories)
    method = None if method is None else resolve_method(method)
    objective = shop.choose_objective(objective)
    default = default_method([shop], objective, parameters is not None)
    settings = Settings(
        method=method if isinstance(method, str) else default,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        workers=workers,
        parameters=parameters,
    )
    check_options(settings, method, schedule is not None, runs, exact_time_limit)
    if schedule is None and not callable(method):
        check_takes(settings.method, shop, objective)
    exact = Settings(
        time_limit=exact_time_limit, seed=seed, workers=workers, proof=proof, scheduler=scheduler
    )
    check_places(exact)
    solver = _Solver(Encoding(shop, objective), progress)
    each_seed = (replace(settings, seed=settings.seed + run) for run in range(runs))
    if schedule is not None:
        if time_limit is not None or iterations is not None:
            text = "a given schedule needs no run, so only the exact time limit applies."
            warnings.warn(text, DjspWarning, stacklevel=2)
        subject = schedule if isinstance(schedule, (str, os.PathLike)) else "the schedule"
        given = given_run(str(subject), shop, schedule, objective, tolerance)
        name, heuristic = "schedule", iter([given])
    elif callable(method):
        name = function_name(method)
        heuristic = (function_run(shop, method, one, objective, tolerance) for one in each_seed)
    else:
        name = settings.method
        heuristic = map(solver.run, each_seed)
    return _compare(_Tally(shop, objective, name, solver.bound), heuristic, solver, exact)


def default_method(cases: Iterable[Instance], objective: Objective, has_parameters: bool) -> str:
    """Return the paper's, unless it would refuse a case. Parameters can be meant for no other."""
    takes_all = all(JOB_SHOP.covers(one.features, objective) for one in cases)
    return "mbga" if has_parameters or takes_all else "hybrid"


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
    check_exact_time_limit(exact_time_limit)
    replace(settings, seed=settings.seed + runs - 1)  # The last run's seed must be in range too.


def check_exact_time_limit(seconds: float) -> None:
    if not (isinstance(seconds, Real) and 0 <= seconds < math.inf):
        raise InputError(
            f"the exact time limit is {seconds!r}. Give a number of seconds, 0 or more."
        )


class _Solver:
    """This runs our methods on one shop, which is encoded, bounded and dispatched only once."""

    def __init__(self, encoding: Encoding, progress: ProgressCallback | None) -> None:
        self._encoding, self._progress = encoding, progress
        self._bound, self._dispatch = formula_bound(encoding.problem), cache(first_solution)
        self.bound = encoding.value(self._bound)

    def run(self, settings: Settings, start: Solution | None = None) -> Run:
        encoding, bound = self._encoding, self._bound
        result = solve_encoded(
            encoding, settings, start, self._progress, bound=bound, dispatch=self._dispatch
        )
        return solver_run(result, encoding.objective)

    def prove(self, settings: Settings, best: Schedule) -> Run:
        """Go on from a valid schedule. Where no proof can be had, seek a better one instead."""
        encoding, problem = self._encoding, self._encoding.problem
        start = encoding.solution(with_machines_named(encoding.instance, best))
        provable = can_prove(problem, start.value) and worth_trying(problem, start.value)
        return self.run(replace(settings, method="exact" if provable else "auto"), start)


class _Tally:
    """This is what is known so far. Only the best schedule is kept, however many runs there are."""

    def __init__(self, instance: Instance, objective: Objective, method: str, bound: Time) -> None:
        self.instance, self.objective, self.method = instance, objective, method
        self.makespans: list[Time] = []
        self.values: list[Time] = []
        self.best: Run | None = None
        self.least_makespan: Time = math.inf
        self.bound = self.formula_bound = bound
        self.doubts_solvers = False
        self.record = best_known(instance) if objective == "makespan" else None

    def add(self, run: Run, *, counts: bool) -> None:
        if self.best is None or run.schedule_value < self.best.schedule_value:
            self.best = run
        self.least_makespan = min(self.least_makespan, run.schedule.makespan)
        if run.lower_bound is not None and not self.doubts_solvers:
            self.bound = max(self.bound, run.lower_bound)
        best = self.best.schedule_value
        if self.bound > max(self.formula_bound, best + self._rounding(best)):
            self.bound, self.doubts_solvers = self.formula_bound, True
            warnings.warn(BEATEN_BOUND, DjspWarning, stacklevel=2)
        if counts:
            self.makespans.append(run.makespan)
            self.values.append(run.value)

    def _rounding(self, value: Time) -> Time:
        """Return how far a true bound for rounded numbers can lie above a schedule's value."""
        if isinstance(value, int) and isinstance(self.bound, int):
            return 0
        of_a_job = _ROUNDING * self.instance.operation_count
        if not OBJECTIVES[self.objective].summed:
            return of_a_job
        weights = [job.weight for job in self.instance.jobs if job.weight]
        return of_a_job * sum(weights) + _ROUNDING * value / min(weights, default=1)

    def comparison(self, *, interrupted: bool = False) -> Comparison:
        assert self.best is not None
        return Comparison(
            instance=self.instance,
            method=self.method,
            objective=self.objective,
            makespans=tuple(self.makespans),
            values=tuple(self.values),
            # Noise that the validator forgives can put a value a hair below the bound.
            lower_bound=min(self.bound, self.best.schedule_value),
            best_makespan=self.least_makespan,
            best_value=self.best.schedule_value,
            best_schedule=self.best.schedule,
            recorded_makespan=None if self.record is None else self.record.makespan,
            recorded_lower_bound=None if self.record is None else self.record.lower_bound,
            interrupted=interrupted,
        )


def _compare(tally: _Tally, runs: Iterator[Run], solver: _Solver, exact: Settings) -> Comparison:
    proving = False
    try:
        for run in runs:
            tally.add(run, counts=True)
        proving, so_far = True, tally.comparison()
        if so_far.optimum is None:
            tally.add(solver.prove(exact, so_far.best_schedule), counts=False)
        return tally.comparison()
    except KeyboardInterrupt as interruption:
        if isinstance(interruption, Interrupted) and interruption.result.instance is tally.instance:
            tally.add(solver_run(interruption.result, tally.objective), counts=not proving)
        if not tally.makespans:
            raise
        raise GapInterrupted(tally.comparison(interrupted=True)) from None
