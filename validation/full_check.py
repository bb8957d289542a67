"""The full check: the rules, then the disjunctive graph."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from djsp.model import InputError, Instance, MachineOrders, Schedule, ScheduledOperation
from djsp.model.collecting import collector_paused
from djsp.model.completion import LateJob
from djsp.model.values import tidy

from . import rules, wording
from .graph import Graph, LongestPath, ShopGraph, rivals
from .inspection import Inspection
from .orders import OrderInspection
from .placement import ABSENT
from .report import Report
from .tolerance import Tolerance
from .violation import Violation

_SHOWN_STEPS = 12


@collector_paused()
def check(
    instance: Instance, schedule: Schedule | MachineOrders, *, tolerance: float | None = None
) -> Report:
    """Check a schedule. Orders without times are first given the earliest times possible."""
    allowance = Tolerance(instance, tolerance)
    if isinstance(schedule, MachineOrders):
        return _check_orders(instance, schedule, allowance)
    inspection = rules.inspect(instance, schedule, allowance)
    # Machine edges follow the starts, so a cycle needs a job that goes back in time.
    goes_back = any(v.code in ("precedence", "wrong-duration") for v in inspection.violations)
    if inspection.violations and not goes_back:
        return _report(inspection, None)
    graph, rows, lines = _schedule_graph(inspection), inspection.rows, schedule.lines or ()
    for cycle in graph.cycles():
        at_fault = [rows[node] for node in cycle if rows[node] != ABSENT]
        on_lines = [lines[row] for row in at_fault if row < len(lines)]
        inspection.violations.append(_cycle_violation(graph, cycle, at_fault, on_lines))
    return _report(inspection, None if inspection.violations else graph.longest_path())


def timed(instance: Instance, orders: MachineOrders) -> Schedule:
    """Start every operation as early as the orders allow, or raise InputError with the reason."""
    matched, graph = _match_orders(instance, orders)
    path = graph.longest_path()
    if path is None or matched.violations:
        found = matched.violations
        more = f" (1 of {len(found):,} violations)" if len(found) > 1 else ""
        raise InputError(f"the orders cannot be given times{more}: {found[0]}")
    return _timed_orders(orders, matched, graph, path)


def compacted(report: Report, tolerance: float | None) -> Schedule:
    """A valid schedule's factories and orders, without its idle time and its noise."""
    instance = report.instance
    assert report.valid and report.schedule is not None
    graph = _schedule_graph(Inspection(instance, report.schedule, Tolerance(instance, tolerance)))
    path = graph.longest_path()
    assert path is not None
    return Schedule(_earliest_operations(graph, path), path.length, instance)


def disjunctive_graph(
    instance: Instance, schedule: Schedule | MachineOrders | None = None
) -> Graph:
    """A networkx DiGraph on the nodes (job, operation), "source" and "sink".

    Operations have `machine`, `factory` and `duration`, and `start` and `end` where the schedule
    gives them. Edges have `kind`, "job" or "machine", and `weight`, the least time from one start
    to the next. Without a schedule, rivals for a machine are joined in both directions.
    """
    if schedule is None:
        return ShopGraph(instance, [None] * instance.operation_count, rivals(instance)).labelled()
    if isinstance(schedule, MachineOrders):
        return _match_orders(instance, schedule)[1].labelled()
    inspection = Inspection(instance, schedule, Tolerance(instance))
    graph = _schedule_graph(inspection)
    labelled = graph.labelled()
    for name, row in zip(graph.names, inspection.rows, strict=True):
        if row != ABSENT and row not in inspection.untimed:
            stated = inspection.operations[row]
            labelled.nodes[name].update(start=stated.start, end=stated.end)
    return labelled


def _report(inspection: Inspection, path: LongestPath | None) -> Report:
    makespan, tolerance = rules.makespan(inspection), inspection.tolerance
    report = Report(
        instance=inspection.instance,
        schedule=inspection.dealt(),
        violations=tuple(inspection.violations),
        tolerance=tolerance.amount,
        makespan=makespan,
    )
    if path is None or not report.valid:
        return report
    return replace(
        report,
        compact_makespan=path.length if tolerance.exceeds(makespan, path.length) else makespan,
        critical_path=tuple(inspection.operations[inspection.rows[node]] for node in path.nodes),
        late_jobs=_late_jobs(inspection),
    )


def _schedule_graph(inspection: Inspection) -> ShopGraph:
    operations, rows = inspection.operations, inspection.rows
    factories = [None if r == ABSENT else inspection.factory(operations[r].factory) for r in rows]
    node_of = {row: node for node, row in enumerate(rows)}
    queues = (
        [node_of[row] for _, _, row in q]
        for q in (station.queue for station in inspection.placement.busy)
    )
    return ShopGraph(inspection.instance, factories, (e for q in queues for e in pairwise(q)))


def _check_orders(instance: Instance, orders: MachineOrders, tolerance: Tolerance) -> Report:
    matched, graph = _match_orders(instance, orders)
    path = graph.longest_path()
    if path is not None and not matched.violations:
        schedule = _timed_orders(orders, matched, graph, path)
        return _report(rules.inspect(instance, schedule, tolerance), path)
    return Report(
        instance=instance,
        schedule=None,
        violations=tuple(matched.violations),
        tolerance=tolerance.amount,
        makespan=None,
    )


def _match_orders(instance: Instance, orders: MachineOrders) -> tuple[OrderInspection, ShopGraph]:
    matched = OrderInspection(instance, orders)
    edges = (edge for queue in matched.queues for edge in pairwise(queue))
    graph = ShopGraph(instance, matched.factories, edges)
    for cycle in graph.cycles():
        lines = [line for node in cycle if (line := matched.lines[node]) is not None]
        matched.violations.append(_cycle_violation(graph, cycle, (), lines))
    return matched, graph


def _timed_orders(
    orders: MachineOrders, matched: OrderInspection, graph: ShopGraph, path: LongestPath
) -> Schedule:
    claim = path.length if orders.claimed_makespan is None else orders.claimed_makespan
    lines = [line or 1 for line in matched.lines] if orders.lines else None
    return Schedule(_earliest_operations(graph, path), claim, matched.instance, lines)


def _earliest_operations(graph: ShopGraph, path: LongestPath) -> list[ScheduledOperation]:
    data = graph.names, graph.factories, graph.machines, path.starts, graph.durations
    return [
        ScheduledOperation(job, place, factory, machine, start, tidy(start + duration))
        for (job, place), factory, machine, start, duration in zip(*data, strict=True)
        if factory is not None
    ]


def _cycle_violation(
    graph: ShopGraph, cycle: list[int], rows: Sequence[int], lines: Sequence[int]
) -> Violation:
    names = [graph.names[node] for node in cycle]
    steps = [
        f"job {job} operation {place} (machine {graph.machines[node]})"
        for node, (job, place) in zip(cycle[:_SHOWN_STEPS], names, strict=False)
    ]
    if len(cycle) > _SHOWN_STEPS:
        steps.append(f"{len(cycle) - _SHOWN_STEPS:,} more")
    factories = {graph.factories[node] for node in cycle}
    factory = factories.pop() if len(factories) == 1 else None
    text = (
        f"{'' if factory is None else f'factory {factory}: '}"
        f"{wording.count(len(cycle), 'operation')} each wait for the one before: "
        f"{' -> '.join(steps)} -> the first again. Change the order on one of these machines."
    )
    return Violation(
        "cycle",
        text,
        jobs=tuple(dict.fromkeys(job for job, _ in names)),
        operations=tuple(names),
        factory=factory,
        rows=tuple(rows),
        lines=tuple(dict.fromkeys(lines)),
    )


def _late_jobs(inspection: Inspection) -> tuple[LateJob, ...]:
    tolerance, late = inspection.tolerance, []
    for job, rows in inspection.routes():
        if job.due is not None and rows:
            complete = rules.completion(inspection, job, rows)
            if tolerance.exceeds(complete, job.due):
                complete = tolerance.without_noise(complete)
                late.append(LateJob(job.name, job.due, complete, tidy(complete - job.due)))
    return tuple(sorted(late, key=lambda job: -job.lateness))
