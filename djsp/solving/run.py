"""One run of one method, from an instance to a validated result."""

import os
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack

from ..bounds import problem_bound
from ..heuristics.dispatch import first_solution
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
)
from ..model.encoding import Encoding
from ..model.problem import Solution
from ..model.search import Search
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
    objective: Objective = "makespan",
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
    encoding = Encoding(instance, objective)
    start = None if start_from is None else encoding.solution(valid_start(instance, start_from))
    return solve_encoded(encoding, settings, start, progress, began)


def solve_encoded(
    encoding: Encoding,
    settings: Settings,
    start: Solution | None = None,
    progress: ProgressCallback | None = None,
    began: float | None = None,
) -> Result:
    search = Search(
        encoding.problem,
        time_limit=settings.seconds,
        iterations=settings.iterations,
        seed=int(settings.seed),
        workers=settings.threads,
        bound=problem_bound(encoding.problem),
        began=began,
    )
    try:
        if start is not None:
            search.offer(start)
        if encoding.problem.jobs and not (search.proven and settings.proof is None):
            search.offer(first_solution(encoding.problem))  # No method may end up worse.
            _search(search, encoding, settings, progress)
        return _result(search, encoding, settings)
    except KeyboardInterrupt:
        raise Interrupted(_result(search, encoding, settings)) from None


def valid_start(instance: Instance, start: Schedule | str | os.PathLike[str]) -> Schedule:
    from ..files.read import read_schedule
    from ..validation import find_violations

    schedule = start if isinstance(start, Schedule) else read_schedule(start, instance)
    if violations := find_violations(instance, schedule):
        raise InputError(f"the schedule to start from is not valid: {violations[0].message}")
    return schedule


def check_places(settings: Settings) -> None:
    """Refuse a proof's folder or a scheduler now, where the run that uses them comes later."""
    if settings.scheduler is not None:
        from .cluster import connect

        connect(settings.scheduler).close()
    if settings.proof is not None:
        from .proof_folder import make_folder

        make_folder(settings.proof)


def _search(
    search: Search, encoding: Encoding, settings: Settings, progress: ProgressCallback | None
) -> None:
    arguments = [] if settings.parameters is None else [settings.parameters]
    folder = None

    def report() -> None:
        if folder is not None:
            folder.save()
        if progress is not None:
            _report(search, encoding, progress)

    with ExitStack() as stack:
        if settings.scheduler is not None:
            with search.loading():
                from .cluster import cluster_at

                arguments.append(stack.enter_context(cluster_at(settings.scheduler)))
        if settings.proof is not None:
            from .proof_folder import kept_in

            folder = stack.enter_context(kept_in(settings.proof, encoding, search))
            search.keeps_proof = True
        supervise(search, settings.method, report, *arguments)


def _report(search: Search, encoding: Encoding, progress: ProgressCallback) -> None:
    best = None if search.best is None else encoding.value(search.best.value)
    state = search.elapsed, best, encoding.value(search.bound)
    while search.messages:
        progress(Progress(*state, search.messages.popleft()))
    progress(Progress(*state, parts=search.parts))


def _result(search: Search, encoding: Encoding, settings: Settings) -> Result:
    from ..validation import find_violations

    if search.best is None:
        search.offer(first_solution(search.problem))
    best, bound = search.outcome()
    assert best is not None
    schedule = encoding.schedule(best)
    if violations := find_violations(encoding.instance, schedule):
        raise SolverError(f"internal error: an invalid schedule was made: {violations[0].message}")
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
            Progress(seconds, None if value is None else encoding.value(value), encoding.value(low))
            for seconds, value, low in list(search.history)
        ),
        details=dict(search.details),
    )
