"""Work out how much of each resource a plan holds over time, whichever units it names."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias

from ..model import Label, ScheduledOperation, Time
from ..model.schedule_index import MachineKey, ScheduleIndex
from ..model.working_hours import Span, WorkingHours

Profile: TypeAlias = list[tuple[Time, int]]
"""It has each moment at which the use of a resource changes, and the units in use from then."""
_Use: TypeAlias = tuple[Time, Time, int]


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
        self._taken: dict[tuple[Label, Label], Profile] = {}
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

    def profile(self, factory: Label, name: Label) -> Profile:
        """Return how many units of a resource are held over time."""
        return _profile(self._held(factory, name))

    def shortages(self, factory: Label, name: Label, need: int) -> Periods:
        """Return the periods in which fewer than `need` units of a resource are free."""
        if (key := (factory, name)) not in self._taken:
            self._taken[key] = _profile([*self._held(*key), *self._down(*key)])
        if (*key, need) not in self._shortages:
            most = self.index.instance.resource(name).count_in(factory) - need
            steps = pairwise(self._taken[key])
            spans = ((start, end) for (start, taken), (end, _) in steps if taken > most)
            self._shortages[*key, need] = Periods(spans, self.index.unit_hours(factory, name))
        return self._shortages[*key, need]

    def _held(self, factory: Label, name: Label) -> Iterator[_Use]:
        return (
            (row.start, row.end, units) for row, units in self.holdings.get((factory, name), ())
        )

    def _down(self, factory: Label, name: Label) -> Iterator[_Use]:
        """Yield the times in which a unit is down, after any work that held it then."""
        for (place, unit), breakdowns in self.index.unit_breakdowns.items():
            if (place, self.index.resource_name(unit)) == (factory, name):
                rows = [row for row, _ in self.holdings[factory, name] if unit in row.resources]
                for *_, start, end in breakdowns:
                    start = max([start, *(row.end for row in rows if row.start <= start)])
                    yield min(start, end), end, 1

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


def _profile(uses: Iterable[_Use]) -> Profile:
    changes: Counter[Time] = Counter()
    for start, end, units in uses:
        changes[start] += units
        changes[end] -= units
    times = sorted(time for time, change in changes.items() if change)
    return list(zip(times, accumulate(changes[time] for time in times), strict=True))
