"""djsp's own instance JSON."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..model import Clock, InputError, Instance, Job, Label, Operation, Time
from .dates import parse_date
from .json_fields import clock_fields, note_misfits, note_unknown_fields, stated_clock, unit_field
from .json_text import VERSION, check_header, json_bytes
from .labels import implied_factories, note_twins
from .messages import Fault, machine_choice, quoted
from .schema import field_rules
from .source import Source

FORMAT = "djsp-instance"

_SHOP_FIELDS = field_rules("instance")
_JOB_FIELDS = field_rules("instance", "job")
_OPERATION_FIELDS = field_rules("instance", "operation")


def read(source: Source) -> Instance:
    document = source.document
    if not isinstance(document, dict):
        raise InputError('the JSON is not an instance. Give an object with a list of "jobs".')
    check_header(document, FORMAT)
    if not isinstance(document.get("jobs"), list):
        hint = "It looks like a schedule" if "operations" in document else "Add one"
        raise InputError(f'the JSON has no list of "jobs". {hint}.')
    note_unknown_fields(source, document, {*_SHOP_FIELDS, unit_field(document)}, "the instance")
    outline = ((name, value) for name, value in document.items() if name != "jobs")
    note_misfits(source, outline, _SHOP_FIELDS, "the instance")
    clock = source.clock(*stated_clock(source, document))
    reader = _JobReader(source, clock)
    jobs = [reader.job(number, fields) for number, fields in enumerate(document["jobs"])]
    note_unknown_fields(source, reader.job_fields, _JOB_FIELDS, "a job")
    note_unknown_fields(source, reader.operation_fields, _OPERATION_FIELDS, "an operation")
    factories = document.get("factories")
    if factories is None:
        factories = implied_factories(_named_factories(jobs), source.options.factories)
    elif isinstance(factories, dict):
        raise Fault("factories", "found an object. Give a count or a list of names.")
    machines = document.get("machines")
    if not isinstance(machines, (list, int, type(None))):
        raise Fault("machines", f"found {quoted(machines)}. Give a list of names.")
    name = document.get("name")
    instance = Instance(
        jobs,
        _whole(factories),
        str(name) if isinstance(name, (str, int)) else source.stem,
        _whole(machines) if isinstance(machines, list) else (),
        clock,
    )
    if not machines:  # A list of them vouches for each.
        note_twins(source, map(str, instance.machines), "machine")
    return instance


class _JobReader:
    """Checks the shape of each job. The values are the model's to check."""

    def __init__(self, source: Source, clock: Clock | None) -> None:
        self.source = source
        self.clock = clock or Clock()
        self.job_fields: dict[str, Any] = {}
        self.operation_fields: dict[str, Any] = {}

    def job(self, number: int, fields: Any) -> Job:
        place = f"jobs[{number}]"
        if not isinstance(fields, dict) or not isinstance(fields.get("operations"), list):
            raise Fault(place, 'a job must be an object with a list of "operations".')
        self.job_fields |= fields
        if "factories" in fields or str in map(type, map(fields.get, ("release", "due"))):
            terms = ((name, value) for name, value in fields.items() if name != "operations")
            note_misfits(self.source, terms, _JOB_FIELDS, "a job")
        steps = enumerate(fields["operations"])
        given = {name: value for name, value in fields.items() if value is not None}
        release = self._moment(given.get("release", 0), f"{place}.release")
        if isinstance(given.get("release"), str) and release < 0:
            self.source.note("a release date before the origin counts as time 0.")
            release = 0
        return Job(
            _whole(given.get("name", number)),
            [self._operation(step, place, index) for index, step in steps],
            release,
            self._moment(given.get("due"), f"{place}.due"),
            _whole(given.get("factories")),
            given.get("delivery", 0),
        )

    def _operation(self, fields: Any, job: str, index: int) -> Operation:
        if not isinstance(fields, dict) or "machine" not in fields or "duration" not in fields:
            raise Fault(
                f"{job}.operations[{index}]",
                'an operation must be an object with a "machine" and a "duration".',
            )
        self.operation_fields |= fields
        machine = fields["machine"]
        if isinstance(machine, list) and len(machine) > 1:
            raise machine_choice(f"{job}.operations[{index}]", "the operation")
        return Operation(_whole(machine), fields["duration"])

    def _moment(self, value: Any, place: str) -> Any:
        if not isinstance(value, str):
            return value
        try:
            moment = parse_date(value.strip(), lambda: self.source.options.date_order)
            if moment is None:
                raise InputError(f"{quoted(value)} is text. Give a number, unquoted, or a date.")
            return self.clock.time(moment)
        except InputError as error:
            raise Fault(place, str(error)) from None


def _whole(value: Any) -> Any:
    """JSON does not tell 2.0 from 2."""
    if isinstance(value, list):
        return [item if isinstance(item, list) else _whole(item) for item in value]
    return int(value) if type(value) is float and value.is_integer() else value


def _named_factories(jobs: list[Job]) -> Iterator[str]:
    for job in jobs:
        for names in (job.factories, job.delivery, *(step.duration for step in job.operations)):
            if isinstance(names, (list, dict)):
                yield from (str(name) for name in names if isinstance(name, (str, int)))


def write(instance: Instance) -> bytes:
    count = len(instance.factories)
    numbered = instance.factories == tuple(range(count))
    document = {
        "format": FORMAT,
        "version": VERSION,
        "name": instance.name,
        "factories": count if numbered else list(instance.factories),
        **({"machines": list(instance.machines)} if needs_machine_list(instance) else {}),
        **clock_fields(instance.clock),
        "jobs": [_job_fields(job) for job in instance.jobs],
    }
    return json_bytes(document)


def needs_machine_list(instance: Instance) -> bool:
    """Whether the routes alone would give other machines, or another order of them."""
    used = list(dict.fromkeys(m for job in instance.jobs for m, _ in job.operations))
    if all(isinstance(machine, int) for machine in used):
        used.sort()
    return tuple(used) != instance.machines


def _job_fields(job: Job) -> dict[str, Any]:
    fields: dict[str, Any] = {"name": job.name}
    if job.release:
        fields["release"] = job.release
    if job.due is not None:
        fields["due"] = job.due
    if job.factories is not None:
        fields["factories"] = list(job.factories)
    if job.delivery != 0:
        fields["delivery"] = _times(job.delivery)
    fields["operations"] = [{"machine": m, "duration": _times(d)} for m, d in job.operations]
    return fields


def _times(times: Time | Mapping[Label, Time]) -> Time | dict[str, Time]:
    if isinstance(times, (int, float)):
        return times
    return {str(factory): time for factory, time in times.items()}
