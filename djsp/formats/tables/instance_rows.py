"""An instance as one table, with only the columns that it needs."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice, zip_longest
from typing import TypeAlias

from ...model import InputError, Instance, Job, Label, Operation, Time
from ...model.features import Feature
from ..instance_json import needs_machine_list
from .cells import cell_text, escaped
from .factories import joined_names
from .machine_cells import may_name_several
from .output import Rows, Value, csv_bytes
from .sheet import Sheet
from .vocabulary import LATER_HEADERS

Cells: TypeAlias = dict[str, Sequence[Value]]
"""Columns by their headers."""

_ALWAYS = ("job", "operation", "machine")
_NEED_SHEETS = (Feature.CHANGEOVERS, Feature.CLOSED_TIME, Feature.SPARE_CALENDARS)
_OTHER_HEADER = re.compile(
    r"(?:duration|delivery)(?: .+)?|release|due|(?:allowed|all) factories|all machines"
    rf"|time (?:unit|origin)|{'|'.join(LATER_HEADERS)}"
)


def write_text(instance: Instance, delimiter: str) -> bytes:
    return csv_bytes(instance_rows(instance), delimiter)


def instance_rows(instance: Instance) -> Rows:
    """A job's terms stand on its first row. A job without operations has that row alone."""
    steps = StepRows(instance)
    columns = steps.columns()
    _refuse_what_needs_sheets(instance, steps)
    if instance.features:
        columns["family"] = [
            job.family_of(step) if step and _has_families(job) else None
            for job, step in zip(steps.jobs, steps.leads, strict=True)
        ]
        counts = {m.name: m.count for m in instance.machine_details if isinstance(m.count, int)}
        columns["machine count"] = [step and counts.get(step.machine) for step in steps.choices]
    columns |= job_columns(instance, steps.firsts) | _shop_columns(instance)
    return as_rows(columns, _ALWAYS if instance.operation_count else (*_ALWAYS, "duration"))


def as_rows(columns: Cells, always: Sequence[str]) -> Rows:
    """Without the columns that are empty."""
    kept = {
        name: cells
        for name, cells in columns.items()
        if name in always or any(cell is not None for cell in cells)
    }
    return [list(kept), *zip_longest(*kept.values())]


class StepRows:
    """A row to each machine that could do an operation."""

    def __init__(self, instance: Instance) -> None:
        if not instance.jobs:
            raise InputError("a table cannot hold an instance without jobs. Write .json instead.")
        self.instance = instance
        self.jobs: list[Job] = []
        self.firsts: list[Job | None] = []
        """The job, on its first row."""
        self.places: list[int | None] = []
        self.choices: list[Operation | None] = []
        self.leads: list[Operation | None] = []
        """The operation, on its first row."""
        for job in instance.jobs:
            self._add(job)

    def _add(self, job: Job) -> None:
        start = len(self.choices)
        for place, step in enumerate(job.operations):
            self.leads.append(step)
            self.choices += step.choices
            self.places.append(place)
            while len(self.leads) < len(self.choices):
                self.leads.append(None)
                self.places.append(place)
        if not job.operations:
            for cells in (self.leads, self.choices, self.places):
                cells.append(None)
        count = len(self.choices) - start
        self.jobs += [job] * count
        self.firsts += [job, *[None] * (count - 1)]

    def columns(self) -> Cells:
        durations = [choice and choice.duration for choice in self.choices]
        if {} in durations:
            raise InputError("a table cannot hold a choice that no factory has. Remove it.")
        columns: Cells = {
            "job": [job.name for job in self.jobs],
            "operation": self.places,
            "machine": [choice and choice.machine for choice in self.choices],
            **_time_columns("duration", durations, self.instance),
        }
        if not self.instance.features:
            return columns
        rows = zip(self.choices, self.leads, strict=True)
        return columns | {
            "alternative": ["yes" if choice and not lead else None for choice, lead in rows],
            "wait": [step.wait or None if step else None for step in self.leads],
            "step release": [step.release or None if step else None for step in self.leads],
            "pause": ["no" if step and not step.pause else None for step in self.leads],
        }


def job_columns(instance: Instance, jobs: Sequence[Job | None]) -> Cells:
    deliveries = [job.delivery or None if job else None for job in jobs]
    return {
        "release": [job.release or None if job else None for job in jobs],
        "due": [job.due if job else None for job in jobs],
        "weight": [job.weight if job and job.weight != 1 else None for job in jobs],
        "after": [joined_names(job.after) if job and job.after else None for job in jobs],
        "allowed factories": [
            joined_names(job.factories) if job and job.factories else None for job in jobs
        ],
        **_time_columns("delivery", deliveries, instance),
    }


def listed_factories(instance: Instance) -> Sequence[Label]:
    """Nothing for the one factory that a table has anyway."""
    return () if instance.factories == (0,) and not instance.names_factories else instance.factories


def is_own_table(sheet: Sheet) -> bool:
    """Whether it is as `instance_rows` leaves it: our headers, and each route counted from 0."""
    header = [cell_text(cell) for cell in sheet.rows[0]]
    if tuple(header[:3]) != _ALWAYS or not all(map(_OTHER_HEADER.fullmatch, header[3:])):
        return False
    if sheet.markup.failures or len(header) < 4 or any(len(r) < len(header) for r in sheet.rows):
        return False
    above, count, timed = None, 0, header[3].startswith("duration")
    mark = header.index("alternative") if "alternative" in header else None
    for row in islice(sheet.rows, 1, None):
        job, place, machine, duration = row[:4]
        above, count = job, count + (mark is None or row[mark] == "") if job == above else 0
        is_step = job != "" and machine != "" and place in (count, str(count))
        if not is_step and (place != "" or machine != "" or (timed and duration != "")):
            return False
    return True


def _refuse_what_needs_sheets(instance: Instance, steps: StepRows) -> None:
    machines = instance.machine_details
    used = {choice.machine for choice in steps.choices if choice} if machines else set()
    lacking: list[str] = [feature for feature in instance.features if feature in _NEED_SHEETS]
    if any(not isinstance(machine.count, int) for machine in machines):
        lacking.append("machine counts by factory")
    elif any(machine.count != 1 and machine.name not in used for machine in machines):
        lacking.append("machine counts of those without work")
    if lacking:
        raise InputError(
            f"one table cannot hold {' or '.join(lacking)}. Write .xlsx or .json instead."
        )


def _has_families(job: Job) -> bool:
    return job.family is not None or any(step.family is not None for step in job.operations)


def _time_columns(
    role: str, times: Sequence[Time | Mapping[Label, Time] | None], instance: Instance
) -> Cells:
    columns: Cells = {role: [time if isinstance(time, (int, float)) else None for time in times]}
    if any(time is not None and not isinstance(time, (int, float)) for time in times):
        for factory in instance.factories:
            columns[f"{role} {escaped(str(factory))}"] = [
                None if time is None or isinstance(time, (int, float)) else time.get(factory)
                for time in times
            ]
    return columns


def _shop_columns(instance: Instance) -> Cells:
    clock = instance.clock
    look_like_choices = any(may_name_several(str(name)) for name in instance.machines)
    lists_machines = look_like_choices or needs_machine_list(instance)
    return {
        "all factories": listed_factories(instance),
        "all machines": instance.machines if lists_machines else (),
        "time unit": [clock.unit if clock else None],
        "time origin": [clock.origin.isoformat() if clock and clock.origin else None],
        "time zone": [clock.zone if clock else None],
        "objective": [instance.objective],
    }
