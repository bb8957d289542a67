"""Restate an instance as it was really run, so that the past is valid by the ordinary rules."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta

from ..model import (
    Calendar,
    Clock,
    DjspWarning,
    InputError,
    Instance,
    Job,
    Label,
    Machine,
    Operation,
    Schedule,
    ScheduledOperation,
    Shift,
    Time,
)
from ..model.features import Feature
from ..model.origin import cut_at_origin
from ..model.schedule import OperationKey
from ..model.schedule_index import AS_RUN, ScheduleIndex
from ..model.values import Frozen, tidy
from ..validation import Violation, find_violations
from ..validation.tolerance import Tolerance
from ..validation.wording import span
from .waits import with_step

Routes = Mapping[Label, Sequence[ScheduledOperation]]
"""These are some rows of each job, in order, with the instance's own labels."""

_Broken = list[tuple[OperationKey, str]]
"""Each operation that broke a rule stands here with the words for that."""

_WORTH_A_WARNING = ("interrupted", "before-release", "barred-factory", "wrong-resource")


def as_run(
    instance: Instance,
    past: Routes,
    returns: Mapping[OperationKey, Time] = Frozen(),
    quiet: Callable[[OperationKey], bool] = lambda _: False,
) -> Instance:
    """Return the instance in which each operation that has begun takes as long as it did.

    It has the machine and the resources that did it, and `returns` ends the waits for outside
    steps. A rule that it broke, such as a wait, a changeover or a resource's count, is lifted for
    it alone, with a warning unless that is old news and `quiet` says so. What cannot have
    happened, such as an overlap on a machine, stays a violation.
    """
    broken: _Broken = []
    instance = _with_returns(_with_overtime(instance, past, broken), past, returns)
    faults = faults_in(instance, past)
    instance = _with_real_work(instance, past, faults, broken)
    has_changeovers = any(machine.changeovers for machine in instance.machine_details)
    if faults and (has_changeovers or Feature.LONGEST_WAITS in instance.features):
        faults = faults_in(instance, needed_rows(instance, past))
        instance = _with_real_changeovers(instance, past, faults, broken)
        instance = _with_real_waits(instance, faults, broken)
    if news := [*{text: None for key, text in broken if not quiet(key)}]:
        more = f" It is one of {len(news):,} such cases." if news[1:] else ""
        _warn(f"work that has begun is taken as it ran, against the instance: {news[0]}{more}")
    return instance


def named(row: ScheduledOperation, instance: Instance) -> str:
    """Name a row as the validator's messages do: job A-17 operation 1 (10–15)."""
    return f"job {row.job} operation {row.operation} ({span(row.start, row.end, instance.clock)})"


def needed_rows(instance: Instance, past: Routes) -> Routes:
    """Return the rows without the units whose need the instance, as it was run, has waived."""
    if not any(row.resources for route in past.values() for row in route):
        return past
    needed = ScheduleIndex(instance).with_needed_units
    return {job: list(map(needed, route)) for job, route in past.items()}


def faults_in(instance: Instance, routes: Routes) -> list[Violation]:
    """Return the violations in part of a schedule. Deadlines are left to the check of the whole."""
    rows = [row for route in routes.values() for row in route]
    if not rows:
        return []
    shop, schedule = cut_at_origin(instance, Schedule(rows))
    # The validator would word a fault for each operation that the rows leave out.
    names = {row.job for row in rows}
    jobs = [
        replace(job, after=[part for part in job.after if part in names]) if job.after else job
        for job in shop.jobs
        if job.name in names
    ]
    found = find_violations(replace(shop, jobs=tuple(jobs)), schedule)
    return [fault for fault in found if fault.code not in ("missing-operation", "missed-deadline")]


def _with_returns(
    instance: Instance, past: Routes, returns: Mapping[OperationKey, Time]
) -> Instance:
    jobs = {job.name: job for job in instance.jobs} if returns else {}
    for (name, place), time in returns.items():
        if name not in jobs or place > len(past.get(name, ())):
            continue
        job, steps = jobs[name], list(jobs[name].operations)
        if place:
            wait = max(tidy(time - past[name][place - 1].end), 0)
            longest = steps[place - 1].max_wait
            longest = None if longest is None else max(longest, wait)
            steps[place - 1] = replace(steps[place - 1], wait=wait, max_wait=longest)
        jobs[name] = replace(job, operations=steps, release=job.release if place else max(time, 0))
    return replace(instance, jobs=tuple(jobs.values())) if returns else instance


def _with_overtime(instance: Instance, past: Routes, broken: _Broken) -> Instance:
    """Work that lies wholly in closed time opens its machine."""
    if not instance.calendars:
        return instance
    index, exceeds = ScheduleIndex(instance), Tolerance(instance).exceeds
    overtime: defaultdict[Label, dict[Label, list[ScheduledOperation]]] = defaultdict(dict)
    for row in (row for route in past.values() for row in route if row.start >= 0):
        work = index.hours(row.factory, row.machine).working_time(row.start, row.end)
        if exceeds(row.end, row.start) and not exceeds(work, 0):
            overtime[instance.machine(row.machine).name].setdefault(row.factory, []).append(row)
            text = f"{named(row, instance)} ran while machine {row.machine} was closed."
            broken.append((row[:2], text))
    if not overtime:
        return instance
    calendars = dict(instance.calendars)
    changed: dict[Label, Machine] = {}
    for label, by_factory in overtime.items():
        names = {f: name for f in instance.factories if (name := instance.calendar_of(label, f))}
        for factory, rows in by_factory.items():
            name = f"{names[factory]} with overtime on {factory}/{label}"
            calendars[name] = _opened(calendars[names[factory]], rows, instance.clock)
            names[factory] = name
        changed[label] = replace(instance.machine(label), calendar=names)
    return replace(instance, calendars=calendars, machine_details=_details(instance, changed))


def _opened(calendar: Calendar, rows: list[ScheduledOperation], clock: Clock | None) -> Calendar:
    closed: list[tuple[Time, Time]] = list(calendar.closed)  # type: ignore[arg-type]
    for row in rows:
        parts = ((start, min(end, row.start), max(start, row.end), end) for start, end in closed)
        closed = [span for a, b, c, d in parts for span in ((a, b), (c, d)) if span[0] < span[1]]
    if calendar.shifts is None or clock is None:
        return Calendar(None, closed)
    return Calendar([*calendar.shifts, *(s for row in rows for s in _shifts(row, clock))], closed)


def _shifts(row: ScheduledOperation, clock: Clock) -> Iterator[Shift]:
    """Yield shifts that cover the row, in whole seconds and a day at a time."""
    start, end = clock.moment(row.start).replace(microsecond=0), clock.moment(row.end)
    end += timedelta(microseconds=-end.microsecond % 10**6)
    if clock.moment(row.end).fold:  # A shift takes in an hour that is shown again only as a whole.
        end += timedelta(hours=1)
    while start < end:
        until = min(end, start + timedelta(days=1))
        yield Shift([start.date()], start.time(), until.time())
        start = until


def _with_real_work(
    instance: Instance, past: Routes, faults: Sequence[Violation], broken: _Broken
) -> Instance:
    index, tolerance = ScheduleIndex(instance), Tolerance(instance)
    broken += [(one.operations[0], one.message) for one in faults if one.code in _WORTH_A_WARNING]
    waived = _waived_needs(index, tolerance, past, broken) if faults else {}
    at_fault = {*waived, *(operation for fault in faults for operation in fault.operations)}
    # By its real length, a row that held nothing could pass for another choice that holds some.
    begun = (row for route in past.values() for row in route) if instance.resources else ()
    at_fault.update(row[:2] for row in begun if not row.resources and index.needs(row))
    jobs = {job.name: job for job in instance.jobs}
    for job in instance.jobs:
        if not (rows := past.get(job.name)):
            continue
        late = [
            part for part in job.after if not _is_complete(jobs[part], past, rows[0], tolerance)
        ]
        broken += [
            (rows[0][:2], f"job {job.name} began before job {part} was complete.") for part in late
        ]
        if not late and at_fault.isdisjoint(row[:2] for row in rows):
            continue
        steps = list(job.operations)
        for row, following in zip(rows, [*rows[1:], None], strict=True):
            if row[:2] in at_fault:
                step, machine = steps[row.operation], instance.machine(row.machine).name
                gap = step.wait if following is None else max(0, tidy(following.start - row.end))
                if tolerance.exceeds(step.wait, gap):
                    text = f"the wait after {named(row, instance)} was cut short."
                    broken.append(((job.name, row.operation + 1), text))
                needs = Counter(map(index.resource_name, row.resources))
                held = {name: n for name, n in needs.items() if name not in waived.get(row[:2], ())}
                steps[row.operation] = Operation(
                    machine,
                    max(0, index.hours(row.factory, row.machine, held).working_time(*row[4:])),
                    needs=held,
                    wait=min(step.wait, gap),
                    max_wait=step.max_wait,
                    family=step.family,
                )
        factory = rows[0].factory
        if not all(instance.usable_choices(step, factory) for step in steps):
            lacks = "not the machines and resources" if instance.resources else "no machine"
            raise InputError(
                f"job {job.name} has begun in factory {factory}, which has {lacks} for the rest "
                "of its route. Correct the factory, or the route."
            )
        jobs[job.name] = replace(
            job,
            operations=steps,
            release=max(0, min(job.release, rows[0].start)),
            factories=job.factories if instance.allows(job, factory) else [factory],
            after=[part for part in job.after if part not in late],
        )
    unchanged = all(jobs[job.name] is job for job in instance.jobs)
    return instance if unchanged else replace(instance, jobs=tuple(jobs.values()))


def _waived_needs(
    index: ScheduleIndex, tolerance: Tolerance, past: Routes, broken: _Broken
) -> dict[OperationKey, set[Label]]:
    """Return the resources that rows held against the rules: absent, unknown or busy ones.

    Of two rows that share a unit, the one that ends later holds it.
    """
    waived: defaultdict[OperationKey, set[Label]] = defaultdict(set)
    taken_by: dict[tuple[Label, Label], ScheduledOperation] = {}
    rows = (row for route in past.values() for row in route if row.resources)
    for row in sorted(rows, key=lambda row: -row.end):
        is_absent = row.end > 0 and not tolerance.exceeds(index.working_time(row), 0)
        for unit in row.resources:
            other = taken_by.get((row.factory, unit))
            if not index.units(row.factory, unit):
                fault = f"which factory {row.factory} does not have"
            elif is_absent:
                fault = "outside working time"
            elif other and tolerance.exceeds(row.end, other.start):
                fault = f"at the same time as {named(other, index.instance)}"
            else:
                taken_by[row.factory, unit] = row
                continue
            waived[row[:2]].add(index.resource_name(unit))
            text = f"{named(row, index.instance)} held {unit}, {fault}."
            broken += [(one[:2], text) for one in (row, other or row)]
    return waived


def _is_complete(part: Job, past: Routes, by: ScheduledOperation, tolerance: Tolerance) -> bool:
    rows = past.get(part.name, ())
    return len(rows) == len(part.operations) and not tolerance.exceeds(
        rows[-1].end + part.time_after(rows[-1].factory), by.start
    )


def _with_real_waits(instance: Instance, faults: Sequence[Violation], broken: _Broken) -> Instance:
    """A job that has waited too long has no longest wait there."""
    if not (too_long := [fault for fault in faults if fault.code == "waited-too-long"]):
        return instance
    jobs = {job.name: job for job in instance.jobs}
    for fault in too_long:
        broken.append((fault.operations[-1], fault.message))
        name, place = fault.operations[0]
        jobs[name] = with_step(jobs[name], place, max_wait=None)
    return replace(instance, jobs=tuple(jobs.values()))


def _with_real_changeovers(
    instance: Instance, past: Routes, faults: Sequence[Violation], broken: _Broken
) -> Instance:
    """Work that came too soon gets a family of its own: like the old one, but none leads to it."""
    short = [fault for fault in faults if fault.code == "short-changeover"]
    jobs = {job.name: job for job in instance.jobs}
    changed: dict[Label, Machine] = {}
    for fault in short:
        broken.append((fault.operations[-1], fault.message))
        name, place = fault.operations[-1]
        family = jobs[name].family_of(jobs[name].operations[place])
        twin = f"{family}{AS_RUN}"
        jobs[name] = with_step(jobs[name], place, family=twin)
        machine = instance.machine(past[name][place].machine)
        machine = changed.get(machine.name, machine)
        table = dict(machine.changeovers)
        table.update(((twin, to), t) for (of, to), t in machine.changeovers.items() if of == family)
        changed[machine.name] = replace(machine, changeovers=table)
    if not short:
        return instance
    return replace(instance, jobs=tuple(jobs.values()), machine_details=_details(instance, changed))


def _details(instance: Instance, changed: Mapping[Label, Machine]) -> tuple[Machine, ...]:
    kept = (machine for machine in instance.machine_details if machine.name not in changed)
    return (*kept, *changed.values())


def _warn(text: str) -> None:
    warnings.warn(text, DjspWarning, stacklevel=4)
