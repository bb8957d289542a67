"""The state is what one thread's annealing and tabu search keep besides their graph."""

import math
from typing import NamedTuple

import numpy as np

from djsp.core.problem import INFEASIBLE, Ints, Problem, Rank

from ..arrays import NEVER, Floats, Ops, Records
from ..jit import entry, kernel
from ..random import Random
from ..references import by_reference
from ..tabu_list import TABU_SLOTS
from .calendars import start_at
from .costs import COST
from .graph import Graph, commit, end, insert, link, propagate, remove, terminal
from .objective import copy_if_better, rank_of
from .parameters import GeneralParameters
from .shop import Shop

LATEST = np.dtype(
    [
        ("end_moment", "i8"),  # The latest end that its job allows.
        ("end", "i8"),  # The same, in its machine's working time.
        ("start", "i8"),  # The latest start that its job and its machine allow, in working time.
        ("start_moment", "i8"),  # The same, as a moment.
    ],
    align=True,
)


def new_latest_starts(nodes: int) -> Records:
    latest = np.zeros(nodes, LATEST)
    latest["start"] = latest["start_moment"] = NEVER
    return latest


PARAMETERS = np.dtype(
    [(name, "f8") for name, kind in GeneralParameters.__annotations__.items() if kind is float]
)
STATUS = np.dtype(
    [
        ("typical_duration", "f8"),
        ("load_cost", "f8"),  # What a tick of work or changeover costs the annealing.
        ("target", "i8"),  # The value that the deadlines stand for.
        ("clock", "i8"),  # The tabu moves made so far: tabu arcs expire by it.
        ("score", "f8"),  # The score of the best tabu move so far.
        ("ties", "i8"),  # How many moves have that score.
        ("path_size", "i8"),
        ("path_draws", "i8"),  # The draws that are left before the path is traced anew.
        ("priced_at", "i8"),  # The work that had been done when the prices were set.
        ("saving_work", "i8"),  # The work that has gone into copying best solutions.
        ("goal", "i8"),  # The annealing stops at a value this low.
    ],
    align=True,
)
MOVE_STEP = np.dtype(
    [("op", "u4"), ("mode", "u4"), ("machine", "u4"), ("before", "u4")], align=True
)
MOST_STEPS = 2


class Rows(NamedTuple):
    """These rows hold a solution by operation, and a topological order of it."""

    mode: Ints
    machine: Ints
    start: Ints
    end: Ints
    order: Ints


@by_reference
class State(NamedTuple):
    parameters: Records
    status: Records
    costs: Records
    """By job."""
    move: Records
    """These are the steps of the move on trial."""
    path: Ops
    prices: Floats
    """By node: what a tick of its delay would cost."""
    latest: Records
    """By node: its latest times, for the tabu search."""
    cursors: Ops
    """By machine: where the tabu search last looked for a place."""
    changeover_weight: Floats
    """By machine: how much more a changeover in its queue costs the tabu search than other load."""
    expiry: Ints
    """By hashed arc: when it ceases to be tabu."""
    best: Ints
    """The best solution so far is kept here, as `Rows`."""
    best_rank: Ints
    random: Random


def new_state(problem: Problem, parameters: GeneralParameters, random: Random) -> State:
    values = tuple(getattr(parameters, name) for name in PARAMETERS.names or ())
    return State(
        np.array([values], PARAMETERS),
        np.zeros(1, STATUS),
        np.zeros(problem.jobs, COST),
        np.zeros(MOST_STEPS, MOVE_STEP),
        np.zeros(problem.operations, np.uint32),
        np.zeros(problem.operations + len(problem.ready) + 1),
        new_latest_starts(problem.operations + len(problem.ready) + 1),
        np.zeros(len(problem.ready), np.uint32),
        np.ones(len(problem.ready)),
        np.zeros(TABU_SLOTS, np.int64),
        np.zeros((len(Rows._fields), problem.operations), np.int64),
        np.zeros(len(Rank._fields), np.int64),
        random,
    )


# Making a move, and taking solutions into and out of the graph.


@kernel
def make_move(shop: Shop, graph: Graph, state: State, steps: int) -> float:
    """Make the first `steps` of `state.move`, which the caller then commits or rolls back.

    Return the rise in cost, which is infinite for a cycle.
    """
    for index in range(steps):
        remove(shop, graph, state.move[index].op)
    for index in range(steps):
        step = state.move[index]
        if not insert(shop, graph, step.op, step.mode, step.machine, step.before):
            return math.inf
    return propagate(shop, graph, state.costs)


_MODE, _MACHINE, _START, _END, _ORDER = range(5)
# Copying a large solution at each of its many small gains would leave no time to find them.
_SAVING_SHARE, _FREE_SAVING = 0.05, 100_000


@entry
def load(shop: Shop, graph: Graph, state: State, rows: Ints) -> None:
    """Build the graph from a solution's `Rows`, whose times are not read."""
    nodes, null = graph.nodes, len(graph.nodes) - 1
    for machine in range(len(shop.machines)):
        ring = terminal(graph, machine)
        nodes[ring].machine_before = nodes[ring].machine_after = ring
        graph.committed_nodes[ring] = nodes[ring]
    for index in range(rows.shape[1]):
        op = rows[_ORDER, index]
        nodes[op].machine_before = nodes[op].machine_after = null
        last = nodes[terminal(graph, rows[_MACHINE, op])].machine_before
        link(shop, graph, op, rows[_MODE, op], rows[_MACHINE, op], last)
        graph.order[index + 1], graph.position[op] = op, index + 1
    propagate(shop, graph, state.costs)
    graph.tally[0].low, graph.tally[0].high = 1, rows.shape[1]
    commit(graph)
    status = state.status[0]
    status.path_draws, status.priced_at, state.best_rank[0] = 0, -NEVER, INFEASIBLE + 1
    keep_if_best(shop, graph, state, False)


@entry
def export(shop: Shop, graph: Graph, rows: Ints) -> None:
    _export(shop, graph, rows)


@kernel
def keep_if_best(shop: Shop, graph: Graph, state: State, may_skip: bool) -> None:
    """Copy the solution if it is the best so far, unless it `may_skip` and has copied too much."""
    status, tally = state.status[0], graph.tally[0]
    rank = rank_of(shop.objective, shop.jobs, graph.nodes)
    tally.work += len(shop.jobs) >> 1
    skips = may_skip and status.saving_work > _FREE_SAVING + _SAVING_SHARE * tally.work
    if not skips and copy_if_better(state.best_rank, rank):
        _export(shop, graph, state.best)
        status.saving_work += 2 * len(graph.spare)


@kernel
def _export(shop: Shop, graph: Graph, rows: Ints) -> None:
    for op in range(rows.shape[1]):
        node = graph.nodes[op]
        start = node.free - node.duration
        if node.calendar:
            start = start_at(shop.calendars, node.calendar, start, node.period)[0]
        rows[_MODE, op], rows[_MACHINE, op] = node.mode, node.machine
        rows[_START, op], rows[_END, op], rows[_ORDER, op] = start, end(node), graph.order[op + 1]
