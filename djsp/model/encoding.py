"""Translate between the user's labels and units and the solvers' integers."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .instance import Instance
from .job import Job
from .limits import MAX_DURATION_CELLS
from .objectives import Objective, find_objective
from .problem import Ints, Problem, Solution
from .scale import choose_scale, to_ticks, to_time, to_times
from .schedule import Schedule, ScheduledOperation
from .values import Label, Time

MachineTimes = Mapping[tuple[Label, Label], Time]


def is_plain(instance: Instance, objective: Objective) -> bool:
    """Whether a `Problem` holds all that matters."""
    return not find_objective(objective).summed and not any(f.binds for f in instance.features)


def check_due_dates(jobs: list[Job], objective: Objective, floor: Time | None) -> None:
    if find_objective(objective).dated and floor is None and all(j.due is None for j in jobs):
        raise InputError("no job has a due date. Add some, or use --objective makespan.")


class Encoding:
    """A plain instance under an objective, as a `Problem`, and the way back.

    Replanning adds `machine_ready`, by (factory, machine), and a `floor`: the value that the
    work already done has fixed.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective = "makespan",
        machine_ready: MachineTimes | None = None,
        floor: Time | None = None,
    ) -> None:
        assert is_plain(instance, objective), "a real shop needs a PlantEncoding"
        self.instance = instance
        self.objective, self.machine_ready, self.floor = objective, machine_ready, floor
        self.jobs = [job for job in instance.jobs if job.operations]
        dues = [job.due for job in self.jobs if job.due is not None]
        check_due_dates(self.jobs, objective, floor)

        kind, samples = _kinds(instance, self.jobs, machine_ready or {})
        steps = [step for job in self.jobs for step in job.operations]
        duration = time_table((s.duration for s in steps), samples)
        delivery = time_table((job.delivery for job in self.jobs), samples)
        release = np.array([job.release for job in self.jobs], dtype=float)
        ready = _ready_table(instance, samples, machine_ready or {})
        marks = np.array([*(dues if objective == "lateness" else ()), floor or 0], dtype=float)
        waits = max(release.max(initial=0), ready.max(initial=0)) + delivery.max(initial=0)
        horizon = duration.max(axis=0).sum() + waits
        self.scale = choose_scale(
            np.concatenate([duration.ravel(), delivery.ravel(), release, ready.ravel(), marks]),
            max(horizon, np.abs(marks).max()),
        )

        self.offset = 0
        tail = self._ticks(delivery)
        if objective == "lateness":
            tail = self._fold_due_dates(tail, int(horizon * self.scale) + len(steps), floor)
        machine_index = {label: index for index, label in enumerate(instance.machines)}
        allowed = [[job.may_use(factory) for job in self.jobs] for factory in samples]
        self.problem = Problem(
            first_op=np.cumsum([0, *(len(job.operations) for job in self.jobs)], dtype=np.int64),
            machine=np.array([machine_index[step.machine] for step in steps], dtype=np.int64),
            release=self._ticks(release),
            kind=kind,
            duration=self._ticks(duration),
            delivery=tail,
            allowed=np.array(allowed, dtype=np.bool_),
            machine_ready=self._ticks(ready),
            floor=0 if floor is None else max(0, round(floor * self.scale) + self.offset),
        )

    def value(self, ticks: int) -> Time:
        """A solution's value or a bound, as the user's makespan or lateness."""
        return to_time(int(ticks) - self.offset, self.scale)

    def schedule(self, solution: Solution) -> Schedule:
        ends = solution.start + self.problem.durations_under(solution.factory)
        times = zip(to_times(solution.start, self.scale), to_times(ends, self.scale), strict=True)
        factories = [self.instance.factories[index] for index in solution.factory.tolist()]
        operations = [
            ScheduledOperation(job.name, place, factory, step.machine, *next(times))
            for job, factory in zip(self.jobs, factories, strict=True)
            for place, step in enumerate(job.operations)
        ]
        last_ends = ends[self.problem.first_op[1:] - 1].tolist()
        completions = (
            end + round(job.delivery_from(factory) * self.scale)
            for end, job, factory in zip(last_ends, self.jobs, factories, strict=True)
        )
        return Schedule(operations, to_time(max(completions, default=0), self.scale), self.instance)

    def solution(self, schedule: Schedule) -> Solution:
        """A complete schedule's factories and orders, with every operation as early as can be."""
        problem = self.problem
        job_index = {str(job.name): index for index, job in enumerate(self.jobs)}
        factory_index = {str(label): index for index, label in enumerate(self.instance.factories)}
        factory = np.zeros(problem.jobs, dtype=np.int64)
        middle = np.zeros(problem.operations)
        for operation in schedule.operations:
            job = job_index[str(operation.job)]
            factory[job] = factory_index[str(operation.factory)]
            middle[problem.first_op[job] + operation.operation] = operation.start + operation.end
        # Noise must not put an operation ahead of its predecessor in the job.
        for job in range(problem.jobs):
            route = middle[problem.first_op[job] : problem.first_op[job + 1]]
            np.maximum.accumulate(route, out=route)
        return problem.left_shifted(factory, np.argsort(middle, kind="stable"))

    def _fold_due_dates(self, delivery: Ints, horizon: int, floor: Time | None) -> Ints:
        """Lateness + offset is a makespan in which each job has offset − due more to travel."""
        dated = np.array([job.due is not None for job in self.jobs], dtype=np.bool_)
        due = self._ticks(np.array([job.due or 0 for job in self.jobs], dtype=float))
        self.offset = int(due[dated].max()) if dated.any() else -round((floor or 0) * self.scale)
        if not dated.all():
            self.offset += horizon  # So that a job without a due date never decides the value.
        return np.where(dated, delivery + self.offset - due, 0)

    def _ticks(self, times: NDArray[np.float64]) -> Ints:
        return to_ticks(times, self.scale)


def _kinds(instance: Instance, jobs: list[Job], ready: MachineTimes) -> tuple[Ints, list[Label]]:
    particular = [job for job in jobs if job.names_factories]
    waits: dict[Label, set[tuple[Label, Time]]] = {label: set() for label in instance.factories}
    for (factory, machine), time in ready.items():
        if time > 0:
            waits[factory].add((machine, time))

    def terms(factory: Label) -> object:
        by_job = tuple(
            (job.delivery_from(factory), *(step.duration_in(factory) for step in job.operations))
            if job.may_use(factory)
            else None
            for job in particular
        )
        return by_job, frozenset(waits[factory])

    return group_factories(instance, terms, instance.operation_count)


def group_factories(
    instance: Instance, terms: Callable[[Label], object], durations: int
) -> tuple[Ints, list[Label]]:
    """Factories with equal terms are alike. Gives each one's kind, and one factory of each kind."""
    kinds: dict[object, int] = {}
    kind: list[int] = []
    samples: list[Label] = []
    for factory in instance.factories:
        kind.append(kinds.setdefault(terms(factory), len(kinds)))
        if len(kinds) > len(samples):
            samples.append(factory)
        if len(kinds) * durations > MAX_DURATION_CELLS:
            raise InputError(
                f"operations × unlike factories is past the limit of {MAX_DURATION_CELLS:,}."
            )
    return np.array(kind, dtype=np.int64), samples


def time_table(
    times: Iterable[Time | Mapping[Label, Time]], factories: list[Label], absent: int = 0
) -> NDArray[np.float64]:
    """A row for each factory."""
    given = list(times)
    table = np.empty((len(factories), len(given)))
    for row, factory in zip(table, factories, strict=True):
        row[:] = [t if isinstance(t, (int, float)) else t.get(factory, absent) for t in given]
    return table


def _ready_table(
    instance: Instance, factories: list[Label], ready: MachineTimes
) -> NDArray[np.float64]:
    if not ready:
        return np.zeros((len(factories), len(instance.machines)))
    rows = [[ready.get((factory, m), 0) for m in instance.machines] for factory in factories]
    return np.array(rows, dtype=float)
