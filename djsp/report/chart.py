"""Lay out a Gantt chart as rows of bars, before it is drawn on a page or on paper."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Literal, NamedTuple

from ..model import Label, Time
from ..model.values import tidy
from .colours import FILLS
from .resource_rows import resource_rows
from .review import Review
from .rows import Bar, Load, Row, in_lanes
from .wording import count, moment, shorten

# Past this many rows, machines and units that do nothing in a factory get none.
_MOST_ROWS_WITH_IDLE = 400
# How much longer the time axis may become, in order to show due dates after the last work.
_ROOM_FOR_DUE_DATES = 0.25


class OldPlace(NamedTuple):
    """The old plan had an operation here. `row` is its number in the new schedule."""

    row: int
    factory: str
    machine: str
    start: Time
    end: Time
    resources: tuple[Label, ...]


class Due(NamedTuple):
    time: Time
    late: bool
    job: int


class Dates(NamedTuple):
    """This line has the due dates, or the deadlines, of the jobs that end in a factory."""

    kind: Literal["due", "deadline"]
    marks: list[Due]

    @property
    def label(self) -> str:
        return "due dates" if self.kind == "due" else "deadlines"


class Group(NamedTuple):
    """This is one factory's part of the chart. An idle factory has no rows."""

    factory: str
    title: str
    remark: str
    machines: list[Row]
    resources: list[Row]
    dates: list[Dates]
    omitted: Sequence[Row] = ()
    """There is no room for these resources' rows."""

    @property
    def rows(self) -> list[Row]:
        return [*self.machines, *self.resources]

    @property
    def heading(self) -> str:
        return f"{self.title} · {self.remark}"

    @property
    def resource_title(self) -> str:
        shown, omitted = len(self.resources), len(self.omitted)
        return "Operators and tools" + f", the {shown} busiest of {shown + omitted:,}" * (
            omitted > 0
        )


@dataclass(frozen=True)
class Chart:
    """This is a Gantt chart.

    `colours` has each job's place in FILLS, and `span` is the time axis.
    """

    groups: list[Group]
    jobs: list[Label]
    colours: list[int]
    makespan: Time
    span: tuple[Time, Time]
    links: list[tuple[int, int]]
    """These are the schedule's rows before and after each gap in the critical path."""
    long_waits: list[tuple[int, int]]
    """These are the rows before and after each wait that is longer than it may be."""
    old_places: list[OldPlace]
    _loads: dict[int, Load] = field(default_factory=dict)

    @cached_property
    def job_names(self) -> list[str]:
        return list(map(str, self.jobs))

    @property
    def rows(self) -> list[Row]:
        return [row for group in self.groups for row in group.rows]

    def load(self, row: Row) -> Load:
        """Return how a row's working time is used, from 0 to the makespan."""
        if id(row) not in self._loads:
            (self._loads[id(row)],) = row.load((0, self.makespan))
        return self._loads[id(row)]

    def utilisation(self, row: Row) -> float:
        return self.load(row).share(self.load(row).work)

    def changeover_share(self, row: Row) -> float:
        return self.load(row).share(self.load(row).changeovers)

    def bottleneck(self, group: Group) -> str:
        """Name the resource whose load is above that of every work centre, if there is one.

        Pauses are no load. A tool that never closes is measured against the hours of its work.
        """
        kinds: dict[tuple[bool, Label], list[Row]] = defaultdict(list)
        for row in (*group.rows, *group.omitted) if group.resources else ():
            kinds[row.is_resource, row.kind].append(row)
        loads = {kind: self._mean_load(rows) for kind, rows in kinds.items()}
        is_resource, name = highest = max(loads, key=lambda k: loads[k][0], default=(False, ""))
        if not is_resource:
            return ""
        share, is_narrowed = loads[highest]
        return (
            f"{shorten(name, 40)}, with a load of {share:.0%}" + " while it can work" * is_narrowed
        )

    def _mean_load(self, rows: list[Row]) -> tuple[float, bool]:
        """Return the share that identical rows work, and whether it is of less than their hours."""
        loads = list(map(self.load, rows))
        usable = available = sum(load.available for load in loads)
        if rows[0].is_resource:
            # Hours that overlap count twice, so this can only make the load seem lower.
            hours = {one for row in rows for one, _ in row.work()}
            longest = sum(one.working_time(0, self.makespan) for one in hours)
            usable = min(available, longest * sum(row.units for row in rows))
        used = sum(load.work + load.changeovers for load in loads)
        return round(used / usable, 6) if usable > 0 else 0.0, usable < available * 0.995

    def resource_heading(self, group: Group) -> str:
        bottleneck = self.bottleneck(group)
        return group.resource_title + (bottleneck and f" · the bottleneck is {bottleneck}")

    @cached_property
    def machine_places(self) -> dict[tuple[str, str], int]:
        """These are the machines' places in `rows`, by the names of factory and machine."""
        rows = enumerate((group.factory, row) for group in self.groups for row in group.rows)
        return {(factory, row.name): n for n, (factory, row) in rows if not row.is_resource}

    def abridged(self, most: int) -> "Chart":
        """Keep about `most` rows of resources: those with a violation, and then the busiest."""
        each = max(most // max(sum(bool(group.resources) for group in self.groups), 1), 1)

        def rank(row: Row) -> tuple[bool, float]:
            overloads = row.pool.overloads if row.pool else ()
            return bool(overloads) or any(bar.faults for bar in row.bars), self.utilisation(row)

        def abridge(group: Group) -> Group:
            if len(group.resources) <= each:
                return group
            ranked = sorted(group.resources, key=rank, reverse=True)
            kept = set(map(id, ranked[:each]))
            resources = [row for row in group.resources if id(row) in kept]
            return group._replace(resources=resources, omitted=ranked[each:])

        return replace(self, groups=list(map(abridge, self.groups)))


def lay_out(review: Review) -> Chart:
    """Arrange a schedule's operations as bars, in a row for each machine and unit of a factory."""
    index = review.index
    # Jobs that the instance does not have come last.
    listed = dict.fromkeys([*index.jobs, *(row.job for row in index.rows.values())])
    jobs = {job: number for number, job in enumerate(listed)}
    placed, old_places = _bars_by_machine(review, jobs), _old_places(review)
    held, down = index.state.still_running if index.state else (), review.stoppages.breakdowns
    left = (
        (move.before[2:4] for move in review.replan.moved if move.before) if review.replan else ()
    )
    for factory, machine in {*down, *(row[2:4] for row in held), *left}:
        placed.setdefault(factory, {}).setdefault(machine, [])
    used = [factory for factory, bars in placed.items() if bars and factory in index.factories]
    machines = {factory: index.machines_in(factory) for factory in used}
    show_idle = sum(map(len, machines.values())) <= _MOST_ROWS_WITH_IDLE
    order = {label: number for number, label in enumerate(review.instance.machines)}
    dates = _dates(review, jobs)
    room = _MOST_ROWS_WITH_IDLE - sum(map(len, machines.values()))
    resources = resource_rows(review, placed, len(used) * len(review.instance.resources) <= room)
    groups = []
    for factory, bars in placed.items():
        known = factory in index.factories or review.report is None
        own = set(machines.get(factory, order))
        shown = own | bars.keys() if show_idle and factory in machines else bars
        rows = [
            Row(
                str(machine),
                machine in own or review.report is None or not bars[machine],
                in_lanes(bars.get(machine, [])),
                index.hours(factory, machine),
                index.work_centre_name(machine),
                [one[2:] for one in down.get((factory, machine), ())],
                [row for row in held if row[2:4] == (factory, machine)],
            )
            for machine in shown
        ]
        rows.sort(key=lambda row: (order.get(row.kind, inf), len(row.name), row.name))
        name = str(factory)
        title = f"Factory {name}" if name.isdigit() else shorten(name, 60)
        title += "" if known else " (unknown)"
        lines = rows, resources.get(factory, []), dates.get(factory, [])
        groups.append(Group(name, title, _remark(review, rows), *lines))
    colours = _colours(groups, len(jobs))
    span = _span(review, groups, old_places)
    links = _links(review), _long_waits(review)
    return Chart(groups, list(jobs), colours, review.makespan, span, *links, old_places)


def _old_places(review: Review) -> list[OldPlace]:
    moves = review.replan.moved if review.replan else ()
    return [
        OldPlace(
            review.index.numbers[job, place],
            str(old.factory),
            str(old.machine),
            *old[4:],
            old.resources,
        )
        for job, place, old, new in moves
        if old and new
    ]


def _dates(review: Review, jobs: dict[Label, int]) -> dict[Label | None, list[Dates]]:
    """Return each factory's lines of dates. Of equal dates, those that are missed come last."""
    index, late = review.index, {job.job for job in review.late_jobs}
    missed = (fault.jobs[0] for fault in review.violations if fault.code == "missed-deadline")
    overdue = set(map(index.job_label, missed))
    lines: dict[Label | None, list[Dates]] = defaultdict(
        lambda: [Dates("due", []), Dates("deadline", [])]
    )
    for name, job in index.jobs.items():
        if job.due is not None:
            lines[index.factory_of(name)][0].marks.append(Due(job.due, name in late, jobs[name]))
        if job.deadline is not None:
            mark = Due(job.deadline, name in overdue, jobs[name])
            lines[index.factory_of(name)][1].marks.append(mark)
    return {
        factory: [Dates(kind, sorted(marks)) for kind, marks in both if marks]
        for factory, both in lines.items()
    }


def _links(review: Review) -> list[tuple[int, int]]:
    rows, path = review.index.rows, () if review.is_plain else review.critical_path
    return [(first, then) for first, then in pairwise(path) if rows[first].end < rows[then].start]


def _long_waits(review: Review) -> list[tuple[int, int]]:
    pairs = (fault.rows for fault in review.violations if fault.code == "waited-too-long")
    return [(first, then) for first, then in pairs]


def _span(review: Review, groups: list[Group], old_places: list[OldPlace]) -> tuple[Time, Time]:
    """The axis begins at 0, unless the wait for the first work would take up most of the chart."""
    bars = [bar for group in groups for row in group.machines for bar in row.bars]
    last = max([review.makespan, *(bar.right for bar in bars)])
    first = min((bar.begins for bar in bars), default=0)
    if review.now is not None:
        held = [one for group in groups for row in group.rows for one in row.held]
        starts = [review.now, *(old.start for old in old_places)]
        first, last = min(first, *starts), max(last, *starts, *(row.end for row in held))
    if first <= last / 2:
        first = min(first, 0)
    furthest = last + (last - first) * _ROOM_FOR_DUE_DATES
    dates = (due.time for group in groups for line in group.dates for due in line.marks)
    last = max([last, *(date for date in dates if date <= furthest)])
    return first, last if last > first else first + 1


def _bars_by_machine(review: Review, jobs: dict[Label, int]) -> dict[Label, dict[Label, list[Bar]]]:
    """Return the bars by factory, and then by machine."""
    faults: dict[int, list[int]] = defaultdict(list)
    for fault, violation in enumerate(review.violations):
        for number in violation.rows:
            faults[number].append(fault)
    critical, index = set(review.critical_path), review.index
    begun, changeovers = index.state.begun if index.state else (), index.changeovers
    has_resources = bool(review.instance.resources)
    factories = () if review.report is None else review.instance.factories
    placed: dict[Label, dict[Label, list[Bar]]] = {factory: {} for factory in factories}
    for (factory, machine), queue in index.queues.items():
        hours, bars = index.hours(factory, machine), []
        for number in queue:
            job, place, _, _, start, end = index.rows[number]
            if has_resources:
                hours = index.row_hours(index.rows[number])
            left, right = (start, end) if start <= end else (end, start)
            bar = Bar(
                left,
                right,
                jobs[job],
                place,
                end < start,
                number in critical,
                tuple(faults[number]) if number in faults else (),
                number,
                hours.closed_time(left if left > 0 else 0, right) if right > 0 else 0,
                changeovers.get(number),
                (job, place) in begun,
                hours,
            )
            bars.append(bar)
        placed.setdefault(factory, {})[machine] = bars
    return placed


def _remark(review: Review, rows: list[Row]) -> str:
    bars = [bar for row in rows for bar in row.bars]
    if not bars:
        return "idle"
    ends = moment(tidy(max(bar.right for bar in bars)), review.instance.clock)
    return f"{count(len({bar.job for bar in bars}), review.noun)} · work ends at {ends}"


def _colours(groups: list[Group], jobs: int) -> list[int]:
    """Deal the colours out factory by factory, so that jobs side by side seldom share one."""
    if jobs <= len(FILLS):
        return list(range(jobs))
    dealt: dict[int, int] = {}
    for group in groups:
        for job in sorted({bar.job for row in group.machines for bar in row.bars}):
            dealt.setdefault(job, len(dealt) % len(FILLS))
    return [dealt.get(job, 0) for job in range(jobs)]
