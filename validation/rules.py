"""The rules for each job and for the makespan, checked in time linear in the operations."""

from collections import defaultdict

from djsp.model import Instance, Job, Operation, Schedule, Time
from djsp.model.collecting import collector_paused

from . import wording
from .changeovers import check_changeovers
from .inspection import Inspection, finite
from .overlaps import check_overlaps
from .placement import ABSENT
from .stations import Station
from .tolerance import Tolerance
from .violation import Violation


def find_violations(
    instance: Instance, schedule: Schedule, *, tolerance: float | None = None
) -> tuple[Violation, ...]:
    """Everything that makes a schedule invalid; empty if it is valid.

    This is the quick check, without the graph. It names no cycle, but a schedule that has one
    also breaks a rule that is checked here.
    """
    return tuple(inspect(instance, schedule, Tolerance(instance, tolerance)).violations)


def dealt(instance: Instance, schedule: Schedule, *, tolerance: float | None = None) -> Schedule:
    """The same rows in the same order, with `mill#2` where one says only `mill` of several.

    A valid schedule stays valid. An invalid one is dealt out as well as can be.
    """
    if all(machine.count == 1 for machine in instance.machine_details):
        return schedule
    return Inspection(instance, schedule, Tolerance(instance, tolerance)).dealt()


@collector_paused()
def inspect(instance: Instance, schedule: Schedule, tolerance: Tolerance) -> Inspection:
    inspection = Inspection(instance, schedule, tolerance)
    for job, rows in inspection.routes():
        _check_factories(inspection, job, rows)
        _check_route(inspection, job, rows)
    _check_parts(inspection)
    check_overlaps(inspection)
    check_changeovers(inspection)
    _check_claim(inspection)
    return inspection


def makespan(inspection: Inspection) -> Time:
    completions = (completion(inspection, job, rows) for job, rows in inspection.routes())
    return inspection.tolerance.without_noise(max(completions, default=0))


def completion(inspection: Inspection, job: Job, rows: list[int]) -> Time:
    """The job's latest end plus its last wait and its delivery, or 0 if it has no timed row."""
    operations, untimed = inspection.operations, inspection.untimed
    timed = [operations[row] for row in rows if row != ABSENT and row not in untimed]
    if not timed:
        return 0
    factory = inspection.factory(timed[-1].factory)
    after = job.operations[-1].wait if factory is None else job.time_after(factory)
    return max([operation.end for operation in timed]) + after


def _check_factories(inspection: Inspection, job: Job, rows: list[int]) -> None:
    instance, operations = inspection.instance, inspection.operations
    by_factory: defaultdict[str, list[int]] = defaultdict(list)
    last: object = by_factory
    for row in rows:
        if row != ABSENT:
            if (stated := operations[row].factory) is not last:
                last, there = stated, by_factory[str(stated)]
            there.append(row)
    for name, there in by_factory.items():
        factory = inspection.factory(name)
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
    """Each test opens with an exact comparison, which is all that a sound operation costs."""
    operations, untimed = inspection.operations, inspection.untimed
    placement = inspection.placement
    stations, durations, misplaced = placement.station, placement.duration, placement.misplaced
    previous, ready = ABSENT, 0.0
    for place, step in enumerate(job.operations):
        row = rows[place]
        if row == ABSENT:
            inspection.violations.append(missing_operation(job, place))
            continue
        _, _, _, _, start, end = operations[row]
        if row in misplaced:
            _blame_machine(inspection, step, row)
        if row in untimed:
            text = f"{inspection.name(row)} runs from {start} to {end}. Give two finite numbers."
            inspection.blame("wrong-duration", text, [row])
            continue
        station, duration = stations[row], durations[row]
        if station is not None and station.hours and duration is not None and end > start:
            if placement.worked_to[row] - placement.worked_from[row] != duration:
                _check_open_time(inspection, step, row, duration)
            if not step.pause and duration and end - start != duration:
                _check_pauses(inspection, station, row)
        elif end - start != duration and duration is not None:
            _check_duration(inspection, step, row, duration)
        if start < job.release or start < step.release:
            _check_start(inspection, job, step, row)
        if start < ready and previous != ABSENT:
            _check_precedence(inspection, previous, row, ready)
        previous, ready = row, end + step.wait


def missing_operation(job: Job, place: int) -> Violation:
    machines = [choice.machine for choice in job.operations[place].choices]
    text = (
        f"job {job.name} operation {place}, on machine {wording.listing(machines, 'or')}, "
        "is not in the schedule."
    )
    machine = machines[0] if len(machines) == 1 else None
    return Violation("missing-operation", text, (job.name,), ((job.name, place),), None, machine)


def _blame_machine(inspection: Inspection, step: Operation, row: int) -> None:
    stated, stations = inspection.operations[row], inspection.placement.stations
    floor = stations.floor(stated.factory)
    machines = [choice.machine for choice in step.choices]
    possible = list(floor.choices(step)) or machines
    stem = str(stated.machine).rpartition("#")[0]
    if (
        stem in map(str, possible)
        and (station := floor[stem])
        and floor[str(stated.machine)] is None
    ):
        names = [copy.name for copy in station.copies or [station]]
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


def _check_open_time(inspection: Inspection, step: Operation, row: int, duration: Time) -> None:
    placement, end = inspection.placement, inspection.operations[row].end
    length = placement.worked_to[row] - placement.worked_from[row]
    if abs(length - duration) > inspection.tolerance.slack(end):
        found = f"has {wording.length(length, end)} of its machine's open time"
        _blame_duration(inspection, step, row, found, duration)


def _blame_duration(
    inspection: Inspection, step: Operation, row: int, found: str, duration: Time
) -> None:
    station, where = inspection.placement.station[row], ""
    if station is not None and len(step.choices) > 1:
        where = f" on machine {station.machine}"
    if not all(isinstance(choice.duration, (int, float)) for choice in step.choices):
        where += f" in factory {inspection.operations[row].factory}"
    text = f"{inspection.name(row)} {found}, but takes {wording.number(duration)}{where}."
    inspection.blame("wrong-duration", text, [row])


def _check_pauses(inspection: Inspection, station: Station, row: int) -> None:
    _, _, _, machine, start, end = inspection.operations[row]
    assert station.hours is not None
    if pause := station.hours.first_pause(start, end):
        closes, opens = (wording.moment(time, inspection.instance.clock) for time in pause)
        text = (
            f"{inspection.name(row)} may not pause, but machine {machine} is closed from {closes} "
            f"to {opens}."
        )
        inspection.blame_between("interrupted", text, (row,), machine, pause)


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
    wanted = {name for job in inspection.instance.jobs for name in job.after}
    if not wanted:
        return
    operations, clock = inspection.operations, inspection.instance.clock
    complete = {
        j.name: completion(inspection, j, r) for j, r in inspection.routes() if j.name in wanted
    }
    for job in inspection.instance.jobs:
        if not job.after or not (rows := inspection.timed_rows(job.name)):
            continue
        _, _, _, machine, start, _ = operations[rows[0]]
        for part in job.after:
            ready = complete[part]
            if inspection.tolerance.exceeds(ready, start) and (its := inspection.timed_rows(part)):
                text = (
                    f"{inspection.name(rows[0])} starts {wording.difference(ready, start)} before "
                    f"job {part}, which it comes after, is complete at "
                    f"{wording.moment(ready, clock)}."
                )
                pair = its[-1], rows[0]
                inspection.blame_between("before-part", text, pair, machine, (start, ready))


def _check_claim(inspection: Inspection) -> None:
    claim = inspection.schedule.claimed_makespan
    if claim is None:
        return
    claimed, actual = finite(claim), makespan(inspection)
    if claimed is None or inspection.tolerance.differ(claimed, actual):
        delivered = any(job.delivery for job in inspection.instance.jobs)
        text = (
            f"the schedule claims a makespan of {claim}, but its last job is "
            f"{'delivered' if delivered else 'complete'} at {wording.number(actual)}."
        )
        inspection.violations.append(Violation("wrong-makespan", text, end=actual))
