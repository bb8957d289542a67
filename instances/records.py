"""The best known makespans and bounds of Taillard's instances on several factories.

A record belongs to the data, not to a name: jobs may come in any order and under any labels.
"""

import csv
import io
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import astuple, dataclass, fields
from functools import cache
from importlib.resources import files
from itertools import takewhile
from typing import TypeAlias

from djsp.model import InputError, Instance, Job, Label, Time

from .taillard import TAILLARD_NAMES, taillard

RECORD_FACTORIES = range(2, 6)


@dataclass(frozen=True)
class Record:
    """The optimum lies from `lower_bound` to `makespan`. The sources say which run gave each."""

    name: str
    factories: int
    makespan: int
    lower_bound: int
    makespan_source: str
    bound_source: str
    certified: bool = False
    """Whether `djsp certify` has confirmed the optimum with a SAT solver."""

    @property
    def optimal(self) -> bool:
        return self.makespan == self.lower_bound


RecordTable: TypeAlias = dict[tuple[str, int], Record]
_Routes: TypeAlias = list[list[tuple[int, Time]]]
_COLUMNS = [field.name for field in fields(Record)]
_NO_YES = ("no", "yes")


def best_known(instance: Instance) -> Record | None:
    """The record for this instance's data and number of factories, if there is one."""
    factories = len(instance.factories)
    name = benchmark_name(instance) if factories in RECORD_FACTORIES else None
    return None if name is None else shipped_table().get((name, factories))


def benchmark_name(instance: Instance) -> str | None:
    """Which of Taillard's instances has the same makespan problem, if any."""
    if instance.features:
        return None
    count = instance.operation_count
    first = bisect_left(TAILLARD_NAMES, count, key=_size)  # They are numbered by growing size.
    candidates = list(takewhile(lambda name: _size(name) == count, TAILLARD_NAMES[first:]))
    if not candidates or not all(_is_plain(job, instance) for job in instance.jobs):
        return None
    routes = _routes(instance)
    return next((name for name in candidates if _benchmark_routes(name) == routes), None)


def jobs_by_durations(instance: Instance) -> list[Job]:
    """An order that no label decides, and so pairs the jobs of two copies of a benchmark."""
    factory = instance.factories[0]
    jobs = [job for job in instance.jobs if job.operations]
    return sorted(jobs, key=lambda job: [step.duration_in(factory) for step in job.operations])


@cache
def shipped_table() -> RecordTable:
    text = files("djsp.instances").joinpath("records.csv").read_text("utf-8")
    return parse_table(text, "records.csv")


def parse_table(text: str, source: str) -> RecordTable:
    rows = csv.reader(io.StringIO(text))
    table: RecordTable = {}
    try:
        header = next(rows, None)
        if header not in (_COLUMNS, _COLUMNS[:-1]):  # Version 0.1.0 had no certificates.
            raise ValueError
        for row in filter(None, rows):
            cells = dict(zip(header, row, strict=True))
            record = Record(
                name=cells["name"],
                factories=int(cells["factories"]),
                makespan=int(cells["makespan"]),
                lower_bound=int(cells["lower_bound"]),
                makespan_source=cells["makespan_source"],
                bound_source=cells["bound_source"],
                certified=bool(_NO_YES.index(cells.get("certified", "no"))),
            )
            table[record.name, record.factories] = record
    except (ValueError, csv.Error):
        raise InputError(
            f"{source}, line {rows.line_num}: expected {', '.join(_COLUMNS)}. Restore the file."
        ) from None
    return table


def table_text(records: Iterable[Record]) -> str:
    text = io.StringIO()
    rows = sorted([*astuple(record)[:-1], _NO_YES[record.certified]] for record in records)
    csv.writer(text, lineterminator="\n").writerows([_COLUMNS, *rows])
    return text.getvalue()


def _is_plain(job: Job, instance: Instance) -> bool:
    """Whether the job is there from the start, and all factories are the same to it."""
    factories = instance.factories
    return (
        job.release == 0
        and all(job.may_use(factory) and job.delivery_from(factory) == 0 for factory in factories)
        and all(len(set(map(step.duration_in, factories))) == 1 for step in job.operations)
    )


def _routes(instance: Instance) -> _Routes:
    factory = instance.factories[0]
    numbers: dict[Label, int] = {}
    return [
        [
            (numbers.setdefault(step.machine, len(numbers)), step.duration_in(factory))
            for step in job.operations
        ]
        for job in jobs_by_durations(instance)
    ]


@cache
def _benchmark_routes(name: str) -> _Routes:
    return _routes(taillard(name))


def _size(name: str) -> int:
    return sum(map(len, _benchmark_routes(name)))
