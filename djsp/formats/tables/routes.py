"""Gather a table's rows into the routes of its jobs."""

from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import groupby, pairwise
from typing import NamedTuple, TypeAlias

from ...model import Label, Operation, Time
from ..labels import natural_key, typed
from ..messages import Fault, listed, quoted
from ..source import Source
from .factories import Factories
from .names import filled_down, names
from .sheet import Columns
from .steps import step_numbers

Duration: TypeAlias = Time | Mapping[Label, Time]


class Route(NamedTuple):
    operations: list[Operation]
    tied_to: tuple[Label, ...] | None


def split_job(factories: Iterable[Label]) -> str:
    names = sorted(set(factories), key=natural_key)
    count = "two" if len(names) == 2 else len(names)
    return (
        f"Its operations lie in {count} factories, {listed(names)}, and a job stays in one. Give "
        "its whole route in one factory, or make it a job in each."
    )


class RouteRows:
    """`durations` has each row's value, with None where it has none."""

    def __init__(
        self,
        source: Source,
        columns: Columns,
        durations: list[Duration | None],
        factories: Factories,
        listed_machines: set[str],
    ) -> None:
        self.source = source
        self.columns = columns
        self.durations = durations
        self.machines = names(source, columns["machine"], "machine", listed_machines)
        self.is_step = [
            m != "" or d is not None for m, d in zip(self.machines, durations, strict=True)
        ]
        job = columns["job"]
        self.jobs = filled_down(job, names(source, job, "job"), "job", self.is_step)
        self.numbers = step_numbers(columns["operation"]) if "operation" in columns else None
        self.sites = factories.in_cells(columns["factory"]) if "factory" in columns else None
        self.labels = typed(filter(None, dict.fromkeys(self.machines)))
        self._check_cells()

    def routes(self) -> dict[str, Route]:
        """Jobs keep the table's order, unless its rows are jumbled: then they go by name."""
        rows: dict[str, list[int]] = {job: [] for job in self.jobs if job}
        for row, job in enumerate(self.jobs):
            if self.is_step[row]:
                rows[job].append(row)
        order = sorted(rows, key=natural_key) if self._is_jumbled(rows) else rows
        if self.numbers is None and self._is_scattered(rows) and self.sites is None:
            self.source.note(
                "a job's rows are not together, and no column numbers its operations: the order "
                "of the rows is taken as the route. Name one with --column operation=HEADER."
            )
        return {job: self._route(job, rows[job]) for job in order}

    def _check_cells(self) -> None:
        duration = next(c for role, c in self.columns.items() if role.startswith("duration"))
        numbers = self.numbers
        for row, machine in enumerate(self.machines):
            if self.is_step[row] or (numbers is not None and numbers[row] is not None):
                if not machine:
                    raise self._fault("machine", row, "the machine is missing. Fill it in.")
                if self.durations[row] is None:
                    raise Fault(
                        duration.place(row),
                        f"job {self.jobs[row]} has no duration on {quoted(machine)}. Give one "
                        "value, such as 5.",
                    )
                if numbers is not None and numbers[row] is None:
                    raise self._fault("operation", row, "the operation number is missing.")

    def _is_scattered(self, rows: dict[str, list[int]]) -> bool:
        return sum(1 for _ in groupby(filter(None, self.jobs))) > len(rows)

    def _is_jumbled(self, rows: dict[str, list[int]]) -> bool:
        numbers = self.numbers
        if numbers is None:
            return False
        steps = ([numbers[row] or 0 for row in own] for own in rows.values())
        is_unsorted = self.sites is None and any(own != sorted(own) for own in steps)
        return is_unsorted or self._is_scattered(rows)

    def _route(self, job: str, rows: list[int]) -> Route:
        sites = self.sites
        named = set() if sites is None else {sites[row] for row in rows} - {None}
        if len(named) > 1:
            steps = self._steps_by_factory(job, rows)
            return Route([self._merged(job, step) for step in steps], None)
        if (numbers := self.numbers) is not None:
            rows = sorted(rows, key=lambda row: numbers[row] or 0)
            for first, second in pairwise(rows):
                if numbers[first] == numbers[second]:
                    raise self._repeated(job, first, second)
        route = [Operation(self.labels[self.machines[r]], self.durations[r] or 0) for r in rows]
        return Route(route, named.pop() if named else None)

    def _steps_by_factory(self, job: str, rows: list[int]) -> list[list[tuple[int, Label | None]]]:
        """For each operation, its rows and their factories. None stands for every factory."""
        assert self.sites is not None
        numbers = self.numbers
        count = Counter(numbers[row] for row in rows) if numbers else Counter()
        steps: dict[float, list[tuple[int, Label | None]]] = {}
        seen: Counter[Label | None] = Counter()
        above = None
        for row in rows:
            alone = numbers is not None and count[numbers[row]] == 1
            above = self.sites[row] or above
            for factory in (self.sites[row] if alone else above) or [None]:
                seen[factory] += 1
                number = seen[factory] if numbers is None else numbers[row] or 0
                steps.setdefault(number, []).append((row, factory))
        if numbers is None:
            visits = {
                f: [self.machines[r] for s in steps.values() for r, g in s if g == f] for f in seen
            }
            first, *others = visits.values()
            if None in seen or any(route != first for route in others):
                raise self._fault(
                    "factory",
                    rows[0],
                    f"job {job} has other rows for one factory than for another, but runs whole "
                    f"in one. {split_job(f for f in seen if f is not None)} To give it a choice of "
                    "factories, list the same machines for each.",
                )
        return [steps[number] for number in sorted(steps)]

    def _merged(self, job: str, step: list[tuple[int, Label | None]]) -> Operation:
        first = step[0][0]
        durations: dict[Label, Time] = {}
        for row, factory in step:
            duration = self.durations[row] or 0
            if factory is None and len(step) == 1:
                return Operation(self.labels[self.machines[row]], duration)
            if factory is None or factory in durations or isinstance(duration, Mapping):
                raise self._repeated(job, first, row)
            if self.machines[row] != self.machines[first]:
                raise self._fault(
                    "machine",
                    row,
                    f"job {job} has {quoted(self.machines[first])} for this operation in another "
                    "factory. A route is the same in every factory: give the machine one name.",
                )
            durations[factory] = duration
        return Operation(self.labels[self.machines[first]], durations)

    def _repeated(self, job: str, first: int, second: int) -> Fault:
        column = self.columns.get("operation", self.columns["machine"])
        choice = self.machines[first] != self.machines[second]
        return Fault(
            column.place(second),
            f"job {job} has this operation twice (also at {column.place(first)}). Give each its "
            "own number" + ("; an operation cannot have a choice of machines." if choice else "."),
        )

    def _fault(self, role: str, row: int, problem: str) -> Fault:
        return Fault(self.columns[role].place(row), problem)
