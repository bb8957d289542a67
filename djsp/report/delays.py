"""Explain what held a job up: where its time went, and which operations were ahead of it."""

from collections import defaultdict
from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple, TypeAlias

from ..model import Job, Label, Time
from ..model.schedule_index import ScheduleIndex
from ..model.values import tidy
from .occupancy import Occupancy


class Cause(StrEnum):
    QUEUE = "queues"
    RESOURCE = "operators and tools"
    CHANGEOVER = "changeovers"
    CLOSED = "closed time"
    RESOURCE_CLOSED = "closed time of operators and tools"
    BREAKDOWN = "breakdowns"
    CANCELLED = "cancelled orders"
    LATE_START = "late starts"
    PART = "parts"
    RELEASE = "a step's release"
    LONGEST_WAIT = "held back for a longest wait"
    HELD = "held back"
    LENGTH = "its own length"
    OVERDUE = "due before its release"


# For one machine, resource or part, and for the first of several.
_WORDS = {
    Cause.QUEUE: ("queue at {}", "queues, longest at {}"),
    Cause.RESOURCE: ("operator or tool {}", "operators or tools, longest {}"),
    Cause.RESOURCE_CLOSED: (
        "closed time of {}",
        "closed time of operators or tools, longest of {}",
    ),
    Cause.LONGEST_WAIT: (
        "held back for the longest wait before {}",
        "held back for longest waits, most before {}",
    ),
    Cause.CHANGEOVER: ("changeover at {}", "changeovers, longest at {}"),
    Cause.BREAKDOWN: ("breakdown of {}", "breakdowns, longest of {}"),
    Cause.CANCELLED: ("cancelled order at {}", "cancelled orders, longest at {}"),
    Cause.LATE_START: ("late start at {}", "late starts, longest at {}"),
    Cause.PART: ("part {}", "parts, longest {}"),
    Cause.HELD: ("held back at {}", "held back, longest at {}"),
}


_Milestone: TypeAlias = tuple[Cause, Label, Time]
"""It has a cause, the machine, resource or part behind it, and a moment."""


class Delays(NamedTuple):
    """This is a job's flow time, split by cause and by the machine, resource or part behind it."""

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


def delays(occupancy: Occupancy, name: Label) -> Delays:
    """Split a job's time from release to completion among the causes.

    Closed time is what an operation would meet on a machine of its own. All that it ends later
    for the work ahead of it, nights included, is the queue's doing.
    """
    times: dict[Cause, dict[Label, Time]] = defaultdict(dict)
    job = occupancy.index.jobs[name]
    reached = job.release
    for cause, subject, moment in _milestones(occupancy, job):
        if (length := tidy(moment - reached)) > _noise(moment):
            times[cause][subject] = tidy(times[cause].get(subject, 0) + length)
            reached = moment
    return Delays(dict(times), tidy((job.due or 0) - job.release))


def _milestones(occupancy: Occupancy, job: Job) -> Iterator[_Milestone]:
    """Each cause accounts for the time from the latest moment before it up to its own."""
    index = occupancy.index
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
            for cause, subject, end in _possible_ends(occupancy, number, ready):
                yield cause, subject, min(end, row.end)
                if end >= row.end:
                    break
        ready = tidy(row.end + index.lag_after(row))
        yield Cause.LENGTH, "", ready
    yield Cause.LENGTH, "", index.completions[job.name]


def _possible_ends(occupancy: Occupancy, number: int, ready: Time) -> Iterator[_Milestone]:
    """Yield when a row could have ended, as one cause after another is taken into account."""
    index = occupancy.index
    row, state = index.rows[number], index.state
    centre = index.work_centre_name(row.machine)
    yield from _stoppages(index, number, ready)
    for cause, subject, free in _queues(occupancy, number, ready):
        if free > ready:
            yield cause, subject, index.earliest_end(number, ready := free)
    has_begun = state is not None and row[:2] in state.begun
    now = 0 if state is None or has_begun else state.now
    if now > ready:
        yield Cause.LATE_START, centre, index.earliest_end(number, ready := now)
    if (set_up := index.machine_ready(number, since=now)) > ready:
        yield Cause.CHANGEOVER, centre, index.earliest_end(number, ready := set_up)
    if not has_begun and (limit := _end_for_longest_wait(index, number)) is not None:
        following, end = limit
        yield Cause.LONGEST_WAIT, index.work_centre_name(index.rows[following].machine), end
    yield Cause.LATE_START if has_begun else Cause.HELD, centre, row.end


def _stoppages(index: ScheduleIndex, number: int, ready: Time) -> Iterator[_Milestone]:
    """Yield when a row would end for closed time and breakdowns, with the shop to itself."""
    row = index.rows[number]
    centre, work = index.work_centre_name(row.machine), index.working_time(row)
    down = {centre: index.breakdowns[row[2:4]]} if row[2:4] in index.breakdowns else {}
    for unit in row.resources:
        if (row.factory, unit) in index.unit_breakdowns:
            down[unit] = index.unit_breakdowns[row.factory, unit]
    pause = bool(down) or index.jobs[row.job].operations[row.operation].pause

    def end_with(*resources: Label) -> Time:
        hours = index.open_hours if down else index.hours
        return hours(row.factory, row.machine, resources).end_of(work, ready, pause)

    yield Cause.CLOSED, centre, (alone := end_with())
    if index.instance.calendars and (needs := index.needs(row)):
        yield Cause.RESOURCE_CLOSED, max(needs, key=end_with), (alone := end_with(*needs))
    if down:
        # A breakdown also delays the work that only waits behind the operation which it stopped.
        lost = {
            name: sum(max(min(end, row.end) - max(start, ready), 0) for *_, start, end in own)
            for name, own in down.items()
        }
        worst = max(lost, key=lost.__getitem__)
        yield (
            Cause.BREAKDOWN,
            worst,
            max(index.earliest_end(number, ready), tidy(alone + lost[worst])),
        )


def _queues(occupancy: Occupancy, number: int, ready: Time) -> list[_Milestone]:
    """Return when the work ahead leaves a row its machine, and enough of each of its resources.

    The one that had least free time while the row waited comes first, and so takes the blame for
    the time in which several were taken.
    """
    index, row = occupancy.index, occupancy.index.rows[number]
    before = index.work_before(number)
    is_cancelled = index.state is not None and before in index.state.still_running
    cause = Cause.CANCELLED if is_cancelled else Cause.QUEUE
    own = cause, index.work_centre_name(row.machine), before.end if before else 0
    # A shop without resources passes over any that a plan names.
    if not (needs := index.needs(row) if index.instance.resources else {}):
        return [own]
    queues = [(occupancy.machine(row[2:4]), own)]
    for name, need in needs.items():
        short = occupancy.shortages(row.factory, name, need)
        queues.append((short, (Cause.RESOURCE, name, short.last_taken(row.start))))
    queues.sort(key=lambda queue: round(queue[0].free_time(ready, row.start), 6))
    return [milestone for _, milestone in queues]


def _end_for_longest_wait(index: ScheduleIndex, number: int) -> tuple[int, Time] | None:
    """Return the job's next row, and the first end that keeps a row's longest wait before it."""
    row = index.rows[number]
    longest = index.jobs[row.job].operations[row.operation].max_wait
    if longest is None or (following := index.numbers.get((row.job, row.operation + 1))) is None:
        return None
    if (needed := tidy(index.rows[following].start - longest)) <= 0:
        return None
    # Work cannot end in closed time, so there the row ends as soon as it could be made to.
    hours, work = index.row_hours(row), index.working_time(row)
    end = index.earliest_end(number, hours.start_of(work, needed))
    return following, end if end >= needed - _noise(needed) else row.end


def critical_path_to(index: ScheduleIndex, job: Job) -> list[int]:
    """Return the rows up to a job's last, each of which is as early as the one before allows.

    A row that is held back for a longest wait has the job's next row before it. Such a pair may
    hold each other, so the search backs out of circles. The schedule must be valid.
    """
    path = [index.routes[job.name][-1]]
    seen, untried = set(path), [_holding_up(index, path[0])]
    longest: list[int] = []
    while path and untried[-1] is not None:
        if (before := next((n for n in untried[-1] if n not in seen), None)) is None:
            longest = path.copy() if len(path) > len(longest) else longest
            del path[-1], untried[-1]
        else:
            seen.add(before)
            path.append(before)
            untried.append(_holding_up(index, before))
    return (path or longest)[::-1]


def _holding_up(index: ScheduleIndex, number: int) -> list[int] | None:
    """Return the rows that keep a row from ending sooner, or None if it waits for no other."""
    row = index.rows[number]
    last = row.end - _noise(row.end)
    ahead = sorted(_predecessors(index, number), key=lambda pair: -pair[0])
    found = [before for ready, before in ahead if index.earliest_end(number, ready) >= last]
    job = index.jobs[row.job]
    release = max(job.release, job.operations[row.operation].release)
    limit = _end_for_longest_wait(index, number)
    if limit is not None and limit[1] >= last > index.earliest_end(number, release):
        found.append(limit[0])
    return found or None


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
    for ahead in dict.fromkeys(index.unit_predecessors.get(number, {}).values()):
        if ahead is not None:
            yield index.rows[ahead].end, ahead


def _noise(moment: Time) -> float:
    """Return how far a few sums of times can be off, since each keeps 12 decimals or 15 digits."""
    return max(abs(moment) * 5e-14, 5e-12) if isinstance(moment, float) else 0
