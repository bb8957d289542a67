"""The sheet Routings, with each step's own number, name and setup, and with the outside steps."""

from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import Any

from ....model import Instance, Job, Time
from ....model.job import RoutingStep
from ....model.values import tidy
from ..output import Rows
from .table import Cells, StepRows, as_rows

_Row = dict[str, Any]
_SETUP_DECIMALS = 6  # The reader keeps so many of a setup and a duration that it adds up.


def routing_rows(instance: Instance, key: str) -> Rows:
    """Each job has a routing of its own, which bears its name in the column `key`."""
    steps = StepRows(instance)
    columns = steps.columns() | {"family": [step and step.family for step in steps.leads]}
    plain = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    by_job = groupby(plain, lambda row: row["job"])
    rows = [
        {key: job.name, **row}
        for job, (_, own) in zip(instance.jobs, by_job, strict=True)
        for row in (_described(job, list(own)) if job.steps and job.operations else own)
    ]
    always = (key, "operation", "machine")
    fields = dict.fromkeys([key, "operation", "step_name", "machine", "setup_time", *columns])
    fields |= {"wait": None}
    del fields["job"]
    cells: Cells = {field: [row.get(field) for row in rows] for field in fields}
    return as_rows(cells, always if instance.operation_count else (*always, "duration"))


def _described(job: Job, rows: list[_Row]) -> Iterator[_Row]:
    """Numbers sort the steps, so those that are missing or out of order are counted from 1."""
    operations = groupby(rows, lambda row: row["operation"])
    steps = [step for place, own in operations for step in _steps_at(job, place, list(own))]
    stated = [step.number for step, _ in steps if step.number is not None]
    is_numbered = len(stated) == len(steps) and all(a < b for a, b in pairwise(stated))
    for count, (step, own) in enumerate(steps, 1):
        for row in own:
            yield row | {"operation": step.number if is_numbered else count, "step_name": step.name}


def _steps_at(job: Job, place: int, rows: list[_Row]) -> Iterator[tuple[RoutingStep, list[_Row]]]:
    """Yield an operation, and then the outside steps that make up its wait, if they add up."""
    at_it = [step for step in job.steps if step.operation == place]
    own, *others = at_it or [RoutingStep(None, None, place)]
    outside = [(step, step.outside) for step in others if step.outside]
    lengths = [length for _, length in outside]
    whole = job.operations[place].wait
    wait = tidy(whole - sum(lengths))
    if wait < 0 or tidy(wait + sum(lengths)) != whole:
        wait, outside = whole, []
    rows[0]["wait"] = wait or None
    yield own, [_with_setup(row, own.setups.get(str(row["machine"]), 0)) for row in rows]
    yield from ((step, [{"wait": length}]) for step, length in outside)


def _with_setup(row: _Row, setup: Time) -> _Row:
    """The setup is taken out of the duration, if the two add up to exactly that again."""
    times = {name: t for name, t in row.items() if name.startswith("duration") and t is not None}
    fits = (setup <= time == round(time, _SETUP_DECIMALS) for time in times.values())
    if not setup or not all(fits):
        return row
    return row | {"setup_time": setup} | {name: tidy(time - setup) for name, time in times.items()}
