"""Rebuilding makes a solution anew from some moment on, within a budget of work.

The subgradient method finds the multipliers, and they guide a beam search. This module shares out
the work, by choosing the grid, the number of active jobs and the width of the beam.
"""

import math
from typing import Any

import numpy as np

from djsp.core.problem import Ints, Problem, Solution
from djsp.core.search import Search

from ..arrays import Records
from ..parallel import MOST_MOVE_WORK, SLICE_WORK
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
from .lagrangian import Smoothing, SubgradientMethod, local_modes
from .parameters import GeneralParameters
from .shop import Shop
from .throughput import Throughput

# Work, in visits to an operation.
_POINT_WORK, _PARTIAL_WORK, _JOB_WORK, _EVALUATION_WORK = 2.6, 20, 1.0, 1.5
_FEWEST_CELLS, _FEWEST_SLICES = 24, 10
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
        self, base: Solution, nodes: Records, moment: int, costs: Records, work: float
    ) -> tuple[Ints, Ints, Ints]:
        """Return the modes, machines and priorities of a new solution.

        `base`, whose graph has `nodes`, gives the factories and all that starts before `moment`. If
        the search ends meanwhile, it gives the rest too.
        """
        problem, parameters, kept = self._problem, self._parameters, base.start < moment
        mode, machine, priority = base.mode.copy(), base.machine.copy(), base.start.copy()
        root, steps = partial_schedule(problem, nodes, kept), int((~kept).sum())
        modes, centres = local_modes(problem, base, nodes["changeover"][: problem.operations])
        subgradient = SubgradientMethod(
            problem, self._shop, modes, centres, root.jobs[0], root.machines[0]
        )
        cell_work = _cell_work(problem, parameters) * steps / problem.operations
        subgradient_work = min(
            parameters.subgradient_share * work, work - steps * _step_work(problem)
        )
        period = self._period(moment, base.rank.finish, subgradient_work / cell_work)
        most = (
            self._typical_duration * parameters.queueing,
            self._typical_duration * parameters.multiplier_blur,
            parameters.sharing,
        )
        smoothing = Smoothing(*self._generator.uniform(0, most))
        step_sizes = np.geomspace(parameters.first_step, parameters.last_step, parameters.rounds)
        step_sizes /= math.sqrt(self._typical_duration)
        for _ in subgradient.run(costs, period, smoothing, step_sizes):
            if self._search.over:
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

    def _period(self, start: int, finish: int, affordable_cells: float) -> range:
        parameters, length = self._parameters, int((finish - start) * self._parameters.overhang) + 1
        room = _MOST_TABLE_CELLS / self._search.workers / _table_rows(self._problem)
        most = min(affordable_cells, parameters.cells, room)
        cell = max(
            self._typical_duration * parameters.finest_cell, length / max(most, _FEWEST_CELLS)
        )
        return range(start, start + length, math.ceil(cell * self._generator.uniform(1, 1.25)))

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
