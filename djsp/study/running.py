"""Run instances × factories × methods × seeds into a folder."""

import math
import os
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Literal

from ..evaluation.gap import DEFAULT_EXACT_TIME_LIMIT, check_exact_time_limit
from ..files.read import read
from ..model import DjspWarning, InputError, Objective
from ..model.instance import common_objective
from ..model.values import check_whole
from ..solving.cluster import connect
from ..solving.settings import Settings, usable_cpus
from ..validation.sat_encoding import check_supported
from ..validation.sat_solver import solver_class
from .analysis import case_results
from .cases import Reader, Source, check_cases, gather_cases
from .cluster import run_on_cluster
from .design import Design, Methods, Task, by_label, gather_configurations, gather_published
from .execution import Outcome
from .folder import Folder, open_folder
from .optima import Proving, cases_to_prove, prove
from .pool import Setup, run_locally
from .report import write_report
from .results import Run, Study

MAX_PROCESSES = 1024


@dataclass(frozen=True)
class StudyProgress:
    """`run` has just ended. It is None at the start, when `done` counts the earlier runs."""

    done: int
    total: int
    seconds_left: float | None
    run: Run | None
    stage: Literal["runs", "proofs"] = "runs"
    """Proofs come after the runs. `done` and `total` then count cases, and there is no `run`."""


def bench(
    instances: Source | Iterable[Source],
    folder: str | os.PathLike[str],
    *,
    factories: int | Iterable[int] | None = None,
    methods: Methods = "auto",
    runs: int = 1,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int = 1,
    objective: Objective | None = None,
    parameters: Mapping[str, object] | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    retry_failed: bool = False,
    exact_time_limit: float | None = None,
    certify: bool = False,
    report: bool = True,
    reader: Reader = read,
    progress: Callable[[StudyProgress], object] | None = None,
) -> Study:
    """Run each method on each case with `runs` seeds, but for the runs that `folder` has already.

    A method is a name, a function of an instance that returns a schedule, "FILE.py:FUNCTION", a
    command line, or a `Published` table. `methods` may map labels to them, and `parameters` is by
    label. `processes` runs go at once, here or else on the Dask cluster at `scheduler`, each with
    `workers` threads. Then each case gets `exact_time_limit` seconds to prove its optimum, and
    with `certify` as many again for a SAT solver to confirm it.
    """
    threads = 1 if workers is None else workers
    settings = Settings(time_limit=time_limit, iterations=iterations, seed=seed, workers=threads)
    _check_resources(processes, scheduler, timeout)
    if exact_time_limit is None:
        exact_time_limit = DEFAULT_EXACT_TIME_LIMIT if certify else 0
    check_exact_time_limit(exact_time_limit)
    proving = Proving(
        float(exact_time_limit), certify, processes and processes * threads, scheduler
    )
    cases = gather_cases(instances, factories, reader)
    objective = common_objective(cases.values(), objective)
    solvers = by_label(methods)
    configurations = gather_configurations(solvers, parameters or {}, settings, objective)
    published = gather_published(solvers, cases, objective)
    design = Design(cases, configurations, settings, objective, runs, published)
    _check_design(design, certify)
    show = progress or (lambda _: None)
    with ExitStack() as stack:
        if scheduler is None:
            run_all = partial(run_locally, processes=_processes(processes, settings))
        else:
            run_all = partial(run_on_cluster, client=stack.enter_context(connect(scheduler)))
        store = stack.enter_context(open_folder(Path(folder), design))
        tasks = _left_to_do(store, retry_failed)
        outcomes = run_all(tasks, Setup.of(design, timeout))
        _collect(outcomes, store, design.size - len(tasks), design.size, show)
        _prove_all(store, proving, show)
        study = store.study()
        if report:
            write_report(study)
    _warn_of(study)
    return study


def _check_design(design: Design, certify: bool) -> None:
    ours = {one.settings.method for one in design.configurations if one.function is None}
    named = [(case.name, instance) for case, instance in design.cases.items()]
    check_cases(named, sorted(ours), design.objective)
    if certify:
        solver_class()
        for name, instance in named:
            try:
                check_supported(instance, design.objective)
            except InputError as refusal:
                raise InputError(f"{name} cannot be certified: {refusal}") from None


def _check_resources(processes: int | None, scheduler: str | None, timeout: float | None) -> None:
    if processes is not None:
        check_whole("the number of processes", processes, 1, MAX_PROCESSES)
        if scheduler is not None:
            raise InputError("a cluster runs as many at once as it has threads. Drop --processes.")
    if timeout is not None and not (isinstance(timeout, Real) and 0 < timeout < 10**9):
        raise InputError(f"the timeout is {timeout!r}. Give a number of seconds above 0.")


def _processes(wanted: int | None, settings: Settings) -> int:
    cpus = usable_cpus()
    processes = wanted or max(1, cpus // settings.threads)
    if processes * settings.threads > cpus and settings.seconds is not None:
        warnings.warn(
            f"{processes} × {settings.threads} threads share {cpus} CPUs, so each run gets less "
            "than its time limit's worth. Lower --processes or --workers.",
            DjspWarning,
            stacklevel=3,
        )
    return int(processes)


def _left_to_do(store: Folder, retry_failed: bool) -> Sequence[Task]:
    done = {key for key, run in store.runs.items() if run.status != "failed" or not retry_failed}
    return [task for task in store.design.tasks() if task.key not in done]


def _collect(
    outcomes: Generator[Outcome, None, None],
    store: Folder,
    earlier: int,
    total: int,
    progress: Callable[[StudyProgress], object],
) -> None:
    progress(StudyProgress(earlier, total, None, None))
    began = math.inf
    with closing(outcomes):
        for count, outcome in enumerate(outcomes, start=1):
            run, now = store.add(outcome), time.monotonic()
            began = min(began, now - (run.seconds or 0))  # Warming up is no guide to the rest.
            left = (now - began) / count * (total - earlier - count)
            progress(StudyProgress(earlier + count, total, left, run))


def _prove_all(
    store: Folder, proving: Proving, progress: Callable[[StudyProgress], object]
) -> None:
    waiting = cases_to_prove(store, proving) if proving.time_limit else []
    began = time.monotonic()
    for done, results in enumerate(waiting):
        left = (time.monotonic() - began) / done * (len(waiting) - done) if done else None
        progress(StudyProgress(done, len(waiting), left, None, "proofs"))
        prove(store, results, proving)


def _warn_of(study: Study) -> None:
    notes = list(dict.fromkeys(run.notes for run in study.runs if run.notes))
    if failed := study.failed:
        first = failed[0]
        notes.append(
            f"{len(failed):,} of {len(study.runs):,} runs failed, and results.csv says why. The "
            f"first is {first.method} on {first.instance} with f={first.factories}: {first.error}"
        )
    if study.missing:
        notes.append(
            f"the study lacks {study.missing:,} runs of its other methods, cases or seeds, and "
            "compares methods only where all have one. To make them, name them all in one command."
        )
    for results in case_results(study) if study.published else ():
        notes += [
            f"{label} has {value} for {results.case.name} with f={results.case.factories}, below "
            f"the proven bound of {results.references['lower_bound']}. Check the value and the "
            "instance."
            for label, value in results.impossible_values().items()
        ]
    for note in notes:
        warnings.warn(note, DjspWarning, stacklevel=3)
