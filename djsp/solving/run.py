"""One run of one method, from an instance to a validated result."""

import os
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack

from ..bounds import formula_bound
from ..core.encoding import Encoding
from ..core.problem import INFEASIBLE, Problem, Solution
from ..core.search import Search
from ..model import (
    DjspWarning,
    InputError,
    Instance,
    Interrupted,
    Objective,
    Progress,
    Result,
    Schedule,
    SolverError,
    Time,
)
from .deadlines import first_solution, give_up_if_hopeless, last_try, why_no_schedule
from .methods import check_takes, find_method
from .preferences import can_gain
from .settings import Settings
from .supervisor import supervise

ProgressCallback = Callable[[Progress], object]


def solve(
    instance: Instance,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    iterations: int | None = None,
    workers: int | None = None,
    objective: Objective | None = None,
    start_from: Schedule | str | os.PathLike[str] | None = None,
    parameters: object | None = None,
    progress: ProgressCallback | None = None,
    proof: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
) -> Result:
    """Find a schedule within `time_limit` seconds (10, unless only `iterations` is given).

    The result is never worse than `start_from`. `progress` is called on the calling thread.
    Ctrl-C raises `Interrupted`, which holds the best result up to then. `proof` is a folder that
    keeps the proof for a later run, and `scheduler` the address of a Dask cluster to make it on.
    """
    began = time.monotonic()
    settings = Settings(
        method=method,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        workers=workers,
        parameters=parameters,
        proof=proof,
        scheduler=scheduler,
    )
    if not isinstance(instance, Instance):
        raise InputError("solve needs an Instance. Make one with djsp.read.")
    objective = instance.choose_objective(objective)
    check_takes(method, instance, objective)
    encoding = Encoding(instance, objective)
    start = None if start_from is None else encoding.solution(valid_start(instance, start_from))
    return solve_encoded(encoding, settings, start, progress, began)


def solve_encoded(
    encoding: Encoding,
    settings: Settings,
    start: Solution | None = None,
    progress: ProgressCallback | None = None,
    began: float | None = None,
    *,
    bound: int | None = None,
    dispatch: Callable[[Problem], Solution] = first_solution,
) -> Result:
    """Run a method on an encoded shop.

    A caller with several runs can spare them the same work: its `bound` stands in for that of the
    formulas, and its `dispatch` may remember the first solution.
    """
    search = new_search(encoding, settings, began, bound)
    try:
        if start is not None:
            search.offer(start)
        run_search(search, encoding, settings, progress, dispatch)
        return _result(search, encoding, settings)
    except KeyboardInterrupt:
        if search.best is not None and search.best.value == INFEASIBLE:
            raise
        raise Interrupted(_result(search, encoding, settings)) from None


def new_search(
    encoding: Encoding, settings: Settings, began: float | None, bound: int | None
) -> Search:
    problem = encoding.problem
    if settings.cold:
        bound = problem.objective_offset
    return Search(
        problem,
        time_limit=settings.seconds,
        iterations=settings.iterations,
        seed=int(settings.seed),
        workers=settings.threads,
        bound=formula_bound(problem) if bound is None else bound,
        began=began,
    )


def run_search(
    search: Search,
    encoding: Encoding,
    settings: Settings,
    progress: ProgressCallback | None,
    dispatch: Callable[[Problem], Solution] = first_solution,
) -> None:
    """Run the method, unless the solution that the search was given leaves nothing to gain."""

    def report() -> None:
        if progress is not None:
            _report(search, encoding, progress)

    settled = search.proven and settings.proof is None and not can_gain(search)
    if search.problem.jobs and not settled:
        if not settings.cold:
            search.offer(dispatch(search.problem))  # No method may end up worse.
            give_up_if_hopeless(search)
        _search(search, encoding, settings, report)


def valid_start(instance: Instance, start: Schedule | str | os.PathLike[str]) -> Schedule:
    from ..files.read import read_schedule
    from ..validation.rules import find_violations, with_machines_named

    schedule = start if isinstance(start, Schedule) else read_schedule(start, instance)
    if violations := find_violations(instance, schedule):
        raise InputError(f"the schedule to start from is not valid: {violations[0].message}")
    return with_machines_named(instance, schedule)


def check_places(settings: Settings) -> None:
    """Refuse a proof's folder or a scheduler now, where the run that uses them comes later."""
    if settings.scheduler is not None:
        from .cluster import connect

        connect(settings.scheduler).close()
    if settings.proof is not None:
        from .proof_folder import make_folder

        make_folder(settings.proof)


def _search(
    search: Search, encoding: Encoding, settings: Settings, report: Callable[[], None]
) -> None:
    arguments = [] if settings.parameters is None else [settings.parameters]
    folder = None

    def work() -> None:
        with search.loading():
            run = find_method(settings.method).load()
        run(search, *arguments)

    def save_and_report() -> None:
        if folder is not None:
            folder.save()
        report()

    with ExitStack() as stack:
        if settings.scheduler is not None:
            with search.loading():
                from .cluster import cluster_at

                arguments.append(stack.enter_context(cluster_at(settings.scheduler)))
        if settings.proof is not None:
            from .proof_folder import kept_in

            folder = stack.enter_context(kept_in(settings.proof, encoding, search))
            search.keeps_proof = True
        supervise(search, work, save_and_report)


def _report(search: Search, encoding: Encoding, progress: ProgressCallback) -> None:
    best = _value(encoding, None if search.best is None else search.best.value)
    state = search.elapsed, best, encoding.value(search.bound)
    while search.messages:
        progress(Progress(*state, search.messages.popleft()))
    progress(Progress(*state, parts=search.parts))


def _result(search: Search, encoding: Encoding, settings: Settings) -> Result:
    from ..validation import find_violations

    schedule = encoding.schedule(best_of(search, encoding))
    if violations := find_violations(encoding.instance, schedule):
        raise SolverError(f"internal error: an invalid schedule was made: {violations[0].message}")
    return result_of(search, encoding, settings, schedule)


def best_of(search: Search, encoding: Encoding) -> Solution:
    """Return the search's best solution, or say why there is none."""
    if search.best is None:
        search.offer(first_solution(search.problem))
    if search.incumbent.value == INFEASIBLE:
        last_try(search)
    best, bound = search.outcome()
    if best.value == INFEASIBLE:
        raise SolverError(why_no_schedule(encoding, best, proven=bound >= INFEASIBLE))
    return best


def result_of(search: Search, encoding: Encoding, settings: Settings, schedule: Schedule) -> Result:
    """Return the search's figures with a schedule, which the caller must validate."""
    best, bound = search.outcome()
    while search.warnings:
        warnings.warn(search.warnings.pop(0), DjspWarning, stacklevel=2)
    return Result(
        instance=encoding.instance,
        schedule=schedule,
        objective=encoding.objective,
        value=encoding.value(best.value),
        lower_bound=encoding.value(bound),
        method=settings.method,
        seed=search.seed,
        seconds=search.elapsed,
        history=tuple(
            Progress(seconds, _value(encoding, value), encoding.value(low))
            for seconds, value, low in list(search.history)
        ),
        details=search.details | {k: _value(encoding, v) for k, v in search.value_details.items()},
    )


def _value(encoding: Encoding, ticks: int | None) -> Time | None:
    return None if ticks is None or ticks == INFEASIBLE else encoding.value(ticks)
