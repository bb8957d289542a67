"""A worker holds one thread's memory, and calls the kernels for tasks that deal in solutions."""

from itertools import pairwise

import numpy as np

from djsp.core.problem import INFEASIBLE, Ints, Rank, Solution
from djsp.core.search import Search
from djsp.model.features import Feature

from ..arrays import NEVER, Floats
from ..parallel import SLICE_WORK
from ..random import new_random
from .annealing import anneal
from .costs import CostFunction
from .graph import new_graph
from .parameters import GeneralParameters
from .rebuilding import Rebuilder
from .shop import Shop
from .state import Rows, export, load, new_state
from .tabu import crowding, draw_bottleneck, tabu_search
from .throughput import Throughput

_FEWEST_SLICES = 6


class Worker:
    def __init__(
        self, search: Search, shop: Shop, parameters: GeneralParameters, index: int
    ) -> None:
        problem = search.problem
        self.search, self.problem, self.shop, self.parameters = search, problem, shop, parameters
        self.generator = np.random.default_rng([search.seed, index, 1])
        self.graph, self.cost_function = new_graph(problem), CostFunction(problem, parameters)
        self.state = new_state(problem, parameters, new_random(search.seed, index))
        self.status = self.state.status[0]
        self.status["typical_duration"] = self.cost_function.typical_duration
        self._rebuilder = self._new_rebuilder()
        self._annealing, self._tabu = Throughput(search), Throughput(search)
        self._rows = np.zeros_like(self.state.best)

    def load(self, mode: Ints, machine: Ints, priority: Ints | Floats) -> None:
        """Begin a task. `priority` must not fall along a route, or from a part to its assembly."""
        rows = Rows(*self._rows)
        rows.mode[:], rows.machine[:] = mode, machine
        rows.order[:] = np.lexsort((self.problem.position, priority))
        load(self.shop, self.graph, self.state, self._rows)

    def rebuild(
        self, base: Solution, moment: int, work: int, assigning_work: float | None = None
    ) -> None:
        """Begin a task with a solution that is new from `moment` on, and anneal it mildly.

        With `assigning_work`, which comes on top of `work`, jobs may change factory too.
        """
        parameters, polish = self.parameters, int(self.parameters.polish_share * work)
        self.load(base.mode, base.machine, base.start)
        nodes, costs = self.graph.nodes, self.cost_function.smooth(base.value, self.search.bound)
        self.load(
            *self._rebuilder.rebuild(base, nodes, moment, costs, work - polish, assigning_work)
        )
        self.improve(polish, parameters.polish_temperature, parameters.last_temperature, base.value)
        self.meet_deadlines(work)

    def improve(self, work: int, hot: float, cold: float, known: int) -> None:
        """Anneal, and then run the tabu search. `known` is the best value found elsewhere."""
        shop, graph, state, search = self.shop, self.graph, self.state, self.search
        margin = (
            self.cost_function.typical_duration
            * self.parameters.widest_margin ** self.generator.uniform(-0.3, 1)
        )
        tabu_work = int(self.parameters.tabu_share * work)
        for piece, first, last in self._slices(work - tabu_work, hot, cold):
            if not search.over:
                self._set_target(known, margin)
                self._anneal(piece, first, last)
        if tabu_work:
            self._set_tabu_prices()
        for done in range(0, tabu_work, SLICE_WORK):
            if not search.over:
                self._set_target(known, margin, for_tabu=True)
                piece = int(self._tabu.share * min(SLICE_WORK, tabu_work - done))
                self._tabu.run(tabu_search, shop, graph, state, piece)

    def meet_deadlines(self, work: int) -> None:
        """If all of this task's solutions miss a deadline, run the tabu search until one does not.

        It moves only work that holds up such a job, and so spoils little of the value.
        """
        if Feature.DEADLINES not in self.problem.features:
            return
        for done in range(0, work, SLICE_WORK):
            if self.state.best_rank[0] < INFEASIBLE or self.search.over:
                return
            self._set_tabu_prices()
            self._set_target(INFEASIBLE, 0)
            self.status["goal"] = INFEASIBLE - 1
            piece = int(self._tabu.share * min(SLICE_WORK, work - done))
            self._tabu.run(tabu_search, self.shop, self.graph, self.state, piece)

    def prefer(self, work: int, hot: float, cold: float, value_weight: float) -> None:
        """Anneal toward what is preferred among solutions of the loaded one's value."""
        self.status["goal"], self.status["load_cost"] = -NEVER, 0
        for piece, first, last in self._slices(work, hot, cold):
            if self.search.remaining and not self.search.stopped:
                self.state.costs[:] = self.cost_function.preference(
                    Rank(*self.state.best_rank), value_weight
                )
                self._anneal(piece, first, last)

    def compile(self, solution: Solution, tabu: bool, beam: bool) -> None:
        """Compile each kernel that is needed, by calling it with nothing to do."""
        self.load(solution.mode, solution.machine, solution.start)
        anneal(self.shop, self.graph, self.state, 0, 0.0, 0.0)
        self.current()
        if tabu or Feature.DEADLINES in self.problem.features:
            tabu_search(self.shop, self.graph, self.state, 0)
        if beam:
            # Another one, or the wait would count toward the beam's throughput.
            rebuilder, last = self._new_rebuilder(), int(solution.start.max())
            assigning = 0 if self.problem.has_factory_choice else None
            rebuilder.rebuild(solution, self.graph.nodes, last, self.state.costs, 0, assigning)

    def current(self) -> Solution:
        export(self.shop, self.graph, self._rows)
        return self._solution(self._rows)

    def best(self) -> Solution:
        """Return the best solution of this task."""
        return self._solution(self.state.best)

    def _new_rebuilder(self) -> Rebuilder:
        duration = self.cost_function.typical_duration
        return Rebuilder(self.search, self.shop, self.parameters, duration, self.generator)

    def _set_tabu_prices(self) -> None:
        parameters = self.parameters
        changeover_weight = self.state.changeover_weight
        generator = self.generator
        operations = self.graph.nodes[: self.problem.operations]
        # A price on load helps where whole machines are critical, and misleads where routes are.
        fullness = min(1, crowding(operations, self.problem.jobs) / parameters.full_crowding)
        self.state.parameters["tabu_load"] = parameters.tabu_load * fullness
        changeover_weight[:] = 1
        if generator.random() < parameters.bottleneck_share:
            machine = draw_bottleneck(operations, self.shop.machines, generator)
            changeover_weight[machine] = parameters.bottleneck_weight ** generator.uniform(0.3, 1)

    def _anneal(self, work: int, hot: float, cold: float) -> None:
        work = int(self._annealing.share * work)
        self._annealing.run(anneal, self.shop, self.graph, self.state, work, hot, cold)

    def _set_target(self, known: int, margin: float, *, for_tabu: bool = False) -> None:
        best = min(known, int(self.state.best_rank[0]))
        target = best - 1 - int(margin)
        self.status["target"] = target = self.problem.horizon if best == INFEASIBLE else target
        self.status["goal"], self.status["load_cost"] = self.search.bound, self.parameters.load
        self.cost_function.adapt(self.graph.nodes["done"])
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

    def _solution(self, rows: Ints) -> Solution:
        mode, machine, start, end, _ = rows
        factory = self.shop.machines["factory"][machine[self.problem.first_op[:-1]]]
        return self.problem.solution(factory, mode, machine, start, end)
