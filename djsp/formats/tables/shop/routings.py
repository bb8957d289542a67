"""Gather the rows of a job or a product into its steps, each with its modes."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import combinations, groupby
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from ....model import Label
from ...labels import loosely, natural_key
from ...messages import Fault, listed, quoted
from ...source import Source
from ..fields import NEEDS
from ..records import Record

_STEP_TERMS = ("wait", "max_wait", "no_wait", "step_release", "family", "pause")
"""The fields that hold for a step on whichever machine. Any of its rows may state them."""
_NO_TERMS = (None,) * len(_STEP_TERMS)
_terms_of, _number = attrgetter(*_STEP_TERMS), attrgetter("operation")
_work = attrgetter("machine", "duration", "piece_time", "operator", "needs")
needs_of = attrgetter(*NEEDS)

Mode: TypeAlias = tuple[Record, str | None, Label | None]
"""One way to do a step: a row, a machine or None for a wait, and a factory or None for all."""
_Rows: TypeAlias = Sequence[tuple[Record, Label | None]]
"""The rows of one step, each with the factory that it is listed for."""


class Step(NamedTuple):
    modes: Sequence[Mode]
    terms: Record
    """This row has the fields that hold on whichever machine."""


def split_job(factories: Iterable[Label]) -> str:
    """Return what to say of a job whose route would have to change factories."""
    names = sorted(set(factories), key=natural_key)
    count = "two" if len(names) == 2 else len(names)
    return (
        f"Its operations lie in {count} factories, {listed(names)}, and a job stays in one. Give "
        "its whole route in one factory, or make it a job in each."
    )


def _has_other_time(row: Record) -> bool:
    return (row.piece_time, row.setup_time, row.cleanup_time) != (None, None, None)


class Routing:
    """The rows of one job in a table of routes, or of one product among routings."""

    def __init__(self, source: Source, name: str, rows: Sequence[Record]) -> None:
        self.source, self.name, self.rows = source, name, rows
        self.step_rows = list(filter(self._checked, rows))
        self.is_numbered = any(row.operation is not None for row in self.step_rows)
        self.in_order = sorted(self.step_rows, key=_number) if self.is_numbered else self.step_rows
        sites = set(map(attrgetter("factory"), self.step_rows)) - {None}
        self._is_by_factory = len(sites) > 1 or bool(sites and self._names_only_choices())
        self.tied_to: tuple[Label, ...] | None = (
            None if self._is_by_factory else next(iter(sites), None)
        )
        """The factories to which the rows tie a job."""

    @cached_property
    def steps(self) -> list[Step]:
        """In the route's order."""
        groups = self._by_factory() if self._is_by_factory else self._by_number()
        steps = [Step(self._modes(rows), self._terms(rows)) for rows in groups]
        if steps and not any(row.machine for row in self.step_rows):
            problem = f"{self._subject} has only waits: the machine is missing. Fill it in."
            raise self.step_rows[0].fault("machine", problem)
        return steps

    @property
    def _subject(self) -> str:
        return f"{'job' if self.rows[0].kind.name == 'routes' else 'the routing'} {self.name}"

    def _checked(self, row: Record) -> bool:
        """Whether a row is a step. One that is half of a step is refused."""
        if row.machine and row.duration is not None and row.operation is not None:
            return True
        if not row.machine and any(needs_of(row)):
            raise row.fault(
                next(field for field in NEEDS if getattr(row, field)),
                "only a step on a machine can hold a resource. Name its place of work, such as a "
                "bench, as the machine. Put all that one step needs in one cell.",
            )
        is_timed = row.duration is not None or _has_other_time(row)
        if row.machine and not is_timed:
            times = (name for name in row.table.columns if name.startswith(("duration", "piece_t")))
            problem = f"{self._subject} has no duration on {quoted(row.machine[0])}."
            raise row.fault(next(times, ""), f"{problem} Give one value, such as 5.")
        if row.duration is None is row.piece_time and is_timed and not row.kind.system:
            self.source.note(
                f"the step at {row.place()} has no duration, and takes only its setup or cleanup "
                "time. If that is meant, give it the duration 0.",
                about="steps without a duration",
            )
        found = is_timed or bool(row.wait)
        if found and row.operation is None and "operation" in row.table and not row.kind.system:
            raise row.fault("operation", "the operation number is missing.")
        if not found and (row.operation, row.max_wait) != (None, None):
            raise row.fault("machine", "the machine is missing. Fill it in.")
        return found

    def _by_number(self) -> Iterator[_Rows]:
        """Without numbers, an alternative belongs to the row above that names the same step."""
        group: list[tuple[Record, Label | None]] = []
        for row in self.in_order:
            if row.alternative and not self.is_numbered and "step_name" not in row.table:
                raise row.fault(
                    "alternative",
                    'nothing shows what this row is an alternative to. Add a column "operation", '
                    "and give such rows one number.",
                )
            if group and not _is_one_step(group[0][0], row):
                yield group
                group = []
            group.append((row, None))
        yield from [group] if group else []

    def _names_only_choices(self) -> bool:
        """A factory beside a further machine says where that one stands, not where the job runs."""
        everywhere = {row.operation for row in self.step_rows if not row.factory}
        is_led_by_all = self.is_numbered and not self.step_rows[0].factory
        return is_led_by_all and all(row.operation in everywhere for row in self.step_rows)

    def _by_factory(self) -> Iterator[_Rows]:
        """Where the route is listed for each factory, an empty factory continues the one above.

        It means all in a step whose rows stand together, each with machines of its own.
        """
        rows = self.step_rows
        runs = Counter(number for number, _ in groupby(row.operation for row in rows))
        uses = Counter((row.operation, row.machine) for row in rows)
        repeated = {None, *(number for (number, _), count in uses.items() if count > 1)}
        listed_once = {number for number, count in runs.items() if count == 1} - repeated
        steps: dict[float, list[tuple[Record, Label | None]]] = {}
        visits: dict[Label | None, list[tuple[str, ...]]] = {}
        above = None
        for row in rows:
            above = row.factory or above
            for factory in (row.factory if row.operation in listed_once else above) or [None]:
                visits.setdefault(factory, []).append(row.machine)
                number = row.operation if self.is_numbered else len(visits[factory])
                steps.setdefault(number, []).append((row, factory))
        first, *others = visits.values()
        if not self.is_numbered and (None in visits or any(route != first for route in others)):
            raise rows[0].fault(
                "factory",
                f"{self._subject} has other rows for one factory than for another, but runs whole "
                f"in one. {split_job(f for f in visits if f is not None)} To give it a choice of "
                "factories, list the same machines for each.",
            )
        return (steps[number] for number in sorted(steps))

    def _modes(self, rows: _Rows) -> list[Mode]:
        modes = [(row, name, factory) for row, factory in rows for name in row.machine or [None]]
        first = rows[0][0]
        if len(first.machine or ()) == 2:
            self._refuse_a_time_for_each(first)
        if len(rows) == 1:
            if first.alternative:
                self.source.note(
                    f"{first.place('alternative')} marks an alternative, but no other row has "
                    "that operation's number. It is planned as a step of its own.",
                    about="lone alternatives",
                )
            return modes
        sites: dict[object, list[Label | None]] = {}
        for row, machine, factory in modes:
            own = sites.setdefault(machine and (machine, needs_of(row)), [])
            if own and (factory is None or None in own or factory in own):
                field = "operation" if self.is_numbered else "machine"
                raise row.fault(
                    field,
                    f"{self._subject} has this operation twice (also at {first.place(field)}). "
                    "Give each its own number.",
                )
            own.append(factory)
        if None in sites and len(sites) > 1:
            problem = "the machine is missing. Fill it in, or give a wait a number of its own."
            raise next(row for row, _ in rows if not row.machine).fault("machine", problem)
        if first.table.grid.kind != "records":
            self._check_marks(rows)
        return modes

    def _check_marks(self, rows: _Rows) -> None:
        """Some ERPs write parallel steps under one number."""
        unmarked = [(row, factory) for row, factory in rows if not row.alternative]
        for (first, one), (second, other) in combinations(unmarked, 2):
            here, there = _sites(first, one), _sites(second, other)
            if first is second or (here and there and here.isdisjoint(there)):
                continue
            names = [first.step_name, second.step_name]
            if all(names) and loosely(names[0]) != loosely(names[1]):
                raise second.fault(
                    "operation",
                    f"{self._subject} has {listed(names)} under one operation number. If both are "
                    "done, give each its own, or give --column operation=- for the rows' order: a "
                    "job's steps cannot run in parallel. If they are a choice of machines, mark "
                    'this row in a column "alternative".',
                )
            if first.tool != second.tool and _work(first) == _work(second):
                raise second.fault(
                    "tool",
                    f"{self._subject} has this operation twice, with other tools. If it needs all, "
                    'name them in one cell, as "T1; T2". If one is enough, write "T1 or T2".',
                )
            self.source.note(
                "rows with one operation number are read as a choice of machines, first for "
                f"{self._subject} at {second.place('machine')}. Steps that are all done need "
                "numbers of their own. To confirm the choice, mark the rows in a column "
                '"alternative".',
                about="unmarked choices",
            )

    def _refuse_a_time_for_each(self, row: Record) -> None:
        """Beside the machines "1,2", the time "3,4" need not be a decimal."""
        text = row.text("duration")
        is_settled = row.table.grid.delimiter == ";" or self.source.options.decimal
        if re.fullmatch(r"\d+, ?\d+", text) and "," in row.text("machine") and not is_settled:
            raise Fault(
                row.place("duration"),
                f"{quoted(text)} may be a time for each machine of the choice. Give each machine "
                "a row with the same operation number, or give --decimal comma.",
            )

    def _terms(self, rows: _Rows) -> Record:
        first = rows[0][0]
        terms: dict[str, Any] = {}
        for row, _ in rows[1:]:
            if _terms_of(row) == _NO_TERMS:
                continue
            for field, value in zip(_STEP_TERMS, _terms_of(row), strict=True):
                if value is None or value == getattr(first, field):
                    continue
                if getattr(first, field) is not None or terms.setdefault(field, value) != value:
                    raise row.fault(
                        field,
                        f"{self._subject} has another value for this operation. It holds on every "
                        "machine and in every factory: give one.",
                    )
        return first.replace(**terms) if terms else first


def _is_one_step(first: Record, row: Record) -> bool:
    if row.operation is not None:
        return bool(row.operation == first.operation)
    return bool(row.alternative) and row.step_name in (None, first.step_name)


def _sites(row: Record, factory: Label | None) -> set[Label]:
    """Return the factories where a row holds, or none if that is all."""
    if isinstance(row.duration, dict):
        return set(row.duration)
    return set() if factory is None else {factory}
