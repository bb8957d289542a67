"""Give times to machine orders that cannot be kept, so that a chart can show their faults."""

from collections import deque
from math import inf
from typing import Any

from ..model import Instance, MachineOrders, Schedule, ScheduledOperation, Time
from ..model.schedule_index import ScheduleIndex
from ..validation import disjunctive_graph


def sketch(instance: Instance, orders: MachineOrders) -> Schedule:
    """Follow the orders, and where all operations wait for each other, let one jump its queue."""
    graph = disjunctive_graph(instance, orders)
    graph.remove_nodes_from(["source", "sink"])
    graph.remove_edges_from([e for e in graph.edges if graph.edges[e]["kind"] == "max-wait"])
    waits_for = dict(graph.in_degree())
    ready = deque(node for node, waiting in waits_for.items() if not waiting)
    # Nodes come route by route, so the first that is left waits for no step of its own job.
    remaining = iter(graph)
    job_free: dict[Any, Time] = {job.name: job.release for job in instance.jobs}
    machine_free: dict[Any, Time] = {}
    index, operations = ScheduleIndex(instance), []
    while waits_for:
        node = ready.popleft() if ready else next(n for n in remaining if n in waits_for)
        del waits_for[node]
        for successor in graph.successors(node):
            if successor in waits_for:
                waits_for[successor] -= 1
                if not waits_for[successor]:
                    ready.append(successor)
        (job, step), data = node, graph.nodes[node]
        if data["factory"] is not None:
            place = data["factory"], data["machine"]
            start = max(job_free[job], machine_free.get(place, 0))
            end = index.hours(*place).end_of(data["duration"], start)
            if end == inf:  # The machine closes for good, and the bar must still be drawn.
                end = start + data["duration"]
            job_free[job] = machine_free[place] = end
            operations.append(ScheduledOperation(job, step, *place, start, end))
    return Schedule(operations, instance=instance)
