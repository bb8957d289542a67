"""Put an instance together from the parts of its document."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any

from ...model import Clock, InputError, Instance, Job, Label, Machine, Resource
from ..json_fields import note_misfits, stated_clock, unit_field, whole
from ..json_text import check_header
from ..labels import implied_factories, note_twins
from ..loose_ends import note_loose_ends
from ..messages import Fault
from ..source import Source
from .fields import FORMAT, LATEST_VERSION, Fields
from .jobs import JobReader
from .shop import calendar_names, read_calendars, read_machines, read_resources


def read(source: Source) -> Instance:
    document = source.document
    if not isinstance(document, dict):
        raise InputError('the JSON is not an instance. Give an object with a list of "jobs".')
    version = check_header(document, FORMAT, LATEST_VERSION)
    if not isinstance(document.get("jobs"), list):
        hint = "It looks like a schedule" if "operations" in document else "Add one"
        raise InputError(f'the JSON has no list of "jobs". {hint}.')
    fields = Fields(source, version)
    given = fields.given(document, "the instance", "")
    clock = source.clock(*stated_clock(source, document), zone=given.get("time_zone"))
    fields.clock = clock or Clock()
    fields.seen["the instance"].pop(unit_field(document), None)
    calendars = read_calendars(fields, given.get("calendars", {}))
    fields.has_shifts = any(one.shifts for one in calendars.values())
    calendar = calendar_names(given.get("calendar"), "calendar")
    machines = read_machines(fields, given.get("machines"))
    resources = read_resources(fields, given.get("resources", []))
    reader = JobReader(fields, _only_machines(machines, version), resources)
    jobs = [reader.job(number, job) for number, job in enumerate(given["jobs"])]
    names = {str(job.name) for job in jobs}
    jobs = [_with_former_parts(source, job, names) if job.after else job for job in jobs]
    fields.note_unused()
    factories = given.get("factories")
    if factories is None:
        named = _named_factories(jobs, [*machines, *resources], calendar)
        factories = implied_factories(named, source.options.factories)
    elif isinstance(factories, dict):
        raise Fault("factories", "found an object. Give a count or a list of names.")
    name = str(given["name"]) if isinstance(given.get("name"), (str, int)) else source.stem
    with source.noting():
        instance = Instance(
            jobs,
            whole(factories),
            name,
            machines,
            clock,
            calendars=calendars,
            calendar=calendar,
            resources=resources,
            objective=given.get("objective"),
            permutation=given.get("permutation", False),
        )
    if not given.get("machines"):  # A list of them vouches for each.
        note_twins(source, map(str, instance.machines), "machine")
    note_misfits(source, "instance", document)
    note_loose_ends(source, instance)
    return instance


def _with_former_parts(source: Source, job: Job, names: Collection[str]) -> Job:
    former = [p for p in job.after if str(p) not in names and str(p) in source.planned_jobs()]
    return replace(job, after=[p for p in job.after if p not in former], former_parts=former)


def _only_machines(machines: Sequence[Label | Machine], version: int | None) -> dict[str, None]:
    """Version 1 lets the list leave machines out. Later, a misspelt one would lose its details."""
    if version in (None, 1) and not any(isinstance(one, Machine) for one in machines):
        return {}
    return dict.fromkeys(str(one.name if isinstance(one, Machine) else one) for one in machines)


def _named_factories(
    jobs: Sequence[Job], resources: Sequence[Label | Resource], calendar: Any
) -> Iterator[str]:
    def by_factory() -> Iterator[Any]:
        for job in jobs:
            yield from (job.factories, job.delivery)
            yield from (choice.duration for step in job.operations for choice in step.choices)
        for resource in resources:
            if isinstance(resource, Resource):
                yield from (resource.count, resource.calendar)
        yield calendar

    for names in by_factory():
        if isinstance(names, (list, dict)):
            yield from (str(name) for name in names if isinstance(name, (str, int)))
