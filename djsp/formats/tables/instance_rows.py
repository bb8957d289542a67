"""An instance as one table, with only the columns that it needs."""

from collections.abc import Mapping, Sequence
from itertools import zip_longest

from ...model import InputError, Instance, Job, Label, Operation, Time
from ..instance_json import needs_machine_list
from .cells import escaped
from .factories import joined_names
from .output import Rows, Value, csv_bytes, workbook_bytes

_ALWAYS = ("job", "operation", "machine")
_NO_STEP: Sequence[Operation | None] = [None]


def write_text(instance: Instance, delimiter: str) -> bytes:
    return csv_bytes(instance_rows(instance), delimiter)


def write_workbook(instance: Instance) -> bytes:
    return workbook_bytes({"Routes": instance_rows(instance)})


def instance_rows(instance: Instance) -> Rows:
    """A job's terms stand on its first row. A job without operations has that row alone."""
    if not instance.jobs:
        raise InputError("a table cannot hold an instance without jobs. Write .json instead.")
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
