"""Rebuilding makes a solution anew from some moment on, within a budget of work.

Prices assign the jobs that have not begun to factories, the subgradient method finds the
multipliers, and they guide a beam search. This module shares out the work, by choosing the grids,
the number of active jobs and the width of the beam.

A beam that is cut off is completed in the old solution's order, which pays only near its end.
Giving it nearly all the time in a large shop was better on real shops under short limits, and worse
with heavy changeovers or many factories. For the makespan in one factory it did not pay.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from djsp.core.problem import Ints, Problem, Solution
from djsp.core.search import Search

from ..arrays import Records
from ..parallel import MOST_MOVE_WORK, SLICE_WORK
from .assignment import MOST_CANDIDATES, Assignment, candidate_factories
from .beam import (
    JOB_STATE,
    LINK,
    MACHINE_STATE,
    Beam,
    Partials,
    extend_beam,
    new_beam,
    new_entries,
    partial_schedule,
)
from .lagrangian import Smoothing, SubgradientMethod, Tables, local_modes
from .parameters import GeneralParameters
from .shop import Shop
from .throughput import Throughput

# Work, in visits to an operation.
_POINT_WORK, _PARTIAL_WORK, _JOB_WORK, _EVALUATION_WORK = 2.6, 20, 1.0, 1.5
_FEWEST_CELLS, _FEWEST_SLICES = 24, 10
_FEWEST_ASSIGNMENT_ROUNDS, _MOST_ASSIGNMENT_CELLS = 16, 120
_PLANNED_SHARE = 0.45
"""An assignment's point takes this share of `_POINT_WORK`: it has one grid, and fixes jobs."""
_MOST_TABLE_CELLS, _MOST_BEAM_BYTES = 16_000_000, 256_000_000
"""These limits are for all workers together."""
_NARROW = 200
"""A much wider beam needs no margin to thin out the competitors, and would lose by one."""
_LEAST_DENSITY, _EVALUATIONS_A_PAIR = 2, 5
"""The *density* is the number of active jobs for each machine. A node needs about
`_EVALUATIONS_A_PAIR` evaluations times its square.
"""
_MOST_COUNTED_MACHINES = 4
"""No more machines of one work centre count toward the density. All of its jobs compete for the
one that is free first, so the work would grow with the square of their number.
"""
_LEAST_STEP_VISITS, _STEP_OVERDRAFT = 10_000, 8
"""A step of the beam may take so many times its share of the work that is left."""


def least_work(problem: Problem, parameters: GeneralParameters) -> float:
    """Return the work of the coarsest grid and the narrowest beam."""
    relaxing = _FEWEST_CELLS * _cell_work(problem, parameters)
    return float(relaxing + problem.operations * _step_work(problem))


def assignment_work(
    problem: Problem, parameters: GeneralParameters, most: float, length: int
) -> float:
    """Return the work to give an assignment of all jobs: at most `most`, or 0 if that is no use.

    `length` is about that of a solution.
    """
    point_work = _assignment_point_work(problem)
    has_room = _FEWEST_CELLS * _candidates(problem) * _table_rows(problem) <= _MOST_TABLE_CELLS / 2
    affordable = most >= _FEWEST_ASSIGNMENT_ROUNDS * _FEWEST_CELLS * point_work
    if not (parameters.assignment_share and problem.has_factory_choice and has_room and affordable):
        return 0
    finest = length / (parameters.assignment_cell * problem.typical_duration)
    cells = np.clip(finest, _FEWEST_CELLS, _MOST_ASSIGNMENT_CELLS)
    return min(most, parameters.assignment_rounds * float(cells) * point_work)


class Rebuilder:
    def __init__(
        self,
        search: Search,
        shop: Shop,
        parameters: GeneralParameters,
        typical_duration: float,
        generator: np.random.Generator,
    ) -> None:
        self._search, self._problem, self._shop = search, search.problem, shop
        self._parameters = parameters
        self._typical_duration = typical_duration
        self._generator = generator
        self._throughput = Throughput(search)

    def rebuild(
        self,
        base: Solution,
        nodes: Records,
        moment: int,
        costs: Records,
        work: float,
        assigning_work: float | None = None,
    ) -> tuple[Ints, Ints, Ints]:
        """Return the modes, machines and priorities of a new solution.

        `base`, whose graph has `nodes`, gives all that starts before `moment`, and the factories
        unless there is `assigning_work`. If the search ends meanwhile, it gives the order too.
        """
        problem, parameters, kept = self._problem, self._parameters, base.start < moment
        mode, machine, priority = base.mode.copy(), base.machine.copy(), base.start.copy()
        root, steps = partial_schedule(problem, nodes, kept), int((~kept).sum())

        def tables(factories: Ints) -> Tables:
            local = local_modes(problem, factories, base, nodes["changeover"][: problem.operations])
            return Tables(problem, *local, root.jobs[0], root.machines[0])

        factory = base.factory
        if assigning_work is not None:
            begun = kept[problem.first_op[:-1]]
            candidates = candidate_factories(problem, factory, begun, self._generator)
            assignment = Assignment(self._shop, tables(candidates), candidates, parameters)
            grid, rounds = self._assignment_grid(moment, base.rank.finish, assigning_work)
            queueing = self._typical_duration * parameters.queueing
            if not self._completes(assignment.run(costs, grid, queueing, rounds)):
                return mode, machine, priority
            factory, moved = assignment.factory, (assignment.factory != base.factory)[problem.job]
            mode[moved] = assignment.mode[moved]
            first_machine = problem.first_machine[factory[problem.job], problem.centre[mode]]
            machine[moved] = first_machine[moved]
        subgradient = SubgradientMethod(self._shop, tables(factory[None]))
        cell_work = _cell_work(problem, parameters) * steps / problem.operations
        subgradient_work = min(
            parameters.subgradient_share * work, work - steps * _step_work(problem)
        )
        cells = min(subgradient_work / cell_work, parameters.cells, self._room)
        period = self._grid(moment, base.rank.finish, cells, parameters.finest_cell)
        most = (
            self._typical_duration * parameters.queueing,
            self._typical_duration * parameters.multiplier_blur,
            parameters.sharing,
        )
        smoothing = Smoothing(*self._generator.uniform(0, most))
        step_sizes = np.geomspace(parameters.first_step, parameters.last_step, parameters.rounds)
        step_sizes /= math.sqrt(self._typical_duration)
        if not self._completes(subgradient.run(costs, period, smoothing, step_sizes)):
            return mode, machine, priority
        beam = self._search_beam(subgradient, costs, root, steps, work - len(period) * cell_work)
        progress = beam.progress[0]
        partial = beam.nodes["value"][: progress["size"]].argmin()
        priority[~kept] += steps
        for step in reversed(range(progress["step"])):
            partial, chosen, place = beam.history[step, partial].item()
            op = problem.operation[chosen]
            mode[op], machine[op], priority[op] = chosen, place, moment + step
        return mode, machine, priority

    def _completes(self, slices: Iterator[None]) -> bool:
        """Run slices of work until the search is over, and tell whether all were done."""
        return not any(self._search.over for _ in slices)

    @property
    def _room(self) -> float:
        """The most cells that fit into memory, with one factory for each job."""
        return _MOST_TABLE_CELLS / self._search.workers / _table_rows(self._problem)

    def _grid(self, start: int, finish: int, cells: float, finest: float) -> range:
        """Return the points of about so many cells, of `finest` typical durations or more."""
        length = int((finish - start) * self._parameters.overhang) + 1
        cell = max(self._typical_duration * finest, length / max(cells, _FEWEST_CELLS))
        return range(start, start + length, math.ceil(cell * self._generator.uniform(1, 1.25)))

    def _assignment_grid(self, start: int, finish: int, work: float) -> tuple[range, int]:
        """Return a grid and a number of rounds. The rounds are cut only on the coarsest grid."""
        problem, parameters = self._problem, self._parameters
        points = work / _assignment_point_work(problem)
        rounds = int(np.clip(points / _FEWEST_CELLS, 1, parameters.assignment_rounds))
        cells = min(points / rounds, self._room / _candidates(problem))
        return self._grid(start, finish, cells, parameters.assignment_cell), rounds

    def _search_beam(
        self,
        subgradient: SubgradientMethod,
        costs: Records,
        root: Partials,
        steps: int,
        work: float,
    ) -> Beam:
        """Run the beam in slices. After each, the width is set to what the work left affords."""
        problem, generator = self._problem, self._generator
        density = _affordable_density(problem, self._throughput.share * work / steps)
        each = partial_work = _partial_work(problem, density)
        evaluation_work = _evaluation_work(problem)
        size = steps * LINK.itemsize + 2 * (
            problem.jobs * JOB_STATE.itemsize + root.machines.size * MACHINE_STATE.itemsize
        )
        room = _MOST_BEAM_BYTES / self._search.workers / size
        widest = max(1, int(min(work / steps / each, room)))
        keys = generator.integers(2**62 // steps, size=problem.jobs)
        margin_share = (
            self._parameters.conflict_margin * generator.random() ** 2 / (1 + widest / _NARROW)
        )
        margin = int(self._typical_duration * margin_share)
        active = min(density * _counted_machines(problem), MOST_MOVE_WORK / evaluation_work)
        window = active * problem.operations / problem.jobs
        entries = new_entries(problem, root, subgradient.queue, window)
        beam = new_beam(root, entries, steps, widest, keys, margin, self._parameters)
        progress = beam.progress[0]

        def extend_slice(width: int, stop: int, step_visits: int) -> float:
            progress["expanded"] = progress["evaluations"] = 0
            extend_beam(self._shop, subgradient.relaxation, costs, beam, width, stop, step_visits)
            return float(
                partial_work * progress["expanded"] + evaluation_work * progress["evaluations"]
            )

        while (left := steps - progress["step"]) and not self._search.over:
            width = int(np.clip(work / left / each, 1, widest))
            stride = 1 + int(min(steps / _FEWEST_SLICES, SLICE_WORK / each / width))
            visits = np.clip(_STEP_OVERDRAFT * work / left, _LEAST_STEP_VISITS, 5 * MOST_MOVE_WORK)
            stop = steps - max(0, left - stride)
            spent = self._throughput.run(extend_slice, width, stop, int(visits))
            work, each = work - spent, spent / progress["expanded"]
        return beam


def _cell_work(problem: Problem, parameters: GeneralParameters) -> float:
    """Return the work for each cell of the finest grid, with its share of the coarser ones."""
    return _POINT_WORK * parameters.rounds * _table_rows(problem)


def _assignment_point_work(problem: Problem) -> float:
    """Return the work for one point of an assignment's grid in one round."""
    return _PLANNED_SHARE * _POINT_WORK * _candidates(problem) * _table_rows(problem)


def _candidates(problem: Problem) -> int:
    return min(problem.factories, MOST_CANDIDATES)


def _table_rows(problem: Problem) -> int:
    """Return the most rows that the relaxation works through for each point of its grid."""
    arcs = int(np.count_nonzero(~problem.in_route))
    return max(problem.modes, len(problem.ready), len(problem.calendars), arcs)


def _affordable_density(problem: Problem, step_work: float) -> float:
    """Return the highest density at which one node's step takes no more than `step_work`."""
    densities = np.geomspace(_LEAST_DENSITY, _LEAST_DENSITY + problem.jobs)
    return float(np.interp(step_work, _step_work(problem, densities), densities))


def _step_work(problem: Problem, density: Any = _LEAST_DENSITY) -> Any:
    """Return the work of one node in one step."""
    return _partial_work(problem, density) + _EVALUATIONS_A_PAIR * density**2 * _evaluation_work(
        problem
    )


def _evaluation_work(problem: Problem) -> float:
    machines = problem.count.max(axis=0)[problem.centre] * (1 + 2 * (len(problem.calendars) > 1))
    return _EVALUATION_WORK * float(machines.sum()) / problem.operations


def _partial_work(problem: Problem, density: Any) -> Any:
    active = np.minimum(problem.jobs, density * _counted_machines(problem))
    return _PARTIAL_WORK + _JOB_WORK * (active + len(problem.ready) / 4)


def _counted_machines(problem: Problem) -> int:
    return int(np.minimum(problem.count, _MOST_COUNTED_MACHINES)[problem.kind].sum())
