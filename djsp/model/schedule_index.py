"""A schedule indexed by job, machine and resource, with the instance's terms for each row.

The pictures, the readers, the evaluation and replanning share it. The validator has its own.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, cached_property
from operator import is_, itemgetter
from typing import Any, NamedTuple, TypeAlias

from .calendars import Calendar
from .completion import completions
from .instance import Instance
from .job import Job
from .machine import Machine, Resource
from .operation import Operation
from .schedule import Breakdown, OperationKey, PlanState, Schedule, ScheduledOperation
from .values import Frozen, Label, Time, tidy
from .working_hours import ALWAYS_OPEN, Slack, Span, WorkingHours

MachineKey: TypeAlias = tuple[Label, Label]
"""It names one machine: the factory, and the machine as a schedule has it, such as mill#2."""
UnitKey: TypeAlias = tuple[Label, Label]
"""It names one of a resource's `count`: the factory, and the unit, such as welder#2."""

RESOURCE = "resource:"
"""A breakdown has this before the name of a unit, if a machine has the same name."""
AS_RUN = " (as run)"
"""This ends the family of an operation that began before its changeover could have been done."""


class Labels(dict[Label, Label]):
    """These are the labels of one kind, by their text, since a CSV cannot tell 7 from "7".

    Call it with a label for the instance's spelling. One that it lacks keeps the first one met.
    """

    def __init__(self, labels: Iterable[Label]) -> None:
        super().__init__((str(label), label) for label in labels)

    def __missing__(self, label: Label) -> Label:
        self[label] = spelling = self.setdefault(str(label), label)
        return spelling

    def __call__(self, label: Label) -> Label:
        return self[label]


class Changeover(NamedTuple):
    """A schedule gives a changeover no times, so it is put right before its operation."""

    start: Time
    end: Time
    duration: Time
    before: str | None
    after: str


def row_families(schedule: Schedule) -> Mapping[OperationKey, str]:
    """Return the families that a schedule states, else those that its shop's changeovers use."""
    instance = schedule.instance
    details = instance.machine_details if instance and not schedule.families else ()
    changing = {str(n) for m in details if m.changeovers for n in (m.name, *m.numbered_copies)}
    if instance is None or not changing:
        return schedule.families
    jobs = {str(job.name): job for job in instance.jobs}
    return {
        row[:2]: job.family_of(job.operations[row.operation])
        for row in schedule.operations
        if str(row.machine) in changing
        and (job := jobs.get(str(row.job)))
        and row.operation in range(len(job.operations))
    }


class ScheduleIndex:
    """This is a schedule's rows with the instance's own labels. They need not be valid.

    A row goes by its number in the schedule, and one that is given as None is skipped. Methods
    expect labels as `rows` has them: pass any other through `job_label` and its siblings.
    Without rows, the index still tells what the instance says of an operation or a machine.
    With a plan's `state`, its machines stop for their breakdowns, and the jobs that have left the
    order book still count as the work before. `families` has those jobs' families.
    """

    def __init__(
        self,
        instance: Instance,
        rows: Iterable[ScheduledOperation | None] = (),
        slack: Slack | None = None,
        state: PlanState | None = None,
        families: Mapping[OperationKey, str] | None = None,
        *,
        names_units: bool = False,
    ) -> None:
        """Where the schedule `names_units` throughout, a row that has none holds none."""
        self.instance, self._names_units = instance, names_units
        self.jobs: dict[Label, Job] = {job.name: job for job in instance.jobs}
        self.factories = frozenset(instance.factories)
        self.job_label = Labels(self.jobs)
        self.factory_label = Labels(instance.factories)
        self.machine_label = Labels(instance.machines)
        self.resource_label = Labels(resource.name for resource in instance.resources)
        self.resource_name = cache(self._resource_name)
        """It names a unit's resource. A large plan asks that millions of times."""
        self.rows = {n: self.normalised(row) for n, row in enumerate(rows) if row is not None}
        self._slack = slack
        self._calendars: dict[tuple[frozenset[str], tuple[Span, ...]], WorkingHours] = {}
        self._hours: dict[tuple[Label, ...], WorkingHours] = {}
        self.families = {self.key(key): family for key, family in (families or {}).items()}
        self.state = state and self._normalised_state(state)
        self.breakdowns: dict[MachineKey, list[Breakdown]] = {}
        self.unit_breakdowns: dict[UnitKey, list[Breakdown]] = {}
        for breakdown in self.state.breakdowns if self.state else ():
            if (unit := self.unit_named(breakdown.machine)) is None:
                self.breakdowns.setdefault(breakdown[:2], []).append(breakdown)
            else:
                self.unit_breakdowns.setdefault((breakdown.factory, unit), []).append(breakdown)
        self._tables: dict[Label, Mapping[tuple[Label | None, Label], Time]] = {}

    @classmethod
    def of(cls, instance: Instance, schedule: Schedule) -> "ScheduleIndex":
        """Index a schedule with all that it remembers."""
        return cls(instance, schedule.operations, None, schedule.state, schedule.families)

    def key(self, key: OperationKey) -> OperationKey:
        """Return an operation's job and place, with the instance's own label."""
        return self.job_label(key[0]), key[1]

    def _normalised_state(self, state: PlanState) -> PlanState:
        return PlanState(
            state.now,
            frozenset(map(self.key, state.begun)),
            tuple(
                Breakdown(*self._machine_or_unit(self.factory_label(factory), machine), start, end)
                for factory, machine, start, end in state.breakdowns
            ),
            tuple(map(self.normalised, state.cancelled)),
            tuple(map(self.normalised, state.finished)),
            Frozen((self.key(key), time) for key, time in state.returns.items()),
            Frozen((self.key(key), time) for key, time in state.late_starts.items()),
            state.absences,
        )

    def _machine_or_unit(self, factory: Label, name: Label) -> MachineKey:
        unit = self.unit_named(name)
        return (factory, self.machine_label(name)) if unit is None else self.unit_key(factory, unit)

    def normalised(self, row: ScheduledOperation) -> ScheduledOperation:
        """Return a row with the instance's own labels."""
        job, place, factory, machine, start, end = row
        labels = self.job_label[job], self.factory_label[factory], self.machine_label[machine]
        # Equal is not enough: numpy's 7 equals Python's, and JSON cannot hold it.
        is_own = labels[0] is job and labels[1] is factory and labels[2] is machine
        if held := row.resources:
            held = tuple(map(self.resource_label.__getitem__, held))
            is_own = is_own and all(map(is_, held, row.resources))
        if is_own and type(row) is ScheduledOperation:
            return row
        return ScheduledOperation(labels[0], place, labels[1], labels[2], start, end, held)

    # What the instance says of a job, a machine or a resource.

    def operation(self, job: Label, place: int) -> Operation | None:
        """Return the operation at this place in a job's route, or None if there is none."""
        route = self.jobs[job].operations if job in self.jobs else ()
        return route[place] if 0 <= place < len(route) else None

    def lag_after(self, row: ScheduledOperation) -> Time:
        """Return how long the job must wait after this row."""
        operation = self.operation(row.job, row.operation)
        return 0 if operation is None else operation.wait

    def work_centre(self, machine: Label) -> Machine | None:
        """Return the group of identical machines, such as mill for mill#2, or None if unknown."""
        try:
            return self.instance.machine(machine)
        except KeyError:
            return None

    def work_centre_name(self, machine: Label) -> Label:
        centre = self.work_centre(machine)
        return machine if centre is None else centre.name

    def machines(self, factory: Label, name: Label) -> list[Label]:
        """Return the machines of a factory that a name may mean. It may have none."""
        return _copies(self.work_centre(name), factory, name)

    def machines_in(self, factory: Label) -> list[Label]:
        """Return a factory's machines in the instance's order, with identical ones together."""
        return [one for name in self.instance.machines for one in self.machines(factory, name)]

    def resource(self, unit: Label) -> Resource | None:
        """Return the resource of a unit, such as welder for welder#2, or None if it is unknown."""
        try:
            return self.instance.resource(unit)
        except KeyError:
            return None

    def _resource_name(self, unit: Label) -> Label:
        resource = self.resource(unit)
        return unit if resource is None else resource.name

    def units(self, factory: Label, name: Label) -> list[Label]:
        """Return the units of a factory's resource that a name may mean. It may have none."""
        return _copies(self.resource(name), factory, name)

    def units_in(self, factory: Label) -> list[Label]:
        """Return the units of all of a factory's resources, in the instance's order."""
        return [unit for one in self.instance.resources for unit in one.copies_in(factory)]

    def unit_named(self, name: Label) -> Label | None:
        """Return the unit or resource that a breakdown names, or None if it names a machine."""
        unit = self.resource_label(str(name).removeprefix(RESOURCE))
        return unit if self.resource(unit) and not self.work_centre(name) else None

    def machines_or_units(self, factory: Label, name: Label) -> list[MachineKey]:
        """Return all that a breakdown's name may mean, each as a breakdown would name it."""
        if (unit := self.unit_named(name)) is None:
            return [(factory, machine) for machine in self.machines(factory, name)]
        return [self.unit_key(factory, one) for one in self.units(factory, unit)]

    def unit_key(self, factory: Label, unit: Label) -> MachineKey:
        """Name a unit as a breakdown does, so that it can stand among machines."""
        return factory, f"{RESOURCE}{unit}" if self.work_centre(unit) else self.resource_label(unit)

    def held_by(self, row: ScheduledOperation) -> list[MachineKey]:
        """Return a row's machine and its units, as breakdowns name them."""
        return [row[2:4], *(self.unit_key(row.factory, unit) for unit in row.resources)]

    def choice(self, row: ScheduledOperation) -> Operation | None:
        """Return the choice that a row's machine and resources show, or None if none has them.

        A row without resources may have left them out. Where that leaves several choices, its
        length decides, and then the one that needs least.
        """
        step, centre = self.operation(row.job, row.operation), self.work_centre_name(row.machine)
        choices = [one for one in step.choices if one.machine == centre] if step else []
        if row.resources:
            held = self.needs(row)
            choices = [one for one in choices if one.needs == held]
        elif row.end > row.start and self._has_all_units(row):
            choices = [one for one in choices if not one.needs] or choices
        if len(choices) < 2 or step is None:
            return next(iter(choices), None)

        def misfit(choice: Operation) -> tuple[float, int]:
            hours = self.hours(row.factory, row.machine, choice.needs)
            work = hours.working_time(row.start, row.end)
            return round(abs(work - choice.duration_in(row.factory)), 6), len(choice.needs)

        usable = self.instance.usable_choices(step, row.factory)
        return min((one for one in choices if one in usable), key=misfit, default=choices[0])

    def _has_all_units(self, row: ScheduledOperation) -> bool:
        return self._names_units or (self.state is not None and row[:2] in self.state.begun)

    def needs(self, row: ScheduledOperation) -> Mapping[Label, int]:
        """Return how many of each resource a row holds: those it names, or else its choice's."""
        if row.resources:
            return Counter(map(self.resource_name, row.resources))
        choice = self.choice(row) if self.instance.resources and row.end > row.start else None
        return {} if choice is None else choice.needs

    def with_needed_units(self, row: ScheduledOperation) -> ScheduledOperation:
        """Return a row without the units of resources that none of its choices needs."""
        if not row.resources or (step := self.operation(*row[:2])) is None:
            return row
        needed = {name for choice in step.choices for name in choice.needs}
        units = [unit for unit in row.resources if self.resource_name(unit) in needed]
        return row if len(units) == len(row.resources) else row._replace(resources=units)

    # Working hours.

    def hours(
        self, factory: Label, machine: Label, resources: Iterable[Label] = ()
    ) -> WorkingHours:
        """Return the hours in which a machine and any resources are open, and not broken down."""
        if (key := (factory, machine, *resources)) not in self._hours:
            names = self._calendar_names(factory, machine, key[2:])
            down = [*self.breakdowns.get((factory, machine), ())]
            down += [b for unit in key[2:] for b in self.unit_breakdowns.get((factory, unit), ())]
            self._hours[key] = self._open_together(names, tuple(one[2:] for one in down))
        return self._hours[key]

    def row_hours(self, row: ScheduledOperation) -> WorkingHours:
        """Return the hours in which a row's work advances."""
        if self.instance.resources and (self.instance.calendars or self.unit_breakdowns):
            # Rows seldom hold the same units, but often the same resources.
            held = row.resources if self.unit_breakdowns else ()
            names = dict.fromkeys(map(self.resource_name, row.resources))
            return self.hours(row.factory, row.machine, held or names or self.needs(row))
        return self.hours(row.factory, row.machine)

    def open_hours(
        self, factory: Label, machine: Label, resources: Iterable[Label] = ()
    ) -> WorkingHours:
        """Return a machine's hours by its calendar, and those of any resources that it works with.

        One that the factory lacks never closes.
        """
        return self._open_together(self._calendar_names(factory, machine, resources))

    def unit_hours(self, factory: Label, unit: Label) -> WorkingHours:
        """Return the hours in which a resource or one of its units is open, and not down."""
        down = tuple(one[2:] for one in self.unit_breakdowns.get((factory, unit), ()))
        return self._open_together(self._calendar_names(factory, None, [unit]), down)

    def _open_together(self, names: frozenset[str], down: tuple[Span, ...] = ()) -> WorkingHours:
        """Equal hours are one object, so that callers can group by them."""
        if not (names or down):
            return ALWAYS_OPEN
        if (key := (names, down)) not in self._calendars:
            calendars = [self.instance.calendars[name] for name in names]
            calendars += [Calendar(closed=down)] if down else []
            self._calendars[key] = WorkingHours(calendars, self.instance.clock, self._slack)
        return self._calendars[key]

    def _calendar_names(
        self, factory: Label, machine: Label | None, resources: Iterable[Label]
    ) -> frozenset[str]:
        if not self.instance.calendars:
            return frozenset()
        known = filter(None, map(self.resource, set(map(self.resource_name, resources))))
        held: list[Label | Resource] = [one for one in known if one.count_in(factory)]
        if machine is not None and self.machines(factory, machine):
            held.append(machine)
        names = (self.instance.calendar_of(one, factory) for one in held)
        return frozenset(name for name in names if name is not None)

    def working_time(self, row: ScheduledOperation) -> Time:
        """Return a row's length without its pauses."""
        return tidy(self.row_hours(row).working_time(row.start, row.end))

    # The rows by job.

    @cached_property
    def routes(self) -> dict[Label, list[int]]:
        """These are each job's rows, in the order of its route."""
        return self._grouped(itemgetter(0), itemgetter(1))

    @cached_property
    def numbers(self) -> dict[tuple[Label, int], int]:
        """These are the rows' numbers, by job and place in the route."""
        return {row[:2]: number for number, row in self.rows.items()}

    @cached_property
    def schedule(self) -> Schedule:
        return Schedule(list(self.rows.values()), instance=self.instance)

    @cached_property
    def completions(self) -> dict[Label, Time]:
        return completions(self.instance, self.schedule)

    def row_of(self, job: Label, place: int) -> ScheduledOperation | None:
        return self.rows[self.numbers[job, place]] if (job, place) in self.numbers else None

    def route(self, job: Label) -> list[ScheduledOperation]:
        return [self.rows[number] for number in self.routes.get(job, ())]

    def factory_of(self, job: Label) -> Label | None:
        """Return the factory in which a job ends, or None if it has no row."""
        return self.rows[self.routes[job][-1]].factory if job in self.routes else None

    def parts_of(self, job: Job) -> Iterator[tuple[Time, Label]]:
        """Yield the completion and the name of each job that this one comes after."""
        return ((self.completions[part], part) for part in job.after if part in self.completions)

    # The rows by machine.

    @cached_property
    def queues(self) -> dict[MachineKey, list[int]]:
        """These are each machine's rows, in the order of their starts."""
        return self._grouped(itemgetter(2, 3), itemgetter(4, 5))

    def _grouped(
        self, key: Callable[[Any], Any], order: Callable[[Any], Any]
    ) -> dict[Any, list[int]]:
        groups = defaultdict(list)
        rank = dict(zip(self.rows, map(order, self.rows.values()), strict=True))
        for number, group in zip(self.rows, map(key, self.rows.values()), strict=True):
            groups[group].append(number)
        return {group: sorted(numbers, key=rank.__getitem__) for group, numbers in groups.items()}

    @cached_property
    def machine_predecessor(self) -> dict[int, int | None]:
        """For each row that occupies a machine, this is the row that did so before it."""
        previous: dict[int, int | None] = {}
        for queue in self.queues.values():
            occupying = [n for n in queue if self.rows[n].end > self.rows[n].start]
            previous.update(zip(occupying, [None, *occupying], strict=False))
        return previous

    @cached_property
    def changeovers(self) -> dict[int, Changeover]:
        """These are the changeovers, by the row that each prepares."""
        rows = (
            n for key, queue in self.queues.items() if self._changeover_times(key[1]) for n in queue
        )
        return {number: found for number in rows if (found := self.changeover(number))}

    def machine_free(self, number: int) -> Time:
        """Return when a row's machine is done with the work before it."""
        before = self.work_before(number)
        return 0 if before is None else before.end

    def work_before(self, number: int) -> ScheduledOperation | None:
        """Return the row's predecessor on its machine, whose job may have left the order book."""
        before = self.machine_predecessor.get(number)
        return self._departed_before.get(number) or (None if before is None else self.rows[before])

    @cached_property
    def _departed_before(self) -> dict[int, ScheduledOperation]:
        departed = [*self.state.cancelled, *self.state.finished] if self.state else []
        found = {}
        for row in sorted((row for row in departed if row.end > row.start), key=lambda r: r.end):
            queue = self.queues.get(row[2:4], [])
            later = queue[bisect_left(queue, row.start, key=lambda n: self.rows[n].start) :]
            if (number := next((n for n in later if n in self.machine_predecessor), -1)) >= 0:
                found[number] = row
        return found

    def machine_ready(self, number: int, since: Time = 0) -> Time:
        """Return when a row's machine could be done with a changeover that starts `since` then."""
        row, free = self.rows[number], self.machine_free(number)
        if not (duration := self._changeover_for(number)[0]):
            return free
        return self.hours(row.factory, row.machine).end_of(duration, max(free, since))

    def earliest_end(self, number: int, ready: Time) -> Time:
        """Return when a row would end if nothing but closed time held it after `ready`."""
        row = self.rows[number]
        pause = (operation := self.operation(row.job, row.operation)) is None or operation.pause
        return self.row_hours(row).end_of(self.working_time(row), ready, pause)

    def changeover(self, number: int) -> Changeover | None:
        """Return the changeover that prepares a row, if it needs one."""
        duration, last, family = self._changeover_for(number)
        if not duration:
            return None
        row = self.rows[number]
        hours = self.hours(row.factory, row.machine)
        # In an invalid schedule there may be too little room for it.
        start = min(max(hours.start_of(duration, row.start), self.machine_free(number)), row.start)
        end = min(hours.end_of(duration, start), row.start)
        return Changeover(start, end, duration, last and last.removesuffix(AS_RUN), family)

    def _changeover_for(self, number: int) -> tuple[Time, str | None, str]:
        """Return its duration, and the families before and after it."""
        row = self.rows[number]
        if not (times := self._changeover_times(row.machine)) or row.end <= row.start:
            return 0, None, ""
        before, family = self.work_before(number), self.family(row)
        last = None if before is None else self.family(before)
        return times.get((last, family), 0), last, family

    def _changeover_times(self, machine: Label) -> Mapping[tuple[Label | None, Label], Time]:
        if machine not in self._tables:
            centre = self.work_centre(machine)
            self._tables[machine] = dict(centre.changeovers) if centre else {}
        return self._tables[machine]

    def family(self, row: ScheduledOperation) -> str:
        """Return a row's family. Only the plan can tell that of a job which has left the book."""
        operation = self.operation(row.job, row.operation)
        if operation is None:
            return self.families.get(row[:2], str(row.job))
        return self.jobs[row.job].family_of(operation)

    # The rows by unit. A unit goes by the name that the rows give it.

    @cached_property
    def unit_queues(self) -> dict[UnitKey, list[int]]:
        """These are the rows that name each unit, in the order of their starts."""
        queues: dict[UnitKey, list[int]] = defaultdict(list)
        holding = [number for number, row in self.rows.items() if row.resources]
        for number in sorted(holding, key=lambda number: self.rows[number][4:]):
            row = self.rows[number]
            for unit in row.resources:
                queues[row.factory, unit].append(number)
        return dict(queues)

    @cached_property
    def unit_predecessors(self) -> dict[int, dict[Label, int | None]]:
        """For each row that holds units, these are the rows that held each of them before it."""
        previous: dict[int, dict[Label, int | None]] = defaultdict(dict)
        for (_, unit), queue in self.unit_queues.items():
            holding = [n for n in queue if self.rows[n].end > self.rows[n].start]
            for number, before in zip(holding, [None, *holding], strict=False):
                previous[number][unit] = before
        return dict(previous)


def _copies(resource: Resource | None, factory: Label, name: Label) -> list[Label]:
    """Return those of a factory's identical machines or units that a name may mean."""
    if resource is None:
        return []
    copies, text = resource.copies_in(factory), str(name)
    # A factory's only mill is also its first, where another factory has several.
    if text == str(resource.name) or (len(copies) == 1 and text == f"{resource.name}#1"):
        return list(copies)
    return [text] if text in copies else []
