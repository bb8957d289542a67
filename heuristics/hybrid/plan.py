"""A whole schedule under search: a row of operations for each factory, in topological order."""

from typing import NamedTuple

import numpy as np

from djsp.model.problem import Ints, Problem, Solution

from ..jit import kernel
from ..records import Ops, Records
from .forecast import Outlook, new_outlook
from .shop import Shop


class Plan(NamedTuple):
    sequence: Ops
    """The rows, end to end, with room to grow."""
    offset: Ints
    factory: Ints
    start: Ints
    through: Ints
    """By operation: the longest path through it."""
    span: Ints
    """By factory, like the rest: its makespan."""
    key: Ints
    """Identifies its set of jobs."""
    outlook: Outlook


def new_plan(problem: Problem, shop: Shop, solution: Solution) -> Plan:
    factory = solution.factory.copy()
    by_op = factory[problem.job]
    sequence = np.zeros(2 * problem.operations, np.uint32)
    sequence[: problem.operations] = np.lexsort((solution.start, by_op))
    offset = np.zeros(problem.factories + 1, np.int64)
    np.cumsum(np.bincount(by_op, minlength=problem.factories), out=offset[1:])
    key = np.zeros(problem.factories, np.int64)
    np.bitwise_xor.at(key, factory, shop.keys[problem.kind[factory], np.arange(problem.jobs)])
    return Plan(
        sequence,
        offset,
        factory,
        solution.start.copy(),
        np.zeros(problem.operations, np.int64),
        spans(problem, solution),
        key,
        new_outlook(problem, shop.forecast, solution),
    )


def spans(problem: Problem, solution: Solution) -> Ints:
    """Each factory's makespan."""
    span = np.zeros(problem.factories, np.int64)
    np.maximum.at(span, solution.factory, problem.completions(solution.factory, solution.start))
    return span


@kernel
def store_row(
    plan: Plan, factory: int, steps: Records, nodes: Records, row: Ops, size: int
) -> None:
    """Make `row`, whose times are in `nodes`, the factory's row."""
    sequence, offset = plan.sequence, plan.offset
    first, following = offset[factory], offset[factory + 1]
    growth, behind = size - (following - first), offset[-1] - following
    if growth:
        for index in range(behind):
            source = following + (index if growth < 0 else behind - 1 - index)
            sequence[source + growth] = sequence[source]
        for later in range(factory + 1, len(offset)):
            offset[later] += growth
    for index in range(size):
        op = sequence[first + index] = row[index]
        plan.start[op] = nodes[op].end - nodes[op].duration
        plan.through[op] = plan.start[op] + nodes[op].rest
        plan.factory[steps[op].job] = factory
