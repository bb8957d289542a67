"""Write an instance in the earliest version that can hold it."""

from collections.abc import Mapping
from datetime import time
from typing import Any

from ...model import Calendar, Instance, Job, Machine, Operation, Resource, Shift
from ...model.features import Feature
from ...model.limits import MAX_FILE_BYTES
from ..json_fields import clock_fields
from ..json_text import check_size, json_bytes
from ..messages import past_limit
from .fields import FORMAT
from .steps import description_fields

_LATER_FEATURES = {Feature.PERMUTATION, Feature.DEADLINES, Feature.LONGEST_WAITS}


def write(instance: Instance) -> bytes:
    document = instance_document(instance)
    if document["version"] >= 3:  # Words for the shop floor are no reason for a later version.
        for fields, job in zip(document["jobs"], instance.jobs, strict=True):
            fields |= description_fields(job)
    data = json_bytes(document)
    if instance.features:  # Choices and changeovers can make a file that could not be read again.
        if len(data) > MAX_FILE_BYTES:
            raise past_limit(MAX_FILE_BYTES // 2**20, "MB")
        check_size(data.decode())
    return data


def instance_document(instance: Instance) -> dict[str, Any]:
    count = len(instance.factories)
    numbered = instance.factories == tuple(range(count))
    calendars = {name: _calendar(calendar) for name, calendar in instance.calendars.items()}
    return {
        "format": FORMAT,
        "version": _version(instance),
        "name": instance.name,
        "factories": count if numbered else list(instance.factories),
        **_unless_none(machines=_machines(instance)),
        **_unless_none(resources=list(map(_resource, instance.resources)) or None),
        **clock_fields(instance.clock),
        **_unless_none(objective=instance.objective, permutation=instance.permutation or None),
        **_unless_none(calendars=calendars or None, calendar=_by_factory(instance.calendar)),
        "jobs": [_job(job) for job in instance.jobs],
    }


def _version(instance: Instance) -> int:
    zone = instance.clock and instance.clock.zone
    has_later_features = not _LATER_FEATURES.isdisjoint(instance.features)
    if instance.objective or zone or instance.resources or has_later_features:
        return 3
    return 2 if instance.features else 1


def needs_machine_list(instance: Instance) -> bool:
    """Whether the routes alone would give other machines, or another order of them."""
    steps = (step for job in instance.jobs for step in job.operations)
    if instance.features:
        steps = (choice for step in steps for choice in step.choices)
    used = list(dict.fromkeys(step.machine for step in steps))
    if all(isinstance(machine, int) for machine in used):
        used.sort()
    return tuple(used) != instance.machines


def _machines(instance: Instance) -> list[Any] | None:
    if instance.machine_details:
        return [_machine(instance.machine(name)) for name in instance.machines]
    return list(instance.machines) if needs_machine_list(instance) else None


def _resource(resource: Resource) -> dict[str, Any]:
    return _unless_none(
        name=resource.name,
        count=None if resource.count == 1 else _by_factory(resource.count),
        calendar=_by_factory(resource.calendar),
    )


def _machine(machine: Machine) -> dict[str, Any]:
    times = machine.changeovers.items()
    return _resource(machine) | _unless_none(
        changeovers=[{"from": pair[0], "to": pair[1], "time": one} for pair, one in times] or None,
    )


def _calendar(calendar: Calendar) -> dict[str, Any]:
    shifts = None if calendar.shifts is None else [shift_fields(shift) for shift in calendar.shifts]
    return _unless_none(shifts=shifts, closed=calendar.closed or None)


def shift_fields(shift: Shift) -> dict[str, Any]:
    days = [str(day) for day in shift.days]
    return {"days": days, "from": time_of_day(shift.start), "to": time_of_day(shift.end)}


def time_of_day(moment: time) -> str:
    return moment.isoformat("seconds" if moment.second else "minutes")


def _job(job: Job) -> dict[str, Any]:
    fields: dict[str, Any] = {"name": job.name}
    if job.family is not None:
        fields["family"] = job.family
    if job.release:
        fields["release"] = job.release
    if job.due is not None:
        fields["due"] = job.due
    if job.deadline is not None:
        fields["deadline"] = job.deadline
    if job.weight != 1:
        fields["weight"] = job.weight
    if job.after:
        fields["after"] = list(job.after)
    if job.factories is not None:
        fields["factories"] = list(job.factories)
    if job.delivery != 0:
        fields["delivery"] = _by_factory(job.delivery)
    fields["operations"] = [_pair(one) if one.plain else _detailed(one) for one in job.operations]
    return fields


def _pair(choice: Operation) -> dict[str, Any]:
    return {"machine": choice.machine, "duration": _by_factory(choice.duration)}


def _choice(choice: Operation) -> dict[str, Any]:
    return _pair(choice) | {"needs": {str(name): count for name, count in choice.needs.items()}}


def _detailed(step: Operation) -> dict[str, Any]:
    choices = [_choice(choice) if choice.needs else _pair(choice) for choice in step.choices]
    return (choices[0] if len(choices) == 1 else {"choices": choices}) | _unless_none(
        wait=step.wait or None,
        max_wait=step.max_wait,
        release=step.release or None,
        family=step.family,
        pause=None if step.pause else False,
    )


def _by_factory(given: object) -> object:
    if isinstance(given, (int, float)) or not isinstance(given, Mapping):
        return given
    return {str(factory): value for factory, value in given.items()}


def _unless_none(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}
