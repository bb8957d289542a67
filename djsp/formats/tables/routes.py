"""Gather a table's rows into the steps of its jobs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby
from operator import itemgetter
from typing import TypeAlias

from ...model import Label
from ..labels import natural_key
from ..messages import Fault, listed, quoted
from .cell_reader import CellReader
from .machine_cells import MachineCells
from .names import filled_down, job_names
from .sheet import Columns
from .steps import step_numbers
from .vocabulary import NO, NOTHING
from .work import Work

Step: TypeAlias = list[tuple[int, Label | None]]
"""The rows of one operation, each with its factory. None stands for every factory."""


def split_job(factories: Iterable[Label]) -> str:
    names = sorted(set(factories), key=natural_key)
    count = "two" if len(names) == 2 else len(names)
    return (
        f"Its operations lie in {count} factories, {listed(names)}, and a job stays in one. Give "
        "its whole route in one factory, or make it a job in each."
    )


class RouteRows:
    def __init__(
        self, cells: CellReader, columns: Columns, machines: MachineCells, work: Work
    ) -> None:
        self.source, self.columns = cells.source, columns
        self.machines = list(map(machines.names.__getitem__, machines.texts))
        """Each row's. A wait has none."""
        self.waits = cells.times(columns, "wait")
        timed = work.stated()
        rows = zip(self.machines, timed, self.waits, strict=True)
        self.is_step = [bool(names or has_time or wait) for names, has_time, wait in rows]
        job = columns["job"]
        self.jobs = filled_down(job, job_names(self.source, job), "job", self.is_step)
        self.is_alternative = self._marks()
        self.numbers = self._numbers()
        self.sites = cells.sites(columns) if "factory" in columns else None
        self._check_cells(timed, work)

    def by_job(self, keep_order: bool) -> dict[str, list[int]]:
        """Jobs keep the table's order, unless its rows are jumbled: then they go by name."""
        rows: dict[str, list[int]] = {job: [] for job in self.jobs if job}
        for row, job in enumerate(self.jobs):
            if self.is_step[row]:
                rows[job].append(row)
        if self.numbers is None and self._is_scattered(rows) and self.sites is None:
            self.source.note(
                "a job's rows are not together, and no column numbers its operations: the order "
                "of the rows is taken as the route. Name one with --column operation=HEADER."
            )
        if keep_order or not self._is_jumbled(rows):
            return rows
        return {job: rows[job] for job in sorted(rows, key=natural_key)}

    def in_order(self, rows: list[int]) -> list[int]:
        numbers = self.numbers
        return rows if numbers is None else sorted(rows, key=lambda row: numbers[row] or 0)

    def has_a_row_to_each_step(self, rows: list[int]) -> bool:
        numbers = self.numbers
        return self.sites is None and (
            numbers is None or len({numbers[row] for row in rows}) == len(rows)
        )

    def steps(self, job: str, rows: list[int]) -> tuple[list[Step], tuple[Label, ...] | None]:
        """In the route's order, and the factories that the rows tie the job to."""
        sites, numbers = self.sites, self.numbers
        named = set() if sites is None else {sites[row] for row in rows} - {None}
        if len(named) > 1 or (named and self._names_only_choices(rows)):
            return self._steps_by_factory(job, rows), None
        groups = groupby(self.in_order(rows), key=None if numbers is None else numbers.__getitem__)
        return [[(row, None) for row in own] for _, own in groups], next(iter(named), None)

    def fault(self, role: str, row: int, problem: str) -> Fault:
        return Fault(self.columns[role].place(row), problem)

    def _marks(self) -> list[bool]:
        if "alternative" not in self.columns:
            return [False] * len(self.jobs)
        unmarked = (NOTHING | NO) - {"x", "×"}
        return [text.lower() not in unmarked for text in self.columns["alternative"].texts()]

    def _numbers(self) -> Sequence[int | float | None] | None:
        """Without numbers, an alternative belongs to the row above that names the same step."""
        if "operation" in self.columns:
            return step_numbers(self.columns["operation"])
        if not any(self.is_alternative):
            return None
        if "step_name" not in self.columns:
            raise self.fault(
                "alternative",
                self.is_alternative.index(True),
                'nothing shows what this row is an alternative to. Add a column "operation", and '
                "give such rows one number.",
            )
        names = list(zip(self.jobs, self.columns["step_name"].continued(), strict=True))
        numbers: list[int | None] = []
        for row, name in enumerate(names):
            joins = row and self.is_alternative[row] and name == names[row - 1]
            numbers.append(numbers[-1] if joins else row if self.is_step[row] else None)
        return numbers

    def _check_cells(self, timed: list[bool], work: Work) -> None:
        numbers = self.numbers
        for row, machines in enumerate(self.machines):
            if machines and not timed[row]:
                raise Fault(
                    work.column.place(row),
                    f"job {self.jobs[row]} has no duration on {quoted(machines[0])}. Give one "
                    "value, such as 5.",
                )
            if numbers is None or self.is_step[row] == (numbers[row] is not None):
                continue
            if self.is_step[row]:
                raise self.fault("operation", row, "the operation number is missing.")
            raise self.fault("machine", row, "the machine is missing. Fill it in.")

    def _is_scattered(self, rows: dict[str, list[int]]) -> bool:
        return sum(1 for _ in groupby(filter(None, self.jobs))) > len(rows)

    def _is_jumbled(self, rows: dict[str, list[int]]) -> bool:
        numbers = self.numbers
        if numbers is None:
            return False
        steps = ([numbers[row] or 0 for row in own] for own in rows.values())
        is_unsorted = self.sites is None and any(own != sorted(own) for own in steps)
        return is_unsorted or self._is_scattered(rows)

    def _names_only_choices(self, rows: list[int]) -> bool:
        """A factory beside a further machine says where that one stands, not where the job runs."""
        sites, numbers = self.sites, self.numbers
        if sites is None or numbers is None or sites[rows[0]]:
            return False
        everywhere = {numbers[row] for row in rows if not sites[row]}
        return all(numbers[row] in everywhere for row in rows)

    def _listed_once(self, rows: list[int]) -> set[int | float | None]:
        """The operations whose rows stand together, each with machines of its own.

        An empty factory means all there. Elsewhere the route is listed for each factory, and an
        empty cell continues the one above.
        """
        if (numbers := self.numbers) is None:
            return set()
        runs = Counter(number for number, _ in groupby(numbers[row] for row in rows))
        uses = Counter((numbers[row], self.machines[row]) for row in rows)
        repeated = {number for (number, _), count in uses.items() if count > 1}
        return {number for number, count in runs.items() if count == 1} - repeated

    def _steps_by_factory(self, job: str, rows: list[int]) -> list[Step]:
        assert self.sites is not None
        numbers, once = self.numbers, self._listed_once(rows)
        steps: dict[float, Step] = {}
        visits: dict[Label | None, list[tuple[str, ...]]] = {}
        above = None
        for row in rows:
            above = self.sites[row] or above
            is_own = numbers is not None and numbers[row] in once
            for factory in (self.sites[row] if is_own else above) or [None]:
                visits.setdefault(factory, []).append(self.machines[row])
                number = len(visits[factory]) if numbers is None else numbers[row] or 0
                steps.setdefault(number, []).append((row, factory))
        first, *others = visits.values()
        if numbers is None and (None in visits or any(route != first for route in others)):
            raise self.fault(
                "factory",
                rows[0],
                f"job {job} has other rows for one factory than for another, but runs whole in "
                f"one. {split_job(f for f in visits if f is not None)} To give it a choice of "
                "factories, list the same machines for each.",
            )
        return [step for _, step in sorted(steps.items(), key=itemgetter(0))]
