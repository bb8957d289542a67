"""A result in words."""

from collections.abc import Sequence

from ..model import Clock, Instance, Result, ScheduledOperation, Time
from ..model.objectives import OBJECTIVES
from ..validation.wording import count, moment, number
from .terminal import table

_MOST_ROWS = 40


def size(instance: Instance) -> str:
    factories = len(instance.factories)
    return (
        f"{count(len(instance.jobs), 'job')}, {count(len(instance.machines), 'machine')}, "
        f"{factories:,} {'factory' if factories == 1 else 'factories'}"
    )


def summary(result: Result) -> list[str]:
    instance, clock = result.instance, result.instance.clock
    measure, percent = OBJECTIVES[result.objective], result.gap_percent
    unit = clock if measure.in_time else None
    gap = length(result.gap, unit) if percent is None else f"{percent:.2f}%"
    rows = [
        ("instance", ": ".join(filter(None, [instance.name, size(instance)]))),
        ("makespan", moment(result.makespan, clock)),
    ]
    if measure.dated:
        rows.append((measure.name, length(result.value, unit)))
    rows += [
        ("lower bound", length(result.lower_bound, unit)),
        ("status", "optimal" if result.status == "optimal" else f"feasible, gap at most {gap}"),
        ("method", f"{result.method}, seed {result.seed}, {result.seconds:.1f} s"),
    ]
    return table(rows) + _late_jobs(result)


def timetable(result: Result) -> list[str]:
    """The operations machine by machine, where they fit on a screen."""
    operations, instance = result.schedule.operations, result.instance
    if not 0 < len(operations) <= _MOST_ROWS:
        return []
    factories = {label: place for place, label in enumerate(instance.factories)}
    machines = {label: place for place, label in enumerate(instance.machines)}

    def place_and_start(row: ScheduledOperation) -> tuple[object, ...]:
        machine = instance.machine(row.machine)
        copy = machine.copies_in(row.factory).index(row.machine)
        return factories[row.factory], machines[machine.name], copy, row.start

    rows = [
        (factory, machine, job, place, moment(start, instance.clock), moment(end, instance.clock))
        for job, place, factory, machine, start, end in sorted(operations, key=place_and_start)
    ]
    return section("Schedule", ("factory", "machine", "job", "operation", "start", "end"), rows)


def section(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> list[str]:
    lines = ["", f"{title}:", *table([header, *rows[:_MOST_ROWS]], indent=2)]
    if len(rows) > _MOST_ROWS:
        lines.append(f"  and {len(rows) - _MOST_ROWS:,} more, which --json lists")
    return lines


def length(time: Time, clock: Clock | None) -> str:
    if clock is None:
        return number(time)
    return f"{number(time)} {clock.unit.removesuffix('s') if abs(time) == 1 else clock.unit}"


def _late_jobs(result: Result) -> list[str]:
    if all(job.due is None for job in result.instance.jobs):
        return []
    clock = result.instance.clock
    rows = [
        (job, moment(due, clock), moment(completion, clock), length(lateness, clock))
        for job, due, completion, lateness in result.late_jobs
    ]
    if not rows:
        return ["", "No job is late."]
    return section(count(len(rows), "late job"), ("job", "due", "complete", "late by"), rows)
