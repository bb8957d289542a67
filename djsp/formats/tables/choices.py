"""The rows of one step as its choices of machine, and the doubts about that reading."""

import re
from collections.abc import Mapping, Sequence
from itertools import combinations

from ...model import Label
from ..labels import loosely
from ..messages import Fault, listed, quoted
from .cell_reader import Duration
from .routes import RouteRows, Step
from .steps import step_words
from .work import Work

_PAIR = re.compile(r"\d+, ?\d+")


class Choices:
    def __init__(self, rows: RouteRows, durations: Sequence[Duration | None], work: Work) -> None:
        self.rows, self.durations = rows, durations
        self._unmarked: dict[int, str] = {}
        """Rows that share a number with no mark to say why, and their jobs."""
        self._lone_marks: list[int] = []
        self._names: list[str] | None = None
        self._refuse_a_time_for_each(work)

    def of(self, job: str, step: Step) -> dict[str, Duration]:
        """Each machine's duration. That of a wait stands under the empty name."""
        found: dict[str, Duration] = {}
        by_factory: dict[str, dict[Label, float]] = {}
        for row, factory in step:
            duration = self.durations[row] or 0
            for machine in self.rows.machines[row] or [""]:
                own = by_factory.get(machine)
                if machine in found and (factory is None or own is None or factory in own):
                    raise self._repeated(job, step[0][0], row)
                if factory is None:
                    found[machine] = duration
                elif isinstance(duration, Mapping):
                    raise self._repeated(job, step[0][0], row)
                else:
                    found[machine] = own = by_factory.setdefault(machine, {})
                    own[factory] = duration
        if "" in found and len(found) > 1:
            row = next(row for row, _ in step if not self.rows.machines[row])
            problem = "the machine is missing. Fill it in, or give a wait a number of its own."
            raise self.rows.fault("machine", row, problem)
        if len(step) > 1:
            self._check_marks(job, step)
        elif self.rows.is_alternative[step[0][0]]:
            self._lone_marks.append(step[0][0])
        return found

    def note_doubts(self) -> None:
        source, columns = self.rows.source, self.rows.columns
        if self._unmarked:
            row, job = next(iter(self._unmarked.items()))
            source.note(
                "rows with one operation number are read as a choice of machines, first for job "
                f"{job} at {columns['machine'].place(row)}. Steps that are all done need numbers "
                'of their own. To confirm the choice, mark the rows in a column "alternative".'
            )
        # Where the column counts each operation's rows, a lone one is number 1.
        marks = columns["alternative"].texts() if self._lone_marks else []
        counts_rows = "2" in marks or "B" in marks
        if lone := [r for r in self._lone_marks if not (counts_rows and marks[r] in ("1", "A"))]:
            source.note(
                f"{columns['alternative'].place(lone[0])} marks an alternative, but no other row "
                "has that operation's number. It is planned as a step of its own."
            )

    def _check_marks(self, job: str, step: Step) -> None:
        """Some ERPs write parallel steps under one number."""
        rows = self.rows
        if rows.columns["job"].sheet.kind == "records":
            return
        unmarked = [(row, factory) for row, factory in step if not rows.is_alternative[row]]
        for (first, here), (second, there) in combinations(unmarked, 2):
            ours, theirs = self._factories(first, here), self._factories(second, there)
            if first == second or (ours and theirs and ours.isdisjoint(theirs)):
                continue
            names = [self._name(first), self._name(second)]
            if all(names) and loosely(names[0]) != loosely(names[1]):
                raise rows.fault(
                    "operation",
                    second,
                    f"job {job} has {listed(names)} under one operation number. If both are done, "
                    "give each its own, or give --column operation=- for the rows' order: a job's "
                    "steps cannot run in parallel. If they are a choice of machines, mark this row "
                    'in a column "alternative".',
                )
            self._unmarked.setdefault(second, job)

    def _factories(self, row: int, factory: Label | None) -> set[Label]:
        """Empty where the row holds in all."""
        duration = self.durations[row]
        if isinstance(duration, Mapping):
            return set(duration)
        return set() if factory is None else {factory}

    def _name(self, row: int) -> str:
        if self._names is None:
            columns = self.rows.columns
            words = list(map(step_words, columns["operation"].texts()))
            texts = columns["step_name"].texts() if "step_name" in columns else words
            self._names = [word or text for word, text in zip(words, texts, strict=True)]
        return self._names[row]

    def _refuse_a_time_for_each(self, work: Work) -> None:
        """Beside the machines "1,2", the time "3,4" need not be a decimal."""
        column, machines = work.column, self.rows.columns["machine"]
        if column.sheet.delimiter == ";" or self.rows.source.options.decimal:
            return
        for row in (row for row, names in enumerate(self.rows.machines) if len(names) == 2):
            if _PAIR.fullmatch(text := str(column.cells[row])) and "," in str(machines.cells[row]):
                raise Fault(
                    column.place(row),
                    f"{quoted(text)} may be a time for each machine of the choice. Give each "
                    "machine a row with the same operation number, or give --decimal comma.",
                )

    def _repeated(self, job: str, first: int, second: int) -> Fault:
        column = self.rows.columns.get("operation", self.rows.columns["machine"])
        return Fault(
            column.place(second),
            f"job {job} has this operation twice (also at {column.place(first)}). Give each its "
            "own number.",
        )
