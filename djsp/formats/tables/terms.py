"""What is said of whole jobs. It may stand on any of a job's rows, or on all of them."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from ...model import InputError, Job, Label
from ...model.values import tidy
from ..messages import Fault, quoted
from ..unread import column_option
from .cell_reader import CellReader
from .factories import split_names
from .names import optional_names, suggestion
from .operations import Route
from .sheet import Column, Columns
from .vocabulary import NO, NOTHING

_NO_JOB = "this row has no job. Name it, or empty the cell."


class Terms:
    def __init__(self, cells: CellReader, jobs: Collection[str]) -> None:
        self.cells, self.jobs = cells, jobs
        self.values: dict[tuple[str, Label | None], dict[str, Any]] = {}
        self.parts: dict[str, dict[str, None]] = {}
        """The jobs that each comes after."""
        self._families: dict[str, str] = {}
        """For a job that states none of its own: its product, else its operations' first."""

    def gather(
        self, columns: Columns, jobs: list[str], sites: list[tuple[Label, ...] | None] | None
    ) -> None:
        for role, column in columns.items():
            if role == "after":
                self._gather_parts(column, jobs)
            elif role == "product" or (role == "family" and "machine" in columns):
                for job, name in zip(jobs, optional_names(column, role), strict=True):
                    if name is not None:
                        self._families.setdefault(job, name)
            elif (values := self._values(columns, role)) is not None:
                kind, factory = role.partition(":")[0], self.cells.factories.of_role(role, column)
                for row, value in enumerate(values):
                    if value is not None:
                        own = sites[row] if sites and role == "delivery" else None
                        for place in own or [factory]:
                            self._put((kind, place), jobs[row], value, column, row)

    def family(self, job: str) -> str | None:
        family: str | None = self.values.get(("family", None), {}).get(job, self._families.get(job))
        return None if family == job else family

    def job(self, label: Label, route: Route, steps: int) -> Job:
        """`steps` is the number of its rows, of which a wait is one."""
        name = str(label)
        terms = {term: jobs[name] for term, jobs in self.values.items() if name in jobs}
        count = terms.get(("operation_count", None))
        if count not in (None, str(len(route.operations)), str(steps)):
            raise InputError(
                f"job {name} is said to have {count} operations, but {len(route.operations)} are "
                "listed. Add the rows, or correct the count."
            )
        allowed = terms.get(("factories", None), route.tied_to)
        if allowed is not None and route.tied_to is not None:
            allowed = [factory for factory in allowed if factory in route.tied_to]
        own = [
            (f, time) for (kind, f), time in terms.items() if kind == "delivery" and f is not None
        ]
        release = terms.get(("release", None), 0)
        return Job(
            label,
            route.operations,
            tidy(release + route.delay) if route.delay else release,
            terms.get(("due", None)),
            allowed,
            self.cells.by_factory(terms.get(("delivery", None)), own) or 0,
            self.family(name),
            terms.get(("weight", None), 1),
            tuple(self.parts.get(name, ())),
        )

    def _values(self, columns: Columns, role: str) -> Sequence[Any] | None:
        kind, column = role.partition(":")[0], columns[role]
        if kind in ("release", "due", "delivery"):
            return self.cells.times(columns, role)
        if kind == "weight":
            return self.cells.numbers(columns, role)
        if kind == "factories":
            return self.cells.factories.in_cells(column)
        if kind == "family":
            return optional_names(column, role)
        return [text or None for text in column.texts()] if kind == "operation_count" else None

    def _put(
        self, term: tuple[str, Label | None], job: str, value: Any, column: Column, row: int
    ) -> None:
        if not job:
            raise Fault(column.place(row), _NO_JOB)
        if self.values.setdefault(term, {}).setdefault(job, value) != value:
            option = column_option("step_release", column.header)
            raise Fault(
                column.place(row),
                f"job {job} already has another value of {quoted(column.header)}, which holds for "
                f"the whole job. Give one, or leave the column out with --column {term[0]}=-."
                + f" If each operation has its own, give {option}."
                * (term[0] == "release"),
            )

    def _gather_parts(self, column: Column, jobs: list[str]) -> None:
        for row, text in enumerate(column.texts()):
            if text not in self.jobs and text.lower() in NOTHING | NO:
                continue
            if not jobs[row]:
                raise Fault(column.place(row), _NO_JOB)
            names = self._names(text, column.sheet.literal)
            for name in names:
                if name not in self.jobs or name == jobs[row]:
                    found = "itself" if name == jobs[row] else f"{quoted(name)}, which is no job"
                    hint = "" if name == jobs[row] else suggestion(name, self.jobs)
                    raise Fault(
                        column.place(row),
                        f"job {jobs[row]} comes after {found}.{hint} Name other jobs, with "
                        "semicolons between them, or leave the column out with --column after=-.",
                    )
            self.parts.setdefault(jobs[row], {}).update(dict.fromkeys(names))

    def _names(self, text: str, is_written_by_us: bool) -> list[str]:
        """A job's name may hold a slash or a comma, so the widest cut that gives jobs is taken."""
        marks = ("[;；\n]", "[;；\n,，、]", r"[;；,，、+&\s]| and | und ")
        cuts = [[name for part in re.split(m, text) if (name := part.strip())] for m in marks]
        usual = split_names(text)
        for names in [usual] * is_written_by_us + [[text], *cuts, usual]:
            if names and all(name in self.jobs for name in names):
                return names
        return cuts[1] or [text]
