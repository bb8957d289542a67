"""A Gantt chart as rows of bars, before it is drawn on a page or on paper."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from ..model import Time
from ..model.values import tidy
from .colours import FILLS
from .review import Review
from .wording import count, moment, shorten

# Past this many rows, machines that do nothing in a factory get none.
_MOST_ROWS_WITH_IDLE = 400
_MOST_LANES = 3


class Bar(NamedTuple):
    """`job` indexes the chart's jobs, and `faults` the violations that concern this operation."""

    left: Time
    right: Time
    job: int
    operation: int
    backwards: bool
    critical: bool
    faults: tuple[int, ...]
    lane: int = 0
    lanes: int = 1
    """Bars that overlap share their row's height, so that none hides another."""


class Row(NamedTuple):
    machine: str
    known: bool
    bars: list[Bar]

    @property
    def label(self) -> str:
        return shorten(self.machine, 28) + ("" if self.known else " (unknown)")

    def busy_spans(self) -> Iterator[tuple[Time, Time]]:
        """The times at which the machine works, none of them counted twice."""
        reached: Time = -inf
        for bar in self.bars:
            if bar.right > max(bar.left, reached):
                yield max(bar.left, reached), bar.right
                reached = bar.right


class Group(NamedTuple):
    """A factory. An idle one has no rows."""

    factory: str
    title: str
    remark: str
    rows: list[Row]

    @property
    def heading(self) -> str:
        return f"{self.title} · {self.remark}"


@dataclass(frozen=True)
class Chart:
    """`colours` has each job's place in FILLS. `span` is the time axis, without margins."""

    groups: list[Group]
    jobs: list[str]
    colours: list[int]
    makespan: Time
    span: tuple[Time, Time]

    @property
    def rows(self) -> list[Row]:
        return [row for group in self.groups for row in group.rows]

    def utilisation(self, row: Row) -> float:
        """The share of the time from 0 to the makespan in which the machine works."""
        busy = sum(
            max(0, min(right, self.makespan) - max(left, 0)) for left, right in row.busy_spans()
        )
        return busy / self.makespan if self.makespan > 0 else 0.0


def lay_out(review: Review) -> Chart:
    jobs = {str(job.name): index for index, job in enumerate(review.instance.jobs)}
    placed = _bars_by_place(review, jobs)
    machines = {str(label): index for index, label in enumerate(review.instance.machines)}
    show_idle = sum(map(bool, placed.values())) * len(machines) <= _MOST_ROWS_WITH_IDLE
    factories = set(map(str, review.instance.factories))
    groups = []
    for factory, bars in placed.items():
        known = factory in factories or review.report is None
        shown = [*machines, *bars] if bars and show_idle and known else bars
        rows = [
            Row(name, name in machines or review.report is None, _in_lanes(bars.get(name, [])))
            for name in sorted(set(shown), key=lambda m: (machines.get(m, inf), len(m), m))
        ]
        title = f"Factory {factory}" if factory.isdigit() else shorten(factory, 60)
        title += "" if known else " (unknown)"
        groups.append(Group(factory, title, _remark(review, rows), rows))
    span = _span(review, groups)
    return Chart(groups, list(jobs), _colours(groups, len(jobs)), review.makespan, span)


def _span(review: Review, groups: list[Group]) -> tuple[Time, Time]:
    """From time 0, unless the wait for the first work would take up most of the chart."""
    bars = [bar for group in groups for row in group.rows for bar in row.bars]
    last = max([review.makespan, *(bar.right for bar in bars)])
    first = min((bar.left for bar in bars), default=0)
    if review.now is not None:
        first = min(first, review.now)
    if first <= last / 2:
        first = min(first, 0)
    return first, last if last > first else first + 1


def _bars_by_place(review: Review, jobs: dict[str, int]) -> dict[str, dict[str, list[Bar]]]:
    """By factory and machine. Jobs that the instance does not have are added to `jobs`."""
    faults: dict[int, list[int]] = defaultdict(list)
    for number, violation in enumerate(review.violations):
        for index in violation.rows:
            faults[index].append(number)
    critical = review.critical_operations
    factories = () if review.report is None else review.instance.factories
    placed: dict[str, dict[str, list[Bar]]] = {str(label): {} for label in factories}
    for index, (job, place, factory, machine, start, end) in review.timed.items():
        bar = Bar(
            min(start, end),
            max(start, end),
            jobs.setdefault(str(job), len(jobs)),
            place,
            end < start,
            (str(job), place) in critical,
            tuple(faults.get(index, ())),
        )
        placed.setdefault(str(factory), {}).setdefault(str(machine), []).append(bar)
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
    return f"{count(len({bar.job for bar in bars}), 'job')} · work ends at {ends}"


def _colours(groups: list[Group], jobs: int) -> list[int]:
    """Deal the colours out factory by factory, so that jobs side by side seldom share one."""
    if jobs <= len(FILLS):
        return list(range(jobs))
    dealt: dict[int, int] = {}
    for group in groups:
        for job in sorted({bar.job for row in group.rows for bar in row.bars}):
            dealt.setdefault(job, len(dealt) % len(FILLS))
    return [dealt.get(job, 0) for job in range(jobs)]
