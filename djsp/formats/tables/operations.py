"""A job's steps as operations. A step without a machine becomes a wait after the one before."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ...model import Label, Operation, Time
from ...model.values import tidy
from ..labels import typed
from ..messages import Fault, quoted
from .cell_reader import CellReader, Duration
from .choices import Choices
from .names import optional_names
from .routes import RouteRows, Step
from .sheet import Column
from .vocabulary import NO, NOTHING, YES


class Route(NamedTuple):
    operations: list[Operation]
    tied_to: tuple[Label, ...] | None = None
    delay: Time = 0
    """A wait before the first operation, which puts off the job's release."""


class Operations:
    def __init__(self, cells: CellReader, rows: RouteRows, choices: Choices) -> None:
        self.rows, self.choices = rows, choices
        columns, distinct = rows.columns, dict.fromkeys(rows.machines)
        self.labels = typed(name for names in distinct for name in names)
        details: dict[str, Sequence[Any]] = {}
        if "wait" in columns:
            details["wait"] = rows.waits
        if "step_release" in columns:
            details["step_release"] = cells.times(columns, "step_release")
        if "family" in columns:
            details["family"] = optional_names(columns["family"], "family")
        if "pause" in columns:
            details["pause"] = _flags(columns["pause"])
        self.details = details
        has_one_each = all(len(names) == 1 for names in distinct)
        self._is_plain = has_one_each and not details and "alternative" not in columns

    def route(self, job: str, rows: list[int], family: str | None, has_parts: bool) -> Route:
        """`family` is the job's, which its operations need not repeat."""
        if self._is_plain and self.rows.has_a_row_to_each_step(rows):
            labels, machines, times = self.labels, self.rows.machines, self.choices.durations
            ordered = self.rows.in_order(rows)
            return Route([Operation(labels[machines[r][0]], times[r] or 0) for r in ordered])
        steps, tied_to = self.rows.steps(job, rows)
        options = [self.choices.of(job, step) for step in steps]
        if options and all("" in one for one in options):
            problem = f"job {job} has only waits: the machine is missing. Fill it in."
            raise self.rows.fault("machine", rows[0], problem)
        operations: list[Operation] = []
        delay: Time = 0
        for step, machines_of_step in zip(steps, options, strict=True):
            terms = self._terms(job, step, family)
            if "" not in machines_of_step:
                pairs = [(self.labels[name], time) for name, time in machines_of_step.items()]
                operations.append(Operation(choices=pairs, **terms))
                continue
            wait = tidy(self._wait(job, step, machines_of_step[""]) + terms["wait"])
            if terms["release"] or (has_parts and not operations):
                # Only an operation can wait for a moment or a part. At length 0 it takes no time.
                anywhere = next(one for one in options if "" not in one)
                pairs = [(self.labels[name], 0) for name in anywhere]
                operations.append(Operation(choices=pairs, wait=wait, release=terms["release"]))
            elif operations:
                last = operations[-1]
                operations[-1] = Operation(
                    choices=[(one.machine, one.duration) for one in last.choices],
                    wait=tidy(last.wait + wait),
                    release=last.release,
                    family=last.family,
                    pause=last.pause,
                )
            else:
                delay = tidy(delay + wait)
        return Route(operations, tied_to, delay)

    def _terms(self, job: str, step: Step, family: str | None) -> dict[str, Any]:
        """What holds for the operation on whichever machine. Any of its rows may state it."""
        stated: dict[str, Any] = {}
        for role, values in self.details.items():
            for row, _ in step:
                if values[row] is not None and stated.setdefault(role, values[row]) != values[row]:
                    raise self.rows.fault(
                        role,
                        row,
                        f"job {job} has another value of {quoted(self.rows.columns[role].header)} "
                        "for this operation. It holds on every machine and in every factory: give "
                        "one.",
                    )
        return {
            "wait": stated.get("wait", 0),
            "release": stated.get("step_release", 0),
            "family": None if stated.get("family") == (family or job) else stated.get("family"),
            "pause": stated.get("pause", True),
        }

    def _wait(self, job: str, step: Step, duration: Duration) -> Time:
        times = set(duration.values()) if isinstance(duration, Mapping) else {duration}
        if len(times) > 1:
            raise self.rows.fault(
                "machine",
                step[0][0],
                f"job {job} has a wait here, without a machine, that differs by factory. Give it "
                "one length.",
            )
        return times.pop()


def _flags(column: Column) -> list[bool | None]:
    texts = column.texts()
    for text in dict.fromkeys(texts):
        if text.lower() not in YES | NO | NOTHING:
            raise Fault(column.place_of(text), f"found {quoted(text)}. Give yes or no.")
    return [text in YES if text in YES or text in NO else None for text in map(str.lower, texts)]
