"""These are the full checks: first the rules, and then the disjunctive graph."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from operator import itemgetter

from djsp.model import (
    DjspWarning,
    InputError,
    Instance,
    MachineOrders,
    Objective,
    Schedule,
    ScheduledOperation,
)
from djsp.model.collecting import collector_paused
from djsp.model.features import Feature

from . import rules, wording
from .calendars import NEVER
from .columns import ABSENT
from .graph import Graph, ShopGraph, schedule_graph, unordered_graph
from .inspection import Inspection
from .longest_path import LongestPath, earliest_machines, labelled, longest_path
from .objectives import check_objective
from .orders import OrderInspection
from .report import Report
from .tolerance import Tolerance
from .violation import Code, Violation

_SHOWN_STEPS = 12
_GAVE_UP = (
    " The orders name only jobs, and the search for a reading of them without a cycle gave up, so "
    "there may be one. Give a table with operations and times."
)
_GOING_BACK = ("precedence", "wrong-duration", "before-part")


@collector_paused()
def check(
    instance: Instance,
    schedule: Schedule | MachineOrders,
    *,
    tolerance: float | None = None,
    objective: Objective | None = None,
) -> Report:
    """Check a schedule. Orders without times are first given the earliest times possible."""
    allowance = Tolerance(instance, tolerance)
    objective = instance.choose_objective(objective)
    check_objective(instance, objective)
    if isinstance(schedule, MachineOrders):
        return _check_orders(instance, schedule, allowance, objective)
    inspection = rules.inspect(instance, schedule, allowance)
    _check_cycles(inspection)
    return _report(inspection, objective)


def timed(instance: Instance, orders: MachineOrders) -> Schedule:
    """Start every operation as early as the orders allow, or raise InputError with the reason."""
    matched, graph, path = _time_orders(instance, orders, Tolerance(instance))
    if path is None:
        found = matched.violations
        more = f" (1 of {len(found):,} violations)" if len(found) > 1 else ""
        raise InputError(f"the orders cannot be given times{more}: {found[0]}")
    return _timed_orders(orders, matched, graph, path)


def compacted(report: Report, tolerance: float | None) -> Schedule:
    """Return a valid schedule with the same factories and orders, but no idle time or noise."""
    instance = report.instance
    assert report.valid and report.schedule is not None
    allowance = Tolerance(instance, tolerance)
    graph = schedule_graph(Inspection(instance, report.schedule, allowance))
    path = longest_path(graph)
    if instance.calendars and allowance.exceeds(path.length, report.makespan or 0):
        return report.schedule  # Without its noise, some work would miss the end of a shift.
    tight = Schedule(_earliest_operations(graph, path), path.length, instance)
    if graph.max_waits and rules.inspect(instance, tight, allowance).violations:
        return report.schedule  # Only its noise keeps a longest wait.
    return tight


def disjunctive_graph(
    instance: Instance, schedule: Schedule | MachineOrders | None = None
) -> Graph:
    """Return a networkx DiGraph on the nodes (job, operation), "source" and "sink".

    Operations have `machine`, `factory` and `duration`, and `start` and `end` where the schedule
    gives them. In a shop with resources they also have `resources`. Edges have `kind`, "job",
    "machine", "resource" or "part", and `weight`, the least time from one start to the next. A
    longest wait is an edge "max-wait" back along the route, with a negative weight. Without a
    schedule, each disjunction is an edge in both directions.
    """
    if schedule is None:
        return labelled(unordered_graph(instance), timed=False)
    if isinstance(schedule, MachineOrders):
        return labelled(_time_orders(instance, schedule, Tolerance(instance))[1], timed=True)
    inspection = rules.inspect(instance, schedule, Tolerance(instance))
    graph = schedule_graph(inspection)
    named = labelled(graph, timed=True)
    for name, row in zip(graph.names, inspection.rows, strict=True):
        if row != ABSENT and row not in inspection.untimed:
            stated = inspection.operations[row]
            named.nodes[name].update(start=stated.start, end=stated.end)
    return named


def _report(
    inspection: Inspection, objective: Objective, path: LongestPath | None = None
) -> Report:
    return Report(
        instance=inspection.instance,
        schedule=inspection.with_machines_named(),
        violations=tuple(inspection.violations),
        tolerance=inspection.tolerance.amount,
        makespan=inspection.makespan,
        objective=objective,
        _inspection=None if inspection.violations else inspection,
        _known_path=path,
    )


def _check_cycles(inspection: Inspection) -> None:
    """Machine edges follow the starts, so a cycle needs a job that goes back in time."""
    if inspection.violations:
        possible = any(violation.code in _GOING_BACK for violation in inspection.violations)
    else:
        possible = inspection.tolerance.may_hide_cycle(inspection.makespan)
    if not possible:
        return
    graph, rows = schedule_graph(inspection), inspection.rows
    lines = inspection.schedule.lines or ()
    for cycle in graph.cycles():
        at_fault = [rows[node] for node in cycle if rows[node] != ABSENT]
        on_lines = [lines[row] for row in at_fault if row < len(lines)]
        inspection.violations.append(_cycle_violation(graph, cycle, at_fault, on_lines))


def _check_orders(
    instance: Instance, orders: MachineOrders, tolerance: Tolerance, objective: Objective
) -> Report:
    matched, graph, path = _time_orders(instance, orders, tolerance)
    if path is not None:
        schedule = _timed_orders(orders, matched, graph, path)
        return _report(rules.inspect(instance, schedule, tolerance), objective, path)
    return Report(
        instance=instance,
        schedule=None,
        violations=tuple(matched.violations),
        tolerance=tolerance.amount,
        makespan=None,
        objective=objective,
    )


def _time_orders(
    instance: Instance, orders: MachineOrders, tolerance: Tolerance
) -> tuple[OrderInspection, ShopGraph, LongestPath | None]:
    """Match and time the orders. There is a path only where there is no violation."""
    if Feature.RESOURCES in instance.features:
        raise InputError(
            "orders of jobs without times do not say which operation gets an operator or a tool "
            "first. Give each operation's start."
        )
    matched = OrderInspection(instance, orders, tolerance)
    graph = ShopGraph(instance, tolerance, matched.factories, matched.machines, matched.queues)
    ambiguous = matched.matching.ambiguous
    for cycle in graph.cycles():
        lines = [line for node in cycle if (line := matched.lines[node]) is not None]
        violation = _cycle_violation(graph, cycle, (), lines)
        if matched.matching.gave_up:
            violation = replace(violation, message=violation.message + _GAVE_UP)
        matched.violations.append(violation)
    if matched.violations:
        return matched, graph, None
    if ambiguous:
        warnings.warn(
            f"the orders name only jobs, and do not say which machine does {ambiguous}. One "
            "reading that works is used. To be exact, give a table with operations and times.",
            DjspWarning,
            stacklevel=2,
        )
    if matched.centres:
        graph = _with_centres_assigned(matched, graph)
    path = longest_path(graph)
    if path.unmet:
        matched.violations.append(_endless_delay(matched, graph, path.unmet))
    elif path.length == NEVER:
        matched.violations.append(_out_of_time(matched, graph, path))
    return matched, graph, None if matched.violations else path


def _with_centres_assigned(matched: OrderInspection, graph: ShopGraph) -> ShopGraph:
    chosen = earliest_machines(graph, matched.centres)
    queues = defaultdict(list)
    for node, machine in chosen.items():
        queues[machine].append(node)
    machines = [chosen.get(node, machine) for node, machine in enumerate(matched.machines)]
    return ShopGraph(graph.instance, graph.tolerance, matched.factories, machines, queues.values())


def _out_of_time(matched: OrderInspection, graph: ShopGraph, path: LongestPath) -> Violation:
    node = next(node for node in graph.order if path.ends[node] == NEVER)
    (job, place), line, pause = graph.names[node], matched.lines[node], graph.steps[node].pause
    factory, machine = graph.factories[node], graph.machine_name(node)
    left = "too little working time" if pause else "no open period that is long enough"
    text = (
        f"factory {factory}, machine {machine}: when it is the turn of job {job} operation "
        f"{place}, {left} is left for it."
    )
    code: Code = "wrong-duration" if pause else "interrupted"
    lines = () if line is None else (line,)
    return Violation(code, text, (job,), ((job, place),), factory, machine, lines=lines)


def _endless_delay(matched: OrderInspection, graph: ShopGraph, cycle: Sequence[int]) -> Violation:
    lines = [line for node in cycle if (line := matched.lines[node]) is not None]
    violation = _cycle_violation(graph, cycle, (), lines)
    job, place = graph.names[cycle[0]]
    # A pause can stretch an operation, and another machine or reading can open the cycle.
    sure = not (any(graph.calendars) or matched.centres or matched.matching.ambiguous)
    text = (
        f"{'no times' if sure else 'no times were found that'} keep these orders and the longest "
        f"wait of {wording.number(graph.max_waits[cycle[0]])} after job {job} operation {place}. "
        f"Each of these delays the next: {_steps_round(graph, cycle)}. Change the order on one of "
        f"these machines{'' if sure else ', or give a table with operations and times'}."
    )
    return replace(violation, code="waited-too-long", message=text)


def _timed_orders(
    orders: MachineOrders, matched: OrderInspection, graph: ShopGraph, path: LongestPath
) -> Schedule:
    claim = orders.claimed_makespan
    if claim is None or (orders.had_times and claim > path.length):
        claim = path.length
    lines = [line or 1 for line in matched.lines] if orders.lines else None
    return Schedule(_earliest_operations(graph, path), claim, matched.instance, lines)


def _earliest_operations(graph: ShopGraph, path: LongestPath) -> list[ScheduledOperation]:
    names = {machine: machine.row_name for machine in set(graph.machines) if machine}
    machines = (
        names[s] if s else graph.machine_name(node) for node, s in enumerate(graph.machines)
    )
    jobs, places = (map(itemgetter(part), graph.names) for part in (0, 1))
    rows = zip(jobs, places, graph.factories, machines, path.starts, path.ends, strict=True)
    operations = list(map(ScheduledOperation._make, rows))
    for node, units in graph.held.items():
        operations[node] = ScheduledOperation(*operations[node], units)
    return operations


def _cycle_violation(
    graph: ShopGraph, cycle: Sequence[int], rows: Sequence[int], lines: Sequence[int]
) -> Violation:
    names = [graph.names[node] for node in cycle]
    factories = {graph.factories[node] for node in cycle}
    factory = factories.pop() if len(factories) == 1 else None
    text = (
        f"{'' if factory is None else f'factory {factory}: '}"
        f"{wording.count(len(cycle), 'operation')} each wait for the one before: "
        f"{_steps_round(graph, cycle)}. Change the order on one of these machines."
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


def _steps_round(graph: ShopGraph, cycle: Sequence[int]) -> str:
    steps = [
        "job {} operation {} (machine {})".format(*graph.names[node], graph.machine_name(node))
        for node in cycle[:_SHOWN_STEPS]
    ]
    if len(cycle) > _SHOWN_STEPS:
        steps.append(f"{len(cycle) - _SHOWN_STEPS:,} more")
    return " -> ".join([*steps, "the first again"])
