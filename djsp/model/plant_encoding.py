"""Translate between a real shop as the user states it and the solvers' `Plant`."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .encoding import Encoding, MachineTimes, check_due_dates, group_factories, is_plain, time_table
from .errors import InputError
from .instance import Instance
from .job import Job
from .job_checks import assembly_order
from .limits import MAX_COPIES
from .objectives import Objective, find_objective
from .open_time import OpenTime, calendar_scale
from .plan_builder import left_shifted
from .plant import ABSENT, NO_DUE, Plan, Plant
from .plant_tables import Families, finished
from .problem import Ints
from .scale import choose_scale, to_ticks, to_time, to_times
from .schedule import Schedule, ScheduledOperation
from .values import Label, Time

MachineFamilies: TypeAlias = Mapping[tuple[Label, Label], str]
_Floats: TypeAlias = NDArray[np.float64]


class PlantEncoding:
    """Any instance under any objective, as a `Plant`, and the way back.

    Replanning adds `machine_ready` and `last_family`, by (factory, machine as a schedule names
    it), and a `floor`: the value of the jobs that are done.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective = "makespan",
        machine_ready: MachineTimes | None = None,
        floor: Time | None = None,
        last_family: MachineFamilies | None = None,
    ) -> None:
        self.instance, self.objective = instance, objective
        self.jobs = [job for job in instance.jobs if job.operations]
        check_due_dates(self.jobs, objective, floor)
        self._ready, self._last_family = machine_ready or {}, last_family or {}
        self._machines = [instance.machine(label) for label in instance.machines]
        if sum(m.count_in(f) for m in self._machines for f in instance.factories) > MAX_COPIES:
            raise InputError(f"the factories are past the limit of {MAX_COPIES:,} machines in all.")
        self._steps = [step for job in self.jobs for step in job.operations]
        self._choices = [choice for step in self._steps for choice in step.choices]
        self.problem = finished(self._plant(floor))

    def value(self, ticks: int) -> Time:
        """A plan's value or a bound, in the user's terms."""
        return to_time(int(ticks), self._value_scale)

    @cached_property
    def units(self) -> list[tuple[Label, Label]]:
        """Each unit's factory and machine, as a schedule names them."""
        factories = self.instance.factories
        return [(f, copy) for f in factories for m in self._machines for copy in m.copies_in(f)]

    def schedule(self, plan: Plan) -> Schedule:
        times = to_times(plan.start, self.scale), to_times(plan.end, self.scale)
        steps = ((job.name, place) for job in self.jobs for place in range(len(job.operations)))
        operations = [
            ScheduledOperation._make((*step, *self.units[unit], start, end))
            for step, unit, start, end in zip(steps, plan.unit.tolist(), *times, strict=True)
        ]
        return Schedule(operations, to_time(plan.rank.finish, self.scale), self.instance)

    def solution(self, schedule: Schedule) -> Plan:
        """A valid schedule's machines and orders, with every operation as early as can be.

        Its rows must name their copy of a like machine.
        """
        plant = self.problem
        jobs = {str(job.name): index for index, job in enumerate(self.jobs)}
        units = {(str(f), str(copy)): unit for unit, (f, copy) in enumerate(self.units)}
        unit, middle = np.zeros(plant.operations, dtype=np.int64), np.zeros(plant.operations)
        for row in schedule.operations:
            op = plant.first_op[jobs[str(row.job)]] + row.operation
            unit[op], middle[op] = units[str(row.factory), str(row.machine)], row.start + row.end
        # Noise must not put an operation ahead of one that it follows.
        for job in plant.assembly_order.tolist():
            route = middle[plant.first_op[job] : plant.first_op[job + 1]]
            lasts = [plant.first_op[part + 1] - 1 for part in plant.parts[job]]
            route[0] = middle[lasts].max(initial=route[0])
            np.maximum.accumulate(route, out=route)
        order = np.lexsort((np.argsort(plant.assembly_order)[plant.job], middle))
        factory, choice = plant.placed(unit)
        return left_shifted(plant, factory, choice, unit, order.tolist())

    def _plant(self, floor: Time | None) -> Plant:
        instance, jobs, steps = self.instance, self.jobs, self._steps
        kind, samples = group_factories(instance, self._terms, len(self._choices))
        index = {label: place for place, label in enumerate(instance.machines)}
        machine = np.array([index[choice.machine] for choice in self._choices], dtype=np.int64)
        families = Families(self._machines, jobs, self._last_family_by_machine())
        used = [[instance.calendar_of(m, f) for m in instance.machines] for f in samples]
        names = list(dict.fromkeys([None, *(name for row in used for name in row)]))
        calendars = [instance.calendars[name] for name in names if name is not None]

        duration = time_table((choice.duration for choice in self._choices), samples, ABSENT)
        delivery = time_table((job.delivery for job in jobs), samples)
        release = _floats([max(j.release, s.release) for j in jobs for s in j.operations])
        wait, due = _floats([step.wait for step in steps]), _floats([j.due or 0 for j in jobs])
        ready = _floats([self._ready.get(unit, 0) for unit in self.units])
        closed = _floats([time for one in calendars for period in one.closed for time in period])
        measure = find_objective(self.objective)
        marks = _floats([0 if measure.summed else floor or 0])
        first_choice = np.cumsum([0, *(len(step.choices) for step in steps)], dtype=np.int64)
        longest = np.maximum.reduceat(duration.max(axis=0), first_choice[:-1])
        lengths = [longest, wait, delivery.max(axis=0), families.times.max(keepdims=True)]
        moments = np.concatenate([release, ready, due, marks])
        # The times of day are made whole first, so that no period's length is ever rounded.
        base = math.lcm(*(calendar_scale(one, instance.clock) for one in calendars))
        times = [duration.ravel(), delivery.ravel(), wait, moments, closed, families.times]
        total = sum(one.sum() for one in lengths) + np.abs(moments).max()
        self.scale = base * choose_scale(np.concatenate(times) * base, total * base)

        weight = _floats([job.weight if measure.summed else 1 for job in jobs])
        weight_scale = choose_scale(weight, weight.sum(), "weights")
        self._value_scale = weight_scale * (self.scale if measure.in_time else 1)
        dated = np.array([job.due is not None for job in jobs], dtype=np.bool_)
        due_ticks = np.where(dated, to_ticks(due, self.scale), NO_DUE)
        if floor is not None:
            least = round(floor * self._value_scale)
        else:
            least = -int(due_ticks.min()) if measure.dated and not measure.summed else 0
        place = {job.name: index for index, job in enumerate(jobs)}
        return Plant(
            objective=self.objective,
            kind=kind,
            first_op=np.cumsum([0, *(len(job.operations) for job in jobs)], dtype=np.int64),
            due=due_ticks,
            weight=to_ticks(weight, weight_scale),
            parts=tuple(tuple(place[name] for name in job.after) for job in jobs),
            assembly_order=_ints(assembly_order(jobs)),
            allowed=np.array([[instance.allows(j, f) for j in jobs] for f in samples], np.bool_),
            delivery=to_ticks(delivery, self.scale),
            release=to_ticks(release, self.scale),
            wait=to_ticks(wait, self.scale),
            pause=np.array([step.pause for step in steps], dtype=np.bool_),
            first_choice=first_choice,
            machine=machine,
            family=families.by_choice,
            duration=np.where(duration == ABSENT, ABSENT, to_ticks(duration, self.scale)),
            changeovers=families.tables(self.scale),
            count=_ints([[m.count_in(f) for m in self._machines] for f in samples]),
            calendar=_ints([[names.index(name) for name in row] for row in used]),
            calendars=(
                OpenTime(),
                *(OpenTime.of(c, instance.clock, self.scale) for c in calendars),
            ),
            ready=to_ticks(ready, self.scale),
            last_family=_ints(
                [
                    families.row(instance.machine(unit[1]).name, self._last_family.get(unit))
                    for unit in self.units
                ]
            ),
            floor=least,
            horizon=0,
        )

    def _terms(self, factory: Label) -> object:
        jobs = tuple(
            (
                job.delivery_from(factory),
                *(
                    choice.duration_in(factory) if choice.runs_in(factory) else None
                    for step in job.operations
                    for choice in step.choices
                ),
            )
            if job.may_use(factory)
            else None
            for job in self._particular_jobs
        )
        machines = tuple(
            (
                self.instance.calendar_of(machine.name, factory),
                *(
                    (self._ready.get((factory, copy), 0), self._last_family.get((factory, copy)))
                    for copy in machine.copies_in(factory)
                ),
            )
            for machine in self._machines
        )
        return jobs, machines

    @cached_property
    def _particular_jobs(self) -> list[Job]:
        return [job for job in self.jobs if job.names_factories]

    def _last_family_by_machine(self) -> list[tuple[Label, str]]:
        return [
            (self.instance.machine(unit[1]).name, self._last_family[unit])
            for unit in self.units
            if unit in self._last_family
        ]


AnyEncoding: TypeAlias = Encoding | PlantEncoding


def encode(instance: Instance, objective: Objective = "makespan") -> AnyEncoding:
    """The leaner view where it holds all that matters."""
    return (Encoding if is_plain(instance, objective) else PlantEncoding)(instance, objective)


def _floats(values: object) -> _Floats:
    return np.array(values, dtype=np.float64)


def _ints(values: object) -> Ints:
    return np.array(values, dtype=np.int64)
