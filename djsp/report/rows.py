"""A row of a Gantt chart has the bars of one machine or unit, and knows its load."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from math import inf
from typing import NamedTuple, TypeAlias

from ..model import Label, ScheduledOperation, Time
from ..model.schedule_index import Changeover
from ..model.working_hours import Span, WorkingHours
from .wording import shorten

_MOST_LANES = 3
_MOST_PAUSES = 1000

Work: TypeAlias = Mapping[tuple[WorkingHours, int], Sequence[Span]]
"""These are spans of work, by the hours in which it advances and the units that it holds."""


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
    hours: WorkingHours
    """Its machine and all of its resources are open then."""
    lane: int = 0
    lanes: int = 1
    """Bars that overlap share their row's height, so that none hides another."""

    @property
    def begins(self) -> Time:
        """Return when the bar begins, its changeover included."""
        return self.changeover.start if self.changeover else self.left


class Pool(NamedTuple):
    """A resource with too many units for a row each has one row, which shows how many are held."""

    units: int
    profile: Sequence[tuple[Time, int]]
    work: Work
    overloads: Sequence[Span]


class Row(NamedTuple):
    name: str
    known: bool
    bars: list[Bar]
    hours: WorkingHours
    kind: Label
    """This is the machine's work centre, or the unit's resource."""
    breakdowns: Sequence[Span] = ()
    held: Sequence[ScheduledOperation] = ()
    """These operations of cancelled jobs are still running on it."""
    is_resource: bool = False
    pool: Pool | None = None

    @property
    def label(self) -> str:
        remark = f" (all {self.units:,})" if self.pool else "" if self.known else " (unknown)"
        return shorten(self.name, 28) + remark

    @property
    def units(self) -> int:
        return self.pool.units if self.pool else 1

    def busy_spans(self) -> Iterator[Span]:
        """Yield the times at which its bars take it, none of them counted twice."""
        return (span for span, _ in self._busy())

    def _busy(self) -> Iterator[tuple[Span, WorkingHours]]:
        reached: Time = -inf
        for bar in self.bars:
            if bar.right > max(bar.left, reached):
                yield (max(bar.left, reached), bar.right), bar.hours
                reached = bar.right

    def changeover_spans(self) -> Iterator[Span]:
        return (bar.changeover[:2] for bar in self.bars if bar.changeover)

    def pauses(self, bar: Bar) -> list[Span]:
        """Return a bar's pauses, where the row's own closed time may not show them all."""
        if not bar.paused or bar.hours is self.hours:
            return []
        return list(islice(bar.hours.pauses(max(bar.left, 0), bar.right), _MOST_PAUSES))

    def load(self, edges: Sequence[Time]) -> list["Load"]:
        """Return how its working time is used between each two edges, summed over its units."""
        work, paused = _zeros(edges), _zeros(edges)
        for (hours, units), spans in self.work().items():
            worked = time_by_period(hours, spans, edges)
            taken = worked if hours is self.hours else time_by_period(self.hours, spans, edges)
            for period, (time, whole) in enumerate(zip(worked, taken, strict=True)):
                work[period] += units * time
                paused[period] += units * (whole - time)
        available = (self.units * one for one in map(self.hours.working_time, edges, edges[1:]))
        changeovers = time_by_period(self.hours, self.changeover_spans(), edges)
        return list(map(Load, available, work, changeovers, paused))

    def work(self) -> Work:
        if self.pool:
            return self.pool.work
        work = defaultdict(list)
        for span, hours in self._busy():
            work[hours, 1].append(span)
        return work


class Load(NamedTuple):
    """This is how a row's working time in one period is used."""

    available: Time
    work: Time
    changeovers: Time
    paused: Time
    """It is open, and is held by an operation that pauses for something else."""

    @property
    def taken(self) -> Time:
        return self.work + self.changeovers + self.paused

    def share(self, time: Time) -> float:
        return time / self.available if self.available > 0 else 0.0


def time_by_period(hours: WorkingHours, spans: Iterable[Span], edges: Sequence[Time]) -> list[Time]:
    """Return how much of the spans' working time lies between each two edges."""
    totals = _zeros(edges)
    for left, right in spans:
        first = max(bisect_right(edges, left) - 1, 0)
        if first < len(totals) and edges[first] <= left <= right <= edges[first + 1]:
            totals[first] += hours.working_time(left, right)
            continue
        for part in range(first, min(bisect_left(edges, right), len(totals))):
            totals[part] += hours.working_time(max(left, edges[part]), min(right, edges[part + 1]))
    return totals


def _zeros(edges: Sequence[Time]) -> list[Time]:
    return [0] * (len(edges) - 1)


def in_lanes(bars: list[Bar]) -> list[Bar]:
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
