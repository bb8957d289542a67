"""In a permutation flow shop, all machines of a factory take its jobs in one order."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from djsp.model import Label

from . import wording
from .inspection import Inspection
from .violation import Violation

_Queue = dict[str, int]
"""A queue has the row of each job that takes time on one machine, in the machine's order."""


def check_job_order(inspection: Inspection) -> None:
    """Report each job that has passed the one behind it since the machine before."""
    instance, operations = inspection.instance, inspection.operations
    route = next((job.operations for job in instance.jobs if job.operations), ())
    stage = {step.machine: place for place, step in enumerate(route)}
    by_factory: defaultdict[Label, list[_Queue]] = defaultdict(list)
    busy = [machine for machine in inspection.placement.busy if machine.centre in stage]
    for machine in sorted(busy, key=lambda machine: stage[machine.centre]):
        queue = {str(operations[row].job): row for _, _, row in machine.queue}
        by_factory[machine.factory].append(queue)
    for factory, queues in by_factory.items():
        found = len(inspection.violations)
        for earlier, later in pairwise(queues):
            _compare(inspection, earlier, later)
        skips = any(queue.keys() != queues[0].keys() for queue in queues)
        if skips and len(inspection.violations) == found:
            _check_all_together(inspection, factory, queues)


def _compare(inspection: Inspection, earlier: _Queue, later: _Queue) -> None:
    position = {job: place for place, job in enumerate(earlier)}
    for first, second in pairwise(job for job in later if job in position):
        if position[first] > position[second]:
            rows = later[first], later[second]
            passing, passed = (inspection.operations[row] for row in rows)
            text = (
                f"factory {passing.factory}, machine {passing.machine}: {inspection.name(rows[0])} "
                f"runs before {inspection.name(rows[1])}, but on machine "
                f"{inspection.operations[earlier[first]].machine} job {second} runs first."
            )
            times = passing.start, passed.end
            inspection.blame_between("overtaking", text, rows, passing.machine, times)


def _check_all_together(inspection: Inspection, factory: Label, queues: list[_Queue]) -> None:
    """Where jobs skip machines, each two machines may agree although no one order fits them all."""
    order = TopologicalSorter[str]()
    rows: dict[tuple[str, str], tuple[int, int]] = {}
    for queue in queues:
        for first, second in pairwise(queue):
            order.add(second, first)
            rows[first, second] = queue[first], queue[second]
    try:
        order.prepare()
    except CycleError as error:
        pairs = [rows[pair] for pair in pairwise(error.args[1])]
        stated = [[inspection.operations[row] for row in pair] for pair in pairs]
        orders = [f"job {a.job} before job {b.job} on machine {a.machine}" for a, b in stated]
        inspection.violations.append(
            Violation(
                "overtaking",
                f"factory {factory}: no one order of jobs has {wording.listing(orders)}.",
                jobs=tuple(first.job for first, _ in stated),
                operations=tuple(one[:2] for pair in stated for one in pair),
                factory=factory,
                rows=tuple(row for pair in pairs for row in pair),
            )
        )
