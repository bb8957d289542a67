"""Keep track of when machines and units are taken, as the rows of the past are added one by one."""

from bisect import bisect_left, insort
from collections import defaultdict
from math import inf

from ..model import ScheduledOperation, Time
from ..model.schedule_index import MachineKey
from ..model.working_hours import Span
from ..validation.tolerance import Tolerance


class Bookings:
    """Bookings that overlap are kept as they are. It is the validator that refuses them."""

    def __init__(self, tolerance: Tolerance) -> None:
        self._exceeds = tolerance.exceeds
        self._taken: defaultdict[MachineKey, list[Span]] = defaultdict(list)

    def book(self, row: ScheduledOperation) -> None:
        if self._exceeds(row.end, row.start):
            insort(self._taken[row[2:4]], row[4:])

    def mark(self, machine: MachineKey, moment: Time) -> None:
        """Note a start whose end is not known yet, so that no other work is put across it."""
        insort(self._taken[machine], (moment, moment))

    def clashes(self, row: ScheduledOperation) -> bool:
        before = self.last_before(row[2:4], row.end)
        return (
            bool(before)
            and self._exceeds(row.end, row.start)
            and self._exceeds(before[0][1], row.start)
        )

    def taken_until(self, row: ScheduledOperation) -> Time:
        """Return the end of the booking that it clashes with, or minus infinity."""
        return self.last_before(row[2:4], row.end)[0][1] if self.clashes(row) else -inf

    def last_before(self, machine: MachineKey, moment: Time) -> list[Span]:
        """Return the last booking that starts before a moment, if there is one."""
        taken = self._taken[machine]
        count = bisect_left(taken, True, key=lambda span: not self._exceeds(moment, span[0]))
        return taken[max(count - 1, 0) : count]

    def next_start(self, machine: MachineKey, moment: Time) -> Time:
        """Return the first start after a moment."""
        taken = self._taken[machine]
        index = bisect_left(taken, (moment, inf))
        return taken[index][0] if index < len(taken) else inf


def on_units(row: ScheduledOperation) -> list[ScheduledOperation]:
    """Return the row once for each of its units, with that unit in the machine's place."""
    return [row._replace(machine=unit) for unit in row.resources]
