"""Orders without times name only jobs. This matches each name to an operation, and checks it."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from djsp.model import Instance, Job, Label, MachineOrders

from . import wording
from .graph import duration_in
from .machines import Factories, Factory, FactoryMachine
from .order_matching import OrderMatching
from .rules import missing_operation
from .tolerance import Tolerance
from .violation import Code, Violation

_NO_VISIT = "has no operation on this machine"

_Queue: TypeAlias = list[tuple[str, int | None]]
"""A queue holds jobs' names, each with the line that it stands on."""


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
        self._shop = Factories(instance, tolerance)
        self._mentions: defaultdict[str, dict[str, int | None]] = defaultdict(dict)
        """Each job maps to the factories that name it, with a line on which each does."""
        merged = self._merged(orders)
        named = {
            machine: [name for name, _ in queue]
            for (site, stated), queue in merged.items()
            if queue and (machine := self._shop.factory(site)[stated])
        }
        self.matching = OrderMatching(instance, self._homes(merged), named, orders.machines)
        self.machines = self.matching.machines
        self.centres = {
            centre: [c for c in centre.copies if c not in named]
            for centre in named
            if centre.copies
        }
        """A work centre with one order maps to its machines that have none of their own."""
        self._visits = self._visits_by_machine()
        for (factory, stated), queue in merged.items():
            self._match_queue(factory, stated, queue)
        self._check_centres(merged)
        first = 0
        for job in instance.jobs:
            self._check_job(job, first)
            first += len(job.operations)

    def _merged(self, orders: MachineOrders) -> dict[tuple[str, str], _Queue]:
        """7 and "7" are one machine, so two such keys make one queue."""
        merged: defaultdict[tuple[str, str], _Queue] = defaultdict(list)
        for (factory, label), names in orders.orders.items():
            line = (orders.lines or {}).get((factory, label))
            machine = self._shop.factory(factory)[str(label)]
            key = str(factory), str(label if machine is None else machine.name)
            merged[key] += [(str(name), line) for name in names]
        return merged

    def _homes(self, merged: dict[tuple[str, str], _Queue]) -> list[Factory]:
        first = {name: place[0] for place in reversed(merged) for name, _ in merged[place]}
        return [
            self._shop.factory(first[name] if name in first else self._free_home(job))
            for name, job in self._jobs.items()
        ]

    def _visits_by_machine(self) -> dict[str, dict[str, list[int]]]:
        """Return the operations of each job on each machine."""
        visits: defaultdict[Label, dict[str, list[int]]] = defaultdict(dict)
        names = (name for name, job in self._jobs.items() for _ in job.operations)
        for node, (name, machine) in enumerate(zip(names, self.machines, strict=True)):
            label = self._steps[node].machine if machine is None else machine.name
            visits[label].setdefault(name, []).append(node)
        return {str(label): by_job for label, by_job in visits.items()}

    def _match_queue(self, factory_name: str, label: str, queue: _Queue) -> None:
        factory, visits = self._factories.get(factory_name), self._visits.get(label, {})
        machine = self._shop.factory(factory_name)[label]
        named = Counter(name for name, _ in queue)
        meant = {n: self._meant(visits.get(n, []), factory, machine, named[n]) for n in named}
        nodes = []
        for name, line in queue:
            if not meant[name]:
                self._blame_extra(name, factory_name, label, line)
                continue
            node = meant[name].pop()
            self._matched[node], self.factories[node], self.lines[node] = True, factory, line
            self._mentions[name].setdefault(factory_name, line)
            if duration_in(self._steps[node], factory, machine):
                nodes.append(node)
        self.queues.append(nodes)

    def _meant(
        self,
        visits: Sequence[int],
        factory: Label | None,
        machine: FactoryMachine | None,
        named: int,
    ) -> list[int]:
        """Return the operations that so many mentions of a job stand for, the last first."""
        if len(visits) == 1:
            return [] if self._matched[visits[0]] else [visits[0]]
        free = [node for node in reversed(visits) if not self._matched[node]]
        if len(free) <= named:
            return free
        empty = [node for node in free if not duration_in(self._steps[node], factory, machine)]
        left_out = set(empty[: len(free) - named])
        return [node for node in free if node not in left_out]

    def _check_centres(self, merged: Mapping[tuple[str, str], _Queue]) -> None:
        for centre in (centre for centre, copies in self.centres.items() if not copies):
            name, line = merged[str(centre.factory), str(centre.name)][0]
            fault = "has no machine left: each of these identical machines has its own order"
            self._blame_mention(
                "wrong-machine", fault, name, str(centre.factory), str(centre.name), line
            )

    def _blame_extra(self, name: str, factory: str, label: str, line: int | None) -> None:
        code: Code
        if name not in self._jobs:
            code, fault = "unknown-operation", "is unknown: the instance has no such job"
        elif visits := self._visits.get(label, {}).get(name):
            code = "duplicate-operation"
            fault = f"is named too often: it makes {wording.count(len(visits), 'visit')} there"
        elif (machine := self._shop.factory(factory)[label]) is None:
            lacking = "#" in label or self._shop.centres.find(label) is not None
            code = "wrong-machine"
            fault = "is on a machine that this factory lacks" if lacking else _NO_VISIT
        elif any(
            machine.centre in self._shop.factory(factory).choices(step)
            for step in self._jobs[name].operations
        ):
            code = "duplicate-operation"
            fault = "is named too often: what it could do there is on other machines"
            if str(machine.factory) not in self._mentions[name] and self._mentions[name]:
                self._mentions[name][factory] = line
                return  # Reported as a split job.
        else:
            code, fault = "wrong-machine", _NO_VISIT
        self._blame_mention(code, fault, name, factory, label, line)

    def _blame_mention(
        self, code: Code, fault: str, name: str, factory: str, machine: str, line: int | None
    ) -> None:
        known = self._shop.centres.find(machine)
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
                if duration_in(step, home, self.machines[first + place]):
                    self.violations.append(missing_operation(job, place))

    def _free_home(self, job: Job) -> Label:
        """Return a factory for a job that no machine names, if possible one where it needs none."""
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
