"""Read a solution of PyJobShop: its tasks in JSON, or the .sol file that its command writes.

A solution names no jobs. It has an entry for each task, and numbers its resources and modes.
"""

import re
from itertools import accumulate
from typing import Any

from ...model import InputError, Instance, Job, Label, Schedule, ScheduledOperation
from ...model.values import as_time
from ..json_fields import note_unknown_fields
from ..messages import Fault, faults_at, quoted
from ..source import Source

_HEADER = re.compile(r"^task,mode,start,end\s*$", re.MULTILINE)
_LINE = re.compile(r"([0-9]{1,9}),([0-9]{1,9}),(-?[0-9]{1,18}),(-?[0-9]{1,18})")
_FIELDS = {"mode", "resources", "start", "end", "idle", "breaks", "present"}

_Task = tuple[int, str, dict[str, Any]]
"""This is a task's number, its place in the file and its fields."""


def recognises(source: Source) -> bool:
    if not source.is_json:
        return _HEADER.search(source.text, 0, 1000) is not None
    entries = _entries(source.document)
    is_task = bool(entries) and isinstance(entries[0], dict) and "job" not in entries[0]
    is_empty = isinstance(source.document, dict) and source.document == {"tasks": []}
    return is_empty or (is_task and {"mode", "resources", "start", "end"} <= entries[0].keys())


def read(source: Source, instance: Instance | None) -> Schedule:
    if not recognises(source):
        raise InputError('it has no "tasks" with modes, and no line task,mode,start,end.')
    if instance is None:
        raise InputError("PyJobShop's tasks need the instance. Pass that too.")
    tasks, lines = (_json_tasks(source), None) if source.is_json else _text_tasks(source.text)
    operations, resources = _operations(instance), _resources(instance)
    choices = [job.operations[place].choices for job, place in operations]
    first_modes = list(accumulate(map(len, choices), initial=0))
    rows = []
    for task, where, fields in tasks:
        with faults_at(where):
            if task >= len(operations):
                raise InputError(f"the instance has only {len(operations):,} tasks.")
            if "resources" in fields:
                factory, machine = _resource(fields["resources"], resources)
            elif (
                len(instance.factories) == 1
                and first_modes[task] <= fields["mode"] < first_modes[task + 1]
            ):
                machine = choices[task][fields["mode"] - first_modes[task]].machine
                factory = instance.factories[0]
            else:
                raise InputError(
                    "its mode tells no machine. Give the tasks in JSON, with resources."
                )
            times = [
                as_time(fields.get(end), f"the {end}", signed=True) for end in ("start", "end")
            ]
        job, place = operations[task]
        rows.append(ScheduledOperation(job.name, place, factory, machine, times[0], times[1]))
    return Schedule(rows, None, instance, lines)


def _entries(document: Any) -> list[Any]:
    entries = document.get("tasks") if isinstance(document, dict) else document
    return list(entries) if isinstance(entries, (list, tuple)) else []


def _json_tasks(source: Source) -> list[_Task]:
    tasks, seen = [], {}
    for number, fields in enumerate(_entries(source.document)):
        if not isinstance(fields, dict) or "resources" not in fields:
            raise Fault(f"tasks[{number}]", "give an object with resources, a start and an end.")
        seen.update(fields)
        if fields.get("present", True):
            tasks.append((number, f"tasks[{number}]", fields))
    note_unknown_fields(source, seen, _FIELDS, "a task")
    return tasks


def _text_tasks(text: str) -> tuple[list[_Task], list[int]]:
    lines = [line.strip() for line in text.splitlines()]
    first = lines.index("task,mode,start,end") + 1
    tasks, numbers = [], []
    for number, line in enumerate(lines[first:], first + 1):
        if match := _LINE.fullmatch(line):
            task, mode, start, end = map(int, match.groups())
            tasks.append((task, f"line {number}", {"mode": mode, "start": start, "end": end}))
            numbers.append(number)
        elif line:
            raise Fault(f"line {number}", f"found {quoted(line)}. Give task,mode,start,end.")
    return tasks, numbers


def _operations(instance: Instance) -> list[tuple[Job, int]]:
    """Tasks count job by job, unless the operations keep their numbers from PyJobShop's model."""
    operations = [(job, place) for job in instance.jobs for place in range(len(job.operations))]
    numbered = {step.number: (job, step.operation) for job in instance.jobs for step in job.steps}
    if numbered.keys() == set(range(len(operations))):
        return [numbered[task] for task in range(len(operations))]
    return operations


def _resources(instance: Instance) -> list[tuple[Label, Label]]:
    """Resources count factory after factory, unless each machine stands in only one."""
    names = instance.machines
    if set(names) == set(range(len(names))):
        names = tuple(range(len(names)))
    places = [
        (factory, copy)
        for machine in map(instance.machine, names)
        for factory in instance.factories
        for copy in machine.copies_in(factory)
    ]
    order = {factory: number for number, factory in enumerate(instance.factories)}
    return places if len(places) == len(names) else sorted(places, key=lambda p: order[p[0]])


def _resource(stated: Any, resources: list[tuple[Label, Label]]) -> tuple[Label, Label]:
    if not isinstance(stated, (list, tuple)) or len(stated) != 1:
        raise InputError("give a list of one resource, which is the machine.")
    if stated[0] not in range(len(resources)):
        raise InputError(
            f"it is on resource {quoted(stated[0])}, but the instance has {len(resources):,} "
            "machines. If there are more factories, give their number with -f."
        )
    return resources[int(stated[0])]
