"""The best plan of a tiny real shop by trying everything, from the `Instance` alone.

It shares no code with the solvers. Times are fractions, and calendars are walked day by day.
"""

import math
from functools import cache
from itertools import combinations, permutations, product
from typing import NamedTuple

from .brute_force_calendars import _exact, _Hours, _JointHours, _run, _start_to_end_from


def real_shop_optimum(instance, objective="makespan", **state):
    """None if no plan fits. `state` is as for `best_rank`."""
    rank = best_rank(instance, objective, value_only=True, **state)
    return None if rank is None else rank[0]


def best_rank(
    instance,
    objective,
    *,
    ready=None,
    last_family=None,
    resource_ready=None,
    objective_offset=None,
    value_only=False,
    tick=1,
):
    """The least (value, late jobs, tardiness, finish). The states are by (factory, copy).

    To keep a longest wait, work may have to last until just after a closed period. There is no
    least such time, so the work is then taken to go on for one `tick`.
    """
    terms = instance, objective, objective_offset, 1 if value_only else 4
    ready, families = ready or {}, last_family or {}
    steps = [step for job in instance.jobs for step in job.operations]
    in_sequences = instance.resources or any(step.max_wait is not None for step in steps)
    search = _Sequences(*terms, tick) if in_sequences else _Search(*terms)
    units = {unit: (_exact(ready.get(unit, 0)), families.get(unit)) for unit in search.units}
    places = [[f for f in instance.factories if search.can_run(job, f)] for job in search.jobs]
    for factories in product(*places):
        if in_sequences:
            search.in_any_sequences(factories, units, resource_ready or {})
        elif instance.permutation:
            search.in_one_order(factories, units)
        else:
            search.extend(factories, [0] * len(places), [0] * len(places), units, 0)
    return search.best and tuple(int(x) if x == int(x) else float(x) for x in search.best)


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


class _Holder(NamedTuple):
    """What last held a machine or a resource's unit: an operation, or the work before the plan."""

    operation: tuple | None
    until: object = 0
    family: object = None


class _Turn(NamedTuple):
    """An operation, how it is done, and what it follows on its machine and its resources."""

    job: int
    place: int
    choice: int
    on_machine: _Holder | None
    on_resources: tuple


class _Sequences(_Search):
    """Tries every sequence of operations on every machine and on every unit of a resource.

    Under a longest wait, an operation may have to be put off for one that is appended later. So all
    are timed again after each is appended, until none has to be put off any further. No rule ever
    lets an operation start sooner because another starts later, so those times are the earliest.
    """

    def __init__(self, instance, objective, floor, criteria, tick):
        super().__init__(instance, objective, floor, criteria)
        self.tick, self.joint_hours = _exact(tick), cache(self._joint_hours)

    def _ways(self, job, step, factory):
        """By choice: the machine and its hours, the duration, the needs, and the hours of all."""
        instance, ways = self.instance, {}
        for number, choice in enumerate(self.jobs[job].operations[step].choices):
            machine, given = self.machines[choice.machine], choice.duration
            needs = [(instance.resource(name), need) for name, need in choice.needs.items()]
            held = [(machine, 1), *needs]
            duration = given.get(factory) if hasattr(given, "get") else given
            if duration is not None and all(one.count_in(factory) >= need for one, need in held):
                names = frozenset(instance.calendar_of(one, factory) for one, _ in held) - {None}
                own, joint = self._hours(machine.name, factory), self.joint_hours(names)
                ways[number] = machine, own, _exact(duration), choice.needs, joint
        return ways

    def _joint_hours(self, names):
        if len(names) > 1:
            return _JointHours([self.hours[name] for name in names])
        return self.hours[min(names)] if names else None

    def in_any_sequences(self, factories, units, resource_ready):
        last = {}
        for factory in set(factories):
            for machine in self.machines.values():
                states = (units[factory, copy] for copy in machine.copies_in(factory))
                last[factory, "machine", machine.name] = [_Holder(None, *one) for one in states]
            for one in self.instance.resources:
                times = (resource_ready.get((factory, unit), 0) for unit in one.copies_in(factory))
                last[factory, "resource", one.name] = [_Holder(None, _exact(t)) for t in times]
        self.factories, self.seen = factories, set()
        self.horizon = self._horizon(max(one.until for some in last.values() for one in some))
        self._append([], {}, last)

    def _horizon(self, ready):
        """Earliest times never leave a whole week idle, since all that follows could move up."""
        steps = [step for job in self.jobs for step in job.operations]
        releases = (_exact(one.release) for one in (*self.jobs, *steps))
        now = max([ready, *releases, *(hours.settled for hours in self.hours.values())])
        week = max([0, *(hours.week for hours in self.hours.values())])
        for index, (job, factory) in enumerate(zip(self.jobs, self.factories, strict=True)):
            for place, step in enumerate(job.operations):
                now += week + _exact(step.wait) + _exact(job.delivery_from(factory))
                now += max(
                    _longest(own, max([0, *map(_exact, machine.changeovers.values())]))
                    + _longest(joint, duration)
                    for machine, own, duration, _, joint in self.ways(
                        index, place, factory
                    ).values()
                )
        return now

    def _append(self, turns, times, last):
        if (key := frozenset(turns)) in self.seen:
            return
        self.seen.add(key)
        if (times := self._earliest(turns, times)) is None:
            return
        done = [sum(turn.job == index for turn in turns) for index in range(len(self.jobs))]
        left = [len(job.operations) - steps for job, steps in zip(self.jobs, done, strict=True)]
        if not any(left):
            self.best = self._rank(self._soonest(times))
        for index, place in enumerate(done):
            if left[index] and not any(left[part] for part in self.parts[index]):
                for turn, after in self._turns(index, place, last):
                    self._append([*turns, turn], times, after)

    def _turns(self, index, place, last):
        """Each way to append an operation, with the last holders after it."""
        job, factory = self.jobs[index], self.factories[index]
        own = _Holder((index, place), 0, job.family_of(job.operations[place]))
        for choice, (machine, _, duration, needs, _) in self.ways(index, place, factory).items():
            if not duration:
                yield _Turn(index, place, choice, None, ()), last
                continue
            wanted = {(factory, "machine", machine.name): 1}
            wanted |= {(factory, "resource", name): need for name, need in needs.items()}
            options = (dict.fromkeys(combinations(last[key], n)) for key, n in wanted.items())
            for taken in product(*options):
                after = {key: list(last[key]) for key in wanted}
                for holders, some in zip(after.values(), taken, strict=True):
                    for holder in some:
                        holders[holders.index(holder)] = own
                followed = tuple(frozenset(_numbered(some)) for some in taken[1:])
                yield _Turn(index, place, choice, taken[0][0], followed), last | after

    def _earliest(self, turns, known):
        """By operation, its start and end. None if impossible, or no better than the best."""
        times, floors, first = dict(known), {}, max(len(turns) - 1, 0)
        while first < len(turns):
            for turn in turns[first:]:
                floor = max(floors.get(turn[:2], 0), times.get(turn[:2], (0,))[0])
                times[turn[:2]] = self._timed(turn, floor, times)
                if times[turn[:2]][1] > self.horizon:
                    return None
            soonest = self._soonest(times)
            if self._misses(soonest) or (self.best and self._rank(soonest) >= self.best):
                return None
            first = len(turns)
            for number, (job, place, choice, *_) in enumerate(turns):
                step = self.jobs[job].operations[place]
                if step.max_wait is not None and (job, place + 1) in times:
                    end = times[job, place + 1][0] - _exact(step.max_wait)
                    if times[job, place][1] < end:
                        _, _, duration, _, hours = self.ways(job, place, self.factories[job])[
                            choice
                        ]
                        start = _start_to_end_from(hours, end, duration, step.pause, self.tick)
                        floors[job, place], first = start, min(first, number)
        return times

    def _timed(self, turn, floor, times):
        def free_from(holder):
            return times[holder.operation][1] if holder.operation else holder.until

        index, place, choice, before, on_resources = turn
        job, step = self.jobs[index], self.jobs[index].operations[place]
        machine, own, duration, _, joint = self.ways(index, place, self.factories[index])[choice]
        earlier = [(part, len(self.jobs[part].operations) - 1) for part in self.parts[index]]
        earlier += [(index, place - 1)] if place else []
        waits = [self._after(*one, times[one][1]) for one in earlier]
        arrival = max(floor, _exact(job.release), _exact(step.release), *waits)
        if not duration:
            return arrival, arrival
        changeover = _exact(machine.changeovers.get((before.family, job.family_of(step)), 0))
        idle = free_from(before)
        set_up = _run(own, idle, changeover, True)[1] if changeover else idle
        held = (free_from(holder) for some in on_resources for holder, _ in some)
        return _run(joint, max(arrival, set_up, *held), duration, step.pause)

    def _after(self, index, place, end):
        """When a job can go on after an operation, or is complete."""
        job = self.jobs[index]
        delivery = job.delivery_from(self.factories[index]) * (place + 1 == len(job.operations))
        return end + _exact(job.operations[place].wait) + _exact(delivery)

    def _soonest(self, times):
        """The one shortcut: no job is complete before the rest of its work could be done."""
        soonest = []
        for index, job in enumerate(self.jobs):
            time = _exact(job.release)
            for place in range(len(job.operations)):
                ways = self.ways(index, place, self.factories[index]).values()
                _, end = times.get((index, place)) or (time, time + min(way[2] for way in ways))
                time = self._after(index, place, end)
            soonest.append(time)
        return soonest


def _numbered(holders):
    """Tell apart the units that have the same holder."""
    return [(holder, holders[:number].count(holder)) for number, holder in enumerate(holders)]


def _longest(hours, duration):
    return duration if hours is None else hours.longest(duration)


def _timed(step, family, arrival, machine, state, duration, hours):
    """The start and the end of an operation that comes next on a machine."""
    if not duration:
        return arrival, arrival
    idle, before = state
    changeover = _exact(machine.changeovers.get((before, family), 0))
    set_up = _run(hours, idle, changeover, True)[1] if changeover else idle
    return _run(hours, max(arrival, set_up), duration, step.pause)


def _replaced(values, index, value):
    return [*values[:index], value, *values[index + 1 :]]
