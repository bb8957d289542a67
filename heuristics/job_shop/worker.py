"""A worker holds one thread's memory, and calls the kernels for tasks that deal in solutions."""

import numpy as np

from djsp.core.job_shop import JobShop
from djsp.core.problem import Ints, Solution
from djsp.core.search import Search

from ..arrays import Floats
from ..parallel import SLICE_WORK
from ..random import new_random
from .annealing import anneal, new_current, new_state
from .parameters import JobShopParameters
from .shop import LeanShop
from .tabu import MOVE_OVERHEAD, improve, new_tabu


class Worker:
    def __init__(
        self,
        search: Search,
        problem: JobShop,
        shop: LeanShop,
        parameters: JobShopParameters,
        index: int,
    ) -> None:
        self.search, self.problem, self.shop = search, problem, shop
        self.parameters, self._stage_shares = parameters, np.linspace(0, 1, parameters.stages)
        self.random = new_random(search.seed, index)
        self.generator = np.random.default_rng([search.seed, index, 1])
        self.tabu = new_tabu(self.problem, self.random, parameters.tenure)
        self.state = new_state(self.problem, parameters)

    @property
    def _goal(self) -> int:
        return self.problem.goal(self.search.bound)

    def compile(self, solution: Solution) -> None:
        """Compile each kernel, by calling it with nothing to do."""
        shop, row = self.shop, self.state.rows[0]
        improve(self.tabu, shop.steps[0], shop.resources[0], row, 0, 0, 0, False)
        anneal(shop, new_current(self.problem, shop, solution), self.state, self.tabu, 0)

    def improve(
        self, factory: Ints, priority: Ints | Floats, index: int, moves: int, start: Ints
    ) -> None:
        """Run a tabu search in one factory from the order of `priority`, and fill in `start`."""
        ops = np.flatnonzero(factory[self.problem.job] == index)
        row = ops[np.argsort(priority[ops], kind="stable")].astype(np.uint32)
        kind = self.problem.kind[index]
        arguments = self.tabu, self.shop.steps[kind], self.shop.resources[kind], row, len(row)
        goal, at_once = self._goal, SLICE_WORK // (len(row) + MOVE_OVERHEAD) + 1
        for made in range(0, moves, at_once):
            makespan = improve(*arguments, min(at_once, moves - made), goal, made > 0)
            if makespan <= goal or self.tabu.selection[0]["ties"] == 0 or self.search.over:
                break
        improve(*arguments, 0, goal, False)
        nodes = self.tabu.graph.nodes
        start[row] = nodes["end"][row] - nodes["duration"][row]

    def anneal(
        self, solution: Solution, temperature: float, final_moves: int, work: int
    ) -> tuple[Solution, Solution]:
        """Return the solution at which the annealing ends, and the best that it passed."""
        current, state = new_current(self.problem, self.shop, solution), self.state
        annealer = state.annealer[0]
        annealer["temperature"] = temperature
        annealer["bound"] = self._goal
        annealer["work"] = 0
        first = min(self.parameters.first_moves, final_moves)
        state.stages["moves"][1:] = first * (final_moves / first) ** self._stage_shares
        annealer["makespan"] = annealer["best"] = self.problem.makespan(solution)
        while (
            annealer["work"] < work
            and annealer["best"] > annealer["bound"]
            and not self.search.over
        ):
            anneal(
                self.shop, current, state, self.tabu, min(work, int(annealer["work"]) + SLICE_WORK)
            )
        if annealer["best"] < self.problem.makespan(solution):
            solution = self.problem.solution(state.best_factory, state.best_start)
        return self.problem.solution(current.factory, current.start), solution
