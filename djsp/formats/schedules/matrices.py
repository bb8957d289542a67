"""Read schedules that are only numbers: jobs for each machine, or starts for each job."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise, repeat
from typing import Any

from ...model import InputError, Instance, Label, Schedule, ScheduledOperation
from ...model.features import Feature
from ...model.orders import MachineOrders
from ...model.values import as_time, tidy
from ..arrays import Matrix
from ..messages import Fault, quoted
from ..source import Source
from ..tables.cells import cell_text
from ..tables.grids.python_values import as_cell
from ..text.rows import check_size, numbered_lines, parse_block
from .filling import Filler, Work
from .labels import matched, matched_machines
from .sequences import are_chromosome, read_rows
from .timing import schedule_clock, unit_scale

_WORD = re.compile(r"[^\s,;\[\]]+")
_HEADING = re.compile(r"(?:m|machine)?[ _]?([^\s:]{1,80})\s*:", re.IGNORECASE)
_CLAIM = re.compile(r"makespan\s*[:=]?\s*(\d{1,15}(?:\.\d{1,15})?)\s*", re.IGNORECASE)


def read_as_orders(source: Source, instance: Instance | None) -> Schedule | MachineOrders:
    if source.options.format is None and instance and _holds_starts(source, instance):
        source.note("it is read as a matrix of starts, with a row to each job.")
        return read_as_starts(source, instance)
    return _read_lines(source, instance)


def _holds_starts(source: Source, instance: Instance) -> bool:
    """Tell whether the text's numbers follow each job's route, and are too large to be jobs."""
    try:
        rows = [row.numbers for row in parse_block(source.text, 1, source.options.decimal).rows]
    except InputError:
        return False
    names = [job.name for job in instance.jobs if isinstance(job.name, int)]
    last_job = max([len(instance.jobs), *names])
    return any(start > last_job for row in rows for start in row) and _keeps_routes(rows, instance)


def read_as_starts(source: Source, instance: Instance | None) -> Schedule:
    block = parse_block(source.text, decimal=source.options.decimal)
    unit = block.unit or source.options.time_unit
    scale = unit_scale(unit, schedule_clock(source, instance, unit))
    return read_starts(source, [row.numbers for row in block.rows], instance, scale=scale)


def _read_lines(source: Source, instance: Instance | None) -> MachineOrders:
    """Read a line for each machine, perhaps after its name and a colon."""
    check_size(source.text)
    known = {str(job.name) for job in instance.jobs} if instance else set()
    rows, lines, heads, claimed = [], [], [], None
    for line, text in numbered_lines(source.text):
        if text.startswith(("#", "//")):
            continue
        if claim := _CLAIM.fullmatch(text):
            claimed = as_time(float(claim[1]), "the makespan")
            continue
        if heading := _HEADING.match(text):
            heads.append(text[: heading.end() - 1].strip())
            text = text[heading.end() :]
        words = [word for word in _WORD.findall(text) if word != "-"]
        if words and not any(word in known or word.lstrip("Jj").isdecimal() for word in words):
            raise Fault(
                f"line {line}",
                f"found {quoted(text)}. A schedule is JSON, a table headed job, machine, start "
                "and end (or see --column), or a line of jobs for each machine.",
            )
        rows.append(words)
        lines.append(line)
    if not rows or len(heads) not in (0, len(rows)):
        raise InputError("give a line of jobs for each machine, all or none after its name.")
    if instance and not heads and not source.options.format and are_chromosome(rows, instance):
        return replace(read_rows(source, rows, instance), claimed_makespan=claimed)
    return replace(read_orders(source, rows, instance, lines, heads), claimed_makespan=claimed)


def read_orders(
    source: Source,
    rows: Matrix,
    instance: Instance | None,
    lines: Sequence[int] | None = None,
    heads: Sequence[str] = (),
) -> MachineOrders:
    if instance is None:
        raise InputError("it has orders without times, which need the instance. Pass that too.")
    places = _headed_places(source, instance, heads) if heads else _places(instance, len(rows))
    names = [cell_text(as_cell(cell)) for row in rows for cell in row]
    if not all(names):
        raise InputError("a machine's order has an empty entry. Give only jobs.")
    jobs = iter(matched(source, instance, "job", names))
    orders = {place: [next(jobs) for _ in row] for place, row in zip(places, rows, strict=True)}
    return MachineOrders(orders, lines=(lines and dict(zip(places, lines, strict=True))) or None)


def _headed_places(
    source: Source, instance: Instance, heads: Sequence[str]
) -> list[tuple[Label, Label]]:
    """A head is a machine, or a factory and a machine: North/mill#2."""
    factories = {str(factory): factory for factory in instance.factories}
    known = set(map(str, instance.machines))
    parts = [head.partition("/") for head in heads]
    named = [
        (factories[first], rest)
        if rest and first in factories and head not in known
        else (None, head)
        for head, (first, _, rest) in zip(heads, parts, strict=True)
    ]
    machines = matched_machines(source, instance, [machine for _, machine in named])
    places = [
        (_first_factory_with(instance, machine) if factory is None else factory, machine)
        for (factory, _), machine in zip(named, machines, strict=True)
    ]
    if len(set(places)) < len(places):
        raise InputError(
            "a machine has two lines. For several factories leave out the names, or write "
            "FACTORY/MACHINE."
        )
    return places


def _first_factory_with(instance: Instance, name: Label) -> Label:
    for machine in instance.machine_details:
        for factory in instance.factories:
            if name in (copies := machine.copies_in(factory)) or (copies and name == machine.name):
                return factory
    return instance.factories[0]


def _layouts(instance: Instance) -> Iterator[list[tuple[Label, Label]]]:
    """Return what the rows may stand for: the machines in their order, factory after factory.

    Identical machines have a row each, or one between them.
    """
    used = {c.machine for job in instance.jobs for step in job.operations for c in step.choices}
    every = list(map(instance.machine, instance.machines))
    for machines in (every, [machine for machine in every if machine.name in used]):
        for factories in (instance.factories, instance.factories[:1]):
            yield [(f, copy) for f in factories for m in machines for copy in m.copies_in(f)]
            yield [(f, m.name) for f in factories for m in machines if m.count_in(f)]
            yield [(f, m.name) for f in factories for m in machines]


def _places(instance: Instance, count: int) -> list[tuple[Label, Label]]:
    for layout in _layouts(instance):
        if count in (0, len(layout)):
            return layout[:count]
    machine_count, factory_count = len(instance.machines), len(instance.factories)
    each = f" in each of {factory_count} factories" if factory_count > 1 else ""
    if Feature.COUNTS in instance.features:
        machine_count, each = len(next(_layouts(instance))), ", counting each identical machine"
    raise InputError(
        f"it has {count} rows of jobs for {machine_count} machines{each}. Give a row to each, "
        "with - for an idle one."
    )


def read_starts(
    source: Source,
    rows: Matrix,
    instance: Instance | None,
    assignment: Any = None,
    scale: float = 1,
    named: Matrix | None = None,
) -> Schedule:
    """Read a row for each job, with a start for each operation. NaN or None pads a short route.

    `named` has the operations' machines, laid out in the same way.
    """
    if instance is None:
        raise InputError("a matrix of starts needs the instance. Pass that too.")
    sites = _assigned(source, instance, assignment, len(rows))
    names = [job.name for job in instance.jobs]
    spots = [
        (number, place)
        for number, row in enumerate(rows)
        for place, start in enumerate(row)
        if start is not None and start == start
    ]
    jobs = [names[number] if number < len(names) else f"row {number}" for number, _ in spots]
    places = [place for _, place in spots]
    factories = [sites[number] for number, _ in spots]
    starts = [as_time(rows[n][p], f"the start [{n}][{p}]", signed=True) for n, p in spots]
    starts = starts if scale == 1 else [tidy(start * scale) for start in starts]
    filler = Filler(instance)
    if named is None:
        machines = list(map(filler.machine, jobs, places, factories, starts, repeat(None)))
    else:
        machines = matched_machines(source, instance, [_named_machine(named, *at) for at in spots])
    ends = map(Work.end, map(filler.work, jobs, places, factories, machines), starts)
    operations = map(ScheduledOperation, jobs, places, factories, machines, starts, ends)
    return Schedule(tuple(operations), None, instance)


def _named_machine(named: Matrix, number: int, place: int) -> str:
    row = named[number] if number < len(named) else ()
    if place >= len(row) or not (name := cell_text(as_cell(row[place]))):
        raise Fault(
            f"machines[{number}][{place}]", "the machine is missing. Give one to each start."
        )
    return name


def _assigned(source: Source, instance: Instance, assignment: Any, count: int) -> list[Label]:
    if assignment is None and (len(instance.factories) == 1 or not count):
        return [instance.factories[0]] * count
    names = [job.name for job in instance.jobs]
    if (
        assignment is None
        and len(names) == count
        and (only := Filler(instance).factories(names, None))
    ):
        return only
    assignment = assignment.tolist() if hasattr(assignment, "tolist") else assignment
    if not isinstance(assignment, (list, tuple)) or len(assignment) != count:
        raise InputError(
            f"starts alone do not say which of the {len(instance.factories)} factories a job is "
            'in. Give {"starts": matrix, "assignment": [a factory for each row]}.'
        )
    return matched(source, instance, "factory", [cell_text(as_cell(f)) for f in assignment])


def read_matrix(
    source: Source, rows: Matrix, instance: Instance | None, scale: float = 1
) -> Schedule | MachineOrders:
    """Read the rows as orders if they hold each machine's jobs or cannot be starts."""
    if instance is None:
        raise InputError("a matrix needs the instance. Pass that too.")
    if are_chromosome(rows, instance):
        return read_rows(source, rows, instance)
    numeric = all(isinstance(cell, (int, float)) or cell is None for row in rows for cell in row)
    timed = numeric and _keeps_routes(rows, instance)
    if _holds_each_visit(rows, instance):
        if timed:
            raise InputError(
                "it may hold each machine's jobs or each job's starts. Give format=\"orders\" or "
                'format="starts".'
            )
        return read_orders(source, rows, instance)
    count = len(instance.jobs)
    like_jobs = all(type(cell) is int and 0 <= cell <= count for row in rows for cell in row)
    by_machine = any(len(rows) == len(layout) for layout in islice(_layouts(instance), 3))
    if not numeric or (like_jobs and by_machine and not timed):
        source.note('it is read as each machine\'s jobs. For starts, give format="starts".')
        return read_orders(source, rows, instance)
    return read_starts(source, rows, instance, None, scale)


def _holds_each_visit(rows: Matrix, instance: Instance) -> bool:
    found = Counter(str(cell) for row in rows for cell in row)
    lengths = [(job.name, len(job.operations)) for job in instance.jobs if job.operations]
    return any(
        found == {str(n + shift if isinstance(n, int) else n): length for n, length in lengths}
        for shift in (0, 1)
    )


def _keeps_routes(rows: Matrix, instance: Instance) -> bool:
    """Tell whether, read as starts, the rows are complete and keep each route's order."""
    if [len(row) for row in rows] != [len(job.operations) for job in instance.jobs]:
        return False
    for row, job in zip(rows, instance.jobs, strict=True):
        for (start, following), step in zip(pairwise(row), job.operations, strict=False):
            given = (choice.duration for choice in step.choices)
            least = min(
                d if isinstance(d, (int, float)) else min(d.values(), default=0) for d in given
            )
            if start is None or following is None or following < start + least:
                return False
    return True
