"""Work out how much of each resource a plan holds over time, whichever units it names."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

from ..model import Label, ScheduledOperation, Time
from ..model.schedule_index import MachineKey, ScheduleIndex
from ..model.working_hours import Span, WorkingHours


class Holding(NamedTuple):
    """A row holds so many units of one resource."""

    row: ScheduledOperation
    units: int


class Periods:
    """In these periods a machine or a resource is taken. They are in order, and do not overlap."""

    def __init__(self, spans: Iterable[Span], hours: WorkingHours) -> None:
        self._spans, self._hours = list(spans), hours
        self._ends = [end for _, end in self._spans]
        self._taken = [0, *accumulate(hours.working_time(*span) for span in self._spans)]

    def last_taken(self, until: Time) -> Time:
        """Return the last moment up to `until` at which it is taken, or else 0."""
        begun = bisect_left(self._spans, (until,))
        return min(self._ends[begun - 1], until) if begun else 0

    def free_time(self, start: Time, end: Time) -> Time:
        """Return how long it is open and not taken between two moments."""
        taken = self._taken_by(end) - self._taken_by(start)
        return self._hours.working_time(start, end) - taken

    def _taken_by(self, time: Time) -> Time:
        over = bisect_right(self._ends, time)
        start = self._spans[over][0] if over < len(self._spans) else time
        return self._taken[over] + (self._hours.working_time(start, time) if start < time else 0)


class Occupancy:
    """This tells when the machines and the resources of an indexed schedule are taken."""

    def __init__(self, index: ScheduleIndex) -> None:
        self.index = index
        self._profiles: dict[tuple[Label, Label], list[tuple[Time, int]]] = {}
        self._shortages: dict[tuple[Label, Label, int], Periods] = {}
        self._machines: dict[MachineKey, Periods] = {}

    @cached_property
    def holdings(self) -> dict[tuple[Label, Label], list[Holding]]:
        """These go by factory and resource. Cancelled work that is still running is among them."""
        index, found = self.index, defaultdict(list)
        for row in (*index.rows.values(), *(index.state.still_running if index.state else ())):
            for name, units in index.needs(row).items() if row.end > row.start else ():
                found[row.factory, name].append(Holding(row, units))
        return dict(found)

    def profile(self, factory: Label, name: Label) -> list[tuple[Time, int]]:
        """Return each moment at which a resource's use changes, and the units held from then."""
        if (key := (factory, name)) not in self._profiles:
            changes: Counter[Time] = Counter()
            for row, units in self.holdings.get(key, ()):
                changes[row.start] += units
                changes[row.end] -= units
            times = sorted(time for time, change in changes.items() if change)
            self._profiles[key] = list(
                zip(times, accumulate(map(changes.__getitem__, times)), strict=True)
            )
        return self._profiles[key]

    def shortages(self, factory: Label, name: Label, need: int) -> Periods:
        """Return the periods in which fewer than `need` units of a resource are free."""
        if (key := (factory, name, need)) not in self._shortages:
            most = self.index.instance.resource(name).count_in(factory) - need
            steps = pairwise(self.profile(factory, name))
            spans = ((start, end) for (start, held), (end, _) in steps if held > most)
            self._shortages[key] = Periods(spans, self.index.unit_hours(factory, name))
        return self._shortages[key]

    def machine(self, key: MachineKey) -> Periods:
        """Return the periods in which a machine has an operation or a changeover."""
        if key not in self._machines:
            index, changeovers = self.index, self.index.changeovers
            spans = (
                (
                    changeovers[n].start if n in changeovers else index.rows[n].start,
                    index.rows[n].end,
                )
                for n in index.queues[key]
                if n in index.machine_predecessor
            )
            self._machines[key] = Periods(spans, index.hours(*key))
        return self._machines[key]
