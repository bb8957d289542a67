"""Explain what held a job up: where its time went, and which operations were ahead of it."""

from collections import defaultdict
from collections.abc import Iterator
from enum import StrEnum
from math import inf
from typing import NamedTuple

from ..model import Job, Label, Time
from ..model.schedule_index import ScheduleIndex
from ..model.values import tidy


class Cause(StrEnum):
    QUEUE = "queues"
    CHANGEOVER = "changeovers"
    CLOSED = "closed time"
    BREAKDOWN = "breakdowns"
    CANCELLED = "cancelled orders"
    LATE_START = "late starts"
    PART = "parts"
    RELEASE = "a step's release"
    HELD = "held back"
    LENGTH = "its own length"
    OVERDUE = "due before its release"


# For one machine or part, and for the first of several.
_WORDS = {
    Cause.QUEUE: ("queue at {}", "queues, longest at {}"),
    Cause.CHANGEOVER: ("changeover at {}", "changeovers, longest at {}"),
    Cause.BREAKDOWN: ("breakdown of {}", "breakdowns, longest of {}"),
    Cause.CANCELLED: ("cancelled order at {}", "cancelled orders, longest at {}"),
    Cause.LATE_START: ("late start at {}", "late starts, longest at {}"),
    Cause.PART: ("part {}", "parts, longest {}"),
    Cause.HELD: ("held back at {}", "held back, longest at {}"),
}


class Delays(NamedTuple):
    """This is a job's flow time, split by cause and by the machine or part behind it."""

    times: dict[Cause, dict[Label, Time]]
    allowed: Time
    """This is the time from its release to its due date."""

    def total(self, cause: Cause) -> Time:
        return tidy(sum(self.times.get(cause, {}).values()))

    @property
    def causes(self) -> list[Cause]:
        """Return the causes, the largest first."""
        return sorted(self.times, key=self.total, reverse=True)

    @property
    def main(self) -> str:
        """Return what did most to make it late. Its length does so only beyond the time allowed."""
        harm = {cause: self.total(cause) for cause in self.times}
        harm[Cause.LENGTH] = self.total(Cause.LENGTH) - max(self.allowed, 0)
        harm[Cause.OVERDUE] = -self.allowed
        return self.words(max(harm, key=harm.__getitem__))

    def words(self, cause: Cause) -> str:
        if cause not in _WORDS:
            return str(cause)
        times = self.times[cause]
        return _WORDS[cause][len(times) > 1].format(max(times, key=times.__getitem__))


def delays(index: ScheduleIndex, name: Label) -> Delays:
    """Split a job's time from release to completion among the causes.

    Closed time is what an operation would meet on a machine of its own. All that it ends later
    for the work ahead of it, nights included, is the queue's doing.
    """
    times: dict[Cause, dict[Label, Time]] = defaultdict(dict)
    job = index.jobs[name]
    reached = job.release
    for cause, subject, moment in _milestones(index, job):
        if (length := tidy(moment - reached)) > _noise(moment):
            times[cause][subject] = tidy(times[cause].get(subject, 0) + length)
            reached = moment
    return Delays(dict(times), tidy((job.due or 0) - job.release))


def _milestones(index: ScheduleIndex, job: Job) -> Iterator[tuple[Cause, Label, Time]]:
    """Each cause accounts for the time from the latest moment before it up to its own."""
    parts = ((complete, str(part)) for complete, part in index.parts_of(job))
    complete, part = max(parts, default=(job.release, ""))
    ready = max(job.release, complete)
    yield Cause.PART, part, ready
    for number in index.routes[job.name]:
        row = index.rows[number]
        ready = max(ready, job.operations[row.operation].release)
        yield Cause.RELEASE, "", min(ready, row.start)
        worked = tidy(ready + index.working_time(row))
        yield Cause.LENGTH, "", min(worked, row.end)
        if worked < row.end:
            centre = index.work_centre_name(row.machine)
            for cause, end in _possible_ends(index, number, ready):
                yield cause, centre, min(end, row.end)
                if end >= row.end:
                    break
        ready = tidy(row.end + index.lag_after(row))
        yield Cause.LENGTH, "", ready
    yield Cause.LENGTH, "", index.completions[job.name]


def _possible_ends(index: ScheduleIndex, number: int, ready: Time) -> Iterator[tuple[Cause, Time]]:
    """Yield when a row could have ended, as one cause after another is taken into account."""
    row, state = index.rows[number], index.state
    if down := index.breakdowns.get(row[2:4]):
        hours, work = index.open_hours(row.factory, row.machine), index.working_time(row)
        yield Cause.CLOSED, (alone := hours.end_of(work, ready))
        # A breakdown also delays the work that only waits behind the operation which it stopped.
        lost = sum(max(min(end, row.end) - max(start, ready), 0) for *_, start, end in down)
        yield Cause.BREAKDOWN, max(index.earliest_end(number, ready), tidy(alone + lost))
    else:
        yield Cause.CLOSED, index.earliest_end(number, ready)
    if (before := index.work_before(number)) and before.end > ready:
        is_cancelled = state is not None and before in state.still_running
        cause = Cause.CANCELLED if is_cancelled else Cause.QUEUE
        yield cause, index.earliest_end(number, ready := before.end)
    has_begun = state is not None and row[:2] in state.begun
    now = 0 if state is None or has_begun else state.now
    if now > ready:
        yield Cause.LATE_START, index.earliest_end(number, ready := now)
    if (set_up := index.machine_ready(number, since=now)) > ready:
        yield Cause.CHANGEOVER, index.earliest_end(number, set_up)
    yield Cause.LATE_START if has_begun else Cause.HELD, row.end


def critical_path_to(index: ScheduleIndex, job: Job) -> list[int]:
    """Return the rows up to a job's last, each of which is as early as the one before allows.

    The schedule must be valid.
    """
    path = [index.routes[job.name][-1]]
    while True:
        number, end = path[-1], index.rows[path[-1]].end
        ahead = _predecessors(index, number)
        ready, before = max(ahead, key=lambda pair: pair[0], default=(-inf, -1))
        if ready == -inf or end - index.earliest_end(number, ready) > _noise(end):
            return path[::-1]
        path.append(before)


def _predecessors(index: ScheduleIndex, number: int) -> Iterator[tuple[Time, int]]:
    """Yield the rows that a row waits for, each with the moment at which it lets the row start."""
    row = index.rows[number]
    if row.operation:
        before = index.numbers[row.job, row.operation - 1]
        yield tidy(index.rows[before].end + index.lag_after(index.rows[before])), before
    else:
        parts = index.parts_of(index.jobs[row.job])
        yield from ((complete, index.routes[part][-1]) for complete, part in parts)
    if (ahead := index.machine_predecessor.get(number)) is not None:
        yield index.machine_ready(number), ahead


def _noise(moment: Time) -> float:
    """Return how far a few sums of times can be off, since each keeps 12 decimals or 15 digits."""
    return max(abs(moment) * 5e-14, 5e-12) if isinstance(moment, float) else 0
