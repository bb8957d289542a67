"""Real shops worked through one tick at a time: too slow and too plain to share a mistake."""

import random
from collections import defaultdict
from datetime import UTC, date, timedelta
from fractions import Fraction
from functools import cache
from itertools import count, islice, pairwise, product
from zoneinfo import ZoneInfo

from djsp import ScheduledOperation
from djsp.model.calendars import WEEKDAYS
from djsp.model.clock import UNIT_SECONDS

LONGEST_WAIT = 3000


class NoRoomError(Exception):
    """An operation that may not pause has missed the last period that is long enough."""


class TickShop:
    """Rows have their times in ticks. Every time of the shop must be a whole number of them."""

    def __init__(self, instance, tick=1):
        self.instance, self.tick = instance, Fraction(tick).limit_denominator(3600)
        self.jobs = {job.name: job for job in instance.jobs}
        self._is_open = cache(self._calendar_is_open)

    def ticks(self, time):
        return round(time / self.tick)

    def times(self, rows):
        def time(ticks):
            exact = ticks * self.tick
            return int(exact) if exact.denominator == 1 else float(exact)

        return [row._replace(start=time(row.start), end=time(row.end)) for row in rows]

    def is_open(self, row, tick):
        return self._is_open(self.instance.calendar_of(row.machine, row.factory), tick)

    def _calendar_is_open(self, name, tick):
        if name is None:
            return True
        calendar, clock = self.instance.calendars[name], self.instance.clock
        if any(self.ticks(start) <= tick < self.ticks(end) for start, end in calendar.closed):
            return False
        if calendar.shifts is None:
            return True
        second = int(tick * self.tick * UNIT_SECONDS[clock.unit])
        second = (latest_shown(clock, second) if clock.zone else second) + seconds(clock.origin)
        today, second = divmod(second, 86400)
        for shift in calendar.shifts:
            start, end = seconds(shift.start), seconds(shift.end)
            begun = [today] * (start <= second and (second < end or end <= start))
            begun += [today - 1] * (second < end <= start)
            for day, given in product(begun, shift.days):
                if isinstance(given, date):
                    if (given - clock.origin.date()).days == day:
                        return True
                elif given == WEEKDAYS[(clock.origin.weekday() + day) % 7]:
                    return True
        return False

    def open_ticks(self, row, start, end):
        return (tick for tick in range(start, end) if self.is_open(row, tick))

    def step(self, row):
        return self.jobs[row.job].operations[row.operation]

    def options(self, step, factory):
        """Each copy that could do an operation, and the duration there."""
        return {
            copy: self.ticks(choice.duration_in(factory))
            for choice in step.choices
            if choice.runs_in(factory)
            for copy in self.instance.machine(choice.machine).copies_in(factory)
        }

    def changeover(self, before, row):
        pair = [one and self.jobs[one.job].family_of(self.step(one)) for one in (before, row)]
        return self.ticks(self.instance.machine(row.machine).changeovers.get(tuple(pair), 0))

    def completion(self, rows, name):
        own, job = [row for row in rows if row.job == name], self.jobs[name]
        last = max(own, key=lambda row: row.operation)
        after = job.operations[-1].wait + job.delivery_from(last.factory)
        return max(row.end for row in own) + self.ticks(after)

    def ready(self, rows, row):
        """For each rule of a job, the earliest start that it allows."""
        job, step = self.jobs[row.job], self.step(row)
        yield "before-release", self.ticks(max(job.release, step.release))
        for other in rows:
            if other[:2] == (row.job, row.operation - 1):
                yield "precedence", other.end + self.ticks(self.step(other).wait)
        for part in job.after if row.operation == 0 else ():
            yield "before-part", self.completion(rows, part)

    def faults(self, rows):
        """The codes that are due, where every operation has one row, which names its copy."""
        found, queues = set(), defaultdict(list)
        for row in rows:
            job, step = self.jobs[row.job], self.step(row)
            if any(other.job == row.job and other.factory != row.factory for other in rows):
                found.add("split-job")
            if not self.instance.allows(job, row.factory):
                found.add("barred-factory")
                continue
            if (duration := self.options(step, row.factory).get(row.machine)) is None:
                found.add("wrong-machine")
                continue
            found |= {code for code, ready in self.ready(rows, row) if row.start < ready}
            work = list(self.open_ticks(row, row.start, row.end))
            if len(work) != duration:
                found.add("wrong-duration")
            if duration and not step.pause and work and work[-1] - work[0] >= len(work):
                found.add("interrupted")
            if row.end > row.start and (duration or work):
                queues[row.factory, row.machine].append(row)
        for name, job in self.jobs.items():
            if job.deadline is not None and self.completion(rows, name) > self.ticks(job.deadline):
                found.add("missed-deadline")
        for queue in queues.values():
            for before, row in pairwise([None, *sorted(queue, key=lambda one: one[4:])]):
                free, needed = before.end if before else 0, self.changeover(before, row)
                if row.start < free:
                    found.add("overlap")
                elif len(list(islice(self.open_ticks(row, free, row.start), needed))) < needed:
                    found.add("short-changeover")
        return found

    def can_be_assigned(self, rows):
        """Whether any choice of copies for the rows that name none is free of faults."""
        names = [
            machine.copies_in(row.factory) or [row.machine]
            if row.machine == (machine := self.instance.machine(row.machine)).name
            else [row.machine]
            for row in rows
        ]
        return any(
            not self.faults([row._replace(machine=m) for row, m in zip(rows, deal, strict=True)])
            for deal in product(*names)
        )

    def earliest(self, turns, idle=lambda: 0):
        """Time rows in the order given, each as soon as it can start after `idle()` more ticks."""
        rows, lasts = [], {}
        for row in turns:
            duration = self.options(self.step(row), row.factory)[row.machine]
            start = end = max(ready for _, ready in self.ready(rows, row)) + idle()
            if duration:
                before = lasts.get((row.factory, row.machine))
                free = before.end if before else 0
                if changeover := self._work(row, free, self.changeover(before, row)):
                    free = changeover[-1] + 1
                start, end = self._first_fit(row, max(start, free), duration)
            rows.append(row._replace(start=start, end=end))
            if duration:
                lasts[row.factory, row.machine] = rows[-1]
        return rows

    def pausing_end(self, row, start):
        """The end of a row that is moved to another start, with as much working time as it has."""
        work = self._work(row, start, len(list(self.open_ticks(row, row.start, row.end))))
        return work[-1] + 1 if work else start

    def _work(self, row, start, length):
        return list(islice((tick for tick in count(start) if self.is_open(row, tick)), length))

    def _first_fit(self, row, ready, duration):
        for start in self.open_ticks(row, ready, ready + LONGEST_WAIT):
            work = self._work(row, start, duration)
            if self.step(row).pause or work[-1] - start < duration:
                return start, work[-1] + 1
        raise NoRoomError

    def random_turns(self, draw):
        """Untimed rows on random machines, in an order that routes and parts allow."""
        instance, turns, done = self.instance, [], dict.fromkeys(self.jobs, 0)
        home = {
            job.name: draw.choice([f for f in instance.factories if instance.allows(job, f)])
            for job in instance.jobs
        }
        while unfinished := [j.name for j in instance.jobs if done[j.name] < len(j.operations)]:
            name = draw.choice([n for n in unfinished if not {*self.jobs[n].after} & {*unfinished}])
            step = self.jobs[name].operations[done[name]]
            machine = draw.choice(list(self.options(step, home[name])))
            turns.append(ScheduledOperation(name, done[name], home[name], machine, 0, 0))
            done[name] += 1
        return turns

    def random_rows(self, seed, idle=0):
        """A valid schedule, in an order in which it can be timed again. None if none was found."""
        draw = random.Random(seed)
        for _ in range(5):
            try:
                return self.earliest(self.random_turns(draw), lambda: draw.randint(0, idle))
            except NoRoomError:
                continue
        return None


def latest_shown(clock, second):
    """The latest time that the wall clock has shown by then, in seconds since the origin's."""
    zone, origin = ZoneInfo(clock.zone), clock.origin.astimezone(UTC)

    def shown(second):
        moment = (origin + timedelta(seconds=second)).astimezone(zone).replace(tzinfo=None)
        return int((moment - clock.origin.replace(tzinfo=None)).total_seconds())

    if shown(second) - shown(second - 7200) >= 7200:
        return shown(second)
    return max(map(shown, range(second - 7200, second + 1)))


def seconds(moment):
    return moment.hour * 3600 + moment.minute * 60 + moment.second


def unnamed(row):
    return row._replace(machine=row.machine.partition("#")[0])
