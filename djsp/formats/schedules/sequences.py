"""Read the chromosome of a genetic algorithm: an operation sequence, and a factory for each job.

The sequence names each job once for each of its operations, in the order of its route. It gives
each machine's order, from which the validator works out the times.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from ...model import InputError, Instance, Job, Label
from ...model.orders import MachineOrders
from ...model.values import as_time
from ..arrays import Matrix, as_matrix
from ..json_fields import note_unknown_fields
from ..messages import Fault, quoted
from ..source import Source
from ..tables.cells import cell_text
from ..tables.grids.python_values import as_cell
from .filling import Filler
from .labels import matched, matched_machines

_SEQUENCE = re.compile(r".*sequence|chromosome|permutation|os", re.IGNORECASE)
_ASSIGNMENT = re.compile(r".*assignment|factories|factory|fa", re.IGNORECASE)


def recognises(source: Source) -> bool:
    """It is a flat list, alone or under a name. `are_chromosome` tells of rows without names."""
    if not source.is_json:
        return False
    document = source.document
    if not isinstance(document, dict):
        return _is_flat(document)
    others = (value for name, value in document.items() if name != "machines")
    says_more = any(isinstance(value, list) and value and not _is_flat(value) for value in others)
    return bool(_field(document, _SEQUENCE)) and not says_more


def are_chromosome(rows: Matrix, instance: Instance) -> bool:
    """Tell a sequence and its factories from a matrix, whose rows share the operations out."""
    jobs, lengths = len(instance.jobs), sorted(map(len, rows))
    if len(rows) == 1:
        return (
            jobs > 1
            and len(instance.machines) > 1
            and lengths[0] == instance.operation_count > jobs
        )
    return (
        len(rows) == 2
        and lengths[0] == jobs
        and 2 * lengths[1] > instance.operation_count + jobs
        and sum(lengths) > instance.operation_count
    )


def read(source: Source, instance: Instance | None) -> MachineOrders:
    if instance is None:
        raise InputError("an operation sequence needs the instance. Pass that too.")
    if not source.is_json:
        lines = (re.findall(r"[^\s,;\[\]]+", line) for line in source.text.splitlines())
        return read_rows(source, list(filter(None, lines)), instance)
    document = source.document
    if not isinstance(document, dict):
        rows = [document] if _is_flat(document) else document
        return read_rows(source, as_matrix(rows, "a sequence with its factories"), instance)
    sequence, assignment = _field(document, _SEQUENCE), _field(document, _ASSIGNMENT)
    if not sequence:
        raise InputError('the JSON has no "sequence". Give one list of jobs.')
    known = {sequence, assignment, "machines", "makespan", "metadata"}
    note_unknown_fields(source, document, known, "the schedule")
    rows = as_matrix([document[name] for name in (sequence, assignment) if name], "the sequence")
    machines = document.get("machines")
    named = None if machines is None else as_matrix(machines, '"machines"')
    orders = _orders(source, instance, rows[0], rows[1] if assignment else None, named)
    claimed = document.get("makespan")
    claimed = None if claimed is None else as_time(claimed, "the makespan", signed=True)
    return replace(orders, claimed_makespan=claimed)


def read_rows(source: Source, rows: Matrix, instance: Instance) -> MachineOrders:
    """The longer row is the sequence, and of two that are as long the first."""
    if len(rows) not in (1, 2):
        raise InputError("give a row with the sequence, and one with a factory for each job.")
    sequence, *assignment = sorted(rows, key=len, reverse=True)
    return _orders(source, instance, sequence, assignment[0] if assignment else None, None)


def _field(document: dict[Any, Any], name: re.Pattern[str]) -> str:
    return next(
        (k for k, value in document.items() if name.fullmatch(str(k)) and _is_flat(value)), ""
    )


def _is_flat(value: Any) -> bool:
    if hasattr(value, "ndim"):
        return bool(value.ndim == 1 and len(value) and _is_flat([*value[:1]]))
    return (
        isinstance(value, (list, tuple, range))
        and bool(value)
        and isinstance(value[0], (str, Real))
    )


def _orders(
    source: Source,
    instance: Instance,
    sequence: Sequence[Any],
    assignment: Sequence[Any] | None,
    machines: Matrix | None,
) -> MachineOrders:
    jobs = {job.name: job for job in instance.jobs}
    names = matched(source, instance, "job", _texts(sequence))
    if instance.permutation and len(names) == len(set(names)):  # It is an order of whole jobs.
        names = [name for name in names for _ in (jobs[name].operations if name in jobs else "?")]
    homes = dict(zip(jobs, _factories(source, instance, assignment), strict=True))
    chosen = _chosen_machines(source, instance, machines)
    orders: defaultdict[tuple[Label, Label], list[Label]] = defaultdict(list)
    seen = Counter[Label]()
    for name in names:
        if (job := jobs.get(name)) is None or not job.operations:
            # The validator reports it, as it does a job that is named too often or too seldom.
            orders[instance.factories[0], next(iter(instance.machines), "?")].append(name)
            continue
        place = min(seen[name], len(job.operations) - 1)
        seen[name] += 1
        if (name, place) not in chosen:
            chosen[name, place] = _only_machine(instance, job, place, homes[name])
        orders[homes[name], chosen[name, place]].append(name)
    return MachineOrders(orders, machines=chosen)


def _texts(cells: Sequence[Any]) -> list[str]:
    return [cell_text(as_cell(cell)) for cell in cells]


def _factories(source: Source, instance: Instance, assignment: Sequence[Any] | None) -> list[Label]:
    count = len(instance.jobs)
    if assignment is None:
        if (only := Filler(instance).factories([job.name for job in instance.jobs], None)) is None:
            raise InputError(
                f"a sequence alone does not say which of the {len(instance.factories)} factories a "
                'job is in. Give {"sequence": [jobs], "assignment": [a factory for each job]}.'
            )
        return only
    if len(assignment) != count:
        raise InputError(f"{count:,} jobs need a factory each, and it gives {len(assignment):,}.")
    return matched(source, instance, "factory", _texts(assignment))


def _chosen_machines(
    source: Source, instance: Instance, machines: Matrix | None
) -> dict[tuple[Label, int], Label]:
    if machines is None:
        return {}
    if [len(row) for row in machines] != [len(job.operations) for job in instance.jobs]:
        raise Fault("machines", "give a row for each job, with a machine for each operation.")
    keys = [(job.name, place) for job in instance.jobs for place in range(len(job.operations))]
    names = matched_machines(source, instance, [name for row in machines for name in _texts(row)])
    return dict(zip(keys, names, strict=True))


def _only_machine(instance: Instance, job: Job, place: int, factory: Label) -> Label:
    step = job.operations[place]
    possible = instance.choices_in(step, factory) if step.alternatives else {}
    if len(possible) > 1:
        raise InputError(
            f"job {quoted(job.name)} operation {place} has a choice of machines, and the sequence "
            'does not say which. Add "machines", with a row for each job.'
        )
    return next(iter(possible), step.machine)
