"""A plan in which one operation at a time is lifted and put into a free gap."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

from ..model.objectives import OBJECTIVES
from .hours import NEVER
from .shop import Shop

NONE = -1
"""In place of an operation: the start or the end of a unit's lane."""

# A search for a gap gives up after this many, so that a pass over a plan takes linear time.
_MOST_GAPS = 64


class Merit(NamedTuple):
    """A plan is better than another if this is lower."""

    value: int
    late_jobs: int


class Timetable:
    """Starts empty: `assign` each job a factory, `choose` each operation's unit and `put` it there.

    A unit's *lane* lists in order its operations that take time.
    """

    def __init__(self, shop: Shop) -> None:
        count = len(shop.job)
        self.shop = shop
        self.factory = [0] * len(shop.routes)
        self.unit, self.duration, self.family = [0] * count, [0] * count, [0] * count
        self.start, self.end = [0] * count, [0] * count
        self.lag = list(shop.wait)
        """From an operation's end to the start of what follows it, or to its job's completion."""
        self.lanes: defaultdict[int, list[int]] = defaultdict(list)

    @classmethod
    def of(cls, shop: Shop, unit: Sequence[int], start: Sequence[int]) -> "Timetable":
        plan = cls(shop)
        for job, route in enumerate(shop.routes):
            plan.assign(job, shop.unit_factory[unit[route[0]]])
        for op in sorted(range(len(start)), key=start.__getitem__):
            plan.choose(op, unit[op])
            plan.put(op, start[op])
        return plan

    def copy(self) -> "Timetable":
        twin = copy(self)
        vars(twin).update(
            (name, list(one)) for name, one in vars(self).items() if type(one) is list
        )
        twin.lanes = defaultdict(list, {unit: list(lane) for unit, lane in self.lanes.items()})
        return twin

    def assign(self, job: int, factory: int) -> None:
        last = self.shop.routes[job][-1]
        self.factory[job] = factory
        self.lag[last] = self.shop.wait[last] + self.shop.delivery(job, factory)

    def choose(self, op: int, unit: int) -> None:
        terms = self.shop.terms(op, unit)
        assert terms is not None
        self.unit[op], (self.duration[op], self.family[op]) = unit, terms

    def put(self, op: int, start: int) -> None:
        unit, duration = self.unit[op], self.duration[op]
        self.start[op], self.end[op] = start, self.shop.hours[unit].after(start, duration)
        if duration:
            lane = self.lanes[unit]
            if lane and self.start[lane[-1]] > start:
                lane.insert(self.place(unit, start), op)
            else:
                lane.append(op)

    def lift(self, op: int) -> None:
        """Its neighbours may then lack the time for their changeover: see `holds_at`."""
        if self.duration[op]:
            lane = self.lanes[self.unit[op]]
            del lane[lane.index(op, self.place(self.unit[op], self.start[op]))]

    def place(self, unit: int, time: int) -> int:
        """How many of the lane's operations start before then."""
        return bisect_left(self.lanes[unit], time, key=self.start.__getitem__)

    def arrival(self, op: int) -> int:
        """When its job is ready for it."""
        time = self.shop.release[op]
        for other in self.shop.before[op]:
            if (ready := self.end[other] + self.lag[other]) > time:
                time = ready
        return time

    def needed(self, op: int, latest: int) -> int:
        """When it must end so as to delay nothing that follows it, and by `latest` in any case."""
        for other in self.shop.after[op]:
            if (time := self.start[other] - self.lag[op]) < latest:
                latest = time
        return latest

    def free_for(self, previous: int, op: int) -> int:
        """When the unit has changed over for `op`, after `previous` or else as its first."""
        shop, unit = self.shop, self.unit[op]
        time = shop.ready[unit] if previous == NONE else self.end[previous]
        if (table := shop.changeovers[unit]) is None:
            return time
        family = shop.last_family[unit] if previous == NONE else self.family[previous]
        return shop.hours[unit].after(time, table.item(family, self.family[op]) * shop.finer)

    def free_until(self, op: int, following: int) -> int:
        """When `op` must end for the unit to change over for `following` in time."""
        shop, unit, time = self.shop, self.unit[op], self.start[following]
        if (table := shop.changeovers[unit]) is None:
            return time
        length = table.item(self.family[op], self.family[following]) * shop.finer
        return shop.hours[unit].before(time, length)

    def first_start(self, op: int, time: int) -> int:
        """From `time` on, by the calendar alone."""
        shop = self.shop
        return shop.hours[self.unit[op]].first_start(time, self.duration[op], shop.pause[op])

    def last_start(self, op: int, end: int) -> int:
        shop = self.shop
        return shop.hours[self.unit[op]].last_start(end, self.duration[op], shop.pause[op])

    def gap_from(self, op: int, time: int) -> int:
        """The first start from `time` on at which a lifted operation fits."""
        unit, duration = self.unit[op], self.duration[op]
        if not duration:
            return time
        lane, hours, starts = self.lanes[unit], self.shop.hours[unit], self.start
        if lane and starts[lane[-1]] > time:
            first = self.place(unit, time)
            previous = lane[first - 1] if first else NONE
            for following in lane[first : first + _MOST_GAPS]:
                if previous == NONE or self.end[previous] + duration <= starts[following]:
                    start = self.first_start(op, max(time, self.free_for(previous, op)))
                    if hours.after(start, duration) <= self.free_until(op, following):
                        return start
                previous = following
        return self.first_start(op, max(time, self.free_for(lane[-1] if lane else NONE, op)))

    def gap_until(self, op: int, end: int) -> int:
        """The last start at which a lifted operation fits and is done by `end`, or -NEVER."""
        unit, duration = self.unit[op], self.duration[op]
        if not duration:
            return end
        lane, stop = self.lanes[unit], self.place(unit, end)
        following, starts, ends = lane[stop] if stop < len(lane) else NONE, self.start, self.end
        until = end if following == NONE else min(end, starts[following])
        earlier = lane[max(0, stop - _MOST_GAPS) : stop][::-1]
        for previous in earlier if stop > _MOST_GAPS else [*earlier, NONE]:
            if previous == NONE or ends[previous] + duration <= until:
                by = end if following == NONE else min(end, self.free_until(op, following))
                if (start := self.last_start(op, by)) >= self.free_for(previous, op):
                    return start
            following, until = previous, starts[previous]
        return -NEVER

    def slid(self, op: int, target: int, end: int) -> int:
        """The start nearest to `target` for a lifted operation that passes no other.

        The searches for a gap may give up on a crowded machine, but this always works.
        """
        start = self.start[op]
        lane = self.lanes[self.unit[op]] if self.duration[op] else ()
        index = self.place(self.unit[op], start) if lane else 0
        if target < start:
            free = self.free_for(lane[index - 1] if index else NONE, op) if self.duration[op] else 0
            return self.first_start(op, max(target, free))
        last = self.last_start(
            op, min(end, self.free_until(op, lane[index])) if index < len(lane) else end
        )
        return last if target >= last else self.first_start(op, target)

    def holds_at(self, unit: int, time: int) -> bool:
        """Whether the unit's next operation from then on has the time for its changeover."""
        if self.shop.changeovers[unit] is None:
            return True
        lane, index = self.lanes[unit], self.place(unit, time)
        previous = lane[index - 1] if index else NONE
        return index == len(lane) or self.free_for(previous, lane[index]) <= self.start[lane[index]]

    def broken_pins(self) -> list[int]:
        """A pinned operation may have been put in its place before what leads up to it."""
        return [op for op in self.shop.pins if self.could_start(op) > self.shop.release[op]]

    def could_start(self, op: int) -> int:
        """With its job's and its unit's other operations where they are."""
        free = self.free_for(self.previous(op), op) if self.duration[op] else 0
        return max(self.arrival(op), free)

    def previous(self, op: int) -> int:
        """On its unit."""
        if not self.duration[op]:
            return NONE
        lane = self.lanes[self.unit[op]]
        index = lane.index(op, self.place(self.unit[op], self.start[op]))
        return lane[index - 1] if index else NONE

    def pin_behind(self, op: int) -> int | None:
        """The pin that the chain of work which makes `op` wait begins with, if it does."""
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
    def sound(self) -> bool:
        """Whether all work found open time, and every pin holds."""
        shop = self.shop
        in_place = all(self.start[op] == shop.release[op] for op in shop.pins)
        return in_place and max(self.end, default=0) < NEVER and not self.broken_pins()

    def completion(self, job: int) -> int:
        last = self.shop.routes[job][-1]
        return self.end[last] + self.lag[last]

    @property
    def merit(self) -> Merit:
        shop, plant = self.shop, self.shop.plant
        measure = OBJECTIVES[plant.objective]
        jobs = list(zip(map(self.completion, range(plant.jobs)), shop.due, strict=True))
        costs = [
            measure.cost(done - due * measure.dated, weight)
            for (done, due), weight in zip(jobs, plant.weight.tolist(), strict=True)
            if due < NEVER or not measure.dated
        ]
        costs.append(plant.floor * (shop.finer if measure.in_time else 1))
        late = sum(done > due for done, due in jobs)
        return Merit(sum(costs) if measure.summed else max(costs), late)

    def in_order(self) -> list[int]:
        """By start. Of those that start together, each comes behind what it follows."""
        routes = map(self.shop.routes.__getitem__, self.shop.plant.assembly_order.tolist())
        return sorted((op for route in routes for op in route), key=self.start.__getitem__)

    def compacted(self) -> "Timetable":
        """The same orders without needless waiting."""
        plan = self.copy()
        last: dict[int, int] = {}
        for op in self.in_order():
            time, unit, duration = plan.arrival(op), plan.unit[op], plan.duration[op]
            if duration:
                time = plan.first_start(op, max(time, plan.free_for(last.get(unit, NONE), op)))
                last[unit] = op
            plan.start[op], plan.end[op] = time, plan.shop.hours[unit].after(time, duration)
        return plan
