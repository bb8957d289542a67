"""Where each row of a schedule runs, for how long, and what that leaves on each machine."""

from collections.abc import Iterable, Sequence
from collections.abc import Set as AbstractSet

from djsp.model import Instance, Job, Operation, ScheduledOperation, Time

from . import wording
from .dealing import Rows, deal
from .stations import Floor, Station, Stations
from .tolerance import Tolerance

ABSENT = -1
"""In place of a row: an operation that the schedule lacks, or none before a machine's first."""


class Placement:
    """The lists go by row. A row of no length occupies no machine."""

    def __init__(
        self,
        instance: Instance,
        operations: Sequence[ScheduledOperation],
        routes: Iterable[tuple[Job, list[int]]],
        untimed: AbstractSet[int],
        tolerance: Tolerance,
    ) -> None:
        self._instance, self._operations, self._tolerance = instance, operations, tolerance
        self.stations = Stations(instance, tolerance)
        self.station: list[Station | None] = [None] * len(operations)
        self.duration: list[Time | None] = [None] * len(operations)
        """None where the row's factory or machine leaves it open."""
        self.misplaced: set[int] = set()
        """The rows that name a wrong machine."""
        self.family = [""] * len(operations)
        """Only on machines that have changeovers."""
        self.worked_from: list[Time] = [0] * len(operations)
        self.worked_to: list[Time] = [0] * len(operations)
        """The machine's open time from 0 to the row's start and end, on machines that close or have
        changeovers."""
        self._place(routes, untimed)
        for station in self.stations.made:
            if station.copies and station.queue:
                self._deal(station)
        self.busy = [station for station in self.stations.made if station.queue]
        for station in self.busy:
            station.queue.sort()

    def changeover(self, station: Station, before: int, row: int) -> Time:
        first = None if before == ABSENT else self.family[before]
        return station.changeovers.get((first, self.family[row]), 0)

    def gap(self, before: int, row: int) -> Time:
        """The open time between two rows of one machine."""
        return self.worked_from[row] - (0 if before == ABSENT else self.worked_to[before])

    def has_room(self, before: int, row: int, changeover: Time) -> bool:
        short = changeover - self.gap(before, row)
        return not changeover or short <= self._tolerance.slack(self._operations[row].start)

    def _place(self, routes: Iterable[tuple[Job, list[int]]], untimed: AbstractSet[int]) -> None:
        operations, shortest = self._operations, self._tolerance.amount
        stations, durations = self.station, self.duration
        worked_from, worked_to = self.worked_from, self.worked_to
        there: object = self
        for job, rows in routes:
            for step, row in zip(job.operations, rows, strict=True):
                if row == ABSENT:
                    continue
                _, _, factory, stated, start, end = operations[row]
                if factory is not there:
                    there, floor = factory, self.stations.floor(factory)
                station = floor[f"{stated}"]
                machine, duration = step.machine, step.duration
                if station and station.machine == machine and type(duration) is int and floor.known:
                    durations[row] = duration
                elif (station := self._choose(step, row, floor, station)) is None:
                    continue
                stations[row] = station
                if row in untimed:
                    continue
                if station.hours:
                    worked = station.hours.worked
                    worked_from[row], worked_to[row] = worked(start), worked(end)
                    if durations[row] == 0 and worked_to[row] - worked_from[row] <= shortest:
                        continue
                elif station.changeovers:
                    worked_from[row], worked_to[row] = start, end
                if end - start > shortest:
                    station.queue.append((start, end, row))
                if station.changeovers:
                    self.family[row] = job.family_of(step)

    def _choose(
        self, step: Operation, row: int, floor: Floor, stated: Station | None
    ) -> Station | None:
        """A wrong machine counts as the only right one: it neither hides nor makes an overlap."""
        choice = next((c for c in step.choices if stated and c.machine == stated.machine), None)
        if choice is not None and choice.runs_in(floor.factory):
            if floor.known or not self._instance.calendars:
                self.duration[row] = choice.duration_in(floor.factory)
            return stated
        possible = floor.choices(step)
        named = self.stations.machine(self._operations[row].machine)
        if possible or not any(named and named.name == c.machine for c in step.choices):
            self.misplaced.add(row)  # Otherwise the factory is at fault.
        if len(possible) == 1:
            [(machine, self.duration[row])] = possible.items()
            return floor[str(machine)]
        return floor[str(step.machine)] if len(step.choices) == 1 else None

    def _deal(self, pool: Station) -> None:
        named = {row: place for place, copy in enumerate(pool.copies) for *_, row in copy.queue}
        queue = sorted([*pool.queue, *(entry for copy in pool.copies for entry in copy.queue)])
        rows = [row for *_, row in queue]
        free = [self._tolerance.earliest(end) for _, end, _ in queue]
        longest = max(pool.changeovers.values(), default=0)

        def clear(first: int, second: int) -> bool:
            return first < 0 or free[first] <= queue[second][0]

        def follows(first: int, second: int) -> bool:
            pair = ABSENT if first < 0 else rows[first], rows[second]
            return clear(first, second) and self.has_room(*pair, self.changeover(pool, *pair))

        def forgotten(first: int, second: int) -> bool:
            pair = ABSENT if first < 0 else rows[first], rows[second]
            return clear(first, second) and self.has_room(*pair, longest)

        names = [named.get(row) for row in rows]
        copies, gave_up = deal(Rows(free, names, follows, clear, forgotten), len(pool.copies))
        for entry, name, place in zip(queue, names, copies, strict=True):
            if name is None:
                pool.copies[place].queue.append(entry)
                self.station[entry[2]] = pool.copies[place]
        pool.queue.clear()
        for copy in pool.copies:
            copy.doubt = wording.undealt(pool.machine, len(pool.copies), gave_up)
