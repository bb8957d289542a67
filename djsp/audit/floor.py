"""The machines as a schedule's rows name them: their open time, and when they are taken."""

from bisect import bisect_left, insort
from collections import defaultdict

from ..model import Instance, Label, ScheduledOperation, Time
from ..model.values import tidy
from ..validation.stations import Station, Stations
from ..validation.tolerance import Tolerance
from ..validation.wording import span


class Floor:
    def __init__(self, instance: Instance, tolerance: Tolerance | None = None) -> None:
        tolerance = tolerance or Tolerance(instance)
        self.exceeds, self.differ = tolerance.exceeds, tolerance.differ
        self._stations = Stations(instance, tolerance)
        self._taken: defaultdict[tuple[str, str], list[tuple[Time, Time]]] = defaultdict(list)

    def copies(self, factory: Label, machine: Label) -> list[Label]:
        """Those that a name may mean. There are none if the factory lacks the machine."""
        station = self._station(factory, machine)
        return [] if station is None else [copy.name for copy in station.copies or [station]]

    def length(self, row: ScheduledOperation) -> Time:
        """The open time from its start to its end."""
        station = self._station(row.factory, row.machine)
        if station is None or station.hours is None:
            return tidy(row.end - row.start)
        return tidy(station.hours.worked(row.end) - station.hours.worked(row.start))

    def after(self, row: ScheduledOperation, time: Time, length: Time) -> Time:
        """When so much open time has passed on the row's machine. It may be infinite."""
        station = self._station(row.factory, row.machine)
        return station.hours.after(time, length) if station and station.hours else time + length

    def book(self, row: ScheduledOperation) -> None:
        if self.exceeds(row.end, row.start):
            insort(self._taken[str(row.factory), str(row.machine)], (row.start, row.end))

    def clash(self, row: ScheduledOperation) -> tuple[Time, Time] | None:
        """The first booking that the row overlaps."""
        taken = self._taken[str(row.factory), str(row.machine)]
        first = max(0, bisect_left(taken, (row.start,)) - 1)
        for start, end in taken[first : first + 2]:
            if self.exceeds(min(end, row.end), max(start, row.start)):
                return start, end
        return None

    def _station(self, factory: Label, machine: Label) -> Station | None:
        return self._stations.floor(factory)[str(machine)]


def named(row: ScheduledOperation, instance: Instance) -> str:
    """As the validator's messages have it: job A-17 operation 1 (10–15)."""
    return f"job {row.job} operation {row.operation} ({span(row.start, row.end, instance.clock)})"
