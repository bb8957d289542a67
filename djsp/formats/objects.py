"""Turn other libraries' objects into the plain values that the readers of JSON take.

The libraries are never imported. An object is known by the names of its class and package.
"""

import json
from collections.abc import Callable, Iterator
from dataclasses import is_dataclass
from itertools import islice
from typing import Any

from ..model.limits import MAX_OPERATIONS


def as_document(given: Any) -> Any:
    """Return a known object as lists and dicts, and any other value as it is."""
    for kind in type(given).__mro__:
        if convert := _CONVERTERS.get((kind.__module__.partition(".")[0], kind.__name__)):
            return as_document(convert(given))
    rows = list(islice(given, MAX_OPERATIONS + 1)) if isinstance(given, Iterator) else given
    return with_named_fields(rows)


def with_named_fields(rows: Any) -> Any:
    """Return a list of named tuples or of dataclasses as dicts, and any other value as it is."""
    if not isinstance(rows, (list, tuple)) or not rows:
        return rows
    if all(hasattr(row, "_asdict") for row in rows):
        return [row._asdict() for row in rows]
    if all(map(is_dataclass, rows)):
        return [{name: getattr(row, name) for name in row.__dataclass_fields__} for row in rows]
    return rows


def _job_shop_lib_schedule(schedule: Any) -> dict[str, Any]:
    """Its own `to_dict` keeps only the orders, which would hide a wrong start."""
    rows = [
        {
            "job": row.job_id,
            "operation": row.position_in_job,
            "machine": row.machine_id,
            "start": row.start_time,
            "end": row.end_time,
        }
        for queue in schedule.schedule
        for row in queue
    ]
    instance = schedule.instance.to_dict()
    return {"instance": instance, "operations": rows, "metadata": schedule.metadata}


_CONVERTERS: dict[tuple[str, str], Callable[[Any], Any]] = {
    ("job_shop_lib", "JobShopInstance"): lambda instance: instance.to_dict(),
    ("job_shop_lib", "Schedule"): _job_shop_lib_schedule,
    ("pyjobshop", "Model"): lambda model: model.data(),
    ("pyjobshop", "ProblemData"): lambda data: json.loads(
        data.to_json(indent=None, default=lambda number: number.item())
    ),
    ("pyjobshop", "Result"): lambda result: result.best,
    ("pyjobshop", "Solution"): lambda solution: {"tasks": with_named_fields(solution.tasks)},
}
