"""Read what job_shop_lib's `Schedule.to_dict` gives: the machines' orders, beside the instance."""

from collections import deque
from dataclasses import replace
from typing import Any

from ...model import Instance, Label, Schedule
from ...model.features import Feature
from ...model.orders import MachineOrders
from ..job_shop_lib import has_matrices
from ..source import Source
from . import from_json


def recognises(source: Source) -> bool:
    document = source.document if source.is_json else None
    return isinstance(document, dict) and has_matrices(document.get("instance"))


def read(source: Source, instance: Instance | None) -> Schedule | MachineOrders:
    if not recognises(source):
        return from_json.read(source, instance)
    source.document = dict(source.document)
    durations = source.document.pop("instance")["duration_matrix"]
    rows = source.document.get("job_sequences")
    if instance and isinstance(rows, list) and len(rows) - 1 in instance.machines[-1:]:
        # It has a row for each number up to the last machine's, also where no operation uses one.
        source.document["job_sequences"] = {
            str(n): row for n, row in enumerate(rows) if row
        } or rows
    schedule = from_json.read(source, instance)
    if instance is None or isinstance(schedule, Schedule):
        return schedule
    if not _has_durations(instance, durations):  # Orders fit any durations, so no rule would tell.
        source.note("it was made for an instance with other durations. The one given is used.")
    machines = _machines(instance, schedule) if Feature.CHOICES in instance.features else {}
    return replace(schedule, machines=machines, had_times=True)


def _has_durations(instance: Instance, matrix: Any) -> bool:
    return bool(matrix == [[step.duration for step in job.operations] for job in instance.jobs])


def _machines(instance: Instance, orders: MachineOrders) -> dict[tuple[Label, int], Label]:
    """Choose as job_shop_lib does on loading: in turn, each machine takes its next job if it can.

    Where that comes to a halt, nothing is chosen, and the validator looks for another way.
    """
    routes = {job.name: job.operations for job in instance.jobs}
    queues = {machine: deque(jobs) for (_, machine), jobs in orders.orders.items()}
    done, chosen = dict.fromkeys(routes, 0), dict[tuple[Label, int], Label]()
    while queues := {machine: queue for machine, queue in queues.items() if queue}:
        before = len(chosen)
        for machine, queue in queues.items():
            place = done.get(job := queue[0], 0)
            steps = routes.get(job, ())[place : place + 1]
            if any(choice.machine == machine for step in steps for choice in step.choices):
                chosen[queue.popleft(), place], done[job] = machine, place + 1
        if len(chosen) == before:
            return {}
    return chosen
