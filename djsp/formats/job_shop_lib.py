"""The instance JSON of job_shop_lib, whose dates belong to operations."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..model import InputError, Instance, Job, Time
from ..model.values import as_time
from .json_fields import note_unknown_fields, refuse_binding_fields
from .messages import Fault
from .source import Source

_RELEASES = "release_dates_matrix"
_DATES = (_RELEASES, "due_dates_matrix", "deadlines_matrix")
_FIELDS = {"name", "duration_matrix", "machines_matrix", "metadata", *_DATES}


def recognises(source: Source) -> bool:
    """One instance, or a collection by name. A saved schedule has its instance inside too."""
    if not source.is_json or not isinstance(document := source.document, dict):
        return False
    return any(map(has_matrices, [document, *document.values()]))


def has_matrices(value: Any) -> bool:
    return isinstance(value, dict) and "duration_matrix" in value


def read(source: Source) -> Instance:
    from .arrays import as_matrix, matrix_jobs

    document = source.document
    if not recognises(source):
        raise InputError('the JSON has no "duration_matrix", so it is not job_shop_lib\'s.')
    if not has_matrices(document):
        names = [name for name, value in document.items() if has_matrices(value)]
        document = document[names[source.choose(names)]]
    filled = {name: value for name, value in document.items() if not _is_blank(value)}
    refuse_binding_fields(source, filled, _FIELDS)
    note_unknown_fields(source, filled, _FIELDS, "the instance")
    jobs = matrix_jobs(
        as_matrix(document["duration_matrix"], '"duration_matrix"'),
        as_matrix(document.get("machines_matrix"), '"machines_matrix"'),
    )
    dates = {}
    for name, matrix in _date_matrices(document).items():
        dates[name] = as_matrix(matrix, f'"{name}"')
        if [*map(len, dates[name])] != [len(job.operations) for job in jobs]:
            raise Fault(name, 'its shape is not that of "duration_matrix". Give null for no date.')
    if dates:
        jobs = [_dated(source, number, job, dates) for number, job in enumerate(jobs)]
    name = document["name"] if isinstance(document.get("name"), str) else source.stem
    return Instance(jobs, 1, name, clock=source.clock())


def _is_blank(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(row, list) and not any(row) for row in value)


def _date_matrices(document: Mapping[str, Any]) -> dict[str, Any]:
    """Earlier releases of job_shop_lib kept them in the metadata."""
    metadata = document["metadata"] if isinstance(document.get("metadata"), dict) else {}
    found = ((name, part.get(name)) for part in (metadata, document) for name in _DATES)
    return {name: matrix for name, matrix in found if not _is_absent(matrix)}


def _is_absent(matrix: Any) -> bool:
    return matrix is None or (isinstance(matrix, list) and not matrix)


def _dated(source: Source, number: int, job: Job, dates: Mapping[str, list[list[Any]]]) -> Job:
    if not job.operations:
        return job
    releases, due_dates, deadlines = (
        [_time(value, name, number, place) for place, value in enumerate(dates[name][number])]
        if name in dates
        else [None] * len(job.operations)
        for name in _DATES
    )
    if _binds_midway(due_dates):
        source.note(
            "a due date before a job's last operation is not used, so the plan may miss it "
            "without saying so."
        )
    if _binds_midway(deadlines):
        raise Fault(
            f"deadlines_matrix[{number}]",
            "djsp cannot keep an earlier deadline for an operation than for its job's last. Give "
            "null for it.",
        )
    steps = list(job.operations)
    first = latest = releases[0] or 0
    for place, release in enumerate(releases):
        if release and release > latest:  # A job's date is often repeated on each operation.
            steps[place], latest = replace(steps[place], release=release), release
    return replace(job, operations=steps, release=first, due=due_dates[-1], deadline=deadlines[-1])


def _binds_midway(dates: Sequence[Time | None]) -> bool:
    """Whether an operation has a date that the last operation's does not imply."""
    last = math.inf if dates[-1] is None else dates[-1]
    return any(date is not None and date < last for date in dates[:-1])


def _time(value: Any, matrix: str, job: int, place: int) -> Time | None:
    if value is None:
        return None
    return as_time(value, f"{matrix}[{job}][{place}]", signed=matrix != _RELEASES)
