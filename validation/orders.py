"""Orders without times: match each name on a machine to an operation, and check the match."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from djsp.model import Instance, Job, Label, MachineOrders

from . import wording
from .graph import duration_in
from .order_stations import OrderStations
from .rules import missing_operation
from .stations import Floor, Station, Stations
from .tolerance import Tolerance
from .violation import Code, Violation

_NO_VISIT = "has no operation on this machine"

_Queue: TypeAlias = list[tuple[str, int | None]]
"""Jobs' names, each with the line that it stands on."""


class OrderInspection:
    """A job's visits to a machine are taken in the order of its route.

    An operation of duration 0 occupies no machine, so it may be named or left out. Operations
    are numbered job by job, as the graph's nodes are.
    """

    def __init__(self, instance: Instance, orders: MachineOrders, tolerance: Tolerance) -> None:
        self.instance = instance
        self.violations: list[Violation] = []
        self.queues: list[list[int]] = []
        self._steps = [step for job in instance.jobs for step in job.operations]
        self.factories: list[Label | None] = [None] * len(self._steps)
        self.lines: list[int | None] = [None] * len(self._steps)
        self._matched = [False] * len(self._steps)
        self._jobs = {str(job.name): job for job in instance.jobs}
        self._factories = {str(label): label for label in instance.factories}
        self._stations = Stations(instance, tolerance)
        self._mentions: defaultdict[str, dict[str, int | None]] = defaultdict(dict)
        """For each job, the factories that name it, and a line on which each does."""
        merged = self._merged(orders)
        named = {
            station: [name for name, _ in queue]
            for (floor, machine), queue in merged.items()
            if queue and (station := self._stations.floor(floor)[machine])
        }
        self.reading = OrderStations(instance, self._homes(merged), named)
        self.stations = self.reading.stations
        self.pools = {
            pool: [c for c in pool.copies if c not in named] for pool in named if pool.copies
        }
        """For like machines that have one order between them, those without one of their own."""
        self._visits = self._visits_by_machine()
        for (factory, machine), queue in merged.items():
            self._match_queue(factory, machine, queue)
        self._check_pools(merged)
        first = 0
        for job in instance.jobs:
            self._check_job(job, first)
            first += len(job.operations)

    def _merged(self, orders: MachineOrders) -> dict[tuple[str, str], _Queue]:
        """7 and "7" are one machine, so two such keys make one queue."""
        merged: defaultdict[tuple[str, str], _Queue] = defaultdict(list)
        for (factory, machine), names in orders.orders.items():
            line = (orders.lines or {}).get((factory, machine))
            station = self._stations.floor(factory)[str(machine)]
            key = str(factory), str(machine if station is None else station.name)
            merged[key] += [(str(name), line) for name in names]
        return merged

    def _homes(self, merged: dict[tuple[str, str], _Queue]) -> list[Floor]:
        first = {name: place[0] for place in reversed(merged) for name, _ in merged[place]}
        return [
            self._stations.floor(first[name] if name in first else self._free_home(job))
            for name, job in self._jobs.items()
        ]

    def _visits_by_machine(self) -> dict[str, dict[str, list[int]]]:
        """By machine and job, the operations of that job on that machine."""
        visits: defaultdict[Label, dict[str, list[int]]] = defaultdict(dict)
        names = (name for name, job in self._jobs.items() for _ in job.operations)
        for node, (name, station) in enumerate(zip(names, self.stations, strict=True)):
            machine = self._steps[node].machine if station is None else station.name
            visits[machine].setdefault(name, []).append(node)
        return {str(machine): by_job for machine, by_job in visits.items()}

    def _match_queue(self, factory_name: str, machine: str, queue: _Queue) -> None:
        factory, visits = self._factories.get(factory_name), self._visits.get(machine, {})
        station = self._stations.floor(factory_name)[machine]
        named = Counter(name for name, _ in queue)
        meant = {n: self._meant(visits.get(n, []), factory, station, named[n]) for n in named}
        nodes = []
        for name, line in queue:
            if not meant[name]:
                self._blame_extra(name, factory_name, machine, line)
                continue
            node = meant[name].pop()
            self._matched[node], self.factories[node], self.lines[node] = True, factory, line
            self._mentions[name].setdefault(factory_name, line)
            if duration_in(self._steps[node], factory, station):
                nodes.append(node)
        self.queues.append(nodes)

    def _meant(
        self, visits: Sequence[int], factory: Label | None, station: Station | None, named: int
    ) -> list[int]:
        """The operations that so many mentions of a job stand for, the last first."""
        if len(visits) == 1:
            return [] if self._matched[visits[0]] else [visits[0]]
        free = [node for node in reversed(visits) if not self._matched[node]]
        if len(free) <= named:
            return free
        empty = [node for node in free if not duration_in(self._steps[node], factory, station)]
        left_out = set(empty[: len(free) - named])
        return [node for node in free if node not in left_out]

    def _check_pools(self, merged: Mapping[tuple[str, str], _Queue]) -> None:
        for pool in (pool for pool, copies in self.pools.items() if not copies):
            name, line = merged[str(pool.factory), str(pool.name)][0]
            fault = "has no machine left: each of these like machines has an order of its own"
            self._blame_mention(
                "wrong-machine", fault, name, str(pool.factory), str(pool.name), line
            )

    def _blame_extra(self, name: str, factory: str, machine: str, line: int | None) -> None:
        code: Code
        if name not in self._jobs:
            code, fault = "unknown-operation", "is unknown: the instance has no such job"
        elif visits := self._visits.get(machine, {}).get(name):
            code = "duplicate-operation"
            fault = f"is named too often: it makes {wording.count(len(visits), 'visit')} there"
        elif (station := self._stations.floor(factory)[machine]) is None:
            lacking = "#" in machine or self._stations.machine(machine) is not None
            code = "wrong-machine"
            fault = "is on a machine that this factory lacks" if lacking else _NO_VISIT
        elif any(
            station.machine in self._stations.floor(factory).choices(step)
            for step in self._jobs[name].operations
        ):
            code = "duplicate-operation"
            fault = "is named too often: what it could do there is on other machines"
            if str(station.factory) not in self._mentions[name] and self._mentions[name]:
                self._mentions[name][factory] = line
                return  # Reported as a split job.
        else:
            code, fault = "wrong-machine", _NO_VISIT
        self._blame_mention(code, fault, name, factory, machine, line)

    def _blame_mention(
        self, code: Code, fault: str, name: str, factory: str, machine: str, line: int | None
    ) -> None:
        known = self._stations.machine(machine)
        self.violations.append(
            Violation(
                code,
                f"factory {factory}, machine {machine}: job {name} {fault}.",
                (self._jobs[name].name if name in self._jobs else name,),
                factory=self._factories.get(factory, factory),
                machine=known.name if known and str(known.name) == machine else machine,
                lines=() if line is None else (line,),
            )
        )

    def _check_job(self, job: Job, first: int) -> None:
        mentions = self._mentions.get(str(job.name), {})
        for name, line in mentions.items():
            factory = self._factories.get(name)
            if factory is None:
                text = wording.unknown_factory(self.instance, f"job {job.name}", name)
                self._blame_job("unknown-factory", text, job, name, [line])
            elif not self.instance.allows(job, factory):
                text = wording.barred_factory(self.instance, job, factory)
                self._blame_job("barred-factory", text, job, factory, [line])
        if len(mentions) > 1:
            text = wording.split_job(job, list(mentions))
            self._blame_job("split-job", text, job, None, list(mentions.values()))
        home = self._factories.get(next(iter(mentions))) if mentions else self._free_home(job)
        for place, step in enumerate(job.operations):
            if not self._matched[first + place]:
                self.factories[first + place] = home
                if duration_in(step, home, self.stations[first + place]):
                    self.violations.append(missing_operation(job, place))

    def _free_home(self, job: Job) -> Label:
        """The factory of a job that no machine names: one where it needs none, if there is one."""
        return min(
            (factory for factory in self.instance.factories if self.instance.allows(job, factory)),
            key=lambda factory: (
                any(min(self.instance.choices_in(s, factory).values()) for s in job.operations),
                job.delivery_from(factory),
            ),
        )

    def _blame_job(
        self, code: Code, text: str, job: Job, factory: Label | None, lines: list[int | None]
    ) -> None:
        known = tuple(line for line in lines if line is not None)
        self.violations.append(Violation(code, text, (job.name,), factory=factory, lines=known))
