"""A timetable is a plan in which single operations are removed and inserted into free gaps."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from ..model.working_time import NEVER
from .problem_lists import Baseline, ProblemLists

NONE = -1
"""In place of an operation, this stands for the start or the end of a machine's sequence."""

# A search for a gap gives up after this many, so that a pass over a plan takes linear time.
_MOST_GAPS = 64


class Score(NamedTuple):
    """A plan is better than another if this is lower."""

    value: int
    late_jobs: int


class Timetable:
    """It starts empty. `assign` each job a factory, then `choose` machines and `insert` operations.

    A machine's sequence lists in order its operations that take time.
    """

    def __init__(self, shop: ProblemLists) -> None:
        count = len(shop.job)
        self.shop = shop
        self.factory = [0] * len(shop.routes)
        self.machine, self.duration, self.family = [0] * count, [0] * count, [0] * count
        self.start, self.end = [0] * count, [0] * count
        self.lag = list(shop.lag)
        """This time passes from an operation's end to what follows it, or to its completion."""
        self.sequences: defaultdict[int, list[int]] = defaultdict(list)

    @classmethod
    def of(cls, shop: ProblemLists, machine: Sequence[int], start: Sequence[int]) -> "Timetable":
        plan = cls(shop)
        for job, route in enumerate(shop.routes):
            plan.assign(job, shop.machine_factory[machine[route[0]]])
        for op in sorted(range(len(start)), key=start.__getitem__):
            plan.choose(op, machine[op])
            plan.insert(op, start[op])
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

    def choose(self, op: int, machine: int) -> None:
        mode = self.shop.mode(op, machine)
        assert mode is not None
        self.machine[op], (self.duration[op], self.family[op]) = machine, mode

    def insert(self, op: int, start: int) -> None:
        machine, duration = self.machine[op], self.duration[op]
        self.start[op], self.end[op] = start, self.shop.calendar[machine].end_of(start, duration)
        if duration:
            sequence = self.sequences[machine]
            if sequence and self.start[sequence[-1]] > start:
                sequence.insert(self.place(machine, start), op)
            else:
                sequence.append(op)

    def remove(self, op: int) -> None:
        """Take it off its machine. Ask `holds_at` whether the next changeover still has time."""
        if self.duration[op]:
            sequence = self.sequences[self.machine[op]]
            del sequence[sequence.index(op, self.place(self.machine[op], self.start[op]))]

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
        shop = self.shop
        return shop.calendar[self.machine[op]].earliest_start(
            time, self.duration[op], shop.pause[op]
        )

    def last_start(self, op: int, end: int) -> int:
        shop = self.shop
        return shop.calendar[self.machine[op]].latest_start(end, self.duration[op], shop.pause[op])

    def gap_from(self, op: int, time: int) -> int:
        """Return the first start from `time` on at which a removed operation fits."""
        machine, duration = self.machine[op], self.duration[op]
        if not duration:
            return time
        sequence, hours, starts = self.sequences[machine], self.shop.calendar[machine], self.start
        if sequence and starts[sequence[-1]] > time:
            first = self.place(machine, time)
            previous = sequence[first - 1] if first else NONE
            for following in sequence[first : first + _MOST_GAPS]:
                if previous == NONE or self.end[previous] + duration <= starts[following]:
                    start = self.first_start(op, max(time, self.free_for(previous, op)))
                    if hours.end_of(start, duration) <= self.free_until(op, following):
                        return start
                previous = following
        return self.first_start(
            op, max(time, self.free_for(sequence[-1] if sequence else NONE, op))
        )

    def gap_until(self, op: int, end: int) -> int:
        """Return the last start at which a removed operation fits and ends by `end`, or -NEVER."""
        machine, duration = self.machine[op], self.duration[op]
        if not duration:
            return end
        sequence, stop = self.sequences[machine], self.place(machine, end)
        following, starts, ends = (
            sequence[stop] if stop < len(sequence) else NONE,
            self.start,
            self.end,
        )
        until = end if following == NONE else min(end, starts[following])
        earlier = sequence[max(0, stop - _MOST_GAPS) : stop][::-1]
        for previous in earlier if stop > _MOST_GAPS else [*earlier, NONE]:
            if previous == NONE or ends[previous] + duration <= until:
                by = end if following == NONE else min(end, self.free_until(op, following))
                if (start := self.last_start(op, by)) >= self.free_for(previous, op):
                    return start
            following, until = previous, starts[previous]
        return -NEVER

    def slid(self, op: int, target: int, end: int) -> int:
        """Return the start nearest to `target` for a removed operation that passes no other.

        The searches for a gap may give up on a crowded machine, but this always works.
        """
        start = self.start[op]
        sequence = self.sequences[self.machine[op]] if self.duration[op] else ()
        index = self.place(self.machine[op], start) if sequence else 0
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
        """Return its first start, with its job's and its machine's other work where it is."""
        free = self.free_for(self.previous(op), op) if self.duration[op] else 0
        return max(self.arrival(op), free)

    def previous(self, op: int) -> int:
        """Return its predecessor on its machine."""
        if not self.duration[op]:
            return NONE
        sequence = self.sequences[self.machine[op]]
        index = sequence.index(op, self.place(self.machine[op], self.start[op]))
        return sequence[index - 1] if index else NONE

    def pin_behind(self, op: int) -> int | None:
        """Return the pin, if any, that begins the chain of work for which `op` waits."""
        seen = {op}
        while True:
            waits = [(self.end[other] + self.lag[other], other) for other in self.shop.before[op]]
            if (previous := self.previous(op)) != NONE:
                waits.append((self.free_for(previous, op), previous))
            time, other = max(waits, default=(0, op))
            if other in seen or time <= self.shop.release[op]:
                return None
            if other in self.shop.pins:
                return other
            seen.add(op := other)

    @property
    def is_feasible(self) -> bool:
        """Tell whether all work found working time, and every pin and every deadline holds."""
        shop = self.shop
        in_place = all(self.start[op] == shop.release[op] for op in shop.pins)
        in_time = all(at == NEVER or self.completion(j) <= at for j, at in enumerate(shop.deadline))
        return in_place and in_time and max(self.end, default=0) < NEVER and not self.broken_pins()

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
