"""A guide is what the parallel scheme follows, and is changed here by how its solution came out.

As in squeaky wheel optimisation (Joslin and Clements, 1999), the jobs that cost much go sooner the
next time, and those with time to spare go later. A few leave a factory that is late at their time.

These did not pay: going on from guides that gave no gain, taking a repaired solution's own starts
as priorities, and weighing a mode's load by how little its machine is open.
"""

from typing import NamedTuple

import numpy as np

from djsp.core.problem import ABSENT, Floats, Ints, Problem, Solution
from djsp.model.features import Feature

from ..arrays import NEVER, Records

_START_WEIGHTS, _LOAD_WEIGHTS = (3.0, 100.0), (0.5, 4.0)
_MOST_ADVANCE, _MOST_DEFERRAL, _MOST_HASTE = 0.15, 0.2, 1.0
"""A job moves by up to these shares of the mean time that a job spends in the shop. The last is for
one that misses its deadline.
"""
_MOST_DEFERRAL_IN_A_SUM = 1.0
"""Where lateness adds up and nothing is a deadline, a job that is put off too far costs little."""
_MOST_TRANSFERRED, _MOST_REACH = 0.08, 12
"""Up to this share of the jobs changes factory. Each goes by the jobs that are completed after its
start, within up to so many times the mean time in the shop.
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
    moment: int,
    generator: np.random.Generator,
) -> Guide:
    """Return the next guide to try after the one that gave this solution.

    A job that starts before `moment` keeps its factory.
    """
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
    adds_up = problem.measure.summed and problem.measure.in_time
    is_mild = adds_up and Feature.DEADLINES not in problem.features
    most_deferral = _MOST_DEFERRAL_IN_A_SUM if is_mild else _MOST_DEFERRAL
    deferral = generator.uniform(0, most_deferral) * np.minimum(-late, flow)
    shift = np.where(late > 0, -advance, deferral)
    shift[completion > problem.deadline] = -generator.uniform(0, _MOST_HASTE) * flow
    parts, assemblies = (problem.job[ops[~problem.in_route]] for ops in problem.arcs[:2])
    for _ in range(_LEVELS):
        np.minimum.at(shift, parts, shift[assemblies])
    start_weight, load_weight = np.exp(generator.normal(0, 0.5, 2)) * guide[-2:]
    if problem.has_factory_choice:
        reach = flow * _MOST_REACH ** generator.random()
        factory = _next_factories(problem, solution, completion, late, reach, moment, generator)
        guide = _in_factories(guide, problem, solution, factory)
    return guide._replace(
        priority=guide.priority + shift[problem.job],
        start_weight=start_weight,
        load_weight=np.clip(load_weight, *_LOAD_WEIGHTS),
    )


def _next_factories(
    problem: Problem,
    solution: Solution,
    completion: Ints,
    late: Ints,
    reach: float,
    moment: int,
    generator: np.random.Generator,
) -> Ints:
    """Let each job draw another factory. The less lateness that has, the likelier it goes there."""
    own, start = solution.factory, solution.start[problem.first_op[:-1]]
    other = (own + generator.integers(1, problem.factories, problem.jobs)) % problem.factories
    # On this axis, each factory's time follows that of the one before.
    span = solution.rank.finish + reach + 1
    completed = own * span + completion
    order = np.argsort(completed)
    costs = np.append(0, np.cumsum((problem.weight * late.clip(min=0).astype(float))[order]))

    def cost_in(factory: Ints) -> Floats:
        first, stop = completed[order].searchsorted(factory * span + [start, start + reach])
        return np.asarray(costs[stop] - costs[first])

    here, there = cost_in(own), cost_in(other)
    chance = generator.uniform(0, _MOST_TRANSFERRED) * (here - there) / (here + there + 1)
    may_go = problem.allowed[problem.kind[other], np.arange(problem.jobs)] & (start >= moment)
    return np.where(may_go & (generator.random(problem.jobs) < chance), other, own)


def _in_factories(guide: Guide, problem: Problem, solution: Solution, factory: Ints) -> Guide:
    """Return a guide with the jobs in these factories. One that is new there chooses its modes."""
    home, goes = factory[problem.job], (factory != solution.factory)[problem.job]
    usable = problem.duration[problem.kind[home][problem.operation], np.arange(problem.modes)]
    modes = np.where(usable == ABSENT, problem.modes, np.arange(problem.modes))
    mode = np.where(goes, np.minimum.reduceat(modes, problem.first_mode[:-1]), solution.mode)
    machine = np.where(goes, problem.first_machine[home, problem.centre[mode]], solution.machine)
    # The annealing too may have sent a job elsewhere since the guide was made.
    stays = problem.machine_location[0][guide.machine] == home
    return guide._replace(
        mode=np.where(stays, guide.mode, mode),
        machine=np.where(stays, guide.machine, machine),
        keeps_until=np.where(goes, -NEVER, guide.keeps_until),
    )


def keeping(guide: Guide, problem: Problem, solution: Solution, moment: int) -> Guide:
    """Return a guide that first makes again all of a solution that starts before `moment`."""
    kept = solution.start < moment
    # No difference between two starts can outweigh that between two of these priorities.
    spacing = 1 + guide.start_weight * solution.rank.finish
    return guide._replace(
        mode=np.where(kept, solution.mode, guide.mode),
        machine=np.where(kept, solution.machine, guide.machine),
        priority=np.where(
            kept, guide.priority.min() + spacing * (solution.start - moment), guide.priority
        ),
        keeps_until=np.where(kept, NEVER, guide.keeps_until),
    )
