"""An instance as one table, with only the columns that it needs."""

import json
import warnings
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise, zip_longest
from typing import TypeAlias

from ....model import DjspWarning, InputError, Instance, Job, Label, Operation, Time
from ....model.features import Feature
from ....model.operation import Needs
from ...instance_json import needs_machine_list
from ...labels import spelling
from ..cells import escaped, split_names
from ..fields import FIELDS
from ..grids.own_tables import FIRST_HEADERS
from ..output import Rows, Value, csv_bytes
from ..records.machine_cells import may_name_several
from ..records.need_cells import is_plain
from ..words import ANY_FACTORY

Cells: TypeAlias = dict[str, Sequence[Value]]
"""Columns by their fields. One for a single factory is under its header, "duration North"."""

_NEED_SHEETS = (Feature.CHANGEOVERS, Feature.CLOSED_TIME, Feature.SPARE_CALENDARS)


def write_text(instance: Instance, delimiter: str) -> bytes:
    rows = instance_rows(instance)
    if is_described(instance):
        text = "one table loses the products, the quantities, step names and outside steps."
        warnings.warn(f"{text} Write .xlsx or .json to keep them.", DjspWarning, stacklevel=2)
    return csv_bytes(rows, delimiter)


def is_described(instance: Instance) -> bool:
    """Whether a job tells the shop floor more than its name and the order of its steps."""
    return any(
        job.product not in (None, job.name)
        or job.quantity is not None
        or any(step.name or step.outside or step.setups for step in job.steps)
        for job in instance.jobs
    )


def instance_rows(instance: Instance) -> Rows:
    """A job's terms stand on its first row. A job without operations has that row alone."""
    steps = StepRows(instance)
    columns = steps.columns()
    _refuse_what_needs_sheets(instance, steps)
    if any(job.steps for job in instance.jobs):
        numbers = {job.name: _step_numbers(job) for job in instance.jobs}
        rows = zip(steps.jobs, steps.places, strict=True)
        columns["operation"] = [None if at is None else numbers[job.name][at] for job, at in rows]
    if instance.features:
        columns["family"] = [
            job.family_of(step) if step and _has_families(job) else None
            for job, step in zip(steps.jobs, steps.leads, strict=True)
        ]
        counts = {m.name: m.count for m in instance.machine_details if isinstance(m.count, int)}
        columns["machine_count"] = [step and counts.get(step.machine) for step in steps.choices]
    columns |= job_columns(instance, steps.firsts) | _shop_columns(instance)
    return as_rows(
        columns, FIRST_HEADERS if instance.operation_count else (*FIRST_HEADERS, "duration")
    )


def _step_numbers(job: Job) -> Sequence[Time]:
    """Return the routing's own numbers if they sort the operations, and else their places."""
    places = range(len(job.operations))
    own = [step.number for step in map(job.step_of, places) if step and step.number is not None]
    return own if len(own) == len(places) and all(a < b for a, b in pairwise(own)) else places


def as_rows(columns: Cells, always: Sequence[str]) -> Rows:
    """Return the header and the rows, without the columns that are empty."""
    kept = {
        name: cells
        for name, cells in columns.items()
        if name in always or any(cell is not None for cell in cells)
    }
    return [
        [FIELDS[name].header if name in FIELDS else name for name in kept],
        *zip_longest(*kept.values()),
    ]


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
        exact = _exact_names(self.instance)
        return columns | {
            "needs": [_needs_cell(c.needs, exact) if c and c.needs else None for c in self.choices],
            "alternative": ["yes" if choice and not lead else None for choice, lead in rows],
            "wait": [step.wait or None if step else None for step in self.leads],
            "max_wait": [step and step.max_wait for step in self.leads],
            "step_release": [step.release or None if step else None for step in self.leads],
            "pause": ["no" if step and not step.pause else None for step in self.leads],
        }


def job_columns(instance: Instance, jobs: Sequence[Job | None]) -> Cells:
    deliveries = [job.delivery or None if job else None for job in jobs]
    return {
        "release": [job.release or None if job else None for job in jobs],
        "due": [job.due if job else None for job in jobs],
        "hard_deadline": [job.deadline if job else None for job in jobs],
        "weight": [job.weight if job and job.weight != 1 else None for job in jobs],
        "after": [joined_names(job.after) if job and job.after else None for job in jobs],
        "factories": [
            joined_names(job.factories) if job and job.factories else None for job in jobs
        ],
        **_time_columns("delivery", deliveries, instance),
    }


def listed_factories(instance: Instance) -> Sequence[Label]:
    """Nothing for the one factory that a table has anyway."""
    return () if instance.factories == (0,) and not instance.names_factories else instance.factories


def _refuse_what_needs_sheets(instance: Instance, steps: StepRows) -> None:
    machines = instance.machine_details
    used = {choice.machine for choice in steps.choices if choice} if machines else set()
    lacking: list[str] = [feature for feature in instance.features if feature in _NEED_SHEETS]
    if any(not isinstance(machine.count, int) for machine in machines):
        lacking.append("machine counts by factory")
    elif any(machine.count != 1 and machine.name not in used for machine in machines):
        lacking.append("machine counts of those without work")
    needed = (
        {name for choice in steps.choices if choice for name in choice.needs}
        if instance.resources
        else ()
    )
    if any(one.name not in needed for one in instance.resources):
        lacking.append(Feature.SPARE_RESOURCES)
    elif any(one.count != 1 for one in instance.resources):
        lacking.append("counts of resources")
    if lacking:
        raise InputError(
            f"one table cannot hold {' or '.join(lacking)}. Write .xlsx or .json instead."
        )


def _exact_names(instance: Instance) -> set[Label]:
    """Return the resources whose names would be read in another way, were they typed."""
    names = [one.name for one in instance.resources]
    spellings = (
        Counter(spelling(str(name)) for name in (*names, *instance.machines)) if names else {}
    )
    return {name for name in names if spellings[spelling(str(name))] > 1 or not is_plain(str(name))}


def _needs_cell(needs: Needs, exact: Collection[Label]) -> str:
    if any(name in exact for name in needs):
        return json.dumps({str(name): count for name, count in needs.items()})
    return "; ".join(
        f"{count} x {name}" if count > 1 else str(name) for name, count in needs.items()
    )


def _has_families(job: Job) -> bool:
    return job.family is not None or any(step.family is not None for step in job.operations)


def _time_columns(
    field: str, times: Sequence[Time | Mapping[Label, Time] | None], instance: Instance
) -> Cells:
    columns: Cells = {field: [time if isinstance(time, (int, float)) else None for time in times]}
    if any(time is not None and not isinstance(time, (int, float)) for time in times):
        for factory in instance.factories:
            columns[f"{field} {escaped(str(factory))}"] = [
                None if time is None or isinstance(time, (int, float)) else time.get(factory)
                for time in times
            ]
    return columns


def _shop_columns(instance: Instance) -> Cells:
    clock = instance.clock
    look_like_choices = any(may_name_several(str(name)) for name in instance.machines)
    lists_machines = look_like_choices or needs_machine_list(instance)
    return {
        "all_factories": listed_factories(instance),
        "all_machines": instance.machines if lists_machines else (),
        "time_unit": [clock.unit if clock else None],
        "origin": [clock.origin.isoformat() if clock and clock.origin else None],
        "time_zone": [clock.zone if clock else None],
        "objective": [instance.objective],
        "permutation": ["yes" if instance.permutation else None],
    }


def joined_names(labels: Sequence[Label]) -> str:
    names = [str(label) for label in labels]
    text = "; ".join(names)
    plain = split_names(text) == names and text.isprintable() and text.lower() not in ANY_FACTORY
    return text if plain else json.dumps(names)
