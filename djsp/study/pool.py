"""Keep warm worker processes for one study, and keep several of them busy."""

import threading
import time
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from itertools import islice

from ..model import SolverError
from .design import Configuration, Design, Task
from .execution import Outcome, execute, failed
from .warm_up import WarmUpCase, load_methods, warm_up, warm_up_cases
from .worker import Worker, WorkerDied


@dataclass(frozen=True)
class Setup:
    """This is what a new worker must know."""

    configurations: tuple[Configuration, ...]
    small_cases: tuple[WarmUpCase, ...]
    timeout: float | None

    @classmethod
    def of(cls, design: Design, timeout: float | None) -> "Setup":
        return cls(
            design.configurations, warm_up_cases(design.cases.values(), design.objective), timeout
        )


class Pool:
    """A pool has as many workers as there are threads calling `run`."""

    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._workers: set[Worker] = set()
        self._idle: list[Worker] = []
        self._closed = False
        self._compiled = False
        self._lock = threading.Lock()
        self._compiling = threading.Lock()

    def run(self, task: Task) -> Outcome:
        note = None
        while True:
            began = time.monotonic()
            try:
                outcome = self._attempt(task)
                break
            except WorkerDied as death:
                # One kill from outside says nothing about the method. Two are its memory use.
                if death.from_outside and note is None:
                    note = f"a run was made again because {death}"
                    continue
                too_long = f"stopped at the timeout of {self._setup.timeout} s."
                error = too_long if death.timed_out else str(death)
                return Outcome(failed(task, error, time.monotonic() - began))
        notes = " ".join(filter(None, (note, outcome.run.notes))) or None
        return outcome._replace(run=replace(outcome.run, notes=notes))

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._workers:
                worker.kill()
            for worker in self._idle:
                worker.close()

    def _attempt(self, task: Task) -> Outcome:
        worker = self._warm_worker()
        outcome = worker.call(execute, task, timeout=self._setup.timeout)
        with self._lock:
            self._idle.append(worker)
        return outcome

    def _warm_worker(self) -> Worker:
        with self._lock:
            if self._closed:
                raise SolverError("the study was stopped.")
            while self._idle:
                worker = self._idle.pop()
                if worker.alive:
                    return worker
                worker.close()
            worker = Worker(self._setup.configurations[0].settings.threads)
            self._workers.add(worker)
        configurations, small_cases = self._setup.configurations, self._setup.small_cases
        worker.call(load_methods, configurations)
        with self._compiling:  # The first worker compiles, and the others find its cache.
            if not self._compiled:
                worker.call(warm_up, configurations, small_cases)
                self._compiled = True
                return worker
        worker.call(warm_up, configurations, small_cases)
        return worker


def run_locally(
    tasks: Sequence[Task], setup: Setup, processes: int
) -> Generator[Outcome, None, None]:
    """Yield outcomes as they come. Closing the iterator ends the workers at once."""
    pool, waiting = Pool(setup), iter(tasks)
    with ThreadPoolExecutor(processes) as threads:
        try:
            running = {threads.submit(pool.run, task) for task in islice(waiting, processes)}
            while running:
                done, running = wait(running, return_when=FIRST_COMPLETED)
                running |= {threads.submit(pool.run, task) for task in islice(waiting, len(done))}
                for outcome in (future.result() for future in done):
                    shared = outcome.environment and {**outcome.environment, "processes": processes}
                    yield outcome._replace(environment=shared)
        finally:
            pool.close()
