"""One thread's kernels and their memory, behind calls that take and return solutions."""

import numpy as np

from djsp.model.problem import Ints, Solution
from djsp.model.search import Search

from ..legs import SLICE_WORK
from ..random import new_random
from ..records import Floats
from .annealing import anneal
from .plan import new_plan
from .shop import Shop
from .state import new_state
from .tabu import MOVE_OVERHEAD, improve, new_tabu
from .tuning import Tuning


class Worker:
    def __init__(self, search: Search, shop: Shop, tuning: Tuning, index: int) -> None:
        self.search, self.problem, self.shop = search, search.problem, shop
        self.tuning, self._stage_shares = tuning, np.linspace(0, 1, tuning.stages)
        self.random = new_random(search.seed, index)
        self.generator = np.random.default_rng([search.seed, index, 1])
        self.tabu = new_tabu(self.problem, self.random, tuning.tenure)
        self.state = new_state(self.problem, tuning)

    def compile(self, solution: Solution) -> None:
        """Call each kernel with nothing to do."""
        shop, row = self.shop, self.state.rows[0]
        improve(self.tabu, shop.steps[0], shop.resources[0], row, 0, 0, 0, False)
        anneal(shop, new_plan(self.problem, shop, solution), self.state, self.tabu, 0)

    def improve(
        self, factory: Ints, priority: Ints | Floats, index: int, moves: int, start: Ints
    ) -> None:
        """Tabu search in one factory from the order of `priority`. The times go into `start`."""
        ops = np.flatnonzero(factory[self.problem.job] == index)
        row = ops[np.argsort(priority[ops], kind="stable")].astype(np.uint32)
        kind = self.problem.kind[index]
        arguments = self.tabu, self.shop.steps[kind], self.shop.resources[kind], row, len(row)
        goal, at_once = self.search.bound, SLICE_WORK // (len(row) + MOVE_OVERHEAD) + 1
        for made in range(0, moves, at_once):
            span = improve(*arguments, min(at_once, moves - made), goal, made > 0)
            if span <= goal or self.tabu.choice[0]["ties"] == 0 or self.search.over:
                break
        improve(*arguments, 0, goal, False)
        nodes = self.tabu.graph.nodes
        start[row] = nodes["end"][row] - nodes["duration"][row]

    def anneal(
        self, solution: Solution, temperature: float, race_moves: int, work: int
    ) -> tuple[Solution, Solution]:
        """Where the annealing ends, and the best that it passed."""
        plan, state = new_plan(self.problem, self.shop, solution), self.state
        dials = state.dials[0]
        dials["temperature"], dials["bound"], dials["work"] = temperature, self.search.bound, 0
        first = min(self.tuning.first_moves, race_moves)
        state.stages["moves"][1:] = first * (race_moves / first) ** self._stage_shares
        dials["top"] = dials["best"] = solution.value
        while dials["work"] < work and dials["best"] > dials["bound"] and not self.search.over:
            anneal(self.shop, plan, state, self.tabu, min(work, int(dials["work"]) + SLICE_WORK))
        if dials["best"] < solution.value:
            solution = self.problem.solution(state.best_factory, state.best_start)
        return self.problem.solution(plan.factory, plan.start), solution
