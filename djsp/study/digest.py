"""Digest an instance's data into a short text, so that no study goes on with other data.

Folders keep it: whatever is added here must leave the digest of an instance without it as it is.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import astuple
from datetime import date, time
from typing import Any

from ..model import Instance, Job, Operation
from ..model.features import Feature


def digest(instance: Instance, *, features: bool = True) -> str:
    """Return the digest. Without `features`, it is that of the releases before real shops."""
    jobs = [
        (job.name, job.operations, job.release, job.due, job.factories, job.delivery)
        for job in instance.jobs
    ]
    data: list[object] = [instance.factories, jobs]
    if features and instance.features:
        data += [[_job_features(job) for job in instance.jobs], _shop_features(instance)]
    if instance.permutation:
        data.append("permutation")
    if Feature.DEADLINES in instance.features:
        data.append([job.deadline for job in instance.jobs])
    if Feature.LONGEST_WAITS in instance.features:
        data.append([[step.max_wait for step in job.operations] for job in instance.jobs])
    if Feature.RESOURCES in instance.features:
        steps = (step for job in instance.jobs for step in job.operations)
        data.append([choice.needs for step in steps for choice in step.choices])
        data.append(_as_json({one.name: (one.count, one.calendar) for one in instance.resources}))
    return hashlib.sha256(json.dumps(data, default=_as_json).encode()).hexdigest()[:16]


def _job_features(job: Job) -> object:
    """`_as_json` gives only an operation's first choice, so the rest of it is here."""
    steps = [
        (step.alternatives, step.wait, step.release, step.pause, job.family_of(step))
        for step in job.operations
    ]
    return steps, job.weight, sorted(map(str, job.after))


def _shop_features(instance: Instance) -> object:
    machines = {
        machine.name: (machine.count, machine.calendar, machine.changeovers)
        for machine in instance.machine_details
    }
    calendars = {
        name: (None if one.shifts is None else list(map(astuple, one.shifts)), one.closed)
        for name, one in instance.calendars.items()
    }
    clock: Any = instance.clock and (instance.clock.unit, instance.clock.origin)
    if clock and instance.clock and instance.clock.zone:
        clock = *clock, instance.clock.zone
    return _as_json(machines), _as_json(calendars), instance.calendar, clock


def _as_json(value: Mapping[Any, object] | Operation | date | time) -> object:
    if isinstance(value, Operation):
        return value.machine, value.duration
    if isinstance(value, Mapping):
        return sorted(((str(key), one) for key, one in value.items()), key=lambda pair: pair[0])
    return value.isoformat()
