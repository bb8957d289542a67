"""Run the bundle method on ever finer grids, within a share of a search's budget."""

import math
import time
from collections.abc import Callable, Iterator

import numpy as np

from djsp.core.problem import Problem
from djsp.core.search import Search

from ..arrays import Floats
from ..jit import compiling
from .master import BundleMethod
from .orders import Layout, has_cost
from .subproblems import Planner, finest_shift

# Work is counted in the starts that modes try. All else counts by what it costs against that.
WORK_A_SECOND = 200_000_000
_WORK_AN_ITERATION, _NEGLIGIBLE_WORK = 100_000, 5_000_000
_PLANNED_ROUNDS, _FEWEST_STEPS, _FEWEST_ROUNDS = 200, 256, 60
"""The first grid is the finest on which the budget pays for the planned rounds. With fewer steps
or rounds than the other two, the bound seldom beats the formulas."""
_STEPS_TO_A_DURATION, _CELLS_TO_A_DURATION = 64, 8
"""Little is gained once a typical operation spans so many steps, and so many cells of prices."""
_TELLING_STEPS = 12
"""Once it spans so many, a grid that gains nothing on the one before is the last."""
_CELL_SHIFT = 2
"""A cell has 2 ** this many steps, or more."""
_LAST_ROUNDS, _ROUNDS_FOR_A_GRID = 10, 40
"""The work of so many rounds is kept for one on a much finer grid, which gains more than they
would. Before that, the grid is halved only if so many rounds are left."""
_CONVERGED, _CONVERGED_AT_LAST = 0.01, 0.0003
"""A grid is left once its plans promise no more than this share above its bound."""
_STRETCH = 1.1
"""Prices hold for so many times the length of a known schedule."""
_ROUNDING = 1e-15
"""Each operation and each cell adds a smaller error than this share of the sums."""


def bounding(search: Search, share: float) -> Iterator[None]:
    """Compile the kernels, and return slices of work that raise the search's bound.

    They take no more than a `share` of the budget of all workers together.
    """
    problem, counted = search.problem, search.iterations is not None
    seconds = min(share * search.workers * (search.time_limit or math.inf), search.remaining / 2)
    most_work = share * search.workers * _WORK_AN_ITERATION * (search.iterations or math.inf)
    used = 0.0

    def work_left(done: int) -> float:
        if counted:
            return most_work - done
        early = seconds / 20  # The usual speed counts until this machine's is known.
        return (seconds - used) * (done + WORK_A_SECOND * early) / (used + early)

    def slices() -> Iterator[None]:
        nonlocal used
        resumed = time.monotonic()
        for bound in bounds(problem, search.incumbent.rank.finish, work_left):
            search.raise_bound(bound)
            used += time.monotonic() - resumed
            yield
            resumed = time.monotonic()

    least_work = _FEWEST_ROUNDS * _FEWEST_STEPS * problem.duration.size / 2
    affordable = least_work < max(work_left(0), _NEGLIGIBLE_WORK)
    if not (seconds and has_cost(problem).any() and affordable):
        return iter(())
    with compiling(search):
        _compile(problem, search.incumbent.rank.finish)
    return slices()


def bounds(problem: Problem, finish: int, work_left: Callable[[int], float]) -> Iterator[int]:
    """Yield the best bound after each slice of work, while `work_left` after the work so far.

    A grid's steps are 2 ** `shift` ticks long. Some job must have a cost. A good schedule ends at
    about `finish`.
    """
    layout, duration = Layout(problem, finish, _STRETCH), problem.typical_duration
    finest = max(finest_shift(layout), _log2(duration / _STEPS_TO_A_DURATION))
    coarsest, telling = _log2(layout.length / _FEWEST_STEPS), _log2(duration / _TELLING_STEPS)
    affordable = int(_PLANNED_ROUNDS * layout.work / max(work_left(0), 1)).bit_length()
    shift = max(finest, min(affordable, coarsest))
    least_cell = _log2(duration / _CELLS_TO_A_DURATION)
    planner = Planner(layout, shift)
    method = BundleMethod(layout, max(shift + _CELL_SHIFT, least_cell))
    best = on_last_grid = problem.objective_offset
    done, is_last = 0, False
    while True:
        before, value = done, method.values()
        promised = method.relaxation(value)
        for planned, work in planner.plan(method.price, method.shift, value):
            known = np.append(value[:planned], method.known_values()[planned:])
            best, done = max(best, _rounded(problem, method, known)), done + work
            yield best
            if work_left(done) <= 0:
                return
        if is_last:
            return
        planning = done - before
        done += method.step(planner, value, promised, planning)
        rounds_left = work_left(done) / (done - before)
        converged = method.has_converged(_CONVERGED if shift > finest else _CONVERGED_AT_LAST)
        # A grid's first round is slow, since no plan limits how late an order may be.
        if converged or (shift > finest and method.rounds > 1 and rounds_left < _LAST_ROUNDS):
            if shift <= max(finest, telling) and best - on_last_grid <= _CONVERGED_AT_LAST * best:
                return
            on_last_grid, is_last = best, shift > finest and rounds_left < _ROUNDS_FOR_A_GRID
            shift = max(finest, shift - max(1, _log2(work_left(done) / planning / 2) * is_last))
            planner = Planner(layout, shift)
            method = method.refined(max(shift + _CELL_SHIFT, least_cell))


def _rounded(problem: Problem, method: BundleMethod, value: Floats) -> int:
    """Return the relaxation's value as a whole number, which no error of rounding has raised."""
    terms, price = problem.operations + method.price.shape[1] + 100, method.price
    error: float = _ROUNDING * terms * (value.sum() + (price * (method.supply + 1)).sum())
    return problem.objective_offset + math.ceil(method.relaxation(value) - error)


def _compile(problem: Problem, finish: int) -> None:
    """Call each kernel for one job, on a grid of one step."""
    one = problem.with_jobs(np.arange(problem.jobs) == has_cost(problem).argmax())
    layout = Layout(one, finish, 1)
    shift = layout.points.bit_length()
    planner, method = Planner(layout, shift), BundleMethod(layout, shift)
    value = method.values()
    list(planner.plan(method.price, shift, value))
    method.step(planner, value, 0, 0)


def _log2(number: float) -> int:
    return max(int(number), 1).bit_length() - 1
