"""A result in words."""

from collections.abc import Sequence

from ..model import Clock, Instance, Result, Time
from ..model.objectives import OBJECTIVES
from ..model.result import is_weak
from ..model.schedule_index import ScheduleIndex
from ..validation.wording import WEAK_BOUND, count, moment, number
from .terminal import table

MOST_ROWS = 40
_MOST_DRAWN = 20_000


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
    gap = length(result.gap, unit)
    if is_weak(result.lower_bound, result.value, result.objective):
        gap += f", {WEAK_BOUND}"
    elif percent is not None:
        gap = f"{gap} ({percent:.2f}%)" if measure.summed else f"{percent:.2f}%"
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
    if "model_value" in result.details:
        own = (result.details[name] for name in ("model_value", "model_bound"))
        value, bound = ("none" if one is None else length(one, unit) for one in own)
        rows.append(("model's own", f"value {value}, bound {bound}"))
    return table([*rows, *_bottlenecks(result)]) + _late_jobs(result)


def timetable(result: Result) -> list[str]:
    """A real shop's chart, and the operations machine by machine, where they fit on a screen."""
    return _chart(result) + _operations(result)


def section(
    title: str, header: Sequence[str], rows: Sequence[Sequence[object]], total: int = 0
) -> list[str]:
    """Return a table of the first rows. `total` is their number, if more than are given."""
    lines = ["", f"{title}:", *table([header, *rows[:MOST_ROWS]], indent=2)]
    if (more := max(total, len(rows)) - MOST_ROWS) > 0:
        lines.append(f"  and {more:,} more, which --json lists")
    return lines


def length(time: Time, clock: Clock | None) -> str:
    if clock is None:
        return number(time)
    return f"{number(time)} {clock.unit.removesuffix('s') if abs(time) == 1 else clock.unit}"


def _bottlenecks(result: Result) -> list[tuple[str, str]]:
    """Name each factory's operator or tool that has a higher load than all of its machines."""
    shop = result.instance
    if not shop.resources or shop.operation_count > _MOST_DRAWN:
        return []
    from ..report.chart import lay_out
    from ..report.review import Review

    chart = lay_out(Review(shop, result.schedule, None))  # It has been validated already.
    named = [(group.title, text) for group in chart.groups if (text := chart.bottleneck(group))]
    several = len(shop.factories) > 1
    return [("bottleneck", f"{title}: " * several + text) for title, text in named[:MOST_ROWS]]


def _chart(result: Result) -> list[str]:
    shop = result.instance
    if not _is_real(shop) or not 0 < shop.operation_count <= _MOST_DRAWN:
        return []
    if sum(shop.machine(m).count_in(f) for m in shop.machines for f in shop.factories) > MOST_ROWS:
        return []
    from ..report.chart import lay_out
    from ..report.review import review
    from ..report.text_chart import text_chart, text_key

    chart = lay_out(review(result))
    first, last = (moment(time, shop.clock) for time in chart.span)
    each = "each" if shop.resources else "each machine"
    title = f"From {first} to {last}, with the share of its working time that {each} works:"
    return ["", title, *table(text_chart(chart), indent=2), f"  {text_key(chart)}"]


def _operations(result: Result) -> list[str]:
    instance, clock = result.instance, result.instance.clock
    if not 0 < len(result.schedule.operations) <= MOST_ROWS:
        return []
    from ..report.wording import units_text

    indexed = ScheduleIndex.of(result.instance, result.schedule)
    places = [
        (name, machine) for name in instance.factories for machine in indexed.machines_in(name)
    ]
    order = [index for place in places for index in indexed.queues.get(place, ())]
    header = ["factory", "machine", "job", "operation", "start", "end"]
    header += ["resources"] if indexed.unit_queues else []
    header += ["changeover first"] if indexed.changeovers else []
    header += ["paused"] if instance.calendars else []
    rows = []
    for index in order:
        job, place, factory, machine, start, end = indexed.rows[index]
        row = [factory, machine, job, place, moment(start, clock), moment(end, clock)]
        if indexed.unit_queues:
            row.append(units_text(indexed.rows[index].resources, indexed.resource_name))
        if indexed.changeovers:
            changeover = indexed.changeovers.get(index)
            row.append(length(changeover.duration, clock) if changeover else "")
        if instance.calendars:
            paused = indexed.row_hours(indexed.rows[index]).closed_time(start, end)
            row.append(length(paused, clock) if paused else "")
        rows.append(row)
    return section("Schedule", header, rows) + _work_of_units(indexed)


def _work_of_units(indexed: ScheduleIndex) -> list[str]:
    """List the operations once more, unit by unit, where that fits on two screens."""
    clock, queues = indexed.instance.clock, indexed.unit_queues
    if not 0 < sum(map(len, queues.values())) <= 2 * MOST_ROWS:
        return []
    rows = [
        (factory, unit, job, place, machine, moment(start, clock), moment(end, clock))
        for factory in indexed.instance.factories
        for unit in indexed.units_in(factory)
        for job, place, _, machine, start, end in map(
            indexed.rows.__getitem__, queues.get((factory, unit), ())
        )
    ]
    header = "factory", "resource", "job", "operation", "machine", "start", "end"
    return ["", "Operators and tools:", *table([header, *rows], indent=2)]


def _late_jobs(result: Result) -> list[str]:
    if all(job.due is None for job in result.instance.jobs):
        return []
    if not (late := result.late_jobs):
        return ["", "No job is late."]
    clock, header = result.instance.clock, ["job", "due", "complete", "late by"]
    rows = [
        [job, moment(due, clock), moment(completion, clock), length(lateness, clock)]
        for job, due, completion, lateness in late[:MOST_ROWS]
    ]
    if _is_real(result.instance) or OBJECTIVES[result.objective].summed:
        from ..report.delays import delays
        from ..report.occupancy import Occupancy

        occupancy = Occupancy(ScheduleIndex.of(result.instance, result.schedule))
        header.append("mostly waited for")
        for row in rows:
            row.append(delays(occupancy, row[0]).main)
    return section(count(len(late), "late job"), header, rows, len(late))


def _is_real(shop: Instance) -> bool:
    return any(feature.binds for feature in shop.features)
