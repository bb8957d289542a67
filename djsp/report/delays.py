"""What held a job up: where its time went, and the chain of operations ahead of it."""

from collections import defaultdict
from collections.abc import Iterator
from enum import StrEnum
from math import inf
from typing import NamedTuple

from ..model import Job, Label, Time
from ..model.values import tidy
from .floor import Floor


class Cause(StrEnum):
    QUEUE = "queues"
    CHANGEOVER = "changeovers"
    CLOSED = "closed time"
    PART = "parts"
    RELEASE = "a step's release"
    HELD = "held back"
    LENGTH = "its own length"
    OVERDUE = "due before its release"


# For one machine or part, and for the first of several.
_WORDS = {
    Cause.QUEUE: ("queue at {}", "queues, longest at {}"),
    Cause.CHANGEOVER: ("changeover at {}", "changeovers, longest at {}"),
    Cause.PART: ("part {}", "parts, longest {}"),
    Cause.HELD: ("held back at {}", "held back, longest at {}"),
}


class Delays(NamedTuple):
    """A job's time from release to completion, by cause and by the machine or part behind it."""

    times: dict[Cause, dict[str, Time]]
    allowed: Time
    """From its release to its due date."""

    def total(self, cause: Cause) -> Time:
        return tidy(sum(self.times.get(cause, {}).values()))

    @property
    def causes(self) -> list[Cause]:
        """The largest first."""
        return sorted(self.times, key=self.total, reverse=True)

    @property
    def main(self) -> str:
        """What did most to make it late. Its length does so only beyond the time allowed."""
        harm = {cause: self.total(cause) for cause in self.times}
        harm[Cause.LENGTH] = self.total(Cause.LENGTH) - max(self.allowed, 0)
        harm[Cause.OVERDUE] = -self.allowed
        return self.words(max(harm, key=harm.__getitem__))

    def words(self, cause: Cause) -> str:
        if cause not in _WORDS:
            return str(cause)
        times = self.times[cause]
        return _WORDS[cause][len(times) > 1].format(max(times, key=times.__getitem__))


def delays(floor: Floor, name: Label) -> Delays:
    """Closed time is what an operation would meet on a machine of its own. All that it ends
    later for the work ahead of it, nights included, is the queue's doing.
    """
    times: dict[Cause, dict[str, Time]] = defaultdict(dict)
    job = floor.jobs[str(name)]
    reached = job.release
    for cause, subject, moment in _milestones(floor, job):
        if (length := tidy(moment - reached)) > _noise(moment):
            times[cause][subject] = tidy(times[cause].get(subject, 0) + length)
            reached = moment
    return Delays(dict(times), tidy((job.due or 0) - job.release))


def _milestones(floor: Floor, job: Job) -> Iterator[tuple[Cause, str, Time]]:
    """Each cause accounts for the time from the latest moment before it up to its own."""
    complete, part = max(floor.parts_of(job), default=(job.release, ""))
    ready = max(job.release, complete)
    yield Cause.PART, part, ready
    for index in floor.routes[str(job.name)]:
        row = floor.rows[index]
        step, machine = floor.step(row), floor.machine(row.machine)
        name = str(row.machine if machine is None else machine.name)
        ready = max(ready, step.release if step else 0)
        yield Cause.RELEASE, "", min(ready, row.start)
        yield Cause.LENGTH, "", min(tidy(ready + floor.work(row)), row.end)
        moments = ready, *floor.machine_free(index)
        for cause, moment in zip(
            (Cause.CLOSED, Cause.QUEUE, Cause.CHANGEOVER), moments, strict=True
        ):
            yield cause, name, min(floor.earliest_end(index, max(ready, moment)), row.end)
        yield Cause.HELD, name, row.end
        ready = tidy(row.end + (step.wait if step else 0))
        yield Cause.LENGTH, "", ready
    yield Cause.LENGTH, "", floor.completions[str(job.name)]


def chain_to(floor: Floor, job: Job) -> list[int]:
    """The rows up to a job's last, each as early as the one before allows. For valid schedules."""
    chain = [floor.routes[str(job.name)][-1]]
    while True:
        index, end = chain[-1], floor.rows[chain[-1]].end
        ready, before = max(_ahead_of(floor, index), key=lambda pair: pair[0], default=(-inf, -1))
        if ready == -inf or end - floor.earliest_end(index, ready) > _noise(end):
            return chain[::-1]
        chain.append(before)


def _ahead_of(floor: Floor, index: int) -> Iterator[tuple[Time, int]]:
    """The rows that a row waits for, each with the moment at which it lets it go."""
    row = floor.rows[index]
    job = floor.jobs[str(row.job)]
    if row.operation:
        before = floor.routes[str(row.job)][row.operation - 1]
        yield tidy(floor.rows[before].end + job.operations[row.operation - 1].wait), before
    else:
        yield from ((complete, floor.routes[part][-1]) for complete, part in floor.parts_of(job))
    if (ahead := floor.previous.get(index)) is not None:
        yield floor.machine_free(index)[1], ahead


def _noise(moment: Time) -> float:
    return 0 if isinstance(moment, int) else max(abs(moment) * 1e-14, 1e-12)
