"""These are the rules that a valid schedule keeps. `inspect` checks them all.

Each job is checked along its route, and each machine or unit of a resource by one sweep over its
operations.
"""

from bisect import bisect_left
from collections import defaultdict
from heapq import heappop, heappush
from itertools import pairwise

from djsp.model import Instance, Job, Operation, Schedule, Time
from djsp.model.collecting import collector_paused
from djsp.model.features import Feature

from . import wording
from .columns import ABSENT, finite
from .inspection import Inspection, has_names_to_fill
from .machines import FactoryMachine, Interval
from .permutation import check_job_order
from .tolerance import Tolerance
from .violation import Violation

MAX_LISTED_PAIRS = 100_000


def find_violations(
    instance: Instance, schedule: Schedule, *, tolerance: float | None = None
) -> tuple[Violation, ...]:
    """Return everything that makes a schedule invalid, which is nothing if it is valid.

    This is the quick check, without the graph. It names no cycle, but a schedule that has one
    also breaks a rule that is checked here.
    """
    return tuple(inspect(instance, schedule, Tolerance(instance, tolerance)).violations)


def with_machines_named(
    instance: Instance, schedule: Schedule, *, tolerance: float | None = None
) -> Schedule:
    """Return the same rows in the same order, with `mill#2` where one says only `mill` of several.

    Each row also lists its units, such as `welder#1`, unless its resources are wrong or in doubt.
    A valid schedule stays valid. An invalid one gets an assignment with few faults.
    """
    if not has_names_to_fill(instance):
        return schedule
    return Inspection(instance, schedule, Tolerance(instance, tolerance)).with_machines_named()


@collector_paused()
def inspect(instance: Instance, schedule: Schedule, tolerance: Tolerance) -> Inspection:
    """Check every rule. The inspection that is returned holds the violations."""
    inspection = Inspection(instance, schedule, tolerance)
    for job, rows in inspection.routes:
        _check_factories(inspection, job, rows)
        _check_route(inspection, job, rows)
    _check_parts(inspection)
    if Feature.DEADLINES in instance.features:
        _check_deadlines(inspection)
    if Feature.LONGEST_WAITS in instance.features:
        _check_longest_waits(inspection)
    _check_resources(inspection)
    _check_overlaps(inspection)
    _check_changeovers(inspection)
    if instance.permutation:
        check_job_order(inspection)
    _check_claim(inspection)
    return inspection


# The rules of a job


def _check_factories(inspection: Inspection, job: Job, rows: list[int]) -> None:
    """A job runs whole in one factory that may take it."""
    instance, placement = inspection.instance, inspection.placement
    home = placement.homes.get(job.name)
    if home is not None and (job.factories is None or home in job.factories):
        return
    by_factory: defaultdict[str, list[int]] = defaultdict(list)
    for row in rows:
        if row != ABSENT:
            by_factory[str(inspection.columns.factories[row])].append(row)
    for name, there in by_factory.items():
        factory = placement.factories.label(name)
        if factory is None:
            text = wording.unknown_factory(instance, f"job {job.name}", name)
            inspection.blame("unknown-factory", text, there)
        elif not instance.allows(job, factory):
            text = wording.barred_factory(instance, job, factory)
            inspection.blame("barred-factory", text, there)
    if len(by_factory) > 1:
        # The factory with the fewest operations comes last: that is where the slip usually is.
        parts = sorted(by_factory.values(), key=len, reverse=True)
        text = wording.split_job(job, list(by_factory))
        inspection.blame("split-job", text, [row for part in parts for row in part])


def _check_route(inspection: Inspection, job: Job, rows: list[int]) -> None:
    """Each operation is there, on its machine, for its duration, and after the one before.

    Each test opens with an exact comparison, which is all that a sound operation costs.
    """
    placement, untimed = inspection.placement, inspection.untimed
    starts, ends, release = inspection.columns.starts, inspection.columns.ends, job.release
    calendars, durations, misplaced = placement.calendar, placement.duration, placement.misplaced
    previous = ABSENT
    ready: Time = 0
    for place, step in enumerate(job.operations):
        if (row := rows[place]) == ABSENT:
            inspection.violations.append(missing_operation(job, place))
            continue
        start, end = starts[row], ends[row]
        if row in misplaced:
            _blame_machine(inspection, step, row)
        if row in untimed:
            text = f"{inspection.name(row)} runs from {start} to {end}. Give two finite numbers."
            inspection.blame("wrong-duration", text, [row])
            continue
        duration = durations[row]
        if calendars[row] and duration is not None and end > start:
            if placement.work[row] != duration:
                _check_working_time(inspection, step, row, duration)
            if not step.pause and duration and end - start != placement.work[row]:
                _check_pauses(inspection, row)
        elif end - start != duration and duration is not None:
            _check_duration(inspection, step, row, duration)
        if start < release or start < step.release:
            _check_start(inspection, job, step, row)
        if start < ready and previous != ABSENT:
            _check_precedence(inspection, previous, row, ready)
        previous, ready = row, end + step.wait


def missing_operation(job: Job, place: int) -> Violation:
    machines = list(dict.fromkeys(choice.machine for choice in job.operations[place].choices))
    text = (
        f"job {job.name} operation {place}, on machine {wording.listing(machines, 'or')}, "
        "is not in the schedule."
    )
    machine = machines[0] if len(machines) == 1 else None
    return Violation("missing-operation", text, (job.name,), ((job.name, place),), None, machine)


def _blame_machine(inspection: Inspection, step: Operation, row: int) -> None:
    stated, factories = inspection.operations[row], inspection.placement.factories
    site = factories.factory(stated.factory)
    machines = list(dict.fromkeys(choice.machine for choice in step.choices))
    possible = list(site.choices(step)) or machines
    stem = str(stated.machine).rpartition("#")[0]
    if stem in map(str, possible) and (machine := site[stem]) and site[str(stated.machine)] is None:
        names = [copy.name for copy in machine.copies or [machine]]
        fault = f"factory {stated.factory} has only {wording.listing(names)}"
    else:
        where = "" if possible == machines else f" in factory {stated.factory}"
        fault = f"needs {wording.listing(possible, 'or')}{where}"
    text = f"{inspection.name(row)} is on machine {stated.machine}, but {fault}."
    inspection.blame("wrong-machine", text, [row])


def _check_duration(inspection: Inspection, step: Operation, row: int, duration: Time) -> None:
    stated = inspection.operations[row]
    length = stated.end - stated.start
    # Past 2**53 a float swallows the duration that is added to it, so compare the length too.
    swallowed = abs(length - duration) > max(0.5, inspection.tolerance.amount)
    if swallowed or inspection.tolerance.differ(stated.end, stated.start + duration):
        lasts = wording.difference(stated.end, stated.start)
        _blame_duration(inspection, step, row, f"lasts {lasts}", duration)


def _check_working_time(inspection: Inspection, step: Operation, row: int, duration: Time) -> None:
    placement, end = inspection.placement, inspection.operations[row].end
    length, machine = placement.work[row], placement.machine[row]
    if abs(length - duration) > inspection.tolerance.slack(end):
        whose = "its machine's working time"
        if machine is not None and placement.calendar[row] is not machine.calendar:
            whose = "the time in which its machine and its resources all work"
        found = f"has {wording.length(length, end)} of {whose}"
        _blame_duration(inspection, step, row, found, duration)


def _blame_duration(
    inspection: Inspection, step: Operation, row: int, found: str, duration: Time
) -> None:
    machine, where = inspection.placement.machine[row], ""
    if machine is not None and len(step.choices) > 1:
        where = f" on machine {machine.centre}"
        if sum(choice.machine == machine.centre for choice in step.choices) > 1:
            where += f" with {wording.needs([inspection.placement.holdings.choice[row]])}"
    if not all(isinstance(choice.duration, (int, float)) for choice in step.choices):
        where += f" in factory {inspection.operations[row].factory}"
    text = f"{inspection.name(row)} {found}, but takes {wording.number(duration)}{where}."
    inspection.blame("wrong-duration", text, [row])


def _check_pauses(inspection: Inspection, row: int) -> None:
    _, _, _, label, start, end = inspection.operations[row]
    calendar, machine = inspection.placement.calendar[row], inspection.placement.machine[row]
    assert calendar is not None and machine is not None
    if pause := calendar.first_pause(start, end):
        closes, opens = (wording.moment(time, inspection.instance.clock) for time in pause)
        closed = f"machine {label}{'' if calendar is machine.calendar else ' or a resource'}"
        text = (
            f"{inspection.name(row)} may not pause, but {closed} is closed from {closes} "
            f"to {opens}."
        )
        inspection.blame_between("interrupted", text, (row,), label, pause)


def _check_start(inspection: Inspection, job: Job, step: Operation, row: int) -> None:
    start, tolerance = inspection.operations[row].start, inspection.tolerance
    if tolerance.exceeds(0, start):
        inspection.blame("negative-start", f"{inspection.name(row)} starts before time 0.", [row])
    release = max(job.release, step.release)
    if release > 0 and tolerance.exceeds(release, start):
        whose = "the job's" if release == job.release else "its"
        text = (
            f"{inspection.name(row)} starts {wording.difference(release, start)} before {whose} "
            f"release at {wording.moment(release, inspection.instance.clock)}."
        )
        inspection.blame("before-release", text, [row])


def _check_precedence(inspection: Inspection, previous: int, row: int, ready: Time) -> None:
    _, _, _, machine, start, _ = inspection.operations[row]
    if inspection.tolerance.exceeds(ready, start):
        end, event = inspection.operations[previous].end, inspection.name(previous)
        if ready != end:
            event = f"the wait of {wording.difference(ready, end)} after {event}"
        text = (
            f"{inspection.name(row)} starts {wording.difference(ready, start)} before {event} ends."
        )
        inspection.blame_between("precedence", text, (previous, row), machine, (start, ready))


def _check_parts(inspection: Inspection) -> None:
    """A job starts only when the jobs that it comes after are complete."""
    wanted = {name for job in inspection.instance.jobs for name in job.after}
    if not wanted:
        return
    clock = inspection.instance.clock
    parts = {
        job.name: (complete, inspection.timed(rows))
        for (job, rows), complete in zip(inspection.routes, inspection.completions, strict=True)
        if job.name in wanted
    }
    for job, route in inspection.routes:
        if not job.after or not (rows := inspection.timed(route)):
            continue
        _, _, _, machine, start, _ = inspection.operations[rows[0]]
        for part in job.after:
            ready, its = parts[part]
            if its and inspection.tolerance.exceeds(ready, start):
                text = (
                    f"{inspection.name(rows[0])} starts {wording.difference(ready, start)} before "
                    f"job {part}, which it comes after, is complete at "
                    f"{wording.moment(ready, clock)}."
                )
                pair = its[-1], rows[0]
                inspection.blame_between("before-part", text, pair, machine, (start, ready))


def _check_deadlines(inspection: Inspection) -> None:
    """A job is complete by its deadline. The row that ends last is at fault."""
    clock, tolerance = inspection.instance.clock, inspection.tolerance
    for (job, route), complete in zip(inspection.routes, inspection.completions, strict=True):
        if job.deadline is None or not (rows := inspection.timed(route)):
            continue
        if tolerance.exceeds(complete, job.deadline):
            text = (
                f"job {job.name} is complete at {wording.moment(complete, clock)}, "
                f"{wording.difference(complete, job.deadline)} after its deadline at "
                f"{wording.moment(job.deadline, clock)}."
            )
            last = max(reversed(rows), key=inspection.columns.ends.__getitem__)
            inspection.blame("missed-deadline", text, [last])


def _check_longest_waits(inspection: Inspection) -> None:
    """A job's next work begins soon enough. Closed time at the edge of a row counts as waiting."""
    span, clock = inspection.placement.working_span, inspection.instance.clock
    for job, rows in inspection.routes:
        for step, (row, following) in zip(job.operations, pairwise(rows), strict=False):
            if step.max_wait is None or len(inspection.timed([row, following])) < 2:
                continue
            done, begins = span(row)[1], span(following)[0]
            if inspection.tolerance.exceeds(begins, done + step.max_wait):
                stated = inspection.operations[following]
                text = (
                    f"{inspection.name(following)} begins {wording.difference(begins, done)} after "
                    f"{inspection.name(row)} is done, but the longest wait is "
                    f"{wording.number(step.max_wait)}."
                )
                if (done, begins) != (inspection.operations[row].end, stated.start):
                    text += (
                        f" Closed time is no work, so the wait is from "
                        f"{wording.moment(done, clock)} to {wording.moment(begins, clock)}."
                    )
                pair, times = (row, following), (done + step.max_wait, begins)
                inspection.blame_between("waited-too-long", text, pair, stated.machine, times)


def _check_resources(inspection: Inspection) -> None:
    """A row holds what one of its choices needs, and leaves no doubt which."""
    for row, fault in inspection.placement.holdings.faults.items():
        inspection.blame("wrong-resource", f"{inspection.name(row)} {fault}", [row])


# The rules of a machine, and of a resource's unit


def _check_overlaps(inspection: Inspection) -> None:
    """A machine does one operation at a time, and a unit of a resource is held by one.

    Every overlapping pair is listed, or past MAX_LISTED_PAIRS one for each operation, with a count.
    """
    busy = inspection.placement.busy + inspection.placement.busy_units
    crowded = [machine for machine in busy if _has_overlap(machine.queue)]
    if not crowded:
        return
    reaches = [_reaches(inspection, machine.queue) for machine in crowded]
    pairs = sum(stop - first - 1 for reach in reaches for first, stop in enumerate(reach))
    report = _list_pairs if pairs <= MAX_LISTED_PAIRS else _summarise_pairs
    for machine, reach in zip(crowded, reaches, strict=True):
        report(inspection, machine, reach)
    if any(machine.is_resource for machine in crowded):
        # Two rows that name no units are one fault, however many units they would have to share.
        inspection.violations = list(dict.fromkeys(inspection.violations))


def _has_overlap(queue: list[Interval]) -> bool:
    free = queue[0][0]
    for start, end, _ in queue:
        if start < free:
            return True
        free = end
    return False


def _reaches(inspection: Inspection, queue: list[Interval]) -> list[int]:
    """Return for each interval the position of the first later one that is clear of it."""
    starts = [start for start, _, _ in queue]
    clear_from = inspection.tolerance.earliest
    return [
        bisect_left(starts, clear_from(end), position + 1)
        for position, (_, end, _) in enumerate(queue)
    ]


def _list_pairs(inspection: Inspection, machine: FactoryMachine, reach: list[int]) -> None:
    queue = machine.queue
    for position, stop in enumerate(reach):
        for later in queue[position + 1 : stop]:
            _blame_overlap(inspection, machine, queue[position], later)


def _summarise_pairs(inspection: Inspection, machine: FactoryMachine, reach: list[int]) -> None:
    """Pair each interval with the running one that ends last, which names every one at fault."""
    running: list[int] = []
    queue, longest = machine.queue, 0
    for position, interval in enumerate(queue):
        while running and running[0] <= position:
            heappop(running)
        if running:
            _blame_overlap(inspection, machine, queue[longest], interval, len(running) - 1)
        if reach[position] > reach[longest]:
            longest = position
        heappush(running, reach[position])


def _blame_overlap(
    inspection: Inspection,
    machine: FactoryMachine,
    first: Interval,
    second: Interval,
    unlisted: int = 0,
) -> None:
    start, end = second[0], min(first[1], second[1])
    rows = first[2], second[2]
    label, caveat = inspection.machine_at_fault(machine, rows)
    text = (
        f"factory {inspection.operations[first[2]].factory}, "
        f"{'resource' if machine.is_resource else 'machine'} {label}: "
        f"{inspection.name(first[2])} overlaps {inspection.name(second[2])} "
        f"by {wording.difference(end, start)}."
    )
    if unlisted:
        text += f" The latter also overlaps {wording.count(unlisted, 'unlisted operation')}."
    text, times = text + caveat, (start, end)
    if machine.is_resource:
        inspection.blame_between("resource-overload", text, rows, None, times, unlisted, label)
    else:
        inspection.blame_between("overlap", text, rows, label, times, unlisted)


def _check_changeovers(inspection: Inspection) -> None:
    """A machine needs its changeover between two operations, and before its first."""
    placement = inspection.placement
    families, worked_from, worked_to = placement.family, placement.worked_from, placement.worked_to
    for machine in placement.busy:
        if needs := machine.changeovers:
            before, family, free = ABSENT, None, 0.0
            for _, _, row in machine.queue:
                if worked_from[row] - free < needs.get((family, families[row]), 0):
                    _check_changeover(inspection, machine, before, row)
                before, family, free = row, families[row], worked_to[row]


def _check_changeover(
    inspection: Inspection, machine: FactoryMachine, before: int, row: int
) -> None:
    placement, operations = inspection.placement, inspection.operations
    needed = placement.changeover(machine, before, row)
    free = 0 if before == ABSENT else operations[before].end
    start = operations[row].start
    # A start before `free` is reported as an overlap, or as a negative start.
    if placement.has_room(before, row, needed) or inspection.tolerance.exceeds(free, start):
        return
    gap = wording.length(max(0, placement.gap(before, row)), start)
    since, change = "time 0", f"first changeover, to {placement.family[row]},"
    if before != ABSENT:
        since = f"{inspection.name(before)} ends"
        change = f"changeover from {placement.family[before]} to {placement.family[row]}"
    rows = (row,) if before == ABSENT else (before, row)
    label, caveat = inspection.machine_at_fault(machine, rows)
    text = (
        f"factory {operations[row].factory}, machine {label}: {inspection.name(row)} starts "
        f"{gap}{' of working time' if machine.calendar else ''} after {since}, but the {change} "
        f"takes {wording.number(needed)}.{caveat}"
    )
    inspection.blame_between("short-changeover", text, rows, label, (free, start))


# The makespan that the schedule claims


def _check_claim(inspection: Inspection) -> None:
    claim = inspection.schedule.claimed_makespan
    if claim is None:
        return
    claimed, actual = finite(claim), inspection.makespan
    if claimed is None or inspection.tolerance.differ(claimed, actual):
        delivered = any(job.delivery for job in inspection.instance.jobs)
        text = (
            f"the schedule claims a makespan of {claim}, but its last job is "
            f"{'delivered' if delivered else 'complete'} at {wording.number(actual)}."
        )
        inspection.violations.append(Violation("wrong-makespan", text, end=actual))
