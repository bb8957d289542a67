"""Tabu search on the order of one factory's operations."""

from typing import NamedTuple

import numpy as np

from djsp.model.problem import Ints, Problem

from ..arcs import TABU_SLOTS, arc_slot
from ..jit import entry, kernel
from ..random import Random, below
from ..records import NEVER, Ops, Records
from .graph import Graph, load, move, new_graph
from .neighbourhood import CHOICE, choose_move

MOVE_OVERHEAD = 40
"""A move costs a visit to each operation of the factory, and about so many more."""


class Tabu(NamedTuple):
    graph: Graph
    expiry: Ints
    choice: Records
    random: Random


def new_tabu(problem: Problem, random: Random, tenure: int) -> Tabu:
    choice = np.zeros(1, CHOICE)
    choice["operations"] = problem.operations
    choice["tenure"] = tenure
    return Tabu(new_graph(problem), np.zeros(TABU_SLOTS, np.int64), choice, random)


@entry
def improve(
    tabu: Tabu,
    steps: Records,
    resources: Records,
    row: Ops,
    size: int,
    moves: int,
    goal: int,
    resume: bool,
) -> int:
    """Make up to `moves` moves from `row`, or on from the last call. Leave the best in `row`.

    Returns its makespan, early if that reaches `goal` or no move is left.
    """
    graph, choice = tabu.graph, tabu.choice[0]
    if not resume:
        load(graph, steps, resources, row, size)
        choice.clock += 2 * choice.tenure  # Lets every tabu arc expire.
        choice.aspiration = NEVER
    for made in range(moves + 1):
        makespan, final = _latest_job(
            graph.nodes, graph.terminals, graph.tally[0].jobs, tabu.random
        )
        if makespan < choice.aspiration:
            choice.aspiration = makespan
            for position in range(np.uint64(size)):
                row[position] = graph.order[position]
        if choice.aspiration <= goal or made == moves:
            break
        choose_move(graph.nodes, final, tabu.expiry, choice, tabu.random)
        if choice.ties == 0:
            break
        choice.clock += 1
        until = choice.clock + choice.tenure + below(tabu.random, choice.tenure + 1)
        _forbid_return(graph.nodes, choice.early, choice.late, choice.forward, tabu.expiry, until)
        move(graph, choice.early, choice.late, choice.forward)
    return int(choice.aspiration)


@kernel
def _latest_job(nodes: Records, terminals: Ops, jobs: int, random: Random) -> tuple[int, int]:
    """The makespan, and the last operation of a job that sets it."""
    makespan, final, ties = 0, terminals[0], 0
    for index in range(jobs):
        terminal = nodes[terminals[index]]
        makespan = max(makespan, nodes[terminal.job_before].end + terminal.rest)
    for index in range(jobs):
        terminal = nodes[terminals[index]]
        if nodes[terminal.job_before].end + terminal.rest == makespan:
            ties += 1
            if ties == 1 or below(random, ties) == 0:
                final = terminal.job_before
    return makespan, final


@kernel
def _forbid_return(
    nodes: Records, early: int, late: int, forward: bool, expiry: Ints, until: int
) -> None:
    """Make tabu each arc that the move reverses."""
    op = early
    while op != late:
        after = nodes[op].machine_after
        expiry[arc_slot(early if forward else op, after if forward else late)] = until
        op = after
