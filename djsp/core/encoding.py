"""Translate between the user's labels and units of time and the solvers' integers."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from copy import copy
from functools import cache, cached_property
from itertools import repeat
from operator import attrgetter
from typing import NamedTuple, TypeAlias

import numpy as np

from ..model import (
    InputError,
    Instance,
    Job,
    Label,
    Objective,
    Resource,
    Schedule,
    ScheduledOperation,
    Time,
)
from ..model.collecting import collector_paused
from ..model.features import Feature
from ..model.job import assembly_order
from ..model.limits import MAX_COPIES, MAX_DURATION_CELLS
from ..model.objectives import check_due_dates, find_objective
from ..model.operation import Duration
from ..model.scale import choose_scale, last_ticks, to_ticks, to_time, to_times
from ..model.support import JOB_SHOP
from ..model.working_time import WorkingTime, calendar_scale
from .families import Families
from .horizon import with_horizon
from .problem import ABSENT, NO_DUE, UNUSED, Arcs, Bools, Floats, Ints, Problem, Solution
from .timing import left_shifted
from .units import Units, allocate

MachineName: TypeAlias = tuple[Label, Label]
"""A factory, and one of its machines, or a unit of another resource, as a schedule names it."""

_NUMBER = (int, float)
_NO_CHANGEOVERS = np.zeros((2, 2), dtype=np.int64)


class _Routes(NamedTuple):
    """The operations and their modes as a `Problem` has them, but in the user's unit of time."""

    first_op: Ints
    release: Floats
    wait: Floats
    max_wait: Floats
    """This is negative where there is no limit."""
    pause: Bools
    first_mode: Ints
    occupies: Ints
    demand: Ints
    family: Ints
    duration: Floats


class Encoding:
    """An instance under an objective as a `Problem`, and the way back.

    Replanning adds the state in which the work so far has left the shop: when machines are
    `ready`, their `last_family`, when other resources are free (`resource_ready`), by job the
    `latest_start` of its first operation, and as `objective_offset` the value of the jobs that are
    done.
    """

    def __init__(
        self,
        instance: Instance,
        objective: Objective = "makespan",
        ready: Mapping[MachineName, Time] | None = None,
        last_family: Mapping[MachineName, str] | None = None,
        objective_offset: Time | None = None,
        resource_ready: Mapping[MachineName, Time] | None = None,
        latest_start: Mapping[Label, Time] | None = None,
    ) -> None:
        self.instance, self.objective = instance, objective
        self.jobs = [job for job in instance.jobs if job.operations]
        if objective_offset is None:
            check_due_dates(self.jobs, objective)
        self._ready, self._last_family = ready or {}, last_family or {}
        self._resource_ready, self._latest_start = resource_ready or {}, latest_start or {}
        self._resources = instance.resources if Feature.RESOURCES in instance.features else ()
        self._steps = [step for job in self.jobs for step in job.operations]
        self._modes = self._steps
        if Feature.CHOICES in instance.features:
            self._modes = [choice for step in self._steps for choice in step.choices]
        self._factory_index = {str(label): n for n, label in enumerate(instance.factories)}
        self._centre_index = {label: n for n, label in enumerate(instance.machines)}
        self._resource_index = {
            one.name: n for n, one in enumerate(self._resources, len(instance.machines))
        }
        self._families = Families(instance.machine_details)
        self.problem = with_horizon(self._problem(objective_offset))

    def under(self, objective: Objective) -> "Encoding":
        """The same shop under another objective. The instance is not gone through again."""
        check_due_dates(self.jobs, objective)
        other = copy(self)
        other.objective = objective
        other.problem = with_horizon(other._problem(None))
        return other

    def value(self, ticks: int) -> Time:
        """A solution's value or a bound, in the user's terms."""
        return to_time(int(ticks), self.value_scale)

    def machine_names(self, machines: Ints) -> list[MachineName]:
        """The names of some machines, or of some units of other resources."""
        used, which = np.unique(machines, return_inverse=True)
        factory, centre = self.problem.locate(used)
        number = used - self.problem.first_machine[factory, centre]
        copies, factories = cache(self._copies), self.instance.factories
        places = zip(factory.tolist(), centre.tolist(), number.tolist(), strict=True)
        names = [(factories[f], copies(f, c)[n]) for f, c, n in places]
        return [names[index] for index in which.tolist()]

    def machine_number(self, factory: Label, machine: Label) -> int:
        """The number of a machine that the shop has, from its name in a schedule."""
        return self._number(self.problem.first_machine, factory, machine)

    def unit_number(self, factory: Label, unit: Label) -> int:
        """The same for a unit of another resource, such as welder#2."""
        return self._number(self.problem.first_machine, factory, unit, is_machine=False)

    @collector_paused()
    def schedule(self, solution: Solution, units: Units | None = None) -> Schedule:
        """The solution in the user's terms. The `units` of resources are chosen if not given."""
        steps = ((job.name, place) for job in self.jobs for place in range(len(job.operations)))
        times = to_times(solution.start, self.scale), to_times(solution.end, self.scale)
        held: Iterable[list[Label]] = repeat([], self.problem.operations)
        if self._resources:
            units = allocate(self.problem, solution) if units is None else units
            names = iter(self.machine_names(_ints([unit for some in units for unit in some])))
            held = [[next(names)[1] for _ in some] for some in units]
        rows = zip(steps, self.machine_names(solution.machine), *times, held, strict=True)
        operations = [
            ScheduledOperation(job, place, factory, machine, start, end, resources)
            for (job, place), (factory, machine), start, end, resources in rows
        ]
        return Schedule(operations, to_time(solution.rank.finish, self.scale), self.instance)

    def solution(self, schedule: Schedule) -> Solution:
        """A valid schedule's machines and sequences, with every operation as early as can be.

        The rows must say which of several identical machines they are on, and which units of other
        resources they hold.
        """
        problem, machine_number = self.problem, cache(self.machine_number)
        first_op = dict(zip((str(job.name) for job in self.jobs), problem.first_op, strict=False))
        rows = schedule.operations
        ops = [first_op[str(row.job)] + row.operation for row in rows]
        machine, middle = np.zeros(problem.operations, np.int64), np.zeros(problem.operations)
        machine[ops] = [machine_number(row.factory, row.machine) for row in rows]
        middle[ops] = [row.start + row.end for row in rows]
        # Rounding noise must not put an operation ahead of one that it follows.
        order = problem.order_by(middle)
        factory, mode = problem.assignment(machine)
        if not self._resources:
            return left_shifted(problem, factory, mode, machine, order)
        held = [row for _, row in sorted(zip(ops, rows, strict=True))]
        units = [[self.unit_number(row.factory, unit) for unit in row.resources] for row in held]
        mode = _ints([self._mode_of(op, row) for op, row in enumerate(held)])
        return left_shifted(problem, factory, mode, machine, order, units)

    def _mode_of(self, op: int, row: ScheduledOperation) -> int:
        """The mode with a row's machine and resources, or else one there that takes no time."""
        instance, kind = self.instance, self.problem.kind[self._factory_index[str(row.factory)]]
        centre = instance.machine(row.machine).name
        needs = Counter(instance.resource(unit).name for unit in row.resources)
        durations = self.problem.duration[kind]

        def misfit(mode: int) -> tuple[bool, ...]:
            choice, duration = self._modes[mode], durations[mode]
            unusable = choice.machine != centre or duration == ABSENT
            other_needs = duration != 0 and choice.needs != needs
            return unusable, other_needs, (duration == 0) != (row.end == row.start)

        return min(self.problem.modes_of(op), key=misfit)

    def _problem(self, objective_offset: Time | None) -> Problem:
        instance, jobs, measure = self.instance, self.jobs, find_objective(self.objective)
        kind, samples = self._kinds
        count = self._counts(kind, samples)
        calendar_names, calendar = self._calendars(samples)
        calendars = [instance.calendars[name] for name in calendar_names]
        routes = self._routes
        first_op, release = routes.first_op, routes.release
        wait, duration = routes.wait, routes.duration
        ready, last_family = self._machine_states(count[kind])
        changeovers = self._families.tables()
        delivery = time_table((job.delivery for job in jobs), samples)
        due_dates = list(map(measure.due_date, jobs))
        due = _floats([date or 0 for date in due_dates])
        has_due = np.array([date is not None for date in due_dates], dtype=np.bool_)

        changeover_times = np.concatenate([[0], *(t[t > 0] for t in changeovers.values())])
        closed = _floats([time for one in calendars for period in one.closed for time in period])
        # Under the makespan, due dates only rank equal schedules, and need not be whole.
        marks = np.append(due * measure.dated, 0 if measure.summed else objective_offset or 0)
        longest = np.maximum.reduceat(duration.max(axis=0), routes.first_mode[:-1])
        length = longest.sum() + wait.sum() + delivery.max(initial=0) + changeover_times.max()
        total = max(length + max(release.max(initial=0), ready.max(initial=0)), np.abs(marks).max())
        times = [duration.ravel(), delivery.ravel(), wait, release, ready, marks, closed]
        times.append(routes.max_wait[routes.max_wait > 0])
        # The times of day are made whole first, so that no period's length is ever rounded.
        base = math.lcm(*(calendar_scale(one, instance.clock) for one in calendars))
        scale = base * choose_scale(np.concatenate([*times, changeover_times]) * base, total * base)
        weight = _floats([job.weight if measure.summed else 1 for job in jobs])
        weight_scale = choose_scale(weight, weight.sum(), "weights")
        self.scale, self.value_scale = scale, weight_scale * (scale if measure.in_time else 1)

        due = due * scale if measure.dated else np.floor(np.round(due * scale, 3))
        due_ticks = np.where(has_due, to_ticks(due.clip(-NO_DUE // 8, NO_DUE // 8), 1), NO_DUE)
        if objective_offset is not None:
            offset = round(objective_offset * self.value_scale)
        else:  # No completion is before time 0.
            offset = -int(due_ticks.min()) if measure.dated and not measure.summed else 0
        lag = to_ticks(wait, scale)
        longest_wait = to_ticks(routes.max_wait.clip(max=NO_DUE // 8 / scale), scale)
        to_completion = to_ticks(delivery, scale) + lag[first_op[1:] - 1]
        allowed = [[j.factories is None or f in j.factories for j in jobs] for f in samples]
        assembled = Feature.ASSEMBLIES in instance.features
        return Problem(
            objective=self.objective,
            objective_offset=offset,
            horizon=0,
            kind=kind,
            first_op=first_op,
            due=due_ticks,
            deadline=self._deadlines(scale),
            weight=to_ticks(weight, weight_scale),
            allowed=np.array(allowed, dtype=np.bool_),
            delivery=to_completion,
            arcs=self._arcs(first_op, lag, to_completion),
            job_order=_ints(assembly_order(jobs) if assembled else range(len(jobs))),
            permutation=instance.permutation,
            release=to_ticks(release, scale),
            pause=routes.pause,
            max_wait=np.where(routes.max_wait < 0, NO_DUE, longest_wait),
            latest_start=self._latest_starts(first_op, scale),
            first_mode=routes.first_mode,
            occupies=routes.occupies,
            demand=routes.demand,
            family=routes.family,
            duration=to_ticks(duration, scale).clip(min=ABSENT),
            count=count,
            calendar=calendar,
            calendars=(
                WorkingTime(),
                *(WorkingTime.of(c, instance.clock, scale) for c in calendars),
            ),
            joint_calendar={},
            changeovers=tuple(
                to_ticks(changeovers[name], scale) if name in changeovers else _NO_CHANGEOVERS
                for name in [*instance.machines, *self._resources]
            ),
            ready=to_ticks(ready, scale),
            last_family=last_family,
        )

    @cached_property
    def _routes(self) -> _Routes:
        jobs, first_mode = self.jobs, np.arange(len(self._steps) + 1)
        if self._modes is not self._steps:
            first_mode = _offsets(len(step.choices) for step in self._steps)
        first_op = _offsets(len(job.operations) for job in jobs)
        release = np.repeat(_floats([job.release for job in jobs]), np.diff(first_op))
        return _Routes(
            first_op,
            np.maximum(release, self._by_operation("release", Feature.STEP_RELEASES, 0)),
            self._by_operation("wait", Feature.WAITS, 0),
            self._longest_waits(first_op),
            self._by_operation("pause", Feature.NO_PAUSE, 1) > 0,
            first_mode,
            *self._occupation(),
            self._families.of_modes(jobs, len(self._modes)),
            time_table((mode.duration for mode in self._modes), self._kinds[1], ABSENT),
        )

    def _occupation(self) -> tuple[Ints, Ints]:
        """By mode: the resources that it holds, its work centre first, and how many of each."""
        modes = self._modes
        width = 1 + max(len(mode.needs) for mode in modes) if self._resources else 1
        occupies = np.full((len(modes), width), UNUSED)
        demand = np.zeros_like(occupies)
        occupies[:, 0], demand[:, 0] = [self._centre_index[mode.machine] for mode in modes], 1
        needs = [
            (row, column, self._resource_index[name], mode.needs[name])
            for row, mode in enumerate(modes if self._resources else ())
            for column, name in enumerate(mode.needs, 1)
        ]
        row, column, resource, need = _ints(needs).reshape(-1, 4).T
        occupies[row, column], demand[row, column] = resource, need
        return occupies, demand

    def _longest_waits(self, first_op: Ints) -> Floats:
        longest = np.full(len(self._steps), -1.0)
        if Feature.LONGEST_WAITS in self.instance.features:
            longest[:] = [-1 if step.max_wait is None else step.max_wait for step in self._steps]
            longest[first_op[1:] - 1] = -1  # No operation follows a job's last.
        return longest

    def _by_operation(self, field: str, feature: Feature, usual: float) -> Floats:
        if feature not in self.instance.features:
            return np.full(len(self._steps), usual, dtype=np.float64)
        return _floats(list(map(attrgetter(field), self._steps)))

    def _deadlines(self, scale: int) -> Ints:
        if Feature.DEADLINES not in self.instance.features:
            return np.full(len(self.jobs), NO_DUE)
        return _latest_ticks([job.deadline for job in self.jobs], scale)

    def _latest_starts(self, first_op: Ints, scale: int) -> Ints:
        latest = np.full(len(self._steps), NO_DUE)
        if given := self._latest_start:
            latest[first_op[:-1]] = _latest_ticks([given.get(j.name) for j in self.jobs], scale)
        return latest

    def _arcs(self, first_op: Ints, lag: Ints, to_completion: Ints) -> Arcs:
        """`lag` is by operation. A part's arcs carry its delivery time, which is by kind."""
        last_op, index = first_op[1:] - 1, {job.name: n for n, job in enumerate(self.jobs)}
        needs = [(index[part], n) for n, job in enumerate(self.jobs) for part in job.after]
        part, assembly = _ints(needs).reshape(-1, 2).T
        in_route = np.delete(np.arange(len(lag)), last_op)
        route_lag = np.broadcast_to(lag[in_route], (len(to_completion), len(in_route)))
        if not needs:
            return Arcs(in_route, in_route + 1, route_lag)
        before = np.concatenate([in_route, last_op[part]])
        after = np.concatenate([in_route + 1, first_op[assembly]])
        order = np.argsort(before, kind="stable")
        lags = np.hstack([route_lag, to_completion[:, part]])
        return Arcs(before[order], after[order], lags[:, order])

    @cached_property
    def _kinds(self) -> tuple[Ints, list[Label]]:
        """Each factory's kind, and one factory of each kind."""
        kinds: dict[object, int] = {}
        kind: list[int] = []
        samples: list[Label] = []
        for factory in self.instance.factories:
            kind.append(kinds.setdefault(self._particulars(factory), len(kinds)))
            if len(kinds) > len(samples):
                samples.append(factory)
            if len(kinds) * len(self._modes) > MAX_DURATION_CELLS:
                raise InputError(
                    f"operations × unlike factories is past the limit of {MAX_DURATION_CELLS:,}."
                )
        return _ints(kind), samples

    def _particulars(self, factory: Label) -> object:
        """All that can differ between factories."""
        instance = self.instance
        named, durations, owner = self._stated_by_factory
        usable = np.array([job.may_use(factory) for job in named], dtype=np.bool_)
        stated = time_table(durations, [factory], ABSENT)[0, usable[owner]]
        delivery = time_table((job.delivery for job in named), [factory])[0, usable]
        jobs = usable.tobytes(), stated.tobytes(), delivery.tobytes()
        counts = tuple(
            one.count_in(factory) for one in (*instance.machine_details, *self._resources)
        )
        centres = self._centres if instance.calendars else ()
        calendars = tuple(instance.calendar_of(centre, factory) for centre in centres)
        return jobs, counts, calendars, frozenset(self._states_by_factory[factory])

    @cached_property
    def _stated_by_factory(self) -> tuple[list[Job], list[Duration], Ints]:
        """The jobs that name factories, the durations of their modes, and the job of each."""
        named = [job for job in self.jobs if job.names_factories]
        by_job = [[c.duration for step in job.operations for c in step.choices] for job in named]
        owner = np.repeat(np.arange(len(named)), _ints([len(one) for one in by_job]))
        return named, [duration for one in by_job for duration in one], owner

    @cached_property
    def _states_by_factory(self) -> defaultdict[Label, set[object]]:
        states: defaultdict[Label, set[object]] = defaultdict(set)
        for what, stated in enumerate([self._ready, self._last_family, self._resource_ready]):
            for (factory, machine), state in stated.items():
                if state:
                    states[factory].add((what, machine, state))
        return states

    @cached_property
    def _centres(self) -> list[Resource]:
        """The work centres, and then the other resources."""
        return [*map(self.instance.machine, self.instance.machines), *self._resources]

    def _counts(self, kind: Ints, samples: list[Label]) -> Ints:
        count = np.ones((len(samples), len(self._centres)), dtype=np.int64)
        for column, centre in enumerate(self._centres):
            if centre.count != 1:
                count[:, column] = [centre.count_in(factory) for factory in samples]
        is_job_shop = JOB_SHOP.covers(self.instance.features, self.objective)
        if not is_job_shop and count.sum(axis=1)[kind].sum() > MAX_COPIES:
            raise InputError(f"the factories are past the limit of {MAX_COPIES:,} machines in all.")
        return count

    def _calendars(self, samples: list[Label]) -> tuple[list[str], Ints]:
        """The names of those in use, and by kind and work centre an index that counts from 1."""
        instance = self.instance
        index: dict[str | None, int] = {None: 0}
        calendar = np.zeros((len(samples), len(self._centres)), dtype=np.int64)
        for row, factory in zip(calendar, samples if instance.calendars else (), strict=False):
            names = (instance.calendar_of(centre, factory) for centre in self._centres)
            row[:] = [index.setdefault(name, len(index)) for name in names]
        return [name for name in index if name is not None], calendar

    def _machine_states(self, counts: Ints) -> tuple[Floats, Ints]:
        """By machine: when it is ready, and its last family. `counts` are by factory and centre."""
        ready, last_family = np.zeros(counts.sum()), np.zeros(counts.sum(), dtype=np.int64)
        if self._ready or self._last_family or self._resource_ready:
            first_machine = np.cumsum(counts).reshape(counts.shape) - counts
            for name, time in self._ready.items():
                ready[self._number(first_machine, *name)] = time
            for name, time in self._resource_ready.items() if self._resources else ():
                ready[self._number(first_machine, *name, is_machine=False)] = time
            for name, family in self._last_family.items():
                row = self._families.row(self.instance.machine(name[1]).name, family)
                last_family[self._number(first_machine, *name)] = row
        return ready, last_family

    def _number(
        self, first_machine: Ints, factory: Label, name: Label, *, is_machine: bool = True
    ) -> int:
        group = (self.instance.machine if is_machine else self.instance.resource)(name).name
        column = (self._centre_index if is_machine else self._resource_index)[group]
        first = first_machine[self._factory_index[str(factory)], column]
        # The machines of a centre that has several are named mill#1, mill#2 and so on.
        return int(first) + int(str(name)[len(str(group)) + 1 :] or 1) - 1

    def _copies(self, factory: int, centre: int) -> tuple[Label, ...]:
        return self._centres[centre].copies_in(self.instance.factories[factory])


def time_table(
    times: Iterable[Time | Mapping[Label, Time]], factories: list[Label], absent: int = 0
) -> Floats:
    """Times that may differ by factory, as a row for each factory."""
    given = list(times)
    table = np.empty((len(factories), len(given)))
    if {*map(type, given)} <= set(_NUMBER):
        table[:] = _floats(given)
        return table
    for row, factory in zip(table, factories, strict=True):
        row[:] = [t if isinstance(t, _NUMBER) else t.get(factory, absent) for t in given]
    return table


def _latest_ticks(limits: list[Time | None], scale: int) -> Ints:
    """Return the last tick that keeps to each limit, or NO_DUE where there is none.

    Starts and completions lie on whole ticks, so a limit need not. None of them is before time 0.
    """
    ticks = np.full(len(limits), NO_DUE)
    stated = [n for n, limit in enumerate(limits) if limit is not None]
    ticks[stated] = last_ticks(_floats([limits[n] for n in stated]), scale).clip(-1, NO_DUE // 8)
    return ticks


def _offsets(lengths: Iterable[int]) -> Ints:
    return np.cumsum([0, *lengths], dtype=np.int64)


def _floats(values: object) -> Floats:
    return np.array(values, dtype=np.float64)


def _ints(values: object) -> Ints:
    return np.array(values, dtype=np.int64)
