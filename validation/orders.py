"""Orders without times: match each name on a machine to an operation, and check the match."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from djsp.model import Instance, Job, Label, MachineOrders

from . import wording
from .graph import duration_in
from .rules import missing_operation
from .violation import Code, Violation


class OrderInspection:
    """A job's visits to a machine are taken in the order of its route.

    An operation of duration 0 occupies no machine, so it may be named or left out. Operations
    are numbered job by job, as the graph's nodes are.
    """

    def __init__(self, instance: Instance, orders: MachineOrders) -> None:
        self.instance = instance
        self.violations: list[Violation] = []
        self.queues: list[list[int]] = []
        self._steps = [step for job in instance.jobs for step in job.operations]
        self.factories: list[Label | None] = [None] * len(self._steps)
        self.lines: list[int | None] = [None] * len(self._steps)
        self._matched = [False] * len(self._steps)
        self._jobs = {str(job.name): job for job in instance.jobs}
        self._factories = {str(label): label for label in instance.factories}
        self._machines = {str(label): label for label in instance.machines}
        self._visits = _visits(instance)
        self._mentions: defaultdict[str, dict[str, int | None]] = defaultdict(dict)
        """For each job, the factories that name it, and a line on which each does."""
        self._match(orders)
        first = 0
        for job in instance.jobs:
            self._check_job(job, first)
            first += len(job.operations)

    def _match(self, orders: MachineOrders) -> None:
        # 7 and "7" are one machine, so two such keys make one queue.
        merged: defaultdict[tuple[str, str], list[tuple[str, int | None]]] = defaultdict(list)
        for (factory, machine), names in orders.orders.items():
            line = (orders.lines or {}).get((factory, machine))
            merged[str(factory), str(machine)] += [(str(name), line) for name in names]
        for (factory, machine), queue in merged.items():
            self._match_queue(factory, machine, queue)

    def _match_queue(
        self, factory_name: str, machine: str, queue: Sequence[tuple[str, int | None]]
    ) -> None:
        factory, visits = self._factories.get(factory_name), self._visits.get(machine, {})
        named = Counter(name for name, _ in queue)
        meant = {name: self._meant(visits.get(name, []), factory, n) for name, n in named.items()}
        nodes = []
        for name, line in queue:
            if not meant[name]:
                self._blame_extra(name, factory_name, machine, line)
                continue
            node = meant[name].pop()
            self._matched[node], self.factories[node], self.lines[node] = True, factory, line
            self._mentions[name].setdefault(factory_name, line)
            if duration_in(self._steps[node], factory):
                nodes.append(node)
        self.queues.append(nodes)

    def _meant(self, visits: list[int], factory: Label | None, named: int) -> list[int]:
        """The operations that so many mentions of a job stand for, the last first."""
        free = [node for node in reversed(visits) if not self._matched[node]]
        if len(free) <= named:
            return free
        empty = [node for node in free if not duration_in(self._steps[node], factory)]
        left_out = set(empty[: len(free) - named])
        return [node for node in free if node not in left_out]

    def _blame_extra(self, name: str, factory: str, machine: str, line: int | None) -> None:
        code: Code
        if name not in self._jobs:
            code, fault = "unknown-operation", "is unknown: the instance has no such job"
        elif visits := self._visits.get(machine, {}).get(name):
            code = "duplicate-operation"
            fault = f"is named too often: it makes {wording.count(len(visits), 'visit')} there"
        else:
            code, fault = "wrong-machine", "has no operation on this machine"
        self.violations.append(
            Violation(
                code,
                f"factory {factory}, machine {machine}: job {name} {fault}.",
                (self._jobs[name].name if name in self._jobs else name,),
                factory=self._factories.get(factory, factory),
                machine=self._machines.get(machine, machine),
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
            elif not job.may_use(factory):
                text = wording.barred_factory(self.instance, job, factory)
                self._blame_job("barred-factory", text, job, factory, [line])
        if len(mentions) > 1:
            text = wording.split_job(job, list(mentions))
            self._blame_job("split-job", text, job, None, list(mentions.values()))
        home = self._factories.get(next(iter(mentions))) if mentions else self._free_home(job)
        for place, step in enumerate(job.operations):
            if not self._matched[first + place]:
                self.factories[first + place] = home
                if duration_in(step, home):
                    self.violations.append(missing_operation(job, place))

    def _free_home(self, job: Job) -> Label:
        """The factory of a job that no machine names: one where it needs none, if there is one."""
        return min(
            filter(job.may_use, self.instance.factories),
            key=lambda factory: (
                any(step.duration_in(factory) for step in job.operations),
                job.delivery_from(factory),
            ),
        )

    def _blame_job(
        self, code: Code, text: str, job: Job, factory: Label | None, lines: list[int | None]
    ) -> None:
        known = tuple(line for line in lines if line is not None)
        self.violations.append(Violation(code, text, (job.name,), factory=factory, lines=known))


def _visits(instance: Instance) -> dict[str, dict[str, list[int]]]:
    """By machine and job, the operations of that job on that machine."""
    visits: dict[Label, dict[str, list[int]]] = {machine: {} for machine in instance.machines}
    node = 0
    for job in instance.jobs:
        name = str(job.name)
        for machine, _ in job.operations:
            visits[machine].setdefault(name, []).append(node)
            node += 1
    return {str(machine): by_job for machine, by_job in visits.items()}
