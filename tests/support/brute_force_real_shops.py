"""The best plan of a tiny real shop by trying everything, from the `Instance` alone.

It shares no code with the solvers. Times are fractions, and calendars are walked day by day.
"""

import math
from datetime import datetime, timedelta
from fractions import Fraction
from functools import cache
from itertools import count, permutations, product

UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def real_shop_optimum(instance, objective="makespan", **state):
    """None if no plan fits. `state` is as for `best_rank`."""
    rank = best_rank(instance, objective, value_only=True, **state)
    return None if rank is None else rank[0]


def best_rank(
    instance, objective, *, ready=None, last_family=None, objective_offset=None, value_only=False
):
    """The least (value, late jobs, tardiness, finish). The states are by (factory, copy)."""
    search = _Search(instance, objective, objective_offset, 1 if value_only else 4)
    ready, families = ready or {}, last_family or {}
    units = {unit: (_exact(ready.get(unit, 0)), families.get(unit)) for unit in search.units}
    places = [[f for f in instance.factories if search.can_run(job, f)] for job in search.jobs]
    for factories in product(*places):
        if instance.permutation:
            search.in_one_order(factories, units)
        else:
            search.extend(factories, [0] * len(places), [0] * len(places), units, 0)
    return search.best and tuple(int(x) if x == int(x) else float(x) for x in search.best)


@cache
def _exact(time):
    fraction = Fraction(str(time))
    return int(fraction) if fraction.denominator == 1 else fraction


class _Search:
    def __init__(self, instance, objective, floor, criteria):
        self.instance, self.objective, self.floor = instance, objective, floor
        self.criteria, self.best = criteria, None
        self.jobs = list(instance.jobs)
        names = [job.name for job in self.jobs]
        self.parts = [[names.index(name) for name in job.after] for job in self.jobs]
        self.machines = {name: instance.machine(name) for name in instance.machines}
        self.units = [
            (factory, copy)
            for factory in instance.factories
            for machine in self.machines.values()
            for copy in machine.copies_in(factory)
        ]
        self.hours = {name: _Hours(one, instance.clock) for name, one in instance.calendars.items()}
        self.ways = cache(self._ways)

    def can_run(self, job, factory):
        index = self.jobs.index(job)
        ways = (self.ways(index, step, factory) for step in range(len(job.operations)))
        return (job.factories is None or factory in job.factories) and all(ways)

    def _ways(self, job, step, factory):
        return [
            (self.machines[name], (factory, copy), _exact(duration), self._hours(name, factory))
            for name, given in self.jobs[job].operations[step].choices
            if (duration := given.get(factory) if hasattr(given, "get") else given) is not None
            for copy in self.machines[name].copies_in(factory)
        ]

    def _hours(self, machine, factory):
        return self.hours.get(self.instance.calendar_of(machine, factory))

    def extend(self, factories, done, free, units, previous):
        """Append operations in every order of rising starts, each as early as it can go."""
        left = [len(job.operations) - steps for job, steps in zip(self.jobs, done, strict=True)]
        # The one shortcut: no job is complete before now, nor before its work so far.
        soonest = [max(t, previous) if n else t for t, n in zip(free, left, strict=True)]
        rank = self._rank(soonest)
        if self._misses(soonest) or (self.best is not None and rank >= self.best):
            return
        if not any(left):
            self.best = rank
        for index, job in enumerate(self.jobs):
            if not left[index] or any(left[part] for part in self.parts[index]):
                continue
            step = job.operations[done[index]]
            releases = _exact(job.release), _exact(step.release)
            arrival = max(free[index], *releases, *(free[part] for part in self.parts[index]))
            delivery = job.delivery_from(factories[index]) if left[index] == 1 else 0
            family = job.family_of(step)
            for machine, unit, duration, hours in self.ways(index, done[index], factories[index]):
                start, end = _timed(step, family, arrival, machine, units[unit], duration, hours)
                if previous <= start < math.inf:
                    self.extend(
                        factories,
                        _replaced(done, index, done[index] + 1),
                        _replaced(free, index, end + _exact(step.wait) + _exact(delivery)),
                        units | {unit: (end, family)} if duration else units,
                        start,
                    )

    def in_one_order(self, factories, units):
        """Append whole jobs, in every order."""
        for order in permutations(range(len(self.jobs))):
            if list(order) != sorted(order, key=lambda index: str(factories[index])):
                continue
            states, completions = dict(units), [0] * len(order)
            for index in order:
                job, time = self.jobs[index], _exact(self.jobs[index].release)
                for place, step in enumerate(job.operations):
                    ((machine, unit, duration, hours),) = self.ways(index, place, factories[index])
                    arrival, family = max(time, _exact(step.release)), job.family_of(step)
                    _, end = _timed(step, family, arrival, machine, states[unit], duration, hours)
                    states[unit] = (end, family) if duration else states[unit]
                    time = end + _exact(step.wait)
                completions[index] = time + _exact(job.delivery_from(factories[index]))
            if max(completions) < math.inf and not self._misses(completions):
                self.best = min(filter(None, [self.best, self._rank(completions)]))

    def _misses(self, completions):
        pairs = zip(self.jobs, completions, strict=True)
        return any(job.deadline is not None and time > _exact(job.deadline) for job, time in pairs)

    def _rank(self, completions):
        if self.objective == "flow-time":  # It has no preferences among equals.
            pairs = zip(self.jobs, completions, strict=True)
            flow = sum(_exact(j.weight) * max(0, time - _exact(j.release)) for j, time in pairs)
            return (flow + _exact(self.floor or 0),)
        summed = self.objective in ("tardiness", "late-jobs")
        dated = [
            (time - _exact(job.due), _exact(job.weight) if summed else 1)
            for job, time in zip(self.jobs, completions, strict=True)
            if job.due is not None
        ]
        late = [(time, weight) for time, weight in dated if time > 0]
        tardiness, finish = sum(time * weight for time, weight in late), max(completions)
        floor = [] if self.floor is None else [_exact(self.floor)]
        if summed:
            value = tardiness if self.objective == "tardiness" else sum(w for _, w in late)
            value += sum(floor)
        else:
            value = max(
                floor + ([finish] if self.objective == "makespan" else [t for t, _ in dated])
            )
        return (value, len(late), tardiness, finish)[: self.criteria]


def _timed(step, family, arrival, machine, state, duration, hours):
    """The start and the end of an operation that comes next on a machine."""
    if not duration:
        return arrival, arrival
    idle, before = state
    changeover = _exact(machine.changeovers.get((before, family), 0))
    set_up = _run(hours, idle, changeover, True)[1] if changeover else idle
    return _run(hours, max(arrival, set_up), duration, step.pause)


def _run(hours, earliest, duration, pause):
    """The start and the end of some work, or infinity if it never fits."""
    if hours is None or earliest == math.inf:
        return earliest, earliest + duration
    start, left = None, duration
    for opens, closes in hours.periods():
        opens = max(opens, earliest)
        if opens >= closes:
            continue
        if not pause and hours.is_hopeless(earliest, opens):
            break
        start = opens if start is None or not pause else start
        if opens + left <= closes:
            return start, opens + left
        left -= closes - opens if pause else 0
    return math.inf, math.inf


class _Hours:
    def __init__(self, calendar, clock):
        self._shifts, self._clock = calendar.shifts, clock
        self._closed = sorted((_exact(start), _exact(end)) for start, end in calendar.closed)
        self._settled = max([0, *(end for _, end in self._closed)])
        if self._shifts is not None:
            self._day = Fraction(86400, UNIT_SECONDS[clock.unit])
            days = [day for shift in self._shifts for day in shift.days]
            self._weekly = any(day in DAYS for day in days)
            dates = [(day - clock.origin.date()).days + 3 for day in days if day not in DAYS]
            self._settled = max([self._settled, *(days * self._day for days in dates)])
        self._known, self._more = [], self._open()

    def is_hopeless(self, earliest, now):
        """What did not fit into two ordinary weeks never will."""
        return self._shifts is not None and now > max(earliest, self._settled) + 15 * self._day

    def periods(self):
        for index in count():
            if index == len(self._known):
                self._known.append(next(self._more, None))
            if self._known[index] is None:
                return
            yield self._known[index]

    def _open(self):
        for opens, closes in [(0, math.inf)] if self._shifts is None else self._merged_shifts():
            for start, end in self._closed:
                if opens < min(start, closes):
                    yield opens, min(start, closes)
                opens = max(opens, end)
            if opens < closes:
                yield opens, closes

    def _merged_shifts(self):
        current = None
        for number in count(-1):
            if not self._weekly and number * self._day > self._settled:
                break
            for start, end in self._shifts_on(self._clock.origin.date() + timedelta(number)):
                if current and start > current[1]:
                    yield current
                    current = None
                current = (current[0], max(current[1], end)) if current else (start, end)
            if current and current[1] > max(current[0], self._settled) + 15 * self._day:
                current = current[0], math.inf
                break
        if current:
            yield current

    def _shifts_on(self, day):
        for shift in sorted(self._shifts, key=lambda shift: shift.start):
            if day in shift.days or DAYS[day.weekday()] in shift.days:
                last_day = day if shift.end > shift.start else day + timedelta(1)
                yield self._time(day, shift.start), self._time(last_day, shift.end)

    def _time(self, day, time):
        seconds = (datetime.combine(day, time) - self._clock.origin) // timedelta(seconds=1)
        return _exact(Fraction(seconds, UNIT_SECONDS[self._clock.unit]))


def _replaced(values, index, value):
    return [*values[:index], value, *values[index + 1 :]]
