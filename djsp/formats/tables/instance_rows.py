"""An instance as one table, with only the columns that it needs."""

import re
from collections.abc import Mapping, Sequence
from itertools import islice, zip_longest

from ...model import InputError, Instance, Job, Label, Operation, Time
from ..instance_json import needs_machine_list
from .cells import cell_text, escaped
from .factories import joined_names
from .output import Rows, Value, csv_bytes, workbook_bytes
from .sheet import Sheet

_ALWAYS = ("job", "operation", "machine")
_OTHER_HEADER = re.compile(
    r"(?:duration|delivery)(?: .+)?|release|due|(?:allowed|all) factories|all machines"
    r"|time (?:unit|origin)"
)
_NO_STEP: Sequence[Operation | None] = [None]


def write_text(instance: Instance, delimiter: str) -> bytes:
    return csv_bytes(instance_rows(instance), delimiter)


def write_workbook(instance: Instance) -> bytes:
    return workbook_bytes({"Routes": instance_rows(instance)})


def instance_rows(instance: Instance) -> Rows:
    """A job's terms stand on its first row. A job without operations has that row alone."""
    if not instance.jobs:
        raise InputError("a table cannot hold an instance without jobs. Write .json instead.")
    if instance.features:
        raise InputError(f"a table cannot hold {' or '.join(instance.features)}. Write .json.")
    jobs = instance.jobs
    steps = [step for job in jobs for step in job.operations or _NO_STEP]
    firsts = [job if place == 0 else None for job in jobs for place in _places(job)]
    columns: dict[str, Sequence[Value]] = {
        "job": [job.name for job in jobs for _ in _places(job)],
        "operation": [place if job.operations else None for job in jobs for place in _places(job)],
        "machine": [step and step.machine for step in steps],
        **_time_columns("duration", [step and step.duration for step in steps], instance),
        "release": [job.release or None if job else None for job in firsts],
        "due": [job.due if job else None for job in firsts],
        "allowed factories": [
            joined_names(job.factories) if job and job.factories else None for job in firsts
        ],
        **_time_columns(
            "delivery", [job.delivery or None if job else None for job in firsts], instance
        ),
        **_shop_columns(instance),
    }
    always = _ALWAYS if instance.operation_count else (*_ALWAYS, "duration")
    columns = {
        name: cells
        for name, cells in columns.items()
        if name in always or any(cell is not None for cell in cells)
    }
    return [list(columns), *zip_longest(*columns.values())]


def is_own_table(sheet: Sheet) -> bool:
    """Whether it is as `instance_rows` leaves it: our headers, and each route counted from 0."""
    header = [cell_text(cell) for cell in sheet.rows[0]]
    if tuple(header[:3]) != _ALWAYS or not all(map(_OTHER_HEADER.fullmatch, header[3:])):
        return False
    if sheet.markup.failures or len(header) < 4 or any(len(r) < len(header) for r in sheet.rows):
        return False
    above, count, timed = None, 0, header[3].startswith("duration")
    for job, place, machine, duration, *_ in islice(sheet.rows, 1, None):
        above, count = job, count + 1 if job == above else 0
        is_step = job != "" and place in (count, str(count))
        if not is_step and (place != "" or machine != "" or (timed and duration != "")):
            return False
    return True


def _places(job: Job) -> range:
    return range(len(job.operations) or 1)


def _time_columns(
    role: str, times: Sequence[Time | Mapping[Label, Time] | None], instance: Instance
) -> dict[str, Sequence[Value]]:
    plain = [time if isinstance(time, (int, float)) else None for time in times]
    columns: dict[str, Sequence[Value]] = {role: plain}
    if any(time is not None and not isinstance(time, (int, float)) for time in times):
        for factory in instance.factories:
            columns[f"{role} {escaped(str(factory))}"] = [
                None if time is None or isinstance(time, (int, float)) else time.get(factory)
                for time in times
            ]
    return columns


def _shop_columns(instance: Instance) -> dict[str, Sequence[Value]]:
    clock = instance.clock
    plain = instance.factories == (0,) and not any(job.names_factories for job in instance.jobs)
    return {
        "all factories": () if plain else instance.factories,
        "all machines": instance.machines if needs_machine_list(instance) else (),
        "time unit": [clock.unit if clock else None],
        "time origin": [clock.origin.isoformat() if clock and clock.origin else None],
    }
