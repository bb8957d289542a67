"""A guide is what the parallel scheme follows, and is changed here by how its solution came out.

As in squeaky wheel optimisation (Joslin and Clements, 1999), the jobs that cost much go sooner the
next time, and those with time to spare go later.

These did not pay: going on from guides that gave no gain, taking a repaired solution's own starts
as priorities, and weighing a mode's load by how little its machine is open.
"""

from typing import NamedTuple

import numpy as np

from djsp.core.problem import Floats, Ints, Problem, Solution

from ..arrays import NEVER, Records

_START_WEIGHTS, _LOAD_WEIGHTS = (3.0, 100.0), (0.5, 4.0)
_MOST_ADVANCE, _MOST_DEFERRAL, _MOST_HASTE = 0.15, 0.2, 1.0
"""A job moves by up to these shares of the mean time that a job spends in the shop. The last is for
one that misses its deadline.
"""
_LEVELS = 4
"""An assembly takes its parts along, down to this depth."""


class Guide(NamedTuple):
    """Its rows are by operation, and need not keep the rules."""

    mode: Ints
    machine: Ints
    priority: Ints | Floats
    keeps_until: Ints | int
    """An operation that would end later than this may take another mode or machine."""
    start_weight: float = 0
    """This is the parallel scheme's. With 0, the list is in the order of the priorities."""
    load_weight: float = 1


class ListedSolution(Solution):
    """This solution also has the list of chains that makes it, and the last guide on its way."""

    order: Ints
    guide: Guide | None


def drawn_guide(solution: Solution, generator: np.random.Generator) -> Guide:
    """Return a guide that follows a solution more or less freely."""
    weights = np.exp(generator.uniform(*np.log([_START_WEIGHTS, _LOAD_WEIGHTS]).T))
    return Guide(solution.mode, solution.machine, solution.start, solution.end, *weights)


def adjusted(
    guide: Guide,
    problem: Problem,
    solution: Solution,
    costs: Records,
    generator: np.random.Generator,
) -> Guide:
    """Return the next guide to try after the one that gave this solution."""
    completion = problem.completions(solution.factory, solution.end)
    flow = np.mean(completion - solution.start[problem.first_op[:-1]])
    due = (
        np.minimum(costs["deadline"], costs["due"]) if problem.measure.summed else costs["deadline"]
    )
    late, urgency = completion - due, np.ones(problem.jobs)
    if problem.measure.summed and (late > 0).any():
        # Among late jobs, the heavy and short ones gain at the expense of the others.
        work = np.add.reduceat(problem.shortest.max(axis=0), problem.first_op[:-1])
        urgency = np.log((problem.weight + 1e-3) / (work + 1))
        urgency -= urgency[late > 0].mean()
    advance = np.minimum(generator.uniform(0, _MOST_ADVANCE) * flow * urgency, late)
    deferral = generator.uniform(0, _MOST_DEFERRAL) * np.minimum(-late, flow)
    shift = np.where(late > 0, -advance, deferral)
    shift[completion > problem.deadline] = -generator.uniform(0, _MOST_HASTE) * flow
    parts, assemblies = (problem.job[ops[~problem.in_route]] for ops in problem.arcs[:2])
    for _ in range(_LEVELS):
        np.minimum.at(shift, parts, shift[assemblies])
    start_weight, load_weight = np.exp(generator.normal(0, 0.5, 2)) * guide[-2:]
    return guide._replace(
        priority=guide.priority + shift[problem.job],
        start_weight=start_weight,
        load_weight=np.clip(load_weight, *_LOAD_WEIGHTS),
    )


def keeping(guide: Guide, problem: Problem, solution: Solution, moment: int) -> Guide:
    """Return a guide that first makes again all of a solution that starts before `moment`."""
    kept, factory = solution.start < moment, problem.machine_location[0]
    # The annealing may have sent a job elsewhere since the guide was made.
    placed = kept | (factory[guide.machine] != factory[solution.machine])
    # No difference between two starts can outweigh that between two of these priorities.
    spacing = 1 + guide.start_weight * solution.rank.finish
    return guide._replace(
        mode=np.where(placed, solution.mode, guide.mode),
        machine=np.where(placed, solution.machine, guide.machine),
        priority=np.where(
            kept, guide.priority.min() + spacing * (solution.start - moment), guide.priority
        ),
        keeps_until=np.where(kept, NEVER, guide.keeps_until),
    )
