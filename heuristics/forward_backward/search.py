"""One worker's forward-backward annealing is set up here, and is handed solutions."""

import numpy as np

from djsp.core.problem import Floats, Problem, Solution
from djsp.model.features import Feature

from ..activity_list.worker import Worker
from .annealing import APPEND_WORK, WINDOW, anneal
from .frontiers import new_directions, new_split_schedule, pool_sizes, trail_length

_WINDOW_SIZES = 8, 80
_MOST_UNITS, _MOST_TRAIL, _MOST_PERIODS = 600, 5_000_000, 100_000
_SCARCITY_POWER = 4
"""The price of a resource's idle time goes by this power of its utilisation."""


def suits(problem: Problem, first: Solution) -> bool:
    """Tell whether a shop can be searched in this way, from its `first` solution on.

    Each move takes time for every machine and unit of a factory, so they must not be too many.
    """
    units = problem.count[problem.kind].sum(axis=1)
    weeks = _length(problem, first) // max(1, *(one.week for one in problem.calendars))
    return (
        Feature.LONGEST_WAITS not in problem.features
        and (units.sum() if _is_one_group(problem) else units.max()) <= _MOST_UNITS
        and trail_length(problem) <= _MOST_TRAIL
        and weeks * sum(one.repeated for one in problem.calendars) <= _MOST_PERIODS
    )


class ForwardBackward:
    """It anneals a solution's order and modes, and keeps the best in the worker's state."""

    def __init__(self, worker: Worker) -> None:
        search, shop = worker.search, worker.shop
        problem = self._problem = search.problem
        self._shop, self._state, self._parameters = shop, worker.state, worker.parameters
        self._groups = 1 if _is_one_group(problem) else problem.factories
        self._split = new_split_schedule(problem, worker.timetable, self._groups)
        self._window = np.zeros(1, WINDOW)
        self._window["length"] = length = _length(problem, search.incumbent)
        self._forward, self._backward = new_directions(problem, shop, length)

    def load(self, solution: Solution, work: int) -> None:
        """Begin at a solution, with passes so light that `work` allows a pair of them."""
        problem, split, steps = self._problem, self._split, self._split.steps
        factory = solution.factory[problem.job]
        group = np.minimum(factory, self._groups - 1)
        split.order[:] = np.lexsort((problem.position, solution.end, solution.start, group))
        split.groups[:, 0] = np.searchsorted(group[split.order], np.arange(self._groups + 1))
        split.groups[:, 1] = [*problem.first_machine[: self._groups, 0], len(problem.ready)]
        steps["factory"], steps["mode"], steps["machine"] = factory, solution.mode, solution.machine
        steps["start"], steps["end"] = solution.start, solution.end
        steps["release"], steps["deadline"] = problem.release, self._window["length"]
        steps["lag"] = problem.lag_after[problem.kind[factory], np.arange(problem.operations)]
        # All arcs that leave an operation have one lag.
        self._forward.arcs["lag"] = steps["lag"][self._forward.arcs["op"]]
        self._backward.arcs["lag"] = steps["lag"][problem.arcs.before]
        self._size_window(solution, work)

    def anneal(self, work: int, hot: float, cold: float) -> int:
        """Anneal the loaded solution, and return the work done."""
        shop, split, directions = self._shop, self._split, (self._forward, self._backward)
        return anneal(shop, split, *directions, self._state, self._window, work, hot, cold)

    def current(self) -> Solution:
        steps = self._split.steps
        rows = (steps[field] for field in ("mode", "machine", "start", "end"))
        return self._problem.solution(steps["factory"][self._problem.first_op[:-1]], *rows)

    def _size_window(self, solution: Solution, work: int) -> None:
        """Fit the window to the work that goes on at once, and price the scarce resources."""
        problem, parameters, window = self._problem, self._parameters, self._window
        utilisation = self._utilisation(solution)
        at_once = utilisation[np.isin(problem.machine_location[1], problem.centre)].sum()
        size = np.clip(round(parameters.window * at_once / self._groups), *_WINDOW_SIZES)
        window["size"], window["stride"] = size, max(1, round(parameters.window_stride * size))
        affordable = work / (2 * problem.operations * APPEND_WORK * size)
        window["moves"] = np.ceil(min(parameters.window_moves, affordable) * window["stride"])
        # Single machines and tools need no price: the soft maximum follows each by itself.
        factory, centre = problem.machine_location
        count = pool_sizes(problem)
        pooled = (count > 1) & np.isin(centre, problem.occupies[:, 1:])
        shares = pooled * utilisation**_SCARCITY_POWER / count
        total = np.bincount(factory, shares, problem.factories).clip(min=1)
        self._split.prices[:] = parameters.idle_price * shares / total[factory]

    def _utilisation(self, solution: Solution) -> Floats:
        """By machine and unit: the share of its working time in which its kind is at work."""
        problem, (factory, centre) = self._problem, self._problem.machine_location
        home, mode = solution.factory[problem.job], solution.mode
        work = np.zeros(problem.first_machine.shape)
        held = problem.demand[mode] * problem.duration[problem.kind[home], mode, None]
        np.add.at(work, (home[:, None], problem.occupies[mode]), held)
        span = max(1, solution.end.max() - solution.start.min()) / self._shop.machines["stretch"]
        return np.asarray(np.minimum(work[factory, centre] / pool_sizes(problem) / span, 1))


def _is_one_group(problem: Problem) -> bool:
    """Factories are searched one by one, unless parts go from one to another."""
    return Feature.ASSEMBLIES in problem.features


def _length(problem: Problem, first: Solution) -> int:
    """Return a moment by which any solution worth having has ended."""
    return 2 * min(first.rank.finish, problem.horizon) + 1
