"""Find the machine of each operation from orders that name only jobs."""

from collections import Counter
from collections.abc import Mapping, Sequence

from djsp.model import Instance, Job, Operation
from djsp.model.features import Feature

from .readings import Reader, Route, matching
from .stations import Floor, Station


class OrderStations:
    """`stations` has an entry for each operation, job by job: None where its factory has none."""

    def __init__(
        self, instance: Instance, homes: Sequence[Floor], orders: Mapping[Station, Sequence[str]]
    ) -> None:
        self.doubt = ""
        """Names an operation that the orders leave on either of two machines."""
        self.gave_up = False
        jobs = instance.jobs
        chosen: Sequence[Sequence[Station | None]] = [[None] * len(j.operations) for j in jobs]
        if {Feature.CHOICES, Feature.COUNTS} & set(instance.features):
            chosen = self._read(jobs, homes, orders)
        self.stations = [
            station or _unnamed(step, home)
            for job, home, stations in zip(jobs, homes, chosen, strict=True)
            for step, station in zip(job.operations, stations, strict=True)
        ]

    def _read(
        self, jobs: Sequence[Job], homes: Sequence[Floor], orders: Mapping[Station, Sequence[str]]
    ) -> Sequence[Sequence[Station | None]]:
        numbers = {str(job.name): number for number, job in enumerate(jobs)}
        queues = {s: [numbers[n] for n in names if n in numbers] for s, names in orders.items()}
        mentions = [Counter[Station]() for _ in jobs]
        for station, queue in queues.items():
            for number in queue:
                mentions[number][station] += 1
        routes = [
            Route(
                [_options(step, home, named) for step in job.operations],
                named,
                [numbers[str(part)] for part in job.after],
            )
            for job, home, named in zip(jobs, homes, mentions, strict=True)
        ]
        matched = [matching(route.options, route.mentions) for route in routes]
        if all(
            len(found) == len(route.options) >= sum(route.mentions.values())
            for found, route in zip(matched, routes, strict=True)
        ):
            reader = Reader(routes, queues)
            complete, self.gave_up = reader.read(), reader.gave_up
            if reader.doubt is not None:
                self.doubt = f"job {jobs[reader.doubt[0]].name} operation {reader.doubt[1]}"
            if complete:
                return reader.machines
        return [
            [found.get(place) for place in range(len(job.operations))]
            for job, found in zip(jobs, matched, strict=True)
        ]


def _options(step: Operation, home: Floor, named: Mapping[Station, int]) -> list[Station | None]:
    possible = home.choices(step)
    there = [s for s in named if s.machine in possible and s.factory == home.factory]
    return [*there, None] if 0 in possible.values() else [*there]


def _unnamed(step: Operation, home: Floor) -> Station | None:
    """The quickest choice, which for an operation that may be left out is one of no length."""
    machine = step.machine
    if step.alternatives and (possible := home.choices(step)):
        machine = min(possible, key=possible.__getitem__)
    return home[str(machine)]
