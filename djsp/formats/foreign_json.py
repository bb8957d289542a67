"""The instance JSON of job_shop_lib and of ScheduleOpt."""

from dataclasses import replace
from typing import Any

from ..model import InputError, Instance
from .json_fields import note_unknown_fields
from .source import Source

_JOB_SHOP_LIB_FIELDS = {"name", "duration_matrix", "machines_matrix", "metadata"}
_SCHEDULEOPT_FIELDS = {"instance", "family", "family_long", "year", "machines", "jobs", "data"}


def is_job_shop_lib(source: Source) -> bool:
    """One instance, or a collection by name. A saved schedule has its instance inside too."""
    if not source.is_json or not isinstance(document := source.document, dict):
        return False
    return any(map(_has_matrices, [document, *document.values()]))


def _has_matrices(value: Any) -> bool:
    return isinstance(value, dict) and "duration_matrix" in value


def read_job_shop_lib(source: Source) -> Instance:
    from .arrays import as_matrix, from_matrices

    document = source.document
    if not is_job_shop_lib(source):
        raise InputError('the JSON has no "duration_matrix", so it is not job_shop_lib\'s.')
    if not _has_matrices(document):
        names = [name for name, value in document.items() if _has_matrices(value)]
        document = document[names[source.choose(names)]]
    filled = [name for name, value in document.items() if not _is_blank(value)]
    note_unknown_fields(source, filled, _JOB_SHOP_LIB_FIELDS, "the instance")
    source.stem = _name(document.get("name"), source)
    return from_matrices(
        source,
        as_matrix(document["duration_matrix"], '"duration_matrix"'),
        as_matrix(document.get("machines_matrix"), '"machines_matrix"'),
    )


def _is_blank(value: Any) -> bool:
    """job_shop_lib writes matrices of zeros and nulls for the features that are not in use."""
    return isinstance(value, list) and all(isinstance(row, list) and not any(row) for row in value)


def is_scheduleopt(source: Source) -> bool:
    """A bare list of such records, as pandas writes it, counts too."""
    document = source.document if source.is_json else None
    records = document.get("data") if isinstance(document, dict) else document
    return isinstance(records, list) and bool(records) and isinstance(records[0], dict)


def read_scheduleopt(source: Source) -> Instance:
    from .tables.instances import read_sheets
    from .tables.sheet import records_sheet

    if not is_scheduleopt(source):
        raise InputError('the JSON has no list of operations under "data".')
    document = source.document if isinstance(source.document, dict) else {"data": source.document}
    note_unknown_fields(source, document, _SCHEDULEOPT_FIELDS, "the instance")
    instance = read_sheets(source, [records_sheet(document["data"], "data")])
    claimed = document.get("jobs")
    if isinstance(claimed, int) and claimed != len(instance.jobs):
        raise InputError(
            f'"jobs" is {claimed:,}, but "data" has {len(instance.jobs):,}. Correct one of them.'
        )
    return replace(instance, name=_name(document.get("instance"), source))


def _name(stated: Any, source: Source) -> str:
    return stated if isinstance(stated, str) else source.stem
