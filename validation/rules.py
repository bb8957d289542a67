"""The rules for each job and for the makespan, checked in time linear in the operations."""

from collections import defaultdict

from djsp.model import Instance, Job, Label, Schedule, Time

from . import wording
from .inspection import ABSENT, Inspection, finite
from .overlaps import check_overlaps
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


def inspect(instance: Instance, schedule: Schedule, tolerance: Tolerance) -> Inspection:
    inspection = Inspection(instance, schedule, tolerance)
    for job, rows in inspection.routes():
        _check_factories(inspection, job, rows)
        _check_route(inspection, job, rows)
    check_overlaps(inspection)
    _check_claim(inspection)
    return inspection


def makespan(inspection: Inspection) -> Time:
    completions = (completion(inspection, job, rows) for job, rows in inspection.routes())
    return inspection.tolerance.without_noise(max(completions, default=0))


def completion(inspection: Inspection, job: Job, rows: list[int]) -> Time:
    """The job's latest end plus its delivery time, or 0 if none of its operations has times."""
    operations, untimed = inspection.operations, inspection.untimed
    timed = [operations[row] for row in rows if row != ABSENT and row not in untimed]
    if not timed:
        return 0
    factory = inspection.factory(timed[-1].factory)
    delivery = 0 if factory is None else job.delivery_from(factory)
    return max([operation.end for operation in timed]) + delivery


def _check_factories(inspection: Inspection, job: Job, rows: list[int]) -> None:
    instance, operations = inspection.instance, inspection.operations
    by_factory: defaultdict[str, list[int]] = defaultdict(list)
    for row in rows:
        if row != ABSENT:
            by_factory[str(operations[row].factory)].append(row)
    for name, there in by_factory.items():
        factory = inspection.factory(name)
        if factory is None:
            text = wording.unknown_factory(instance, f"job {job.name}", name)
            inspection.blame("unknown-factory", text, there)
        elif not job.may_use(factory):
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
    previous = ABSENT
    for place, (machine, duration) in enumerate(job.operations):
        row = rows[place]
        if row == ABSENT:
            inspection.violations.append(missing_operation(job, place))
            continue
        _, _, _, stated_machine, start, end = operations[row]
        if stated_machine is not machine and str(stated_machine) != str(machine):
            text = f"{inspection.name(row)} is on machine {stated_machine}, but needs {machine}."
            inspection.blame("wrong-machine", text, [row])
        if row in untimed:
            text = f"{inspection.name(row)} runs from {start} to {end}. Give two finite numbers."
            inspection.blame("wrong-duration", text, [row])
            continue
        if end - start != duration:
            _check_duration(inspection, job, place, row)
        if start < job.release:
            _check_start(inspection, job, row)
        if previous != ABSENT and start < operations[previous].end:
            _check_precedence(inspection, previous, row)
        previous = row


def missing_operation(job: Job, place: int) -> Violation:
    machine = job.operations[place].machine
    text = f"job {job.name} operation {place}, on machine {machine}, is not in the schedule."
    return Violation("missing-operation", text, (job.name,), ((job.name, place),), None, machine)


def _check_duration(inspection: Inspection, job: Job, place: int, row: int) -> None:
    stated, duration = inspection.operations[row], job.operations[place].duration
    where = ""
    if not isinstance(duration, (int, float)):
        factory: Label | None = inspection.factory(stated.factory)
        if factory is None or factory not in duration:
            return  # Reported as an unknown or barred factory.
        duration, where = duration[factory], f" in factory {factory}"
    length = stated.end - stated.start
    # Past 2**53 a float swallows the duration that is added to it, so compare the length too.
    swallowed = abs(length - duration) > max(0.5, inspection.tolerance.amount)
    if swallowed or inspection.tolerance.differ(stated.end, stated.start + duration):
        text = (
            f"{inspection.name(row)} lasts {wording.difference(stated.end, stated.start)}, "
            f"but takes {wording.number(duration)}{where}."
        )
        inspection.blame("wrong-duration", text, [row])


def _check_start(inspection: Inspection, job: Job, row: int) -> None:
    start, tolerance = inspection.operations[row].start, inspection.tolerance
    if tolerance.exceeds(0, start):
        inspection.blame("negative-start", f"{inspection.name(row)} starts before time 0.", [row])
    if job.release > 0 and tolerance.exceeds(job.release, start):
        text = (
            f"{inspection.name(row)} starts {wording.difference(job.release, start)} before the "
            f"job's release at {wording.moment(job.release, inspection.instance.clock)}."
        )
        inspection.blame("before-release", text, [row])


def _check_precedence(inspection: Inspection, previous: int, row: int) -> None:
    start, ready = inspection.operations[row].start, inspection.operations[previous].end
    if inspection.tolerance.exceeds(ready, start):
        text = (
            f"{inspection.name(row)} starts {wording.difference(ready, start)} before "
            f"{inspection.name(previous)} ends."
        )
        inspection.blame_pair(
            "precedence", text, (previous, row), inspection.operations[row].machine
        )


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
