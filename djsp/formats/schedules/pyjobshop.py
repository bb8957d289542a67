"""Read a solution of PyJobShop: its tasks in JSON, or the .sol file that its command writes.

A solution names no jobs. It has an entry for each task, and numbers its resources and modes.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from ...model import (
    InputError,
    Instance,
    Job,
    Label,
    Machine,
    Operation,
    Schedule,
    ScheduledOperation,
    Time,
)
from ...model.values import as_time
from ..json_fields import items, note_unknown_fields
from ..messages import Fault, faults_at, quoted
from ..pyjobshop.resources import NO_MACHINE
from ..source import Source

_HEADER = re.compile(r"^task,mode,start,end\s*$", re.MULTILINE)
_LINE = re.compile(r"([0-9]{1,9}),([0-9]{1,9}),(-?[0-9]{1,18}),(-?[0-9]{1,18})")
_FIELDS = {"mode", "resources", "start", "end", "idle", "breaks", "present"}

_Task = tuple[int, str, dict[str, Any]]
"""This is a task's number, its place in the file and its fields."""


class _Resource(NamedTuple):
    factory: Label
    name: Label
    is_machine: bool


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
    numbered = _numbered_operations(instance)
    operations = numbered or [(job, p) for job in instance.jobs for p in range(len(job.operations))]
    resources = _resources(instance, is_converted=bool(numbered))
    choices = [job.operations[place].choices for job, place in operations]
    first_modes = list(accumulate(map(len, choices), initial=0))
    rows = []
    for task, where, fields in tasks:
        with faults_at(where):
            if task >= len(operations):
                raise InputError(f"the instance has only {len(operations):,} tasks.")
            start, end = (
                as_time(fields.get(end), f"the {end}", signed=True) for end in ("start", "end")
            )
            # A mode's number tells the choice, where the modes were added task by task.
            modes = dict(enumerate(choices[task], first_modes[task]))
            if "resources" in fields:
                factory, machine, held = _place(fields["resources"], resources, instance)
                held = _held(modes, machine, held, fields, end - start) if held else ()
            elif len(instance.factories) == 1 and (choice := modes.get(fields["mode"])):
                factory, machine, held = instance.factories[0], choice.machine, _units(choice)
            else:
                raise InputError(
                    "its mode tells no machine. Give the tasks in JSON, with resources."
                )
        job, place = operations[task]
        rows.append(ScheduledOperation(job.name, place, factory, machine, start, end, held))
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


def _numbered_operations(instance: Instance) -> list[tuple[Job, int]]:
    """Return the operations by task, if they keep their numbers from PyJobShop's model."""
    numbered = {step.number: (job, step.operation) for job in instance.jobs for step in job.steps}
    tasks = range(instance.operation_count)
    return [numbered[task] for task in tasks] if numbered.keys() == set(tasks) else []


def _resources(instance: Instance, is_converted: bool) -> list[_Resource]:
    """Machines come before the other resources, unless all are named by their numbers.

    They count factory after factory, unless each stands in only one. In an instance of our own,
    each of several identical machines has a number.
    """
    machines = [instance.machine(name) for name in instance.machines if name != NO_MACHINE]
    stated = [*machines, *instance.resources]
    for group in stated, machines:
        if {one.name for one in group} == set(range(len(group))):
            stated[: len(group)] = sorted(group, key=lambda one: one.name)
            break
    places = [
        _Resource(factory, name, is_machine)
        for one in stated
        for is_machine in [isinstance(one, Machine)]
        for factory in instance.factories
        if one.count_in(factory)
        for name in (one.copies_in(factory) if is_machine and not is_converted else [one.name])
    ]
    order = {factory: number for number, factory in enumerate(instance.factories)}
    return places if len(places) == len(stated) else sorted(places, key=lambda p: order[p.factory])


def _place(
    stated: Any, resources: Sequence[_Resource], instance: Instance
) -> tuple[Label, Label, tuple[Label, ...]]:
    """Return the factory, the machine and the other resources that a task lists."""
    listed = []
    for number in items(stated, "resources", "numbers"):
        if number not in range(len(resources)):
            raise InputError(
                f"it is on resource {quoted(number)}, but the instance has {len(resources):,} "
                "machines and resources. If there are more factories, give their number with -f."
            )
        listed.append(resources[int(number)])
    machines = [one.name for one in listed if one.is_machine]
    machines = machines or [NO_MACHINE] * (NO_MACHINE in instance.machines)
    factories = {one.factory for one in listed} or {instance.factories[0]}
    if len(machines) != 1 or len(factories) > 1:
        raise InputError("give a list of one machine, and of other resources of its factory.")
    return factories.pop(), machines[0], tuple(one.name for one in listed if not one.is_machine)


def _held(
    modes: dict[int, Operation],
    machine: Label,
    listed: tuple[Label, ...],
    fields: dict[str, Any],
    length: Time,
) -> tuple[Label, ...]:
    """A task lists its resources without their demands, of which some may be 0."""
    paused = fields.get("breaks")
    work = length - paused if isinstance(paused, (int, float)) else length
    fitting = {
        mode: choice
        for mode, choice in modes.items()
        if choice.machine == machine
        and choice.duration == work
        and choice.needs.keys() <= {*listed}
    }
    exact = [choice for choice in fitting.values() if len(choice.needs) == len(listed)]
    own = [choice for mode, choice in fitting.items() if mode == fields.get("mode")]
    likeliest = own or exact or [*fitting.values()]
    return _units(likeliest[0]) if len(likeliest) == 1 else listed


def _units(choice: Operation) -> tuple[Label, ...]:
    return tuple(Counter(choice.needs).elements())
