"""A timetable is a plan in which single operations are removed and inserted into free gaps."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Sequence
from copy import copy
from itertools import count
from typing import NamedTuple

import numpy as np

from ..model.working_time import NEVER, WorkingTime
from .problem_lists import Baseline, Held, Pools, ProblemLists

NONE = -1
"""In place of an operation, this stands for the start or the end of a machine's sequence."""

# A search for a gap gives up after this many, so that a pass over a plan takes linear time.
MOST_GAPS = 64


class Score(NamedTuple):
    """A plan is better than another if this is lower."""

    value: int
    late_jobs: int


class Timetable:
    """It starts empty. `assign` each job a factory, then `choose` for and `insert` operations.

    Each machine and each unit has a sequence, which lists in order its operations that take time.
    """

    def __init__(self, shop: ProblemLists) -> None:
        size = len(shop.job)
        self.shop = shop
        self.factory = [0] * len(shop.routes)
        self.machine, self.duration, self.family = [0] * size, [0] * size, [0] * size
        self.held: list[Held] = [()] * size
        self.hours = [WorkingTime()] * size
        """An operation advances only in this time, in which all that it holds is open."""
        self.start, self.end = [0] * size, [0] * size
        self.lag = list(shop.lag)
        """This time passes from an operation's end to what follows it, or to its completion."""
        self.sequences: defaultdict[int, list[int]] = defaultdict(list)
        self.most_gaps = MOST_GAPS

    @classmethod
    def of(cls, shop: ProblemLists, held: Sequence[Held], start: Sequence[int]) -> "Timetable":
        plan = cls.with_factories(shop, [shop.machine_factory[held[r[0]][0]] for r in shop.routes])
        for op in sorted(range(len(start)), key=start.__getitem__):
            plan.choose(op, held[op])
            plan.insert(op, start[op])
        return plan

    @classmethod
    def with_factories(cls, shop: ProblemLists, factory: Sequence[int | None]) -> "Timetable":
        """Return an empty one, in which the jobs that have a factory are assigned to it."""
        plan = cls(shop)
        for job, its in enumerate(factory):
            if its is not None:
                plan.assign(job, its)
        return plan

    def copy(self) -> "Timetable":
        twin = copy(self)
        vars(twin).update(
            (name, list(one)) for name, one in vars(self).items() if type(one) is list
        )
        twin.sequences = defaultdict(
            list, {machine: list(sequence) for machine, sequence in self.sequences.items()}
        )
        return twin

    def assign(self, job: int, factory: int) -> None:
        last = self.shop.routes[job][-1]
        self.factory[job] = factory
        self.lag[last] = self.shop.delivery(job, factory)

    def choose(self, op: int, held: Held) -> None:
        mode = self.shop.mode(op, held)
        assert mode is not None
        self.held[op], self.machine[op] = held, held[0]
        self.duration[op], self.family[op], self.hours[op] = mode

    def insert(self, op: int, start: int) -> None:
        duration = self.duration[op]
        self.start[op], self.end[op] = start, self.hours[op].end_of(start, duration)
        for one in self.held[op] if duration else ():
            sequence = self.sequences[one]
            if sequence and self.start[sequence[-1]] > start:
                sequence.insert(self.place(one, start), op)
            else:
                sequence.append(op)

    def insert_pins(self) -> None:
        for op, held in self.shop.pins.items():
            self.choose(op, held)
            self.insert(op, self.shop.release[op])

    def remove(self, op: int) -> None:
        """Free what it holds. Ask `holds_at` whether the next changeover still has time."""
        for one in self.held[op] if self.duration[op] else ():
            sequence = self.sequences[one]
            del sequence[sequence.index(op, self.place(one, self.start[op]))]

    def place(self, machine: int, time: int) -> int:
        """Return how many of the sequence's operations start before then."""
        return bisect_left(self.sequences[machine], time, key=self.start.__getitem__)

    def arrival(self, op: int) -> int:
        """Return when its job is ready for it."""
        time = self.shop.release[op]
        for other in self.shop.before[op]:
            if (ready := self.end[other] + self.lag[other]) > time:
                time = ready
        return time

    def needed(self, op: int, latest: int) -> int:
        """Return when it must end so as to delay nothing that follows it, but `latest` at most."""
        for other in self.shop.after[op]:
            if (time := self.start[other] - self.lag[op]) < latest:
                latest = time
        return latest

    def waits_until(self, op: int) -> int:
        """Return its last start by the longest wait before it, which may run from the past."""
        shop = self.shop
        if shop.max_wait[op - 1] == NEVER:
            return shop.latest_start[op]
        return self.end[op - 1] + shop.max_wait[op - 1]

    def window(self, op: int, latest: int) -> tuple[int, int]:
        """Return its first start and its last end, with the rest of its job where it is."""
        shop, first, by = self.shop, self.arrival(op), self.needed(op, latest)
        if shop.has_longest_waits:
            if shop.max_wait[op] < NEVER:
                first = max(first, self.start_to_last(op, self.start[op + 1] - shop.max_wait[op]))
            if (until := self.waits_until(op)) < NEVER:
                by = min(by, self.end_if_begun(op, until))
        return first, by

    def start_to_last(self, op: int, until: int) -> int:
        """Return its first start with which it does not end before `until`."""
        hours, duration = self.hours[op], self.duration[op]
        start = max(hours.start_of(until, duration), 0)
        return start if hours.end_of(start, duration) >= until else start + self.shop.finer

    def end_if_begun(self, op: int, by: int) -> int:
        """Return its last end with which it does not start after `by`."""
        hours, duration = self.hours[op], self.duration[op]
        end = hours.end_of(by, duration)
        return end if hours.start_of(end, duration) <= by else end - self.shop.finer

    def free_for(self, previous: int, op: int) -> int:
        """Return when the machine has changed over for `op`, after `previous` or as its first."""
        shop, machine = self.shop, self.machine[op]
        time = shop.ready[machine] if previous == NONE else self.end[previous]
        if (table := shop.changeovers[machine]) is None:
            return time
        family = shop.last_family[machine] if previous == NONE else self.family[previous]
        return shop.calendar[machine].end_of(time, table.item(family, self.family[op]) * shop.finer)

    def free_until(self, op: int, following: int) -> int:
        """Return when `op` must end for the machine to change over for `following` in time."""
        shop, machine, time = self.shop, self.machine[op], self.start[following]
        if (table := shop.changeovers[machine]) is None:
            return time
        length = table.item(self.family[op], self.family[following]) * shop.finer
        return shop.calendar[machine].start_of(time, length)

    def first_start(self, op: int, time: int) -> int:
        """Return its first start from `time` on, by the calendar alone."""
        return self.hours[op].earliest_start(time, self.duration[op], self.shop.pause[op])

    def last_start(self, op: int, end: int) -> int:
        return self.hours[op].latest_start(end, self.duration[op], self.shop.pause[op])

    def gap_from(self, op: int, time: int, last: int = NEVER, *, any_units: bool = False) -> int:
        """Return the first start from `time` on at which a removed operation fits.

        If there is none up to `last`, it may return NEVER. With `any_units` the operation gets
        those that are free first, and of equals keeps the ones that it has.
        """
        start, held = self._machine_gap_from(op, time, last), self.held[op]
        if len(held) == 1:
            return start
        pools = self.shop.pools(held) if any_units else []
        for tries in count():
            if start > last or start >= NEVER:
                return NEVER
            # On a crowded plan it goes behind all other work.
            is_patient = tries < self.most_gaps
            end = self.hours[op].end_of(start, self.duration[op]) if is_patient else NEVER
            if pools:
                self._take_free_units(op, pools, start, end)
            free = max([self._unit_free(unit, end) for unit in self.held[op][1:]])
            if free <= start:
                break
            start = self._machine_gap_from(op, free, last)
        return start

    def _take_free_units(self, op: int, pools: Pools, start: int, end: int) -> None:
        held, units = self.held[op], []
        for pool, need in pools:
            ranks = sorted([(max(start, self._unit_free(u, end)), u not in held, u) for u in pool])
            units += [unit for *_, unit in ranks[:need]]
        self.held[op] = held[0], *sorted(units)

    def _unit_free(self, unit: int, until: int) -> int:
        """Return the moment from which a unit is free up to `until`. It may be later than that."""
        return self.unit_free_before(unit, self.place(unit, until))

    def unit_free_before(self, unit: int, index: int) -> int:
        """Return when a unit is free for the operation at an index of its sequence."""
        return self.end[self.sequences[unit][index - 1]] if index else self.shop.ready[unit]

    def _machine_gap_from(self, op: int, time: int, last: int) -> int:
        machine, duration = self.machine[op], self.duration[op]
        if not duration:
            return time
        sequence, hours, starts = self.sequences[machine], self.hours[op], self.start
        if sequence and starts[sequence[-1]] > time:
            first = self.place(machine, time)
            previous = sequence[first - 1] if first else NONE
            for following in sequence[first : first + self.most_gaps]:
                if previous == NONE or self.end[previous] + duration <= starts[following]:
                    start = self.first_start(op, max(time, self.free_for(previous, op)))
                    if hours.end_of(start, duration) <= self.free_until(op, following):
                        return start
                if starts[previous := following] > last:
                    return NEVER
        return self.first_start(
            op, max(time, self.free_for(sequence[-1] if sequence else NONE, op))
        )

    def gap_until(self, op: int, end: int, first: int) -> int:
        """Return the last start at which a removed operation fits and ends by `end`.

        If there is none from `first` on, it may return -NEVER.
        """
        for _ in range(MOST_GAPS):
            start = self._machine_gap_until(op, end, first)
            if len(self.held[op]) == 1 or start < first:
                return start
            end = until = self.hours[op].end_of(start, self.duration[op])
            for unit in self.held[op][1:]:
                index = self.place(unit, until)
                if self.unit_free_before(unit, index) > start:
                    end = min(end, self.start[self.sequences[unit][index - 1]] if index else 0)
            if end == until:
                return start
        return -NEVER

    def _machine_gap_until(self, op: int, end: int, first: int) -> int:
        machine, duration = self.machine[op], self.duration[op]
        if not duration:
            return end
        sequence, stop = self.sequences[machine], self.place(machine, end)
        following = sequence[stop] if stop < len(sequence) else NONE
        starts, ends = self.start, self.end
        until = end if following == NONE else min(end, starts[following])
        earlier = sequence[max(0, stop - MOST_GAPS) : stop][::-1]
        for previous in earlier if stop > MOST_GAPS else [*earlier, NONE]:
            if previous == NONE or ends[previous] + duration <= until:
                by = end if following == NONE else min(end, self.free_until(op, following))
                if (start := self.last_start(op, by)) >= self.free_for(previous, op):
                    return start
            following, until = previous, starts[previous]
            if until < first:
                break
        return -NEVER

    def slid(self, op: int, target: int, end: int) -> int:
        """Return the start nearest to `target` for a removed operation that passes no other.

        The searches for a gap may give up on a crowded machine, but this always works.
        """
        start = self.start[op]
        sequence = self.sequences[self.machine[op]] if self.duration[op] else ()
        index = self.place(self.machine[op], start) if sequence else 0
        for unit in self.held[op][1:]:
            at = self.place(unit, start)
            target = max(target, self.unit_free_before(unit, at))
            end = min([end, *(self.start[other] for other in self.sequences[unit][at : at + 1])])
        if target < start:
            free = (
                self.free_for(sequence[index - 1] if index else NONE, op)
                if self.duration[op]
                else 0
            )
            return self.first_start(op, max(target, free))
        last = self.last_start(
            op, min(end, self.free_until(op, sequence[index])) if index < len(sequence) else end
        )
        return last if target >= last else self.first_start(op, target)

    def room_after(self, op: int, but: Container[int]) -> int:
        """Return the time from its end to the next work on what it holds, `but` for some."""
        following = (
            other
            for one in (self.held[op] if self.duration[op] else ())
            for index in [self.place(one, self.end[op])]
            for other in self.sequences[one][index : index + 1]
        )
        starts = (self.start[other] for other in following if other not in but)
        return min(starts, default=NEVER) - self.end[op]

    def holds_at(self, machine: int, time: int) -> bool:
        """Tell whether the machine's next operation from then on has time for its changeover."""
        if self.shop.changeovers[machine] is None:
            return True
        sequence, index = self.sequences[machine], self.place(machine, time)
        previous = sequence[index - 1] if index else NONE
        return (
            index == len(sequence)
            or self.free_for(previous, sequence[index]) <= self.start[sequence[index]]
        )

    def broken_pins(self) -> list[int]:
        """A pinned operation may have been put in its place before what leads up to it."""
        return [op for op in self.shop.pins if self.could_start(op) > self.shop.release[op]]

    def could_start(self, op: int) -> int:
        """Return its first start, with all other work where it is."""
        return max([self.shop.release[op], *(time for time, _ in self._waits_for(op))])

    def _waits_for(self, op: int) -> Iterator[tuple[int, int]]:
        """Yield each predecessor in its job, on its machine and on its units, after its time."""
        for other in self.shop.before[op]:
            yield self.end[other] + self.lag[other], other
        for one in self.held[op] if self.duration[op] else ():
            sequence = self.sequences[one]
            index = sequence.index(op, self.place(one, self.start[op]))
            previous = sequence[index - 1] if index else NONE
            if one == self.machine[op]:
                yield self.free_for(previous, op), previous
            else:
                yield self.unit_free_before(one, index), previous

    def pin_behind(self, op: int) -> int | None:
        """Return the pin, if any, that begins the chain of work for which `op` waits."""
        seen = {op}
        while True:
            waits = (wait for wait in self._waits_for(op) if wait[1] != NONE)
            time, other = max(waits, default=(0, op))
            if other in seen or time <= self.shop.release[op]:
                return None
            if other in self.shop.pins:
                return other
            seen.add(op := other)

    def waiting_too_long(self, ops: Iterable[int]) -> list[int]:
        """Return those that start later than a longest wait allows."""
        limited = ops if self.shop.has_longest_waits else ()
        return [op for op in limited if self.start[op] > self.waits_until(op)]

    @property
    def is_feasible(self) -> bool:
        """Tell whether all work found working time, and the pins, deadlines and waits hold."""
        shop = self.shop
        in_place = all(self.start[op] == shop.release[op] for op in shop.pins)
        in_time = all(at == NEVER or self.completion(j) <= at for j, at in enumerate(shop.deadline))
        fits = max(self.end, default=0) < NEVER and not self.waiting_too_long(range(len(self.end)))
        return in_place and in_time and fits and not self.broken_pins()

    def completion(self, job: int) -> int:
        last = self.shop.routes[job][-1]
        return self.end[last] + self.lag[last]

    @property
    def score(self) -> Score:
        shop = self.shop
        completions = [self.completion(job) for job in range(len(shop.routes))]
        late = sum(done > due for done, due in zip(completions, shop.due, strict=True))
        return Score(shop.value(np.array(completions, dtype=object)), late)

    def in_order(self) -> list[int]:
        """Return the operations by start. Of equal starts, each comes behind what it follows."""
        routes = map(self.shop.routes.__getitem__, self.shop.problem.job_order.tolist())
        return sorted((op for route in routes for op in route), key=self.start.__getitem__)

    def old_start(self, op: int, baseline: Baseline) -> int | None:
        """Return its start in the baseline, if its job is still in the same factory."""
        job = self.shop.job[op]
        return baseline.start[op] if self.factory[job] == baseline.factory[job] else None
