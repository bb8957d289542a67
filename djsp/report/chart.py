"""Lay out a Gantt chart as rows of bars, before it is drawn on a page or on paper."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import Literal, NamedTuple

from ..model import Label, ScheduledOperation, Time
from ..model.schedule_index import Changeover
from ..model.values import tidy
from ..model.working_hours import Span, WorkingHours
from .colours import FILLS
from .review import Review
from .wording import count, moment, shorten

# Past this many rows, machines that do nothing in a factory get none.
_MOST_ROWS_WITH_IDLE = 400
_MOST_LANES = 3
# How much longer the time axis may become, in order to show due dates after the last work.
_ROOM_FOR_DUE_DATES = 0.25


class Bar(NamedTuple):
    """This is one operation. `job` indexes the chart's jobs, and `faults` the violations."""

    left: Time
    right: Time
    job: int
    operation: int
    backwards: bool
    critical: bool
    faults: tuple[int, ...]
    row: int
    """This is its number in the schedule."""
    paused: Time
    """So much of it is closed time."""
    changeover: Changeover | None
    has_begun: bool
    lane: int = 0
    lanes: int = 1
    """Bars that overlap share their row's height, so that none hides another."""

    @property
    def begins(self) -> Time:
        """Return when the bar begins, its changeover included."""
        return self.changeover.start if self.changeover else self.left


class Row(NamedTuple):
    machine: str
    known: bool
    bars: list[Bar]
    hours: WorkingHours
    work_centre: Label
    breakdowns: Sequence[Span] = ()
    held: Sequence[ScheduledOperation] = ()
    """These operations of cancelled jobs are still running on it."""

    @property
    def label(self) -> str:
        return shorten(self.machine, 28) + ("" if self.known else " (unknown)")

    def busy_spans(self) -> Iterator[Span]:
        """Yield the times at which the machine works, none of them counted twice."""
        reached: Time = -inf
        for bar in self.bars:
            if bar.right > max(bar.left, reached):
                yield max(bar.left, reached), bar.right
                reached = bar.right

    def changeover_spans(self) -> Iterator[Span]:
        return (bar.changeover[:2] for bar in self.bars if bar.changeover)


class OldPlace(NamedTuple):
    """The old plan had an operation here. `row` is its number in the new schedule."""

    row: int
    factory: str
    machine: str
    start: Time
    end: Time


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
    rows: list[Row]
    dates: list[Dates]

    @property
    def heading(self) -> str:
        return f"{self.title} · {self.remark}"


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
    old_places: list[OldPlace]

    @cached_property
    def job_names(self) -> list[str]:
        return list(map(str, self.jobs))

    @property
    def rows(self) -> list[Row]:
        return [row for group in self.groups for row in group.rows]

    def utilisation(self, row: Row) -> float:
        """Return the busy share of the machine's working time, from 0 to the makespan."""
        return self._shares[id(row)][0]

    def changeover_share(self, row: Row) -> float:
        return self._shares[id(row)][1]

    @cached_property
    def _shares(self) -> dict[int, list[float]]:
        return {
            id(row): [
                self._share(row, spans) for spans in (row.busy_spans(), row.changeover_spans())
            ]
            for row in self.rows
        }

    def _share(self, row: Row, spans: Iterable[Span]) -> float:
        available = row.hours.working_time(0, self.makespan)
        (used,) = time_by_period(row.hours, spans, (0, self.makespan))
        return used / available if available > 0 else 0.0


def time_by_period(hours: WorkingHours, spans: Iterable[Span], edges: Sequence[Time]) -> list[Time]:
    """Return how much of the spans' working time lies between each two edges."""
    totals: list[Time] = [0] * (len(edges) - 1)
    for left, right in spans:
        first = max(bisect_right(edges, left) - 1, 0)
        if first < len(totals) and edges[first] <= left <= right <= edges[first + 1]:
            totals[first] += hours.working_time(left, right)
            continue
        for part in range(first, min(bisect_left(edges, right), len(totals))):
            totals[part] += hours.working_time(max(left, edges[part]), min(right, edges[part + 1]))
    return totals


def lay_out(review: Review) -> Chart:
    """Arrange a schedule's operations as bars, in a row for each machine of each factory."""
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
    groups = []
    for factory, bars in placed.items():
        known = factory in index.factories or review.report is None
        own = set(machines.get(factory, order))
        shown = own | bars.keys() if show_idle and factory in machines else bars
        rows = [
            Row(
                str(machine),
                machine in own or review.report is None or not bars[machine],
                _in_lanes(bars.get(machine, [])),
                index.hours(factory, machine),
                index.work_centre_name(machine),
                [one[2:] for one in down.get((factory, machine), ())],
                [row for row in held if row[2:4] == (factory, machine)],
            )
            for machine in shown
        ]
        rows.sort(key=lambda row: (order.get(row.work_centre, inf), len(row.machine), row.machine))
        name = str(factory)
        title = f"Factory {name}" if name.isdigit() else shorten(name, 60)
        title += "" if known else " (unknown)"
        groups.append(Group(name, title, _remark(review, rows), rows, dates.get(factory, [])))
    colours = _colours(groups, len(jobs))
    span = _span(review, groups, old_places)
    return Chart(groups, list(jobs), colours, review.makespan, span, _links(review), old_places)


def _old_places(review: Review) -> list[OldPlace]:
    moves = review.replan.moved if review.replan else ()
    return [
        OldPlace(review.index.numbers[job, place], str(old.factory), str(old.machine), *old[4:])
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


def _span(review: Review, groups: list[Group], old_places: list[OldPlace]) -> tuple[Time, Time]:
    """The axis begins at 0, unless the wait for the first work would take up most of the chart."""
    bars = [bar for group in groups for row in group.rows for bar in row.bars]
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
    factories = () if review.report is None else review.instance.factories
    placed: dict[Label, dict[Label, list[Bar]]] = {factory: {} for factory in factories}
    for (factory, machine), queue in index.queues.items():
        hours, bars = index.hours(factory, machine), []
        for number in queue:
            job, place, _, _, start, end = index.rows[number]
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
            )
            bars.append(bar)
        placed.setdefault(factory, {})[machine] = bars
    return placed


def _in_lanes(bars: list[Bar]) -> list[Bar]:
    """Sort a row. Only bars at fault can overlap by more than a solver's noise."""
    runs: list[list[Bar]] = []
    reached: Time = -inf
    for bar in sorted(bar for bar in bars if bar.faults):
        if bar.left >= reached:
            runs.append([])
        runs[-1].append(bar)
        reached = max(reached, bar.right)
    sound = (bar for bar in bars if not bar.faults)
    return sorted([*sound, *(bar for run in runs for bar in _stacked(run))])


def _stacked(run: list[Bar]) -> list[Bar]:
    free_at: list[Time] = [-inf] * _MOST_LANES
    lanes = []
    for bar in run:
        lane = min(range(_MOST_LANES), key=lambda lane: max(free_at[lane], bar.left))
        free_at[lane] = max(free_at[lane], bar.right)
        lanes.append(lane)
    used = max(lanes) + 1
    return [bar._replace(lane=lane, lanes=used) for bar, lane in zip(run, lanes, strict=True)]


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
        for job in sorted({bar.job for row in group.rows for bar in row.bars}):
            dealt.setdefault(job, len(dealt) % len(FILLS))
    return [dealt.get(job, 0) for job in range(jobs)]
