"""The strategies ask this of a worker, whether it holds a graph or an activity list."""

from abc import ABC, abstractmethod
from itertools import pairwise

import numpy as np

from djsp.core.problem import INFEASIBLE, Ints, Rank, Solution
from djsp.core.search import Search

from ..arrays import NEVER, Floats
from ..parallel import SLICE_WORK
from ..random import new_random
from .costs import CostFunction
from .parameters import GeneralParameters
from .shop import Shop
from .state import new_state
from .throughput import Throughput

_FEWEST_SLICES = 6


class Annealer(ABC):
    """It sets the costs and the temperatures, and calls its kernel for one slice at a time."""

    def __init__(
        self, search: Search, shop: Shop, parameters: GeneralParameters, index: int
    ) -> None:
        problem = search.problem
        self.search, self.problem, self.shop, self.parameters = search, problem, shop, parameters
        self.generator = np.random.default_rng([search.seed, index, 1])
        self.cost_function = CostFunction(problem, parameters)
        self.state = new_state(problem, parameters, new_random(search.seed, index))
        self.status = self.state.status[0]
        self.status["typical_duration"] = self.cost_function.typical_duration
        self._annealing = Throughput(search)

    @abstractmethod
    def load(self, mode: Ints, machine: Ints, priority: Ints | Floats) -> None:
        """Begin a task. `priority` must not fall along a route, or from a part to its assembly."""

    def resume(self, solution: Solution) -> None:
        """Begin a task at a solution."""
        self.load(solution.mode, solution.machine, solution.start)

    @abstractmethod
    def rebuild(
        self, base: Solution, moment: int, work: int, assigning_work: float | None = None
    ) -> None:
        """Begin a task with a solution that is built anew, at least from `moment` on."""

    def improve(self, work: int, hot: float, cold: float, known: int) -> None:
        """Search for a better value. `known` is the best one found elsewhere."""
        self._cool(work, hot, cold, known, self._draw_margin())

    @abstractmethod
    def meet_deadlines(self, work: int) -> None:
        """If none of this task's solutions is feasible, spend up to so much more work on that."""

    def prefer(self, work: int, hot: float, cold: float, value_weight: float) -> None:
        """Anneal toward what is preferred among solutions of the loaded one's value."""
        self.status["goal"], self.status["load_cost"] = -NEVER, 0
        for piece, first, last in self._slices(work, hot, cold):
            if self.search.remaining and not self.search.stopped:
                self.state.costs[:] = self.cost_function.preference(
                    Rank(*self.state.best_rank), value_weight
                )
                self._anneal(piece, first, last)

    @abstractmethod
    def current(self) -> Solution: ...

    def best(self) -> Solution:
        """Return the best solution of this task."""
        return self._solution(*self.state.best[:-1])

    @property
    @abstractmethod
    def _done(self) -> Ints:
        """By operation: when its job can go on, in the current solution."""

    @abstractmethod
    def _kernel(self, work: int, hot: float, cold: float) -> int:
        """Anneal, and return the work done."""

    def _draw_margin(self) -> float:
        power = self.generator.uniform(-0.3, 1)
        return float(self.cost_function.typical_duration * self.parameters.widest_margin**power)

    def _cool(self, work: int, hot: float, cold: float, known: int, margin: float) -> None:
        for piece, first, last in self._slices(work, hot, cold):
            if not self.search.over:
                self._set_target(known, margin)
                self._anneal(piece, first, last)

    def _anneal(self, work: int, hot: float, cold: float) -> None:
        self._annealing.run(self._kernel, int(self._annealing.share * work), hot, cold)

    def _set_target(self, known: int, margin: float, *, for_tabu: bool = False) -> None:
        best = min(known, int(self.state.best_rank[0]))
        target = best - 1 - int(margin)
        self.status["target"] = target = self.problem.horizon if best == INFEASIBLE else target
        self.status["goal"], self.status["load_cost"] = self.search.bound, self.parameters.load
        self.cost_function.adapt(self._done)
        forward = int(margin) if for_tabu and best < INFEASIBLE else 0
        self.state.costs[:] = self.cost_function.value(target, forward)

    def _slices(self, work: int, hot: float, cold: float) -> list[tuple[int, float, float]]:
        """Cut an annealing into slices, each with its work and its first and last temperature."""
        count = max(_FEWEST_SLICES, work // SLICE_WORK)
        marks = [
            self.cost_function.typical_duration * hot * (cold / hot) ** (at / count)
            for at in range(count + 1)
        ]
        return [(work // count, first, last) for first, last in pairwise(marks)]

    def _solution(self, mode: Ints, machine: Ints, start: Ints, end: Ints) -> Solution:
        factory = self.shop.machines["factory"][machine[self.problem.first_op[:-1]]]
        return self.problem.solution(factory, mode, machine, start, end)
