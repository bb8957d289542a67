"""Real shops worked through one tick at a time: too slow and too plain to share a mistake."""

import random
from collections import defaultdict
from datetime import UTC, date, timedelta
from fractions import Fraction
from functools import cache
from itertools import combinations, count, islice, pairwise, product
from zoneinfo import ZoneInfo

from djsp import ScheduledOperation
from djsp.model import MachineOrders
from djsp.model.calendars import WEEKDAYS
from djsp.model.clock import UNIT_SECONDS

LONGEST_WAIT = 3000


class NoRoomError(Exception):
    """An operation has missed the last period that is long enough, or a wait stays too long."""


class TickShop:
    """Rows have their times in ticks. Every time of the shop must be a whole number of them."""

    def __init__(self, instance, tick=1):
        self.instance, self.tick = instance, Fraction(tick).limit_denominator(3600)
        self.jobs = {job.name: job for job in instance.jobs}
        self._is_open, self._calendars = cache(self._calendar_is_open), cache(self._calendar_names)

    def ticks(self, time):
        return round(time / self.tick)

    def times(self, rows):
        def time(ticks):
            exact = ticks * self.tick
            return int(exact) if exact.denominator == 1 else float(exact)

        return [row._replace(start=time(row.start), end=time(row.end)) for row in rows]

    def in_ticks(self, schedule):
        """A schedule's rows in ticks, with them and their units in order."""
        return sorted(
            ScheduledOperation(*row[:4], *map(self.ticks, row[4:]), sorted(row.resources))
            for row in schedule.operations
        )

    def is_open(self, row, tick):
        """Whether the row's machine and all that it holds are open."""
        for name in self._calendars(row.factory, row.machine, row.resources):
            if not self._is_open(name, tick):
                return False
        return True

    def _calendar_names(self, factory, machine, units):
        held = [machine, *map(self.instance.resource, units)]
        return {self.instance.calendar_of(one, factory) for one in held}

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

    def ways(self, step, factory):
        """Each copy and set of units that could do an operation, and the duration with them."""
        for choice in (choice for choice in step.choices if choice.runs_in(factory)):
            duration = self.ticks(choice.duration_in(factory))
            crews = [
                combinations(self.instance.resource(name).copies_in(factory), count)
                for name, count in choice.needs.items()
            ]
            copies = self.instance.machine(choice.machine).copies_in(factory)
            for copy, *crew in product(copies, *crews):
                yield copy, sum(crew, ()) if duration else (), duration

    def durations(self, row):
        """The durations of the ways that have just the row's machine and units."""
        return [
            duration
            for copy, units, duration in self.ways(self.step(row), row.factory)
            if copy == row.machine and sorted(units) == sorted(row.resources)
        ]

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
        """The codes that are due, where each operation has one row, with its copy and units."""
        found, queues, holders, spans = set(), defaultdict(list), defaultdict(list), {}
        for row in rows:
            job, step = self.jobs[row.job], self.step(row)
            if any(other.job == row.job and other.factory != row.factory for other in rows):
                found.add("split-job")
            if not self.instance.allows(job, row.factory):
                found.add("barred-factory")
                continue
            if not (durations := self.durations(row)):
                there = [choice.machine for choice in step.choices if choice.runs_in(row.factory)]
                copies = [c for m in there for c in self.instance.machine(m).copies_in(row.factory)]
                found.add("wrong-resource" if row.machine in copies else "wrong-machine")
                continue
            found |= {code for code, ready in self.ready(rows, row) if row.start < ready}
            work = list(self.open_ticks(row, row.start, row.end))
            duration = len(work) if len(work) in durations else durations[0]
            spans[row[:2]] = (work[0], work[-1] + 1) if work else (row.start, row.start)
            for unit, tick in product(row.resources, range(row.start, row.end)):
                holders[row.factory, unit, tick].append(row)
            if len(work) != duration:
                found.add("wrong-duration")
            if duration and not step.pause and work and work[-1] - work[0] >= len(work):
                found.add("interrupted")
            if row.end > row.start and (duration or work):
                queues[row.factory, row.machine].append(row)
        if any(len(some) > 1 for some in holders.values()):
            found.add("resource-overload")
        if self._long_waits(spans):
            found.add("waited-too-long")
        for name, job in self.jobs.items():
            if job.deadline is not None and self.completion(rows, name) > self.ticks(job.deadline):
                found.add("missed-deadline")
        for queue in queues.values():
            for before, row in pairwise([None, *sorted(queue, key=lambda one: one[4:])]):
                free, needed = before.end if before else 0, self.changeover(before, row)
                if row.start < free:
                    found.add("overlap")
                elif needed and self._work(bare(row), free, needed)[-1] >= row.start:
                    found.add("short-changeover")
        return found

    def _long_waits(self, spans):
        """The operations that are done too soon, each with the moment that would be late enough."""
        limits = {
            (job, place): spans[job, place + 1][0] - self.ticks(wait)
            for job, place in spans
            if (wait := self.jobs[job].operations[place].max_wait) is not None
            and (job, place + 1) in spans
        }
        return {key: limit for key, limit in limits.items() if spans[key][1] < limit}

    def can_be_assigned(self, rows):
        """Whether any choice of copies and units for the rows that name none is free of faults."""

        def namings(row):
            machine = self.instance.machine(row.machine)
            copies = machine.copies_in(row.factory) if row.machine == machine.name else ()
            pools = [(unit, self.instance.resource(unit)) for unit in row.resources]
            units = [r.copies_in(row.factory) if unit == r.name else [unit] for unit, r in pools]
            return {
                row._replace(machine=copy, resources=sorted(crew))
                for copy, *crew in product(copies or [row.machine], *units)
                if len(set(crew)) == len(crew)
            }

        return any(not self.faults(deal) for deal in product(*map(namings, rows)))

    def earliest(self, turns, idle=lambda: 0, rounds=60):
        """Time rows in the order given, each as soon as it can start after `idle()` more ticks.

        A row that is done too long before its job goes on moves later a tick at a time.
        """
        idles, floors = [idle() for _ in turns], defaultdict(int)
        for _ in range(rounds):
            rows = self._in_turn(turns, idles, floors)
            if not (limits := self._long_waits({row[:2]: row[4:] for row in rows})):
                return rows
            for row in (row for row in rows if row[:2] in limits):
                work, (start, end) = self._work_in(row), row[4:]
                while end < limits[row[:2]]:
                    start, end = self._first_fit(row, start + 1, work) if work else (end + 1,) * 2
                floors[row[:2]] = start
        raise NoRoomError

    def _in_turn(self, turns, idles, floors):
        rows, lasts, returned = [], {}, defaultdict(int)
        for row, idle in zip(turns, idles, strict=True):
            # An operation may have a way of no length beside one that needs no resources.
            duration = max(self.durations(row)) if row.end > row.start else min(self.durations(row))
            route = self.jobs[row.job].operations
            hurried = row.operation and route[row.operation - 1].max_wait is not None
            start = max(ready for _, ready in self.ready(rows, row)) + (0 if hurried else idle)
            start = end = max(start, floors[row[:2]])
            if duration:
                before = lasts.get((row.factory, row.machine))
                free = before.end if before else 0
                if changeover := self._work(bare(row), free, self.changeover(before, row)):
                    free = changeover[-1] + 1
                free = max([free, *(returned[row.factory, unit] for unit in row.resources)])
                start, end = self._first_fit(row, max(start, free), duration)
            rows.append(row._replace(start=start, end=end))
            if duration:
                lasts[row.factory, row.machine] = rows[-1]
                returned.update({(row.factory, unit): end for unit in row.resources})
        return rows

    def pausing_end(self, row, start):
        """The end of a row that is moved to another start, with as much working time as it has."""
        work = self._work(row, start, self._work_in(row))
        return work[-1] + 1 if work else start

    def _work_in(self, row):
        return len(list(self.open_ticks(row, row.start, row.end)))

    def _work(self, row, start, length):
        return list(islice((tick for tick in count(start) if self.is_open(row, tick)), length))

    def _first_fit(self, row, ready, duration):
        for start in self.open_ticks(row, ready, ready + LONGEST_WAIT):
            work = self._work(row, start, duration)
            if self.step(row).pause or work[-1] - start < duration:
                return start, work[-1] + 1
        raise NoRoomError

    def random_turns(self, draw, hurry=0):
        """Untimed rows in random ways, in an order that routes and parts allow.

        With the chance `hurry`, a job goes straight on after an operation with a longest wait.
        """
        instance, turns, done = self.instance, [], dict.fromkeys(self.jobs, 0)
        home = {
            job.name: draw.choice([f for f in instance.factories if instance.allows(job, f)])
            for job in instance.jobs
        }
        while unfinished := [j.name for j in instance.jobs if done[j.name] < len(j.operations)]:
            last = self.step(turns[-1]) if turns and turns[-1].job in unfinished else None
            if last is None or last.max_wait is None or draw.random() >= hurry:
                free = [n for n in unfinished if not {*self.jobs[n].after} & {*unfinished}]
                name = draw.choice(free)
            step = self.jobs[name].operations[done[name]]
            machine, units, duration = draw.choice(list(self.ways(step, home[name])))
            turns.append(
                ScheduledOperation(name, done[name], home[name], machine, 0, duration, units)
            )
            done[name] += 1
        return turns

    def random_rows(self, seed, idle=0):
        """A valid schedule, in an order in which it can be timed again. None if none was found."""
        draw = random.Random(seed)
        for hurry in (0.3, 0.8, 1, 1, 1):
            try:
                turns = self.random_turns(draw, hurry)
                return self.earliest(turns, lambda: draw.randint(0, idle), rounds=8)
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
    """A row without the numbers of its machine and of its units."""
    units = [unit.partition("#")[0] for unit in row.resources]
    return row._replace(machine=row.machine.partition("#")[0], resources=units)


def bare(row):
    return row._replace(resources=())


def damaged(shop, rows, draw):
    """A valid schedule with one row moved, stretched or put elsewhere, or one job moved."""
    rows, instance = list(rows), shop.instance
    place = draw.randrange(len(rows))
    row, by = rows[place], draw.choice([-9, -3, -1, -1, 1, 2, 7])
    by = max(by, -row.start)
    copies = [c for m in instance.machines for c in instance.machine(m).copies_in(row.factory)]
    pause = next((t for t in range(row.end, row.end + 24) if not shop.is_open(row, t + 1)), row.end)
    changes = [
        {"start": row.start + by, "end": row.end + by},
        {"start": row.start + by, "end": row.end + by},
        {"start": min(row.start + by, row.end)},
        {"end": max(row.end + by, row.start)},
        {"start": pause, "end": shop.pausing_end(row, pause)},
        {"machine": draw.choice(copies or [row.machine])},
    ]
    if draw.random() < 0.1:
        factory = draw.choice(instance.factories)
        return [unnamed(r)._replace(factory=factory) if r.job == row.job else r for r in rows]
    rows[place] = row._replace(**draw.choice(changes))
    return rows


def orders_of(rows):
    orders = defaultdict(list)
    for row in sorted(rows, key=lambda row: row.start):
        if row.end > row.start:
            orders[row.factory, row.machine].append(row.job)
    return MachineOrders(orders)
