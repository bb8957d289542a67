"""The full check: the rules, then the disjunctive graph."""

from collections.abc import Mapping
from dataclasses import replace

from djsp.model import InputError, Instance, Label, MachineOrders, Schedule, ScheduledOperation
from djsp.model.completion import LateJob
from djsp.model.values import tidy

from . import checks, wording
from .graph import SINK, SOURCE, LongestPath, Graph, Node, cycles, longest_path, oriented_graph, unoriented_graph
from .inspection import ABSENT, Inspection
from .orders import OrderInspection
from .overlaps import machine_queues
from .report import Report
from .tolerance import Tolerance
from .violation import Violation

_SHOWN_STEPS = 12


def check(
    instance: Instance, schedule: Schedule | MachineOrders, *, tolerance: float | None = None
) -> Report:
    """Check a schedule. Orders without times are first given the earliest times possible."""
    allowance = Tolerance(instance, tolerance)
    if isinstance(schedule, Schedule):
        return _check_times(instance, schedule, allowance)
    earliest, violations = _time_orders(instance, schedule)
    if earliest is not None:
        return _check_times(instance, earliest, allowance)
    return Report(
        instance=instance,
        schedule=None,
        violations=tuple(violations),
        tolerance=allowance.amount,
        makespan=None,
    )


def timed(instance: Instance, orders: MachineOrders) -> Schedule:
    """Start every operation as early as the orders allow, or raise InputError with the reason."""
    schedule, violations = _time_orders(instance, orders)
    if schedule is None:
        more = f" (1 of {len(violations):,} violations)" if len(violations) > 1 else ""
        raise InputError(f"the orders cannot be given times{more}: {violations[0]}")
    return schedule


def compacted(report: Report, tolerance: float | None) -> Schedule:
    """A valid schedule's factories and orders, without its idle time and its noise."""
    instance = report.instance
    assert report.valid and report.schedule is not None
    inspection = Inspection(instance, report.schedule, Tolerance(instance, tolerance))
    graph, _ = _schedule_graph(inspection)
    path = longest_path(graph)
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
        return unoriented_graph(instance)
    if isinstance(schedule, MachineOrders):
        matched = OrderInspection(instance, schedule)
        return oriented_graph(instance, matched.factories, matched.queues)
    inspection = Inspection(instance, schedule, Tolerance(instance))
    graph, rows = _schedule_graph(inspection)
    for node, row in rows.items():
        if row not in inspection.untimed:
            stated = inspection.operations[row]
            graph.nodes[node].update(start=stated.start, end=stated.end)
    return graph


def _check_times(instance: Instance, schedule: Schedule, tolerance: Tolerance) -> Report:
    inspection = checks.inspect(instance, schedule, tolerance)
    makespan = checks.makespan(inspection)
    report = Report(
        instance=instance,
        schedule=schedule,
        violations=tuple(inspection.violations),
        tolerance=tolerance.amount,
        makespan=makespan,
    )
    # Machine edges follow the starts, so a cycle needs a job that goes back in time.
    if not report.valid and not _goes_back(inspection):
        return report
    graph, rows = _schedule_graph(inspection)
    path = longest_path(graph) if report.valid else None
    if path is None:
        lines = dict(enumerate(schedule.lines or ()))
        by_node = {node: lines[row] for node, row in rows.items() if row in lines}
        found = [_cycle_violation(graph, cycle, rows, by_node) for cycle in cycles(graph)]
        return replace(report, violations=(*report.violations, *found))
    waits = tolerance.exceeds(makespan, path.length)
    return replace(
        report,
        compact_makespan=path.length if waits else makespan,
        critical_path=tuple(inspection.operations[rows[node]] for node in path.operations),
        late_jobs=_late_jobs(inspection),
    )


def _goes_back(inspection: Inspection) -> bool:
    return any(v.code in ("precedence", "wrong-duration") for v in inspection.violations)


def _schedule_graph(inspection: Inspection) -> tuple[Graph, dict[Node, int]]:
    """The graph, and the row of each operation that the schedule has."""
    rows = {
        (job.name, place): row
        for job, route in inspection.routes()
        for place, row in enumerate(route)
        if row != ABSENT
    }
    nodes = {row: node for node, row in rows.items()}
    operations = inspection.operations
    factories = {node: inspection.factory(operations[row].factory) for node, row in rows.items()}
    queues = ([nodes[row] for _, _, row in queue] for queue in machine_queues(inspection).values())
    return oriented_graph(inspection.instance, factories, queues), rows


def _time_orders(
    instance: Instance, orders: MachineOrders
) -> tuple[Schedule | None, list[Violation]]:
    matched = OrderInspection(instance, orders)
    graph = oriented_graph(instance, matched.factories, matched.queues)
    path = longest_path(graph)
    if path is None:
        found = [_cycle_violation(graph, cycle, {}, matched.lines) for cycle in cycles(graph)]
        return None, [*matched.violations, *found]
    if matched.violations:
        return None, matched.violations
    operations = _earliest_operations(graph, path)
    claim = path.length if orders.claimed_makespan is None else orders.claimed_makespan
    lines = [matched.lines.get(step[:2], 1) for step in operations] if orders.lines else None
    return Schedule(operations, claim, instance, lines), []


def _earliest_operations(graph: Graph, path: LongestPath) -> list[ScheduledOperation]:
    operations = []
    for node, data in graph.nodes(data=True):
        if node not in (SOURCE, SINK):
            (job, place), start = node, path.starts[node]
            times = start, tidy(start + data["duration"])
            operations.append(
                ScheduledOperation(job, place, data["factory"], data["machine"], *times)
            )
    return operations


def _cycle_violation(
    graph: Graph, cycle: list[Node], rows: Mapping[Node, int], lines: Mapping[Node, int]
) -> Violation:
    steps = [
        f"job {job} operation {place} (machine {graph.nodes[job, place]['machine']})"
        for job, place in cycle[:_SHOWN_STEPS]
    ]
    if len(cycle) > _SHOWN_STEPS:
        steps.append(f"{len(cycle) - _SHOWN_STEPS:,} more")
    factories: set[Label | None] = {graph.nodes[node]["factory"] for node in cycle}
    factory = factories.pop() if len(factories) == 1 else None
    text = (
        f"{'' if factory is None else f'factory {factory}: '}"
        f"{wording.count(len(cycle), 'operation')} each wait for the one before: "
        f"{' -> '.join(steps)} -> the first again. Change the order on one of these machines."
    )
    return Violation(
        "cycle",
        text,
        jobs=tuple(dict.fromkeys(job for job, _ in cycle)),
        operations=tuple(cycle),
        factory=factory,
        rows=tuple(rows[node] for node in cycle if node in rows),
        lines=tuple(dict.fromkeys(lines[node] for node in cycle if node in lines)),
    )


def _late_jobs(inspection: Inspection) -> tuple[LateJob, ...]:
    tolerance, late = inspection.tolerance, []
    for job, rows in inspection.routes():
        if job.due is not None and rows:
            complete = checks.completion(inspection, job, rows)
            if tolerance.exceeds(complete, job.due):
                complete = tolerance.without_noise(complete)
                late.append(LateJob(job.name, job.due, complete, tidy(complete - job.due)))
    return tuple(sorted(late, key=lambda job: -job.lateness))
