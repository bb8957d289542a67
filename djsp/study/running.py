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

from ..files.read import read
from ..model import DjspWarning, InputError, Objective
from ..model.instance import common_objective
from ..model.values import check_whole
from ..solving.cluster import connect
from ..solving.settings import Settings, usable_cpus
from .cases import Reader, Source, gather_cases
from .cluster import run_on_cluster
from .design import Design, Methods, Task, gather_configurations
from .execution import Outcome
from .folder import Folder, open_folder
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
    report: bool = True,
    reader: Reader = read,
    progress: Callable[[StudyProgress], object] | None = None,
) -> Study:
    """Run each method on each case with `runs` seeds, or go on with the study in `folder`.

    A method is a name or a function of an instance that returns a schedule. `methods` may map
    labels to them, and `parameters` is by label. `processes` runs go at once, here or else on
    the Dask cluster at `scheduler`, each with `workers` threads.
    """
    threads = 1 if workers is None else workers
    settings = Settings(time_limit=time_limit, iterations=iterations, seed=seed, workers=threads)
    _check_resources(processes, scheduler, timeout)
    cases = gather_cases(instances, factories, reader)
    objective = common_objective(cases.values(), objective)
    configurations = gather_configurations(methods, parameters or {}, settings, objective)
    design = Design(cases, configurations, settings, objective, runs)
    with ExitStack() as stack:
        if scheduler is None:
            run_all = partial(run_locally, processes=_processes(processes, settings))
        else:
            run_all = partial(run_on_cluster, client=stack.enter_context(connect(scheduler)))
        store = stack.enter_context(open_folder(Path(folder), design))
        tasks = _left_to_do(design, store, retry_failed)
        outcomes = run_all(tasks, Setup.of(design, timeout))
        _collect(outcomes, store, design.size - len(tasks), design.size, progress or (lambda _: 0))
        study = store.study()
        if report:
            write_report(study)
    _warn_of(study)
    return study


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


def _left_to_do(design: Design, store: Folder, retry_failed: bool) -> Sequence[Task]:
    done = {key for key, run in store.runs.items() if run.status != "failed" or not retry_failed}
    return [task for task in design.tasks() if task.key not in done]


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


def _warn_of(study: Study) -> None:
    notes = list(dict.fromkeys(run.notes for run in study.runs if run.notes))
    if failed := study.failed:
        first = failed[0]
        notes.append(
            f"{len(failed):,} of {len(study.runs):,} runs failed, and results.csv says why. The "
            f"first is {first.method} on {first.instance} with f={first.factories}: {first.error}"
        )
    for note in notes:
        warnings.warn(note, DjspWarning, stacklevel=3)
